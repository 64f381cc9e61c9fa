"""A proved problem with side constraints, as a file: its integer program, or its tree.

Both are made from the certificate. The program has the user's constraints, and those of the
polytope that the tree's leaves use, which is enough for it to have the same optimum.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ...certificates.writer import Document
from ...instances.support.exact import Number, decimal_places, integer_text, number_text
from ...instances.support.messages import printable
from ..branch_and_cut.model import Model, SideProblem
from ..branch_and_cut.proof import Answer
from ..formulation import Rows, arc_columns
from ..linear_program import Column, Key, Program, Row, Solved, Terms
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


def written(side: SideProblem, answer: Answer, ending: str, digits: int | None) -> Written | None:
    """None for an infeasible problem, unless it takes a tree to show that and VIPR is asked for."""
    tree, form = (answer.certificate or {})["tree"], FORMATS[ending]
    if answer.point is None and (
        ending != ".vipr" or {"blocked", "violated"} & {*tree["nodes"][0]}
    ):
        return None
    model = Model(side)
    reader = _TreeReader(model, tree)
    steps, program, factor = list(map(reader.step, tree["nodes"])), reader.program, 1
    point = None if answer.point is None else [answer.point.get(j, 0) for j in range(model.width)]
    if point is not None and "sum" in tree:
        point.append(sum(k * x for k, x in zip(tree["sum"], point, strict=True)))
    result = "no solution" if answer.value is None else f"optimum {number_text(answer.value)}"
    notes = [
        f"This is the integer program with the side constraints; it has {result}.",
        "It holds only those subset constraints that the proof uses, not all of them.",
    ]
    lines: Iterable[str]
    if ending == ".vipr":
        if model.shift:
            shift, arcs = model.sign * model.shift, program.columns[: model.m]
            program.columns[: model.m] = [x._replace(cost=x.cost + shift) for x in arcs]
            notes.append(f"To favour more arcs, {number_text(shift)} is added to each weight.")
        lines = vipr_tree_lines(program, point, steps, notes)
    else:
        assert point is not None
        if model.shift:
            every_arc: Terms = dict.fromkeys(range(model.m), 1)
            program.rows.append(Row("size", every_arc, "=", sum(point[: model.m])))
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

    def __init__(self, model: Model, tree: Document) -> None:
        problem, self.subsets = model.problem, tree.get("subsets", [])
        columns = [column._replace(is_integer=True) for column in arc_columns(problem)]
        rows = [
            row._replace(name=f"side_{i}", note=printable(row.name))
            for i, row in enumerate(model.side.rows)
        ]
        if k := tree.get("sum"):
            ends = sum(x for x in k if x < 0), sum(x for x in k if x > 0)
            columns.append(
                Column("total", 0, *ends, True, "a sum of arcs that the tree branches on")
            )
            rows.append(Row("sum", {j: x for j, x in enumerate([*k, -1]) if x}, "=", 0))
        self.program = Program("side_constraints", model.sign > 0, columns, rows)
        self.rows, self.is_cut = Rows(problem, self.program), problem.has_exact_degrees
        self.first_vertex = len(rows)
        self.program.rows += map(self.rows.in_degree, range(problem.n))
        self.positions: dict[Key, int] = {}

    def step(self, node: Document) -> Step:
        if "branch" in node:
            return Step(branch=(node["branch"], int(node.get("at", 0))))
        dual, way = node.get("dual", {}), -1 if self.is_cut else 1
        pairs: list[tuple[int, Number]] = [(i, Fraction(y)) for i, y in node.get("multipliers", [])]
        for position, p in enumerate(dual.get("vertex", []), self.first_vertex):
            pairs += [(position, way * Fraction(p))] * (p != "0")
        sets: list[list[int]] = []
        for entry in dual.get("sets", []):
            sets.append(entry["vertices"] + [v for inner in entry["sets"] for v in sets[inner]])
            pairs.append((self._position("set", sets[-1]), way * Fraction(entry["price"])))
        for i, y in dual.get("subsets", []):
            pairs.append((self._position("set", self.subsets[i]), way * Fraction(y)))
        for entry in dual.get("flats", []):
            arcs: list[int] = []
            for flat in entry["chain"]:
                arcs += flat["arcs"]
                pairs.append((self._position("flat", arcs), Fraction(flat["price"])))
        return Step(None, pairs, "infeasible" in node, node.get("fix", ()))

    def _position(self, kind: str, members: list[int]) -> int:
        if (key := (kind, tuple(sorted(members)))) not in self.positions:
            of_set = self.rows.cut if self.is_cut else self.rows.subset
            self.positions[key] = len(self.program.rows)
            self.program.rows.append((of_set if kind == "set" else self.rows.rank)(key[1]))
        return self.positions[key]
