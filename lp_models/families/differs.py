"""Any arc set but F has x(F) - x(the other arcs) <= |F| - 1. A ranking excepts its list so."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ...certificates.writer import Document
from ...instances.support.exact import Number
from ..linear_program import Key
from .family import Family, Inequality, Leaf, Live

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True, eq=False)
class Differs(Family):
    """The arcs are none of the sets in ``excepted``, which the certificate lists in that order."""

    kinds = ("differs",)
    excepted: Sequence[Collection[int]]

    def keys(self, problem: Problem) -> list[Key]:
        return [("differs", (position,)) for position in range(len(self.excepted))]

    def first_keys(self, problem: Problem) -> list[Key]:
        return self.keys(problem)

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality:
        arcs, signs = list(self.excepted[key[1][0]]), np.full(problem.instance.m, -1)
        signs[arcs] = 1
        return Inequality(np.arange(len(signs)), signs, len(arcs) - 1)

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        leaf.node.setdefault("differs", []).append([key[1][0], leaf.text(price)])

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterator[tuple[Key, Number]]:
        return ((("differs", (i,)), Fraction(price)) for i, price in node.get("differs", []))
