"""Programs to PuLP and back, in the words that PuLP 3 and 4 share."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypeAlias

from ..instances import InputError
from ..instances.errors import warn
from ..instances.support.exact import Number, exact, number_text
from ..instances.support.messages import excerpt
from ..instances.support.time_limit import checkpoint
from .linear_program import Column, Program, Relation, Row, Terms

LpProblem: TypeAlias = Any
LpVariable: TypeAlias = Any

_OBJECTIVE = "OBJ"
_RELATIONS: dict[int, Relation] = {-1: "<=", 0: "=", 1: ">="}


class _Cost(float):
    """A cost of ours, which remembers its exact value for as long as PuLP only passes it on."""

    exact: Number

    @classmethod
    def of(cls, number: Number) -> float:
        if (rounded := _float(number)) == number:
            return rounded
        cost = cls(rounded)
        cost.exact = number
        return cost

    def __mul__(self, factor: Any) -> Any:
        is_sign = isinstance(factor, int | float) and factor in (1, -1)
        return _Cost.of(self.exact * int(factor)) if is_sign else super().__mul__(factor)

    __rmul__ = __mul__

    def __neg__(self) -> float:
        return _Cost.of(-self.exact)


def to_pulp(program: Program) -> LpProblem:
    """The program with every number rounded to a float, which is all that PuLP holds."""
    import pulp

    problem = pulp.LpProblem(program.name, pulp.LpMaximize if program.maximize else pulp.LpMinimize)
    variables = [
        problem.add_variable(
            column.name,
            None if column.lower is None else _float(column.lower),
            None if column.upper is None else _float(column.upper),
            cat=pulp.LpInteger if column.is_integer else pulp.LpContinuous,
        )
        for column in program.columns
    ]
    from_pairs = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)

    def expression(terms: Iterable[tuple[int, Number]]) -> Any:
        return from_pairs([(variables[column], _float(value)) for column, value in terms])

    # Zero costs are written too: PuLP 3 knows only the variables that it has seen in use.
    costs = from_pairs(
        [(x, _Cost.of(c.cost)) for x, c in zip(variables, program.columns, strict=True)]
    )
    objective = costs + _float(program.constant)
    objective.name = _OBJECTIVE
    problem.setObjective(objective)
    for row in program.rows:
        checkpoint()
        left, right = expression(row.terms.items()), _float(row.right)
        if row.relation == "=":
            problem += left == right, row.name
        else:
            problem += left <= right if row.relation == "<=" else left >= right, row.name
    return problem


def _float(number: Number) -> float:
    try:
        return float(number)
    except OverflowError:
        raise InputError(
            f"{excerpt(number_text(number))} is beyond the floats that PuLP holds; rescale the "
            "weights or lower b, or export the model to a file"
        ) from None


def variables_by_name(problem: LpProblem) -> dict[str, LpVariable]:
    variables = problem.variables()
    for name, count in Counter(variable.name for variable in variables).items():
        if count > 1:
            raise InputError(f"{count} variables are called {excerpt(name)}; rename yours")
    return {variable.name: variable for variable in variables}


def from_pulp(problem: LpProblem, original: Program, decimals: bool) -> Program:
    """The problem as it now stands. It was made from ``original``, whose columns stay first.

    A cost or a right side that is still the one that we put there gets its exact value back.
    Any other float means its binary value; with ``decimals``, the decimal that it prints as.
    """
    import pulp

    if _has_ordered_sets(problem):
        raise InputError("special ordered sets are not supported; use binary variables and rows")

    def number(value: Any, where: str, ours: Number = 0) -> Number:
        if value == float(ours) and isinstance(value, float):
            return ours
        try:
            return exact(repr(float(value)) if decimals and isinstance(value, float) else value)
        except InputError as error:
            raise InputError(f"in {excerpt(where)}: {error}") from None

    def cost_of(value: Any, name: str) -> Number:
        ours = our_costs.get(name, 0)
        if isinstance(value, _Cost):
            return value.exact
        if isinstance(objective, dict):  # PuLP 3 would have kept a cost of ours.
            return number(value, "the objective")
        # PuLP 4 keeps bare floats, and in a new objective an integer may well have been typed.
        if objective.name != _OBJECTIVE and value == float(ours) != ours and value.is_integer():
            warn(
                f"the new objective has {int(value)} for {name}, whose weight is "
                f"{number_text(ours)}, and PuLP cannot tell them apart; the former is taken. "
                f'For the exact weights, set problem.objective to one named "{_OBJECTIVE}"'
            )
            return int(value)
        return number(value, "the objective", ours)

    def bound(value: Any, infinite: float, where: str) -> Number | None:
        return None if value is None or value == infinite else number(value, where)

    variables = variables_by_name(problem)
    variables.pop("__dummy", None)  # What PuLP adds to an empty objective while it solves.
    our_costs = {column.name: column.cost for column in original.columns}
    for name in our_costs.keys() - variables.keys():
        raise InputError(f"the variable {name} is gone; keep it, with an upper bound of 0")
    positions = {name: position for position, name in enumerate({**our_costs, **variables})}
    objective = pulp.lpSum([]) if problem.objective is None else problem.objective
    costs = {variable.name: cost for variable, cost in objective.items()}
    program = Program(original.name, problem.sense == pulp.LpMaximize)
    program.constant = number(objective.constant, "the objective")
    for name in positions:
        variable = variables[name]
        cost = cost_of(costs.get(name, 0.0), name)
        lower = bound(variable.lowBound, -math.inf, name)
        upper = bound(variable.upBound, math.inf, name)
        program.columns.append(Column(name, cost, lower, upper, variable.cat != pulp.LpContinuous))

    our_rights = {row.name: row.right for row in original.rows}
    for position, constraint in enumerate(problem.constraints()):
        checkpoint()
        name = constraint.name or f"_row_{position}"
        terms: Terms = {
            positions[variable.name]: 1 if value == 1 else number(value, name)
            for variable, value in constraint.items()
            if value and variable.name in positions
        }
        right = number(-constraint.constant, name, our_rights.get(name, 0))
        program.rows.append(Row(name, terms, _RELATIONS[constraint.sense], right))
    return program


def _has_ordered_sets(problem: LpProblem) -> bool:
    return bool(problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2)
