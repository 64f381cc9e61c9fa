"""LEMON's graph format: sections such as ``@nodes`` and ``@arcs``, each a table of named maps."""

import re
from collections.abc import Hashable
from typing import NamedTuple

from ...support.messages import excerpt, listing
from ..numbered.vertices import content_lines
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .attributes import Edge, VertexAttributes, attributed_network

_NODES = ("nodes", "red_nodes", "blue_nodes")
_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*+)"|([^\s"]\S*+)|(")')
_ESCAPE = re.compile(rb"\\(?:x([0-9a-fA-F]{1,2})|([0-3][0-7]{2}|[0-7]{1,2})|(.))")
_CONTROLS = dict(zip(b"abfnrtv", b"\a\b\f\n\r\t\v", strict=True))


class _Section(NamedTuple):
    name: str
    line: int
    lines: list[tuple[int, str]]


def read_lgf(source: Source, options: Options) -> Network:
    """``@edges`` are undirected, and may have a map ``+w`` for one way and ``-w`` for the other."""
    sections = _sections(source)
    links = [section for section in sections if section.name in ("arcs", "edges")]
    if not links:
        raise source.error("there is no section @arcs or @edges; add one, or give --format")
    if len(links) > 1:
        raise source.error(
            "a second section of arcs starts here; join the two, or keep one", links[1].line
        )
    vertices: dict[Hashable, str] = {}
    of_vertices = VertexAttributes()
    for section in sections:
        if section.name in _NODES:
            _add_nodes(source, section, vertices, of_vertices)
    maps, rows = _table(source, links[0], ["source", "target"])
    if not rows and len(maps) > 1 and maps[0] in vertices and maps[1] in vertices:
        raise source.error(
            "this line must name the maps; write their names above it, or - for none",
            links[0].lines[0][0],
        )
    edges = [Edge(line, u, v, dict(zip(maps, row, strict=True))) for line, (u, v, *row) in rows]
    notes, undirected = ["LEMON's LGF"], links[0].name == "edges"
    signed = [name[1:] for name in maps if name[:1] == "+" and f"-{name[1:]}" in maps]
    if signed and options.undirected is not False:
        edges, undirected = [arc for edge in edges for arc in _both_ways(edge, signed)], False
        notes.append("each edge is two arcs, with the maps + forwards and the maps - backwards")
        if options.undirected:
            raise source.error("the maps + and - already give both ways; leave out --undirected")
    elif signed:
        edges = [_both_ways(edge, signed)[0] for edge in edges]
    if unused := [
        excerpt(f"@{s.name}") for s in sections if s.name not in (*_NODES, links[0].name)
    ]:
        notes.append(f"not used: {listing(unused)}")
    return attributed_network(source, options, vertices, edges, notes, undirected, (), of_vertices)


def _sections(source: Source) -> list[_Section]:
    sections: list[_Section] = []
    for line, text in content_lines(source, "#"):
        if text.startswith("@"):
            sections.append(_Section("".join(text[1:].lower().split()[:1]), line, []))
        elif sections:
            sections[-1].lines.append((line, text))
        else:
            raise source.error(
                f"{excerpt(text)} is in no section; put # before it, or begin with @nodes", line
            )
    return sections


def _add_nodes(
    source: Source, section: _Section, vertices: dict[Hashable, str], attributes: VertexAttributes
) -> None:
    maps, rows = _table(source, section, [])
    maps = [name.lower() for name in maps] if "label" not in maps else maps
    if section.lines and "label" not in maps:
        raise source.error(
            "the nodes have no map called label; write the maps' names on the first line",
            section.lines[0][0],
        )
    for line, row in rows:
        label = row[maps.index("label")]
        if label in vertices:
            raise source.error(f"the label {excerpt(label)} is taken; change it", line)
        vertices[label] = label
        attributes.add(label, dict(zip(maps, row, strict=True)))


def _table(
    source: Source, section: _Section, ends: list[str]
) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The names of the maps, and the rows, which begin with the ``ends``."""
    rows = [(line, _tokens(source, line, text)) for line, text in section.lines]
    line, maps = rows.pop(0) if rows else (section.line, [])
    maps = [] if maps == ["-"] else maps
    if len(set(maps)) < len(maps):
        raise source.error("a map is named twice; give each its own name on this line", line)
    for line, row in rows:
        if len(row) != len(ends) + len(maps):
            raise source.error(
                f"this line has {len(row)} fields; write {len(ends) + len(maps)}: "
                f"{listing([*ends, *map(excerpt, maps)])} (the section's first line names the "
                "maps, or is - for none)",
                line,
            )
    return maps, rows


def _tokens(source: Source, line: int, text: str) -> list[str]:
    if '"' not in text and "\\" not in text:
        return text.split()
    found = _TOKEN.findall(text)
    if any(stray for _, _, stray in found):
        raise source.error('this " is never closed; close it', line)
    escaped = ((quoted or plain).encode(errors="replace") for quoted, plain, _ in found)
    return [_ESCAPE.sub(_byte, token).decode(errors="backslashreplace") for token in escaped]


def _byte(escape: re.Match[bytes]) -> bytes:
    """What an escape of the language C stands for."""
    hexadecimal, octal, letter = escape.groups()
    if letter:
        return bytes([_CONTROLS.get(letter[0], letter[0])])
    return bytes([int(hexadecimal, 16) if hexadecimal else int(octal, 8)])


def _both_ways(edge: Edge, signed: list[str]) -> list[Edge]:
    pairs = {sign + name for sign in "+-" for name in signed}
    shared = {name: value for name, value in edge.attributes.items() if name not in pairs}
    forwards, backwards = (
        shared | {name: edge.attributes[sign + name] for name in signed} for sign in "+-"
    )
    arcs = [edge._replace(attributes=forwards), Edge(edge.line, edge.head, edge.tail, backwards)]
    return arcs[:1] if edge.tail == edge.head and forwards == backwards else arcs
