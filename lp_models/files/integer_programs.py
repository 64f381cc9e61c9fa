"""A proved problem with side constraints, as a file: its integer program, or its tree.

Both are made from the certificate. The program has the user's constraints, and those of the
polytope that the tree's leaves use, which is enough for it to have the same optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...certificates.writer import Document
from ...instances.support.exact import decimal_places, integer_text, number_text
from ...instances.support.messages import printable
from ..branch_and_cut.scaled import ScaledProblem
from ..families.all_families import AllFamilies
from ..formulation import arc_columns
from ..linear_program import Column, Key, Program, Row, Solved, Terms
from ..outcome import Outcome
from ..problem import Problem
from .vipr_tree import Step, vipr_tree_lines
from .writers import FORMATS, fitted, rounded

ENDINGS = (".vipr", ".lp", ".mps")


class Written(NamedTuple):
    """The file's optimum is the problem's times ``factor``."""

    text: str
    format: str
    variables: int
    rows: int
    factor: int
    notes: list[str]


def written(problem: Problem, answer: Outcome, ending: str, digits: int | None) -> Written | None:
    """None for an infeasible problem, unless it takes a tree to show that and VIPR is asked for."""
    tree, form = (answer.certificate or {})["tree"], FORMATS[ending]
    if answer.point is None and (
        ending != ".vipr" or {"blocked", "violated"} & {*tree["nodes"][0]}
    ):
        return None
    scaled = ScaledProblem(problem)
    reader = _TreeReader(scaled, tree)
    steps, program, factor = list(map(reader.step, tree["nodes"])), reader.program, 1
    point = None
    if answer.point is not None:
        values = scaled.completed(answer.point)
        point = [values.get(j, 0) for j in range(scaled.width)]
    if point is not None and "sum" in tree:
        point.append(sum(k * x for k, x in zip(tree["sum"], point, strict=True)))
    result = "no solution" if answer.value is None else f"optimum {number_text(answer.value)}"
    notes = [
        f"This is the integer program with the side constraints; it has {result}.",
        "It holds only those subset constraints that the proof uses, not all of them.",
    ]
    lines: Iterable[str]
    if ending == ".vipr":
        if scaled.shift:
            shift, arcs = scaled.sign * scaled.shift, program.columns[: scaled.m]
            program.columns[: scaled.m] = [x._replace(cost=x.cost + shift) for x in arcs]
            notes.append(f"To favour more arcs, {number_text(shift)} is added to each weight.")
        lines = vipr_tree_lines(program, point, steps, notes)
    else:
        assert point is not None
        if scaled.shift:
            every_arc: Terms = dict.fromkeys(range(scaled.m), 1)
            program.rows.append(Row("size", every_arc, "=", sum(point[: scaled.m])))
        program.rows = [_in_decimals(row) for row in program.rows if row.terms]
        program.rows = program.rows or [Row("no_rows", {0: 1}, "<=", 1)]
        solved, factor = fitted(Solved(program, point, []), form, False, digits is not None)
        notes.append("Where optima tie, a solver's point may lie outside the polytope.")
        if factor != 1:
            notes.append(f"The objective is scaled by the factor {integer_text(factor)}.")
        if digits:
            solved = rounded(solved, digits, False)
            notes.append(f"The weights are rounded to {digits} digits, so the optimum may differ.")
        lines = form.lines(solved, notes)
    text = "".join(f"{line}\n" for line in lines)
    return Written(text, form.title, len(program.columns), len(program.rows), factor, notes)


def _in_decimals(row: Row) -> Row:
    factor = math.lcm(*(x.denominator for x in (row.right, *row.terms.values())))
    if decimal_places(factor) is not None:
        return row
    terms = {column: value * factor for column, value in row.terms.items()}
    return row._replace(terms=terms, right=row.right * factor)


class _TreeReader:
    """Turns each node's dual into multipliers on rows, and gives the program those rows."""

    def __init__(self, scaled: ScaledProblem, tree: Document) -> None:
        problem, self.tree, self.families = scaled.problem, tree, AllFamilies(scaled.problem)
        columns = [*arc_columns(scaled.maximization), *scaled.variables]
        columns = [x._replace(is_integer=bool(scaled.is_integer[j])) for j, x in enumerate(columns)]
        for family in problem.families:
            for j, cost in family.objective(problem)[0].items():
                columns[j] = columns[j]._replace(cost=columns[j].cost + cost)
        rows = [
            row._replace(name=f"side_{i}", note=printable(row.name))
            for i, row in enumerate(problem.rows)
        ]
        if k := tree.get("sum"):
            ends = sum(x for x in k if x < 0), sum(x for x in k if x > 0)
            terms: Terms = {j: x for j, x in enumerate(k) if x} | {len(columns): -1}
            columns.append(
                Column("total", 0, *ends, True, "a sum of arcs that the tree branches on")
            )
            rows.append(Row("sum", terms, "=", 0))
        self.program = Program("side_constraints", scaled.sign > 0, columns, rows, scaled.constant)
        self.positions: dict[Key, int] = {("listed", (i,)): i for i in range(len(rows))}
        for vertex in range(problem.instance.n):
            self._position(("vertex", (vertex,)))
        for family in problem.families:
            for key in family.first_keys(problem):
                self._position(key)

    def step(self, node: Document) -> Step:
        if "branch" in node:
            return Step(branch=(node["branch"], int(node.get("at", 0))))
        multipliers = self.families.multipliers(self.tree, node)
        pairs = [(self._position(key), y) for key, y in multipliers.items()]
        return Step(None, pairs, "infeasible" in node, node.get("fix", ()))

    def _position(self, key: Key) -> int:
        if key not in self.positions:
            self.positions[key] = len(self.program.rows)
            self.program.rows.append(self.families.row(key))
        return self.positions[key]
