"""The discrete power-law fit of Clauset, Shalizi and Newman (SIAM Review 51, 661, 2009).

Above a lower bound q, p(k) = k^-s / zeta(s, q). The exponent s is the exact maximum of the
likelihood, and q is the value that brings the fit closest in Kolmogorov-Smirnov distance.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from linkspace.compiled.jit import inline, kernel, pasted, stage
from linkspace.moved import lost_names
from linkspace.results.parts import TailExponent
from linkspace.schema.fields import Floats, Ints

_Fit = tuple[float, float, float, float]

_SMALLEST_TAIL = 10
_RESAMPLES = 40
_RESAMPLED_BOUND_STEP = 1.05
"""A resample tries lower bounds this far apart, which is fine enough for a spread."""

# B_2n / (2n)!, the coefficients of the Euler-Maclaurin formula.
_BERNOULLI = (1 / 12, -1 / 720, 1 / 30240, -1 / 1209600, 1 / 47900160)


def fit_groups(values: Ints, counts: Floats, lower_bound: int = 0) -> TailExponent:
    """Fit the pooled rows of `counts`. A `lower_bound` of 0 asks for the best one.

    The error is the spread of whole fits, the choice of bound included, to resampled data:
    resampled rows if there are several, and resampled nodes if there is one.
    """
    points = values.astype(float)
    pooled = counts.sum(axis=0)
    exponent, bound, size, _ = best_fit(points, pooled, lower_bound)
    if not size:
        reason = f"A tail needs at least {_SMALLEST_TAIL} nodes and two different degrees."
        return TailExponent(method="tail_fit", reason=reason)
    generator = np.random.default_rng(0)
    groups = len(counts)
    if groups > 1:
        chosen = generator.integers(groups, size=(_RESAMPLES, groups))
        resamples = np.array([counts[rows].sum(axis=0) for rows in chosen])
    else:
        resamples = generator.multinomial(int(pooled.sum()), pooled / pooled.sum(), _RESAMPLES)
    rows = resamples.astype(float, order="C")
    how = lower_bound, _RESAMPLED_BOUND_STEP, 0.0, np.empty((4, len(points) + 1))
    fits = [closer_fit(points, row, *how) for row in rows]
    exponents = [fit[0] for fit in fits if fit[2]]
    # Resampling g groups understates their variance by (g - 1) / g.
    scale = math.sqrt(groups / max(groups - 1, 1))
    uncertainty = scale * float(np.std(exponents, ddof=1)) if len(exponents) > 1 else None
    return TailExponent(
        value=exponent,
        uncertainty=uncertainty,
        lower_bound=int(bound),
        tail_size=int(size),
        method="tail_fit",
    )


def best_fit(values: Floats, counts: Floats, fixed_bound: int) -> _Fit:
    """The exponent, bound, tail size and distance of the best fit; a size of 0 if there is none.

    `values` are in order, and may repeat.
    """
    return closer_fit(values, counts, fixed_bound, 1.0, 0.0, np.empty((4, len(values) + 1)))


@kernel
def closer_fit(
    values: Floats, counts: Floats, fixed_bound: int, step: float, to_beat: float, scratch: Floats
) -> _Fit:
    """With a distance `to_beat` above 0, the first fit that is closer, which is far quicker to find
    than the best. `scratch` has four rows, each one longer than `values`.
    """
    k, log_k, above, log_sum = scratch[0], scratch[1], scratch[2], scratch[3]
    above[len(values)] = log_sum[len(values)] = 0
    first = len(values)
    for index in range(len(values) - 1, -1, -1):
        if counts[index] > 0 and values[index] >= fixed_bound:
            if first == len(values) or values[index] < k[first]:
                first -= 1
                k[first], log_k[first] = values[index], math.log(values[index])
                above[first], log_sum[first] = above[first + 1], log_sum[first + 1]
            above[first] += counts[index]
            log_sum[first] += counts[index] * log_k[first]

    best, closest, q = (0.0, 0.0, 0.0, 0.0), to_beat or math.inf, 0.0
    for start in range(first, len(values) - 1):
        if above[start] < _SMALLEST_TAIL or (fixed_bound and start > first):
            break
        if k[start] < q * step:
            continue
        q = float(fixed_bound) if fixed_bound else k[start]
        mean_log = log_sum[start] / above[start] - math.log(q)
        if _is_far(k[start:-1], above[start:], mean_log, q, closest):
            continue
        s = _most_likely(mean_log, q)
        distance = _distance(k[start:-1], log_k[start:], above[start:], s, q, closest)
        if distance < closest:
            best, closest = (s, q, above[start], distance), distance
            if to_beat:
                break
    return best


@kernel
def chances(s: float, q: float, values: Floats) -> tuple[Floats, Floats]:
    """ln p(k) and P(K >= k) at each of `values`, which are q or more."""
    log_mass, at_least = np.empty(len(values)), np.empty(len(values))
    log_norm = math.log(_zeta(s, q)[0])
    for index in range(len(values)):
        log_mass[index] = -s * math.log(values[index] / q) - log_norm
        at_least[index] = math.exp(log_mass[index]) * _zeta(s, values[index])[0]
    return log_mass, at_least


@stage
def _is_far(k: Floats, above: Floats, mean_log: float, q: float, enough: float) -> bool:
    """Whether a few points show the distance to be over `enough`, with no zeta function.

    The continuous law from q - 1/2 is within (s/q)^2 / 12 of the discrete fit, to leading order.
    """
    s = 1 + 1 / (mean_log + math.log(q / (q - 0.5)))
    limit = enough + (s / (q - 0.5)) ** 2 / 4
    for eighths in (1, 3, 2, 5):
        index = len(k) * eighths // 8
        at_least = ((k[index] - 0.5) / (q - 0.5)) ** (1 - s)
        if abs(at_least - above[index] / above[0]) > limit:
            return True
    return False


@pasted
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


@pasted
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


if not TYPE_CHECKING:
    __getattr__ = lost_names(__name__)
