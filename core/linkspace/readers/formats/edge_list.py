"""Edge lists: one link to a row."""

import re
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from linkspace.errors import InputError
from linkspace.links import EMPTY, Links
from linkspace.readers.context import ReadContext, damaged, quoted
from linkspace.readers.direction import with_directions
from linkspace.readers.tables.cells import MISSING_END, Columns, Pairs, read_columns, read_pairs
from linkspace.readers.tables.columns import (
    MOST_CELLS_PROFILED,
    Table,
    choose_columns,
    named_directions,
)
from linkspace.readers.tables.layout import Layout, find_layout
from linkspace.readers.tables.lists import may_hold_lists, with_lists_split
from linkspace.readers.tables.names import (
    MINUS_ONE,
    damaged_row,
    in_two_modes,
    node_keys,
    number_nodes,
    respelled,
    whole_numbers,
    without_minus_one,
    without_missing,
    words_among,
)
from linkspace.readers.tables.rows import Row, rows
from linkspace.readers.tables.time_columns import read_times, time_choices
from linkspace.readers.tables.two_kinds import with_kinds_apart
from linkspace.readers.tables.warnings import warn_about_columns
from linkspace.readers.values import MISSING, Array, is_number
from linkspace.schema.fields import Ints

_KONECT = re.compile(rb"\s*% *(a?sym|bip)\b")
_SNAP = re.compile(rb"(?im)^#[ \t]*(un)?directed graph\b")
_TOTAL = re.compile(rb'(?i)\n[ \t,;|"]*+((?:grand )?totals?|sum)\b[-+\d.,;|:" \t]*+[\s,;]*+\Z')
_DECLARED_ROWS = re.compile(rb"(?m)^(?:# Nodes: \d+ Edges: |% (?=\d+ \d+ \d+ *$))(\d{1,15})\b")


def read_edge_list(data: bytes, sample: list[Row], delimiter: int, context: ReadContext) -> Links:
    if total := _total_row(data):
        message = f"The last row, {quoted(total[0].strip())}, was skipped as a total."
        context.warn("total_skipped", message)
        data = data[: total.start()]
        sample = [row for row in sample if row.start < total.start()] or sample
    layout = find_layout(data, sample, delimiter, context)
    table = _table(data, layout, delimiter)
    konect = _KONECT.match(data)
    if konect and not layout.has_header:
        table.fixed_ends = (0, 1)
    chosen = choose_columns(table, context)
    warn_about_columns(table, chosen, context)
    width = 0 if context.options.source else max(table.width, layout.width)
    choices = time_choices(table, chosen, context)
    time = choices[0][0] if choices else -1
    columns = Columns(delimiter, chosen.source, chosen.target, width, time)
    pairs = read_pairs(data, layout.start, len(data), columns, context)
    if pairs.comments:
        message = f"{pairs.comments:,} rows among the links start with #, % or // and were skipped"
        context.warn(
            "comments_skipped", message + " as comments. Put such a name in quotes to keep it."
        )
    first, may_be_header = layout.first, not layout.has_header and context.options.header is None
    if layout.has_header:
        pairs = _without_repeated_header(first, pairs)
    if (row := damaged_row(pairs.ends.keys)) is not None:
        start = next(islice(rows(data, delimiter, layout.start), row, None)).start
        raise damaged(data, start, MISSING_END)
    words = words_among(pairs.ends)
    keys = node_keys(pairs.ends, context, words)
    skipped = int(may_be_header and len(keys) > 1 and _holds_counts(keys, first, context))
    keys = keys[skipped:]
    links, kept = without_missing(keys, pairs.ends.speller(words), context)
    if may_be_header and len(links.ends) == len(pairs.ends.keys) > 1:
        _check_first_link(links, first, context)
    unlisted: Ints | slice = slice(None)
    if table.width > 2 and b"-" in data and any(map(MINUS_ONE.fullmatch, words.values())):
        links, unlisted = without_minus_one(links, context)
    elif may_hold_lists(words.values()):
        links, unlisted = with_lists_split(links, context)

    @cache
    def column(number: int) -> Array:
        found = pairs
        if number != time:
            found = _read_again(data, layout, columns._replace(time=number), context)
        return found.times._replace(keys=found.times.keys[skipped:][kept][unlisted]).values()

    links = links._replace(times=read_times(table, choices, column, context))
    declared = _DECLARED_ROWS.search(data, 0, first.start)
    if declared and int(declared[1]) > len(keys):
        message = f"A comment promises {int(declared[1]):,} links, and there are {len(keys):,}."
        context.warn("fewer_than_declared", message + " The file may have been cut short.")
    if (types := table.direction_column) is not None:
        links = with_directions(links, named_directions(column(types)))
    elif konect:
        links = links._replace(directed=konect[1] == b"asym")
    elif snap := _SNAP.search(data, 0, first.start):
        links = links._replace(directed=not snap[1])
    if konect and konect[1] == b"bip" and context.options.two_mode is None:
        message = "The file says it is bipartite, so each column has its own nodes."
        context.note("bipartite", message)
        return in_two_modes(links)
    return links if konect else with_kinds_apart(links, table, chosen, context)


def _total_row(data: bytes) -> re.Match[bytes] | None:
    total = _TOTAL.search(data, max(len(data) - 2000, 0))
    is_lone = total and data.find(total[1], 0, total.start()) < 0
    return total if total and is_lone and data.count(b"\n", 0, total.start()) > 2 else None


def _table(data: bytes, layout: Layout, delimiter: int) -> Table:
    def keys(columns: list[int]) -> Ints:
        most = MOST_CELLS_PROFILED // len(columns)
        cells = read_columns(data, layout.start, delimiter, columns, most)
        numbers = [n for n in columns if table.kinds[n] == "whole"]
        if all(field.isdigit() for n in numbers for field in table.fields(n)):
            return cells.keys
        words = cells.words()
        missing = {key: EMPTY for key, word in words.items() if word in MISSING}
        return respelled(cells, whole_numbers(words) | missing)

    table = Table(layout.names, layout.body, keys)
    return table


def _read_again(data: bytes, layout: Layout, columns: Columns, context: ReadContext) -> Pairs:
    """A further pass, which reads another column in the place of the times."""
    finishing = replace(context, progress=lambda _: context.progress(1))
    pairs = read_pairs(data, layout.start, len(data), columns, finishing)
    return _without_repeated_header(layout.first, pairs) if layout.has_header else pairs


def _without_repeated_header(header: Row, pairs: Pairs) -> Pairs:
    """Joining files leaves their headers among the links."""
    ends, times, _ = pairs
    if ends.data.find(b"\n" + ends.data[header.start : header.end], header.end - 1) < 0:
        return pairs
    words = np.array([key for key, word in ends.words().items() if word in header.fields], int)
    kept = ~(np.isin(ends.keys[:, 0], words) & np.isin(ends.keys[:, 1], words))
    ends.slots[~np.setdiff1d(words, ends.keys[kept])] = 0
    times = times._replace(keys=times.keys[kept[: len(times.keys)]])
    return pairs._replace(ends=ends._replace(keys=ends.keys[kept]), times=times)


def _holds_counts(keys: Ints, first: Row, context: ReadContext) -> bool:
    """Whether the first row holds the counts of nodes and of rows."""
    counts = {int(f) if re.fullmatch(r"[0-9]{1,18}", f) else -1 for f in first.fields if f}
    if len(keys) - 1 not in counts or len(counts) > 2 or -1 in counts:
        return False
    if len(keys) == 2 and np.isin(keys[0], keys[1]).any():
        # `1 2` above `2 3` equals the counts too, but is far likelier a path.
        return False
    nodes, shown = number_nodes(keys[1:]).nodes, quoted(" ".join(first.fields))
    if counts == {nodes, len(keys) - 1}:
        message = f"The first row, {shown}, equals the counts of nodes and rows, so it was read as"
        context.note("count_header", message + " a header. Set header=false if it is a link.")
        return True
    if max(counts) > nodes:
        message = (
            f"The first row, {shown}, was read as a link, but may be counts of nodes and rows."
        )
        context.warn("possible_header", message + " Set header=true if so.")
    return False


def _check_first_link(links: Links, first: Row, context: ReadContext) -> None:
    """A first row whose names never come again may be a header that we do not know."""
    names = links.names(links.ends[0])
    # pandas numbers the columns that have no names.
    numbered = first.fields == [str(n) for n in range(len(first.fields))]
    if any(map(is_number, names)) and not numbered:
        return
    alone = (np.bincount(links.ends.ravel())[links.ends] == 1).all(axis=1)
    if not alone[0]:
        return
    finding = f"The first row, {quoted(' '.join(first.fields))}, has names that never come again"
    if len(alone) >= 20 and not numbered and not alone[1:].any():
        raise InputError(f"{finding}. Say if it is a header with the option header=true or false.")
    context.warn(
        "possible_header", f"{finding}. It was read as a link; set header=true if it is not."
    )
