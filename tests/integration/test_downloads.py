"""HEAD, conditions and ranges, wherever the files lie, and clients that resume a download."""

import gzip
import json
import shutil
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from linkspace_service import Client, ServiceError
from linkspace_worker.files.store import FileLostError, FileStore
from tests.integration.test_recovery import LOCAL, SMALL
from tests.support.homes import mock_s3
from tests.support.preloaded import Preloaded
from tests.support.processes import LINKSPACE, Api, scratch_folder, until
from tests.support.redis_server import RedisServer

LARGE = {"model": LOCAL, "nodes": 200_000, "keep_network": True, "matrix_size": 400, "seed": 1}
PLAIN, ZIPPED = {"Accept-Encoding": "identity"}, {"Accept-Encoding": "gzip"}
DOWNLOADS = {
    "zipped": ("/v1/jobs/{id}/result", ZIPPED),
    "plain": ("/v1/jobs/{id}/result", PLAIN),
    "long table": ("/v1/jobs/{id}/tables/link_space.csv", PLAIN),
    "short table": ("/v1/jobs/{id}/tables/degree_distribution.csv", PLAIN),
    "edges": ("/v1/jobs/{id}/network.edges", PLAIN),
    "graphml": ("/v1/jobs/{id}/network.graphml", PLAIN),
    "figure": ("/v1/plots/degree_distribution.json?job={id}", PLAIN),
    "image": ("/v1/plots/degree_distribution.svg?job={id}", PLAIN),
}


@pytest.fixture(scope="module")
def _sites():
    """For each place for files, an API with a large job, a small one and no worker left."""
    with ExitStack() as stack:
        made = {}

        def site(home):
            if home in made:
                return made[home]
            folder = stack.enter_context(scratch_folder())
            redis = RedisServer(folder)
            stack.callback(redis.close)
            settings = {"redis_url": redis.address, "port": 0}
            if home != "redis":
                s3 = home == "s3" and stack.enter_context(mock_s3(folder)).url
                settings["files_url"] = s3 or folder / "files"
            process = Preloaded([*LINKSPACE, "api"], folder / "api.log", **settings)
            stack.callback(process.stop)
            api = stack.enter_context(Api(process.url()))
            worker = Preloaded([*LINKSPACE, "worker"], folder / "worker.log", **settings)
            try:
                api.wait_for_workers()
                job, small = (api.ended(api.submit(each)) for each in (LARGE, SMALL))
            finally:
                worker.stop()
            assert job["status"] == "succeeded"
            made[home] = SimpleNamespace(
                api=api, id=job["id"], small=small["id"], redis=redis, folder=folder
            )
            return made[home]

        yield site


@pytest.fixture
def site(_sites, request):
    return _sites(getattr(request, "param", "folder"))


def fetch(site, name, headers=(), method="GET"):
    """A reply whose `body` is as it was sent."""
    path, usual = DOWNLOADS[name]
    with site.api.stream(method, path.format(id=site.id), headers=usual | dict(headers)) as reply:
        reply.body = b"".join(reply.iter_raw())
    return reply


def lasting(reply):
    return {k: v for k, v in reply.headers.items() if k not in ("date", "transfer-encoding")}


def test_head_gives_the_headers_of_get_on_every_route(site):
    api = site.api
    paths = [path for path, has in api.get("/openapi.json").json()["paths"].items() if "get" in has]
    assert len(paths) > 10
    for path in [*paths, "/", "/docs", "/openapi.json", "/dashboard/api.js", "/v1/jobs/00"]:
        format = "edges" if "network" in path else "png"
        job_id = site.small if "report" in path else site.id
        url = path.format(id=job_id, name="degree_distribution", format=format)
        query = {"job": site.id} if "plots" in path else None
        head, get = api.head(url, params=query), api.get(url, params=query)
        assert get.status_code == {"/readyz": 503, "/v1/jobs/00": 404}.get(path, 200), path
        if path == "/metrics":
            del head.headers["content-length"], get.headers["content-length"]
        assert (head.status_code, lasting(head)) == (get.status_code, lasting(get)), path


def test_head_on_the_events_of_an_unfinished_job_ends_with_no_body(site):
    job_id, url = site.api.submit(SMALL), site.api.base_url
    with socket.create_connection((url.host, url.port), timeout=20) as link:
        link.sendall(
            f"HEAD /v1/jobs/{job_id}/events HTTP/1.1\r\nHost: localhost\r\n"
            "Connection: close\r\n\r\n".encode()
        )
        headers, _, body = link.makefile("rb").read().partition(b"\r\n\r\n")
    assert (headers.split()[1], body) == (b"200", b"")
    assert b"text/event-stream" in headers


@pytest.mark.parametrize("site", ["redis"], indirect=True)
def test_head_and_a_304_read_only_the_end_of_a_file(site):
    def sent():
        return site.redis.client.info("stats")["total_net_output_bytes"]

    for method, headers, status in [("HEAD", {}, 200), ("GET", {"If-None-Match": "*"}, 304)]:
        before = sent()
        assert fetch(site, "graphml", headers, method).status_code == status
        # The next request on a connection waits for all the work of the one before.
        site.api.get("/healthz")
        assert sent() - before < 400_000 < 8 * LARGE["nodes"]


@pytest.mark.parametrize(
    ("path", "allowed"),
    [
        ("/healthz", "GET, HEAD"),
        ("/v1/jobs/00", "DELETE, GET, HEAD"),
        ("/v1/jobs/00/cancel", "POST"),
        ("/dashboard/api.js", "GET, HEAD"),
        ("/openapi.json", "GET, HEAD"),
    ],
)
def test_a_405_names_every_method_of_the_path(site, path, allowed):
    reply = site.api.put(path)
    assert (reply.status_code, reply.json()["code"]) == (405, "method_not_allowed")
    assert reply.headers["allow"] == allowed


def test_each_form_has_its_own_strong_etag_which_another_api_shares(site):
    tags = {name: fetch(site, name, method="HEAD").headers["etag"] for name in DOWNLOADS}
    assert len(set(tags.values())) == len(DOWNLOADS)
    assert all(tag.startswith('"') for tag in tags.values())
    settings = {"redis_url": site.redis.address, "port": 0}
    process = Preloaded([*LINKSPACE, "api"], site.folder / "other.log", **settings)
    try:
        with Api(process.url()) as api:
            other = SimpleNamespace(api=api, id=site.id)
            until(lambda: fetch(other, "plain", method="HEAD").is_success)
            assert {name: fetch(other, name).headers["etag"] for name in DOWNLOADS} == tags
    finally:
        process.stop()


@pytest.mark.parametrize(
    ("site", "name"),
    [("folder", name) for name in DOWNLOADS]
    + [(home, name) for home in ("redis", "s3") for name in ("zipped", "plain", "edges")],
    indirect=["site"],
)
def test_a_range_is_that_part_of_the_whole(site, name):
    whole = fetch(site, name)
    size, third = len(whole.body), len(whole.body) // 3
    assert whole.headers["accept-ranges"] == "bytes"
    assert lasting(fetch(site, name, method="HEAD")) == lasting(whole)
    for asked, start, stop in [
        ("0-0", 0, 1),
        (f"{third}-{2 * third}", third, 2 * third + 1),
        (f"{2 * third}-", 2 * third, size),
        ("-7", size - 7, size),
    ]:
        part = fetch(site, name, {"Range": f"bytes={asked}"})
        assert (part.status_code, part.body) == (206, whole.body[start:stop])
        assert lasting(part) == lasting(whole) | {
            "content-range": f"bytes {start}-{stop - 1}/{size}",
            "content-length": str(stop - start),
        }
    past = fetch(site, name, {"Range": f"bytes={size}-"})
    assert (past.status_code, past.headers["content-range"]) == (416, f"bytes */{size}")
    assert json.loads(past.body)["code"] == "range_not_satisfiable"


@pytest.mark.parametrize("name", ["zipped", "plain", "short table", "figure"])
def test_conditions_and_odd_ranges_are_judged_in_the_order_of_the_rfc(site, name):
    whole = fetch(site, name)
    tag, some, date = whole.headers["etag"], {"Range": "bytes=1-"}, "Sat, 01 Jan 2000 00:00:00 GMT"
    for headers, status, body in [
        ({"If-Match": f'"other", {tag}'}, 200, whole.body),
        ({"If-Match": "*", **some}, 206, whole.body[1:]),
        ({"If-Match": f"W/{tag}"}, 412, None),
        ({"If-Match": '"other"', "If-None-Match": tag, "Range": "bytes=-0"}, 412, None),
        ({"If-None-Match": f'"other", W/{tag}'}, 304, b""),
        ({"If-None-Match": "*", "If-Match": tag, "Range": "bytes=-0"}, 304, b""),
        ({"If-None-Match": '"other"', "If-Unmodified-Since": date}, 200, whole.body),
        ({"If-Range": tag, **some}, 206, whole.body[1:]),
        *[({"If-Range": old, **some}, 200, whole.body) for old in ('"other"', f"W/{tag}", date)],
        ({"If-Range": '"other"', "Range": "bytes=-0"}, 200, whole.body),
        ({"Range": "bytes=-0"}, 416, None),
        ({"Range": f"bytes={10**30}-"}, 416, None),
        ({"Range": f"BYTES=1-{10**30}"}, 206, whole.body[1:]),
        ({"Range": f"bytes=-{10**30}"}, 206, whole.body),
        *[
            ({"Range": odd}, 200, whole.body)
            for odd in ("bytes=0-1,5-6", "bytes=5-1", "bytes=-", "rows=0-1", "bytes=-" + "9" * 5000)
        ],
    ]:
        reply = fetch(site, name, headers)
        assert (reply.status_code, reply.headers["etag"]) == (status, tag), headers
        assert body in (None, reply.body), headers
        assert ("Accept-Encoding" in reply.headers.get("vary", "")) == (name in ("zipped", "plain"))
    assert lasting(fetch(site, name, some, "HEAD")) == lasting(whole)


def test_a_job_honours_if_match(site):
    path = f"/v1/jobs/{site.id}"
    assert site.api.get(path, headers={"If-Match": site.api.head(path).headers["etag"]}).is_success
    assert site.api.get(path, headers={"If-Match": '"x"'}).json()["code"] == "precondition_failed"


def test_a_range_counts_the_bytes_of_the_form_that_the_client_holds(site):
    plain, zipped = fetch(site, "plain"), fetch(site, "zipped")
    assert gzip.decompress(zipped.body) == plain.body
    for headers, held in [
        ({}, plain),
        ({"If-Range": plain.headers["etag"]}, plain),
        ({"If-Range": zipped.headers["etag"]}, zipped),
        ({"If-Match": zipped.headers["etag"]}, zipped),
        ({"Accept-Encoding": "gzip, deflate, identity;q=0"}, zipped),
    ]:
        asking = {"Accept-Encoding": "gzip, deflate", "Range": "bytes=100-", **headers}
        assert fetch(site, "plain", asking).body == held.body[100:], headers


@pytest.mark.parametrize(("name", "part"), [("zipped", "result"), ("edges", "edges")])
def test_a_file_cut_short_is_named_before_any_condition(site, name, part):
    [file] = site.folder.glob(f"files/*/{site.id}.*.{part}")
    kept = file.read_bytes()
    file.write_bytes(kept[:-1])
    try:
        assert fetch(site, name, method="HEAD").status_code == 410
        assert fetch(site, name, {"If-None-Match": "*"}).status_code == 410
    finally:
        file.write_bytes(kept)


def test_a_file_in_redis_is_read_from_within_uneven_pieces(redis):
    files, data = FileStore(redis.client), bytes(range(251)) * 3000
    file = files.write("redis/uneven", [data[:10], data[10:600_000], data[600_000:]])
    for offset in (0, 9, 10, 11, 262_153, 262_154, 599_999, len(data) - 1):
        assert b"".join(files.read(file, offset)) == data[offset:]
    with pytest.raises(FileLostError):
        list(files.read(file._replace(size=len(data) + 9), len(data) + 1))


def test_a_page_from_another_origin_may_ask_for_a_range(start):
    api, origin = start("api", cors_origins="https://lab.example"), "https://lab.example"
    asking = {
        "Origin": origin,
        "Access-Control-Request-Method": "HEAD",
        "Access-Control-Request-Headers": "range, if-range, if-match",
    }
    assert api.options("/v1/jobs/00/result", headers=asking).status_code == 200
    shown = api.get("/healthz", headers={"Origin": origin}).headers["access-control-expose-headers"]
    assert "Content-Range" in shown


@contextmanager
def breaking_proxy(api, most, alter=lambda headers, count: None):
    """Each download breaks off after `most` bytes. Gives its URL, and the replies' statuses."""
    statuses = []

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_GET(self):
            headers = {"Accept-Encoding": "identity", **self.headers}
            alter(headers, len(statuses))
            with api.stream("GET", self.path, headers=headers) as reply:
                body = b"".join(reply.iter_raw())
            if "accept-ranges" in reply.headers:
                statuses.append(reply.status_code)
            self.send_response_only(reply.status_code)
            for name, value in {**reply.headers, "connection": "close"}.items():
                self.send_header(name, value)
            self.end_headers()
            sent = body[:most]
            if "transfer-encoding" in reply.headers:
                sent = b"%x\r\n%b\r\n" % (len(sent), sent) + b"0\r\n\r\n" * (len(body) < most)
            self.wfile.write(sent)
            self.close_connection = True

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", statuses
        finally:
            server.shutdown()


@pytest.mark.skipif(not shutil.which("curl"), reason="It needs curl.")
@pytest.mark.parametrize(
    ("name", "flags", "sent"),
    [
        ("plain", [], "plain"),
        ("plain", ["--compressed"], "zipped"),
        ("zipped", ["-H", "Accept-Encoding: gzip"], "zipped"),
        ("edges", ["--compressed"], "edges"),
    ],
)
def test_curl_resumes(site, tmp_path, name, flags, sent):
    whole, file = fetch(site, name).body, tmp_path / "file"

    def curl(url):
        url += DOWNLOADS[name][0].format(id=site.id)
        command = ["curl", "-q", "-s", "--noproxy", "*", "-C", "-", "-o", file, *flags, url]
        return subprocess.run(command, timeout=60).returncode

    with breaking_proxy(site.api, len(fetch(site, sent).body) // 2) as (url, _):
        assert curl(url) != 0
    assert 0 < file.stat().st_size < len(whole)
    for _ in ("resumed", "complete already"):
        assert curl(str(site.api.base_url).rstrip("/")) == 0
        assert file.read_bytes() == whole


def test_the_client_resumes_a_result_for_as_long_as_it_gets_further(site):
    zipped = fetch(site, "zipped").body
    with (
        breaking_proxy(site.api, len(zipped) // 8 + 9) as (url, statuses),
        Client(url, patience=0.3) as client,
    ):
        result = client.result(site.id)
    assert result.summary.links == json.loads(gzip.decompress(zipped))["summary"]["links"]
    assert statuses == [200, *[206] * 7]


def changed(headers, count):
    if count == 1:
        headers["If-Range"] = '"before an upgrade"'


def misplaced(headers, count):
    if count == 1:
        headers["Range"] = "bytes=5-"


@pytest.mark.parametrize(
    ("share", "alter", "expected"),
    [
        (0.6, lambda *_: None, [200, 206]),
        (1, lambda *_: None, [200, 206]),
        (0.6, changed, [200, 200, 206]),
        (0.6, misplaced, [200, 206, 200, 206]),
    ],
    ids=["midway", "after the last byte", "changed", "misplaced"],
)
def test_the_client_joins_only_parts_that_belong_together(site, share, alter, expected):
    whole = fetch(site, "edges").body
    with (
        breaking_proxy(site.api, int(share * len(whole)), alter) as (url, statuses),
        Client(url, patience=20) as client,
    ):
        assert client.download(f"/v1/jobs/{site.id}/network.edges") == whole
    assert statuses == expected


def test_the_client_gives_up_on_a_download_that_gets_no_further(site):
    asked = []
    with (
        breaking_proxy(site.api, 1000, lambda h, _: asked.append(h.pop("Range", ""))) as (url, _),
        Client(url, patience=1) as client,
        pytest.raises(ServiceError, match="No service answers"),
    ):
        client.download(f"/v1/jobs/{site.id}/result")
    assert set(asked) == {"", "bytes=999-"}
