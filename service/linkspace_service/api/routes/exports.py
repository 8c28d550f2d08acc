"""Results as files for other programs. They are written as they are sent, off the event loop."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, Literal

import numpy as np
import orjson
from fastapi import APIRouter, Request
from fastapi.responses import StreamingResponse

from linkspace.schema.fields import Ints
from linkspace_service.api.backend import backend_of
from linkspace_service.api.documents import file_route
from linkspace_service.api.problems import ProblemError
from linkspace_service.describe import printable

router = APIRouter(tags=["results"])

TableName = Literal["degree_distribution", "link_space", "neighbours"]
_NETWORK_TYPES = {"edges": "text/plain", "graphml": "application/graphml+xml"}
_LINES_AT_ONCE = 2000


def _download(lines: Iterator[str], media_type: str, filename: str) -> StreamingResponse:
    pieces = iter(lambda: "".join(islice(lines, _LINES_AT_ONCE)), "")
    headers = {"Content-Disposition": f'attachment; filename="{filename}"'}
    return StreamingResponse(pieces, 200, headers, media_type)


@router.get("/v1/jobs/{id}/tables/{name}.csv", **file_route("text/csv"))
async def get_table(id: str, name: TableName, request: Request) -> StreamingResponse:
    """One table of a result, with the job's label on each row. `link_space` has a row per cell."""
    backend = backend_of(request)
    record = await backend.succeeded_job(id)
    if record.kind not in ("simulation", "link-space", "network"):
        raise ProblemError(404, "no_such_table", f"A {record.kind} job has no tables.")
    label = printable(orjson.loads(record.label) or "")
    # A spreadsheet would run such a cell as a formula.
    label = "'" + label if label.lstrip().startswith(("=", "+", "-", "@")) else label
    return _download(_csv(await backend.result(id), name, label), "text/csv", f"{name}-{id}.csv")


def _csv(result: bytes, name: TableName, label: str) -> Iterator[str]:
    csv.writer(ending := io.StringIO(), quoting=csv.QUOTE_ALL).writerow([label])
    header, rows = _table(orjson.loads(result)[name], name)
    yield ",".join([*header, "label"]) + "\r\n"
    for row in rows:
        yield "".join("," if cell is None else f"{cell}," for cell in row) + ending.getvalue()


def _table(table: dict[str, Any], name: TableName) -> tuple[list[str], Iterable[Iterable[Any]]]:
    degree = table["degree"]
    if name != "link_space":
        return list(table), zip(*(c or [None] * len(degree) for c in table.values()), strict=True)
    l, stderr = table["l"], table["stderr"]
    cells = (
        (i, j, l[i - 1][j - 1], stderr and stderr[i - 1][j - 1]) for i in degree for j in degree
    )
    return ["i", "j", "l", "stderr"], cells


@router.get("/v1/jobs/{id}/network.{format}", **file_route(*_NETWORK_TYPES.values()))
async def get_network(
    id: str, format: Literal["edges", "graphml"], request: Request
) -> StreamingResponse:
    """The first replica of a simulation with `keep_network`. Nodes are numbered by arrival."""
    backend = backend_of(request)
    if (await backend.succeeded_job(id)).kind != "simulation":
        raise ProblemError(404, "network_not_kept", "Only a simulation has a network to export.")
    edges = np.frombuffer(await backend.network(id), "<i4").reshape(-1, 2)
    lines = _graphml(edges) if format == "graphml" else (f"{u} {v}\n" for u, v in _pairs(edges))
    return _download(lines, _NETWORK_TYPES[format], f"network-{id}.{format}")


def _pairs(edges: Ints) -> Iterator[list[int]]:
    for start in range(0, len(edges), _LINES_AT_ONCE):
        yield from edges[start : start + _LINES_AT_ONCE].tolist()


def _graphml(edges: Ints) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield '<graph edgedefault="undirected">\n'
    yield from (f'<node id="{node}"/>\n' for node in range(edges.max() + 1))
    yield from (f'<edge source="{u}" target="{v}"/>\n' for u, v in _pairs(edges))
    yield "</graph>\n</graphml>\n"
