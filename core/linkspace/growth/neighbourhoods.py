"""Every node's neighbours in their order of arrival, any one of them a single read away.

A node's record is `width` words of one array: its degree, a place, and its first neighbours. Most
nodes have no more, so they cost one cache line. The rest lie from that place on, further along the
array, and move to twice the room when they fill their own.
"""

import numpy as np

from linkspace.compiled.intrinsics import at, choose, i64
from linkspace.compiled.jit import inline, kernel
from linkspace.compiled.memory import workspace
from linkspace.growth.grower import Grower
from linkspace.growth.start import Start
from linkspace.schema.fields import Ints
from linkspace.schema.models import Rule

HEAD = 2
"""The words of a record before its neighbours."""
_FIRST_ROOM = 8


class WithNeighbourhoods(Grower):
    """A grower whose rule looks at neighbours."""

    def __init__(self, rule: Rule, nodes: int, start: Start | None = None) -> None:
        super().__init__(rule, nodes, start)
        self.degree = workspace(nodes, np.uint32)
        self.targets = workspace(nodes * self.m, np.uint32)
        self.width = 1 << (2 * self.m + 1).bit_length()
        # A node has used under four words for each neighbour outside its record. Few are touched.
        self.memory = workspace(
            (self.width + 4 * self.m) * nodes + 8 * len(self.start.links), np.uint32
        )
        self.used = 0

    def _start(self) -> None:
        self._degrees(0, self.start.nodes)[:] = 0
        self.used = _add_links(self.memory, self.width, self.nodes * self.width, self.start.links)

    def _degrees(self, start: int, stop: int) -> Ints:
        return self.memory[start * self.width : stop * self.width : self.width]

    def _hubs_so_far(self, least: int, start: int, stop: int) -> tuple[Ints, Ints]:
        self.degree[start:stop] = self._degrees(start, stop)
        return super()._hubs_so_far(least, start, stop)

    def _finish(self) -> None:
        self.degree[:] = self._degrees(0, self.nodes)


@inline
def place_of(memory: Ints, width: int, node: int, index: int) -> int:
    """Where a node's neighbour of this number lies."""
    record, beyond = i64(node) * width, i64(index) + HEAD - width
    place: int = choose(beyond < 0, record + HEAD + index, memory[at(record + 1)] + beyond)
    return place


@inline
def append(memory: Ints, width: int, used: int, node: int, neighbour: int) -> int:
    """Give a node a neighbour, and return how much of the array is then used."""
    record = i64(node) * width
    degree = i64(memory[at(record)])
    beyond = degree + HEAD - width
    if (beyond & (beyond - 1) | beyond & (_FIRST_ROOM - 1)) == 0:
        old = i64(memory[at(record + 1)])
        for offset in range(beyond):
            memory[at(used + offset)] = memory[at(old + offset)]
        memory[at(record + 1)] = used
        used += max(2 * beyond, _FIRST_ROOM)
    memory[at(place_of(memory, width, node, degree))] = neighbour
    memory[at(record)] = degree + 1
    return used


@inline
def arrive(memory: Ints, width: int, used: int, targets: Ints, m: int, node: int) -> int:
    """Add a node with the targets that it has found."""
    memory[at(node * width)] = m
    for t in range(m):
        target = memory[at(node * width + HEAD + t)] = targets[at(node * m + t)]
        used = append(memory, width, used, target, node)
    return used


@kernel
def _add_links(memory: Ints, width: int, used: int, links: Ints) -> int:
    for link in range(len(links)):
        used = append(memory, width, used, links[link, 0], links[link, 1])
        used = append(memory, width, used, links[link, 1], links[link, 0])
    return used
