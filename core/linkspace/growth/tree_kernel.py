"""The kernel for the paper's rule: one link per node, one step of the walk.

A node's `record` holds its newest neighbour. `sibling` leads from there through its older
children and ends at its parent. The picked node is uniform, so its list is short on average,
however large the hubs are.

The cost is cache misses, so one 64-bit record answers most draws. From the lowest bit, it holds
the newest neighbour (30 bits), the parent (30) and the degree (4). A node that reaches degree 15
is a hub: its degree takes the place of its parent, which moves to the list `hubs`.

Nodes are added a batch at a time. `_find` gives each its target on the network as it was before
the batch, in tight loops with many loads in flight. `_link` then adds them in order, and draws
again wherever the picked node has changed meanwhile. The outcome is exactly the sequential one,
even if another thread links the batch before while this one's targets are found.

One random word serves a node: 36 bits for the pick, 12 for the coin and 16 for the neighbour.
The rare draw that those bits cannot settle without bias takes a further word.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import (
    at,
    choose,
    i32,
    i64,
    prefetch,
    publish,
    published,
    u32,
    u64,
    yield_core,
)
from linkspace.compiled.jit import inline, kernel, pasted, stage
from linkspace.compiled.streams import STEP, Key, below, bits, position, scramble, uniform
from linkspace.schema.fields import Ints

NODE = (1 << 30) - 1
HUB = 15

_COIN_SIDES = 1 << 12
_PICK_BITS, _HALF = u64(0xFFFFFFFFF0000000), u64(0xFFFFFFFF)
_SPARE = 1 << 32
"""A node's own number is the counter of its word. Its further words lie this far apart."""
_UNSURE = (1 << 31) - 1
"""No record's lower half. A draw that claims to have seen it is made again."""

_BATCH, _BLOCK, _GROUP = 32768, 512, 128
"""So many nodes at most walk together, read their picks together, and ask for them together."""
_AHEAD = 80
_CACHED = 1 << 16
"""The records of a network this small need no prefetch."""
_STILL_CACHED = 4096
"""The picks of a batch this small stay in the cache until it is linked."""
# The columns of one scratch array, so that a loop needs a single register for all of them.
_COLUMN = _BATCH + 144
_PICK, _WORD, _LOW, _HIGH, _TARGET, _SEEN, _HOPS, _WALKERS = range(0, 8 * _COLUMN, _COLUMN)


class Tree(NamedTuple):
    record: Ints
    sibling: Ints
    hubs: Ints
    """How many there are, and then for each its number and its parent, as in a record."""


def new_scratch() -> Ints:
    """Each thread needs its own."""
    return np.empty(8 * _COLUMN, np.uint32)


def plant(tree: Tree) -> None:
    """Go back to two linked nodes."""
    tree.record[:2] = 1 << 60 | 1 << 30 | 1, 1 << 60
    tree.sibling[:2] = tree.hubs[0] = 0


@inline
def degree_in(record: int) -> int:
    small = record >> 60 & 15
    degree: int = choose(small == HUB, record >> 30 & NODE, small)
    return degree


@kernel
def advance(tree: Tree, scratch: Ints, key: Key, a: float, start: int, stop: int) -> None:
    """Add the nodes from `start` up to `stop`."""
    while start < stop:
        # A batch that is small beside the network seldom disturbs its own picks.
        size = max(min(_BLOCK, (start >> 10) * 8 + 32), min(_BATCH, start >> 17 << 9))
        size = min(size, stop - start)
        _find(tree, scratch, key, a, start, start, size)
        _link_all(tree, scratch, key, a, start, size)
        start += size


@kernel
def take_turns(
    tree: Tree, scratch: Ints, key: Key, a: float, linked: Ints, first: int, stop: int, side: int
) -> None:
    """`advance` for thread 0 or 1 of two, which adds every other batch.

    `linked` holds how many nodes are in the tree, and whether the other thread has given up.
    A turn comes round every 0.3 ms, which is too often to sleep between two, so a thread
    that is early offers its core to others instead.
    """
    batch = min(_BATCH, max(first >> 20 << 9, 8192))
    for start in range(first + side * batch, stop, 2 * batch):
        size = min(batch, stop - start)
        _find(tree, scratch, key, a, published(linked), start, size)
        # Linking is the part that cannot be shared, so spare time goes to loading its records.
        t = 0
        while t < size and published(linked) != start:
            for later in range(t, t + 32):
                prefetch(tree.record, scratch[at(_TARGET + later)])
            t += 32
        while published(linked) != start:
            if published(linked[1:]):
                return
            yield_core()
        _link_all(tree, scratch, key, a, start, size)
        publish(linked, start + size)


@pasted
def _find(tree: Tree, scratch: Ints, key: Key, a: float, known: int, start: int, size: int) -> None:
    """Aim a batch at targets. It trusts only what the first `known` nodes wrote."""
    walkers = i64(0)
    for first in range(0, size, _BLOCK):
        block, count = scratch[first:], min(_BLOCK, size - first)
        for few in range(0, count, _GROUP):
            _pick(tree.record, block[few:], key, start + first + few, min(_GROUP, count - few))
        _look(tree.record, block, count)
        _first_step(block, int(a * _COIN_SIDES), known, count)
        walkers = _list_walkers(scratch, walkers, first, count)
    for t in range(min(_AHEAD, size)):
        prefetch(tree.record, scratch[at(_TARGET + t)])
    _follow_lists(tree.sibling, scratch, walkers)


@pasted
def _link_all(tree: Tree, scratch: Ints, key: Key, a: float, start: int, size: int) -> None:
    done = _link(tree, scratch, start, i64(0), size)
    while done < size:
        _draw_again(tree, scratch, key, a, start, done)
        done = _link(tree, scratch, start, done, size)


@inline
def _pick(record: Ints, scratch: Ints, key: Key, start: int, size: int) -> None:
    origin, closest = position(key, start), _HALF
    for t in range((size + 7) & ~7):
        word, node = scramble(key, origin + u64(t) * STEP), u64(start + t) & _HALF
        # The upper 36 bits times the node's number, in halves that vectors can multiply.
        high = (word >> u64(32)) * node + ((word & _PICK_BITS & _HALF) * node >> u64(32))
        scratch[at(_PICK + t)], scratch[at(_LOW + t)] = high >> u64(32), high
        scratch[at(_WORD + t)] = word
        closest = min(closest, high & _HALF)
    if i64(closest) <= (start + size) >> 4:
        _remove_bias(scratch, key, start, size)
    if start > _CACHED:
        for group in range((size + 7) >> 3):
            for lane in range(8):
                prefetch(record, scratch[at(_PICK + 8 * group + lane)])


@stage
def _look(record: Ints, scratch: Ints, size: int) -> None:
    for group in range((size + 7) >> 3):
        for lane in range(8):
            t = 8 * group + lane
            picked = record[at(scratch[at(_PICK + t)])]
            scratch[at(_LOW + t)], scratch[at(_HIGH + t)] = picked, picked >> 32


@stage
def _remove_bias(scratch: Ints, key: Key, start: int, size: int) -> None:
    """Lemire's rejection, for 36 bits."""
    for t in range(size):
        node = start + t
        if scratch[at(_LOW + t)] <= node >> 4:
            rest = i64(((bits(key, node) & _PICK_BITS) * u64(node)) >> u64(28))
            if rest < (1 << 36) % node:
                scratch[at(_PICK + t)] = below(key, _SPARE + node, node)


@stage
def _first_step(scratch: Ints, heads: int, known: int, size: int) -> None:
    """Aim each node at its pick or a neighbour in the pick's record, eight nodes to a vector."""
    for t in range((size + 7) & ~7):
        pick, word = i32(scratch[at(_PICK + t)]), i32(scratch[at(_WORD + t)])
        low, high = scratch[at(_LOW + t)], scratch[at(_HIGH + t)]
        newest, small = i32(low & NODE), i32(high >> 28)
        other = i32((low >> 30 | high << 2) & NODE)
        degree = i32(choose(small == HUB, other, small))
        coin = i32((word >> 16) & (_COIN_SIDES - 1))
        scaled = i32((word & 0xFFFF) * degree)
        is_old = (pick < i32(known)) & (newest < i32(known))
        settled = is_old & (coin != i32(heads)) & (i32(scaled & 0xFFFF) >= degree)
        walks, hops = settled & (coin > i32(heads)), i32((scaled >> 16) & 0xFFFF)
        to_parent = (small != HUB) & (i32(hops + 1) == small)
        scratch[at(_TARGET + t)] = choose(walks, choose(to_parent, other, newest), pick)
        scratch[at(_HOPS + t)] = choose(walks & ~to_parent, hops, 0)
        scratch[at(_SEEN + t)] = choose(settled, low, _UNSURE)


@stage
def _list_walkers(scratch: Ints, walkers: int, first: int, size: int) -> int:
    for group in range((size + 7) >> 3):
        for lane in range(8):
            t = first + 8 * group + lane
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
def _link(tree: Tree, scratch: Ints, start: int, first: int, size: int) -> int:
    """Link nodes in order, up to the first whose pick is not as it was seen."""
    record, sibling, hubs = tree
    for t in range(first, size):
        if u32(record[at(scratch[at(_PICK + t)])]) != scratch[at(_SEEN + t)]:
            return t
        if size > _STILL_CACHED:
            prefetch(record, scratch[at(_PICK + t + _AHEAD)])
        prefetch(record, scratch[at(_TARGET + t + _AHEAD)])
        node, target = start + t, i64(scratch[at(_TARGET + t)])
        before = record[at(target)]
        sibling[at(node)] = before & NODE
        # The record is signed, so the degrees 14 and 15 read as -2 and -1.
        after = (before & ~NODE) + choose(before >> 60 == -1, 1 << 30, 1 << 60)
        if before >> 60 == -2:
            hubs[0] += 1
            hubs[at(hubs[0])] = before & NODE << 30 | target
            after = -1 << 60 | HUB << 30
        record[at(target)] = after | node
        record[at(node)] = 1 << 60 | target << 30 | target
    return size


@inline
def _draw_again(tree: Tree, scratch: Ints, key: Key, a: float, start: int, t: int) -> None:
    """Find one target on the network as it is now, with every rare case settled."""
    node, target, word = start + t, i64(scratch[at(_PICK + t)]), i64(scratch[at(_WORD + t)])
    picked = tree.record[at(target)]
    scratch[at(_SEEN + t)] = picked
    margin = a * _COIN_SIDES - ((word >> 16) & (_COIN_SIDES - 1))
    if margin <= 0 or (margin < 1 and uniform(key, 2 * _SPARE + node) >= margin):
        degree = degree_in(picked)
        scaled = (word & 0xFFFF) * degree
        hops = scaled >> 16
        if (scaled & 0xFFFF) < degree and (scaled & 0xFFFF) < (1 << 16) % degree:
            hops = below(key, 3 * _SPARE + node, degree)
        target = picked & NODE
        for _ in range(hops):
            target = i64(tree.sibling[at(target)])
    scratch[at(_TARGET + t)] = target
