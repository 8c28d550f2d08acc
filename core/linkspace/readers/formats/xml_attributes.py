"""The attributes of nodes and edges in GraphML and GEXF, and GEXF's lifetimes."""

from collections.abc import Callable
from xml.parsers.expat import XMLParserType

from linkspace.readers.attributes import Attributes
from linkspace.readers.context import ReadContext
from linkspace.readers.intervals import ALWAYS, starts_in

_STARTS = ("start", "startopen", "timestamp")
_SETS = ("timestamps", "intervals")
_STRUCTURE = frozenset(
    {"id", "source", "target", "type", "directed", "pid", "end", "endopen", *_STARTS, *_SETS}
)


class XmlAttributes:
    ELEMENTS = frozenset(
        {"key", "data", "default", "attributes", "attribute", "attvalue", "spell", "slice"}
    )

    def __init__(self, parser: XMLParserType, context: ReadContext) -> None:
        self._parser, self._context = parser, context
        self._kept = {"node": context.node_attributes, "edge": context.link_attributes}
        self._names: dict[tuple[str, str], str] = {}
        self.owners: dict[int, tuple[str, int]] = {}
        """The node or edge that was opened last at each depth."""
        self._class = "node"
        self._declared: list[tuple[Attributes, str]] = []
        """The attribute that was declared last, for nodes, edges or both."""
        self._text: list[str] = []
        self._keep_text: tuple[int, Callable[[str], None]] | None = None

    def open(self, kind: str, number: int, attributes: dict[str, str], depth: int) -> None:
        """A node or an edge starts."""
        self.owners[depth] = kind, number
        if len(attributes) <= 1 + (kind == "edge"):
            return
        kept = self._kept[kind]
        for name in attributes:
            if name not in _STRUCTURE:
                kept.named[name][number] = attributes[name]
        if starts := _starts(attributes):
            kept.starts[number] += starts

    def start(self, name: str, attributes: dict[str, str], path: list[str]) -> None:
        """One of `ELEMENTS` starts, inside `path`."""
        if name == "attributes":
            self._class = attributes.get("class", "node")
        elif name == "attribute":
            self._declare(self._class, attributes.get("id", ""), attributes.get("title"))
        elif name == "key":
            kind = attributes.get("for", "all")
            self._declare(kind, attributes.get("id", ""), attributes.get("attr.name"))
        elif name == "default" and path[-1] in ("key", "attribute"):
            self._read_text(len(path), self._set_default)
        elif (depth := len(path) - (1 if name == "data" else 2)) in self.owners:
            kind, number = self.owners[depth]
            if path[depth] == kind and "data" not in path:
                self._describe(kind, number, name, attributes, len(path))

    def _declare(self, kind: str, key: str, title: str | None) -> None:
        kinds = [each for each in self._kept if kind in (each, "all")]
        self._names.update({(each, key): title or key for each in kinds})
        self._declared = [(self._kept[each], title or key) for each in kinds]

    def _set_default(self, text: str) -> None:
        for kept, name in self._declared:
            kept.defaults[name] = text

    def _describe(
        self, kind: str, number: int, element: str, attributes: dict[str, str], depth: int
    ) -> None:
        kept = self._kept[kind]
        if element in ("spell", "slice"):
            kept.starts[number] += _starts(attributes) or [ALWAYS]
            return
        key = attributes.get("key") or attributes.get("for") or attributes.get("id", "")
        name = self._names.get((kind, key), key)
        if element == "data":
            self._read_text(depth, lambda text: kept.named[name].update({number: text}))
        elif element == "attvalue":
            kept.named[name].setdefault(number, attributes.get("value"))
            # A weight that changes says when a link was active, but not that it began then.
            if name.lower() == "weight" and (starts := _starts(attributes)):
                kept.named["start of weight"].setdefault(number, []).extend(starts)

    def _read_text(self, depth: int, keep: Callable[[str], None]) -> None:
        self._text.clear()
        self._keep_text = depth, keep
        self._parser.CharacterDataHandler = self._text.append

    def end_text(self, depth: int) -> None:
        """An element ends whose text may have been wanted."""
        if self._keep_text and self._keep_text[0] == depth:
            self._parser.CharacterDataHandler = None
            self._keep_text[1]("".join(self._text).strip())
            self._keep_text = None


def _starts(attributes: dict[str, str]) -> list[str]:
    starts = [attributes[name] for name in _STARTS if attributes.get(name)]
    if "timestamps" in attributes:
        starts += attributes["timestamps"].strip("<[]> ").split(",")
    if "intervals" in attributes:
        starts += starts_in([attributes["intervals"]])[0]
    return starts
