"""The paper's rows, written into a ``Program`` whose first columns are the instance's arcs.

Names hold positions and never labels: ``x_4``, ``vertex_2``, ``set_0_2``, ``cut_0_2``,
``flat_3_5``. A row with no arc in it says nothing, and is left out.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ..certificates.laminar import Laminar
from ..instances import Instance, Undecided
from ..instances.problem import Problem
from ..instances.support.exact import Number
from ..instances.support.messages import listing
from ..instances.support.time_limit import checkpoint
from .cutting_planes.laminar_rows import demands
from .linear_program import Column, Program, Relation, Row, Terms

MAX_SETS_FOR_FLATS = 200_000

_PLAIN_NONZEROS = 100_000
_PLAIN_NONZEROS_PER_ARC = 5
_MEMBERS_IN_A_NAME = 14


class RowWriter:
    """Appends rows to a program, and keeps the price that each was given.

    With ``as_cuts`` a set's row is x(entering X) >= g(X), and otherwise x(A[X]) <= b(X) - 1.
    """

    def __init__(self, problem: Problem, program: Program, as_cuts: bool) -> None:
        self.problem, self.program, self.as_cuts = problem, program, as_cuts
        self.instance = instance = problem.instance
        self.prices: list[Number] = [0] * len(program.rows)
        degrees = problem.question.degrees
        self.degrees = instance.b if degrees is None else degrees.astype(object).sum(axis=0)
        self._entering, self._tails = instance.entering(), instance.tails.tolist()

    def add(
        self, name: str, terms: Terms, relation: Relation, right: int, note: str, price: Number = 0
    ) -> None:
        if terms:
            self.program.rows.append(Row(name, terms, relation, right, note))
            self.prices.append(price)

    def add_vertex(self, vertex: int, price: Number = 0) -> None:
        relation: Relation = "<=" if self.problem.roots is None else "="
        terms, note = _ones(self._entering[vertex]), f"into {self.instance.vertex_name(vertex)}"
        self.add(f"vertex_{vertex}", terms, relation, int(self.degrees[vertex]), note, price)

    def add_set(self, members: Sequence[int], price: Number = 0) -> None:
        inside, shown = set(members), self.instance.set_name(members)
        arcs = sorted(
            arc
            for vertex in members
            for arc in self._entering[vertex]
            if (self._tails[arc] in inside) != self.as_cuts
        )
        if not self.as_cuts:
            limit = sum(self.instance.b[list(members)].tolist()) - 1
            self.add(self._name("set", members), _ones(arcs), "<=", limit, f"inside {shown}", price)
        elif demand := rootless_parts(self.problem, members):
            self.add(self._name("cut", members), _ones(arcs), ">=", demand, f"into {shown}", price)

    def add_flat(self, arcs: Sequence[int], rank: int, price: Number = 0) -> None:
        head = self.instance.vertex_name(self.instance.heads[arcs[0]])
        note = f"the rank of the arcs {listing(list(map(str, arcs)))} into {head}"
        self.add(self._name("flat", arcs), _ones(arcs), "<=", rank, note, price)

    def is_dense(self, families: Sequence[Laminar]) -> bool:
        """Whether plain rows for these sets would be far larger than the digraph."""
        in_degrees = np.bincount(self.instance.heads, minlength=self.instance.n)
        size = sum(int(family.totals(in_degrees).sum()) for family in families)
        return size > _PLAIN_NONZEROS + _PLAIN_NONZEROS_PER_ARC * self.instance.m

    def add_running_sums(self, family: Laminar, prices: Sequence[Number]) -> None:
        """The family's rows in O(|A|) nonzeros, through a variable z = x(A[X]) for each set.

        A cut row takes this form too, since the in-degrees are exact.
        """
        instance, first = self.instance, len(self.program.columns)
        sums: list[Terms] = [{} for _ in range(len(family) + 1)]  # The last is for the index -1.
        for arc, holder in enumerate(family.common(instance.tails, instance.heads).tolist()):
            sums[holder][arc] = 1
        above: list[Number] = [*prices, 0]
        for node, parent in reversed(list(enumerate(family.parent.tolist()))):
            sums[parent][first + node] = 1
            above[node] += above[parent]
        sizes = family.totals(np.ones(instance.n, dtype=int)).tolist()
        limits = (family.totals(self.degrees) - demands(self.problem, family)).tolist()
        for node, z in enumerate(range(first, first + len(family))):
            note = f"inside a set of {sizes[node]} vertices"
            self.program.columns.append(Column(f"z_{z}", lower=None, note=note))
            self.add(f"sum_z_{z}", {**sums[node], z: -1}, "=", 0, "", above[node])
            self.add(f"set_z_{z}", {z: 1}, "<=", limits[node], "", prices[node])

    def _name(self, kind: str, members: Sequence[int]) -> str:
        if len(members) > _MEMBERS_IN_A_NAME:
            return f"{kind}_of_{len(members)}_row_{len(self.program.rows)}"
        return "_".join([kind, *map(str, members)])


def rootless_parts(problem: Problem, members: Sequence[int]) -> int:
    """g(X), for a nonempty set."""
    if problem.roots is None:
        return 1
    return int(np.count_nonzero(~problem.roots[:, list(members)].any(axis=1)))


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


def _ones(columns: Sequence[int]) -> Terms:
    return dict.fromkeys(columns, 1)
