"""From a user's edited copy of our LP to a ``Problem``: which rows are theirs, and which ours.

A row that is still as we wrote it belongs to the polytope, and the search generates it anew where
it matters. Any other row is a side constraint. The polytope holds whatever the user has relaxed.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from ...instances import InputError
from ...instances.question import Question
from ...instances.support.messages import excerpt
from ..families.all_families import over_one_scale
from ..families.linear import Linear
from ..linear_program import Key, Program, Row, Terms
from ..problem import Problem
from ..solved_model import Formulation


class Translation:
    """``side`` is the problem. ``ours`` names the rows of ``program`` that it has no need of."""

    def __init__(self, formulation: Formulation, program: Program, integer: bool) -> None:
        instance, asked = formulation.problem.instance, formulation.problem.question
        original, m = formulation.solved.program, instance.m
        self.program, self._m = program, m
        for column in program.columns[m:]:
            if (
                column.lower is not None
                and column.upper is not None
                and column.lower > column.upper
            ):
                name = excerpt(column.name)
                raise InputError(f"{name} has a lower bound above its upper; change one")
        now = {row.name: row[1:4] for row in program.rows}
        intact = [row for row in original.rows if now.get(row.name) == row[1:4]]
        lost = {row.key[0] for row in original.rows if now.get(row.name) != row[1:4]}
        has_degrees = asked.degrees is not None and (asked.is_packing or "vertex" not in lost)
        kinds = {"set", "cut", "flat"} | (
            {"vertex"} if has_degrees or asked.degrees is None else set()
        )
        self._sums = [row for row in intact if row.key[0] == "sum_z"]
        if lost & {"sum_z", "set_z"} or not self._are_sums_private(original, has_degrees, asked):
            self._sums = []
        else:
            kinds |= {"sum_z", "set_z"}
        self.ours: dict[Key, str] = {row.key: row.name for row in intact if row.key[0] in kinds}
        self.columns = [*range(m), *range(m + len(self._sums), len(program.columns))]
        place, names = {j: i for i, j in enumerate(self.columns)}, set(self.ours.values())
        rows = [
            row._replace(terms={place[j]: a for j, a in row.terms.items()})
            for row in program.rows
            if row.name not in names
        ]
        forced, forbidden, bounds = self._arc_bounds()
        degrees = asked.degrees if has_degrees else None
        self.side = Problem.of(
            instance.replace(weights=over_one_scale([x.cost for x in program.columns[:m]])),
            Question(not program.maximize, False, degrees, forced, forbidden, asked.is_packing),
            families=(Linear(rows + bounds),),
            variables=[program.columns[j] for j in self.columns[m:]],
            continuous=[]
            if integer
            else [a for a in range(m) if not program.columns[a].is_integer],
            constant=program.constant,
        )

    def _are_sums_private(self, original: Program, has_degrees: bool, asked: Question) -> bool:
        """Whether our running sums, if there are any, still serve only our own rows."""
        sums = range(self._m, len(original.columns))
        ours = {row.name for row in original.rows if row.key[0] in ("sum_z", "set_z")}
        theirs = (row for row in self.program.rows if sums and row.name not in ours)
        return (
            (has_degrees or asked.degrees is None)
            and all(self.program.columns[j][1:5] == original.columns[j][1:5] for j in sums)
            and not any(j in sums for row in theirs for j in row.terms)
        )

    def _arc_bounds(self) -> tuple[np.ndarray, np.ndarray, list[Row]]:
        """The arcs that are forced and forbidden, and any other bound inside [0, 1] as a row."""
        arcs = dataclasses.replace(self.program, columns=self.program.columns[: self._m])
        forced, forbidden, rows = set(), set(), []
        for row in arcs.bound_rows():
            (arc,), is_lower = row.terms, row.relation == ">="
            if is_lower and row.right == 1:
                forced.add(arc)
            elif not is_lower and row.right == 0 and arc not in forced:
                forbidden.add(arc)
            elif row.right > 0 if is_lower else row.right < 1:
                rows.append(row)
        return np.array(sorted(forced), dtype=int), np.array(sorted(forbidden), dtype=int), rows

    def values(self, point: Terms) -> Terms:
        """Every column of ``program``, the running sums included."""
        values: Terms = dict.fromkeys(range(len(self.program.columns)), 0)
        values |= {self.columns[j]: x for j, x in point.items()}
        for row in self._sums:  # Each comes after those that it includes.
            values[max(row.terms)] = sum(values[j] for j in row.terms)
        return values
