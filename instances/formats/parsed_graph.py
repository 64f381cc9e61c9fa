"""What a reader finds in a file, and the steps that files share with graphs and frames."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from ..columns import Metadata
from ..omitted import Omitted
from ..support.exact import looks_numeric
from ..support.messages import counted
from ..support.rationals import Array
from .guessing import column_names
from .guessing.row_numbers import identifying_columns
from .tables.cells import Cells
from .tables.numerals import is_numeric_column, is_quantity_column
from .tables.table import Table

Label = TypeVar("Label", bound=Hashable)


@dataclass(frozen=True)
class Network:
    """Edges between numbered vertices, with a row of ``attributes`` for each.

    ``weight`` is the column that the format makes the weight. Failing that, the weight is sought
    among the ``candidates``. ``undirected`` holds for all edges, or has an entry for each.
    The ``warnings`` are raised once it is built, and ``omitted`` is what a matrix took for no arc.
    Of the vertices' attributes, only the names are kept.

    ``end_columns`` hold the ends, and so are no attributes. ``may_be_symmetric`` says that opposite
    arcs of equal weight are one edge, as in a matrix. ``fixed`` has the ends of each fixed edge;
    it joins ``metadata`` once the arcs have their numbers. ``has_exact_labels`` says that
    labels which look alike are no slip.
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
    warnings: Sequence[str] = ()
    omitted: Omitted | None = None
    vertex_attributes: Collection[str] = ()
    end_columns: Collection[int] = ()
    has_exact_labels: bool = False
    may_be_symmetric: bool = False
    fixed: Sequence[Sequence[int]] = ()
    metadata: Metadata = field(default_factory=Metadata)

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
    if isinstance(tails, Cells) and isinstance(heads, Cells):
        return tails.numbered_with(heads)
    ends = [*tails, *heads]
    ends[::2], ends[1::2] = tails, heads
    positions: defaultdict[Label, int] = defaultdict(itertools.count().__next__)
    numbers = np.fromiter(map(positions.__getitem__, ends), np.int32, len(ends))
    return list(positions), numbers[::2], numbers[1::2]


def both_ways(tails: Array, heads: Array, undirected: bool | Array) -> tuple[Array, Array, Array]:
    """Tails, heads and edge numbers of the arcs: each undirected edge, then its reverse."""
    if undirected is False:
        return tails, heads, np.arange(len(tails))
    edges = np.repeat(np.arange(len(tails)), 1 + ((tails != heads) & undirected))
    is_reverse = np.diff(edges, prepend=-1) == 0
    tails, heads = tails[edges], heads[edges]
    return np.where(is_reverse, heads, tails), np.where(is_reverse, tails, heads), edges


def doubling_note(edges: Array) -> list[str]:
    """What a report says about ``both_ways``."""
    doubled = int(np.count_nonzero(np.diff(edges) == 0))
    return [f"{counted(doubled, 'undirected edge')}, each taken as two arcs"] if doubled else []


def likely_weight(
    table: Table, columns: Collection[int], taken: Collection[int | None]
) -> int | None:
    """Of these columns, that with a usual name, else the only numeric one that is not taken."""
    named = [column for column in table.called(column_names.WEIGHTS) if column in columns]
    if not named:
        spare = set(columns).difference(taken, identifying_columns(table))
        measures = spare.intersection(table.called(column_names.MEASURES))
        amounts = spare.intersection(table.called(column_names.QUANTITIES - {"time"}))
        rivals = measures | {c for c in amounts if is_quantity_column(table.columns[c])}
        named = sorted(c for c in spare if c in rivals or is_numeric_column(table.columns[c]))
        if len(measures) == 1 and set(named) - set(table.called(column_names.STAMPS)) == measures:
            named = list(measures)
        # Text among numbers is a fault to report, and no reason to make each weight 1.
        named = named or sorted(c for c in spare if any(map(looks_numeric, table.columns[c])))
        if not named and table.noun == "column":
            named = [
                c for c in sorted(spare) if c in amounts or is_quantity_column(table.columns[c])
            ]
    elif len(plain := table.called({"weight"})) == 1:
        named = plain
    if len(named) > 1:
        raise table.error(
            f"the weight could be any of the {table.noun}s {table.titles(named)}; "
            "name one with --weight, or give --weight none for weights of 1"
        )
    return named[0] if named else None
