"""The f-vector, volume, Ehrhart polynomial and diameter, from those of the polytope's factors."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..instances.support.exact import Number, simplest
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import Vector, incidence, rank
from . import limits
from .enumeration import Branchings
from .systems import normaliz
from .systems.rows import Row


def _points(family: Branchings, arcs: list[int]) -> Iterator[Vector]:
    """The vertices of one factor, in its own coordinates."""
    return (tuple(int(arc in chosen) for arc in arcs) for chosen in family.within(arcs))


def _of_each_factor(
    family: Branchings, limit: limits.Limit, goal: str, *options: str
) -> Iterator[tuple[int, Any]]:
    """Each factor's dimension, with what Normaliz says of the hull of its vertices."""
    limits.ARCS.require(family.instance.m)
    sizes = [family.most_dimension_of(arcs) for arcs in family.factors]
    limit.require(max(sizes, default=0))
    for arcs, size in zip(family.factors, sizes, strict=True):
        points = list(_points(family, arcs))
        if dimension := _dimension(points):
            is_large = size > limit.cheap
            yield dimension, normaliz.compute(goal, *options, parallel=is_large, polytope=points)


def _dimension(points: list[Vector]) -> int:
    table = np.array([(*point, 1) for point in points])
    return rank((table.T @ table).tolist()) - 1


def _product(polynomials: Iterable[Sequence[Number]]) -> list[Number]:
    product = np.ones(1, dtype=object)
    for polynomial in polynomials:
        product = np.convolve(product, np.array(polynomial, dtype=object))
    return [simplest(coefficient) for coefficient in product]


def f_vector(family: Branchings) -> tuple[int, ...]:
    """The numbers of faces, from the vertices to the facets."""
    # A nonempty face of a product is a product of nonempty faces.
    factors = _of_each_factor(family, limits.F_VECTOR, "FVector")
    return tuple(map(int, _product(counts[1:] for _, counts in factors)[:-1]))


def volume(family: Branchings) -> int:
    """The volume in units of the smallest lattice simplex."""
    factors = list(_of_each_factor(family, limits.VOLUME, "Multiplicity", "Descent"))
    euclidean = math.prod(Fraction(*pair) / math.factorial(size) for size, pair in factors)
    return int(euclidean * math.factorial(sum(size for size, _ in factors)))


def ehrhart(family: Branchings) -> tuple[Number, ...]:
    """The polynomial in k that counts the integer points of kP, from its constant term up."""
    polynomials = []
    for size, series in _of_each_factor(family, limits.EHRHART, "HilbertSeries"):
        # The series is h*(t) / (1 - t)^(size + 1), in which h_i counts C(k + size - i, size).
        total = np.zeros(size + 1, dtype=object)
        for i, h in enumerate(series[0]):
            binomial = _product([Fraction(j - i, j), Fraction(1, j)] for j in range(1, size + 1))
            total += h * np.array(binomial, dtype=object)
        polynomials.append(total.tolist())
    return tuple(_product(polynomials))


def h_star(polynomial: Sequence[Number]) -> tuple[int, ...]:
    """The numerator of the Ehrhart series, without its trailing zeros."""
    size = len(polynomial)
    counts = [sum(c * k**power for power, c in enumerate(polynomial)) for k in range(size)]
    numerator = _product([counts, *[[1, -1]] * size])[:size]
    while numerator and not numerator[-1]:
        numerator.pop()
    return tuple(map(int, numerator))


def factor_points(family: Branchings) -> list[list[Vector]]:
    """The vertices of each factor, if there are few enough to join them by edges."""
    limits.ARCS.require(family.instance.m)
    listed = []
    for arcs in family.factors:
        limits.DIAMETER.require(family.least_count(arcs))
        points = []
        for count, point in enumerate(_points(family, arcs), 1):
            limits.DIAMETER.require(count)
            points.append(point)
        listed.append(points)
    return listed


def diameter(family: Branchings, listed: list[list[Vector]], facets: Sequence[Row]) -> int:
    """The longest distance along edges: in a product, the sum of the factors'."""
    total, size = 0, family.instance.m
    normals = np.array([row.coefficients for row in facets]).reshape(len(facets), size).T
    corner = np.array(incidence(next(family.within(family.usable)), size))
    for arcs, points in zip(family.factors, listed, strict=True):
        # A facet of the product may be written with the arcs of other factors, which are fixed.
        table = np.tile(corner, (len(points), 1))
        table[:, arcs] = points
        tight = table @ normals == [row.bound for row in facets]
        tight, size = tight[:, tight.any(axis=0) & ~tight.all(axis=0)], _dimension(points)
        total += graph_diameter(tight, size)
    return total


def graph_diameter(tight: Array, dimension: int) -> int:
    """That of a polytope's graph, where ``tight`` says which facets each vertex lies on."""
    return _longest_distance([_neighbours(tight, at, dimension) for at in range(len(tight))])


def _neighbours(tight: Array, vertex: int, dimension: int) -> list[int]:
    """Two vertices span an edge unless a third lies on all the facets that they share."""
    checkpoint(f"edges: vertex {vertex} of {len(tight)}")
    shared = tight[:, tight[vertex]]
    sizes = shared.sum(axis=1)
    sizes[vertex] = -2
    near = np.flatnonzero(sizes >= dimension - 1)
    flags = shared[near].astype(np.float32)  # Sums of zeros and ones are exact in floats.
    holders = (flags @ flags.T == sizes[near, np.newaxis]).sum(axis=1)
    return list(near[holders == 1].tolist())


def _longest_distance(neighbours: list[list[int]]) -> int:
    """Grow a ball around every vertex at once, each a set of bits, until all are whole."""
    balls, radius = [1 << vertex for vertex in range(len(neighbours))], 0
    while any(ball.bit_count() < len(balls) for ball in balls):
        grown = balls.copy()
        for vertex, adjacent in enumerate(neighbours):
            checkpoint()
            for other in adjacent:
                grown[vertex] |= balls[other]
        balls, radius = grown, radius + 1
    return radius
