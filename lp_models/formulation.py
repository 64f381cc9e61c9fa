"""The primal, the dual and the packing LP of the paper. They are built here, and never solved.

There are exponentially many subsets, so each builder is told which to include. Names hold
positions and never labels: ``x_4``, ``vertex_2``, ``set_0_2``, ``cut_0_2``, ``flat_3_5``.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..instances.constraints import Constraint, Constraints
from ..instances.maximization import Maximization
from ..instances.support.messages import listing
from ..instances.support.time_limit import checkpoint
from .linear_program import Column, Program, Relation, Row, Terms

_MEMBERS_IN_A_NAME = 14


def primal_lp(
    problem: Maximization, sets: Iterable[Sequence[int]], flats: Iterable[Sequence[int]] = ()
) -> Program:
    """maximise w.x, or minimise it, subject to

    (1)  x(entering v) <= b(v)     for each vertex v; = its in-degree, where that is given
    (2)  x(A[X]) <= b(X) - 1       for each X in ``sets``
         x(S) <= rank(S)           for each S in ``flats``, with matroids
    (3)  0 <= x(a) <= 1            = 1 for a forced arc, and = 0 for a forbidden one
    """
    program = Program("b_branching", not problem.question.minimize, arc_columns(problem))
    rows = Rows(problem, program)
    program.add(map(rows.in_degree, range(problem.n)))
    program.add(map(rows.subset, sets))
    program.add(map(rows.rank, flats))
    return program


def packing_lp(problem: Maximization, sets: Iterable[Sequence[int]]) -> Program:
    """For the union of k disjoint b-branchings with in-degrees b_1 ... b_k: optimise w.x subject to

        x(entering v) = b_1(v) + ... + b_k(v)     for each vertex v
        x(entering X) >= g(X)                     for each X in ``sets``
        0 <= x(a) <= 1

    where g(X) counts the i with b_i(X) = b(X).
    """
    program = Program("packing", not problem.question.minimize, arc_columns(problem))
    rows = Rows(problem, program)
    program.add(map(rows.in_degree, range(problem.n)))
    program.add(row for row in map(rows.cut, sets) if row.right)
    return program


def dual_lp(primal: Program) -> Program:
    """The transpose of either. For the plain primal that is

        minimise  sum of b(v) p(v)  +  sum of (b(X) - 1) p(X)  +  sum of q(a)
        p(v) + sum of p(X) over the X with a in A[X] + q(a) >= w(a)     for each arc a = uv
        p, q >= 0

    Only the variable of an equation may be negative. Row r gets the variable ``p_r``. Column x
    gets the row ``weight_x``, ``q_x`` for its upper bound, and ``r_x`` for a lower one but 0.
    """
    dual = Program(f"{primal.name}_dual", not primal.maximize, constant=primal.constant)
    for column in primal.columns:
        inequality: Relation = ">=" if primal.maximize else "<="
        relation: Relation = inequality if column.lower is not None and column.lower >= 0 else "="
        dual.rows.append(Row(f"weight_{column.name}", {}, relation, column.cost, column.note))
    named = [(f"p_{row.name}", row) for row in primal.rows]
    for row in filter(has_dual_variable, primal.bound_rows()):
        named.append((f"{'q' if row.relation == '<=' else 'r'}_{row.name.partition('_')[2]}", row))
    for position, (name, row) in enumerate(named):
        sign, lower = primal.orientation(row), None if row.relation == "=" else 0
        dual.columns.append(Column(name, sign * row.right, lower, note=row.note, key=row.key))
        for index, coefficient in row.terms.items():
            dual.rows[index].terms[position] = sign * coefficient
    return dual


def has_dual_variable(bound: Row) -> bool:
    """That of x >= 0 is only the slack of the dual's row."""
    return bound.relation == "<=" or bound.right != 0


def arc_columns(problem: Maximization) -> list[Column]:
    instance = problem.instance
    forced = set(problem.question.forced.tolist())
    usable = set(problem.original(np.arange(problem.m)).tolist())
    return [
        Column(f"x_{a}", weight, int(a in forced), int(a in usable), note=instance.arc_name(a))
        for a, weight in enumerate(instance.weights)
    ]


class Rows:
    """The constraints as named rows, for a program whose first columns are the arcs."""

    def __init__(self, problem: Maximization, program: Program) -> None:
        self.problem, self.program, self.instance = problem, program, problem.instance
        self.constraints = Constraints(problem.instance)

    def in_degree(self, vertex: int) -> Row:
        total = sum(self.problem.degrees[:, vertex].tolist())
        constraint = self.constraints.in_degree(vertex)._replace(limit=total)
        relation: Relation = "=" if self.problem.has_exact_degrees else "<="
        note = f"into {self.instance.vertex_name(vertex)}"
        return self._row("vertex", [vertex], constraint, relation, note)

    def subset(self, members: Sequence[int]) -> Row:
        note = f"inside {self.instance.set_name(members)}"
        return self._row("set", members, self.constraints.subset(members), "<=", note)

    def cut(self, members: Sequence[int]) -> Row:
        constraint = self.constraints.cut(members, self.problem.degrees)
        return self._row(
            "cut", members, constraint, ">=", f"into {self.instance.set_name(members)}"
        )

    def rank(self, arcs: Sequence[int]) -> Row:
        head = self.instance.vertex_name(self.instance.heads[arcs[0]])
        note = f"the rank of the arcs {listing(list(map(str, arcs)))} into {head}"
        return self._row("flat", arcs, self.constraints.named("flat", arcs), "<=", note)

    def _row(
        self, kind: str, members: Sequence[int], of: Constraint, relation: Relation, note: str
    ) -> Row:
        checkpoint()
        name = "_".join([kind, *map(str, members)])
        if len(members) > _MEMBERS_IN_A_NAME:
            name = f"{kind}_of_{len(members)}_row_{len(self.program.rows)}"
        terms: Terms = dict.fromkeys(of.arcs.tolist(), 1)
        return Row(name, terms, relation, of.limit, note, (kind, tuple(members)))
