"""From the labels that users give to vertices and groups, to positions from 0."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set

import numpy as np

from ..errors import InputError
from .rationals import Array, extremes

MAX_SIZE = 2**31 - 2
"""Vertices and arcs are numbered in 32 bits."""


class Numerals(tuple[str, ...]):
    """Consecutive integers as text. They are known to differ, so nothing need hash them."""

    __slots__ = ()


def counting_labels(n: int, first: int = 1) -> Numerals:
    """1 ... n, or n numbers from ``first``."""
    return Numerals([f"{number}" for number in range(first, first + n)])


def frozen(array: Array) -> Array:
    """The same array, made read-only."""
    array.flags.writeable = False
    return array


def numbered(labels: Iterable[Hashable], name: str) -> dict[Hashable, int]:
    """Each label's position, in order of first appearance."""
    try:
        listed = tuple(labels)
        positions = dict(zip(listed, itertools.count()))
        if len(positions) < len(listed):  # A repeat has taken a later number.
            positions = dict(zip(positions, itertools.count()))
        return positions
    except TypeError:
        raise InputError(f"{name} must be a list of hashable labels") from None


def vertex_array(values: Sequence[int] | Array, name: str = "arcs") -> Array:
    """Positions of vertices, as a read-only copy."""
    try:
        array = np.asarray(values)
    except ValueError:  # Its rows are ragged.
        array = np.asarray(values, dtype=object)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(
            f"{name} must be a flat array of integers; for other labels use Instance(arcs)"
        )
    least, greatest = extremes(array)
    if least < 0 or greatest >= MAX_SIZE:
        index = int(np.argmax((array < 0) | (array >= MAX_SIZE)))
        raise InputError(
            f"{name}[{index}] is {array[index]}; number the vertices from 0, or use Instance(arcs)"
        )
    return frozen(array.astype(np.int32))


def group_numbers(groups: Iterable[Hashable], m: int) -> Array:
    """A number for each arc's group, and -1 for none."""
    if not isinstance(groups, Iterable) or isinstance(groups, Mapping | Set):
        raise InputError("groups must be a list with a label for each arc, in input order")
    is_numbered = isinstance(groups, np.ndarray) and groups.dtype.kind in "iu" and groups.size > 0
    if isinstance(groups, np.ndarray) and is_numbered and 0 <= groups.min() <= groups.max() <= m:
        numbers = groups.astype(np.int32)
    else:
        # A label unequal to itself is a NaN, which is how data frames say "none".
        labels = [None if isinstance(x, float) and x != x else x for x in groups]
        known = numbered([None, *labels], "groups")
        numbers = np.array([known[label] - 1 for label in labels], dtype=np.int32)
    if numbers.shape != (m,):
        raise InputError(f"there are {numbers.size} group labels; give one for each of {m} arcs")
    return numbers
