"""Is a fit calibrated, how precise is it, and how long does it take?"""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import linkspace
from benchmarks.timing import race, table
from tests.support.processes import serving

NODES, TRIALS = 30_000, 200
VALUES = (0.05, 0.25, 0.5, 0.7)


def _trial(seed: int) -> tuple[bool, bool, float]:
    a = VALUES[seed % len(VALUES)]
    fit = linkspace.fit(linkspace.grow(linkspace.Local(a=a), NODES, seed=seed), seed=seed)
    covered = fit.interval[0] <= a <= fit.interval[1]
    return covered, fit.verdict == "rejected", ((fit.a.value or 0) - a) ** 2


def main() -> None:
    with serving(2) as (api, _):
        edges = linkspace.grow(linkspace.Local(a=0.25), NODES, seed=1)
        network = api.ended(api.upload("".join(f"{u} {v}\n" for u, v in edges).encode()))["id"]
        time = race({"fit": lambda: api.run({"network": network}, "fits")}, 3)["fit"]
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        trials = np.array(list(pool.map(_trial, range(TRIALS))))
    groups = {str(a): trials[n :: len(VALUES)] for n, a in enumerate(VALUES)} | {"all": trials}
    means = {name: group.mean(axis=0) for name, group in groups.items()}
    table(
        f"{TRIALS} fits at {NODES:,} nodes; one takes {time:.1f} s over HTTP on two workers",
        ["true a", "interval covers", "rejected", "root mean square error"],
        [[a, f"{hit:.1%}", f"{no:.1%}", error**0.5] for a, (hit, no, error) in means.items()],
    )
