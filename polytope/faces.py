"""The facets, the equations and the dimension of any face, found without listing the vertices.

The affine hull of a face is built point by point: take a direction at right angles to the hull so
far, and optimise over the face that way and the opposite way. If neither leaves the hull, the
checker confirms it, and the direction is an equation of the face. A row is a facet if its face
has one dimension fewer than the polytope.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..certificates.verification import require_valid
from ..certificates.writer import Document, optimum_certificate
from ..combinatorial.greedy import greedy
from ..combinatorial.packing import split
from ..instances.instance import Instance
from ..instances.maximization import to_maximization
from ..instances.question import Question
from ..instances.support.messages import counted
from ..instances.support.rationals import Array, exact_sum, integer_array, largest_magnitude
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import Vector, incidence, rank
from . import limits
from .enumeration import Branchings
from .inequalities import rows_for
from .packings import Packings
from .systems.description import independent_equations
from .systems.rows import Row
from .systems.symmetry import Group

_LISTED_UP_TO = 20_000
_SAFE_ENTRY = 1 << 20


def best_vertex(instance: Instance, question: Question) -> tuple[Array, Callable[[], Document]]:
    """An optimal vertex for the instance's weights, and a way to its checked certificate."""
    problem = to_maximization(instance, question)
    if problem.is_single:
        optimum = greedy(problem)
    else:
        from ..lp_models.cutting_planes.solve import solve_lp

        optimum = solve_lp(problem).optimum

    def proof() -> Document:
        parts = None if problem.is_single else split(problem, optimum.arcs)
        require_valid(document := optimum_certificate(problem, optimum, parts), instance)
        return document

    return np.bincount(problem.original(optimum.arcs), minlength=instance.m), proof


class Span(NamedTuple):
    """The affine hull of a face.

    Attributes:
        points: Affinely independent vertices that span it.
        arcs: Those that vary on it.
        free: Those of them whose coordinates fix the rest, one for each dimension.
        equations: For each other one, a direction on those arcs along which the face is level.
    """

    points: Array
    arcs: list[int]
    free: list[int]
    equations: list[Array]


class Faces:
    """Those of a polytope that is not empty. Each vertex that is found is kept for later faces.

    ``is_listed`` says that all vertices are known, since listing them is quicker than LPs.
    """

    def __init__(self, family: Branchings) -> None:
        self.family, self.size = family, family.instance.m
        self.needs_lp = isinstance(family, Packings) and family.k > 1
        self.is_listed = (
            self.needs_lp and isinstance(family, Packings) and family.most_count <= _LISTED_UP_TO
        )
        self._found: list[Array] = []

    @cached_property
    def whole(self) -> Span:
        """That of the polytope itself."""
        family = self.family
        if not isinstance(family, Packings):
            points = np.eye(self.size + 1, self.size, -1, dtype=np.int64)
            self._found += list(points := points[[0, *(arc + 1 for arc in family.usable)]])
            return Span(points, family.usable, family.usable, [])
        nothing = np.zeros(self.size, dtype=np.int64)
        if self.is_listed or not self.size:
            self._found += [np.array(incidence(u, self.size)) for u in family.within(family.usable)]
        origin = self._found[0] if self._found else self._best(nothing, 0)
        assert origin is not None
        return self._span(nothing, origin)

    def _span(self, normal: Array, origin: Array) -> Span:
        arcs = self._varying(normal, origin)
        steps = list(self._spanning(normal, origin, arcs))
        free = {arc: point for arc, point, _ in steps if point is not None}
        equations = [self._spread(arcs, way) for _, point, way in steps if point is None]
        return Span(np.array([origin, *free.values()], dtype=np.int64), arcs, list(free), equations)

    def _spread(self, arcs: Sequence[int], direction: Array) -> Array:
        spread = np.zeros(self.size, dtype=object)
        spread[arcs] = direction.tolist()
        return spread

    @property
    def dimension(self) -> int:
        return len(self.whole.free if isinstance(self.family, Packings) else self.family.usable)

    @property
    def span(self) -> list[Vector]:
        """Vectors (x, 1) that span those of all points x of the polytope."""
        return [(*point, 1) for point in self.whole.points.tolist()]

    def _slacks(self, row: Row) -> Array:
        """At the points of ``span``. A bound that nothing can reach is cut down to size."""
        sums = self.whole.points @ np.array(row.coefficients, dtype=np.int64)
        return np.asarray(min(row.bound, self.size + 1) - sums)

    def is_tight_everywhere(self, row: Row) -> bool:
        return not self._slacks(row).any()

    @cached_property
    def rows(self) -> list[Row]:
        """All rows that can matter. Any other follows from a sum of these."""
        limits.ARCS.require(self.size)
        return rows_for(self.family, self.family.strong_sets())

    def equations(self) -> tuple[Row, ...]:
        family = self.family
        if isinstance(family, Packings):
            return independent_equations(filter(self.is_tight_everywhere, self.rows))
        loops = {(u,) for u, v in zip(family.tails, family.heads, strict=True) if u == v}
        return independent_equations(
            filter(self.is_tight_everywhere, rows_for(family, sorted(loops)))
        )

    def facets(self, group_for: Callable[[bool], Group]) -> tuple[Row, ...]:
        """``group_for`` gives the symmetries to use, on being told if the work is great."""
        distinct: dict[bytes, Row] = {}
        for row in self.rows:
            slacks = self._slacks(row)
            if slacks.min() < slacks.max() and row.bound <= sum(map(abs, row.coefficients)):
                distinct.setdefault((slacks // np.gcd.reduce(slacks)).tobytes(), row)
        weight = self.dimension * (10 if self.needs_lp and not self.is_listed else 1)
        group = group_for(len(distinct) * weight > limits.FACETS.cheap)
        group.require_preserves(self.rows)
        orbits = list(group.orbits(row.vector for row in distinct.values()))
        limits.FACETS.require(len(orbits) * weight)
        facets: set[Vector] = set()
        for done, (vector, orbit) in enumerate(orbits):
            checkpoint(f"facets: row {done} of {len(orbits)}")
            if self._is_facet(np.array(vector[:-1]), vector[-1]):
                facets |= orbit
        return tuple(row for row in distinct.values() if row.vector in facets)

    def _is_facet(self, normal: Array, bound: int) -> bool:
        on_face = self._known(normal, bound)
        origin = on_face[0] if len(on_face) else self._best(normal, bound)
        if origin is None:
            return False
        # The row fixes one coordinate. If it has only free ones, that may be any of its own.
        arcs = sorted(self.whole.free, key=lambda arc: normal[arc] != 0)
        may_fail, lacking = isinstance(self.family, Packings), len(arcs) - 1
        steps = self._spanning(normal, origin, arcs)
        while lacking:
            if next(steps)[1] is not None:
                lacking -= 1
            elif not may_fail:
                return False
            else:
                may_fail = False
        return True

    def span_at(self, normal: Array, origin: Array) -> Span:
        """That of the face where ``normal`` is greatest, as it is at ``origin``."""
        if self.is_listed:
            _ = self.whole
        return self._span(normal, origin)

    def _known(self, normal: Array, value: int) -> Array:
        points = np.array(self._found, dtype=np.int64).reshape(len(self._found), self.size)
        return np.asarray(points[points @ normal == value])

    def _varying(self, normal: Array, origin: Array) -> list[int]:
        """The arcs that are not constant on the face."""
        varies = np.asarray((self._known(normal, int(normal @ origin)) != origin).any(axis=0))
        while True:
            (limits.FACE_BY_LP if self.needs_lp else limits.FACE).require(int(varies.sum()))
            point = self._beyond(normal, origin, (1 - 2 * origin) * ~varies)
            if point is None:
                return list(np.flatnonzero(varies).tolist())
            varies |= point != origin

    def _spanning(
        self, normal: Array, origin: Array, arcs: Sequence[int]
    ) -> Iterator[tuple[int, Array | None, Array]]:
        """Each arc, with a point that widens the face's hull, or None if earlier arcs fix it, and
        the direction in which that was sought."""
        known = self._known(normal, int(normal @ origin))
        steps = (known - origin)[:, arcs]
        directions: Array = np.eye(len(arcs), dtype=np.int64)
        for done, arc in enumerate(arcs):
            checkpoint(f"the dimension of a face: arc {done} of {len(arcs)}")
            direction, directions = directions[0], directions[1:]
            support = np.flatnonzero(direction)
            if len(leaving := np.flatnonzero(steps[:, support] @ direction[support])):
                point = known[leaving[0]]
            else:
                spread = self._spread(arcs, direction)
                point = self._beyond(normal, origin, spread)
                point = self._beyond(normal, origin, -spread) if point is None else point
            yield arc, point, direction
            if point is not None:
                directions = _at_right_angles(directions, direction, (point - origin)[arcs])

    def _beyond(self, normal: Array, origin: Array, direction: Array) -> Array | None:
        """A vertex of the face that lies further than the origin in this direction."""
        if not direction.any():
            return None
        outweighing = exact_sum(np.abs(direction)) + 1
        weights = outweighing * normal.astype(object) + direction
        return self._best(weights, weights @ origin + 1)

    def _best(self, weights: Array, least: int) -> Array | None:
        """A vertex of at least this weight, which no known one has. A None is proved."""
        if self.is_listed:
            return None
        instance = self.family.instance.replace(weights=integer_array(weights))
        point, proof = best_vertex(instance, self.family.question)
        if weights @ point < least:
            proof()
            return None
        self._found.append(point)
        return point


def _at_right_angles(directions: Array, pivot: Array, step: Array) -> Array:
    """Add multiples of ``pivot`` to the directions, so that they are orthogonal to the step."""
    support = np.flatnonzero(step)
    products = directions[:, support] @ step[support]
    touched = np.flatnonzero(products)
    rest = (pivot @ step) * directions[touched] - np.outer(products[touched], pivot)
    rest //= np.gcd.reduce(rest, axis=1, keepdims=True)
    if directions.dtype != object and largest_magnitude(rest) > _SAFE_ENTRY:
        directions = directions.astype(object)
    directions[touched] = rest
    return directions


@dataclass(frozen=True, repr=False)
class Face:
    """A face of the polytope: where the facets in ``tight`` meet.

    Examples:
        >>> import bbranching as bb
        >>> face = bb.Polytope(bb.Instance([("a", "b"), ("b", "a")])).face(["1/2", "1/2"])
        >>> face.dimension, face.tight, list(face.vertices)
        (1, (x(a→b) + x(b→a) ≤ 1,), [(1, 0), (0, 1)])
    """

    tight: tuple[Row, ...]
    _family: Branchings = field(compare=False)
    _equations: tuple[Row, ...] = field(default=(), compare=False)

    @property
    def dimension(self) -> int:
        """0 for a vertex, 1 for an edge, and so on."""
        normals = [row.coefficients for row in self.tight + self._equations]
        return self._family.instance.m - rank(normals)

    @property
    def vertices(self) -> Iterator[Vector]:
        """The polytope's vertices on the face, lazily, as vectors of zeros and ones."""
        banned = {row.members[0] for row in self.tight if row.kind == "nonnegative"}
        for arcs in self._family.within([arc for arc in self._family.usable if arc not in banned]):
            point = incidence(arcs, self._family.instance.m)
            if not any(row.slack(point) for row in self.tight):
                yield point

    def __repr__(self) -> str:
        return f"<Face: dimension {self.dimension}, on {counted(len(self.tight), 'facet')}>"
