"""Child processes that come back when they die."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

log = logging.getLogger(__name__)

_STEADY_SECONDS = 10
_LONGEST_DELAY = 4.0


@dataclass
class Child:
    name: str
    command: Sequence[str]
    environment: dict[str, str] | None = None
    descriptors: Sequence[int] = ()
    at_each_check: Callable[[], None] = lambda: None
    _process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    _started: float = field(default=0, init=False)
    _delay: float = field(default=0, init=False)

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def keep_alive(self) -> None:
        """Start it if it is not running, waiting longer each time it fails by itself."""
        self.at_each_check()
        if self.alive:
            return
        now = time.monotonic()
        if dead := self._process:
            log.warning("The %s ended with status %d; restarting it", self.name, dead.returncode)
            self._forget()
            failing = dead.returncode >= 0 and now - self._started < _STEADY_SECONDS
            self._delay = min(2 * self._delay + 0.25, _LONGEST_DELAY) if failing else 0
        if now >= self._started + self._delay:
            self._started = now
            # In a session of its own, Ctrl-C misses it, and we stop the children in order.
            self._process = subprocess.Popen(
                self.command,
                env=self.environment,
                stdin=subprocess.PIPE,
                pass_fds=self.descriptors,
                start_new_session=True,
            )

    def terminate(self) -> None:
        if self._process:
            self._process.terminate()

    def reap(self, deadline: float) -> None:
        """Wait for it to end, and kill it at `deadline`."""
        if self._process:
            try:
                self._process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                self._process.kill()
                self._process.wait()
            self._forget()

    def _forget(self) -> None:
        if self._process and self._process.stdin:
            self._process.stdin.close()
        self._process = None


def stop_all(children: Sequence[Child], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    for child in children:
        child.terminate()
    for child in children:
        child.reap(deadline)


def end_with_supervisor() -> None:
    """In a child: stop when the supervisor dies, which closes our standard input."""

    def watch() -> None:
        os.read(sys.stdin.fileno(), 1)
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
