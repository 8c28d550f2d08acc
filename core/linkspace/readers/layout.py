"""Find an edge list's titles, header and columns from its first rows."""

import re
from statistics import mode
from typing import NamedTuple

from linkspace.errors import InputError
from linkspace.readers.delimiters import filled, is_number
from linkspace.readers.reading import Reading, damaged, quoted
from linkspace.readers.rows import Columns, Row, rows

_ENDS = [
    ("source|src|origin", "target|tgt|dst|dest|destination"),
    ("sender|citing|follower|parent|ego", "receiver|recipient|cited|followee|followed|child|alter"),
    ("from", "to"),
]
_END_WORD = r"(node|vertex)?({})(node|vertex)?(id|name)?"
_NUMBERED = re.compile(r"(?:(node|vertex|id|user|gene|protein|name|author|person)(?:id)?)([12ab])")
_ATTRIBUTE = re.compile(
    r"|unnamed0|(edge|link|row)?(id|index|no)|weight|value|count|type|label"
    r"|time|timestamp|date|year|score|sign|rating|cost|distance|interaction|start|end"
)
_FRACTION = re.compile(r"-?\d*[.,]\d*[1-9]\d*")
_NAME_THE_COLUMNS = "Say which are the link's ends with the options `source` and `target`."


class Layout(NamedTuple):
    """`first` is the row at which to start: the header if `has_header`, or else a link."""

    first: Row
    has_header: bool
    columns: Columns


def find_layout(data: bytes, sample: list[Row], delimiter: int, reading: Reading) -> Layout:
    at = _first_row(data, sample, reading)
    if at:
        shown = ", ".join(quoted(" ".join(row.fields).strip()) for row in sample[:at][:3])
        reading.note("title_skipped", f"{at} rows above the table were skipped: {shown}.")
    first, body = sample[at], [row.fields for row in sample[at + 1 :] if filled(row) > 1]
    has_header = reading.options.header
    if has_header is None:
        has_header = _is_header(first.fields, body, reading)
    # A first row of counts may be narrower than the links.
    width = min(map(len, body or [first.fields]))
    names = first.fields if has_header else _commented_header(data, first, delimiter, width)
    if not has_header:
        body = [first.fields, *body]
    elif width == len(names) + 1 and _has_row_numbers(body):
        names = ["", *names]

    if reading.options.source or reading.options.target:
        source, target = _named_columns(names, body, reading)
        width = 0
    else:
        source, target = _header_columns(names, body) if names else _bare_columns(body)
        width = max(width, len(names))
    if names and max(source, target) < len(names):
        chosen = f"{quoted(names[source])} and {quoted(names[target])}"
        reading.note("columns", f"Links were read from the columns {chosen}.")
    elif width > 2:
        reading.note("columns", f"Links were read from columns {source + 1} and {target + 1}.")
    return Layout(first, has_header, Columns(delimiter, source, target, width))


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _known_ends(names: list[str]) -> tuple[int, int] | None:
    """The columns whose names say that they are a link's ends."""
    plain = [_plain(name) for name in names]
    for words in _ENDS:
        for pattern in ("{}", _END_WORD):
            found = [
                [n for n, p in enumerate(plain) if re.fullmatch(pattern.format(w), p)]
                for w in words
            ]
            if [len(columns) for columns in found] == [1, 1]:
                return found[0][0], found[1][0]
    numbered = [n for n, name in enumerate(plain) if _NUMBERED.fullmatch(name)]
    if len(numbered) == 2:
        return numbered[0], numbered[1]
    # These are usually times, and are the ends only when nothing else can be.
    if {"start", "end"} <= set(plain) and all(map(_ATTRIBUTE.fullmatch, plain)):
        return plain.index("start"), plain.index("end")
    return None


def _names_the_ends(fields: list[str], body: list[list[str]], reading: Reading) -> bool:
    wanted = {_plain(c) for c in (reading.options.source, reading.options.target) if c}
    if wanted and not any(map(str.isdigit, wanted)) and wanted <= set(map(_plain, fields)):
        return True
    if not (ends := _known_ends(fields)):
        return False
    # `node1 node2` is a link if the rows below have `node3`.
    stem = _NUMBERED.fullmatch(_plain(fields[ends[0]]))
    others = (_plain(field) for row in body if row != fields for field in row)
    return not (stem and any(re.fullmatch(rf"{stem[1]}(\d+|\w)", other) for other in others))


def _first_row(data: bytes, sample: list[Row], reading: Reading) -> int:
    """How many rows are titles."""
    fields = [row.fields for row in sample]
    usual = mode([len(row.fields) for row in sample[::-1] if filled(row) > 1] or [0])
    for at, row in enumerate(sample[:20]):
        if all(map(is_number, filter(None, row.fields))) and filled(row) > 1:
            break
        if len(row.fields) <= usual + 1 and _names_the_ends(row.fields, fields[at + 1 :], reading):
            above = [r for r in sample[:at] if filled(r) > 1 and len(r.fields) == len(row.fields)]
            if len(above) <= 1:
                return at
    for at, row in enumerate(sample[:-1]):
        later = {field for other in fields[at + 1 :] for field in other}
        words = filled(row) > 1 and not any(field in later for field in row.fields if field)
        prose = words and not any(map(is_number, row.fields[:2]))
        gaps = [not data[other.end : other.end + 1].strip() for other in sample[at:-1]]
        set_apart = gaps[0] and not any(gaps[1:]) and reading.options.header is None
        above_numbers = all(all(map(is_number, other[:2])) for other in fields[at + 1 :])
        odd_width = len(row.fields) != usual and not _has_row_numbers(fields[at + 1 :])
        if reading.options.header and above_numbers:
            return at
        lone = "".join(row.fields)
        if filled(row) == 1 and (is_number(lone) or lone in later) and not reading.options.header:
            problem = "a link needs two nodes. If this is a title or a count, set header=true."
            raise damaged(data, row.start, problem)
        if filled(row) > 1 and not (prose and (odd_width or (set_apart and at == 0))):
            return at
    return len(sample) - 1


def _is_header(fields: list[str], body: list[list[str]], reading: Reading) -> bool:
    if _names_the_ends(fields, body, reading):
        return True
    if not body:
        return False
    if not fields[0] and len(fields) > 2 and all(row[0] for row in body):
        return True
    # pandas numbers the columns that have no names.
    if fields[:2] == ["0", "1"] and not any(is_number(name) for row in body for name in row[:2]):
        return True
    if any(field in row for row in body if row != fields for field in fields[:2]):
        return False
    attributes = [name for name in fields[2:] if name and _ATTRIBUTE.fullmatch(_plain(name))]
    if any(all(name not in row for row in body) for name in attributes):
        return True
    # Words above a column of numbers.
    return not any(map(is_number, fields)) and any(
        all(is_number(row[column]) for row in body if row != fields)
        for column in range(min(map(len, [fields, *body])))
    )


def _commented_header(data: bytes, first: Row, delimiter: int, width: int) -> list[str]:
    line = data[: first.start].rstrip().rpartition(b"\n")[2].lstrip(b"#% \t")
    names = next((row.fields for row in rows(line, delimiter, strict=False)), [])
    return names if len(names) == width and _known_ends(names) else []


def _has_row_numbers(body: list[list[str]]) -> bool:
    column = [row[0] for row in body]
    counted = any(column == [str(n + first) for n in range(len(body))] for first in (0, 1))
    return counted and all(len(row) > 2 for row in body)


def _named_columns(names: list[str], body: list[list[str]], reading: Reading) -> tuple[int, int]:
    width = max(map(len, [names, *body]))

    def find(option: str) -> int:
        wanted = getattr(reading.options, option)
        if not wanted:
            raise InputError("Give both of the options `source` and `target`, or neither.")
        for spell in (str, _plain):
            found = [n for n, name in enumerate(names) if spell(name) == spell(wanted)]
            if len(found) == 1 and not (wanted.isdigit() and spell is _plain):
                return found[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= width:
            return int(wanted) - 1
        choices = "".join(f"{quoted(name)}, " for name in names[:20])
        raise InputError(
            f"The option `{option}` is {quoted(wanted)}, which is not one column. "
            f"Choose from {choices}1 to {width}."
        )

    source, target = find("source"), find("target")
    if source == target:
        raise InputError("The options `source` and `target` name the same column.")
    return source, target


def _header_columns(names: list[str], body: list[list[str]]) -> tuple[int, int]:
    if ends := _known_ends(names):
        return ends
    others = [n for n, name in enumerate(names) if name and not _ATTRIBUTE.fullmatch(_plain(name))]
    if len(others) == 2 and not _id_is_an_end(names, others, body):
        return others[0], others[1]
    if len([name for name in names if name]) <= 2 and all(names[:2]):
        return _bare_columns(body)
    listed = ", ".join(map(quoted, names[:20]))
    raise InputError(f"The columns are {listed}. {_NAME_THE_COLUMNS}")


def _id_is_an_end(names: list[str], others: list[int], body: list[list[str]]) -> bool:
    """Whether a column `id` shares values with the other two, while they share none."""
    ids = [n for n, name in enumerate(names) if _plain(name) == "id"]
    one, two, *rest = ({cell for row in body for cell in row[n : n + 1]} for n in others + ids)
    return not one & two and any(values & (one | two) for values in rest)


def _bare_columns(body: list[list[str]]) -> tuple[int, int]:
    """The first two that hold anything, unless what they hold says otherwise."""
    width = min(map(len, body), default=0)
    at = next((n for n in range(width - 1) if any(row[n] for row in body)), 0)
    if width > at + 2:
        columns = first, second, third = [{row[at + n] for row in body} for n in range(3)]
        numeric = [all(map(is_number, column)) for column in columns]
        fractions = [any(map(_FRACTION.fullmatch, column)) for column in columns]
        third_is_an_end = not numeric[2] and not first & second and third & (first | second)
        if (
            (numeric[0] and not numeric[1] and not numeric[2] and any(third))
            or (fractions[0] != fractions[1] and not fractions[2])
            or third_is_an_end
        ):
            raise InputError(f"The first two columns do not look like nodes. {_NAME_THE_COLUMNS}")
    return at, at + 1
