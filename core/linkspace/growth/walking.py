"""The local rule with several links per node, or longer walks.

Longer walks reach hubs, so each node's neighbours lie together in `pool`, and move to a place
twice the size when they fill their own. A node's `record` holds its degree and that place.

Each block of draws is walked first on the network as it was before the block, all walkers a step
at a time, so that their cache misses overlap. A walk is kept if no node on its way has gained a
link since, and is otherwise made again in its turn. The outcome is exactly the sequential one.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, choose, i64, prefetch
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import Key, below, uniform
from linkspace.growth.grower import MOST_DRAWS, REDRAW, Grower, is_repeat, places_at_least
from linkspace.schema.fields import Ints
from linkspace.schema.models import Local

_LOW = 0xFFFFFFFF
_BLOCK = 48
_COUNTERS_PER_DRAW = 1024
_END, _SEEN, _STEPS, _WALKER, _WAY = range(5)


class _Walk(NamedTuple):
    m: int
    room: int
    """The size of a node's first place: a power of two, and at least 2m."""
    a: float
    steps: int


class Walking(Grower):
    def __init__(self, rule: Local, nodes: int) -> None:
        super().__init__(rule, nodes)
        self._walk = _Walk(
            self.m, 1 << (2 * self.m - 1).bit_length(), float(rule.a), rule.walk_length
        )
        self._record = workspace(nodes, np.int64)
        self.degree = workspace(nodes, np.uint32)
        self.targets = workspace(nodes * self.m, np.uint32)
        # A node of degree k has used under 4k places in all. Few are ever touched.
        self._pool = workspace(8 * self.m * nodes, np.uint32)
        self._used = 0

    def _start(self) -> None:
        m, room = self.m, self._walk.room
        for node in range(m + 1):
            self._record[node] = m << 32 | node * room
            self._pool[node * room : node * room + m] = np.delete(np.arange(m + 1), node)
        self._used = (m + 1) * room

    def _advance(self, key: Key, start: int, stop: int) -> None:
        network = (self._record, self._pool, self.targets)
        self._used = _advance(*network, self._used, self._walk, key, start, stop)
        self._check(self._used >= 0)

    def _hubs_so_far(self, least: int, start: int, stop: int) -> tuple[Ints, Ints]:
        hubs = places_at_least(self._record, least << 32, start, stop)
        return hubs, (self._record[hubs] >> 32).astype(np.uint32)

    def _finish(self) -> None:
        np.right_shift(self._record, 32, out=self.degree, casting="unsafe")


@inline
def _place(held: int, key: Key, counter: int) -> int:
    """Where a uniform neighbour of the node with this record is kept."""
    return (held & _LOW) + below(key, counter, held >> 32)


@stage
def _draw(record: Ints, pool: Ints, walk: _Walk, key: Key, counter: int, node: int) -> int:
    target = below(key, counter, node)
    if uniform(key, counter + 1) >= walk.a:
        for step in range(walk.steps):
            target = i64(pool[at(_place(record[at(target)], key, counter + 2 + step))])
    return target


@stage
def _look_ahead(
    record: Ints, pool: Ints, scratch: Ints, walk: _Walk, key: Key, first: int, last: int
) -> None:
    """Find each draw's end, the nodes on its way, and the sum of their degrees."""
    m, walkers = walk.m, 0
    origin = first * m * _COUNTERS_PER_DRAW
    for node in range(first, last):
        for t in range((node - first) * m, (node - first + 1) * m):
            pick = scratch[at(t), _END] = below(key, origin + t * _COUNTERS_PER_DRAW, node)
            walks = uniform(key, origin + t * _COUNTERS_PER_DRAW + 1) >= walk.a
            # No sum is -1, so a walk from a node of this very block is always made again.
            scratch[at(t), _SEEN] = choose(walks & (pick >= first), -1, 0)
            walks &= pick < first
            scratch[at(t), _STEPS] = walks * walk.steps
            scratch[at(walkers), _WALKER] = t
            walkers += walks
            prefetch(record, pick)
    for step in range(walk.steps):
        for w in range(walkers):
            t = scratch[at(w), _WALKER]
            here = scratch[at(t), at(_WAY + step)] = scratch[at(t), _END]
            scratch[at(t), _SEEN] += record[at(here)] >> 32
            place = _place(record[at(here)], key, origin + t * _COUNTERS_PER_DRAW + 2 + step)
            scratch[at(t), _END] = place
            prefetch(pool, place)
        for w in range(walkers):
            t = scratch[at(w), _WALKER]
            here = scratch[at(t), _END] = pool[at(scratch[at(t), _END])]
            prefetch(record, here)
    for t in range((last - first) * m):
        held = record[at(scratch[at(t), _END])]
        prefetch(pool, (held & _LOW) + (held >> 32))


@inline
def _append(record: Ints, pool: Ints, used: int, room: int, target: int, node: int) -> int:
    degree, place = record[at(target)] >> 32, record[at(target)] & _LOW
    if (degree >= room) & (degree & (degree - 1) == 0):
        for offset in range(degree):
            pool[at(used + offset)] = pool[at(place + offset)]
        place, used = used, used + 2 * degree
    pool[at(place + degree)] = node
    record[at(target)] = (degree + 1) << 32 | place
    return used


@kernel
def _advance(
    record: Ints, pool: Ints, targets: Ints, used: int, walk: _Walk, key: Key, start: int, stop: int
) -> int:
    """The places now used in the pool, or -1 if a node found too few targets."""
    m = walk.m
    size = _BLOCK // m + 1
    scratch = np.empty((size * m, _WAY + walk.steps), np.int64)
    for first in range(start, stop, size):
        last = min(first + size, stop)
        _look_ahead(record, pool, scratch, walk, key, first, last)
        for node in range(first, last):
            for link in range(node * m, node * m + m):
                t, counter = link - first * m, link * _COUNTERS_PER_DRAW
                target, degrees = scratch[at(t), _END], 0
                for step in range(scratch[at(t), _STEPS]):
                    degrees += record[at(scratch[at(t), at(_WAY + step)])] >> 32
                if degrees != scratch[at(t), _SEEN]:
                    target = _draw(record, pool, walk, key, counter, node)
                attempt = 0
                while is_repeat(targets, node * m, link, target):
                    attempt += 1
                    if attempt == MOST_DRAWS:
                        return -1
                    target = _draw(record, pool, walk, key, attempt * REDRAW + counter, node)
                targets[at(link)] = target
                pool[at(used + link - node * m)] = target
            record[at(node)] = m << 32 | used
            used += walk.room
            for link in range(node * m, node * m + m):
                used = _append(record, pool, used, walk.room, targets[at(link)], node)
    return used
