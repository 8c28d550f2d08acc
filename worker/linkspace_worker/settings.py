"""Settings that the API and the workers share. Each is also a LINKSPACE_* variable."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Literal

import psutil
from pydantic import ByteSize, Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from linkspace.schema.networks import ReadLimits

_READING = ReadLimits()


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def memory_share(workers: int) -> ByteSize:
    """An even share of three quarters of the machine's memory, or of the container's."""
    total = psutil.virtual_memory().total
    with suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return ByteSize(total * 3 // (4 * workers))


class WorkerSettings(BaseSettings):
    """Where the store is, and what one worker may spend."""

    model_config = SettingsConfigDict(env_prefix="LINKSPACE_", env_ignore_empty=True)

    redis_url: str | None = Field(None, repr=False)
    worker_memory: ByteSize = Field(default_factory=lambda: memory_share(cores()), gt=0)
    max_run_seconds: float = Field(86_400, gt=0)
    max_unpacked_bytes: ByteSize = Field(ByteSize(_READING.max_unpacked_bytes), gt=0, lt=1 << 32)
    max_nesting: int = Field(_READING.max_nesting, ge=0)
    max_links: int = Field(_READING.max_links, gt=0, le=10**9)
    lease_seconds: float = Field(10, ge=1)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("redis_url")
    @classmethod
    def _is_redis(cls, url: str | None) -> str | None:
        if url and not url.startswith(("redis://", "rediss://", "unix://")):
            raise ValueError("It should start with redis://, rediss:// or unix://")
        return url
