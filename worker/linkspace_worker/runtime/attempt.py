"""One attempt at one unit of a job."""

import gzip
import itertools
import logging
import platform
import threading
import time
from collections.abc import Callable, Iterator
from importlib.metadata import version
from typing import Any, TypeVar

from redis import RedisError

from linkspace import LinkspaceError, __version__
from linkspace_worker.runners import RUNNERS
from linkspace_worker.runners.runner import Runner
from linkspace_worker.schema.job import Provenance
from linkspace_worker.schema.kinds import KINDS
from linkspace_worker.store.layout import STORE_AWAY, is_full
from linkspace_worker.store.leases import Lease, LeaseStore, Outcome

log = logging.getLogger(__name__)

T = TypeVar("T")

_VERSIONS = {
    "linkspace": __version__,
    "python": platform.python_version(),
    **{package: version(package) for package in ("numba", "numpy")},
}
_MERGE_SHARE = 0.02


class InterruptedAttemptError(Exception):
    """The lease is gone, or the worker is stopping."""


class Attempt:
    """Computes a leased unit. The heartbeat thread calls `renew` and `interrupt` meanwhile."""

    def __init__(
        self, lease: Lease, store: LeaseStore, pause: Callable[["Attempt"], float]
    ) -> None:
        """`pause` is called between chunks, and returns the seconds it gave to other jobs."""
        self.lease = lease
        self.first_waiting_lane = lease.lane
        self.last_chunk = time.monotonic()
        self.interruption: Exception | None = None
        self._store = store
        self._pause = pause
        self._weight = self._fraction = 0.0
        self._began = self.last_chunk
        self._reported_milliseconds = 0
        self._reporting = threading.Lock()

    @property
    def seconds(self) -> float:
        """Time spent on this unit, up to its latest chunk."""
        return self.last_chunk - self._began

    def run(self) -> None:
        """Compute the unit and hand in whatever came of it."""
        outcome, values = self._outcome()
        self.last_chunk = time.monotonic()
        lease = self.lease
        try:
            kept = self._despite_outage(
                lambda: self._store.hand_in(lease, *self._report(), outcome, *values)
            )
        except InterruptedAttemptError:
            kept = False
        level = logging.DEBUG if outcome == "shard" and kept else logging.INFO
        verdict = f"{outcome} stored" if kept else "dropped"
        log.log(
            level, "job=%s unit=%d %s after %.3f s", lease.job_id, lease.unit, verdict, self.seconds
        )

    def renew(self) -> None:
        lane = self._store.renew(self.lease, *self._report())
        if lane is None:
            self.interrupt(InterruptedAttemptError())
        else:
            self.first_waiting_lane = lane

    def interrupt(self, reason: Exception) -> None:
        """Raise `reason` in the computation when its chunk ends."""
        self.interruption = self.interruption or reason

    def _report(self) -> tuple[float, int]:
        """The share of the job done, and the milliseconds spent since the last report."""
        with self._reporting:
            fresh = max(round(self.seconds * 1000) - self._reported_milliseconds, 0)
            self._reported_milliseconds += fresh
        return round(self._weight * self._fraction, 6), fresh

    def _progress(self, fraction: float) -> None:
        self._fraction = fraction
        self.last_chunk = time.monotonic()
        if self.interruption:
            raise self.interruption
        if paused := self._pause(self):
            self._began += paused
            self.last_chunk = time.monotonic()

    def _outcome(self) -> tuple[Outcome, list[bytes | str]]:
        try:
            return self._compute()
        except InterruptedAttemptError:
            return "release", []
        except LinkspaceError as error:
            return "error", [error.code, str(error).encode(errors="backslashreplace")]
        except MemoryError as error:
            return "error", ["out_of_memory", f"The job ran out of memory. {error}".strip()]
        except Exception as error:
            log.exception("job=%s unit=%d crashed", self.lease.job_id, self.lease.unit)
            message = f"A fault in linkspace ({type(error).__name__}). The worker's log has more."
            return "error", ["internal_error", message]

    def _compute(self) -> tuple[Outcome, list[bytes | str]]:
        lease = self.lease
        kind = RUNNERS[lease.kind]
        request = kind.request_type.model_validate_json(lease.request)
        runner = kind(request, self._read_input, self._store.settings)
        sizes = runner.request.plan().shards
        if len(sizes) != lease.shards:
            raise LinkspaceError("Another release planned this job differently. Submit it again.")
        if lease.shards == 1:
            self._weight = 1 - _MERGE_SHARE
            return self._finish(runner, iter([runner.shard(0, self._progress)]))
        if lease.unit == lease.shards:
            return self._finish(runner, self._read_shards())
        self._weight = (1 - _MERGE_SHARE) * sizes[lease.unit] / sum(sizes)
        shard = runner.shard(lease.unit, self._progress)
        self._fraction = 1
        return "shard", [shard]

    def _finish(
        self, runner: Runner[Any], shards: Iterator[bytes]
    ) -> tuple[Outcome, list[bytes | str]]:
        computed = runner.finish(shards, self._progress)
        seconds = self.lease.seconds_spent + time.monotonic() - self._began
        provenance = Provenance(versions=_VERSIONS, seconds=round(seconds, 3))
        result = KINDS[runner.request_type](**dict(computed), provenance=provenance)
        packed = gzip.compress(result.model_dump_json().encode(), compresslevel=1, mtime=0)
        data = {"result": packed, **runner.attachments}
        return "result", [value for pair in data.items() for value in pair]

    def _read_shards(self) -> Iterator[bytes]:
        for index in range(self.lease.shards):
            shard = self._despite_outage(self._store.shard, self.lease.job_id, index)
            if shard is None:
                raise InterruptedAttemptError
            yield shard
            self._progress(0)

    def _read_input(self) -> bytes:
        """A job that ends meanwhile leaves this short, but then nothing can be handed in."""
        pieces: list[bytes] = []
        for index in itertools.count():
            piece = self._despite_outage(self._store.input_piece, self.lease.job_id, index)
            if piece is None:
                break
            pieces.append(piece)
            self._progress(self._fraction)
        return b"".join(pieces)

    def _despite_outage(self, call: Callable[..., T], *arguments: object) -> T:
        """Wait for the store rather than throw finished work away."""
        while True:
            try:
                return call(*arguments)
            except RedisError as error:
                if not (isinstance(error, STORE_AWAY) or is_full(error)):
                    raise
                if self.interruption:
                    raise InterruptedAttemptError from None
                time.sleep(0.2)
