import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import igraph
import networkx
import numpy as np
import pandas
import pytest
from scipy import sparse

import linkspace
from linkspace import Local
from linkspace_service import Client, RequestError, ServiceError
from tests.support.preloaded import run_command
from tests.support.processes import numbers, until

LINKS = linkspace.grow(Local(0.3, links_per_node=2), 200, seed=1)
LONG = {"model": Local(0.25), "nodes": 1e7, "replicas": 500}


@pytest.fixture
def client(api):
    with Client(str(api.base_url)) as client:
        yield client


def as_json(result):
    return numbers(result.model_dump(mode="json"))


@pytest.mark.parametrize(
    ("name", "arguments", "flags"),
    [
        (
            "simulate",
            {"nodes": 20_000, "replicas": 150, "seed": 5},
            "--nodes 2e4 --replicas 150 --seed 5",
        ),
        ("solve", {"closure": "lineage"}, "--closure lineage"),
        (
            "sweep",
            {
                "nodes": 20_000,
                "replicas": 150,
                "seed": 5,
                "vary": "a",
                "values": np.array([0, 0.2, 0.4]),
            },
            "--nodes 2e4 --replicas 150 --seed 5 --values 0:0.4:3",
        ),
    ],
)
def test_library_client_and_command_line_agree(api, client, name, arguments, flags):
    local, served = (getattr(home, name)(Local(0.25), **arguments) for home in (linkspace, client))
    command = [name, *flags.split(), "--json", "--url", str(api.base_url)]
    printed = json.loads(run_command(*command).stdout)
    assert isinstance(served, type(local))
    assert as_json(local) == as_json(served) == numbers(printed)
    assert repr(local).splitlines()[:5] == repr(served).splitlines()[:5]


def _with_a_lone_node():
    graph = networkx.relabel_nodes(networkx.Graph(LINKS.tolist()), lambda n: f'say "{n}" *')
    graph.add_node("alone")
    return graph


@pytest.mark.parametrize(
    "network",
    [
        LINKS,
        _with_a_lone_node(),
        igraph.Graph(LINKS.tolist()),
        pandas.DataFrame(
            {"time": np.arange(len(LINKS)) + 1e9, "to": LINKS[:, 1], "from": LINKS[:, 0]}
        ),
        sparse.random_array((30, 50), density=0.05, rng=1),
        b"ash elm\nelm oak\n",
    ],
    ids=lambda network: type(network).__name__,
)
def test_whatever_the_library_analyses_can_be_sent(client, network):
    local, served = (as_json(home.analyse(network)) for home in (linkspace, client))
    for part in ("summary", "degree_distribution", "link_space"):
        assert local[part] == served[part]
    assert local["input"]["sample"] == served["input"]["sample"]


def test_an_upload_serves_several_questions(client, tmp_path):
    np.savetxt(tmp_path / "links.txt", LINKS, "%d")
    network = client.analyse(tmp_path / "links.txt")
    fit = client.fit(network, replicas=20, seed=1)
    assert client.job(fit.job_id).request["network"] == network.job_id
    assert as_json(fit) == as_json(linkspace.fit(LINKS, replicas=20, seed=1))


def test_reading_options_and_doubts_are_never_lost(client):
    star = np.array([[0, node] for node in range(1, 30)])
    network = client.analyse(star)
    assert "suspicious_network" in [note.code for note in network.notes]
    for option in ({"two_mode": True}, {"time": "rows"}, {"clustering": True}):
        with pytest.raises(ValueError, match="already read"):
            client.analyse(network, **option)


def test_an_address_is_checked_and_its_password_never_shown():
    with pytest.raises(ServiceError, match="no address"):
        Client("127.0.0.1:80a")
    with Client("http://lab:secret@127.0.0.1:1") as client, pytest.raises(ServiceError) as caught:
        client.job("any")
    assert "secret" not in f"{caught.value} {client}"


def test_errors_carry_their_code(client):
    with pytest.raises(ValueError, match="greater than or equal to 2") as caught:
        client.simulate(Local(0.25), 1)
    assert (caught.value.code, caught.value.errors[0]["pointer"]) == ("invalid_request", "/nodes")
    with pytest.raises(RequestError, match="line 3") as caught:
        client.analyse(b"5 6\n6 7\n7")
    assert caught.value.code == "invalid_input"
    job = client.submit("simulation", LONG)
    for call, code in [
        (lambda: client.wait(job, timeout=0.1), "timeout"),
        (lambda: client.result(client.cancel(job)), "job_canceled"),
        (lambda: client.result("../nothing"), "not_found"),
        (lambda: client.result("abc"), "job_not_found"),
    ]:
        with pytest.raises(ServiceError) as caught:
            call()
        assert caught.value.code == code


def test_ctrl_c_cancels_only_its_own_job(api, client):
    def interrupt(_done):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.simulate(**LONG, label="interrupted", progress=interrupt)
    assert [job.status for job in client.jobs(label="interrupted")] == ["canceled"]
    others = api.submit(LONG | {"model": {"kind": "random"}})
    with pytest.raises(KeyboardInterrupt):
        client.wait(others, progress=interrupt)
    assert client.job(others).status in ("queued", "running")
    client.delete(others)


@contextmanager
def unreliable_proxy(api, arrivals):
    """It says to come back in a second, then loses the reply to a submission, and then works."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            arrivals.append(time.monotonic())
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            if len(arrivals) == 1:
                return self.answer(429, b"", {"Retry-After": "1"})
            headers = {name: value for name, value in self.headers.items() if name != "Host"}
            reply = api.request(self.command, self.path, content=body, headers=headers)
            return len(arrivals) == 2 or self.answer(reply.status_code, reply.content, {})

        do_GET = do_POST

        def answer(self, status, body, headers):
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_retry_waits_as_asked_and_makes_no_second_job(api, client):
    arrivals = []
    with unreliable_proxy(api, arrivals) as url, Client(url) as through:
        result = through.sweep(Local(0.25), 100, vary="a", values=[0.5], label="retried")
    assert arrivals[1] - arrivals[0] >= 1
    assert [job.id for job in client.jobs(label="retried")] == [result.job_id]


def test_a_sweeps_point_over_a_limit_is_refused_by_its_value(api):
    simulation = {"model": {"kind": "local", "a": 0, "links_per_node": 50}, "replicas": 1e6}
    reply = api.post(
        "/v1/sweeps", json={"simulation": simulation, "vary": "nodes", "values": [99, 1e5]}
    )
    assert (reply.status_code, reply.json()["code"]) == (422, "job_too_large")
    assert reply.json()["errors"][0]["pointer"] == "/values/1"
    assert reply.json()["detail"].endswith("got 100000.")


def test_a_job_expires_only_if_it_asked_to(api, client):
    request = {"model": Local(0.25), "nodes": 100}
    kept, passing = (
        client.submit("simulations", request | {"expires_after": s}) for s in (None, 1)
    )
    assert client.wait(kept)["status"] == "succeeded"
    until(lambda: api.get(f"/v1/jobs/{passing.id}").status_code == 404, 30)
    assert client.result(kept).summary.nodes == 100


def test_a_simulation_on_an_upload_takes_its_own_matrix_size(client):
    grown = client.simulate(Local(0.3), 300, start=client.analyse(LINKS), matrix_size=7, seed=1)
    assert as_json(grown) == as_json(
        linkspace.simulate(Local(0.3), 300, start=LINKS, matrix_size=7, seed=1)
    )


@pytest.mark.parametrize("directed", [True, False, None])
@pytest.mark.parametrize("time", [None, "rows", 3])
def test_a_network_that_was_read_here_is_sent_with_its_direction(client, directed, time):
    rows = [(u, v, n) if time == 3 else (u, v) for n, (u, v) in enumerate([*LINKS, LINKS[0, ::-1]])]
    network = linkspace.read_network(rows, directed=directed, time=time)
    served = client.analyse(network)
    assert (served.input.directed, served.input.repeats_dropped) == (directed, 1)
    assert served.summary == linkspace.analyse(network).summary


def test_a_directed_upload_keeps_both_directions(api, service):
    job_id = api.upload(b"from,to,time\n1,2,5\n2,1,3\n2,3,4\n", directed=True)
    assert api.result(job_id)["input"]["directed"] is True
    [arcs], [times] = (
        service[1].settings["data_dir"].glob(f"files/*/{job_id}.*.{part}")
        for part in ("arcs", "arc_times")
    )
    assert np.fromfile(arcs, "<i4").tolist() == [0, 1, 1, 0, 1, 2]
    assert np.fromfile(times, "<f8").tolist() == [5, 3, 4]


def test_a_symmetric_matrix_that_is_called_directed_has_no_repeats_there_either(client):
    matrix = networkx.to_numpy_array(networkx.karate_club_graph())
    local, served = (home.analyse(matrix, directed=True).input for home in (linkspace, client))
    assert (served.directed, served.repeats_dropped) == (True, local.repeats_dropped) == (True, 0)
