"""Disk space held back for the store."""

import shutil
from contextlib import suppress
from pathlib import Path

_SIZE = 16 << 20


def tend_reserve(folder: Path) -> None:
    """Keep a file of spare space while the disk has room, and free it when the disk fills.

    The store exits when it cannot append to its log. The API refuses new work well before that,
    but another program may fill the disk; the reserve lets results be read and deleted meanwhile.
    """
    reserve = folder / "reserve"
    with suppress(OSError):
        free = shutil.disk_usage(folder).free
        if free < _SIZE // 16:
            reserve.unlink(missing_ok=True)
        elif free > 2 * _SIZE and not reserve.exists():
            reserve.write_bytes(bytes(_SIZE))
