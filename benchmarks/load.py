"""A small HTTP load generator, cheap enough per request not to be what it measures."""

import asyncio
import re
import time

import httpx
import uvloop


def hammer(url: httpx.URL, paths: list[str], clients: int, seconds: float) -> tuple[float, int]:
    """Replies per second, and how many were not a 200. Loopback only."""
    counts = [0, 0]

    async def poll(path: str, deadline: float) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", url.port)
        request = f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode()
        while time.monotonic() < deadline:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
            counts[not head.startswith(b"HTTP/1.1 200")] += 1
        writer.close()

    async def everyone() -> None:
        deadline = time.monotonic() + seconds
        async with asyncio.timeout(seconds + 30):
            await asyncio.gather(*(poll(paths[n % len(paths)], deadline) for n in range(clients)))

    began = time.monotonic()
    uvloop.run(everyone())
    return counts[0] / (time.monotonic() - began), counts[1]
