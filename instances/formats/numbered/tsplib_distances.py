"""TSPLIB's distances between points, which it defines in double precision and rounds to integers.

Its published optima rest on each detail: a half rounds up, pi is 3.141592, and the degrees of a
coordinate DDD.MM are cut off towards zero. Later programs added FLOOR, and EXACT for no rounding.
"""

from collections.abc import Callable

import numpy as np

from ...support.rationals import Array

_PI = 3.141592
_EARTH_RADIUS = 6378.388


def _nearest(lengths: Array) -> Array:
    rounded: Array = np.floor(lengths + 0.5)
    return rounded


def _squares(one: Array, other: Array) -> Array:
    total: Array = ((one - other) ** 2).sum(axis=0)
    return total


def _geographical(one: Array, other: Array) -> Array:
    (latitude, longitude), (other_latitude, other_longitude) = map(_radians, (one, other))
    across = np.cos(longitude - other_longitude)
    apart, together = np.cos(latitude - other_latitude), np.cos(latitude + other_latitude)
    cosine = 0.5 * ((1 + across) * apart - (1 - across) * together)
    kilometres: Array = np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1)
    return kilometres


def _radians(points: Array) -> Array:
    degrees = np.trunc(points)
    radians: Array = _PI * (degrees + 5 * (points - degrees) / 3) / 180
    return radians


Distance = Callable[[Array, Array], Array]
"""From two arrays with a row for each axis and a column for each point, to their distances."""

_NORMS: dict[str, Distance] = {
    "EUC": lambda one, other: _nearest(np.sqrt(_squares(one, other))),
    "CEIL": lambda one, other: np.ceil(np.sqrt(_squares(one, other))),
    "FLOOR": lambda one, other: np.floor(np.sqrt(_squares(one, other))),
    "EXACT": lambda one, other: np.sqrt(_squares(one, other)),
    "MAN": lambda one, other: _nearest(np.abs(one - other).sum(axis=0)),
    "MAX": lambda one, other: _nearest(np.abs(one - other).max(axis=0)),
}
DISTANCES: dict[str, tuple[int, Distance]] = {
    **{f"{name}_{axes}D": (axes, norm) for name, norm in _NORMS.items() for axes in (2, 3)},
    "ATT": (2, lambda one, other: np.ceil(np.sqrt(_squares(one, other) / 10))),
    "GEO": (2, _geographical),
}
"""By EDGE_WEIGHT_TYPE: the number of axes, and the distance."""
