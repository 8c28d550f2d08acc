"""Measure a real network."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linkspace.errors import InputError
from linkspace.measure.link_counts import LinkCounts, count_edges
from linkspace.measure.summarise import summarise
from linkspace.measure.tail import RESAMPLES, fit_and_test, if_plausible
from linkspace.measure.tally import Tally
from linkspace.progress import Progress, part, silent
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
from linkspace.schema.results import AttachmentKernel, Note, PowerLawFit

_NEARLY_A_TREE = 0.25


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
    progress = reading.progress
    reading.progress = part(progress, 0, 0.8)
    counts, edges, read = read_network(network, reading)
    tally = Tally(reading.options.matrix_size)
    tally.add(counts, 0)
    degree, nodes = tally.nodes_by_degree()
    linked = degree > 0
    tail = fit_and_test(degree[linked], nodes[linked], 0, RESAMPLES, part(progress, 0.8, 1))
    measured = summarise(tally, if_plausible(tail), tail)
    above = (counts.nodes - np.cumsum(nodes)) / counts.nodes
    summary = NetworkSummary(**dict(measured.summary), isolated_nodes=int(nodes[~linked].sum()))
    notes = [*reading.notes, *measured.notes, *_tail_notes(tail)]
    notes.append(_snapshot_note(len(edges) / nodes[linked].sum()))
    result = MeasuredNetwork(
        **dict(measured, summary=summary, notes=notes),
        kernel=AttachmentKernel(degree=degree[linked], theta=above[linked]),
        input=read,
    )
    return Analysis(result, counts, edges)


def read_network(network: Any, reading: Reading) -> tuple[LinkCounts, Ints, NetworkInput]:
    """A network's link space, its links as a simple graph, and what was read."""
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

    read = NetworkInput(
        format=reading.format,
        encoding=reading.encoding,
        containers=reading.containers,
        self_loops_dropped=loops,
        repeats_dropped=repeats,
    )
    return count_edges(links.nodes, edges), edges, read


def _tail_notes(tail: PowerLawFit) -> list[Note]:
    if tail.verdict != "plausible":
        return []
    message = (
        "The exponent describes this network's tail, where a power law was not ruled out. The "
        "rule that grew the network can have another, as finite networks near their limit slowly."
    )
    notes = [Note(code="tail_fit", message=message)]
    better = [r.law.replace("_", " ") for r in tail.rivals or [] if r.ratio < 0 and r.p_value < 0.1]
    if better:
        message = f"The tail is fitted better by other laws: {', '.join(better)}."
        notes.append(Note(code="rival_fits_better", message=message, level="warning"))
    return notes


def _snapshot_note(links_per_node: float) -> Note:
    message = (
        "The kernel is the one that would give this degree distribution if the network had grown "
        "steadily by one link per node."
    )
    if abs(links_per_node - 1) <= _NEARLY_A_TREE:
        return Note(
            code="snapshot_kernel", message=message + " A snapshot cannot show that it did."
        )
    message += f" This one has {links_per_node:.3g} links per node, so that kernel did not grow it."
    return Note(code="snapshot_kernel", message=message, level="warning")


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
