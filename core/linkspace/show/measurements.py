"""The overview of a simulated, solved or measured network."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from linkspace.show.overview import Fact, Grid, Overview, estimate_fact, number

if TYPE_CHECKING:
    from linkspace.schema.networks import MeasuredNetwork, NetworkInput
    from linkspace.schema.results import Measurement, Tail


def facts(result: "Measurement") -> Iterator[Fact]:
    c, block = result.degree_distribution, result.link_space
    for place, degree in enumerate(c.degree[:3]):
        value = number(c.fraction[place], None if c.stderr is None else c.stderr[place])
        yield Fact(name=f"c_{degree}", value=value, compared=place < 2)
    low = max(int(c.degree[0]), 1)
    for i, j in ((low - 1, low), (low, low)) if low < len(block.degree) else ():
        value = number(block.l[i, j], None if block.stderr is None else block.stderr[i, j])
        yield Fact(name=f"l_{i + 1},{j + 1}", value=value)
    yield estimate_fact("assortativity", result.summary.assortativity)
    yield estimate_fact("tail exponent", result.summary.exponent)


def of_network(result: "MeasuredNetwork") -> Overview:
    sizes = (
        Fact(name=name, value=f"{getattr(result.summary, name):,}", compared=True)
        for name in ("nodes", "links", "max_degree")
    )
    found, grids = [*_as_read(result.input), *sizes, *result.facts()], []
    if (tail := result.tail) and tail.p_value is not None:
        where = f"{tail.tail_size:,} nodes from degree {tail.lower_bound:,}"
        verdict = f"{tail.verdict} (p = {tail.p_value:.3f}; {where})"
        found.append(Fact(name="power law", value=verdict))
        grids.append(_rivals(tail))
    return Overview(facts=found, grids=grids)


def _as_read(read: "NetworkInput") -> Iterator[Fact]:
    yield Fact(name="format", value=read.format + ", two modes" * read.two_mode)
    if read.columns:
        roles = (f"{role}: {name}" for role, name in read.columns if name)
        yield Fact(name="columns", value=", ".join(roles))
    if read.sample:
        links = (f"{one[:20]} - {other[:20]}" for one, other in read.sample)
        yield Fact(name="first links", value=", ".join(links))


def _rivals(tail: "Tail") -> Grid:
    rows = []
    for rival in tail.rivals or []:
        law = rival.law.replace("_", " ")
        better = "undecided" if rival.p_value >= 0.1 else "power law" if rival.ratio > 0 else law
        rows.append([law, f"{rival.ratio:+.2f}", f"{rival.p_value:.3f}", better])
    return Grid(header=["power law against", "ratio", "p-value", "better"], rows=rows)
