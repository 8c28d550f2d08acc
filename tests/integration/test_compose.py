"""The compose file's own commands, as separate processes that share only Redis."""

import json
import re
from contextlib import ExitStack
from pathlib import Path

import yaml

from tests.support.processes import LINKSPACE, Api, Process
from tests.support.redis_server import RedisServer

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    assert SERVICES["redis"]["volumes"] == ["jobs:/data"]
    assert re.search(r"^USER (?!root|0)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_its_commands_run_a_job(tmp_path):
    entrypoint = re.search(r"^ENTRYPOINT (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert json.loads(entrypoint[1]) == ["linkspace"]
    with ExitStack() as stack:
        redis = RedisServer(tmp_path, SERVICES["redis"]["command"][1:])
        stack.callback(redis.close)
        assert redis.client.config_get("appendfsync") == {"appendfsync": "always"}

        def start(name, copy):
            # Only what the container network would supply is replaced: addresses and ports.
            settings = {
                variable.removeprefix("LINKSPACE_"): value.replace(
                    "redis:6379", f"127.0.0.1:{redis.port}"
                )
                for variable, value in SERVICES[name]["environment"].items()
            }
            command = [word.replace("0.0.0.0", "127.0.0.1") for word in SERVICES[name]["command"]]
            (tmp_path / copy).mkdir()
            process = Process([*LINKSPACE, *command], tmp_path / copy / "log", port=0, **settings)
            stack.callback(process.stop)
            return process

        start("worker", "first")
        start("worker", "second")
        api = stack.enter_context(Api(start("api", "api").url()))
        api.wait_for_workers(2)
        result = api.run({"model": {"kind": "random"}, "nodes": 1e5, "replicas": 100})
        assert round(result["degree_distribution"]["fraction"][0], 2) == 0.5
