"""How a worker listens to Celery: in the main thread, while a second thread computes.

That keeps it answering `celery status` during a unit. Two of Celery's parts wait longer than a
queue of short units can afford, and are replaced here.
"""

import logging
import socket
import time
from typing import Any

from celery.concurrency.thread import TaskPool
from celery.worker import state
from celery.worker.consumer import Consumer
from kombu.exceptions import OperationalError
from redis import ConnectionError as RedisConnectionError

from linkspace_worker.logs import Trouble
from linkspace_worker.store.layout import why_refused

_NEXT, _RECONNECT = b"n", b"r"
_trouble = Trouble(logging.getLogger(__name__), "Connecting to Celery's queues")


class PromptPool(TaskPool):  # type: ignore[misc]
    """Wakes Celery's event loop when a task ends, which would else sleep for up to a second."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._bell, self._ear = socket.socketpair()

    def on_apply(self, *arguments: Any, **options: Any) -> Any:
        applied = super().on_apply(*arguments, **options)
        applied.f.add_done_callback(lambda _future: self._bell.send(_NEXT))
        return applied

    def register_with_event_loop(self, loop: Any) -> None:
        loop.add_reader(self._ear, self._hear)

    def reconnect(self) -> None:
        """From any thread, make the event loop drop its connections and open new ones."""
        self._bell.send(_RECONNECT)

    def _hear(self) -> None:
        if _RECONNECT in self._ear.recv(4096):
            raise RedisConnectionError("Messages wait, and none has come")


class PersistentConsumer(Consumer):  # type: ignore[misc]
    """Tries a lost server again at once, where Celery backs off to half a minute."""

    def ensure_connected(self, connection: Any) -> Any:
        while True:
            try:
                connection.ensure_connection(max_retries=0)
            except OperationalError as error:
                _trouble.report(error)
                state.maybe_shutdown()
                time.sleep(0.25)
            else:
                _trouble.clear()
                self.first_connection_attempt = False
                return connection

    def on_connection_error_after_connected(self, error: Exception) -> None:
        super().on_connection_error_after_connected(error)
        if why_refused(error):
            # Connecting works, so nothing else would slow the next try.
            time.sleep(1)
