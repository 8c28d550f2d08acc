import json
import re

import pytest

import linkspace
from tests.support.processes import numbers, serving, until

LOCAL = {"kind": "local", "a": 0.25}
SMALL = {"model": LOCAL, "nodes": 1000}


def test_one_worker_two_workers_and_the_library_give_identical_numbers(api):
    request = {"model": LOCAL, "nodes": 1e5, "replicas": 200, "seed": 11}
    with serving(1) as (alone, _):
        on_one = numbers(alone.run(request))
    in_process = linkspace.simulate(linkspace.Local(a=0.25), 100_000, 200, seed=11)
    assert numbers(api.run(request)) == on_one == json.loads(in_process.model_dump_json())


def test_a_drawn_seed_is_reported_and_replays(api):
    job = api.ended(api.submit(SMALL))
    assert 0 <= job["request"]["seed"] < 2**53
    assert job["request"]["matrix_size"] == 100
    assert numbers(api.run(job["request"])) == numbers(api.result(job["id"]))
    assert (
        api.ended(api.submit(SMALL | {"seed": None}))["request"]["seed"] != job["request"]["seed"]
    )


@pytest.mark.parametrize("a", [0, 1])
@pytest.mark.parametrize("nodes", [2, 5000])
def test_the_ends_of_the_range_work(api, a, nodes):
    result = api.run({"model": {"kind": "local", "a": a}, "nodes": nodes, "replicas": 3})
    assert sum(result["degree_distribution"]["fraction"]) == pytest.approx(1)
    assert result["degree_distribution"]["degree"][-1] == result["summary"]["max_degree"]
    mass = sum(map(sum, result["link_space"]["l"])) + result["link_space"]["beyond"]
    assert mass == pytest.approx(2 - 2 / nodes)


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"model": {"kind": "local", "a": 1.5}}, "/model/a", "equal to 1; got 1.5"),
        ({"model": {"kind": "local", "a": -0.1}}, "/model/a", "equal to 0; got -0.1"),
        ({"model": {"kind": "local", "a": float("nan")}}, "/model/a", "finite number; got NaN"),
        ({"model": {"kind": "local", "a": True}}, "/model/a", "a number; got true"),
        ({"model": {"kind": "local"}}, "/model/a", "required"),
        ({"model": {"kind": "lokal"}}, "/model/kind", "'local'.*got \"lokal\""),
        ({"model": {"kind": "random", "a": 1}}, "/model/a", "no such field"),
        ({"replica": 5}, "/replica", "no such field; got 5"),
        ({"nodes": 1}, "/nodes", "equal to 2; got 1"),
        ({"nodes": 10.5}, "/nodes", "integer.*got 10.5"),
        ({"nodes": 1e30}, "/nodes", r"got 1e\+30"),
        ({"seed": 2**53}, "/seed", "9007199254740991; got 9007199254740992"),
        ({"label": "\ud800"}, "/label", "unicode"),
        ({"nodes": 1e8, "replicas": 1e7}, "/replicas", r"1e\+12.*got 10000000"),
    ],
)
def test_bad_input_is_named_and_queues_nothing(api, change, pointer, words):
    label = repr((pointer, words))
    reply = api.post("/v1/simulations", content=json.dumps(SMALL | {"label": label} | change))
    assert (reply.status_code, reply.headers["content-type"]) == (422, "application/problem+json")
    [error] = reply.json()["errors"]
    assert error["pointer"] == pointer
    assert re.search(words, error["detail"])
    assert api.get("/v1/jobs", params={"label": label}).json()["jobs"] == []


@pytest.mark.parametrize("body", [b'{"nodes": 1', b"\xff\xfe\xff", b"[" * 100_000, b"9" * 5000])
def test_broken_json_is_a_400(api, body):
    reply = api.post("/v1/simulations", content=body)
    assert (reply.status_code, reply.json()["code"]) == (400, "invalid_json")


def test_the_example_prints_the_papers_result(service):
    _, process = service
    c_1 = until(lambda: re.search(r"c_1 += (\S+) \+/- (\S+)", process.output))
    assert abs(float(c_1[1]) - 0.723217) < 5 * float(c_1[2])


def test_the_docs_need_no_other_host_and_their_examples_run(api):
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get("/docs").text)
    assert len(links) >= 2
    assert all(link.startswith("/") and api.get(link).is_success for link in links)
    schemas = api.get("/openapi.json").json()["components"]["schemas"]
    assert api.run(schemas["SimulationRequest"]["examples"][0])["summary"]["nodes"] == 100_000
    assert api.run(schemas["LinkSpaceRequest"]["examples"][0], "link-space")["closure"] == "paper"
