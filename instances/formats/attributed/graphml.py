"""GraphML, through expat. networkx's reader would round decimals and ignore default weights."""

from collections.abc import Hashable
from xml.parsers import expat

import numpy as np

from ...support.messages import excerpt
from ...support.time_limit import checkpoint
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .attributes import (
    MAX_DEPTH,
    Edge,
    attributed_network,
    require_few_attributes,
    too_deep,
    undirected_by_option,
)

_UNDIRECTED = {
    "directed": False,
    "true": False,
    "1": False,
    "undirected": True,
    "false": True,
    "0": True,
}


def read_graphml(source: Source, options: Options) -> Network:
    """Vertices go by their ids, and nested graphs are flattened."""
    document = _Document(source, options)
    vertices: dict[Hashable, str] = {node: node for node in document.nodes}
    used = {key for edge in document.edges for key in edge.attributes} | document.edge_keys
    defaults = {key: text for key, text in document.defaults.items() if key in used}
    require_few_attributes(source, len(defaults))
    edges = []
    for edge in document.edges:
        # Keys can share a name: networkx declares one for each type that an attribute takes.
        entries = [*defaults.items(), *edge.attributes.items()]
        edges.append(edge._replace(attributes={document.names.get(k, k): x for k, x in entries}))
    return attributed_network(
        source, vertices, edges, "GraphML", np.array(document.undirected, bool)
    )


class _Document:
    """The keys, nodes and edges of a file. An edge's attributes are by the id of their key."""

    def __init__(self, source: Source, options: Options) -> None:
        self.nodes: dict[str, None] = {}
        self.edges: list[Edge] = []
        self.undirected: list[bool] = []
        self.names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.edge_keys: set[str] = set()
        self._source, self._options = source, options
        self._path: list[tuple[str, dict[str, str]]] = []
        self._open_edges: list[Edge] = []
        self._text: list[str] = []
        self._graphs = 0
        self._parse()

    def _parse(self) -> None:
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        self._parser.EntityDeclHandler = self._refuse_declaration
        self._parser.AttlistDeclHandler = self._refuse_declaration
        self._parser.SkippedEntityHandler = self._refuse_declaration
        text = self._source.text.lstrip()
        self._blank_lines = self._source.line_at(len(self._source.text) - len(text)) - 1
        try:
            self._parser.Parse(text, True)
        except expat.ExpatError as error:
            raise self._error(
                f"the XML is broken ({expat.ErrorString(error.code)}); "
                "correct it, or fetch the file again if it was cut off"
            ) from None
        if not self._graphs:
            raise self._source.error("there is no <graph>; export the network as GraphML")

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def _error(self, message: str) -> Exception:
        return self._source.error(message, self._line)

    def _refuse_declaration(self, *_: object) -> None:
        raise self._error("entities and defaults from a DOCTYPE are not expanded; write them out")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        parent = self._path[-1][0] if self._path else None
        if parent in ("data", "default", "foreign"):  # Such as yEd's drawing instructions.
            tag = "foreign"
        self._path.append((tag, attributes))
        if len(self._path) > MAX_DEPTH:
            raise too_deep(self._source, self._line)
        if tag != "foreign":
            self._text.clear()
        if parent is None and tag != "graphml":
            raise self._error(f"this XML is {excerpt(tag)}; export the network as GraphML")
        if tag == "key":
            key = self._needed("id")
            self.names[key] = attributes.get("attr.name", key)
            if attributes.get("for", "all") in ("edge", "all"):
                self.edge_keys.add(key)
        elif tag == "graph" and parent == "graphml":
            self._graphs += 1
            if self._graphs > 1:
                raise self._error("a second graph starts here; save each in its own file")
        elif tag == "node":
            if self._needed("id") in self.nodes:
                raise self._error(f"the id {excerpt(attributes['id'])} is taken; change it")
            self.nodes[attributes["id"]] = None
        elif tag == "edge":
            self._start_edge(attributes)
        elif tag in ("hyperedge", "locator"):
            raise self._error(f"a <{tag}> has no meaning here; write plain edges in its place")

    def _start_edge(self, attributes: dict[str, str]) -> None:
        checkpoint()
        edge = Edge(self._line, self._needed("source"), self._needed("target"), {})
        # Not GraphML, but written by hand often enough that ignoring it would mislead.
        edge.attributes.update({k: x for k, x in attributes.items() if k.lower() == "weight"})
        graph = next((own for tag, own in reversed(self._path) if tag == "graph"), {})
        said = attributes.get("directed", graph.get("edgedefault", "")).strip().lower()
        if said in _UNDIRECTED:
            self.undirected.append(_UNDIRECTED[said])
        else:
            self.undirected.append(undirected_by_option(self._source, self._options))
        self.edges.append(edge)
        self._open_edges.append(edge)

    def _end(self, _: str) -> None:
        tag = self._path[-1][0]
        parent, parent_attributes = self._path[-2] if len(self._path) > 1 else ("", {})
        if tag == "data" and parent == "edge":
            key, values = self._needed("key"), self._open_edges[-1].attributes
            if key in values:
                raise self._error(f"the edge has two values for the key {excerpt(key)}; keep one")
            values[key] = "".join(self._text)
        elif tag == "default" and parent == "key":
            self.defaults[parent_attributes["id"]] = "".join(self._text)
        elif tag == "edge":
            self._open_edges.pop()
        self._path.pop()

    def _needed(self, name: str) -> str:
        tag, attributes = self._path[-1]
        if name not in attributes:
            raise self._error(f'this <{tag}> has no {name}; add {name}="..."')
        return attributes[name]
