"""A worker's peak memory, as networks and ensembles grow."""

from benchmarks.timing import peak_memory, table
from benchmarks.warm import serving


def main() -> None:
    rows = []
    with serving(1, worker_memory="16GB") as (api, process):
        [worker] = set(process.children("worker")) - set(process.children("quick"))
        idle = worker.memory_info().rss
        for a, nodes, replicas in [
            (0.25, 10**5, 100),
            (0.25, 10**5, 10_000),
            (0.25, 10**8, 1),
            (0.25, 10**8, 3),
            (0, 10**8, 1),
            (0.25, 10**9, 1),
        ]:
            peak_memory(worker)
            request = {"model": {"kind": "local", "a": a}, "nodes": nodes, "replicas": replicas}
            job = api.ended(api.submit(request), 1800)
            result = api.result(job["id"])
            assert result["summary"]["links"] == nodes - 1
            peak = peak_memory(worker)
            per_node = peak / nodes if nodes >= 10**8 else ""
            rows.append(
                [a, nodes, replicas, result["provenance"]["seconds"], (peak - idle) / 1e6, per_node]
            )
    header = ["a", "nodes", "replicas", "seconds", "MB above idle", "bytes per node, whole process"]
    table(f"Peak memory of a worker ({idle / 1e6:.0f} MB when idle)", header, rows)
