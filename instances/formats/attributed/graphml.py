"""GraphML. networkx's reader would round decimals and ignore default weights."""

import numpy as np

from ...support.messages import excerpt
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .attributes import attributed_network
from .xml_graph import XmlGraph


def read_graphml(source: Source, options: Options) -> Network:
    """Vertices go by their ids, and nested graphs are flattened."""
    graph = _GraphMl(source, options)
    edges, texts = graph.named_edges()
    undirected = np.array(graph.undirected, bool)
    return attributed_network(
        source, options, graph.nodes, edges, ["GraphML"], undirected, texts, graph.of_vertices
    )


class _GraphMl(XmlGraph):
    format = "GraphML"
    opaque = ("data", "default")

    def start(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        if tag == "key":
            kind = attributes.get("attr.type", attributes.get("yfiles.type"))
            is_for_edges = attributes.get("for", "all") in ("edge", "all")
            self.declare(attributes.get("attr.name"), kind, is_for_edges)
            if attributes.get("for") == "node":
                self.of_vertices.add(None, {self.names[attributes["id"]]: ""})
        elif tag == "node":
            self.add_node()
        elif tag == "edge":
            # weight="3" is not GraphML, but is written by hand often enough to be read.
            direction = attributes.get("directed", self.enclosing("graph").get("edgedefault", ""))
            self.add_edge(direction, ("id", "directed", "sourceport", "targetport"))
        elif tag in ("hyperedge", "locator"):
            raise self.error(f"a <{tag}> has no meaning here; write plain edges in its place")

    def end(self, tag: str, parent: str) -> None:
        if tag == "data" and parent == "edge":
            key, values = self.needed("key"), self.open_edges[-1].attributes
            if key in values:
                raise self.error(f"the edge has two values for the key {excerpt(key)}; keep one")
            values[key] = "".join(self.text)
        elif tag == "data" and parent == "node":
            key = self.path[-1][1].get("key", "")
            self.of_vertices.add(
                self.enclosing("node")["id"], {self.names.get(key, key): "".join(self.text)}
            )
        elif tag == "default" and parent == "key":
            self.defaults[self.enclosing("key")["id"]] = "".join(self.text)
        elif parent == "edge" and tag not in ("desc", "graph"):  # <weight>3</weight>, by hand.
            self.open_edges[-1].attributes.setdefault(tag, "".join(self.text))
