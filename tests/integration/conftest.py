from contextlib import ExitStack, closing
from dataclasses import dataclass

import pytest

from tests.support.homes import FolderHome, mock_s3
from tests.support.preloaded import Preloaded
from tests.support.processes import LINKSPACE, Api, Process, scratch_folder
from tests.support.redis_server import RedisServer
from tests.support.slow_link import SlowLink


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
            process = Preloaded([*LINKSPACE, role], log, redis_url=redis.address, **settings)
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


@pytest.fixture
def start(redis):
    """Starts an API or a worker on this test's own server, and ends it afterwards."""
    with ExitStack() as stack:

        def start(role, *flags, **settings):
            log = stack.enter_context(scratch_folder()) / "log"
            settings = {"redis_url": redis.address, "port": 0, "log_level": "debug", **settings}
            process = Preloaded([*LINKSPACE, role, *flags], log, **settings)
            stack.callback(process.stop)
            if role == "worker":
                return process
            api = stack.enter_context(Api(process.url()))
            api.process = process
            return api

        yield start


@pytest.fixture(scope="module")
def _bucket(tmp_path_factory):
    with mock_s3(tmp_path_factory.mktemp("s3")) as bucket:
        yield bucket


@pytest.fixture(params=["folder", "s3"])
def home(request, tmp_path):
    """A place for files, with its `url`."""
    if request.param == "folder":
        return FolderHome(tmp_path / "files")
    bucket = request.getfixturevalue("_bucket")
    bucket.empty()
    return bucket


@pytest.fixture
def slow_link(redis):
    """A way to this test's server, at 100 Mbit/s unless the test changes that."""
    with closing(SlowLink(redis.port, 1e8)) as link:
        link.address = f"redis://127.0.0.1:{link.port}/0"
        yield link
