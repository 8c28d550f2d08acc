"""A kept network, written out for other programs."""

import json
import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

from linkspace.schema.fields import Ints
from linkspace_service.describe import printable

_ROWS_AT_ONCE = 2000
_BARE = re.compile(r"(?!NA$|NULL$|nan$|NaN$)[\w.+-]+")


def rows_of(table: NDArray[Any]) -> Iterator[Any]:
    for start in range(0, len(table), _ROWS_AT_ONCE):
        yield from table[start : start + _ROWS_AT_ONCE].tolist()


class Kept(NamedTuple):
    """A job's attachments. Without names, nodes go by their numbers."""

    links: bytes
    names: bytes | None = None
    times: bytes | None = None

    @property
    def _ends(self) -> Ints:
        return np.frombuffer(self.links, "<i4").reshape(-1, 2)

    def _names(self) -> dict[int, str]:
        linked = np.flatnonzero(np.bincount(self._ends.ravel())).tolist()
        return dict(zip(linked, map(printable, json.loads(self.names or b"[]")), strict=True))

    def _timed(self, form: str) -> Iterator[tuple[list[int], str]]:
        times: Iterator[str] = repeat("")
        if self.times:
            numbers = rows_of(np.frombuffer(self.times, "<f8"))
            times = (form.format(repr(time).removesuffix(".0")) for time in numbers)
        return zip(rows_of(self._ends), times, strict=False)

    def edge_list(self) -> Iterator[str]:
        if not self.names:
            yield from (f"{u} {v}\n" for u, v in rows_of(self._ends))
            return
        names = {
            node: name if _BARE.fullmatch(name) else '"' + name.replace('"', '""') + '"'
            for node, name in self._names().items()
        }
        yield from (f"{names[u]} {names[v]}{time}\n" for (u, v), time in self._timed(" {}"))

    def graphml(self) -> Iterator[str]:
        yield '<?xml version="1.0" encoding="UTF-8"?>\n'
        yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        if self.names:
            yield '<key id="name" for="node" attr.name="name" attr.type="string"/>\n'
        if self.times:
            yield '<key id="time" for="edge" attr.name="time" attr.type="double"/>\n'
        yield '<graph edgedefault="undirected">\n'
        if self.names:
            for node, name in self._names().items():
                yield f'<node id="{node}"><data key="name">{escape(name)}</data></node>\n'
        else:
            yield from (f'<node id="{node}"/>\n' for node in range(self._ends.max() + 1))
        for (u, v), time in self._timed('><data key="time">{}</data></edge'):
            yield f'<edge source="{u}" target="{v}"{time or "/"}>\n'
        yield "</graph>\n</graphml>\n"
