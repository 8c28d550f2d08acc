"""Read and measure an uploaded network."""

from collections.abc import Iterator

import numpy as np

from linkspace.inference.analyse import analyse, read_and_measure
from linkspace.progress import Progress, part
from linkspace.readers.reading import Links, Reading
from linkspace.schema.networks import MeasuredNetwork, ReadLimits
from linkspace_worker.runners.runner import Runner
from linkspace_worker.schema.attachments import EDGES, LINK_CELLS, LINKS, NAMES, TIMES
from linkspace_worker.schema.kinds.asking import NetworkRequest


class NetworkRunner(Runner[NetworkRequest]):
    request_type = NetworkRequest

    def finish(self, shards: Iterator[bytes], progress: Progress) -> MeasuredNetwork:
        limits = ReadLimits(**self.settings.model_dump(include=set(ReadLimits.model_fields)))
        reading = Reading(self.request, limits, part(progress, 0, 0.8))
        analysis = read_and_measure(self.read_input(), reading)
        kept = analysis.kept
        self.attachments[LINK_CELLS] = kept["link_cells"].astype("<i8").tobytes()
        if "network" in kept:
            self.attachments[EDGES] = kept["network"].astype("<i4").tobytes()
        self._keep(analysis.network.links)
        return analysis.result

    def _keep(self, links: Links) -> None:
        self.attachments[LINKS] = links.ends.astype("<i4").tobytes()
        # A few bytes can declare millions of nodes without links, and so many are not named.
        named = np.flatnonzero(np.bincount(links.ends.ravel()))
        if links.nodes <= 2 * len(named) + 100_000:
            named = np.arange(links.nodes)
        names, gaps = links.names(named), np.diff(named, prepend=0).tolist()
        lines = (
            "\n" * gap + name.replace("\n", " ") for gap, name in zip(gaps, names, strict=True)
        )
        self.attachments[NAMES] = "".join(lines).encode(errors="replace") + b"\n"
        if links.times is not None:
            self.attachments[TIMES] = links.times.astype("<f8").tobytes()

    @classmethod
    def warm_up(cls) -> None:
        analyse("".join(f"{node} {node // 2} 1\n" for node in range(1, 20)).encode())
        analyse(b"0 1 0\n1 0 1\n0 1 0\n")
