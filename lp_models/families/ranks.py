"""The matroids' rows: x(S) <= rank(S), for arcs S that enter one vertex."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ...certificates.writer import Document
from ...combinatorial.components import split_by
from ...combinatorial.separation.ranks import most_violated
from ...instances.constraints import all_flats
from ...instances.support.exact import Number, count_json
from ..cutting_planes.cuts import Generator
from ..linear_program import Key, Row
from .family import Inequality, Leaf, Live, Point
from .in_degrees import PolytopeFamily

if TYPE_CHECKING:
    from ..problem import Problem


class Ranks(PolytopeFamily):
    kinds = ("flat",)

    def keys(self, problem: Problem) -> Iterator[Key]:
        return (("flat", arcs) for arcs, _ in all_flats(self.instance))

    def separate(self, problem: Problem, point: Point) -> list[Key]:
        """Whole flats give the stronger rows, but only the last way is sure to find one."""
        of, x = self.maximization, self._on_usable_arcs(point)
        floats = np.array([amount / point.unit for amount in x.tolist()])
        layers = [layer for layer in Generator(of).violated(floats, floats) if layer.kind == "flat"]
        found = [of.original(arcs).tolist() for layer in layers for arcs in layer.family.members()]
        if not found and not point.margin:
            support = of.original(np.flatnonzero(x))
            for arcs in split_by(self.instance.heads[support], support, of.n):
                loads = {arc: int(point.numerators[arc]) for arc in arcs}
                found.append(most_violated(self.instance, loads, point.unit))
        return [("flat", tuple(arcs)) for arcs in found if arcs]

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality:
        return Inequality.of_sum(np.array(key[1]), self.instance.entering_rank(key[1]))

    def row(self, problem: Problem, key: Key) -> Row:
        return self._counted(self._rows.rank(key[1]))

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        flat = {"price": leaf.text(price), "rank": count_json(int(row.right)), "arcs": [*key[1]]}
        chain = {"vertex": int(self.instance.heads[key[1][0]]), "chain": [flat]}
        leaf.dual.setdefault("flats", []).append(chain)

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterator[tuple[Key, Number]]:
        for entry in node.get("dual", {}).get("flats", []):
            arcs: list[int] = []
            for flat in entry["chain"]:
                arcs += flat["arcs"]
                yield ("flat", tuple(sorted(arcs))), Fraction(flat["price"])
