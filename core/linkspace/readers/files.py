"""From a file's bytes to its links: unpack, decode, find the format, and read."""

import re

from linkspace.errors import InputError
from linkspace.readers.adjacency import find_matrix, read_adjacency, resembles_a_matrix
from linkspace.readers.archives import unpack
from linkspace.readers.delimiters import find_delimiter, sample_rows
from linkspace.readers.edge_list import read_edge_list
from linkspace.readers.gml import read_gml
from linkspace.readers.matrix_market import read_matrix_market
from linkspace.readers.pajek import read_pajek
from linkspace.readers.reading import Links, Reading
from linkspace.readers.rows import TAB
from linkspace.readers.text import to_utf8
from linkspace.readers.workbook import workbook_as_text
from linkspace.readers.xml_graphs import read_xml

_COMMENTS = rb"(?:\s|[#%][^\n]*+)*+"
_SIGNS = {
    "mtx": rb"\s*+%++ *MatrixMarket",
    "graphml": rb"\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf|html)\b)",
    "pajek": rb"(?:[^\n*]*+\n){0,200}?" + _COMMENTS + rb"\* *(network|vertices)\b",
    "gml": _COMMENTS + rb'(\w++\s++("[^"]*+"|[^\s\[]++)' + _COMMENTS + rb"){0,20}?graph\s*+\[",
}
_OTHER_FORMATS = {
    "JSON": rb'\s*+(\{\s*+"|\[\s*+[\[{])',
    "Graphviz DOT": rb"\s*+(strict\s+)?(di)?graph\b[^\n{]*+\s*+\{",
    "UCINET DL": rb"\s*+dl[\s,]++n\s*+=",
    "GDF": rb"\s*+nodedef>",
    "DIMACS": rb"(c\b[^\n]*+\n)*+p (edge|sp|col) \d",
}
_READERS = {
    "mtx": read_matrix_market,
    "graphml": read_xml,
    "gexf": read_xml,
    "pajek": read_pajek,
    "gml": read_gml,
}


def _first_match(signs: dict[str, bytes], data: bytes) -> str | None:
    head = data[: 1 << 16]
    return next((name for name, sign in signs.items() if re.match(sign, head, re.I)), None)


def read_file(data: bytes, reading: Reading) -> Links:
    """The links in a file of any format that we know. `reading` learns what was found."""
    data = unpack(data, reading)
    if data.startswith(b"PK\x03\x04"):
        links = _read_table(workbook_as_text(data, reading), reading, TAB)
        reading.format = "xlsx"
        return links
    if reading.options.format == "xlsx":
        raise InputError("The option `format` says xlsx, but the file is not a workbook.")
    data = to_utf8(data, reading)
    if len(data) >= 1 << 32:
        raise InputError("The file is over 4 GiB of text, which is more than can be read.")
    reading.format = reading.options.format or _first_match(_SIGNS, data) or ""
    if reading.format in _READERS:
        return _READERS[reading.format](data, reading)
    if not reading.format and (other := _first_match(_OTHER_FORMATS, data)):
        raise InputError(f"The file looks like {other}. Save it as an edge list or GraphML.")
    return _read_table(data, reading, find_delimiter(data, reading))


def _read_table(data: bytes, reading: Reading, delimiter: int) -> Links:
    options = reading.options
    sample = sample_rows(data, delimiter)
    if not sample:
        raise InputError("The file holds no links: it is empty, or only comments.")
    listed = options.format == "edgelist" or options.source
    if not listed and (matrix := find_matrix(data, sample, delimiter)):
        reading.format = "adjacency"
        return read_adjacency(data, matrix, delimiter, reading)
    if options.format == "adjacency" or (not listed and resembles_a_matrix(sample)):
        raise InputError(
            "This is no adjacency matrix: it should be a square of numbers, with the same labels "
            "on its rows and columns, or none. If it is a list of links, set format=edgelist."
        )
    reading.format = "edgelist"
    return read_edge_list(data, sample, delimiter, reading)
