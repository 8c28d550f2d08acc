"""Quantities against degree. Samples are points, binned in the tail; solutions are lines."""

from typing import TYPE_CHECKING

import numpy as np

from linkspace.schema.fields import Floats, Ints
from linkspace.show.figure import Axis, Figure, Guide, Panel, Series
from linkspace.show.tables import columns

if TYPE_CHECKING:
    from linkspace.schema.results import DegreeDistribution, Measurement, Sample, Tail

# Single degrees up to 8, and then each bin a quarter wider than the last.
_EDGES = np.unique(np.r_[1:9, np.ceil(8 * 1.25 ** np.arange(90))])
_FAINTEST_LINE = 1e-9
"""A solution goes on to degrees that no network of any size has."""
_MOST_POINTS = 150
DEGREE = Axis(label="degree i", log=True, low=0.85)


def points(
    degree: Ints, values: Floats, errors: Floats, weights: Floats | None = None, **look: object
) -> Series:
    """A density per degree in each bin, or with `weights` a weighted mean. NaN is null."""
    shown = (degree > 0) & np.isfinite(values)
    place = _EDGES.searchsorted(degree[shown], "right") - 1
    used = np.unique(place)
    if weights is None:
        weights, divisor = np.ones(len(place)), np.diff(_EDGES)[used]
    else:
        weights = weights[shown]
        divisor = np.bincount(place, weights)[used]
    error = np.sqrt(np.bincount(place, (weights * errors[shown]) ** 2)[used]) / divisor
    return Series(
        style="points",
        x=np.sqrt(_EDGES[used] * (_EDGES[used + 1] - 1)),
        y=np.bincount(place, weights * values[shown])[used] / divisor,
        error=np.ma.masked_invalid(error) if np.isfinite(error).any() else None,
        **look,
    )


def line(degree: Ints, values: Floats, **look: object) -> Series:
    """Through every small degree, and enough of the rest."""
    places = np.unique(np.geomspace(1, len(degree), _MOST_POINTS).round().astype(int)) - 1
    return Series(style="line", x=degree[places], y=np.ma.masked_invalid(values[places]), **look)


def sampled(distribution: "DegreeDistribution", **look: object) -> Series:
    degree, fraction, stderr = columns(distribution).values()
    return points(degree, fraction, stderr, None, **look)


def distributions(series: list[Series]) -> Figure:
    lowest = [each.y.min() / 3 for each in series if each.style == "points"]
    y = Axis(label="fraction of nodes cᵢ", log=True, low=min(lowest, default=None), high=1.5)
    caption = "Degree distribution. Points are samples, and lines are solutions."
    return Figure(caption=caption, panels=[Panel(x=DEGREE, y=y, series=series)])


def sampled_distribution(result: "Sample") -> Figure:
    series = [sampled(result.degree_distribution)]
    rule = result.summary.exponent
    # Hubs are not even counted for a rule that is known to have no power law.
    has_no_law = rule.method == "hub_growth" and rule.lower_bound is None
    if result.tail and result.tail.exponent.value and not has_no_law:
        series.append(_fitted_tail(result.degree_distribution, result.tail))
    return distributions(series)


def solved_distribution(result: "Measurement") -> Figure:
    c = result.degree_distribution
    shown = c.fraction >= _FAINTEST_LINE
    return distributions([line(c.degree[shown], c.fraction[shown])])


def _fitted_tail(c: "DegreeDistribution", tail: "Tail") -> Series:
    """The fitted power law over the degrees that it was fitted to, named with its verdict."""
    s, q = tail.exponent.value or 0, tail.lower_bound or 1
    # k^-s / zeta(s, q), in a form that cannot underflow: a sum, and an integral for its rest.
    norm = ((1 + np.arange(1000) / q) ** -s).sum() + q * (1 + 999.5 / q) ** (1 - s) / (s - 1)
    k = np.geomspace(q, c.degree[-1], 20)
    return Series(
        name=f"fitted tail, slope {s:.2f}: {(tail.verdict or 'untested').replace('_', ' ')}",
        style="dashed" if tail.verdict == "plausible" else "dotted",
        x=k,
        y=c.fraction[c.degree >= q].sum() * (k / q) ** -s / norm,
    )


def neighbours(result: "Measurement") -> Figure:
    table = columns(result.neighbours)
    degree, ends = table["degree"], table["preferential"]

    def panel(name: str, y: Axis, scale: float = 1, **more: object) -> Panel:
        values, shown = table[name] * scale, ends > _FAINTEST_LINE
        if result.summary.max_degree is None:
            series = line(degree[shown], values[shown])
        else:
            series = points(degree, values, table[f"{name}_stderr"] * scale, ends)
        remark = "" if np.ma.count(series.y) else "infinite, or unresolved"
        return Panel(x=DEGREE, y=y, series=[series], remark=remark, **more)

    # P'_i over its preferential value is beta_i times the mean degree.
    arrival = Axis(label="walk arrival P'ᵢ / preferential", low=0)
    return Figure(
        caption="What surrounds a node of each degree.",
        panels=[
            panel("beta", Axis(label="βᵢ, neighbours' mean of 1/degree", low=0, high=1.02)),
            panel("mean_degree", Axis(label="neighbours' mean degree", log=True)),
            panel("beta", arrival, result.summary.mean_degree, guides=[Guide(axis="y", at=1)]),
        ],
    )


def clustering(result: "Sample") -> Figure:
    assert result.clustering
    degree, values, errors = columns(result.clustering).values()
    c = result.degree_distribution
    series = points(degree, values, errors, c.fraction[c.degree >= 2])
    is_log = bool(len(series.y) and series.y.all())
    y = Axis(label="clustering", log=is_log, low=None if is_log else 0)
    return Figure(caption="Clustering by degree.", panels=[Panel(x=DEGREE, y=y, series=[series])])
