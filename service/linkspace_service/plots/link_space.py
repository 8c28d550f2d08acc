"""The link space on logarithmic axes: a map for each job, or surfaces in one frame."""

from typing import Any

import numpy as np
import orjson
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from linkspace.schema.fields import Floats
from linkspace_service.plots.style import colour, legend, panels
from linkspace_service.plots.subjects import Order

_FAINTEST = 1e-12
_TICKS = np.array([1, 3, 10, 30, 100, 300, 1000])


def link_space(figure: Figure, order: Order) -> None:
    names = [subject.name for subject in order.subjects]
    blocks = [np.array(orjson.loads(subject.data)["link_space"]["l"]) for subject in order.subjects]
    if order.surface:
        _surfaces(figure, names, blocks)
    else:
        edges = [np.arange(1.0, len(block) + 2) for block in blocks]
        _maps(figure, names, edges, blocks, "$l_{ij}$", _FAINTEST)


def binned_link_space(figure: Figure, order: Order) -> None:
    """Each bin shows its mean cell, so that the colours mean what they do in the block."""
    tables = [orjson.loads(subject.data)["binned_link_space"] for subject in order.subjects]
    edges = [np.array(table["edges"], float) for table in tables]
    means = [
        np.array(table["l"]) / np.outer(np.diff(ends), np.diff(ends))
        for table, ends in zip(tables, edges, strict=True)
    ]
    names = [subject.name for subject in order.subjects]
    _maps(figure, names, edges, means, "mean $l_{ij}$ in the bin", 0)


def _maps(
    figure: Figure,
    names: list[str],
    edges: list[Floats],
    blocks: list[Floats],
    label: str,
    faintest: float,
) -> None:
    """Row r of a block holds the degrees from its `edges[r]` up to the next."""
    lowest = min(block[block > 0].min(initial=0.1) for block in blocks)
    scale = LogNorm(max(lowest, faintest), 1)
    axes = panels(figure, names, columns=3 if len(names) > 4 else 2, size=3.6)
    for panel, ends, block in zip(axes, edges, blocks, strict=True):
        borders = np.maximum(ends - 0.5, 0.7)
        cells = np.ma.masked_less_equal(block, faintest)
        mesh = panel.pcolormesh(borders, borders, cells, norm=scale, rasterized=True)
        panel.set(xscale="log", yscale="log", xlabel="degree $j$", ylabel="degree $i$")
        if ends[-1] <= 3 * _TICKS[-1]:
            ticks = _TICKS[: _TICKS.searchsorted(ends[-1])]
            for axis in (panel.xaxis, panel.yaxis):
                axis.set_ticks(ticks, ticks)
                axis.set_ticks([], minor=True)
    figure.colorbar(mesh, ax=axes, label=label, shrink=0.8)


def _surfaces(figure: Figure, names: list[str], blocks: list[Floats]) -> None:
    figure.set_size_inches(6.4, 5.4)
    axes: Any = figure.add_subplot(projection="3d", elev=18, azim=-28)
    entries = []
    for index, (name, block) in enumerate(zip(names, blocks, strict=True)):
        degree = np.unique(np.geomspace(1, len(block), 36).round().astype(int))
        cells = block[np.ix_(degree - 1, degree - 1)]
        height = np.log10(np.where(cells > _FAINTEST, cells, np.nan))
        x, y = np.meshgrid(np.log10(degree), np.log10(degree))
        axes.plot_wireframe(x, y, height, color=colour(index), linewidth=0.6)
        entries.append((Patch(color=colour(index)), name))
    ticks = _TICKS[: _TICKS.searchsorted(max(map(len, blocks)), "right")]
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_ticks(np.log10(ticks), ticks)
    axes.set(xlabel="degree $i$", ylabel="degree $j$", zlabel=r"$\log_{10} l_{ij}$")
    axes.set_box_aspect(None, zoom=0.92)
    legend(figure, entries, loc="outside lower center", ncols=2)
