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
    blocks = [np.array(orjson.loads(subject.data)["link_space"]["l"]) for subject in order.subjects]
    (_surfaces if order.surface else _maps)(figure, [s.name for s in order.subjects], blocks)


def _maps(figure: Figure, names: list[str], blocks: list[Floats]) -> None:
    lowest = min(block[block > 0].min(initial=0.1) for block in blocks)
    scale = LogNorm(max(lowest, _FAINTEST), 1)
    axes = panels(figure, names, columns=3 if len(names) > 4 else 2, size=3.6)
    for panel, block in zip(axes, blocks, strict=True):
        edges = np.r_[0.7, np.arange(len(block)) + 1.5]
        cells = np.ma.masked_less(block, _FAINTEST)
        mesh = panel.pcolormesh(edges, edges, cells, norm=scale, rasterized=True)
        panel.set(xscale="log", yscale="log", xlabel="degree $j$", ylabel="degree $i$")
        ticks = _TICKS[: _TICKS.searchsorted(len(block), "right")]
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_ticks(ticks, ticks)
            axis.set_ticks([], minor=True)
    figure.colorbar(mesh, ax=axes, label="$l_{ij}$", shrink=0.8)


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
