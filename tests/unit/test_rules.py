"""The rules beyond the paper's, against the solver, the reference and other libraries."""

import random

import igraph
import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkspace
from linkspace import Kernel, Local, Mixture, Preferential, Random, Redirection
from linkspace.compiled.streams import stream
from linkspace.growth.copying import Copying, _Mix
from tests.support import reference, twins
from tests.support.reference import TWO_LINK_CELLS, read_cells

M = st.integers(1, 9)
LOCAL = st.builds(Local, a=st.floats(0, 1), walk_length=st.integers(1, 4), links_per_node=M)
MODELS = st.one_of(
    LOCAL,
    st.builds(Random, links_per_node=M),
    st.builds(
        Preferential, exponent=st.floats(0, 10), offset=st.floats(-0.99, 9), links_per_node=M
    ),
    st.builds(Preferential, offset=st.floats(-0.99, 9), links_per_node=M),
    st.builds(
        Mixture,
        **dict.fromkeys(("random", "preferential", "walk", "recent"), st.floats(0.01, 1)),
        triad=st.floats(0, 5),
        links_per_node=M,
    ),
    st.builds(Redirection, probability=st.floats(0, 1)),
    st.builds(Kernel, weights=st.lists(st.floats(1e-50, 1e50), min_size=1), links_per_node=M),
)


@given(model=MODELS, extra=st.integers(1, 2500))
def test_every_rule_grows_a_simple_graph_and_measures_it_right(model, extra):
    nodes, m = model.m + extra, model.m
    graph = igraph.Graph(linkspace.grow(model, nodes, seed=1).tolist())
    assert graph.is_simple()
    assert graph.ecount() == m * nodes - m * (m + 1) // 2
    result = linkspace.simulate(model, nodes, seed=1, matrix_size=30)
    np.testing.assert_array_equal(result.link_space.l, twins.link_counts(graph, 30) / nodes)
    assert result.summary.max_degree == graph.maxdegree()


@given(model=LOCAL.filter(lambda model: not model.is_the_papers), seed=st.integers(0, 99))
def test_walking_in_blocks_is_the_sequential_rule(model, seed):
    clique = model.m * (model.m + 1) // 2
    targets = linkspace.grow(model, 400, seed=seed)[clique:, 1]
    assert targets.tolist() == twins.local_network(model, 400, stream(seed, 0))


@pytest.mark.parametrize(
    "model",
    [
        Random(links_per_node=3),
        Preferential(links_per_node=2),
        Preferential(offset=4),
        Preferential(offset=-0.5, links_per_node=3),
        Preferential(exponent=0.5),
        Preferential(exponent=0.8, offset=1, links_per_node=2),
        Redirection(probability=0.4),
        Kernel(weights=[1, 3, 0.5, 2]),
        Kernel(weights=[1, 3, 0.5, 2], links_per_node=2),
    ],
    ids=str,
)
def test_simulator_and_solver_agree_within_five_standard_errors(model):
    m = model.m
    cells = [(m,), (m + 1,), (m + 3,), (m, m + 1), (m + 1, m + 1), (m + 1, m + 2)]
    grown = linkspace.simulate(model, 100_000, 30, seed=3)
    miss = np.subtract(read_cells(grown, cells), read_cells(linkspace.solve(model), cells))
    assert np.abs(miss / read_cells(grown, cells, errors=True)).max() < 5


def test_two_links_per_node_match_the_reference():
    model = Local(a=0.25, links_per_node=2)
    solved = read_cells(linkspace.solve(model, cutoff=2000), TWO_LINK_CELLS)
    assert solved == pytest.approx(reference.PAPER_2_LINKS[0.25], abs=2e-5)
    grown = linkspace.simulate(model, 100_000, 50, seed=1)
    miss = np.subtract(read_cells(grown, TWO_LINK_CELLS), reference.SIMULATED_2_LINKS[0.25])
    own = read_cells(grown, TWO_LINK_CELLS, errors=True)
    assert np.abs(miss / np.hypot(own, reference.SIMULATED_2_LINKS_STDERR[0.25])).max() < 5


def barabasi(m, power):
    """With `outpref`, igraph weighs by the whole degree, as we do."""
    options = {"outpref": True, "power": power, "zero_appeal": 0}
    return lambda n: igraph.Graph.Barabasi(n, m, start_from=igraph.Graph.Full(m + 1), **options)


@pytest.mark.parametrize(
    ("model", "peer", "wrong"),
    [
        (Preferential(), barabasi(1, 1), Preferential(offset=0.5)),
        (Preferential(exponent=0.5, links_per_node=2), barabasi(2, 0.5), Random(links_per_node=2)),
        (Preferential(exponent=1.3), barabasi(1, 1.3), Preferential(exponent=1.2)),
        (
            Redirection(probability=0.7),
            lambda n: igraph.Graph(list(networkx.gnr_graph(n, 0.7).edges)),
            Redirection(probability=0.65),
        ),
    ],
    ids=range(4),
)
def test_ensembles_are_within_five_standard_errors_of_the_peers(model, peer, wrong):
    random.seed(1)
    theirs = np.array([twins.link_counts(peer(1000), 4) / 1000 for _ in range(100)])

    def distance(model):
        ours = linkspace.simulate(model, 1000, 1000, seed=1, matrix_size=4).link_space
        error = np.hypot(theirs.std(axis=0) / 10, ours.stderr) + 1e-12
        return np.abs((theirs.mean(axis=0) - ours.l) / error).max()

    assert distance(model) < 5 < distance(wrong)


def test_a_node_that_cannot_find_its_targets_is_an_error_and_no_spin():

    grower = Copying(Preferential(links_per_node=2), 10)
    grower._mix = _Mix(2, 1e30, 0.0)
    grower._start()
    grower.targets[6:8] = 0
    with pytest.raises(linkspace.InputError, match="without finding 2 different targets"):
        grower._advance(stream(1, 0), 4, 5)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (Local(a=0.2, walk_length=2), {}),
        (Local(a=0.2, links_per_node=2), {"closure": "lineage"}),
        (Preferential(exponent=1.5), {}),
    ],
)
def test_a_rule_with_no_equations_points_to_simulation(model, options):
    with pytest.raises(ValueError, match="a simulation can grow it"):
        linkspace.solve(model, **options)


@pytest.mark.parametrize("m", [1, 3, 7, 60])
def test_recent_draws_reach_exactly_the_latest_nodes_that_made_a_hundred_links(m):
    links = linkspace.grow(Mixture(recent=1, links_per_node=m), 1500, seed=1)
    last_seen, ages = np.zeros(1500, int), []
    for node in range(1, 1500):
        targets = links[links[:, 0] == node, 1]
        ages += (node - last_seen[targets]).tolist() * (node > 200)
        last_seen[targets] = last_seen[node] = node
    assert max(ages) == -(-100 // m)


def test_a_mixture_needs_a_way_to_make_a_first_link_and_has_no_equations():
    with pytest.raises(ValueError, match="first link needs a weight"):
        Mixture(triad=1)
    with pytest.raises(ValueError, match="a simulation can grow it"):
        linkspace.solve(Mixture(walk=1))


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (Mixture(random=1, preferential=3, links_per_node=2), 1 + 2 / 0.75),
        (Mixture(random=1, walk=3), 2.6601),
    ],
)
def test_a_mixtures_exponent_covers_a_known_one(model, truth):
    found = linkspace.simulate(model, 50_000, 40, seed=1).summary.exponent
    assert abs(found.value - truth) < 2 * found.uncertainty < 0.5


def test_the_smallest_weights_grow_the_same_mixture():
    tiny, plain = (linkspace.Mixture(random=w, walk=w) for w in (5e-324, 1))
    assert (linkspace.grow(tiny, 500, seed=1) == linkspace.grow(plain, 500, seed=1)).all()
