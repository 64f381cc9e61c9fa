"""A table of the user's own arcs, by their indices or by their ends."""

from collections import Counter, defaultdict
from contextlib import suppress

from ...errors import InputError
from ...instance import Instance
from ...support.exact import Number, number_text
from ...support.messages import excerpt
from ..guessing import column_names
from ..guessing.end_columns import end_columns
from ..guessing.header import label_shape
from ..guessing.row_numbers import identifying_columns
from ..options import Options
from ..tables.numerals import is_numberlike, is_numeric_column
from ..tables.table import Table
from .arc_table import VertexFinder, as_read, label_cell

_FLAGS = {"x", "chosen", "selected", "used", "included", "solution", "insolution", "take", "taken"}
_NO = {"0", "0.0", "-0.0", "false", "no"}
_YES = {"1", "1.0", "true", "yes"}


def read_arcs(table: Table, instance: Instance, options: Options) -> list[int]:
    """The arcs that a table lists. ``options`` are those of the instance's own file."""
    first = table.row(0)
    if len(first) == 1 and is_numberlike(first[0]):
        return _arc_numbers(table, 0, instance)
    finder = VertexFinder(instance)
    options = _shared_options(options, first)
    if _is_header(first, finder, instance):
        table = table.with_header()
    weight = _weight_column(table, options)
    weights = None if weight is None else list(table.numbers(weight, "the weight"))
    if index := table.called(column_names.ARC_NUMBERS):
        arcs = _arc_numbers(table, index[0], instance)
        checked = _cross_check(table, instance, arcs, weights, options)
        _refuse_flags(table, {index[0], weight, *checked}, [instance.weights[arc] for arc in arcs])
        return arcs
    if len(first) < 2:
        raise table.error("a solution needs a column called arc, or a tail and a head; add them")
    ends = end_columns(table, options)
    others = [column for column in range(len(first)) if column not in ends]
    if weights is None:
        weights = _weights_by_another_name(table, instance, finder, ends, others)
    arcs = _by_ends(table, instance, finder, ends, weights)
    _refuse_flags(table, {*ends, weight}, [instance.weights[arc] for arc in arcs])
    return arcs


def _is_header(first: list[str], finder: VertexFinder, instance: Instance) -> bool:
    if any(map(is_numberlike, first)):
        return False
    if len(first) > 1 and first[0] in finder and first[1] in finder:
        return any(map(column_names.is_usual, first[2:]))
    if len(first) == 1 or column_names.end_pair(first):
        return True
    # A misspelt first arc must not pass for a header.
    if len(first) > 2:
        return any(map(column_names.is_usual, first[2:])) or not any(x in finder for x in first[:2])
    shapes = {label_shape(str(label)) for label in instance.labels}
    return not any(cell in finder or label_shape(cell) in shapes for cell in first)


def _weights_by_another_name(
    table: Table, instance: Instance, finder: VertexFinder, ends: tuple[int, int], others: list[int]
) -> list[Number] | None:
    """A column such as ``km`` holds the weights if an arc fits each of its entries."""
    for column in others:
        if is_numeric_column(table.columns[column]):
            with suppress(InputError):
                weights = list(table.numbers(column, "the weight"))
                _by_ends(table, instance, finder, ends, weights)
                return weights
    return None


def _refuse_flags(table: Table, used: set[int | None], weights: list[Number]) -> None:
    """A table that marks arcs with 0 or 1 is no list of the chosen ones."""
    named = table.called(_FLAGS)
    spare = set(range(len(table.columns))) - used
    spare -= identifying_columns(table).union(table.called({"part"})).difference(named)
    for column in sorted(spare):
        cells = [cell.lower() for cell in table.columns[column]]
        is_flag = column in named or (len(spare) == 1 and set(cells) <= _NO | _YES)
        is_value = column in table.called({"value", "val"})
        if not (is_flag or is_value) or _NO.isdisjoint(cells):
            continue
        with suppress(InputError):
            if column not in named and list(table.numbers(column, "the weight")) == weights:
                continue
        raise table.error(
            f"{table.title(column)} seems to say that this arc is not chosen; "
            "list only the chosen arcs, or delete that column",
            next(row for row, cell in enumerate(cells) if cell in _NO),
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
        return 2 if len(table.columns) > 2 else None
    if options.weight is not None:
        return table.find(options.weight, "--weight")
    return next(iter(table.called(column_names.WEIGHTS)), None)


def _arc_numbers(table: Table, column: int, instance: Instance) -> list[int]:
    """A column of arc indices."""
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
) -> tuple[int, ...]:
    """Refuse ends or weights that are not those of the arcs; give the columns of the ends."""
    cure = "correct the row, or delete the arc column to name arcs by their ends"
    try:
        ends = end_columns(table, options)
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
