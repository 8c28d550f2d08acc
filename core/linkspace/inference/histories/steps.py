"""A history in order: its steps, and who chose whom."""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at
from linkspace.compiled.jit import kernel
from linkspace.schema.fields import Floats, Ints

ARRIVAL, LATER, UNSCORED = range(3)


class Steps(NamedTuple):
    """Links by time. Within a step, those of one chooser stand together and in their own order.

    A node's neighbours start at `neighbour[first[node]]` and are in that order too, so the network
    at any moment is given by the degrees alone.
    """

    chooser: Ints
    target: Ints
    kind: Ints
    stop: Ints
    """For each link, where its step ends."""
    first: Ints
    neighbour: Ints
    link: Ints
    """The link to each of `neighbour`."""


def in_steps(ends: Ints, times: Floats | None) -> tuple[Steps, Floats | None]:
    """The steps of a simple graph's links, and their times. Without times the rows are in order."""
    if times is not None:
        order = np.argsort(times, kind="stable")
        ends, times = ends[order], times[order]
    ends = np.array(ends, np.int32, order="C")
    nodes = int(ends.max()) + 1
    kind, stop, turn = _classify(ends, np.empty(0) if times is None else times, nodes)
    order = np.argsort(turn, kind="stable")
    chooser, target = ends[:, 0][order], ends[:, 1][order]
    first = np.r_[0, np.bincount(ends.ravel(), minlength=nodes).cumsum()]
    return Steps(
        chooser, target, kind[order], stop, first, *_list_neighbours(chooser, target, first)
    ), times


@kernel
def _classify(ends: Ints, times: Floats, nodes: int) -> tuple[Ints, Ints, Ints]:
    """Put choosers first. Give each link's kind, its step's end, and its chooser's first row."""
    links = len(ends)
    kind, stop, turn = (
        np.empty(links, np.int8),
        np.empty(links, np.int32),
        np.empty(links, np.int32),
    )
    present, began = np.zeros(nodes, np.bool_), np.full(nodes, -1, np.int32)
    start = 0
    while start < links:
        end = start + 1
        if len(times):
            while end < links and times[end] == times[start]:
                end += 1
        elif present[ends[start, 0]] != present[ends[start, 1]]:
            new = ends[start, 1] if present[ends[start, 0]] else ends[start, 0]
            while end < links and (
                (ends[end, 0] == new and present[ends[end, 1]])
                or (ends[end, 1] == new and present[ends[end, 0]])
            ):
                end += 1
        for row in range(start, end):
            one, other = ends[row, 0], ends[row, 1]
            if present[one] and not present[other]:
                ends[row, 0], ends[row, 1] = one, other = other, one
            kind[row] = LATER if present[one] else ARRIVAL if present[other] else UNSCORED
            if kind[row] != UNSCORED and began[one] < start:
                began[one] = row
            stop[row], turn[row] = end, row if kind[row] == UNSCORED else began[one]
        for row in range(start, end):
            present[ends[row, 0]] = present[ends[row, 1]] = True
        start = end
    return kind, stop, turn


@kernel
def _list_neighbours(chooser: Ints, target: Ints, first: Ints) -> tuple[Ints, Ints]:
    neighbour, link = np.empty(2 * len(chooser), np.int32), np.empty(2 * len(chooser), np.int32)
    place = first.copy()
    for row in range(len(chooser)):
        for one, other in ((chooser[row], target[row]), (target[row], chooser[row])):
            neighbour[at(place[at(one)])], link[at(place[at(one)])] = other, row
            place[at(one)] += 1
    return neighbour, link
