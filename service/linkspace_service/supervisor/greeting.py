"""What `linkspace serve` says as it comes up."""

import time
from contextlib import suppress

import httpx

from linkspace_service.client.errors import ServiceError
from linkspace_service.client.jobs import Jobs
from linkspace_service.client.printing import as_text
from linkspace_service.settings import Settings
from linkspace_worker.precompile import is_precompiled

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
    if settings.workers and not is_precompiled():
        print("Each kind of job is slower the first time, while its kernels compile.", flush=True)
    with httpx.Client(base_url=url, timeout=90, trust_env=False) as client:
        while _ready_workers(client) < settings.workers:
            time.sleep(0.1)
    if settings.example:
        print(_example(url, settings), flush=True)
    print(f"Ready. Open {url} in a browser. Ctrl-C stops it.", flush=True)


def _ready_workers(client: httpx.Client) -> int:
    with suppress(httpx.HTTPError):
        return int(client.get("/readyz").json().get("workers", 0))
    return 0


def _example(url: str, settings: Settings) -> str:
    key = settings.write_keys[0].get_secret_value() if settings.write_keys else None
    try:
        with Jobs(url, key) as client:
            result = client.result(client.submit("simulation", _PAPERS_RUN), timeout=120)
        return f"\n{as_text(result, notes=False)}\n"
    except ServiceError as error:
        return f"The example has no result: {error}"
