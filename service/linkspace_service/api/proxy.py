"""Working behind a proxy that publishes the service under a prefix, and may end TLS."""

import re

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ORIGIN = re.compile(rb"^https?://[^/]*/+")


class WithoutPrefix:
    """Outermost. A proxy may pass the prefix on or not, and the guards must see one path."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (scope.get("path", "") + "/").startswith(self._prefix + "/"):
            scope["path"] = scope["path"].removeprefix(self._prefix) or "/"
        await self._app(scope, receive, send)


class UnderPrefix:
    """Innermost. Routes see the public path, and redirects keep the client's scheme and host."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def relative(message: Message) -> None:
            if message.get("status") in (307, 308):
                message["headers"] = [
                    (name, _ORIGIN.sub(b"/", value) if name == b"location" else value)
                    for name, value in message["headers"]
                ]
            await send(message)

        if scope["type"] == "http":
            scope["path"], scope["root_path"] = self._prefix + scope["path"], self._prefix
        await self._app(scope, receive, relative)
