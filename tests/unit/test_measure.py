import igraph
import numpy as np
import pytest

import linkspace
from linkspace import Local, Preferential, Random
from linkspace.compiled.streams import stream
from linkspace.growth.simulate import grower_for
from linkspace.progress import silent
from tests.support import twins


@pytest.mark.parametrize("model", [Local(a=0), Local(a=0.25), Random(), Preferential()], ids=str)
def test_one_network_measures_as_igraph_does(model):
    nodes = 900
    result = linkspace.simulate(model, nodes, seed=5, matrix_size=1000)
    graph = igraph.Graph(linkspace.grow(model, nodes, seed=5).tolist())
    assert graph.is_simple()
    assert graph.is_connected()

    np.testing.assert_array_equal(result.link_space.l, twins.link_counts(graph, 1000) / nodes)
    assert result.summary.assortativity.value == pytest.approx(graph.assortativity_degree())
    assert result.summary.max_degree == graph.maxdegree()
    assert result.summary.links == graph.ecount()
    knn = np.array(graph.knn()[1])[result.neighbours.degree - 1]
    np.testing.assert_allclose(result.neighbours.mean_degree, knn)
    assert result.degree_distribution.stderr is None


def test_means_and_errors_are_those_of_the_replicas_taken_one_by_one():
    model, nodes, replicas = Local(a=0.3), 200, 150
    result = linkspace.simulate(model, nodes, replicas, seed=9, matrix_size=4)
    grower = grower_for(model, nodes)
    L, r = np.zeros((replicas, nodes, nodes)), []
    for replica in range(replicas):
        grower.grow(stream(9, replica), silent)
        grower.count_links(silent)
        i, j = np.bincount(grower.edges().ravel())[grower.edges()].T - 1
        np.add.at(L[replica], (np.r_[i, j], np.r_[j, i]), 1)
        r.append(np.corrcoef(np.r_[i, j], np.r_[j, i])[0, 1])
    k = np.arange(1, nodes + 1)
    rows = L[:, result.degree_distribution.degree - 1]
    ends = rows.sum(axis=2)

    def check(value, stderr, samples):
        np.testing.assert_allclose(value, np.mean(samples, axis=0))
        expected = np.std(samples, axis=0, ddof=1) / replicas**0.5
        np.testing.assert_allclose(stderr, expected, atol=1e-8)

    c, l, near = result.degree_distribution, result.link_space, result.neighbours
    check(c.fraction, c.stderr, ends / c.degree / nodes)
    check(l.l, l.stderr, L[:, :4, :4] / nodes)
    check(near.walk_arrival, near.walk_arrival_stderr, rows @ (1 / k) / nodes)
    check(near.preferential, near.preferential_stderr, ends / (2 * nodes - 2))
    check(result.summary.assortativity.value, result.summary.assortativity.uncertainty, r)
    assert l.l.sum() + l.beyond == pytest.approx(result.summary.mean_degree)

    for value, stderr, sums in [
        (near.beta, near.beta_stderr, rows @ (1 / k)),
        (near.mean_degree, near.mean_degree_stderr, rows @ k),
    ]:
        ratio = sums.sum(axis=0) / ends.sum(axis=0)
        check(value, stderr, ratio + (sums - ratio * ends) / ends.mean(axis=0))
        assert stderr.mask.tolist() == ((ends > 0).sum(axis=0) < 2).tolist()
        assert stderr.mask.any()


def test_two_nodes_have_a_link_space_but_no_correlation_or_tail():
    result = linkspace.simulate(Local(a=0), 2, 3, matrix_size=2)
    assert result.link_space.l.tolist() == [[1, 0], [0, 0]]
    for estimate in (result.summary.assortativity, result.summary.exponent):
        assert estimate.value is None
        assert estimate.reason


def test_a_result_survives_json():
    text = linkspace.simulate(Local(a=0.2), 500, 5, seed=1).model_dump_json()
    assert linkspace.Simulation.model_validate_json(text).model_dump_json() == text
