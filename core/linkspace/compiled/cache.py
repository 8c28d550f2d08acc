"""Where compiled kernels are kept. This loads no numba."""

import hashlib
import logging
import os
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

log = logging.getLogger(__name__)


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
    """numba's cache raises if one of its files is damaged or its disk is full. Compile instead."""

    failed_writes = 0
    """By all of them."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def is_filled(self) -> bool:
        return os.path.exists(self._cache._cache_file._index_path)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception as error:
            # Unpickling a damaged file can raise anything.
            log.warning("Compiling again, as %s is damaged: %r", self._cache.cache_path, error)
            self._write(self._cache.flush)
            return None

    def save_overload(self, *arguments: Any) -> None:
        self._write(self._cache.save_overload, *arguments)

    def _write(self, write: Callable[..., None], *arguments: Any) -> None:
        """Two processes that saved at once could give one file's name to different code."""
        from filelock import FileLock

        try:
            with FileLock(Path(self._cache.cache_path, "lock"), timeout=10):
                write(*arguments)
        except Exception as error:
            ForgivingCache.failed_writes += 1
            log.warning("A kernel was not cached in %s: %r", self._cache.cache_path, error)
