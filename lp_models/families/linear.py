"""The side constraints whose rows are all listed: budgets, out-degrees and a user's own.

A row's key says what it is about: ``column`` for a budget, ``leaving`` with the vertices whose
outgoing arcs it counts, and ``added`` for any other.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.support.exact import as_decimal, whole
from ...instances.support.messages import excerpt, printable
from ..linear_program import Relation, Row, Terms
from .family import Family

if TYPE_CHECKING:
    from ..problem import Problem

_RELATIONS: dict[str, Relation] = {"≤": "<=", "=": "=", "≥": ">="}


@dataclass(frozen=True, eq=False)
class Linear(Family):
    """Rows that are given one by one."""

    listed: Sequence[Row]

    def rows(self, problem: Problem) -> list[Row]:
        return list(self.listed)


@dataclass(frozen=True, eq=False)
class OutDegrees(Family):
    """x(leaving v) <= ``most``, which is one number or a mapping from some vertices' positions.

    A vertex that no arc leaves needs no row, but the checker knows a tour by its having all.
    """

    most: int | Mapping[int, int]

    def rows(self, problem: Problem) -> list[Row]:
        instance, leaving = problem.instance, defaultdict[int, Terms](dict)
        for arc, tail in enumerate(instance.tails.tolist()):
            leaving[tail][arc] = 1
        most = self.most
        if isinstance(most, int):
            most = dict.fromkeys(leaving if problem.tour_end is None else range(instance.n), most)
        return [
            Row(f"out of {instance.labels[v]}", leaving[v], "<=", limit, key=("leaving", (v,)))
            for v, limit in sorted(most.items())
        ]


@dataclass(frozen=True, eq=False)
class SingleChild(Family):
    """One arc of each part leaves the root. No part can do with none, so the sum says as much."""

    root: int

    def rows(self, problem: Problem) -> list[Row]:
        leaving: Terms = dict.fromkeys(
            np.flatnonzero(problem.instance.tails == self.root).tolist(), 1
        )
        return [Row("single child", leaving, "=", problem.k, key=("leaving", (self.root,)))]


def out_degrees(instance: Instance, most: Any) -> OutDegrees:
    """From a number, or from a mapping that sets no limit where it is silent."""
    if isinstance(most, str) or not hasattr(most, "__len__"):
        return OutDegrees(whole(most, "the out-degree", 0))
    limits = instance.by_vertex(most, "the out-degree", least=0, default=-1).tolist()
    return OutDegrees({vertex: limit for vertex, limit in enumerate(limits) if limit >= 0})


def budgets(instance: Instance, limits: Any, relation: Relation) -> list[Row]:
    """From a mapping of columns to their limits, or from such pairs."""
    keyword = "at_most" if relation == "<=" else "at_least"
    pairs = list(limits.items()) if hasattr(limits, "items") else limits
    if not isinstance(pairs, list | tuple) or not all(map(_is_pair, pairs)):
        raise InputError(
            f'{keyword} is {excerpt(limits)}; map each column to its limit, as in {{"cost": 100}}'
        )
    rows = []
    for name, limit in pairs:
        try:
            right = as_decimal(limit)
        except InputError as error:
            raise InputError(f"the limit on {printable(name)}: {error}") from None
        terms = {arc: entry for arc, entry in enumerate(instance.column(name)) if entry}
        rows.append(Row(str(name), terms, relation, right, key=("column", ())))
    return rows


def _is_pair(entry: object) -> bool:
    return isinstance(entry, list | tuple) and len(entry) == 2


def added(instance: Instance, inequalities: Any) -> list[Row]:
    """From texts in the polytope's notation, their files, or rows of a ``System``."""
    if inequalities is None:
        return []
    from ...instances.formats.inequalities import inequalities_of
    from ...instances.notation import ArcNotation

    notation, rows = ArcNotation(instance), []
    for row in inequalities_of(inequalities, instance):
        terms = {arc: entry for arc, entry in sorted(row.terms.items()) if entry}
        name = row.name or notation.text(row)
        rows.append(Row(name, terms, _RELATIONS[row.relation], row.bound, key=("added", ())))
    return rows


def disjoint(instance: Instance, what: object) -> list[Row]:
    """For ``edges``, the rows that admit only one of the two arcs of an edge."""
    if what in ("arcs", None):
        return []
    if what != "edges":
        raise InputError(f"disjoint is {excerpt(what)}; choose arcs or edges")
    rows = []
    for arcs in opposite_arcs(instance):
        ends = (instance.vertex_name(end[arcs[0]]) for end in (instance.tails, instance.heads))
        name = f"edge {' - '.join(ends)}"
        rows.append(Row(name, dict.fromkeys(arcs, 1), "<=", 1, key=("added", ())))
    return rows


def opposite_arcs(instance: Instance) -> list[list[int]]:
    """The two arcs of each undirected edge. In a digraph, an arc and its reverse count as one."""
    edges, by_edge = (
        instance.metadata.edges,
        defaultdict[object, list[int]](list),
    )
    if edges is not None:
        for arc, edge in enumerate(edges.tolist()):
            by_edge[edge].append(arc)
        return [arcs for arcs in by_edge.values() if len(arcs) > 1]
    tails = instance.tails.tolist()
    for arc, ends in enumerate(zip(tails, instance.heads.tolist(), strict=True)):
        by_edge[frozenset(ends)].append(arc)
    pairs = [arcs for arcs in by_edge.values() if len({tails[arc] for arc in arcs}) > 1]
    for arcs in pairs:
        if len(arcs) > 2:
            raise InputError(
                f"{instance.arc_name(arcs[0])} has parallel and reverse arcs, so it is unclear "
                "which two are one edge; list each edge once, and read it as undirected"
            )
    return pairs
