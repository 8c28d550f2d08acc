"""The mixture of ways.

Which way a draw takes and where it sets out do not depend on the links so far. So a block's draws
are planned first, and then rehearsed on the network as it was, a stage at a time, only so that
their cache misses overlap. Then each is made in its turn.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, choose, i64, prefetch
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.streams import Key, below, uniform
from linkspace.growth.grower import MOST_DRAWS, REDRAW, is_repeat
from linkspace.growth.neighbourhoods import WithNeighbourhoods, arrive, place_of
from linkspace.growth.start import Start
from linkspace.schema.fields import Floats, Ints
from linkspace.schema.models import RECENT_LINKS, Local, Mixture

# Triads come last, so that a first link can leave them out.
_RANDOM, _WALK, _PREFERENTIAL, _RECENT, _TRIAD = range(5)
_WAY, _ORIGIN, _GUESS, _PLACE = range(4)
_BLOCK = 32
_COUNTERS_PER_DRAW = 1024


class _Rule(NamedTuple):
    m: int
    width: int
    steps: int
    """Of a walk."""
    reach: Floats
    """The running sum of the ways' weights."""
    first_node: int
    first_ends: Ints
    """Both ends of each link that growth starts from. The ends of new links are counted on."""
    windows: Ints
    """How many ends are recent, for each of the first new nodes. The last holds from then on."""


class Mixing(WithNeighbourhoods):
    """Grows a mixture, or the local rule from a given network."""

    def __init__(self, rule: Mixture | Local, nodes: int, start: Start | None = None) -> None:
        super().__init__(rule, nodes, start)
        if isinstance(rule, Local):
            weights, steps = [rule.a, 1 - rule.a, 0, 0, 0], rule.walk_length
        else:
            weights, steps = [rule.random, rule.walk, rule.preferential, rule.recent, rule.triad], 1
        first, links = self.start
        # Each link of a given network is a step, and each node of the clique.
        windows = _windows(
            [1] * min(len(links), RECENT_LINKS) if start else list(range(1, first)), self.m
        )
        # A share of a subnormal sum could round up to all of it, which is a way with no weight.
        scale = 2.0**500 if sum(weights[:_TRIAD]) < 1e-200 else 1.0
        reach = np.cumsum(weights, dtype=float) * scale
        self._rule = _Rule(self.m, self.width, steps, reach, first, links.ravel(), windows)

    def _advance(self, key: Key, start: int, stop: int) -> None:
        self.used = _advance(self.memory, self.targets, self.used, self._rule, key, start, stop)
        self._check(self.used >= 0)


def _windows(first_steps: list[int], m: int) -> Ints:
    """From the links in each step of the starting network."""
    windows = []
    for added in range(-(-RECENT_LINKS // m) + 1):
        held = np.cumsum([m] * added + first_steps[::-1])
        windows.append(2 * held[min(int(held.searchsorted(RECENT_LINKS)), len(held) - 1)])
    return np.array(windows, np.int64)


@inline
def _plan(rule: _Rule, key: Key, counter: int, node: int, known: int) -> tuple[int, int]:
    """A way, and where it sets out: a node, an end of a link, or one of the known nodes."""
    reach, added = rule.reach, node - rule.first_node
    share = uniform(key, counter) * reach[at(_RECENT + (known > 0))]
    way = i64(share >= reach[0]) + (share >= reach[1]) + (share >= reach[2]) + (share >= reach[3])
    ends = len(rule.first_ends) + 2 * rule.m * added
    recent = rule.windows[at(min(added, len(rule.windows) - 1))]
    of_links = choose(way == _RECENT, recent, ends)
    bound = choose(way <= _WALK, node, choose(way == _TRIAD, known, of_links))
    return way, below(key, counter + 1, bound) + choose(way == _RECENT, ends - recent, 0)


@inline
def _end(rule: _Rule, targets: Ints, end: int) -> int:
    new = end - len(rule.first_ends)
    if new < 0:
        old: int = i64(rule.first_ends[at(end)])
        return old
    link = rule.first_node * rule.m + (new >> 1)
    node: int = choose(new & 1 == 1, targets[at(link)], np.uint32(link) // np.uint32(rule.m))
    return node


@inline
def _follow(
    memory: Ints,
    targets: Ints,
    rule: _Rule,
    key: Key,
    counter: int,
    node: int,
    way: int,
    origin: int,
) -> int:
    if way in (_PREFERENTIAL, _RECENT):
        return _end(rule, targets, origin)
    here: int = choose(
        way == _TRIAD, targets[at(node * rule.m + choose(way == _TRIAD, origin, 0))], origin
    )
    for step in range(choose(way == _WALK, rule.steps, i64(way == _TRIAD))):
        # A walk stays at a node that has no links.
        degree = i64(memory[at(here * rule.width)])
        if degree:
            index = below(key, counter + 2 + step, degree)
            here = i64(memory[at(place_of(memory, rule.width, here, index))])
    return here


@stage
def _rehearse(
    memory: Ints, targets: Ints, scratch: Ints, rule: _Rule, key: Key, first: int, last: int
) -> None:
    """Plan each draw, and fetch what it is likely to read. Node 0 stands in for a newer one."""
    m, width = rule.m, rule.width
    old_ends = len(rule.first_ends) + 2 * m * (first - rule.first_node)
    for t in range(m):
        for node in range(first, last):
            row = (node - first) * m + t
            way, origin = _plan(rule, key, (node * m + t) * _COUNTERS_PER_DRAW, node, t)
            scratch[at(row), _WAY], scratch[at(row), _ORIGIN] = way, origin
            known = scratch[at(row - t + choose(way == _TRIAD, origin, 0)), _GUESS]
            here = choose(
                way == _TRIAD, known, choose((way <= _WALK) & (origin < first), origin, 0)
            )
            scratch[at(row), _GUESS] = here
            prefetch(memory, here * width)
            end = choose(way == _PREFERENTIAL, origin - len(rule.first_ends), 0)
            prefetch(targets, rule.first_node * m + (end >> 1))
        for node in range(first, last):
            row = (node - first) * m + t
            here = scratch[at(row), _GUESS]
            counter = (node * m + t) * _COUNTERS_PER_DRAW + 2
            index = below(key, counter, max(i64(memory[at(here * width)]), 1))
            place = scratch[at(row), _PLACE] = place_of(memory, width, here, index)
            prefetch(memory, place)
        for row in range(t, (last - first) * m, m):
            way, origin = scratch[at(row), _WAY], scratch[at(row), _ORIGIN]
            steps = (way == _WALK) | (way == _TRIAD)
            here = choose(steps, memory[at(scratch[at(row), _PLACE])], scratch[at(row), _GUESS])
            if (way == _PREFERENTIAL) & (origin < old_ends):
                here = _end(rule, targets, origin)
            here = scratch[at(row), _GUESS] = choose(here < first, here, 0)
            prefetch(memory, here * width)
    for row in range((last - first) * m):
        here = scratch[at(row), _GUESS]
        prefetch(memory, place_of(memory, width, here, memory[at(here * width)]))


@stage
def _draw_again(memory: Ints, targets: Ints, rule: _Rule, key: Key, node: int, link: int) -> int:
    for attempt in range(1, MOST_DRAWS):
        counter = attempt * REDRAW + link * _COUNTERS_PER_DRAW
        way, origin = _plan(rule, key, counter, node, link - node * rule.m)
        target = _follow(memory, targets, rule, key, counter, node, way, origin)
        if not is_repeat(targets, node * rule.m, link, target):
            return target
    return -1


@kernel
def _advance(
    memory: Ints, targets: Ints, used: int, rule: _Rule, key: Key, start: int, stop: int
) -> int:
    """How much of `memory` is now used, or -1 if a node found too few targets."""
    m = rule.m
    scratch = np.zeros((_BLOCK * m, 4), np.int64)
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        _rehearse(memory, targets, scratch, rule, key, first, last)
        for node in range(first, last):
            for link in range(node * m, node * m + m):
                way, origin = (
                    scratch[at(link - first * m), _WAY],
                    scratch[at(link - first * m), _ORIGIN],
                )
                counter = link * _COUNTERS_PER_DRAW
                target = _follow(memory, targets, rule, key, counter, node, way, origin)
                if is_repeat(targets, node * m, link, target):
                    target = _draw_again(memory, targets, rule, key, node, link)
                    if target < 0:
                        return -1
                targets[at(link)] = target
            used = arrive(memory, rule.width, used, targets, m, node)
    return used
