"""Places for the vertices, in inches, at which the sets of one family have convex outlines.

An outline is the convex hull of discs around the set's vertices, and grows by a margin at each
level of nesting. So it is enough that the vertices and sets directly inside one set lie apart,
and ``Bodies.separate`` ends only when they do. Several seeded starts are tried, for few crossings.
"""

import itertools
import random
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import ConvexHull

from bbranching.certificates import Laminar
from bbranching.instances.support.rationals import Array
from bbranching.instances.support.time_limit import checkpoint

MARGIN = 0.17
_STARTS = 16
_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Bodies:
    """The vertices, then the sets, as convex shapes.

    Attributes:
        reach: For each body and vertex, the radius of the body's disc there; -inf if it has none.
        siblings: The bodies directly inside each set, smaller sets first, and then the outermost.
    """

    def __init__(self, family: Laminar, radii: Array) -> None:
        self.n = len(radii)
        self.reach = np.full((self.n + len(family), self.n), -np.inf)
        np.fill_diagonal(self.reach, radii)
        holders = np.concatenate([family.lowest, family.parent])
        self.siblings = [np.flatnonzero(holders == index) for index in [*range(len(family)), -1]]
        for index, inner in enumerate(self.siblings[:-1]):
            self.reach[self.n + index] = self.reach[inner].max(axis=0) + MARGIN
        self.holds = np.isfinite(self.reach)

    def outline(self, index: int, places: Array) -> Array:
        """The corners of a set's outline, in order."""
        members, reach = self.holds[self.n + index], self.reach[self.n + index]
        rims = places[members, None] + reach[members, None, None] * DIRECTIONS
        points = rims.reshape(-1, 2)
        return np.asarray(points[ConvexHull(points).vertices])

    def order(self) -> Array:
        """The vertices, with each set in one run."""
        return np.lexsort([np.arange(self.n), *self.holds[self.n :]])

    def separate(self, places: Array, gap: float) -> Array:
        """Push siblings apart, each as a rigid whole, until there is a gap between any two."""
        places = places.copy()
        for bodies in self.siblings:
            holds = self.holds[bodies]
            for attempt in itertools.count():
                pushes = self._pushes(bodies, places, gap)
                if pushes is None:
                    break
                if attempt >= 30:  # Pushes can jam; spreading cannot.
                    centres = holds @ places / holds.sum(axis=1, keepdims=True)
                    pushes += 0.03 * (centres - centres.mean(axis=0))
                places += holds.T @ pushes
        return places

    def are_apart(self, places: Array) -> bool:
        """Whether each outline is clear of all that it does not hold."""
        return all(self._pushes(bodies, places, 0.12) is None for bodies in self.siblings)

    def _pushes(self, bodies: Array, places: Array, gap: float) -> Array | None:
        support = (self.reach[bodies, :, None] + places @ DIRECTIONS.T).max(axis=1)
        # How far the second body of each pair must go in each direction to clear the first.
        depth = support[:, None] + np.roll(support, len(DIRECTIONS) // 2, axis=1) + gap
        overlap = np.triu(depth.min(axis=2), 1).clip(0)
        if overlap.max() < 0.1 * gap:
            return None
        moves = 0.55 * overlap[..., None] * DIRECTIONS[depth.argmin(axis=2)]
        return np.asarray(moves.sum(axis=0) - moves.sum(axis=1))


def arrange(bodies: Bodies, ends: Array, length: float) -> Array:
    """A place for each vertex; ``ends`` has a row for each arc, which needs so much ``length``."""
    n = bodies.n
    if n < 2:
        return np.zeros((n, 2))
    pairs = np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1), axis=0)
    radius = float(bodies.reach.diagonal().min())
    step, gap = length + 2 * radius, 0.7 * length
    wanted = _distances(bodies, pairs, step)
    angles = np.pi - 2 * np.pi * np.argsort(bodies.order()) / n
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) * step / (2 * np.sin(np.pi / n))
    candidates = [bodies.separate(ring, gap)]
    rng = random.Random(0)
    for start in range(_STARTS):
        checkpoint(f"layout {start} of {_STARTS}")
        places = np.array([[rng.random(), rng.random()] for _ in range(n)])
        for steps in (60, 3, 1):
            places = bodies.separate(_relaxed(places, wanted, steps), gap)
        candidates.append(places)
    score = partial(_clutter, pairs=pairs, radius=radius, step=step)
    return _upright(_swapped(min(candidates, key=score), bodies, pairs, gap, score))


def _swapped(
    places: Array, bodies: Bodies, pairs: Array, gap: float, score: Callable[[Array], float]
) -> Array:
    """Let neighbours change places where that helps, since distances alone ignore crossings."""
    for pair in [*pairs, *pairs]:
        checkpoint()
        trial = places.copy()
        trial[pair] = places[pair[::-1]]
        if score(trial) < score(places):
            places = min(places, bodies.separate(trial, gap), key=score)
    return places


def _distances(bodies: Bodies, pairs: Array, step: float) -> Array:
    """How far apart each two vertices should be: by paths, and by the outlines between them."""
    joined = np.zeros((bodies.n, bodies.n))
    joined[pairs[:, 0], pairs[:, 1]] = 1
    hops = shortest_path(joined, directed=False)
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    sets = bodies.holds[bodies.n :]
    between = (sets[:, :, None] != sets[:, None, :]).sum(axis=0)
    crowding = max(1.0, np.sqrt(len(pairs) / bodies.n / 1.4))
    return np.asarray(step * crowding * hops**0.85 + 1.5 * MARGIN * between.clip(max=4))


def _relaxed(places: Array, wanted: Array, steps: int) -> Array:
    """Steps of stress majorisation."""
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, rcond=1e-9)
    for _ in range(steps):
        apart = np.linalg.norm(places[:, None] - places, axis=2).clip(1e-9)
        pulls = weights * wanted / apart
        places = inverse @ (pulls.sum(axis=1, keepdims=True) * places - pulls @ places)
    return places


def _clutter(places: Array, pairs: Array, radius: float, step: float) -> float:
    """Crossings, grazed vertices, sharp angles and length; rounded, so that noise breaks no tie."""
    starts, spans = places[pairs[:, 0]], places[pairs[:, 1]] - places[pairs[:, 0]]
    lengths = np.linalg.norm(spans, axis=1, keepdims=True)
    offsets = places - starts[:, None]
    along = (offsets * spans[:, None]).sum(axis=2) / lengths**2
    across = (offsets[..., 0] * spans[:, 1:] - offsets[..., 1] * spans[:, :1]) / lengths
    grazes = (along > 0.01) & (along < 0.99) & (np.abs(across) < radius + 0.2)
    straddles = across[:, pairs[:, 0]] * across[:, pairs[:, 1]] < -1e-6
    crossings = (straddles & straddles.T).sum() / 2
    ends, ways = pairs.T.ravel(), np.vstack([spans / lengths, -spans / lengths])
    sharpness = (np.triu((ways @ ways.T) * (ends[:, None] == ends), 1) - 0.8).clip(0).sum()
    spread = np.linalg.norm(places - places.mean(axis=0), axis=1).max()
    return round(
        float(crossings + 4 * grazes.sum() + 8 * sharpness + (lengths.sum() + spread) / step), 3
    )


def _upright(places: Array) -> Array:
    """Turned to be as low as possible, with the first vertex towards the upper left."""
    places = places - places.mean(axis=0)
    angles = np.radians(np.arange(0, 180, 0.5))
    ups = np.column_stack([np.cos(angles), np.sin(angles)])
    x, y = ups[np.ptp(places @ ups.T, axis=0).round(6).argmin()]
    places = places @ np.array([[y, x], [-x, y]])
    return np.asarray(places * np.where(places[0] * [-1, 1] < 0, -1, 1))
