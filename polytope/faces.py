"""Which rows are facets, found without listing the vertices.

A row is a facet if the b-branchings that meet it with equality span a hyperplane. Their affine
hull is built point by point: take a direction at right angles to the hull so far, and ask the
greedy for a b-branching on the face that leaves the hull that way or the opposite way. If there
is none, the checker confirms it, and the direction is an equation of the face.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..certificates.verification import require_valid
from ..certificates.writer import optimum_certificate
from ..combinatorial.greedy import greedy
from ..instances.problem import to_max_problem
from ..instances.support.messages import counted
from ..instances.support.rationals import (
    Array,
    exact_sum,
    integer_array,
    largest_magnitude,
    with_headroom,
)
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import Vector, incidence, rank
from . import limits
from .connectivity import connected_sets, strong_component
from .enumeration import Branchings
from .inequalities import rows_for
from .systems.polyhedron import Row


def facet_rows(family: Branchings) -> tuple[Row, ...]:
    """One row for each facet. Of rows that give the same facet, the first is taken."""
    limits.ARCS.require(family.instance.m)
    distinct: dict[tuple[Vector, int], Row] = {}
    for row in rows_for(family, _strong_sets(family)):
        normal = usable_part(family, row.coefficients)
        if any(normal) and row.bound <= sum(map(abs, normal)):
            distinct.setdefault((normal, row.bound), row)
    limits.FACETS.require(len(distinct) * len(family.usable))
    search, facets = _Search(family), []
    for done, ((normal, bound), row) in enumerate(distinct.items()):
        checkpoint(f"facets: row {done} of {len(distinct)}")
        if search.is_facet(np.array(normal), bound):
            facets.append(row)
    return tuple(facets)


def equation_rows(family: Branchings) -> tuple[Row, ...]:
    """The rows that hold the unusable arcs at zero."""
    loops = {(tail,) for tail, head in zip(family.tails, family.heads, strict=True) if tail == head}
    return tuple(
        row
        for row in rows_for(family, sorted(loops))
        if row.bound == 0 and any(row.coefficients)
        if not any(usable_part(family, row.coefficients))
    )


def usable_part(family: Branchings, vector: Sequence[int]) -> Vector:
    """The coordinates in which the polytope is full-dimensional."""
    return tuple(vector[arc] for arc in family.usable)


def _strong_sets(family: Branchings) -> list[tuple[int, ...]]:
    """The strongly connected sets in the cores; any other row (2) follows from a sum of rows."""
    ends = [(family.tails[arc], family.heads[arc]) for arc in family.usable]
    found = []
    for inside in (inside for core in family.cores for inside in connected_sets(core, ends)):
        inner = [(tail, head) for tail, head in ends if tail in inside and head in inside]
        if len(strong_component(inside[0], inner)) == len(inside):
            found.append(inside)
    return sorted(found, key=lambda inside: (len(inside), inside))


class _Search:
    """Finds b-branchings on faces, in the usable coordinates, and keeps them for later faces."""

    def __init__(self, family: Branchings) -> None:
        self.family, self.size = family, len(family.usable)
        self.known = np.eye(self.size + 1, self.size, dtype=np.int64)

    def is_facet(self, normal: Array, bound: int) -> bool:
        points = self.known[self.known @ normal == bound]
        origin = points[0] if len(points) else self._best(normal, bound)
        if origin is None:
            return False
        steps = points - origin
        # On the face, the normal fixes one coordinate. All the others must be free.
        directions = np.delete(np.eye(self.size, dtype=np.int64), np.flatnonzero(normal)[0], axis=0)
        while len(directions):
            leaving = steps[np.flatnonzero(steps @ directions[0])]
            step = leaving[0] if len(leaving) else self._step(normal, origin, directions[0])
            if step is None:
                return False
            directions = _at_right_angles(directions, step)
        return True

    def _step(self, normal: Array, origin: Array, direction: Array) -> Array | None:
        """From the origin to a point of the face that differs from it in this direction."""
        outweighing = exact_sum(np.abs(direction)) + 1
        for sign in (1, -1):
            weights = outweighing * normal.astype(object) + sign * direction
            if (point := self._best(weights, weights @ origin + 1)) is not None:
                return np.asarray(point - origin)
        return None

    def _best(self, weights: Array, least: int) -> Array | None:
        """A b-branching of at least this weight. None is answered only with a checked proof."""
        spread = np.zeros(self.family.instance.m, dtype=object)
        spread[self.family.usable] = weights
        instance = self.family.instance.replace(weights=integer_array(spread))
        problem = to_max_problem(instance)
        optimum = greedy(problem)
        arcs = incidence(problem.original(optimum.arcs), instance.m)
        point = np.array(usable_part(self.family, arcs))
        if weights @ point < least:
            require_valid(optimum_certificate(problem, optimum), instance)
            return None
        self.known = np.vstack([self.known, point])
        return point


def _at_right_angles(directions: Array, step: Array) -> Array:
    """A basis of those combinations that are orthogonal to a step, as the first is not."""
    directions = with_headroom(directions, 2 * len(step) * largest_magnitude(directions))
    products = directions @ step
    rest = products[0] * directions[1:] - np.outer(products[1:], directions[0])
    return with_headroom(rest // np.gcd.reduce(rest, axis=1, keepdims=True), len(step))


@dataclass(frozen=True, repr=False)
class Face:
    """A face of the polytope: where the facets in ``tight`` meet."""

    tight: tuple[Row, ...]
    _family: Branchings = field(compare=False)

    @property
    def dimension(self) -> int:
        """0 for a vertex, 1 for an edge, and so on."""
        normals = [usable_part(self._family, row.coefficients) for row in self.tight]
        return len(self._family.usable) - rank(normals)

    @property
    def vertices(self) -> Iterator[Vector]:
        """The b-branchings on the face, lazily, as vectors of zeros and ones."""
        banned = {row.members[0] for row in self.tight if row.kind == "nonnegative"}
        for arcs in self._family.within([arc for arc in self._family.usable if arc not in banned]):
            point = incidence(arcs, self._family.instance.m)
            if not any(row.slack(point) for row in self.tight):
                yield point

    def __repr__(self) -> str:
        return f"<Face: dimension {self.dimension}, on {counted(len(self.tight), 'facet')}>"
