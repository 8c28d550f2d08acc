"""Runs the unit that a Celery task names."""

import logging
import time
from collections.abc import Callable, Iterable

from redis import RedisError

from linkspace_worker.files.store import FileStore
from linkspace_worker.runtime.attempt import Attempt, InterruptedAttemptError
from linkspace_worker.store.layout import Message
from linkspace_worker.store.leases import LeaseStore

log = logging.getLogger(__name__)

Publish = Callable[[Iterable[Message]], None]


class Worker:
    def __init__(self, store: LeaseStore, files: FileStore, publish: Publish) -> None:
        self.attempt: Attempt | None = None
        self.heard = time.monotonic()
        """When it last had a task."""
        self.publish = publish
        self._store, self._files = store, files
        self._stopping = False

    def run_unit(self, message: Message) -> None:
        """Where this gives up, the reconciler sends the unit again."""
        self.heard = time.monotonic()
        try:
            lease = None if self._stopping else self._store.claim(message)
        except RedisError as error:
            log.warning("job=%s unit=%d not claimed: %s", message.job_id, message.unit, error)
            return
        if lease is None:
            return
        log.debug("job=%s unit=%d claimed", lease.job_id, lease.unit)
        attempt = self.attempt = Attempt(lease, self._store, self._files)
        if self._stopping:
            self.stop()
        try:
            self.publish(attempt.run())
        finally:
            self.heard, self.attempt = time.monotonic(), None

    def stop(self) -> None:
        """Hand back whatever is running, and claim no more."""
        self._stopping = True
        if attempt := self.attempt:
            attempt.interrupt(InterruptedAttemptError())
