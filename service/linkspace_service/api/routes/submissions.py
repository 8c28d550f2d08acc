"""Routes that submit a job described in JSON."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from starlette.datastructures import MutableHeaders

from linkspace_service.api.admission import Submit, submission_route
from linkspace_worker.schema.kinds import CriticalPointRequest, LinkSpaceRequest, SimulationRequest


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
