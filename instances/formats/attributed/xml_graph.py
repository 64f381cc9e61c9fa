"""What GraphML and GEXF share: one pass of expat over one graph's nodes, edges and attributes."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from xml.parsers import expat

from ...support.messages import excerpt
from ...support.time_limit import checkpoint
from ..options import Options
from ..source import Source
from .attributes import (
    MAX_DEPTH,
    Edge,
    VertexAttributes,
    require_few_attributes,
    too_deep,
    undirected_by_option,
)

_UNDIRECTED = {
    **dict.fromkeys(("directed", "true", "1"), False),
    **dict.fromkeys(("undirected", "mutual", "false", "0"), True),
}
_NUMERIC = {"byte", "short", "int", "integer", "long", "biginteger", "float", "double"}
_NUMERIC |= {"bigdecimal", "real", "number"}


class XmlGraph(ABC):
    """A parsed file. Until ``named_edges``, an edge's attributes are by the ids of their keys."""

    format: str
    """The format's name, which in lower case is that of its root element."""
    opaque: tuple[str, ...]
    """Elements whose content is not part of the graph, such as yEd's drawing instructions."""

    def __init__(self, source: Source, options: Options) -> None:
        self.nodes: dict[Hashable, str] = {}
        self.edges: list[Edge] = []
        self.undirected: list[bool] = []
        self.names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.edge_keys: set[str] = set()
        self.text_keys: set[str] = set()
        self.of_vertices = VertexAttributes()
        self.source, self.options = source, options
        self.path: list[tuple[str, dict[str, str]]] = []
        self.open_edges: list[Edge] = []
        self.text: list[str] = []
        self._graphs = 0
        self._parse()

    @abstractmethod
    def start(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        """An element begins; it is the last of ``path``."""

    @abstractmethod
    def end(self, tag: str, parent: str) -> None:
        """An element ends, with its content in ``text``."""

    def named_edges(self) -> tuple[list[Edge], set[str]]:
        """The edges with their defaults, by the attributes' names; and those that are text."""
        used = {key for edge in self.edges for key in edge.attributes}
        keys = used | self.edge_keys
        defaults = {key: text for key, text in self.defaults.items() if key in keys}
        require_few_attributes(self.source, len(defaults))
        edges = []
        for edge in self.edges:
            # Keys can share a name: networkx declares one for each type that an attribute takes.
            own: dict[str, str] = {}
            for key, text in edge.attributes.items():
                if own.setdefault(name := self.names.get(key, key), text) != text:
                    raise self.source.error(
                        f"the edge has two values for {excerpt(name)}; keep one", edge.line
                    )
            filled = {self.names.get(key, key): text for key, text in defaults.items()} | own
            edges.append(edge._replace(attributes=filled))
        numbers = {self.names.get(key, key) for key in used - self.text_keys}
        return edges, {self.names[key] for key in self.text_keys & keys} - numbers

    def declare(self, name: str | None, kind: str | None, is_for_edges: bool) -> None:
        """The current element declares an attribute."""
        key = self.needed("id")
        self.names[key] = name or key
        if is_for_edges:
            self.edge_keys.add(key)
        if kind is not None and kind.strip().lower() not in _NUMERIC:
            self.text_keys.add(key)

    def add_node(self, label: str | None = None) -> None:
        """The current element is a node."""
        node = self.needed("id")
        if node in self.nodes:
            raise self.error(f"the id {excerpt(node)} is taken; change it")
        self.nodes[node] = label or node

    def add_edge(self, direction: str, structure: tuple[str, ...]) -> None:
        """The current element is an edge; its XML attributes count, but for its ``structure``."""
        checkpoint()
        own = {
            key: text
            for key, text in self.path[-1][1].items()
            if key not in ("source", "target", "xmlns", *structure) and ":" not in key
        }
        undirected = _UNDIRECTED.get(direction.strip().lower())
        if undirected is None:
            undirected = undirected_by_option(self.source, self.options)
        self.undirected.append(undirected)
        self.edges.append(Edge(self._line, self.needed("source"), self.needed("target"), own))
        self.open_edges.append(self.edges[-1])

    def enclosing(self, tag: str) -> dict[str, str]:
        """The XML attributes of the innermost open element of this kind."""
        return next((own for name, own in reversed(self.path) if name == tag), {})

    def needed(self, name: str) -> str:
        """An XML attribute of the current element."""
        tag, attributes = self.path[-1]
        if name not in attributes:
            raise self.error(f'this <{tag}> has no {name}; add {name}="..."')
        return attributes[name]

    def error(self, message: str) -> Exception:
        """The error for a fault on the current line."""
        return self.source.error(message, self._line)

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _parse(self) -> None:
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self.text.append
        self._parser.EntityDeclHandler = self._refuse_declaration
        self._parser.AttlistDeclHandler = self._refuse_declaration
        self._parser.SkippedEntityHandler = self._refuse_declaration
        text = self.source.text.lstrip()
        self._blank_lines = self.source.line_at(len(self.source.text) - len(text)) - 1
        try:
            self._parser.Parse(text, True)
        except expat.ExpatError as error:
            raise self.error(
                f"the XML is broken ({expat.ErrorString(error.code)}); "
                "correct it, or fetch the file again if it was cut off"
            ) from None
        if not self._graphs:
            raise self.source.error(f"there is no <graph>; export the network as {self.format}")

    def _refuse_declaration(self, *_: object) -> None:
        raise self.error("entities and defaults from a DOCTYPE are not expanded; write them out")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parent = self.path[-1][0] if self.path else ""
        is_foreign = parent == "foreign" or parent in self.opaque
        self.path.append(("foreign" if is_foreign else tag, attributes))
        if len(self.path) > MAX_DEPTH:
            raise too_deep(self.source, self._line)
        if is_foreign:
            return
        self.text.clear()
        if not parent and tag != self.format.lower():
            raise self.error(f"this XML is {excerpt(tag)}; export the network as {self.format}")
        if tag == "graph" and len(self.path) == 2:
            self._graphs += 1
            if self._graphs > 1:
                raise self.error("a second graph starts here; save each in its own file")
        if tag != "edge" and (tag.lower() == "edge" or {"source", "target"} <= attributes.keys()):
            raise self.error(f"{self.format} has no element {excerpt(tag)}; write <edge> for it")
        self.start(tag, parent, attributes)

    def _end(self, _: str) -> None:
        tag = self.path[-1][0]
        self.end(tag, self.path[-2][0] if len(self.path) > 1 else "")
        if tag == "edge":
            self.open_edges.pop()
        self.path.pop()
