"""Laminar families as arrays, for the solvers. The checker has its own."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..instances.support.rationals import Array, integer_array, sums_by


@dataclass(frozen=True, eq=False)
class Laminar:
    """Sets of items, any two disjoint or nested, in linear space.

    Attributes:
        parent: For each set, the next larger one, which comes later; -1 if there is none.
        lowest: For each item, the smallest set that holds it; -1 if there is none.

    Examples:
        >>> family = Laminar(parent=np.array([1, -1]), lowest=np.array([0, 0, 1, -1]))
        >>> [members.tolist() for members in family.members()]
        [[0, 1], [0, 1, 2]]
    """

    parent: Array
    lowest: Array

    @classmethod
    def empty(cls, items: int) -> Laminar:
        return cls(np.zeros(0, dtype=np.int64), np.full(items, -1, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.parent)

    def members(self) -> list[Array]:
        """The items of each set. Unlike the family itself, this can take quadratic space."""
        place, start, size = self._intervals()
        order = np.argsort(place)
        return [np.sort(order[at : at + width]) for at, width in zip(start, size, strict=True)]

    def fold(self, own: list[int], combine: Callable[[int, int], int] = int.__add__) -> list[int]:
        """For each set, its own value combined with those of all the sets inside it."""
        totals = list(own)
        for node, parent in enumerate(self.parent.tolist()):
            if parent >= 0:
                totals[parent] = combine(totals[parent], totals[node])
        return totals

    def totals(self, values: Array, holders: Array | None = None) -> Array:
        """For each set, the sum of the values whose holder (by default ``lowest``) is in it."""
        holders = self.lowest if holders is None else holders
        return integer_array(self.fold(sums_by(holders, values, len(self) + 1)[:-1].tolist()))

    def above(self, prices: Array) -> Array:
        """For each set, its dual with those of all around it; then a 0, for the index -1."""
        sums, parents = [*prices.tolist(), 0], self.parent.tolist()
        for node in reversed(range(len(parents))):
            sums[node] += sums[parents[node]]
        return integer_array(sums)

    def common(self, left: Array, right: Array) -> Array:
        """For each pair of items, the smallest set that holds both; -1 if there is none."""
        if not len(self):
            return np.full(len(left), -1, dtype=np.int64)
        place, start, _ = self._intervals()
        # Wherever an item or a set begins, its parent joins it to what lies before. Parents come
        # later than their sets, so the set that joins two places is the latest one between them.
        top, n = len(self), len(place)
        joint = np.zeros(n + 1, dtype=np.int64)
        first = np.array([*start, -1])
        for begins, parent in ((place, self.lowest), (first[:-1], self.parent)):
            later = begins > first[parent]
            joint[begins[later]] = np.where(parent[later] < 0, top, parent[later])
        latest = np.zeros((n.bit_length(), n + 1), dtype=np.int64)
        latest[0] = joint
        for level in range(1, len(latest)):
            step, row = 1 << (level - 1), latest[level - 1]
            latest[level, :-step] = np.maximum(row[:-step], row[step:])
        low, high = np.minimum(place[left], place[right]), np.maximum(place[left], place[right])
        levels = np.frexp(np.maximum(high - low, 1))[1] - 1
        found = np.maximum(latest[levels, low + 1], latest[levels, high + 1 - (1 << levels)])
        return np.where(low == high, self.lowest[left], np.where(found == top, -1, found))

    def _intervals(self) -> tuple[Array, list[int], list[int]]:
        """An order of the items in which each set is an interval: places, starts and sizes."""
        own = np.bincount(self.lowest + 1, minlength=len(self) + 1).tolist()
        size, parents = self.fold(own[1:]), self.parent.tolist()
        start, free = [0] * len(self), [0] * len(self) + [own[0]]
        for node in reversed(range(len(self))):
            start[node] = free[parents[node]]
            free[parents[node]] += size[node]
            free[node] = start[node] + own[node + 1]
        order = np.argsort(np.array([*start, -1])[self.lowest], kind="stable")
        place = np.empty(len(order), dtype=np.int64)
        place[order] = np.arange(len(order))
        return place, start, size

    def only(self, keep: Array) -> Laminar:
        """The subfamily of the sets that a mask keeps, in their order."""
        numbers = [*np.where(keep, np.cumsum(keep) - 1, -1).tolist(), -1]
        parents = self.parent.tolist()
        for node in reversed(np.flatnonzero(~keep).tolist()):
            numbers[node] = numbers[parents[node]]
        nearest = np.array(numbers, dtype=np.int64)
        return Laminar(nearest[self.parent[keep]], nearest[self.lowest])


def laminar_families(sets: Iterable[Array], items: int) -> list[tuple[Laminar, list[int]]]:
    """Sort nonempty sets into few laminar families, each with the positions that its sets had."""
    lowest = np.full((1, items), -1, dtype=np.int64)
    parents: list[list[int]] = []
    positions: list[list[int]] = []
    for position, members in sorted(enumerate(sets), key=lambda pair: -len(pair[1])):
        if len(lowest) == len(parents):
            lowest = np.concatenate([lowest, np.full_like(lowest, -1)])
        # Largest first, a set fits where all its items have the same smallest set so far.
        holders = lowest[: len(parents) + 1, members]
        layer = int((holders == holders[:, :1]).all(axis=1).argmax())
        if layer == len(parents):
            parents.append([])
            positions.append([])
        lowest[layer, members] = len(parents[layer])
        parents[layer].append(int(holders[layer, 0]))
        positions[layer].append(position)
    families = []
    for layer, parent in enumerate(parents):
        flipped = np.array([*reversed(range(len(parent))), -1])
        family = Laminar(flipped[parent[::-1]], flipped[lowest[layer]])
        families.append((family, positions[layer][::-1]))
    return families
