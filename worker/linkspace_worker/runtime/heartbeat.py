"""A worker's background thread: it renews leases, watches memory, and reconciles the store."""

import logging
import os
import secrets
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil
from redis import RedisError

from linkspace_worker.runtime.worker import Worker
from linkspace_worker.settings import WorkerSettings
from linkspace_worker.store.leases import LeaseStore

log = logging.getLogger(__name__)

_BEAT = 0.2
_RECONCILE_EVERY = 1.0
_GRACE = 2.0
"""After an outage, live workers get this long to renew before their leases are taken back."""
_DEAF_AFTER = 3.0
_HUNG_AFTER = 60.0


class Heartbeat(threading.Thread):
    def __init__(
        self,
        worker: Worker,
        store: LeaseStore,
        settings: WorkerSettings,
        publish: Callable[[str, int], None],
    ) -> None:
        super().__init__(name=f"{socket.gethostname()}-{secrets.token_hex(4)}", daemon=True)
        self._worker = worker
        self._store = store
        self._publish = publish
        self._memory_limit = settings.worker_memory
        self._process = psutil.Process()
        self._idle_memory = self._process.memory_info().rss
        self._finished = threading.Event()
        self._in_touch_since: float | None = time.monotonic()
        self._heard = time.monotonic()
        self._reconciled = 0.0

    def run(self) -> None:
        while not self._finished.wait(_BEAT):
            try:
                self._beat()
            except RedisError as error:
                if self._in_touch_since is not None:
                    log.warning("The store is away, and work waits for it: %s", error)
                self._in_touch_since = None
            except Exception:
                log.exception("A heartbeat failed")
        with suppress(RedisError):
            self._store.sign_off(self.name)

    def finish(self) -> None:
        self._finished.set()
        self.join(timeout=2)

    def _beat(self) -> None:
        self._watch_memory()
        attempts = self._worker.attempts.copy()
        for attempt in attempts:
            attempt.renew()
        now = time.monotonic()
        if attempts and attempts[-1].interruption and now - attempts[-1].last_chunk > _HUNG_AFTER:
            log.error("job=%s will not stop, so this worker exits", attempts[-1].lease.job_id)
            os._exit(1)
        if now - self._reconciled >= _RECONCILE_EVERY:
            self._reconciled = now
            self._reconcile(now)

    def _watch_memory(self) -> None:
        used = self._process.memory_info().rss
        attempts = self._worker.attempts.copy()
        if not attempts:
            self._idle_memory = used
        elif len(attempts) == 1 and used - self._idle_memory > self._memory_limit:
            limit = self._memory_limit.human_readable()
            attempts[0].interrupt(MemoryError(f"It passed {limit} (LINKSPACE_WORKER_MEMORY)."))

    def _reconcile(self, now: float) -> None:
        """Every worker does this, so it goes on for as long as there is anyone to do the work."""
        since = now if self._in_touch_since is None else self._in_touch_since
        found = self._store.reconcile(self.name, reap=now - since >= _GRACE)
        if self._in_touch_since is None:
            log.info("The store is back")
            self._in_touch_since = time.monotonic()
        for lease in found.expired:
            log.warning("job=%s unit=%s lost its worker", *lease.split(":"))
        if found.waiting_job:
            self._publish(found.waiting_job, found.messages_needed)
        if not found.waiting_job or self._worker.busy.locked():
            self._heard = now
        elif now - self._heard > _DEAF_AFTER:
            # Celery can be slow to reconnect, or miss that its connection died.
            log.warning("job=%s waits and no message came; taking it anyway", found.waiting_job)
            threading.Thread(target=self._worker.drain, daemon=True).start()
