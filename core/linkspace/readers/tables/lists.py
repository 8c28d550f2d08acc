"""Cells that hold several targets, such as the recipients of a message, as several links."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

import numpy as np

from linkspace.links import Links, listed
from linkspace.readers.context import ReadContext, quoted
from linkspace.schema.fields import Ints

Rows = Ints | slice
"""For each link, its row in the table."""

_SAMPLE, _SAMPLE_FOR_A_WARNING = 2000, 400
_BRACKETED = re.compile(r"\[(.*)\]|\{(.*)\}|c\((.*)\)")
_ADDRESS = re.compile(r"""(?:"[^"]*"|[^<>@;"])*+<[^<>\s]+>|[^\s<>@,;|]+@[^\s<>@,;|]+""")
_ONE_NUMBER = re.compile(r"\d+,0+|\d{1,3}([, ]\d{3})+")


class Several(tuple[Any, ...]):
    """A data frame's cell that is a list of nodes. Any other tuple is one node's name."""


def may_hold_lists(names: Iterable[Any]) -> bool:
    """A quick look, which spares most tables the rest."""
    texts = [name for name in names if isinstance(name, str)]
    joined = "".join(texts)
    if any(sign in joined for sign in ";,|\n[{"):
        return True
    # Blanks, slashes and ampersands are common in names, so a first part must be a node too.
    parts: set[str] = set()
    for sign in filter(joined.__contains__, " /&"):
        cells = [text for text in texts if sign in text][:_SAMPLE]
        parts.update(cell.partition(sign)[0].strip() for cell in cells)
    return bool(parts) and (any(map(str.isdecimal, parts)) or not parts.isdisjoint(texts))


def with_lists_split(links: Links, context: ReadContext) -> tuple[Links, Rows]:
    names = links.labels(np.arange(links.nodes))
    sources, targets = (np.flatnonzero(np.bincount(ends)).tolist() for ends in links.ends.T)
    lists = {n: list(names[n]) for n in targets if isinstance(names[n], Several)}
    lists = lists or _lists(list(map(str, names)), sources, targets, context)
    if not lists:
        return links, slice(None)
    # A part of a text is the node that is written so, whatever that node's type.
    numbers: dict[str, int] = {}
    kept: list[Any] = []

    def number(name: Any) -> int:
        if (node := numbers.setdefault(str(name), len(kept))) == len(kept):
            kept.append(name)
        return node

    alone = np.array([-1 if n in lists else number(name) for n, name in enumerate(names)])
    members = [list(map(number, lists[n])) if n in lists else [alone[n]] for n in range(len(names))]
    sizes = np.array(list(map(len, members)))
    widths = sizes[links.ends[:, 1]]
    context.check_count(int(widths.sum()), "links")
    rows = np.arange(len(widths)).repeat(widths)
    within = np.arange(len(rows)) - (widths.cumsum() - widths)[rows]
    flat = np.array([node for each in members for node in each], np.int64)
    split = flat[(sizes.cumsum() - sizes)[links.ends[rows, 1]] + within]
    message = (
        f"{np.count_nonzero(widths > 1):,} rows list several targets, each of which is a link."
    )
    context.note("several_targets", message)
    if empty := np.count_nonzero(widths == 0):
        context.warn("missing_ends", f"{empty:,} rows have an empty list of targets, and no link.")
    ends = np.column_stack([alone[links.ends[rows, 0]], split])
    return Links(len(kept), ends, listed(kept)), rows


def _splitter(separator: str) -> Callable[[str], list[str]]:
    find = re.compile(rf"""\s*('[^']*'(?!\w)|"[^"]*"(?!\s*<)|[^{separator}]+)""").findall

    def split(cell: str) -> list[str]:
        if inside := _BRACKETED.fullmatch(cell):
            cell = "".join(inside.groups(""))
        parts = [p[1:-1] if p[0] == p[-1] in "'\"" else p.strip() for p in find(cell)]
        return [part for part in parts if part]

    return split


def _addresses(cell: str) -> list[str]:
    """The mail addresses of a cell that holds nothing else."""
    if "@" not in cell or cell[0] in "([{" or _ADDRESS.sub("", cell).strip(" ,;|\n"):
        return [cell]
    return [address.strip(" ,|\n&/") for address in _ADDRESS.findall(cell)]


def _lists(
    names: list[str], sources: list[int], targets: list[int], context: ReadContext
) -> dict[int, list[str]]:
    """The parts of each target that is a list, if the parts are plainly nodes."""
    doubtful = None
    text, is_bracketed = "".join(names), [False] * len(names)
    if any(sign in text for sign in "]})"):
        is_bracketed = [bool(_BRACKETED.fullmatch(name)) for name in names]
    if all(is_bracketed[n] for n in targets) and not any(is_bracketed[n] for n in sources):
        # numpy prints a list with blanks alone.
        separators = ";|," if any(re.search("[;|,]", names[n]) for n in targets) else " "
        lists = {n: _splitter(separators)(names[n]) for n in targets}
        if not any('"' in part for parts in lists.values() for part in parts):
            return lists
        doubtful = names[targets[0]]
    nodes, has_brackets = {*sources, *targets}, any(is_bracketed)
    splitters = {sign: _splitter(sign) for sign in ";|\n,&/ "}
    for sign, split in [("@", _addresses), *splitters.items()]:
        if sign not in text and not has_brackets:
            continue
        cells = [n for n in nodes if sign in names[n] or is_bracketed[n]]
        if sign in ",&/ " and len(cells) > 2 * _SAMPLE:
            # If a source splits too, these are names, and a sample tells whether to warn.
            split_sources = (n for n in sources if sign in names[n] and len(split(names[n])) > 1)
            if (source := next(split_sources, None)) is not None:
                cells = [source, *cells[:: len(cells) // _SAMPLE_FOR_A_WARNING]]
        lists = {n: parts for n in cells if (parts := split(names[n])) != [names[n]]}
        if not lists or all(_ONE_NUMBER.fullmatch(names[n]) for n in lists):
            continue
        counts = Counter(chain.from_iterable(lists.values()))
        whole = (counts.keys() & names) - {names[n] for n in lists}
        are_known = 2 * sum(counts[part] for part in whole) > counts.total()
        # `Acme, Inc.` and `New York` have parts that recur too.
        recur = 2 * sum(count for count in counts.values() if count > 1) > counts.total()
        is_varied = len(set(map(len, lists.values()))) > 1
        are_nodes = are_known or sign == "@" or (sign in ";|" and recur and is_varied)
        if lists.keys().isdisjoint(sources) and are_nodes:
            return lists
        is_suspect = are_nodes or (sign in ";|" and len(lists) < len(names) / 2)
        is_suspect |= sign in ";|,\n" and is_varied and lists.keys().isdisjoint(sources)
        several = (names[n] for n, parts in lists.items() if len(parts) > 1 and is_suspect)
        doubtful = doubtful or next(several, None)
    if doubtful:
        message = f"Cells such as {quoted(doubtful)} were each read as one node. If they list"
        context.warn("possible_lists", f"{message} several, give each link a row of its own.")
    return {}
