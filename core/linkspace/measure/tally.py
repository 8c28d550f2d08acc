"""Running sums over replicas, from which every mean and standard error follows."""

import io
from typing import Self

import numpy as np

from linkspace.compiled.jit import kernel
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
        if not len(keys):
            return
        self._keys.append(keys)
        self._rows.append(rows)
        if len(self._keys) > 64:
            self.totals()

    def totals(self) -> tuple[Ints, Floats]:
        """The keys in order, and the sum of the rows under each."""
        if len(self._keys) > 1:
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
        rows = _add(counts.nodes, counts.degrees, counts.table, self.block, self.binned, self.whole)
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
def _add(
    nodes: int, degrees: Ints, table: Ints, block: Floats, binned: Floats, whole: Floats
) -> Floats:
    """Add one network to the last three, and return its row of sums for each degree."""
    size = len(degrees)
    ends, s, w = np.zeros(size), np.zeros(size), np.zeros(size)
    inverse = 1.0 / np.maximum(degrees, 1)
    bin_of, top = np.empty(size, np.int64), 0
    for p in range(size):
        while BIN_EDGES[top + 1] <= degrees[p]:
            top += 1
        bin_of[p] = top
    in_bins = np.zeros((top + 1, top + 1))
    for p in range(size):
        for q in range(p + 1):
            count = float(table[p, q]) + float(table[q, p])
            if count == 0:
                continue
            i, j = degrees[p], degrees[q]
            if i <= len(block):
                block[i - 1, j - 1, 0] += count
                block[i - 1, j - 1, 1] += count * count
            if p == q:
                count /= 2
            in_bins[bin_of[p], bin_of[q]] += count
            ends[p] += count
            ends[q] += count
            s[p] += count * j
            s[q] += count * i
            w[p] += count * inverse[q]
            w[q] += count * inverse[p]
    for one in range(top + 1):
        for other in range(one + 1):
            count = in_bins[one, other] * (2 if one == other else 1)
            binned[one, other, 0] += count
            binned[one, other, 1] += count * count

    rows = np.empty((size, 9))
    total = mean = 0.0
    unlinked = float(nodes)
    for p in range(size - 1, -1, -1):
        x = ends[p] / degrees[p] if degrees[p] else unlinked
        unlinked -= x
        total += ends[p]
        mean += ends[p] * degrees[p]
        row = rows[p]
        row[PRESENT], row[X], row[XX] = 1, x, x * x
        row[S], row[SS], row[SX] = s[p], s[p] * s[p], s[p] * x
        row[W], row[WW], row[WX] = w[p], w[p] * w[p], w[p] * x

    # Assortativity is the correlation of the degrees at the two ends of a link.
    mean /= max(total, 1.0)
    covariance = variance = 0.0
    for p in range(size):
        covariance += (degrees[p] - mean) * (s[p] - mean * ends[p])
        variance += (degrees[p] - mean) ** 2 * ends[p]
    whole[REPLICAS] += 1
    whole[NODES] += nodes
    whole[ENDS] += total
    whole[HUB] += degrees[-1]
    whole[HUB_HUB] += float(degrees[-1]) ** 2
    if variance > 0:
        whole[R_COUNT] += 1
        whole[R] += covariance / variance
        whole[RR] += (covariance / variance) ** 2
    return rows
