"""The way that closes triangles: a uniform neighbour of a uniform node that the chooser knows.

Through a known node u, the share |N(u) and barred| / k_u of the draws is barred. A count of common
neighbours on each link gives the sum of those shares in the chooser's degree.
"""

from typing import NamedTuple

import numpy as np

from linkspace.compiled.intrinsics import at, i64
from linkspace.compiled.jit import inline, kernel, stage
from linkspace.inference.histories.busy import Busy, busy_choosers, busy_places, looks_of
from linkspace.inference.histories.pairs import first_slot, pair_code, slots_for
from linkspace.inference.histories.steps import Steps, Turns, in_chunks
from linkspace.progress import Progress
from linkspace.schema.fields import Floats, Ints

_LOOKUP_COST = 6
"""Finding a link by its ends, in neighbours looked at."""


class _Network(NamedTuple):
    degree: Ints
    known_in: Ints
    """For each node, the last turn in which the chooser knew it."""
    common: Ints
    """For each link, its ends' common neighbours. Empty if no chooser has a link yet."""
    table: Ints
    """Each link's number, found by its ends. A free slot has -1."""
    busy: Busy
    barred: Floats
    """For each busy chooser, the sum of those shares."""


@inline
def _slot(steps: Steps, table: Ints, one: int, other: int) -> int:
    """Where the link between two nodes is in the table, or else the free slot for it."""
    slot = first_slot(table, pair_code(one, other))
    while table[at(slot)] >= 0:
        a, b = steps.chooser[at(table[at(slot)])], steps.target[at(table[at(slot)])]
        if ((a == one) & (b == other)) | ((a == other) & (b == one)):
            break
        slot = (slot + 1) & (len(table) - 1)
    return slot


def score_triads(
    steps: Steps, turns: Turns, targets: Floats, allowed: Floats, progress: Progress
) -> None:
    """Fill in each choice's chance of its target, and of any allowed node."""
    nodes, links = len(steps.first) - 1, len(steps.kind)
    busy = busy_choosers(steps, turns, 2 * np.diff(steps.first))
    network = _Network(
        degree=np.zeros(nodes, np.int32),
        known_in=np.full(nodes, -1, np.int32),
        common=np.zeros(links if turns.degree.any() else 0, np.int32),
        table=np.full(slots_for(links), -1, np.int32),
        busy=busy,
        barred=np.zeros(busy.choosers),
    )
    for added, start, stop in in_chunks(turns, looks_of(turns, busy), progress):
        _score(steps, turns, network, added, start, stop, targets, allowed)


@kernel
def _score(
    steps: Steps,
    turns: Turns,
    network: _Network,
    added: int,
    start: int,
    stop: int,
    targets: Floats,
    allowed: Floats,
) -> None:
    for turn in range(start, stop):
        for link in range(added, turns.links[turn]):
            _add(steps, network, link)
        added = turns.links[turn]
        chooser, known, barred = turns.chooser[turn], i64(turns.degree[turn]), 0.0
        if network.busy.row[chooser] >= 0:
            barred = network.barred[network.busy.row[chooser]]
        else:
            for place in range(steps.first[chooser], steps.first[chooser] + known):
                node = at(steps.neighbour[at(place)])
                network.known_in[node] = turn
                barred += (1 + network.common[at(steps.link[at(place)])]) / network.degree[node]
        for choice in range(turns.begin[turn], turns.begin[turn + 1]):
            target, column = turns.target[choice], turns.column[choice]
            to_target, beside = _known_neighbours(steps, turns, network, turn, choice)
            targets[column] = to_target / max(known, 1)
            allowed[column] = max(known - barred, to_target) / max(known, 1)
            network.known_in[target] = turn
            known, barred = known + 1, barred + to_target + beside / network.degree[target]


@stage
def _add(steps: Steps, network: _Network, link: int) -> None:
    degree, table = network.degree, network.table
    small, large = steps.chooser[link], steps.target[link]
    if degree[small] > degree[large]:
        small, large = large, small
    _report(network, small, link, -1)
    _report(network, large, link, -1)
    if len(network.common):
        for place in range(steps.first[small], steps.first[small] + degree[small]):
            corner = steps.neighbour[at(place)]
            third = table[at(_slot(steps, table, large, corner))]
            if third >= 0:
                network.common[at(third)] += 1
                network.common[at(steps.link[at(place)])] += 1
                network.common[at(link)] += 1
                for row in (network.busy.row[small], network.busy.row[large]):
                    if row >= 0:
                        network.barred[row] += 1 / degree[at(corner)]
    table[at(_slot(steps, table, small, large))] = link
    degree[small] += 1
    degree[large] += 1
    _report(network, small, link + 1, 1)
    _report(network, large, link + 1, 1)


@inline
def _report(network: _Network, node: int, links: int, sign: int) -> None:
    """Add a node's barred share to the sums of its busy neighbours, or take it off."""
    busy = network.busy
    first, last = busy_places(busy, node, links)
    for place in range(first, last):
        share = (1 + network.common[at(busy.link[at(place)])]) / network.degree[at(node)]
        network.barred[at(busy.neighbours_row[at(place)])] += sign * share


@stage
def _known_neighbours(
    steps: Steps, turns: Turns, network: _Network, turn: int, choice: int
) -> tuple[float, int]:
    """Over the known nodes beside a choice's target: the sum of 1/k, and their number.

    It goes through the target's neighbours or through the known nodes, whichever is quicker.
    """
    target, old = turns.target[choice], i64(turns.degree[turn])
    known, total, count = old + choice - turns.begin[turn], 0.0, 0
    chooser = turns.chooser[turn]
    # A busy chooser's neighbours are not marked, so each is looked up.
    is_busy = network.busy.row[chooser] >= 0
    if network.degree[target] <= (1 if is_busy else _LOOKUP_COST) * known:
        for place in range(steps.first[target], steps.first[target] + network.degree[target]):
            node = steps.neighbour[at(place)]
            if network.known_in[at(node)] == turn or (
                is_busy and _are_linked(steps, network, chooser, node)
            ):
                total, count = total + 1 / network.degree[at(node)], count + 1
        return total, count
    for n in range(known):
        if n < old:
            node = steps.neighbour[at(steps.first[chooser] + n)]
        else:
            node = turns.target[at(turns.begin[turn] + n - old)]
        if _are_linked(steps, network, target, node):
            total, count = total + 1 / network.degree[at(node)], count + 1
    return total, count


@inline
def _are_linked(steps: Steps, network: _Network, one: int, other: int) -> bool:
    slot = _slot(steps, network.table, one, other)
    return bool(network.table[at(slot)] >= 0)
