"""The vertex sets of a dual: sums over each set, and the prices of those around an arc.

This file only adds up, quickly. A laminar family takes near-linear time, whatever its depth. In
any other, each vertex has a bit for each set that holds it.
"""

import functools
from collections.abc import Callable

from .schema import Certificate, SetEntry
from .values import OutOfReach

MAX_STEPS = 100_000_000
"""For all the duals of a certificate together, beyond what each is allowed for its size."""
STEPS_FOR_EACH_ITEM = 50
_SETS_AT_ONCE = 1024


class Forest:
    """A laminar family. Sets come before their parents, and the last is a root that is no set."""

    def __init__(self, parent: list[int], lowest: list[int], prices: list[int]) -> None:
        """``parent`` and ``lowest`` (each vertex's smallest set) say -1 for the root."""
        self.parent, self.lowest, self.prices = parent, lowest, prices
        self.above = [0] * (len(parent) + 1)  # The dual of a set and of all that hold it.
        for node in reversed(range(len(parent))):
            self.above[node] = prices[node] + self.above[parent[node]]

    def fold(self, values: list[int], combine: Callable[[int, int], int], start: int) -> list[int]:
        """For each set, its vertices' values combined."""
        totals = [start] * (len(self.parent) + 1)
        for node, value in zip(self.lowest, values, strict=True):
            totals[node] = combine(totals[node], value)
        for node, parent in enumerate(self.parent):
            totals[parent] = combine(totals[parent], totals[node])
        return totals[:-1]

    def holding(self) -> list[int]:
        """For each vertex, the prices of the sets that hold it."""
        return [self.above[node] for node in self.lowest]

    def around(self, tails: list[int], heads: list[int]) -> list[int]:
        """For each pair, the dual of the sets that hold both ends.

        In a depth-first order every set is an interval. As no dual is negative, the answer
        for two vertices is the least answer for neighbours between them: a range minimum.
        """
        place, neighbours = self._line_up()
        minima = [neighbours]  # minima[j][i] is the least of 2^j answers from place i on.
        while 2 ** len(minima) < len(neighbours):
            row = minima[-1]
            later = row[2 ** (len(minima) - 1) :]
            minima.append([x if x < y else y for x, y in zip(row, later, strict=False)])
        prices = []
        for tail, head in zip(tails, heads, strict=True):
            left, right = place[tail], place[head]
            if left > right:
                left, right = right, left
            elif left == right:
                prices.append(self.above[self.lowest[head]])
                continue
            level = (right - left).bit_length() - 1
            x, y = minima[level][left], minima[level][right - (1 << level)]
            prices.append(x if x < y else y)
        return prices

    def _line_up(self) -> tuple[list[int], list[int]]:
        """Each vertex's place, and for each place the dual around it and the next."""
        n = len(self.lowest)
        size = self.fold([1] * n, int.__add__, 0)
        start, free = [0] * len(self.above), [0] * len(self.above)
        neighbours = [0] * n

        def reserve(node: int, width: int) -> int:
            at = free[node]
            if at > start[node]:
                neighbours[at - 1] = self.above[node]
            free[node] += width
            return at

        for node in reversed(range(len(self.parent))):
            start[node] = free[node] = reserve(self.parent[node], size[node])
        return [reserve(node, 1) for node in self.lowest], neighbours


class Overlapping:
    """Any sets, with the methods of a ``Forest``."""

    def __init__(
        self, n: int, sets: list[set[int]], prices: list[int], spend: Callable[[int], None]
    ) -> None:
        self.sets, self.prices, self.masks = sets, prices, [0] * n
        for position, vertices in enumerate(sets):
            bit = 1 << position
            for vertex in vertices:
                self.masks[vertex] |= bit
        # digits[j] is the mask of the sets whose price has the binary digit j, the highest first.
        width = max(prices).bit_length()
        spend(width * len(sets))
        rows = [f"{price:0{width}b}" for price in reversed(prices)]
        digits = [int("".join(column), 2) for column in zip(*rows, strict=True)]

        @functools.cache
        def price_of(mask: int) -> int:
            spend(width)
            total = 0
            for digit in digits:
                total += total + (mask & digit).bit_count()
            return total

        self._price_of = price_of

    def fold(self, values: list[int], combine: Callable[[int, int], int], start: int) -> list[int]:
        return [functools.reduce(combine, map(values.__getitem__, x), start) for x in self.sets]

    def holding(self) -> list[int]:
        return list(map(self._price_of, self.masks))

    def around(self, tails: list[int], heads: list[int]) -> list[int]:
        masks = self.masks.__getitem__
        return list(map(self._price_of, map(int.__and__, map(masks, tails), map(masks, heads))))


Family = Forest | Overlapping


def members(entries: list[SetEntry], position: int) -> set[int]:
    """The vertices of one entry."""
    vertices: set[int] = set()
    wanted = {position}
    for earlier in range(position, -1, -1):
        if earlier in wanted:
            vertices.update(entries[earlier].vertices)
            wanted.update(entries[earlier].sets)
    return vertices


def families(certificate: Certificate, entries: list[SetEntry], prices: list[int]) -> list[Family]:
    """Nonempty sets with prices that are not negative, as one family or as several."""
    parent, lowest = [-1] * len(entries), [-1] * certificate.digraph.n
    for node, entry in enumerate(entries):
        for holder, held in ((lowest, entry.vertices), (parent, entry.sets)):
            for item in held:
                if holder[item] >= 0:  # Named twice, so sums could count it twice.
                    return _overlapping(certificate, entries, prices)
                holder[item] = node
    return [Forest(parent, lowest, prices)] if entries else []


def _overlapping(
    certificate: Certificate, entries: list[SetEntry], prices: list[int]
) -> list[Family]:
    n, m, spent = certificate.digraph.n, certificate.digraph.m, certificate.spent
    spent["steps"] -= STEPS_FOR_EACH_ITEM * (n + m + sum(len(x.vertices) for x in entries))

    def spend(amount: int) -> None:
        spent["steps"] += amount
        if spent["steps"] > MAX_STEPS:
            raise OutOfReach(
                "the dual's overlapping sets are too many to check; write them as a laminar "
                "family, naming each vertex and each earlier set at most once"
            )

    sets: list[set[int]] = []
    for entry in entries:
        spend(5 * sum(len(sets[earlier]) for earlier in entry.sets))
        sets.append(set(entry.vertices).union(*(sets[earlier] for earlier in entry.sets)))
    sets = [vertices for vertices, price in zip(sets, prices, strict=True) if price]
    prices, found = [price for price in prices if price], list[Family]()
    for first in range(0, len(sets), _SETS_AT_ONCE):
        spend(5 * n + m)
        some = slice(first, first + _SETS_AT_ONCE)
        found.append(Overlapping(n, sets[some], prices[some], spend))
    return found
