"""Routes for whatever watches the service."""

from typing import Literal

from fastapi import APIRouter, Request
from pydantic import BaseModel

from linkspace import __version__
from linkspace_service.api.backend import backend_of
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
    """The store answers, and at least one worker is ready for jobs."""
    if workers := await backend_of(request).store.live_workers():
        return Ready(status="ok", workers=workers)
    detail = "No worker is ready. Jobs are accepted, and wait for one."
    raise ProblemError(503, "no_workers", detail, headers={"Retry-After": "1"})
