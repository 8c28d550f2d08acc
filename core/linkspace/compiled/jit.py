"""Compile kernels, and cache them where no edit can leave a stale copy."""

import gc
import inspect
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

from linkspace.compiled.cache import ForgivingCache, cache_folder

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
    folder = cache_folder(Path(inspect.getfile(function)).parent, numba.config.CACHE_DIR)
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        if folder is not None and not numba.config.DISABLE_JIT:
            compiled.enable_caching()
            compiled._cache = ForgivingCache(compiled._cache)
    except RuntimeError as error:
        log.warning("Kernels are not cached, as numba can write nowhere: %s", error)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast("Callable[P, R]", compiled)


def is_compiled(function: Any) -> bool:
    """Whether a kernel is ready, here or in the cache; or whether no cache could help it."""
    cache = getattr(function, "_cache", None)
    return not isinstance(cache, ForgivingCache) or bool(function.signatures) or cache.is_filled()


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a helper, which may not allocate, into each kernel that calls it."""
    return _for_kernels_only(function, forceinline=True)


def stage(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a hot loop that only kernels call. It may not allocate, and counts no references."""
    return _for_kernels_only(function)


def pasted(function: Callable[P, R]) -> Callable[P, R]:
    """Paste a function into the kernel that calls it, before either is compiled.

    It suits one that mostly calls stages. As a stage itself, it would have them optimised again.
    """
    return cast("Callable[P, R]", numba.njit(inline="always", error_model="numpy")(function))


def summing(function: Callable[P, R]) -> Callable[P, R]:
    """Like `inline`, for a loop whose sums may be taken in vectors, and so in another order."""
    return _for_kernels_only(function, forceinline=True, fastmath={"reassoc", "contract"})


def _for_kernels_only(function: Callable[P, R], **options: Any) -> Callable[P, R]:
    """Python still gets the plain function, and numba its compiled form. That is compiled once,
    where `register_jitable` would do it again for each kind of caller.
    """
    if not numba.config.DISABLE_JIT:
        compiled = numba.njit(**_BARE, **options)(function)
        vars(function).update(_numba_type_=numba.typeof(compiled), compiled=compiled)
    return function


class _PauseCollector(event.Listener):  # type: ignore[misc]
    """Turns the garbage collector off while numba compiles, and back on if it was on.

    Compiling makes millions of small objects, and looking for cycles among them takes a fifth of
    its time. numba announces when its one compiler lock is taken and given back.
    """

    is_paused = False

    def on_start(self, _event: object) -> None:
        if gc.isenabled():
            self.is_paused = True
            gc.disable()

    def on_end(self, _event: object) -> None:
        if self.is_paused and not global_compiler_lock.is_locked():
            self.is_paused = False
            gc.enable()


# On import, since a kernel compiles on its first call, which can come from anywhere. This only adds
# a listener: the collector is touched while numba compiles, be it our kernel or a user's function.
event.register("numba:compiler_lock", _PauseCollector())
