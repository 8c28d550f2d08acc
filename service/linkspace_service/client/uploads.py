"""Anything that the library can analyse, as a file for the service."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from linkspace.readers.content import content_of, unreadable
from linkspace.readers.reading import Links, Reading, simplify
from linkspace.schema.networks import ReadOptions
from linkspace.schema.results import Note


class Upload(NamedTuple):
    content: bytes | Callable[[], Iterable[bytes]]
    options: dict[str, Any]
    doubts: list[Note]
    """What reading it here gave cause to say."""


def upload_of(network: Any, options: dict[str, Any]) -> Upload:
    if isinstance(network, str | os.PathLike) and os.path.isfile(network):
        name = Path(network).name.encode(errors="replace").decode()
        return Upload(
            lambda: _pieces(network), options | {"label": options.get("label") or name}, []
        )
    if (content := content_of(network)) is not None:
        return Upload(content, options, [])
    # Here, since it loads the data frame libraries.
    from linkspace.readers.doubts import doubt_outcome
    from linkspace.readers.objects import read_object

    reading = Reading(ReadOptions.among(options))
    links = read_object(network, reading)
    # The service will not know that it was a table.
    if not options.get("two_mode"):
        doubt_outcome(links, *simplify(links.ends), reading)
    rest = {name: value for name, value in options.items() if name not in _USED_HERE}
    if links.times is None or options.get("time") == "rows":
        return Upload(_as_pajek(links), rest | {"format": "pajek"}, reading.notes)
    return Upload(_as_json(links), rest | {"format": "json", "time": "time"}, reading.notes)


_USED_HERE = ("source", "target", "date_order", "header", "delimiter", "member")


def _pieces(path: str | os.PathLike[str]) -> Iterator[bytes]:
    try:
        with open(path, "rb") as file:
            while piece := file.read(1 << 20):
                yield piece
    except OSError as error:
        raise unreadable(path, error) from None


def _as_pajek(links: Links) -> bytes:
    """It keeps the nodes without links, the two modes, and the order of the links."""
    names = (
        " ".join(name.splitlines()).replace('"', '""')
        for name in links.names(np.arange(links.nodes))
    )
    lines = [f"*Vertices {links.nodes} {links.first_mode or ''}"]
    lines += (f'{node} "{name}"' for node, name in enumerate(names, 1))
    lines += ["*Edges", *(f"{one} {other}" for one, other in (links.ends + 1).tolist()), ""]
    return "\n".join(lines).encode(errors="replace")


def _as_json(links: Links) -> bytes:
    """Node-link JSON, which has room for times."""
    assert links.times is not None
    names = links.names(np.arange(links.nodes))
    if len(set(names)) < len(names):
        names = [f"{name} ({node})" for node, name in enumerate(names)]
    rows = zip(links.ends.tolist(), links.times.tolist(), strict=True)
    listed = [{"source": names[u], "target": names[v], "time": time} for (u, v), time in rows]
    return json.dumps({"nodes": [{"id": name} for name in names], "links": listed}).encode()
