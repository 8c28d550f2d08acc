"""Who may ask what. Plain ASGI, because every poll passes through here."""

import hashlib
import hmac
from collections.abc import Iterable

from pydantic import SecretStr
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from linkspace_service.api.problems import ProblemError
from linkspace_service.listener import is_loopback
from linkspace_service.settings import Settings

_NEED_A_KEY = ("/v1", "/metrics")


def _digests(keys: Iterable[SecretStr]) -> list[bytes]:
    return [hashlib.sha256(key.get_secret_value().encode()).digest() for key in keys]


class Access:
    """With keys, data needs one. Without, only this machine's own programs and pages get in."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._origins = settings.cors_origins
        self._readers = _digests(settings.read_keys)
        self._writers = _digests(settings.write_keys)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            if not (self._readers or self._writers):
                refusal = self._check_local(headers)
            elif scope["path"].startswith(_NEED_A_KEY):
                refusal = self._check_key(headers, scope["method"])
        await (refusal.response() if refusal else self._app)(scope, receive, send)

    def _check_local(self, headers: Headers) -> ProblemError | None:
        """A browser on this machine reaches loopback on behalf of any page, so ask which."""
        host, origin = headers.get("host", "localhost"), headers.get("origin")
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if not is_loopback(name):
            detail = "Without keys, the Host must be this machine. Set LINKSPACE_WRITE_KEYS."
            return ProblemError(403, "foreign_host", detail)
        if origin not in (None, f"http://{host}", f"https://{host}", *self._origins):
            detail = "Pages from this origin are not allowed. List it in LINKSPACE_CORS_ORIGINS."
            return ProblemError(403, "foreign_origin", detail)
        return None

    def _check_key(self, headers: Headers, method: str) -> ProblemError | None:
        scheme, _, key = headers.get("authorization", "").partition(" ")
        given = hashlib.sha256(key.strip().encode()).digest()
        # Digests have one length, and every key is compared, so the time reveals nothing.
        reads, writes = (
            sum(hmac.compare_digest(given, known) for known in keys)
            for keys in (self._readers, self._writers)
        )
        if scheme.lower() != "bearer" or not (reads or writes):
            detail = "Send a valid key in the header `Authorization: Bearer KEY`."
            return ProblemError(401, "unauthorized", detail, None, {"WWW-Authenticate": "Bearer"})
        if not writes and method not in ("GET", "HEAD"):
            return ProblemError(403, "read_only_key", "This key may read, but not change anything.")
        return None
