"""Where compiled kernels are kept. This loads no numba."""

import hashlib
import logging
import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

log = logging.getLogger(__name__)

_PATIENCE = 10
"""Seconds to wait for another process that compiles or saves."""


def cache_home(numbas_folder: str | None) -> Path:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(numbas_folder or user_cache, "linkspace")


def digest_of(files: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(map(Path.read_bytes, sorted(files)))).hexdigest()[:16]


@cache
def cache_folder(sources: Path, numbas_folder: str) -> Path | None:
    """A writable folder for this version of the sources, or None to compile afresh each time."""
    files = {*sources.glob("*.py"), *Path(__file__).parent.glob("*.py")}
    folder = cache_home(numbas_folder) / digest_of(files)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        log.warning("Kernels are not cached: %s", error)
        return None
    return folder if os.access(folder, os.W_OK) else None


class ForgivingCache:
    """numba's cache raises if one of its files is damaged or its disk is full. Compile instead.

    Of several processes that lack a kernel, one compiles it, and the others then load it.
    """

    failed_writes = 0
    """By all of them."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache
        self._compiling = ExitStack()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def is_filled(self) -> bool:
        return os.path.exists(self._cache._cache_file._index_path)

    def load_overload(self, *arguments: Any) -> Any:
        """If this gives None, numba compiles the kernel and calls `save_overload`."""
        if (found := self._load(*arguments)) is None:
            self._wait_for_others()
            if (found := self._load(*arguments)) is not None:
                self._compiling.close()
        return found

    def _wait_for_others(self) -> None:
        from filelock import FileLock

        # It is still held if the last try to compile failed.
        self._compiling.close()
        path = f"{self._cache._cache_file._index_path}.lock"
        try:
            self._compiling.enter_context(FileLock(path, _PATIENCE, thread_local=False))
        except (OSError, NotImplementedError) as error:
            log.info("Compiling without waiting for other processes: %r", error)

    def _load(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception as error:
            # Unpickling a damaged file can raise anything.
            log.warning("Compiling again, as %s is damaged: %r", self._cache.cache_path, error)
            self._write(self._cache.flush)
            return None

    def save_overload(self, *arguments: Any) -> None:
        with self._compiling:
            self._write(self._cache.save_overload, *arguments)

    def _write(self, write: Callable[..., None], *arguments: Any) -> None:
        """Two processes that saved at once could give one file's name to different code."""
        from filelock import FileLock

        try:
            with FileLock(Path(self._cache.cache_path, "lock"), timeout=_PATIENCE):
                write(*arguments)
        except Exception as error:
            ForgivingCache.failed_writes += 1
            log.warning("A kernel was not cached in %s: %r", self._cache.cache_path, error)
