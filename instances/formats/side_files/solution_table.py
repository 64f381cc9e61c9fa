"""A table of the user's own arcs, by their indices or their ends, perhaps with a value for each.

Every line and column is used, or is named in a warning or a note.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from ...errors import warn
from ...instance import Instance
from ...support.exact import Number
from ..guessing import column_names
from ..guessing.header import label_shape
from ..guessing.row_numbers import counts_up, identifying_columns
from ..guessing.totals import is_total, without_vertex_totals
from ..options import Options
from ..tables.numerals import is_numberlike
from ..tables.table import Table
from .arc_columns import Trait, are_alike, find_arcs, own_columns, weight_column
from .arc_table import VertexFinder
from .value_column import are_fractions, values_in

_VALUES = {
    *["x", "xa", "xvalue", "xval", "lpvalue", "primal", "point", "fraction", "share", "varvalue"],
    *["chosen", "selected", "used", "included", "solution", "insolution", "take", "taken", "keep"],
    "times",
}
_WEIGHTS_OR_VALUES = {"value", "val"}
ANSWER_COLUMNS = {*_VALUES, *_WEIGHTS_OR_VALUES, "part"}
_OF_OUR_TABLES = {"optima", "low", "high", "margin", "verified", "total"}
"""The further columns of a sensitivity and of a ranking."""


@dataclass
class Listed:
    """The arc of each row, and its value; with no ``values``, each row is one use of its arc.

    Attributes:
        parts: Each row's cell in a column ``part``.
        solutions: Each row's number, in a table of several solutions such as a ranking's.
        is_by_ends: Whether the arcs are named by their ends alone, as edges would be.
        is_guessed: Whether no header says which end comes first, or that these are our indices.
    """

    arcs: list[int]
    values: list[Number] | None = None
    notes: list[str] = field(default_factory=list)
    parts: list[str] | None = None
    solutions: list[str] | None = None
    is_by_ends: bool = False
    is_guessed: bool = False


def read_solution(
    table: Table, instance: Instance, options: Options, trait: Trait = lambda _: None
) -> Listed:
    """What a table lists. ``options`` are those of the instance's own file."""
    if any("title" in note for note in table.notes):
        warn(f"{table.where(0)}: the lines above are taken as a title; delete them if they are one")
    finder = VertexFinder(instance)
    if table.names is None and "" not in finder:
        table = replace(table, columns=list(filter(any, table.columns)) or table.columns)
    arrows = {"->", "→"}.difference(instance.labels)
    if table.names is None and len(table.columns) > 2 and set(table.columns[1]) <= arrows:
        table = replace(table, columns=[table.columns[0], *table.columns[2:]])
    first = table.names or table.row(0)
    options = _shared_options(options, first)
    is_guessed = table.names is None
    if table.names is None and _is_header(first, finder, instance):
        if not _is_usual_header(first, options) and not own_columns(table.with_header(), instance):
            if len(table) == 1:
                raise table.error("it names no arc; write each as a->b, or as a row tail,head", 0)
            warn(f"{table.where(0)}: it is taken as a header; write tail,head or arc if it is one")
        table = table.with_header()
        is_named = column_names.end_pair(first) or table.called(column_names.ARC_NUMBERS)
        is_guessed = not (is_named or options.tail or options.head)
    if len(first) > 1:
        table = without_vertex_totals(table, 0, lambda cell: _may_name_arc(cell, finder))
    if len(first) == 1 and _is_vector(table, instance):
        return Listed(
            list(range(instance.m)), values_in(table, 0), ["a value for each arc, in order"]
        )

    numbering = [c for c in table.called({"solution"}) if _numbers_solutions(table, c, instance.m)]
    named = [c for c in table.called(_VALUES) if len(table) < 3 or not counts_up(table.columns[c])]
    named = [c for c in named if c != weight_column(table, options) and c not in numbering]
    own = own_columns(table, instance)
    named = [column for column in named if column not in own] or named
    if len(named) > 1:
        raise table.error(f"the columns {table.titles(named)} could each hold the values; keep one")
    parts = table.called({"part"})
    aside = numbering + parts
    if numbering or table.called({"chosen"}):
        aside += table.called(_OF_OUR_TABLES)
    arcs, used, is_by_ends = find_arcs(table, instance, finder, options, named + aside, trait)
    listed = Listed(arcs, is_by_ends=is_by_ends, is_guessed=is_guessed)
    if is_guessed and not is_by_ends:
        listed.notes.append("the indices of arcs, from 0")
    listed.solutions = table.columns[numbering[0]] if numbering else None
    listed.parts = table.columns[parts[0]] if parts else None
    spare = [column for column in range(len(first)) if column not in {*used, *named, *aside}]
    unused = identifying_columns(table).union(own).intersection(spare)
    unused.difference_update(table.called(_WEIGHTS_OR_VALUES))
    listed.notes += [f"{table.title(column)} is not used" for column in sorted(unused - {*own})]
    spare = [column for column in spare if column not in unused]
    values = named[0] if named else _unnamed_values(table, spare)
    if values is not None:
        listed.values = values_in(table, values)
        listed.notes.insert(0, f"values from {table.title(values)}")
        _require_unambiguous(table, instance, listed, used, trait)
        if values in own and len(table) < instance.m and set(listed.values) != {1}:
            warn(
                f"{table.file}: {table.title(values)} came with the digraph, and is taken as the "
                "arcs' values; delete it if each row is a chosen arc"
            )
    for other in spare:
        if other != values:
            warn(
                f"{table.file}: {table.title(other)} is not used; call it x if it holds the "
                "arcs' values, part if a packing's parts, and else delete it"
            )
    return listed


def _may_name_arc(cell: str, finder: VertexFinder) -> bool:
    return cell in finder or not is_total(cell)


def _numbers_solutions(table: Table, column: int, m: int) -> bool:
    """Whether it counts up, as in a ranking's table. Marks would stand beside every arc."""
    cells = table.columns[column]
    if not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    numbers = list(map(int, cells))
    others = (own for at, own in enumerate(table.columns) if at != column)
    has_each_arc_once = len(table) == m == len(set(zip(*others, strict=True)))
    return max(numbers, default=0) > 1 or (numbers == sorted(numbers) and not has_each_arc_once)


def _is_header(first: list[str], finder: VertexFinder, instance: Instance) -> bool:
    if any(map(is_numberlike, first)) or "->" in first[0]:
        return False
    if len(first) > 1 and first[0] in finder and first[1] in finder:
        return any(map(column_names.is_usual, first[2:]))
    if len(first) == 1 or _is_usual_header(first, Options()):
        return True
    # A misspelt first arc must not pass for a header.
    alike = {column_names.key(str(label)) for label in instance.labels}
    if any(cell in finder or column_names.key(cell) in alike for cell in first[:2]):
        return False
    shapes = {label_shape(str(label)) for label in instance.labels}
    return len(first) > 2 or not any(label_shape(cell) in shapes for cell in first)


def _is_usual_header(first: list[str], options: Options) -> bool:
    keys = set(map(column_names.key, first))
    is_named = column_names.end_pair(first) or options.tail or keys & column_names.ARC_NUMBERS
    is_known = any(map(column_names.is_usual, first[2:])) or keys & _WEIGHTS_OR_VALUES
    return bool(is_named or is_known or keys & (_VALUES - {"x"}) or keys == {"x"})


def _is_vector(table: Table, instance: Instance) -> bool:
    """Whether a lone column has a value for each arc, and not the indices of some."""
    is_named = table.called(_VALUES | _WEIGHTS_OR_VALUES)
    if is_named and len(table) != instance.m:
        raise table.error(
            f"there are {len(table)} values for {instance.m} arcs; give one for each, or add a "
            "column arc"
        )
    if is_named or table.names or len(table) != instance.m or not are_fractions(table, 0):
        return bool(is_named)
    if len(table) > 2 or not set(values_in(table, 0)) <= {0, 1}:
        return True
    warn(f"{table.file}: the numbers are taken as indices; write the header arc, or x for values")
    return False


def _unnamed_values(table: Table, spare: list[int]) -> int | None:
    for column in set(table.called(_WEIGHTS_OR_VALUES)).intersection(spare):
        return column
    shares = [c for c in spare if any(table.columns[c]) and are_fractions(table, c)]
    if len(shares) > 1:
        raise table.error(f"the columns {table.titles(shares)} could hold the values; call one x")
    if shares and table.names and set(values_in(table, shares[0])) != {1}:
        warn(f"{table.file}: {table.title(shares[0])} is taken as values; call it x, or delete it")
    return shares[0] if shares else None


def _require_unambiguous(
    table: Table, instance: Instance, listed: Listed, used: set[int], trait: Trait
) -> None:
    """No value is given twice, and none could as well be that of a different parallel arc."""
    seen: dict[int, int] = {}
    for row, arc in enumerate(listed.arcs):
        if seen.setdefault(arc, row) != row and not (listed.parts or listed.solutions):
            raise table.error(f"{instance.arc_name(arc)} has a value already; keep one", row)
    is_in_order = listed.arcs == sorted(listed.arcs) and len(listed.arcs) == instance.m
    if len(used) != 2 or table.called(column_names.ARC_NUMBERS) or is_in_order:
        return
    between: defaultdict[tuple[int, int], dict[int, Number]] = defaultdict(dict)
    for arc, value in zip(listed.arcs, listed.values or (), strict=True):
        between[instance.tails[arc], instance.heads[arc]][arc] = value
    for values in between.values():
        if len(set(values.values())) > 1 and not are_alike(instance, list(values), trait):
            raise table.error(
                f"{instance.arc_name(min(values))} has a parallel one; add a column weight or arc "
                "to tell which has which value",
                seen[min(values)],
            )


def _shared_options(options: Options, header: list[str]) -> Options:
    """The names given for the instance's columns count here too, where this table has them."""
    keys = set(map(column_names.key, header))
    given = {"tail": options.tail, "head": options.head, "weight": options.weight}
    tail, head, weight = (
        name
        if isinstance(name, str) and not name.isdecimal() and column_names.key(name) in keys
        else None
        for name in given.values()
    )
    return Options(tail, head, weight)
