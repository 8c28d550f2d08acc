"""The memory and cores that this process may use, inside any control groups of version 1 or 2."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil


def cores(root: Path = Path("/")) -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [allowed or 1]
    for group in _groups("cpu", root):
        numbers = _numbers(group, "cpu.max") or _numbers(
            group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        )
        if len(numbers) == 2:
            limits.append(math.ceil(numbers[0] / numbers[1]))
    return min(limits)


def memory(root: Path = Path("/")) -> int:
    limits: list[int] = [psutil.virtual_memory().total]
    for group in _groups("memory", root):
        limits += _numbers(group, "memory.max", "memory.limit_in_bytes")
    return min(limits)


def _numbers(group: Path, *names: str) -> list[int]:
    """No limit is written as `max` or -1, and so gives no number."""
    return [int(word) for name in names for word in _text(group / name).split() if word.isdigit()]


def _text(path: Path) -> str:
    return path.read_text(errors="replace") if os.access(path, os.R_OK) else ""


def _groups(controller: str, root: Path) -> Iterator[Path]:
    """The folder of this process's group, and of each above it, since all their limits apply."""
    own = [line.split(":", 2) for line in _text(root / "proc/self/cgroup").splitlines()]
    for mount in _text(root / "proc/self/mountinfo").splitlines():
        place, _, about = (part.split() for part in mount.partition(" - "))
        kind, options = about[0], about[-1].split(",")
        if kind != "cgroup2" and not (kind == "cgroup" and controller in options):
            continue
        wanted, top = controller if kind == "cgroup" else "", root / place[4].lstrip("/")
        for path in (PurePosixPath(path) for _, names, path in own if wanted in names.split(",")):
            # A container may be shown only its own part of the tree.
            below = path.relative_to(place[3]) if path.is_relative_to(place[3]) else PurePosixPath()
            yield from (top / folder for folder in (below, *below.parents))
