"""The rows (2): x(A[X]) <= b(X) - 1 or, where in-degrees are given, x(entering X) >= g(X).

With in-degrees d, the cut row says the same as x(A[X]) <= d(X) - g(X). The LP gets whichever has
fewer arcs, and a leaf always states the cut.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ...certificates.writer import Document
from ...combinatorial.kernels.flows import Network
from ...instances.constraints import nonempty_subsets
from ...instances.maximization import Maximization
from ...instances.support.exact import Number
from ...instances.support.rationals import Array, sums_by
from ..cutting_planes.cuts import short_sets
from ..linear_program import Key, Row
from .family import Inequality, Leaf, Live, Point
from .in_degrees import PolytopeFamily

if TYPE_CHECKING:
    from ..problem import Problem

_MEMBERS_PER_ROUND = 200_000
_SMALL_UNIT = 1 << 24  # In-degrees times this stay within a word.


class Subsets(PolytopeFamily):
    kinds = ("set", "cut")

    def key(self, members: Sequence[int] | Array) -> Key:
        kind = "cut" if self.maximization.has_exact_degrees else "set"
        return kind, tuple(np.sort(members).tolist())

    def keys(self, problem: Problem) -> Iterator[Key]:
        return map(self.key, nonempty_subsets(self.instance.n))

    def separate(self, problem: Problem, point: Point) -> Iterator[Key]:
        of, x = self.maximization, self._on_usable_arcs(point)
        if point.margin and of.is_single:
            return map(self.key, _short_sets_by_shrinking(of, x, point.unit, point.margin))
        if point.unit > _SMALL_UNIT:
            x, of = x.astype(object), replace(of, degree_bound=of.degree_bound.astype(object))
        return map(self.key, short_sets(of, x, point.unit, point.margin))

    def inequality(self, problem: Problem, key: Key, live: Live) -> Inequality | None:
        of, members = self.maximization, np.array(key[1])
        arcs, is_member = live.into(members), np.zeros(of.n, dtype=bool)
        is_member[members] = True
        is_inside = is_member[self.instance.tails[arcs]]
        inside = np.count_nonzero(is_inside)
        demand = int((~of.roots[:, members].any(axis=1)).sum()) if of.has_exact_degrees else 1
        limit = int(of.degree_bound[members].sum()) - demand
        if limit >= inside or not demand:
            return None
        if of.has_exact_degrees and 2 * inside > len(arcs):
            return Inequality.of_sum(arcs[~is_inside], -demand, sign=-1)
        return Inequality.of_sum(arcs[is_inside], limit)

    def row(self, problem: Problem, key: Key) -> Row:
        return self._counted(
            self._rows.cut(key[1]) if key[0] == "cut" else self._rows.subset(key[1])
        )

    def write(self, problem: Problem, leaf: Leaf, key: Key, row: Inequality, price: int) -> None:
        if key[0] == "cut" and row.right >= 0:  # The cut, and the in-degrees on X.
            leaf.vertex[list(key[1])] += price
        leaf.dual.setdefault("subsets", []).append([leaf.subset(key[1]), leaf.text(price)])

    def read(
        self, problem: Problem, node: Document, subsets: Sequence[list[int]]
    ) -> Iterator[tuple[Key, Number]]:
        dual, sign = node.get("dual", {}), -1 if self.maximization.has_exact_degrees else 1
        sets: list[list[int]] = []
        for entry in dual.get("sets", []):
            sets.append(entry["vertices"] + [v for inner in entry["sets"] for v in sets[inner]])
            yield self.key(sets[-1]), sign * Fraction(entry["price"])
        for number, price in dual.get("subsets", []):
            yield self.key(subsets[number]), sign * Fraction(price)


def _short_sets_by_shrinking(of: Maximization, x: Array, unit: int, margin: int) -> Iterator[Array]:
    """A vertex that gets its whole unit from one parent joins it, which hides no violated set.

    Most of an LP's point is such arcs, so that little is left for the flows.
    """
    support, every = np.flatnonzero(x), np.arange(of.n)
    tails, heads, amounts = of.tails[support], of.heads[support], x[support]
    loads = sums_by(heads, amounts, of.n)
    supply = of.roots[0] * unit if of.has_exact_degrees else of.degree_bound * unit - loads
    is_whole, parent = (amounts == unit) & (loads + supply == unit)[heads], every.copy()
    parent[heads[is_whole]] = tails[is_whole]
    on_cycles = _tops(parent)
    parent[on_cycles] = on_cycles
    tops, node = np.unique(_tops(parent), return_inverse=True)
    is_left = parent[heads] == heads
    tails, heads, amounts = tails[is_left], node[heads[is_left]], amounts[is_left]
    network = Network.with_supply(node[tails], heads, amounts, np.maximum(supply[tops], 0))
    parents, room = parent.tolist(), _MEMBERS_PER_ROUND
    for nodes, _ in network.short_sets(unit - margin):
        # Of the vertices that have joined, only those on a way back into the set belong to it.
        is_in = np.bincount(nodes, minlength=len(tops)) > 0
        members = set(tops[nodes].tolist())
        for vertex in tails[is_in[heads] & is_in[node[tails]]].tolist():
            while vertex not in members:
                members.add(vertex)
                vertex = parents[vertex]
        yield np.array(list(members))
        if (room := room - len(members)) < 0:
            return


def _tops(parent: Array) -> Array:
    """Where following parents ends: at a vertex that is its own, or anywhere on a cycle."""
    for _ in range(len(parent).bit_length()):
        parent = parent[parent]
    return parent
