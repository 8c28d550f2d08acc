"""Results as files for other programs."""

from collections.abc import Iterator
from typing import Literal

import orjson
from fastapi import APIRouter, Request, Response

from linkspace_service.api.backend import Backend, backend_of, having
from linkspace_service.api.documents import file_route
from linkspace_service.api.downloads import unzipped
from linkspace_service.api.networks import Kept, Names
from linkspace_service.api.problems import ProblemError
from linkspace_service.api.tables import Table, link_cells, table_of
from linkspace_worker.schema.kinds import LINK_CELLS, LINKS, NAMES, TIMES

router = APIRouter(tags=["results"])

TableName = Literal[
    "degree_distribution", "link_space", "binned_link_space", "link_cells", "neighbours"
]
_ONLY_FOR = {"binned_link_space": ("simulation", "network"), "link_cells": ("network",)}
_NETWORK_TYPES = {"edges": "text/plain", "graphml": "application/graphml+xml"}


async def _download(
    backend: Backend, pieces: Iterator[bytes], media_type: str, name: str
) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return await backend.downloads.reply(pieces, media_type, headers)


@router.get("/v1/jobs/{id}/tables/{name}.csv", **file_route("text/csv"))
async def get_table(id: str, name: TableName, request: Request) -> Response:
    """One table of a result, with the job's label on each row. A matrix has a row per cell.

    `link_cells` is every occupied cell of an uploaded network's link space, at any degree.
    """
    backend = backend_of(request)
    record = await backend.succeeded_job(id)
    if record.kind not in _ONLY_FOR.get(name, ("simulation", "link-space", "network")):
        raise ProblemError(404, "no_such_table", f"A {record.kind} job has no table {name}.")
    files, stored = await backend.files(), await backend.result_file(id)
    cells = await backend.store.file(id, LINK_CELLS) if name == "link_cells" else None

    def make() -> Table:
        result = b"".join(unzipped(files.read(stored)))
        if cells:
            return link_cells(result, b"".join(files.read(cells)))
        return table_of(having(result, name), name)

    def pieces() -> Iterator[bytes]:
        yield from backend.downloads.shared((id, name), make).as_csv(orjson.loads(record.label))

    return await _download(backend, pieces(), "text/csv", f"{name}-{id}.csv")


@router.get("/v1/jobs/{id}/network.{format}", **file_route(*_NETWORK_TYPES.values()))
async def get_network(id: str, format: Literal["edges", "graphml"], request: Request) -> Response:
    """An upload's links as they were read, by name and with any times. Or the first replica of a
    simulation with `keep_network`, whose nodes are numbered by arrival.
    """
    backend = backend_of(request)
    kind, files = (await backend.succeeded_job(id)).kind, await backend.files()
    if kind == "simulation":
        kept = Kept(files, await backend.kept_network(id))
    elif links := await backend.store.file(id, LINKS):
        kept = Kept(files, links, *[await backend.store.file(id, part) for part in (NAMES, TIMES)])
    else:
        raise ProblemError(404, "network_not_kept", f"This {kind} job kept no links to export.")

    def pieces() -> Iterator[bytes]:
        if format == "graphml":
            yield from kept.graphml()
        elif names := kept.names:
            yield from kept.named_edges(
                backend.downloads.shared(names, lambda: Names(files.read(names)))
            )
        else:
            yield from kept.numbered_edges()

    return await _download(backend, pieces(), _NETWORK_TYPES[format], f"network-{id}.{format}")
