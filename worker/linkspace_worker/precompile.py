"""Compile all kernels ahead of their jobs. Asking whether that is done loads no numba."""

import os
import platform
import sys
import zlib
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

import linkspace
from linkspace.compiled.ahead import compiling_meanwhile
from linkspace.compiled.cache import ForgivingCache, cache_home, digest_of
from linkspace_worker.runners import runner_for
from linkspace_worker.schema.kinds import REQUESTS


def _mark() -> Path:
    """numba keeps kernels apart by where they are installed, and by processor."""
    package = Path(linkspace.__file__).parent
    place = f"{package} {platform.node()} {sys.version} {version('numba')}".encode()
    name = f"complete-{digest_of(package.rglob('*.py'))}-{zlib.crc32(place):08x}"
    return cache_home(os.environ.get("NUMBA_CACHE_DIR")) / name


def is_precompiled() -> bool:
    return os.path.exists(_mark())


def _warm_up_from_the_end() -> None:
    for kind in reversed(REQUESTS):
        runner_for(kind).warm_up()


def precompile(two_cores: bool = False) -> None:
    """Fill the cache. A second process that does so waits for the first."""
    mark = _mark()
    mark.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(mark.with_name("precompiling")):
        kinds: Iterable[str] = REQUESTS
        if two_cores and not mark.exists():
            kinds = compiling_meanwhile(_warm_up_from_the_end, kinds)
        for kind in kinds:
            runner_for(kind).warm_up()
        if ForgivingCache.failed_writes:
            raise OSError(f"Writing to {mark.parent} failed.")
        mark.touch()
