"""The rows (1): x(entering v) <= b(v), or an equation where in-degrees are given."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...certificates.writer import Document
from ...instances.maximization import Maximization
from ...instances.support.exact import Number
from ...instances.support.rationals import Array, sums_by, with_headroom
from ..formulation import Rows
from ..linear_program import Key, Program, Row
from .family import Family, Inequality, Leaf, Live, Point

if TYPE_CHECKING:
    from ..problem import Problem


class PolytopeFamily(Family):
    """One of the paper's own. Every problem has it, so no certificate states it."""

    def __init__(self, maximization: Maximization) -> None:
        self.maximization, self.instance = maximization, maximization.instance

    @cached_property
    def _rows(self) -> Rows:
        return Rows(self.maximization, Program("", True))

    def _counted(self, row: Row) -> Row:
        """A row with many members is named by the number of rows before it."""
        self._rows.program.rows.append(row._replace(terms={}))
        return row

    def _on_usable_arcs(self, point: Point) -> Array:
        kept = self.maximization.kept
        return point.numerators[: self.instance.m] if kept is None else point.numerators[kept]


class InDegrees(PolytopeFamily):
    kinds = ("vertex",)

    def keys(self, problem: Problem) -> Iterator[Key]:
        return (("vertex", (vertex,)) for vertex in range(self.instance.n))

    def first_keys(self, problem: Problem) -> list[Key]:
        of = self.maximization
        can_bind = (of.degree_bound < np.bincount(of.heads, minlength=of.n)) | of.has_exact_degrees
        return [("vertex", (vertex,)) for vertex in np.flatnonzero(can_bind).tolist()]

    def separate(self, problem: Problem, point: Point) -> list[Key]:
        of, x = self.maximization, self._on_usable_arcs(point)
        support = np.flatnonzero(x)
        limits = with_headroom(of.degree_bound, point.unit) * point.unit
        excess = sums_by(of.heads[support], x[support], of.n) - limits
        is_violated = (np.abs(excess) if of.has_exact_degrees else excess) > point.margin
        return [("vertex", (vertex,)) for vertex in np.flatnonzero(is_violated).tolist()]

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality:
        limit = int(self.maximization.degree_bound[key[1][0]])
        is_equation = self.maximization.has_exact_degrees
        return Inequality.of_sum(live.into(np.array(key[1])), limit, is_equation=is_equation)

    def row(self, problem: Problem, key: Key) -> Row:
        return self._rows.in_degree(key[1][0])

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        leaf.vertex[key[1][0]] += price

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterator[tuple[Key, Number]]:
        sign = -1 if self.maximization.has_exact_degrees else 1  # As a ``cut_dual`` has them.
        for vertex, price in enumerate(node.get("dual", {}).get("vertex", [])):
            if price != "0":
                yield ("vertex", (vertex,)), sign * Fraction(price)
