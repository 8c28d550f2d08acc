"""`format-1` is a data folder as a release left it, beside what the API then said of each job."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from jsonschema_rs import validator_for
from redis import Redis

from tests.acceptance.test_serve import refusal
from tests.support.processes import serving

FIXTURE = Path(__file__).parents[1] / "data/format-1"


def holds(now, then):
    """Whether all that was there still is. A later release may add fields."""
    if isinstance(then, dict):
        return all(name in now and holds(now[name], value) for name, value in then.items())
    return now == then


def test_an_old_folder_opens_whole_and_a_newer_one_is_refused(tmp_path):
    shutil.copytree(FIXTURE / "store", tmp_path / "store")
    saved = json.loads((FIXTURE / "jobs.json").read_text())
    with serving(1, data_dir=tmp_path) as (api, _):
        assert len(api.get("/v1/jobs").json()["jobs"]) == len(saved)
        schema = api.get("/openapi.json").json()
        reply = schema["paths"]["/v1/jobs/{id}/result"]["get"]["responses"]["200"]["content"]
        promised = validator_for(
            reply["application/json"]["schema"] | {"components": schema["components"]}
        )
        for job, result in saved:
            if job["finished_at"]:
                assert holds(api.job(job["id"]), job)
                assert not result or holds(api.result(job["id"]), result)
                if result:
                    promised.validate(api.result(job["id"]))
            else:
                # It was half done, or still queued, and its saved result is an undisturbed run's.
                finished = api.result(job["id"])["link_space"]["l"]
                assert np.array(finished) == pytest.approx(np.array(result["link_space"]["l"]))
        [network] = [job["id"] for job, result in saved if job["kind"] == "network" and result]
        for path in ("plots/degree_distribution.svg?job={}", "jobs/{}/tables/link_cells.csv"):
            assert api.get("/v1/" + path.format(network)).status_code == 200
        assert "Submit it again" in api.get(f"/v1/plots/binned_link_space.svg?job={network}").text
        assert api.run({"network": network, "replicas": 20}, "fits")["verdict"]
        with Redis.from_url(f"unix://{tmp_path}/store/socket") as redis:
            redis.set("linkspace:format", 99)
    assert "format 99" in refusal("serve", port=0, data_dir=tmp_path)
