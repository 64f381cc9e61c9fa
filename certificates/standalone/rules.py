"""Rows, rules, and the one argument by which the checker bounds every solution.

A *column* is an arc or, numbered after the arcs, a further variable. A *row* is a linear
constraint on the columns. A *rule* is a family of rows, each named by a key, that every solution
meets. Subtract from the objective any multiples of rows, of the right signs. Then

    objective <= a constant + the sum of (reduced cost) * column

for every solution, and each term is at most its value at one end of its column's range.
Everything here is maximised: for the least weight, the objective's signs are turned.
"""

import functools
import itertools
import operator
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from .digraph import Digraph
from .schema import Certificate, SetEntry
from .values import Number, Refuted, Vector, common_scale

Multipliers = tuple[Sequence[Any], Vector]
"""Keys of one rule's rows, and a number for each."""


class Point(NamedTuple):
    """Column j has the value ``numerators[j] / scale``; those left out are 0."""

    numerators: Mapping[int, int]
    scale: int = 1

    @classmethod
    def of(cls, values: Vector) -> "Point":
        return cls({j: x for j, x in enumerate(values.numerators) if x}, values.scale)

    def at(self, column: int) -> Fraction:
        return Fraction(self.numerators.get(column, 0), self.scale)

    def extended(self, values: Vector, first: int) -> "Point":
        """With these values for the columns from ``first`` on."""
        if not values.numerators:
            return self
        old = {j: x * values.scale for j, x in self.numerators.items()}
        new = {j: x * self.scale for j, x in enumerate(values.numerators, first) if x}
        return Point(old | new, self.scale * values.scale)


class Variable(NamedTuple):
    """A column that is no arc. None is no bound."""

    cost: Number
    lower: Number | None
    upper: Number | None
    is_integer: bool


class Row(NamedTuple):
    """The names are only for display. A column that is listed twice counts twice."""

    name: str
    columns: list[int]
    coefficients: Vector
    relation: str
    right: Number
    right_name: str = ""

    def left(self, point: Point) -> Fraction:
        values = map(point.numerators.get, self.columns, itertools.repeat(0))
        total = sum(map(operator.mul, self.coefficients.numerators, values))
        return Fraction(total, self.coefficients.scale * point.scale)

    def admits(self, excess: Number) -> bool:
        """Whether the left side may exceed the right by this much."""
        return {"<=": excess <= 0, "=": excess == 0, ">=": excess >= 0}[self.relation]

    def require_sign(self, multiplier: int) -> None:
        if self.relation != "=" and not self.admits(-multiplier):
            raise Refuted(f"the multiplier of {self.name} has the wrong sign")


def sum_row(name: str, columns: list[int], relation: str, right: Number, of: str = "") -> Row:
    """A row whose coefficients are all 1."""
    return Row(name, columns, Vector([1] * len(columns), 1), relation, right, of)


class Live:
    """The columns that may be other than 0, in order. A column's *place* is its position here."""

    def __init__(self, digraph: Digraph, columns: Sequence[int]) -> None:
        self.columns, arcs = columns, columns[: bisect_left(columns, digraph.m)]
        self.tails, self.heads = digraph.tails, digraph.heads
        if len(arcs) < digraph.m:
            self.tails, self.heads = [self.tails[a] for a in arcs], [self.heads[a] for a in arcs]

    @functools.cached_property
    def places(self) -> dict[int, int] | range:
        if self.columns == range(len(self.columns)):
            return range(len(self.columns))
        return dict(zip(self.columns, itertools.count()))

    def terms(self, columns: Iterable[int], numbers: Iterable[int]) -> list[tuple[int, int]]:
        """The place and the number of each of these columns that is live."""
        places = self.places
        return [(places[j], x) for j, x in zip(columns, numbers, strict=True) if j in places]


class Bound:
    """objective <= (constant + the sum of costs[place] * column) / scale, for every solution.

    Where a column may be 0 and its cost is not positive, it adds nothing to the bound, and a cost
    that is left too high does no harm. The costs of the ``exact`` columns matter in any case.
    """

    def __init__(self, live: Live, objective: Vector, exact: set[int]) -> None:
        self.live, self.exact, self.scale = live, exact, objective.scale
        self.costs = list(map(objective.numerators.__getitem__, live.columns))
        self.constant: Number = 0

    def subtract(self, right: Number, terms: Iterable[tuple[int, int]], scale: int) -> None:
        """A valid inequality: the sum of number * column, by place, is at most ``right``.

        Both of its sides are numerators over ``scale``.
        """
        factor = self._add(right, scale)
        costs = self.costs
        for place, number in terms:
            costs[place] -= number * factor

    def subtract_at_heads(self, right: Number, numbers: list[int], scale: int) -> None:
        """The same, where each arc has the number of its head."""
        factor, heads = self._add(right, scale), self.live.heads
        charges = map([number * factor for number in numbers].__getitem__, heads)
        self.costs = [*map(operator.sub, self.costs, charges), *self.costs[len(heads) :]]

    def _add(self, right: Number, scale: int) -> int:
        if self.scale % scale:
            factor = common_scale([self.scale, scale]) // self.scale
            self.costs = [cost * factor for cost in self.costs]
            self.constant, self.scale = self.constant * factor, self.scale * factor
        self.constant += right * (self.scale // scale)
        return self.scale // scale

    def places_that_matter(self) -> list[int]:
        """In order, those of the positive costs and of the exact columns."""
        places = [place for place, cost in enumerate(self.costs) if cost > 0]
        exact = [self.live.places[j] for j in self.exact if j in self.live.places]
        return sorted({*places, *exact}) if exact else places


class Rule:
    """One kind of constraint. ``row`` defines it; the rest may be faster ways to the same end."""

    def __init__(self, certificate: Certificate) -> None:
        self.certificate, self.digraph = certificate, certificate.digraph

    def row(self, key: Any) -> Row:
        """The row of this key, which every solution meets. Raises Refuted if there is none."""
        raise NotImplementedError

    def violation(self, point: Point) -> str | None:
        """How the point breaks the rule, in words; None if the rule holds there."""
        raise NotImplementedError

    def subtract(self, keys: Sequence[Any], multipliers: Vector, bound: Bound) -> None:
        """Take each row, times its multiplier, off the bound."""
        for key, y in zip(keys, multipliers.numerators, strict=True):
            row = self.row(key)
            row.require_sign(y)
            numerators, scale = row.coefficients
            terms = bound.live.terms(row.columns, (y * x for x in numerators))
            bound.subtract(y * row.right * scale, terms, multipliers.scale * scale)


class FurtherRule(Rule):
    """A rule that the certificate states under ``side``, beyond the polytope's.

    Attributes:
        leaf_key: The key under which a leaf holds its multipliers.
        variables: Its own columns, from the number ``first`` on.
        constant, arc_costs: What it adds to the objective; the latter for each arc, if at all.
    """

    leaf_key = ""

    def __init__(self, certificate: Certificate, first: int) -> None:
        super().__init__(certificate)
        self.first, self.variables = first, list[Variable]()
        self.constant: Number = 0
        self.arc_costs: Vector | None = None

    def read(self, value: Any, where: str, pool: list[SetEntry]) -> Multipliers:
        """Its multipliers in a leaf. ``pool`` has the tree's subsets."""
        raise NotImplementedError

    def completed(self, point: Point, solution: dict[str, Any]) -> Point:
        """The point with the values that the rule's own columns have in this solution."""
        raise NotImplementedError

    def conditions(self) -> list[str]:
        """All that it adds to the claim, as phrases to follow "a b-branching with"."""
        raise NotImplementedError

    def additions(self) -> list[str]:
        """All that it adds to the weight, as phrases to follow "plus"."""
        raise NotImplementedError
