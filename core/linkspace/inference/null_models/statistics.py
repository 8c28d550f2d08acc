"""What is compared between a network and its rewired copies."""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import kernel
from linkspace.measure.clustering import clustered
from linkspace.measure.tally import BIN_EDGES
from linkspace.progress import Progress
from linkspace.schema.fields import Floats, Ints


class Statistics(NamedTuple):
    assortativity: float
    clustering: float
    counts: Floats
    """Whole numbers, which `Degrees.split` takes apart."""


class Degrees:
    """What all the graphs with a network's degrees share."""

    def __init__(self, links: Ints, is_two_mode: bool) -> None:
        self._links, self._is_two_mode = links, is_two_mode
        self._of_node = np.bincount(links.ravel()).astype(np.uint32)
        count = np.bincount(self._of_node)
        self.degree = np.flatnonzero(count[1:]) + 1
        self.nodes = count[self.degree]
        self.edges = BIN_EDGES[: BIN_EDGES.searchsorted(self.degree[-1], "right") + 1]
        self._rank = self.degree.searchsorted(self._of_node).astype(np.uint16)

    def measure(self, links: Ints, progress: Progress) -> Statistics:
        bins, size = len(self.edges) - 1, len(self.degree)
        binned, (around, lower) = np.zeros((bins, bins), np.int64), np.zeros((2, size), np.int64)
        bin_of = self.edges.searchsorted(self.degree, "right") - 1
        _count(links, self._rank, self.degree, bin_of, binned, around, lower)
        between = binned + binned.T - np.diag(binned.diagonal())
        among_richer = len(links) - lower.cumsum()
        return Statistics(
            self._assortativity(around),
            0.0 if self._is_two_mode else clustered(self._of_node, links, progress).mean,
            np.concatenate([between.ravel(), around, among_richer], dtype=float),
        )

    def split(self, counts: Floats) -> tuple[Floats, Floats, Floats]:
        """The links between bins; and by degree, the sum of its neighbours' degrees and the links
        among the nodes above it.
        """
        bins = len(self.edges) - 1
        around, among_richer = counts[bins * bins :].reshape(2, -1)
        return counts[: bins * bins].reshape(bins, bins), around, among_richer

    def _assortativity(self, around: Ints) -> float:
        """In Python's integers, so that equal values tie exactly. 0 if all degrees are one."""
        k, nodes = self.degree.astype(object), self.nodes.astype(object)
        ends, squares, cubes = (nodes @ k**power for power in (1, 2, 3))
        return float(
            (ends * (k @ around.astype(object)) - squares**2) / (ends * cubes - squares**2 or 1)
        )

    @property
    def allow_one_graph(self) -> bool:
        """Whether the neighbourhoods are nested, so that no swap can ever be made.

        Then the node of rank r, from the largest, is linked to all whose degree lets them be.
        """
        if self._is_two_mode:
            one, other = (np.sort(np.bincount(end))[::-1] for end in self._links.T)
            reach = len(other) - other[::-1].searchsorted(np.arange(1, len(one) + 1))
            return bool((one == reach).all())
        falling = np.repeat(self.degree, self.nodes)[::-1]
        rank = np.arange(1, len(falling) + 1)
        reach = len(falling) - falling[::-1].searchsorted(rank)
        return bool((falling == reach - 1)[falling >= rank].all())


@kernel
def _count(
    links: Ints, rank: Ints, degree: Ints, bin_of: Ints, binned: Ints, around: Ints, lower: Ints
) -> None:
    for link in range(len(links)):
        p, q = rank[at(links[link, 0])], rank[at(links[link, 1])]
        binned[at(bin_of[at(p)]), at(bin_of[at(q)])] += 1
        around[at(p)] += degree[at(q)]
        around[at(q)] += degree[at(p)]
        lower[at(min(p, q))] += 1
