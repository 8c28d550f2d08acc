"""Compile kernels, and cache them where no edit can leave a stale copy."""

import hashlib
import inspect
import logging
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.extending import register_jitable

log = logging.getLogger(__name__)

P = ParamSpec("P")
R = TypeVar("R")

_BARE: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a serial kernel that releases the GIL.

    numba checks a cached kernel against its own file only, and so misses an edit to a callee.
    The cache folder is therefore named after the sources of the kernel's folder and of this
    one, which are the only places a kernel may call into.
    """
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        if folder is not None and not numba.config.DISABLE_JIT:
            compiled.enable_caching()
            compiled._cache = _ForgivingCache(compiled._cache)
    except RuntimeError as error:
        log.warning("Kernels are not cached, as numba can write nowhere: %s", error)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast("Callable[P, R]", compiled)


class _ForgivingCache:
    """numba's cache raises if one of its files is damaged or its disk is full. Compile instead."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._cache.load_overload(*arguments)
        except Exception as error:
            # Unpickling a damaged file can raise anything.
            log.warning("Compiling again, as %s is damaged: %r", self._cache.cache_path, error)
            self._forgiving(self._cache.flush)
            return None

    def save_overload(self, *arguments: Any) -> None:
        self._forgiving(self._cache.save_overload, *arguments)

    def _forgiving(self, write: Callable[..., None], *arguments: Any) -> None:
        try:
            write(*arguments)
        except Exception as error:
            log.warning("A kernel was not cached in %s: %r", self._cache.cache_path, error)


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a helper, which may not allocate, into each kernel that calls it."""
    return _for_kernels_only(function, forceinline=True)


def stage(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a hot loop that only kernels call. It may not allocate, and counts no references."""
    return _for_kernels_only(function)


def _for_kernels_only(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    register_jitable(**_BARE, **options)(function)
    return function


@cache
def _cache_folder(sources: Path) -> Path | None:
    """A writable folder for this version of the sources, or None to compile afresh each time."""
    digest = hashlib.sha256()
    for path in sorted({*sources.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        digest.update(path.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(numba.config.CACHE_DIR or user_cache, "linkspace", digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        log.warning("Kernels are not cached: %s", error)
        return None
    return folder if os.access(folder, os.W_OK) else None
