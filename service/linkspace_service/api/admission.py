"""Decide whether to take a job, and answer its submission."""

import asyncio
import logging
import secrets
from collections.abc import AsyncIterable, AsyncIterator, Iterator
from contextlib import asynccontextmanager, closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import Annotated, Any

from fastapi import Depends, Header, Request, Response
from pydantic import BaseModel, ByteSize

from linkspace.schema.complaints import Complaint
from linkspace.schema.fields import ADDED
from linkspace_service.api.backend import Backend, backend_of
from linkspace_service.api.documents import (
    ENDED_JOB_TYPES,
    JOB_TYPES,
    job_document,
    json_response,
    location,
    to_json,
)
from linkspace_service.api.downloads import unzipped
from linkspace_service.api.problems import STORAGE_ERRORS, ProblemError, documented, invalid, report
from linkspace_service.api.watcher import Prefer, preferred_wait
from linkspace_service.settings import Settings
from linkspace_worker.files.store import File
from linkspace_worker.schema.job import JobRequest, Plan
from linkspace_worker.store.jobs import Capacity, Input, Record

log = logging.getLogger(__name__)


def submission_route(request: type[JobRequest], *more_problems: int) -> dict[str, Any]:
    """The options of a route that submits this kind of job."""
    ended = {"model": ENDED_JOB_TYPES[request], "description": "It ended within `Prefer: wait`."}
    return {
        "status_code": 202,
        "response_model": JOB_TYPES[request],
        "response_description": "The job is on disk. `Location` says where to poll.",
        "responses": {200: ended, **documented(400, 408, 413, 429, 507, *more_problems)},
    }


def _new_input() -> Input:
    return Input(secrets.token_hex(12))


@dataclass
class Submitter:
    """One submission and its headers."""

    http: Request
    wait: float
    idempotency_key: str | None

    @property
    def backend(self) -> Backend:
        return backend_of(self.http)

    async def submit(self, request: JobRequest, data: Input | None = None) -> Response:
        """Store the job, and answer once it is on disk or, if asked, once it ends."""
        settings = self.backend.settings
        plan = request.plan()
        for field, value, part in request.parts():
            _check_size(part, settings, (field, value), (field, value))
        size = request.size_field, getattr(request, request.size_field)
        replicas = getattr(request, "replicas", 1)
        _check_size(plan, settings, size, ("replicas", replicas) if replicas > 1 else size)
        capacity = await self.backend.capacity(plan.shard_bytes)
        if capacity.disk_full and not self.idempotency_key:
            raise refusal("disk_full", settings, capacity)
        fingerprint = request.job_kind + request.model_dump_json(exclude=_not_sent(request))
        outcome, record, messages = await self.backend.store.submit(
            request, plan, data or _new_input(), capacity, self.idempotency_key, fingerprint
        )
        if record is None or outcome == "conflict":
            raise refusal(outcome, settings, capacity)
        log.info("job=%s %s %s", record.id, record.kind, outcome)
        self.backend.send(messages)
        return await self._answer(record)

    async def first_job(self) -> Record | None:
        """The job that this submission's key made before."""
        key = self.idempotency_key
        return await self.backend.store.made_by(key) if key else None

    @asynccontextmanager
    async def staged_input(
        self, pieces: AsyncIterable[bytes], expected: int
    ) -> AsyncIterator[Input]:
        """Store a job's input, and remove it again unless the job is accepted meanwhile.

        Room for the `expected` bytes is set aside first, so that uploads at once cannot overfill
        the store, nor all fail half way.
        """
        data, files = _new_input(), await self.backend.files()
        data.is_repeat = await self.first_job() is not None
        if data.is_repeat:
            async for _ in pieces:
                pass
            yield data
            return
        name, size = files.name(data.id, 0, "upload", "input"), 0
        try:
            await self._make_room(data, expected, expected)
            with closing(await asyncio.to_thread(files.create, name)) as writer:
                async for piece in pieces:
                    size += len(piece)
                    await self._make_room(data, size, len(piece))
                    await asyncio.to_thread(writer.write, piece)
                await asyncio.to_thread(writer.finish)
            data.file = File(size, name)
            yield data
        finally:
            with _logged():
                await self.backend.store.unstage(data)
                await asyncio.to_thread(self.backend.upkeep.tidy_up, name)

    async def _make_room(self, data: Input, size: int, coming: int) -> None:
        capacity = await self.backend.capacity(coming)
        outcome = "disk_full"
        if not capacity.disk_full:
            outcome = await self.backend.store.stage(data, size, capacity.max_stored)
        if outcome != "staged":
            raise refusal(outcome, self.backend.settings, capacity)

    async def _answer(self, record: Record) -> Response:
        backend, headers = self.backend, {"Location": location(record, self.http)}
        # The job is accepted whatever happens now, so the client must learn its id.
        with _logged():
            record = await backend.watcher.wait(record, self.wait) or record
            if self.wait and record.ended:
                file = await backend.store.file(record.id, "result")
                result = unzipped((await backend.files()).read(file)) if file else [b"null"]
                opening = to_json(job_document(record, self.http))[:-1] + b',"result":'
                body = chain([opening], result, [b"}"])
                return await backend.downloads.reply(body, "application/json", headers, copied=True)
        return json_response(job_document(record, self.http), 202, {**headers, "Retry-After": "1"})


@contextmanager
def _logged() -> Iterator[None]:
    try:
        yield
    except STORAGE_ERRORS as error:
        report(error)


def _not_sent(request: BaseModel) -> dict[str, Any]:
    """A seed that we drew, and unused options that a key from an earlier release cannot know."""
    left_out: dict[str, Any] = {}
    for name, field in type(request).model_fields.items():
        value = getattr(request, name)
        is_drawn = name == "seed" and name not in request.model_fields_set
        if is_drawn or (ADDED in field.metadata and value == field.default):
            left_out[name] = True
        elif isinstance(value, BaseModel):
            left_out[name] = _not_sent(value)
    return left_out


async def submitter(
    request: Request,
    prefer: Prefer = None,
    idempotency_key: Annotated[
        str | None,
        Header(max_length=256, description="Sent again with the same body, gives the first job."),
    ] = None,
) -> Submitter:
    return Submitter(request, preferred_wait(prefer), idempotency_key or None)


Submit = Annotated[Submitter, Depends(submitter)]


def _check_size(
    plan: Plan, settings: Settings, size: tuple[str, object], effort: tuple[str, object]
) -> None:
    """`size` and `effort` are the fields to blame for memory and for work, with their values."""
    field, value = size
    if plan.nodes > settings.max_nodes:
        reason = f"The limit is {settings.max_nodes} nodes (LINKSPACE_MAX_NODES)"
    elif plan.memory > settings.worker_memory:
        reason = (
            f"This needs {ByteSize(plan.memory).human_readable()} of memory, and a worker's "
            f"limit is {settings.worker_memory.human_readable()} (LINKSPACE_WORKER_MEMORY)"
        )
    elif plan.work > settings.max_work:
        field, value = effort
        reason = (
            f"This is the work of growing {plan.work:.3g} links, and the limit is "
            f"{settings.max_work:.3g} (LINKSPACE_MAX_WORK)"
        )
    else:
        return
    detail = f"{reason}; got {f'{len(value)} of them' if isinstance(value, list) else value}."
    raise invalid([Complaint(pointer=f"/{field}", detail=detail)], "job_too_large")


def key_reused() -> ProblemError:
    detail = "This Idempotency-Key came before with a different request. Use a new key."
    return ProblemError(422, "idempotency_key_reused", detail)


def refusal(outcome: str, settings: Settings, capacity: Capacity) -> ProblemError:
    """The problem for an outcome of `JobStore.submit`."""
    if outcome == "conflict":
        return key_reused()
    if outcome == "queue_full":
        detail = f"{settings.max_queue} jobs are waiting, which is the limit (LINKSPACE_MAX_QUEUE)."
        return ProblemError(429, outcome, detail, headers={"Retry-After": "5"})
    if outcome == "store_full":
        limit = ByteSize(capacity.max_stored).human_readable()
        detail = (
            f"With this job's input and shards, the store would pass its limit of {limit} "
            "(LINKSPACE_MAX_STORED_BYTES). Delete some jobs, or ask for a smaller one."
        )
        return ProblemError(507, outcome, detail)
    if outcome == "disk_full":
        limit = settings.min_free_bytes.human_readable()
        detail = f"The store's disk would have under {limit} free (LINKSPACE_MIN_FREE_BYTES)."
        return ProblemError(507, outcome, detail)
    return ProblemError(408, outcome, "The upload took too long and was dropped. Send it again.")
