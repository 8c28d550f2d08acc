"""An API, a worker or a command, forked from a process that has their imports and kernels loaded.

`linkspace serve` and its children always start from scratch, and so do the manual's examples.
"""

import multiprocessing
import os
import subprocess
import sys

from tests.support.processes import LINKSPACE, Process, environment, scratch_folder

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([__name__, "tests.support.warm"])


def _run(arguments, folder, logs, variables, default_url=None):
    from linkspace_service.cli import main, session

    os.environ.clear()
    os.environ.update(variables)
    os.chdir(folder)
    for stream, log in zip((sys.stdout, sys.stderr), logs, strict=True):
        with log.open("ab") as output:
            os.dup2(output.fileno(), stream.fileno())
    session.URL = default_url or session.URL
    sys.argv[1:] = arguments
    main.main()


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
        self.popen = _Forked(
            arguments, self._log.parent, [self._log] * 2, environment(**self.settings)
        )


def run_command(*arguments, cwd=".", default_url=None, status=0, **settings):
    """Run `linkspace` to its end, and check its exit status."""
    with scratch_folder() as folder:
        logs, arguments = [folder / "stdout", folder / "stderr"], list(map(str, arguments))
        process = _Forked(arguments, cwd, logs, environment(**settings), default_url)
        try:
            ended = process.wait(300)
        finally:
            process.kill()
        done = subprocess.CompletedProcess(arguments, ended, *(log.read_text() for log in logs))
    assert done.returncode == status, done.stderr
    return done
