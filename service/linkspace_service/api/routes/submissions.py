"""Routes that submit a job described in JSON."""

from collections.abc import Callable, Coroutine
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import iterate_in_threadpool
from starlette.datastructures import MutableHeaders

from linkspace import InputError
from linkspace.schema.complaints import Complaint
from linkspace_service.api.admission import Submit, submission_route
from linkspace_service.api.problems import invalid
from linkspace_worker.schema.kinds import (
    LINK_CELLS,
    CriticalPointRequest,
    FitRequest,
    LinkSpaceRequest,
    SimulationRequest,
)
from linkspace_worker.store.jobs import Input


class _JsonRoute(APIRoute):
    """Reads the body as JSON whatever it is called, so that a bare `curl -d` works."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_json(request: Request) -> Response:
            MutableHeaders(scope=request.scope)["content-type"] = "application/json"
            return await handle(Request(request.scope, request.receive))

        return handle_as_json


router = APIRouter(tags=["submit"], route_class=_JsonRoute)


@router.post("/v1/simulations", **submission_route(SimulationRequest))
async def simulate(request: SimulationRequest, jobs: Submit) -> Response:
    """Grow an ensemble of networks and measure it, with standard errors across replicas."""
    return await jobs.submit(request)


@router.post("/v1/link-space", **submission_route(LinkSpaceRequest))
async def solve(request: LinkSpaceRequest, jobs: Submit) -> Response:
    """Solve the master equations, for the steady state or for a given number of nodes."""
    return await jobs.submit(request)


@router.post("/v1/critical-point", **submission_route(CriticalPointRequest))
async def find_critical_point(request: CriticalPointRequest, jobs: Submit) -> Response:
    """Estimate the `a` at which the local model's tail matches preferential attachment."""
    return await jobs.submit(request)


@router.post("/v1/fits", **submission_route(FitRequest, 404, 409))
async def fit(request: FitRequest, jobs: Submit) -> Response:
    """Find the `a` that best explains an uploaded network, and test whether the model does."""
    backend = jobs.backend
    if first := await jobs.first_job():
        # The network may be gone by now, but the first job knows what was filled in from it.
        known = orjson.loads(first.request)
        m = request.links_per_node or known.get("links_per_node")
        repeat = request.model_copy(update={"nodes": known.get("nodes"), "links_per_node": m})
        return await jobs.submit(repeat, Input("", is_repeat=True))
    summary = orjson.loads(await backend.result(request.network)).get("summary", {})
    try:
        if not (link_cells := await backend.store.file(request.network, LINK_CELLS)):
            raise InputError(f"This should be the id of a network job; got {request.network}.")
        nodes = summary["nodes"] - summary["isolated_nodes"]
        resolved = {"nodes": nodes, "links_per_node": request.links_for(nodes, summary["links"])}
    except InputError as error:
        raise invalid([Complaint(pointer="/network", detail=str(error))]) from None
    # The fit has its own copy, so deleting the network does it no harm.
    pieces = iterate_in_threadpool((await backend.files()).read(link_cells))
    async with jobs.staged_input(pieces, link_cells.size) as data:
        return await jobs.submit(request.model_copy(update=resolved), data)
