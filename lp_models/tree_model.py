"""A problem with side constraints as an explicit program, made from the tree that proves it.

The program has the side constraints, and those of the polytope that the tree's leaves use, which is
enough for it to have the same optimum. Its arcs are integer, unless the problem is relaxed.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

from ..certificates.writer import Document
from ..instances import Undecided
from ..instances.support.exact import Number
from ..instances.support.messages import printable
from .branch_and_cut.proof import prove
from .branch_and_cut.scaled import ScaledProblem
from .cutting_planes.cuts import MAX_VERTICES_FOR_ALL
from .families.all_families import AllFamilies
from .families.optional_vertices import OptionalVertices
from .formulation import arc_columns
from .linear_program import Column, Key, Program, Row, Solved, Terms
from .outcome import Outcome


class Step(NamedTuple):
    """A node, in depth-first order: a branch into column <= at and >= at + 1, a leaf, or fixing.

    ``multipliers`` are by row, with the signs of maximising.
    """

    branch: tuple[int, int] | None = None
    multipliers: Sequence[tuple[int, Number]] = ()
    is_ray: bool = False
    fixed: Sequence[int] = ()


def _for_every_root(outcome: Outcome) -> Outcome:
    """The tree has let one terminal stand for every root, by a symmetry that no model can state."""
    problem = outcome.problem
    families = tuple(
        dataclasses.replace(x, may_reroot=False) if isinstance(x, OptionalVertices) else x
        for x in problem.families
    )
    again = prove(problem.changed(families=families), start=outcome.point)
    return again.or_raise() if again.status == "stopped" else again


class TreeModel:
    """The ``program``, and the tree as ``steps`` on its rows.

    Args:
        outcome: One with a finished tree.
        as_proved: Make it just what the tree speaks of: with any sum that the tree branches on as
            one more column and, if spanning, with the ``shift`` on each weight. Otherwise spanning
            is a row that fixes the number of arcs.
    """

    def __init__(self, outcome: Outcome, as_proved: bool = False) -> None:
        if "root" in (outcome.certificate or {})["tree"]:
            outcome = _for_every_root(outcome)
        self._scaled = scaled = ScaledProblem(outcome.problem)
        problem, self._families = scaled.problem, AllFamilies(outcome.problem)
        self._tree: Document = (outcome.certificate or {})["tree"]
        self._point = None if outcome.point is None else scaled.completed(outcome.point)
        self.shift = scaled.sign * scaled.shift if as_proved else 0
        rows = [
            row._replace(name=f"side_{i}", note=printable(row.name))
            for i, row in enumerate(problem.rows)
        ]
        columns = self._columns()
        self.program = Program("side_constraints", scaled.sign > 0, columns, rows, scaled.constant)
        self._positions: dict[Key, int] = {("listed", (i,)): i for i in range(len(rows))}
        if "sum" in self._tree:
            for level, k in enumerate([self._tree["sum"], *self._tree.get("sums", [])]):
                self._add_sum(k, f"_{level}" if level else "", as_proved)
        for vertex in range(problem.instance.n):
            self._position(("vertex", (vertex,)))
        for family in problem.families:
            for key in family.first_keys(problem):
                self._position(key)
        self.steps = list(map(self._step, self._tree["nodes"]))
        if scaled.shift and not as_proved:
            every_arc: Terms = dict.fromkeys(range(scaled.m), 1)
            size = len(outcome.arcs), "the most arcs there can be", ("size", ())
            rows.append(Row("size", every_arc, "=", *size))

    def _columns(self) -> list[Column]:
        """Names in a file are ours, so a variable of the user's has theirs as its note."""
        scaled, problem = self._scaled, self._scaled.problem
        columns = [x._replace(cost=x.cost + self.shift) for x in arc_columns(scaled.maximization)]
        for j, column in enumerate(scaled.variables):
            columns.append(
                column._replace(name=f"y_{j}", note=printable(column.note or column.name))
            )
        columns = [x._replace(is_integer=bool(scaled.is_integer[j])) for j, x in enumerate(columns)]
        for family in problem.families:
            for j, cost in family.objective(problem)[0].items():
                columns[j] = columns[j]._replace(cost=columns[j].cost + cost)
        return columns

    def _add_sum(self, k: list[int], suffix: str, as_proved: bool) -> None:
        """The tree numbers its row after the listed ones. Without the proof it says nothing."""
        columns, rows = self.program.columns, self.program.rows
        self._positions["listed", (len(rows),)] = len(rows)
        terms: Terms = {}
        if as_proved:
            terms = {j: int(x) for j, x in enumerate(k) if x}
            least, most = (sum(x for x in terms.values() if way * x > 0) for way in (-1, 1))
            if self._point is not None:
                total = sum(x * self._point.get(j, 0) for j, x in terms.items())
                self._point = self._point | {len(columns): total}
            terms[len(columns)] = -1
            note = "a sum of arcs that the tree branches on"
            columns.append(Column(f"total{suffix}", 0, least, most, True, note))
        rows.append(Row(f"sum{suffix}", terms, "=", 0))

    def _step(self, node: Document) -> Step:
        if "branch" in node:
            return Step(branch=(node["branch"], int(node.get("at", 0))))
        multipliers = self._families.multipliers(self._tree, node)
        pairs = [(self._position(key), y) for key, y in multipliers.items()]
        return Step(None, pairs, "infeasible" in node, node.get("fix", ()))

    def _position(self, key: Key) -> int:
        if key not in self._positions:
            self._positions[key] = len(self.program.rows)
            self.program.rows.append(self._families.row(key))
        return self._positions[key]

    def add_all_rows(self) -> None:
        """The program is then the whole relaxation, whatever its objective."""
        if self._scaled.problem.instance.n > MAX_VERTICES_FOR_ALL:
            raise Undecided(
                f"all subsets are listed for at most {MAX_VERTICES_FOR_ALL} vertices; take the "
                "generated ones"
            )
        for key in self._families.keys():  # noqa: SIM118 (it is no mapping)
            self._position(key)

    def solved(self) -> Solved:
        """Without the rows that have no terms. Only an LP has dual variables: its one leaf's."""
        columns, rows = self.program.columns, self.program.rows
        point = [(self._point or {}).get(j, 0) for j in range(len(columns))]
        kept = [position for position, row in enumerate(rows) if row.terms]
        prices = []
        if not any(column.is_integer for column in columns):
            leaf = dict(self.steps[-1].multipliers)
            prices = [self._scaled.sign * leaf.get(position, 0) for position in kept]
        name, maximize, constant = self.program.name, self.program.maximize, self.program.constant
        return Solved(
            Program(name, maximize, columns, [rows[i] for i in kept], constant), point, prices
        )
