"""Adjacency matrices: a row and a column for each node, and a link wherever a cell is not zero."""

from itertools import islice

import numpy as np

from linkspace.errors import InputError
from linkspace.readers.delimiters import filled, is_number
from linkspace.readers.reading import Links, Reading, damaged, quoted
from linkspace.readers.rows import Row, rows
from linkspace.schema.fields import Ints

_NO_LINK = frozenset({"", "0", "-", "NA", "NaN", "nan", "FALSE", "False", "false"})
_LINK = frozenset({"1", "x", "X", "TRUE", "True", "true"})


def _cell(field: str) -> bool | None:
    """Whether a cell is a link, or None if it is no cell of a matrix."""
    if field in _NO_LINK or field in _LINK:
        return field in _LINK
    return float(field.replace(",", ".")) != 0 if is_number(field) else None


def _are_cells(fields: list[str]) -> bool:
    return None not in map(_cell, set(fields))


def find_matrix(data: bytes, sample: list[Row], delimiter: int) -> tuple[Row, list[str]] | None:
    """The first row of cells and the column labels (none if it has none), if this is a matrix."""
    table = [row for row in sample if filled(row) > 1 or len(row.fields) > 2]
    for at, header in enumerate(table[:-1][:5]):
        body = [row.fields for row in table[at + 1 :]]
        size = len(body[0]) - 1
        corner, labels = header.fields[:-size], header.fields[-size:]
        named = [fields[0] for fields in body]
        if (
            len(set(labels)) == size > 1
            and len(corner) <= 1
            and not any(map(is_number, corner))
            and len(set(named)) == len(named)
            and set(named) <= set(labels)
            and all(_are_cells(fields[1:]) for fields in body)
            and (size > 2 or len(body) == 2)
            and (size > 2 or (corner and not is_number(labels[0])) or _is_hollow(body, 1))
        ):
            return table[at + 1], labels
    cells = [row.fields for row in table]
    size = len(cells[0]) if cells else 0
    if size > 2 and all(len(row) == size and all(row) and _are_cells(row) for row in cells):
        binary = {field for row in cells for field in row} <= {"0", "1"}
        square = sum(1 for _ in islice(rows(data, delimiter, table[0].start), size + 1)) == size
        if square and (binary or size > 8 or _is_hollow(cells, 0)):
            return table[0], []
    return None


def _is_hollow(body: list[list[str]], offset: int) -> bool:
    return not any(any(map(_cell, row[n + offset :][:1])) for n, row in enumerate(body))


def read_adjacency(
    data: bytes, first: Row, labels: list[str], delimiter: int, reading: Reading
) -> Links:
    size = len(labels) or len(first.fields)
    unread = {label: number for number, label in enumerate(labels)}
    found: list[Ints] = []
    links = 0
    for number, row in enumerate(rows(data, delimiter, first.start)):
        cells = row.fields[bool(labels) :]
        if labels and row.fields[0] not in unread:
            problem = f"{quoted(row.fields[0])} is no column's label, or its row came before."
            raise damaged(data, row.start, problem)
        if len(cells) != size or number == size or not _are_cells(cells):
            raise damaged(data, row.start, f"the matrix has {size} rows of {size} numbers.")
        node = unread.pop(row.fields[0]) if labels else number
        linked = {field for field in set(cells) if _cell(field)}
        others = np.flatnonzero([field in linked for field in cells])
        found.append(np.column_stack([np.full_like(others, node), others]))
        links += len(others)
        reading.check_count(links, "links")
        reading.progress(number / size)
    if len(found) < size:
        raise InputError(f"The file ends early: the matrix has {len(found)} of its {size} rows.")
    return Links(size, once_if_symmetric(np.concatenate(found)))


def once_if_symmetric(ends: Ints) -> Ints:
    """A symmetric matrix has to give each link twice, which is no repeat."""
    there, back = (np.sort(ends[:, n].astype(np.int64) << 32 | ends[:, 1 - n]) for n in (0, 1))
    return ends[ends[:, 0] <= ends[:, 1]] if np.array_equal(there, back) else ends


def read_cells(data: bytes, start: int, stop: int, count: int, reading: Reading) -> Ints:
    """The places of the links among `count` numbers, in rows of any length."""
    found: list[int] = []
    seen = 0
    for number, row in enumerate(rows(data[:stop], ord(" "), start)):
        if not _are_cells(row.fields) or seen + len(row.fields) > count:
            raise damaged(data, row.start, f"the matrix should be {count:,} numbers.")
        found += [seen + place for place, field in enumerate(row.fields) if _cell(field)]
        seen += len(row.fields)
        if number % 64 == 0:
            reading.check_count(len(found), "links")
            reading.progress(row.end / len(data))
    if seen < count:
        raise InputError(f"The file ends early: the matrix has {seen:,} of its {count:,} numbers.")
    return np.array(found, np.int64)
