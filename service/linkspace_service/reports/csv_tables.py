"""The tables of a result, as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise, repeat
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from linkspace_service.describe import printable

_ROWS_AT_ONCE = 2000


@dataclass
class Table:
    """Columns of one length, with NaN for null. Arrays keep a large table small in memory."""

    columns: dict[str, NDArray[Any] | None]

    def as_csv(self, label: str | None) -> Iterator[bytes]:
        label = printable(label or "")
        # A spreadsheet would run such a cell as a formula.
        label = "'" + label if label.lstrip().startswith(("=", "+", "-", "@")) else label
        csv.writer(last := io.StringIO(), quoting=csv.QUOTE_ALL).writerow([label])
        ending = last.getvalue()
        yield (",".join([*self.columns, "label"]) + "\r\n").encode()
        length = max(len(column) for column in self.columns.values() if column is not None)
        for start in range(0, length, _ROWS_AT_ONCE):
            cells: list[Iterable[Any]] = [
                repeat(np.nan) if column is None else column[start : start + _ROWS_AT_ONCE].tolist()
                for column in self.columns.values()
            ]
            rows = (
                "".join(f"{c}," if c == c else "," for c in row)
                for row in zip(*cells, strict=False)
            )
            yield (ending.join(rows) + ending).encode()


def table_of(result: bytes, name: str) -> Table:
    """A matrix has a row for each cell."""
    table = orjson.loads(result)[name]
    if "l" not in table:
        kinds = {column: int if column == "degree" else float for column in table}
        return Table({c: None if v is None else np.array(v, kinds[c]) for c, v in table.items()})
    if "edges" in table:
        low, high = np.array(list(pairwise(table["edges"])), np.uint32).T
        spans = {"_from": low, "_to": high - 1}
    else:
        spans = {"": np.array(table["degree"], np.uint16)}
    size = len(table["l"])
    columns: dict[str, NDArray[Any] | None] = {
        f"i{end}": s.repeat(size) for end, s in spans.items()
    }
    columns |= {f"j{end}": np.tile(span, size) for end, span in spans.items()}
    return Table(columns | {c: table[c] and np.ravel(table[c]) for c in ("l", "stderr")})


def link_cells(result: bytes, stored: bytes) -> Table:
    """Stored cells hold each link once, from either end; L counts it from both."""
    nodes = orjson.loads(result)["summary"]["nodes"]
    i, j, links = np.frombuffer(stored, "<i8").reshape(-1, 3).T
    codes, place = np.unique(np.r_[i << 32 | j, j << 32 | i], return_inverse=True)
    ends = np.bincount(place, np.r_[links, links]).astype(np.int64)
    return Table({"i": codes >> 32, "j": codes & 0xFFFFFFFF, "L": ends, "l": ends / nodes})
