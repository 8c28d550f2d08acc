"""Places for a test's files: a folder, or a bucket on a mock S3 server of its own."""

import os
import re
import sys
from contextlib import contextmanager
from unittest.mock import patch

import httpx

from tests.support.processes import Process, until
from tests.support.redis_server import free_port


class FolderHome:
    def __init__(self, path):
        self.url = path

    def names(self):
        return sorted(str(path.relative_to(self.url)) for path in self.url.glob("*/*"))

    def put(self, name, content):
        (self.url / name).parent.mkdir(parents=True, exist_ok=True)
        (self.url / name).write_bytes(content)


class BucketHome:
    url = "s3://lab/linkspace"

    def __init__(self, server, http):
        self.server, self.http = server, http

    def names(self):
        return re.findall("<Key>linkspace/(.*?)</Key>", self.http.get("/lab").text)

    def put(self, name, content):
        self.http.put(f"/lab/linkspace/{name}", content=content).raise_for_status()

    def empty(self):
        self.http.post("/moto-api/reset").raise_for_status()
        self.http.put("/lab").raise_for_status()


@contextmanager
def mock_s3(folder, host="127.0.0.1"):
    """Child processes get its address and keys."""
    port = free_port()
    endpoint = f"http://{host}:{port}"
    command = [sys.executable, "-m", "moto.server", "-H", host, "-p", str(port)]
    variables = {
        **dict.fromkeys(("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"), "testing"),
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ALLOW_HTTP": "true",
        "AWS_REGION": "us-east-1",
        **dict.fromkeys(("NO_PROXY", "no_proxy"), host),
    }
    server = Process(command, folder / "s3.log")
    try:
        with (
            httpx.Client(base_url=endpoint, trust_env=False) as http,
            patch.dict(os.environ, variables),
        ):
            until(lambda: http.put("/lab").is_success)
            yield BucketHome(server, http)
    finally:
        server.stop()
