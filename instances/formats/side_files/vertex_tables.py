"""Tables with a row for each vertex: b, prescribed in-degrees, and bounds on out-degrees."""

import re

from ...instance import Instance
from ...support.messages import excerpt
from ..guessing import column_names
from ..guessing.row_numbers import counts_up
from ..guessing.totals import is_total
from ..tables.numerals import is_missing, is_numberlike, is_numeric_column
from ..tables.table import Table
from .arc_table import VertexFinder

_BOUNDS = {"b", "bv", "bound", "capacity", "cap", "limit", "max", "maxindegree"}
_B_NAMES = {*_BOUNDS, "indegree"} - {"cap", "max"}
_OUT_NAMES = {"out", "outdegree", "maxoutdegree", "limit", "max", "n"}


def read_b(table: Table, instance: Instance) -> list[int]:
    """b by position: the table's, or the instance's where the table is silent."""
    b: list[int] = instance.b.tolist()
    for vertex, value in _integers(table, instance, "b", _B_NAMES, 1).items():
        b[vertex] = value
    return b


def read_out_degrees(table: Table, instance: Instance) -> dict[int, int]:
    """By position, the most arcs that may leave each vertex that the table names."""
    return _integers(table, instance, "out_degree", _OUT_NAMES, 0)


def _integers(
    table: Table, instance: Instance, name: str, aliases: set[str], least: int
) -> dict[int, int]:
    """The column with this name, else with one like it, else the only one of numbers."""
    table, vertices, columns = _by_vertex(table, instance, f"vertex,{name}")
    named = [column for column in table.called(aliases) if column in columns]
    numeric = [column for column in columns if is_numeric_column(table.columns[column])]
    candidates = table.called({column_names.key(name)}) or named or numeric or columns
    if len(candidates) > 1:
        raise table.error(
            f"{name} could be any of the columns {table.titles(candidates)}; "
            f"call the right one {name}"
        )
    return dict(zip(vertices, table.integers(candidates[0], name, least), strict=True))


def read_degrees(table: Table, instance: Instance) -> list[list[int]]:
    """For each part, the in-degrees by position. Every vertex needs a row."""
    table, vertices, columns = _by_vertex(table, instance, "vertex,b1,...,bk")
    if len(vertices) < instance.n:
        absent = sorted(set(range(instance.n)).difference(vertices))
        raise table.error(
            f"there is no row for {instance.set_name(absent, 6)}; add one for every vertex, "
            "with 0 where no arc is to enter"
        )
    columns = _part_columns(table, _without_bounds(table, columns, vertices, instance))
    parts = []
    for column in columns:
        degrees = [0] * instance.n
        for row, degree in enumerate(table.integers(column, "the in-degree", 0)):
            vertex = vertices[row]
            if degree > instance.b[vertex]:
                raise table.error(
                    f"the in-degree {excerpt(degree)} of {instance.vertex_name(vertex)} is above "
                    f"its b of {instance.b[vertex]}; lower it, or raise b with --b or --b-file",
                    row,
                )
            degrees[vertex] = degree
        parts.append(degrees)
    return parts


def _without_bounds(
    table: Table, columns: list[int], vertices: list[int], instance: Instance
) -> list[int]:
    """Beside the parts, a column called like b is b itself, as where one table serves twice."""
    bounds = [column for column in table.called(_BOUNDS) if column in columns]
    others = [column for column in columns if column not in bounds]
    letters = [column_names.key((table.names or [])[column]) for column in others if bounds]
    if not any(is_numeric_column(table.columns[c]) for c in others) or "a" in letters:
        return columns  # The parts may be called a, b and c.
    for column in bounds:
        if table.integers(column, "b", 0) != instance.b[vertices].tolist():
            raise table.error(
                f"{table.title(column)} is not the b of this instance; give this table to "
                "--b-file too if it is to be, or number the parts b1, b2, ... if it is one"
            )
    return others


def _part_columns(table: Table, columns: list[int]) -> list[int]:
    """b1, b2, ... in that order; failing such names, the columns that hold numbers."""
    if table.names is None:
        return columns
    keys = {column: column_names.key(table.names[column]) for column in columns}
    numbered = [column for column in columns if re.fullmatch(r"b\d+", keys[column])]
    numeric = [column for column in columns if any(map(is_numberlike, table.columns[column]))]
    series = [column for column in numeric if keys[column][-1:].isdecimal()]
    for column in numeric if not numbered and len(numeric) > 1 else ():
        name = table.names[column]
        is_other = is_total(name) or column_names.is_identifier(name) or keys[column] in _B_NAMES
        if (is_other and keys[column] != "b") or (series and column not in series):
            raise table.error(
                f"{table.title(column)} may or may not be a part; "
                "call the parts b1, b2, ..., and delete any other column of numbers"
            )
    if numbered and (others := set(numeric).difference(numbered)):
        raise table.error(
            f"{table.title(min(others))} may or may not be a part; "
            f"call it b{len(numbered) + 1}, or delete it"
        )
    numbered.sort(key=lambda column: (len(keys[column]), keys[column]))
    return numbered or numeric or columns


def _by_vertex(table: Table, instance: Instance, form: str) -> tuple[Table, list[int], list[int]]:
    """The table below its header, the vertex of each row, and the other columns."""
    if len(table.columns) < 2:
        raise table.error(f"this row has one cell; write a table {form}", 0)
    first = table.row(0)
    finder = VertexFinder(instance)
    is_named = column_names.key(first[0]) in {"", *column_names.VERTICES} and first[0] not in finder
    are_words = not any(is_numberlike(cell) or is_missing(cell) for cell in first[1:])
    # ``vertex,1,2`` numbers its parts, but ``v,2`` is a row for a vertex that does not exist.
    is_row = first[0] and all(map(is_numberlike, first[1:])) and not counts_up(first[1:])
    if (is_named and not (is_row and len(first[0]) == 1)) or (
        are_words and (first[0] not in finder or any(map(column_names.is_usual, first[1:])))
    ):
        table = table.with_header()
    named = table.called(column_names.VERTICES)
    known = [c for c in named if all(cell in finder for cell in table.columns[c])]
    unnamed = table.called({""})
    label = (known or named or [1 if table.called(_B_NAMES) == [0] else 0])[0]
    rows: dict[int, int] = {}
    for row, cell in enumerate(table.columns[label]):
        earlier = rows.setdefault(finder.find(table, label, row), row)
        if earlier != row:
            raise table.error(
                f"{excerpt(cell)} has a row already, on line {table.line(earlier)}; keep one", row
            )
    others = [c for c in range(len(first)) if c != label]
    return table, list(rows), [c for c in others if c not in named + unnamed] or others
