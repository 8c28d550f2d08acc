"""Edge lists: one link to a row."""

import re
from decimal import Decimal
from unicodedata import normalize

import numpy as np

from linkspace.errors import InputError
from linkspace.readers.delimiters import is_number
from linkspace.readers.layout import find_layout
from linkspace.readers.reading import Links, Reading, damaged, quoted
from linkspace.readers.rows import Pairs, Row, read_pairs
from linkspace.schema.fields import Ints

_KONECT_BIPARTITE = re.compile(rb"\s*% *bip\b")
_NAMES_CHECKED = 200_000
_SPREADSHEET_ERROR = re.compile(rb"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!)")
_DECLARED_ROWS = re.compile(rb"(?m)^(?:# Nodes: \d+ Edges: |% (?=\d+ \d+ \d+ *$))(\d{1,15})\b")


def read_edge_list(data: bytes, sample: list[Row], delimiter: int, reading: Reading) -> Links:
    first, has_header, columns = find_layout(data, sample, delimiter, reading)
    pairs = read_pairs(data, first.end if has_header else first.start, len(data), columns, reading)
    if pairs.comments:
        message = (
            f"{pairs.comments:,} rows among the links start with #, % or // and were skipped as "
        )
        reading.warn(
            "comments_skipped", message + "comments. Put such a name in quotes to keep it."
        )
    if has_header:
        pairs = _without_repeated_header(data, first, pairs)
    _check_names(data, pairs, reading)
    keys = _one_spelling(data, pairs)
    if _KONECT_BIPARTITE.match(data):
        reading.note(
            "bipartite", "The file says it is bipartite, so each column has its own nodes."
        )
        keys = number_nodes(keys).ends * 2 + np.array([0, 1])
    if not has_header and reading.options.header is None and len(keys) > 1:
        keys = _without_counts(keys, first, reading)
    links = number_nodes(keys)
    if not has_header and reading.options.header is None and len(keys) > 1:
        _check_first_link(links, first, reading)
    declared = _DECLARED_ROWS.search(data, 0, first.start)
    if declared and int(declared[1]) > len(keys):
        message = f"A comment promises {int(declared[1]):,} links, and there are {len(keys):,}."
        reading.warn("fewer_than_declared", message + " The file may have been cut short.")
    return links


def _without_repeated_header(data: bytes, header: Row, pairs: Pairs) -> Pairs:
    """Joining files leaves their headers among the links."""
    line = data[header.start : header.end]
    if data.find(b"\n" + line, header.end - 1) < 0:
        return pairs
    words = {field.encode() for field in header.fields}
    slots = [
        ~slot for slot in np.flatnonzero(pairs.names).tolist() if pairs.name(data, slot) in words
    ]
    pairs.names[~np.array(slots, int)] = 0
    repeated = np.isin(pairs.keys, slots).all(axis=1)
    return pairs._replace(keys=pairs.keys[~repeated])


def _check_names(data: bytes, pairs: Pairs, reading: Reading) -> None:
    """Refuse a spreadsheet's error values as nodes, and point out names that may be typos."""
    slots = np.flatnonzero(pairs.names)[:_NAMES_CHECKED]
    names = dict.fromkeys(pairs.name(data, slot) for slot in slots.tolist())
    for error in _SPREADSHEET_ERROR.finditer(data):
        if error[0] in names or data[error.start() - 1 : error.start()] in (b"", b"\n"):
            raise damaged(
                data, error.start(), "a node is missing, and an error value stands for it."
            )
    seen: dict[str, bytes] = {}
    for name in names:
        other = seen.setdefault(normalize("NFKC", name.decode()).casefold().rstrip("."), name)
        if other != name:
            message = f"Names such as {quoted(other)} and {quoted(name)} are different nodes."
            return reading.warn("similar_names", message)
    return None


def _one_spelling(data: bytes, pairs: Pairs) -> Ints:
    """Where every name is a number, 2, 2.0 and 2e+00 are one node. 007 and 1,000 are names."""
    keys = pairs.keys
    if not len(keys) or keys.min() >= 0:
        return keys
    meaning = ~np.arange(len(pairs.names))
    negative: dict[int, int] = {}
    for slot in np.flatnonzero(pairs.names).tolist():
        name = pairs.name(data, slot).decode()
        if not is_number(name):
            return keys
        if re.fullmatch(r"(?!-?0\d|-?[1-9]\d{0,2},\d{3}$)[^eE]{1,40}([eE].?\d\d?)?", name):
            value = Decimal(name.replace(",", "."))
            if abs(value) < 10**18 and value == (whole := int(value)):
                meaning[slot] = whole if whole >= 0 else negative.setdefault(whole, ~slot)
    return np.where(keys < 0, meaning[np.maximum(~keys, 0)], keys)


def number_nodes(keys: Ints) -> Links:
    """Ids are names, not positions, so number those that occur."""
    if not len(keys):
        return Links(0, keys)
    low = int(keys.min())
    span = int(keys.max()) - low + 1
    if span > 4 * keys.size:
        distinct, ends = np.unique(keys, return_inverse=True)
        return Links(len(distinct), ends.reshape(-1, 2))
    shifted = keys - low if low else keys
    present = np.zeros(span, bool)
    present[shifted] = True
    nodes = int(present.sum())
    if nodes == span:
        return Links(nodes, shifted)
    return Links(nodes, (np.cumsum(present, dtype=np.int32) - 1)[shifted])


def _without_counts(keys: Ints, first: Row, reading: Reading) -> Ints:
    """Drop a first row that holds the counts of nodes and of rows."""
    counts = {
        int(field) if re.fullmatch(r"[0-9]{1,18}", field) else -1 for field in first.fields if field
    }
    if len(keys) - 1 not in counts or len(counts) > 2 or -1 in counts:
        return keys
    if len(keys) == 2 and np.isin(keys[0], keys[1]).any():
        # `1 2` above `2 3` equals the counts too, but is far likelier a path.
        return keys
    nodes, shown = number_nodes(keys[1:]).nodes, quoted(" ".join(first.fields))
    if counts == {nodes, len(keys) - 1}:
        message = f"The first row, {shown}, equals the counts of nodes and rows, so it was read as"
        reading.note("count_header", message + " a header. Set header=false if it is a link.")
        return keys[1:]
    if max(counts) > nodes:
        message = (
            f"The first row, {shown}, was read as a link, but may be counts of nodes and rows."
        )
        reading.warn("possible_header", message + " Set header=true if so.")
    return keys


def _check_first_link(links: Links, first: Row, reading: Reading) -> None:
    """A first row whose names never come again may be a header that we do not know."""
    if any(map(is_number, first.fields[:2])):
        return
    alone = (np.bincount(links.ends.ravel())[links.ends] == 1).all(axis=1)
    if not alone[0]:
        return
    doubt = f"The first row, {quoted(' '.join(first.fields))}, has names that never come again"
    if len(alone) >= 20 and not alone[1:].any():
        raise InputError(f"{doubt}. Say if it is a header with the option header=true or false.")
    reading.warn(
        "possible_header", f"{doubt}. It was read as a link; set header=true if it is not."
    )
