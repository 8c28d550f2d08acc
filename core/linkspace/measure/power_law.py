"""The discrete power-law fit of Clauset, Shalizi and Newman (SIAM Review 51, 661, 2009).

Above a lower bound q, p(k) = k^-s / zeta(s, q). The exponent s is the exact maximum of the
likelihood, and q is the value that brings the fit closest in Kolmogorov-Smirnov distance.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from linkspace.compiled.jit import inline, kernel, stage
from linkspace.errors import InputError
from linkspace.schema.fields import Floats, Ints
from linkspace.schema.results import TailExponent

_SMALLEST_TAIL = 10
_RESAMPLES = 40
_RESAMPLED_BOUND_STEP = 1.05
"""A resample tries lower bounds this far apart, which is fine enough for a spread."""

# B_2n / (2n)!, the coefficients of the Euler-Maclaurin formula.
_BERNOULLI = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160)


def fit_power_law(samples: ArrayLike, lower_bound: int | None = None) -> TailExponent:
    """Fit a power law to the tail of some counts, with a bootstrap error.

    >>> import linkspace
    >>> round(linkspace.fit_power_law([1] * 8 + [2, 2, 3, 5], lower_bound=1).value, 3)
    2.366
    """
    data = np.asarray(samples, dtype=float).ravel()
    wrong = data[~np.isfinite(data) | (data < 0) | (data != np.floor(data))]
    if len(wrong):
        raise InputError(f"Samples must be whole numbers of 0 or more; got {wrong[0]}.")
    if lower_bound is not None and (lower_bound < 1 or lower_bound % 1):
        raise InputError(f"lower_bound must be a whole number of 1 or more; got {lower_bound}.")
    values, counts = np.unique(data[data > 0].astype(np.int64), return_counts=True)
    return fit_groups(values, counts[None, :].astype(float), int(lower_bound or 0))


def fit_groups(values: Ints, counts: Floats, lower_bound: int = 0) -> TailExponent:
    """Fit the pooled rows of `counts`. A `lower_bound` of 0 asks for the best one.

    The error is the spread of whole fits, the choice of bound included, to resampled data:
    resampled rows if there are several, and resampled nodes if there is one.
    """
    points = values.astype(float)
    pooled = counts.sum(axis=0)
    exponent, bound, size = _fit(points, pooled, lower_bound, 1.0)
    if not size:
        return TailExponent(
            reason=f"A tail needs at least {_SMALLEST_TAIL} nodes and two different degrees."
        )
    generator = np.random.default_rng(0)
    groups = len(counts)
    if groups > 1:
        chosen = generator.integers(groups, size=(_RESAMPLES, groups))
        resamples = np.array([counts[rows].sum(axis=0) for rows in chosen])
    else:
        resamples = generator.multinomial(int(pooled.sum()), pooled / pooled.sum(), _RESAMPLES)
    rows = resamples.astype(float, order="C")
    fits = [_fit(points, row, lower_bound, _RESAMPLED_BOUND_STEP) for row in rows]
    exponents = [fit[0] for fit in fits if fit[2]]
    # Resampling g groups understates their variance by (g - 1) / g.
    scale = math.sqrt(groups / max(groups - 1, 1))
    uncertainty = scale * float(np.std(exponents, ddof=1)) if len(exponents) > 1 else None
    return TailExponent(
        value=exponent, uncertainty=uncertainty, lower_bound=int(bound), tail_size=int(size)
    )


@kernel
def _fit(
    values: Floats, counts: Floats, fixed_bound: int, step: float
) -> tuple[float, float, float]:
    """The exponent, lower bound and tail size; zeros if there is no tail to fit."""
    k, log_k = np.empty(len(values)), np.empty(len(values))
    above, log_sum = np.zeros(len(values) + 1), np.zeros(len(values) + 1)
    first = len(values)
    for index in range(len(values) - 1, -1, -1):
        if counts[index] > 0 and values[index] >= fixed_bound:
            first -= 1
            k[first], log_k[first] = values[index], math.log(values[index])
            above[first] = above[first + 1] + counts[index]
            log_sum[first] = log_sum[first + 1] + counts[index] * log_k[first]

    best, closest, q = (0.0, 0.0, 0.0), math.inf, 0.0
    for start in range(first, len(values) - 1):
        if above[start] < _SMALLEST_TAIL or (fixed_bound and start > first):
            break
        if k[start] < q * step:
            continue
        q = float(fixed_bound) if fixed_bound else k[start]
        s = _most_likely(log_sum[start] / above[start] - math.log(q), q)
        distance = _distance(k[start:], log_k[start:], above[start:], s, q, closest)
        if distance < closest:
            best, closest = (s, q, above[start]), distance
    return best


@stage
def _distance(k: Floats, log_k: Floats, above: Floats, s: float, q: float, enough: float) -> float:
    """The Kolmogorov-Smirnov distance, or any lower bound on it that reaches `enough`."""
    norm, log_q = _zeta(s, q)[0], math.log(q)
    distance = 0.0
    # A poor fit shows itself soonest in a coarse pass.
    for stride in (1 + len(k) // 24, 1):
        for index in range(0, len(k), stride):
            mass = math.exp(-s * (log_k[index] - log_q)) / norm
            at_least = mass * _zeta(s, k[index])[0]
            distance = max(
                distance,
                abs(at_least - above[index] / above[0]),
                abs(at_least - mass - above[index + 1] / above[0]),
            )
            if distance >= enough:
                return distance
    return distance


@stage
def _most_likely(mean_log: float, q: float) -> float:
    """The s at which the mean of ln(k/q) is `mean_log`, by a guarded secant in ln(s - 1)."""
    low, high = -math.inf, math.inf
    x = -math.log(mean_log + math.log(q / (q - 0.5)))
    slope = -1.0
    miss = _miss(x, q, mean_log)
    for _ in range(200):
        if abs(miss) < 1e-11:
            break
        low, high = (x, high) if miss > 0 else (low, x)
        step = max(-1.0, min(1.0, -miss / slope))
        if not low < x + step < high:
            step = (low + high) / 2 - x
        last_miss, miss = miss, _miss(x + step, q, mean_log)
        x, slope = x + step, min((miss - last_miss) / step, -0.1)
    return 1 + math.exp(x)


@inline
def _miss(x: float, q: float, mean_log: float) -> float:
    total, log_total = _zeta(1 + math.exp(x), q)
    return math.log(max(log_total / (total * mean_log), 1e-300))


@stage
def _zeta(s: float, q: float) -> tuple[float, float]:
    """The sums over k >= q of (k/q)^-s and of ln(k/q) (k/q)^-s.

    The first is q^s zeta(s, q), which unlike zeta itself cannot underflow for a steep tail.
    """
    total = log_total = log_ratio = 0.0
    term, k = 1.0, q
    while k < 2 * s + 12:
        total += term
        log_total += term * log_ratio
        k += 1
        log_ratio = math.log(k / q)
        term = math.exp(-s * log_ratio)
        if term * log_ratio <= 1e-18 * log_total:
            return total, log_total
    rest, rest_slope = k / (s - 1) + 0.5, -k / (s - 1) ** 2
    factor, factor_slope, power = s / k, 1 / k, s
    inverse_square = 1 / (k * k)
    for coefficient in _BERNOULLI:
        rest += coefficient * factor
        rest_slope += coefficient * factor_slope
        rise = (power + 1) * (power + 2)
        factor_slope = (factor_slope * rise + factor * (2 * power + 3)) * inverse_square
        factor *= rise * inverse_square
        power += 2
    return total + term * rest, log_total + term * (rest * log_ratio - rest_slope)
