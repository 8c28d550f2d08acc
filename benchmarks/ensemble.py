"""A whole job over HTTP, beside a peer's growth alone and beside bare processes."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import linkspace
from benchmarks.growth import peers
from benchmarks.timing import race, table
from benchmarks.warm import serving

NODES, REPLICAS = 10**6, 100
REQUEST = {"model": {"kind": "local", "a": 0.25}, "nodes": NODES, "replicas": REPLICAS}


def _bare(replicas: int, threads: int = 1) -> None:
    linkspace.simulate(linkspace.Local(a=0.25), NODES, replicas, workers=threads)


def main() -> None:
    with (
        serving(1) as (one, _),
        serving(2) as (two, _),
        ProcessPoolExecutor(2, get_context("spawn")) as pool,
    ):
        list(pool.map(_bare, [20, 20]))
        times = race(
            {
                "one": lambda: one.run(REQUEST),
                "paper": lambda: two.run(REQUEST | {"nodes": 10**5}),
                **peers(NODES),
            },
            rounds=5,
        )
        # These two differ by less than the machine drifts, so they get more and closer turns.
        times |= race(
            {
                "two": lambda: two.run(REQUEST),
                "bare": lambda: list(pool.map(_bare, [REPLICAS // 2] * 2)),
            },
            rounds=15,
        )
    _bare(2)
    times |= race({f"{n} threads": partial(_bare, REPLICAS, n) for n in (1, 2)}, rounds=9)
    gain = times["1 threads"] / times["2 threads"]
    peer = REPLICAS * min(times[name] for name in peers(NODES))
    table(
        "An ensemble of 100 networks of 10^6 nodes, measurement included",
        ["", "seconds", ""],
        [
            ["fastest peer, growth alone (100 times one network)", peer, ""],
            ["HTTP, one worker", times["one"], f"{peer / times['one']:.1f}x the peer"],
            ["two bare processes", times["bare"], ""],
            ["HTTP, two workers", times["two"], f"{times['bare'] / times['two']:.0%} of bare"],
            ["the library, one thread", times["1 threads"], ""],
            ["the library, two threads", times["2 threads"], f"{gain:.2f}x one"],
            ["the paper's 100 x 10^5 nodes, HTTP, two workers", times["paper"], ""],
        ],
    )
