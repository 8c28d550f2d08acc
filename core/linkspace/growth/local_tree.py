"""The paper's rule: one link per node, one step of the walk. Twelve bytes per node.

A node's `record` holds its degree and its newest neighbour. `sibling` leads from there through
its older children and ends at its parent. The picked node is uniform, so its list is short on
average, however large the hubs are.

One node at a time, that is a chain of cache misses and mispredicted branches. So nodes are added
a block at a time, in four tight loops. The first three find each target on the network as it was
before the block, with many loads in flight. The last links the nodes in order, and draws again
wherever the picked node has changed meanwhile. The outcome is exactly the sequential one.

One random word serves a node: 36 bits for the pick, 12 for the coin and 16 for the neighbour.
The rare draw that those bits cannot settle without bias takes a further word.
"""

import sys

import numpy as np

from linkspace.compiled.intrinsics import at, choose, multiply_high, prefetch
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import Key, below, bits, i64, u64, uniform
from linkspace.growth.grower import AHEAD, Grower
from linkspace.measure.link_counts import LinkCounts
from linkspace.schema.fields import Ints
from linkspace.schema.models import Local

_LOW = 0xFFFFFFFF
_ONE_LINK = 1 << 32
_COIN_SIDES = 1 << 12

_BLOCK = 512
# The columns of one scratch array, so that a loop needs a single register for all of them.
_PICK, _WORD, _TARGET, _SEEN, _HOPS, _WALKERS, _END = range(0, 7 * (_BLOCK + 48), _BLOCK + 48)


class LocalTree(Grower):
    """Grows trees by the local rule."""

    def __init__(self, rule: Local, nodes: int) -> None:
        super().__init__(rule, nodes)
        self._a = rule.a
        self._record = workspace(nodes, np.int64)
        self._sibling = workspace(nodes, np.uint32)
        halves = self._record.view(np.uint32).reshape(nodes, 2).T
        self.targets, self.degree = halves if sys.byteorder == "little" else halves[::-1]

    def _start(self) -> None:
        self._record[:2] = _ONE_LINK | 1, _ONE_LINK | 0

    def _advance(self, key: Key, start: int, stop: int) -> None:
        _advance(self._record, self._sibling, key, self._a, start, stop)

    def _count(self, counts: LinkCounts, start: int, stop: int) -> None:
        newest, oldest = self.nodes - start, self.nodes - stop + 1
        _unwind(self._record, self._sibling, counts.rank, counts.table, newest, oldest)


@kernel
def _advance(record: Ints, sibling: Ints, key: Key, a: float, start: int, stop: int) -> None:
    scratch = np.zeros(_END, np.uint32)
    while start < stop:
        # A block that is small beside the network seldom disturbs its own picks.
        size = min(_BLOCK, stop - start, (start >> 5) + 4)
        _pick(record, scratch, key, start, size)
        walkers = _first_step(record, scratch, int(a * _COIN_SIDES), size)
        _follow_lists(sibling, scratch, walkers)
        _link(record, sibling, scratch, key, a, start, size)
        start += size


@stage
def _pick(record: Ints, scratch: Ints, key: Key, start: int, size: int) -> None:
    for t in range(size):
        node = start + t
        word = bits(key, 4 * node)
        fraction = word & u64(0xFFFFFFFFF0000000)
        pick = multiply_high(fraction, u64(node))
        rest = i64((fraction * u64(node)) >> u64(28))
        if rest < node and rest < (1 << 36) % node:
            pick = below(key, 4 * node + 1, node)
        scratch[at(_PICK + t)] = pick
        scratch[at(_WORD + t)] = word
        prefetch(record, pick)
        # Degree 0 marks a node that is picked before it is linked.
        record[at(node)] = 0


@stage
def _first_step(record: Ints, scratch: Ints, heads: int, size: int) -> int:
    """Aim each node at its pick or the pick's newest neighbour, and list who must go further."""
    walkers = 0
    for t in range(size):
        pick, word = i64(scratch[at(_PICK + t)]), i64(scratch[at(_WORD + t)])
        coin = (word >> 16) & (_COIN_SIDES - 1)
        picked = record[at(pick)]
        degree = picked >> 32
        scaled = (word & 0xFFFF) * degree
        hops = choose(coin < heads, 0, scaled >> 16)
        unsettled = (coin == heads) | ((scaled & 0xFFFF) < degree)
        scratch[at(_TARGET + t)] = choose(coin < heads, pick, picked & _LOW)
        scratch[at(_SEEN + t)] = choose(unsettled, 0, degree)
        scratch[at(_HOPS + t)] = hops
        scratch[at(_WALKERS + walkers)] = t
        walkers += hops > 0
    return walkers


@stage
def _follow_lists(sibling: Ints, scratch: Ints, walkers: int) -> None:
    """Move all walkers one hop at a time, so that their cache misses overlap."""
    for w in range(walkers):
        prefetch(sibling, scratch[at(_TARGET + scratch[at(_WALKERS + w)])])
    hops = 0
    while walkers:
        hops += 1
        remaining = 0
        for w in range(walkers):
            t = i64(scratch[at(_WALKERS + w)])
            target = sibling[at(scratch[at(_TARGET + t)])]
            scratch[at(_TARGET + t)] = target
            further = scratch[at(_HOPS + t)] > hops
            prefetch(sibling, choose(further, target, 0))
            scratch[at(_WALKERS + remaining)] = t
            remaining += further
        walkers = remaining


@stage
def _link(
    record: Ints, sibling: Ints, scratch: Ints, key: Key, a: float, start: int, size: int
) -> None:
    for t in range(size):
        node = start + t
        prefetch(record, scratch[at(_TARGET + t + AHEAD)])
        pick, target = i64(scratch[at(_PICK + t)]), i64(scratch[at(_TARGET + t)])
        if record[at(pick)] >> 32 != scratch[at(_SEEN + t)]:
            target = _draw(record, sibling, key, a, node, pick)
        linked = record[at(target)]
        sibling[at(node)] = linked & _LOW
        record[at(target)] = ((linked | _LOW) + 1) | node
        record[at(node)] = _ONE_LINK | target


@inline
def _draw(record: Ints, sibling: Ints, key: Key, a: float, node: int, pick: int) -> int:
    """The target of one node on the network as it is now, with every rare case settled."""
    word = i64(bits(key, 4 * node))
    margin = a * _COIN_SIDES - ((word >> 16) & (_COIN_SIDES - 1))
    if margin >= 1 or (margin > 0 and uniform(key, 4 * node + 2) < margin):
        return pick
    degree = record[at(pick)] >> 32
    scaled = (word & 0xFFFF) * degree
    hops = scaled >> 16
    if (scaled & 0xFFFF) < degree and (scaled & 0xFFFF) < (1 << 16) % degree:
        hops = below(key, 4 * node + 3, degree)
    target: int = record[at(pick)] & _LOW
    for _ in range(hops):
        target = i64(sibling[at(target)])
    return target


@kernel
def _unwind(record: Ints, sibling: Ints, rank: Ints, table: Ints, newest: int, oldest: int) -> None:
    """Count links while taking nodes off their parents' lists, newest first.

    By a node's turn its children are gone, and its list holds its parent alone. So the parents
    come back with no memory of their own, from the cache line that has the parent's degree.
    """
    for node in range(newest, oldest - 1, -1):
        prefetch(record, record[at(max(node - 2 * AHEAD, 0))] & _LOW)
        child = record[at(node)]
        parent = record[at(child & _LOW)]
        record[at(child & _LOW)] = (parent & ~_LOW) | sibling[at(node)]
        table[at(rank[at(child >> 32)]), at(rank[at(parent >> 32)])] += 1
