"""Signs, in a table or in its outcome, that it was not read as its author meant."""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from linkspace.errors import InputError
from linkspace.readers.columns import Chosen, Table
from linkspace.readers.fields import MISSING, as_number, is_number, known_ends, plain
from linkspace.readers.reading import Links, Reading, quoted
from linkspace.schema.fields import Ints

_FEWEST_LINKS = 5
_PLACEHOLDERS = MISSING | {"None", "null", "none", "-", "?", "-1", "unknown"}


def doubt_outcome(listed: Links, edges: Ints, loops: int, reading: Reading) -> None:
    is_table = reading.columns or reading.format in ("json", "array")
    if len(edges) < _FEWEST_LINKS or reading.format in ("networkx", "igraph") or not is_table:
        return
    degree = np.bincount(edges.ravel())
    linked, hub = np.count_nonzero(degree), np.argmax(degree, keepdims=True)
    [name], most = listed.names(hub), int(degree.max())
    if most == 1:
        doubt = "No node has two links, as happens when a list of nodes is read as links"
    elif most == len(edges):
        doubt = f"Every link meets {quoted(name)}, as happens when a constant column is an end"
    elif 2 * len(edges) == linked * (linked - 1):
        doubt = "All nodes are linked to all, as happens when a table lists the absent links too"
    elif name in _PLACEHOLDERS:
        doubt = f"The largest hub is called {quoted(name)}, which may mean that a node is missing"
    elif 2 * loops > len(listed.ends):
        doubt = "Most rows link a node to itself, as happens when both columns say the same"
    else:
        return
    reading.warn("suspicious_network", f"{doubt}. Check `input.columns` and `input.sample`.")


def doubt_table(table: Table, chosen: Chosen, reading: Reading) -> None:
    """Warn of what the header and the first rows say about the outcome."""
    sources, targets = table.fields(chosen.source), table.fields(chosen.target)
    if _brackets(sources) and _brackets(sources) == -_brackets(targets):
        raise InputError(
            f"A bracket opens in one end and closes in the other, as in {quoted(sources[0])}. "
            "Remove the brackets, or write each link as (source, target)."
        )
    timed = [
        table.kinds[n] == "date" or table.holds_timestamps(n) for n in chosen[:2] if n < table.width
    ]
    if (
        sum(timed) == 1
        and not (reading.options.source or known_ends(table.names))
        and not set(sources) & set(targets)
    ):
        message = "One of the two ends looks like a time. A column of nodes may be missing."
        reading.warn("time_as_node", message)
    kinds = [re.fullmatch(r"(\w+?)id", plain(table.name(n))) for n in chosen[:2]]
    is_named_apart = all(kinds) and not known_ends([table.name(n) for n in chosen[:2]])
    if (
        is_named_apart
        and reading.options.two_mode is None
        and table.kinds[chosen.source] == "whole"
    ):
        message = (
            f"The columns {quoted(table.name(chosen.source))} and "
            f"{quoted(table.name(chosen.target))} may be different kinds of node, but equal ids "
            "were read as one node. Set two_mode=true if they are, or false if not."
        )
        reading.warn("possibly_two_mode", message)
    for column in set(range(table.width)) - set(chosen):
        fields = set(table.fields(column)) - MISSING
        is_weight = plain(table.name(column)) in ("weight", "value", "count", "freq", "strength")
        if is_weight and any(is_number(f) and as_number(f) == 0 for f in fields):
            message = (
                f"Rows whose {quoted(table.name(column))} is 0 were counted as links, since "
                "weights are ignored. Remove them if they mean that there is no link."
            )
            reading.warn("zero_weights", message)


def _brackets(fields: list[str]) -> int:
    """How many more brackets each field opens than it closes, if that is the same for all."""
    found = {sum(map(field.count, "([")) - sum(map(field.count, ")]")) for field in fields}
    return found.pop() if len(found) == 1 else 0


def doubt_order(links: Links, reading: Reading) -> None:
    """Warn if rows that are taken to be in order of time look sorted by name."""
    ends = links.ends[:20_000]
    first_row = np.zeros(int(ends.max(initial=0)) + 1, np.int64)
    first_row[ends.ravel()[::-1]] = np.arange(ends.size)[::-1] // 2
    arrives = []
    for column, other in (ends.T, ends.T[::-1]):
        runs = np.flatnonzero(np.diff(column, prepend=-1))
        if len(runs) >= 10 and _mostly_in_order(links.names(column[runs])):
            is_new, is_old = (
                first_row[column[runs]] == runs,
                first_row[other] < np.arange(len(ends)),
            )
            arrives.append(min(is_new.mean(), is_old.mean()) >= 0.9)
    # Nodes that are numbered as they arrive are in order too, and each links to older ones.
    if arrives and not any(arrives):
        reading.warn(
            "rows_sorted_by_name",
            "The rows look sorted by name, and not by time. If so, time=rows gives a history that "
            "never happened.",
        )


def _mostly_in_order(names: list[str]) -> bool:
    orders: list[list[Any]] = [names, [name.casefold() for name in names]]
    if all(map(is_number, names)):
        orders.append(list(map(as_number, names)))
    rising = (np.mean([a < b for a, b in pairwise(order)]) for order in orders)
    return any(not 0.05 < share < 0.95 for share in rising)
