"""The paper's non-stationary form: link space in a network of a given size.

While the network is small it adds one node at a time, exactly as the paper does. Beyond that it
takes long steps in ln N. A node's step is (N + 1) x(N + 1) - N x(N) = flows(x(N)) for any density
x, and a long step solves that at a later N, with x(N + 1) taken from the cubic through x(N) and
three earlier states. Being implicit, it is stable however fast the hubs move, and it is the
steady state's own recurrence with a history added.
"""

import math
from dataclasses import dataclass

import numpy as np

from linkspace.errors import ConvergenceError
from linkspace.progress import Progress, part
from linkspace.schema.fields import Floats
from linkspace.theory.closures import Closure, DegreeKernel, State
from linkspace.theory.recurrence import (
    Step,
    Sums,
    add_node,
    add_up,
    cells_in,
    last_diagonal,
    new_sums,
    place_in,
    solve_links,
    solve_nodes,
)

SINGLE_STEPS = 1000
_FEWER_SINGLE_STEPS = 300
"""Enough for a network so large that its rarest hubs, which remember the start, pass the cutoff."""
_FIRST_STEP = 0.035
_STEP_DOUBLES_AFTER = 4.0
"""In ln N. Steps can lengthen as the solution settles."""
_SETTLED = 1e-7
_MOST_CORRECTIONS = 50
_FEW_NODES = 1e-9
"""A long step follows too few links of rarer degrees to tell their rates from them."""


@dataclass
class _Links:
    """One kind of link: a matrix for each of three moments, and room for the next."""

    rows: Floats
    folded: bool
    end: int


@dataclass
class _Moment:
    """Densities when the network has `nodes` nodes. Its links are in this `row` of the matrices."""

    nodes: float
    c: Floats
    rates: Floats
    row: int


def finite_size(
    closure: Closure,
    nodes: int,
    matrix_size: int,
    progress: Progress,
    single_steps: int | None = None,
) -> tuple[State, int, float]:
    """The state, the sweeps that it took, and the largest error estimate of a long step."""
    cutoff = len(closure.k) - 1
    usual = SINGLE_STEPS if nodes < max(cutoff, 1000) ** 2 / 10 else _FEWER_SINGLE_STEPS
    first = min(nodes, single_steps or max(usual, 10 * closure.m))
    share = 1 if first == nodes else 0.25
    end = last_diagonal(first, closure.m)
    kinds = [_Links(np.zeros((4, cells_in(cutoff, f))), f, end) for f in closure.folded]
    past = _single_steps(closure, kinds, first, first < nodes, part(progress, 0, share))
    sweeps, error = first - closure.m - 1, 0.0
    span = math.log1p(math.log(nodes / first) / _STEP_DOUBLES_AFTER)
    steps = math.ceil(span * _STEP_DOUBLES_AFTER / _FIRST_STEP)
    for step in range(1, steps + 1):
        size = first * math.exp(_STEP_DOUBLES_AFTER * math.expm1(span * step / steps))
        done = share + (1 - share) * step / steps
        moment, corrections, miss = _long_step(
            closure, kinds, past, size, part(progress, done, done)
        )
        past = [*past[1:], moment]
        sweeps, error = sweeps + corrections, max(error, miss)

    links = _sums(kinds, past[-1].row, cutoff, matrix_size)
    return State(past[-1].c, past[-1].rates, links), sweeps, error


def _sums(kinds: list[_Links], row: int, cutoff: int, matrix_size: int = 0) -> list[Sums]:
    links = [new_sums(cutoff, matrix_size) for _ in kinds]
    for kind, sums in zip(kinds, links, strict=True):
        add_up(kind.rows[row], kind.folded, sums)
    return links


def _single_steps(
    closure: Closure, kinds: list[_Links], last: int, go_on: bool, progress: Progress
) -> list[_Moment]:
    """The network at `last` nodes, after two earlier moments if long steps are to follow."""
    m, cutoff = closure.m, len(closure.k) - 1
    wanted = {round(last * math.exp(-back * _FIRST_STEP)) for back in range(3 if go_on else 1)}
    newcomer = 1.0 * (closure.k == m)
    x = (m + 1) * newcomer
    counts = [kind.rows[-1] for kind in kinds]
    counts[-1][place_in(m, cutoff, kinds[-1].folded)] = m * (m + 1) / 2
    links = _sums(kinds, -1, cutoff)
    moments: list[_Moment] = []
    for nodes in range(m + 1, last + 1):
        for sums in links:
            sums.at_newer[:] /= nodes
            sums.at_older[:] /= nodes
        c = x / nodes
        rates = _rates(closure, c, links, nodes)
        if m == 1 and isinstance(closure, DegreeKernel):
            rates = _within_reach(rates[0], x, nodes)[None, :]
        if nodes in wanted:
            for kind in kinds:
                used = np.flatnonzero(kind.rows[-1])
                kind.rows[len(moments), used] = kind.rows[-1, used] / nodes
            moments.append(_Moment(nodes, c, rates, len(moments)))
        if nodes == last:
            break
        for matrix, flow, sums in zip(counts, closure.flows(rates, c), links, strict=True):
            sums.at_newer[:] = sums.at_older[:] = 0
            add_node(matrix, flow, nodes, sums)
        theta = rates[0] * c
        x += newcomer - theta
        x[1:] += theta[:-1]
        x[x < 1e-250] = 0
        progress((nodes / last) ** 3)
    return moments


def _rates(closure: Closure, c: Floats, links: list[Sums], nodes: float) -> Floats:
    """A new node's targets differ, so no chance is above 1."""
    rates = closure.rates(c, links, nodes)
    return rates if closure.m == 1 else _capped(rates[0], c, nodes)[None, :]


def _capped(r: Floats, c: Floats, most: float) -> Floats:
    """Rates up to a limit. What the limit takes from some goes to the rest, in proportion."""
    total, capped = r @ c, np.zeros(len(r), bool)
    while (r > most).any():
        capped |= r > most
        free = r @ (c * ~capped)
        scale = (total - most * c[capped].sum()) / free if free else 1
        r = np.where(capped, most, r * scale)
    return r


def _within_reach(r: Floats, x: Floats, nodes: int) -> Floats:
    """Rates at which no link is hit more than once a step.

    Dividing by the mean total weight can give a rare, heavy node a chance above 1 in a tiny
    network. Then chances are capped at a half.
    """
    reach = min(nodes, len(r))
    heaviest = np.maximum.accumulate(np.r_[0, r[1:reach]])
    degrees = np.arange(1, reach)
    if (r[degrees] + heaviest[np.minimum(nodes - degrees, reach - 1)]).max() <= nodes * (1 + 1e-12):
        return r
    return _capped(r, x, nodes / 2)


def _lagrange(points: list[float], at: float) -> Floats:
    """The weights that give a polynomial's value `at` from its values at `points`."""
    return np.array(
        [math.prod((at - b) / (a - b) for b in points if b != a) for a in points], dtype=float
    )


def _long_step(
    closure: Closure, kinds: list[_Links], past: list[_Moment], nodes: float, progress: Progress
) -> tuple[_Moment, int, float]:
    """The next moment, the sweeps it took, and an estimate of its error."""
    times = [math.log(moment.nodes / nodes) for moment in past]
    weights = -(nodes + 1) * _lagrange([*times, 0], math.log1p(1 / nodes))[:3]
    # The weights of a difference add up to zero; this spares the cancellation in the last one.
    decay = 1 + weights.sum()
    earlier = np.array([moment.c for moment in past])
    gains = (closure.k == closure.m) + weights @ earlier
    row = (past[-1].row + 1) % 4
    rows = past[0].row, past[1].row, past[2].row, row

    onward = _lagrange(times, 0)
    expected = onward @ earlier
    rates = np.einsum("t,trk->rk", onward, np.array([moment.rates for moment in past]))
    rates = rates.clip(past[-1].rates / 2, past[-1].rates * 2)
    for sweeps in range(1, _MOST_CORRECTIONS + 1):
        c = solve_nodes(rates[0], gains, decay)
        links = [new_sums(len(c) - 1) for _ in kinds]
        for flow, sums, kind in zip(closure.flows(rates, c), links, kinds, strict=True):
            step = Step(nodes, decay, kind.rows, rows, tuple(weights), kind.end)
            kind.end = solve_links(flow, sums, progress, step)
        guess, rates = rates, _rates(closure, c * (c > _FEW_NODES / nodes), links, nodes)
        change = float((np.abs(rates - guess) @ c).max()) / decay
        if change < _SETTLED:
            return _Moment(nodes, c, rates, row), sweeps, float(np.abs(c - expected).max())
    raise ConvergenceError(
        f"The step to {nodes:.0f} nodes did not settle: its residual is {change:.3g}. "
        "A simulation can grow this model."
    )
