import math
import re
from pathlib import Path

import numpy as np
import pytest

from linkspace.progress import silent
from linkspace.schema.theory import CriticalPointSearch
from linkspace.theory.critical_point import compute_piece, merge_pieces
from linkspace.theory.hub_subtree import Sampler, find_rate, find_root
from tests.support.reference import EXPONENTS


@pytest.mark.parametrize(("a", "expected"), [(0.2, 1.280), (0.25, 1.154), (0.31, 1.014)])
def test_the_hub_integral_is_within_five_standard_errors(a, expected):
    value, stderr, rest = Sampler(1, 0).estimate(a, 30_000, silent)
    assert abs(value - expected) < 5 * stderr < 0.015
    assert rest < 1e-4


def test_the_monte_carlo_error_is_its_spread_over_seeds():
    roots, errors, _ = np.transpose([find_root(seed, 0, 0.002, silent) for seed in range(20)])
    assert 0.6 < roots.std(ddof=1) / errors.mean() < 1.4
    assert abs(roots.mean() - 0.3161) < 4 * math.hypot(0.0004, errors.mean() / 20**0.5)


@pytest.mark.parametrize("terms", [1, 2, 10, 1000])
def test_kernel_match_bounds_the_rows_it_leaves_out(terms):
    search = CriticalPointSearch(methods=["kernel_match"], terms=terms)
    a_c, _, bound = compute_piece(search, search.shards().index(("kernel_match", 0)), silent)
    assert bound / 3 < 1 - 1 / (2 * (math.pi**2 / 6 - 1)) - a_c <= bound


def test_no_answer_is_written_in_the_source():
    root = Path(__file__).parents[2]
    sources = [path for top in ("core", "worker", "service") for path in (root / top).rglob("*.py")]
    assert len(sources) > 20
    assert [p for p in sources if re.search(r"0\.(22[45]|259|26|31[46])", p.read_text())] == []


@pytest.mark.parametrize("a", [0.01, 0.25, 0.4])
def test_the_processs_exponent_holds_the_truth_and_is_not_vague(a):
    truth = EXPONENTS[f"local, a = {a}"][1]
    found = [find_rate(Sampler(seed, 0), a, 4000, silent).exponent for seed in range(20)]
    assert sum(abs(each.value - truth) <= 2 * each.uncertainty for each in found) >= 17
    assert np.mean([e.uncertainty for e in found]) < 2 * np.std([e.value for e in found])


def test_pieces_that_an_earlier_release_stored_give_the_same_result():
    search = CriticalPointSearch(methods=["monte_carlo"], tolerance=0.01, seed=1)
    curve, root = [3.0] * 25, compute_piece(search, 2, silent)
    pieces = [curve, curve, root, root]
    older = [curve, curve, root[:3], root]
    assert (
        merge_pieces(search, older).model_dump_json()
        == merge_pieces(search, pieces).model_dump_json()
    )


@pytest.mark.parametrize("a", [1e-14, 1e-5])
def test_a_tiny_a_ends_and_is_covered(a):
    found = find_rate(Sampler(0, 0), a, 4000, silent).exponent
    # The reference at a = 0.01 puts the slope at 1.63.
    assert abs(found.value - (2 + 1.63 * a)) <= 2 * found.uncertainty < 1e-3
