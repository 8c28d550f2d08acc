"""Real linkspace processes on loopback, started and ended by their ids."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import httpx
import psutil

T = TypeVar("T")

LINKSPACE = [sys.executable, "-m", "linkspace_service"]
STORE = "--unixsocket"
"""The role by which `Process.children` finds the embedded store, whichever program runs it."""


def until(condition: Callable[[], T | None], seconds: float = 60) -> T:
    """Poll until `condition` gives something true. A refused connection counts as not yet."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while True:
        with suppress(httpx.TransportError):
            if value := condition():
                return value
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} s")
        time.sleep(pause)
        pause = min(1.2 * pause, 0.1)


def environment(**settings: object) -> dict[str, str]:
    """This process's environment, with just these LINKSPACE_* settings."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("LINKSPACE_")}
    return kept | {f"LINKSPACE_{name.upper()}": str(value) for name, value in settings.items()}


def numbers(result: dict[str, Any]) -> dict[str, Any]:
    """The part of a result that depends on the request alone."""
    return {name: value for name, value in result.items() if name not in ("provenance", "kind")}


def is_running(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


class Process:
    """A command whose output goes to a file."""

    def __init__(self, command: list[str], log: Path, **settings: object) -> None:
        self._command, self._log, self.settings = command, log, settings
        self.start()

    def start(self) -> None:
        with self._log.open("ab") as output:
            self.popen = subprocess.Popen(
                self._command,
                env=environment(**self.settings),
                cwd=self._log.parent,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    @property
    def output(self) -> str:
        return self._log.read_text()

    def url(self) -> str:
        """The address that it announced last."""

        def announced() -> list[str]:
            if self.popen.poll() is not None:
                raise RuntimeError(self.output)
            return re.findall(r"is at (http://\S+)", self.output)

        return until(announced)[-1]

    def children(self, role: str = "") -> list[psutil.Process]:
        """Its live children that have `role` in their command line after the folder."""
        found = []
        for child in psutil.Process(self.popen.pid).children():
            with suppress(psutil.Error):
                words = [Path(word).name for word in child.cmdline()]
                if is_running(child) and (not role or role in words):
                    found.append(child)
        return found

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        self.popen.send_signal(how)
        try:
            return self.popen.wait(45)
        except subprocess.TimeoutExpired as error:
            error.add_note(f"{self._command[-3:]} wrote last:\n{self.output[-3000:]}")
            raise
        finally:
            self.popen.kill()


class Api(httpx.Client):
    """An HTTP client that knows how jobs work."""

    def __init__(self, url: str, **options: Any) -> None:
        super().__init__(base_url=url, timeout=90, trust_env=False, **options)

    def wait_for_workers(self, count: int = 1) -> None:
        until(lambda: self.get("/readyz").json().get("workers", 0) >= count, 300)

    def submit(self, body: dict[str, Any], route: str = "simulations") -> str:
        reply = self.post(f"/v1/{route}", json=body)
        assert reply.status_code == 202, reply.text
        return str(reply.json()["id"])

    def job(self, job_id: str) -> Any:
        return self.get(f"/v1/jobs/{job_id}").json()

    def ended(self, job_id: str, seconds: float = 120) -> Any:
        def poll() -> Any:
            job = self.get(f"/v1/jobs/{job_id}", headers={"Prefer": "wait=5"}).json()
            return job if job.get("finished_at") else None

        return until(poll, seconds)

    def metric(self, name: str) -> float:
        """The value of a series, written with its labels as Prometheus prints them."""
        found = re.search(rf"^linkspace_{re.escape(name)} (\S+)", self.get("/metrics").text, re.M)
        return float(found[1]) if found else 0

    def result(self, job_id: str) -> Any:
        job = self.ended(job_id)
        assert job["status"] == "succeeded", job
        return self.get(job["links"]["result"]).json()

    def upload(self, content: bytes, **options: Any) -> str:
        reply = self.post("/v1/networks", content=content, params=options)
        assert reply.status_code == 202, reply.text
        return str(reply.json()["id"])

    def run(self, body: dict[str, Any], route: str = "simulations") -> Any:
        reply = self.post(f"/v1/{route}", json=body, headers={"Prefer": "wait=60"})
        assert reply.is_success, reply.text
        job = reply.json()
        return job.get("result") or self.result(job["id"])


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder whose path is short enough to hold a socket."""
    folder = Path(tempfile.mkdtemp(prefix="linkspace-test-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def serving(workers: int, *flags: str, **settings: object) -> Iterator[tuple[Api, Process]]:
    """`linkspace serve` on a free port, with its workers ready."""
    with scratch_folder() as folder:
        command = [*LINKSPACE, "serve", "--workers", str(workers), *flags]
        process = Process(command, folder / "log", **{"port": 0, "data_dir": folder, **settings})
        try:
            with Api(process.url()) as api:
                until(lambda: api.get("/healthz").is_success)
                # `serve` adds one for the quick queue.
                api.wait_for_workers(workers + bool(workers))
                yield api, process
        finally:
            process.stop()
