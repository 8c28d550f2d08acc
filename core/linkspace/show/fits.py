"""A network beside the local model that was fitted to it."""

from typing import TYPE_CHECKING

from linkspace.show.curves import distributions, sampled
from linkspace.show.figure import Figure
from linkspace.show.overview import Fact, Grid, Overview, estimate_fact
from linkspace.show.report import Table
from linkspace.show.tables import columns, records, stacked

if TYPE_CHECKING:
    from linkspace.schema.fits import Fit


def outline(result: "Fit") -> Overview:
    facts = [
        Fact(name="verdict", value=f"{result.verdict} (p = {result.p_value:.3f})", compared=True),
        estimate_fact("a", result.a),
        Fact(name="95% interval", value="{:.3f} to {:.3f}".format(*result.interval)),
        Fact(name="links per node", value=str(result.links_per_node)),
    ]
    gaps = [
        [gap.where, f"{gap.network:,.0f}", f"{gap.model:,.0f}", f"{gap.deviations:.1f}"]
        for gap in result.differences[:5]
    ]
    header = ["largest differences", "network", "model", "deviations"]
    return Overview(facts=facts, grids=[Grid(header=header, rows=gaps)])


def differences(result: "Fit") -> Table:
    return records(map(dict, result.differences))


def both_distributions(result: "Fit") -> Table:
    return stacked("of", ((name, columns(each)) for name, each in result.degree_distribution))


def figure(result: "Fit") -> Figure:
    both = result.degree_distribution
    series = [
        sampled(both.network, name="the network"),
        sampled(both.model, name="the fitted model", colour=1),
    ]
    return distributions(series).model_copy(update={"caption": "The network and the fitted model."})
