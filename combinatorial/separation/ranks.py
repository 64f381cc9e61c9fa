"""Exact separation of a matroid's rows x(S) <= k rank(S), from its rank function alone.

k rank(S) - x(S) is submodular. The point of least norm in its base polytope is negative on
exactly the smallest minimiser (Fujishige), and Wolfe's method finds that point. In rational
arithmetic the method is exact and finite.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from ...instances import Instance
from ...instances.support.exact import Number
from ...instances.support.time_limit import checkpoint


def most_violated(instance: Instance, point: dict[int, int], k: int) -> list[int]:
    """Among arcs into one vertex, the set that most exceeds k times its rank; else no arcs."""
    support = [arc for arc, amount in point.items() if amount > 0]
    if instance.entering_rank(support) == len(support):
        return [arc for arc in support if point[arc] > k]

    def lowest_base(direction: Sequence[Number]) -> list[int]:
        base, prefix, rank = [0] * len(support), [], 0
        for position in sorted(range(len(support)), key=direction.__getitem__):
            prefix.append(support[position])
            gain = instance.entering_rank(prefix) - rank
            base[position], rank = k * gain - point[support[position]], rank + gain
        return base

    nearest = _least_norm(lowest_base, lowest_base([-point[arc] for arc in support]))
    return [arc for arc, entry in zip(support, nearest, strict=True) if entry < 0]


def _dot(left: Sequence[Number], right: Sequence[Number]) -> Number:
    return sum(x * y for x, y in zip(left, right, strict=True))


def _least_norm(
    lowest: Callable[[Sequence[Number]], list[int]], start: list[int]
) -> Sequence[Number]:
    corners, shares = [start], [Fraction(1)]
    while True:
        checkpoint()
        point = [_dot(shares, column) for column in zip(*corners, strict=True)]
        corner = lowest(point)
        if _dot(point, corner) >= _dot(point, point):
            return point
        corners, shares = [*corners, corner], [*shares, Fraction(0)]
        while True:
            # Walk towards the affine hull's nearest point, as far as the shares stay positive.
            system = [[*(_dot(u, v) for v in corners), 1] for u in corners]
            target = _solve([*system, [*[1] * len(corners), 0]], [*[0] * len(corners), 1])[:-1]
            pairs = list(zip(shares, target, strict=True))
            step = min([Fraction(1), *(old / (old - new) for old, new in pairs if new < 0)])
            shares = [old + step * (new - old) for old, new in pairs]
            corners = [corner for corner, share in zip(corners, shares, strict=True) if share]
            shares = [share for share in shares if share]
            if step == 1:
                break


def _solve(matrix: Sequence[Sequence[Number]], right: Sequence[Number]) -> list[Fraction]:
    """The solution of a nonsingular square system."""
    rows = [
        [*map(Fraction, row), Fraction(value)] for row, value in zip(matrix, right, strict=True)
    ]
    for column in range(len(rows)):
        found = next(index for index in range(column, len(rows)) if rows[index][column])
        rows[column], rows[found] = rows[found], rows[column]
        pivot = rows[column] = [entry / rows[column][column] for entry in rows[column]]
        for index, row in enumerate(rows):
            if index != column and row[column]:
                rows[index] = [x - row[column] * y for x, y in zip(row, pivot, strict=True)]
    return [row[-1] for row in rows]
