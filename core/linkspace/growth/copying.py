"""Rules that take either a uniform node or the target of an earlier link.

A node of degree k is the target of k - m links made since the starting clique. Copying a uniform
one of those targets, or else taking a uniform node in the right proportion, therefore gives any
weight that is linear in k, with no table of weights.
"""

import numpy as np

from linkspace.compiled.intrinsics import at, choose, prefetch
from linkspace.compiled.jit import inline, kernel
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import Key, below, uniform
from linkspace.growth.grower import Grower
from linkspace.schema.fields import Ints
from linkspace.schema.models import DegreeRule, Random

_BLOCK = 256


class Copying(Grower):
    """Grows networks by random or linear preferential attachment."""

    def __init__(self, rule: DegreeRule, nodes: int) -> None:
        super().__init__(rule, nodes)
        self.degree = workspace(nodes, np.uint32)
        self.targets = workspace(nodes * self.m, np.uint32)
        self._link_weight = 0.0 if isinstance(rule, Random) else 1.0

    def _advance(self, key: Key, start: int, stop: int) -> None:
        _advance(self.degree, self.targets, key, self._link_weight, start, stop)


@inline
def _draw(key: Key, link_weight: float, node: int) -> int:
    """A node, or the complement of the link whose target is to be copied."""
    links = node - 2
    copies = uniform(key, 2 * node) * (link_weight * links + node) >= node
    drawn = below(key, 2 * node + 1, choose(copies, links, node))
    code: int = choose(copies, ~(drawn + 2), drawn)
    return code


@kernel
def _advance(
    degree: Ints, targets: Ints, key: Key, link_weight: float, start: int, stop: int
) -> None:
    drawn = np.empty(_BLOCK, np.int64)
    for first in range(start, stop, _BLOCK):
        last = min(first + _BLOCK, stop)
        for node in range(first, last):
            code = drawn[at(node - first)] = _draw(key, link_weight, node)
            prefetch(targets, max(~code, 0))
        for node in range(first, last):
            code = drawn[at(node - first)]
            target = targets[at(node)] = choose(code < 0, targets[at(max(~code, 0))], code)
            prefetch(degree, target)
            degree[at(node)] = 1
        for node in range(first, last):
            degree[at(targets[at(node)])] += 1
