"""JSON with a list of nodes and one of edges, with numbers kept as the text that was written.

networkx, D3, Gephi, Cytoscape and the JSON Graph Format differ mostly in the objects that they wrap
around these lists and around each entry's attributes, so all such wrappers are taken off.
"""

import json
import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from ...support.messages import excerpt
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .attributes import (
    MAX_DEPTH,
    Edge,
    VertexAttributes,
    attributed_network,
    by_label,
    only_strings,
    too_deep,
    undirected_by_option,
)

_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_DIRECTED = {"directed": True, "mixed": True, "undirected": False}  # Edges may say otherwise.


class _Numeral(str):
    """A JSON number; unlike a string of the same digits, it can be a node's position."""


def read_node_link(source: Source, options: Options) -> Network:
    """The edges are under "edges" or "links"; --tail and --head name other keys for their ends."""
    ends = str(options.tail or "source"), str(options.head or "target")
    graph = _graph(source, _document(source), ends[0])
    nodes, links = (_objects(source, graph, key, ends) for key in ("nodes", "edges"))
    directed = graph.get("directed", _DIRECTED.get(str(graph.get("type"))))
    undirected = (
        not directed if isinstance(directed, bool) else undirected_by_option(source, options)
    )
    for number, link in enumerate(links, 1):
        for key, option in zip(ends, ("--tail", "--head"), strict=True):
            if link.get(key) is None:
                raise source.error(
                    f"edge {number} has no {excerpt(key)}; add it, or name its key with {option}"
                )
    keys = {_text(node["key"]) for node in nodes if "key" in node and "id" not in node}
    has_keys = len(keys) == len(nodes) > 0 and all(_text(x[ends[0]]) in keys for x in links)
    if has_keys:
        nodes = [{**node, "id": node["key"]} for node in nodes]
    labels = _labels(source, nodes)
    known = set(labels)
    named = [_as_id(link[key], known) for link in links for key in ends]
    vertices: dict[Hashable, str] = {x: x for x in labels or map(_text, named)}
    note = "node-link JSON"
    if _are_positions(named, nodes):
        vertices = {str(position): label for position, label in enumerate(labels)}
        note += ", whose edges name nodes by position"
    elif has_keys:  # Gephi's, which goes by labels in GEXF too.
        shown = (_text(node.get("label")) or _text(node["id"]) for node in nodes)
        vertices, note = by_label(dict(zip(vertices, shown, strict=True)), note)
    values = [{key: x for key, x in link.items() if key not in ends} for link in links]
    edges = [
        Edge(None, _text(tail), _text(head), {key: _text(value) for key, value in own.items()})
        for tail, head, own in zip(named[::2], named[1::2], values, strict=True)
    ]
    texts = only_strings((k, type(x) is str) for own in values for k, x in own.items() if x)
    are_undirected = np.array([_is_undirected(link, undirected) for link in links], bool)
    of_vertices = VertexAttributes()
    for vertex, node in zip(vertices, nodes, strict=False):
        of_vertices.add(vertex, {name: _text(value) for name, value in node.items()})
    return attributed_network(
        source, options, vertices, edges, [note], are_undirected, texts, of_vertices
    )


def _as_id(end: object, labels: set[str]) -> object:
    """In JSON, 1.0 is the number 1."""
    if isinstance(end, _Numeral) and end not in labels and end.removesuffix(".0") in labels:
        return _Numeral(end.removesuffix(".0"))
    return end


def _graph(source: Source, document: Any, tail: str) -> dict[str, Any]:
    """The object that has the "edges", with the keys of those around it and of their options."""
    graph: dict[str, Any] = {}
    while isinstance(document, dict):
        options = document.get("options")
        graph |= document | (options if isinstance(options, dict) else {})
        lists = [document[key] for key in ("edges", "links") if key in document]
        if len(lists) == 1:
            return graph | {"edges": lists[0], "nodes": document.get("nodes", [])}
        inner = [document[key] for key in ("elements", "graphs", "graph") if key in document]
        if lists or not inner:
            break
        is_single = (
            inner[0] is document.get("graphs") and isinstance(inner[0], list) and len(inner[0]) == 1
        )
        document = inner[0][0] if is_single else inner[0]
    if isinstance(document, list) and all(isinstance(entry, dict) for entry in document):
        entries = [_flattened(entry, ()) for entry in document]  # Nodes and edges together.
        edges = [entry for entry in entries if tail in entry]
        nodes = [entry for entry in entries if tail not in entry]
        if edges and all("id" in node and "target" not in node for node in nodes):
            return graph | {"edges": edges, "nodes": nodes}
    raise source.error(
        'expected one object with "nodes" and either "edges" or "links"; '
        "save the graph with networkx.node_link_data"
    )


def _flattened(entry: dict[str, Any], ends: tuple[str, ...]) -> dict[str, Any]:
    """Its own keys, and those of an object within it, such as "attributes" or "data"."""
    own = dict(entry)
    for key in [
        key for key, value in own.items() if isinstance(value, dict) and key not in (*ends, "id")
    ]:
        for name, value in own.pop(key).items():
            own[f"{key}.{name}" if name in own or name in entry else name] = value
    return own


def _is_undirected(link: dict[str, Any], default: bool) -> bool:
    if isinstance(link.get("directed"), bool):
        return not link["directed"]
    return link["undirected"] if isinstance(link.get("undirected"), bool) else default


def _document(source: Source) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            raise source.error(f"a key is repeated in the object {excerpt(pairs)}; keep one")
        return entries

    try:
        document = json.loads(
            _FENCE.sub("", source.text),
            parse_int=_Numeral,
            parse_float=_Numeral,
            parse_constant=_Numeral,
            object_pairs_hook=unique,
        )
    except json.JSONDecodeError as error:
        raise source.error(
            f"the JSON is broken at column {error.colno} ({error.msg}); "
            "correct it, or fetch the file again if it was cut off",
            error.lineno,
        ) from None
    except RecursionError:
        raise too_deep(source, None) from None
    level = [document]
    for _ in range(MAX_DEPTH):
        inner = (
            x.values() if isinstance(x, dict) else x for x in level if isinstance(x, dict | list)
        )
        level = [value for values in inner for value in values]
    if level:
        raise too_deep(source, None)
    return document


def _objects(
    source: Source, graph: dict[str, Any], key: str, ends: tuple[str, ...]
) -> list[dict[str, Any]]:
    entries = graph[key]
    if key == "nodes" and isinstance(entries, dict):  # By their ids.
        entries = [
            own | {"id": name} if isinstance(own, dict) else own for name, own in entries.items()
        ]
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise source.error(f'"{key}" must be a list of objects; see networkx.node_link_data')
    return [_flattened(entry, ends) for entry in entries]


def _labels(source: Source, nodes: list[dict[str, Any]]) -> list[str]:
    """The nodes' ids; where they have none, their names if those differ, else their positions."""
    if not any("id" in node for node in nodes):
        names = [_text(node.get("name")) for node in nodes]
        are_usable = all(names) and len(set(names)) == len(names)
        return names if are_usable else list(map(str, range(len(nodes))))
    labels: dict[str, None] = {}
    for number, node in enumerate(nodes, 1):
        label = _text(node.get("id"))
        if node.get("id") is None or label in labels:
            raise source.error(f'node {number} has no "id" that reads as its own; give it one')
        labels[label] = None
    return list(labels)


def _are_positions(ends: list[Any], nodes: list[dict[str, Any]]) -> bool:
    """Whether the edges hold numbers and the nodes' ids do not, as D3 has it."""
    if not nodes or not ends or not all(isinstance(end, _Numeral) for end in ends):
        return False
    return not any(_text(node.get("id")).lstrip("-")[:1].isdecimal() for node in nodes)


def _text(value: object) -> str:
    """A list was a tuple before it was saved."""
    if isinstance(value, list):
        return f"({', '.join(map(_text, value))})"
    return "" if value is None else str(value)
