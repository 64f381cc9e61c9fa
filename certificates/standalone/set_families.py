"""The vertex sets of a dual: sums over each set, and p(X) over those around an arc.

A laminar family takes near-linear time, whatever its depth. Any other family is first dealt
into laminar ones.
"""

from collections.abc import Callable

from .schema import Certificate, SetEntry
from .values import OutOfReach

MAX_STEPS = 100_000_000
"""For all the duals of a certificate together, beyond what each is allowed for its size."""
STEPS_FOR_EACH_ITEM = 50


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


def members(entries: list[SetEntry], position: int) -> set[int]:
    """The vertices of one entry."""
    vertices: set[int] = set()
    wanted = {position}
    for earlier in range(position, -1, -1):
        if earlier in wanted:
            vertices.update(entries[earlier].vertices)
            wanted.update(entries[earlier].sets)
    return vertices


def forests(certificate: Certificate, entries: list[SetEntry], prices: list[int]) -> list[Forest]:
    """The family as laminar ones. Its sets are nonempty, and its duals not negative."""
    parent, lowest = [-1] * len(entries), [-1] * certificate.digraph.n
    for node, entry in enumerate(entries):
        for holder, held in ((lowest, entry.vertices), (parent, entry.sets)):
            for item in held:
                if holder[item] >= 0:  # Named twice, so sums could count it twice.
                    return _dealt(certificate, entries, prices)
                holder[item] = node
    return [Forest(parent, lowest, prices)] if entries else []


def _dealt(certificate: Certificate, entries: list[SetEntry], prices: list[int]) -> list[Forest]:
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
    waiting = [position for position, price in enumerate(prices) if price]
    waiting.sort(key=lambda position: -len(sets[position]))
    dealt = []
    while waiting:
        spend(n + m + sum(len(sets[position]) for position in waiting))
        # Largest first, a set fits where all its vertices have the same smallest set so far.
        parent: list[int] = []
        lowest, taken, left = [-1] * n, [], []
        for position in waiting:
            holders = {lowest[vertex] for vertex in sets[position]}
            if len(holders) > 1:
                left.append(position)
                continue
            for vertex in sets[position]:
                lowest[vertex] = len(parent)
            parent.append(holders.pop())
            taken.append(prices[position])
        flipped = [*reversed(range(len(parent))), -1]
        parent, lowest = [flipped[i] for i in reversed(parent)], [flipped[i] for i in lowest]
        dealt.append(Forest(parent, lowest, taken[::-1]))
        waiting = left
    return dealt
