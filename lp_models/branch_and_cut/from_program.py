"""From a user's edited copy of our LP to a ``Problem``: which rows are theirs, and which ours.

A row that is still as we wrote it belongs to the polytope, and the search generates it anew where
it matters. Any other row is a side constraint. The polytope holds whatever the user has relaxed.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterable

import numpy as np

from ...instances import InputError
from ...instances.question import Question
from ...instances.support.messages import excerpt
from ..families.all_families import over_one_scale
from ..families.family import Family
from ..families.linear import Linear, OutDegrees
from ..linear_program import Column, Key, Program, Row, Terms
from ..problem import Problem
from ..solved_model import Formulation


class Translation:
    """The user's ``program`` as a ``problem``.

    Attributes:
        ours: The names of those rows of the program that the problem generates itself.
        listed: The name in the program of each of ``problem.rows``.
        has_cuts: Whether the program states its subset constraints as cuts.
    """

    def __init__(self, formulation: Formulation, program: Program, integer: bool) -> None:
        given, original = formulation.outcome.problem, formulation.solved.program
        self.program, self._original, self._m = program, original, given.instance.m
        self.has_cuts = given.question.is_packing or not given.is_plain
        _require_ordered_bounds(program.columns[self._m :])
        now = {row.name: row[1:4] for row in program.rows}
        intact = [row for row in original.rows if now.get(row.name) == row[1:4]]
        lost = [row for row in original.rows if now.get(row.name) != row[1:4]]
        lost_kinds, asked = {row.key[0] for row in lost}, given.question
        has_degrees = asked.degrees is not None and (asked.is_packing or "vertex" not in lost_kinds)
        kinds = {"set", "flat"}
        if has_degrees or asked.degrees is None:
            kinds |= {"vertex", "cut"}
        self._sums = [row for row in intact if row.key[0] == "sum_z"]
        if self._sums and "vertex" in kinds and self._are_private(lost_kinds, {"sum_z", "set_z"}):
            kinds |= {"sum_z", "set_z"}
        else:
            self._sums = []

        # A family stays as it is while all its rows do, so that a tour is still called one.
        kept = self._intact_families(given, {row.name for row in lost})
        if given.tour_start is not None and not (has_degrees and _is_whole_tour(given, kept)):
            given = given.reduced.changed(tour_end=None)
            kept = {f: names for f, names in kept.items() if not isinstance(f, OutDegrees)}
        generated = {kind for family in kept for kind in family.kinds}
        hidden = sum(len(family.columns(given)) for family in kept)
        if hidden and not self._are_private(set(), generated, listed=True):
            raise InputError("the variables y_0, y_1 and so on are ours; leave them as they were")
        kinds |= generated
        self.ours: dict[Key, str] = {row.key: row.name for row in intact if row.key[0] in kinds}
        first = self._m + len(self._sums) + hidden
        self.columns = [*range(self._m), *range(first, len(program.columns))]
        self.listed = [name for names in kept.values() for name in names]
        place, names = (
            {j: i for i, j in enumerate(self.columns)},
            {*self.ours.values(), *self.listed},
        )
        rows = [
            row._replace(terms={place[j]: a for j, a in row.terms.items()})
            for row in program.rows
            if row.name not in names
        ]
        forced, forbidden, bounds = self._arc_bounds()
        self.listed += [row.name for row in rows + bounds]
        question = Question(not program.maximize, False, None, forced, forbidden, asked.is_packing)
        if has_degrees:
            question = dataclasses.replace(question, degrees=given.question.degrees)
            if np.isin(asked.forbidden, forbidden).all():
                question = dataclasses.replace(question, unreached=asked.unreached)
        costs, constant = [x.cost for x in program.columns[: self._m]], program.constant
        for terms, added in (family.objective(given) for family in kept):
            costs = [cost - terms.get(arc, 0) for arc, cost in enumerate(costs)]
            constant -= added
        is_integer = [integer or column.is_integer for column in program.columns[: self._m]]
        instance = given.instance
        if costs != list(instance.weights):
            instance = instance.replace(weights=over_one_scale(costs))
        self.problem = given.changed(
            instance=instance,
            question=question,
            families=(*kept, Linear(rows + bounds)),
            variables=[program.columns[j] for j in self.columns[self._m :]],
            continuous=[arc for arc in range(self._m) if not is_integer[arc]],
            constant=constant,
            keywords={},
            is_from_keywords=False,
        )

    def _intact_families(self, given: Problem, lost: set[str]) -> dict[Family, list[str]]:
        """Each with the names of its listed rows."""
        kept, numbers = {}, itertools.count()
        for family in given.reduced.families:
            names = [f"side_{next(numbers)}" for _ in family.rows(given.reduced)]
            if lost.isdisjoint(names) and family in given.families:
                kept[family] = names
        return kept

    def _are_private(self, lost_kinds: set[str], kinds: set[str], listed: bool = False) -> bool:
        """Whether our further columns are as they were, and serve only our rows of these kinds."""
        original, further = self._original, range(self._m, len(self._original.columns))
        ours = {row.name for row in original.rows if listed or row.key[0] in kinds}
        theirs = (row for row in self.program.rows if row.name not in ours)
        return (
            lost_kinds.isdisjoint(kinds)
            and all(self.program.columns[j][1:5] == original.columns[j][1:5] for j in further)
            and not any(j in further for row in theirs for j in row.terms)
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
        for family in self.problem.families:
            own = family.values(self.problem, point)
            values |= {j - len(self.problem.variables): x for j, x in own.items()}
        return values


def _require_ordered_bounds(columns: list[Column]) -> None:
    for column in columns:
        if column.lower is not None and column.upper is not None and column.lower > column.upper:
            name = excerpt(column.name)
            raise InputError(f"{name} has a lower bound above its upper; change one")


def _is_whole_tour(given: Problem, kept: Iterable[Family]) -> bool:
    return next(family for family in given.families if isinstance(family, OutDegrees)) in kept
