"""Replies that are made as they are sent, a piece at a time and off the event loop."""

import re
import threading
import zlib
from collections.abc import AsyncIterator, Callable, Hashable, Iterable, Iterator
from typing import Any, TypeVar
from weakref import WeakValueDictionary

from anyio import CapacityLimiter, to_thread
from fastapi import Request, Response
from fastapi.responses import StreamingResponse

from linkspace_worker.files.store import FileLostError

T = TypeVar("T")

_PIECE = 256 << 10
_MAKERS = 3
"""More threads than this that want the interpreter would starve the event loop of it."""


def unzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    stream = zlib.decompressobj(wbits=31)
    try:
        for piece in pieces:
            while text := stream.decompress(piece, _PIECE):
                yield text
                piece = stream.unconsumed_tail
    except zlib.error as error:
        raise FileLostError(f"A stored result is damaged: {error}.") from None


def accepts_gzip(request: Request) -> bool:
    found = re.search(r"(?i)\bgzip\s*(;\s*q=([\d.]+))?", request.headers.get("accept-encoding", ""))
    return bool(found and (found[2] or "1").strip("0."))


class Downloads:
    def __init__(self) -> None:
        self._makers = CapacityLimiter(_MAKERS)
        self._shared: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()
        self._making = threading.Lock()

    def shared(self, name: Hashable, make: Callable[[], T]) -> T:
        """Something large that a reply needs throughout: one copy, however many are being sent."""
        with self._making:
            found: T | None = self._shared.get(name)
            if found is None:
                found = self._shared[name] = make()
            return found

    async def reply(
        self,
        pieces: Iterator[bytes],
        media_type: str,
        headers: dict[str, str],
        copied: bool = False,
    ) -> Response:
        """`copied` says that the pieces are only read, and take no work to make.

        The first of them come before the status, so that a failure there is a proper problem.
        """
        limiter = None if copied else self._makers
        first, is_all = await to_thread.run_sync(_gather, pieces, limiter=limiter)
        if is_all:
            return Response(first, 200, headers, media_type)
        return StreamingResponse(_rest(first, pieces, limiter), 200, headers, media_type)


def _gather(pieces: Iterator[bytes]) -> tuple[bytes, bool]:
    gathered, size = [], 0
    for piece in pieces:
        gathered.append(piece)
        if (size := size + len(piece)) >= _PIECE:
            return b"".join(gathered), False
    return b"".join(gathered), True


async def _rest(
    piece: bytes, pieces: Iterator[bytes], limiter: CapacityLimiter | None
) -> AsyncIterator[bytes]:
    """A failure here is logged by the server, and breaks the reply off, which a client notices."""
    is_all = False
    while not is_all:
        yield piece
        piece, is_all = await to_thread.run_sync(_gather, pieces, limiter=limiter)
    yield piece
