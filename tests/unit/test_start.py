from collections import Counter

import igraph
import networkx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linkspace
from linkspace import InputError, Kernel, Local, Mixture, Preferential, Random, Redirection
from linkspace.compiled.streams import stream
from linkspace.growth.simulate import grower_for
from linkspace.growth.start import Start
from linkspace.progress import silent
from tests.support import twins
from tests.unit.test_growth import agreement
from tests.unit.test_rules import MODELS

# A triangle with a tail, and node 4 without links.
LINKS = [(0, 1), (1, 2), (2, 0), (3, 2)]


@pytest.mark.parametrize(
    ("model", "wrong"),
    [
        (Local(0.2), Local(0.35)),
        (Local(0, walk_length=2, links_per_node=2), Local(0, links_per_node=2)),
        (Random(links_per_node=2), Local(0.5, links_per_node=2)),
        (Preferential(), Preferential(offset=0.5)),
        (Preferential(offset=0.5, links_per_node=2), Preferential(offset=2, links_per_node=2)),
        (
            Preferential(2, offset=-1.5, links_per_node=2),
            Preferential(1.5, offset=-1.5, links_per_node=2),
        ),
        (Kernel([3, 1, 2], links_per_node=2), Kernel([2, 1, 2], links_per_node=2)),
        (
            Mixture(preferential=1, walk=1, triad=2, recent=1, links_per_node=2),
            Mixture(walk=1, triad=1, links_per_node=2),
        ),
    ],
    ids=str,
)
def test_growth_from_a_network_matches_its_slow_twin(model, wrong):
    grower, seen = grower_for(model, 7, Start(5, np.array(LINKS, np.int32))), Counter()
    for replica in range(12_000):
        grower.grow(stream(1, replica), silent)
        seen[tuple(grower.targets[5 * model.m :].tolist())] += 1
    right = twins.chances_from(model, 5, LINKS, 2)
    assert set(seen) <= set(right)
    assert agreement(seen, right) > 1e-3
    other = twins.chances_from(wrong, 5, LINKS, 2)
    assert agreement(seen, other) < 1e-3


@given(model=MODELS.filter(lambda model: model.kind != "redirection"), seed=st.integers(0, 99))
def test_it_keeps_every_link_stays_simple_and_is_measured_right(model, seed):
    start = networkx.gnm_random_graph(60, 40 + 3 * seed, seed)
    links = linkspace.grow(model, 300, start=start, seed=seed)
    assert links[: len(start.edges)].tolist() == list(map(list, start.edges))
    graph = igraph.Graph(links.tolist())
    assert graph.is_simple()
    assert graph.ecount() == len(start.edges) + 240 * model.m
    result = linkspace.simulate(model, 300, start=start, seed=seed, matrix_size=30)
    np.testing.assert_array_equal(result.link_space.l, twins.link_counts(graph, 30) / 300)
    assert (result.summary.links, result.summary.exponent.value) == (graph.ecount(), None)


def test_a_hub_beyond_the_first_weights_goes_on_growing():
    links = linkspace.grow(Preferential(1.5), 40_000, start=networkx.star_graph(16_380), seed=1)
    assert np.count_nonzero(links == 0) > 39_000


def test_new_nodes_get_names_that_no_node_has():
    assert linkspace.grow(Random(), 4, start=[(7, 30)], seed=1)[:, 0].tolist() == [7, 31, 32]
    named = linkspace.grow(Random(), 4, start=[("ash", "new1")], seed=1)
    assert named[:, 0].tolist() == ["ash", "new_1", "new_2"]


@pytest.mark.parametrize(
    ("model", "nodes", "cause"),
    [
        (Redirection(0.5), 10, "parent"),
        (Local(0.5), 4, "final size"),
        (Local(0.5, links_per_node=4), 10, "over 4 nodes"),
        (Preferential(offset=-2.5, links_per_node=3), 10, "positive weight"),
    ],
)
def test_what_cannot_grow_from_it_says_why(model, nodes, cause):
    with pytest.raises(InputError, match=cause):
        linkspace.simulate(model, nodes, start=LINKS)
