"""Tables with a row for each vertex: b, degrees, terminals, prizes and positions.

The digraph is known by now, so a cell that names one of its vertices is never a header or a total.
"""

import re
from dataclasses import replace
from itertools import compress, takewhile

from ...errors import InputError, warn
from ...instance import Instance
from ...support.exact import Number
from ...support.messages import excerpt
from ..foreign import refuse_certificate
from ..guessing import column_names
from ..guessing.row_numbers import counts_up
from ..guessing.totals import is_total, without_vertex_totals
from ..options import Options
from ..source import FilePath, Source
from ..tables.delimited import read_page, read_table
from ..tables.numerals import is_missing, is_numberlike, is_numeric_column
from ..tables.records import COMMENT_MARKS, content_lines
from ..tables.table import Table
from ..tables.workbook import is_workbook
from .arc_table import VertexFinder

_BOUNDS = {"b", "bv", "bound", "capacity", "cap", "limit", "max", "maxindegree"}
_B_NAMES = {*_BOUNDS, "indegree"} - {"cap", "max"}
_OUT_NAMES = {"out", "outdegree", "maxoutdegree", "limit", "max", "n"}
_PRIZE_NAMES = {"prizes", "penalty", "profit", "revenue", "reward", "p"}
_AXES = ({"x", "lon", "lng", "long", "longitude", "easting"}, {"y", "lat", "latitude", "northing"})


def side_table(path: FilePath | Source, options: Options) -> Table:
    """A table that accompanies a graph. Its layout is its own, but conventions carry over."""
    source = path if isinstance(path, Source) else Source(path, options.encoding, prefer_utf8=True)
    refuse_certificate(source)
    try:
        table = read_table(source, Options(decimal=options.decimal, comments=options.comments))
    except InputError as error:
        if not any(option in str(error) for option in ("--sheet", "--delimiter")):
            raise
        raise InputError(
            f"{error} (such options reach only the graph's file; edit this one)"
        ) from None
    for warning in table.warnings:
        warn(
            f"{table.file}: {warning.partition(';')[0]}; delete it if it is one, else move it down"
        )
    # Commas between cells rule out a decimal comma, as in the tables that we write ourselves.
    is_plain = table.delimiter == "," and table.decimal == "," and not is_workbook(source)
    return replace(table, decimal=None) if is_plain else table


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
    table, vertices, columns = _by_vertex(table, instance, f"vertex,{name}")
    column = _value_column(table, columns, name, aliases)
    return dict(zip(vertices, table.integers(column, name, least), strict=True))


def _value_column(table: Table, columns: list[int], name: str, aliases: set[str]) -> int:
    """The column with this name, else with one like it, else the only one of numbers."""
    named = [column for column in table.called(aliases) if column in columns]
    numeric = [column for column in columns if is_numeric_column(table.columns[column])]
    candidates = table.called({column_names.key(name)}) or named or numeric or columns
    if len(candidates) > 1:
        raise table.error(
            f"{name} could be any of the columns {table.titles(candidates)}; "
            f"call the right one {name}"
        )
    return candidates[0]


def read_prizes(path: FilePath, instance: Instance, options: Options) -> dict[int, Number]:
    """From a table ``vertex,prize``: the exact prize of each vertex that it names, by position."""
    table, vertices, columns = _by_vertex(side_table(path, options), instance, "vertex,prize")
    column = _value_column(table, columns, "prize", _PRIZE_NAMES)
    return dict(zip(vertices, table.numbers(column, "the prize"), strict=True))


def read_positions(
    path: FilePath, instance: Instance, options: Options
) -> dict[int, tuple[float, float]]:
    """From a table ``vertex,x,y``: the point of each vertex that it names, by position.

    A table that places every vertex may hold other places too, as a gazetteer does.
    """
    table = side_table(path, options)
    table, vertices, columns = _by_vertex(table, instance, "vertex,x,y", may_hold_others=True)
    axes = [found[0] for found in map(table.called, _AXES) if found and found[0] in columns]
    if len(axes) < 2:
        axes = [column for column in columns if is_numeric_column(table.columns[column])]
    if len(axes) != 2:
        raise table.error("a point needs two columns of numbers; call them x and y")
    xs, ys = (list(table.numbers(column, "a coordinate")) for column in axes)
    if any(max(value, -value) > 10**100 for value in xs + ys):
        raise table.error("a coordinate is beyond 1e100; scale them down")
    return {v: (float(x), float(y)) for v, x, y in zip(vertices, xs, ys, strict=True)}


def read_terminals(path: FilePath, instance: Instance, options: Options) -> list[int]:
    """The positions of the vertices that a file lists, or that a column of yes and no marks."""
    source, finder = Source(path, options.encoding, prefer_utf8=True), VertexFinder(instance)
    text = read_page(source, Options()).text
    lines = [(line, content.strip(",;")) for line, _, content in content_lines(text, False)]
    lines = [x for x in lines if x[1] in finder or not x[1].startswith(COMMENT_MARKS)]
    above = list(takewhile(lambda line: line[1] not in finder, lines))
    if 1 < len(above) < len(lines) and _names_terminals(above[-1][1]):  # Below a title.
        lines = lines[len(above) - 1 :]
    # A bare list is never split, since its labels may hold spaces or commas.
    if lines and all(content in finder for _, content in lines[1:] or lines):
        numbers, cells = zip(*lines, strict=True)
        table = Table(source.name, [list(cells)], numbers.__getitem__)
    else:
        table = side_table(source, options)
    if len(table) == 1 and table.columns[0][0] in finder and not table.above:
        table = replace(table, columns=[table.row(0)], line=lambda _: lines[0][0])
    is_series = len(table.columns) == 2 and not table.columns[0][0]  # With pandas' index.
    if is_series and not _are_flags(table.columns[1][1:]):
        table = replace(table, columns=table.columns[1:])
    if len(table.columns) == 1:
        first = table.columns[0][0]
        if first not in finder and _names_terminals(first):
            table = table.with_header()
        warn_if_empty(table)
        return list(dict.fromkeys(finder.find(table, 0, row) for row in range(len(table))))
    table, vertices, columns = _by_vertex(table, instance, "vertex,terminal")
    flags = [column for column in columns if _are_flags(table.columns[column])]
    flags = [c for c in flags if table.names and _names_terminals(table.names[c])] or flags
    if len(flags) == 1 and (table.names or len(columns) == 1):
        return list(compress(vertices, map(_is_marked, table.columns[flags[0]])))
    if table.names is None or flags or len(vertices) == instance.n:
        raise table.error(
            "it is unclear which rows are terminals; list only those, one on each line, or mark "
            "them with yes and no in a column called terminal"
        )
    warn(
        f"{table.file}: each row is taken as a terminal, whatever {table.title(columns[0])} says; "
        "delete that column, or mark the terminals with yes and no in one called terminal"
    )
    return vertices


def _is_marked(cell: str) -> bool:
    return cell.lower().removesuffix(".0") in {*column_names.YES, "x"}


def _are_flags(cells: list[str]) -> bool:
    unmarked = {cell.lower().removesuffix(".0") for cell in set(cells) if not _is_marked(cell)}
    return unmarked <= {*column_names.NO, ""}


def _names_terminals(cell: str) -> bool:
    return column_names.key(cell) in column_names.VERTICES or "terminal" in cell.lower()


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


def _by_vertex(
    table: Table, instance: Instance, form: str, *, may_hold_others: bool = False
) -> tuple[Table, list[int], list[int]]:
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
    unnamed = table.called({""})
    usual = named or [0]
    if not named and table.called({"", *_B_NAMES, "prize", *_AXES[0], *_AXES[1]})[:1] == [0]:
        usual = [c for c in range(len(first)) if c not in table.called({*_B_NAMES, "prize"})] or [1]
    label = max(usual, key=lambda column: sum(cell in finder for cell in table.columns[column]))
    table = without_vertex_totals(table, label, finder.__contains__)
    known = [row for row, cell in enumerate(table.columns[label]) if cell in finder]
    if may_hold_others and len(known) >= instance.n:
        table = table.take(known)
    warn_if_empty(table)
    rows: dict[int, int] = {}
    for row, cell in enumerate(table.columns[label]):
        earlier = rows.setdefault(finder.find(table, label, row), row)
        if earlier != row:
            raise table.error(
                f"{excerpt(cell)} has a row already, on line {table.line(earlier)}; keep one", row
            )
    others = [c for c in range(len(first)) if c != label]
    return table, list(rows), [c for c in others if c not in named + unnamed] or others


def warn_if_empty(table: Table) -> None:
    """Warn of a table with only a header, as an export that went wrong leaves one."""
    if not len(table):
        warn(f"{table.file}: the table has a header and no rows; add them, or do without it")
