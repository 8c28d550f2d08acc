"""The critical point of the growth process itself, by Monte Carlo.

In the time s = ln N every node is picked at rate 1. Follow one new neighbour of a very large hub,
and the subtree that grows under it: a walk from it onto the hub leaves the subtree, and the hub's
own walks never reach it. With K(s) its degree, hubs grow at the preferential rate of 1/2 when

    G(a) = (1 - a) * integral of exp(-s/2) E[1/K(s)] ds = 1.

Waiting times are averaged exactly, so only the sequence of picks is sampled. The subtree grows as
exp(s), so each time it has quadrupled, one in four goes on, with four times the weight. That has
no bias. The few that reach the largest size stop, and a bound on their rest joins the uncertainty.
"""

import itertools
import math

import numpy as np

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import kernel
from linkspace.compiled.streams import Key, below, stream, uniform
from linkspace.progress import Progress, chunks, part
from linkspace.schema.fields import Floats, Ints

_FIRST_THINNING = 16
_LARGEST = _FIRST_THINNING * 4**6
_SAMPLES_PER_CHUNK = 2000
_SLOPE_STEP = 0.05


class Sampler:
    """Draws fresh, independent estimates of G."""

    def __init__(self, seed: int, run: int) -> None:
        self._keys = (stream(seed, run << 32 | chunk) for chunk in itertools.count())
        self._tree = np.empty((_LARGEST, 3), np.int64)

    def estimate(self, a: float, samples: int, progress: Progress) -> tuple[float, float, float]:
        """G(a), its standard error, and a bound on what stopping leaves out."""
        sums = np.zeros(3)
        for start, stop in chunks(0, samples, _SAMPLES_PER_CHUNK, progress):
            _sample(self._tree, next(self._keys), a, stop - start, sums)
        mean, square, rest = sums / samples
        return (1 - a) * mean, (1 - a) * math.sqrt((square - mean**2) / (samples - 1)), rest


def find_root(seed: int, run: int, error: float, progress: Progress) -> tuple[float, float, float]:
    """One independent estimate of a_c, a standard error of at most `error`, and a bias bound."""
    sampler, pilot = Sampler(seed, run), part(progress, 0, 0)
    low, high = 0.0, 1.0
    for _ in range(7):
        a = (low + high) / 2
        low, high = (a, high) if sampler.estimate(a, 1000, pilot)[0] > 1 else (low, a)
    below_a, above_a = (
        sampler.estimate(a + d, 5000, pilot)[0] for d in (-_SLOPE_STEP, _SLOPE_STEP)
    )
    slope = (below_a - above_a) / (2 * _SLOPE_STEP)
    a += ((below_a + above_a) / 2 - 1) / slope

    # Newton steps, averaged by their samples. They shrink, and so does the slope's part in them.
    total, variance, bias = 0, math.inf, 0.0
    while variance > error**2:
        wanted = total * (variance / error**2 - 1) if total else 5000
        samples = max(min(round(wanted), 4 * total), 5000)
        done = error**2 / variance
        g, stderr, rest = sampler.estimate(a, samples, part(progress, done, min(5 * done, 1)))
        share = samples / (total + samples)
        a += share * (g - 1) / slope
        variance = ((1 - share) ** 2 * variance if total else 0) + (share * stderr / slope) ** 2
        bias += share * (rest / slope - bias)
        total += samples
    return a, math.sqrt(variance), bias


@kernel
def _sample(tree: Ints, key: Key, a: float, samples: int, sums: Floats) -> None:
    """Add the integral, its square and the bound on its rest, over some subtrees.

    A row of `tree` is a node's degree, newest neighbour and next sibling. The hub is -1.
    """
    counter = 0
    for _ in range(samples):
        tree[0, 0], tree[0, 1] = 1, -1
        size, next_thinning = 1, _FIRST_THINNING
        weight, integral = 1.0, 0.0
        while size < _LARGEST:
            # The next pick comes after an exponential time of rate `size`.
            wait = weight / (size + 0.5)
            integral += wait / tree[0, 0]
            weight = wait * size
            counter += 4
            target = below(key, counter, size)
            if uniform(key, counter + 1) >= a:
                hops = below(key, counter + 2, tree[at(target), 0])
                target = tree[at(target), 1]
                for _ in range(hops):
                    target = tree[at(target), 2]
            if target < 0:
                continue
            tree[size, 0], tree[size, 1], tree[size, 2] = 1, target, tree[at(target), 1]
            tree[at(target), 0] += 1
            tree[at(target), 1] = size
            size += 1
            if size == next_thinning:
                if below(key, counter + 3, 4):
                    weight = 0.0
                    break
                weight *= 4
                next_thinning *= 4
        sums[0] += integral
        sums[1] += integral * integral
        sums[2] += 2 * weight / tree[0, 0]
