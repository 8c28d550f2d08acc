"""What all readers share: their options and limits, their findings, and their output."""

import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from linkspace.errors import InputError
from linkspace.progress import Progress, silent
from linkspace.schema.fields import Floats, Ints
from linkspace.schema.networks import InputColumns, ReadLimits, ReadOptions
from linkspace.schema.results import Note

EMPTY = -(1 << 63)
"""The key of a field that is empty, or past the end of its row."""
DEEPEST = 100
"""How far the blocks of GML and XML may nest."""


Names = Callable[[Ints], list[str]]
"""Gives the names that some nodes have in the file."""


def counted_from(first: int) -> Names:
    return lambda nodes: list(map(str, (nodes + first).tolist()))


def listed(names: Sequence[object]) -> Names:
    def spell(name: object) -> str:
        return name.decode(errors="replace") if isinstance(name, bytes) else str(name)

    return lambda nodes: [spell(names[node]) for node in nodes.tolist()]


def by_name(links: Ints, names: list[str]) -> NDArray[Any]:
    """Links with each node's name in place of its number: whole numbers if all names are."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) for name in names):
        return np.array(list(map(int, names)))[links]
    return np.array(names, object)[links]


class Links(NamedTuple):
    """Links as listed, loops and repeats included: a row of two node numbers for each."""

    nodes: int
    ends: Ints
    names: Names = counted_from(0)
    times: Floats | None = None
    first_mode: int | None = None
    """In a two-mode network, the nodes below this number are of one kind."""


def two_mode(ends: Ints, height: int, width: int, first: int = 0) -> Links:
    """Links from the rows of a matrix to its columns, which are numbered from `first` alike."""

    def names(nodes: Ints) -> list[str]:
        return counted_from(first)(np.where(nodes < height, nodes, nodes - height))

    return Links(height + width, ends + np.array([0, height]), names, None, height)


@dataclass
class Reading:
    options: ReadOptions = field(default_factory=ReadOptions)
    limits: ReadLimits = field(default_factory=ReadLimits)
    progress: Progress = silent
    format: str = ""
    encoding: str | None = None
    columns: InputColumns | None = None
    member_used: bool = False
    """Whether the option `member` has chosen a file of an archive."""
    containers: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.limits = ReadLimits.model_validate(self.limits)

    def note(self, code: str, message: str) -> None:
        self.notes.append(Note(code=code, message=message))

    def warn(self, code: str, message: str) -> None:
        """Say that the network may not be the one that the file's author meant."""
        self.notes.append(Note(code=code, message=message, level="warning"))

    @property
    def doubts(self) -> list[Note]:
        return [note for note in self.notes if note.level == "warning"]

    def check_count(self, count: int, what: str) -> None:
        if count > self.limits.max_links:
            raise InputError(f"There are more {what} than the limit of {self.limits.max_links:,}.")


def note_not_square(height: int, width: int, reading: Reading) -> None:
    if height != width:
        message = "The matrix is not square, so rows and columns are different nodes."
        reading.note("bipartite", message)


def once_if_symmetric(ends: Ints) -> Ints:
    """A symmetric matrix has to give each link twice, which is no repeat."""
    there, back = (np.sort(ends[:, n].astype(np.int64) << 32 | ends[:, 1 - n]) for n in (0, 1))
    return ends[ends[:, 0] <= ends[:, 1]] if np.array_equal(there, back) else ends


def quoted(text: str | bytes) -> str:
    """A short piece of a user's file, fit for a message."""
    short = text[:61] if isinstance(text, str) else text[:200].decode(errors="replace")
    return repr(short if len(short) <= 60 else short[:57] + "...")


def not_read(what: str) -> InputError:
    return InputError(
        f"The file looks like {what}, which is not read. Save it as an edge list or GraphML."
    )


def damaged(data: bytes, position: int, problem: str) -> InputError:
    """An error that names and shows the line at a position."""
    start = data.rfind(b"\n", 0, position) + 1
    line = data.count(b"\n", 0, start) + 1
    shown = quoted(data[start : start + 200].partition(b"\n")[0])
    return InputError(f"Cannot read line {line}, {shown}: {problem}")


class NamedNodes:
    """Collects the nodes and links of a format that declares its nodes by name."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._numbers: dict[object, int] = {}
        self._declared: set[int] = set()
        self._ends = array("q")

    def declare(self, name: object) -> None:
        self._declared.add(self._numbers.setdefault(name, len(self._numbers)))

    def link(self, source: object, target: object) -> None:
        numbers = self._numbers
        self._ends.append(numbers.setdefault(source, len(numbers)))
        self._ends.append(numbers.setdefault(target, len(numbers)))

    def report(self, fraction: float) -> None:
        self._reading.check_count(len(self._ends) // 2, "links")
        self._reading.progress(fraction)

    def links(self, declared: bool = True) -> Links:
        """`declared` says that the format expects every node to be."""
        if declared and (undeclared := len(self._numbers) - len(self._declared)):
            message = f"{undeclared:,} nodes have links but were never declared. They are kept."
            self._reading.warn("undeclared_nodes", message)
        ends = np.array(self._ends, np.int64).reshape(-1, 2)
        return Links(len(self._numbers), ends, listed(list(self._numbers)))


def link_codes(ends: Ints) -> Ints:
    one, other = ends.T
    codes: Ints = np.minimum(one, other).astype(np.int64, copy=False)
    codes <<= 32
    codes |= np.maximum(one, other)
    return codes


def simplify(ends: Ints) -> tuple[Ints, int]:
    """Each link once, and the number of self-loops."""
    codes = link_codes(ends)
    codes.sort()
    # Both halves of a code are nodes, so their order in memory does not matter.
    pairs = codes.view(np.int32).reshape(-1, 2)
    proper = pairs[:, 0] != pairs[:, 1]
    loops = len(proper) - int(np.count_nonzero(proper))
    proper[1:] &= codes[1:] != codes[:-1]
    return codes[proper].view(np.int32).reshape(-1, 2), loops
