"""Grow an ensemble, a range of replicas to a shard."""

import logging
from collections.abc import Iterator

from linkspace.growth.simulate import first_replica, grow_shard, merge_shards
from linkspace.measure.tally import OlderTallyError, Tally
from linkspace.progress import Progress
from linkspace.schema.models import Kernel, Local, Mixture, Random
from linkspace.schema.results import Simulation
from linkspace_worker.runners.runner import Runner
from linkspace_worker.schema.attachments import EDGES
from linkspace_worker.schema.kinds.growing import SimulationRequest

log = logging.getLogger(__name__)


class SimulationRunner(Runner[SimulationRequest]):
    request_type = SimulationRequest

    def shard(self, index: int, progress: Progress) -> bytes:
        return grow_shard(self.request, self.request.shards()[index], progress).to_bytes()

    def finish(self, shards: Iterator[bytes], progress: Progress) -> Simulation:
        request = self.request
        if request.keep_network:
            edges = first_replica(request, progress)
            self.attachments[EDGES] = edges.astype("<i4").tobytes()
        tallies = (self._tally(index, shard, progress) for index, shard in enumerate(shards))
        return merge_shards(request, tallies)

    def _tally(self, index: int, shard: bytes, progress: Progress) -> Tally:
        try:
            return Tally.from_bytes(shard)
        except OlderTallyError as error:
            log.info("Growing shard %d again. %s", index, error)
            return grow_shard(self.request, self.request.shards()[index], progress)

    @classmethod
    def warm_up(cls) -> None:
        for model in (
            Local(a=0.5),
            Local(a=0.5, walk_length=2),
            Random(),
            Kernel(weights=[1]),
            Mixture(walk=1),
        ):
            cls(SimulationRequest(model=model, nodes=100, replicas=2)).run_whole()
