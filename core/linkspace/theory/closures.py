"""The rate at which nodes gain links, given the network. Arrays are indexed by degree."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from linkspace.compiled.jit import kernel
from linkspace.schema.fields import Floats
from linkspace.schema.models import DegreeRule, Local
from linkspace.schema.theory import Equations
from linkspace.theory.recurrence import Flow, Sums

NEGLIGIBLE = 1e-200
"""The degree distribution ends where it falls below this."""


@dataclass
class State:
    """The degree distribution, the rates that go with it, and sums over each kind of link."""

    c: Floats
    rates: Floats
    links: list[Sums]


class Closure(ABC):
    """Rates are an array whose first row is r_i; a closure may keep further rows."""

    folded: tuple[bool, ...] = (True,)
    """For each kind of link, whether its ends move alike. The steady state has only the first."""

    guess_is_exact = True

    def __init__(self, m: int, cutoff: int) -> None:
        self.m = m
        self.k = np.arange(cutoff + 1.0)

    @abstractmethod
    def first_guess(self) -> Floats:
        """Rates from which to seek the steady state."""

    @abstractmethod
    def rates(self, c: Floats, links: list[Sums], nodes: float) -> Floats:
        """The rates in a network of `nodes` nodes, which may be infinite."""

    def mean_degree(self, nodes: float) -> float:
        """Growth starts from the complete graph on m + 1 nodes."""
        return 2 * self.m - self.m * (self.m + 1) / nodes

    def flows(self, rates: Floats, c: Floats) -> list[Flow]:
        """How each kind of link moves."""
        return [Flow(rates[0], rates[0], 0.0, rates[0] * c, self.m, True)]


class DegreeKernel(Closure):
    """No approximation: r_i = m w_i / mu, where mu is the mean weight of a node."""

    def __init__(self, rule: DegreeRule, cutoff: int) -> None:
        super().__init__(rule.m, cutoff)
        self.rule = rule
        self._weights = rule.weight(np.maximum(self.k, rule.m))[None, :]
        self._steady_mean = _steady_mean_weight(rule)

    def first_guess(self) -> Floats:
        return self.m * self._weights / self._steady_mean

    def rates(self, c: Floats, links: list[Sums], nodes: float) -> Floats:
        if nodes == math.inf:
            return self.first_guess()
        # The sum rules give the number and mean degree of the nodes above the cutoff.
        mean_degree = self.mean_degree(nodes)
        lost_nodes, lost_ends = 1 - c.sum(), mean_degree - self.k @ c
        mean = float(self._weights[0] @ c)
        if self.rule.slope is not None:
            mean = float(self.rule.weight(np.array(mean_degree)))
        elif lost_nodes > 1e-12:
            degree = max(lost_ends / lost_nodes, len(c))
            mean += lost_nodes * float(self.rule.weight(np.array(degree)))
        return self.m * self._weights / mean


def _steady_mean_weight(rule: DegreeRule) -> float:
    """The mu at which the Theta_i of all degrees, the cutoff notwithstanding, add up to m."""
    m = rule.m
    if rule.slope is not None:
        return float(rule.weight(np.array(2.0 * m)))
    weights = rule.weight(np.arange(m, 100_000.0))

    def excess(log_mean: float) -> float:
        r = m * weights / math.exp(log_mean)
        log_theta = -np.cumsum(np.log1p(1 / r[:-2]))
        theta = np.exp(log_theta[log_theta > -600])
        if len(theta) < len(log_theta):
            return float(theta.sum()) - m
        # The rest of the sum, exact if r goes on in a straight line.
        rest = theta[-1] * r[-2] / max(1 - (r[-1] - r[-2]), 1e-9)
        return float(theta.sum() + rest) - m

    bracket = math.log(weights.min()) - 1, math.log(weights.max()) + 1
    return math.exp(brentq(excess, *bracket, xtol=1e-15, maxiter=500))


class Paper(Closure):
    """r_i = m [a + (1 - a) P'_i / c_i]: all nodes of one degree are alike."""

    def __init__(self, rule: Local, cutoff: int) -> None:
        super().__init__(rule.m, cutoff)
        self.a, self.q = rule.a, 1 - rule.a
        self.guess_is_exact = rule.a == 1

    def first_guess(self) -> Floats:
        r = self.m * self.a + self.q * self.k / 2
        # With one or two links, a new node's rate vanishes with a. With more, that state is
        # unstable, and must not be the start.
        if self.m <= 2:
            r[self.m] = min(r[self.m], 3 * self.m * self.a)
        return r[None, :]

    def rates(self, c: Floats, links: list[Sums], nodes: float) -> Floats:
        arrival = links[0].at_newer[0] + links[0].at_older[0]
        r: Floats = self.m * (self.a + self.q * self.k * _mean(arrival, self.k * c))
        return r[None, :]


class Lineage(Paper):
    """A node's parent is told apart from its children, and each link feeds its own two ends.

    With p_i and h_i the mean inverse degree of the parent and of the children, the rows are

        r_i = e_i + q p_i
        e_i = a + q (i - 1) h_i              a child's rate, without its parent
        f_i = a + q (p_i + (i - 2) h_i)      a parent's rate, without one child

    The first two nodes count as each other's parent, and their link is a second kind, in which
    both ends move as children. That keeps the sum rules exact at finite size.
    """

    folded = (False, True)

    def first_guess(self) -> Floats:
        p = np.where(self.k == 1, min(0.3, self.a), 0.3)
        return self._rows(p, np.full_like(self.k, 0.6))

    def rates(self, c: Floats, links: list[Sums], nodes: float) -> Floats:
        parents = links[0].at_newer[0].copy()
        for first_link in links[1:]:
            parents += first_link.at_newer[0] + first_link.at_older[0]
        return self._rows(_mean(parents, c), _mean(links[0].at_older[0], (self.k - 1) * c))

    def _rows(self, p: Floats, h: Floats) -> Floats:
        e = self.a + self.q * np.maximum(self.k - 1, 0) * h
        f = self.a + self.q * (p + np.maximum(self.k - 2, 0) * h)
        return np.array([e + self.q * p, e, f])

    def flows(self, rates: Floats, c: Floats) -> list[Flow]:
        r, e, f = rates
        return [Flow(e, f, self.q, r * c, 1, False), Flow(e, e, self.q, np.zeros_like(c), 1, True)]


@kernel
def _mean(total: Floats, count: Floats) -> Floats:
    """A mean of inverse degrees. Where the nodes run out, the last known value holds."""
    means, mean = np.empty(len(count)), 0.0
    for k in range(len(count)):
        if count[k] > NEGLIGIBLE * 1e-30:
            mean = min(total[k] / count[k], 1.0)
        means[k] = mean
    return means


def closure_for(equations: Equations) -> Closure:
    model, cutoff = equations.model, equations.top_degree
    if isinstance(model, DegreeRule):
        return DegreeKernel(model, cutoff)
    assert isinstance(model, Local)
    return (Lineage if equations.closure == "lineage" else Paper)(model, cutoff)
