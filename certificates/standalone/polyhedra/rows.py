"""A system Ax <= c in integers, and the three short arguments about it.

A point lies in it if it meets each row. An inequality is valid if it follows from a nonnegative
combination of the rows. There is no integer point if a tree splits the space into parts that hold
all integer points, and in each part a combination reads 0 <= -1.

A *row* is its coefficients and then its bound. A *point* x / k is held as (x, k) with k > 0, and a
direction x as (x, 0).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from operator import mul
from typing import Any

from ..values import OutOfReach, Refuted, columns, fields, indices, integer, listed, vector

Ints = tuple[int, ...]

_FREE_STEPS = 300_000_000
_STEPS_FOR_A_NUMBER = 1_000


class Work:
    """Counts steps, so that the time of a check is at most linear in the certificate's length."""

    def __init__(self, tick: Callable[[], None] | None) -> None:
        self._left, self._price, self._tick, self._due = _FREE_STEPS, 1, tick, 0

    def earn(self, numbers: int) -> None:
        self._left += numbers * _STEPS_FOR_A_NUMBER

    def spend(self, steps: int) -> None:
        """Called before the work. A step's price grows with the longest number met so far."""
        self._left -= steps * self._price
        self._due -= steps * self._price
        if self._left < 0:
            raise OutOfReach("the proof asks for far more work than its length accounts for")
        if self._due < 0 and self._tick:
            self._due = 1_000_000
            self._tick()

    def sized(self, numbers: Iterable[int]) -> Ints:
        numbers = tuple(numbers)
        bits = max(map(int.bit_length, numbers), default=0)
        self._price = max(self._price, (1 + bits // 256) ** 2)
        return numbers

    def read(self, value: Any, where: str, length: int) -> Ints:
        entries = listed(value, where, length)
        self.earn(length)
        return self.sized(x if type(x) is int else integer(x, where) for x in entries)

    def products(self, rows: Sequence[Ints], other: Sequence[int]) -> list[int]:
        """Inner products. Where ``other`` is a direction without its 0, bounds play no part."""
        self.spend(len(rows) * (len(other) + 10))
        return [sum(map(mul, row, other)) for row in rows]

    def combined(self, p: int, first: Ints, q: int, second: Ints) -> Ints:
        """p first + q second, divided by its greatest common divisor."""
        self.spend(3 * len(first) + 50)
        total = [p * x + q * y for x, y in zip(first, second, strict=True)]
        divisor = math.gcd(*total)
        return self.sized(total if divisor < 2 else [x // divisor for x in total])

    def rank(self, vectors: Iterable[Ints]) -> int:
        echelon: list[tuple[int, Ints]] = []
        for rest in vectors:
            self.spend(len(rest) + len(echelon))
            for at, top in echelon:
                if rest[at]:
                    rest = self.combined(top[at], rest, -rest[at], top)
            if any(rest):
                echelon.append((next(at for at, x in enumerate(rest) if x), rest))
        return len(echelon)


def negated(numbers: Iterable[int]) -> Ints:
    return tuple(-x for x in numbers)


def beyond(row: Ints) -> Ints:
    """The row that holds at just those integer points where this one fails."""
    return (*negated(row[:-1]), -row[-1] - 1)


def unit(at: int, length: int, entry: int = 1) -> Ints:
    return (0,) * at + (entry,) + (0,) * (length - at - 1)


def slack(row: Ints, point: Ints) -> int:
    """k times the room that x / k leaves in the row."""
    room: int = row[-1] * point[-1] - sum(map(mul, row[:-1], point))
    return room


class Polyhedron:
    """The points that meet some rows. It may be empty, flat or unbounded, and may hold lines."""

    def __init__(self, rows: list[Ints], size: int, work: Work) -> None:
        self.rows, self.size, self.work = rows, size, work

    def slacks(self, point: Ints) -> list[int]:
        return self.work.products(self.rows, (*negated(point[:-1]), point[-1]))

    def tight(self, point: Ints) -> list[Ints]:
        return [row for row, room in zip(self.rows, self.slacks(point), strict=True) if not room]

    def contains(self, point: Ints) -> bool:
        return min(self.slacks(point), default=0) >= 0

    def any_point(self, value: Any) -> Ints:
        point = self.work.read(value, "a point", self.size + 1)
        if point[-1] <= 0:
            raise Refuted("the denominator of a point is not positive")
        return point

    def point(self, value: Any) -> Ints:
        """Read a point, which must lie in it."""
        if not self.contains(point := self.any_point(value)):
            raise Refuted("a point violates a row")
        return point

    def combination(self, value: Any) -> tuple[Ints, int, set[int]]:
        """From pairs of a row and its multiplier: the sum, its denominator and the rows used."""
        numbers, texts = columns(value, "a combination", 2)
        used, times = indices(numbers, "a row", len(self.rows)), vector(texts, "a multiplier")
        self.work.earn(len(used))
        self.work.sized([*times.numerators, times.scale])
        if min(times.numerators, default=1) <= 0:
            raise Refuted("a multiplier is not positive")
        self.work.spend((len(used) + 1) * (self.size + 1))
        by_column = list(zip((0,) * (self.size + 1), *(self.rows[i] for i in used), strict=True))
        return tuple(self.work.products(by_column, [0, *times.numerators])), times.scale, set(used)

    def require_valid(self, row: Ints, proof: Any) -> None:
        """The combination has the row's coefficients and no greater bound, or reads 0 <= -1."""
        total, scale, _ = self.combination(proof)
        if total[-1] < 0 and not any(total[:-1]):
            return
        if total[:-1] != tuple(scale * a for a in row[:-1]) or total[-1] > scale * row[-1]:
            raise Refuted("a combination of the rows does not give what it should")

    def equations(self, value: Any) -> set[int] | None:
        """The rows of a combination that reads 0 <= 0; None if it shows that there is no point.

        Each such row is tight everywhere. Its negative is a sum of rows, since the multipliers
        can be scaled to integers. So it may be used with either sign, even in an integral dual.
        """
        total, _, used = self.combination(value)
        if any(total[:-1]) or total[-1] > 0:
            raise Refuted("the rows that are called equations do not add up to 0 <= 0")
        return None if total[-1] < 0 else used

    def require_no_integer_point(self, tree: Any) -> None:
        """The nodes come in preorder. A ``split`` is a row, which holds in its first subtree and
        fails in its second. A leaf combines the rows, and after them those on its path."""
        pending: list[list[Ints]] = [[]]
        for node in listed(tree, "a tree"):
            if not pending:
                raise Refuted("a tree goes on after its last leaf")
            path = pending.pop()
            self.work.spend(len(self.rows) + 2 * len(path))
            if isinstance(node, dict):
                split = fields(node, "a node", ["split"])["split"]
                row = self.work.read(split, "a split", self.size + 1)
                pending += [[*path, beyond(row)], [*path, row]]
            else:
                part = Polyhedron(self.rows + path, self.size, self.work)
                part.require_valid(unit(self.size, self.size + 1, -1), node)
        if pending:
            raise Refuted("a tree lacks a leaf")


class IntegerPoints:
    """The convex hull of the integer points of a polyhedron."""

    def __init__(self, polyhedron: Polyhedron) -> None:
        self.polyhedron = polyhedron

    def point(self, value: Any) -> Ints:
        if (point := self.polyhedron.point(value))[-1] != 1:
            raise Refuted("a point that should be integral has a denominator")
        return point

    def require_valid(self, row: Ints, proof: Any) -> None:
        whole = self.polyhedron
        whole.work.spend(len(whole.rows))
        violating = Polyhedron([*whole.rows, beyond(row)], whole.size, whole.work)
        violating.require_no_integer_point(proof)
