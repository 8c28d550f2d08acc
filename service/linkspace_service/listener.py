"""The socket that the API listens on."""

import errno
import socket
from functools import lru_cache
from ipaddress import ip_address

from linkspace_service.errors import CommandError
from linkspace_service.settings import Settings


@lru_cache(64)
def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def listen(settings: Settings) -> socket.socket:
    """Bind now, so that a taken port is reported before anything else starts."""
    host, port = settings.host, settings.port
    if not (is_loopback(host) or settings.write_keys or settings.read_keys):
        raise CommandError(
            f"Other machines can reach {host}, so it needs keys. Set LINKSPACE_WRITE_KEYS."
        )
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"Port {port} on {host} is taken. Choose another with --port."
            ) from None
        raise CommandError(f"Cannot listen on {host}:{port}: {error.strerror}.") from None


def url_of(listener: socket.socket) -> str:
    """Where a client on this machine finds the listener."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
