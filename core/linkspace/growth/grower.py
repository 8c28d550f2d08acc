"""What every growth kernel offers."""

from abc import ABC, abstractmethod

import numpy as np

from linkspace.compiled.intrinsics import at, prefetch
from linkspace.compiled.jit import inline, kernel
from linkspace.compiled.streams import Key
from linkspace.errors import InputError
from linkspace.measure.link_counts import LinkCounts
from linkspace.progress import Progress, chunks, part
from linkspace.schema.fields import Ints
from linkspace.schema.models import Rule

CHUNK = 1 << 20
"""Work between two reports of progress: a few hundredths of a second."""

AHEAD = 24
"""How many steps early a kernel asks for memory that it will need."""

REDRAW = 1 << 41
"""Added to a draw's counter for each repeat."""
MOST_DRAWS = 30_000


@inline
def is_repeat(targets: Ints, first: int, link: int, target: int) -> bool:
    """Whether one of a node's links from `first` up to `link` already has this target."""
    found = False
    for earlier in range(first, link):
        found |= targets[at(earlier)] == target
    return found


class Grower(ABC):
    """Memory for one network, used again by each replica.

    `targets[v * m : (v + 1) * m]` are the nodes that `v` linked to on arrival. A node of the
    starting clique has only the `v` nodes before it there.
    """

    degree: Ints
    targets: Ints

    def __init__(self, rule: Rule, nodes: int) -> None:
        self.m = rule.m
        self.nodes = nodes
        self._chunk = max(1, CHUNK // rule.work_per_node)

    def grow(self, key: Key, progress: Progress) -> None:
        """Grow a network from the starting clique, in place of the last one."""
        self._start()
        for start, stop in chunks(self.m + 1, self.nodes, self._chunk, progress):
            self._advance(key, start, stop)
        self._finish()

    def count_links(self, progress: Progress) -> LinkCounts:
        """The link space of the network just grown. Call it once, and before `edges`."""
        counts = LinkCounts(self.degree, self.m * self.nodes, part(progress, 0, 0))
        for start, stop in chunks(1, self.nodes, self._chunk, progress):
            self._count(counts, start, stop)
        return counts

    def edges(self) -> Ints:
        """One row (new node, target) for each link, in order of arrival."""
        sources = np.arange(self.nodes, dtype=np.int32)
        present = (np.arange(self.m) < sources[:, None]).ravel()
        return np.column_stack(
            [sources.repeat(self.m)[present], self.targets[present].astype(np.int32)]
        )

    def _start(self) -> None:
        self.degree[: self.m + 1] = self.m
        self.targets[: (self.m + 1) * self.m].reshape(-1, self.m)[:] = np.arange(self.m)

    @abstractmethod
    def _advance(self, key: Key, start: int, stop: int) -> None:
        """Add the nodes from `start` up to `stop`."""

    def _finish(self) -> None:  # noqa: B027
        """Make `degree` ready, for a kernel that keeps it elsewhere while growing."""

    def _check(self, found_targets: bool) -> None:
        if not found_targets:
            raise InputError(
                f"A new node drew {MOST_DRAWS:,} times without finding {self.m} different "
                "targets. Lower links_per_node."
            )

    def _count(self, counts: LinkCounts, start: int, stop: int) -> None:
        _count(self.degree, self.targets, self.m, counts.rank, counts.table, start, stop)


@kernel
def _count(
    degree: Ints, targets: Ints, m: int, rank: Ints, table: Ints, start: int, stop: int
) -> None:
    last = len(targets) - 1
    for node in range(start, stop):
        row = rank[at(degree[at(node)])]
        for link in range(node * m, node * m + min(m, node)):
            prefetch(degree, targets[at(min(link + AHEAD, last))])
            table[at(row), at(rank[at(degree[at(targets[at(link)])])])] += 1
