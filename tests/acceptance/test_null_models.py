import json

import numpy as np
import pytest

import linkspace
from linkspace import Local, Mixture
from linkspace_service import Client, RequestError
from tests.support.directed import random_directed
from tests.support.preloaded import run_command
from tests.support.processes import numbers
from tests.support.reading import Read

LINKS = linkspace.grow(Mixture(walk=1, triad=1, links_per_node=2), 2000, seed=1)
NAMED = "".join(["from,to\n", *(f"Dr {u},Dr {v}\n" for u, v in LINKS)]).encode()


@pytest.fixture
def client(api):
    with Client(str(api.base_url)) as client:
        yield client


@pytest.mark.parametrize("two_mode", [None, True])
def test_library_client_and_command_line_agree(api, client, tmp_path, two_mode):
    (path := tmp_path / "links.csv").write_bytes(NAMED)
    expected = linkspace.null_model(path, seed=1, two_mode=two_mode).model_dump(mode="json")
    served = client.null_model(path, seed=1, two_mode=two_mode)
    assert numbers(served.model_dump(mode="json")) == expected
    command = ["null-model", path, "--seed=1", "--url", str(api.base_url), "--json"]
    done = run_command(*command, *["--two-mode"] * bool(two_mode))
    assert numbers(json.loads(done.stdout)) == expected
    assert client.download(f"/v1/jobs/{served.job_id}/tables/profile.csv").startswith(b"i_from,")


def test_growth_from_an_upload_keeps_its_links_and_names(client):
    options = {"start": NAMED, "seed": 1, "clustering": True, "keep_network": True}
    served, local = (
        home.simulate(Local(0.3), 20_000, 40, **options) for home in (client, linkspace)
    )
    assert numbers(served.model_dump(mode="json")) == local.model_dump(mode="json")
    exported = Read(client.download(f"/v1/jobs/{served.job_id}/network.edges"), header=False)
    grown = linkspace.grow(Local(0.3), 20_000, start=NAMED, seed=1)
    assert exported.rows == list(map(tuple, grown.tolist()))
    assert (exported.rows[0], exported.rows[-1][0]) == (("Dr 1", "Dr 0"), "new18000")
    assert client.download("/v1/plots/clustering.json", job=served.job_id)


def test_a_node_without_links_keeps_its_name_when_it_gets_one(client):
    start = b'*Vertices 3\n1 "ash"\n2 "elm"\n3 "alone"\n*Edges\n1 2\n'
    grown = client.simulate(Local(0), 200, start=start, seed=1, keep_network=True)
    assert b" alone\n" in client.download(f"/v1/jobs/{grown.job_id}/network.edges")
    with pytest.raises(RequestError, match="start: `nodes` is the final size"):
        client.simulate(Local(0), 3, start=start)


def test_a_job_of_one_shard_reports_its_progress_and_ends(client):
    assert client.null_model(LINKS[:100], replicas=2).links_moved > 0.5


@pytest.mark.parametrize("route", ["null-models", "histories", "fits", "simulations"])
def test_a_key_from_another_request_is_refused(api, route):
    body = {"network": "any"}
    if route == "simulations":
        body = {"model": {"kind": "random"}, "nodes": 5, "start": "any"}
    for first, other in (("link-space", {}), ("simulations", {"nodes": 10})):
        key = {"Idempotency-Key": f"{first} and then {route}"}
        other |= {"model": {"kind": "random"}}
        assert api.post(f"/v1/{first}", json=other, headers=key).is_success
        refused = api.post(f"/v1/{route}", json=body, headers=key)
        assert refused.json()["code"] == "idempotency_key_reused"


@pytest.mark.parametrize("directed", [True, None])
def test_direction_reaches_the_client_the_command_and_the_exports(api, tmp_path, directed):
    np.savetxt(path := tmp_path / "follows.txt", random_directed(400, 1), "%d")
    options = {"directed": directed, "replicas": 150, "seed": 1}
    expected = linkspace.null_model(path, **options).model_dump(mode="json")
    with Client(str(api.base_url)) as client:
        upload, served = client.analyse(path, directed=directed), client.null_model(path, **options)
    assert upload.directed == linkspace.analyse(path, directed=directed).directed
    assert numbers(served.model_dump(mode="json")) == expected
    flags = ["--replicas=150", "--seed=1", "--json", *(["--directed"] if directed else [])]
    command = ["null-model", path, "--url", str(api.base_url), *flags]
    assert numbers(json.loads(run_command(*command).stdout)) == expected
    for path in (
        f"plots/directed_profile.svg?job={served.job_id}",
        f"plots/directed_link_space.svg?job={upload.job_id}",
        f"jobs/{served.job_id}/tables/directed_comparison.csv",
    ):
        assert api.get(f"/v1/{path}").is_success == bool(directed)
