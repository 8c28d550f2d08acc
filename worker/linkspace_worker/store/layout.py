"""What both sides of the store agree on. `scripts/common.lua` lists the keys."""

from bisect import bisect
from importlib.resources import files
from typing import Any

from redis import exceptions

from linkspace_worker.schema.job import Plan

FORMAT = 1
"""The version of the stored data. Raise it, with a migration, when a stored shape changes."""

_LANE_SECONDS = (0.25, 2.5, 25, 250, 2500)
LANES = len(_LANE_SECONDS) + 1
QUICK_LANES = 2
"""Jobs in the first lanes are small enough to run in a pause of a larger one."""
_QUICK_MEMORY = 256 << 20

STORE_AWAY = (exceptions.ConnectionError, exceptions.TimeoutError, exceptions.ReadOnlyError)
"""Errors that pass by themselves. A server still loading its data raises the first."""


def is_full(error: Exception) -> bool:
    """Whether the server refuses writes for want of memory or disk."""
    return isinstance(error, exceptions.OutOfMemoryError) or "MISCONF" in str(error)


class NewerFormatError(Exception):
    """The store was written by a later release."""


def check_format(stored: bytes | None) -> None:
    """Refuse data that this release might misread or damage."""
    if stored is not None and int(stored) > FORMAT:
        raise NewerFormatError(
            f"The stored jobs are in format {int(stored)}, and this release reads up to format "
            f"{FORMAT}. Upgrade linkspace; the data is untouched."
        )


def key(*parts: str) -> str:
    return ":".join(("linkspace", *parts))


def lane_for(plan: Plan) -> int:
    """Jobs queue with others within a factor of ten of their cost."""
    lane = bisect(_LANE_SECONDS, plan.seconds)
    return max(lane, QUICK_LANES) if plan.memory > _QUICK_MEMORY else lane


def register_scripts(redis: Any) -> dict[str, Any]:
    """Every script by name, callable with `args=`, for a blocking or an asyncio client."""
    sources = {
        path.name.removesuffix(".lua"): path.read_text(encoding="utf-8")
        for path in (files("linkspace_worker.store") / "scripts").iterdir()
    }
    common = f"local FORMAT = {FORMAT}\n" + sources.pop("common")
    return {name: redis.register_script(common + source) for name, source in sources.items()}
