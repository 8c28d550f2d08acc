"""Time things fairly on a machine whose speed drifts, and print the figures."""

import random
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence

import psutil


def seconds(task: Callable[[], object]) -> float:
    """The time of one call. Freeing its result is not counted."""
    start = time.perf_counter()
    result = task()
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def race(tasks: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median time of each task. They take turns, so that drift hits all alike.

    The order changes, since the task after a large one pays for the memory that that one freed.
    """
    shuffle = random.Random(0).sample
    orders = (shuffle(list(tasks), len(tasks)) for _ in range(rounds))
    times = [{name: seconds(tasks[name]) for name in order} for order in orders]
    return {name: statistics.median(each[name] for each in times) for name in tasks}


def peak_memory(process: psutil.Process) -> int:
    """The most resident memory since the last call, in bytes. Linux only."""
    with open(f"/proc/{process.pid}/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    with open(f"/proc/{process.pid}/clear_refs", "w") as marks:
        marks.write("5")
    return peak * 1024


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""

    def show(cell: object) -> str:
        if isinstance(cell, float):
            return f"{cell:,.0f}" if cell >= 100 else f"{cell:.3g}"
        return f"{cell:,}" if isinstance(cell, int) else str(cell)

    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(show, row)) + " |", flush=True)
