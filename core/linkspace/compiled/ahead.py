"""Compile on a second core, in a second process: numba compiles one kernel at a time in each.

Importing this starts nothing. `simulate` starts the process when the cache lacks the kernels that
measure, and meanwhile compiles those that grow; `linkspace compile` splits its work likewise. The
process only fills the cache on disk, so if it fails, the caller compiles those kernels itself.
"""

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from linkspace.machine import cores

log = logging.getLogger(__name__)

T = TypeVar("T")

_PATIENCE = 30


def compiling_meanwhile(task: Callable[[], None], items: Iterable[T]) -> Iterator[T]:
    """The items. Before they end, another process has run `task`, and so cached its kernels."""
    # In a program that embeds Python, this would start that program again.
    if cores() < 2 or not Path(sys.executable or "").name.startswith("python"):
        yield from items
        return
    # It lives for seconds, so it skips garbage collection and the interpreter's slow shutdown.
    code = f"import gc, os; gc.disable(); from {task.__module__} import {task.__name__} as task"
    code += "; task(); os._exit(0)"
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", code],
            env=variables,
            stdin=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
    except OSError as error:
        log.info("Compiling on one core: %s", error)
        yield from items
        return
    with child:
        try:
            yield from items
            if stderr := child.communicate(timeout=_PATIENCE)[1]:
                log.info("Compiling on a second core: %s", stderr.decode(errors="replace"))
        except subprocess.TimeoutExpired as error:
            log.info("Compiling on a second core: %s", error)
        finally:
            child.kill()
