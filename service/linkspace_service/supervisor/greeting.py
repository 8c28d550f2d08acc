"""What `linkspace serve` says as it comes up."""

import time
from contextlib import suppress

import httpx

from linkspace_service.cli.summary import summary
from linkspace_service.settings import Settings

_PAPERS_RUN = {
    "model": {"kind": "local", "a": 0.25},
    "nodes": 100_000,
    "replicas": 100,
    "seed": 1,
    "label": "The paper's run: a = 0.25, 100 networks of 100,000 nodes",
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
    print(f"Ready. Open {url} in a browser. Ctrl-C stops it.", flush=True)


def _ready_workers(client: httpx.Client) -> int:
    with suppress(httpx.HTTPError):
        return int(client.get("/readyz").json().get("workers", 0))
    return 0


def _example(client: httpx.Client) -> str:
    reply = client.post("/v1/simulations", json=_PAPERS_RUN, headers={"Prefer": "wait=60"})
    job = reply.raise_for_status().json()
    if not job.get("result"):
        return f"The example is {job['status']}: {job['links']['self']}"
    return f"\n{summary(job, notes=False)}\n"
