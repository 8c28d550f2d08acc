"""The link space as heat maps. A bin shows its mean cell, so colours mean the same in any bins."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from linkspace.schema.fields import Floats, Ints
from linkspace.show.figure import Axis, Figure, HeatMap, Panel

if TYPE_CHECKING:
    from linkspace.schema.results import Measurement, Sample

_FAINTEST = 1e-12
# Single degrees up to 16, and then each bin an eighth wider than the last.
_EDGES = np.unique(np.r_[1:17, np.ceil(16 * 1.125 ** np.arange(40))]).astype(np.int64)


def by_degrees(edges: Ints, values: Floats, **scale: object) -> Panel:
    """Row r of `values` holds the degrees from `edges[r]` up to the next."""
    borders = np.maximum(edges - 0.5, 0.7)
    bins = [f"{a}" if a + 1 == b else f"{a} to {b - 1}" for a, b in pairwise(edges.tolist())]
    x, y = (Axis(label=f"degree {k}", log=True, low=0.7, high=borders[-1]) for k in "ji")
    return Panel(x=x, y=y, heat_map=HeatMap(borders=borders, bins=bins, values=values, **scale))


def _density(caption: str, edges: Ints, sums: Floats, faintest: float) -> Figure:
    means = sums / np.outer(np.diff(edges), np.diff(edges))
    low = means[means > faintest].min(initial=0.1)
    cells = np.ma.masked_less_equal(means, faintest)
    panel = by_degrees(edges, cells, label="mean lᵢⱼ in the bin", low=low, high=1)
    return Figure(caption=caption, panels=[panel])


def link_space(result: "Measurement") -> Figure:
    block = result.link_space.l
    block = block[: result.summary.max_degree, : result.summary.max_degree]
    starts = _EDGES[: _EDGES.searchsorted(len(block), "right")]
    sums = np.add.reduceat(np.add.reduceat(block, starts - 1, 0), starts - 1, 1)
    return _density("Link space.", np.r_[starts, len(block) + 1], sums, _FAINTEST)


def binned_link_space(result: "Sample") -> Figure:
    binned = result.binned_link_space
    assert binned
    return _density("All of the link space, up to the largest hub.", binned.edges, binned.l, 0)
