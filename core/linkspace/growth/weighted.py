"""Any weight that depends on degree: draw a degree, then a uniform node that has it.

`order` lists the nodes by falling degree, so a node moves up a degree with one swap. Each degree
that occurs has a slot in a heap, where s is the parent of 2s and 2s + 1 and each slot holds the
weight of its subtree. Few degrees occur at once, so the heap is shallow however large a hub is.

A node that has been drawn is set aside until the new node has all its targets. That is the same
as drawing again on a repeat, but cannot spin when one hub has nearly all the weight.
"""

import math
from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, branch_on, i64, prefetch
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import Key, below, uniform
from linkspace.errors import InputError
from linkspace.growth.grower import AHEAD, Grower
from linkspace.growth.start import Start
from linkspace.schema.fields import Floats, Ints
from linkspace.schema.models import DegreeRule

# By degree: the nodes of higher degree, which is where it starts in `order`; and its slot, or 0.
_ABOVE, _SLOT = range(2)
# By slot. Slot 0 is never used, and its _NEXT_FREE starts the list of free ones.
_DEGREE, _AVAILABLE, _NEXT_FREE = range(3)
_OWN, _SUBTREE = range(2)
# By draw, for a block of them: the degree drawn, where its nodes start, and the place drawn.
_FROM, _FRONT, _AT = range(3)
_BLOCK = 512


class _Tables(NamedTuple):
    weight: Floats
    degrees: Ints
    slots: Ints
    sums: Floats


class Weighted(Grower):
    def __init__(self, rule: DegreeRule, nodes: int, start: Start | None = None) -> None:
        super().__init__(rule, nodes, start)
        self._rule = rule
        self.degree = workspace(nodes, np.uint32)
        self.targets = workspace(nodes * self.m, np.uint32)
        self._order = workspace(nodes, np.uint32)
        self._plan = np.zeros((_BLOCK + AHEAD, 3), np.int64)
        self._first_degrees = np.bincount(self.start.links.ravel(), minlength=self.start.nodes)
        self._first_order = np.argsort(-self._first_degrees, kind="stable")
        # Tables by degree take memory only as far as the largest degree reaches.
        self._weight, self._weighed = np.zeros(nodes + 1), 0
        while self._weighed <= min(max(self._first_degrees.max(), self.m) + 1, nodes):
            self._weigh_more()
        if np.count_nonzero(self._weight[self._first_degrees]) < self.m:
            raise InputError(
                f"Under {self.m} nodes of the starting network have a positive weight."
            )

    def _weigh_more(self) -> None:
        """A node of a given network can have a degree whose weight would be negative."""
        more = np.arange(self._weighed, min(self._weighed + (1 << 14), self.nodes + 1))
        self._weight[more] = np.maximum(self._rule.weight(more.astype(float)), 0)
        self._weighed += len(more)

    def _start(self) -> None:
        first = self.start.nodes
        self.degree[:first], self._order[:first] = self._first_degrees, self._first_order
        count = 2 * math.isqrt(self.m * self.nodes + len(self.start.links)) + 4
        slots = np.zeros((count, 3), np.int64)
        slots[:, _NEXT_FREE] = np.arange(1, count + 1)
        by_degree = np.zeros((self.nodes + 1, 2), np.uint32)
        self._waiting = np.bincount(self._first_degrees)
        by_degree[: len(self._waiting), _ABOVE] = first - self._waiting.cumsum()
        self._tables = _Tables(self._weight, by_degree, slots, np.zeros((2 * count, 2)))

    def _advance(self, key: Key, start: int, stop: int) -> None:
        network = (self.degree, self.targets, self._order, self._tables, self._plan, self.m)
        lowest = int(self._first_degrees[self._first_order[-1]])
        while start < stop:
            start = _advance(*network, lowest, self._waiting, self._weighed - 1, key, start, stop)
            self._waiting = self._waiting[:0]
            if self._tables.degrees[self._weighed - 1, _SLOT]:
                self._weigh_more()


@inline
def _change(tables: _Tables, k: int, nodes: int, stale: int) -> int:
    """Make more or fewer nodes of degree k available, and return its slot, whose sums are stale.

    Those of the slot that was `stale` are renewed, unless it is the same.
    """
    weight, degrees, slots, sums = tables
    s: int = i64(degrees[at(k), _SLOT])
    if not s:
        s = degrees[at(k), _SLOT] = slots[0, _NEXT_FREE]
        slots[0, _NEXT_FREE], slots[at(s), _DEGREE] = slots[at(s), _NEXT_FREE], k
    available = slots[at(s), _AVAILABLE] = slots[at(s), _AVAILABLE] + nodes
    if not available:
        degrees[at(k), _SLOT] = 0
        slots[at(s), _NEXT_FREE], slots[0, _NEXT_FREE] = slots[0, _NEXT_FREE], s
    sums[at(s), _OWN] = weight[at(k)] * available
    if stale and stale != s:
        _sum_up(sums, stale)
    return s


@inline
def _sum_up(sums: Floats, s: int) -> None:
    """Sums are taken afresh, never adjusted, so rounding cannot build up."""
    total = sums[at(2 * s), _SUBTREE] + sums[at(2 * s + 1), _SUBTREE]
    while s:
        total += sums[at(s), _OWN]
        sums[at(s), _SUBTREE] = total
        total += sums[at(s ^ 1), _SUBTREE]
        s >>= 1


@inline
def _draw_slot(sums: Floats, share: float, is_lopsided: bool) -> int:
    """Where a few hubs have nearly all the weight, the processor can guess the way down."""
    s, rest = 1, share * sums[1, _SUBTREE]
    while True:
        left, right = sums[at(2 * s), _SUBTREE], sums[at(2 * s + 1), _SUBTREE]
        if rest < sums[at(s), _OWN] or left + right == 0:
            return s
        rest -= sums[at(s), _OWN]
        goes_right = (rest >= left) & (right > 0)
        if not is_lopsided:
            rest -= left * goes_right
            s = 2 * s + goes_right
        elif branch_on(goes_right):
            rest, s = rest - left, 2 * s + 1
        else:
            s = 2 * s


@stage
def _draw_places(
    tables: _Tables, plan: Ints, m: int, last_weighed: int, key: Key, start: int, stop: int
) -> int:
    """Find the degree and the place in `order` of each target, which needs only the counts.

    It returns the next node, and stops early when one reaches the last degree with a weight.
    """
    weight, degrees, slots, sums = tables
    is_lopsided = weight[m] * start < 0.05 * sums[1, _SUBTREE]
    for node in range(start, stop):
        stale = i64(0)
        row = (node - start) * m
        for t in range(m):
            link = node * m + t
            if stale:
                _sum_up(sums, stale)
            s = _draw_slot(sums, uniform(key, 2 * link), is_lopsided)
            k = slots[at(s), _DEGREE]
            front = i64(degrees[at(k), _ABOVE])
            place = front + below(key, 2 * link + 1, slots[at(s), _AVAILABLE])
            plan[at(row + t), _FROM], plan[at(row + t), _FRONT], plan[at(row + t), _AT] = (
                k,
                front,
                place,
            )
            degrees[at(k), _ABOVE] += 1
            stale = _change(tables, k, i64(-1), i64(0))
        # The last slot freed is the first taken, so in this order each hub keeps its own.
        for t in range(m - 1, -1, -1):
            stale = _change(tables, plan[at(row + t), _FROM] + 1, i64(1), stale)
        _sum_up(sums, _change(tables, m, i64(1), stale))
        if degrees[at(last_weighed), _SLOT]:
            return node + 1
    return stop


@kernel
def _advance(
    degree: Ints,
    targets: Ints,
    order: Ints,
    tables: _Tables,
    plan: Ints,
    m: int,
    lowest: int,
    waiting: Ints,
    last_weighed: int,
    key: Key,
    start: int,
    stop: int,
) -> int:
    """The next node to add.

    `lowest` is the start's lowest degree, and `waiting` counts by degree its nodes that are not yet
    in the heap.
    """
    for k in range(len(waiting)):
        if waiting[k] and tables.weight[k]:
            _sum_up(tables.sums, _change(tables, k, waiting[k], i64(0)))
    # A new node moves the nodes of lower degrees, so with any of those a block is one node.
    size = 1 if lowest < m else (len(plan) - AHEAD) // m
    while start < stop:
        last = _draw_places(tables, plan, m, last_weighed, key, start, min(start + size, stop))
        for row in range(AHEAD):
            prefetch(order, plan[row, _AT])
        row = 0
        for node in range(start, last):
            for link in range(node * m, node * m + m):
                prefetch(order, plan[at(row + AHEAD), _AT])
                front, place = plan[at(row), _FRONT], plan[at(row), _AT]
                target = targets[at(link)] = order[at(place)]
                order[at(place)], order[at(front)] = order[at(front)], target
                prefetch(degree, target)
                row += 1
            place = node
            for k in range(lowest, m):
                front = i64(tables.degrees[at(k), _ABOVE])
                order[at(place)], place = order[at(front)], front
                tables.degrees[at(k), _ABOVE] += 1
            order[at(place)], degree[at(node)] = node, m
        for link in range(start * m, last * m):
            degree[at(targets[at(link)])] += 1
        start = last
        if tables.degrees[at(last_weighed), _SLOT]:
            break
    return start
