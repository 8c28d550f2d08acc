import igraph
import numpy as np
import pytest

import linkspace
from linkspace import Local, Preferential
from linkspace.growth.simulate import grower_for, stream
from linkspace.progress import silent


def test_a_point_is_exactly_the_simulation_of_its_seed():
    swept = linkspace.sweep(Local(0.2), replicas=40, vary="nodes", values=[1e5, 50, 2000], seed=3)
    for point in swept.points:
        alone = linkspace.simulate(Local(0.2), point.value, 40, seed=point.seed)
        assert alone.summary == point.summary
        assert (
            alone.degree_distribution.model_dump_json()
            == point.degree_distribution.model_dump_json()
        )
    [again] = linkspace.sweep(Local(0.2), replicas=40, vary="nodes", values=[50], seed=3).points
    assert again.summary == swept.points[1].summary
    assert len({point.seed for point in swept.points}) == 3


def test_the_largest_degree_is_the_mean_of_each_replicas():
    grower, hubs = grower_for(Preferential(), 500), []
    for replica in range(12):
        grower.grow(stream(1, replica), silent)
        hubs.append(igraph.Graph(grower.edges().tolist()).maxdegree())
    found = linkspace.simulate(Preferential(), 500, 12, seed=1).summary.largest_degree
    assert found.value == pytest.approx(np.mean(hubs))
    assert found.uncertainty == pytest.approx(np.std(hubs, ddof=1) / 12**0.5)


def test_the_models_exponent_and_the_tails_have_a_column_each():
    table = linkspace.sweep(
        Preferential(), 20_000, 20, vary="exponent", values=[0, 1], seed=1
    ).table()
    assert table["model_exponent"].tolist() == [0, 1]
    assert np.isnan(table["exponent"][0])
    assert abs(table["exponent"][1] - 3) < 3 * table["exponent_uncertainty"][1]
    assert (abs(table["c_1"] - [1 / 2, 2 / 3]) < 4 * table["c_1_uncertainty"]).all()


@pytest.mark.parametrize(
    ("vary", "values", "cause"),
    [
        (
            "a",
            [0.5, 1.5],
            "at a = 1.5 cannot run: model.a: Input should be less than or equal to 1",
        ),
        ("links_per_node", [1, 2.5], "at links_per_node = 2.5 cannot run"),
        ("links_per_node", [1, 50], "at links_per_node = 50 cannot run: nodes: Growth starts"),
        ("offset", [1], "one of nodes, a, walk_length, links_per_node"),
        ("a", [0.5, 0.5], "given once"),
    ],
)
def test_a_point_that_cannot_run_is_refused_by_its_value(vary, values, cause):
    with pytest.raises(ValueError, match=cause):
        linkspace.sweep(Local(0), 20, vary=vary, values=values)
