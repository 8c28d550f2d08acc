"""Settings that the API and the workers share. Each is also a LINKSPACE_* variable."""

from pathlib import Path
from typing import Literal
from urllib.parse import unquote, urlsplit

from pydantic import ByteSize, DirectoryPath, Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from redis import ConnectionPool, RedisError

from linkspace.machine import cores, memory
from linkspace.schema.networks import ReadLimits

__all__ = ["WorkerSettings", "cores", "memory_share"]

_READING = ReadLimits()


def memory_share(workers: int) -> ByteSize:
    """An even share of three quarters of the machine's memory, or of the container's."""
    return ByteSize(memory() * 3 // (4 * workers))


class WorkerSettings(BaseSettings):
    """Where the store is, and what one worker may spend."""

    model_config = SettingsConfigDict(env_prefix="LINKSPACE_", env_ignore_empty=True)

    redis_url: str | None = Field(None, repr=False)
    files_url: str | None = None
    store_disk: DirectoryPath | None = None
    """A folder on the disk that Redis writes to."""
    min_free_bytes: ByteSize = ByteSize(256 << 20)
    task_events: bool = False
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
        if url:
            try:
                ConnectionPool.from_url(url).make_connection()
            except (TypeError, ValueError, RedisError) as error:
                raise ValueError(f"It has an option that cannot be used: {error}") from None
        return url

    @field_validator("files_url")
    @classmethod
    def _is_a_home(cls, url: str | None) -> str | None:
        if not url or url.startswith("s3://"):
            return url
        if "://" in url and not url.startswith("file://"):
            raise ValueError("It should be a folder, or s3://bucket/prefix")
        path = unquote(urlsplit(url).path) if url.startswith("file://") else url
        return str(Path(path).expanduser().absolute())
