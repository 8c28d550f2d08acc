"""The request and the result of each kind of job."""

from typing import Literal

from pydantic import ConfigDict

from linkspace.schema.ensemble import Ensemble
from linkspace.schema.results import Simulation
from linkspace_worker.schema.job import JobRequest, JobResult, Plan


def _result_bytes(matrix_size: int) -> int:
    return 50_000 + 10 * matrix_size**2


def _result_memory(matrix_size: int) -> int:
    return 200 * matrix_size**2


class SimulationRequest(JobRequest, Ensemble):
    """Grow an ensemble and measure it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"model": {"kind": "local", "a": 0.25}, "nodes": 100000, "replicas": 100, "seed": 1}
            ]
        }
    )
    job_kind = "simulation"
    size_field = "nodes"

    def plan(self) -> Plan:
        return Plan(
            work=self.work,
            memory=self.nodes * self.model.bytes_per_node + _result_memory(self.matrix_size),
            result_bytes=_result_bytes(self.matrix_size),
            shards=[len(shard) for shard in self.shards()],
        )


class SimulationResult(JobResult, Simulation):
    """The mean of an ensemble, with standard errors across its replicas."""

    kind: Literal["simulation"] = "simulation"


KINDS: dict[type[JobRequest], type[JobResult]] = {SimulationRequest: SimulationResult}
