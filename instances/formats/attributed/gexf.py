"""GEXF, as Gephi writes it. networkx's reader would round the decimals to floats."""

import numpy as np

from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .attributes import (
    SEVERAL,
    attributed_network,
    by_label,
    fill_in_unit_weights,
    warn_of_opposite_edges,
)
from .xml_graph import XmlGraph

_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")
_DECLARED = "attribute "  # Keeps the ids of attributes apart from an edge's own weight and label.


def read_gexf(source: Source, options: Options) -> Network:
    """By default an edge is undirected and weighs 1. Vertices go by label, else by id."""
    graph = _Gexf(source, options)
    edges, texts = graph.named_edges()
    vertices, note = by_label(graph.nodes, "GEXF")
    notes = [note, *fill_in_unit_weights(edges, options)]
    if graph.is_dynamic:
        notes.append("times are not used, so the edges of all times are taken together")
    undirected = np.array(graph.undirected, bool)
    network = attributed_network(
        source, options, vertices, edges, notes, undirected, texts, graph.of_vertices
    )
    if not graph.has_direction:
        warn_of_opposite_edges(network, options, "the file names no defaultedgetype")
    return network


class _Gexf(XmlGraph):
    format = "GEXF"
    opaque = ("meta", "default")
    is_dynamic = has_direction = False

    def start(self, tag: str, parent: str, attributes: dict[str, str]) -> None:
        if tag in ("edge", "spell", "attvalue") and not attributes.keys().isdisjoint(_TIMES):
            self.is_dynamic = True
        if tag == "attribute" and self.enclosing("attributes").get("class") == "edge":
            title = attributes.get("title") or self.needed("id")
            attributes["id"] = _DECLARED + self.needed("id")
            self.declare(title, attributes.get("type"), True)
        elif tag == "attribute":
            self.of_vertices.add(None, {attributes.get("title") or attributes.get("id", ""): ""})
        elif tag == "node":
            self.add_node(attributes.get("label"))
        elif tag == "edge":
            said = attributes.get("type", self.enclosing("graph").get("defaultedgetype"))
            self.has_direction |= said is not None
            self.add_edge(said or "undirected", ("id", "type", *_TIMES))
        elif tag == "attvalue" and self.open_edges:
            # Version 1.0 says id where later ones say for.
            name = attributes["id"] if attributes.keys() >= {"id"} else self.needed("for")
            key, values = _DECLARED + attributes.get("for", name), self.open_edges[-1].attributes
            self.names.setdefault(key, key.removeprefix(_DECLARED))
            if values.setdefault(key, self.needed("value")) != attributes["value"]:
                values[key] = SEVERAL
            # Beside a weight that changes in time, the edge's own is only the default.
            if self.enclosing("graph").get("mode") == "dynamic" or attributes.keys() & _TIMES:
                values.pop(self.names[key].lower(), None)
                if self.names[key].lower() == "weight":
                    self.names[key] = "weight"

    def end(self, tag: str, parent: str) -> None:
        if tag == "default" and (key := self.enclosing("attribute").get("id")) in self.edge_keys:
            self.defaults[str(key)] = "".join(self.text)
