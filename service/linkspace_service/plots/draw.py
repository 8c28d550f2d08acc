"""From an order to an image."""

import io
import warnings

import matplotlib
from matplotlib.figure import Figure

from linkspace_service.plots import critical_point, curves, link_space, network
from linkspace_service.plots.style import STYLE
from linkspace_service.plots.subjects import Order

_PLOTS = {
    "degree_distribution": curves.degree_distribution,
    "neighbours": curves.neighbours,
    "link_space": link_space.link_space,
    "binned_link_space": link_space.binned_link_space,
    "network": network.network,
    "critical_point": critical_point.critical_point,
}


def draw(order: Order) -> bytes:
    # matplotlib warns of glyphs that a label has and the font lacks, and of empty log axes.
    with matplotlib.rc_context(STYLE), warnings.catch_warnings(action="ignore"):
        figure = Figure(figsize=(6.4, 4.8), layout="constrained")
        _PLOTS[order.plot](figure, order)
        image = io.BytesIO()
        undated = {"Date": None} if order.format == "svg" else {}
        figure.savefig(image, format=order.format, dpi=200, metadata=undated)
    return image.getvalue()
