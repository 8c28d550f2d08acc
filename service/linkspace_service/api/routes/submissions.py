"""Routes that submit a job described in JSON."""

import asyncio
from collections.abc import Callable, Coroutine
from itertools import chain
from typing import Any

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from pydantic import ValidationError
from starlette.concurrency import iterate_in_threadpool
from starlette.datastructures import MutableHeaders

from linkspace import InputError, MeasuredNetwork
from linkspace.schema.complaints import Complaint, explain
from linkspace_service.api.admission import Submit, Submitter, key_reused, submission_route
from linkspace_service.api.backend import Backend
from linkspace_service.api.problems import ProblemError, invalid
from linkspace_worker.files.store import File
from linkspace_worker.schema.job import JobRequest
from linkspace_worker.schema.kinds import KINDS
from linkspace_worker.schema.kinds.asking import NetworkRequest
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


def _add_route(kind: type[JobRequest]) -> None:
    async def submit(request: JobRequest, jobs: Submit) -> Response:
        if kind.network_field and getattr(request, kind.network_field) is not None:
            return await _submit_on_network(request, kind.network_field, jobs)
        return await jobs.submit(request)

    submit.__annotations__["request"] = kind
    options = submission_route(kind, *((404, 409) if kind.network_field else ()))
    router.post(f"/v1/{kind.route}", name=kind.operation, description=kind.__doc__, **options)(
        submit
    )


async def _submit_on_network(request: JobRequest, field: str, jobs: Submitter) -> Response:
    if first := await jobs.first_job():
        if first.kind != request.job_kind:
            raise key_reused()
        # The network may be gone by now, but the first job knows what was filled in from it.
        repeat = request.model_copy(update=request.filled_like(orjson.loads(first.request)))
        return await jobs.submit(repeat, Input("", is_repeat=True))
    try:
        request, needed = await _completed(request, getattr(request, field), jobs.backend)
    except InputError as error:
        code = "invalid_request" if error.code == InputError.code else error.code
        raise invalid([Complaint(pointer=f"/{field}", detail=str(error))], code) from None
    except ValidationError as error:
        raise invalid(explain(error.errors())) from None
    # The job has its own copy, so deleting the network does it no harm.
    pieces = chain.from_iterable(map((await jobs.backend.files()).read, needed))
    size = sum(file.size for file in needed)
    async with jobs.staged_input(iterate_in_threadpool(pieces), size) as data:
        return await jobs.submit(request, data)


async def _completed(
    request: JobRequest, network_id: str, backend: Backend
) -> tuple[JobRequest, list[File]]:
    """The request with what follows from its network, and the files that it needs of that."""
    record = await backend.succeeded_job(network_id)
    network = await asyncio.to_thread((await backend.stored(record)).opened)
    if not isinstance(network, MeasuredNetwork):
        raise InputError(f"This should be the id of a network job; got {network_id}.")
    files = [await backend.store.file(network_id, part) for part in request.needs]
    if not files[0]:
        detail = "That upload is from a release that did not keep its links. Upload the file again."
        raise ProblemError(409, "network_not_kept", detail)
    return request.model_copy(update=request.filled_in(network)), list(filter(None, files))


for _kind in KINDS:
    if _kind is not NetworkRequest:
        _add_route(_kind)
