import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp, zeta

import linkspace


def slow_fit(samples):
    """Try every bound, with scipy's zeta function and the distance at every integer."""
    fits = []
    for bound in np.unique(samples)[:-1]:
        tail = np.sort(samples[samples >= bound])
        if len(tail) >= 10:
            s = minimize_scalar(
                lambda s, q=bound, k=tail: s * np.log(k).mean() + np.log(zeta(s, q)),
                bounds=(1.01, 60),
                options={"xatol": 1e-9},
            ).x
            k = np.arange(bound, tail[-1] + 2)
            gaps = zeta(s, k) / zeta(s, bound) - (1 - np.searchsorted(tail, k) / len(tail))
            fits.append((np.abs(gaps).max(), s, bound, len(tail)))
    return min(fits)[1:]


@pytest.mark.parametrize("seed", range(6))
def test_the_fit_is_the_slow_one(seed):
    random = np.random.default_rng(seed)
    samples = np.r_[random.zipf(2.4, 1500).clip(max=5000), random.geometric(0.3, 300 * seed)]
    fit = linkspace.fit_power_law(samples)
    assert (fit.value, fit.lower_bound, fit.tail_size) == pytest.approx(slow_fit(samples), rel=1e-6)


def test_a_steep_tail_has_no_cap():
    samples = np.array([1000] * 100 + [1001])
    logs = np.log(np.arange(1000, 1100))
    best = minimize_scalar(
        lambda s: s * np.log(samples).mean() + logsumexp(-s * logs), bounds=(100, 10_000)
    )
    assert linkspace.fit_power_law(samples).value == pytest.approx(best.x, rel=1e-4)


def test_the_uncertainty_is_the_spread_over_samples():
    random = np.random.default_rng(1)
    fits = [linkspace.fit_power_law(random.zipf(2.5, 3000), 2, resamples=0) for _ in range(100)]
    stated = np.mean([fit.uncertainty for fit in fits])
    assert stated == pytest.approx(np.std([fit.value for fit in fits]), rel=0.25)


@pytest.mark.parametrize("samples", [[], [0, 0], [3] * 50, [1, 2, 3]])
def test_no_tail_is_null_with_a_reason(samples):
    fit = linkspace.fit_power_law(samples)
    assert fit.value is None
    assert "at least 10" in fit.reason


@pytest.mark.parametrize("bad", [1.5, -1, np.nan])
def test_samples_must_be_counts(bad):
    with pytest.raises(linkspace.InputError, match=str(bad)):
        linkspace.fit_power_law([1, 2, bad])
