"""A network beside its rewired copies."""

from typing import TYPE_CHECKING

import numpy as np

from linkspace.show.curves import DEGREE
from linkspace.show.figure import Axis, Figure, Panel, Series
from linkspace.show.maps import by_degrees
from linkspace.show.overview import Grid, Overview, number
from linkspace.show.report import Table
from linkspace.show.tables import binned_cells, records

if TYPE_CHECKING:
    from linkspace.schema.null_models import Curve, NullModel

_QUANTITIES = ("assortativity", "clustering")
_MOST_POINTS = 60


def comparison(result: "NullModel") -> Table:
    return records(
        {"quantity": name} | getattr(result, name).model_dump(exclude={"reason"})
        for name in _QUANTITIES
    )


def profile_cells(result: "NullModel") -> Table:
    return binned_cells(**dict(result.profile))


def outline(result: "NullModel") -> Overview:
    rows = []
    for name in _QUANTITIES:
        each = getattr(result, name)
        tests = ("" if v is None else f"{v:.3g}" for v in (each.z, each.p_value))
        rows.append([name, number(each.network), number(each.mean, each.spread), *tests])
    header = ["", "network", "rewired copies", "z", "p-value"]
    return Overview(answer=result.answer, grids=[Grid(header=header, rows=rows)])


def profile(result: "NullModel") -> Figure:
    ratio = np.ma.asarray(result.profile.ratio)
    seen = ratio.compressed()
    reach = float(np.clip(np.exp(np.abs(np.log(seen[seen > 0])).max(initial=0)), 1.25, 8))
    scale = {"low": 1 / reach, "high": reach, "diverges": True}
    panel = by_degrees(result.profile.edges, ratio, label="links over the copies' mean", **scale)
    caption = "Correlation profile. Red is more links than in the copies, and grey too few to tell."
    return Figure(caption=caption, panels=[panel])


def curves(result: "NullModel") -> Figure:
    def panel(curve: "Curve", label: str) -> Panel:
        # Single degrees, since the spread of a bin's mean does not follow from theirs.
        wanted = np.geomspace(1, curve.degree.max(initial=1), _MOST_POINTS)
        some = np.unique(curve.degree.searchsorted(wanted - 1e-6))[: len(curve.degree)]
        x, (own, mean) = (
            curve.degree[some],
            (np.ma.masked_equal(y[some], 0) for y in (curve.network, curve.mean)),
        )
        series = [
            Series(name="the network", style="points", x=x, y=own),
            Series(
                name="copies, with their spread",
                style="joined",
                colour=3,
                x=x,
                y=mean,
                error=curve.spread[some],
            ),
        ]
        remark = "" if mean.count() else "no links among them"
        return Panel(x=DEGREE, y=Axis(label=label, log=True), series=series, remark=remark)

    panels = [
        panel(result.neighbours, "neighbours' mean degree"),
        panel(result.rich_club, "rich club: density above degree i"),
    ]
    return Figure(caption="The network against rewired copies.", panels=panels)
