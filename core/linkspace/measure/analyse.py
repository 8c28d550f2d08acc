"""Measure a real network."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linkspace.errors import InputError
from linkspace.measure.link_counts import LinkCounts, count_edges
from linkspace.measure.summarise import summarise
from linkspace.measure.tally import Tally
from linkspace.progress import Progress, silent
from linkspace.readers.files import read_file
from linkspace.readers.objects import read_object
from linkspace.readers.reading import Links, Reading
from linkspace.schema.fields import Ints
from linkspace.schema.networks import (
    MeasuredNetwork,
    NetworkInput,
    NetworkSummary,
    ReadLimits,
    ReadOptions,
)
from linkspace.schema.results import AttachmentKernel


class Analysis(NamedTuple):
    result: MeasuredNetwork
    counts: LinkCounts
    edges: Ints


def analyse(
    network: Any, *, limits: ReadLimits | None = None, progress: Progress = silent, **options: Any
) -> MeasuredNetwork:
    """Measure a file (its path or bytes), an array of links, or a networkx or igraph graph.

    Direction and weights are ignored; self-loops and repeated links are dropped and counted.
    `options` are those of an upload, such as `source`, `target` and `matrix_size`.

    >>> import linkspace
    >>> linkspace.analyse([("ash", "elm"), ("elm", "oak"), ("oak", "elm")]).summary.links
    2
    """
    reading = Reading(ReadOptions(**options), limits or ReadLimits(), progress)
    return read_and_measure(network, reading).result


def read_and_measure(network: Any, reading: Reading) -> Analysis:
    if isinstance(network, str | os.PathLike):
        network = Path(network).read_bytes()
    links = (read_file if isinstance(network, bytes) else read_object)(network, reading)
    reading.check_count(len(links.ends), "links")
    edges, loops = _simplify(links)
    repeats = len(links.ends) - loops - len(edges)
    if not len(edges):
        raise InputError("The network has no link between two different nodes to measure.")
    if loops or repeats:
        message = f"{loops:,} self-loops and {repeats:,} repeated links were dropped."
        reading.note("links_dropped", message + " A link's reverse counts as a repeat.")
    reading.progress(1)

    counts = count_edges(links.nodes, edges)
    tally = Tally(reading.options.matrix_size)
    tally.add(counts, 0)
    measured = summarise(tally)
    degree, c = measured.degree_distribution.degree, measured.degree_distribution.fraction
    above = np.append(np.cumsum(c[:0:-1])[::-1], 0)
    reading.note(
        "snapshot_kernel",
        "The kernel is the one that would give this degree distribution if the network had grown "
        "steadily by one link per node. A snapshot cannot show that it did.",
    )
    isolated = round(c[0] * links.nodes) if degree[0] == 0 else 0
    parts: dict[str, Any] = dict(measured) | {
        "summary": NetworkSummary(**dict(measured.summary), isolated_nodes=isolated),
        "notes": reading.notes + measured.notes,
    }
    result = MeasuredNetwork(
        **parts,
        kernel=AttachmentKernel(degree=degree[degree > 0], theta=above[degree > 0]),
        input=NetworkInput(
            format=reading.format,
            encoding=reading.encoding,
            containers=reading.containers,
            self_loops_dropped=loops,
            repeats_dropped=repeats,
        ),
    )
    return Analysis(result, counts, edges)


def _simplify(links: Links) -> tuple[Ints, int]:
    """Each link once, and the number of self-loops."""
    one, other = links.ends.T
    codes = np.minimum(one, other).astype(np.int64, copy=False)
    codes <<= 32
    codes |= np.maximum(one, other)
    codes.sort()
    # Both halves of a code are nodes, so their order in memory does not matter.
    pairs = codes.view(np.int32).reshape(-1, 2)
    proper = pairs[:, 0] != pairs[:, 1]
    loops = len(proper) - int(np.count_nonzero(proper))
    proper[1:] &= codes[1:] != codes[:-1]
    return codes[proper].view(np.int32).reshape(-1, 2), loops
