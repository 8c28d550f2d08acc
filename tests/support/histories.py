"""Histories grown by a known rule, and how often the fits find it."""

import random
from collections import Counter
from typing import Any

import igraph

import linkspace
from linkspace import Local, Mixture, Preferential, Random


def _by_igraph(power: float, m: int) -> Any:
    def grow(nodes: int, seed: int) -> Any:
        random.seed(seed)
        options = {"power": power, "zero_appeal": 0, "start_from": igraph.Graph.Full(m + 1)}
        return igraph.Graph.Barabasi(nodes, m, outpref=True, **options)

    return grow


def _by_us(model: Any) -> Any:
    return lambda nodes, seed: linkspace.grow(model, nodes, seed=seed)


def cases(m: int) -> dict[str, tuple[Any, str | None, dict[str, float]]]:
    """By name: how to grow one, the rule that should win, and the true parameters."""

    def ways(**weights: float) -> dict[str, float]:
        names = ["random", "preferential", "walk", "recent"] + ["triad"] * (m > 1)
        return {f"weight {way}": weights.get(way, 0) for way in names}

    blend = {"random": 0.1, "preferential": 0.2, "walk": 0.3, "recent": 0.4}
    blend |= {"triad": 0.3, "recent": 0.1} if m > 1 else {}
    found: dict[str, tuple[Any, str | None, dict[str, float]]] = {
        f"local, a = {a}": (
            _by_us(Local(a, links_per_node=m)),
            "local",
            {"local": a, **ways(random=a, walk=1 - a)},
        )
        for a in (0, 0.02, 0.25, 0.7)
    }
    linear = {"power": 1, **ways(preferential=1)}
    return found | {
        "random": (
            _by_us(Random(links_per_node=m)),
            "random",
            {"local": 1, "power": 0, **ways(random=1)},
        ),
        "preferential": (_by_us(Preferential(links_per_node=m)), "preferential", linear),
        "power 0.5": (_by_us(Preferential(0.5, links_per_node=m)), "power", {"power": 0.5}),
        "power 1.3": (_by_us(Preferential(1.3, links_per_node=m)), "power", {"power": 1.3}),
        "mixture": (_by_us(Mixture(**blend, links_per_node=m)), None, ways(**blend)),
        "igraph, linear": (_by_igraph(1, m), "preferential", linear),
        "igraph, power 0.7": (_by_igraph(0.7, m), "power", {"power": 0.7}),
    }


def trials(name: str, m: int, nodes: int, count: int) -> Counter[str]:
    """How often each interval held the truth, and how often the rule `stood` unbeaten."""
    grow, winner, truth = cases(m)[name]
    held: Counter[str] = Counter()
    for seed in range(count):
        found = linkspace.history(grow(nodes, seed), time="rows", workers=1).arrivals
        assert found
        fitted: dict[str, Any] = {rule.rule: rule.parameter for rule in found.rules}
        fitted |= {f"weight {way.way}": way.weight for way in found.mixture.ways}
        for part, value in truth.items():
            low, high = fitted[part].interval
            held[part] += low <= value <= high
        if winner:
            held["stood"] += not next(r for r in found.rules if r.rule == winner).clearly_beaten
    return held
