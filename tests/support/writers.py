"""Write a graph, given as its number of nodes and its links, in every format."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import openpyxl
import pyarrow.parquet
import scipy.io
import scipy.sparse
import xlwt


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


def saved(save, *arguments, **more):
    save(file := io.BytesIO(), *arguments, **more)
    return file.getvalue()


def _xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    return saved(book.save)


def ods(rows, repeated=1):
    """Of whole numbers."""
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    row = f'<table:table-row table:number-rows-repeated="{repeated}">{{}}</table:table-row>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    table = "".join(row.format("".join(map(cell.format, each))) for each in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Sheet">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **parts)


def parquet(**columns):
    return saved(lambda file: pyarrow.parquet.write_table(pyarrow.table(columns), file))


def _sparse(nodes, links):
    return scipy.sparse.csr_array((np.ones(len(links)), np.transpose(links)), (nodes, nodes))


def _neighbours(nodes, links):
    near = [set() for _ in range(nodes)]
    for u, v in links:
        if u != v:
            near[u].add(v)
            near[v].add(u)
    return [sorted(each) for each in near]


def _metis(nodes, links):
    near = _neighbours(nodes, links)
    rows = (" ".join(str(v + 1) for v in each) for each in near)
    return _lines([f"{nodes} {sum(map(len, near)) // 2}"], rows)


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
    "xls": lambda n, links: _xls([("Source", "Target"), *links]),
    "ods": lambda n, links: ods([(u + 500, v + 500) for u, v in links]),
    "parquet": lambda n, links: parquet(
        to=[f"n {v}" for _, v in links], **{"from": [f"n {u}" for u, _ in links]}
    ),
    "npy": lambda n, links: saved(np.save, np.array(links)),
    "printed": lambda n, links: _lines(((f"n{u}", f"n{v}") for u, v in links)),
    "sif": lambda n, links: _lines(f"g{u}\tpp\tg{v}" for u, v in links),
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
    "adjlist": lambda n, links: _lines(
        " ".join(f"n{v}" for v in [u, *near]) for u, near in enumerate(_neighbours(n, links))
    ),
    "metis": _metis,
    "dot": lambda n, links: _lines(
        ["graph {"], (f"n{v} [x=1];" for v in range(n)), (f"n{u} -- n{v};" for u, v in links), "}"
    ),
    "dl": lambda n, links: _lines(
        [f"DL n={n}", "format = edgelist1", "data:"], (f"{u + 1} {v + 1}" for u, v in links)
    ),
    "json": lambda n, links: json.dumps(
        {
            "nodes": [{"id": v} for v in range(n)],
            "links": [{"source": u, "target": v} for u, v in links],
        }
    ).encode(),
    "npz": lambda n, links: saved(scipy.sparse.save_npz, _sparse(n, links)),
    "mat": lambda n, links: saved(scipy.io.savemat, {"A": _sparse(n, links), "year": 2024}),
}
BINARY = {"xlsx", "xls", "ods", "parquet", "npy", "npz", "mat"}
WRITERS = LINKS_ONLY | WITH_NODES
PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, lambda d: zipped(f=d), _tarred]
