"""A solved PuLP problem or Pyomo model, ours or the user's own, as a model and its solution.

Neither library is imported unless the user has. PuLP 4 and Pyomo keep no status with the model, and
leave the values of a failed solve in it. Those are known by breaking the model's own constraints.
"""

from __future__ import annotations

import functools
import re
import sys
from fractions import Fraction
from typing import Any

from bbranching.answers.model_match import is_dual_lp
from bbranching.answers.solver_answer import SolverAnswer, interpret
from bbranching.instances import InputError
from bbranching.instances.formats.solver_files.models import Model, ModelRow
from bbranching.instances.formats.solver_files.solutions import SolverSolution
from bbranching.instances.support.exact import Number, exact
from bbranching.instances.support.messages import excerpt
from bbranching.lp_models.problem import Problem

_OURS = re.compile("(b_branching|packing)(_dual)?")
_RELATIONS = {-1: "<=", 0: "=", 1: ">="}
_NOISE = Fraction(1, 10**4)  # Far more than a solver's own tolerance.


def name_of_model(given: object) -> str | None:
    """What a message calls it; None if it is neither library's."""
    if isinstance(given, getattr(sys.modules.get("pulp"), "LpProblem", ())):
        return "the PuLP problem"
    if isinstance(given, getattr(sys.modules.get("pyomo.core"), "Block", ())):
        return "the Pyomo model"
    return None


def model_answer(problem: Problem, given: Any, name: str) -> SolverAnswer:
    """Its point and, if the solver gave them, its duals."""
    model, solution = Model(name, is_editable=True), SolverSolution(name, omits_zeros=True)
    is_pulp = "PuLP" in name
    is_optimal = (_from_pulp if is_pulp else _from_pyomo)(given, model, solution)
    if model.costs and not solution.values:
        raise _no_solution(name, "has no solution yet")
    if unknown := model.costs.keys() - solution.values.keys():
        raise _no_solution(name, f"has no value for {excerpt(min(unknown))}")
    if not is_optimal:
        _require_feasible(model, solution.values)
    if len(solution.duals) < len(model.rows):
        solution.duals = {}
    is_ours = is_pulp and bool(_OURS.fullmatch(given.name))
    if is_ours and not is_dual_lp(model.costs):
        arcs = {column for column in model.costs if not column.startswith("z_")}
        is_ours = arcs == {f"x_{arc}" for arc in range(problem.instance.m)}
    return interpret(problem, solution, model, is_ours)


def _no_solution(name: str, cause: str) -> InputError:
    return InputError(f"{name} {cause}, so there is nothing to check; give a solved one")


def _require_feasible(model: Model, values: dict[str, Number]) -> None:
    rows = dict(model.rows)
    for relation, bounds in ((">=", model.lower), ("<=", model.upper)):
        for name, bound in bounds.items():
            if bound is not None:
                rows[f"{name} {relation} {bound}"] = ModelRow({name: 1}, relation, bound)
    for name, (terms, relation, right) in rows.items():
        products = [a * values[column] for column, a in terms.items() if values[column]]
        excess, noise = sum(products) - right, _NOISE * (1 + sum(max(x, -x) for x in products))
        if (excess > noise and relation != ">=") or (-excess > noise and relation != "<="):
            cause = f"is infeasible or unsolved, as its values break its own {excerpt(name)}"
            raise _no_solution(model.file, cause)


def _from_pulp(lp: Any, model: Model, solution: SolverSolution) -> bool:
    """Fill in the model and the solution, and say whether it is known to have been solved."""
    number, status = functools.cache(exact), getattr(lp, "status", None)
    highs = getattr(getattr(lp, "solverModel", None), "getModelStatus", str)()
    for code, word in ((-1, "infeasible"), (-2, "unbounded")):
        if status == code or (status is None and word in str(highs).lower()):
            raise _no_solution(model.file, f"is {word}")

    def terms(expression: Any) -> dict[str, Number]:
        pairs = ((v.name, a) for v, a in expression.items() if a and v.name != "__dummy")
        return {name: number(a) for name, a in pairs}

    for position, row in enumerate(lp.constraints()):
        name = row.name or f"number {position + 1}"
        model.rows[name] = ModelRow(terms(row), _RELATIONS[row.sense], number(-row.constant))
        if row.pi is not None or not model.rows[name].terms:
            solution.duals[name] = number(row.pi or 0)
    costs = {} if lp.objective is None else terms(lp.objective)
    used = set(costs).union(*(row.terms for row in model.rows.values()))
    model.maximize = lp.sense == sys.modules["pulp"].LpMaximize
    for variable in (v for v in lp.variables() if v.name != "__dummy"):
        name, value = variable.name, variable.varValue
        if value is None and name not in used:  # No solver has seen it.
            value = variable.lowBound or 0
        model.has_integers |= variable.cat != "Continuous"
        entries = variable.lowBound, variable.upBound, value, getattr(variable, "dj", None)
        _add_column(model, solution, name, costs.get(name, 0), entries)
    if not solution.reduced_costs:  # Without them the sign of the duals is unknown.
        solution.duals = {}
    return bool(status == 1)


def _from_pyomo(block: Any, model: Model, solution: SolverSolution) -> bool:
    """The same. Duals come from the suffixes ``dual`` and ``rc``, if the model has them."""
    pyomo, repn = (sys.modules[f"pyomo.{name}"] for name in ("core", "repn"))
    number, variables = functools.cache(exact), dict[str, Any]()
    duals, reduced_costs = (block.component(name) for name in ("dual", "rc"))
    duals, reduced_costs = (
        x if isinstance(x, pyomo.Suffix) else pyomo.ComponentMap() for x in (duals, reduced_costs)
    )

    def linear(expression: Any, owner: str) -> tuple[dict[str, Number], Number]:
        form = repn.generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"{model.file}: {excerpt(owner)} is not linear; give point=model.x")
        variables.update((v.name, v) for v in form.linear_vars)
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        return {v.name: number(a) for v, a in pairs}, number(form.constant)

    # A fixed variable would pass for a constant, and its arc would be lost.
    fixed = [v for v in block.component_data_objects(pyomo.Var) if v.fixed]
    costs: dict[str, Number] = {}
    try:
        for variable in fixed:
            variable.unfix()
        for objective in block.component_data_objects(pyomo.Objective, active=True):
            costs, _ = linear(objective.expr, objective.name)
            model.maximize = objective.sense == pyomo.maximize
        for row in block.component_data_objects(pyomo.Constraint, active=True):
            (terms, constant), dual = linear(row.body, row.name), duals.get(row)
            sides = [(">=", row.lb), ("<=", row.ub)] if row.lb != row.ub else [("=", row.ub)]
            sides = [(relation, right) for relation, right in sides if right is not None]
            for relation, right in sides:
                name = row.name if len(sides) == 1 else f"{row.name} {relation}"
                model.rows[name] = ModelRow(terms, relation, number(right) - constant)
                if dual is not None and len(sides) == 1:
                    solution.duals[name] = number(dual)
    finally:
        for variable in fixed:
            variable.fix()
    for name, v in variables.items():
        model.has_integers |= not v.is_continuous()
        bounds = (v.value, v.value) if v.fixed else (v.lb, v.ub)
        _add_column(
            model, solution, name, costs.get(name, 0), (*bounds, v.value, reduced_costs.get(v))
        )
    return False


def _add_column(
    model: Model, solution: SolverSolution, name: str, cost: Number, entries: tuple[Any, ...]
) -> None:
    """``entries`` are its two bounds, its value and its reduced cost; any may be None."""
    lower, upper, value, reduced_cost = (
        None if x is None or abs(x) == float("inf") else exact(x) for x in entries
    )
    model.costs[name], model.lower[name], model.upper[name] = cost, lower, upper
    if value is not None:
        solution.values[name] = value
    if reduced_cost is not None:
        solution.reduced_costs[name] = reduced_cost
