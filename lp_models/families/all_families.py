"""All the rows of a problem behind one kind of key: the listed, the generated and the paper's."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ...certificates.writer import Document
from ...instances.maximization import Maximization
from ...instances.support.exact import Number, simplest
from ...instances.support.rationals import Array, Rationals, integer_array
from ..linear_program import Key, Row
from .family import Family, Inequality, Leaf, Live
from .in_degrees import InDegrees
from .ranks import Ranks
from .subsets import Subsets

if TYPE_CHECKING:
    from ..problem import Problem


def over_one_scale(numbers: Sequence[Number]) -> Rationals:
    """As ``Rationals.of``, but without the limits on what a user may write."""
    if set(map(type, numbers)) <= {int}:
        return Rationals(integer_array(numbers))  # type: ignore[arg-type]
    scale = math.lcm(*{number.denominator for number in numbers})
    return Rationals(integer_array(x.numerator * (scale // x.denominator) for x in numbers), scale)


def coprime(numbers: Rationals) -> tuple[Array, Number]:
    """Integers with no common factor, and the unit of which the numbers are those multiples."""
    factor = abs(int(np.gcd.reduce(numbers.numerators, initial=0))) or 1
    return integer_array(numbers.numerators // factor), simplest(Fraction(factor, numbers.scale))


class Listed(Family):
    """Those of ``problem.rows``, by their positions there."""

    kinds = ("listed",)

    def keys(self, problem: Problem) -> list[Key]:
        return [("listed", (position,)) for position in range(len(problem.rows))]

    def first_keys(self, problem: Problem) -> list[Key]:
        return self.keys(problem)

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality:
        return self.scaled(self.row(problem, key))

    @staticmethod
    def scaled(row: Row) -> Inequality:
        columns = np.fromiter(row.terms, np.int32, len(row.terms))
        coefficients, unit = coprime(over_one_scale(list(row.terms.values())))
        if row.relation == ">=":
            coefficients, unit = -coefficients, -unit
        is_used, right = coefficients != 0, simplest(Fraction(row.right) / unit)
        return Inequality(columns[is_used], coefficients[is_used], right, row.relation == "=", unit)

    def row(self, problem: Problem, key: Key) -> Row:
        return problem.rows[key[1][0]]

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        leaf.node.setdefault("multipliers", []).append([key[1][0], leaf.text(price, row.unit)])

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterator[tuple[Key, Number]]:
        return ((("listed", (i,)), Fraction(price)) for i, price in node.get("multipliers", []))


def polytope_families(maximization: Maximization) -> list[Family]:
    """The families of the paper's constraints."""
    families: list[Family] = [InDegrees(maximization), Subsets(maximization)]
    if maximization.instance.has_matroids:
        families.append(Ranks(maximization))
    return families


class AllFamilies:
    """Those of ``problem.reduced``, with the side constraints first. Together they are its LP."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem.reduced
        self.side: list[Family] = [Listed(), *self.problem.families]
        self.polytope = polytope_families(self.problem.maximization)
        self._by_kind = {kind: family for family in self for kind in family.kinds}

    def __iter__(self) -> Iterator[Family]:
        return iter([*self.side, *self.polytope])

    def of(self, key: Key) -> Family:
        return self._by_kind[key[0]]

    def keys(self) -> Iterator[Key]:
        """Of every row, however many."""
        return (key for family in self for key in family.keys(self.problem))

    def row(self, key: Key) -> Row:
        return self.of(key).row(self.problem, key)

    def multipliers(self, tree: Document, node: Document) -> dict[Key, Number]:
        """Those that a node of the tree puts on each ``row``, as when maximising."""
        totals = defaultdict[Key, Number](int)
        for family in self:
            for key, price in family.read(self.problem, node, tree.get("subsets", [])):
                totals[key] += price
        return {key: simplest(total) for key, total in totals.items() if total}
