"""The solver beside a plain damped iteration, and the cost of its larger jobs."""

from functools import partial

import numba
import numpy as np

import linkspace
from benchmarks.timing import peak_memory, race, table
from benchmarks.warm import serving
from linkspace.schema.fields import Floats
from linkspace.schema.models import Model
from linkspace.schema.theory import Closure

CUTOFF, TOLERANCE = 1000, 1e-10


@numba.njit
def plain(a: float, cutoff: int) -> tuple[Floats, int]:
    """The paper closure as written, row by row, with each new rate averaged with the old."""
    r = a + (1 - a) * np.arange(cutoff + 1) / 2
    c, row = np.zeros(cutoff + 1), np.zeros(cutoff + 1)
    for sweep in range(1, 1000):
        c[1] = 1 / (1 + r[1])
        for i in range(2, cutoff + 1):
            c[i] = r[i - 1] * c[i - 1] / (1 + r[i])
        row[:] = 0
        new = r.copy()
        for i in range(1, cutoff + 1):
            arrival = 0.0
            for j in range(1, cutoff + 1):
                gain = r[i - 1] * row[j] + r[j - 1] * row[j - 1]
                if i == 1 or j == 1:
                    gain += r[i + j - 2] * c[i + j - 2]
                row[j] = gain / (1 + r[i] + r[j])
                arrival += row[j] / j
            if c[i] > 1e-200:
                new[i] = a + (1 - a) * arrival / c[i]
        if np.abs(new[1:] / r[1:] - 1).max() < TOLERANCE:
            return c, sweep
        r = (r + new) / 2
    raise ArithmeticError("The plain iteration did not converge")


def _against_plain(a: float) -> list[object]:
    ours = partial(linkspace.solve, linkspace.Local(a=a), cutoff=CUTOFF, tolerance=TOLERANCE)
    solution, (c, sweeps) = ours(), plain(a, CUTOFF)
    gap = np.abs(solution.degree_distribution.fraction[:50] - c[1:51]).max()
    times = race({"ours": ours, "plain": partial(plain, a, CUTOFF)}, rounds=3)
    counts = f"{solution.convergence.iterations} / {sweeps}"
    return [a, times["ours"], times["plain"], times["plain"] / times["ours"], counts, f"{gap:.0e}"]


def _finite(model: Model, closure: Closure) -> list[float]:
    sizes = {
        f"{n}": partial(linkspace.solve, model, closure=closure, nodes=10**n) for n in (3, 5, 9)
    }
    return list(race(sizes, rounds=5).values())


def main() -> None:
    table(
        f"Steady state of the paper closure at cutoff {CUTOFF:,}",
        ["a", "linkspace, s", "plain, s", "times faster", "sweeps", "largest gap in c_i"],
        [_against_plain(a) for a in (0.01, 0.1, 0.25, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 0.99, 1.0)],
    )
    finite: dict[str, tuple[Model, Closure]] = {
        "paper closure": (linkspace.Local(a=0.25), "paper"),
        "paper closure, a = 0": (linkspace.Local(a=0), "paper"),
        "lineage closure": (linkspace.Local(a=0.25), "lineage"),
        "paper closure, 3 links": (linkspace.Local(a=0.25, links_per_node=3), "paper"),
        "preferential": (linkspace.Preferential(), "paper"),
    }
    table(
        "Seconds for a finite size",
        ["", "10^3 nodes", "10^5", "10^9"],
        [[name, *_finite(*how)] for name, how in finite.items()],
    )
    request = {"model": {"kind": "local", "a": 0.25}}
    with serving(2) as (api, process):
        workers = process.children("worker")
        idle = [worker.memory_info().rss for worker in workers]
        for worker in workers:
            peak_memory(worker)
        api.run(request | {"cutoff": 10_000}, "link-space")
        extra = max(peak_memory(worker) - rss for worker, rss in zip(workers, idle, strict=True))
        search = partial(api.run, {}, "critical-point")
        jobs = {"default critical-point job, s": search}
        rows = [("cutoff 10,000, MB above idle", extra / 1e6), *race(jobs, rounds=3).items()]
    table("Solver jobs over HTTP on two workers", ["", ""], rows)
