"""A linear program written out in exact numbers: what PuLP and every file are made from.

A row's *price* is the rate at which the optimum changes with its right side. So when maximising
it is at least 0 on a ``<=`` row and at most 0 on a ``>=`` row; when minimising, the reverse.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from ..instances.support.exact import Number

Relation: TypeAlias = Literal["<=", "=", ">="]
Terms: TypeAlias = dict[int, Number]
"""Coefficients by position."""


class Column(NamedTuple):
    """A variable. A bound of None is no bound; ``note`` tells a reader what it stands for."""

    name: str
    cost: Number = 0
    lower: Number | None = 0
    upper: Number | None = None
    is_integer: bool = False
    note: str = ""


class Row(NamedTuple):
    name: str
    terms: Terms
    relation: Relation
    right: Number
    note: str = ""


@dataclass(eq=False)
class Program:
    name: str
    maximize: bool
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    constant: Number = 0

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
        """-1 if the row's price is never positive, else 1."""
        return -1 if row.relation == (">=" if self.maximize else "<=") else 1


class Solved(NamedTuple):
    """A program with an optimal point, and an optimal price for each row."""

    program: Program
    point: Sequence[Number]
    prices: Sequence[Number]

    def bound_prices(self) -> Iterator[tuple[Row, Number]]:
        """Each bound as a row, with the price that makes up the rest of its column's cost."""
        program = self.program
        rest = [column.cost for column in program.columns]
        for row, price in zip(program.rows, self.prices, strict=True):
            for column, coefficient in row.terms.items() if price else ():
                rest[column] -= price * coefficient
        for row in program.bound_rows():
            (column,) = row.terms
            yield row, rest[column] if rest[column] * program.orientation(row) > 0 else 0

    def dual(self) -> Solved:
        """The dual, signed as in the paper: only the variable of an equation may be negative.

        Row r gets the variable ``p_r``. Column x gets the row ``weight_x``, and the variables
        ``q_x`` for its upper bound and ``r_x`` for a lower bound other than 0.
        """
        primal = self.program
        dual = Program(f"{primal.name}_dual", not primal.maximize, constant=primal.constant)
        for column in primal.columns:
            slack: Relation = ">=" if primal.maximize else "<="
            relation: Relation = slack if column.lower is not None and column.lower >= 0 else "="
            dual.rows.append(Row(f"weight_{column.name}", {}, relation, column.cost, column.note))
        priced = [
            (f"p_{row.name}", row, price)
            for row, price in zip(primal.rows, self.prices, strict=True)
        ]
        for row, price in self.bound_prices():
            if row.relation == "<=" or row.right:
                letter = "q" if row.relation == "<=" else "r"
                priced.append((f"{letter}_{row.name.partition('_')[2]}", row, price))
        for position, (name, row, _) in enumerate(priced):
            sign, lower = primal.orientation(row), None if row.relation == "=" else 0
            dual.columns.append(Column(name, sign * row.right, lower, note=row.note))
            for index, coefficient in row.terms.items():
                dual.rows[index].terms[position] = sign * coefficient
        return Solved(
            dual, [primal.orientation(row) * price for _, row, price in priced], self.point
        )
