"""How long a newcomer waits for a first result, with no kernel compiled and with all of them."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

from benchmarks.timing import seconds, table
from tests.support.processes import LINKSPACE, Process, scratch_folder, until

_SIMULATE = "import linkspace; linkspace.simulate(linkspace.Local(a=0.25), 100_000, 100, seed=1)"


def _run(*command: str) -> float:
    return seconds(lambda: subprocess.run(command, check=True))


def _serve() -> float:
    with scratch_folder() as folder:
        process = Process([*LINKSPACE, "serve", "--example"], folder / "log", port=0)
        try:
            return seconds(lambda: until(lambda: "Ready." in process.output, 300))
        finally:
            process.stop()


def _cold(wait: Callable[[], float]) -> float:
    with scratch_folder() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=str(cache)):
        return wait()


def main() -> None:
    waits: dict[str, Callable[[], float]] = {
        "`linkspace serve --example`, to its result": _serve,
        "a script with one `simulate`": lambda: _run(sys.executable, "-c", _SIMULATE),
    }
    rows = [
        [name, *(statistics.median(each) for each in zip(*times, strict=True))]
        for name, wait in waits.items()
        for times in [[(_cold(wait), wait()) for _ in range(3)]]
    ]
    compile_all = partial(_run, *LINKSPACE, "compile")
    rows.append(["`linkspace compile`", _cold(compile_all), compile_all()])
    table("Seconds from the command", ["", "empty cache", "full cache"], rows)
