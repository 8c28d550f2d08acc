"""The attachment kernel that a history shows: a node's rate by bin of degree.

A choice lands on a given node of bin b with the probability A_b / sum(A_c n_c), where n_c counts
the nodes of bin c that were not barred. The log-likelihood is concave in the logarithms of A.
"""

import math

import numpy as np

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import kernel
from linkspace.inference.histories.chances import Chances
from linkspace.progress import Progress, chunks, part
from linkspace.schema.fields import Floats, Ints
from linkspace.schema.histories import MeasuredKernel

_FEWEST_HITS = 10
_VAGUEST = 1.0
"""A rate whose logarithm has a larger error than this is null."""
_MOST_STEPS = 40


def measure_kernel(chances: Chances, edges: Ints, progress: Progress) -> MeasuredKernel:
    """Bins start at `edges`, and are joined until each holds enough choices."""
    fine = edges.searchsorted(chances.degree, "right") - 1
    starts = _joined(np.bincount(fine, minlength=len(edges)))
    group = starts.searchsorted(np.arange(len(edges)), "right") - 1
    hits = np.bincount(group[fine])

    def score(log_rate: Floats) -> tuple[float, Floats, Floats]:
        expected, products, total = np.zeros(len(hits)), np.zeros((len(hits), len(hits))), 0.0
        for start, stop in chunks(0, len(fine), 1 << 18, part(progress, 0, 0)):
            rows = chances.available[start:stop]
            total += _add_up(rows, group, np.exp(log_rate), expected, products)
        return float(hits @ log_rate) - total, expected, (np.diag(expected) - products)[1:, 1:]

    log_rate = np.log(hits / np.bincount(group, chances.available.sum(axis=0)))
    likelihood, expected, information = score(log_rate)
    for _ in range(_MOST_STEPS):
        covariance = np.linalg.inv(information + 1e-9 * np.eye(len(information)))
        step = np.r_[0, covariance @ (hits - expected)[1:]]
        if step @ (hits - expected) < 1e-6:
            break
        step /= max(np.abs(step).max() / 3, 1)
        while (there := score(log_rate + step))[0] < likelihood - 1e-6:
            step /= 2
        log_rate, (likelihood, expected, information) = log_rate + step, there

    # A bin that was chosen whenever it could be has no finite rate, and its error says so.
    error = np.r_[0, np.sqrt(np.abs(covariance.diagonal()))]
    rate = np.ma.masked_where(error > _VAGUEST, np.exp(log_rate - log_rate[0]))
    return MeasuredKernel(
        degree=np.bincount(group[fine], chances.degree) / hits,
        rate=rate,
        stderr=rate * error,
        lowest_degree=edges[starts],
        choices=hits,
    )


def _joined(hits: Ints) -> Ints:
    starts, held = [0], 0
    for place, count in enumerate(hits.tolist()):
        if held >= _FEWEST_HITS and hits[place:].sum() >= _FEWEST_HITS:
            starts.append(place)
            held = 0
        held += count
    return np.array(starts)


@kernel
def _add_up(
    available: Ints, group: Ints, rate: Floats, expected: Floats, products: Floats
) -> float:
    """The sum of the logarithms of the denominators."""
    share, logs = np.empty(len(rate)), 0.0
    for row in range(len(available)):
        share[:] = 0
        for b in range(len(group)):
            share[at(group[b])] += available[at(row), at(b)]
        total = 0.0
        for b in range(len(rate)):
            share[b] *= rate[b]
            total += share[b]
        logs += math.log(total)
        for b in range(len(rate)):
            if share[b]:
                expected[b] += share[b] / total
                scaled = share[b] / (total * total)
                for c in range(len(rate)):
                    products[at(b), at(c)] += scaled * share[at(c)]
    return logs
