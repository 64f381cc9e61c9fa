"""Exact linear algebra on small integer matrices, given as lists of rows."""

import math
import operator
from collections.abc import Iterable, Sequence
from typing import TypeAlias, TypeVar

from ...instances.support.exact import Number, ratio
from ...instances.support.time_limit import checkpoint

Vector: TypeAlias = tuple[int, ...]
Matrix: TypeAlias = Sequence[Sequence[int]]
Entry = TypeVar("Entry", int, Number)


def dot(row: Iterable[int], point: Iterable[Entry]) -> Entry:
    """The inner product."""
    product: Entry = sum(map(operator.mul, row, point))
    return product


def ray_of(point: Iterable[Number]) -> Vector:
    """(x, k) for the point x / k, in lowest terms."""
    point = list(point)
    scale = math.lcm(*(x.denominator for x in point))
    return (*(int(x * scale) for x in point), scale)


def point_of(ray: Vector) -> tuple[Number, ...]:
    """The point x / k of the ray (x, k)."""
    return tuple(ratio(x, ray[-1]) for x in ray[:-1])


def incidence(indices: Iterable[int], size: int, entry: int = 1) -> Vector:
    """The vector with ``entry`` at these indices, and 0 elsewhere."""
    vector = [0] * size
    for index in indices:
        vector[index] = entry
    return tuple(vector)


def transposed(rows: Matrix, width: int) -> list[Vector]:
    """The columns; ``width`` tells how many there are even if there is no row."""
    return [tuple(row[column] for row in rows) for column in range(width)]


def eliminated(row: Sequence[int], entry: int, pivot_row: Sequence[int], pivot: int) -> list[int]:
    """``pivot * row - entry * pivot_row``, divided by its greatest common divisor."""
    combined = [pivot * x - entry * y for x, y in zip(row, pivot_row, strict=True)]
    divisor = math.gcd(*combined)
    return [x // divisor for x in combined] if divisor > 1 else combined


def rank(rows: Matrix) -> int:
    """The rank over the rationals."""
    pending, found = list(rows), 0
    while pending:
        top = pending.pop()
        at = next((column for column, entry in enumerate(top) if entry), None)
        if at is not None:
            found += 1
            pending = [
                eliminated(row, row[at], top, top[at]) if row[at] else row for row in pending
            ]
    return found


def echelon(rows: Matrix, width: int) -> tuple[list[list[int]], list[list[int]]]:
    """The nonzero rows H of an echelon form, and a unimodular T with T·rows = H over zero rows."""
    table = [[*row, *incidence([index], len(rows))] for index, row in enumerate(rows)]
    settled: list[list[int]] = []
    for column in range(width):
        # Euclid's algorithm on the whole column, until one entry is left in it.
        while len(live := [row for row in table if row[column]]) > 1:
            least = min(live, key=lambda row: abs(row[column]))
            for row in live:
                if row is not least:
                    times = row[column] // least[column]
                    row[:] = [x - times * y for x, y in zip(row, least, strict=True)]
        settled += live
        table = [row for row in table if not row[column]]
    return [row[:width] for row in settled], [row[width:] for row in settled + table]


def null_space(rows: Matrix, width: int) -> list[list[int]]:
    """A basis of the integer vectors at right angles to all rows."""
    nonzero, transform = echelon(transposed(rows, width), len(rows))
    return transform[len(nonzero) :]


def determinant(rows: Matrix) -> int:
    """By Bareiss's elimination, whose divisions are all exact."""
    pending, previous, sign = [list(row) for row in rows], 1, 1
    while pending:
        checkpoint()
        at = next((at for at, row in enumerate(pending) if row[0]), None)
        if at is None:
            return 0
        pivot, *top = pending.pop(at)
        pending = [
            [(pivot * x - entry * y) // previous for x, y in zip(row, top, strict=True)]
            for entry, *row in pending
        ]
        previous, sign = pivot, sign * (-1) ** at
    return sign * previous


def integer_solution(vectors: Matrix, target: Sequence[int]) -> list[int] | None:
    """Integers of any sign that combine the vectors into ``target``, if there are such."""
    basis, transform = echelon(vectors, len(target))
    rest, times = list(target), []
    for row in basis:
        lead = next(column for column, entry in enumerate(row) if entry)
        times.append(rest[lead] // row[lead])
        rest = [x - times[-1] * y for x, y in zip(rest, row, strict=True)]
    if any(rest):
        return None
    return [dot(column, times) for column in transposed(transform, len(vectors))]
