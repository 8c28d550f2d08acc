"""Excel workbooks, turned into tab-separated text so that tables are understood in one place."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from linkspace.errors import InputError
from linkspace.readers.reading import Reading, quoted

_MOST_ROWS = 1 << 20


@contextmanager
def _as_input_errors() -> Iterator[None]:
    """openpyxl has no error of its own for a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except MemoryError:
        raise
    except Exception as error:
        raise InputError(f"The workbook is damaged: {quoted(str(error))}.") from None


def _field(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, str):
        # A line of the text must stay a row of the sheet, for messages to name.
        text = value.strip().replace("\n", "\N{SYMBOL FOR NEWLINE}").replace('"', '""')
        return text if text.startswith(("# ", "% ")) else f'"{text}"'
    return "" if value is None else str(value)


def workbook_as_text(data: bytes, reading: Reading) -> bytes:
    # Loaded here because it is slow to import, and most files are not workbooks.
    import openpyxl

    with _as_input_errors():
        workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    with closing(workbook):
        with _as_input_errors():
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()
            sheets = {s.title: s for s in workbook.worksheets if any(map(any, _rows(s)))}
        rows = _rows(sheets[_choose(list(sheets), reading)])
        text = io.BytesIO()
        while True:
            with _as_input_errors():
                row = next(rows, None)
            if row is None:
                return text.getvalue()
            text.write("\t".join(row).encode(errors="replace") + b"\n")
            if text.tell() > reading.limits.max_unpacked_bytes:
                raise InputError("The sheet unpacks to more than the limit.")
            reading.progress(0)


def _rows(sheet: Any) -> Iterator[list[str]]:
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > _MOST_ROWS:
            raise ValueError("more rows than a sheet can have")
        yield [_field(value) for value in row]


def _choose(titles: list[str], reading: Reading) -> str:
    wanted = reading.options.member
    if len(titles) == 1 and (not wanted or reading.containers):
        return titles[0]
    found = [t for t in titles if (t == wanted if wanted else t.lower() in ("edges", "links"))]
    if len(found) != 1:
        listed = ", ".join(map(quoted, titles[:10])) or "no sheet"
        raise InputError(f"The workbook has data in {listed}. Name one with the option `member`.")
    reading.note("sheet", f"The sheet {quoted(found[0])} was read.")
    return found[0]
