"""The p-value of a power-law fit: the share of synthetic samples that fit their own law as badly.

A synthetic sample resamples the body, draws its tail from the fit, and is fitted afresh. Counts
are drawn instead of values wherever values repeat, so the cost follows the number of different
values and not the sample's size.
"""

import math

import numpy as np

from linkspace.compiled.jit import kernel
from linkspace.measure.power_law import best_fit, chances, closer_fit
from linkspace.progress import Progress, chunks
from linkspace.schema.fields import Floats

_VALUES_AT_ONCE = 100_000
_MOST_COUNTED = 100_000
_SMOOTH_FROM = 30
"""From this many times the exponent, a continuous law is within 5e-5 of the discrete one."""


def p_value(
    values: Floats, counts: Floats, fixed_bound: int, resamples: int, progress: Progress
) -> float:
    """The same sample always gives the same p-value. It must have a tail to fit."""
    s, q, tail_size, distance = best_fit(values, counts, fixed_bound)
    # Values are counted one by one for as long as they are likely to occur.
    crowded = q * (tail_size * (s - 1) / q) ** (1 / s)
    counted = np.arange(q, min(max(q, crowded, _SMOOTH_FROM * s), q + _MOST_COUNTED) + 1)
    log_mass, at_least = chances(s, q, counted)
    body = values < q
    listed = np.r_[values[body], counted]
    expected = np.r_[counts[body], tail_size * np.exp(log_mass[:-1]), tail_size * at_least[-1]]

    # numpy promises that this generator's streams will never change.
    random = np.random.RandomState(0)
    size, as_bad = int(counts.sum()), 0
    batch = _VALUES_AT_ONCE // (len(expected) + int(expected[-1])) + 1
    for start, stop in chunks(0, resamples, batch, progress):
        rows = random.multinomial(size, expected / expected.sum(), stop - start).astype(float)
        waits = random.standard_exponential(int(rows[:, -1].sum())) / (s - 1)
        as_bad += _count_as_bad(listed, rows, waits, fixed_bound, max(distance, math.ulp(0)))
    return as_bad / resamples


@kernel
def _count_as_bad(
    listed: Floats, rows: Floats, waits: Floats, fixed_bound: int, distance: float
) -> int:
    """How many samples have no fit closer than `distance`.

    A row counts the values `listed`, and its last entry all from the last of them up. The
    logarithms of those are exponential, so they come out in order as sums of scaled `waits`.
    """
    as_bad, used, known = 0, 0, len(listed) - 1
    for row in rows:
        far = int(row[known])
        values, counts = np.empty(known + far), np.ones(known + far)
        for index in range(known):
            values[index], counts[index] = listed[index], row[index]
        rise = 0.0
        for index in range(far):
            rise = min(rise + waits[used + index] / (far - index), 600.0)
            values[known + index] = np.floor((listed[known] - 0.5) * math.exp(rise) + 0.5)
        used += far
        scratch = np.empty((4, len(values) + 1))
        as_bad += closer_fit(values, counts, fixed_bound, 1.0, distance, scratch)[2] == 0
    return as_bad
