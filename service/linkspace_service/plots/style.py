"""The look that all figures share."""

import math
import textwrap
from typing import Any

from matplotlib.figure import Figure

STYLE: Any = {
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "linkspace",
}

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#555555", "#cc79a7", "#e69f00", "#56b4e9")


def colour(index: int) -> str:
    return _COLOURS[index % len(_COLOURS)]


def short(name: str, width: int) -> str:
    return textwrap.fill(name, width, max_lines=2, placeholder="…") or " "


def legend(owner: Any, entries: list[tuple[Any, str]], **options: Any) -> None:
    """A legend whose names are shown as they are, never read as mathematics."""
    box = owner.legend([handle for handle, _ in entries], ["?"] * len(entries), **options)
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        text.set(text=short(name, 48), parse_math=False)


def panels(figure: Figure, names: list[str], columns: int, size: float) -> list[Any]:
    """One titled, square panel for each name."""
    columns = min(columns, len(names))
    rows = math.ceil(len(names) / columns)
    figure.set_size_inches(size * columns + 0.8, (size + 0.2) * rows)
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(names))]
    for panel, name in zip(axes, names, strict=True):
        panel.set_title(short(name, 40), parse_math=False)
        panel.set_box_aspect(1)
    return axes
