"""Running sums over replicas, from which every mean and standard error follows."""

import io
from typing import Self

import numpy as np

from linkspace.compiled.jit import inline, kernel
from linkspace.measure.clustering import Clustered
from linkspace.measure.hub_growth import GROWTH_SHAPE
from linkspace.measure.link_counts import LinkCounts
from linkspace.schema.fields import Floats, Ints

GROUPS = 32
"""Replicas are dealt into this many groups, which the tail exponent's error resamples."""

# Per degree: the replicas that have it, and sums of x (its nodes), s (their neighbours' degrees)
# and w (their neighbours' inverse degrees), of their squares, and of their products with x.
PRESENT, X, XX, S, SS, SX, W, WW, WX = range(9)

# For the whole: replicas, nodes and link ends; then the replicas whose assortativity r is
# defined, and the sums of r and its square; then those of the largest degree.
REPLICAS, NODES, ENDS, R_COUNT, R, RR, HUB, HUB_HUB = _WHOLE = range(8)

# Clustering is summed by degree like w, in these columns. Under the keys below 2 are numbers of
# the whole network instead, each with an x of 1.
C, CC, CX = W, WW, WX
MEAN_OVER_ALL, TRIANGLES, TRANSITIVITY, MEAN = range(-2, 2)

BIN_EDGES = np.unique(np.ceil(2 ** (np.arange(65) / 2)).astype(np.int64))
"""1, 2, 3, 4, 6, 8, 12, 16, 23, 32, ...: two bins to each doubling of the degree."""


class OlderTallyError(ValueError):
    """The bytes are from a release that kept fewer sums, so their replicas must grow again."""


class KeyedSums:
    """Rows of sums under sparse integer keys."""

    def __init__(self, width: int) -> None:
        self._keys: list[Ints] = [np.empty(0, np.int64)]
        self._rows: list[Floats] = [np.empty((0, width))]

    def add(self, keys: Ints, rows: Floats) -> None:
        """The keys are in order, and differ."""
        if not len(keys):
            return
        self._keys.append(keys)
        self._rows.append(rows)
        if len(self._keys) > 64:
            self.totals()

    def totals(self) -> tuple[Ints, Floats]:
        """The keys in order, and the sum of the rows under each."""
        if len(self._keys) == 2 and not len(self._keys[0]):
            del self._keys[0], self._rows[0]
        elif len(self._keys) > 1:
            keys, place = np.unique(np.concatenate(self._keys), return_inverse=True)
            columns = np.concatenate(self._rows).T
            self._keys = [keys]
            self._rows = [np.column_stack([np.bincount(place, column) for column in columns])]
        return self._keys[0], self._rows[0]


class Tally:
    """Sums over some replicas. Its size does not grow with their number."""

    def __init__(self, matrix_size: int) -> None:
        self.whole = np.zeros(len(_WHOLE))
        self.by_degree = KeyedSums(9)
        self.by_group = KeyedSums(1)
        """Nodes, under the key `degree * GROUPS + group`."""
        self.block = np.zeros((matrix_size, matrix_size, 2))
        """The sums of L_ij and of its square, for j <= i."""
        self.binned = np.zeros((len(BIN_EDGES), len(BIN_EDGES), 2))
        """The same, for bins of degree."""
        self.hub_growth = np.zeros(GROWTH_SHAPE)
        """For `add_growth` to fill."""
        self.clustering = KeyedSums(9)

    def add(self, counts: LinkCounts, replica: int) -> None:
        """Add one network."""
        rows, bin_of = (
            np.zeros((len(counts.degrees), 9)),
            BIN_EDGES.searchsorted(counts.degrees, "right") - 1,
        )
        in_bins = np.zeros((bin_of[-1] + 1, bin_of[-1] + 1))
        _add_cells(counts.degrees, counts.table, bin_of, rows, in_bins, self.block)
        ends, covariance, variance = _finish_rows(counts.nodes, counts.degrees, rows)
        r, hub = covariance / variance if variance > 0 else 0.0, float(counts.degrees[-1])
        self.whole += (1, counts.nodes, ends, variance > 0, r, r * r, hub, hub * hub)
        self.binned[: len(in_bins), : len(in_bins), 0] += in_bins
        self.binned[: len(in_bins), : len(in_bins), 1] += in_bins * in_bins
        self.by_degree.add(counts.degrees, rows)
        self.by_group.add(counts.degrees * GROUPS + replica % GROUPS, rows[:, X : X + 1])

    def add_clustering(self, found: Clustered, nodes: int) -> None:
        """Add that of one network, which has this many nodes in all."""
        whole = [found.local.sum() / nodes, found.corners.sum() / 3]
        whole += [found.transitivity, found.mean] if len(found.degree) else []
        x, c = np.r_[np.ones(len(whole)), found.nodes], np.r_[whole, found.local]
        rows = np.zeros((len(x), 9))
        rows[:, [PRESENT, X, XX, C, CC, CX]] = np.c_[np.ones_like(x), x, x * x, c, c * c, c * x]
        self.clustering.add(np.r_[np.arange(len(whole)) + MEAN_OVER_ALL, found.degree], rows)

    def nodes_by_degree(self) -> tuple[Ints, Ints]:
        """The degrees that occur, and the nodes of each over all replicas."""
        degree, rows = self.by_degree.totals()
        return degree, rows[:, X].round().astype(np.int64)

    def merge(self, other: Self) -> None:
        """Add the networks of another tally."""
        self.whole += other.whole
        self.block += other.block
        self.binned += other.binned
        self.hub_growth += other.hub_growth
        self.by_degree.add(*other.by_degree.totals())
        self.by_group.add(*other.by_group.totals())
        self.clustering.add(*other.clustering.totals())

    def to_bytes(self) -> bytes:
        """Plain arrays, one after another in numpy's own format."""
        filled = self.block[:, :, 0] > 0
        arrays = (filled.shape, np.flatnonzero(filled), self.block[filled], self.whole)
        keyed = (*self.by_degree.totals(), *self.by_group.totals())
        rest = np.concatenate([self.binned.ravel(), self.hub_growth.ravel()])
        packed = io.BytesIO()
        for array in (
            *arrays,
            *keyed,
            np.flatnonzero(rest),
            rest[rest != 0],
            *self.clustering.totals(),
        ):
            np.save(packed, array)
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        packed = io.BytesIO(data)
        shape, cells, sums, whole, *keyed = (np.load(packed) for _ in range(8))
        if len(whole) != len(_WHOLE):
            raise OlderTallyError("The tally lacks sums that this release keeps.")
        tally = cls(shape[0])
        tally.block.reshape(-1, 2)[cells] = sums
        tally.whole = whole
        tally.by_degree.add(*keyed[:2])
        tally.by_group.add(*keyed[2:])
        rest = np.zeros(tally.binned.size + tally.hub_growth.size)
        places = np.load(packed)
        rest[places] = np.load(packed)
        tally.binned.flat[:], tally.hub_growth.flat[:] = np.split(rest, [tally.binned.size])
        tally.clustering.add(np.load(packed), np.load(packed))
        return tally


@kernel
def _add_cells(
    degrees: Ints, table: Ints, bin_of: Ints, rows: Floats, in_bins: Floats, block: Floats
) -> None:
    """Add one network's cells to the last three. X counts link ends for now."""
    for p in range(len(degrees)):
        i, here = degrees[p], rows[p]
        for q in range(p + 1):
            count = 1.0 * table[p, q] + table[q, p]
            if count:
                j, there = degrees[q], rows[q]
                if i <= len(block):
                    cell = block[i - 1, j - 1]
                    cell[0] += count
                    cell[1] += count * count
                count /= 1 + (p == q)
                in_bins[bin_of[p], bin_of[q]] += count * (1 + (bin_of[p] == bin_of[q]))
                _add_ends(here, count, j)
                _add_ends(there, count, i)


@inline
def _add_ends(row: Floats, count: float, far_degree: int) -> None:
    row[X] += count
    row[S] += count * far_degree
    row[W] += count * (1 / far_degree)


@kernel
def _finish_rows(nodes: int, degrees: Ints, rows: Floats) -> tuple[float, float, float]:
    """Returns the link ends, and the two sums whose ratio is the assortativity."""
    total = mean = covariance = variance = 0.0
    for p in range(len(degrees)):
        total += rows[p, X]
        mean += rows[p, X] * degrees[p]
    mean /= total
    # Assortativity is the correlation of the degrees at the two ends of a link.
    unlinked = 1.0 * nodes
    for p in range(len(degrees) - 1, -1, -1):
        row, k = rows[p], degrees[p]
        ends, s, w = row[X], row[S], row[W]
        covariance += (k - mean) * (s - mean * ends)
        variance += (k - mean) * (k - mean) * ends
        x = ends / k if k else unlinked
        unlinked -= x
        row[PRESENT], row[X], row[XX] = 1, x, x * x
        row[SS], row[SX], row[WW], row[WX] = s * s, s * x, w * w, w * x
    return total, covariance, variance
