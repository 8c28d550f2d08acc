"""Results as files for other programs. They are written as they are sent, off the event loop."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice, pairwise, product
from typing import Any, Literal

import numpy as np
import orjson
from fastapi import APIRouter, Request
from fastapi.responses import StreamingResponse

from linkspace_service.api.backend import backend_of
from linkspace_service.api.documents import file_route
from linkspace_service.api.networks import Kept, rows_of
from linkspace_service.api.problems import ProblemError
from linkspace_service.describe import printable
from linkspace_worker.schema.kinds import LINK_CELLS, LINKS, NAMES, TIMES

router = APIRouter(tags=["results"])

TableName = Literal[
    "degree_distribution", "link_space", "binned_link_space", "link_cells", "neighbours"
]
Table = tuple[list[str], Iterable[Iterable[Any]]]
_ONLY_FOR = {"binned_link_space": ("simulation", "network"), "link_cells": ("network",)}
_NETWORK_TYPES = {"edges": "text/plain", "graphml": "application/graphml+xml"}
_LINES_AT_ONCE = 2000


def _download(lines: Iterator[str], media_type: str, filename: str) -> StreamingResponse:
    pieces = iter(lambda: "".join(islice(lines, _LINES_AT_ONCE)), "")
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return StreamingResponse(pieces, 200, headers, media_type)


@router.get("/v1/jobs/{id}/tables/{name}.csv", **file_route("text/csv"))
async def get_table(id: str, name: TableName, request: Request) -> StreamingResponse:
    """One table of a result, with the job's label on each row. A matrix has a row per cell.

    `link_cells` is every occupied cell of an uploaded network's link space, at any degree.
    """
    backend = backend_of(request)
    record = await backend.succeeded_job(id)
    if record.kind not in _ONLY_FOR.get(name, ("simulation", "link-space", "network")):
        raise ProblemError(404, "no_such_table", f"A {record.kind} job has no table {name}.")
    label = printable(orjson.loads(record.label) or "")
    # A spreadsheet would run such a cell as a formula.
    label = "'" + label if label.lstrip().startswith(("=", "+", "-", "@")) else label
    if name == "link_cells":
        cells = await backend.store.data(id, LINK_CELLS)
        make = partial(_link_cells, await backend.result(id), cells or b"")
    else:
        make = partial(_table, await backend.result_with(id, name), name)
    return _download(_csv(make, label), "text/csv", f"{name}-{id}.csv")


def _csv(make: Callable[[], Table], label: str) -> Iterator[str]:
    csv.writer(ending := io.StringIO(), quoting=csv.QUOTE_ALL).writerow([label])
    header, rows = make()
    yield ",".join([*header, "label"]) + "\r\n"
    for row in rows:
        yield "".join("," if cell is None else f"{cell}," for cell in row) + ending.getvalue()


def _table(result: bytes, name: TableName) -> Table:
    table = orjson.loads(result)[name]
    if "l" not in table:
        nulls = [None] * len(table["degree"])
        return list(table), zip(*(column or nulls for column in table.values()), strict=True)
    if "edges" in table:
        header = ["i_from", "i_to", "j_from", "j_to"]
        spans = [[low, high - 1] for low, high in pairwise(table["edges"])]
    else:
        header, spans = ["i", "j"], [[degree] for degree in table["degree"]]
    l, stderr = table["l"], table["stderr"]
    cells = product(enumerate(spans), repeat=2)
    rows = ((*i, *j, l[p][q], stderr and stderr[p][q]) for (p, i), (q, j) in cells)
    return [*header, "l", "stderr"], rows


def _link_cells(result: bytes, stored: bytes) -> Table:
    """Stored cells hold each link once, from either end; L counts it from both."""
    nodes = orjson.loads(result)["summary"]["nodes"]
    i, j, links = np.frombuffer(stored, "<i8").reshape(-1, 3).T
    codes, place = np.unique(np.r_[i << 32 | j, j << 32 | i], return_inverse=True)
    ends = np.bincount(place, np.r_[links, links]).astype(np.int64)
    cells = rows_of(np.column_stack([codes >> 32, codes & 0xFFFFFFFF, ends]))
    return ["i", "j", "L", "l"], ((*cell, cell[2] / nodes) for cell in cells)


@router.get("/v1/jobs/{id}/network.{format}", **file_route(*_NETWORK_TYPES.values()))
async def get_network(
    id: str, format: Literal["edges", "graphml"], request: Request
) -> StreamingResponse:
    """An upload's links as they were read, by name and with any times. Or the first replica of a
    simulation with `keep_network`, whose nodes are numbered by arrival.
    """
    backend = backend_of(request)
    kind = (await backend.succeeded_job(id)).kind
    if kind == "simulation":
        kept = Kept(await backend.network(id))
    elif kind == "network" and (links := await backend.store.data(id, LINKS)):
        kept = Kept(links, *[await backend.store.data(id, name) for name in (NAMES, TIMES)])
    else:
        raise ProblemError(404, "network_not_kept", f"This {kind} job kept no links to export.")
    lines = kept.graphml() if format == "graphml" else kept.edge_list()
    return _download(lines, _NETWORK_TYPES[format], f"network-{id}.{format}")
