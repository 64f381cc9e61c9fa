"""The constraints of the paper, each as the arcs that it counts and its bound.

    (1)  x(entering v) <= b(v)         in-degree constraints
    (2)  x(A[X]) <= b(X) - 1           subset constraints, for each nonempty X
    (3)  0 <= x(a) <= 1                bounds

With matroids there is also x(S) <= rank(S), for arcs S that enter one vertex. A packing has
x(entering X) >= g(X) in place of (2).
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .errors import Undecided
from .instance import Instance
from .support.rationals import Array
from .support.time_limit import checkpoint

MAX_SETS_FOR_FLATS = 200_000


class Constraint(NamedTuple):
    """The sum of x over ``arcs`` is at most ``limit``; for a cut, at least."""

    arcs: Array
    limit: int


class Constraints:
    """Those of one instance. Each takes time in proportion to the arcs that enter its vertices."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._by_head = instance, np.argsort(instance.heads, kind="stable")
        self._starts = np.searchsorted(instance.heads[self._by_head], np.arange(instance.n + 1))

    def in_degree(self, vertex: int) -> Constraint:
        return Constraint(self._into(vertex), int(self.instance.b[vertex]))

    def subset(self, members: Sequence[int]) -> Constraint:
        b = sum(self.instance.b[list(members)].tolist())
        return Constraint(self._into_set(members, from_inside=True), b - 1)

    def cut(self, members: Sequence[int], degrees: Array) -> Constraint:
        """g(X) counts the parts, each a row of ``degrees``, that saturate every vertex of X."""
        is_saturated = degrees[:, list(members)] == self.instance.b[list(members)]
        g = int(np.count_nonzero(is_saturated.all(axis=1)))
        return Constraint(self._into_set(members, from_inside=False), g)

    def named(self, kind: str, members: Sequence[int]) -> Constraint:
        """That of a ``vertex``, a ``set`` or a ``flat``; for an ``arc``, its upper bound."""
        if kind in ("vertex", "set"):
            return self.subset(members) if kind == "set" else self.in_degree(members[0])
        limit = 1 if kind == "arc" else self.instance.entering_rank(members)
        return Constraint(np.array(members, dtype=np.int64), limit)

    def _into(self, vertex: int) -> Array:
        return self._by_head[self._starts[vertex] : self._starts[vertex + 1]]

    def _into_set(self, members: Sequence[int], from_inside: bool) -> Array:
        is_inside = np.zeros(self.instance.n, dtype=bool)
        is_inside[list(members)] = True
        arcs = np.concatenate([self._into(vertex) for vertex in members])
        return np.sort(arcs[is_inside[self.instance.tails[arcs]] == from_inside])


def nonempty_subsets(n: int) -> Iterator[tuple[int, ...]]:
    """Of the vertices 0 to n - 1, the smaller first."""
    for size in range(1, n + 1):
        yield from itertools.combinations(range(n), size)


def all_flats(instance: Instance) -> Iterator[tuple[tuple[int, ...], int]]:
    """The flats, with their ranks, whose rows complete the matroids' part of the polytope."""
    met = 0
    for vertex, arcs in enumerate(instance.entering()):
        if instance.groups is not None:
            group = instance.groups.__getitem__
            for name, members in itertools.groupby(sorted(arcs, key=group), group):
                if len(flat := tuple(members)) > 1 and name >= 0:
                    yield flat, 1
        elif vertex in instance.matroids:
            ranks = range(min(instance.entering_rank(arcs) + 1, int(instance.b[vertex])))
            for basis in (basis for r in ranks for basis in itertools.combinations(arcs, r)):
                checkpoint()
                if (met := met + len(arcs)) > MAX_SETS_FOR_FLATS:
                    raise Undecided(
                        "the matroids have too many flats to list; take fewer arcs or, for an LP, "
                        "the subsets auto, generated or seeded"
                    )
                flat = _span(instance, basis, arcs)
                if len(flat) > len(basis):
                    yield flat, len(basis)


def _span(instance: Instance, basis: tuple[int, ...], arcs: list[int]) -> tuple[int, ...]:
    """The closure of an independent set; nothing for a dependent one."""
    rank = instance.entering_rank(basis)
    if rank < len(basis):
        return ()
    return tuple(a for a in arcs if a in basis or instance.entering_rank([*basis, a]) == rank)
