"""What a place for files must offer."""

from collections.abc import Iterator
from typing import Protocol


class Writer(Protocol):
    def write(self, piece: bytes) -> None: ...

    def finish(self) -> None:
        """Return once the file is whole and would outlast a crash."""

    def close(self) -> None:
        """Let go of it, finished or not. What is left is for a sweep to remove."""


class Home(Protocol):
    """Methods block, and raise `OSError` or `RedisError`. A name has one slash."""

    def create(self, name: str) -> Writer: ...

    def piece(self, name: str, offset: int) -> bytes:
        """A megabyte or so from `offset`, which is 0 or where the last piece ended.

        It is empty if there is no such file.
        """

    def remove(self, names: list[str]) -> None:
        """Those that are gone already do no harm."""

    def names(self, prefix: str) -> Iterator[str]:
        """Every name that has `prefix` before its slash."""
