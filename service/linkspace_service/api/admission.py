"""Decide whether to take a job, and answer its submission."""

import logging
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Annotated, Any

import orjson
from fastapi import Depends, Header, Request, Response
from pydantic import ByteSize
from redis import RedisError

from linkspace.schema.complaints import Complaint
from linkspace.schema.ensemble import Ensemble
from linkspace_service.api.backend import Backend, backend_of
from linkspace_service.api.documents import (
    ENDED_JOB_TYPES,
    JOB_TYPES,
    job_document,
    json_response,
    location,
)
from linkspace_service.api.problems import ProblemError, documented, invalid
from linkspace_service.api.watcher import Prefer, preferred_wait
from linkspace_service.settings import Settings
from linkspace_worker.schema.job import JobRequest, Plan
from linkspace_worker.store.jobs import Input, Record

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

    backend: Backend
    wait: float
    idempotency_key: str | None

    async def submit(self, request: JobRequest, data: Input | None = None) -> Response:
        """Store the job, and answer once it is on disk or, if asked, once it ends."""
        settings = self.backend.settings
        plan = request.plan()
        _check_size(request, plan, settings)
        room = self.backend.room()
        if room.disk_full and not self.idempotency_key:
            raise refusal("disk_full", settings)
        # A seed that we drew is no part of what the client sent.
        drawn = {"seed"} - request.model_fields_set
        fingerprint = request.job_kind + request.model_dump_json(exclude=drawn)
        outcome, record, messages = await self.backend.store.submit(
            request, plan, data or _new_input(), room, self.idempotency_key, fingerprint
        )
        if record is None or outcome == "conflict":
            raise refusal(outcome, settings)
        log.info("job=%s %s %s", record.id, record.kind, outcome)
        self.backend.wake_workers(record.id, messages)
        return await self._answer(record)

    async def first_job(self) -> Record | None:
        """The job that this submission's key made before."""
        key = self.idempotency_key
        return await self.backend.store.made_by(key) if key else None

    @asynccontextmanager
    async def staged_input(self) -> AsyncIterator[Input]:
        """A place for a job's input, which is emptied unless the job is accepted."""
        data = _new_input()
        data.is_repeat = await self.first_job() is not None
        try:
            yield data
        finally:
            with suppress(RedisError):
                await self.backend.store.discard_input(data)

    async def append(self, data: Input, piece: bytes) -> None:
        """Store one more piece of an input, or refuse as soon as there is no room for it."""
        if data.is_repeat:
            return
        room = self.backend.room()
        if room.disk_full:
            raise refusal("disk_full", self.backend.settings)
        stored = (await self.backend.store.statistics()).counters.get("bytes", 0)
        if stored + data.size + len(piece) >= room.max_stored:
            raise refusal("store_full", self.backend.settings)
        await self.backend.store.append_input(data, piece)

    async def _answer(self, record: Record) -> Response:
        headers = {"Location": location(record)}
        # The job is accepted whatever happens now, so the client must learn its id.
        with suppress(RedisError):
            record = await self.backend.watcher.wait(record, self.wait) or record
            if self.wait and record.ended:
                result = await self.backend.store.result(record.id) or b"null"
                document = {**job_document(record), "result": orjson.Fragment(result)}
                return json_response(document, 200, headers)
        return json_response(job_document(record), 202, {**headers, "Retry-After": "1"})


async def submitter(
    request: Request,
    prefer: Prefer = None,
    idempotency_key: Annotated[
        str | None,
        Header(max_length=256, description="Sent again with the same body, gives the first job."),
    ] = None,
) -> Submitter:
    return Submitter(backend_of(request), preferred_wait(prefer), idempotency_key or None)


Submit = Annotated[Submitter, Depends(submitter)]


def _check_size(request: JobRequest, plan: Plan, settings: Settings) -> None:
    field = request.size_field
    nodes = request.nodes if isinstance(request, Ensemble) else 0
    if nodes > settings.max_nodes:
        field, reason = "nodes", f"The limit is {settings.max_nodes} nodes (LINKSPACE_MAX_NODES)"
    elif plan.memory > settings.worker_memory:
        reason = (
            f"This needs {ByteSize(plan.memory).human_readable()} of memory, and a worker's "
            f"limit is {settings.worker_memory.human_readable()} (LINKSPACE_WORKER_MEMORY)"
        )
    elif plan.work > settings.max_work:
        field = "replicas" if getattr(request, "replicas", 1) > 1 else field
        reason = (
            f"This is the work of growing {plan.work:.3g} links, and the limit is "
            f"{settings.max_work:.3g} (LINKSPACE_MAX_WORK)"
        )
    else:
        return
    detail = f"{reason}; got {getattr(request, field)}."
    raise invalid([Complaint(pointer=f"/{field}", detail=detail)], "job_too_large")


def refusal(outcome: str, settings: Settings) -> ProblemError:
    """The problem for an outcome of `JobStore.submit`."""
    if outcome == "conflict":
        detail = "This Idempotency-Key came before with a different request. Use a new key."
        return ProblemError(422, "idempotency_key_reused", detail)
    if outcome == "queue_full":
        detail = f"{settings.max_queue} jobs are waiting, which is the limit (LINKSPACE_MAX_QUEUE)."
        return ProblemError(429, outcome, detail, headers={"Retry-After": "5"})
    if outcome == "store_full":
        limit = settings.max_stored_bytes.human_readable()
        detail = f"The store's limit is {limit} (LINKSPACE_MAX_STORED_BYTES). Delete some jobs."
        return ProblemError(507, outcome, detail)
    if outcome == "disk_full":
        limit = settings.min_free_bytes.human_readable()
        detail = f"The store's disk has under {limit} free (LINKSPACE_MIN_FREE_BYTES)."
        return ProblemError(507, outcome, detail)
    return ProblemError(408, outcome, "The upload took too long and was dropped. Send it again.")
