import math
import re
from pathlib import Path

import numpy as np
import pytest

from linkspace.progress import silent
from linkspace.schema.theory import CriticalPointSearch
from linkspace.theory.critical_point import compute_piece
from linkspace.theory.hub_subtree import Sampler, find_root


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
