"""Refuse a body that is too large, as soon as that is known."""

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from linkspace_service.api.problems import ProblemError
from linkspace_service.api.routes import uploads
from linkspace_service.settings import Settings


class BodyLimit:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "POST":
            return await self._app(scope, receive, send)
        setting = "max_upload_bytes" if scope["path"] == uploads.PATH else "max_body_bytes"
        limit = getattr(self._settings, setting)
        detail = f"The body is over the limit of {limit:,} bytes (LINKSPACE_{setting.upper()})."
        refusal = ProblemError(413, "body_too_large", detail)
        if int(Headers(scope=scope).get("content-length", 0)) > limit:
            return await refusal.response()(scope, receive, send)
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > limit:
                raise refusal
            return message

        return await self._app(scope, counted, send)
