"""Pajek networks. networkx's reader would round weights, and lose the direction of some edges."""

import re
from typing import NamedTuple

import numpy as np

from ...support.messages import excerpt
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.matrix import arc_entries
from .vertices import (
    content_lines,
    counting_labels,
    declared_count,
    fixed_table,
    require_count,
    vertex_positions,
)

# networkx escapes a quote inside a label; other writers leave quotes and backslashes as they are.
_VERTEX = re.compile(r'(\S+)\s*(?:"((?:[^"\\]|\\.)*+)"(?!\S)|"(.*?)"(?!\S)|"([^"]*)"|(\S*))')
_ESCAPED = re.compile(r'\\(["\\])')
# After an edge's ends, these start its appearance or its times, so that its weight is 1.
_STYLE = re.compile(r"[cpwsal]|ap|l[prca]|lphi|fos|font|[hak][12]|\[.*", re.IGNORECASE)
_NOT_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    name: str
    line: int
    arguments: list[str]
    lines: list[tuple[int, str]]


def read_pajek(source: Source, options: Options) -> Network:
    """Arcs, edges, their lists and matrices. An edge with no weight weighs 1."""
    vertices, *sections = _sections(source)
    n = declared_count(source, "".join(vertices.arguments[:1]), "vertices", vertices.line)
    rows: list[tuple[int, list[str]]] = []
    undirected, notes = [], ["Pajek"]
    for section in sections:
        if section.name == "matrix":
            found, note = _matrix_rows(source, section, n, options)
            notes.append(note)
        else:
            found = _listed_rows(section)
        rows += found
        undirected += [section.name.startswith("edges")] * len(found)
    table = fixed_table(source, rows, ["tail", "head", "weight"])
    tails, heads = (vertex_positions(table, column, n) for column in (0, 1))
    labels = _labels(source, vertices, n)
    if len(set(labels)) < n:
        labels = counting_labels(n)
        notes.append("labels repeat, so vertices go by their numbers")
    notes = ["; ".join(dict.fromkeys(notes))]
    return Network(labels, tails, heads, table, notes, 2, undirected=np.array(undirected, bool))


def _sections(source: Source) -> list[_Section]:
    """*Vertices, and the sections of edges after it."""
    sections: list[_Section] = []
    is_past = False
    for line, text in content_lines(source, ("%", "#")):
        if not text.startswith("*"):
            if sections and not is_past:
                sections[-1].lines.append((line, text))
            continue
        name, *arguments = text[1:].lower().split() or [""]
        if name == "network" and sections:
            raise source.error("a second network starts here; save each in its own file", line)
        is_past = is_past or name in _NOT_THE_NETWORK
        if name == "network" or (is_past and name in ("vertices", *_NOT_THE_NETWORK)):
            continue
        expected = (
            ("arcs", "edges", "arcslist", "edgeslist", "matrix") if sections else ("vertices",)
        )
        if name not in expected:
            names = ", ".join(f"*{name.title()}" for name in expected)
            raise source.error(f"{excerpt(text)} is out of place; write one of {names}", line)
        sections.append(_Section(name, line, arguments, []))
        is_past = False
    if not sections:
        raise source.error("the vertices are not declared; begin with a line like *Vertices 10")
    return sections


def _labels(source: Source, vertices: _Section, n: int) -> list[str]:
    matches = [(line, _VERTEX.match(text)) for line, text in vertices.lines]
    rows = [(line, [match[1], _label(match)]) for line, match in matches if match]
    table = fixed_table(source, rows, ["number", "label"])
    labels, seen = list(counting_labels(n)), set()
    for row, vertex in enumerate(vertex_positions(table, 0, n).tolist()):
        if vertex in seen:
            raise table.error(
                f"vertex {vertex + 1} is declared again; if edges start here, write *Arcs above",
                row,
            )
        seen.add(vertex)
        labels[vertex] = table.columns[1][row] or labels[vertex]
    return labels


def _label(match: re.Match[str]) -> str:
    return _ESCAPED.sub(r"\1", match[2]) if match[2] else "".join(match.groups("")[2:])


def _listed_rows(section: _Section) -> list[tuple[int, list[str]]]:
    rows = []
    for line, text in section.lines:
        cells = text.split()
        if cells[0].endswith(":"):  # The number of a relation.
            cells.pop(0)
        if section.name.endswith("list"):
            rows += [(line, [cells[0], head, "1"]) for head in cells[1:]]
        elif len(cells) == 2 or (len(cells) > 2 and _STYLE.fullmatch(cells[2])):
            rows.append((line, [*cells[:2], "1"]))
        else:
            rows.append((line, cells[:3]))
    return rows


def _matrix_rows(
    source: Source, section: _Section, n: int, options: Options
) -> tuple[list[tuple[int, list[str]]], str]:
    entries = [(line, cell) for line, text in section.lines for cell in text.split()]
    require_count(source, len(entries), n * n, "entries", section.line)
    is_diagonal = np.arange(n * n) % (n + 1) == 0
    kept, note = arc_entries([cell for _, cell in entries], is_diagonal, bool(options.zeros))
    rows = [
        (entries[place][0], [str(place // n + 1), str(place % n + 1), entries[place][1]])
        for place in kept.tolist()
    ]
    return rows, note
