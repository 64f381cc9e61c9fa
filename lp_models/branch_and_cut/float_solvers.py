"""Solvers in floats for any ``Program``. What they return is only a proposal."""

from __future__ import annotations

import copy
import itertools
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...instances import Undecided
from ...instances.support.exact import Number
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint, seconds_left
from ..exact.simplex import Start
from ..highs import Status, new_model, require, run_search, run_simplex, set_options, status_of
from ..linear_program import Program, Row
from ..pulp_convert import to_pulp, variables_by_name

_COST_BITS = 20
_LARGEST_BOUND = 10**19  # HiGHS takes 1e20 for infinity.


class Found(NamedTuple):
    """``is_final`` if the solver reports that the point is optimal, or that there is none."""

    point: Array | None
    is_final: bool


def float_bound(value: Number | None, absent: float) -> float:
    return absent if value is None else float(max(-_LARGEST_BOUND, min(value, _LARGEST_BOUND)))


def solve_integer(program: Program, solver: Any, most_nodes: int | None) -> Found:
    """By a PuLP solver, which keeps its own limits; with none, by HiGHS."""
    if solver:
        return _by_pulp(program, solver)
    return Highs(program, is_integer=True).solve_in_floats(most_nodes)


class Highs:
    """HiGHS on a whole program, scaled to suit it."""

    def __init__(self, program: Program, is_integer: bool = False) -> None:
        self.program, self.is_integer, self.highs = program, is_integer, new_model(is_integer)
        columns, every = program.columns, np.arange(len(program.columns), dtype=np.int32)
        factor = _factor((x.cost for x in columns), _COST_BITS) * (-1 if program.maximize else 1)
        lower = np.array([float_bound(column.lower, -math.inf) for column in columns])
        upper = np.array([float_bound(column.upper, math.inf) for column in columns])
        require(self.highs.addVars(len(columns), lower, upper))
        costs = np.array([float(column.cost * factor) for column in columns])
        require(self.highs.changeColsCost(len(columns), every, costs))
        if is_integer:
            kinds = np.array([column.is_integer for column in columns], dtype=np.uint8)
            require(self.highs.changeColsIntegrality(len(columns), every, kinds))
        self._row_factors: list[Number] = []
        self._add_rows(program.rows)

    def solve_in_floats(self, most_nodes: int | None = None) -> Found:
        highs = self.highs
        if most_nodes:
            set_options(highs, mip_max_nodes=most_nodes)
        if self.is_integer:
            run_search(highs, "branch and cut: asking HiGHS for a good solution")
        else:
            run_simplex(highs, progress=False)
        solution = highs.getSolution()
        point = np.array(solution.col_value) if solution.value_valid else None
        return Found(point, status_of(highs) in (Status.OPTIMAL, Status.INFEASIBLE))

    def start(self) -> Start:
        """The last basis."""
        basis = self.highs.getBasis()
        if not basis.valid:
            return Start()
        states = [state.name for state in (*basis.col_status, *basis.row_status)]
        basic, at_upper = (
            {j for j, state in enumerate(states) if state == name} for name in ("kBasic", "kUpper")
        )
        return Start(basic, at_upper, self._suspect(basic))

    def _suspect(self, basic: set[int]) -> int | None:
        """The one basic variable that HiGHS's proof of infeasibility involves."""
        if status_of(self.highs) != Status.INFEASIBLE or not self.highs.getDualRayExist()[1]:
            return None
        ray = self.highs.getDualRay()[2]
        totals = [0.0] * len(self.program.columns) + ray.tolist()
        for i in np.flatnonzero(ray):
            for column, value in self.program.rows[i].terms.items():
                totals[column] += ray[i] * float(value * self._row_factors[i])
        return max(basic, key=lambda j: abs(totals[j]), default=None)

    def _add_rows(self, rows: list[Row]) -> None:
        lower, upper, values = [], [], []
        for row in rows:
            factor = _factor(row.terms.values(), 0, spare=_COST_BITS)
            self._row_factors.append(factor)
            lower.append(
                float_bound(None if row.relation == "<=" else row.right * factor, -math.inf)
            )
            upper.append(
                float_bound(None if row.relation == ">=" else row.right * factor, math.inf)
            )
            values += [float(value * factor) for value in row.terms.values()]
        starts = np.cumsum([0, *(len(row.terms) for row in rows)], dtype=np.int32)[:-1]
        places = np.fromiter(itertools.chain.from_iterable(row.terms for row in rows), np.int32)
        entries = len(values), starts, places, np.array(values)
        require(self.highs.addRows(len(rows), np.array(lower), np.array(upper), *entries))


def _factor(values: Iterable[Number], bits: int, spare: int = 0) -> Number:
    """A power of two that gives the largest value so many bits, unless it has up to spare more."""
    largest = max((max(value, -value) for value in values), default=0) or 1
    excess = largest.numerator.bit_length() - largest.denominator.bit_length() - bits
    if 0 <= excess <= spare:
        return 1
    return Fraction(1, 1 << (excess - spare)) if excess > 0 else 1 << -excess


def _by_pulp(program: Program, solver: Any) -> Found:
    import pulp

    factor = _factor((column.cost for column in program.columns), 0, spare=_COST_BITS)
    columns = [column._replace(cost=column.cost * factor) for column in program.columns]
    rows = []
    for row in filter(lambda row: row.terms, program.rows):
        factor = _factor(row.terms.values(), 0, spare=_COST_BITS)
        terms = {column: value * factor for column, value in row.terms.items()}
        rows.append(row._replace(terms=terms, right=Fraction(float_bound(row.right * factor, 0))))
    problem = to_pulp(Program(program.name, program.maximize, columns, rows))
    solver = copy.copy(solver)
    has_limit = bool(solver.timeLimit)  # PuLP 3 calls a run optimal that its limit has stopped.
    if seconds_left() < math.inf:
        solver.timeLimit = min(solver.timeLimit or math.inf, max(math.ceil(seconds_left()), 1))
    try:
        answer = problem.solve(solver)
    except pulp.PulpSolverError as error:
        raise Undecided(f"{solver.name} failed: {error}; try another solver") from None
    checkpoint()
    status = pulp.LpStatus[answer] if isinstance(answer, int) else answer.status.name
    is_stopped = isinstance(answer, int) and problem.sol_status == pulp.LpSolutionIntegerFeasible
    variables = variables_by_name(problem)
    values = [variables[column.name].varValue for column in program.columns]
    has_point = status != "Infeasible" and any(value is not None for value in values)
    point = np.array([value or 0.0 for value in values]) if has_point else None
    return Found(point, status in ("Optimal", "Infeasible") and not (has_limit or is_stopped))
