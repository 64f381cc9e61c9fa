"""All vertices of a symmetric polyhedron, from the edges at one vertex of each orbit.

The graph of a polyhedron without lines is connected. So a set of vertices is complete if it is
closed under the group, and holds every neighbour of one member of each orbit. Normaliz finds the
edges at a vertex, and a ratio test finds where each ends. The point x / k is held as (x, k), and
an edge that never ends as (direction, 0).
"""

from collections.abc import Sequence

import numpy as np

from ...instances.errors import Fault
from ...instances.support.exact import Number
from ...instances.support.rationals import largest_magnitude, with_headroom
from ...lp_models.exact.integer_matrices import Matrix, Vector, null_space, ray_of
from .. import limits
from . import normaliz
from .rows import Row
from .symmetry import Group


def walk(
    rows: Sequence[Row], start: Sequence[Number], group: Group
) -> tuple[set[Vector], list[Vector]]:
    """The vertices and rays, and the least vertex of each orbit. ``start`` is any point of it."""
    found = group.orbit(_some_vertex(rows, start))
    leaders = [min(found)]
    for done, vertex in enumerate(leaders):  # The list grows as it is read.
        progress = f"edges: orbit {done + 1} of {len(leaders)} so far, {len(found):,} vertices"
        cone = [tuple(-a for a in row.coefficients) for row in _tight(rows, vertex)]
        edges = normaliz.extreme_rays(cone, progress)
        for neighbour in _ends(rows, vertex, edges):
            if neighbour not in found:
                found |= (orbit := group.orbit(neighbour))
                leaders += [min(orbit)] if neighbour[-1] else []
                limits.ORBITS.require(len(found))
        limits.HULL.require(len(leaders))
    return found, sorted(leaders)


def _tight(rows: Sequence[Row], ray: Vector) -> list[Row]:
    return [row for row in rows if not row.slack(ray[:-1], ray[-1])]


def _some_vertex(rows: Sequence[Row], point: Sequence[Number]) -> Vector:
    """Move along the tight rows until another becomes tight, for as long as there is a way."""
    ray = ray_of(point)
    while ways := null_space([row.coefficients for row in _tight(rows, ray)], len(point)):
        ray = next(end for end in _ends(rows, ray, [ways[0], [-d for d in ways[0]]]) if end[-1])
    return ray


def _ends(rows: Sequence[Row], ray: Vector, directions: Matrix) -> list[Vector]:
    """Where the polyhedron ends, from this point in each direction."""
    if not directions:
        return []
    slacks = [int(row.slack(ray[:-1], ray[-1])) for row in rows]
    if min(slacks) < 0:
        raise Fault("an edge from Normaliz leads out of the polyhedron")
    matrix = np.array([row.coefficients for row in rows], dtype=object)
    largest = 2 * max(1, *slacks, *map(abs, ray)) * max(largest_magnitude(matrix), 1) * len(ray)
    steps = with_headroom(np.array([[*d, 0] for d in directions], dtype=object), largest)
    rates = matrix.astype(steps.dtype) @ steps[:, :-1].T
    # The least slack / rate so far, as a fraction that begins at infinity.
    room, speed = np.ones(len(steps), steps.dtype), np.zeros(len(steps), steps.dtype)
    for slack, rate in zip(slacks, rates, strict=True):
        is_nearer = (rate > 0) & (slack * speed < room * rate)
        room[is_nearer], speed[is_nearer] = slack, rate[is_nearer]
    ends = np.outer(speed, np.array(ray, steps.dtype)) + room[:, np.newaxis] * steps
    return list(map(tuple, (ends // np.gcd.reduce(ends, axis=1, keepdims=True)).tolist()))
