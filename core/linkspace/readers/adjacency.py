"""Adjacency matrices: a row and a column for each node, and a link wherever a cell is not zero."""

from itertools import islice
from typing import NamedTuple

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


class Matrix(NamedTuple):
    """`first` is the first row of cells. Without column `labels`, rows are in their order."""

    first: Row
    size: int
    label_column: int | None = None
    labels: tuple[str, ...] = ()


def _labelled(header: list[str], body: list[Row]) -> Matrix | None:
    width = max(len(row.fields) for row in body)
    header = [""] * (width == len(header) + 1) + header
    while (
        len(header) > 2
        and not header[-1]
        and not any(any(r.fields[len(header) - 1 :]) for r in body)
    ):
        header = header[:-1]
    column = header.index("") if "" in header else 0
    labels = header[:column] + header[column + 1 :]
    named = ["".join(row.fields[column : column + 1]) for row in body]
    cells = [row.fields[:column] + row.fields[column + 1 :] for row in body]
    if not set(named) <= set(labels):
        # Spreadsheets and R change the case of a header, or put an X before its numbers.
        spelling = {form: name for name in named for form in (name.casefold(), f"x{name}")}
        labels = [spelling.get(label.casefold(), label) for label in labels]
    size = len(labels)
    if (
        len(set(labels)) == size > 1
        and (not is_number(header[column]) or (size > 3 and _is_hollow(cells)))
        and len(set(named)) == len(named)
        and 2 * len(set(named) & set(labels)) > len(named)
        and 2 * sum(map(_are_cells, cells)) > len(cells)
        and (size > 2 or (len(body) == 2 and (not is_number(labels[0]) or _is_hollow(cells))))
    ):
        return Matrix(body[0], size, column, tuple(labels))
    return None


def find_matrix(data: bytes, sample: list[Row], delimiter: int) -> Matrix | None:
    """The layout of the table, if it is a matrix."""
    table = [row for row in sample if filled(row) > 1 or len(row.fields) > 2]
    for at, header in enumerate(table[:-1][:5]):
        if matrix := _labelled(header.fields, table[at + 1 :]):
            return matrix
    return _partly_labelled(data, table, delimiter) if len(table) > 2 else None


def _partly_labelled(data: bytes, table: list[Row], delimiter: int) -> Matrix | None:
    """A square of cells with labels on one side or none, so that order alone matches them."""
    width = max(max(n for n, field in enumerate(row.fields) if field) for row in table) + 1
    height = sum(1 for _ in islice(rows(data, delimiter, table[0].start), width + 2))
    for top, left in ((0, 0), (1, 0), (0, 1)):
        labels = table[0].fields[:width] if top else [row.fields[0] for row in table if left]
        if len(set(labels)) < len(labels):
            continue
        cells, size = [row.fields[left:width] for row in table[top:]], width - left
        if (
            size == height - top > 2 + top + left
            and all(all(r) and _are_cells(r) for r in cells)
            and (_is_binary(cells) or _is_hollow(cells) or size > 8)
        ):
            return Matrix(table[top], size, 0 if left else None)
    return None


def _is_binary(cells: list[list[str]]) -> bool:
    return {field for row in cells for field in row} <= {"0", "1", ""}


def resembles_a_matrix(sample: list[Row]) -> bool:
    """Wide rows of zeros and ones, which as an edge list would be links between 0 and 1."""
    cells = [row.fields[1:] for row in sample[1:]]
    return len(cells) > 2 and min(map(len, cells)) > 2 and _is_binary(cells)


def _is_hollow(cells: list[list[str]]) -> bool:
    return not any(any(map(_cell, row[n : n + 1])) for n, row in enumerate(cells))


def read_adjacency(data: bytes, matrix: Matrix, delimiter: int, reading: Reading) -> Links:
    first, size, label_column, labels = matrix
    unread = {label: number for number, label in enumerate(labels)}
    found: list[Ints] = []
    links = 0
    for number, row in enumerate(rows(data, delimiter, first.start)):
        cells, node = row.fields, number
        if label_column is not None and label_column < len(cells):
            label = cells.pop(label_column)
            if labels and label not in unread:
                problem = f"{quoted(label)} is no column's label, or its row came before."
                raise damaged(data, row.start, problem)
            node = unread.pop(label, number)
        if len(cells) < size or any(cells[size:]) or number == size or not _are_cells(cells):
            raise damaged(data, row.start, f"the matrix should be {size} rows of {size} numbers.")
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
