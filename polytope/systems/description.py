"""Which rows of Ax <= c are equations, which are facets and which are redundant.

Each is a question about nonnegative combinations of the rows, which the exact simplex method
answers; no vertex is listed. The rows that are tight everywhere are those that take part in a
combination 0·x <= 0. Any other row is a facet unless the rest imply it.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial

from ...instances.support.exact import Number
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import (
    Matrix,
    Vector,
    dot,
    eliminated,
    point_of,
)
from .. import limits
from ..proofs.simplex import Program, interior, maximize
from .hulls import Hull
from .rows import Row, as_equation

_EASIER = 50
"""The dimension takes a few programs, where the facets take one for each row."""


def best_point(rows: Sequence[Row], weights: Vector) -> tuple[Number, ...] | None:
    """A point that maximises weights which have a maximum; None if the polyhedron is empty."""
    basis = maximize([row.vector for row in rows], weights).basis
    return None if basis is None else point_of(basis.point)


def _implies(rows: Sequence[Row], row: Row, start: Vector | None = None) -> bool:
    """The row itself, loosened, keeps the maximum finite. ``start`` is any point of them all."""
    vectors = [*(other.vector for other in rows), (*row.coefficients, row.bound + 1)]
    basis = Program(vectors, len(row.coefficients)).maximize(row.coefficients, start).basis
    return basis is not None and row.slack(basis.point[:-1], basis.point[-1]) >= 0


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
        if left[row] < 0:
            rest.append(row)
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
        self._inner: Vector | None = None
        if hull is None:
            limits.DESCRIPTION.require(len(rows) * variables // _EASIER)
            self._inner, tight = interior([row.vector for row in rows], variables)
            self.is_empty = self._inner is None
            self._tight = set() if self.is_empty else {rows[at] for at in tight}
        else:
            self.is_empty = not hull.generators.rays
            self._tight = {half for pair in hull.equations for half in pair}
            self._needed = list(rows)

    @cached_property
    def equations(self) -> tuple[Row, ...]:
        return independent_equations(row for row in self.rows if row in self._tight)

    @property
    def dimension(self) -> int:
        return -1 if self.is_empty else self.variables - len(self.equations)

    @cached_property
    def _needed(self) -> list[Row]:
        limits.DESCRIPTION.require(len(self.rows) * self.variables)
        if self.is_empty:
            nowhere = (0,) * self.variables
            return irredundant(self.rows, lambda rest, _: best_point(rest, nowhere) is None)
        return irredundant(self.rows, partial(_implies, start=self._inner))

    @property
    def facets(self) -> tuple[Row, ...]:
        return () if self.is_empty else tuple(r for r in self._needed if r not in self._tight)

    @property
    def redundant(self) -> tuple[Row, ...]:
        return others(self.rows, self._needed)
