"""Outlines that hold exactly the vertices of their sets, wherever the vertices lie.

A convex hull serves if it meets nothing else. Otherwise a set gets a core: its vertices, the edges
and triangles among them in a Delaunay triangulation, and corridors that join the pieces. Its
outline keeps a margin from the core, but goes less than half of the way to any other vertex. Both
allowances grow with each level of nesting, so the outlines of nested sets never cross.
"""

import itertools

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import Delaunay

from bbranching.instances.support.rationals import Array
from bbranching.instances.support.time_limit import checkpoint
from bbranching.pictures.mpl.layout import MARGIN, Bodies

_CELL, _CORRIDOR = 0.045, 0.03
_Stroke = tuple[Array, Array, float]  # Two ends and a radius.


def outlines(bodies: Bodies, places: Array) -> list[list[Array]]:
    """For each set, closed curves: one around it, and one around each hole."""
    count = len(bodies.reach) - bodies.n
    if not count or bodies.are_apart(places):
        return [[bodies.outline(index, places)] for index in range(count)]
    radii, holds = bodies.reach.diagonal(), bodies.holds[bodies.n :]
    levels = [
        np.max(bodies.reach[bodies.n + index, inside] - radii[inside]) / MARGIN
        for index, inside in enumerate(holds)
    ]
    field = _Field(places, radii, MARGIN * min(max(levels), 5))
    links: list[list[tuple[int, int]]] = []
    curves, cores = [], list[Array]()
    for index, inside in enumerate(holds):
        checkpoint()
        inner = [body - bodies.n for body in bodies.siblings[index] if body >= bodies.n]
        known = [pair for child in inner for pair in links[child]]
        core, pairs = field.core(inside, known)
        cores.append(np.minimum.reduce([core, *(cores[child] for child in inner)]))
        links.append(known + pairs)
        curves.append(field.around(cores[-1], inside, levels[index] / max(levels)))
    return curves


def _gaps(starts: Array, ends: Array, points: Array) -> Array:
    """The distance from each segment to each point."""
    spans, offsets = (ends - starts)[:, None], points - starts[:, None]
    along = (offsets * spans).sum(axis=2) / (spans**2).sum(axis=2).clip(1e-12)
    return np.asarray(np.linalg.norm(offsets - along.clip(0, 1)[..., None] * spans, axis=2))


class _Field:
    """Distances on a grid over the picture; ``margin`` is that of the outermost sets."""

    def __init__(self, places: Array, radii: Array, margin: float) -> None:
        self.places, self.radii, self.margin = places, radii, margin
        border = 2 * radii.max() + margin + 0.8
        low, high = places.min(axis=0) - border, places.max(axis=0) + border
        self.x, self.y = (np.arange(low[axis], high[axis], _CELL) for axis in (0, 1))
        corners = list(itertools.product(*zip(low, high, strict=True)))
        mesh = Delaunay(np.vstack([places, corners]))
        self.triangles = mesh.simplices
        self.triangle_at = mesh.find_simplex(np.stack(np.meshgrid(self.x, self.y), axis=2))
        edges = np.sort(self.triangles[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2), axis=1)
        self.edges = np.unique(edges[edges[:, 1] < len(places)], axis=0)
        self.discs = np.array([self._from(at, at, r) for at, r in zip(places, radii, strict=True)])
        # Corridors turn midway between two vertices, or beside one.
        beside = places[:, None] + (radii[:, None, None] + 0.45) * [
            [1, 0],
            [0, 1],
            [-1, 0],
            [0, -1],
        ]
        self.stops = np.vstack([places, places[self.edges].mean(axis=1), beside.reshape(-1, 2)])

    def _from(self, start: Array, end: Array, radius: float) -> Array:
        (dx, dy), x, y = end - start, self.x - start[0], self.y[:, None] - start[1]
        along = ((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-12)).clip(0, 1)
        return np.asarray(np.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2) - radius)

    def _room(self, starts: Array, ends: Array, inside: Array) -> Array:
        """How far each segment stays from the other vertices."""
        gaps = _gaps(starts, ends, self.places[~inside]) - self.radii[~inside]
        return np.asarray(gaps.min(axis=1, initial=9))

    def core(
        self, inside: Array, known: list[tuple[int, int]]
    ) -> tuple[Array, list[tuple[int, int]]]:
        """The distance from what a set adds to the cores within it, which join the known pairs."""
        places, radius = self.places, float(self.radii.min())
        edges = self.edges[inside[self.edges].all(axis=1)]
        is_clear = self._room(places[edges[:, 0]], places[edges[:, 1]], inside) > radius + 0.3
        pairs = [(u, v) for u, v in edges[is_clear].tolist()]
        is_filled = [
            {*itertools.combinations(sorted(corners), 2)} <= {*pairs}
            for corners in self.triangles.tolist()
        ]
        pairs = [pair for pair in pairs if pair not in known]
        strokes: list[_Stroke] = [(places[u], places[v], radius) for u, v in pairs]
        while path := self._corridor(inside, known + pairs):
            pairs.append((path[0], path[-1]))
            strokes += [(*ends, _CORRIDOR) for ends in itertools.pairwise(self.stops[path])]
        distance = self.discs[inside].min(axis=0)
        for stroke in strokes:
            distance = np.minimum(distance, self._from(*stroke))
        return np.where(np.array([*is_filled, False])[self.triangle_at], -1, distance), pairs

    def _corridor(self, inside: Array, pairs: list[tuple[int, int]]) -> list[int]:
        """The stops on a short, wide way between two pieces of the set; none if it is in one."""
        joined, members = np.zeros((len(inside), len(inside))), np.flatnonzero(inside)
        for pair in pairs:
            joined[pair] = 1
        piece = connected_components(joined, directed=False)[1][members]
        if (is_first := piece == piece[0]).all():
            return []
        lengths = np.linalg.norm(self.stops[:, None] - self.stops, axis=2)
        u, v = np.nonzero(np.triu(lengths < 3 * np.median(np.sort(lengths)[:, 8]) + 1, 1))
        room = self._room(self.stops[u], self.stops[v], inside)
        costs = np.zeros_like(lengths)
        costs[u, v] = 0.1 + lengths[u, v] + 8 * (0.6 - room).clip(0) + 1000 * (room < 0.15)
        costs[np.ix_(members, members)] += 1e6 * (costs[np.ix_(members, members)] == 0)
        reached, before, _ = dijkstra(costs, False, members[is_first], True, min_only=True)
        path = [int(min(members[~is_first], key=reached.__getitem__))]
        while before[path[-1]] >= 0:
            path.append(int(before[path[-1]]))
        return path

    def around(self, core: Array, inside: Array, level: float) -> list[Array]:
        """The outline at a level of nesting, which is 1 for the outermost sets."""
        others = self.discs[~inside].min(axis=0, initial=99) - 0.06
        share = 0.08 + 0.4 * level
        core = core.clip(-0.15)
        height = np.maximum(core - self.margin * level, core.clip(0) * (1 - share) - share * others)
        # Smoothing rounds the corners, and must move the outline over no vertex.
        height = np.minimum(gaussian_filter(height, 1.6), self.discs[inside].min(axis=0) - 0.03)
        height = np.maximum(height, -others)
        curves = contour_generator(self.x, self.y, height).lines(0)
        found = [np.asarray(curve)[:-1] for curve in curves]
        return sorted((c for c in found if np.ptp(c, axis=0).min() > 0.25), key=len, reverse=True)
