"""Bring any text to UTF-8 with Unix line endings."""

import codecs
import re
import unicodedata
from contextlib import suppress

from linkspace.errors import InputError
from linkspace.readers.reading import Reading, damaged

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["']([\w-]{1,30})""")
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or a locked one. Save it as .xlsx or CSV",
    b"%PDF-": "a PDF, not a network",
}


def to_utf8(data: bytes, reading: Reading) -> bytes:
    for sign, what in _NOT_TEXT.items():
        if data.startswith(sign):
            raise InputError(f"The file is {what}.")
    data = _transcode(data, reading)
    if not data.isascii():
        # Marks turn up inside a file when several were joined.
        text = data.decode().replace("\N{ZERO WIDTH NO-BREAK SPACE}", "")
        data = unicodedata.normalize("NFC", text.replace("\N{NO-BREAK SPACE}", " ")).encode()
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a")
    if (position := data.find(b"\0")) >= 0:
        raise damaged(data, position, "it holds binary data, so this is no format that we read.")
    return data


def _transcode(data: bytes, reading: Reading) -> bytes:
    wide = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if not wide and max(even, odd) > min(len(data), 2000) // 16 + 4 * min(even, odd):
        wide = "utf-16-be" if even > odd else "utf-16-le"
    if wide:
        reading.encoding = wide
        try:
            return data.decode(wide).encode()
        except UnicodeError as error:
            raise InputError(f"The file is binary, or is damaged {wide}: {error}.") from None

    reading.encoding = "utf-8"
    with suppress(UnicodeError):
        if data.isascii() or data.decode():
            return data
    data = data.removeprefix(codecs.BOM_UTF8)
    if declared := _DECLARED.match(data):
        with suppress(LookupError, UnicodeError):
            reading.encoding = declared[1].decode().lower()
            return data.decode(reading.encoding).encode()
    reading.note(
        "encoding_guessed",
        "The file is not UTF-8, and was read in a Western code page. Names only need to be told "
        "apart, so another code page gives the same network.",
    )
    reading.encoding = "cp1252"
    with suppress(UnicodeError):
        return data.decode("cp1252").encode()
    reading.encoding = "latin-1"
    return data.decode("latin-1").encode()
