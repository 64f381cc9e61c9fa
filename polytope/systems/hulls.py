"""Convex hulls: of given points, and of the integer points of a system.

Points x / k are held as (x, k), and directions as (x, 0). The inequalities that all of them meet
form a cone, whose extreme rays are the facets. Every integer point of a polyhedron is one that lies
less than a step along each ray from the hull of the vertices, plus whole steps. So the integer
points in a box, with the rays, generate the integer hull.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np

from ...instances.errors import InputError
from ...instances.notation import Notation
from ...instances.support.exact import ratio
from ...instances.support.rationals import Array, largest_magnitude, with_headroom
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Matrix, Vector, incidence, transposed
from .. import limits
from .cones import Generators, generators, independent, lowest_terms, orthogonal, products, table
from .rows import Row, opposite, row_of

DIMENSION = limits.Limit("a convex hull", "the dimension", 10, 24, "take fewer variables")
POINTS = limits.Limit(
    "listing the integer points",
    "the number of partial points met so far",
    50_000,
    5_000_000,
    "optimise over them with maximize, use a smaller system",
)
_ARC_SETS = limits.Limit("trying every arc set", "the number of arcs", 12, 22, "take fewer arcs")
_BLOCK = 1 << 20


class Hull(NamedTuple):
    """A description with no row to spare. Each equation is a pair of opposite rows."""

    facets: list[Row]
    equations: list[tuple[Row, Row]]
    generators: Generators

    @property
    def rows(self) -> list[Row]:
        return [*(half for pair in self.equations for half in pair), *self.facets]


def slacks(rows: Sequence[Row], rays: Matrix, width: int) -> Array:
    """The room that each ray leaves in each row."""
    vectors = table([row.vector for row in rows], width) * np.array([*[-1] * (width - 1), 1])
    return products(vectors, table(rays, width))


def patterns(rows: Sequence[Row], rays: Matrix, width: int) -> list[Vector]:
    """What two rows share exactly when they are one inequality in the affine hull of the rays."""
    span = [rays[at] for at in independent(rays, width)]
    return list(map(tuple, lowest_terms(slacks(rows, span, width)).tolist()))


def convex_hull(given: Generators, notation: Notation, known: Sequence[Row] = ()) -> Hull:
    """The hull of points and directions. A ``known`` row, or a bound, names what it defines."""
    width = notation.variables + 1
    if not any(ray[-1] for ray in given.rays):
        nothing = row_of(notation, incidence([width - 1], width, -1))
        return Hull([nothing], [], Generators([], [], given.rests_on))
    backwards = (tuple(-x for x in line) for line in given.lines)
    rays = sorted({*given.rays, *given.lines, *backwards})
    # In independent coordinates, the height among them, each facet has just one inequality.
    span = [rays[at] for at in independent(rays, width)]
    columns = transposed(span, width)
    free = sorted((at - 1) % width for at in independent([columns[-1], *columns[:-1]], len(span)))
    if len(rays) > len(free) + 2:  # So few points have few facets, in any dimension.
        DIMENSION.require(len(free) - 1)
    dual = generators([tuple(ray[at] for at in free) for ray in rays], len(free))
    vectors = np.zeros((len(dual.rays), width), dtype=object)
    vectors[:, free] = table(dual.rays, len(free)) * np.array([*[-1] * (len(free) - 1), 1])
    order = sorted(vectors.tolist(), key=lambda v: (sum(map(abs, v)), [-abs(x) for x in v], v))
    facets = [row_of(notation, vector) for vector in order]
    tight = np.concatenate(
        [np.zeros((0, len(rays)), dtype=bool)]
        + [slacks(facets[at : at + 1000], rays, width) == 0 for at in range(0, len(facets), 1000)]
    )
    # The cone has a facet at infinity if the hull is a point, or is unbounded in all directions.
    is_real = map(np.any, tight[:, [ray[-1] > 0 for ray in rays]])
    facets = list(compress(facets, is_real))
    known = [*known, *_bounds(rays, notation)]
    named = dict(zip(patterns(known, span, width)[::-1], known[::-1], strict=True))
    facets = list(map(named.get, patterns(facets, span, width), facets))
    level = [
        row for row, own in zip(known, patterns(known, span, width), strict=True) if not any(own)
    ]
    level += [row_of(notation, [*normal[:-1], -normal[-1]]) for normal in orthogonal(span, width)]
    chosen = [level[at] for at in independent([row.vector for row in level], width)]
    bases = "normaliz" if "normaliz" in (given.rests_on, dual.rests_on) else "exact"
    extreme = _extreme(rays, tight, width)._replace(rests_on=bases)
    return Hull(facets, [(row, opposite(notation, row)) for row in chosen], extreme)


def _bounds(rays: Matrix, notation: Notation) -> Iterable[Row]:
    points = [ray for ray in rays if ray[-1]]
    for at in range(notation.variables):
        values = {ratio(ray[at], ray[-1]) for ray in points}
        for sign, value in ((-1, min(values)), (1, max(values))):
            unit = incidence([at], notation.variables, sign * value.denominator)
            yield row_of(notation, [*unit, sign * value.numerator])


def _extreme(rays: list[Vector], tight: Array, width: int) -> Generators:
    """A ray on every facet is a line. Any other is extreme unless one is on those and more."""
    on = [int.from_bytes(np.packbits(column).tobytes()) for column in tight.T]
    lines = [ray for ray, own in zip(rays, on, strict=True) if own.bit_count() == len(tight)]
    lines = [lines[at] for at in independent(lines, width)]
    by_facets = {
        own: ray for own, ray in zip(on, rays, strict=True) if own.bit_count() < len(tight)
    }
    if all(ray[-1] == 1 and set(ray) <= {0, 1} for ray in rays):
        return Generators(rays, [])
    kept: list[int] = []
    for own in sorted(by_facets, key=int.bit_count, reverse=True):
        checkpoint()
        if not any(own & other == own for other in kept):
            kept.append(own)
    return Generators([by_facets[own] for own in kept], lines)


def projection(
    cone: Generators, kept: Iterable[int], notation: Notation, known: Sequence[Row] = ()
) -> Hull:
    """The polyhedron's shadow on the ``kept`` variables, which ``notation`` names."""
    columns = [*kept, -1]
    shadows = ([[ray[at] for at in columns] for ray in rays] for rays in (cone.rays, cone.lines))
    rays, lines = (list(map(tuple, lowest_terms(table(x, len(columns))).tolist())) for x in shadows)
    return convex_hull(Generators(rays, lines, cone.rests_on), notation, known)


def accepted_sets(m: int, predicate: Callable[[tuple[int, ...]], object]) -> Iterator[Vector]:
    """As points (x, 1), those sets of m arcs that the user's function accepts."""
    _ARC_SETS.require(m)
    for size in range(m + 1):
        for arcs in combinations(range(m), size):
            checkpoint()
            if (answer := predicate(arcs)) is None:
                raise InputError(f"the function returned None for {arcs}; return true or false")
            if answer:
                yield (*incidence(arcs, m), 1)


def worst_weights(cone: Generators, points: list[Vector], notation: Notation) -> Vector:
    """Of the facets of the hull of all that lies below the integer ``points``, the normal of the
    one that the polytope exceeds by the greatest ratio."""
    size = notation.variables
    if not points or all(ray[-1] == 1 for ray in cone.rays):
        return (1,) * size
    down = [incidence([at], size + 1, -1) for at in range(size)]

    def excess(row: Row) -> float | Fraction:
        most = max(Fraction(-row.slack(ray[:-1], ray[-1]), ray[-1]) for ray in cone.rays)
        return most / row.bound if row.bound else math.inf if most else 0

    return max(convex_hull(Generators(points + down, []), notation).facets, key=excess).coefficients


def integer_generators(
    rows: Sequence[Row], size: int, find: Callable[[], Generators]
) -> Generators:
    """Those of the integer hull. Unless bounds make a box, ``find`` gives the polyhedron's own."""
    if (box := _box_of_bounds(rows, size)) is not None:
        return Generators([(*x, 1) for x in integer_points(rows, box)], [])
    cone = find()
    if all(ray[-1] <= 1 for ray in cone.rays):
        return cone
    points = integer_points(rows, _box_around(cone, size))
    rays = [*((*x, 1) for x in points), *(ray for ray in cone.rays if not ray[-1])]
    return cone._replace(rays=rays) if points else Generators([], [], cone.rests_on)


def _box_of_bounds(rows: Iterable[Row], variables: int) -> list[tuple[int, int]] | None:
    """Each variable's least and greatest integer value, if rows of one variable tell them all."""
    low, high = dict[int, int](), dict[int, int]()
    for row in rows:
        if len(terms := [(at, entry) for at, entry in enumerate(row.coefficients) if entry]) == 1:
            ((at, entry),) = terms
            if entry > 0:
                high[at] = min(row.bound // entry, high.get(at, row.bound // entry))
            else:
                low[at] = max(-(row.bound // -entry), low.get(at, -(row.bound // -entry)))
    if len(low) == len(high) == variables:
        return [(low[at], high[at]) for at in range(variables)]
    return None


def _box_around(cone: Generators, variables: int) -> list[tuple[int, int]]:
    """One that holds each point of the vertices' hull, plus up to one step along each direction."""
    steps, box = [*cone.lines, *(ray for ray in cone.rays if not ray[-1])], []
    for at in range(variables):
        values = [ratio(ray[at], ray[-1]) for ray in cone.rays if ray[-1]]
        low = math.ceil(min(values, default=1)) + sum(min(step[at], 0) for step in steps)
        box.append((low, math.floor(max(values, default=0)) + sum(max(s[at], 0) for s in steps)))
    return box


def integer_points(rows: Sequence[Row], box: Sequence[tuple[int, int]]) -> list[Vector]:
    """Those in the box that meet the rows, less those strictly between two in the last variable.

    The variables are fixed in turn. Each may take the values that leave every row some hope, if
    the later variables do their best for it.
    """
    size = len(box)
    units = [
        (*incidence([at], size, s), s * end)
        for at in range(size)
        for s, end in zip((-1, 1), box[at], strict=True)
    ]
    ends = table(box, 2)
    vectors = table([*(row.vector for row in rows), *units], size + 1)
    vectors = with_headroom(vectors, 4 * (size + 1) * max(largest_magnitude(ends), 1))
    matrix, ends = vectors[:, :-1], ends.astype(vectors.dtype)
    best = np.minimum(matrix * ends[:, 0], matrix * ends[:, 1])
    if (best.sum(axis=1) > vectors[:, -1]).any():
        return []
    pending, found, met = [np.zeros((1, 0), dtype=matrix.dtype)], list[Vector](), 0
    while pending:
        checkpoint(f"integer points: {len(found):,} so far")
        points = pending.pop()
        if (at := points.shape[1]) == size:
            found += map(tuple, points.tolist())
            continue
        own = np.flatnonzero(entries := matrix[:, at])
        room = vectors[own, -1] - best[own, at + 1 :].sum(axis=1) - points @ matrix[own, :at].T
        steps = room // abs(entries[own])
        low, high = -steps[:, entries[own] < 0].min(axis=1), steps[:, entries[own] > 0].min(axis=1)
        counts = np.clip(high - low + 1, 0, 2 if at == size - 1 else 1 << 40).astype(np.int64)
        POINTS.require(met := met + int(counts.sum()))
        parents = np.repeat(np.arange(len(points)), counts)
        offsets = np.arange(len(parents)) - (np.cumsum(counts) - counts)[parents]
        values = low[parents] + offsets * ((high - low)[parents] if at == size - 1 else 1)
        points, step = np.column_stack([points[parents], values]), _BLOCK // len(vectors) + 1
        pending += [points[start : start + step] for start in range(0, len(points), step)]
    return found
