"""A worker compiles a kernel when a job first needs it, which must not count against that job."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from numba.core import event


class CompilerCost(event.Listener):  # type: ignore[misc]
    """The time and memory that this process has spent compiling kernels and loading them."""

    def __init__(self) -> None:
        self.seconds, self.bytes = 0.0, 0
        self.depth = 0
        """Above 0 while it does so. Only the thread that computes takes numba's lock."""
        self._since = 0.0, 0

    def on_start(self, _event: object) -> None:
        if not self.depth:
            self._since = time.monotonic(), psutil.Process().memory_info().rss
        self.depth += 1

    def on_end(self, _event: object) -> None:
        if self.depth == 1:
            self.seconds += time.monotonic() - self._since[0]
            self.bytes += psutil.Process().memory_info().rss - self._since[1]
        self.depth -= 1

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Count the loading of a module likewise."""
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    def clock(self) -> float:
        """Seconds, with the compiler's left out."""
        return time.monotonic() - self.seconds


COMPILER = CompilerCost()
event.register("numba:compiler_lock", COMPILER)
