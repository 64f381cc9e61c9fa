"""Points of kP as sums of b-branchings, and covers, which are the case x = 1.

For small k, a root supplies each vertex's slack, k disjoint arborescences are grown, and the
other copies of the arcs are handed out. For large k, a convex combination comes first: rounding
its coefficients down leaves a point of k'P with k' <= |A|.
"""

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from ..certificates.dual import Witness
from ..instances import Fault, Instance
from ..instances.constraints import Constraint, Constraints
from ..instances.maximization import to_maximization
from ..instances.support.rationals import Array, exact_sum, integer_array, sums_by
from ..instances.support.time_limit import checkpoint
from .greedy import greedy
from .separation.subsets import separate, slack, supplied_network


def fewest_parts(instance: Instance, point: Array) -> tuple[int | None, Witness | None]:
    """The least k with the point in kP, or None; and a row that is violated for any smaller k."""
    k, witness = 0, None
    if point.any():
        needs = -(-sums_by(instance.heads, point, instance.n) // instance.b)
        k, witness = int(needs.max()), Witness("vertex", [int(needs.argmax())])
        if point.max() > k:
            k, witness = int(point.max()), Witness("arc", [int(point.argmax())])
    while violated := separate(instance, point, k):
        witness, (arcs, limit) = violated, Constraints(instance).named(*violated)
        if limit == 0:
            return None, witness
        k = -(-exact_sum(point[arcs]) // limit)
    return k, witness


def integer_parts(instance: Instance, point: Array, k: int) -> list[tuple[Array, int]]:
    """An integer point of kP as at most 2|A| + 1 distinct parts, with their multiplicities."""
    times: Counter[tuple[int, ...]] = Counter()
    needed = fewest_parts(instance, point)[0] or 0
    if needed > 2 * np.count_nonzero(point):
        shares, point, needed = convex_parts(instance, point, k), point.astype(object), k
        for arcs, share in shares:
            count = math.floor(share * k)
            times[tuple(arcs.tolist())] += count
            point[arcs] -= count
            needed -= count
    parts = _by_arborescences(instance, integer_array(point), needed)
    times.update(tuple(arcs.tolist()) for arcs in parts)
    times[()] += k - times.total()
    return [(np.array(arcs, dtype=np.int64), count) for arcs, count in times.items() if count]


def convex_combination(instance: Instance, point: Array, k: int) -> list[tuple[Array, Fraction]]:
    """point / k, which is in P, as a convex combination, by the quicker of the two methods."""
    if k > np.count_nonzero(point) + 1 or instance.has_matroids:
        return convex_parts(instance, point, k)
    return [(arcs, Fraction(times, k)) for arcs, times in integer_parts(instance, point, k)]


def _by_arborescences(instance: Instance, point: Array, k: int) -> list[Array]:
    network = supplied_network(instance.tails, instance.heads, point, slack(instance, point, k), k)
    starts = [(np.array([instance.n]), None)] * k
    trees = [tree[tree < instance.m] for tree in network.trees(starts)]
    uses = np.bincount(np.concatenate([np.zeros(0, int), *trees]), minlength=instance.m)
    left, spare = point.copy(), point - uses
    parts = []
    for own in trees:
        checkpoint()
        # An arc with a copy for every part that is left must be taken now. Taking those with the
        # most copies does so, and leaves no vertex more than the other parts can hold.
        others = np.setdiff1d(np.flatnonzero(spare), own)
        others = others[np.lexsort((-left[others], instance.heads[others]))]
        heads = instance.heads[others]
        others = others[
            np.arange(len(others)) - np.searchsorted(heads, heads) < instance.b[heads] - 1
        ]
        spare[others] -= 1
        parts.append(np.sort(np.concatenate([own, others])))
        left[parts[-1]] -= 1
    return parts


def convex_parts(instance: Instance, point: Array, k: int) -> list[tuple[Array, Fraction]]:
    """point / k, which is in P, as a convex combination of at most |A| + 1 b-branchings.

    Each step takes away as much as it can of a vertex of the smallest face that holds the point,
    and so makes a new row tight. Only the sets met so far are known; where one that is tight was
    not, the step has length 0 and finds it.
    """
    point, rest = point.astype(object), Fraction(1)
    rows: list[Constraint] = []
    parts: list[tuple[Array, Fraction]] = []
    while rest:
        checkpoint(f"{len(parts)} parts, {float(1 - rest):.1%} of the point")
        rows = [row for row in rows if exact_sum(point[row.arcs]) == k * row.limit]
        corner = _corner(instance, point, k, rows)
        step = _longest_step(instance, point, k, corner, rows)
        if step:
            parts.append((np.flatnonzero(corner), rest * step / k))
            rest -= parts[-1][1]
            point, k = _after(point, k, corner, step)
    return parts


def _corner(instance: Instance, point: Array, k: int, tight: list[Constraint]) -> Array:
    """A b-branching within the point's support that meets all its known tight rows, as 0 and 1."""
    count = (point == k).astype(np.int64) + (slack(instance, point, k) == 0)[instance.heads]
    for row in tight:
        count[row.arcs] += 1
    # Any arc of the support is better than none, so that each part takes much of the point.
    weights = np.where(point > 0, count * (instance.m + 1) + 1, 0)
    problem = to_maximization(instance.replace(weights=weights))
    corner = np.zeros(instance.m, dtype=np.int64)
    corner[problem.original(greedy(problem).arcs)] = 1
    return corner


def _after(point: Array, k: int, corner: Array, step: Fraction) -> tuple[Array, int]:
    """point - step * corner and k - step, scaled to the smallest integers."""
    point = point * step.denominator - corner.astype(object) * step.numerator
    k = k * step.denominator - step.numerator
    divisor = math.gcd(k, *point.tolist()) or 1
    return point // divisor, k // divisor


def _longest_step(
    instance: Instance, point: Array, k: int, corner: Array, rows: list[Constraint]
) -> Fraction:
    """How much of the corner can be taken away. A row that stops it joins ``rows``."""
    step = Fraction(min([k, *point[corner == 1].tolist(), *(k - point[corner == 0]).tolist()]))
    spare = slack(instance, corner, 1).tolist()
    for room, deficit in zip(slack(instance, point, k).tolist(), spare, strict=True):
        if room < step * deficit:
            step = Fraction(room, deficit)
    if not step:
        raise Fault("the greedy left the face of the point")
    stopper = None
    while step and (witness := separate(instance, *_after(point, k, corner, step))):
        stopper = Constraints(instance).named(*witness)
        room = k * stopper.limit - exact_sum(point[stopper.arcs])
        step = Fraction(room, stopper.limit - int(corner[stopper.arcs].sum()))
    if stopper:
        rows.append(stopper)
    return step
