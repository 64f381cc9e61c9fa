"""Rows and arcs for the LP, found from its own points and duals, with no help from the greedy.

Violated sets alone let the LP creep. For the optimal vertex duals p, though, the optimal sets
are among the strong components of the prefixes of the arcs sorted by w(a) - p(head). So the LP
starts with that whole hierarchy for p = 0, and each round adds more of them, violated or not.
"""

from __future__ import annotations

import numpy as np

from ...certificates.laminar import Laminar, laminar_families
from ...combinatorial.components import closed_sets, split_by, strong_hierarchy
from ...combinatorial.matroid_bases import best_bases
from ...combinatorial.separation.ranks import most_violated
from ...combinatorial.separation.subsets import violated_cuts, violated_subsets
from ...instances import Undecided
from ...instances.constraints import nonempty_subsets
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array, Rationals, sums_by
from .laminar_rows import Layer, demands, flat_layer, set_layer
from .relaxation import leading_arcs

MAX_VERTICES_FOR_ALL = 14

_UNIT = 1 << 24  # A fractional point is rounded to this grid, and then separated exactly.
_MARGIN = 1 << 10  # A smaller violation is taken for rounding error.
_SPARE_ARCS = 4
_MEMBERS_PER_ROUND = 200_000


def all_subsets(problem: Maximization) -> list[Layer]:
    n = problem.n
    if n > MAX_VERTICES_FOR_ALL:
        raise Undecided(
            f"{n} vertices have 2^{n} - 1 subsets, too many to list (the limit is "
            f"{MAX_VERTICES_FOR_ALL} vertices); choose the subsets auto, generated or seeded"
        )
    sets = list(map(np.array, nonempty_subsets(n)))
    return [set_layer(problem, family) for family, _ in laminar_families(sets, n)]


def first_arcs(problem: Maximization, priority: Array) -> Array:
    """The best few arcs into each vertex; with exact in-degrees, enough for a solution to exist."""
    if problem.has_exact_degrees and problem.instance.has_matroids:
        return np.arange(problem.m)
    useful = np.flatnonzero((problem.weights.numerators > 0) | (problem.has_exact_degrees))
    arcs = leading_arcs(problem, useful, priority[useful], problem.degree_bound + _SPARE_ARCS)
    while problem.has_exact_degrees:
        is_in = np.zeros(problem.m, dtype=np.int64)
        is_in[arcs] = 1
        short = short_sets(problem, is_in, 1, 0)
        if not short:
            break
        for members in short:
            is_inside = np.zeros(problem.n, dtype=bool)
            is_inside[members] = True
            more = np.flatnonzero(
                is_inside[problem.heads] & ~is_inside[problem.tails] & (is_in == 0)
            )
            arcs = np.union1d(
                arcs, more[np.argsort(-priority[more])[: len(problem.roots) + _SPARE_ARCS]]
            )
    return arcs


def short_sets(problem: Maximization, point: Array, unit: int, margin: int) -> list[Array]:
    """Sets whose rows point / unit violates by more than margin / unit."""
    support = np.flatnonzero(point)
    tails, heads, amounts = problem.tails[support], problem.heads[support], point[support]
    if problem.has_exact_degrees:
        is_open = problem.roots[0]
        found = violated_cuts(tails, heads, amounts, problem.roots, unit, margin)
    else:
        slack = np.maximum(problem.degree_bound * unit - sums_by(heads, amounts, problem.n), 0)
        is_open = slack > 0
        found = violated_subsets(tails, heads, amounts, slack, unit, margin)
    if problem.is_single and not (amounts % unit).any():
        return closed_sets(tails, heads, is_open)
    sets, room = [], _MEMBERS_PER_ROUND
    for members, _ in found:
        sets.append(members)
        if (room := room - len(members)) < 0:
            break
    return sets


def is_integral(x: Array) -> bool:
    return bool(np.abs(x - np.rint(x)).max(initial=0) < 1e-6)


class Generator:
    """Finds layers of rows that the LP does not have yet."""

    def __init__(self, problem: Maximization) -> None:
        self.problem = problem
        # Rows are told apart by a random sum. A collision could only end in "undecided".
        self._marks = np.random.default_rng(0).integers(1 << 58, size=max(problem.n, problem.m))
        self._known: set[tuple[str, int]] = set()

    def unseen_rows(self, layers: list[Layer]) -> list[Layer]:
        """The layers, without the rows that have passed through here before."""
        kept = []
        for layer in layers:
            marks = layer.family.totals(self._marks[: len(layer.family.lowest)]).tolist()
            keep = np.array([(layer.kind, mark) not in self._known for mark in marks], dtype=bool)
            self._known.update((layer.kind, mark) for mark in marks)
            if layer.kind == "set":
                keep &= demands(self.problem, layer.family) > 0
            if keep.any():
                kept.append(layer if keep.all() else layer.only(keep))
        return kept

    def candidate_sets(self, arcs: Array, keys: Array) -> list[Layer]:
        """The hierarchy of these arcs, from the greatest key down."""
        arcs, problem = arcs[np.argsort(-keys, kind="stable")], self.problem
        if problem.has_exact_degrees:
            arcs = arcs[~problem.roots[:, problem.heads[arcs]].all(axis=0)]
        family = strong_hierarchy(problem.tails[arcs], problem.heads[arcs], problem.n)
        return self.unseen_rows([set_layer(problem, family)])

    def group_rows(self) -> list[Layer]:
        """One arc of each group at each head."""
        problem, groups = self.problem, self.problem.instance.groups
        if groups is None:
            return []
        groups = groups[problem.original(np.arange(problem.m))]
        pairs = np.where(groups < 0, -1, groups.astype(np.int64) * problem.n + problem.heads)
        names, holders, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
        family = Laminar(np.full(len(names), -1), holders).only((sizes > 1) & (names >= 0))
        return self.unseen_rows(
            [Layer("flat", family, family.lowest, np.ones(len(family), np.int64))]
        )

    def violated(self, x: Array, priority: Array) -> list[Layer]:
        """Rows that x violates. There are none only if it is in the polytope, but for rounding."""
        problem = self.problem
        unit, margin = (1, 0) if is_integral(x) else (_UNIT, _MARGIN)
        point = np.rint(np.clip(x, 0, 1) * unit).astype(np.int64)
        families = laminar_families(short_sets(problem, point, unit, margin), problem.n)
        layers = self.unseen_rows([set_layer(problem, family) for family, _ in families])
        if problem.instance.has_matroids:
            layers += self._violated_flats(point, unit, margin, point, priority)
            if not layers and unit > 1:
                first = self._most_violated_arcs(point, unit)
                layers = self._violated_flats(point, unit, margin, first, priority)
        return layers

    def _violated_flats(
        self, point: Array, unit: int, margin: int, first: Array, priority: Array
    ) -> list[Layer]:
        """The chains of flats that are spanned in this order, if the point violates any of them."""
        order = Rationals(np.argsort(np.lexsort((priority, first))))
        layer = flat_layer(best_bases(self.problem, order, positive_only=False).flats()[0])
        support = np.flatnonzero(point)
        is_violated = layer.loads(support, point[support]) > layer.limits * unit + margin
        return self.unseen_rows([layer.only(is_violated)])

    def _most_violated_arcs(self, point: Array, unit: int) -> Array:
        problem, support = self.problem, np.flatnonzero(point)
        amounts = dict(
            zip(problem.original(support).tolist(), point[support].tolist(), strict=True)
        )
        worst = [
            arc
            for arcs in split_by(problem.heads[support], problem.original(support), problem.n)
            for arc in most_violated(problem.instance, {arc: amounts[arc] for arc in arcs}, unit)
        ]
        return np.isin(problem.original(np.arange(problem.m)), worst)
