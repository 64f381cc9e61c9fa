"""Which rows of Ax <= c are equations, which are facets and which are redundant.

Each is a question about nonnegative combinations of the rows, which the exact simplex method
answers; no vertex is listed. The rows that are tight everywhere are those that take part in a
combination 0·x <= 0. Any other row is a facet unless the rest imply it.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import compress

from ...instances.support.exact import Number, simplest
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.dense_simplex import cheapest
from ...lp_models.exact.integer_matrices import (
    Matrix,
    Vector,
    dot,
    eliminated,
    incidence,
    transposed,
)
from .. import limits
from .hulls import Hull
from .integer_program import zero_combination
from .rows import Row, as_equation


def best_point(rows: Sequence[Row], weights: Vector) -> tuple[Number, ...] | None:
    """Maximise over Ax + s = c, where a free x is a difference of two; None if it is empty."""
    size = len(weights)
    if not any(weights) and all(row.bound >= 0 for row in rows):
        return (0,) * size
    columns = transposed([row.coefficients for row in rows], size)
    vectors = columns + [tuple(-a for a in column) for column in columns]
    vectors += [incidence([index], len(rows)) for index in range(len(rows))]
    costs = [*(-w for w in weights), *weights, *[0] * len(rows)]
    parts = cheapest(vectors, costs, [row.bound for row in rows])
    if parts is None:
        return None
    return tuple(simplest(parts[index] - parts[size + index]) for index in range(size))


def maximum(rows: Sequence[Row], weights: Vector) -> Number | None:
    """That of a polyhedron that is not empty, by the dual; None if it is unbounded."""
    bounds = [row.bound for row in rows]
    dual = cheapest([row.coefficients for row in rows], bounds, weights)
    return None if dual is None else simplest(dot(bounds, dual))


def is_empty(rows: Sequence[Row], variables: int) -> bool:
    """Whether some combination reads 0·x <= -1."""
    target = incidence([variables], variables + 1, -1)
    return cheapest([row.vector for row in rows], [0] * len(rows), target) is not None


def _implies(rows: Sequence[Row], row: Row) -> bool:
    greatest = maximum(rows, row.coefficients)
    return greatest is not None and greatest <= row.bound


def irredundant(
    rows: Sequence[Row], is_spare: Callable[[Sequence[Row], Row], bool] = _implies
) -> list[Row]:
    """What is left when each row that the others imply is dropped, the last first."""
    kept = list(rows)
    for at in reversed(range(len(rows))):
        checkpoint(f"redundancy: row {len(rows) - at} of {len(rows)}")
        if is_spare(kept[:at] + kept[at + 1 :], kept[at]):
            del kept[at]
    return kept


def independent_equations(tight: Iterable[Row]) -> tuple[Row, ...]:
    """Of rows that are tight everywhere, each that is independent of those before it."""
    basis: list[tuple[int, list[int]]] = []
    chosen = []
    for row in tight:
        checkpoint()
        rest = list(row.coefficients)
        for at, pivot_row in basis:
            rest = eliminated(rest, rest[at], pivot_row, pivot_row[at]) if rest[at] else rest
        if any(rest):
            basis.append((next(at for at, entry in enumerate(rest) if entry), rest))
            chosen.append(as_equation(row))
    return tuple(chosen)


def others(rows: Iterable[Row], needed: Iterable[Row]) -> tuple[Row, ...]:
    """The rows less the needed ones, where a row that is written twice is needed once."""
    left, rest = Counter(needed), []
    for row in rows:
        left[row] -= 1
        rest += [row] if left[row] < 0 else []
    return tuple(rest)


def slack_pattern(vector: Vector, span: Matrix) -> Vector:
    """What two rows share exactly when they are one inequality modulo the equations.

    ``span`` holds vectors (x, k) that span the solutions x / k of the equations.
    """
    slacks = [vector[-1] * ray[-1] - dot(vector[:-1], ray) for ray in span]
    divisor = math.gcd(*slacks) or 1
    return tuple(slack // divisor for slack in slacks)


class Description:
    """The parts of one system. An empty polyhedron has no facets and no equations.

    If the rows are those of a ``hull``, nothing needs to be computed.
    """

    def __init__(self, rows: Sequence[Row], variables: int, hull: Hull | None = None) -> None:
        self.rows, self.variables = rows, variables
        if hull is None:
            limits.DESCRIPTION.require(len(rows) * variables)
            self.is_empty = is_empty(rows, variables)
        else:
            self.is_empty = not hull.generators.rays
            self._tight = {half for pair in hull.equations for half in pair}
            self._needed = list(rows)

    @cached_property
    def _tight(self) -> set[Row]:
        if self.is_empty:
            return set()
        vectors, bounds = [row.coefficients for row in self.rows], [row.bound for row in self.rows]
        return set(compress(self.rows, zero_combination(vectors, bounds, self.variables)))

    @cached_property
    def equations(self) -> tuple[Row, ...]:
        return independent_equations(row for row in self.rows if row in self._tight)

    @property
    def dimension(self) -> int:
        return -1 if self.is_empty else self.variables - len(self.equations)

    @cached_property
    def _needed(self) -> list[Row]:
        if self.is_empty:
            return irredundant(self.rows, lambda rest, _: is_empty(rest, self.variables))
        return irredundant(self.rows)

    @property
    def facets(self) -> tuple[Row, ...]:
        return () if self.is_empty else tuple(r for r in self._needed if r not in self._tight)

    @property
    def redundant(self) -> tuple[Row, ...]:
        return others(self.rows, self._needed)
