"""Rules that take either a uniform node or the target of an earlier link.

A node of degree k is the target of k - m links made since the starting clique. Copying a uniform
one of those targets, or else taking a uniform node in the right proportion, therefore gives any
weight that is linear in k, with no table of weights. Redirection copies a uniform node's own link.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, choose, prefetch
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import Key, below, uniform
from linkspace.growth.grower import MOST_DRAWS, REDRAW, Grower, is_repeat
from linkspace.schema.fields import Ints
from linkspace.schema.models import DegreeRule, Redirection

_BLOCK = 256


class _Mix(NamedTuple):
    m: int
    link_weight: float
    """What a link adds to a node's weight, over the weight of a new node."""
    redirection: float


class Copying(Grower):
    """Grows networks by random or linear preferential attachment, or by redirection."""

    def __init__(self, rule: DegreeRule, nodes: int) -> None:
        super().__init__(rule, nodes)
        self.degree = workspace(nodes, np.uint32)
        self.targets = workspace(nodes * self.m, np.uint32)
        if isinstance(rule, Redirection):
            self._mix = _Mix(1, 0.0, float(rule.probability))
        else:
            new_nodes_weight = float(rule.weight(np.array(float(self.m))))
            self._mix = _Mix(self.m, (rule.slope or 0) / new_nodes_weight, 0.0)

    def _start(self) -> None:
        self.degree[: self.m + 1] = self.m
        # Under redirection, the first two nodes both lead to node 0.
        self.targets[: (self.m + 1) * self.m] = 0

    def _advance(self, key: Key, start: int, stop: int) -> None:
        self._check(_advance(self.degree, self.targets, self._mix, key, start, stop))


@inline
def _draw(mix: _Mix, key: Key, counter: int, node: int) -> int:
    """A node, or the complement of the link whose target is to be copied."""
    m, link_weight, redirection = mix
    code: int
    if link_weight:
        first = (m + 1) * m
        links = node * m - first
        copies = uniform(key, counter + 1) * (link_weight * links + node) >= node
        code = below(key, counter, choose(copies, links, node))
        code = choose(copies, ~(first + code), code)
    else:
        code = below(key, counter, node)
        if redirection:
            code = choose(uniform(key, counter + 1) < redirection, ~code, code)
    return code


@inline
def _target(targets: Ints, code: int) -> int:
    target: int = choose(code < 0, targets[at(max(~code, 0))], code)
    return target


@stage
def _draw_again(targets: Ints, mix: _Mix, key: Key, node: int, link: int) -> int:
    for attempt in range(1, MOST_DRAWS):
        target = _target(targets, _draw(mix, key, attempt * REDRAW + 2 * link, node))
        if not is_repeat(targets, node * mix.m, link, target):
            return target
    return -1


@kernel
def _advance(degree: Ints, targets: Ints, mix: _Mix, key: Key, start: int, stop: int) -> bool:
    m = mix.m
    size = _BLOCK // m + 1
    drawn = np.empty(size * m, np.int64)
    for first in range(start, stop, size):
        last = min(first + size, stop)
        node, remaining = first, m
        for link in range(first * m, last * m):
            code = drawn[at(link - first * m)] = _draw(mix, key, 2 * link, node)
            prefetch(targets, max(~code, 0))
            node, remaining = (node + 1, m) if remaining == 1 else (node, remaining - 1)
        for node in range(first, last):
            for link in range(node * m, node * m + m):
                target = _target(targets, drawn[at(link - first * m)])
                if is_repeat(targets, node * m, link, target):
                    target = _draw_again(targets, mix, key, node, link)
                    if target < 0:
                        return False
                targets[at(link)] = target
                prefetch(degree, target)
            degree[at(node)] = m
        for link in range(first * m, last * m):
            degree[at(targets[at(link)])] += 1
    return True
