"""What every kind of job has in common."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Generic, Literal, TypeVar

from pydantic import BaseModel, Field

from linkspace.schema.fields import Result, Specification

Status = Literal["queued", "running", "succeeded", "failed", "canceled"]
ENDED = frozenset({"succeeded", "failed", "canceled"})

SECONDS_PER_WORK = 3e-8
"""About what one unit of work takes. It chooses the queue, so only its magnitude matters."""


@dataclass(frozen=True)
class Plan:
    """What a job will cost, known before it runs."""

    work: float
    """In units of one link grown and measured by the local rule."""
    memory: int
    """Bytes on one worker, above an idle one."""
    result_bytes: int
    shards: Sequence[float] = (1,)
    """The relative size of each shard."""
    shard_bytes: int = 0
    """A bound on all the shards together, which are stored until the merge."""

    @property
    def seconds(self) -> float:
        return self.work * SECONDS_PER_WORK


class Labelled(Specification):
    label: str | None = Field(None, max_length=1000, description="Free text, to find the job by.")


class JobRequest(Labelled):
    """The body of a submission."""

    job_kind: ClassVar[str]
    size_field: ClassVar[str]
    """The field to blame when the job is too large."""

    @abstractmethod
    def plan(self) -> Plan:
        """The cost of this job. It depends on the request alone."""


class Provenance(Result):
    """What produced a result. With the job's request, it is enough to produce it again."""

    versions: dict[str, str]
    seconds: float = Field(description="Time spent on the job, summed over workers.")


class JobResult(Result):
    """The result of a job."""

    provenance: Provenance


class JobError(BaseModel):
    """Why a job failed."""

    code: str
    message: str


RequestT = TypeVar("RequestT")


class JobOf(BaseModel, Generic[RequestT]):
    """A job, without its result."""

    id: str
    kind: str
    status: Status
    progress: float = Field(ge=0, le=1)
    label: str | None
    request: RequestT = Field(description="With every default filled in, and the seed resolved.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    error: JobError | None
    links: dict[str, str]
