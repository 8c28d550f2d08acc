"""The growth kernel beside its peers and the memory floor, on one core."""

from collections.abc import Callable

import igraph
import networkit
import networkx
import numba
import numpy as np

from benchmarks.timing import race, table
from linkspace import Local
from linkspace.compiled.intrinsics import at, prefetch
from linkspace.compiled.memory import workspace
from linkspace.compiled.streams import Key, below, stream
from linkspace.growth.simulate import grower_for
from linkspace.progress import silent
from linkspace.schema.fields import Ints
from linkspace.schema.models import Model

networkit.setNumberOfThreads(1)


@numba.njit
def _touch_at_random(cells: Ints, key: Key) -> None:
    picks = np.zeros(32, np.int64)
    for node in range(1, len(cells)):
        cells[at(picks[node & 31])] += 1
        picks[node & 31] = below(key, node, node)
        prefetch(cells, picks[node & 31])


def floor(nodes: int) -> None:
    """One prefetched random read and write for each node, in fresh memory like the kernel's."""
    _touch_at_random(workspace(nodes, np.int64), stream(1, 0))


def ours(model: Model, nodes: int, measure: bool = False) -> object:
    grower = grower_for(model, nodes)
    grower.grow(stream(1, 0), silent)
    return grower, measure and grower.count_links(silent)


def peers(nodes: int, m: int = 1) -> dict[str, Callable[[], object]]:
    """The fastest ways in which compiled peers grow a scale-free network."""
    return {
        "NetworKit": lambda: networkit.generators.BarabasiAlbertGenerator(m, nodes).generate(),
        "igraph": lambda: igraph.Graph.Barabasi(nodes, m, implementation="bag"),
    }


def _column(nodes: int, rounds: int) -> dict[str, float]:
    model = Local(a=0.25)
    times = race(
        {
            "linkspace": lambda: ours(model, nodes),
            "linkspace, with the link space": lambda: ours(model, nodes, measure=True),
            "memory floor": lambda: floor(nodes),
            **peers(nodes),
        },
        rounds,
    )
    if nodes <= 10**6:
        times |= race({"networkx": lambda: networkx.barabasi_albert_graph(nodes, 1)}, 1)
    column = {name: time / nodes * 1e9 for name, time in times.items()}
    column["fastest peer / linkspace"] = (
        min(map(times.__getitem__, peers(nodes))) / times["linkspace"]
    )
    column["linkspace / floor"] = times["linkspace"] / times["memory floor"]
    return column


def main() -> None:
    ours(Local(a=0.25), 1000, measure=True)
    floor(1000)
    columns = [_column(10**5, 31), _column(10**6, 9), _column(10**7, 3)]
    table(
        "Growth: nanoseconds per node",
        ["", "10^5 nodes", "10^6", "10^7"],
        [[name, *(column.get(name, "") for column in columns)] for name in columns[0]],
    )
