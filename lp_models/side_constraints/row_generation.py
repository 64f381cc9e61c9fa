"""Solve any program whose first columns must lie in the polytope, generating its rows.

Floats propose, first for the LP and then for the integer program, until no row is violated by
much. The exact simplex and exact separation have the last word. Nothing is proved here.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...certificates.dual import Witness
from ...combinatorial.kernels.flows import Network
from ...combinatorial.separation.subsets import separate
from ...instances import Undecided
from ...instances.problem import Problem
from ...instances.support.exact import Number
from ...instances.support.rationals import Rationals, integer_array, sums_by
from ...instances.support.time_limit import checkpoint
from .. import running_sums
from ..cutting_planes.cuts import Generator
from ..cutting_planes.laminar_rows import Layer
from ..exact.simplex import Outcome, simplex
from ..formulation import Rows
from ..linear_program import Column, Program, Row, Terms
from .float_solvers import FloatSolution, Highs, solve_by_pulp

_MOST_REJECTIONS = 200


def over_one_scale(numbers: Sequence[Number]) -> Rationals:
    """As ``Rationals.of``, but without the limits on what a user may write."""
    scale = math.lcm(*(number.denominator for number in numbers))
    return Rationals(integer_array(x.numerator * (scale // x.denominator) for x in numbers), scale)


class Extension:
    """A copy of a program, which grows by the rows of the polytope that turn out to matter.

    ``polytope`` poses a packing, or else the plain question of the heaviest b-branching.
    """

    def __init__(self, polytope: Problem, program: Program) -> None:
        self.polytope, self.arcs = polytope, polytope.original(np.arange(polytope.m))
        self.program = dataclasses.replace(
            program, columns=[*program.columns], rows=[*program.rows]
        )
        self._rows = Rows(polytope, self.program)
        self._set_row = self._rows.cut if polytope.has_exact_degrees else self._rows.subset
        self._generator = Generator(polytope)
        self._noise = np.random.default_rng(1).random(polytope.instance.m)

    def solve_lp(self) -> Outcome:
        highs = Highs(self.program)
        while True:
            # Among tied optima the LP would wander long outside the polytope; noise picks one.
            for noise in (self._noise, self._noise * 0):
                highs.perturb(noise)
                while (proposal := highs.solve_in_floats()) and self._cut_roughly(proposal):
                    pass
            outcome = simplex(self.program, highs.start())
            if outcome.status != "optimal" or not self._cut_exactly(outcome.point):
                return outcome

    def solve_integer(self, solver: Any) -> Sequence[Number] | None:
        """An exactly feasible point that the solver calls optimal; None if it finds none."""
        columns = self.program.columns
        columns[:] = map(_with_whole_bounds, columns)
        if any(map(has_crossed_bounds, columns)):
            return None
        highs = Highs(self.program, is_integer=True)
        for _ in range(_MOST_REJECTIONS):
            while True:
                proposal = (
                    solve_by_pulp(self.program, solver) if solver else highs.solve_in_floats()
                )
                if proposal is None:
                    return None
                if not self._cut_roughly(proposal):
                    break
            fixed = {j: round(x) for j, x in enumerate(proposal.point) if columns[j].is_integer}
            rest = Extension(self.polytope, _with_fixed(self.program, fixed))
            outcome = rest.solve_lp()
            if outcome.status == "optimal":
                return outcome.point
            if not self._exclude(fixed, rest.program.rows, outcome.prices):
                break
        raise Undecided(
            "the solver's integer points meet your rows only within its tolerance; give those "
            "rows whole coefficients of moderate size, or pass decimals=True"
        )

    def _exclude(self, fixed: dict[int, int], rows: list[Row], prices: Sequence[Number]) -> bool:
        """Forbid the values that these prices show to be infeasible, if they are all binary."""
        combined: Terms = {}
        for row, price in zip(rows, prices, strict=True):
            for column, coefficient in row.terms.items() if price else ():
                combined[column] = combined.get(column, 0) + price * coefficient
        involved = [j for j in fixed if combined.get(j)]
        columns = self.program.columns
        if not involved or any({columns[j].lower, columns[j].upper} - {0, 1} for j in involved):
            return False
        # The priced rows read combined.x <= less than it is, so some variable must lower the sum.
        terms: Terms = {j: 2 * fixed[j] - 1 for j in involved if (combined[j] > 0) == fixed[j]}
        self.program.rows.append(Row("excluded", terms, "<=", sum(fixed[j] for j in terms) - 1))
        return True

    def _cut_roughly(self, proposal: FloatSolution) -> bool:
        checkpoint(f"generating rows: {len(self.program.rows)} so far")
        x, generator = proposal.point[self.arcs], self._generator
        keys = proposal.reduced_costs[self.arcs] + x * 1e-3
        layers = generator.violated(x, np.argsort(np.argsort(keys)))
        if layers:
            likely = np.arange(len(x)) if proposal.reduced_costs.any() else np.flatnonzero(x > 1e-6)
            self._add(layers + generator.candidate_sets(likely, keys[likely]))
        return bool(layers)

    def _add(self, layers: list[Layer]) -> None:
        for layer in layers:
            family = layer.family
            if layer.kind == "flat":
                self.program.add(self._rows.rank(self.arcs[a].tolist()) for a in family.members())
            elif running_sums.is_dense(self.polytope.instance, [family]):
                running_sums.add_running_sums(self.program, self.polytope, family)
            else:
                self.program.add(self._set_row(members.tolist()) for members in family.members())

    def _cut_exactly(self, point: Sequence[Number]) -> bool:
        witness = violated_row(self.polytope, over_one_scale(point[: self.polytope.instance.m]))
        if witness and witness.kind == "vertex":
            self.program.add([self._rows.in_degree(int(witness.members[0]))])
        elif witness:
            row = self._set_row if witness.kind == "set" else self._rows.rank
            self.program.add([row(witness.members)])
        return witness is not None


def violated_row(polytope: Problem, point: Rationals) -> Witness | None:
    """Exact separation, for a point between 0 and 1."""
    amounts, unit, roots = point.numerators, point.scale, polytope.roots
    if not polytope.has_exact_degrees:
        return separate(polytope.instance, amounts, unit)
    loads = sums_by(polytope.heads, amounts, polytope.n)
    for vertex in np.flatnonzero(loads != polytope.degree_bound.astype(object) * unit)[:1]:
        return Witness("vertex", [vertex])
    network = Network.for_packing(polytope.tails, polytope.heads, amounts, roots, unit)
    for members, _ in network.short_sets(len(roots) * unit):
        return Witness("set", members.tolist())
    return None


def has_crossed_bounds(column: Column) -> bool:
    return column.lower is not None and column.upper is not None and column.lower > column.upper


def _with_whole_bounds(column: Column) -> Column:
    if not column.is_integer:
        return column
    lower, upper = column.lower, column.upper
    return column._replace(lower=lower and math.ceil(lower), upper=upper and math.floor(upper))


def _with_fixed(program: Program, values: dict[int, int]) -> Program:
    columns = [
        column._replace(lower=values[j], upper=values[j]) if j in values else column
        for j, column in enumerate(program.columns)
    ]
    return dataclasses.replace(program, columns=columns)
