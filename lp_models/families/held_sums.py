"""Equations k.x = top, which hold one level of nearly tied weights while the next is searched.

A row that is nearly a multiple of k is, in floats, that equation again. So the LP also gets what
remains of the row once the multiple is taken off, and a leaf states the two that it came from.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ...instances.support.rationals import integer_array
from ..linear_program import Key, Row
from .all_families import Listed
from .family import Family, Inequality, Leaf, Live

if TYPE_CHECKING:
    from ..problem import Problem

_PARALLEL = 1 - Fraction(1, 10**6)  # The squared cosine of an angle that floats see badly.


@dataclass(frozen=True, eq=False)
class HeldSums(Family):
    """Each k with its top. They are the last listed rows, as a tree's sums are for the checker."""

    kinds = ("remainder",)
    sums: tuple[tuple[list[int], int], ...] = ()

    def rows(self, problem: Problem) -> list[Row]:
        return [Row("sum", {a: x for a, x in enumerate(k) if x}, "=", top) for k, top in self.sums]

    def first_keys(self, problem: Problem) -> Iterator[Key]:
        for which, (k, _) in enumerate(self.sums):
            norm = sum(x * x for x in k)
            for position, row in enumerate(problem.rows[: -len(self.sums)]):
                product = sum(a * k[j] for j, a in row.terms.items() if j < len(k))
                if product**2 > _PARALLEL * norm * sum(a * a for a in row.terms.values()):
                    multiple = round(Fraction(product, norm) / Listed.scaled(row).unit)
                    yield "remainder", (position, which, multiple)

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality:
        position, which, multiple = key[1]
        (k, top), row = self.sums[which], Listed.scaled(problem.rows[position])
        rest = np.zeros(len(live.mask), dtype=object)
        rest[row.columns] = row.coefficients.tolist()
        rest[: len(k)] -= np.array(k, dtype=object) * multiple
        columns, right = np.flatnonzero(rest), row.right - multiple * top
        return row._replace(columns=columns, coefficients=integer_array(rest[columns]), right=right)

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        (position, which, multiple), pairs = key[1], leaf.node.setdefault("multipliers", [])
        pairs.append([position, leaf.text(price, row.unit)])
        pairs.append([len(problem.rows) - len(self.sums) + which, leaf.text(-price * multiple)])
