"""Turn the fields of a text into integers at full speed: some columns of it, or all of it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, i64, u64
from linkspace.compiled.jit import inline, kernel
from linkspace.links import EMPTY
from linkspace.readers.context import ReadContext, damaged
from linkspace.readers.tables.rows import (
    HASH,
    NEWLINE,
    PERCENT,
    SLASH,
    SPACE,
    TAB,
    UNCLOSED_QUOTE,
    ZERO,
    byte_at,
    next_row,
    rows,
    split_row,
)
from linkspace.readers.values import Array
from linkspace.schema.fields import Ints

_CHUNK = 8 << 20
_BAD_QUOTE, _SHORT, _WIDE = 1, 2, 3
MISSING_END = "a link needs two nodes, and one is missing."
_IF_LISTS = " If each row lists a node's neighbours, set format=adjlist."
_PROBLEMS = {
    _BAD_QUOTE: UNCLOSED_QUOTE,
    _SHORT: MISSING_END,
    _WIDE: "it has more fields than the other rows. Put names that hold the delimiter in quotes, "
    "or say which columns are the link's ends with the options `source` and `target`.",
}


class Cells(NamedTuple):
    """A plain whole number stands for itself in `keys`. Any other field is ~slot in `slots`."""

    data: bytes
    keys: Ints
    slots: Ints

    def spell(self, key: int) -> str:
        if key >= 0 or key == EMPTY:
            return "" if key == EMPTY else str(key)
        start, length = divmod(self.slots.item(~key), 1 << 31)
        word = self.data[start : start + length].decode()
        return word.replace('""', '"') if self.data[start - 1 : start] == b'"' else word

    def speller(self, words: dict[int, str]) -> Callable[[int], str]:
        """A quicker `spell`, for one who has the `words` already."""
        if '"' in "".join(words.values()):
            return self.spell
        return lambda key: words.get(key) or self.spell(key)

    def words(self) -> dict[int, str]:
        """Every field that is no plain whole number, by its key."""
        used = np.flatnonzero(self.slots)
        starts, lengths = np.divmod(self.slots[used], 1 << 31)
        spans = zip((~used).tolist(), starts.tolist(), (starts + lengths).tolist(), strict=True)
        return {key: self.data[start:stop].decode() for key, start, stop in spans}

    def values(self) -> Array:
        """What each key stands for: all as numbers if they are plain ones, and else as text."""
        if self.keys.min(initial=0) >= 0:
            return self.keys
        keys, data = self.keys, self.data
        # In the order of the text, which is far quicker than that of the slots.
        used = np.flatnonzero(self.slots)
        used = used[np.argsort(self.slots[used])]
        starts, lengths = np.divmod(self.slots[used], 1 << 31)
        spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
        words = np.array([data[start:stop].decode() for start, stop in spans], object)
        place = np.empty(len(self.slots), np.int64)
        place[used] = np.arange(len(used))
        is_word = (keys < 0) & (keys != EMPTY)
        fields = np.full(len(keys), "", object)
        fields[is_word] = words[place[~keys[is_word]]]
        fields[keys >= 0] = list(map(str, keys[keys >= 0].tolist()))
        return fields

    def first_seen(self, key: int) -> int:
        """Where in the text a word first stands."""
        return int(self.slots[~key]) >> 31


class Columns(NamedTuple):
    """Where a link's ends are. With a `width`, one number is all that a row may add to it."""

    delimiter: int
    source: int = 0
    target: int = 1
    width: int = 0
    time: int = -1


class Pairs(NamedTuple):
    ends: Cells
    times: Cells
    comments: int


def _slots(fields: int) -> Ints:
    """Untouched pages cost nothing, so a file of numbers never pays for its table of words."""
    return np.zeros(3 * fields // 2 + 1, np.int64)


def read_pairs(data: bytes, start: int, stop: int, columns: Columns, context: ReadContext) -> Pairs:
    """The two ends in each row from `start` to `stop`, and any time. An end may be EMPTY."""
    text = np.frombuffer(data, np.uint8)[:stop]
    most = min(data.count(b"\n", start, stop) + 1, context.limits.max_links + 1)
    timed = most if columns.time >= 0 else 0
    ends = (np.empty((most, 2), np.int64), _slots(2 * most))
    times = (np.empty(timed, np.int64), _slots(timed))
    count = comments = 0
    while start < stop:
        start, count, skipped, problem = _scan_pairs(text, start, columns, count, *ends, *times)
        if problem:
            advice = _IF_LISTS if problem != _BAD_QUOTE and columns.width > 0 else ""
            raise damaged(data, start, _PROBLEMS[problem] + advice)
        comments += skipped
        context.check_count(count, "links")
        context.progress(start / len(data))
    nodes, moments = (Cells(data, keys[:count], slots) for keys, slots in (ends, times))
    return Pairs(nodes, moments, comments)


def read_numbered(data: bytes, start: int, stop: int, highest: Ints, context: ReadContext) -> Ints:
    """Links between nodes numbered from 1 to `highest` (one bound for each end), made 0-based."""
    keys = read_pairs(data, start, stop, Columns(SPACE), context).ends.keys
    wrong = np.flatnonzero(((keys < 1) | (keys > highest)).any(axis=1))
    if len(wrong):
        row = next(row for n, row in enumerate(rows(data, SPACE, start)) if n == wrong[0])
        raise damaged(data, row.start, f"nodes are numbered from 1 to {highest.max()}.")
    return keys - 1


def read_columns(data: bytes, start: int, delimiter: int, wanted: list[int], most: int) -> Cells:
    """A row of keys for each of the columns `wanted`, which rise, over the first `most` rows."""
    most = min(most, data.count(b"\n", start) + 1)
    keys, slots = np.empty((len(wanted), most), np.int64), _slots(len(wanted) * most)
    text = np.frombuffer(data, np.uint8)
    count = _scan_columns(text, start, delimiter, np.array(wanted), keys, slots)
    return Cells(data, keys[:, :count], slots)


class Lines(NamedTuple):
    """Every field of some lines, in one run. Comments are left out, but blank lines are not."""

    cells: Cells
    widths: Ints
    starts: Ints
    """Where each line is in the text."""


def read_lines(data: bytes, start: int, stop: int, delimiter: int, context: ReadContext) -> Lines:
    """It takes up to 20 bytes for each field, so cut a text whose fields have no limit."""
    text = np.frombuffer(data, np.uint8)[:stop]
    lines = data.count(b"\n", start, stop) + 1
    breaks = data.count(delimiter, start, stop) + data.count(TAB, start, stop)
    most = min(lines + breaks, 3 * context.limits.max_links + _CHUNK)
    keys, slots = np.empty(most, np.int64), _slots(most)
    places = np.empty((min(lines, most), 2), np.int64)
    fields = count = 0
    while start < stop:
        found = _scan_lines(text, start, delimiter, keys, fields, slots, places, count)
        start, fields, count, problem = found
        if problem == _BAD_QUOTE:
            raise damaged(data, start, UNCLOSED_QUOTE)
        if problem:
            context.check_count(most, "links")
        context.progress(start / len(data))
    return Lines(Cells(data, keys[:fields], slots), *places[:count].T)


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


@inline
def _key_of(text: Ints, spans: Ints, fields: int, column: int, names: Ints) -> int:
    if column >= fields or spans[column, 0] == spans[column, 1]:
        return EMPTY
    return _key(text, spans[column, 0], spans[column, 1], names)


@kernel
def _scan_pairs(
    text: Ints,
    position: int,
    columns: Columns,
    count: int,
    keys: Ints,
    names: Ints,
    times: Ints,
    time_names: Ints,
) -> tuple[int, int, int, int]:
    """Read one chunk. Gives the position reached, the links so far, comments, and any problem."""
    delimiter, source, target, width, time = columns
    spans = np.empty((max(source, target, width, time) + 8, 2), np.int64)
    stop, comments = min(position + _CHUNK, len(text)), 0
    while position < stop and count < len(keys):
        following, fields = split_row(text, position, delimiter, spans)
        if fields == 1 and delimiter == TAB and _is_spaced_numbers(text, position, following - 1):
            fields = next_row(text, position, SPACE, spans)[2]
        if fields < 0:
            return position, count, comments, _BAD_QUOTE
        if fields == 0:
            comments += (
                text[position] in (HASH, PERCENT, SLASH) and byte_at(text, position + 1) > SPACE
            )
        else:
            for side, column in ((0, source), (1, target)):
                key = keys[at(count), side] = _key_of(text, spans, fields, column, names)
                if key == EMPTY and (column >= fields or delimiter == SPACE):
                    return position, count, comments, _SHORT
            if time >= 0:
                times[at(count)] = _key_of(text, spans, fields, time, time_names)
            for extra in range(width, min(fields, len(spans)) if width else 0):
                numeric = ZERO - 3 <= byte_at(text, spans[extra, 0]) <= ZERO + 9
                if spans[extra, 0] < spans[extra, 1] and (extra > width or not numeric):
                    return position, count, comments, _WIDE
            count += 1
        position = following
    return position, count, comments, 0


@kernel
def _scan_columns(
    text: Ints, position: int, delimiter: int, wanted: Ints, keys: Ints, names: Ints
) -> int:
    spans, count = np.empty((wanted[-1] + 1, 2), np.int64), 0
    while position < len(text) and count < keys.shape[1]:
        _, position, fields = next_row(text, position, delimiter, spans)
        if fields > 1:
            for place in range(len(wanted)):
                keys[place, at(count)] = _key_of(text, spans, fields, wanted[place], names)
            count += 1
    return count


@kernel
def _scan_lines(
    text: Ints,
    position: int,
    delimiter: int,
    keys: Ints,
    used: int,
    names: Ints,
    places: Ints,
    count: int,
) -> tuple[int, int, int, int]:
    """Read one chunk. Gives the position reached, the fields and lines so far, and any problem."""
    spans, stop = np.empty((1024, 2), np.int64), min(position + _CHUNK, len(text))
    while position < stop:
        following, fields = split_row(text, position, delimiter, spans)
        if fields < 0:
            return position, used, count, _BAD_QUOTE
        if used + fields > len(keys) or count == len(places):
            return position, used, count, _WIDE
        if fields > len(spans):
            spans = np.empty((fields, 2), np.int64)
            continue
        if fields or byte_at(text, position) in (NEWLINE, SPACE, TAB):
            for column in range(fields):
                keys[at(used + column)] = _key_of(text, spans, fields, column, names)
            places[at(count), 0], places[at(count), 1] = fields, position
            used, count = used + fields, count + 1
        position = following
    return position, used, count, 0
