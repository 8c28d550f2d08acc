"""The link-space recurrence, for every closure and for both kinds of time step.

Links are kept with a direction: n_ij runs from a newer end of degree i to an older end of degree
j. The newer end gains links at the rate e_i + q/j and the older at f_j + q/i, where q couples the
ends through the link itself. With `decay` = 1 and no history this is the steady state:

    n_ij = [(f_{j-1} + q/i) n_{i,j-1} + (e_{i-1} + q/j) n_{i-1,j} + arrivals_ij + history_ij]
           / (decay + e_i + q/j + f_j + q/i)

A cell needs only the anti-diagonal i + j - 1, so a whole anti-diagonal is computed in vectors, and
the steady state needs memory linear in the cutoff. A stored matrix is its anti-diagonals end to
end. Every other array is indexed by degree, with a zero in place 0.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.progress import Progress, chunks
from linkspace.schema.fields import Floats

_FLUSH = 1e-280
"""Smaller cells become zero, because subnormal numbers are very slow."""
_CELLS_PER_CHUNK = 20_000_000
NOT_STORED = np.empty(0)


class Flow(NamedTuple):
    """The rates that move one kind of link. New ones start at (m, j + 1), `arrivals[j]` a step."""

    e: Floats
    f: Floats
    q: float
    arrivals: Floats
    m: int


class Sums(NamedTuple):
    """Sums over a matrix, with the far end's degree k weighted by each row of `weights`."""

    weights: Floats
    at_newer: Floats
    at_older: Floats
    block: Floats


def new_sums(cutoff: int, matrix_size: int = 0) -> Sums:
    """Room for the sums of 1/k, and, if a block is wanted, also for those of 1 and k."""
    k = np.arange(cutoff + 1.0)
    weights = np.array([1 / np.maximum(k, 1), np.ones_like(k), k][: 3 if matrix_size else 1])
    block = np.zeros((matrix_size, matrix_size))
    return Sums(weights, np.zeros_like(weights), np.zeros_like(weights), block)


def solve_links(
    flow: Flow,
    sums: Sums,
    progress: Progress,
    decay: float = 1.0,
    history: Floats = NOT_STORED,
    stored: Floats = NOT_STORED,
) -> None:
    """Solve the recurrence, adding the matrix to `sums` and writing it to `stored`."""
    cutoff = len(flow.e) - 1
    buffers = np.zeros((2, cutoff + 1))
    for start, stop in chunks(2, 2 * cutoff + 1, _CELLS_PER_CHUNK // cutoff, progress):
        if len(stored) or flow.q or not np.array_equal(flow.e, flow.f):
            _solve(flow, sums, decay, history, stored, buffers, start, stop)
        else:
            _solve_half(flow, sums, buffers, start, stop)


@inline
def _span(diagonal: int, cutoff: int) -> tuple[int, int, int]:
    """The range of i on an anti-diagonal, and what to add to i for its place in a matrix."""
    low, high = max(1, diagonal - cutoff), min(cutoff, diagonal - 1) + 1
    size = high - low
    before = size * (size - 1) // 2 if low == 1 else cutoff * cutoff - size * (size + 1) // 2
    return low, high, before - low


@kernel
def _solve(
    flow: Flow,
    sums: Sums,
    decay: float,
    history: Floats,
    stored: Floats,
    buffers: Floats,
    start: int,
    stop: int,
) -> None:
    e, f, q, arrivals, m = flow
    inverse = sums.weights[0]
    for d in range(start, stop):
        low, high, offset = _span(d, len(e) - 1)
        cells, last = buffers[d & 1], buffers[1 - (d & 1)]
        for i in range(low, high):
            cells[at(i)] = history[at(offset + i)] if len(history) else 0.0
        if low <= m < high:
            cells[m] += arrivals[d - m - 1]
        for i in range(low, high):
            j = d - i
            q_i, q_j = q * inverse[at(i)], q * inverse[at(j)]
            gain = (f[at(j - 1)] + q_i) * last[at(i)] + (e[at(i - 1)] + q_j) * last[at(i - 1)]
            cell = (cells[at(i)] + gain) / (decay + e[at(i)] + q_j + f[at(j)] + q_i)
            cells[at(i)] = cell if cell > _FLUSH else 0.0
        if len(stored):
            for i in range(low, high):
                stored[at(offset + i)] = cells[at(i)]
        _add_up(cells, 0, d, low, high, sums)


@kernel
def _solve_half(flow: Flow, sums: Sums, buffers: Floats, start: int, stop: int) -> None:
    """A steady state whose two ends move alike, as the half i <= j of l = n + n.T."""
    r, _, _, arrivals, m = flow
    for d in range(start, stop):
        low, high = max(1, d - len(r) + 1), d // 2 + 1
        cells, last = buffers[d & 1], buffers[1 - (d & 1)]
        for i in range(low, high):
            gain = r[at(d - i - 1)] * last[at(i)] + r[at(i - 1)] * last[at(i - 1)]
            cell = gain / (1 + r[at(i)] + r[at(d - i)])
            cells[at(i)] = cell if cell > _FLUSH else 0.0
        if low <= m < high:
            cells[m] += arrivals[d - m - 1] / (1 + r[m] + r[d - m])
        # Fed from one side only, a cell with i = j has come out at the half that the sums need.
        _add_up(cells, 0, d, low, high, sums)
        if d % 2 == 0:
            cells[d // 2] *= 2


@kernel
def add_node(counts: Floats, flow: Flow, nodes: int, sums: Sums) -> None:
    """One step of the paper's non-stationary form, in place, on a network of `nodes` nodes."""
    e, f, q, arrivals, _ = flow
    inverse = sums.weights[0]
    cutoff, step = len(e) - 1, 1 / nodes
    last = np.zeros(cutoff + 1)
    # The degrees at the two ends of a tree's link add up to its nodes at most.
    for d in range(min(nodes + 1, 2 * cutoff), 1, -1):
        low, high, offset = _span(d - 1, cutoff)
        for i in range(low, high):
            last[at(i)] = counts[at(offset + i)]
        last[high : high + 1] = 0.0
        low, high, offset = _span(d, cutoff)
        for i in range(low, high):
            j = d - i
            q_i, q_j = q * inverse[at(i)], q * inverse[at(j)]
            gain = (f[at(j - 1)] + q_i) * last[at(i)] + (e[at(i - 1)] + q_j) * last[at(i - 1)]
            cell = counts[at(offset + i)]
            cell += step * (gain - (e[at(i)] + q_j + f[at(j)] + q_i) * cell)
            counts[at(offset + i)] = cell if cell > _FLUSH else 0.0
        if low == 1:
            counts[offset + 1] += arrivals[d - 2]
        _add_up(counts, offset, d, low, high, sums)


@kernel
def add_up(stored: Floats, sums: Sums) -> None:
    """Add a stored matrix to `sums`."""
    cutoff = sums.weights.shape[1] - 1
    for d in range(2, 2 * cutoff + 1):
        low, high, offset = _span(d, cutoff)
        _add_up(stored, offset, d, low, high, sums)


@stage
def _add_up(cells: Floats, offset: int, d: int, low: int, high: int, sums: Sums) -> None:
    for row in range(len(sums.weights)):
        weight, at_newer, at_older = sums.weights[row], sums.at_newer[row], sums.at_older[row]
        for i in range(low, high):
            at_newer[at(i)] += cells[at(offset + i)] * weight[at(d - i)]
        for i in range(low, high):
            at_older[at(d - i)] += cells[at(offset + i)] * weight[at(i)]
    size = len(sums.block)
    for i in range(max(low, d - size), min(high, size + 1)):
        sums.block[i - 1, d - i - 1] += cells[offset + i]


@kernel
def solve_nodes(r: Floats, gains: Floats, decay: float) -> Floats:
    """c_i = (gains_i + r_{i-1} c_{i-1}) / (decay + r_i), the recurrence of node space."""
    c = np.zeros(len(r))
    for i in range(1, len(r)):
        value = (gains[i] + r[i - 1] * c[i - 1]) / (decay + r[i])
        c[i] = value if value > _FLUSH else 0.0
    return c
