"""Pajek networks. networkx's reader would round weights, and lose the direction of some edges."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...omitted import Omitted, Zeros
from ...support.labels import counting_labels
from ...support.messages import excerpt, listing
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.matrix import arc_entries, omitted_entries, placeholder_warnings
from ..tables.numerals import is_numberlike
from .vertices import (
    content_lines,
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
_EDGE = re.compile(r"\d+\s+\d+(\s|$)")
_NOT_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    name: str
    line: int
    arguments: list[str]
    lines: list[tuple[int, str]]


def read_pajek(source: Source, options: Options) -> Network:
    """Arcs, edges, their lists and matrices. An edge with no weight weighs 1."""
    (vertices, *sections), unused, warnings = _sections(source)
    n = declared_count(source, "".join(vertices.arguments[:1]), "vertices", vertices.line)
    rows: list[tuple[int, list[str]]] = []
    undirected, notes, omissions = [], ["Pajek"], []
    for section in sections:
        if section.name == "matrix":
            found, note, omitted = _matrix_rows(source, section, n, vertices, options, warnings)
            notes.append(note)
            omissions.append(omitted)
        else:
            found = _listed_rows(section, warnings)
        rows += found
        undirected += [section.name.startswith("edges")] * len(found)
    if len({section.arguments[0] for section in sections if section.arguments}) > 1:
        notes.append("all relations are taken together")
    table = fixed_table(source, rows, ["tail", "head", "weight"])
    tails, heads = (vertex_positions(table, column, n) for column in (0, 1))
    labels = _labels(source, vertices, n) if vertices.lines else counting_labels(n)
    if vertices.lines and len(set(labels)) < n:
        labels = counting_labels(n)
        notes.append("labels repeat, so vertices go by their numbers")
    notes = ["; ".join(dict.fromkeys(notes))]
    if unused:
        notes.append(f"not used: {listing(unused)}")
    network = Network(labels, tails, heads, table, notes, 2, undirected=np.array(undirected, bool))
    return replace(network, warnings=warnings[:2], omitted=_joined(omissions))


def _sections(source: Source) -> tuple[list[_Section], list[str], list[str]]:
    """*Vertices and the sections of edges after it; what else there is; and warnings."""
    sections: list[_Section] = []
    unused: list[str] = []
    warnings: list[str] = []
    is_past = False
    for line, text in content_lines(source, ("%", "#", "/*")):
        if not text.startswith("*"):
            if sections and not is_past:
                sections[-1].lines.append((line, text))
            elif not is_past and _EDGE.match(text) and not warnings:
                warnings.append(
                    f"line {line} is above *Vertices, and is not read; move or delete it"
                )
            elif not is_past:
                unused.append(f"line {line}")
            continue
        name, *arguments = text[1:].lower().split() or [""]
        if name == "network" and sections:
            raise source.error("a second network starts here; save each in its own file", line)
        if name in _NOT_THE_NETWORK:
            is_past = True
            unused.append(f"*{name.title()}")
        if name == "network" or (is_past and name in ("vertices", *_NOT_THE_NETWORK)):
            is_past = is_past and name != "network"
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
    return sections, unused, warnings


def _labels(source: Source, vertices: _Section, n: int) -> Sequence[str]:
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


def _listed_rows(section: _Section, warnings: list[str]) -> list[tuple[int, list[str]]]:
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
            if len(cells) > 3 and len(warnings) < 1 and is_numberlike(cells[3]):
                warnings.append(
                    f"line {line} has a number after the weight, which is not used; delete it, "
                    f"or write *{section.name.title()}list above lists of neighbours"
                )
    return rows


def _matrix_rows(
    source: Source,
    section: _Section,
    n: int,
    vertices: _Section,
    options: Options,
    warnings: list[str],
) -> tuple[list[tuple[int, list[str]]], str, Omitted]:
    """Under ``*Vertices n k``, the rows are the first k vertices and the columns the others."""
    lines = [line for line, text in section.lines for _ in text.split()]
    cells = [cell for _, text in section.lines for cell in text.split()]
    height, first = n, 0
    if len(vertices.arguments) > 1 and len(cells) != n * n:
        height = first = declared_count(source, vertices.arguments[1], "rows", vertices.line)
        if first > n:
            raise source.error("write the number of all vertices first", vertices.line)
    require_count(source, len(cells), height * (n - first), "entries", section.line)
    tails, heads = np.divmod(np.arange(len(cells)), max(n - first, 1))
    heads += first
    kept, note = arc_entries(cells, tails == heads, bool(options.zeros))
    warnings += placeholder_warnings(cells, tails == heads, options)
    rows = [
        (lines[place], [str(tails[place] + 1), str(heads[place] + 1), cells[place]])
        for place in kept.tolist()
    ]
    if first:
        note = f"two modes, with arcs from row to column (--undirected for both ways); {note}"
    return rows, note, omitted_entries(source.name, cells, kept, tails, heads, options)


def _joined(omissions: list[Omitted]) -> Omitted:
    """What several matrices, one for each relation, have left out."""
    infinities = {sign: at for omitted in omissions for sign, at in omitted.infinities.items()}
    zeros = [omitted.zeros[:3] for omitted in omissions if omitted.zeros]
    if not zeros:
        return Omitted(None, infinities)
    mask, tails, heads = map(np.concatenate, zip(*zeros, strict=True))
    return Omitted(Zeros(mask, tails, heads), infinities)
