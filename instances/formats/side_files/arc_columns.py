"""Which arc each row of a user's table means: by its index or its ends, and perhaps its weight.

Where a row has several of these, they must agree.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TypeAlias

from ...errors import InputError, warn
from ...instance import Instance
from ...support.exact import Number, number_text
from ...support.messages import excerpt
from ...support.rationals import Rationals
from ..guessing import column_names
from ..guessing.end_columns import end_columns
from ..options import Options
from ..tables.numerals import is_numeric_column
from ..tables.table import Table
from .arc_table import VertexFinder, as_read, label_cell
from .value_column import are_fractions

Trait: TypeAlias = Callable[[int], Hashable]
"""What a problem's constraints see of an arc, beyond its ends, weight and matroid."""


def find_arcs(
    table: Table,
    instance: Instance,
    finder: VertexFinder,
    options: Options,
    named: list[int],
    trait: Trait,
) -> tuple[list[int], set[int], bool]:
    """The arc of each row, the columns that name or confirm it, and whether only ends name it."""
    weight = weight_column(table, options)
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
            return _by_ends(table, instance, finder, ends, weights, trait)
        _cross_check(table, instance, arcs, weights, options, has_ends=False)
        return arcs

    is_by_ends = index is None or any("->" in cell for cell in table.columns[index][:1])
    if weight is not None:
        return fitting(weights), {*used, weight}, is_by_ends
    # A column such as "km" holds the weights if an arc fits each of its entries.
    for column in sorted(set(range(len(table.columns))) - {*used, *named}):
        if not is_numeric_column(table.columns[column]):
            continue
        may_be_values = are_fractions(table, column)
        try:
            weights = list(table.numbers(column, "the weight"))
            found = fitting(weights)
        except InputError:
            if table.names is None and column == 2 and not may_be_values:
                raise
            continue
        if may_be_values and set(weights) != {1} and len(table.columns) == len(used) + 1:
            warn(
                f"{table.file}: {table.title(column)} is taken as the weights; call it weight, or "
                "x if it holds the arcs' values"
            )
        return found, {*used, column}, is_by_ends
    return fitting(None), used, is_by_ends


def _index_column(table: Table, finder: VertexFinder, named: list[int]) -> int | None:
    if index := table.called(column_names.ARC_NUMBERS):
        return index[0]
    first = table.columns[0]
    if len(table.columns) - len(named) == 1 and 0 not in named:
        return 0
    if first and all("->" in cell and cell not in finder for cell in first):
        return 0
    is_pair = len(table.columns) == 2 and all(map(str.isdecimal, first)) and are_fractions(table, 1)
    are_ends = all(cell in finder for column in table.columns for cell in column)
    return 0 if is_pair and not are_ends else None


def weight_column(table: Table, options: Options) -> int | None:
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
    arcs = table.integers(column, "the arc's index", 0)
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
    advice = "correct the row, or delete the arc column to name arcs by their ends"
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
                    f"{table.title(column)}; {advice}",
                    row,
                )
        if weights and not _is_written(weight, weights[row]):
            raise table.error(
                f"{instance.arc_name(arc)} weighs {number_text(weight)}, not "
                f"{number_text(weights[row])}; correct the weight, or delete its column",
                row,
            )
    return ends or ()


def _is_written(number: Number, cell: Number) -> bool:
    """Whether the cell is that number, or is how a float prints it."""
    with suppress(OverflowError):
        return number == cell or (number.denominator > 1 and float(number) == float(cell))
    return False


def _by_ends(
    table: Table,
    instance: Instance,
    finder: VertexFinder,
    columns: tuple[int, int],
    weights: list[Number] | None,
    trait: Trait,
) -> list[int]:
    """Equal parallel arcs are handed out in turn, and again from the first once all are used."""
    between = defaultdict(list)
    for arc, ends in enumerate(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True)):
        between[ends].append(arc)
    used: Counter[int] = Counter()
    given = weights or [0] * len(table)
    listed = Counter(zip(*(table.columns[column] for column in columns), given, strict=True))
    arcs, copied = [], functools.cache(lambda: _copied_columns(table, instance))
    for row in range(len(table)):
        tail, head = (table.columns[column][row] for column in columns)
        parallel = between[finder.find(table, columns[0], row), finder.find(table, columns[1], row)]
        name = f"from {excerpt(tail)} to {excerpt(head)}"
        if weights:
            equal = [arc for arc in parallel if instance.weights[arc] == weights[row]]
            parallel = equal or [
                a for a in parallel if _is_written(instance.weights[a], weights[row])
            ]
            name += f" of weight {number_text(weights[row])}"
        if not parallel:
            raise table.error(f"there is no arc {name}; correct or delete the row", row)
        for own, cells in copied() if len(parallel) > 1 else ():
            parallel = [arc for arc in parallel if _is_written(own[arc], cells[row])] or parallel
        takes_all = listed[tail, head, given[row]] >= len(parallel)
        if not takes_all and not are_alike(instance, parallel, trait):
            raise table.error(
                f"the arcs {', '.join(map(str, parallel[:8]))} all run {name}; add a column "
                f"{'' if weights else 'weight or '}arc to tell which is meant",
                row,
            )
        arcs.append(parallel[used[parallel[0]] % len(parallel)])
        used[parallel[0]] += 1
    return arcs


def own_columns(table: Table, instance: Instance) -> list[int]:
    """Those that are called like a column of the instance, as in rows copied from its table."""
    return table.called({column_names.key(str(name)) for name in instance.columns} - {""})


def _copied_columns(table: Table, instance: Instance) -> list[tuple[Rationals, Rationals]]:
    """The numbers of each such column, by arc and by row. They tell parallel arcs apart."""
    pairs = []
    for column in own_columns(table, instance):
        with suppress(InputError):
            pairs.append((instance.column((table.names or [])[column]), table.numbers(column, "")))
    return pairs


def are_alike(instance: Instance, parallel: list[int], trait: Trait) -> bool:
    """Whether it makes no difference which of these parallel arcs is taken."""
    if len(parallel) == 1:
        return True
    groups = instance.groups
    kinds = {
        (instance.weights[a], None if groups is None else groups[a], trait(a)) for a in parallel
    }
    return len(kinds) == 1 and int(instance.heads[parallel[0]]) not in instance.matroids
