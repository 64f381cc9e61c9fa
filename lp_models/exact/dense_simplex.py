"""Minimise c.y over multipliers y >= 0 that combine given vectors into a target, exactly."""

from collections.abc import Sequence

from ...instances.errors import Fault
from ...instances.support.exact import Number, ratio
from ...instances.support.time_limit import checkpoint
from .integer_matrices import Matrix, eliminated, transposed


def cheapest(vectors: Matrix, costs: Sequence[int], target: Sequence[int]) -> list[Number] | None:
    """Rational multipliers of least cost, or None if there are none. The cost must be bounded."""
    size = len(vectors)
    rows = [
        [-entry if goal < 0 else entry for entry in (*equation, goal)]
        for equation, goal in zip(transposed(vectors, len(target)), target, strict=True)
    ]
    # The first basis is artificial, and numbered from ``size``; the last row prices it out.
    basis = list(range(size, size + len(rows)))
    rows += [[*costs, 0], [-sum(column) for column in transposed(rows, size + 1)]]
    _minimise_last_row(rows, basis)
    if rows.pop()[-1]:
        return None
    for index, variable in enumerate(basis):
        if variable >= size and any(rows[index]):
            _pivot(rows, basis, index, next(at for at, entry in enumerate(rows[index]) if entry))
    _minimise_last_row(rows, basis)
    multipliers: list[Number] = [0] * size
    for row, variable in zip(rows, basis, strict=False):
        if variable < size:
            multipliers[variable] = ratio(row[-1], row[variable])
    return multipliers


def _minimise_last_row(rows: list[list[int]], basis: list[int]) -> None:
    """The simplex method, with Bland's rule against cycling."""
    while improving := [column for column, cost in enumerate(rows[-1][:-1]) if cost < 0]:
        checkpoint()
        column = improving[0]
        steps = [
            (ratio(rows[index][-1], rows[index][column]), variable, index)
            for index, variable in enumerate(basis)
            if rows[index][column] > 0
        ]
        if not steps:
            raise Fault("a linear program that must be bounded is not")
        _pivot(rows, basis, min(steps)[2], column)


def _pivot(rows: list[list[int]], basis: list[int], index: int, column: int) -> None:
    if rows[index][column] < 0:
        rows[index] = [-entry for entry in rows[index]]
    top, basis[index] = rows[index], column
    for other, row in enumerate(rows):
        if other != index and row[column]:
            rows[other] = eliminated(row, row[column], top, top[column])
