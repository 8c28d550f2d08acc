"""An API or a worker, forked from a process that has done their imports, which take seconds.

`linkspace serve` and its children always start from scratch.
"""

import multiprocessing
import os
import subprocess
import sys
from pathlib import Path

from tests.support.processes import LINKSPACE, Process, environment

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        __name__,
        "linkspace_service.api.server",
        "linkspace_service.cli.main",
        "linkspace_worker.runners.simulation",
        "linkspace_worker.runtime.process",
    ]
)


def _run(arguments: list[str], log: Path, variables: dict[str, str]) -> None:
    from linkspace_service.cli.main import main

    os.environ.clear()
    os.environ.update(variables)
    os.chdir(log.parent)
    with log.open("ab") as output:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output.fileno(), stream.fileno())
    sys.argv[1:] = arguments
    main()


class _Forked:
    """As much of `Popen` as the tests use."""

    def __init__(self, *arguments):
        self._process = _FORKS.Process(target=_run, args=arguments)
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds):
        self._process.join(seconds)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("linkspace", seconds)
        return self.poll()

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)


class Preloaded(Process):
    def start(self):
        self._log.touch()
        arguments = self._command[len(LINKSPACE) :]
        self.popen = _Forked(arguments, self._log, environment(**self.settings))
