"""Pajek files. All relations of the first network are read as one."""

import re

import numpy as np

from linkspace.errors import InputError
from linkspace.readers.adjacency import once_if_symmetric, read_cells
from linkspace.readers.reading import Links, Reading, damaged
from linkspace.readers.rows import SPACE, read_numbered, rows
from linkspace.schema.fields import Ints

_SECTION = re.compile(rb"(?m)^[ \t]*\*[ \t]*(\w*)(.*)\n?")
_COUNTS = re.compile(rb"[ \t]+(\d{1,18})\b(?:[ \t]+(\d{1,18})\b)?")
_NO_LINKS = (b"partition", b"vector", b"permutation", b"cluster", b"hierarchy")


def read_pajek(data: bytes, reading: Reading) -> Links:
    sections = list(_SECTION.finditer(data))
    nodes = first_mode = None
    found: list[Ints] = [np.empty((0, 2), np.int64)]
    in_network = True
    for section, following in zip(sections, [*sections[1:], None], strict=False):
        name, start = section[1].lower(), section.end()
        stop = following.start() if following else len(data)
        if name in _NO_LINKS or name == b"network":
            in_network = name == b"network"
        elif not in_network or name == b"description":
            continue
        elif name == b"vertices":
            if nodes is not None:
                raise damaged(data, section.start(), "a second network starts. Send one at a time.")
            if not (counts := _COUNTS.match(section[2])):
                raise damaged(data, section.start(), "it should give the number of vertices.")
            nodes, first_mode = int(counts[1]), min(int(counts[2] or 0), int(counts[1]))
            reading.check_count(nodes, "nodes")
        elif nodes is None:
            raise damaged(data, section.start(), "*Vertices should come first.")
        elif name in (b"edges", b"arcs"):
            found.append(read_numbered(data, start, stop, np.array([nodes]), reading))
        elif name in (b"edgeslist", b"arcslist"):
            found.append(_read_lists(data, start, stop, nodes, reading))
        elif name == b"matrix":
            offset = first_mode or 0
            places = read_cells(data, start, stop, (offset or nodes) * (nodes - offset), reading)
            row, column = np.divmod(places, max(nodes - offset, 1))
            found.append(once_if_symmetric(np.column_stack([row, column + offset])))
        else:
            raise damaged(data, section.start(), "Pajek has no such section of links.")
    if nodes is None:
        raise InputError("A Pajek file needs a *Vertices line, and this has none.")
    return Links(nodes, np.concatenate(found))


def _read_lists(data: bytes, start: int, stop: int, nodes: int, reading: Reading) -> Ints:
    ends: list[int] = []
    for count, row in enumerate(rows(data[:stop], SPACE, start)):
        numbers = [int(f) - 1 if re.fullmatch("[0-9]{1,18}", f) else -1 for f in row.fields]
        if min(numbers) < 0 or max(numbers) >= nodes:
            raise damaged(data, row.start, f"nodes are numbered from 1 to {nodes}.")
        for other in numbers[1:]:
            ends += numbers[0], other
        if count % 1000 == 0:
            reading.check_count(len(ends) // 2, "links")
            reading.progress(row.end / len(data))
    return np.array(ends, np.int64).reshape(-1, 2)
