"""Claims units of work and runs them, one at a time."""

import logging
import threading
import time

from redis import RedisError

from linkspace_worker.runtime.attempt import Attempt, InterruptedAttemptError
from linkspace_worker.runtime.fairness import FairShare
from linkspace_worker.store.layout import QUICK_LANES
from linkspace_worker.store.leases import LeaseStore

log = logging.getLogger(__name__)

_LONGEST_PAUSE = 1.0


class Worker:
    def __init__(self, store: LeaseStore) -> None:
        self.attempts: list[Attempt] = []
        """The running attempt, and after it any small one that runs in its pause."""
        self.busy = threading.Lock()
        self._store = store
        self._share = FairShare()
        self._stopping = False
        self._next_pause = 0.0

    def drain(self) -> None:
        """Work until nothing waits. Going straight on spares a message for every shard."""
        with self.busy:
            while attempt := self._run_next(self._share.order()):
                self._share.charge(attempt.lease.lane, attempt.seconds)

    def stop(self) -> None:
        """Hand back whatever is running, and claim no more."""
        self._stopping = True
        for attempt in self.attempts.copy():
            attempt.interrupt(InterruptedAttemptError())

    def _run_next(self, lanes: list[int]) -> Attempt | None:
        try:
            lease = None if self._stopping else self._store.claim(lanes)
        except RedisError:
            return None
        if lease is None:
            return None
        log.debug("job=%s unit=%d claimed", lease.job_id, lease.unit)
        attempt = Attempt(lease, self._store, self._pause)
        self.attempts.append(attempt)
        if self._stopping:
            self.stop()
        try:
            attempt.run()
        finally:
            self.attempts.pop()
        return attempt

    def _pause(self, attempt: Attempt) -> float:
        """Run small jobs between two chunks of a larger one, which keeps a third of the time."""
        lanes = range(min(QUICK_LANES, attempt.lease.lane))
        if attempt.first_waiting_lane not in lanes or len(self.attempts) > 1:
            return 0
        began = time.monotonic()
        if began < self._next_pause:
            return 0
        attempt.first_waiting_lane = attempt.lease.lane
        while time.monotonic() - began < _LONGEST_PAUSE and self._run_next(list(lanes)):
            pass
        paused = time.monotonic() - began
        self._next_pause = began + 1.5 * paused
        return paused
