from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from tests.support.processes import LINKSPACE, Api, Process, scratch_folder
from tests.support.redis_server import RedisServer


@dataclass
class Cluster:
    """An API and two workers that share nothing but a Redis server."""

    api: Api
    redis: RedisServer
    workers: list[Process]

    def revive(self):
        for worker in self.workers:
            if worker.popen.poll() is not None:
                worker.start()


@pytest.fixture(scope="session")
def _cluster():
    with ExitStack() as stack:
        redis = RedisServer(stack.enter_context(scratch_folder()))
        stack.callback(redis.close)

        def start(role, **settings):
            log = stack.enter_context(scratch_folder()) / "log"
            process = Process([*LINKSPACE, role], log, redis_url=redis.address, **settings)
            stack.callback(process.stop)
            return process

        settings = {"lease_seconds": 2, "log_level": "debug", "worker_memory": "1500MB"}
        workers = [start("worker", **settings) for _ in range(2)]
        api = stack.enter_context(Api(start("api", port=0, worker_memory="100GB").url()))
        api.wait_for_workers(2)
        yield Cluster(api, redis, workers)


@pytest.fixture
def cluster(_cluster):
    yield _cluster
    for status in ("queued", "running"):
        for job in _cluster.api.get("/v1/jobs", params={"status": status}).json()["jobs"]:
            _cluster.api.delete(job["links"]["self"])
    _cluster.revive()


@pytest.fixture
def redis(tmp_path):
    server = RedisServer(tmp_path)
    yield server
    server.close()
