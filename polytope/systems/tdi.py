"""Total dual integrality: for every integer weight vector, some optimal dual is integral.

That holds exactly when the rows that are tight on each minimal face generate, by sums alone, all
integer points of their cone. Rows that are tight everywhere span the lines of each such cone.
They must generate the integer points of that span, and the rest is tested modulo the span,
where the cone is pointed and has one Hilbert basis, all of which must be rows. A symmetry of the
rows maps one vertex's cone to another's, so one vertex of each orbit is enough.
"""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Protocol

from ...instances.errors import Fault
from ...instances.support.exact import Number, simplest
from ...instances.support.messages import counted
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.dense_simplex import cheapest
from ...lp_models.exact.integer_matrices import (
    Vector,
    dot,
    echelon,
    incidence,
    integer_solution,
    transposed,
)
from .. import limits
from ..findings import DualGap, Finding, by_normaliz, refuted
from . import normaliz
from .description import best_point
from .integer_program import cheapest_integral
from .polyhedron import Polyhedron
from .rows import Row

_EMPTY = "the polyhedron is empty, so no weights have an optimum"


class Rows(Protocol):
    """Any system."""

    @property
    def rows(self) -> Sequence[Row]: ...

    @property
    def variables(self) -> int: ...


class _Coordinates:
    """A basis of the integer lattice whose first ``lines`` vectors span the equations."""

    def __init__(self, equations: Sequence[Row], size: int) -> None:
        columns = transposed([row.coefficients for row in equations], size)
        nonzero, self._transform = echelon(columns, len(equations))
        self.lines, self.size = len(nonzero), size

    def projected(self, vector: Vector) -> Vector:
        """The vector modulo the span."""
        return tuple(dot(row, vector) for row in self._transform[self.lines :])

    def original(self, coordinates: Sequence[int]) -> Vector:
        """The vector that has these coordinates."""
        vector = integer_solution(transposed(self._transform, self.size), coordinates)
        assert vector is not None  # The transform is unimodular.
        return tuple(vector)


def total_dual_integrality(polyhedron: Polyhedron) -> Finding:
    """The test for all weights at once."""
    if not polyhedron.points:
        return by_normaliz(_EMPTY)
    tested = len(polyhedron.representatives)
    limits.TDI.require(tested)
    equations = polyhedron.equations
    coordinates = _Coordinates(equations, polyhedron.variables)
    for line in range(coordinates.lines):
        weights = coordinates.original(incidence([line], coordinates.size))
        if integer_solution([row.coefficients for row in equations], weights) is None:
            return _confirmed(polyhedron, weights)
    images = {row: coordinates.projected(row.coefficients) for row in polyhedron.rows}
    for done, tight in enumerate(polyhedron.corners(), 1):
        progress = f"Hilbert bases: vertex {done} of {tested}"
        generators = {images[row] for row in tight if any(images[row])}
        basis = generators and normaliz.compute("HilbertBasis", progress=progress, cone=generators)
        if missing := set(map(tuple, basis)) - generators:
            least = min(missing, key=lambda vector: (sum(map(abs, vector)), vector))
            return _confirmed(polyhedron, coordinates.original([0] * coordinates.lines + [*least]))
    count = len(polyhedron.points)
    faces = (
        counted(count, "minimal face")
        if polyhedron.has_lines
        else counted(count, "vertex", "vertices")
    )
    if tested < count:
        faces += f" in {counted(tested, 'orbit')}"
    return by_normaliz(f"the tight rows hold a Hilbert basis at each vertex ({faces})")


def _confirmed(polyhedron: Polyhedron, weights: Vector) -> Finding:
    gap = dual_gap(polyhedron, weights)
    if gap is None:
        raise Fault(f"Normaliz finds no integral optimal dual for {weights}, but there is one")
    return refuted(gap)


def dual_gap(polyhedron: Rows, weights: Vector) -> DualGap | None:
    """Solve the dual over the rationals and over the integers; None unless they differ.

    Normaliz has no part in this. The polyhedron must not be empty.
    """
    vectors = [row.coefficients for row in polyhedron.rows]
    costs = [row.bound for row in polyhedron.rows]
    fractional = cheapest(vectors, costs, weights)
    if fractional is None or all(y.denominator == 1 for y in fractional):
        return None
    value = _dual_value(polyhedron, weights, fractional)
    integral = cheapest_integral(vectors, costs, weights)
    integral_value = None if integral is None else int(_dual_value(polyhedron, weights, integral))
    if integral_value == value:
        return None
    point = best_point(polyhedron.rows, weights)
    is_feasible = point is not None and all(row.slack(point) >= 0 for row in polyhedron.rows)
    if point is None or not is_feasible or dot(weights, point) != value:
        raise Fault(f"the primal and the dual optimum differ for the weights {weights}")
    integral_dual = None if integral is None else _nonzero(integral)
    return DualGap(weights, point, value, _nonzero(fractional), integral_value, integral_dual)


def _dual_value(polyhedron: Rows, weights: Vector, dual: Sequence[Number]) -> Number:
    columns = transposed([row.coefficients for row in polyhedron.rows], polyhedron.variables)
    if min(dual) < 0 or tuple(dot(column, dual) for column in columns) != weights:
        raise Fault(f"the dual that was found for the weights {weights} is not feasible")
    return simplest(dot((row.bound for row in polyhedron.rows), dual))


def _nonzero(dual: Sequence[Number]) -> dict[int, Number]:
    return {index: y for index, y in enumerate(dual) if y}


def sample_weights(size: int, rng: random.Random) -> Vector:
    """Integer weights from a range that is often narrow, since ties make duals fractional."""
    low, high = rng.choice([(0, 1), (-1, 1), (0, 3), (-3, 3), (1, 9), (-5, 30)])
    return tuple(rng.randint(low, high) for _ in range(size))


def sample_finding(trials: int, seed: int, bases: Sequence[str] = ("exact",)) -> Finding:
    """The answer when no sampled weights fail; each trial rests on ``bases``."""
    tried = counted(trials, "random weight vector")
    return Finding(
        True,
        f"none of {tried} (seed {seed}) refutes TDI",
        sample=trials,
        rests_on=("sample", *bases),
    )


def _bounded_weights(system: Rows, rng: random.Random) -> Iterator[Vector]:
    """Weights that have an optimum, which are the integer points of the cone of the rows.

    All ones and their negative come first. Then random weights take turns with rounded halves or
    thirds of a sum of rows, which lie in that cone even where few random ones do.
    """
    vectors, size = [row.coefficients for row in system.rows], system.variables
    columns = transposed(vectors, size)
    drawn = [(1,) * size, (-1,) * size]
    while True:
        yield from (w for w in drawn if cheapest(vectors, [0] * len(vectors), w) is not None)
        share, parts = rng.random(), rng.choice([1, 2, 2, 3])
        times = [rng.randint(1, parts) if rng.random() < share else 0 for _ in vectors]
        total = [dot(column, times) for column in columns]
        divisor = math.gcd(*total) or 1
        drawn = [sample_weights(size, rng), tuple(x // divisor for x in total)]
        if parts > 1:
            drawn.append(tuple(rng.choice([x // parts, -(-x // parts)]) for x in total))


def sampled_dual_integrality(polyhedron: Rows, trials: int, seed: int) -> Finding:
    """The test on seeded weights, which can refute but not prove. Only bounded trials count."""
    limits.SAMPLE.require(len(polyhedron.rows) * polyhedron.variables)
    if best_point(polyhedron.rows, (0,) * polyhedron.variables) is None:
        return Finding(True, _EMPTY, rests_on=("exact",))
    drawn = _bounded_weights(polyhedron, random.Random(seed))
    for trial, weights in zip(range(trials), drawn, strict=False):
        checkpoint(f"weight vector {trial} of {trials}")
        if gap := dual_gap(polyhedron, weights):
            return refuted(gap)
    return sample_finding(trials, seed)
