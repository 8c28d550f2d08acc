"""The files of one installation, in whichever home it has."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, Self

from linkspace_worker.files.folder import Folder
from linkspace_worker.files.home import Home, Writer
from linkspace_worker.files.in_redis import InRedis
from linkspace_worker.store.layout import UnusableStoreError, key

_IN_REDIS = "redis"
_PIECE = 1 << 20


class File(NamedTuple):
    """As a record names it."""

    size: int
    name: str

    def __str__(self) -> str:
        return f"{self.size} {self.name}"

    @classmethod
    def parse(cls, stored: bytes) -> Self:
        size, _, name = stored.decode().partition(" ")
        return cls(int(size), name)


class FileLostError(Exception):
    """A file that a record names is gone, or shorter than it was."""


def pieces_of(data: bytes) -> Iterator[bytes]:
    return (data[start : start + _PIECE] for start in range(0, len(data), _PIECE))


class FileStore:
    """New files go to its home, under its prefix. Any that were put in Redis stay readable."""

    def __init__(self, redis: Any, home: Home | None = None, prefix: str = _IN_REDIS) -> None:
        self._redis, self._in_redis = redis, InRedis(redis)
        self._home, self._prefix = home or self._in_redis, prefix
        self._later: FileStore | None = None
        self.is_in_redis = home is None
        self.folder = home.path if isinstance(home, Folder) else None

    def _home_of(self, name: str) -> Home:
        if name.startswith(_IN_REDIS + "/"):
            return self._in_redis
        if not self.is_in_redis:
            return self._home
        # Since this process started, another has given the store a home.
        self._later = self._later or open_files(self._redis, None)
        return self._later._home

    def name(self, job_id: str, unit: int | str, token: str, part: str) -> str:
        """No two attempts share a name, so a late one spoils nothing. `discard.lua` reads it."""
        return f"{self._prefix}/{job_id}.{unit}.{token}.{part}"

    def create(self, name: str) -> Writer:
        return self._home.create(name)

    def write(self, name: str, pieces: Iterable[bytes]) -> File:
        size = 0
        with closing(self.create(name)) as writer:
            for piece in pieces:
                writer.write(piece)
                size += len(piece)
            writer.finish()
        return File(size, name)

    def piece(self, file: File, offset: int) -> bytes:
        if piece := self._home_of(file.name).piece(file.name, offset):
            return piece
        raise FileLostError(f"The stored file {file.name} is missing or cut short.")

    def read(self, file: File) -> Iterator[bytes]:
        offset = 0
        while offset < file.size:
            yield (piece := self.piece(file, offset))
            offset += len(piece)

    def remove(self, names: list[str]) -> None:
        for home in set(map(self._home_of, names)):
            home.remove([name for name in names if self._home_of(name) is home])

    def names(self) -> Iterator[str]:
        return self._home.names(self._prefix)


def open_files(redis: Any, url: str | None) -> FileStore:
    """The files of the installation on this Redis. Without a `url`, where others have put them.

    They lie under a random prefix that Redis remembers, beside a marker. So a process that sees
    another folder stops before it loses work, and a sweep never meets another store's files.
    """
    known = {name.decode(): value.decode() for name, value in redis.hgetall(key("files")).items()}
    if not (url := url or known.get("url")):
        return FileStore(redis)
    home = _home_at(url)
    if not (prefix := known.get("prefix")):
        prefix = secrets.token_hex(6)
        if isinstance(home, Folder):
            home.make(prefix)
        FileStore(redis, home, prefix).write(f"{prefix}/marker", [b"linkspace\n"])
        if not redis.hsetnx(key("files"), "prefix", prefix):
            home.remove([f"{prefix}/marker"])
            return open_files(redis, url)
    elif not _has_marker(home, prefix):
        raise UnusableStoreError(
            f"The stored jobs keep their files in a folder called {prefix}, and {url} has none. "
            "Set LINKSPACE_FILES_URL to where it is, shared by every process. To give those files "
            f"up, delete the Redis key {key('files')}."
        )
    if known.get("url") != url:
        redis.hset(key("files"), "url", url)
    return FileStore(redis, home, prefix)


def _has_marker(home: Home, prefix: str) -> bool:
    try:
        return bool(home.piece(f"{prefix}/marker", 0))
    except FileNotFoundError:
        return False


def _home_at(url: str) -> Home:
    if not url.startswith("s3://"):
        return Folder(Path(url))
    try:
        from linkspace_worker.files.s3 import Bucket
    except ImportError as error:
        raise UnusableStoreError("S3 needs an extra: install 'linkspace-service[s3]'.") from error
    return Bucket(url)
