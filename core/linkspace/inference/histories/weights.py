"""The weights of a mixture of ways, by maximum likelihood, with intervals that hold at 0 and 1.

A choice has the probability w.hit / w.allowed. The weights are found by Newton's method on the
simplex. An interval is where the likelihood, at its best over the other weights, is within 1.92 of
its top.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import kernel
from linkspace.errors import ConvergenceError
from linkspace.progress import Progress, chunks, part
from linkspace.schema.fields import Floats
from linkspace.schema.histories import Parameter

Mask = NDArray[np.bool_]

Z = 1.959964
DROP = Z**2 / 2
_SETTLED = 1e-7
_MOST_STEPS = 300
_FAR_FROM_A_BOUNDARY = 8
"""In standard errors. There the likelihood is a parabola, and needs no search."""


class Peak(NamedTuple):
    weights: Floats
    log_likelihood: float
    gradient: Floats
    information: Floats


def from_interval(value: float, low: float, high: float) -> Parameter:
    """1.96 uncertainties either side hold all of the 95% interval, however lopsided."""
    uncertainty = max(value - low, high - value) / Z
    return Parameter(value=value, uncertainty=uncertainty, interval=[low, high])


class Likelihood:
    """Of some choices, with a column of `hit` and of `allowed` for each way."""

    def __init__(self, hit: Floats, allowed: Floats, progress: Progress) -> None:
        self._hit, self._allowed = np.ascontiguousarray(hit), np.ascontiguousarray(allowed)
        self._still = part(progress, 0, 0)

    def each(self, weights: Floats) -> Floats:
        """The log-likelihood of each choice."""
        chance = np.einsum("ij,j", self._hit, weights) / np.einsum("ij,j", self._allowed, weights)
        logs: Floats = np.log(chance)
        return logs

    def _at(self, weights: Floats) -> Peak:
        gradient, information = np.zeros(len(weights)), np.zeros((len(weights), len(weights)))
        total = 0.0
        for start, stop in chunks(0, len(self._hit), 1 << 20, self._still):
            rows = self._hit[start:stop], self._allowed[start:stop]
            total += _add_up(*rows, tuple(weights.tolist()), gradient, information)
        return Peak(weights, total, gradient, information)

    def best(self, weights: Floats, free: Mask) -> Peak:
        """The top over the `free` weights, from these. The others stay as they are."""
        here = self._at(weights)
        for _ in range(_MOST_STEPS):
            if not math.isfinite(here.log_likelihood):
                return here._replace(log_likelihood=-math.inf)
            step, pivot = _newton_step(here, free)
            gain = float(here.gradient @ step)
            while gain > _SETTLED:
                moved = np.maximum(here.weights + step, 0)
                moved[pivot] = 0
                moved[pivot] = 1 - moved.sum()
                if (
                    moved[pivot] >= 0
                    and (there := self._at(moved)).log_likelihood > here.log_likelihood
                ):
                    break
                step, gain = step / 2, gain / 2
            else:
                return here
            here = there
        raise ConvergenceError(
            f"The mixture's weights did not settle: {gain:.3g} was left to gain."
        )

    def held_at(self, way: int, weight: float, near: Floats, free: Mask) -> Peak:
        """The top with one weight held."""
        others = free.copy()
        others[way] = False
        # A little of every way, since the held one may have been all that could explain a choice.
        weights = near * others + 1e-4 * others
        weights *= (1 - weight) / weights.sum()
        weights[way] = weight
        return self.best(weights, others)

    def parameter(self, top: Peak, way: int, free: Mask) -> Parameter:
        value, error = float(top.weights[way]), _standard_error(top, way, free)
        if _FAR_FROM_A_BOUNDARY * error < min(value, 1 - value):
            return from_interval(value, value - Z * error, value + Z * error)
        return from_interval(value, *(self._end(top, way, free, end, error) for end in (0, 1)))

    def _end(self, top: Peak, way: int, free: Mask, boundary: float, error: float) -> float:
        """One end of the interval. The root of the likelihood's drop is nearly straight."""
        value, near = float(top.weights[way]), top.weights
        room, sign = abs(boundary - value), 1 if boundary else -1
        inside, outside, distance = 0.0, math.inf, min(max(Z * error, 1e-9), room)
        while inside < room and outside - inside > 0.002 * inside:
            held = self.held_at(way, min(max(value + sign * distance, 0), 1), near, free)
            root = math.sqrt(2 * max(top.log_likelihood - held.log_likelihood, 0))
            if abs(root - Z) < 0.01:
                return value + sign * distance
            near = held.weights if math.isfinite(root) and distance < room else near
            inside, outside = (distance, outside) if root < Z else (inside, distance)
            distance = min(distance * Z / max(root, 0.1), room)
            if not inside < distance < outside:
                distance = (inside + min(outside, room)) / 2
        return boundary if inside >= room else value + sign * outside


def _moves(weights: Floats, movable: Mask) -> tuple[Floats, int]:
    """A column for each way that can take weight from the heaviest, and the heaviest."""
    pivot = int(np.argmax(np.where(movable, weights, -1)))
    moves = np.eye(len(weights))[:, [n for n in np.flatnonzero(movable) if n != pivot]]
    moves[pivot] = -1
    return moves, pivot


def _inverse(information: Floats) -> Floats:
    """Of the nearest positive matrix. Ways that look alike leave a direction almost flat."""
    scale = np.sqrt(np.abs(information.diagonal()) + 1e-9)
    values, vectors = np.linalg.eigh(information / np.outer(scale, scale))
    inverse: Floats = (vectors / np.maximum(np.abs(values), 1e-9)) @ vectors.T
    inverse /= np.outer(scale, scale)
    return inverse


def _newton_step(here: Peak, free: Mask) -> tuple[Floats, int]:
    """A weight stays at zero unless both the gradient and the step would raise it."""
    pivot = _moves(here.weights, free)[1]
    movable = free & ((here.weights > 0) | (here.gradient > here.gradient[pivot]))
    if not here.weights[pivot]:
        return np.zeros_like(here.weights), pivot
    while True:
        moves = _moves(here.weights, movable)[0]
        step = moves @ _inverse(moves.T @ here.information @ moves) @ moves.T @ here.gradient
        # One that all but touches zero would cut every step short.
        stuck = (step < 0) & (here.weights < -1e-6 * step)
        if not (stuck & movable).any():
            step /= max(np.abs(step).max(), 1)
            return step, pivot
        movable &= ~stuck


def _standard_error(top: Peak, way: int, free: Mask) -> float:
    """With the other weights that are at zero kept there."""
    movable = free & (top.weights > 0)
    movable[way] = True
    moves = _moves(top.weights, movable if movable.sum() > 1 else free)[0]
    variance = (moves @ _inverse(moves.T @ top.information @ moves) @ moves.T)[way, way]
    return math.sqrt(variance)


@kernel
def _add_up(
    hit: Floats, allowed: Floats, weights: tuple[float, ...], gradient: Floats, information: Floats
) -> float:
    """The log-likelihood. As a tuple's length is known to the compiler, it unrolls the loops."""
    ways, total, product = len(weights), 0.0, 1.0
    for row in range(len(hit)):
        above = below = 0.0
        for i in range(ways):
            above += weights[i] * hit[at(row), i]
            below += weights[i] * allowed[at(row), i]
        if above <= 0:
            return -math.inf
        above, below = 1 / above, 1 / below
        product *= below / above
        if product < 1e-200:
            total, product = total + math.log(product), 1.0
        for i in range(ways):
            h, a = hit[at(row), i] * above, allowed[at(row), i] * below
            gradient[i] += h - a
            h, a = h * above, a * below
            for j in range(ways):
                information[i, j] += h * hit[at(row), j] - a * allowed[at(row), j]
    return total + math.log(product)
