"""Quantities against degree. Samples are points, binned in the tail; solutions are lines."""

from typing import Any

import numpy as np
import orjson
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from linkspace.schema.fields import Floats
from linkspace_service.plots.style import colour, legend
from linkspace_service.plots.subjects import Order, Subject

# Single degrees up to 8, and then each bin a quarter wider than the last.
_EDGES = np.unique(np.r_[1:9, np.ceil(8 * 1.25 ** np.arange(90))])
_MARKERS = "osD^v<>"
_DASHES = ("-", "--", "-.", ":")
_FAINTEST_LINE = 1e-9


def _column(table: dict[str, Any], name: str) -> Floats:
    """The values for degree 1 and up, with NaN for null."""
    values = np.array(table.get(name) or [None] * len(table["degree"]), float)
    return values[np.array(table["degree"]) > 0]


def _binned(degree: Floats, values: Floats, errors: Floats, weights: Floats | None) -> Floats:
    """Rows x, y and error: a density per degree, or with `weights` a weighted mean."""
    place = _EDGES.searchsorted(degree, "right") - 1
    used = np.unique(place)
    if weights is None:
        weights, divisor = np.ones_like(degree), np.diff(_EDGES)[used]
    else:
        divisor = np.bincount(place, weights)[used]
    total = np.bincount(place, weights * values)[used]
    error = np.sqrt(np.bincount(place, (weights * errors) ** 2)[used])
    return np.array(
        [np.sqrt(_EDGES[used] * (_EDGES[used + 1] - 1)), total / divisor, error / divisor]
    )


def _series(
    axes: Any,
    index: int,
    table: dict[str, Any],
    name: str,
    solved: bool,
    weights: Floats | None = None,
) -> Any:
    degree, values = _column(table, "degree"), _column(table, name)
    if solved:
        return axes.plot(degree, values, _DASHES[index % 4], color=colour(index), linewidth=1.4)[0]
    errors = _column(table, "stderr" if name == "fraction" else f"{name}_stderr")
    x, y, error = _binned(degree, values, errors, weights)
    look = {"fmt": _MARKERS[index % 7], "markersize": 4, "elinewidth": 0.8, "color": colour(index)}
    # A bar that reaches zero has no end on a logarithmic axis.
    bars = np.nan_to_num([np.minimum(error, 0.9 * y), error])
    return axes.errorbar(x, y, bars, zorder=3, **look)


def _fitted_tail(
    axes: Any, index: int, table: dict[str, Any], tail: dict[str, Any]
) -> tuple[Any, str]:
    """The fitted power law over the degrees that it was fitted to, named with its verdict."""
    s, q = tail["exponent"]["value"], tail["lower_bound"]
    degree, fraction = _column(table, "degree"), _column(table, "fraction")
    # k^-s / zeta(s, q), in a form that cannot underflow: a sum, and an integral for its rest.
    norm = ((1 + np.arange(1000) / q) ** -s).sum() + q * (1 + 999.5 / q) ** (1 - s) / (s - 1)
    k = np.geomspace(q, degree[-1], 50)
    law = fraction[degree >= q].sum() * (k / q) ** -s / norm
    dashes = "--" if tail["verdict"] == "plausible" else ":"
    [line] = axes.plot(k, law, dashes, color=colour(index), linewidth=1.2)
    verdict = (tail["verdict"] or "untested").replace("_", " ")
    return line, f"fitted tail, slope {s:.2f}: {verdict}"


def _distributions(axes: Any, subjects: list[Subject], first: int = 0) -> list[tuple[Any, str]]:
    entries: list[tuple[Any, str]] = []
    sampled, tails, solved_low = [], [], 1.0
    for subject in subjects:
        result = orjson.loads(subject.data)
        table = result["degree_distribution"]
        tables = {subject.name: table}
        if subject.kind == "fit":
            tables = {"the network": table["network"], "the fitted model": table["model"]}
        for name, table in tables.items():
            solved = subject.kind == "link-space"
            index = first + len(entries)
            handle = _series(axes, index, table, "fraction", solved)
            entries.append((handle, name))
            if (result.get("tail") or {}).get("lower_bound"):
                tails.append(_fitted_tail(axes, index, table, result["tail"]))
            if solved:
                solved_low = min(solved_low, *table["fraction"])
            else:
                sampled.append(handle[0].get_ydata().min())
    axes.set(xscale="log", yscale="log", xlim=(0.85, None))
    axes.set_ylim(min(sampled, default=max(solved_low, _FAINTEST_LINE)) / 3, 1.5)
    return entries + tails


def degree_distribution(figure: Figure, order: Order) -> None:
    axes = figure.add_subplot(xlabel="degree $i$", ylabel="fraction of nodes $c_i$")
    entries = _distributions(axes, order.subjects)
    if order.inset:
        inset = axes.inset_axes((0.66, 0.62, 0.34, 0.38))
        entries += _distributions(inset, order.inset, len(order.subjects))
        inset.tick_params(labelsize=7)
    legend(
        figure,
        entries,
        loc="outside lower center",
        ncols=2 if max(len(name) for _, name in entries) > 20 else 3,
    )


def neighbours(figure: Figure, order: Order) -> None:
    figure.set_size_inches(10, 3.9)
    beta, mean, arrival = figure.subplots(1, 3, sharex=True)
    entries = []
    for index, subject in enumerate(order.subjects):
        result = orjson.loads(subject.data)
        table, solved = result["neighbours"], subject.kind == "link-space"
        ends = np.array(table["preferential"])
        # A solution goes on to degrees that no network of any size has.
        shown = (ends > _FAINTEST_LINE) | (not solved)
        table = {
            name: column and np.array(column)[shown].tolist() for name, column in table.items()
        }
        weights = _column(table, "preferential")
        entries.append((_series(beta, index, table, "beta", solved, weights), subject.name))
        _series(mean, index, table, "mean_degree", solved, weights)
        # P'_i over its preferential value is beta_i times the mean degree.
        scale = result["summary"]["mean_degree"]
        for name in ("beta", "beta_stderr"):
            table[name] = table[name] and (np.array(table[name], float) * scale).tolist()
        _series(arrival, index, table, "beta", solved, weights)
    arrival.axhline(1, color="black", linewidth=0.6)
    beta.set(ylabel=r"$\beta_i$, neighbours' mean of 1/degree", ylim=(0, 1.02))
    mean.set(ylabel="neighbours' mean degree", yscale="log")
    arrival.set(ylabel="walk arrival $P'_i$ / preferential", ylim=(0, None))
    if not any(np.isfinite(line.get_ydata().astype(float)).any() for line in mean.lines):
        mean.text(0.5, 0.5, "infinite, or unresolved", ha="center", transform=mean.transAxes)
        mean.set(ylim=(1, 10))
    mean.yaxis.set(major_formatter=LogFormatter(), minor_formatter=LogFormatter())
    for axes in (beta, mean, arrival):
        axes.set(xscale="log", xlabel="degree $i$")
    legend(figure, entries, loc="outside lower center", ncols=3)
