import signal
import subprocess

import pytest

from tests.support.processes import LINKSPACE, environment, is_running, serving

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
        children = process.children()
        assert len(children) == 3
        assert process.stop(signal.SIGINT) == 0
        assert not any(map(is_running, children))
        assert "Traceback" not in process.output
    with serving(0, data_dir=folder, worker_memory="1GiB") as (api, _):
        assert api.result(job_id) == result
        assert api.get("/readyz").json()["code"] == "no_workers"
        [error] = api.post("/v1/simulations", json=SMALL | {"nodes": 1e9}).json()["errors"]
        assert error["pointer"] == "/nodes"
        assert "limit is 1.0GiB (LINKSPACE_WORKER_MEMORY); got 1000000000" in error["detail"]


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
        ("serve", {"workers": "many"}, "LINKSPACE_WORKERS"),
    ],
)
def test_a_bad_setting_gets_one_line(role, settings, words):
    assert words in refusal(role, **settings)
