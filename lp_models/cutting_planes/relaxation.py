"""The LP over the rows and arcs that have been brought in so far, in floats.

Each row has a slack column t, and reads x(own arcs) + t - sum(t of the rows just inside) = its
limit less theirs. So the model's dual value pi of a row is the dual of all the rows around it,
and a row's own dual is pi less that of its parent.
"""

from __future__ import annotations

import numpy as np

from ...instances.maximization import Maximization
from ...instances.support.rationals import Array
from ..highs import AT_LOWER, AT_UPPER, BASIC
from .laminar_rows import Layer, degree_layer
from .primal_dual import FloatLp

_PRICING_TOLERANCE = 1e-6
_ARCS_PER_VERTEX = 3


def leading_arcs(problem: Maximization, arcs: Array, keys: Array, counts: Array) -> Array:
    """Of these arcs, each vertex's ``counts[v]`` with the greatest keys."""
    order = np.lexsort((-keys, problem.heads[arcs]))
    heads = problem.heads[arcs[order]]
    return arcs[order[np.arange(len(arcs)) - np.searchsorted(heads, heads) < counts[heads]]]


class Relaxation:
    """Keeps a model and its layers in step.

    ``costs``, and the last solve's ``reduced_costs``, cover all arcs, in or not.
    """

    def __init__(
        self, problem: Maximization, model: FloatLp, layers: list[Layer], arcs: Array
    ) -> None:
        self.problem, self.model = problem, model
        self.layers: list[Layer] = []
        self.first_rows = [0]
        self.arcs = np.zeros(0, dtype=np.int64)
        self.costs = self.reduced_costs = np.zeros(problem.m)
        self._arc_columns, self._slack_columns = self.arcs, self.arcs
        for layer in (degree_layer(problem), *layers):
            self.add_layer(layer)
        self.add_arcs(arcs)

    def _new_columns(self, count: int) -> Array:
        return np.arange(count) + len(self._arc_columns) + len(self._slack_columns)

    def add_layer(self, layer: Layer) -> None:
        first, own = self.first_rows[-1], np.arange(len(layer))
        inner, holders = np.flatnonzero(layer.family.parent >= 0), layer.holders[self.arcs]
        outer = layer.family.parent[inner]
        right = layer.limits - np.bincount(outer, layer.limits[inner], len(layer))
        self.model.add_rows(right, holders[holders >= 0], self._arc_columns[holders >= 0])
        is_exact = layer.kind == "vertex" and self.problem.has_exact_degrees
        entries = np.append(own, inner), first + np.append(own, outer)
        signs = np.append(np.ones(len(own)), -np.ones(len(inner)))
        self.model.add_columns(np.zeros(len(own)), 0 if is_exact else np.inf, *entries, signs)
        self._slack_columns = np.append(self._slack_columns, self._new_columns(len(layer)))
        self.layers.append(layer)
        self.first_rows.append(first + len(layer))

    def add_arcs(self, arcs: Array) -> None:
        holders = np.array([layer.holders[arcs] for layer in self.layers])
        depth, columns = np.nonzero(holders >= 0)
        rows = holders[depth, columns] + np.array(self.first_rows)[depth]
        self.model.add_columns(self.costs[arcs], 1, columns, rows)
        self._arc_columns = np.append(self._arc_columns, self._new_columns(len(arcs)))
        self.arcs = np.append(self.arcs, arcs)

    def set_costs(self, of_arcs: Array, of_slacks: Array) -> None:
        self.costs = of_arcs
        costs = np.empty(len(self.arcs) + len(of_slacks))
        costs[self._arc_columns], costs[self._slack_columns] = of_arcs[self.arcs], of_slacks
        self.model.set_costs(costs)

    def start_from(self, chosen: Array, arcs: Array, slacks: Array, rows: Array) -> None:
        """At the point ``chosen``, the basis of these arcs and of the masked slacks and rows."""
        columns = np.full(len(self.arcs) + len(slacks), AT_LOWER)
        columns[self._arc_columns[np.isin(self.arcs, chosen)]] = AT_UPPER
        columns[self._arc_columns[np.isin(self.arcs, arcs)]] = BASIC
        columns[self._slack_columns[slacks]] = BASIC
        self.model.start_from(columns, rows)

    def by_layer(self, values: Array) -> list[Array]:
        """One value for each row, cut into layers."""
        return np.split(values, self.first_rows[1:-1])

    def binding(self, duals: Array, pi: Array) -> list[Layer]:
        """The sets and flats that have a dual, however small, once pi corrects these duals."""
        layers = zip(self.layers, self.by_layer(duals), self.by_layer(pi), strict=True)
        return [
            layer.only(own + above - np.append(above, 0)[layer.family.parent] > 1e-9)
            for layer, own, above in layers
            if layer.kind != "vertex"
        ]

    def solve(self) -> tuple[Array, Array, Array]:
        """x, the slacks and pi, once no arc that is left out would improve them."""
        while True:
            values, pi = self.model.solve()
            reduced_costs = self.costs.copy()
            for layer, own in zip(self.layers, self.by_layer(pi), strict=True):
                if own.any():
                    reduced_costs -= np.append(own, 0)[layer.holders]
            self.reduced_costs = reduced_costs.copy()
            reduced_costs[self.arcs] = 0
            better = np.flatnonzero(reduced_costs > _PRICING_TOLERANCE)
            if not len(better):
                x = np.zeros(self.problem.m)
                x[self.arcs] = values[self._arc_columns]
                return x, values[self._slack_columns], pi
            # A hub may need thousands of its arcs, so the allowance grows with those that are in.
            held = np.bincount(self.problem.heads[self.arcs], minlength=self.problem.n)
            counts = np.maximum(held // 2, _ARCS_PER_VERTEX)
            self.add_arcs(leading_arcs(self.problem, better, reduced_costs[better], counts))
