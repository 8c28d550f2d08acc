"""Twins: the real history again, with every target drawn by a fitted model.

A twin has the same steps, choosers and unscored links, and so the real network's counts of nodes
and links. It differs only in what the model decides.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, i64, prefetch
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.streams import Key, below, uniform
from linkspace.inference.histories.pairs import first_slot, pair_code, slots_for
from linkspace.inference.histories.pools import CHOOSERS, ENDS, TARGETS, TRIAD, WALK, Pools, window
from linkspace.inference.histories.steps import LATER, UNSCORED, Steps, nodes_at
from linkspace.progress import Progress, chunks
from linkspace.schema.fields import Floats, Ints

_TRIES = 2000
"""After so many barred draws the model has next to nothing to offer, and any node will do."""
_LINKS_PER_CHUNK = 1 << 16
_WORDS_PER_LINK = 1 << 28
_BLOCK, _REHEARSED_TRIES = 32, 6
_DEGREE, _FIRST = range(2)


class _Twin(NamedTuple):
    pools: Pools
    """Only the ways that have weight, and the twin's own links: see `chooser` and `target`."""
    chooser: Ints
    target: Ints
    nodes: Ints
    """How many there are, for each count of links that ends a step."""
    table: Ints
    """The codes of all links, with 0 in a free slot. Empty if no later link is to be drawn."""
    chosen_by: Ints
    """For each node, the last newcomer that chose it and had more to choose."""
    lists: Ints
    """A row for each node: its degree, and where its neighbours start. A last row has where the
    free room starts."""
    neighbour: Ints
    """Empty if no way goes through neighbours. The degrees are then not kept either."""


def grow_twin(steps: Steps, pools: Pools, weights: Floats, key: Key, progress: Progress) -> Ints:
    """A row (chooser, target) for each link. `weights` has those of `WAYS` for each kind."""
    links, nodes, entry = len(steps.kind), len(steps.first) - 1, pools.entry.copy()
    used = weights.any(axis=0)
    room = 8 * links if pools.draws[used].max() >= TRIAD else 0
    twin = _Twin(
        pools=pools._replace(entry=entry, draws=pools.draws[used], memory=pools.memory[used]),
        chooser=entry[pools.offset[CHOOSERS] :][:links],
        target=entry[pools.offset[TARGETS] :][:links],
        nodes=nodes_at(steps),
        table=np.zeros(slots_for(links) if LATER in steps.kind else 0, np.int64),
        chosen_by=np.full(nodes, -1, np.int32),
        lists=np.zeros((nodes + 1, 2), np.int32 if room < 2**31 else np.int64),
        neighbour=np.zeros(room, np.int32),
    )
    shares = np.ascontiguousarray(weights[:, used]).cumsum(axis=1)
    for start, stop in chunks(0, links, _LINKS_PER_CHUNK, progress):
        _grow(steps, twin, shares / shares[:, -1:], key, start, stop)
    return np.column_stack([twin.chooser, twin.target])


@kernel
def _grow(steps: Steps, twin: _Twin, shares: Floats, key: Key, start: int, stop: int) -> None:
    turn = start
    while turn > steps.start[start] and steps.chooser[turn - 1] == steps.chooser[start]:
        turn -= 1
    notes = np.empty((3, _BLOCK), np.int64)
    for first in range(start, stop, _BLOCK):
        _rehearse(steps, twin, shares, key, first, min(first + _BLOCK, stop), notes)
        turn = _grow_block(steps, twin, shares, key, first, min(first + _BLOCK, stop), turn)


@stage
def _grow_block(
    steps: Steps, twin: _Twin, shares: Floats, key: Key, start: int, stop: int, turn: int
) -> int:
    """A step's links are drawn on the network as it stood before the step.

    The present chooser's links of this step start at `turn`, which is returned for the next block.
    """
    for link in range(start, stop):
        if len(twin.neighbour) and link and steps.start[link] == link:
            for earlier in range(steps.start[link - 1], link):
                _add_neighbour(twin, twin.chooser[earlier], twin.target[earlier])
                _add_neighbour(twin, twin.target[earlier], twin.chooser[earlier])
        if steps.start[link] == link or steps.chooser[link] != steps.chooser[turn]:
            turn = link
        if steps.kind[link] == UNSCORED:
            turn = link + 1
        else:
            _choose(steps, twin, shares, key, turn, link)
        chooser, target = twin.chooser[link], twin.target[link]
        if len(twin.table):
            code = pair_code(chooser, target)
            twin.table[at(_slot(twin.table, code))] = code
        ends = twin.pools.offset[ENDS] + 2 * link
        twin.pools.entry[ends], twin.pools.entry[ends + 1] = chooser, target
    return turn


@stage
def _rehearse(
    steps: Steps, twin: _Twin, shares: Floats, key: Key, start: int, stop: int, notes: Ints
) -> None:
    """Fetch what a block's draws are likely to touch, which changes nothing in the twin.

    A draw is a chain of reads, each of which waits on memory. Here the whole block takes each read
    together, on the network as it stands before the block.
    """
    links, ways, found, count = notes[0], notes[1], notes[2], 0
    for link in range(start, stop):
        links[count] = link
        count += steps.kind[link] != UNSCORED
        prefetch(twin.lists[at(twin.chooser[link])], 0)
    for tries in range(_REHEARSED_TRIES):
        for n in range(count):
            link, counter = links[n], _WORDS_PER_LINK * links[n] + 4 * tries
            way = _way(shares[steps.kind[link]], key, counter)
            ways[n], before = twin.pools.draws[way], steps.start[link]
            if ways[n] >= TRIAD:
                found[n] = below(key, counter + 1, twin.nodes[before])
                prefetch(twin.lists[at(found[n])], 0)
            else:
                found[n] = _entry(twin, way, before, key, counter)
                prefetch(twin.pools.entry, found[n])
        for n in range(count):
            if ways[n] >= TRIAD:
                found[n] = _place(twin, found[n], key, _WORDS_PER_LINK * links[n] + 4 * tries)
                prefetch(twin.neighbour, found[n])
        for n in range(count):
            found[n] = (twin.neighbour if ways[n] >= TRIAD else twin.pools.entry)[at(found[n])]
            if len(twin.neighbour):
                prefetch(twin.lists[at(found[n])], 0)
            if len(twin.table):
                code = pair_code(twin.chooser[links[n]], found[n])
                prefetch(twin.table, first_slot(twin.table, code))
        barred = 0
        for n in range(count):
            link, target = links[n], found[n]
            chooser = i64(twin.chooser[link])
            if len(twin.neighbour):
                for end in (chooser, target):
                    prefetch(
                        twin.neighbour,
                        twin.lists[at(end), _FIRST] + twin.lists[at(end), _DEGREE] - 1,
                    )
            if steps.kind[link] == LATER:
                links[barred] = link
                barred += _is_barred(twin, chooser, target)
        count = barred


@inline
def _slot(table: Ints, code: int) -> int:
    """Where a link's code is in the table, or else the free slot for it."""
    slot = first_slot(table, code)
    while (table[at(slot)] != 0) & (table[at(slot)] != code):
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inline
def _is_barred(twin: _Twin, chooser: int, target: int) -> bool:
    slot = _slot(twin.table, pair_code(chooser, target))
    return bool((target == chooser) | (twin.table[at(slot)] != 0))


@inline
def _add_neighbour(twin: _Twin, node: int, other: int) -> None:
    """A list that is full moves to twice the room."""
    own, free = twin.lists[at(node)], twin.lists[len(twin.lists) - 1]
    k, first = i64(own[_DEGREE]), i64(own[_FIRST])
    if k & (k - 1) == 0:
        for n in range(k):
            twin.neighbour[at(free[_FIRST] + n)] = twin.neighbour[at(first + n)]
        first = own[_FIRST] = i64(free[_FIRST])
        free[_FIRST] += max(2 * k, 1)
    twin.neighbour[at(first + k)] = other
    own[_DEGREE] += 1


@inline
def _choose(steps: Steps, twin: _Twin, shares: Floats, key: Key, turn: int, link: int) -> None:
    """Draw until the target is not barred."""
    chooser, links, kind = i64(twin.chooser[link]), steps.start[link], steps.kind[link]
    tries = 0
    while True:
        counter = _WORDS_PER_LINK * link + 4 * tries
        if tries < _TRIES:
            target = _draw(twin, _way(shares[kind], key, counter), links, key, counter, turn, link)
        else:
            target = below(key, counter, twin.nodes[links])
            if tries >= 2 * _TRIES and kind == LATER:
                # In the twin, this chooser may know every node already.
                chooser = below(key, counter + 1, twin.nodes[links])
        tries += 1
        if target < 0 or target == chooser:
            continue
        if kind == LATER:
            is_free = not _is_barred(twin, chooser, target)
        else:
            is_free = link == turn or twin.chosen_by[at(target)] != chooser
            if link + 1 < len(steps.chooser) and steps.chooser[link + 1] == chooser:
                twin.chosen_by[at(target)] = chooser
        if is_free:
            twin.chooser[link], twin.target[link] = chooser, target
            return


@inline
def _way(shares: Floats, key: Key, counter: int) -> int:
    way, drawn = 0, uniform(key, counter)
    for n in range(len(shares) - 1):
        way += shares[n] <= drawn
    return way


@inline
def _draw(twin: _Twin, way: int, links: int, key: Key, counter: int, turn: int, link: int) -> int:
    """One draw of one way, or -1 if it has nothing to draw from."""
    draws = twin.pools.draws[way]
    if draws == WALK:
        through = below(key, counter + 1, twin.nodes[links])
    elif draws == TRIAD:
        own = twin.lists[twin.chooser[link]]
        old = i64(own[_DEGREE])
        if old + link == turn:
            return -1
        n = below(key, counter + 1, old + link - turn)
        through = twin.neighbour[own[_FIRST] + n] if n < old else twin.target[turn + n - old]
    else:
        drawn: int = i64(twin.pools.entry[at(_entry(twin, way, links, key, counter))])
        return drawn
    reached: int = i64(twin.neighbour[at(_place(twin, through, key, counter))])
    return reached


@inline
def _entry(twin: _Twin, way: int, links: int, key: Key, counter: int) -> int:
    """Which entry of its pool a pooled way draws."""
    low, high = window(twin.pools, way, links, twin.nodes[links])
    return low + below(key, counter + 1, high - low)


@inline
def _place(twin: _Twin, through: int, key: Key, counter: int) -> int:
    """Where a uniform neighbour of a node stands."""
    own = twin.lists[at(through)]
    place: int = own[_FIRST] + below(key, counter + 2, own[_DEGREE])
    return place
