"""Read a network without measuring it."""

from linkspace.readers.network import Network
from linkspace.readers.reading import Reading
from linkspace.schema.networks import ReadLimits, ReadOptions


class Read:
    def __init__(self, source, /, limits=None, **options):
        reading = Reading(ReadOptions(**options), limits or ReadLimits())
        network = Network(source, reading)
        links = network.links
        names = links.names(links.ends.ravel())
        self.rows = list(zip(names[::2], names[1::2], strict=True))
        self.links = set(map(frozenset, self.rows))
        self.size = network.nodes, len(network.edges)
        self.times = None if links.times is None else links.times.tolist()
        self.input = network.input
        self.warnings = {note.code for note in reading.notes if note.level == "warning"}
