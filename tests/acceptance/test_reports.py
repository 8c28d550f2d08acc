"""From a file to a report, with a service or without, and the commands that manage jobs."""

import hashlib
import io
import json
import re
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import linkspace
from linkspace import Local
from tests.acceptance.test_histories import TIMED
from tests.support.preloaded import run_command
from tests.support.processes import until
from tests.support.redis_server import free_port


@pytest.fixture
def run(tmp_path):
    (tmp_path / "emails.csv").write_bytes(TIMED)

    def run(*arguments, default=None, status=0):
        # The real default address may hold a developer's own service.
        default = str(default or f"http://127.0.0.1:{free_port()}").rstrip("/")
        return run_command(*arguments, cwd=tmp_path, default_url=default, status=status)

    return run


def times_aside(files):
    return files | {"result.json": re.sub(rb'"seconds":[\d.e+-]+', b"", files["result.json"])}


def in_folder(folder):
    return times_aside({file.name: file.read_bytes() for file in folder.iterdir()})


def of_job(api, job_id):
    reply = api.get(f"/v1/jobs/{job_id}/report.zip").raise_for_status()
    with zipfile.ZipFile(io.BytesIO(reply.content)) as archive:
        return times_aside({name: archive.read(name) for name in archive.namelist()})


def test_the_library_the_command_and_the_service_give_the_same_report(api, run, tmp_path):
    alone = run("history", "emails.csv", "--output", "alone")
    assert alone.stderr.startswith("Running in this process, since no service is running at")
    assert "The seed is 0." in alone.stdout
    served = run("history", "emails.csv", "--output", "served", default=api.base_url)
    assert served.stderr.startswith("Running on the service at")
    result = linkspace.history(tmp_path / "emails.csv")
    expected = in_folder(result.save(tmp_path / "library"))
    assert hashlib.sha256(TIMED).hexdigest().encode() in expected["methods.md"]
    upload = api.post("/v1/networks", files={"file": ("emails.csv", TIMED)}).json()["id"]
    job = api.ended(api.submit({"network": upload}, "histories"))
    for files in (*(in_folder(tmp_path / n) for n in ("alone", "served")), of_job(api, job["id"])):
        assert [name for name in expected | files if files.get(name) != expected.get(name)] == []
    assert linkspace.load(tmp_path / "served") == result


@pytest.mark.parametrize(
    "command",
    [
        "simulate --replicas 3 --seed 1 --start emails.csv --nodes 800",
        "sweep --values 0.1,0.3 --nodes 300 --replicas 3 --seed 1",
        "solve --cutoff 100 --matrix-size 5 --label mine",
        "critical-point --method kernel_match --seed 1",
        "analyse emails.csv --clustering --directed",
        "fit emails.csv --replicas 20 --seed 1",
        "null-model emails.csv --replicas 20 --seed 1",
    ],
    ids=lambda command: command.split()[0],
)
def test_every_command_gives_the_same_document_with_no_service(api, run, command):
    places = [(), ("--url", api.base_url)]
    alone, served = (json.loads(run(*command.split(), "--json", *at).stdout) for at in places)
    for document in (alone, served):
        del document["provenance"]["seconds"]
    assert alone == served


def test_another_program_at_the_default_address_is_sent_no_file(run):
    asked = []

    class Other(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_request(self, *_):
            asked.append(self.requestline)

    with HTTPServer(("127.0.0.1", 0), Other) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            done = run("analyse", "emails.csv", default=f"http://127.0.0.1:{server.server_port}")
        finally:
            server.shutdown()
    assert "is not a linkspace service" in done.stderr
    assert asked == ["GET /healthz HTTP/1.1"]


def test_a_folder_that_is_in_use_is_refused_before_any_work(run, tmp_path):
    (tmp_path / "methods.md").write_text("mine")
    done = run("history", "emails.csv", "--output", ".", status=1)
    assert "would overwrite methods.md" in done.stderr
    assert "Running" not in done.stderr
    assert (tmp_path / "methods.md").read_text() == "mine"


def test_jobs_are_listed_shown_canceled_and_fetched(api, tmp_path):
    def jobs(*arguments, status=0):
        url = str(api.base_url)
        done = run_command("jobs", *arguments, cwd=tmp_path, url=url, status=status)
        return done.stderr if status else done.stdout

    request = {"model": {"kind": "local", "a": 0.5}, "seed": 7, "label": "listed"}
    short = api.ended(api.submit(request | {"nodes": 100}))["id"]
    long = api.submit(request | {"nodes": 1e7, "replicas": 500})
    assert [row.split()[0] for row in jobs("--label", "listed").splitlines()] == ["id", long, short]
    assert "canceled" in jobs("cancel", long)
    until(lambda: api.job(long)["status"] == "canceled")
    assert "has no result" in jobs("fetch", long, status=1)
    assert "The seed is 7." in jobs("show", short)
    jobs("fetch", short, "--output", "fetched")
    assert linkspace.load(tmp_path / "fetched") == linkspace.simulate(Local(0.5), 100, seed=7)
