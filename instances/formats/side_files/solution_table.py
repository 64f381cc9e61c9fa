"""A table of the user's own arcs, by their indices or their ends, perhaps with a value for each.

Every line and column is used, or is named in a warning or a note.
"""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...errors import InputError, warn
from ...instance import Instance
from ...support.exact import Number, number_text
from ...support.messages import excerpt
from ..guessing import column_names
from ..guessing.end_columns import end_columns
from ..guessing.header import label_shape
from ..guessing.row_numbers import counts_up, identifying_columns
from ..options import Options
from ..tables.numerals import is_numberlike, is_numeric_column
from ..tables.table import Table
from .arc_table import VertexFinder, as_read, label_cell

_VALUES = {
    *["x", "xa", "xvalue", "xval", "lpvalue", "primal", "point", "fraction", "share", "varvalue"],
    *["chosen", "selected", "used", "included", "solution", "insolution", "take", "taken", "keep"],
}
_WEIGHTS_OR_VALUES = {"value", "val"}
_MARKS = dict.fromkeys(["", "false", "no", "n", "f", "-"], "0")
_MARKS |= dict.fromkeys(["x", "true", "yes", "y", "t", "*", "✓", "✔"], "1")


@dataclass
class Listed:
    """The arc of each row, and its value; with no ``values``, each row is one use of its arc."""

    arcs: list[int]
    values: list[Number] | None = None
    notes: list[str] = field(default_factory=list)
    parts: list[str] | None = None  # Each row's cell in a column "part".


def read_arcs(table: Table, instance: Instance, options: Options) -> list[int]:
    """The arcs that a table chooses, for commands that take no fractional point."""
    listed = read_solution(table, instance, options)
    for row, value in enumerate(listed.values or ()):
        if value not in (0, 1):
            raise table.error(
                f"{instance.arc_name(listed.arcs[row])} has the value {number_text(value)}; give "
                "0 or 1 here, or let check --solution judge the point"
            )
    return [arc for row, arc in enumerate(listed.arcs) if not listed.values or listed.values[row]]


def read_solution(table: Table, instance: Instance, options: Options) -> Listed:
    """What a table lists. ``options`` are those of the instance's own file."""
    if any("title" in note for note in table.notes):
        warn(f"{table.where(0)}: the lines above are taken as a title; delete them if they are one")
    finder = VertexFinder(instance)
    if "" not in finder:
        table = replace(table, columns=list(filter(any, table.columns)) or table.columns)
    if len(table.columns) > 2 and set(table.columns[1]) <= {"->", "→"}.difference(instance.labels):
        table = replace(table, columns=[table.columns[0], *table.columns[2:]])
    first = table.row(0)
    options = _shared_options(options, first)
    if _is_header(first, finder, instance):
        if not _is_usual_header(first, options):
            warn(f"{table.where(0)}: it is taken as a header; write tail,head or arc if it is one")
        table = table.with_header()
    if len(first) == 1 and _is_vector(table, instance):
        return Listed(
            list(range(instance.m)), _values(table, 0), ["a value for each arc, in order"]
        )

    named = [c for c in table.called(_VALUES) if len(table) < 3 or not counts_up(table.columns[c])]
    named = [column for column in named if column != _weight_column(table, options)]
    if len(named) > 1:
        raise table.error(f"the columns {table.titles(named)} could each hold the values; keep one")
    arcs, used = _find_arcs(table, instance, finder, options, named)
    spare = [column for column in range(len(first)) if column not in {*used, *named}]
    counters = identifying_columns(table).union(table.called({"part"})).intersection(spare)
    spare = [column for column in spare if column not in counters]
    listed = Listed(arcs)
    for counter in sorted(counters):
        if counter in table.called({"part"}):
            listed.parts = table.columns[counter]
        else:
            listed.notes.append(f"{table.title(counter)} is not used")
    column = named[0] if named else _unnamed_values(table, spare)
    if column is not None:
        listed.values = _values(table, column)
        listed.notes.insert(0, f"values from {table.title(column)}")
        _require_unambiguous(table, instance, listed, used)
    for other in spare:
        if other != column:
            warn(
                f"{table.file}: {table.title(other)} is not used; call it x if it holds the "
                "arcs' values, and else delete it"
            )
    return listed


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
    if is_named or table.names or len(table) != instance.m or not _are_shares(table, 0):
        return bool(is_named)
    if len(table) > 2 or not set(_values(table, 0)) <= {0, 1}:
        return True
    warn(f"{table.file}: the numbers are taken as indices; write the header arc, or x for values")
    return False


def _find_arcs(
    table: Table, instance: Instance, finder: VertexFinder, options: Options, named: list[int]
) -> tuple[list[int], set[int]]:
    """The arc of each row, and the columns that name or confirm it."""
    weight = _weight_column(table, options)
    weights = None if weight is None else list(table.numbers(weight, "the weight"))
    index = _index_column(table, finder, named)
    if index is None:
        ends = end_columns(table, options)
        used = set(ends)
    else:
        arcs = _arc_numbers(table, index, instance)
        has_ends = table.names is not None and len(table.columns) - len(named) > 2
        used = {index, *_cross_check(table, instance, arcs, weights, options, has_ends)}

    def fitting(weights: list[Number] | None) -> list[int]:
        if index is None:
            return _by_ends(table, instance, finder, ends, weights)
        _cross_check(table, instance, arcs, weights, options, has_ends=False)
        return arcs

    if weight is not None:
        return fitting(weights), {*used, weight}
    # A column such as "km" holds the weights if an arc fits each of its entries.
    for column in sorted(set(range(len(table.columns))) - {*used, *named}):
        if not is_numeric_column(table.columns[column]):
            continue
        is_doubtful = _are_shares(table, column)
        try:
            weights = list(table.numbers(column, "the weight"))
            found = fitting(weights)
        except InputError:
            if table.names is None and column == 2 and not is_doubtful:
                raise
            continue
        if is_doubtful and set(weights) != {1} and len(table.columns) == len(used) + 1:
            warn(
                f"{table.file}: {table.title(column)} is taken as the weights; call it weight, or "
                "x if it holds the arcs' values"
            )
        return found, {*used, column}
    return fitting(None), used


def _index_column(table: Table, finder: VertexFinder, named: list[int]) -> int | None:
    if index := table.called(column_names.ARC_NUMBERS):
        return index[0]
    first = table.columns[0]
    if len(table.columns) - len(named) == 1 and 0 not in named:
        return 0
    if first and all("->" in cell and cell not in finder for cell in first):
        return 0
    is_pair = len(table.columns) == 2 and all(map(str.isdecimal, first)) and _are_shares(table, 1)
    are_ends = all(cell in finder for column in table.columns for cell in column)
    return 0 if is_pair and not are_ends else None


def _values(table: Table, column: int) -> list[Number]:
    """Numbers, or marks such as x and a blank."""
    cells = [_MARKS.get(cell.lower(), cell) for cell in table.columns[column]]
    if "" in table.columns[column] and not set(cells) <= {"0", "1"}:
        table.require_filled(column, "the value")
    return list(replace(table, columns=[cells]).numbers(0, "the value"))


def _are_shares(table: Table, column: int) -> bool:
    """Whether each entry is a mark, or a number from 0 to 1 up to a solver's noise."""
    with suppress(InputError):
        return all(-1 <= 1000 * value <= 1001 for value in set(_values(table, column)))
    return False


def _unnamed_values(table: Table, spare: list[int]) -> int | None:
    for column in set(table.called(_WEIGHTS_OR_VALUES)).intersection(spare):
        return column
    shares = [c for c in spare if any(table.columns[c]) and _are_shares(table, c)]
    if len(shares) > 1:
        raise table.error(f"the columns {table.titles(shares)} could hold the values; call one x")
    if shares and table.names and set(_values(table, shares[0])) != {1}:
        warn(f"{table.file}: {table.title(shares[0])} is taken as values; call it x, or delete it")
    return shares[0] if shares else None


def _require_unambiguous(table: Table, instance: Instance, listed: Listed, used: set[int]) -> None:
    """No value is given twice, and none could as well be that of a different parallel arc."""
    seen: dict[int, int] = {}
    for row, arc in enumerate(listed.arcs):
        if seen.setdefault(arc, row) != row and not table.called({"part"}):
            raise table.error(f"{instance.arc_name(arc)} has a value already; keep one", row)
    is_in_order = listed.arcs == sorted(listed.arcs) and len(listed.arcs) == instance.m
    if len(used) != 2 or table.called(column_names.ARC_NUMBERS) or is_in_order:
        return
    between: defaultdict[tuple[int, int], dict[int, Number]] = defaultdict(dict)
    for arc, value in zip(listed.arcs, listed.values or (), strict=True):
        between[instance.tails[arc], instance.heads[arc]][arc] = value
    for values in between.values():
        if len(set(values.values())) > 1 and not _are_alike(instance, list(values)):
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


def _weight_column(table: Table, options: Options) -> int | None:
    if table.names is None:
        return None
    if options.weight is not None:
        return table.find(options.weight, "--weight")
    return next(iter(table.called(column_names.WEIGHTS)), None)


def _arc_numbers(table: Table, column: int, instance: Instance) -> list[int]:
    """A column of arc indices, or of names like a->b."""
    if any("->" in cell for cell in table.columns[column]):
        try:
            return [int(arc) for arc in instance.arc_indices(table.columns[column], "the solution")]
        except InputError as error:
            raise table.error(str(error)) from None
    arcs = table.whole_numbers(column, "the arc's index", 0)
    for row, arc in enumerate(arcs):
        if arc >= instance.m:
            raise table.error(
                f"there is no arc {excerpt(arc)}; the {instance.m} arcs count from 0", row
            )
    return arcs


def _cross_check(
    table: Table,
    instance: Instance,
    arcs: list[int],
    weights: list[Number] | None,
    options: Options,
    has_ends: bool,
) -> tuple[int, ...]:
    """Refuse ends or weights that are not those of the arcs; give the columns of the ends."""
    cure = "correct the row, or delete the arc column to name arcs by their ends"
    try:
        ends = end_columns(table, options) if has_ends else None
    except InputError:
        ends = None
    for row, arc in enumerate(arcs):
        *labels, weight = instance.arc(arc)
        for column, label in zip(ends or (), labels, strict=False):
            cell = table.columns[column][row]
            if cell not in (as_read(str(label)), as_read(label_cell(label))):
                raise table.error(
                    f"{instance.arc_name(arc)} does not match {excerpt(cell)} in "
                    f"{table.title(column)}; {cure}",
                    row,
                )
        if weights and weights[row] != weight:
            raise table.error(
                f"{instance.arc_name(arc)} weighs {number_text(weight)}, not "
                f"{number_text(weights[row])}; correct the weight, or delete its column",
                row,
            )
    return ends or ()


def _by_ends(
    table: Table,
    instance: Instance,
    finder: VertexFinder,
    columns: tuple[int, int],
    weights: list[Number] | None,
) -> list[int]:
    """Equal parallel arcs are handed out in turn, and again from the first once all are used."""
    between = defaultdict(list)
    for arc, ends in enumerate(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True)):
        between[ends].append(arc)
    used: Counter[int] = Counter()
    listed = Counter(zip(*(table.columns[column] for column in columns), strict=True))
    arcs = []
    for row in range(len(table)):
        tail, head = (table.columns[column][row] for column in columns)
        parallel = between[finder.find(table, columns[0], row), finder.find(table, columns[1], row)]
        name = f"from {excerpt(tail)} to {excerpt(head)}"
        if weights:
            parallel = [arc for arc in parallel if instance.weights[arc] == weights[row]]
            name += f" of weight {number_text(weights[row])}"
        if not parallel:
            raise table.error(f"there is no arc {name}; correct or delete the row", row)
        takes_all = not weights and listed[tail, head] >= len(parallel)
        if not takes_all and not _are_alike(instance, parallel):
            raise table.error(
                f"the arcs {', '.join(map(str, parallel[:8]))} all run {name}; add a column "
                f"{'' if weights else 'weight or '}arc to tell which is meant",
                row,
            )
        arcs.append(parallel[used[parallel[0]] % len(parallel)])
        used[parallel[0]] += 1
    return arcs


def _are_alike(instance: Instance, parallel: list[int]) -> bool:
    """Whether it makes no difference which of these parallel arcs is taken."""
    if len(parallel) > 1 and int(instance.heads[parallel[0]]) in instance.matroids:
        return False
    groups = instance.groups
    kinds = {(instance.weights[arc], None if groups is None else groups[arc]) for arc in parallel}
    return len(kinds) == 1
