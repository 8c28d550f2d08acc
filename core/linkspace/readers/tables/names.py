"""From the fields that name nodes to numbered nodes."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import islice
from typing import TYPE_CHECKING
from unicodedata import normalize

import numpy as np

from linkspace.links import EMPTY, Links
from linkspace.readers.context import ReadContext, damaged, quoted
from linkspace.readers.values import MISSING, is_number
from linkspace.schema.fields import Ints

if TYPE_CHECKING:
    from linkspace.readers.tables.cells import Cells

_MAYBE_MISSING = MISSING | {"None", "null", "n/a", "na", "NaT", "?", "-"}
_NAMES_CHECKED = 200_000
_FEWEST_WHOLE_ROWS = 3
_SPREADSHEET_ERROR = re.compile(rb"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!)")
_SAFE_NUMBER = re.compile(r"(?!-?0\d|-?[1-9]\d{0,2},\d{3}$)[^eE]{1,40}([eE].?\d\d?)?")
MINUS_ONE = re.compile(r"-1(\.0+(e\+00)?)?")
SPACED_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}( [0-9]{3}){1,5}")


def number_nodes(keys: Ints, spell: Callable[[int], object] = int) -> Links:
    """Ids are names, not positions, so number those that occur."""
    if not keys.size:
        return Links(0, keys)
    low = int(keys.min())
    span = int(keys.max()) - low + 1
    ends: Ints
    if span > 4 * keys.size:
        distinct, ends = np.unique(keys, return_inverse=True)
    else:
        ends = keys - low if low else keys
        present = np.zeros(span, bool)
        present[ends] = True
        distinct = np.flatnonzero(present) + low
        if len(distinct) < span:
            ends = (np.cumsum(present, dtype=np.int32) - 1)[ends]
    return Links(len(distinct), ends, lambda nodes: list(map(spell, distinct[nodes].tolist())))


def in_two_modes(links: Links) -> Links:
    """The same links, with each column's nodes apart from the other's."""
    left, right = (np.unique(column, return_inverse=True) for column in links.ends.T)
    before = np.r_[left[0], right[0]]
    ends = np.column_stack([left[1], right[1] + len(left[0])])
    return links._replace(
        nodes=len(before),
        ends=ends,
        labels=lambda nodes: links.labels(before[nodes]),
        first_mode=len(left[0]),
    )


def whole_numbers(words: dict[int, str]) -> dict[int, int]:
    """For each word that is another spelling of a whole number, one key for that number.

    2, 2.0 and 2e+00 are one. 007 and 1,000 are names.
    """
    meaning: dict[int, int] = {}
    negative: dict[int, int] = {}
    for key, word in words.items():
        if SPACED_THOUSANDS.fullmatch(word):
            meaning[key] = int(word.replace(" ", ""))
        elif is_number(word) and _SAFE_NUMBER.fullmatch(word):
            value = Decimal(word.replace(",", "."))
            if abs(value) < 10**18 and value == (whole := int(value)):
                meaning[key] = whole if whole >= 0 else negative.setdefault(whole, key)
    return meaning


def respelled(cells: "Cells", meaning: dict[int, int]) -> Ints:
    """The keys, with some of them replaced."""
    if not meaning:
        return cells.keys
    table = ~np.arange(len(cells.slots))
    table[~np.array(list(meaning))] = list(meaning.values())
    is_word = (cells.keys < 0) & (cells.keys != EMPTY)
    return np.where(is_word, table[np.where(is_word, ~cells.keys, 0)], cells.keys)


def words_among(cells: "Cells") -> dict[int, str]:
    return cells.words() if cells.keys.min(initial=0) < 0 else {}


def node_keys(cells: "Cells", context: ReadContext, words: dict[int, str] | None = None) -> Ints:
    """One key for each node, and EMPTY where a word says that the node is missing."""
    words = words_among(cells) if words is None else words
    _check_names(cells.data, words, context)
    missing = _missing(cells, words)
    names = {key: word for key, word in words.items() if key not in missing} if missing else words
    all_numbers = all(
        is_number(word) or SPACED_THOUSANDS.fullmatch(word) for word in names.values()
    )
    meaning = whole_numbers(names) if all_numbers else {}
    if not all_numbers and len(names) <= 3 and 10 * (cells.keys < 0).sum() <= cells.keys.size:
        stray = min(names.values(), key=is_number)
        message = f"Nearly all nodes are numbers, but {quoted(stray)} was read as one too."
        context.warn("stray_name", message)
    for name in sorted({"NA", "None", "null"}.intersection(names.values())):
        message = f"`{name}` was read as a node's name. If it means that one is missing, remove"
        context.warn("node_called_na", f"{message} its rows.")
    return respelled(cells, meaning | dict.fromkeys(missing, EMPTY))


def _missing(cells: "Cells", words: dict[int, str]) -> set[int]:
    """A marker in quotes is a name. So is `NA` among codes like it, or once among bare names."""
    markers = {key for key, word in words.items() if word in _MAYBE_MISSING}
    if not markers:
        return markers

    def is_quoted(key: int) -> bool:
        return cells.data[cells.first_seen(key) - 1] in b"\"'" and cells.first_seen(key) > 0

    others = [key for key in words if key not in markers]
    among_numbers = (cells.keys >= 0).any() or others
    if among_numbers and all(is_number(words[key]) for key in others):
        return markers
    bare = {key for key in markers if not is_quoted(key)}
    if all(map(is_quoted, others)):
        return bare
    among_codes = all(re.fullmatch("[A-Z]{2}", words[key]) for key in others)

    def is_missing(key: int) -> bool:
        if words[key] == "NA":
            return not among_codes and int((cells.keys == key).sum()) > 1
        return words[key] in MISSING

    return set(filter(is_missing, bare))


def _check_names(data: bytes, words: dict[int, str], context: ReadContext) -> None:
    """Refuse a spreadsheet's error values as nodes, and point out names that may be typos."""
    names = dict.fromkeys(islice(words.values(), _NAMES_CHECKED))
    for error in _SPREADSHEET_ERROR.finditer(data):
        if error[0].decode() in names or data[error.start() - 1 : error.start()] in (b"", b"\n"):
            raise damaged(
                data, error.start(), "a node is missing, and an error value stands for it."
            )
    # All names are simplified in one call, which is far quicker than a call for each.
    text = "\0".join([name.replace("\0", "\1") for name in names] if b"\0" in data else names)
    simple = [name.rstrip(".") for name in normalize("NFKC", text).casefold().split("\0")]
    if len(set(simple)) == len(simple):
        return None
    seen: dict[str, str] = {}
    for form, name in zip(simple, names, strict=True):
        other = seen.setdefault(form, name)
        if other != name:
            message = f"Names such as {quoted(other)} and {quoted(name)} are different nodes."
            return context.warn("similar_names", message)
    return None


def damaged_row(keys: Ints) -> int | None:
    """The first row with an empty end, if too few rows are whole to show that it is a mere gap."""
    if keys.min(initial=0) > EMPTY:
        return None
    has_gap = (keys == EMPTY).any(axis=1)
    return int(np.argmax(has_gap)) if np.count_nonzero(~has_gap) < _FEWEST_WHOLE_ROWS else None


def without_missing(
    keys: Ints, spell: Callable[[int], object], context: ReadContext
) -> tuple[Links, Ints | slice]:
    """The links that have both ends, and their rows. The end that is there stays a node."""
    if not keys.size or keys.min() > EMPTY:
        return number_nodes(keys, spell), slice(None)
    known = keys != EMPTY
    whole = np.flatnonzero(known.all(axis=1))
    message = (
        f"{len(keys) - len(whole):,} rows have an empty end, or a missing one such as NA or NULL. "
        "They are no links, but their other end is kept as a node. Put such a word in quotes if it "
        "is a name."
    )
    context.warn("missing_ends", message)
    found, ends = number_nodes(keys[known], spell), np.zeros_like(keys)
    ends[known] = found.ends
    return found._replace(ends=ends[whole]), whole


def without_minus_one(links: Links, context: ReadContext) -> tuple[Links, Ints | slice]:
    """PAFit writes `node -1 time` for a node that arrives with no link."""
    names = links.names(np.arange(links.nodes))
    odd = [node for node, name in enumerate(names) if not name.isdecimal()]
    if len(odd) != 1 or not MINUS_ONE.fullmatch(names[odd[0]]):
        return links, slice(None)
    if odd[0] in links.ends[:, 0]:
        context.warn("minus_one", "-1 was read as a node. If it means no node, remove its rows.")
        return links, slice(None)
    rows = np.flatnonzero(links.ends[:, 1] != odd[0])
    message = (
        f"{len(links.ends) - len(rows):,} rows have the target -1, which was read as PAFit means "
        "it: no node, so the source arrives with no link. If -1 is a node, give it another name."
    )
    context.warn("minus_one", message)
    ends, nodes = links.ends[rows], np.delete(np.arange(links.nodes), odd)
    return Links(len(nodes), ends - (ends > odd[0]), lambda n: links.labels(nodes[n])), rows
