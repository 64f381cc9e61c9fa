"""What a point and dual variables prove about a ``Program``, by rational arithmetic alone.

Nothing here is shared with a solver. Each function returns what it has established, or raises
``Refuted``.
"""

from collections.abc import Sequence

from ...instances.support.exact import Number
from ..linear_program import Program


class Refuted(Exception):
    """The numbers do not prove what they were meant to."""


def value_at(program: Program, point: Sequence[Number]) -> Number:
    """The objective at a point that meets every row, bound and integrality."""
    for column, x in zip(program.columns, point, strict=True):
        is_below = column.lower is not None and x < column.lower
        is_above = column.upper is not None and x > column.upper
        if is_below or is_above or (column.is_integer and x.denominator != 1):
            raise Refuted(f"{column.name} is out of bounds, or not integer")
    for row in program.rows:
        left = sum(coefficient * point[column] for column, coefficient in row.terms.items())
        if not _holds(left - row.right, row.relation):
            raise Refuted(f"the row {row.name} does not hold")
    return program.constant + _objective(program, point)


def bound_from(program: Program, prices: Sequence[Number]) -> Number:
    """A value that no feasible point improves on, by weak duality.

    The objective is a combination of the rows plus a remainder, which the columns' bounds limit.
    """
    sign = 1 if program.maximize else -1
    bound, remainder = sign * program.constant, [sign * column.cost for column in program.columns]
    for row, price in zip(program.rows, prices, strict=True):
        if row.relation != "=" and not _holds(-sign * price, row.relation):
            raise Refuted(f"the dual variable of the row {row.name} has the wrong sign")
        bound += sign * price * row.right
        for position, coefficient in row.terms.items() if price else ():
            remainder[position] -= sign * price * coefficient
    for column, gain in zip(program.columns, remainder, strict=True):
        limit = column.upper if gain > 0 else column.lower if gain < 0 else 0
        if limit is None:
            raise Refuted(f"the dual variables leave {column.name} a gain without bound")
        bound += gain * limit
    return sign * bound


def optimum_from(program: Program, point: Sequence[Number], prices: Sequence[Number]) -> Number:
    """The optimum, where the point reaches the dual's bound."""
    value = value_at(program, point)
    if value != bound_from(program, prices):
        raise Refuted("the point does not reach the bound of the dual variables")
    return value


def _objective(program: Program, point: Sequence[Number]) -> Number:
    return sum(column.cost * x for column, x in zip(program.columns, point, strict=True) if x)


def _holds(excess: Number, relation: str) -> bool:
    return {"<=": excess <= 0, "=": excess == 0, ">=": excess >= 0}[relation]
