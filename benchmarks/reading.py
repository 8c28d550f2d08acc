"""Reading and measuring real networks, beside the peers and at ten times the size."""

import multiprocessing
from pathlib import Path

import igraph
import networkit
import numpy as np
import psutil

import linkspace
from benchmarks.timing import peak_memory, race, seconds, table
from tests.support.processes import scratch_folder
from tests.support.writers import WRITERS


def _links(nodes: int, per_node: int) -> list[list[int]]:
    """A scale-free network in shuffled order, so that no reader gains from locality."""
    links = np.array(igraph.Graph.Barabasi(nodes, per_node).get_edgelist())
    random = np.random.default_rng(1)
    shuffled: list[list[int]] = random.permutation(random.permutation(nodes)[links]).tolist()
    return shuffled


def _with_networkit(path: Path) -> object:
    graph = networkit.graphio.EdgeListReader(" ", 0).read(str(path))
    graph.removeSelfLoops()
    degrees = networkit.centrality.DegreeCentrality(graph).run().scores()
    return graph, networkit.correlation.Assortativity(graph, degrees).run().getCoefficient()


def _with_igraph(path: Path) -> object:
    graph = igraph.Graph.Read_Edgelist(str(path), directed=False).simplify()
    return graph, graph.assortativity_degree(), graph.knn()


def _cost(path: Path) -> tuple[float, float]:
    """Seconds and megabytes, in a fresh process that has loaded its kernels."""
    linkspace.analyse(WRITERS["xlsx"](3, [(0, 1), (1, 2)]))
    process = psutil.Process()
    idle = process.memory_info().rss
    peak_memory(process)
    return seconds(lambda: linkspace.analyse(path)), (peak_memory(process) - idle) / 1e6


def main() -> None:
    networkit.setNumberOfThreads(1)
    with scratch_folder() as folder:
        path = folder / "network"
        path.write_text("".join(f"{u} {v}\n" for u, v in _links(10**6, 5)))
        linkspace.analyse(b"1 2")
        times = race(
            {
                "linkspace": lambda: linkspace.analyse(path),
                "NetworKit": lambda: _with_networkit(path),
                "igraph": lambda: _with_igraph(path),
            },
            rounds=3,
        )
        rows = [(name, time, time / times["linkspace"]) for name, time in times.items()]
        table("Read and measure 5 million links, on one core", ["", "seconds", "ratio"], rows)

        scaling = []
        graphs = {nodes: _links(nodes, 5) for nodes in (500, 1580, 2000, 10_000, 20_000, 100_000)}
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            for name, write in WRITERS.items():
                costs: list[float] = []
                for nodes in {"adjacency": (500, 1580), "xlsx": (2000, 20_000)}.get(
                    name, (10**4, 10**5)
                ):
                    path.write_bytes(write(nodes, graphs[nodes]))
                    costs += path.stat().st_size / 1e6, *pool.apply(_cost, [path])
                scaling.append([name, *costs])
    header = ["", "file, MB", "s", "memory, MB", "ten times: file, MB", "s", "memory, MB"]
    table("Each format at two sizes", header, scaling)
