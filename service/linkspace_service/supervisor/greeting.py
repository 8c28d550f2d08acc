"""What `linkspace serve` says as it comes up."""

import time
from contextlib import suppress

import httpx

from linkspace_service.settings import Settings

_PAPERS_RUN = {
    "model": {"kind": "local", "a": 0.25},
    "nodes": 100_000,
    "replicas": 100,
    "seed": 1,
    "label": "the paper's run",
}


def greet(url: str, settings: Settings) -> None:
    """Announce the address, say when the workers are ready, and run the example if asked."""
    place = "Redis" if settings.redis_url else settings.data_dir
    print(f"linkspace is at {url} (API docs at {url}/docs), with its jobs in {place}", flush=True)
    print("Starting the workers. The first start compiles the kernels...", flush=True)
    with httpx.Client(base_url=url, timeout=90, trust_env=False) as client:
        while _ready_workers(client) < settings.workers:
            time.sleep(0.2)
        if settings.example:
            try:
                print(_example(client), flush=True)
            except httpx.HTTPError as error:
                print(f"The example did not run: {error}", flush=True)
    print(f"Ready at {url}. Ctrl-C stops it.", flush=True)


def _ready_workers(client: httpx.Client) -> int:
    with suppress(httpx.HTTPError):
        return int(client.get("/readyz").json().get("workers", 0))
    return 0


def _example(client: httpx.Client) -> str:
    reply = client.post("/v1/simulations", json=_PAPERS_RUN, headers={"Prefer": "wait=60"})
    job = reply.raise_for_status().json()
    if not (result := job.get("result")):
        return f"The example is {job['status']}: {job['links']['self']}"
    c, l = result["degree_distribution"], result["link_space"]
    gamma = result["summary"]["exponent"]
    return "\n".join(
        [
            "\nThe paper's run: a = 0.25, 100 networks of 100,000 nodes",
            *(f"  c_{i + 1}  = {c['fraction'][i]:.5f} +/- {c['stderr'][i]:.5f}" for i in range(3)),
            *(f"  l_{i + 1}2 = {l['l'][i][1]:.5f} +/- {l['stderr'][i][1]:.5f}" for i in range(2)),
            f"  tail exponent = {gamma['value']:.2f} +/- {gamma['uncertainty']:.2f}",
            f"  {result['provenance']['seconds']:.2f} s of work; all of it at "
            f"{client.base_url.join(job['links']['result'])}\n",
        ]
    )
