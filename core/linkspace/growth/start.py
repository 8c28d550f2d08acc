"""A network to grow on from, and the names of what grows."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from linkspace.schema.fields import Ints


class Start(NamedTuple):
    """A simple graph. Nodes that no link names have none."""

    nodes: int
    links: Ints


@cache
def clique(nodes: int) -> Start:
    return Start(nodes, np.column_stack(np.tril_indices(nodes, -1)).astype(np.int32))


def all_names(given: Sequence[str], nodes: int) -> list[str]:
    """A name for each node: its own if it has one, and otherwise one that no node has.

    Numbers are counted on, and among words a node is `new` and its count.
    """
    taken, names = set(given) - {""}, [*given, *[""] * (nodes - len(given))]
    prefix, count = "", 0
    if all(name.isascii() and name.isdecimal() and len(name) < 18 for name in taken):
        count = max(map(int, taken), default=-1)
    else:
        prefix = "new"
        while any(name.startswith(prefix) and name[len(prefix) :].isdecimal() for name in taken):
            prefix += "_"
    return [name or f"{prefix}{(count := count + 1)}" for name in names]
