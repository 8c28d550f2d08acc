"""A thread in every process that opens the store, and then keeps it tidy."""

import logging
import shutil
import threading
import time
from collections.abc import Callable
from itertools import islice
from typing import Any

from redis import Redis

from linkspace_worker.files.store import FileStore, open_files
from linkspace_worker.logs import Trouble
from linkspace_worker.settings import WorkerSettings
from linkspace_worker.store import server
from linkspace_worker.store.layout import (
    UnusableStoreError,
    check_format,
    key,
    register_scripts,
    why_refused,
)
from linkspace_worker.store.migration import migrate

log = logging.getLogger(__name__)

_BATCH = 500


def connect(url: str, patience: float | None = 10) -> Any:
    """A blocking client. Options in the URL win over ours."""
    return Redis.from_url(url, socket_timeout=patience, socket_connect_timeout=1)


class Upkeep(threading.Thread):
    def __init__(self, url: str, settings: WorkerSettings) -> None:
        super().__init__(name="upkeep", daemon=True)
        self.files: FileStore | None = None
        """Set once the store is open, and in this release's format."""
        self.failure: Exception | None = None
        """Why it is not open yet."""
        self.finished = threading.Event()
        self._url, self._settings = url, settings
        self._redis = connect(url)
        self._scripts = register_scripts(self._redis)
        self._troubles: dict[str, Trouble] = {}
        self._server_run = ""

    def run(self) -> None:
        while not self.files and not self.finished.wait(0.2 if self.failure else 0):
            self.failure = self._try("Opening the store", self.open)
        while not self.finished.is_set():
            self._try("Checking Redis's settings", self._check_server)
            self._try("Removing files", self._tidy)
            if self.free_bytes() < self._settings.min_free_bytes:
                self._try("Shrinking the append log", lambda: server.shrink_log(self._redis))
            self.finished.wait(1)

    def raise_if_hopeless(self) -> None:
        """For a process that is starting, and should stop if waiting cannot help."""
        if isinstance(self.failure, UnusableStoreError):
            raise self.failure
        if self.failure and (reason := why_refused(self.failure)):
            raise UnusableStoreError(reason)

    def _try(self, what: str, step: Callable[[], object]) -> Exception | None:
        trouble = self._troubles.setdefault(what, Trouble(log, what))
        try:
            step()
        except Exception as error:
            # Whatever it is, this thread must go on.
            trouble.report(why_refused(error) or error)
            return error
        trouble.clear()
        return None

    def open(self) -> FileStore:
        check_format(self._redis.get(key("format")))
        files = open_files(self._redis, self._settings.files_url)
        with connect(self._url, patience=None) as patient:
            if migrate(patient, files):
                self._try("Shrinking the append log", lambda: server.shrink_log(self._redis))
        self.files = files
        return files

    def free_bytes(self) -> float:
        """On the fuller of the disks that this process can see."""
        folders = [self._settings.store_disk, self.files and self.files.folder]
        free = [shutil.disk_usage(folder).free for folder in folders if folder and folder.is_dir()]
        return min(free, default=float("inf"))

    def _check_server(self) -> None:
        """Once for each start of the server, which may come after ours."""
        run = str(self._redis.info("server")["run_id"])
        if run != self._server_run and (options := server.dangers(self._redis)):
            log.warning("Redis can lose accepted jobs until it has: %s", ", ".join(options))
        self._server_run = run

    def _tidy(self) -> None:
        self._scripts["unstage"]()
        self._scripts["expire"]()
        self._discard([])
        # One process sweeps at a time, and seldom enough that listing costs it little.
        pause = round(3000 * self._settings.lease_seconds)
        if self.files and self._redis.set(key("swept"), 1, nx=True, px=pause):
            began, names = time.monotonic(), self.files.names()
            while batch := list(islice(names, _BATCH)):
                self._discard(batch)
            self._redis.pexpire(key("swept"), pause + round(100_000 * (time.monotonic() - began)))

    def tidy_up(self, *names: str) -> None:
        """Free the disk now, of these files too unless they are wanted. A sweep mends a failure."""
        self._try("Removing files", lambda: self._discard(list(names)))

    def _discard(self, names: list[str]) -> None:
        """Empty the trash, with those of these files that no record names or still can."""
        if names:
            self._scripts["discard"](args=names)
        while self.files and (trash := self._redis.srandmember(key("trash"), _BATCH)):
            self.files.remove([name.decode() for name in trash])
            self._redis.srem(key("trash"), *trash)
