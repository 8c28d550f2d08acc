"""The library's functions, run by a service."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar, cast

from linkspace.errors import InputError
from linkspace.progress import Progress
from linkspace.schema.fields import FILLED_IN
from linkspace.schema.models import Model
from linkspace.schema.networks import DateOrder, Delimiter, Format, ReadOptions
from linkspace.schema.results import Note
from linkspace.schema.theory import METHODS, Closure, Method
from linkspace_service.client.jobs import Job, Jobs
from linkspace_service.client.uploads import upload_of
from linkspace_worker.schema.job import JobRequest, JobResult
from linkspace_worker.schema.kinds import KINDS
from linkspace_worker.schema.kinds.asking import (
    FitResult,
    HistoryResult,
    NetworkResult,
    NullModelResult,
)
from linkspace_worker.schema.kinds.growing import SimulationResult, SweepResult
from linkspace_worker.schema.kinds.solving import CriticalPointResult, LinkSpaceResult

R = TypeVar("R", bound=JobResult)

_REQUESTS: dict[type[JobResult], type[JobRequest]] = {result: r for r, result in KINDS.items()}


class Client(Jobs):
    """A linkspace service, with the library's arguments, numbers and result classes.

    Each call submits a job and waits for it, and Ctrl-C cancels that job. Where a call takes a
    network, an earlier result of `analyse` or its job spares a second upload.
    """

    def simulate(
        self,
        model: Model,
        nodes: int,
        replicas: int = 1,
        *,
        seed: int | None = None,
        matrix_size: int = 100,
        clustering: bool = False,
        start: Any = None,
        keep_network: bool = False,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> SimulationResult:
        """As `linkspace.simulate`."""
        return self._run(SimulationResult, locals())

    def sweep(
        self,
        model: Model,
        nodes: int | None = None,
        replicas: int = 1,
        *,
        vary: str,
        values: Iterable[float],
        seed: int | None = None,
        clustering: bool = False,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> SweepResult:
        """As `linkspace.sweep`."""
        simulation = {"model": model, "nodes": nodes, "replicas": replicas, "seed": seed}
        simulation["clustering"] = clustering
        return self._run(SweepResult, locals())

    def solve(
        self,
        model: Model,
        *,
        closure: Closure = "paper",
        nodes: int | None = None,
        cutoff: int = 1000,
        matrix_size: int = 100,
        tolerance: float = 1e-10,
        max_iterations: int = 500,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> LinkSpaceResult:
        """As `linkspace.solve`."""
        return self._run(LinkSpaceResult, locals())

    def critical_point(
        self,
        *,
        methods: Sequence[Method] = METHODS,
        tolerance: float = 5e-4,
        terms: int = 100_000,
        seed: int | None = None,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> CriticalPointResult:
        """As `linkspace.critical_point`."""
        return self._run(CriticalPointResult, locals())

    def analyse(
        self,
        network: Any,
        *,
        format: Format | None = None,
        source: str | int | None = None,
        target: str | int | None = None,
        time: str | int | None = None,
        date_order: DateOrder | None = None,
        two_mode: bool | None = None,
        header: bool | None = None,
        delimiter: Delimiter | None = None,
        member: str | None = None,
        matrix_size: int = 100,
        clustering: bool = False,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> NetworkResult:
        """As `linkspace.analyse`. The service keeps the network, for further questions."""
        return self._uploaded(network, locals())

    def fit(
        self,
        network: Any,
        *,
        links_per_node: int | None = None,
        replicas: int = 100,
        seed: int | None = None,
        format: Format | None = None,
        source: str | int | None = None,
        target: str | int | None = None,
        time: str | int | None = None,
        date_order: DateOrder | None = None,
        two_mode: bool | None = None,
        header: bool | None = None,
        delimiter: Delimiter | None = None,
        member: str | None = None,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> FitResult:
        """As `linkspace.fit`."""
        return self._run(FitResult, locals())

    def history(
        self,
        network: Any,
        *,
        format: Format | None = None,
        source: str | int | None = None,
        target: str | int | None = None,
        time: str | int | None = None,
        date_order: DateOrder | None = None,
        two_mode: bool | None = None,
        header: bool | None = None,
        delimiter: Delimiter | None = None,
        member: str | None = None,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> HistoryResult:
        """As `linkspace.history`."""
        return self._run(HistoryResult, locals())

    def null_model(
        self,
        network: Any,
        *,
        replicas: int = 100,
        swaps_per_link: float = 20,
        seed: int | None = None,
        format: Format | None = None,
        source: str | int | None = None,
        target: str | int | None = None,
        time: str | int | None = None,
        date_order: DateOrder | None = None,
        two_mode: bool | None = None,
        header: bool | None = None,
        delimiter: Delimiter | None = None,
        member: str | None = None,
        label: str | None = None,
        progress: Progress | bool = False,
    ) -> NullModelResult:
        """As `linkspace.null_model`."""
        return self._run(NullModelResult, locals())

    def _uploaded(self, network: Any, arguments: dict[str, Any]) -> NetworkResult:
        is_kept = isinstance(network, NetworkResult) and network.job_id
        if is_kept or isinstance(network, Job):
            for name, field in ReadOptions.model_fields.items():
                if arguments.get(name) not in (None, field.default):
                    raise InputError(f"That network is already read. Give {name} with its file.")
        if is_kept:
            return cast(NetworkResult, network)
        if not isinstance(network, Job):
            options = {name: arguments.get(name) for name in (*ReadOptions.model_fields, "label")}
            upload = upload_of(network, {n: v for n, v in options.items() if v is not None})
            job = self.submit("network", upload.options, content=upload.content)
            return self._fetch(NetworkResult, job, arguments, upload.doubts)
        return self._fetch(NetworkResult, network, arguments, [])

    def _run(self, kind: type[R], arguments: dict[str, Any]) -> R:
        request, doubts = _REQUESTS[kind], []
        fields = request.model_fields.items()
        body = {
            name: arguments.get(name) for name, about in fields if FILLED_IN not in about.metadata
        }
        if (field := request.network_field) and body[field] is not None:
            network = self._uploaded(body[field], arguments | {"clustering": None})
            body[field], doubts = network.job_id, network.doubts
        return self._fetch(kind, self.submit(request.job_kind, body), arguments, doubts)

    def _fetch(self, kind: type[R], job: Job, arguments: dict[str, Any], more: list[Note]) -> R:
        result = self.result(job, progress=arguments["progress"])
        if not isinstance(result, kind):
            raise InputError(f"This should be a network job; got a {job.kind} job.")
        notes = getattr(result, "notes", [])
        more = [note for note in more if note not in notes]
        return result.model_copy(update={"notes": notes + more}) if more else result
