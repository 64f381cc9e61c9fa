"""Small linear and integer programs in exact arithmetic, which check what Normaliz finds.

Each asks for multipliers y >= 0 that combine given vectors into a target at least cost. With the
rows of Ax <= c as vectors and c as costs, that is the dual of maximising target·x.
"""

import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from ...instances.support.exact import Number
from ...lp_models.exact.dense_simplex import cheapest
from ...lp_models.exact.integer_matrices import (
    Matrix,
    dot,
    incidence,
    integer_solution,
    transposed,
)
from .. import limits

_Box: TypeAlias = dict[int, tuple[int, int | None]]
"""The least and the greatest value of some of the multipliers."""


def cheapest_integral(
    vectors: Matrix, costs: Sequence[int], target: Sequence[int]
) -> list[int] | None:
    """Integer multipliers of least cost, or None if there are none, by branch and bound.

    Vectors that take part in a sum to zero at no cost can be subtracted as well as added, so
    they form a lattice and need no branching. The others are bounded once the cost is, and so the
    search ends, provided that a solution exists or that nothing costs anything.
    """
    if any(costs) and cheapest_integral(vectors, [0] * len(costs), target) is None:
        return None
    circulation = zero_combination(vectors, costs, len(target))
    bounded = [index for index, times in enumerate(circulation) if not times]
    queue: list[tuple[int, int, _Box, list[Number]]] = []
    boxes: list[_Box] = [{}]
    nodes = itertools.count(1)
    while True:
        for box, node in zip(boxes, nodes, strict=False):
            limits.NODES.require(node)
            if (relaxed := _cheapest_in(box, vectors, costs, target)) is not None:
                heapq.heappush(queue, (math.ceil(dot(costs, relaxed)), -node, box, relaxed))
        if not queue:
            return None
        *_, box, relaxed = heapq.heappop(queue)
        if (found := _completed(relaxed, circulation, vectors, target)) is not None:
            return found
        boxes = list(_branches(box, relaxed, bounded))


def zero_combination(vectors: Matrix, costs: Sequence[int], width: int) -> list[int]:
    """Integer multipliers >= 0 with sum and cost zero, positive wherever any such can be."""
    total = [0] * len(vectors)
    while True:
        marked = [
            (*vector, cost, int(not times))
            for vector, cost, times in zip(vectors, costs, total, strict=True)
        ]
        more = cheapest(marked, [0] * len(costs), [*[0] * width, 0, 1])
        if more is None:
            return total
        scale = math.lcm(*(share.denominator for share in more))
        total = [times + int(share * scale) for times, share in zip(total, more, strict=True)]


def _cheapest_in(
    box: _Box, vectors: Matrix, costs: Sequence[int], target: Sequence[int]
) -> list[Number] | None:
    floor = [box.get(index, (0, None))[0] for index in range(len(vectors))]
    room = {index: high - low for index, (low, high) in box.items() if high is not None}
    capped = [(*vector, *(int(at == index) for at in room)) for index, vector in enumerate(vectors)]
    slacks = [incidence([len(target) + at], len(target) + len(room)) for at in range(len(room))]
    rest = [*_remainder(vectors, floor, target), *room.values()]
    extra = cheapest(capped + slacks, [*costs, *[0] * len(room)], rest)
    return None if extra is None else [low + more for low, more in zip(floor, extra, strict=False)]


def _remainder(vectors: Matrix, times: Sequence[int], target: Sequence[int]) -> list[int]:
    columns = transposed(vectors, len(target))
    return [goal - dot(column, times) for goal, column in zip(target, columns, strict=True)]


def _completed(
    relaxed: list[Number], circulation: list[int], vectors: Matrix, target: Sequence[int]
) -> list[int] | None:
    """Integer multipliers that differ from ``relaxed`` only on the lattice, so cost the same."""
    free = [index for index, times in enumerate(circulation) if times]
    if any(y.denominator > 1 and not times for y, times in zip(relaxed, circulation, strict=True)):
        return None
    whole = [math.floor(y) for y in relaxed]
    fix = integer_solution([vectors[index] for index in free], _remainder(vectors, whole, target))
    if fix is None:
        return None
    for index, change in zip(free, fix, strict=True):
        whole[index] += change
    rounds = max([0, *(-(whole[index] // circulation[index]) for index in free)])
    return [y + rounds * times for y, times in zip(whole, circulation, strict=True)]


def _branches(box: _Box, relaxed: list[Number], bounded: list[int]) -> Iterator[_Box]:
    """Split the range of one multiplier: a fractional one, or else any that is not yet fixed."""
    loose = [index for index in bounded if index not in box or box[index][0] != box[index][1]]
    if not loose:
        return
    index = min(loose, key=lambda index: relaxed[index].denominator == 1)
    (low, high), value = box.get(index, (0, None)), relaxed[index]
    ranges = [(math.floor(value) + 1, high), (low, math.ceil(value) - 1)]
    if value.denominator == 1:
        ranges.append((int(value), int(value)))
    for least, most in ranges:
        if most is None or least <= most:
            yield {**box, index: (least, most)}
