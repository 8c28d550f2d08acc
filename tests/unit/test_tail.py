"""The tests of a tail: its p-value, its verdict and its rivals."""

import igraph
import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from scipy.special import logsumexp, zeta

import linkspace
from linkspace import Preferential, Random
from linkspace.measure.power_law import best_fit


def distance(sample):
    values, counts = np.unique(sample, return_counts=True)
    return best_fit(values.astype(float), counts.astype(float), 0)


@pytest.mark.parametrize("seed", range(3))
def test_the_p_value_is_that_of_drawing_every_value(seed):
    random = np.random.default_rng(seed)
    sample = np.r_[random.zipf(2.2, 400), random.geometric(0.4, 300)]
    s, q, size, observed = distance(sample)
    law, as_bad = stats.zipf(s), 0
    pool = law.rvs(int(1.2 * 600 * size / law.sf(q - 1)), random_state=random)
    pool, body = pool[pool >= q], sample[sample < q]
    for _ in range(600):
        in_tail = random.binomial(len(sample), size / len(sample))
        drawn = np.r_[pool[:in_tail], random.choice(body, len(sample) - in_tail)]
        pool = pool[in_tail:]
        as_bad += distance(drawn)[3] >= observed
    # Four standard errors, at the least.
    assert linkspace.fit_power_law(sample).p_value == pytest.approx(as_bad / 600, abs=0.09)


def test_true_power_laws_are_rejected_a_tenth_of_the_time_and_their_exponent_is_covered():
    random = np.random.default_rng(1)
    fits = [linkspace.fit_power_law(random.zipf(2.3, 1000), resamples=100) for _ in range(200)]
    assert 8 <= sum(fit.p_value < 0.1 for fit in fits) <= 34
    assert sum(abs(fit.value - 2.3) < 2 * fit.uncertainty for fit in fits) >= 182
    for rival in range(4):
        found = [fit.rivals[rival] for fit in fits]
        assert sum(each.ratio < 0 and each.p_value < 0.1 for each in found) <= 30


def rounded(law, k, q):
    return np.log((law.sf(k - 0.5) - law.sf(k + 0.5)) / law.sf(q - 0.5))


def summed(log_weight, k, q):
    return log_weight(k) - logsumexp(log_weight(np.arange(q, 20_000)))


SLOW_LAWS = {
    "exponential": (lambda x, k, q: summed(lambda k: -x[0] * k, k, q), [0.1]),
    "lognormal": (lambda x, k, q: rounded(stats.lognorm(x[0], scale=x[1]), k, q), [1, 10]),
    "stretched_exponential": (
        lambda x, k, q: rounded(stats.weibull_min(x[0], scale=x[1]), k, q),
        [0.7, 10],
    ),
    "truncated_power_law": (
        lambda x, k, q: summed(lambda k: -x[0] * np.log(k) - x[1] * k, k, q),
        [1, 0.02],
    ),
}


@pytest.mark.parametrize("draw", ["lognormal", "weibull"])
def test_each_rival_is_the_slow_one_and_beats_a_false_power_law(draw):
    random, q = np.random.default_rng(2), 3
    sample = (
        random.lognormal(2, 1.1, 2000) if draw == "lognormal" else 20 * random.weibull(0.7, 2000)
    )
    fit = linkspace.fit_power_law(sample.round(), lower_bound=q, resamples=100)
    assert fit.verdict == "rejected"
    k = sample.round()[sample.round() >= q]
    power = -fit.value * np.log(k) - np.log(zeta(fit.value, q))
    for rival in fit.rivals:
        law, start = SLOW_LAWS[rival.law]
        best = minimize(
            lambda x, law=law: -law(np.exp(x), k, q).sum(), np.log(start), method="Nelder-Mead"
        )
        gaps = power - law(np.exp(best.x), k, q)
        spread = 1 if rival.law == "truncated_power_law" else gaps.std() * len(k) ** 0.5
        assert rival.ratio == pytest.approx(gaps.sum() / spread, rel=2e-3, abs=2e-3)
    assert all(rival.ratio < 0 and rival.p_value < 0.01 for rival in fit.rivals[1:])


@pytest.mark.parametrize("seed", range(30))
def test_any_sample_gets_finite_tests(seed):
    random = np.random.default_rng(seed)
    shape = random.choice([random.pareto(0.1, 60), random.random(60), random.poisson(0.1, 60)])
    sample = np.minimum(10.0 ** random.integers(10) + shape * 10.0 ** random.integers(10), 1e15)
    fit = linkspace.fit_power_law(np.floor(sample), resamples=20)
    assert fit.verdict
    assert all(0 <= rival.p_value <= 1 for rival in fit.rivals)


def random_graph_with_a_giant():
    ends = np.random.default_rng(1).integers(5000, size=(15_000, 2))
    return np.r_[ends, [(5000, node) for node in range(2000)]]


NO_POWER_LAW = {
    "grid": lambda: igraph.Graph.Lattice([60, 60], circular=False),
    "Erdos-Renyi": lambda: np.random.default_rng(1).integers(10_000, size=(30_000, 2)),
    "with a giant": random_graph_with_a_giant,
    "random": lambda: linkspace.grow(Random(), 10**5, seed=1),
    "0.7": lambda: linkspace.grow(Preferential(exponent=0.7), 10**5, seed=1),
    "1.5": lambda: linkspace.grow(Preferential(exponent=1.5), 10**5, seed=1),
    "2": lambda: linkspace.grow(Preferential(exponent=2), 10**5, seed=1),
}


@pytest.mark.parametrize("network", NO_POWER_LAW.values(), ids=NO_POWER_LAW)
def test_a_network_with_no_power_law_gets_no_exponent(network):
    result = linkspace.analyse(network())
    assert result.tail.verdict in ("rejected", "too_short")
    assert (result.summary.exponent.value, result.summary.exponent.uncertainty) == (None, None)
    assert result.summary.exponent.reason


def test_a_plausible_tail_gives_the_exponent_and_always_the_same_p_value():
    degree = np.random.default_rng(3).zipf(2.5, 3000)
    # Stars with these degrees. Their leaves add to degree 1 alone.
    links = np.c_[np.arange(3000).repeat(degree), 3000 + np.arange(degree.sum())]
    one, other = linkspace.analyse(links), linkspace.analyse(links[::-1, ::-1])
    found = one.summary.exponent
    assert (one.tail.verdict, found.method) == ("plausible", "tail_fit")
    assert abs(found.value - 2.5) < 2 * found.uncertainty
    assert one.tail == other.tail
