"""Split text into rows and fields, and pull two columns out of it at full speed.

No CSV library does all that edge lists need at once: runs of blanks as one delimiter, comments,
rows of varying width, and the position of a bad row.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, i64, u64
from linkspace.compiled.jit import inline, kernel
from linkspace.readers.reading import Reading, damaged
from linkspace.schema.fields import Ints

NEWLINE, TAB, SPACE, QUOTE, APOSTROPHE, HASH, PERCENT, SLASH, BRACE, ZERO = b"\n\t \"'#%/{0"
_CHUNK = 8 << 20
_BAD_QUOTE, _SHORT, _WIDE = 1, 2, 3
_PROBLEMS = {
    _BAD_QUOTE: "a quotation mark is not closed at the end of its field.",
    _SHORT: "a link needs two nodes, and one is missing.",
    _WIDE: "it has more fields than the other rows. Put names that hold the delimiter in quotes, "
    "or say which columns are the link's ends with the options `source` and `target`.",
}


class Row(NamedTuple):
    start: int
    end: int
    fields: list[str]


class Columns(NamedTuple):
    """Where a link's ends are. With a `width`, one number is all that a row may add to it."""

    delimiter: int
    source: int = 0
    target: int = 1
    width: int = 0


class Pairs(NamedTuple):
    """A plain whole number stands for itself in `keys`. Any other name is ~slot in `names`."""

    keys: Ints
    names: Ints
    comments: int

    def name(self, data: bytes, slot: int) -> bytes:
        start, length = divmod(int(self.names[slot]), 1 << 31)
        return data[start : start + length]


def rows(data: bytes, delimiter: int, start: int = 0, strict: bool = True) -> Iterator[Row]:
    """The rows that hold anything. Unless `strict`, one with a stray quote is a single field."""
    text, spans = np.frombuffer(data, np.uint8), np.empty((64, 2), np.int64)
    while start < len(data):
        start, end, count = _next_row(text, start, delimiter, spans)
        if count > len(spans):
            spans = np.empty((count, 2), np.int64)
            continue
        if count < 0 and strict:
            raise damaged(data, start, _PROBLEMS[_BAD_QUOTE])
        found = spans[:count].tolist() if count >= 0 else [(start, end)]
        if found:
            yield Row(start, end, [data[a:b].decode() for a, b in found])
        start = end


def read_pairs(data: bytes, start: int, stop: int, columns: Columns, reading: Reading) -> Pairs:
    """The two ends of the link in each row from `start` to `stop`."""
    text = np.frombuffer(data, np.uint8)[:stop]
    most = min(data.count(b"\n", start, stop) + 1, reading.limits.max_links + 1)
    # Untouched pages cost nothing, so a file of numbers never pays for the table of names.
    keys, names = np.empty((most, 2), np.int64), np.zeros(3 * most + 1, np.int64)
    count = comments = 0
    while start < stop:
        start, count, skipped, problem = _scan(text, start, columns, keys, count, names)
        if problem:
            raise damaged(data, start, _PROBLEMS[problem])
        comments += skipped
        reading.check_count(count, "links")
        reading.progress(start / len(data))
    return Pairs(keys[:count], names, comments)


def read_numbered(data: bytes, start: int, stop: int, highest: Ints, reading: Reading) -> Ints:
    """Links between nodes numbered from 1 to `highest` (one bound for each end), made 0-based."""
    keys = read_pairs(data, start, stop, Columns(SPACE), reading).keys
    wrong = np.flatnonzero(((keys < 1) | (keys > highest)).any(axis=1))
    if len(wrong):
        row = next(row for n, row in enumerate(rows(data, SPACE, start)) if n == wrong[0])
        raise damaged(data, row.start, f"nodes are numbered from 1 to {highest.max()}.")
    return keys - 1


@inline
def _byte(text: Ints, position: int) -> int:
    byte: int = i64(text[at(position)]) if position < len(text) else NEWLINE
    return byte


@inline
def _is_blank(byte: int, delimiter: int) -> bool:
    return byte == SPACE or (byte == TAB and delimiter != TAB)


@inline
def _skip_blanks(text: Ints, position: int, delimiter: int) -> int:
    while _is_blank(_byte(text, position), delimiter):
        position += 1
    return position


@inline
def _starts_comment(text: Ints, position: int, delimiter: int, first: bool) -> bool:
    byte, following = _byte(text, position), _byte(text, position + 1)
    if first:
        return byte in (HASH, PERCENT) or (byte == SLASH and following == SLASH)
    # networkx writes a link's attributes in braces. Between delimiters, #tag is a name.
    if delimiter == SPACE:
        return byte == HASH or (byte == BRACE and following in (APOSTROPHE, QUOTE, BRACE + 2))
    return byte == HASH and following == SPACE


@inline
def _closing_quote(text: Ints, opening: int, delimiter: int) -> int:
    """The position of the quote that ends the field, or -1."""
    quote, position = _byte(text, opening), opening + 1
    one_line = quote == APOSTROPHE or delimiter == SPACE
    while position < len(text) and not (one_line and text[at(position)] == NEWLINE):
        if text[at(position)] == quote:
            if _byte(text, position + 1) != quote:
                after = _skip_blanks(text, position + 1, delimiter)
                spaced = delimiter == SPACE and after > position + 1
                return position if spaced or _byte(text, after) in (delimiter, NEWLINE) else -1
            position += 1
        position += 1
    return -1


@inline
def _split(text: Ints, position: int, delimiter: int, spans: Ints) -> tuple[int, int]:
    """The start of the next line, and the fields of this one: 0 if all are empty, -1 if bad."""
    count = filled = 0
    while True:
        position = _skip_blanks(text, position, delimiter)
        byte = _byte(text, position)
        if byte == NEWLINE and delimiter == SPACE:
            break
        if not ZERO <= byte < BRACE and _starts_comment(text, position, delimiter, count == 0):
            break
        closing = _closing_quote(text, position, delimiter) if byte in (QUOTE, APOSTROPHE) else -1
        start = position
        if closing >= 0:
            start, end, position = _skip_blanks(text, start + 1, 0), closing, closing + 1
            position = _skip_blanks(text, position, delimiter)
        elif byte == QUOTE:
            count = filled = -1
            break
        else:
            while byte != delimiter and byte != NEWLINE:
                if byte <= SPACE and _is_blank(byte, delimiter):  # noqa: SIM102
                    if delimiter == SPACE or _starts_comment(text, position + 1, delimiter, False):
                        break
                position += 1
                byte = _byte(text, position)
            end = position
        while end > start and text[at(end - 1)] <= SPACE:
            end -= 1
        if count < len(spans):
            spans[at(count), 0], spans[at(count), 1] = start, end
        count += 1
        filled += end > start
        if delimiter != SPACE:
            if _byte(text, position) != delimiter:
                break
            position += 1
    while _byte(text, position) != NEWLINE:
        position += 1
    return position + 1, count if filled else 0


@kernel
def _next_row(text: Ints, start: int, delimiter: int, spans: Ints) -> tuple[int, int, int]:
    while True:
        end, count = _split(text, start, delimiter, spans)
        if count or end >= len(text):
            return start, end, count
        start = end


@inline
def _key(text: Ints, start: int, end: int, names: Ints) -> int:
    value, position = 0, start
    while position < end and ZERO <= text[at(position)] <= ZERO + 9:
        value = 10 * value + (i64(text[at(position)]) - ZERO)
        position += 1
    length = end - start
    if position == end and length <= 18 and (length == 1 or text[at(start)] != ZERO):
        return value
    digest = u64(length)
    for position in range(start, end):
        digest = (digest ^ u64(text[at(position)])) * u64(0x9E3779B97F4A7C15)
        digest ^= digest >> u64(29)
    slot: int = i64(digest % u64(len(names)))
    while names[slot]:
        other = names[slot] >> 31
        same = names[slot] & 0x7FFFFFFF == length
        for offset in range(length if same else 0):
            same &= text[at(other + offset)] == text[at(start + offset)]
        if same:
            return ~slot
        slot = (slot + 1) % len(names)
    names[slot] = start << 31 | length
    return ~slot


@inline
def _is_spaced_numbers(text: Ints, start: int, stop: int) -> bool:
    """Whether a row was typed with spaces into a file of tabs, and is no single name."""
    others = 0
    for position in range(start, stop):
        others += text[at(position)] != SPACE and not ZERO - 3 <= text[at(position)] <= ZERO + 9
    return others == 0


@kernel
def _scan(
    text: Ints, position: int, columns: Columns, keys: Ints, count: int, names: Ints
) -> tuple[int, int, int, int]:
    """Read one chunk. Gives the position reached, the links so far, comments, and any problem."""
    delimiter, source, target, width = columns
    spans = np.empty((max(source, target, width) + 8, 2), np.int64)
    stop, comments = min(position + _CHUNK, len(text)), 0
    while position < stop and count < len(keys):
        following, fields = _split(text, position, delimiter, spans)
        if fields == 1 and delimiter == TAB and _is_spaced_numbers(text, position, following - 1):
            fields = _next_row(text, position, SPACE, spans)[2]
        if fields < 0:
            return position, count, comments, _BAD_QUOTE
        if fields == 0:
            comments += (
                text[position] in (HASH, PERCENT, SLASH) and _byte(text, position + 1) > SPACE
            )
        else:
            for side, column in ((0, source), (1, target)):
                if column >= fields or spans[column, 0] == spans[column, 1]:
                    return position, count, comments, _SHORT
                keys[at(count), side] = _key(text, spans[column, 0], spans[column, 1], names)
            for extra in range(width, min(fields, len(spans)) if width else 0):
                numeric = ZERO - 3 <= _byte(text, spans[extra, 0]) <= ZERO + 9
                if spans[extra, 0] < spans[extra, 1] and (extra > width or not numeric):
                    return position, count, comments, _WIDE
            count += 1
        position = following
    return position, count, comments, 0
