"""95% intervals for the weights of a mixture, which hold at 0 and 1 too.

An interval is where the likelihood, at its best over the other weights, is within 1.92 of its top,
or more where several weights meet a boundary. It is then widened by the spread between runs.
"""

import math

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtri

from linkspace.inference.histories.likelihood import (
    Likelihood,
    Mask,
    Maximum,
    moves_among,
    positive_root,
)
from linkspace.inference.histories.runs import Z, from_interval, inflation, variance_of_sum
from linkspace.results.history.fields import Parameter
from linkspace.schema.fields import Floats

_NEGLIGIBLE = 1e-9
_SUM_DROP = chdtri(3, 0.05) / 2
"""Many of the wider model's weights are at zero, and each that strays from it biases the rest."""
_FAR_FROM_A_BOUNDARY = 8
"""In standard errors. There the likelihood is a parabola, and needs no search."""


class Intervals:
    """Around the `top` of a likelihood, at which all its ways are free."""

    def __init__(self, likelihood: Likelihood, top: Maximum) -> None:
        self._likelihood, self._top = likelihood, top
        self._scores = likelihood.scores_by_run(top.weights)
        self._free = np.ones(len(top.weights), bool)

    def of_way(self, way: int, least_widening: float = 1) -> Parameter:
        top, chosen = self._top, np.arange(len(self._free)) == way
        value = float(top.weights[way])
        error, widening = self._error(chosen, chosen | (top.weights > 0))
        widening = max(widening, least_widening)
        # A weight at zero that could stand in for this one bends the parabola.
        is_plain = self._error(chosen, self._free)[0] < 1.02 * error
        if is_plain and _FAR_FROM_A_BOUNDARY * error < min(value, 1 - value):
            return from_interval(value, value - Z * error, value + Z * error, widening)
        return from_interval(value, self._end(way, 0, error), self._end(way, 1, error), widening)

    def of_sum(self, chosen: Mask) -> Parameter:
        """Of several ways' weights together, from the parabola alone and with none below zero."""
        top = self._top
        widening = self._error(chosen, chosen | (top.weights > 0))[1]
        moves, pivot = moves_among(top.weights, self._free)
        root, slope = positive_root(moves.T @ top.information @ moves), moves.T @ top.gradient
        # In these units each weight's own standard error is 1.
        unit = 1 / np.maximum(np.linalg.norm(root, axis=0), 1)
        root, slope, moves = root * unit, np.minimum(slope, 0) * unit, moves * unit
        rise = chosen @ moves / np.linalg.norm(chosen @ moves)
        limits = [
            {
                "type": "ineq",
                "fun": lambda x: _SUM_DROP + slope @ x - np.sum((root @ x) ** 2) / 2,
                "jac": lambda x: slope - root.T @ (root @ x),
            },
            {
                "type": "ineq",
                "fun": lambda x: top.weights[pivot] + moves[pivot] @ x,
                "jac": lambda _: moves[pivot],
            },
        ]
        bounds = [(-weight, None) for weight in np.delete(top.weights, pivot) / unit]

        def end(sign: int) -> float:
            found = minimize(
                lambda x: (-sign * rise @ x, -sign * rise),
                np.zeros(len(unit)),
                method="SLSQP",
                jac=True,
                bounds=bounds,
                constraints=limits,
            )
            if not found.success:
                # The whole range is the one interval that is sure to hold the truth.
                return max(sign, 0)
            # Rounding must not leave out a truth of exactly 0 or 1.
            return round(float(chosen @ (top.weights + moves @ found.x)), 9)

        value = min(float(chosen @ top.weights), 1)
        may_be_all = value > 0.5 and self._is_possible(top.weights * chosen / value)
        return from_interval(value, end(-1), 1 if may_be_all else end(1), widening)

    def excess_variance(self, way: int, runs: int) -> float:
        """A weight's variance from so many long runs, over that for independent choices."""
        variance, influence = self._influence(np.arange(len(self._free)) == way, self._free)
        by_run = np.array([each.sum() for each in np.array_split(influence, runs)])
        return float(variance_of_sum(by_run)) / max(variance, 1e-300)

    def _error(self, chosen: Mask, movable: Mask) -> tuple[float, float]:
        """Of the chosen ways' weight: its error for independent choices, and the runs' factor."""
        variance, influence = self._influence(chosen, movable)
        return math.sqrt(variance), inflation(influence, variance)

    def _influence(self, chosen: Mask, movable: Mask) -> tuple[float, Floats]:
        """That weight's variance for independent choices, and how far each run pulls it."""
        moves = moves_among(self._top.weights, movable)[0]
        if not (chosen @ moves).any():
            return 1e-6, np.zeros(len(self._scores))
        root = positive_root(moves.T @ self._top.information @ moves)
        half = np.linalg.solve(root.T, chosen @ moves)
        return float(half @ half), self._scores @ moves @ np.linalg.solve(root, half)

    def _depth_needed(self, others: Floats) -> float:
        """To rule out a point, given its weights other than the one that is held.

        Holding a weight can push others to zero. The drop then has a degree of freedom for each,
        and must be deeper to count.
        """
        left = int(np.count_nonzero(others > _NEGLIGIBLE))
        freedom = np.count_nonzero(self._top.weights > _NEGLIGIBLE) - max(left, 1)
        return math.sqrt(chdtri(max(freedom, 1), 0.05))

    def _is_possible(self, corner: Floats) -> bool:
        return self._depth(self._likelihood.at(corner)) < self._depth_needed(corner)

    def _end(self, way: int, boundary: float, error: float) -> float:
        """One end of a way's interval."""
        if boundary and self._is_possible(np.eye(len(self._free))[way]):
            return boundary
        depth, held = 0.0, self._top
        while (needed := self._depth_needed(np.delete(held.weights, way))) > depth:
            depth = needed
            held = self._at_depth(way, boundary, depth, error)
        return float(held.weights[way])

    def _at_depth(self, way: int, boundary: float, depth: float, error: float) -> Maximum:
        """Where `_depth`, which is nearly straight, has this value; or else the boundary."""
        value, near, held = float(self._top.weights[way]), self._top, self._top
        room, sign = abs(boundary - value), 1 if boundary else -1
        inside, outside, distance = 0.0, math.inf, min(max(depth * error, 1e-9), room)
        while inside < room and outside - inside > 0.002 * inside + 1e-12:
            weight = boundary if distance >= room else value + sign * distance
            held = self._likelihood.held_at(way, weight, near, self._free)
            found = self._depth(held)
            if abs(found - depth) < 0.02:
                break
            near = held if math.isfinite(found) and distance < room else near
            inside, outside = (distance, outside) if found < depth else (inside, distance)
            distance = min(distance * depth / max(found, 0.1), room)
            if not inside < distance < outside:
                distance = (inside + min(outside, room)) / 2
        return held

    def _depth(self, held: Maximum) -> float:
        """How far below the top, in standard errors."""
        return math.sqrt(2 * max(self._top.log_likelihood - held.log_likelihood, 0))
