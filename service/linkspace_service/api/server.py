"""Run the API under uvicorn."""

import socket
from types import FrameType

import uvicorn
import uvloop
from redis import RedisError

from linkspace_service.api.app import create_app
from linkspace_service.api.backend import Backend
from linkspace_service.api.problems import report
from linkspace_service.settings import Settings


class _Server(uvicorn.Server):
    def __init__(self, backend: Backend) -> None:
        config = uvicorn.Config(
            create_app(backend),
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_keep_alive=75,
            timeout_graceful_shutdown=3,
        )
        super().__init__(config)
        self._backend = backend

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._backend.watcher.closing = True
        super().handle_exit(sig, frame)


def run_api(redis_url: str, settings: Settings, listener: socket.socket) -> None:
    """Serve until SIGTERM or Ctrl-C. The store need not be up yet."""

    async def serve() -> None:
        backend = Backend(settings, redis_url)
        try:
            await backend.store.check_format()
        except RedisError as error:
            report(error)
        await _Server(backend).serve([listener])

    uvloop.run(serve())
