"""Collect the links of a format that declares its nodes by name."""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import count, zip_longest
from typing import Any

import numpy as np

from linkspace.errors import InputError
from linkspace.links import Links, listed
from linkspace.readers.context import ReadContext


class NamedNodes:
    """Collects the nodes and links of a format that declares its nodes by name."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._numbers: defaultdict[object, int] = defaultdict(count().__next__)
        self._declared: set[int] = set()
        self._ends = array("q")

    def declare(self, name: object) -> int:
        """Gives the node's number."""
        number = self._numbers[name]
        self._declared.add(number)
        return number

    @property
    def rows(self) -> int:
        """How many links there are so far."""
        return len(self._ends) // 2

    def link(self, source: object, target: object) -> None:
        self._ends.append(self._numbers[source])
        self._ends.append(self._numbers[target])

    def report(self, fraction: float) -> None:
        self._context.check_count(self.rows, "links")
        self._context.progress(fraction)

    def links(self, declared: bool = True) -> Links:
        """With `declared`, warn of nodes that only appear in links."""
        if declared and (undeclared := len(self._numbers) - len(self._declared)):
            message = f"{undeclared:,} nodes have links but were never declared. They are kept."
            self._context.warn("undeclared_nodes", message)
        ends = np.array(self._ends, np.int64).reshape(-1, 2)
        return Links(len(self._numbers), ends, listed(list(self._numbers)))


def named_links(
    names: Iterable[Any],
    links: Iterable[Any],
    context: ReadContext,
    declared: bool = False,
    records: Iterable[object] = (),
) -> Links:
    """`records` has the attributes of each of `names`."""
    nodes = NamedNodes(context)
    try:
        for name, record in zip_longest(names, records):
            number = nodes.declare(name)
            if record:
                context.node_attributes.add(number, record)
        for source, target in links:
            nodes.link(source, target)
    except TypeError as error:
        raise InputError(f"This cannot name a node: {error}.") from None
    return nodes.links(declared)
