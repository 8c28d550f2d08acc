"""Every growth rule beside the peers that offer it, on one core."""

from collections.abc import Callable
from functools import partial

import igraph
import networkx
import rustworkx

from benchmarks.growth import ours, peers
from benchmarks.timing import race, table
from linkspace import Kernel, Local, Preferential, Random, Redirection
from linkspace.schema.models import Model

NODES = 10**6
Peers = dict[str, Callable[[], object]]


def _barabasi(m: int, power: float = 1, offset: float = 0) -> Peers:
    options = {"outpref": True, "power": power, "zero_appeal": offset}
    start = igraph.Graph.Full(m + 1)
    return {"igraph": partial(igraph.Graph.Barabasi, NODES, m, start_from=start, **options)}


def _rustworkx(m: int) -> object:
    """Its default start has no link when m is 1, and it then panics."""
    start = rustworkx.generators.complete_graph(m + 1)
    return rustworkx.barabasi_albert_graph(NODES, m, initial_graph=start)


def _rules(m: int) -> list[tuple[str, Model, Peers]]:
    """A starred rule has no peer, so it meets the peers' nearest rule."""
    scale_free = peers(NODES, m) | {"rustworkx": partial(_rustworkx, m)}
    uniform: Peers = {"igraph": partial(igraph.Graph.Growing_Random, NODES, m, citation=True)}
    rules: list[tuple[str, Model, Peers]] = [
        ("local *", Local(a=0.25, links_per_node=m), scale_free),
        ("local, 2 steps *", Local(a=0.25, walk_length=2, links_per_node=m), scale_free),
        ("random", Random(links_per_node=m), uniform),
        ("preferential", Preferential(links_per_node=m), scale_free),
        ("offset 2", Preferential(offset=2, links_per_node=m), _barabasi(m, offset=2)),
        ("exponent 0.5", Preferential(exponent=0.5, links_per_node=m), _barabasi(m, 0.5)),
        ("exponent 1.5", Preferential(exponent=1.5, links_per_node=m), _barabasi(m, 1.5)),
        ("kernel *", Kernel(weights=[1, 3, 2, 5], links_per_node=m), _barabasi(m, 0.5)),
    ]
    if m == 1:
        redirected: Peers = {"networkx": partial(networkx.gnr_graph, NODES, 0.5)}
        rules.append(("redirection", Redirection(probability=0.5), redirected))
    return rules


def main() -> None:
    rows = []
    for m in (1, 3):
        for name, model, offered in _rules(m):
            ours(model, 1000)
            times = race({"ours": partial(ours, model, NODES), **offered}, rounds=3)
            own = times.pop("ours")
            peer = min(times, key=times.__getitem__)
            rows.append([name, m, own * 1e3, peer, times[peer] * 1e3, times[peer] / own])
    header = ["rule", "links", "linkspace", "fastest peer", "its time", "times faster"]
    table("Nanoseconds per node at 10^6 nodes", header, rows)
