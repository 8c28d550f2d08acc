"""The paper's rule: one link per node, one step of the walk. Twelve bytes per node.

A node's `record` holds its newest neighbour. `sibling` leads from there through its older
children and ends at its parent. The picked node is uniform, so its list is short on average,
however large the hubs are.

The cost is cache misses, so a record is 32 bits: `shift` for the neighbour, the degree above
them, and a top bit that marks a hub, whose degree has wrapped. `wraps` counts how often.

Nodes are added a block at a time, in a few tight loops with no random branches. All but the last
find each target on the network as it was before the block, with many loads in flight. The last
links the nodes in order, and draws again wherever the picked node has changed meanwhile. The
outcome is exactly the sequential one.

One random word serves a node: 36 bits for the pick, 12 for the coin and 16 for the neighbour.
The rare draw that those bits cannot settle without bias takes a further word.
"""

import numpy as np

from linkspace.compiled.intrinsics import at, choose, i32, i64, multiply_high, prefetch, u64
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import STEP, Key, below, bits, position, scramble, uniform
from linkspace.growth.grower import AHEAD, Grower, places_at_least
from linkspace.measure.link_counts import LinkCounts
from linkspace.progress import Progress, chunks, part
from linkspace.schema.fields import Ints
from linkspace.schema.models import Local

_HUB = 1 << 31
_COIN_SIDES = 1 << 12
_PICK_BITS = u64(0xFFFFFFFFF0000000)
_SPARE = 1 << 32
"""A node's own number is the counter of its word. Its further words lie this far apart."""

_BLOCK = 512
# The columns of one scratch array, so that a loop needs a single register for all of them.
_COLUMN = _BLOCK + 48
_PICK, _WORD, _LOOKED, _TARGET, _SEEN, _HOPS, _WALKERS = range(0, 7 * _COLUMN, _COLUMN)


class LocalTree(Grower):
    """Grows trees by the local rule."""

    def __init__(self, rule: Local, nodes: int) -> None:
        super().__init__(rule, nodes)
        self._a = rule.a
        self._shift = (nodes - 1).bit_length()
        # Loops that work in eights may look at the records of up to seven nodes past the last.
        memory = workspace(3 * (nodes + 8), np.uint32).reshape(3, -1)
        self._record, self._sibling, self._wraps = memory[:, :nodes]
        self._scratch = np.zeros(7 * _COLUMN, np.uint32)
        # Counting the links turns the records into parents, and the wraps into degrees.
        self.targets, self.degree = self._record, self._wraps

    def count_links(self, progress: Progress) -> LinkCounts:
        for start, stop in chunks(0, self.nodes, 1 << 23, part(progress, 0, 0)):
            _unpack_degrees(self._record[start:stop], self._wraps[start:stop], self._shift)
        return super().count_links(progress)

    def _start(self) -> None:
        self._sibling[1] = 0
        self._record[:2] = 1 << self._shift | 1, 1 << self._shift | 0

    def _advance(self, key: Key, start: int, stop: int) -> None:
        tree = (self._record, self._sibling, self._wraps, self._shift)
        _advance(*tree, self._scratch, key, self._a, start, stop)

    def _hubs_so_far(self, least: int, start: int, stop: int) -> tuple[Ints, Ints]:
        # In a vast network a degree wraps before it gets to `least`.
        nodes = places_at_least(self._record, min(least << self._shift, _HUB), start, stop)
        degree = self._wraps.take(nodes)
        _unpack_degrees(self._record.take(nodes), degree, self._shift)
        return nodes[degree >= least], degree[degree >= least]

    def _count(self, counts: LinkCounts, start: int, stop: int) -> None:
        tree = (self._record, self._sibling, self.degree, self._shift)
        _unwind(*tree, counts.rank, counts.table, self.nodes + 1 - start, self.nodes + 1 - stop)


@kernel
def _advance(
    record: Ints,
    sibling: Ints,
    wraps: Ints,
    shift: int,
    scratch: Ints,
    key: Key,
    a: float,
    start: int,
    stop: int,
) -> None:
    shift &= 31
    while start < stop:
        # A block that is small beside the network seldom disturbs its own picks.
        size = min(_BLOCK, stop - start, (start >> 10) * 8 + 32)
        _pick(record, scratch, key, start, size)
        _look(record, scratch, size)
        _first_step(scratch, shift, int(a * _COIN_SIDES), start, size)
        _follow_lists(sibling, scratch, _list_walkers(scratch, size))
        done = _link(record, sibling, wraps, shift, scratch, start, i64(0), size)
        while done < size:
            _draw_again(record, sibling, wraps, shift, scratch, key, a, start, done)
            done = _link(record, sibling, wraps, shift, scratch, start, done, size)
        start += size


@stage
def _pick(record: Ints, scratch: Ints, key: Key, start: int, size: int) -> None:
    place = position(key, start)
    closest = ~u64(0)
    for group in range((size + 7) >> 3):
        for lane in range(8):
            t = 8 * group + lane
            word = scramble(key, place)
            place += STEP
            pick = multiply_high(word & _PICK_BITS, u64(start + t))
            closest = min(closest, (word & _PICK_BITS) * u64(start + t))
            scratch[at(_PICK + t)] = pick
            scratch[at(_WORD + t)] = word
            prefetch(record, pick)
    if i64(closest >> u64(28)) < start + size:
        for node in range(start, start + size):
            rest = i64(((bits(key, node) & _PICK_BITS) * u64(node)) >> u64(28))
            if rest < node and rest < (1 << 36) % node:
                scratch[at(_PICK + node - start)] = below(key, _SPARE + node, node)


@stage
def _look(record: Ints, scratch: Ints, size: int) -> None:
    for group in range((size + 7) >> 3):
        for lane in range(8):
            t = 8 * group + lane
            scratch[at(_LOOKED + t)] = record[at(scratch[at(_PICK + t)])]


@stage
def _first_step(scratch: Ints, shift: int, heads: int, start: int, size: int) -> None:
    """Aim each node at its pick or the pick's newest neighbour, eight nodes to a vector."""
    for t in range((size + 7) & ~7):
        pick, word = i32(scratch[at(_PICK + t)]), i32(scratch[at(_WORD + t)])
        picked = scratch[at(_LOOKED + t)]
        degree = i32(picked >> u64(shift & 31))
        coin = i32((word >> 16) & (_COIN_SIDES - 1))
        scaled = i32((word & 0xFFFF) * degree)
        known = (pick < i32(start)) & (i32(picked) > 0)
        settled = known & (coin != i32(heads)) & (i32(scaled & 0xFFFF) >= degree)
        walks = settled & (coin > i32(heads))
        scratch[at(_TARGET + t)] = choose(walks, picked & ((1 << shift) - 1), pick)
        scratch[at(_HOPS + t)] = choose(walks, (scaled >> 16) & 0xFFFF, 0)
        scratch[at(_SEEN + t)] = choose(settled, picked, 0)


@stage
def _list_walkers(scratch: Ints, size: int) -> int:
    walkers = 0
    for group in range((size + 7) >> 3):
        for lane in range(8):
            t = 8 * group + lane
            scratch[at(_WALKERS + walkers)] = t
            walkers += scratch[at(_HOPS + t)] > 0
    return walkers


@stage
def _follow_lists(sibling: Ints, scratch: Ints, walkers: int) -> None:
    """Move all walkers one hop at a time, so that their cache misses overlap."""
    hops = 0
    for w in range(walkers):
        prefetch(sibling, scratch[at(_TARGET + scratch[at(_WALKERS + w)])])
    while walkers:
        hops += 1
        remaining = 0
        for w in range(walkers):
            t = i64(scratch[at(_WALKERS + w)])
            target = scratch[at(_TARGET + t)] = sibling[at(scratch[at(_TARGET + t)])]
            prefetch(sibling, target)
            scratch[at(_WALKERS + remaining)] = t
            remaining += scratch[at(_HOPS + t)] > hops
        walkers = remaining


@stage
def _link(
    record: Ints,
    sibling: Ints,
    wraps: Ints,
    shift: int,
    scratch: Ints,
    start: int,
    first: int,
    size: int,
) -> int:
    """Link nodes in order, up to the first whose pick is not as it was seen."""
    one = 1 << shift
    for t in range(first, size):
        if record[at(scratch[at(_PICK + t)])] != scratch[at(_SEEN + t)]:
            return t
        prefetch(record, scratch[at(_TARGET + t + AHEAD)])
        node, target = start + t, i64(scratch[at(_TARGET + t)])
        before = i64(record[at(target)])
        sibling[at(node)] = before & (one - 1)
        after = (before & -one) + one
        if not after & (_HUB - 1):
            wraps[at(target)] = wraps[at(target)] + 1 if before & _HUB else 1
            after = _HUB
        record[at(target)] = after | node
        record[at(node)] = one | target
    return size


@inline
def _draw_again(
    record: Ints,
    sibling: Ints,
    wraps: Ints,
    shift: int,
    scratch: Ints,
    key: Key,
    a: float,
    start: int,
    t: int,
) -> None:
    """Find one target on the network as it is now, with every rare case settled."""
    node, target, word = start + t, i64(scratch[at(_PICK + t)]), i64(scratch[at(_WORD + t)])
    picked = scratch[at(_SEEN + t)] = i64(record[at(target)])
    margin = a * _COIN_SIDES - ((word >> 16) & (_COIN_SIDES - 1))
    if margin <= 0 or (margin < 1 and uniform(key, 2 * _SPARE + node) >= margin):
        degree = _degree(picked, wraps[at(choose(picked >= _HUB, target, 0))], shift)
        scaled = (word & 0xFFFF) * degree
        hops = scaled >> 16
        if (scaled & 0xFFFF) < degree and (scaled & 0xFFFF) < (1 << 16) % degree:
            hops = below(key, 3 * _SPARE + node, degree)
        target = picked & ((1 << shift) - 1)
        for _ in range(hops):
            target = i64(sibling[at(target)])
    scratch[at(_TARGET + t)] = target


@inline
def _degree(record: int, wraps: int, shift: int) -> int:
    lost: int = choose(record >= _HUB, wraps, 0) << ((31 - shift) & 31)
    return lost + ((record & (_HUB - 1)) >> (shift & 31))


@kernel
def _unpack_degrees(record: Ints, wraps: Ints, shift: int) -> None:
    for node in range(len(record)):
        wraps[node] = _degree(i64(record[node]), wraps[node], shift)


@kernel
def _unwind(
    record: Ints,
    sibling: Ints,
    degree: Ints,
    shift: int,
    rank: Ints,
    table: Ints,
    start: int,
    stop: int,
) -> None:
    """Count links while taking nodes off their parents' lists, from `start` down to `stop`.

    By a node's turn its children are gone, and its list holds its parent alone. So the parents
    come back with no memory of their own, from the cache line that has the parent's degree.
    """
    mask = (1 << shift) - 1
    for node in range(start, stop, -1):
        prefetch(record, record[at(max(node - 2 * AHEAD, 0))] & mask)
        parent = record[at(node)] = record[at(node)] & mask
        held = i64(record[at(parent)])
        record[at(parent)] = (held & ~mask) | sibling[at(node)]
        hub = held >= _HUB
        parents_degree = choose(hub, degree[at(choose(hub, parent, 0))], held >> shift)
        table[at(rank[at(degree[at(node)])]), at(rank[at(parents_degree)])] += 1
