"""Routes for whatever watches the service."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from pydantic import BaseModel
from redis import RedisError

from linkspace import __version__
from linkspace_service.api import problems
from linkspace_service.api.backend import backend_of
from linkspace_service.api.metrics import Report
from linkspace_service.api.problems import ProblemError, documented

router = APIRouter(tags=["health"])


class Alive(BaseModel):
    status: Literal["ok"]
    version: str


class Ready(BaseModel):
    status: Literal["ok"]
    workers: int


@router.get("/healthz")
async def alive() -> Alive:
    """The API process answers. This asks nothing of the store."""
    return Alive(status="ok", version=__version__)


@router.get("/readyz", responses=documented(503))
async def ready(request: Request) -> Ready:
    """The store answers and has room, and at least one worker is ready for jobs."""
    backend = backend_of(request)
    workers = (await backend.store.statistics()).workers
    await backend.files()
    if reason := await backend.store.why_full():
        raise ProblemError(503, "store_full", reason)
    if workers:
        return Ready(status="ok", workers=workers)
    detail = "No worker is ready. Jobs are accepted, and wait for one."
    raise ProblemError(503, "no_workers", detail, headers={"Retry-After": "1"})


@router.get("/metrics", response_class=PlainTextResponse, responses=documented(401))
async def metrics(request: Request) -> PlainTextResponse:
    """Metrics for Prometheus."""
    backend = backend_of(request)
    report = Report(backend.replies, None)
    try:
        report.store = await backend.store.statistics()
    except RedisError as error:
        problems.report(error)
    return PlainTextResponse(report.text(), media_type="text/plain; version=0.0.4")
