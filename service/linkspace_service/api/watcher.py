"""Wait for jobs to change, with one subscription to the store for all who wait."""

import asyncio
import logging
import re
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress
from typing import Annotated

from fastapi import Header

from linkspace_worker.logs import Trouble
from linkspace_worker.store.jobs import JobStore, Record
from linkspace_worker.store.layout import why_refused

_trouble = Trouble(logging.getLogger(__name__), "Listening for changes to jobs")

LONGEST_WAIT = 60
_LOOK_ANYWAY = 0.5
"""Seconds between reads when no announcement comes, since one may have been missed."""

Prefer = Annotated[
    str | None,
    Header(description=f"`wait=SECONDS` holds on until the job ends, for {LONGEST_WAIT} at most."),
]


def preferred_wait(prefer: str | None) -> float:
    """The seconds asked for. RFC 7240 has a server ignore what it does not understand."""
    found = prefer and re.search(r'(?i)(?:^|,)\s*wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)', prefer)
    return min(float(found[1]), LONGEST_WAIT) if found else 0


class Watcher:
    def __init__(self, store: JobStore) -> None:
        self.closing = False
        """Set when the server is stopping, to let every waiting request answer."""
        self._store = store
        self._waiting: dict[str, set[asyncio.Event]] = {}

    async def listen(self) -> None:
        """Wake those who wait, until canceled."""
        while True:
            try:
                async for job_id in self._store.changes():
                    for changed in self._waiting.get(job_id, ()):
                        changed.set()
            except Exception as error:
                # Those who wait still look twice a second.
                _trouble.report(why_refused(error) or error)
                await asyncio.sleep(_LOOK_ANYWAY)

    async def changes_to(self, name: str) -> AsyncGenerator[None, None]:
        """Yields now, and again whenever the store announces this name, or may have."""
        changed = asyncio.Event()
        self._waiting.setdefault(name, set()).add(changed)
        try:
            while not self.closing:
                changed.clear()
                yield
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LOOK_ANYWAY):
                        await changed.wait()
        finally:
            self._waiting[name].discard(changed)
            if not self._waiting[name]:
                del self._waiting[name]

    async def follow(self, job_id: str) -> AsyncGenerator[Record | None, None]:
        """The job now, and again whenever it may have changed. None means that it is gone."""
        async with aclosing(self.changes_to(job_id)) as changes:
            async for _ in changes:
                yield await self._store.get(job_id)

    async def wait(
        self, record: Record, seconds: float, enough: Callable[[Record], bool] = lambda _: False
    ) -> Record | None:
        """The job when it ends, when `enough` holds, or as last seen when the time is up."""
        if not seconds or record.ended or enough(record):
            return record
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds) as time, aclosing(self.follow(record.id)) as states:
                async for state in states:
                    # redis-py sends inside `wait_for`, which on Python 3.11 can lose a cancel.
                    if state is None or state.ended or enough(state) or time.expired():
                        return state
                    record = state
        return record
