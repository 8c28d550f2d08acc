"""Measure a real network."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linkspace.inference.fitting.bins import cells
from linkspace.measure.clustering import clustered
from linkspace.measure.link_counts import LinkCounts, count_edges
from linkspace.measure.summarise import summarise
from linkspace.measure.tail import RESAMPLES, fit_and_test, if_plausible
from linkspace.measure.tally import Tally
from linkspace.progress import Progress, part
from linkspace.readers.network import Network
from linkspace.readers.reading import Reading
from linkspace.schema.fields import Ints
from linkspace.schema.networks import (
    DateOrder,
    Delimiter,
    Format,
    MeasuredNetwork,
    NetworkSummary,
    ReadLimits,
    ReadOptions,
)
from linkspace.schema.results import AttachmentKernel, Note, PowerLawFit
from linkspace.show.layout import MOST_NODES_DRAWN
from linkspace.threads import working

_NEARLY_A_TREE = 0.25


class Analysis(NamedTuple):
    result: MeasuredNetwork
    counts: LinkCounts
    edges: Ints
    network: Network

    @property
    def kept(self) -> dict[str, Ints]:
        """What its result's tables and figures need beside the result."""
        drawn = {"network": self.edges} if self.counts.nodes <= MOST_NODES_DRAWN else {}
        return {"link_cells": cells(self.counts), **drawn}


def analyse(
    network: Any,
    *,
    format: Format | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    date_order: DateOrder | None = None,
    two_mode: bool | None = None,
    header: bool | None = None,
    delimiter: Delimiter | None = None,
    member: str | None = None,
    matrix_size: int = 100,
    clustering: bool = False,
    limits: ReadLimits | None = None,
    workers: int | None = None,
    progress: Progress | bool = False,
) -> MeasuredNetwork:
    """Measure a network: a file (its path, its bytes, or open), a networkx or igraph graph, a data
    frame, an array, a sparse matrix, a mapping of neighbours, or any iterable of links.

    Direction and weights are ignored; self-loops and repeated links are dropped and counted.
    The options are those of an upload, and an ordinary file needs none. It takes one thread.

    >>> import linkspace
    >>> linkspace.analyse([("ash", "elm"), ("elm", "oak"), ("oak", "elm")]).summary.links
    2
    """
    options, title = ReadOptions.among(locals()), title_of(network)
    with working(title, workers, progress) as work:
        analysis = read_and_measure(
            network, Reading(options, limits or ReadLimits(), work.progress)
        )
    return analysis.result.titled(title, analysis.kept)


def title_of(network: Any) -> str:
    return Path(network).name if isinstance(network, str | os.PathLike) else "network"


def read_and_measure(network: Any, reading: Reading) -> Analysis:
    progress = reading.progress
    reading.progress = part(progress, 0, 0.8)
    read = Network(network, reading)
    counts = count_edges(read.nodes, read.edges)
    tally = Tally(reading.options.matrix_size)
    tally.add(counts, 0)
    if reading.options.clustering:
        degrees = np.bincount(read.edges.ravel(), minlength=read.nodes)
        tally.add_clustering(clustered(degrees, read.edges, part(progress, 0.8, 0.8)), read.nodes)
    degree, nodes = tally.nodes_by_degree()
    linked = degree > 0
    tail = fit_and_test(degree[linked], nodes[linked], 0, RESAMPLES, part(progress, 0.8, 1))
    measured = summarise(tally, if_plausible(tail), tail)
    above = (counts.nodes - np.cumsum(nodes)) / counts.nodes
    summary = NetworkSummary(**dict(measured.summary), isolated_nodes=int(nodes[~linked].sum()))
    notes = [*reading.notes, *measured.notes, *_tail_notes(tail)]
    notes.append(_snapshot_note(len(read.edges) / nodes[linked].sum()))
    result = MeasuredNetwork(
        **dict(measured, summary=summary, notes=notes),
        kernel=AttachmentKernel(degree=degree[linked], theta=above[linked]),
        input=read.input,
    )
    return Analysis(result, counts, read.edges, read)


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
