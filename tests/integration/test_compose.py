"""The compose file's own commands, as separate processes that share only Redis and the files."""

import json
import re
import secrets
from contextlib import ExitStack
from pathlib import Path

import yaml

from linkspace_worker.settings import WorkerSettings
from tests.support.processes import LINKSPACE, Api, Process
from tests.support.redis_server import RedisServer

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
KEY = secrets.token_hex(24)


def test_only_the_api_is_published_and_only_on_loopback():
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    assert SERVICES["redis"]["volumes"] == ["jobs:/data"]
    assert re.search(r"^USER (?!root|0)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)


def test_workers_get_their_limits_and_volumes_and_everything_has_a_health_check():
    settings = {f"LINKSPACE_{name.upper()}" for name in WorkerSettings.model_fields}
    for name in ("worker", "quick-worker"):
        assert settings - set(SERVICES[name]["environment"]) == {"LINKSPACE_STORE_DISK"}
        assert [volume.split(":")[0] for volume in SERVICES[name]["volumes"]] == [
            "files",
            "kernels",
        ]
    assert all("test" in service["healthcheck"] for service in SERVICES.values())


def test_its_commands_run_a_job(tmp_path):
    entrypoint = re.search(r"^ENTRYPOINT (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    assert json.loads(entrypoint[1]) == ["linkspace"]
    with ExitStack() as stack:
        redis = RedisServer(tmp_path, SERVICES["redis"]["command"][1:])
        stack.callback(redis.close)
        assert redis.client.config_get("appendfsync") == {"appendfsync": "always"}

        def as_outside_docker(value):
            """Supply what Docker would: the network, the volume, and the key from .env."""
            value = re.sub(r"\$\{\w+:([?-]).*\}", lambda m: KEY if m[1] == "?" else "", value)
            value = value.replace("redis:6379", f"127.0.0.1:{redis.port}")
            return re.sub("^/store|^(?=/files)", str(tmp_path), value)

        def start(name, copy):
            settings = {
                variable.removeprefix("LINKSPACE_"): as_outside_docker(value)
                for variable, value in SERVICES[name]["environment"].items()
            }
            command = SERVICES[name]["command"]
            (tmp_path / copy).mkdir()
            process = Process([*LINKSPACE, *command], tmp_path / copy / "log", port=0, **settings)
            stack.callback(process.stop)
            return process

        start("worker", "first")
        start("quick-worker", "second")
        api = stack.enter_context(Api(start("api", "api").url()))
        api.wait_for_workers(2)
        assert api.get("/v1/jobs").status_code == 401
        api.headers["Authorization"] = f"Bearer {KEY}"
        result = api.run({"model": {"kind": "random"}, "nodes": 1e5, "replicas": 100})
        assert round(result["degree_distribution"]["fraction"][0], 2) == 0.5
