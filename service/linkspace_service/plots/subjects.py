"""What can be drawn, and from what. The API imports this; it must not load matplotlib."""

from typing import Literal, NamedTuple

PlotName = Literal[
    "degree_distribution",
    "link_space",
    "binned_link_space",
    "neighbours",
    "network",
    "critical_point",
]
ImageFormat = Literal["svg", "png"]

_MEASURED = ("simulation", "link-space", "network")
KINDS_SHOWN: dict[PlotName, tuple[str, ...]] = {
    "degree_distribution": (*_MEASURED, "fit"),
    "link_space": _MEASURED,
    "binned_link_space": ("simulation", "network"),
    "neighbours": _MEASURED,
    "network": ("simulation", "network"),
    "critical_point": ("critical-point",),
}


class Subject(NamedTuple):
    """One job in a figure. `data` is its JSON result, or its links for the network plot."""

    name: str
    kind: str
    data: bytes


class Order(NamedTuple):
    """A figure to draw."""

    plot: PlotName
    format: ImageFormat
    subjects: list[Subject]
    inset: list[Subject]
    surface: bool
