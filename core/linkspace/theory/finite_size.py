"""The paper's non-stationary form: link space in a network of a given size.

Up to `SINGLE_STEPS` nodes it adds one node at a time, exactly as the paper does. Beyond that it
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
from linkspace.theory.recurrence import add_node, add_up, new_sums, solve_links, solve_nodes

SINGLE_STEPS = 1000
_FIRST_STEP = 0.035
_STEP_DOUBLES_AFTER = 4.0
"""In ln N. Steps can lengthen as the solution settles."""
_SETTLED = 1e-7
_MOST_CORRECTIONS = 50


@dataclass
class _Moment:
    """Densities when the network has `nodes` nodes."""

    nodes: float
    c: Floats
    rates: Floats
    matrices: Floats


def finite_size(
    closure: Closure,
    nodes: int,
    matrix_size: int,
    progress: Progress,
    single_steps: int = SINGLE_STEPS,
) -> tuple[State, int, float]:
    """The state, the sweeps that it took, and the largest error estimate of a long step."""
    first = min(nodes, single_steps)
    share = 1 if first == nodes else 0.15
    past = _single_steps(closure, first, first < nodes, part(progress, 0, share))
    sweeps, error = first - 2, 0.0
    span = math.log1p(math.log(nodes / first) / _STEP_DOUBLES_AFTER)
    steps = math.ceil(span * _STEP_DOUBLES_AFTER / _FIRST_STEP)
    for step in range(1, steps + 1):
        size = first * math.exp(_STEP_DOUBLES_AFTER * math.expm1(span * step / steps))
        done = share + (1 - share) * step / steps
        moment, corrections, miss = _long_step(closure, past, size, part(progress, done, done))
        past = [*past[1:], moment]
        sweeps, error = sweeps + corrections, max(error, miss)

    links = [new_sums(len(closure.k) - 1, matrix_size) for _ in range(closure.link_kinds)]
    for matrix, sums in zip(past[-1].matrices, links, strict=True):
        add_up(matrix, sums)
    return State(past[-1].c, past[-1].rates, links), sweeps, error


def _single_steps(closure: Closure, last: int, go_on: bool, progress: Progress) -> list[_Moment]:
    """The network at `last` nodes, after two earlier moments if long steps are to follow."""
    cutoff = len(closure.k) - 1
    wanted = {round(last * math.exp(-back * _FIRST_STEP)) for back in range(3 if go_on else 1)}
    x = 2.0 * (closure.k == 1)
    counts = np.zeros((closure.link_kinds, cutoff * cutoff))
    counts[-1, 0] = 1
    links = [new_sums(cutoff) for _ in counts]
    add_up(counts[-1], links[-1])
    moments = []
    for nodes in range(2, last + 1):
        for sums in links:
            sums.at_newer[:] /= nodes
            sums.at_older[:] /= nodes
        rates = closure.rates(x / nodes, links, nodes)
        if isinstance(closure, DegreeKernel):
            rates = _within_reach(rates[0], x, nodes)[None, :]
        if nodes in wanted:
            moments.append(_Moment(nodes, x / nodes, rates, counts / nodes))
        if nodes == last:
            break
        links = [new_sums(cutoff) for _ in counts]
        for matrix, flow, sums in zip(counts, closure.flows(rates, x / nodes), links, strict=True):
            add_node(matrix, flow, nodes, sums)
        theta = rates[0] * x / nodes
        x += np.r_[0, 1, theta[1:-1]] - theta
        x[x < 1e-250] = 0
        progress((nodes / last) ** 3)
    return moments


def _within_reach(r: Floats, x: Floats, nodes: int) -> Floats:
    """Rates at which no link is hit more than once a step.

    Dividing by the mean total weight can give a rare, heavy node a chance above 1 in a tiny
    network. Then chances are capped at a half, and the rest scaled up to keep their sum.
    """
    reach = min(nodes, len(r))
    heaviest = np.maximum.accumulate(np.r_[0, r[1:reach]])
    degrees = np.arange(1, reach)
    if (r[degrees] + heaviest[np.minimum(nodes - degrees, reach - 1)]).max() <= nodes * (1 + 1e-12):
        return r
    total, capped = r @ x, np.zeros(len(r), bool)
    while (r > nodes / 2).any():
        capped |= r > nodes / 2
        free = r @ (x * ~capped)
        scale = (total - nodes / 2 * x[capped].sum()) / free if free else 1
        r = np.where(capped, nodes / 2, r * scale)
    return r


def _lagrange(points: list[float], at: float) -> Floats:
    """The weights that give a polynomial's value `at` from its values at `points`."""
    return np.array(
        [math.prod((at - b) / (a - b) for b in points if b != a) for a in points], dtype=float
    )


def _long_step(
    closure: Closure, past: list[_Moment], nodes: float, progress: Progress
) -> tuple[_Moment, int, float]:
    """The next moment, the sweeps it took, and an estimate of its error."""
    times = [math.log(moment.nodes / nodes) for moment in past]
    *weights, _ = (nodes + 1) * _lagrange([*times, 0], math.log1p(1 / nodes))
    # The weights of a difference add up to zero; this spares the cancellation in the last one.
    decay = 1 - sum(weights)
    gains = (closure.k == 1) - sum(w * moment.c for w, moment in zip(weights, past, strict=True))
    history = past[0].matrices
    history *= -weights[0]
    for weight, moment in zip(weights[1:], past[1:], strict=True):
        history -= weight * moment.matrices
        progress(0)

    onward = _lagrange(times, 0)
    expected = onward @ np.array([moment.c for moment in past])
    rates = np.tensordot(onward, [moment.rates for moment in past], 1)
    rates = rates.clip(past[-1].rates / 2, past[-1].rates * 2)
    matrices = np.empty_like(history)
    for sweeps in range(1, _MOST_CORRECTIONS + 1):
        c = solve_nodes(rates[0], gains, decay)
        links = [new_sums(len(c) - 1) for _ in matrices]
        for kind, flow in enumerate(closure.flows(rates, c)):
            solve_links(flow, links[kind], progress, decay, history[kind], matrices[kind])
        guess, rates = rates, closure.rates(c, links, nodes)
        change = float((np.abs(rates - guess) @ c).max()) / decay
        if change < _SETTLED:
            return _Moment(nodes, c, rates, matrices), sweeps, float(np.abs(c - expected).max())
    raise ConvergenceError(
        f"The step to {nodes:.0f} nodes did not settle: its residual is {change:.3g}. "
        "A simulation can grow this model."
    )
