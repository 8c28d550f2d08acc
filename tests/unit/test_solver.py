import math
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import linkspace
from linkspace import Kernel, Local, Preferential, Random
from linkspace.progress import silent
from linkspace.schema.theory import Equations
from linkspace.theory.closures import closure_for
from linkspace.theory.finite_size import finite_size
from tests.support import reference
from tests.support.reference import TREE_CELLS, read_cells

CLOSURES = st.sampled_from(["paper", "lineage"])


@pytest.mark.parametrize("a", reference.PAPER)
@pytest.mark.parametrize("closure", ["paper", "lineage"])
def test_steady_states_match_the_reference(closure, a):
    solution = linkspace.solve(Local(a=a), closure=closure, cutoff=4000, tolerance=1e-7)
    expected = getattr(reference, closure.upper())[a]
    assert read_cells(solution, TREE_CELLS) == pytest.approx(expected, abs=2e-5)
    exponent = getattr(reference, f"{closure.upper()}_EXPONENT")[a]
    assert solution.summary.exponent.value == pytest.approx(exponent, abs=0.01)
    assert "closure_approximation" in [note.code for note in solution.notes]


@pytest.mark.parametrize("a", reference.PAPER_1000_NODES)
def test_the_finite_size_form_matches_the_reference(a):
    solution = linkspace.solve(Local(a=a), nodes=1000)
    assert read_cells(solution, TREE_CELLS) == pytest.approx(
        reference.PAPER_1000_NODES[a], abs=2e-5
    )


def check_shape(solution):
    l, c = solution.link_space.l, solution.degree_distribution
    np.testing.assert_array_equal(l, l.T)
    assert l.min() >= 0
    assert c.fraction.min() > 0
    assert "null" not in c.model_dump_json(exclude={"stderr"})
    assert l.sum() + solution.link_space.beyond == pytest.approx(solution.summary.mean_degree)
    assert c.fraction.sum() + solution.convergence.truncated_nodes == pytest.approx(1, abs=1e-9)


@given(a=st.floats(0, 1), closure=CLOSURES)
@example(a=0, closure="lineage")
@example(a=0, closure="paper")
@example(a=1e-210, closure="paper")
def test_steady_states_keep_the_sum_rules(a, closure):
    solution = linkspace.solve(Local(a=a), closure=closure, cutoff=200, matrix_size=200)
    check_shape(solution)
    c, lost = solution.degree_distribution, solution.convergence.truncated_mass
    # What a row lacks are links to degrees above the cutoff, which hold `lost` of all ends.
    lacking = c.degree * c.fraction - solution.link_space.l.sum(axis=1)[c.degree - 1]
    assert lacking.min() > -1e-9
    assert lacking.sum() <= 2 * lost + 1e-8
    assert 1 - 2 * lost - 1e-8 <= solution.kernel.theta.sum() <= 1 + 1e-8


@settings(max_examples=60)
@given(
    model=st.builds(Local, a=st.floats(0, 1))
    | st.builds(Kernel, weights=st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=6))
    | st.just(Preferential()),
    nodes=st.integers(2, 60),
    closure=CLOSURES,
)
def test_finite_networks_keep_the_sum_rules_exactly(model, nodes, closure):
    closure = closure if isinstance(model, Local) else "paper"
    solution = linkspace.solve(model, closure=closure, nodes=nodes)
    check_shape(solution)
    c, l = solution.degree_distribution, solution.link_space.l
    assert l.sum() == pytest.approx(2 - 2 / nodes)
    assert l.sum(axis=1)[c.degree - 1] == pytest.approx(c.degree * c.fraction)
    assert solution.kernel.theta.sum() == pytest.approx(1)


@pytest.mark.parametrize("nodes", [None, 200])
@pytest.mark.parametrize("closure", ["paper", "lineage"])
def test_a_of_one_is_random_attachment(closure, nodes):
    local = linkspace.solve(Local(a=1), closure=closure, nodes=nodes)
    random = linkspace.solve(Random(), nodes=nodes)
    np.testing.assert_allclose(local.link_space.l, random.link_space.l, rtol=1e-10, atol=1e-250)


@pytest.mark.parametrize(
    ("model", "closure"),
    [
        (Local(a=0), "paper"),
        (Local(a=0.25), "lineage"),
        (Random(), "paper"),
        (Local(a=0.25, links_per_node=3), "paper"),
    ],
    ids=str,
)
@pytest.mark.parametrize(("nodes", "cutoff"), [(5000, 250), (100_000, 40)])
def test_long_steps_follow_single_steps(model, closure, nodes, cutoff):
    rule = closure_for(Equations(model=model, closure=closure, nodes=nodes, cutoff=cutoff))
    long, single = (finite_size(rule, nodes, 20, silent, first)[0] for first in (None, 5000))
    assert np.abs(long.c - single.c).max() < 1e-6
    assert np.abs(long.links[0].block - single.links[0].block).max() < 1e-6
    shown = single.c * nodes > 1e-4
    assert np.abs(long.c[shown] / single.c[shown] - 1).max() < 0.01


@pytest.mark.parametrize("a", [0.1, 0.25, 0.5])
@pytest.mark.parametrize(("nodes", "replicas"), [(1000, 5000), (100_000, 100)])
def test_finite_lineage_is_within_three_percent_of_simulation(a, nodes, replicas):
    cells = [(1,), (2,), (3,), (4,), (1, 2), (2, 2)]
    solved = linkspace.solve(Local(a=a), closure="lineage", nodes=nodes, cutoff=400)
    grown = linkspace.simulate(Local(a=a), nodes, replicas, seed=1)
    assert read_cells(solved, cells) == pytest.approx(read_cells(grown, cells), rel=0.03)


@settings(max_examples=30)
@given(m=st.integers(2, 6), more=st.integers(1, 50), data=st.data())
def test_several_links_keep_the_sum_rules_exactly(m, more, data):
    weights = st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=12)
    model = data.draw(
        st.builds(Local, a=st.floats(0, 1), links_per_node=st.just(m))
        | st.builds(Kernel, weights=weights, links_per_node=st.just(m))
        | st.just(Preferential(links_per_node=m))
    )
    nodes = m + more
    solution = linkspace.solve(model, nodes=nodes)
    check_shape(solution)
    c, l = solution.degree_distribution, solution.link_space.l
    assert solution.summary.links == len(linkspace.grow(model, nodes, seed=1))
    assert l.sum() == pytest.approx(2 * solution.summary.links / nodes)
    assert l.sum(axis=1)[c.degree - 1] == pytest.approx(c.degree * c.fraction)
    assert solution.kernel.theta.sum() == pytest.approx(m)
    if model.kind == "preferential":
        assert "distinct_targets_approximation" in [note.code for note in solution.notes]


@pytest.mark.parametrize("m", [2, 3])
def test_random_attachment_with_several_links_is_the_mean_of_all_its_networks(m):
    nodes = m + 5
    l = np.zeros((nodes, nodes))
    ways = [list(combinations(range(node), m)) for node in range(m + 1, nodes - 1)]
    for targets in product(*ways):
        links = [*combinations(range(m + 1), 2)]
        links += [(node, old) for node, some in enumerate(targets, m + 1) for old in some]
        np.add.at(l, tuple(np.bincount(np.ravel(links))[np.array(links).T] - 1), 1)
    solved = linkspace.solve(
        Random(links_per_node=m), nodes=nodes - 1, matrix_size=nodes
    ).link_space.l
    mean = (l + l.T) / math.prod(map(len, ways)) / (nodes - 1)
    np.testing.assert_allclose(solved, mean, atol=1e-14)


@pytest.mark.parametrize("model", [Preferential, partial(Local, a=0.25)])
def test_several_links_are_near_simulation_and_end_in_the_steady_state(model):
    model, cells = model(links_per_node=3), [(3,), (4,), (6,), (3, 5), (4, 8)]
    solved, grown = (
        linkspace.solve(model, nodes=1000),
        linkspace.simulate(model, 1000, 3000, seed=1),
    )
    # The paper's closure is itself far off in the link space.
    near = cells[:3] if isinstance(model, Local) else cells
    assert read_cells(solved, near) == pytest.approx(read_cells(grown, near), rel=0.02)
    vast, steady = (linkspace.solve(model, nodes=n, cutoff=200) for n in (10**12, None))
    assert read_cells(vast, cells) == pytest.approx(read_cells(steady, cells), rel=1e-5)


@pytest.mark.parametrize("model", [Random, partial(Local, 1), partial(Preferential, 0)])
def test_uniform_targets_are_exact_and_get_no_warning(model):
    notes = linkspace.solve(model(links_per_node=3), nodes=50).notes
    assert "warning" not in [note.level for note in notes]


def test_a_finite_network_has_at_least_its_first_nodes():
    assert linkspace.solve(Random(links_per_node=3), nodes=4).link_space.l[2, 2] == 3
    with pytest.raises(ValueError, match="Growth starts from links_per_node"):
        linkspace.solve(Random(links_per_node=3), nodes=3)


def test_any_weights_are_normalised_over_all_degrees():
    linear = linkspace.solve(Kernel(weights=list(range(1, 10_001))), cutoff=50)
    assert linear.link_space.l[1, 2] == pytest.approx(17 / 630, rel=1e-3)
    # With weights 1, 3, 3, ... the mean weight solves mu^2 = 3.
    two_step = linkspace.solve(Kernel(weights=[1, 3]), cutoff=10)
    assert two_step.degree_distribution.fraction[0] == pytest.approx(1 / (1 + 3**-0.5), rel=1e-12)
    assert two_step.summary.exponent.value is None


def test_moments_that_diverge_are_null_and_the_others_right():
    scale_free, random = linkspace.solve(Preferential()), linkspace.solve(Random())
    assert scale_free.summary.exponent.value == 3
    assert scale_free.summary.assortativity.value is None
    assert scale_free.neighbours.mean_degree.mask.all()
    assert scale_free.neighbours.beta[-1] == pytest.approx(np.pi**2 / 6 - 1, abs=2e-3)
    k = np.arange(1, 200)
    assert random.neighbours.mean_degree[0] == pytest.approx(
        2 * linkspace.random_link_space(1, k) @ k
    )
    assert random.summary.assortativity.value == pytest.approx(0, abs=1e-12)


def test_a_steep_tail_and_a_degenerate_state_say_so():
    assert "too steep" in linkspace.solve(Local(a=0.8), cutoff=200).summary.exponent.reason
    for m in (1, 2):
        solution = linkspace.solve(Local(a=0, links_per_node=m))
        assert "degenerate" in [note.code for note in solution.notes]


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_a_of_zero_is_the_limit_of_small_a(m):
    zero, small = (linkspace.solve(Local(a=a, links_per_node=m), cutoff=200) for a in (0, 1e-8))
    fractions = [solution.degree_distribution.fraction[0] for solution in (zero, small)]
    assert fractions[0] == pytest.approx(fractions[1], abs=2e-3)
