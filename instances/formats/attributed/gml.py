"""GML. networkx's reader would round decimals, and refuses undeclared parallel arcs."""

from __future__ import annotations

import html
import re
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...support.messages import excerpt
from ...support.time_limit import checkpoint
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.numerals import unwrapped
from .attributes import (
    MAX_DEPTH,
    SEVERAL,
    Edge,
    Quoted,
    VertexAttributes,
    attributed_network,
    by_label,
    too_deep,
    warn_of_opposite_edges,
)

_GAP = r"(?:\s++|#.*+|```.*+)*+"
_ITEM = re.compile(rf'{_GAP}(?:(\])|([A-Za-z_][\w.-]*+){_GAP}(\[|"[^"]*+"|[^\s"\[\]]++)|\Z)')
_DIRECTED = {"1": True, "true": True, "0": False, "false": False}
_ENTITY = re.compile(r"&#?\w{1,30};")
_LONG_INTEGER = re.compile(r"-?[1-9][0-9]{9,}")
_STRUCTURE = ("directed", "id", "label", "source", "target")


class _Block(NamedTuple):
    """``key [ ... ]``, with its plain values and the blocks inside it."""

    key: str
    line: int
    values: list[tuple[str, str]]
    blocks: list[_Block]


def read_gml(source: Source, options: Options) -> Network:
    """A graph is undirected unless it says ``directed 1``. Vertices go by label, else by id."""
    graphs = [block for block in _parsed(source).blocks if block.key == "graph"]
    if len(graphs) != 1:
        raise source.error(f"there are {len(graphs)} graphs; write exactly one graph [ ... ]")
    graph = graphs[0]
    directions = [value for key, value in graph.values if key == "directed"]
    if len(set(directions)) > 1:
        raise source.error("the graph gives two values for directed; keep one", graph.line)
    said = directions[0] if directions else "0"
    vertices: dict[Hashable, str] = {}
    edges, undirected, of_vertices = [], [], VertexAttributes()
    for block in graph.blocks:
        if block.key == "node":
            values = _values(source, block, "id")
            if values["id"] in vertices:
                raise source.error(
                    f"the id {excerpt(values['id'])} is taken; change it", block.line
                )
            vertices[values["id"]] = str(values.get("label") or values.get("name") or values["id"])
            of_vertices.add(values["id"], values)
        elif block.key == "edge":
            values = _values(source, block, "source", "target")
            undirected.append(not _is_directed(source, values.pop("directed", said), block.line))
            edges.append(Edge(block.line, values.pop("source"), values.pop("target"), values))
    vertices, note = by_label(vertices, "GML")
    entries = {(name, type(x)) for edge in edges for name, x in edge.attributes.items() if x}
    texts = {name for name, _ in entries if (name, str) not in entries}
    network = attributed_network(
        source, options, vertices, edges, [note], np.array(undirected, bool), texts, of_vertices
    )
    if not directions:
        warn_of_opposite_edges(network, options, "the file does not say directed 1")
    return network


def _is_directed(source: Source, value: str, line: int) -> bool:
    if value.lower() not in _DIRECTED:
        raise source.error(f"directed is {excerpt(value)}; write 0 or 1", line)
    return _DIRECTED[value.lower()]


def _values(source: Source, block: _Block, *needed: str) -> dict[str, str]:
    """A key that is repeated holds a list, and is spelled as one so that it is no number."""
    keys = [key for key, _ in block.values]
    for key in needed:
        if keys.count(key) != 1:
            raise source.error(f"this {block.key} needs exactly one {key}; correct it", block.line)
    values = {inner.key: SEVERAL for inner in block.blocks}
    for key, value in block.values:
        values[key] = SEVERAL if key in values else value
    return values


def _parsed(source: Source) -> _Block:
    text, offset, line = source.text, 0, 1
    path = [_Block("", 1, [], [])]
    while (item := _ITEM.match(text, offset)) and item.lastindex:
        closing, key, value = item.groups()
        if closing and len(path) == 1:
            break
        line += text.count("\n", offset, item.end())
        offset = item.end()
        if closing:
            path.pop()
            checkpoint()
        elif value == "[":
            if len(path) > MAX_DEPTH:
                raise too_deep(source, line)
            if key.lower() == "edge" and (len(path) != 2 or path[1].key != "graph"):
                raise source.error(
                    "this edge is not directly in graph [ ... ]; correct the brackets above", line
                )
            path.append(_Block(key.lower(), line, [], []))
            path[-2].blocks.append(path[-1])
        else:
            name = key.lower() if key.lower() in _STRUCTURE else key
            path[-1].values.append((name, _unquoted(value)))
    if item is None or item.lastindex:
        rest = text[offset:].lstrip()
        raise source.error(
            f"{excerpt(rest)} is not GML; write a key and then a number, a quoted text or [ ... ]",
            source.line_at(len(text) - len(rest)),
        )
    if len(path) > 1:
        raise source.error(
            "this [ is never closed; if the file was cut off, fetch it again", path[-1].line
        )
    return path[0]


def _unquoted(value: str) -> str:
    if not value.startswith('"'):
        return unwrapped(value)
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1])
    # GML's integers have 32 bits, so networkx puts longer ones in quotes.
    is_wide = _LONG_INTEGER.fullmatch(text) and not -(2**31) <= int(text[:30]) < 2**31
    return text if is_wide else Quoted(text)
