"""Parts of results as flat tables. A matrix has a row for each cell."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from linkspace.schema.fields import Floats, Ints
from linkspace.show.report import Table

if TYPE_CHECKING:
    from linkspace.schema.results import Estimate, Measurement, Sample


def plain(column: Any, length: int = 0) -> NDArray[Any]:
    """With NaN for each null, and `length` of them for a null column."""
    if column is None:
        return np.full(length, np.nan)
    return column.filled(np.nan) if np.ma.isMaskedArray(column) else np.asarray(column)


def columns(part: Iterable[tuple[str, Any]]) -> Table:
    """From a part whose arrays are parallel. Its first field must be one of them."""
    found = {name: v for name, v in part if v is None or isinstance(v, np.ndarray)}
    length = len(next(iter(found.values())))  # type: ignore[arg-type]
    return {name: plain(column, length) for name, column in found.items()}


def of_part(name: str) -> Callable[[Any], Table]:
    return lambda result: columns(getattr(result, name))


def records(rows: Iterable[Mapping[str, Any]]) -> Table:
    listed = list(rows)
    return {
        name: np.array([np.nan if row[name] is None else row[name] for row in listed])
        for name in listed[0]
    }


def stacked(key: str, tables: Iterable[tuple[Any, Table]]) -> Table:
    """Tables one below another, each with its own value in the first column."""
    parts = [{key: np.full(len(next(iter(t.values()))), value)} | t for value, t in tables]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def with_uncertainty(name: str, estimate: "Estimate") -> dict[str, float | None]:
    return {name: estimate.value, f"{name}_uncertainty": estimate.uncertainty}


def binned_cells(edges: Ints, **matrices: Floats | None) -> Table:
    return _cells({"_from": edges[:-1], "_to": edges[1:] - 1}, matrices)


def _cells(spans: dict[str, Ints], matrices: Mapping[str, Floats | None]) -> Table:
    size = len(next(iter(spans.values())))
    table: Table = {f"i{end}": span.repeat(size) for end, span in spans.items()}
    table |= {f"j{end}": np.tile(span, size) for end, span in spans.items()}
    return table | {name: plain(cells, size * size).ravel() for name, cells in matrices.items()}


def link_space(result: "Measurement") -> Table:
    block = result.link_space
    return _cells({"": block.degree}, {"l": block.l, "stderr": block.stderr})


def binned_link_space(result: "Sample") -> Table:
    binned = result.binned_link_space
    assert binned
    return binned_cells(binned.edges, l=binned.l, stderr=binned.stderr)


def link_cells(result: "Sample") -> Table:
    """The kept cells hold each link once, from either end; L counts it from both."""
    i, j, links = result.kept("link_cells").T
    codes, place = np.unique(np.r_[i << 32 | j, j << 32 | i], return_inverse=True)
    ends = np.bincount(place, np.r_[links, links]).astype(np.int64)
    l = ends / (result.summary.nodes or 1)
    return {"i": codes >> 32, "j": codes & 0xFFFFFFFF, "L": ends, "l": l}
