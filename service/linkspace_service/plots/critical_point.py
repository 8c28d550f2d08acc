"""The tail exponent against a, with the estimates of where it crosses 3."""

from typing import Any

import numpy as np
import orjson
from matplotlib.figure import Figure

from linkspace_service.plots.style import colour, legend
from linkspace_service.plots.subjects import Order

_MARKS = {
    "paper_closure": ("s", 0),
    "lineage_closure": ("D", 1),
    "kernel_match": ("^", 2),
    "monte_carlo": ("o", 4),
}


def critical_point(figure: Figure, order: Order) -> None:
    results = [orjson.loads(subject.data) for subject in order.subjects]
    axes = figure.add_subplot(xlabel="$a$", ylabel=r"tail exponent $\gamma$")
    axes.set(xlim=(0.1, 0.42), ylim=(2.1, 4.2))
    axes.axhline(3, color="black", linewidth=0.6)
    axes.text(0.104, 3.02, "preferential attachment", fontsize=9, va="bottom")
    curve, published = results[0]["exponent_curve"], results[0]["published"]["a_c"]
    entries: list[tuple[object, str]] = []
    for index, closure in enumerate(("paper", "lineage")):
        [line] = axes.plot(curve["a"], np.array(curve[closure], float), color=colour(index))
        entries.append((line, f"{closure} closure"))
    for other in (result["exponent_curve"] for result in results):
        if other.get("process"):
            gamma, error = (
                np.array(other[name], float) for name in ("process", "process_uncertainty")
            )
            look: Any = {"color": colour(_MARKS["monte_carlo"][1]), "ms": 5, "zorder": 3}
            points = axes.errorbar(other["a"], gamma, error, fmt=".", **look)
            entries.append((points, "the process itself"))
            break
    entries.append((axes.axvline(published, color="grey", ls=":"), f"published: {published}"))
    for subject, result in zip(order.subjects, results, strict=True):
        for estimate in result["estimates"]:
            method, a_c = estimate["method"], estimate["a_c"]
            # The other methods' errors are their distances from this one, which the plot shows.
            error = estimate["uncertainty"] * (method == "monte_carlo")
            marker, index = _MARKS[method]
            point = axes.errorbar(
                a_c, 3, xerr=error, fmt=marker, color=colour(index), ms=7, mfc="none"
            )
            name = f"{method.replace('_', ' ')}: {a_c:.4f}" + f" ± {error:.4f}" * (error >= 5e-5)
            entries.append((point, f"{name} ({subject.name})" if len(results) > 1 else name))
    legend(axes, entries, loc="upper left")
