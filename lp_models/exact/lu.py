"""Sparse Gaussian elimination in rational arithmetic."""

import heapq
from collections import defaultdict
from fractions import Fraction

from ...instances.support.exact import Number, simplest
from ...instances.support.time_limit import checkpoint
from ..linear_program import Terms


class Singular(Exception):
    """The columns are dependent."""


def quotient(top: Number, bottom: Number) -> Number:
    """Integers stay ints, which are many times as fast as fractions."""
    return top * bottom if bottom in (1, -1) else simplest(Fraction(top, bottom))


class Factors:
    """A square matrix B, given by its named columns, ready to solve B x = r and y B = c."""

    def __init__(self, columns: dict[int, Terms]) -> None:
        rows: dict[int, Terms] = defaultdict(dict)
        for column, entries in columns.items():
            for row, value in entries.items():
                rows[row][column] = value
        holders = {column: set(entries) for column, entries in columns.items()}
        self._steps: list[tuple[int, int, Number]] = []  # Row i less a multiple of row j.
        self._pivots: list[tuple[int, int, Terms]] = []
        # The shortest column goes first, and in it the shortest row, which keeps the fill small.
        queue = sorted((len(held), column) for column, held in holders.items())
        while queue:
            count, column = heapq.heappop(queue)
            if column not in holders or count != len(holders[column]):
                continue
            if not count:
                raise Singular
            checkpoint()
            top = min(holders[column], key=lambda row: len(rows[row]))
            for row in holders[column] - {top}:
                self._subtract(rows, holders, row, top, column)
            for other in rows[top]:
                holders[other].discard(top)
                heapq.heappush(queue, (len(holders[other]), other))
            del holders[column]
            self._pivots.append((top, column, rows[top]))

    def _subtract(
        self, rows: dict[int, Terms], holders: dict[int, set[int]], row: int, top: int, pivot: int
    ) -> None:
        terms = rows[row]
        factor = quotient(terms[pivot], rows[top][pivot])
        self._steps.append((row, top, factor))
        for column, value in rows[top].items():
            terms[column] = terms.get(column, 0) - factor * value
            holders[column].add(row)
            if not terms[column]:
                del terms[column]
                holders[column].remove(row)

    def solve(self, right: Terms) -> Terms:
        """x by column, for a right side by row."""
        rest = defaultdict(int, right)
        for row, top, factor in self._steps:
            if rest[top]:
                rest[row] -= factor * rest[top]
        x: Terms = {}
        for row, column, terms in reversed(self._pivots):
            known = sum(value * x[other] for other, value in terms.items() if x.get(other))
            x[column] = quotient(rest[row] - known, terms[column])
        return x

    def solve_transposed(self, costs: Terms) -> Terms:
        """y by row, for costs by column."""
        rest = defaultdict(int, costs)
        y: Terms = {}
        for row, column, terms in self._pivots:
            y[row] = quotient(rest[column], terms[column])
            for other, value in terms.items() if y[row] else ():
                rest[other] -= y[row] * value
        for row, top, factor in reversed(self._steps):
            if y[row]:
                y[top] -= factor * y[row]
        return y
