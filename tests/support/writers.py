"""Write a graph, given as its number of nodes and its links, in every format."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import openpyxl


def _lines(*parts):
    return "".join(f"{line}\n" for part in parts for line in part).encode()


def _matrix(nodes, links):
    cells = [["0"] * nodes for _ in range(nodes)]
    for u, v in links:
        cells[u][v] = cells[v][u] = "1"
    rows = [",".join([f"v{n}", *row]) for n, row in enumerate(cells)]
    return _lines(["," + ",".join(f"v{n}" for n in range(nodes))], rows)


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def _xml(opening, closing):
    return lambda nodes, links: _lines(
        [opening],
        (f'<node id="n{n}"/>' for n in range(nodes)),
        (f'<edge source="n{u}" target="n{v}"/>' for u, v in links),
        [closing],
    )


def zipped(**members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _tarred(content):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:bz2") as archive:
        for name, data in (("net/README.net", b"about"), ("net/out.net", content)):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


LINKS_ONLY = {
    "snap": lambda n, links: _lines(["# From\tTo"], (f"{u + 500}\t{v + 500}" for u, v in links)),
    "konect": lambda n, links: _lines(["% sym"], (f"{u + 500} {v + 500} 1" for u, v in links)),
    "csv": lambda n, links: _lines(["w,To,From"], (f'1.5,"n, {u}","n, {v}"' for u, v in links)),
    "semicolons": lambda n, links: _lines(["source;target"], (f"é {u};é {v}" for u, v in links)),
    "xlsx": lambda n, links: workbook(Sheet=[("Source", "Target"), *links]),
}
WITH_NODES = {
    "adjacency": _matrix,
    "mtx": lambda n, links: _lines(
        ["%%MatrixMarket matrix coordinate pattern general", f"{n} {n} {len(links)}"],
        (f"{u + 1} {v + 1}" for u, v in links),
    ),
    "pajek": lambda n, links: _lines(
        [f"*Vertices {n}", "*Edges"], (f"{u + 1} {v + 1}" for u, v in links)
    ),
    "gml": lambda n, links: _lines(
        ["graph ["],
        (f"node [ id {v} ]" for v in range(n)),
        (f"edge [ source {u} target {v} ]" for u, v in links),
        ["]"],
    ),
    "graphml": _xml("<graphml><graph>", "</graph></graphml>"),
    "gexf": _xml("<gexf><graph><nodes>", "</nodes></graph></gexf>"),
}
WRITERS = LINKS_ONLY | WITH_NODES
PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, lambda d: zipped(f=d), _tarred]
