"""What a reader finds in a file, and the steps from there to an instance that all formats share."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..support.exact import exact, looks_numeric, number_text
from ..support.messages import counted, excerpt
from ..support.rationals import Array, Rationals
from .guessing import column_names
from .guessing.row_numbers import identifying_columns
from .options import Options
from .tables.numerals import is_missing, is_numberlike, is_numeric_column
from .tables.table import Table

Label = TypeVar("Label", bound=Hashable)


class Column(NamedTuple):
    """A column of numbers that an option names. Beside a point, unclear weights are taken as 1."""

    name: str | int
    option: str
    is_point: bool = False


@dataclass(frozen=True)
class Network:
    """Edges between numbered vertices, with a row of ``attributes`` for each.

    ``weight`` is the column that the format makes the weight. Failing that, the weight is sought
    among the ``candidates``. ``undirected`` holds for all edges, or has an entry for each.
    """

    labels: Sequence[str]
    tails: Array
    heads: Array
    attributes: Table
    notes: Sequence[str]
    weight: int | None = None
    candidates: Collection[int] = ()
    undirected: bool | Array = False
    weight_title: str | None = None

    def take(self, rows: list[int]) -> Network:
        """Only these edges."""
        return replace(
            self,
            tails=self.tails[rows],
            heads=self.heads[rows],
            attributes=self.attributes.take(rows),
            undirected=np.broadcast_to(self.undirected, self.tails.shape)[rows],
        )


def numbered_ends(tails: list[Label], heads: list[Label]) -> tuple[list[Label], Array, Array]:
    """The labels in order of first appearance, and the positions of the tails and the heads."""
    ends = tails + heads
    ends[::2], ends[1::2] = tails, heads
    positions: defaultdict[Label, int] = defaultdict(itertools.count().__next__)
    numbers = np.fromiter(map(positions.__getitem__, ends), np.int32, len(ends))
    return list(positions), numbers[::2], numbers[1::2]


def both_ways(tails: Array, heads: Array, undirected: bool | Array) -> tuple[Array, Array, Array]:
    """Tails, heads and edge numbers of the arcs: each undirected edge, then its reverse."""
    edges = np.repeat(np.arange(len(tails)), 1 + ((tails != heads) & undirected))
    is_reverse = np.diff(edges, prepend=-1) == 0
    tails, heads = tails[edges], heads[edges]
    return np.where(is_reverse, heads, tails), np.where(is_reverse, tails, heads), edges


def doubling_note(edges: Array) -> list[str]:
    """What a report says about ``both_ways``."""
    doubled = int(np.count_nonzero(np.diff(edges) == 0))
    return [f"{counted(doubled, 'undirected edge')}, each taken as two arcs"] if doubled else []


def build(
    network: Network, options: Options, wanted: Sequence[Column] = ()
) -> tuple[Instance, list[Rationals]]:
    """The instance with b = 1, and the entries of each wanted column by arc."""
    table = network.attributes
    group = None if options.group is None else table.find(options.group, "--group")
    found = [table.find(extra.name, extra.option) for extra in wanted]
    taken = {group, *found}
    try:
        column = _weight_column(network, options.weight, taken)
        network, weights, notes = _weighted(network, column, options.missing_weight)
    except InputError:
        if options.weight is not None or not any(extra.is_point for extra in wanted):
            raise
        column = None
        network, weights, notes = _weighted(network, None, None)
    if options.weight is None:
        notes += _unused_note(network, column, taken)
    table = network.attributes
    undirected = network.undirected if options.undirected is None else options.undirected
    tails, heads, edges = both_ways(network.tails, network.heads, undirected)
    groups = None
    if group is not None:
        groups = [table.columns[group][edge] or None for edge in edges.tolist()]
        notes.append(f"at most one arc into each vertex for each value of {table.title(group)}")
    instance = Instance.from_arrays(
        tails, heads, weights.take(edges), labels=network.labels, groups=groups
    )
    instance.notes = (*network.notes, *notes, *doubling_note(edges))
    entries = []
    for extra, place in zip(wanted, found, strict=True):
        what = "the point's entry" if extra.is_point else f"the entry of {table.title(place)}"
        entries.append(table.numbers(place, what).take(edges))
        if extra.is_point:
            instance.notes += (f"point from {table.title(place)}",)
    return instance, entries


def _unused_note(network: Network, weight: int | None, taken: set[int | None]) -> list[str]:
    """Columns that the user may take for the weight: all, unless a header settled the matter."""
    table = network.attributes
    unused = sorted(set(network.candidates).difference(taken, [weight], table.called({""})))
    if not unused or (weight is not None and table.names is not None):
        return []
    return [f"not used: {table.noun}{'s' * (len(unused) > 1)} {table.titles(unused)}"]


def _weight_column(
    network: Network, wanted: str | int | None, taken: set[int | None]
) -> int | None:
    table = network.attributes
    if wanted is not None:
        is_none = str(wanted).lower() == "none" and not table.called({"none"})
        return None if is_none else table.find(wanted, "--weight")
    if network.weight is not None and (network.weight not in taken or table.names is not None):
        return network.weight
    return likely_weight(table, network.candidates, taken)


def likely_weight(
    table: Table, columns: Collection[int], taken: Collection[int | None]
) -> int | None:
    """Of these columns, that with a usual name, else the only numeric one that is not taken."""
    named = [column for column in table.called(column_names.WEIGHTS) if column in columns]
    if not named:
        spare = set(columns).difference(taken, identifying_columns(table))
        measures = spare.intersection(table.called(column_names.MEASURES))
        named = sorted(c for c in spare if c in measures or is_numeric_column(table.columns[c]))
        if len(measures) == 1 and set(named) - set(table.called(column_names.STAMPS)) == measures:
            named = list(measures)
        # Text among numbers is a fault to report, and no reason to make each weight 1.
        named = named or sorted(c for c in spare if any(map(looks_numeric, table.columns[c])))
    elif len(plain := table.called({"weight"})) == 1:
        named = plain
    if len(named) > 1:
        raise table.error(
            f"the weight could be any of the {table.noun}s {table.titles(named)}; "
            "name one with --weight, or give --weight none for weights of 1"
        )
    return named[0] if named else None


def _weighted(
    network: Network, column: int | None, missing: object
) -> tuple[Network, Rationals, list[str]]:
    """The edges that stay, their weights, and notes on both."""
    table = network.attributes
    if column is None:
        return network, Rationals(np.ones(len(network.tails), np.int64)), ["each weight is 1"]
    title = network.weight_title if column == network.weight else None
    notes = [f"weights from {title or table.title(column)}"]
    cells = table.columns[column]
    if missing is not None and (gaps := sum(map(is_missing, cells))):
        if missing == "skip":
            network = network.take([row for row, cell in enumerate(cells) if not is_missing(cell)])
            notes.append(f"left out {counted(gaps, 'edge')} with no weight")
        else:
            notes.append(f"{counted(gaps, 'missing weight')} taken as {_filler(missing)}")
            return network, _filled(table, column, _filler(missing)), notes
    try:
        return network, network.attributes.numbers(column, "the weight"), notes
    except InputError as error:
        raise _weight_error(network, column, error) from None


def _weight_error(network: Network, column: int, error: InputError) -> InputError:
    """The first fault in a column of weights, with the options that get past it."""
    table, cells = network.attributes, network.attributes.columns[column]
    row = next(
        (r for r, cell in enumerate(cells) if is_missing(cell) or not is_numberlike(cell)), None
    )
    if row is not None and is_missing(cells[row]):
        problem = f"{excerpt(cells[row])} is not a finite number" if cells[row] else "is empty"
        error = table.error(
            f"the weight {problem}; write one, or give --missing-weight a number or skip", row
        )
    is_guess = column in network.candidates and column not in table.called(column_names.WEIGHTS)
    if is_guess and "--decimal" not in str(error):
        cure = "give --weight none"
        if table.names is None:
            cure = "give --tail and --head if it holds an end, else --weight none"
        return InputError(f"{error} (if {table.title(column)} is no weight, {cure})")
    return error


def _filler(missing: object) -> str:
    try:
        return number_text(exact(missing))
    except InputError as error:
        raise InputError(f"--missing-weight must be a number or skip: {error}") from None


def _filled(table: Table, column: int, filler: str) -> Rationals:
    """The filler joins as a number, so that its spelling says nothing about the column's."""
    cells = table.columns[column]
    present = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    values = dict(zip(present, table.take(present).numbers(column, "the weight"), strict=True))
    default = exact(filler)
    return Rationals.of([values.get(row, default) for row in range(len(cells))])
