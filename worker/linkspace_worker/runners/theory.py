"""Solve the master equations, and search for the critical point."""

import json
from collections.abc import Iterator

from linkspace.progress import Progress, silent
from linkspace.schema.models import Local
from linkspace.schema.theory import CriticalPoint, Solution
from linkspace.theory.critical_point import compute_piece, merge_pieces
from linkspace.theory.hub_subtree import Sampler
from linkspace.theory.solve import solve_equations
from linkspace_worker.runners.runner import Runner
from linkspace_worker.schema.kinds.solving import CriticalPointRequest, LinkSpaceRequest


class LinkSpaceRunner(Runner[LinkSpaceRequest]):
    request_type = LinkSpaceRequest

    def finish(self, shards: Iterator[bytes], progress: Progress) -> Solution:
        return solve_equations(self.request, progress)

    @classmethod
    def warm_up(cls) -> None:
        request = LinkSpaceRequest(model=Local(a=0.5), cutoff=10)
        for change in ({}, {"closure": "lineage"}, {"nodes": 10}):
            cls(request.model_copy(update=change)).run_whole()


class CriticalPointRunner(Runner[CriticalPointRequest]):
    request_type = CriticalPointRequest

    def shard(self, index: int, progress: Progress) -> bytes:
        return json.dumps(compute_piece(self.request, index, progress)).encode()

    def finish(self, shards: Iterator[bytes], progress: Progress) -> CriticalPoint:
        return merge_pieces(self.request, map(json.loads, shards))

    @classmethod
    def warm_up(cls) -> None:
        Sampler(0, 0).estimate(0.5, 10, silent)
