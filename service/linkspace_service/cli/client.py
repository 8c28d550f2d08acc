"""Run jobs on a service, from a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx
from rich.console import Console
from rich.markup import escape
from rich.progress import Progress

from linkspace_service.describe import job_name, printable
from linkspace_service.errors import CommandError

Job = dict[str, Any]


class Client:
    def __init__(self, http: httpx.Client) -> None:
        self._http = http
        self._open: list[Job] = []

    def call(self, method: str, path: str, **options: Any) -> httpx.Response:
        reply = self._http.request(method, path, **options)
        if reply.is_success:
            return reply
        if reply.headers.get("content-type") == "application/problem+json":
            hint = " Give one with --key or LINKSPACE_KEY." * (reply.status_code == 401)
            raise CommandError(printable(reply.json()["detail"]) + hint)
        raise CommandError(
            f"{reply.url} answered {reply.status_code}. Is that a linkspace service?"
        )

    def submit(self, route: str, **options: Any) -> Job:
        job: Job = self.call("POST", f"/v1/{route}", **options).json()
        self._open.append(job)
        return job

    def finish(self, jobs: list[Job]) -> list[Job]:
        """The jobs with their results, after a progress bar for each."""
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bars:
            tasks = [
                bars.add_task(escape(job_name(j["kind"], j["request"])), total=1) for j in jobs
            ]
            for job, task in zip(jobs, tasks, strict=True):
                while job["status"] in ("queued", "running"):
                    job.update(self._poll(job))
                    bars.update(task, completed=job["progress"])
                if job["status"] != "succeeded":
                    reason = job["error"]["message"] if job["error"] else "It was canceled."
                    raise CommandError(f"Job {job['id']} has no result. {printable(reason)}")
                job["result"] = self.call("GET", f"/v1/jobs/{job['id']}/result").json()
        return jobs

    def _poll(self, job: Job) -> Any:
        return self.call("GET", f"/v1/jobs/{job['id']}", headers={"Prefer": "wait=0.3"}).json()

    def cancel_open_jobs(self) -> None:
        for job in self._open:
            if job["status"] in ("queued", "running"):
                with suppress(httpx.HTTPError):
                    self._http.post(f"/v1/jobs/{job['id']}/cancel", timeout=3)

    def open_ids(self) -> str:
        return ", ".join(job["id"] for job in self._open if "result" not in job)


@contextmanager
def connect(url: str, key: str | None) -> Iterator[Client]:
    """A client whose jobs are canceled by Ctrl-C."""
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    url = url if "://" in url else f"http://{url}"
    with httpx.Client(base_url=url, headers=headers, timeout=httpx.Timeout(120, connect=5)) as http:
        client = Client(http)
        try:
            yield client
        except KeyboardInterrupt:
            client.cancel_open_jobs()
            print("Canceled.", file=sys.stderr)
            sys.exit(130)
        except httpx.TransportError:
            kept = f" These jobs are kept, and go on: {ids}." if (ids := client.open_ids()) else ""
            raise CommandError(
                f"No service answers at {url}. Start one with `linkspace serve`, or give --url."
                + kept
            ) from None
