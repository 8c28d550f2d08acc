"""The request and the result of each kind of job."""

import math
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from linkspace.schema.complaints import refuse
from linkspace.schema.ensemble import Ensemble
from linkspace.schema.fits import GRID, Fit, FitOptions
from linkspace.schema.models import Local
from linkspace.schema.networks import MeasuredNetwork, ReadOptions
from linkspace.schema.results import Simulation
from linkspace.schema.theory import CriticalPoint, CriticalPointSearch, Equations, Solution
from linkspace_worker.schema.job import JobRequest, JobResult, Labelled, Plan

LINK_CELLS = "link_cells"
"""A network job's attachment: rows (i, j, links) of little-endian int64, one to a cell."""

EDGES = "edges"
"""An attachment: a row of two little-endian int32 nodes for each link."""
LINKS, NAMES, TIMES = "links", "names", "times"
"""An upload's links in the file's order, like EDGES; a line of UTF-8 for each node up to the last
linked one, with its name if it is linked; and any times, a little-endian float64 for each link."""
MOST_NODES_DRAWN = 1500
_MOST_LINKS_KEPT = 5_000_000

_PAPERS_MODEL = {"kind": "local", "a": 0.25}


def _example(**body: Any) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [body]})


def _result_bytes(matrix_size: int) -> int:
    return 50_000 + 10 * matrix_size**2


def _result_memory(matrix_size: int) -> int:
    return 200 * matrix_size**2


class SimulationRequest(JobRequest, Ensemble):
    """Grow an ensemble and measure it."""

    model_config = _example(model=_PAPERS_MODEL, nodes=100_000, replicas=100, seed=1)
    job_kind = "simulation"
    size_field = "nodes"

    keep_network: bool = Field(False, description="Keep the first replica, to draw or export.")

    @model_validator(mode="after")
    def _can_be_kept(self) -> Self:
        if self.keep_network and self.links > _MOST_LINKS_KEPT:
            reason = f"A kept network has at most {_MOST_LINKS_KEPT:,} links"
            raise refuse("nodes", self.nodes, reason)
        return self

    def plan(self) -> Plan:
        kept = 8 * self.links * self.keep_network
        sizes = [len(shard) for shard in self.shards()]
        growth = self.nodes * self.model.bytes_per_node
        return Plan(
            work=self.work,
            memory=growth + 5 * kept + _result_memory(self.matrix_size),
            result_bytes=kept + _result_bytes(self.matrix_size),
            shards=sizes,
            shard_bytes=sum(map(self._tally_bytes, sizes)) if len(sizes) > 1 else 0,
        )

    def _tally_bytes(self, replicas: int) -> int:
        """A network has at most 2 sqrt(links) different degrees, and a link for each cell."""
        degrees = min(2 * math.isqrt(self.links) + 3, self.nodes)
        cells = min(self.matrix_size * (self.matrix_size + 1) // 2, replicas * self.links)
        pooled = min(replicas * degrees, 2 * math.isqrt(replicas * self.links) + 3, self.nodes)
        return 24 * cells + 80 * pooled + 16 * min(replicas * degrees, 32 * pooled) + 100_000


class SimulationResult(JobResult, Simulation):
    """The mean of an ensemble, with standard errors across its replicas."""

    kind: Literal["simulation"] = "simulation"


class LinkSpaceRequest(JobRequest, Equations):
    """Solve the master equations."""

    model_config = _example(model=_PAPERS_MODEL, closure="paper", nodes=None, cutoff=1000)
    job_kind = "link-space"
    size_field = "cutoff"

    def plan(self) -> Plan:
        cells = self.top_degree**2
        sweeps, matrices = 30 if isinstance(self.model, Local) else 3, 0
        if self.nodes:
            kinds = 2 if self.closure == "lineage" else 1
            sweeps, matrices = kinds * 25 * round(math.log(self.nodes)), kinds * 5
        return Plan(
            work=sweeps * cells / 15 + 1e6,
            memory=8 * cells * matrices + 500 * self.cutoff + _result_memory(self.matrix_size),
            result_bytes=_result_bytes(self.matrix_size) + 60 * self.top_degree,
        )


class LinkSpaceResult(JobResult, Solution):
    """A solution of the master equations."""

    kind: Literal["link-space"] = "link-space"


class CriticalPointRequest(JobRequest, CriticalPointSearch):
    """Estimate a_c."""

    model_config = _example(seed=1)
    job_kind = "critical-point"
    size_field = "tolerance"

    def plan(self) -> Plan:
        run = 3e7 + 5 / self.tolerance**2 / self.runs
        shards = [run if name == "monte_carlo" else 3e7 for name, _ in self.shards()]
        return Plan(
            work=sum(shards),
            memory=100 * self.terms,
            result_bytes=5000,
            shards=shards,
            shard_bytes=2000 * len(shards),
        )


class CriticalPointResult(JobResult, CriticalPoint):
    """Estimates of a_c."""

    kind: Literal["critical-point"] = "critical-point"


class UploadOptions(Labelled, ReadOptions):
    """The query parameters of an upload."""


class NetworkRequest(JobRequest, UploadOptions):
    """Measure an uploaded network."""

    job_kind = "network"
    size_field = "size"

    size: int = Field(description="Of the upload, in bytes.")
    packed: bool = Field(False, description="Whether the upload is an archive.")
    sha256: str = Field(description="Of the upload, which is dropped when the job ends.")

    def plan(self) -> Plan:
        # What an archive holds is not known yet, so it is never taken for a quick job.
        return Plan(
            work=1e8 + 50 * self.size if self.packed else 2e6 + 10 * self.size,
            memory=6 * self.size + _result_memory(self.matrix_size),
            result_bytes=2 * self.size + _result_bytes(self.matrix_size),
        )


class NetworkResult(JobResult, MeasuredNetwork):
    """One real network in link space, as a simple undirected graph."""

    kind: Literal["network"] = "network"


class FitRequest(JobRequest, FitOptions):
    """Fit the local model to an uploaded network."""

    job_kind = "fit"
    size_field = "network"

    network: str = Field(max_length=100, description="The id of a network job that succeeded.")
    nodes: int | None = Field(None, description="Filled in: that network's nodes with links.")

    def plan(self) -> Plan:
        model, nodes = Local(a=0, links_per_node=self.links_per_node or 1), self.nodes or 0
        networks = len(GRID) * self.replicas + self.trials
        return Plan(
            work=networks * (nodes * model.work_per_node + 5000),
            memory=nodes * model.bytes_per_node + 500 * networks,
            result_bytes=100_000,
            shards=[1] * len(GRID),
            shard_bytes=250 * networks,
        )


class FitResult(JobResult, Fit):
    """The a that best explains a network, and whether the model explains it at all."""

    kind: Literal["fit"] = "fit"


KINDS: dict[type[JobRequest], type[JobResult]] = {
    SimulationRequest: SimulationResult,
    LinkSpaceRequest: LinkSpaceResult,
    CriticalPointRequest: CriticalPointResult,
    NetworkRequest: NetworkResult,
    FitRequest: FitResult,
}
