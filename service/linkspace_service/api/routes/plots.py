"""Figures of one or more jobs."""

from typing import Annotated

import orjson
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from linkspace.schema.complaints import Complaint
from linkspace.schema.fields import Specification
from linkspace.schema.models import MOST_LINKS_PER_NODE
from linkspace_service.api.backend import Backend, backend_of, having
from linkspace_service.api.documents import file_route
from linkspace_service.api.problems import invalid
from linkspace_service.describe import job_name
from linkspace_service.plots.subjects import KINDS_SHOWN, ImageFormat, Order, PlotName, Subject
from linkspace_worker.schema.kinds import MOST_NODES_DRAWN

router = APIRouter(tags=["results"])

_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


class PlotOptions(Specification):
    job: list[str] = Field(min_length=1, max_length=12, description="Repeat it to overlay jobs.")
    inset: list[str] = Field(
        [], max_length=4, description="Jobs for a degree_distribution's inset."
    )
    surface: bool = Field(False, description="Draw a link_space as surfaces in one frame.")


@router.get("/v1/plots/{name}.{format}", **file_route(*_MEDIA_TYPES.values()))
async def plot(
    name: PlotName, format: ImageFormat, options: Annotated[PlotOptions, Query()], request: Request
) -> Response:
    """One figure. `network` needs a simulation with `keep_network`, or a small upload."""
    backend = backend_of(request)
    subjects, inset = [
        [await _subject(backend, name, job_id) for job_id in ids]
        for ids in (options.job, options.inset)
    ]
    image = await backend.studio.draw(Order(name, format, subjects, inset, options.surface))
    return Response(image, media_type=_MEDIA_TYPES[format])


async def _subject(backend: Backend, plot: PlotName, job_id: str) -> Subject:
    record = await backend.succeeded_job(job_id)
    if record.kind not in KINDS_SHOWN[plot]:
        detail = f"This plot shows {' or '.join(KINDS_SHOWN[plot])} jobs; got a {record.kind} job."
        raise invalid([Complaint(pointer="/job", detail=detail)])
    if plot == "network":
        # Links are in order of arrival, so those of the nodes that are drawn come first.
        most = (
            8 * MOST_LINKS_PER_NODE * (MOST_NODES_DRAWN + 1)
            if record.kind == "simulation"
            else None
        )
        data = await backend.whole(await backend.kept_network(job_id), most)
    else:
        data = await backend.result(job_id)
        data = having(data, plot) if plot == "binned_link_space" else data
    return Subject(job_name(record.kind, orjson.loads(record.request)), record.kind, data)
