"""The steady state, as the fixed point of rates -> link space -> rates."""

import math
from collections import deque

import numpy as np

from linkspace.errors import ConvergenceError
from linkspace.progress import Progress, part
from linkspace.schema.fields import Floats
from linkspace.schema.theory import Equations
from linkspace.theory.closures import NEGLIGIBLE, Closure, State
from linkspace.theory.recurrence import new_sums, solve_links, solve_nodes


def steady_state(
    closure: Closure, equations: Equations, progress: Progress
) -> tuple[State, int, float]:
    """The state, the sweeps that it took, and the residual."""
    rates = closure.first_guess()
    residual, done = 1.0, 0.0
    mixer = _Anderson()
    block = min(equations.matrix_size, equations.cutoff)
    for sweeps in range(1, equations.max_iterations + 1):
        # Only a sweep that may be the last pays for the sums that the result needs.
        in_full = closure.guess_is_exact or residual <= 10 * equations.tolerance
        state = _sweep(closure, rates, block * in_full, part(progress, done, done))
        rates = closure.rates(state.c, state.links, math.inf)
        alive = state.c > NEGLIGIBLE
        change = np.abs(rates - state.rates) / np.maximum(rates[0], NEGLIGIBLE)
        residual = float(change[:, alive].max())
        if residual <= equations.tolerance:
            if in_full:
                return state, sweeps, residual
            return _sweep(closure, rates, block, part(progress, done, 1)), sweeps + 1, residual
        rates = mixer.improve(state.rates, rates)
        done = max(done, 0.9 * math.log(residual) / math.log(equations.tolerance))
    raise ConvergenceError(
        f"No steady state after {equations.max_iterations} iterations: the residual is "
        f"{residual:.3g}, and the tolerance {equations.tolerance:g}. Raise max_iterations."
    )


class _Anderson:
    """Anderson acceleration: mix recent iterates so that their residuals nearly cancel.

    It works on logarithms, which keeps rates positive, and never strays far from the plain step.
    """

    def __init__(self) -> None:
        self._recent: deque[tuple[Floats, Floats]] = deque(maxlen=6)

    def improve(self, before: Floats, after: Floats) -> Floats:
        old, new = (np.log(rates[:, 1:] + 1e-300).ravel() for rates in (before, after))
        self._recent.append((new, new - old))
        iterates, residuals = np.diff(self._recent, axis=0).transpose(1, 2, 0)
        mix = np.linalg.lstsq(residuals, new - old, rcond=1e-10)[0]
        shift = (iterates @ mix).clip(-0.3, 0.3).reshape(len(after), -1)
        mixed: Floats = after * np.exp(-np.pad(shift, ((0, 0), (1, 0))))
        return mixed


def _sweep(closure: Closure, rates: Floats, matrix_size: int, progress: Progress) -> State:
    newcomers = (closure.k == closure.m).astype(float)
    # Not from row sums of the link space, which miss the hubs above the cutoff.
    c = solve_nodes(rates[0], newcomers, 1.0)
    sums = new_sums(len(c) - 1, matrix_size)
    # Nothing beyond the last degree that has nodes needs sweeping.
    size = int(np.flatnonzero(c)[-1]) + 1
    flow = closure.flows(np.ascontiguousarray(rates[:, :size]), c[:size])[0]
    solve_links(flow, sums, progress)
    return State(c, rates, [sums])
