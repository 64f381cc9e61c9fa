"""The polyhedron Ax <= c of an integer system, and the tests of its integer points."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress

import numpy as np

from ...instances.errors import Fault
from ...instances.support.exact import Number, ratio
from ...instances.support.messages import counted
from ...instances.support.rationals import Array
from ...lp_models.exact.integer_matrices import (
    Vector,
    incidence,
    integer_solution,
    point_of,
    transposed,
)
from .. import limits
from ..findings import Finding, FractionalVertex, Indecomposable, by_normaliz, refuted
from . import normaliz
from .cones import Generators, generators, independent, products, table
from .description import best_point
from .rows import Row
from .symmetry import Group
from .vertex_walk import walk


class Polyhedron:
    """It may be empty, unbounded or flat, and may hold lines.

    All is read from the cone {(x, k) : Ax <= kc, k >= 0}, whose section at height k > 0 is kP.
    With a ``group``, only one vertex of each orbit is examined. The cone's generators may be
    ``known``.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        variables: int,
        group: Group | None = None,
        known: Generators | None = None,
    ) -> None:
        self.rows, self.variables, self.group = rows, variables, group or Group()
        self.group.require_preserves(rows)
        self._known = known

    @cached_property
    def _found(self) -> tuple[Generators, list[Vector]]:
        """The cone's generators, and the least in each orbit of the rays with k > 0."""
        ordered = sorted(self.rows, key=lambda row: _cutting_order(_inequality(row)))
        if self.group.generators and not self.has_lines and normaliz.is_installed():
            if (start := best_point(self.rows, (0,) * self.variables)) is None:
                return Generators([], []), []
            rays, leaders = walk(ordered, start, self.group)
            return Generators(sorted(rays), [], "normaliz"), leaders
        cone = self._known or generators(self._cone(ordered), self.variables + 1)
        leaders = sorted(ray for ray in cone.rays if ray[-1])
        if not leaders:
            return Generators([], [], cone.rests_on), []
        return cone._replace(rays=sorted(cone.rays)), leaders

    @property
    def generators(self) -> Generators:
        """Points x / k as (x, k), and directions as (x, 0). An empty polyhedron has neither."""
        return self._found[0]

    def _cone(self, rows: Iterable[Row]) -> list[Vector]:
        height = incidence([self.variables], self.variables + 1)
        return sorted([*map(_inequality, rows), height], key=_cutting_order)

    def tight(self, rays: Sequence[Vector]) -> Array:
        """Whether each of these rays meets each row with equality."""
        width = self.variables + 1
        rows = table(list(map(_inequality, self.rows)), width)
        return np.asarray(products(table(rays, width), rows) == 0)

    @cached_property
    def points(self) -> list[tuple[Number, ...]]:
        """A point on each minimal face: the vertices, unless the polyhedron holds a line."""
        return [point_of(ray) for ray in self.generators.rays if ray[-1]]

    @property
    def representatives(self) -> list[Vector]:
        """One of the ``points`` from each orbit, as (x, k) for x / k."""
        return self._found[1]

    @cached_property
    def has_lines(self) -> bool:
        return (
            len(independent([r.coefficients for r in self.rows], self.variables)) < self.variables
        )

    @property
    def equations(self) -> list[Row]:
        """The rows that are tight at every point."""
        rays = self.generators.rays
        candidates = compress(self.rows, map(np.all, self.tight(self.representatives).T))
        return [row for row in candidates if not any(row.slack(r[:-1], r[-1]) for r in rays)]

    @property
    def touching_inequalities(self) -> list[Vector]:
        """The cone's inequalities, less rows that are tight nowhere, as a huge b makes them."""
        return self._cone(compress(self.rows, map(np.any, self.tight(self.generators.rays).T)))

    def corners(self) -> Iterator[list[Row]]:
        """For each of the ``representatives``, the rows that are tight there."""
        return (list(compress(self.rows, flags)) for flags in self.tight(self.representatives))

    def contains(self, point: Sequence[Number], k: int = 1) -> bool:
        """Whether the point meets every row of kP."""
        return all(row.slack(point, k) >= 0 for row in self.rows)


def _inequality(row: Row) -> Vector:
    return (*(-a for a in row.coefficients), row.bound)


def _cutting_order(inequality: Vector) -> tuple[bool, bool, Number]:
    """Signs, then rows with a bound of at most 1, each the deepest first: the cones stay small."""
    *coefficients, bound = inequality
    return min(inequality) < 0, bound > 1, -ratio(sum(map(abs, coefficients)), max(bound, 1))


def integrality(polyhedron: Polyhedron) -> Finding:
    """Whether each minimal face holds an integer point."""
    for point in map(point_of, polyhedron.representatives):
        if all(x.denominator == 1 for x in point):
            continue
        tight = [row for row in polyhedron.rows if row.slack(point) == 0]
        columns = transposed([row.coefficients for row in tight], polyhedron.variables)
        if integer_solution(columns, [row.bound for row in tight]) is None:
            # Feasible, on rows with no integer solution: that alone refutes integrality.
            if not polyhedron.contains(point):
                raise Fault(f"Normaliz gave the vertex {point}, which violates a row")
            names = tuple(row.name for row in tight)
            return refuted(FractionalVertex(point, names, tuple(map(str, tight))))
    reason = f"{counted(len(polyhedron.points), 'vertex', 'vertices')}, all integral"
    if polyhedron.has_lines or not polyhedron.points:
        reason = "each minimal face holds an integer point"
    return Finding(True, reason, rests_on=(polyhedron.generators.rests_on,))


def integer_decomposition(polyhedron: Polyhedron) -> Finding:
    """Whether each integer point of each kP is a sum of k integer points of P.

    It is so exactly when the Hilbert basis of the cone has no element above height 1.
    """
    if not polyhedron.points:
        return by_normaliz("the polyhedron is empty")
    limits.IDP_VERTICES.require(len(polyhedron.points))
    spans = (max(column) - min(column) for column in zip(*polyhedron.points, strict=True))
    limits.IDP_BOX.require(math.prod(int(span) + 1 for span in spans))
    inequalities = polyhedron.touching_inequalities
    # The dual algorithm needs no triangulation, and is far the quicker on small numbers.
    # With an equation such as an exact in-degree, it is far the slower.
    small = all(
        max(map(abs, row[:-1]), default=0) <= 1 and abs(row[-1]) < 100 for row in inequalities
    )
    options = ["DualMode", "KeepOrder"] if small and not polyhedron.has_lines else []
    if any(row.bound for row in polyhedron.equations):
        options = ["PrimalMode"] if options else []
    basis = normaliz.compute("HilbertBasis", *options, inequalities=inequalities)
    if high := [(k, point) for *point, k in basis if k > 1]:
        k, point = min(high)
        if not polyhedron.contains(point, k):
            raise Fault(f"Normaliz finds that {point} at height {k} is no sum, but it is not in kP")
        return refuted(Indecomposable(tuple(point), k))
    size = counted(len(basis), "element")
    return by_normaliz(f"the Hilbert basis of the cone over P has {size}, none above height 1")
