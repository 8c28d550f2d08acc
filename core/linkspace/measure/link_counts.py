"""The exact link space of one network."""

import math

import numpy as np

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import kernel
from linkspace.schema.fields import Ints


class LinkCounts:
    """A table of links between the degrees that occur, ready to be filled.

    `table[rank[i], rank[j]]` counts each link once, from either end, so L = table + table.T.
    A network of E links has at most 2 sqrt(E) distinct degrees, which keeps the table small
    however large the hubs are.
    """

    def __init__(self, degree: Ints, most_links: int) -> None:
        self.nodes = len(degree)
        # Only the pages of degrees that occur are ever touched.
        self.rank = np.zeros(self.nodes, np.uint16)
        found = np.empty(2 * math.isqrt(most_links) + 3, np.int64)
        self.degrees = np.sort(found[: _find_degrees(degree, self.rank, found)])
        self.rank[self.degrees] = np.arange(len(self.degrees))
        self.table = np.zeros((len(self.degrees), len(self.degrees)), np.uint32)


@kernel
def _find_degrees(degree: Ints, seen: Ints, found: Ints) -> int:
    count = 0
    for node in range(len(degree)):
        k = degree[at(node)]
        if not seen[at(k)]:
            seen[at(k)] = 1
            found[count] = k
            count += 1
    return count
