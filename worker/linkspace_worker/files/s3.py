"""Files in an S3 bucket. Credentials and any endpoint come from the usual AWS_* variables."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

import obstore
from obstore.exceptions import BaseError
from obstore.store import S3Store

_PIECE = 2 << 20
_SMALLEST_PART = 5 << 20
_RETRY: Any = {"max_retries": 2, "retry_timeout": timedelta(seconds=10)}


@contextmanager
def _as_os_errors() -> Iterator[None]:
    try:
        yield
    except BaseError as error:
        raise OSError(str(error).partition("\n")[0]) from error


class _Writer:
    def __init__(self, store: S3Store, name: str) -> None:
        self._file = obstore.open_writer(store, name, buffer_size=_SMALLEST_PART, max_concurrency=1)

    def write(self, piece: bytes) -> None:
        with _as_os_errors():
            self._file.write(piece)

    def finish(self) -> None:
        with _as_os_errors():
            self._file.close()

    def close(self) -> None:
        """An object that was never finished does not exist."""


class Bucket:
    def __init__(self, url: str) -> None:
        options: Any = {"timeout": timedelta(seconds=50), "connect_timeout": timedelta(seconds=3)}
        # Options given here replace those that the library would read from the environment.
        options["allow_http"] = os.environ.get("AWS_ALLOW_HTTP", "false")
        with _as_os_errors():
            self._store = S3Store.from_url(url, client_options=options, retry_config=_RETRY)

    def create(self, name: str) -> _Writer:
        return _Writer(self._store, name)

    def piece(self, name: str, offset: int) -> bytes:
        with _as_os_errors(), suppress(FileNotFoundError):
            return bytes(obstore.get_range(self._store, name, start=offset, length=_PIECE))
        return b""

    def remove(self, names: list[str]) -> None:
        with _as_os_errors():
            obstore.delete(self._store, names)

    def names(self, prefix: str) -> Iterator[str]:
        with _as_os_errors():
            for batch in obstore.list(self._store, prefix, chunk_size=1000):
                yield from (each["path"] for each in batch)
