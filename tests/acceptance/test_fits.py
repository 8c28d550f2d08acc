import json

import numpy as np
import pytest

import linkspace
from tests.acceptance.test_networks import PUBLIC, public
from tests.support.processes import numbers


def upload(api, edges):
    return api.ended(api.upload("".join(f"{u} {v}\n" for u, v in edges).encode()))["id"]


def test_a_grown_network_gives_its_a_back_even_once_deleted(api):
    edges = linkspace.grow(linkspace.Local(a=0.4, links_per_node=2), 5000, seed=1)
    network = upload(api, edges)
    fit = {
        "json": {"network": network, "seed": 1, "replicas": 20},
        "headers": {"Idempotency-Key": "f"},
    }
    job_id = api.post("/v1/fits", **fit).json()["id"]
    api.delete(f"/v1/jobs/{network}")
    assert api.post("/v1/fits", **fit).json()["id"] == job_id
    result = api.result(job_id)
    assert (result["verdict"], result["links_per_node"]) == ("consistent", 2)
    assert abs(result["a"]["value"] - 0.4) < 4 * result["a"]["uncertainty"] < 0.15
    in_process = linkspace.fit(edges, seed=1, replicas=20)
    assert numbers(result) == json.loads(in_process.model_dump_json())


def test_a_full_binary_tree_is_rejected_and_the_result_says_where(api):
    network = upload(api, [(node, node // 2) for node in range(2, 2048)])
    result = api.run({"network": network, "seed": 1, "replicas": 20}, "fits")
    assert result["verdict"] == "rejected"
    assert "degree 3" in result["differences"][0]["where"]
    assert "does not explain" in result["notes"][0]["message"]


@public
def test_the_power_grid_is_rejected(api):
    network = api.ended(api.upload((PUBLIC / "out.opsahl-powergrid").read_bytes()))["id"]
    assert api.run({"network": network, "seed": 1}, "fits")["verdict"] == "rejected"


def test_only_a_measured_network_of_some_size_can_be_fitted(api):
    simulation = api.ended(api.submit({"model": {"kind": "random"}, "nodes": 100}))["id"]
    for network, status, words in [
        ("00", 404, "No job"),
        (simulation, 422, "a network job"),
        (upload(api, [(5, 6), (6, 7)]), 422, "at least 11 nodes"),
    ]:
        reply = api.post("/v1/fits", json={"network": network})
        assert (reply.status_code, words in reply.json()["detail"]) == (status, True)


def test_links_per_node_allows_for_the_starting_clique():
    edges = linkspace.grow(linkspace.Local(a=0.4, links_per_node=10), 100, seed=3)
    assert linkspace.fit(edges, seed=1, replicas=20).links_per_node == 10


def test_intervals_and_p_values_are_calibrated():
    """Forty small trials, at three standard errors. `make bench ARGS=fitting` runs 200 large."""
    misses, p_values = [], []
    for seed, a in enumerate(np.linspace(0.1, 0.9, 40)):
        fit = linkspace.fit(
            linkspace.grow(linkspace.Local(a=a), 1000, seed=seed), seed=seed, replicas=20
        )
        misses.append(not fit.interval[0] <= a <= fit.interval[1])
        p_values.append(fit.p_value)
    assert sum(misses) <= 6
    assert np.mean(p_values) == pytest.approx(0.5, abs=0.14)
