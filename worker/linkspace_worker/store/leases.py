"""The store as a worker sees it: claim a unit, renew its lease, and hand it in."""

import secrets
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from redis import ConnectionPool, Redis

from linkspace_worker.settings import WorkerSettings
from linkspace_worker.store.layout import LANES, check_format, key, register_scripts

_ALIVE_MILLISECONDS = 5000

Outcome = Literal["shard", "result", "error", "release"]


@dataclass(frozen=True)
class Lease:
    """The right to compute one unit of a job. `token` fences every write."""

    job_id: str
    kind: str
    request: bytes
    unit: int
    shards: int
    lane: int
    seconds_spent: float
    token: str


class Reconciliation(NamedTuple):
    expired: list[str]
    waiting_job: str | None
    messages_needed: int


class LeaseStore:
    """Safe to share between threads. Methods raise one of `STORE_AWAY` in an outage."""

    def __init__(self, url: str, settings: WorkerSettings) -> None:
        self.settings = settings
        pool = ConnectionPool.from_url(url, socket_timeout=10, socket_connect_timeout=1)
        self._redis: Any = Redis.from_pool(pool)
        self._scripts = register_scripts(self._redis)
        self._lease_milliseconds = round(settings.lease_seconds * 1000)
        self._max_seconds = f"{settings.max_run_seconds:g}"

    def close(self) -> None:
        self._redis.close()

    def check_format(self) -> None:
        check_format(self._redis.get(key("format")))

    def claim(self, lanes: list[int]) -> Lease | None:
        """A unit from the first of `lanes` that has one."""
        token = secrets.token_hex(8)
        row = self._scripts["claim"](args=[self._lease_milliseconds, token, *lanes])
        if not row:
            return None
        job_id, kind, request, *numbers = row
        unit, shards, lane, spent = map(int, numbers)
        return Lease(
            job_id.decode(), kind.decode(), request, unit, shards, lane, spent / 1000, token
        )

    def renew(self, lease: Lease, share: float, milliseconds: int) -> int | None:
        """The first lane in which work waits, or None if the lease is gone."""
        limits = (self._lease_milliseconds, self._max_seconds)
        lane: int = self._fenced("renew", lease, share, milliseconds, *limits)
        return lane if lane >= 0 else None

    def hand_in(
        self, lease: Lease, share: float, milliseconds: int, outcome: Outcome, *values: bytes | str
    ) -> bool:
        """End a lease, and say whether it still held.

        `values` are the shard; or names and data of the result; or an error's code and message.
        """
        return bool(self._fenced("hand_in", lease, share, milliseconds, outcome, *values))

    def _fenced(self, script: str, lease: Lease, *arguments: object) -> Any:
        return self._scripts[script](args=[lease.job_id, lease.unit, lease.token, *arguments])

    def shard(self, job_id: str, index: int) -> bytes | None:
        stored: bytes | None = self._redis.hget(key("job", job_id, "shards"), index)
        return stored

    def input_piece(self, job_id: str, index: int) -> bytes | None:
        stored: bytes | None = self._redis.lindex(key("job", job_id, "input"), index)
        return stored

    def reconcile(self, worker: str, *, reap: bool) -> Reconciliation:
        """Mark `worker` alive, take back expired leases if `reap`, and look for waiting work."""
        expired, waiting, needed = self._scripts["reconcile"](
            args=[worker, _ALIVE_MILLISECONDS, int(reap), LANES]
        )
        return Reconciliation(
            [lease.decode() for lease in expired], waiting.decode() if waiting else None, needed
        )

    def sign_off(self, worker: str) -> None:
        self._redis.zrem(key("workers"), worker)
