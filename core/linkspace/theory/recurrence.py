"""The link-space recurrence, for every closure and for both kinds of time step.

Links are kept with a direction: n_ij runs from a newer end of degree i to an older end of degree
j. The newer end gains links at the rate e_i + q/j and the older at f_j + q/i, where q couples the
ends through the link itself. With `decay` = 1 and no history this is the steady state:

    n_ij = [(f_{j-1} + q/i) n_{i,j-1} + (e_{i-1} + q/j) n_{i-1,j} + arrivals_ij + history_ij]
           / (decay + e_i + q/j + f_j + q/i)

With several links per node, a new node can also link to both ends at once; see `_both`.

A cell needs only the anti-diagonals before its own, so a whole one is computed in vectors, and the
steady state needs memory linear in the cutoff. A stored matrix is its anti-diagonals end to end.
Where both ends move alike the matrix is folded: n_ji is added to n_ij, and only i <= j is kept.
Every other array is indexed by degree, with a zero in place 0.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, i64
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.progress import Progress, chunks
from linkspace.schema.fields import Floats

_FLUSH = 1e-280
"""Smaller cells become zero, because subnormal numbers are very slow."""
_FEW_LINKS = 1e-14
"""A long step ends at a new anti-diagonal whose cells all hold fewer than this."""
_CELLS_PER_CHUNK = 20_000_000


class Flow(NamedTuple):
    """The rates that move one kind of link. New ones start at (m, j + 1), `arrivals[j]` a step."""

    e: Floats
    f: Floats
    q: float
    arrivals: Floats
    m: int
    folded: bool


class Sums(NamedTuple):
    """Sums over a matrix, with the far end's degree k weighted by each row of `weights`."""

    weights: Floats
    at_newer: Floats
    at_older: Floats
    block: Floats


class Step(NamedTuple):
    """A long step to a network of `nodes` nodes. Its history is a weighted sum of three rows of
    `matrices`, and its outcome goes to a fourth. They hold nothing beyond the anti-diagonal `end`.
    """

    nodes: float
    decay: float
    matrices: Floats
    rows: tuple[int, int, int, int]
    weights: tuple[float, float, float]
    end: int


_STEADY = Step(np.inf, 1.0, np.empty((4, 0)), (0, 1, 2, 3), (0.0, 0.0, 0.0), 0)


def new_sums(cutoff: int, matrix_size: int = 0) -> Sums:
    """Room for the sums of 1/k, and, if a block is wanted, also for those of 1 and k."""
    k = np.arange(cutoff + 1.0)
    weights = np.array([1 / np.maximum(k, 1), np.ones_like(k), k][: 3 if matrix_size else 1])
    block = np.zeros((matrix_size, matrix_size))
    return Sums(weights, np.zeros(weights.shape), np.zeros(weights.shape), block)


def cells_in(cutoff: int, folded: bool) -> int:
    """The length of a stored matrix."""
    return cutoff * (cutoff + 1) // 2 if folded else cutoff * cutoff


def place_in(degree: int, cutoff: int, folded: bool) -> int:
    """Where a stored matrix has the links with this degree at both ends."""
    return _span(2 * degree, cutoff, folded)[2] + degree


def solve_links(flow: Flow, sums: Sums, progress: Progress, step: Step = _STEADY) -> int:
    """Solve the recurrence, add the matrix to `sums`, and return its last anti-diagonal."""
    cutoff = len(flow.e) - 1
    buffers = np.zeros((4, cutoff + 2))
    for start, stop in chunks(2, 2 * cutoff + 1, _CELLS_PER_CHUNK // cutoff, progress):
        if end := _solve(flow, sums, step, buffers, start, stop):
            return end
    return 2 * cutoff


@inline
def _span(diagonal: int, cutoff: int, folded: bool) -> tuple[int, int, int]:
    """The range of i on an anti-diagonal, and what to add to i for its place in a matrix."""
    low, high = max(1, diagonal - cutoff), min(cutoff, diagonal - 1) + 1
    size = high - low
    before = size * (size - 1) // 2 if low == 1 else cutoff * cutoff - size * (size + 1) // 2
    if folded:
        high, before = diagonal // 2 + 1, (before + (diagonal - 1) // 2) // 2
    return low, high, before - low


@inline
def _both(one: float, other: float, nodes: float, m: int) -> float:
    """The rate at which both ends of a link gain one from the same node, given each end's own.

    It is exact when the m targets are uniform, and never leaves a chance below 0 or above 1.
    """
    return max(one * other * ((m - 1) / (m * (nodes - 1))), one + other - nodes)


@stage
def _moves(
    flow: Flow, inverse: Floats, nodes: float, buffers: Floats, d: int, low: int, high: int
) -> None:
    """Rows 0 and 1 of `buffers` hold the two anti-diagonals before d, each by its parity. What the
    cells of d gain from them takes the place of the earlier, and row 2 gets their rate of loss.
    """
    e, f, q, _, m, folded = flow
    gain, last, loss, before = buffers[d & 1], buffers[1 - (d & 1)], buffers[2], buffers[3]
    if folded and d & 1:
        # Either end of a link between equals can take it to (i, i + 1).
        middle = last[d // 2]
        last[d // 2] = 2 * middle
    if m > 1 and nodes < np.inf:
        for i in range(low - 1, high):
            before[at(i)] = gain[at(i)]
        for i in range(low, high):
            e_0, e_1, f_0, f_1 = e[at(i - 1)], e[at(i)], f[at(d - i - 1)], f[at(d - i)]
            gain[at(i)] = (
                (f_0 - _both(e_1, f_0, nodes, m)) * last[at(i)]
                + (e_0 - _both(e_0, f_1, nodes, m)) * last[at(i - 1)]
                + _both(e_0, f_0, nodes, m) * before[at(i - 1)]
            )
            loss[at(i)] = e_1 + f_1 - _both(e_1, f_1, nodes, m)
    elif q:
        for i in range(low, high):
            j = d - i
            q_i, q_j = q * inverse[at(i)], q * inverse[at(j)]
            gain[at(i)] = (f[at(j - 1)] + q_i) * last[at(i)] + (e[at(i - 1)] + q_j) * last[
                at(i - 1)
            ]
            loss[at(i)] = e[at(i)] + q_j + f[at(j)] + q_i
    else:
        for i in range(low, high):
            gain[at(i)] = f[at(d - i - 1)] * last[at(i)] + e[at(i - 1)] * last[at(i - 1)]
            loss[at(i)] = e[at(i)] + f[at(d - i)]
    if folded and d & 1:
        last[d // 2] = middle


@kernel
def _solve(flow: Flow, sums: Sums, step: Step, buffers: Floats, start: int, stop: int) -> int:
    """The anti-diagonal at which the links ran out, or 0."""
    nodes, decay, matrices, rows, (w_0, w_1, w_2), end = step
    x_0, x_1, x_2, stored = (
        matrices[rows[0]],
        matrices[rows[1]],
        matrices[rows[2]],
        matrices[rows[3]],
    )
    loss, inverse = buffers[2], sums.weights[0]
    for d in range(start, stop):
        low, high, offset = _span(d, len(flow.e) - 1, flow.folded)
        cells = buffers[d & 1]
        _moves(flow, inverse, nodes, buffers, d, low, high)
        if low <= flow.m < high:
            cells[flow.m] += flow.arrivals[d - flow.m - 1]
        if len(stored):
            for i in range(low, high):
                place = at(offset + i)
                gain = cells[at(i)] + w_0 * x_0[place] + w_1 * x_1[place] + w_2 * x_2[place]
                cells[at(i)] = stored[place] = _flushed(gain / (decay + loss[at(i)]))
        else:
            for i in range(low, high):
                cells[at(i)] = _flushed(cells[at(i)] / (decay + loss[at(i)]))
        _add_up(cells, i64(0), d, low, high, sums)
        if len(stored) and d >= end and not _holds(cells, low, high, _FEW_LINKS / nodes):
            return d
    return 0


@inline
def _holds(cells: Floats, low: int, high: int, least: float) -> bool:
    found = False
    for i in range(low, high):
        found |= cells[at(i)] >= least
    return found


@inline
def last_diagonal(nodes: int, m: int) -> int:
    """The most that the degrees at the two ends of a link can add up to."""
    return nodes if m == 1 else 2 * nodes - 2


@kernel
def add_node(counts: Floats, flow: Flow, nodes: int, sums: Sums) -> None:
    """One step of the paper's non-stationary form, in place, on a network of `nodes` nodes."""
    cutoff, step = len(flow.e) - 1, 1 / nodes
    buffers = np.zeros((4, cutoff + 2))
    loss, inverse = buffers[2], sums.weights[0]
    for d in range(2, min(last_diagonal(nodes + 1, flow.m), 2 * cutoff) + 1):
        low, high, offset = _span(d, cutoff, flow.folded)
        cells = buffers[d & 1]
        _moves(flow, inverse, float(nodes), buffers, d, low, high)
        for i in range(low, high):
            old = counts[at(offset + i)]
            counts[at(offset + i)] = _flushed(old + step * (cells[at(i)] - loss[at(i)] * old))
            cells[at(i)] = old
        if low <= flow.m < high:
            counts[offset + flow.m] += flow.arrivals[d - flow.m - 1]
        _add_up(counts, offset, d, low, high, sums)


@inline
def _flushed(cell: float) -> float:
    return cell if cell > _FLUSH else 0.0


@kernel
def add_up(stored: Floats, folded: bool, sums: Sums) -> None:
    """Add a stored matrix to `sums`."""
    cutoff = sums.weights.shape[1] - 1
    for d in range(2, 2 * cutoff + 1):
        low, high, offset = _span(d, cutoff, folded)
        _add_up(stored, offset, d, low, high, sums)


@stage
def _add_up(cells: Floats, offset: int, d: int, low: int, high: int, sums: Sums) -> None:
    for row in range(len(sums.weights)):
        weight, at_newer, at_older = sums.weights[row], sums.at_newer[row], sums.at_older[row]
        for i in range(low, high):
            cell = cells[at(offset + i)]
            at_newer[at(i)] += cell * weight[at(d - i)]
            at_older[at(d - i)] += cell * weight[at(i)]
    size = len(sums.block)
    for i in range(max(low, d - size), min(high, size + 1)):
        sums.block[i - 1, d - i - 1] += cells[offset + i]


@kernel
def solve_nodes(r: Floats, gains: Floats, decay: float) -> Floats:
    """c_i = (gains_i + r_{i-1} c_{i-1}) / (decay + r_i), the recurrence of node space."""
    c = np.zeros(len(r))
    for i in range(1, len(r)):
        c[i] = _flushed((gains[i] + r[i - 1] * c[i - 1]) / (decay + r[i]))
    return c
