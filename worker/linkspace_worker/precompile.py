"""Compile all kernels ahead of their jobs. Asking whether that is done loads no numba."""

import os
import sys
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

import linkspace
from linkspace.compiled.cache import cache_home, digest_of
from linkspace_worker.runners import runner_for
from linkspace_worker.schema.kinds import REQUESTS


def _mark() -> Path:
    sources = digest_of(Path(linkspace.__file__).parent.rglob("*.py"))
    name = f"complete-{sources}-{sys.implementation.cache_tag}-numba-{version('numba')}"
    return cache_home(os.environ.get("NUMBA_CACHE_DIR")) / name


def is_precompiled() -> bool:
    return os.path.exists(_mark())


def precompile() -> None:
    """Fill the cache. A second process that does so waits for the first."""
    mark = _mark()
    mark.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(mark.with_name("precompiling")):
        for kind in REQUESTS:
            runner_for(kind).warm_up()
        mark.touch()
