"""The p-value of a tail, beside igraph's."""

from functools import partial

import igraph
import numpy as np

import linkspace
from benchmarks.timing import race, table


def main() -> None:
    """igraph draws 1 / (4 p_precision^2) samples, and so 2,500 for a precision of 0.01."""
    random = np.random.default_rng(1)
    samples = {
        "19,000 values, exponent 1.95": random.zipf(1.95, 19_000),
        "degrees of 20,000 nodes": np.bincount(
            linkspace.grow(linkspace.Local(a=0.25), 20_000, seed=1).ravel()
        ),
    }
    rows = []
    for name, sample in samples.items():
        linkspace.fit_power_law(sample)
        times = race(
            {
                "ours": partial(linkspace.fit_power_law, sample, resamples=2500),
                "igraph": partial(igraph.power_law_fit, sample.tolist(), p_precision=0.01),
            },
            rounds=1,
        )
        rows.append([name, times["ours"], times["igraph"], times["igraph"] / times["ours"]])
    table("A tail's p-value from 2,500 samples", ["", "linkspace, s", "igraph, s", "ratio"], rows)
