import gzip
import io
import tracemalloc

import igraph
import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linkspace
from linkspace.schema.networks import ReadLimits
from tests.support import twins
from tests.support.writers import PACKERS, WITH_NODES, WRITERS, workbook, zipped

LINKS = st.lists(st.tuples(st.integers(0, 24), st.integers(0, 24)), min_size=1, max_size=60)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=30)
@given(
    links=LINKS.filter(lambda links: any(u != v for u, v in links)),
    pack=st.sampled_from(PACKERS),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_every_format_reads_back_the_same_link_space(name, links, pack, encoding, newline):
    data = WRITERS[name](25, links)
    if name != "xlsx":
        data = data.decode().replace("\n", newline).encode(encoding)
    result = linkspace.analyse(pack(data), matrix_size=25)
    nodes = 25 if name in WITH_NODES else len(np.unique(links))
    assert result.summary.nodes == nodes
    expected = twins.link_counts(igraph.Graph(25, links).simplify(), 25)
    np.testing.assert_array_equal(result.link_space.l, expected / nodes)


@pytest.mark.parametrize(
    "write",
    ["edgelist", "weighted_edgelist", "gml", "graphml", "gexf", "pajek"],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_networkx_writes_and_the_graph_itself(write):
    graph = networkx.karate_club_graph()
    getattr(networkx, f"write_{write}")(graph, file := io.BytesIO())
    forms = (file.getvalue(), graph, igraph.Graph.Famous("Zachary"), np.array(graph.edges))
    assert len({linkspace.analyse(form).link_space.model_dump_json() for form in forms}) == 1


RING = [",".join("01"[(i - j) % 6 in (1, 5)] for j in range(6)) for i in range(6)]


@pytest.mark.parametrize(
    ("text", "nodes", "links"),
    [
        (",\n".join([*RING, ""]), 6, 6),
        ("\n".join(["0,1,2,3,4,5", *RING]), 6, 6),
        ("\n".join(f"n{n},{row}" for n, row in enumerate(RING)), 6, 6),
        ("\n".join(["0,1,2,3,4,5,6", *(f"{n + 1},{row}" for n, row in enumerate(RING))]), 6, 6),
        ("node1,node2,start,end\na,b,1,2\nb,c,3,4", 3, 2),
        ("u,v,start,end\na,b,May,June\nb,c,July,August", 3, 2),
        ("start,end,weight\na,b,1\nb,c,3", 3, 2),
        ("ann,bob\r\r\ncy,di\r\r\ndi,ed\r\r\n", 5, 3),
        ("ann,bob\n\ncy,di\n\ndi,ed", 5, 3),
        (",5,6\n,6,7\n,7,8", 4, 3),
        ('from,to\n1,2\n"1,000",3', 4, 2),
        ("0,1\nann,bob\nbob,cy", 3, 2),
        ("1 2\n2 3 # remark\n\n3 4 0.5", 4, 3),
        ("1 2 0,5\n2 3 1,5", 3, 2),
        ("1\t2\n" * 200 + "2 3", 3, 2),
        ("1\t\t2\n10\t2\n2 3", 4, 3),
        ("New York\tOslo\nOslo\tSan José", 3, 2),
        ("'New York' Oslo\n'tis Oslo", 3, 2),
        ("Doe, J;Roe, K\nRoe, K;Poe, E", 3, 2),
        ("a;b;0,5\nb;c;1,5", 3, 2),
        ("a , b\nb , c\nc,#tag", 4, 3),
        ("sep=;\na;b\nb;c", 3, 2),
        ('to,note,from\nb,"two\nlines",a\nc,"""x""",b', 3, 2),
        ("source,target\na,b\nsource,target\nb,c", 3, 2),
        ("Survey, 2024\nsource,target\na,b", 2, 1),
        ("My small network\n1 2\n2 3", 3, 2),
        ("My network\n\na b\nb c", 3, 2),
        ("left right\n1 2\n2 3", 3, 2),
        ("weight,who,whom\n1,a,b\n2,b,c", 3, 2),
        ("# weight from to\n7 1 2\n8 2 3", 3, 2),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"', 3, 2),
        (",0,1\n0,5,6\n1,6,7\n2,7,8", 4, 3),
        ("node1 node2\nnode3 node4", 4, 2),
        ("1e+05 2\n100000 3\n-1 -1.0", 4, 2),
        ("007 7\n1.1 1.10", 4, 2),
        ("2 a\n2.0 a", 3, 2),
        ("3 4\n10 20 1\n20 30 1\n30 40 1", 4, 3),
        ("% bip unweighted\n1 1\n1 2", 3, 2),
        ("a,B,,c,\n0,1,a,0,\n1,0,b,1,\n0,1,c,0,", 3, 2),
        ("Zo\u00eb,b\nZoe\u0308,c", 3, 2),
        ("0 1 0\n1 0 1\n0 1 0", 3, 2),
        ("a b c\nc 0 2 0\na 0 1 0\nb 1 0 2", 3, 2),
        ("*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n0 0 0\n*Partition p\n*Vertices 3\n1\n1\n2", 3, 2),
        ("%%MatrixMarket matrix coordinate real general\n1 2 2\n1 1 5\n1 2 5", 3, 2),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0", 2, 1),
    ],
)
def test_files_as_people_write_them(text, nodes, links):
    summary = linkspace.analyse(text.encode()).summary
    assert (summary.nodes, summary.links) == (nodes, links)


STAR = "".join(f"hub n{n}\n" for n in range(30))


@pytest.mark.parametrize(
    ("data", "words", "options", "links"),
    [
        (b"a,b,c\nx,y,1\ny,z,2", "`source` and `target`", {"source": "a", "target": 2}, 2),
        (b"0.5 1 2\n0.7 2 3", "`source` and `target`", {"source": 2, "target": 3}, 2),
        (b"a pp b\nb pp c\nc pp d", "`source` and `target`", {"source": 1, "target": 3}, 3),
        (b"a b\nb c\nNew York c", "line 3", {"source": 1, "target": 2}, 3),
        (b"a,b;c\nd,e;c", "`delimiter`", {"delimiter": "semicolon"}, 2),
        (f"left right\n{STAR}".encode(), "header=true", {"header": True}, 30),
        (zipped(one=b"1 2", two=b"1 2\n2 3"), "`member`", {"member": "two"}, 2),
        (workbook(A=[(1, 2)], B=[(1, 2), (2, 3)]), "`member`", {"member": "B"}, 2),
    ],
    ids=range(8),
)
def test_an_ambiguous_file_names_the_option_that_settles_it(data, words, options, links):
    with pytest.raises(linkspace.InputError, match=words):
        linkspace.analyse(data)
    assert linkspace.analyse(data, **options).summary.links == links


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"# nothing", "empty"),
        ("\n".join(RING[:-1]).encode(), "no adjacency matrix"),
        (b"id,friend_id,created_at\n1,2,May\n2,3,June\n3,1,July", "The columns are"),
        (b"a pp b\nb pd c\nc pp d", "do not look like nodes"),
        (b"2020-01-01,ann,bob\n2020-01-02,bob,cy", "do not look like nodes"),
        (b"1 1", "no link between two"),
        (b"4\n1 2\n2 3", "line 1"),
        (b",20\n20,30\n30,40", "line 1"),
        (b"a,b\n#N/A,b", "line 2"),
        (b"a,b\nb,#N/A", "line 2"),
        (b",a,b,c\na,0,1,0\nb,1,0,?\nc,0,1,0", "line 3"),
        (b"a,b\nb,\nc,d", "line 2"),
        (b"1\t2\t5\n2\t\t5\n3\t4\t5", "line 2"),
        (b'a,b\nb,c\n"c,d\nd,e', "line 3.*quotation"),
        (b"1 2\n2 3 4 5\n3 4", "line 2"),
        (b",a,b,c\na,0,1,0\nb,1,0,1", "ends early"),
        (b"*Vertices 2\n*Edges\n1 2\n\n2 3", "line 5.*1 to 2"),
        (b"*Vertices 999999999999", "more nodes than the limit"),
        (b"%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2", "ends early"),
        (b"graph [\nedge [ source 1 ]\n]", "line 2.*no target"),
        (b"graph [ node [ id 1 ] edge [ source", "ends early"),
        (b"graph [" + b" a [" * 200, "nest"),
        (b'<!DOCTYPE g [<!ENTITY e "x">]><graphml/>', "entity"),
        (b'<!DOCTYPE g [<!ENTITY e SYSTEM "absent.txt">]><graphml>&e;</graphml>', "entity"),
        (b"<graphml>\n<graph></node>", "line 2"),
        (b"<html></html>", "not GraphML"),
        (b'{"nodes": [], "links": []}', "JSON"),
        (gzip.compress(b"1 2\n" * 99)[:-9], "ends early"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1 2")))), "nest"),
        (zipped(**{"xl/workbook.xml": b"?"}), "workbook is damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_gets_a_clear_error(data, words):
    with pytest.raises(linkspace.InputError, match=words):
        linkspace.analyse(data)


def test_a_file_past_a_cap_is_refused_without_being_held():
    bomb = gzip.compress(bytes(1 << 20)) * 2000
    tracemalloc.start()
    try:
        with pytest.raises(linkspace.InputError, match="unpacks to more than"):
            linkspace.analyse(bomb, limits=ReadLimits(max_unpacked_bytes=400 << 20))
        assert tracemalloc.get_traced_memory()[1] < 100 << 20
    finally:
        tracemalloc.stop()
    with pytest.raises(linkspace.InputError, match="more links than the limit of 2"):
        linkspace.analyse(b"1 2\n2 3\n3 4\n4 5", limits=ReadLimits(max_links=2))


def test_the_snapshot_of_a_grown_network_gives_its_kernel():
    result = linkspace.analyse(linkspace.grow(linkspace.Preferential(), 200_000, seed=1))
    assert result.kernel.theta[:3] == pytest.approx(result.neighbours.preferential[:3], rel=0.02)
