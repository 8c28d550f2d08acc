"""Read and measure an uploaded network."""

from collections.abc import Iterator

from linkspace.fitting.bins import cells
from linkspace.measure.analyse import analyse, read_and_measure
from linkspace.progress import Progress, part
from linkspace.readers.reading import Reading
from linkspace.schema.networks import MeasuredNetwork, ReadLimits
from linkspace_worker.runners.runner import Runner
from linkspace_worker.schema.kinds import EDGES, LINK_CELLS, MOST_NODES_DRAWN, NetworkRequest


class NetworkRunner(Runner[NetworkRequest]):
    request_type = NetworkRequest

    def finish(self, shards: Iterator[bytes], progress: Progress) -> MeasuredNetwork:
        limits = ReadLimits(**self.settings.model_dump(include=set(ReadLimits.model_fields)))
        reading = Reading(self.request, limits, part(progress, 0, 0.8))
        analysis = read_and_measure(self.read_input(), reading)
        self.attachments[LINK_CELLS] = cells(analysis.counts).astype("<i8").tobytes()
        if analysis.counts.nodes <= MOST_NODES_DRAWN:
            self.attachments[EDGES] = analysis.edges.astype("<i4").tobytes()
        return analysis.result

    @classmethod
    def warm_up(cls) -> None:
        analyse("".join(f"{node} {node // 2}\n" for node in range(1, 20)).encode())
