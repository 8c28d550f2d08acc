"""The one list of the kinds of job. Routes, exports, plots and the client all follow from it."""

from linkspace_worker.schema.job import JobRequest, JobResult
from linkspace_worker.schema.kinds.asking import (
    FitRequest,
    FitResult,
    HistoryRequest,
    HistoryResult,
    NetworkRequest,
    NetworkResult,
    NullModelRequest,
    NullModelResult,
)
from linkspace_worker.schema.kinds.growing import (
    SimulationRequest,
    SimulationResult,
    SweepRequest,
    SweepResult,
)
from linkspace_worker.schema.kinds.solving import (
    CriticalPointRequest,
    CriticalPointResult,
    LinkSpaceRequest,
    LinkSpaceResult,
)

KINDS: dict[type[JobRequest], type[JobResult]] = {
    SimulationRequest: SimulationResult,
    LinkSpaceRequest: LinkSpaceResult,
    CriticalPointRequest: CriticalPointResult,
    NetworkRequest: NetworkResult,
    FitRequest: FitResult,
    SweepRequest: SweepResult,
    NullModelRequest: NullModelResult,
    HistoryRequest: HistoryResult,
}
REQUESTS = {request.job_kind: request for request in KINDS}
