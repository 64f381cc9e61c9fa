"""The polyhedron Ax <= c of an integer system, and the tests of its integer points."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from ...instances.errors import Fault
from ...instances.support.exact import Number, integer_text, ratio
from ...instances.support.messages import counted
from ...instances.support.rationals import Array, largest_magnitude, with_headroom
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import (
    Vector,
    dot,
    incidence,
    integer_solution,
    rank,
    transposed,
)
from .. import limits
from ..findings import Finding, FractionalVertex, Indecomposable, refuted
from . import normaliz
from .integer_program import cheapest_integral


@dataclass(frozen=True, repr=False)
class Row:
    """The inequality ``coefficients``·x <= ``bound``, and its ``name``.

    A row of the paper's system has a ``kind`` and ``members``: the positions of the vertices of
    a ``vertex`` or ``set`` row, or of the arcs of an ``arc``, ``nonnegative`` or ``flat`` row.
    """

    coefficients: Vector
    bound: int
    name: str
    kind: str = ""
    members: tuple[int, ...] = ()

    def slack(self, point: Sequence[Number], k: int = 1) -> Number:
        """The room that the point leaves in this row of kP; negative if it violates the row."""
        return k * self.bound - dot(self.coefficients, point)

    def __repr__(self) -> str:
        return self.name


def plain_name(coefficients: Vector, bound: int) -> str:
    """``x0 - 2 x1 ≤ 3``."""
    terms = [
        f"{'-' if entry < 0 else '+'} {'' if abs(entry) == 1 else f'{abs(entry)} '}x{index}"
        for index, entry in enumerate(coefficients)
        if entry
    ]
    return f"{' '.join(terms).removeprefix('+ ') or 0} ≤ {integer_text(bound)}"


class Polyhedron:
    """It may be empty, unbounded or flat, and may hold lines.

    All is read from the cone {(x, k) : Ax <= kc, k >= 0}, whose section at height k > 0 is kP.
    """

    def __init__(self, rows: Sequence[Row], variables: int) -> None:
        self.rows, self.variables = rows, variables
        self.inequalities = [(*(-a for a in row.coefficients), row.bound) for row in rows]
        self.inequalities.append(incidence([variables], variables + 1))

    @cached_property
    def _rays(self) -> list[list[int]]:
        limits.VARIABLES.require(self.variables)
        ordered = sorted(self.inequalities, key=_cutting_order)
        return sorted(normaliz.compute("ExtremeRays", "KeepOrder", inequalities=ordered))

    @cached_property
    def _tight(self) -> Array:
        """Whether each ray meets each row with equality."""
        rays = np.array(self._rays, dtype=object).reshape(-1, self.variables + 1)
        rows = np.array(self.inequalities, dtype=object)
        rays = with_headroom(rays, largest_magnitude(rows) * (self.variables + 1))
        return np.asarray(rays @ rows.astype(rays.dtype).T == 0)[:, :-1]

    @cached_property
    def points(self) -> list[tuple[Number, ...]]:
        """A point on each minimal face: the vertices, unless the polyhedron holds a line."""
        return [tuple(ratio(x, ray[-1]) for x in ray[:-1]) for ray in self._rays if ray[-1]]

    @property
    def has_lines(self) -> bool:
        return rank([row.coefficients for row in self.rows]) < self.variables

    @property
    def equations(self) -> list[Row]:
        """The rows that are tight at every point."""
        return list(compress(self.rows, map(np.all, self._tight.T)))

    @property
    def touching_inequalities(self) -> list[Vector]:
        """The cone's inequalities, less rows that are tight nowhere, as a huge b makes them."""
        return list(compress(self.inequalities, [*map(np.any, self._tight.T), True]))

    def corners(self) -> Iterator[tuple[tuple[Number, ...], list[Row]]]:
        """Each of the ``points``, with the rows that are tight there."""
        tight = (flags for ray, flags in zip(self._rays, self._tight, strict=True) if ray[-1])
        for done, (point, flags) in enumerate(zip(self.points, tight, strict=True)):
            checkpoint(f"vertex {done} of {len(self.points)}")
            yield point, list(compress(self.rows, flags))

    def contains(self, point: Sequence[Number], k: int = 1) -> bool:
        """Whether the point meets every row of kP."""
        return all(row.slack(point, k) >= 0 for row in self.rows)


def _cutting_order(inequality: Vector) -> tuple[bool, bool, Number]:
    """Signs, then rows with a bound of at most 1, each the deepest first: the cones stay small."""
    *coefficients, bound = inequality
    return min(inequality) < 0, bound > 1, -ratio(sum(map(abs, coefficients)), max(bound, 1))


def integrality(polyhedron: Polyhedron) -> Finding:
    """Whether each minimal face holds an integer point."""
    for point in polyhedron.points:
        if all(x.denominator == 1 for x in point):
            continue
        tight = [row for row in polyhedron.rows if row.slack(point) == 0]
        columns = transposed([row.coefficients for row in tight], polyhedron.variables)
        if integer_solution(columns, [row.bound for row in tight]) is None:
            # Feasible, on rows with no integer solution: that alone refutes integrality.
            if not polyhedron.contains(point):
                raise Fault(f"Normaliz gave the vertex {point}, which violates a row")
            return refuted(FractionalVertex(point, tuple(row.name for row in tight)))
    if not polyhedron.points:
        return Finding(True, "the polyhedron is empty")
    if polyhedron.has_lines:
        return Finding(True, "each minimal face holds an integer point")
    return Finding(True, f"{counted(len(polyhedron.points), 'vertex', 'vertices')}, all integral")


def integer_decomposition(polyhedron: Polyhedron) -> Finding:
    """Whether each integer point of each kP is a sum of k integer points of P.

    It is so exactly when the Hilbert basis of the cone has no element above height 1.
    """
    limits.IDP.require(polyhedron.variables)
    if not polyhedron.points:
        return Finding(True, "the polyhedron is empty")
    limits.IDP_VERTICES.require(len(polyhedron.points))
    spans = (max(column) - min(column) for column in zip(*polyhedron.points, strict=True))
    limits.IDP_BOX.require(math.prod(int(span) + 1 for span in spans))
    inequalities = sorted(polyhedron.touching_inequalities, key=_cutting_order)
    # The dual algorithm needs no triangulation, and is far the quicker on small numbers.
    small = all(
        max(map(abs, row[:-1]), default=0) <= 1 and abs(row[-1]) < 100 for row in inequalities
    )
    options = ["DualMode", "KeepOrder"] if small and not polyhedron.has_lines else []
    basis = normaliz.compute("HilbertBasis", *options, inequalities=inequalities)
    if high := [(k, point) for *point, k in basis if k > 1]:
        k, point = min(high)
        if not polyhedron.contains(point, k) or _has_first_part(polyhedron, point, k):
            raise Fault(f"Normaliz finds that {point} at height {k} is no sum, but that is false")
        return refuted(Indecomposable(tuple(point), k))
    size = counted(len(basis), "element")
    return Finding(True, f"the Hilbert basis of the cone over P has {size}, none above height 1")


def _has_first_part(polyhedron: Polyhedron, point: Sequence[int], k: int) -> bool:
    """Whether some integer z in P leaves ``point`` - z in (k - 1)P, as a sum's first part would."""
    rows = polyhedron.rows
    # Row by row, Az lies between two bounds; s and t are its distances from them, and
    # Az + s = c, s + t = the slack of the point in kP. A free z is a difference of two.
    columns = transposed([row.coefficients for row in rows], polyhedron.variables)
    size = len(rows)
    vectors = [(*(sign * a for a in z), *[0] * size) for z in columns for sign in (1, -1)]
    vectors += [incidence([index, size + index], 2 * size) for index in range(size)]
    vectors += [incidence([size + index], 2 * size) for index in range(size)]
    target = [row.bound for row in rows] + [int(row.slack(point, k)) for row in rows]
    return cheapest_integral(vectors, [0] * len(vectors), target) is not None
