"""A question with the user's own constraints and variables, as stated and as the search sees it.

A *column* is an arc or, numbered after the arcs, one of the user's variables. The search always
maximises, and has costs and coefficients scaled to coprime integers. So over integer columns a
better solution is better by at least 1, and the right side of a constraint can be rounded.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from ...certificates.writer import Document, constraints_json
from ...instances import Instance
from ...instances.maximization import to_maximization
from ...instances.question import Question
from ...instances.support.exact import Number, number_text, ratio, simplest
from ...instances.support.rationals import Array, Rationals, integer_array
from ..linear_program import Column, Row, Terms

Ends: TypeAlias = tuple[Number | None, Number | None]
"""A lower and an upper bound; None is no bound."""


def over_one_scale(numbers: Sequence[Number]) -> Rationals:
    """As ``Rationals.of``, but without the limits on what a user may write."""
    scale = math.lcm(*(number.denominator for number in numbers))
    return Rationals(integer_array(x.numerator * (scale // x.denominator) for x in numbers), scale)


def coprime(numbers: Sequence[Number]) -> tuple[Array, Fraction]:
    """Integers with no common factor, and the unit of which the numbers are those multiples."""
    scaled = over_one_scale(numbers)
    numerators = scaled.numerators.tolist()
    factor = math.gcd(*numerators) or 1
    return integer_array(x // factor for x in numerators), Fraction(factor, scaled.scale)


@dataclass(frozen=True, eq=False)
class SideProblem:
    """The instance's weights are the arcs' costs, and ``continuous`` arcs may be fractional.

    A row whose key is ``("leaving", vertices)`` counts the arcs out of those vertices. If the
    solutions are tours, ``tour_end`` is the copy of the root at which they end.
    """

    instance: Instance
    question: Question
    rows: list[Row]
    variables: list[Column] = field(default_factory=list)
    continuous: list[int] = field(default_factory=list)
    constant: Number = 0
    tour_end: int | None = None

    def value(self, point: Terms) -> Number:
        weights, m = self.instance.weights, self.instance.m
        terms = (
            (weights[j] if j < m else self.variables[j - m].cost) * x for j, x in point.items()
        )
        return simplest(self.constant + sum(terms))

    def violated_rows(self, point: Terms) -> list[int]:
        def holds(row: Row) -> bool:
            excess = sum(a * point[j] for j, a in row.terms.items() if j in point) - row.right
            return {"<=": excess <= 0, "=": excess == 0, ">=": excess >= 0}[row.relation]

        return [position for position, row in enumerate(self.rows) if not holds(row)]

    def question_json(self) -> Document:
        """The keys of a certificate that state this problem."""
        side: Document = {"constraints": list(map(_row_json, self.rows))}
        if self.variables:
            side["variables"] = list(map(_variable_json, self.variables))
        if self.continuous:
            side["continuous"] = self.continuous
        if self.constant:
            side["constant"] = number_text(self.constant)
        if self.tour_end is not None:
            side["tour"] = self.tour_end
        keys = constraints_json(self.question) | {"sense": self.question.sense, "side": side}
        return keys | ({"spanning": True} if self.question.spanning else {})


def _row_json(row: Row) -> Document:
    left: Document = {"leaving": list(row.key[1])}
    if row.key[0] != "leaving":
        coefficients = list(map(number_text, row.terms.values()))
        left = {"columns": list(row.terms), "coefficients": coefficients}
    return {"name": row.name, **left, "relation": row.relation, "right": number_text(row.right)}


def _variable_json(column: Column) -> Document:
    lower, upper = (None if x is None else number_text(x) for x in (column.lower, column.upper))
    keys = {"name": column.name, "cost": number_text(column.cost), "lower": lower, "upper": upper}
    return keys | {"integer": column.is_integer}


class Box(NamedTuple):
    """Bounds on every column: for each arc 0 or 1, and for the other variables their ``Ends``."""

    lower: Array
    upper: Array
    others: tuple[Ends, ...]

    def ends(self, column: int) -> Ends:
        m = len(self.lower)
        if column >= m:
            return self.others[column - m]
        return int(self.lower[column]), int(self.upper[column])

    def narrowed(self, changes: dict[int, Ends]) -> Box:
        lower, upper, others = self.lower.copy(), self.upper.copy(), list(self.others)
        for column, ends in changes.items():
            if column < len(lower):
                lower[column] |= bool(ends[0])
                upper[column] &= bool(ends[1])
            else:
                others[column - len(lower)] = ends
        return Box(lower, upper, tuple(others))


class Model:
    """A ``SideProblem`` as a maximisation with integer ``costs``. A point's *score* is costs.x.

    Attributes:
        unit, shift, offsets: The cost of arc uv is (+-w + shift) / unit - offsets[v]. The offsets
            take off what exact in-degrees make the same for all solutions, which floats would
            otherwise have to carry.
        has_integer_scores: Whether only integer columns have a cost.
    """

    def __init__(self, side: SideProblem, step: Number = 0) -> None:
        """``unit`` will divide ``step``."""
        instance, question = side.instance, side.question
        self.side, self.problem, self.m = side, to_maximization(instance, question), instance.m
        self.variables = list(map(_with_integer_ends, side.variables))
        self.width, self.sign = self.m + len(self.variables), -1 if question.minimize else 1
        self.is_integer = np.array([True] * self.m + [x.is_integer for x in self.variables], bool)
        self.is_integer[side.continuous] = False
        self.shift = ratio(self.problem.shift, instance.weights.scale)
        costs = [self.sign * weight + self.shift for weight in instance.weights]
        scaled, self.unit = coprime([*costs, *(self.sign * x.cost for x in self.variables), step])
        self.costs = scaled[:-1]
        has_cost = self.costs != 0
        self.has_integer_scores = bool(has_cost.any() and self.is_integer[has_cost].all())
        self.offsets = [0] * instance.n
        if question.degrees is not None:
            self._take_off_offsets()
        usable = np.zeros(self.m, dtype=bool)
        usable[self.problem.original(np.arange(self.problem.m))] = True
        forced = np.isin(np.arange(self.m), question.forced)
        self.box = Box(forced, usable, tuple((x.lower, x.upper) for x in self.variables))

    def _take_off_offsets(self) -> None:
        costs = self.costs.astype(object)
        for vertex, arcs in enumerate(self.side.instance.entering()):
            if arcs:
                self.offsets[vertex] = sorted(costs[arcs])[len(arcs) // 2]
                costs[arcs] -= self.offsets[vertex]
        self.costs = integer_array(costs.tolist())

    def score(self, point: Terms) -> Number:
        return sum(int(self.costs[j]) * x for j, x in point.items())

    def value_of(self, score: Number) -> Number:
        """The objective at this score; if spanning, with the shift still on each arc."""
        pairs = zip(self.offsets, self.problem.degree_bound.tolist(), strict=True)
        whole = score + sum(offset * degree for offset, degree in pairs)
        return simplest(self.sign * whole * self.unit + self.side.constant)

    def reachable(self, bound: Number) -> Number:
        """The greatest score that a solution can have under this bound."""
        return math.floor(bound) if self.has_integer_scores else bound


def _with_integer_ends(column: Column) -> Column:
    if not column.is_integer:
        return column
    lower, upper = column.lower, column.upper
    return column._replace(lower=lower and math.ceil(lower), upper=upper and math.floor(upper))
