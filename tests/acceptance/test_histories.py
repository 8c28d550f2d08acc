import gzip
import json

import networkx
import numpy as np
import pandas
import pytest

import linkspace
from linkspace import Local
from linkspace_service import Client, RequestError
from tests.support.preloaded import run_command
from tests.support.processes import numbers

LINKS = linkspace.grow(Local(0.3, links_per_node=2), 400, seed=1)
TIMED = "".join(["from,to,time\n", *(f"n{u},n{v},{u // 3}\n" for u, v in LINKS)]).encode()


@pytest.mark.parametrize("time", [None, "rows"])
def test_library_client_and_command_line_agree(api, tmp_path, time):
    (path := tmp_path / "links.csv").write_bytes(TIMED)
    expected = linkspace.history(path, time=time).model_dump(mode="json")
    with Client(str(api.base_url)) as client:
        assert numbers(client.history(path, time=time).model_dump(mode="json")) == expected
    command = ["history", path, "--url", str(api.base_url), "--json"]
    done = run_command(*command, *["--time=rows"] * bool(time))
    assert numbers(json.loads(done.stdout)) == expected


CITATIONS = "".join(f"n{u} n{v}\n" for u, v in LINKS).encode()
YEARS = {f"n{node}": 1950 + node // 8 for node in range(1, 400)}
PAPERS = "".join(["id,year\n", *(f"{node},{year}\n" for node, year in YEARS.items())]).encode()


def test_a_node_table_reaches_the_service_in_every_way(api, tmp_path):
    (links := tmp_path / "links.txt").write_bytes(CITATIONS)
    (papers := tmp_path / "papers.csv").write_bytes(PAPERS)
    expected = linkspace.history(links, node_table=papers, twins=0).model_dump(mode="json")
    assert "1 node has no date" in str(expected["notes"])
    with Client(str(api.base_url)) as client:
        for table in (papers, pandas.DataFrame(YEARS.items(), columns=["id", "year"])):
            found = client.history(links, node_table=table, twins=0)
            assert numbers(found.model_dump(mode="json")) == expected
    command = ["history", links, "--url", str(api.base_url), "--json", "--twins=0"]
    command += ["--node-table", papers, "--node-time=year"]
    done = run_command(*command)
    assert numbers(json.loads(done.stdout)) == expected
    table_first = {"node_table": gzip.compress(PAPERS), "file": CITATIONS}
    upload = api.ended(api.post("/v1/networks", files=table_first).json()["id"])
    assert upload["request"]["packed"]
    assert numbers(api.run({"network": upload["id"], "twins": 0}, "histories")) == expected
    exported = api.get(f"/v1/jobs/{upload['id']}/network.graphml").content
    again = linkspace.history(exported, twins=0).model_dump(mode="json")
    assert again["arrivals"]["choices"] == expected["arrivals"]["choices"]
    listed = api.get(f"/v1/jobs/{upload['id']}/network.edges").text
    assert len(listed.splitlines()) == len(LINKS)


def test_a_graph_keeps_its_dates_and_its_advice_through_the_client(api):
    graph = networkx.DiGraph(line.split() for line in CITATIONS.decode().splitlines())
    networkx.set_node_attributes(graph, {n: year - 1950 for n, year in YEARS.items()}, "wave")
    expected = linkspace.history(graph, node_time="wave", twins=0)
    with Client(str(api.base_url)) as client:
        with pytest.raises(RequestError, match=r"`node_time` \('wave'\)") as refusal:
            client.history(graph)
        assert (refusal.value.status, refusal.value.code) == (422, "no_times")
        assert client.history(graph, node_time="wave", twins=0).arrivals == expected.arrivals
        assert client.analyse(graph, node_time="wave").input.times.undated_nodes == 1


def test_the_command_answers_in_words_first(api, tmp_path):
    (path := tmp_path / "links.csv").write_bytes(TIMED)
    command = ["history", path, "--url", str(api.base_url)]
    printed = run_command(*command).stdout
    printed = " ".join(printed.split())
    assert printed.index("Newcomers' links") < printed.index("first links")


def test_the_result_carries_a_request_that_runs_and_outlives_its_upload(api):
    network = api.ended(api.upload(TIMED))["id"]
    ask = {"json": {"network": network}, "headers": {"Idempotency-Key": network}}
    job_id = api.post("/v1/histories", **ask).json()["id"]
    api.delete(f"/v1/jobs/{network}")
    assert api.post("/v1/histories", **ask).json()["id"] == job_id
    assert api.run(api.result(job_id)["simulation"])["summary"]["links"] == len(LINKS)
    assert api.get(f"/v1/jobs/{job_id}/tables/rules.csv").text.startswith("part,rule,parameter,")
    assert "times as likely" in api.get(f"/v1/plots/history.svg?job={job_id}").text


def test_a_twin_can_be_downloaded_and_the_options_reach_the_job(api):
    options = {"since": 10, "twins": 5, "seed": 3}
    job_id = api.submit({"network": api.upload(TIMED, directed=False), **options}, "histories")
    expected = linkspace.history(TIMED, directed=False, **options).model_dump(mode="json")
    assert numbers(api.result(job_id)) == expected
    rows = [line.split() for line in api.get(f"/v1/jobs/{job_id}/network.edges").text.splitlines()]
    assert [row[:2] for row in rows] == linkspace.twin(
        TIMED, directed=False, since=10, seed=3
    ).tolist()
    assert [int(row[2]) for row in rows] == sorted(LINKS[:, 0] // 3)
    assert "mechanisms twins, overlap" in api.get(f"/v1/plots/twins.svg?job={job_id}").text
    refused = api.post("/v1/histories", json={"network": job_id, "since": "spring"})
    assert refused.json()["errors"][0]["pointer"] == "/since"


def test_a_network_without_a_history_is_refused_at_once(api):
    def refusal(content, **options):
        network = api.ended(api.upload(content, **options))["id"]
        reply = api.post("/v1/histories", json={"network": network})
        return reply.status_code, reply.json()["code"]

    assert refusal(b"a b\nb c\n") == (422, "no_times")
    assert refusal(TIMED, two_mode=True) == (422, "invalid_request")


def test_a_doubt_about_the_rows_reaches_the_history(api):
    names = np.random.default_rng(1).permutation(400)
    content = "".join(f"{u} {v}\n" for u, v in sorted(names[LINKS].tolist())).encode()
    found = api.run({"network": api.ended(api.upload(content, time="rows"))["id"]}, "histories")
    assert found["notes"][0]["code"] == "rows_sorted_by_name"


@pytest.mark.parametrize(
    ("form", "write"),
    [
        ("milliseconds", lambda moment: moment.value // 10**6 + 7),
        ("microseconds", lambda moment: moment.value // 10**3 + 123_457),
        ("YYYYMMDD", lambda moment: int(f"{moment:%Y%m%d}")),
        ("YYYYMMDDHHMM", lambda moment: int(f"{moment:%Y%m%d%H%M}")),
        ("YYYYMMDDHHMMSS", lambda moment: int(f"{moment:%Y%m%d%H%M%S}")),
    ],
)
def test_dates_that_are_numbers_keep_to_the_files_own_numbers(api, form, write):
    start = pandas.Timestamp("1965-01-01" if "Y" in form else "1999-12-01")
    times = [write(start + pandas.Timedelta(seconds=100_003 * int(u))) for u, _ in LINKS]
    frame = pandas.DataFrame({"from": LINKS[:, 0], "to": LINKS[:, 1], "time": times})
    content = frame.to_csv(index=False).encode()
    with Client(str(api.base_url)) as client:
        for given in (content, frame):
            assert client.analyse(given, label=form).input.times.written_as == form
            job = next(iter(client.jobs(label=form)))
            listed = api.get(f"/v1/jobs/{job.id}/network.edges").text.splitlines()
            assert [line.split()[2] for line in listed] == list(map(str, times))
    scored = linkspace.history(content, since=times[200], twins=0).arrivals.choices
    assert scored == sum(time > times[200] for time in times)
