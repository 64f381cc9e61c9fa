"""Matroids as a table ``vertex,matroid,arcs,value``; docs/formats.md describes it."""

import re
from collections import defaultdict
from typing import NamedTuple

from ...errors import InputError
from ...instance import Instance
from ...matroids import (
    GraphicMatroid,
    LaminarMatroid,
    LinearMatroid,
    Matroid,
    PartitionMatroid,
    UniformMatroid,
    require_ground,
)
from ...support.exact import whole
from ...support.messages import excerpt
from ..guessing import column_names
from ..guessing.totals import without_vertex_totals
from ..tables.table import Table
from .arc_table import VertexFinder
from .vertex_tables import warn_if_empty

_COLUMNS = {
    "vertex": {"vertex", "node", "head"},
    "matroid": {"matroid", "kind", "type"},
    "arcs": {"arcs", "arc"},
    "value": {"value", "values"},
}
_KIND = re.compile(r"uniform|partition|laminar|graphic|linear|gf(\d{1,12})", re.ASCII)


class _Entry(NamedTuple):
    row: int
    kind: str
    arcs: list[int]
    value: str


def read_matroids(table: Table, instance: Instance) -> dict[int, Matroid]:
    """The matroid of each vertex that the table names, by position."""
    table = table.with_header()
    found = [table.called(keys) for keys in _COLUMNS.values()]
    for name, columns in zip(_COLUMNS, found, strict=True):
        if len(columns) != 1:
            raise table.error(
                f"one column must be called {name}; begin with the header {','.join(_COLUMNS)}"
            )
    finder, entering = VertexFinder(instance), instance.entering()
    table = without_vertex_totals(table, found[0][0], finder.__contains__)
    warn_if_empty(table)
    entries = defaultdict(list)
    for row in range(len(table)):
        kind, arcs, value = (table.columns[columns[0]][row] for columns in found[1:])
        vertex = finder.find(table, found[0][0], row)
        try:
            entries[vertex].append(_Entry(row, _kind(kind), _arcs(arcs, vertex, instance), value))
        except InputError as error:
            raise table.error(str(error), row) from None
    matroids = {}
    for vertex, own in entries.items():
        matroids[vertex] = _matroid(table, own)
        try:
            require_ground(matroids[vertex], entering[vertex], instance.vertex_name(vertex))
        except InputError as error:
            raise table.error(str(error), own[0].row) from None
    return matroids


def _kind(cell: str) -> str:
    kind = column_names.key(cell.replace("(", ""))
    if not _KIND.fullmatch(kind):
        raise InputError(
            f"the matroid {excerpt(cell)} is unknown; "
            "write uniform, partition, laminar, graphic, linear or GF(p)"
        )
    return kind


def _arcs(cell: str, vertex: int, instance: Instance) -> list[int]:
    arcs = [whole(word, "an arc index", 0) for word in cell.split()]
    for arc in arcs:
        if arc >= instance.m or instance.heads[arc] != vertex:
            raise InputError(
                f"arc {excerpt(arc)} does not enter {instance.vertex_name(vertex)}; "
                "arcs count from 0, in the order of the graph's file"
            )
    if len(set(arcs)) < len(arcs):
        raise InputError("an arc is listed twice; keep one")
    return arcs


def _matroid(table: Table, entries: list[_Entry]) -> Matroid:
    """One vertex's matroid. An error names the first row with which it cannot be built."""
    try:
        return _built(entries)
    except InputError as error:
        good, bad, problem = 0, len(entries), error
    while bad - good > 1:
        middle = (good + bad) // 2
        try:
            _built(entries[:middle])
            good = middle
        except InputError as error:
            bad, problem = middle, error
    raise table.error(str(problem), entries[bad - 1].row)


def _built(entries: list[_Entry]) -> Matroid:
    kind = entries[0].kind
    if any(entry.kind != kind for entry in entries):
        raise InputError(f"this vertex has a {kind} matroid already; give it only one kind")
    if kind == "uniform":
        if len(entries) > 1 or entries[0].arcs:
            raise InputError("a uniform matroid takes one row, with no arcs and its rank as value")
        return UniformMatroid(whole(entries[0].value, "the rank", 0))
    if not all(entry.arcs for entry in entries):
        raise InputError("the row names no arcs; list their indices, with spaces between")
    if kind in ("partition", "laminar"):
        blocks = [entry.arcs for entry in entries]
        capacities = [whole(entry.value, "the capacity", 0) for entry in entries]
        if kind == "partition":
            return PartitionMatroid(blocks, capacities)
        return LaminarMatroid(zip(blocks, capacities, strict=True))
    words = {arc: entry.value.split() for entry in entries for arc in entry.arcs}
    if len(words) < sum(len(entry.arcs) for entry in entries):
        raise InputError("an arc of this row has a row already; keep one")
    if not all(words.values()):
        raise InputError("the value is empty; write two ends or a vector, with spaces between")
    if kind == "graphic":
        return GraphicMatroid(words)
    return LinearMatroid(words, None if kind == "linear" else int(kind.removeprefix("gf")))
