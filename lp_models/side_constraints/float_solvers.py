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
from ...instances.support.time_limit import checkpoint, limited_to, seconds_left
from ..exact.simplex import Start
from ..highs import Status, new_model, require, run_search, run_simplex, status_of
from ..linear_program import Program, Row
from ..pulp_convert import to_pulp, variables_by_name

_COST_BITS = 20
_LARGEST_BOUND = 10**19  # HiGHS takes 1e20 for infinity.


class FloatSolution(NamedTuple):
    """``reduced_costs`` are as if maximising, and 0 in an integer program."""

    point: Array
    reduced_costs: Array


class Highs:
    """HiGHS on a program that grows at its ends, so that each LP starts from the last basis."""

    def __init__(self, program: Program, is_integer: bool = False) -> None:
        self.program, self.is_integer, self.highs = program, is_integer, new_model(is_integer)
        factor = _factor((column.cost for column in program.columns), _COST_BITS)
        factor *= -1 if program.maximize else 1
        self._costs = np.array([float(column.cost * factor) for column in program.columns])
        self._row_factors: list[Number] = []
        self._catch_up()
        self.perturb(np.zeros(0))

    def perturb(self, noise: Array) -> None:
        """Add this to the first costs, of which the largest is about a million."""
        costs = self._costs.copy()
        costs[: len(noise)] += noise
        columns = np.arange(len(costs), dtype=np.int32)
        require(self.highs.changeColsCost(len(costs), columns, costs))

    def solve_in_floats(self) -> FloatSolution | None:
        """An optimum; None if it finds none, which in an integer program means none exists."""
        highs = self.highs
        self._catch_up()
        if self.is_integer:
            run_search(highs, f"integer program: {len(self.program.rows)} rows")
        else:
            run_simplex(highs, progress=False)
        if status_of(highs) == Status.OPTIMAL:
            solution = highs.getSolution()
            reduced_costs = -np.array(solution.col_dual) * (not self.is_integer)
            return FloatSolution(np.array(solution.col_value), reduced_costs)
        if self.is_integer and status_of(highs) != Status.INFEASIBLE:
            raise Undecided("HiGHS found no optimum; rescale your rows, or try another solver")
        return None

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

    def _catch_up(self) -> None:
        highs = self.highs
        first = highs.getNumCol()
        columns = self.program.columns[first:]
        lower = np.array([_bound(column.lower, -math.inf) for column in columns])
        upper = np.array([_bound(column.upper, math.inf) for column in columns])
        require(highs.addVars(len(columns), lower, upper))
        whole = [j for j, column in enumerate(columns, first) if column.is_integer]
        if self.is_integer and whole:
            kinds = np.ones(len(whole), dtype=np.uint8)
            require(highs.changeColsIntegrality(len(whole), np.array(whole, np.int32), kinds))
        self._add_rows(self.program.rows[highs.getNumRow() :])

    def _add_rows(self, rows: list[Row]) -> None:
        lower, upper, values = [], [], []
        for row in rows:
            factor = _factor(row.terms.values(), 0, spare=_COST_BITS)
            self._row_factors.append(factor)
            lower.append(_bound(None if row.relation == "<=" else row.right * factor, -math.inf))
            upper.append(_bound(None if row.relation == ">=" else row.right * factor, math.inf))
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


def _bound(value: Number | None, absent: float) -> float:
    return absent if value is None else float(max(-_LARGEST_BOUND, min(value, _LARGEST_BOUND)))


def solve_by_pulp(program: Program, solver: Any) -> FloatSolution | None:
    """An optimum by a PuLP solver; None if it says that there is no solution."""
    import pulp

    # Plain names, since the user's may be keywords in the files that a solver is handed.
    columns = [column._replace(name=f"c{j}") for j, column in enumerate(program.columns)]
    rows = [row._replace(name=f"r{i}") for i, row in enumerate(program.rows)]
    problem = to_pulp(Program(program.name, program.maximize, columns, rows))
    solver = copy.copy(solver)
    # PuLP 3 calls a run optimal that its time limit has stopped, so the time is kept here.
    with limited_to(solver.timeLimit or None):
        if seconds_left() < math.inf:
            solver.timeLimit = max(math.ceil(seconds_left()), 1)
        try:
            answer = problem.solve(solver)
        except pulp.PulpSolverError as error:
            raise Undecided(f"{solver.name} failed: {error}; try another solver") from None
        checkpoint()
    if isinstance(answer, int):
        is_stopped = problem.sol_status == pulp.LpSolutionIntegerFeasible
        status = "an unfinished search" if is_stopped else pulp.LpStatus[answer]
    else:
        status = answer.status.name
    if status == "Infeasible":
        return None
    if status != "Optimal":
        raise Undecided(f"{solver.name} ended with {status}; lift its limits, or try another")
    variables = variables_by_name(problem)
    point = np.array([variables[column.name].varValue or 0.0 for column in columns])
    return FloatSolution(point, np.zeros(len(point)))
