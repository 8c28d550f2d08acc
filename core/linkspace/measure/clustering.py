"""Clustering: the share of a node's pairs of neighbours that are linked."""

from typing import NamedTuple

import numpy as np

from linkspace.measure.triangles import triangles
from linkspace.progress import Progress
from linkspace.schema.fields import Floats, Ints


class Clustered(NamedTuple):
    """One network's nodes of degree 2 or more, by degree."""

    degree: Ints
    nodes: Floats
    corners: Floats
    """The triangles at each of those nodes, summed."""

    @property
    def local(self) -> Floats:
        """Their clustering, summed."""
        return self.corners / (self.degree * (self.degree - 1) / 2)

    @property
    def mean(self) -> float:
        return float(self.local.sum() / max(self.nodes.sum(), 1))

    @property
    def transitivity(self) -> float:
        pairs = (self.nodes * self.degree * (self.degree - 1)).sum() / 2
        return float(self.corners.sum() / max(pairs, 1))


def clustered(degree: Ints, links: Ints, progress: Progress) -> Clustered:
    nodes = np.bincount(degree)
    corners = np.bincount(degree, triangles(degree, links, progress))
    present = np.flatnonzero(nodes[2:]) + 2
    return Clustered(present, nodes[present].astype(float), corners[present].astype(float))
