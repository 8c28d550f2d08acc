"""Take a file out of gzip, bzip2, xz, zip and tar, within limits."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from linkspace.errors import InputError
from linkspace.readers.reading import Reading, quoted

_SIGNATURES = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ\0"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
    "tar": re.compile(rb"(?s).{257}ustar(\0| +\0)"),
}
_STREAMS: dict[str, Callable[[Any], Any]] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_DAMAGE = (
    *(EOFError, OSError, OverflowError, RuntimeError, ValueError),
    *(lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error),
)
_CLUTTER = re.compile(r"(?i)(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|meta\.)")
_SURELY_A_NETWORK = re.compile(r"(?i)\.(gml|graphml|gexf|net|mtx|edges|edgelist)$|(^|/)out\.")
_PIECE = 4 << 20
_KEPT_UNSEEN = 64 << 20


def archive_kind(data: bytes) -> str | None:
    return next((name for name, sign in _SIGNATURES.items() if sign.match(data)), None)


def unpack(data: bytes, reading: Reading) -> bytes:
    """The innermost file. A workbook, though it is a zip, comes back whole."""
    while kind := archive_kind(data):
        try:
            if kind == "zip" and _is_workbook(data, reading):
                break
            if len(reading.containers) == reading.limits.max_nesting:
                raise InputError(f"Archives nest past the limit of {reading.limits.max_nesting}.")
            data = _open(kind, data, reading)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"The {kind} file is damaged, locked or ends early: {error}") from None
        reading.containers.append(kind)
    return data


def _is_workbook(data: bytes, reading: Reading) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        # zipfile never gives more of a member than its declared size.
        _check_size(sum(member.file_size for member in archive.infolist()), reading)
    return True


def _open(kind: str, data: bytes, reading: Reading) -> bytes:
    if kind == "zip":
        with zipfile.ZipFile(io.BytesIO(data)) as zipped:
            name = _choose([n for n in zipped.namelist() if not n.endswith("/")], reading)
            _check_size(zipped.getinfo(name).file_size, reading)
            return _read(lambda: zipped.open(name), reading)
    if kind == "tar":
        with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            members = {member.name: member for member in tar if member.isfile()}
            member = members[_choose(list(members), reading)]
            return _read(lambda: tar.extractfile(member), reading)
    return _read(lambda: _STREAMS[kind](io.BytesIO(data)), reading)


def _choose(names: list[str], reading: Reading) -> str:
    if reading.options.member in names:
        return str(reading.options.member)
    candidates = [name for name in names if not _CLUTTER.search(name)] or names
    if len(candidates) > 1:
        sure = [name for name in candidates if _SURELY_A_NETWORK.search(name)]
        candidates = sure if len(sure) == 1 and not reading.options.member else candidates
    if len(candidates) != 1:
        listed = ", ".join(map(quoted, candidates[:10])) or "nothing"
        raise InputError(f"The archive holds {listed}. Name the network with the option `member`.")
    if len(names) > 1:
        reading.note("archive_member", f"Of the archive's files, {quoted(candidates[0])} was read.")
    return candidates[0]


def _read(opener: Callable[[], Any], reading: Reading) -> bytes:
    """A large file is measured before it is kept, so that refusing one takes no memory."""
    for keep in (_KEPT_UNSEEN, reading.limits.max_unpacked_bytes):
        kept, size = io.BytesIO(), 0
        with opener() as stream:
            while piece := stream.read(_PIECE):
                size += len(piece)
                _check_size(size, reading)
                if size <= keep:
                    kept.write(piece)
                reading.progress(0)
        if size <= keep:
            break
    return kept.getvalue()


def _check_size(size: int, reading: Reading) -> None:
    if size > (limit := reading.limits.max_unpacked_bytes):
        raise InputError(f"The file unpacks to more than the limit of {limit:,} bytes.")
