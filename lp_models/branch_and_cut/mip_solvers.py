"""MIP solvers in floats, for any ``Program``. What they return is only a proposal."""

from __future__ import annotations

import copy
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...instances import Undecided
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint, seconds_left
from ..highs import Status, float_bound, model_of, run_search, scaling, set_options, status_of
from ..linear_program import Program


class Reported(NamedTuple):
    """``is_final`` if the solver reports that the point is optimal, or that there is none."""

    point: Array | None
    is_final: bool


def solve_integer(program: Program, solver: Any, most_nodes: int | None) -> Reported:
    """By a PuLP solver, which keeps its own limits; with none, by HiGHS."""
    if solver:
        return _by_pulp(program, solver)
    model = model_of(program, is_integer=True)
    if most_nodes:
        set_options(model, mip_max_nodes=most_nodes)
    run_search(model, "branch and cut: asking HiGHS for a good solution")
    solution = model.getSolution()
    point = np.array(solution.col_value) if solution.value_valid else None
    return Reported(point, status_of(model) in (Status.OPTIMAL, Status.INFEASIBLE))


def _by_pulp(program: Program, solver: Any) -> Reported:
    import pulp

    from ..pulp_convert import to_pulp, variables_by_name

    factor = scaling(column.cost for column in program.columns)
    columns = [column._replace(cost=column.cost * factor) for column in program.columns]
    rows = []
    for row in filter(lambda row: row.terms, program.rows):
        factor = scaling(row.terms.values())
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
    return Reported(point, status in ("Optimal", "Infeasible") and not (has_limit or is_stopped))
