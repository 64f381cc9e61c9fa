"""A curve of its own for each arc, and places for texts where they hide the least."""

from collections import defaultdict

import numpy as np

from bbranching.instances.support.rationals import Array
from bbranching.pictures.mpl.layout import DIRECTIONS

_T = np.linspace(0, 1, 81)[:, None]
_DETOURS = (0, 0.15, -0.15, 0.3, -0.3, 0.5, -0.5, 0.7, -0.7)


def loop_reach(loops: Array, lane: float) -> Array:
    """How far so many loops stand out from their vertex."""
    return np.where(loops > 0, lane * (0.7 + 0.8 * loops), 0)


def route(
    ends: dict[int, tuple[int, int]], places: Array, radius: float, lane: float
) -> dict[int, Array]:
    """Points along each arc, from rim to rim. Parallel arcs run a ``lane`` apart."""
    bundles = defaultdict(list)
    for arc, pair in sorted(ends.items(), key=lambda item: item[1]):
        bundles[min(pair), max(pair)].append(arc)
    curves: dict[int, Array] = {}
    for (low, high), arcs in bundles.items():
        if low != high:
            offsets = lane * ((len(arcs) - 1) / 2 - np.arange(len(arcs)))
            for arc, curve in zip(arcs, _lanes(places, low, high, offsets, radius), strict=True):
                curves[arc] = curve if ends[arc][0] == low else curve[::-1]
    for (low, high), arcs in bundles.items():
        if low == high:
            taken = np.concatenate([np.delete(places, low, axis=0), *curves.values()])
            reaches = loop_reach(np.arange(1, len(arcs) + 1), lane)
            curves.update(zip(arcs, _loops(places[low], reaches, radius, taken), strict=True))
    return {
        arc: _trimmed(curve, places[ends[arc][0]], places[ends[arc][1]], radius + 0.02)
        for arc, curve in curves.items()
    }


def _lanes(places: Array, low: int, high: int, offsets: Array, radius: float) -> list[Array]:
    """Curves side by side, on the least detour that passes the other vertices."""
    span, others = places[high] - places[low], np.delete(places, [low, high], axis=0)
    normal = np.array([-span[1], span[0]]) / np.linalg.norm(span)
    line, bulge = places[low] + _T * span, 4 * _T * (1 - _T) * normal
    bundles = [[line + (detour + offset) * bulge for offset in offsets] for detour in _DETOURS]
    return max(
        bundles, key=lambda curves: min(_clearance(np.concatenate(curves), others), radius + 0.12)
    )


def _loops(centre: Array, reaches: Array, radius: float, taken: Array) -> list[Array]:
    """Petals, one around the other, on the side where there is most room."""
    out = max(DIRECTIONS, key=lambda way: _clearance(centre + (radius + 0.3) * way[None], taken))
    petals = []
    for number, reach in enumerate(reaches):
        turn = (2 * _T - 1) * (0.55 + 0.17 * number)
        ways = np.cos(turn) * out + np.sin(turn) * np.array([out[1], -out[0]])
        petals.append(centre + (radius + reach - 0.08) * np.sqrt(4 * _T * (1 - _T)) * ways)
    return petals


def _clearance(points: Array, others: Array) -> float:
    return round(float(np.linalg.norm(points[:, None] - others, axis=2).min(initial=99)), 4)


def _trimmed(curve: Array, tail: Array, head: Array, radius: float) -> Array:
    fine = resampled(curve, 600)
    is_clear = np.linalg.norm(fine[:, None] - [tail, head], axis=2).min(axis=1) >= radius
    return resampled(fine[is_clear], 81)


def resampled(curve: Array, count: int) -> Array:
    """Evenly spaced points along a polyline."""
    along = np.concatenate([[0], np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum()])
    stops = np.linspace(0, along[-1], count)
    return np.column_stack([np.interp(stops, along, column) for column in curve.T])


class Spots:
    """Hands out places for texts, away from vertices, other texts, and other lines."""

    def __init__(self, places: Array, radius: float, lines: list[Array]) -> None:
        self._lines = lines
        self._centres, self._halves = places, np.full(places.shape, radius)

    def take(self, line: Array, candidates: Array, size: Array) -> Array:
        """The best place on a line for a text of this size; of equals, the earliest."""
        half = size / 2 + 0.02
        depths = self._halves + half - np.abs(candidates[:, None] - self._centres)
        covered = depths.clip(0).prod(axis=2).sum(axis=1)
        points = np.concatenate([line[:0], *(other for other in self._lines if other is not line)])
        crossed = (np.abs(candidates[:, None] - points) < half + 0.03).all(axis=2).sum(axis=1)
        costs = 3000 * covered + crossed + np.linspace(0, 1.5, len(candidates))
        spot: Array = candidates[costs.argmin()]
        self._centres = np.vstack([self._centres, spot])
        self._halves = np.vstack([self._halves, half])
        return spot
