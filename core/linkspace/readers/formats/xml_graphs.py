"""GraphML and GEXF, which both list <node id> and <edge source target>.

They are streamed through expat, which fetches nothing. A file that declares an entity is refused,
so none is ever expanded.
"""

from xml.parsers import expat

from linkspace.errors import InputError
from linkspace.links import Links
from linkspace.readers.context import DEEPEST, ReadContext, damaged, quoted
from linkspace.readers.direction import Direction, with_directions
from linkspace.readers.formats.xml_attributes import XmlAttributes
from linkspace.readers.named_nodes import NamedNodes

SIGNATURE = rb"\s*+<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf|html)\b)"
"""Of any XML. Its root element then settles the format."""
_CHUNK = 1 << 20
_HOLDERS = ("graph", "nodes", "edges")
_GRAPHML_DIRECTED = {
    **dict.fromkeys(("true", "1"), Direction.DIRECTED),
    **dict.fromkeys(("false", "0"), Direction.UNDIRECTED),
}


class _Reader:
    def __init__(self, data: bytes, context: ReadContext) -> None:
        self.nodes = NamedNodes(context)
        self.path: list[str] = []
        self.directions = bytearray()
        self._defaults = [Direction.UNSTATED]
        """The direction of edges in each graph that is open, since GraphML nests them."""
        # Interning each name costs more than it saves.
        self.parser = expat.ParserCreate("utf-8", intern=None)
        self.parser.buffer_text = True
        self._attributes = XmlAttributes(self.parser, context)
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.EntityDeclHandler = self._entity
        self.offset = len(data) - len(data.lstrip())
        self._data = data
        self._context = context
        self._graphs = 0

    def _damaged(self, problem: str) -> InputError:
        return damaged(self._data, self.offset + self.parser.CurrentByteIndex, problem)

    def _entity(self, *_declaration: object) -> None:
        raise self._damaged("it declares an XML entity, and those are never expanded.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name, path = name.rpartition(":")[2] if ":" in name else name, self.path
        if not path:
            if name not in ("graphml", "gexf"):
                raise InputError(f"The file is XML or HTML ({quoted(name)}), not GraphML or GEXF.")
            self._context.format = name
        elif path[-1] in _HOLDERS and "data" not in path:
            try:
                if name == "edge":
                    self.nodes.link(attributes["source"], attributes["target"])
                    if len(attributes) == 2 + ("id" in attributes):
                        # Most of a large file is such bare edges, so they take a short cut.
                        self._attributes.owners[len(path)] = name, len(self.directions)
                        self.directions.append(self._defaults[-1])
                        path.append(name)
                        return
                    self._attributes.open(name, len(self.directions), attributes, len(path))
                    self.directions.append(self._direction(attributes) or self._defaults[-1])
                elif name == "node":
                    number = self.nodes.declare(attributes["id"])
                    self._attributes.open(name, number, attributes, len(path))
                elif name == "hyperedge":
                    raise self._damaged("a hyperedge is no link between two nodes.")
            except KeyError as error:
                raise self._damaged(f"this {name} has no {error.args[0]}.") from None
        elif name == "graph" and len(path) == 1:
            self._graphs += 1
            if self._graphs > 1:
                raise self._damaged("a second graph starts. Send one at a time.")
        if name == "graph":
            self._defaults.append(self._default_direction(attributes))
        elif name in XmlAttributes.ELEMENTS:
            self._attributes.start(name, attributes, path)
        path.append(name)
        if len(path) > DEEPEST:
            raise self._damaged(f"elements nest over {DEEPEST} deep.")

    def _end(self, _name: str) -> None:
        name = self.path.pop()
        if name == "graph":
            self._defaults.pop()
        elif name in ("data", "default"):
            self._attributes.end_text(len(self.path))

    def _default_direction(self, graph: dict[str, str]) -> Direction:
        if self._context.format == "gexf":
            return Direction.named(graph.get("defaultedgetype", "undirected"))
        return Direction.named(graph.get("edgedefault", "")) or self._defaults[-1]

    def _direction(self, edge: dict[str, str]) -> Direction | None:
        if self._context.format == "gexf":
            return Direction.named(edge["type"]) if "type" in edge else None
        return _GRAPHML_DIRECTED.get(edge.get("directed", "").lower())


def read_xml(data: bytes, context: ReadContext) -> Links:
    reader = _Reader(data, context)
    try:
        for start in range(reader.offset, len(data), _CHUNK):
            reader.parser.Parse(data[start : start + _CHUNK], False)
            reader.nodes.report(start / len(data))
    except expat.ExpatError as error:
        position = reader.offset + reader.parser.ErrorByteIndex
        raise damaged(data, position, f"{expat.ErrorString(error.code)}.") from None
    try:
        reader.parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InputError(f"The file ends early, at line {error.lineno}.") from None
    return with_directions(reader.nodes.links(), reader.directions)
