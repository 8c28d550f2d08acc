import shutil
import signal
import subprocess
from functools import partial

import pytest

from tests.support.processes import LINKSPACE, Api, Process, environment, is_running, serving, until

SMALL = {"model": {"kind": "random"}, "nodes": 1000}


def refusal(*arguments, **settings):
    """The one line with which a command gives up."""
    done = subprocess.run(
        [*LINKSPACE, *arguments], env=environment(**settings), capture_output=True, timeout=60
    )
    assert done.returncode == 1
    [line] = (done.stdout + done.stderr).decode().splitlines()
    return line


def test_ctrl_c_leaves_no_process_and_keeps_the_results(tmp_path):
    folder = tmp_path / ("a long and awkward name, 100% #1 " * 4)
    with serving(1, data_dir=folder) as (api, process):
        job_id = api.submit(SMALL)
        result = api.result(job_id)
        children = set(process.children()) - set(process.children("compile"))
        assert len(children) == 4
        assert process.stop(signal.SIGINT) == 0
        assert not any(map(is_running, children))
        assert "Traceback" not in process.output
    with serving(0, data_dir=folder, worker_memory="1GiB") as (api, _):
        assert api.result(job_id) == result
        assert api.get("/readyz").json()["code"] == "no_workers"
        [error] = api.post("/v1/simulations", json=SMALL | {"nodes": 1e9}).json()["errors"]
        assert error["pointer"] == "/nodes"
        assert "limit is 1.0GiB (LINKSPACE_WORKER_MEMORY); got 1000000000" in error["detail"]


def test_compiling_does_not_count_against_a_job_and_ends_with_the_service(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with serving(1, worker_memory="20MB", max_run_seconds=2) as (api, process):
        assert api.run(SMALL)["summary"]["nodes"] == 1000
        [compiler] = until(lambda: process.children("compile"))
        until(lambda: compiler.nice() == 19)
    until(lambda: not is_running(compiler), 10)


def test_a_taken_port_or_folder_gets_one_line(service, tmp_path):
    api, process = service
    port = api.base_url.port
    assert f"Port {port} on 127.0.0.1 is taken" in refusal("serve", port=port, data_dir=tmp_path)
    taken = process.settings["data_dir"]
    assert f"using the data folder {taken}" in refusal("serve", port=0, data_dir=taken)
    assert api.get("/readyz").is_success


@pytest.mark.parametrize(
    ("role", "settings", "words"),
    [
        ("api", {}, "Set LINKSPACE_REDIS_URL"),
        ("serve", {"host": "0.0.0.0"}, "needs keys"),
        ("serve", {"write_keys": "short"}, "16 or more"),
        ("worker", {"redis_url": "redis://127.0.0.1:1?colour=red"}, "colour"),
        ("api", {"files_url": "ftp://x"}, "LINKSPACE_FILES_URL"),
        ("api", {"root_path": '/a"b'}, "LINKSPACE_ROOT_PATH"),
        ("serve", {"workers": "many"}, "LINKSPACE_WORKERS"),
    ],
)
def test_a_bad_setting_gets_one_line(role, settings, words):
    assert words in refusal(role, **settings)


def test_a_short_job_overtakes_long_units_on_every_core(api):
    long = {"model": {"kind": "local", "a": 0.25}, "closure": "lineage", "cutoff": 50_000}
    jobs = [api.submit(long, "link-space") for _ in range(2)]
    try:
        until(lambda: {api.job(job_id)["status"] for job_id in jobs} == {"running"})
        assert api.run(SMALL)
        assert {api.job(job_id)["status"] for job_id in jobs} == {"running"}
    finally:
        for job_id in jobs:
            api.delete(f"/v1/jobs/{job_id}")


def test_deleting_jobs_makes_room_on_a_full_disk(tmp_path):
    """The disk is a small tmpfs that only this service sees."""
    mounted = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*mounted, "true"]).returncode:
        pytest.skip("this system does not allow a private mount")
    (disk := tmp_path / "disk").mkdir()
    command = [*mounted, f'mount -t tmpfs -o size=80m none {disk} && exec "$@"', "-", *LINKSPACE]
    settings = {"data_dir": disk, "port": 0, "min_free_bytes": "30MB"}
    process = Process([*command, "serve", "--workers", "0"], tmp_path / "log", **settings)
    try:
        with Api(process.url()) as api:
            until(lambda: api.get("/v1/jobs").is_success)
            send = partial(api.post, "/v1/networks", content=bytes(8 << 20))
            replies = [send().json() for _ in range(8)]
            assert replies[-1]["code"] == "disk_full"
            assert all(
                api.delete(job["links"]["self"]).is_success for job in replies if "id" in job
            )
            assert send().status_code == 202
    finally:
        process.stop()
