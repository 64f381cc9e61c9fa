"""Chosen arcs as a table ``arc,tail,head,weight``, written and read back."""

import csv
import io
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ..display import excerpt, printable
from ..errors import InputError
from ..exact import Number, number_text
from ..instance import Instance
from . import names
from .edge_list import end_columns
from .numerals import is_numberlike
from .options import Options
from .table import Table


def arc_table(
    instance: Instance, arcs: Iterable[int], extra: Mapping[str, Sequence[str]] | None = None
) -> str:
    """CSV text with a row for each arc; ``extra`` maps further columns' names to their cells."""
    indices = instance.arc_indices(arcs, "arcs")
    columns = [
        indices.tolist(),
        [label_cell(instance.labels[tail]) for tail in instance.tails[indices].tolist()],
        [label_cell(instance.labels[head]) for head in instance.heads[indices].tolist()],
        instance.weights.take(indices).texts(),
        *(extra or {}).values(),
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["arc", "tail", "head", "weight", *(extra or {})])
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue()


def label_cell(label: object) -> str:
    """A label that neither a spreadsheet nor a terminal will obey."""
    text = printable(label)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@", "'"))
    return f"'{text}" if is_formula else text


def _as_read(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


class VertexFinder:
    """Finds the vertices that the cells of a table name, plainly or as ``label_cell`` writes."""

    def __init__(self, instance: Instance, table: Table) -> None:
        self._instance, self._table = instance, table
        self._positions = {_as_read(label_cell(x)): v for v, x in enumerate(instance.labels)}
        self._positions |= {_as_read(str(x)): v for v, x in enumerate(instance.labels)}
        self._positions |= {str(x): v for v, x in enumerate(instance.labels)}

    def __contains__(self, cell: str) -> bool:
        return cell in self._positions

    def find(self, cell: str, row: int) -> int:
        """The position of the vertex that a cell of this row names."""
        if cell in self._positions:
            return self._positions[cell]
        try:
            return self._instance.position(cell)
        except InputError as error:
            raise self._table.error(str(error), row) from None


def read_arcs(table: Table, instance: Instance, options: Options) -> list[int]:
    """The arcs that a table lists. ``options`` are those of the instance's own file."""
    first = table.row(0)
    if len(first) == 1 and is_numberlike(first[0]):
        return arc_numbers(table, 0, instance)
    finder = VertexFinder(instance, table)
    shared = _shared_options(options, first)
    if _is_header(first, finder):
        table = table.with_header()
    weight = _weight_column(table, shared)
    weights = None if weight is None else list(table.numbers(weight, "the weight"))
    if index := table.called(names.ARC_NUMBERS):
        arcs = arc_numbers(table, index[0], instance)
        _cross_check(table, instance, arcs, weights, shared)
        return arcs
    if len(first) < 2:
        raise table.error("a solution needs a column called arc, or a tail and a head; add them")
    return _by_ends(table, instance, finder, end_columns(table, shared), weights)


def _is_header(first: list[str], finder: VertexFinder) -> bool:
    if any(map(is_numberlike, first)):
        return False
    if len(first) > 1 and first[0] in finder and first[1] in finder:
        return any(map(names.is_usual, first[2:]))
    return not any(cell in finder for cell in first[:2]) or sum(map(names.is_usual, first)) > 1


def _shared_options(options: Options, header: list[str]) -> Options:
    """The names given for the instance's columns count here too, where this table has them."""
    keys = set(map(names.key, header))
    given = {"tail": options.tail, "head": options.head, "weight": options.weight}
    tail, head, weight = (
        name if isinstance(name, str) and not name.isdecimal() and names.key(name) in keys else None
        for name in given.values()
    )
    return Options(tail, head, weight)


def _weight_column(table: Table, options: Options) -> int | None:
    if table.names is None:
        return 2 if len(table.columns) > 2 else None
    if options.weight is not None:
        return table.find(options.weight, "--weight")
    return next(iter(table.called(names.WEIGHTS)), None)


def arc_numbers(table: Table, column: int, instance: Instance) -> list[int]:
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
) -> None:
    cure = "correct the row, or delete the arc column to name arcs by their ends"
    try:
        ends = end_columns(table, options)
    except InputError:
        ends = None
    for row, arc in enumerate(arcs):
        *labels, weight = instance.arc(arc)
        for column, label in zip(ends or (), labels, strict=False):
            cell = table.columns[column][row]
            if cell not in (_as_read(str(label)), _as_read(label_cell(label))):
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
        parallel = between[finder.find(tail, row), finder.find(head, row)]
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
