"""The tail exponent against a, with the estimates of where it crosses 3."""

from typing import TYPE_CHECKING

import numpy as np

from linkspace.show.figure import Axis, Figure, Guide, Panel, Series
from linkspace.show.overview import Fact, Overview, number
from linkspace.show.report import Table
from linkspace.show.tables import records

if TYPE_CHECKING:
    from linkspace.schema.theory import CriticalEstimate, CriticalPoint

_COLOURS = {"paper_closure": 0, "lineage_closure": 1, "kernel_match": 3, "monte_carlo": 2}


def _shown(estimate: "CriticalEstimate") -> str:
    if estimate.method == "monte_carlo" or estimate.numerical_error is None:
        return number(estimate.a_c, estimate.uncertainty)
    return f"{estimate.a_c:.5f}, about {estimate.uncertainty:.3f} from the process's own"


def outline(result: "CriticalPoint") -> Overview:
    facts = [
        Fact(
            name=each.method,
            value=_shown(each) + " (best)" * (each.method == result.best),
            detail=each.description,
            compared=True,
        )
        for each in result.estimates
    ]
    cited = Fact(name="published", value=f"{result.published.a_c} (a citation)")
    return Overview(facts=[*facts, cited])


def estimates(result: "CriticalPoint") -> Table:
    return records(each.model_dump(exclude={"description"}) for each in result.estimates)


def figure(result: "CriticalPoint") -> Figure:
    curve = result.exponent_curve
    series = [
        Series(name=f"{name} closure", style="line", colour=n, x=curve.a, y=getattr(curve, name))
        for n, name in enumerate(("paper", "lineage"))
    ]
    if curve.process is not None:
        sampled = {"x": curve.a, "y": curve.process, "error": curve.process_uncertainty}
        series.append(Series(name="the process itself", style="points", colour=2, **sampled))
    for each in result.estimates:
        # The other methods' errors are their distances from this one, which the plot shows.
        error = f" ± {each.uncertainty:.4f}" * (each.method == "monte_carlo")
        name, colour = (
            f"{each.method.replace('_', ' ')}: {each.a_c:.4f}{error}",
            _COLOURS[each.method],
        )
        place = {"x": np.array([each.a_c]), "y": np.array([3.0])}
        series.append(Series(name=name, style="rings", colour=colour, **place))
    published = result.published.a_c
    panel = Panel(
        x=Axis(label="a", low=0.1, high=0.42),
        y=Axis(label="tail exponent \N{GREEK SMALL LETTER GAMMA}", low=2.1, high=4.2),
        series=series,
        guides=[
            Guide(axis="y", at=3, label="preferential attachment"),
            Guide(axis="x", at=published, label=f"published: {published}"),
        ],
    )
    return Figure(caption="The tail exponent against a.", panels=[panel])
