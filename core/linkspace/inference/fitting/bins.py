"""A network reduced to a few counts: nodes by degree, and links by the degrees of their ends."""

from itertools import combinations_with_replacement

import numpy as np

from linkspace.measure.link_counts import LinkCounts
from linkspace.schema.fields import Floats, Ints


def cells(counts: LinkCounts) -> Ints:
    """A row (i, j, links) for each filled cell of the link space, with each link once."""
    p, q = np.nonzero(counts.table)
    return np.column_stack([counts.degrees[p], counts.degrees[q], counts.table[p, q]])


def degree_counts(cells: Ints) -> tuple[Ints, Floats]:
    """The degrees of linked nodes, and how many nodes have each."""
    degree, place = np.unique(cells[:, :2].ravel(), return_inverse=True)
    return degree, np.bincount(place, cells[:, 2].repeat(2)) / degree


class Bins:
    """Single degrees where most nodes are, and wider ranges toward the hubs."""

    def __init__(self, m: int) -> None:
        wide = [round((m + 3) * factor) for factor in (1.5, 2.5, 5, 12, 40)]
        self._node_edges = np.unique([1, m, m + 1, m + 2, m + 3, *wide])
        self._link_edges = np.array([1, m + 1, m + 2, m + 4, wide[1]])
        self._pairs = np.triu_indices(len(self._link_edges))
        self.node_bins = len(self._node_edges)

    def count(self, cells: Ints) -> Floats:
        """The nodes in each of the first `node_bins` bins, then the links in each of the rest."""
        degrees, links = cells[:, :2], cells[:, 2:]
        place = self._node_edges.searchsorted(degrees.ravel(), "right") - 1
        nodes = np.bincount(place, (links / degrees).ravel(), self.node_bins)
        size = len(self._link_edges)
        one, other = self._link_edges.searchsorted(degrees, "right").T - 1
        place = np.minimum(one, other) * size + np.maximum(one, other)
        table = np.bincount(place, links[:, 0], size * size).reshape(size, size)
        return np.concatenate([nodes.round(), table[self._pairs]])

    def names(self) -> list[str]:
        pairs = combinations_with_replacement(_ranges(self._link_edges), 2)
        return [f"nodes of degree {span}" for span in _ranges(self._node_edges)] + [
            f"links between degree {one} and degree {other}" for one, other in pairs
        ]


def _ranges(edges: Ints) -> list[str]:
    closed = zip(edges, edges[1:] - 1, strict=False)
    return [f"{a}" if a == b else f"{a} to {b}" for a, b in closed] + [f"{edges[-1]} or more"]
