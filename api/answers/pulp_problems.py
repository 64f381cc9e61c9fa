"""A solved PuLP problem, ours or the user's own, as a model and its solution."""

from __future__ import annotations

import functools
import re
from collections import defaultdict
from typing import Any

from bbranching.answers.model_match import is_dual_lp
from bbranching.answers.solver_answer import SolverAnswer, interpret
from bbranching.instances import InputError
from bbranching.instances.formats.solver_files.models import Model, ModelRow
from bbranching.instances.formats.solver_files.solutions import SolverSolution
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import Number, exact

_NAME = "the PuLP problem"
_OURS = re.compile("(b_branching|packing)(_dual)?")
_RELATIONS = {-1: "<=", 0: "=", 1: ">="}


def is_pulp_problem(given: object) -> bool:
    return any(kind.__name__ == "LpProblem" for kind in type(given).__mro__)


def pulp_answer(problem: Maximization, lp: Any) -> SolverAnswer:
    """Its point and, if the solver gave them, its duals."""
    import pulp

    variables = [variable for variable in lp.variables() if variable.name != "__dummy"]
    status = getattr(lp, "status", None)
    if status in (-1, -2) or (variables and all(v.varValue is None for v in variables)):
        cause = {-1: "is infeasible", -2: "is unbounded"}.get(status or 0, "has no solution yet")
        raise InputError(f"{_NAME} {cause}, so there is nothing to check; give a solved one")
    number, names = functools.cache(exact), [variable.name for variable in variables]
    is_ours = bool(_OURS.fullmatch(lp.name)) and (
        is_dual_lp(names)
        or {name for name in names if not name.startswith("z_")}
        == {f"x_{arc}" for arc in range(problem.instance.m)}
    )

    def terms(expression: Any) -> dict[str, Number]:
        pairs = ((v.name, a) for v, a in expression.items() if a and v.name != "__dummy")
        return {name: number(a) for name, a in pairs}

    model = Model(_NAME, lp.sense == pulp.LpMaximize)
    solution = SolverSolution(_NAME, omits_zeros=True)
    for variable in variables:
        name = variable.name
        model.costs[name], solution.values[name] = 0, number(variable.varValue or 0)
        if getattr(variable, "dj", None) is not None:
            solution.reduced_costs[name] = number(variable.dj)
    model.costs |= {} if lp.objective is None else terms(lp.objective)
    for position, row in enumerate(lp.constraints()):
        name = row.name or f"number {position + 1}"
        model.rows[name] = ModelRow(terms(row), _RELATIONS[row.sense], number(-row.constant))
        if row.pi is not None or not model.rows[name].terms:
            solution.duals[name] = number(row.pi or 0)
    # The duals that come with an integer program are those of its last node, if of anything.
    is_integer = any(variable.cat != pulp.LpContinuous for variable in variables)
    if is_integer or len(solution.duals) < len(model.rows) or not solution.reduced_costs:
        solution.duals, solution.reduced_costs = {}, {}
    elif _was_negated(model, solution):
        for values in (solution.duals, solution.reduced_costs):
            values |= {name: -value for name, value in values.items()}
    return interpret(problem, solution, model, is_ours)


def _was_negated(model: Model, solution: SolverSolution) -> bool:
    """Whether PuLP gave its solver -c to minimise, as it does for some, and kept those signs.

    The duals and the reduced costs add up to the objective that the solver had.
    """
    if not model.maximize:
        return False
    solved = defaultdict[str, Number](int, solution.reduced_costs)
    for name, dual in solution.duals.items():
        for column, coefficient in model.rows[name].terms.items() if dual else ():
            solved[column] += dual * coefficient
    return sum(cost * solved[column] for column, cost in model.costs.items()) < 0
