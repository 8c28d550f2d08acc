import json

from prometheus_client.parser import text_string_to_metric_families

LOCAL = {"kind": "local", "a": 0.25}


def test_an_etag_makes_polling_cheap_and_a_long_poll_wakes_on_change(api):
    here = f"/v1/jobs/{api.submit({'model': LOCAL, 'nodes': 1e7, 'replicas': 500})}"
    tag = api.get(here).headers["etag"]
    changed = api.get(here, headers={"If-None-Match": tag, "Prefer": "wait=60"})
    api.post(f"{here}/cancel")
    assert changed.json()["status"] == "running"
    assert changed.headers["etag"] != tag
    same = api.get(here, headers={"If-None-Match": api.get(here).headers["etag"]})
    assert (same.status_code, same.content) == (304, b"")


def test_events_follow_a_job_to_its_end_and_logs_name_it(service):
    api, process = service
    job_id = api.submit({"model": LOCAL, "nodes": 1e6, "replicas": 40})
    with api.stream("GET", f"/v1/jobs/{job_id}/events") as stream:
        assert stream.headers["content-type"].startswith("text/event-stream")
        jobs = [json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:")]
    progress = [job["progress"] for job in jobs]
    assert progress == sorted(progress)
    assert len(set(progress)) > 3
    assert jobs[-1] == api.job(job_id)
    assert f"job={job_id} simulation accepted" in process.output
    assert api.get("/v1/jobs/00/events").status_code == 404


def test_metrics_count_jobs(api):
    series = 'jobs_ended_total{kind="simulation",status="succeeded"}'
    before = api.metric(series)
    api.run({"model": LOCAL, "nodes": 100})
    assert api.metric(series) > before
    families = {f.name: f for f in text_string_to_metric_families(api.get("/metrics").text)}
    assert families["linkspace_workers"].samples[0].value == 2 + 1  # One is for small jobs.
