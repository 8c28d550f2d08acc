"""The cost of explaining a history, and the mixture kernel beside its peers, on one core."""

import tracemalloc
from functools import partial

import networkx
import numpy as np

import linkspace
from benchmarks.growth import ours, peers
from benchmarks.timing import race, seconds, table
from linkspace import Local, Mixture
from linkspace.schema.fields import Ints


def _as_file(links: Ints, times: Ints) -> bytes:
    rows = np.column_stack([links, times + 10**9]).tolist()
    return "".join(["source,target,time\n", *(f"{u},{v},{t}\n" for u, v, t in rows)]).encode()


def _arrivals(a: float, m: int, links: int) -> bytes:
    grown = linkspace.grow(Local(a=a, links_per_node=m), links // m, seed=1)
    return _as_file(grown, grown[:, 0])


def _later(links: int) -> bytes:
    """Both ends are drawn by a weight that has the exponent 2.5, so hubs choose as well."""
    random, nodes = np.random.default_rng(1), links // 10
    weight = np.arange(1, nodes + 1) ** (-1 / 1.5)
    ends = random.choice(nodes, (round(1.1 * links), 2), p=weight / weight.sum())
    return _as_file(ends, np.arange(len(ends)))


def _cost(data: bytes) -> tuple[float, float, float]:
    explain = partial(linkspace.history, data, workers=1)
    times = race({"history": explain, "measure": partial(linkspace.analyse, data)}, rounds=3)
    tracemalloc.start()
    explain()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return times["history"], times["measure"], peak / 1e6


def main() -> None:
    _cost(_later(1000))
    makers = {f"a = {a}, {m} links": partial(_arrivals, a, m) for a in (0.25, 0) for m in (1, 3)}
    rows = []
    for name, make in (makers | {"later links, with hubs": partial(_later)}).items():
        (small, _, little), (time, read, memory) = (_cost(make(size)) for size in (10**5, 10**6))
        rows.append([name, time, time / read, memory, time / small, memory / little])
    header = ["", "seconds", "over reading and measuring", "MB", "time, over a tenth", "memory"]
    table("A history of 10^6 links, read from a file", header, rows)

    nodes, rows = 10**6, []
    slow = seconds(lambda: networkx.powerlaw_cluster_graph(nodes, 3, 0.5))
    for name, weights in {
        "preferential and triad": {"preferential": 0.5, "triad": 0.5},
        "random, walk and triad": {"random": 0.1, "walk": 0.5, "triad": 0.4},
        "all five": dict.fromkeys(("random", "preferential", "walk", "triad", "recent"), 1.0),
    }.items():
        model = Mixture.model_validate(weights | {"links_per_node": 3})
        ours(model, 1000)
        times = race({"ours": partial(ours, model, nodes), "peer": peers(nodes, 3)["NetworKit"]}, 5)
        rows.append(
            [name, times["ours"] * 1e3, times["peer"] / times["ours"], slow / times["ours"]]
        )
    header = ["mixture", "ns per node", "times NetworKit", "times networkx"]
    table("The mixture at 10^6 nodes and 3 links", header, rows)
