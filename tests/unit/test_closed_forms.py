"""The paper's formulas as it prints them, in exact fractions."""

from fractions import Fraction
from functools import cache
from math import comb, factorial

import numpy as np
import pytest

import linkspace


def printed_random(i, j):
    if i == 1 or j == 1:
        return sum(Fraction(1, 3**k * 2 ** (i * j - k)) for k in range(1, i * j))
    return sum(
        Fraction(comb(i - 1 + j - x, top - x), 3 ** (i + j - x) * 2 ** (x - 1))
        for top in (j, i)
        for x in range(2, top + 1)
    )


def printed_preferential(i, j):
    def g(x):
        return comb(j + x - 1, x) if x >= 0 else 0

    series = sum((x - 1) * (x + 6) * (g(i - x) - g(i - x - 1)) for x in range(1, i + 1))
    braces = g(i + 1) + 2 * g(i) - 3 * g(i - 1) + Fraction(series, 2)
    return Fraction(4 * factorial(j - 1) * factorial(i - 1), factorial(j + i + 2)) * braces


def recurrence(r):
    @cache
    def c(i):
        return (r(i - 1) * c(i - 1) if i > 1 else 1) / (1 + r(i)) if i else 0

    @cache
    def l(i, j):
        if not i or not j:
            return 0
        arrivals = (i == 1) * r(j - 1) * c(j - 1) + (j == 1) * r(i - 1) * c(i - 1)
        return (r(i - 1) * l(i - 1, j) + r(j - 1) * l(i, j - 1) + arrivals) / (1 + r(i) + r(j))

    return l


RULES = [
    (linkspace.Random(), lambda i: Fraction(1), printed_random),
    (linkspace.Preferential(), lambda i: Fraction(i, 2), printed_preferential),
]


@pytest.mark.parametrize(("model", "rate", "printed"), RULES)
def test_the_recurrence_is_the_printed_form(model, rate, printed):
    l = recurrence(rate)
    assert all(l(i, j) == printed(i, j) for i in range(1, 15) for j in range(1, 15))


def test_the_printed_first_two_rows():
    l = recurrence(lambda i: Fraction(i, 2))
    for j in range(1, 15):
        rising = j * (j + 1) * (j + 2) * (j + 3)
        assert l(1, j) == Fraction(2 * (6 + j) * (j - 1), rising)
        assert l(2, j) == Fraction(2 * j * (j - 1) * (j + 10) + 48, 3 * rising * (j + 4))


@pytest.mark.parametrize(("model", "rate", "printed"), RULES)
def test_the_solver_and_the_library_forms_equal_it_up_to_degree_100(model, rate, printed):
    k = np.array([1, 2, 3, 7, 14, 50, 99, 100])
    exact = [[float(printed(int(i), int(j))) for j in k] for i in k]
    solution = linkspace.solve(model)
    np.testing.assert_allclose(solution.link_space.l[np.ix_(k - 1, k - 1)], exact, rtol=1e-10)
    link_space = getattr(linkspace, f"{model.kind}_link_space")
    np.testing.assert_allclose(link_space(k[:, None], k), exact, rtol=1e-12)
    c = getattr(linkspace, f"{model.kind}_degree_distribution")(k)
    np.testing.assert_allclose(solution.degree_distribution.fraction[k - 1], c, rtol=1e-10)


def test_the_library_forms_hold_at_high_degree():
    for i, j in [(3, 900), (500, 600)]:
        assert linkspace.random_link_space(i, j) / float(printed_random(i, j)) == pytest.approx(1)
    for i, j in [(2, 10**5), (400, 3000)]:
        exact = float(printed_preferential(i, j))
        assert linkspace.preferential_link_space(i, j) / exact == pytest.approx(1, rel=1e-12)
    with pytest.raises(linkspace.InputError, match="got 0"):
        linkspace.random_link_space(0, 1)
