"""From anything that holds a network to a simple graph, and an account of how it was read."""

from functools import cached_property
from typing import Any

import numpy as np

from linkspace.errors import InputError
from linkspace.readers.content import content_of
from linkspace.readers.doubts import doubt_order, doubt_outcome
from linkspace.readers.files import read_file
from linkspace.readers.names import in_two_modes
from linkspace.readers.objects import read_object
from linkspace.readers.reading import Links, Reading, link_codes, simplify
from linkspace.schema.networks import InputColumns, NetworkInput

_SAMPLE = 5


class Network:
    """Direction and weights are ignored; self-loops and repeated links are dropped and counted."""

    def __init__(self, source: Any, reading: Reading) -> None:
        data = content_of(source)
        links = read_object(source, reading) if data is None else read_file(data, reading)
        reading.check_count(len(links.ends), "links")
        self.listed = _with_options(links, reading)
        self.nodes = self.listed.nodes
        self.edges, loops = simplify(self.listed.ends)
        """Each link once, in no useful order or direction."""
        repeats = len(links.ends) - loops - len(self.edges)
        if not len(self.edges):
            raise InputError("The network has no link between two different nodes to measure.")
        if loops or repeats:
            message = f"{loops:,} self-loops and {repeats:,} repeated links were dropped."
            reading.note("links_dropped", message + " A link's reverse counts as a repeat.")
        doubt_outcome(self.listed, self.edges, loops, reading)
        names = self.listed.names(self.listed.ends[:_SAMPLE].ravel())
        shown = [name[:200].encode(errors="replace").decode() for name in names]
        self.input = NetworkInput(
            format=reading.format,
            encoding=reading.encoding,
            containers=reading.containers,
            self_loops_dropped=loops,
            repeats_dropped=repeats,
            columns=reading.columns,
            sample=[list(pair) for pair in zip(shown[::2], shown[1::2], strict=True)],
            two_mode=self.listed.first_mode is not None,
        )
        reading.progress(1)

    @cached_property
    def links(self) -> Links:
        """Each link once, as it stands in its earliest row, and in the file's order."""
        ends, times = self.listed.ends, self.listed.times
        if len(ends) == len(self.edges):
            return self.listed
        by_time = np.arange(len(ends)) if times is None else np.argsort(times, kind="stable")
        rows = np.sort(by_time[np.unique(link_codes(ends[by_time]), return_index=True)[1]])
        rows = rows[ends[rows, 0] != ends[rows, 1]]
        return self.listed._replace(ends=ends[rows], times=None if times is None else times[rows])


def _with_options(links: Links, reading: Reading) -> Links:
    options = reading.options
    if options.two_mode and links.first_mode is None:
        links = in_two_modes(links)
    if options.time == "rows":
        reading.columns = (reading.columns or InputColumns()).model_copy(update={"time": "rows"})
        doubt_order(links, reading)
        return links._replace(times=np.arange(len(links.ends), dtype=float))
    if options.time and links.times is None:
        raise InputError(
            f"The option `time` names a column, and this {reading.format} network has none. Set "
            "time=rows for the order of its links, or send an edge list."
        )
    return links
