"""A linear program written out in exact numbers: what PuLP and every file are made from.

A row's dual variable, ``prices`` here, is the rate at which the optimum changes with its right
side. So when maximising it is at least 0 on a ``<=`` row and at most 0 on a ``>=`` row; when
minimising, the reverse.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from ..instances.support.exact import Number

Relation: TypeAlias = Literal["<=", "=", ">="]
Key: TypeAlias = tuple[str, tuple[int, ...]]
Terms: TypeAlias = dict[int, Number]
"""Coefficients by position."""


class Column(NamedTuple):
    """A variable. A bound of None is no bound; ``note`` and ``key`` say what it stands for."""

    name: str
    cost: Number = 0
    lower: Number | None = 0
    upper: Number | None = None
    is_integer: bool = False
    note: str = ""
    key: Key = ("", ())


class Row(NamedTuple):
    """``key`` says which of the paper's constraints it is: the kind, and the members."""

    name: str
    terms: Terms
    relation: Relation
    right: Number
    note: str = ""
    key: Key = ("", ())


@dataclass(eq=False)
class Program:
    name: str
    maximize: bool
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    constant: Number = 0

    def add(self, rows: Iterable[Row]) -> None:
        """A row with no variable in it says nothing, and is left out."""
        self.rows += (row for row in rows if row.terms)

    def by_column(self) -> list[Terms]:
        """Each column's coefficients, by row."""
        entries: list[Terms] = [{} for _ in self.columns]
        for position, row in enumerate(self.rows):
            for column, coefficient in row.terms.items():
                entries[column][position] = coefficient
        return entries

    def bound_rows(self) -> Iterator[Row]:
        """The columns' bounds, for formats that know only rows."""
        for position, column in enumerate(self.columns):
            if column.lower is not None:
                yield Row(f"lower_{column.name}", {position: 1}, ">=", column.lower)
            if column.upper is not None:
                yield Row(f"upper_{column.name}", {position: 1}, "<=", column.upper)

    def orientation(self, row: Row) -> int:
        """-1 if the row's dual is never positive, else 1."""
        return -1 if row.relation == (">=" if self.maximize else "<=") else 1


class Solved(NamedTuple):
    """A program with an optimal point, and an optimal dual for each row."""

    program: Program
    point: Sequence[Number]
    prices: Sequence[Number]

    def bound_prices(self) -> Iterator[tuple[Row, Number]]:
        """Each bound as a row, with the dual that makes up the rest of its column's cost."""
        program = self.program
        rest = [column.cost for column in program.columns]
        for row, price in zip(program.rows, self.prices, strict=True):
            for column, coefficient in row.terms.items() if price else ():
                rest[column] -= price * coefficient
        for row in program.bound_rows():
            (column,) = row.terms
            yield row, rest[column] if rest[column] * program.orientation(row) > 0 else 0
