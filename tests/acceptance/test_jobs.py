from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.processes import until

SMALL = {"model": {"kind": "random"}, "nodes": 1000}
ENDLESS = {"model": {"kind": "local", "a": 0.25}, "nodes": 1e7, "replicas": 500}


@pytest.fixture
def endless(api):
    job_id = api.submit(ENDLESS)
    until(lambda: api.job(job_id)["progress"] > 0)
    yield job_id
    api.delete(f"/v1/jobs/{job_id}")


def test_a_submission_says_where_to_poll(api):
    reply = api.post("/v1/simulations", json=SMALL)
    job = reply.json()
    assert (reply.status_code, reply.headers["retry-after"]) == (202, "1")
    assert reply.headers["location"] == job["links"]["self"] == f"/v1/jobs/{job['id']}"
    assert (job["status"], job["started_at"], job["error"]) == ("queued", None, None)
    job = api.ended(job["id"])
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert (job["status"], job["progress"]) == ("succeeded", 1)
    assert "result" not in job


def test_prefer_wait_gives_the_result_or_else_the_job(api):
    done = api.post("/v1/simulations", json=SMALL, headers={"Prefer": "respond-async, wait=30"})
    assert (done.status_code, done.json()["result"]["summary"]["links"]) == (200, 999)
    slow = api.post("/v1/simulations", json=ENDLESS, headers={"Prefer": "wait=0.1"})
    api.delete(slow.headers["location"])
    assert slow.status_code == 202


def test_cancel_ends_a_job_for_good(api, endless):
    here = f"/v1/jobs/{endless}"
    assert api.get(f"{here}/result").json()["code"] == "job_not_finished"
    canceled = api.post(f"{here}/cancel").json()
    assert canceled["status"] == "canceled"
    api.run(SMALL)
    assert api.post(f"{here}/cancel").json() == api.job(endless) == canceled
    assert api.get(f"{here}/result").status_code == 409


def test_cancel_leaves_a_finished_job_alone(api):
    job = api.ended(api.submit(SMALL))
    assert api.post(job["links"]["cancel"]).json() == job


def test_a_deleted_job_is_unknown(api, endless):
    here = f"/v1/jobs/{endless}"
    assert api.delete(here).status_code == 204
    replies = [
        api.get(here),
        api.get(f"{here}/result"),
        api.post(f"{here}/cancel"),
        api.delete(here),
    ]
    assert {(reply.status_code, reply.json()["code"]) for reply in replies} == {
        (404, "job_not_found")
    }


def test_an_id_cannot_name_another_key(api, endless):
    for suffix in ("work", "again", "data"):
        assert api.delete(f"/v1/jobs/{endless}:{suffix}").status_code == 404
    assert api.job(endless)["status"] == "running"


def test_an_idempotency_key_makes_one_job(api):
    def send(body):
        return api.post("/v1/simulations", json=body, headers={"Idempotency-Key": "once"})

    with ThreadPoolExecutor(8) as pool:
        [first] = {reply.json()["id"] for reply in pool.map(send, [SMALL] * 8)}
    clash = send(SMALL | {"nodes": 999})
    assert (clash.status_code, clash.json()["code"]) == (422, "idempotency_key_reused")
    api.delete(f"/v1/jobs/{first}")
    again = send(SMALL | {"seed": None}).json()["id"]
    assert again != first
    assert send(SMALL | {"seed": None}).json()["id"] == again


def test_listing_filters_and_pages_newest_first(api):
    label = '*: "é" <b>\n'
    ids = [api.ended(api.submit(SMALL | {"label": label}))["id"] for _ in range(5)]
    query = {"label": label, "status": "succeeded", "kind": "simulation", "limit": 2}
    pages = [api.get("/v1/jobs", params=query).json()]
    while pages[-1]["next"]:
        pages.append(api.get("/v1/jobs", params=query | {"cursor": pages[-1]["next"]}).json())
    jobs = [job for page in pages for job in page["jobs"]]
    assert [(job["id"], job["label"]) for job in jobs] == [(i, label) for i in reversed(ids)]
    assert len(pages) == 3
    assert api.get("/v1/jobs", params=query | {"status": "queued"}).json()["jobs"] == []
    assert api.get("/v1/jobs?staus=queued").json()["errors"][0]["pointer"] == "/staus"


@pytest.mark.parametrize(
    ("method", "path", "code"),
    [("GET", "/v2", "not_found"), ("PUT", "/v1/simulations", "method_not_allowed")],
)
def test_every_error_is_a_problem(api, method, path, code):
    reply = api.request(method, path)
    assert (reply.headers["content-type"], reply.json()["code"]) == (
        "application/problem+json",
        code,
    )
