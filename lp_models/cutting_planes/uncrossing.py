"""Make a dual laminar, with no worse a bound and no arc less covered.

Over a laminar family the LP's matrix is totally unimodular, so an integral dual exists there.
"""

import numpy as np

from ...certificates.laminar import Laminar, laminar_families
from ...combinatorial.matroid_bases import best_bases
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array, Rationals, integer_array
from ...instances.support.time_limit import checkpoint
from .laminar_rows import Layer, flat_layer, set_layer
from .refinement import Duals


def laminar_sets(problem: Maximization, duals: Duals) -> tuple[Layer, Array]:
    """One layer of sets, with duals, that does the work of all the dual's sets."""
    positive = [
        (layer.family.only(np.asarray(own > 0)), own[own > 0])
        for layer, own in zip(duals.layers, duals.by_layer, strict=True)
        if layer.kind == "set" and own.any()
    ]
    if len(positive) > 1:
        sets = [
            (members, amount)
            for family, own in positive
            for members, amount in zip(family.members(), own.tolist(), strict=True)
        ]
        sets = _uncrossed(sets, problem.n)
        ((family, order),) = laminar_families([members for members, _ in sets], problem.n)
        positive = [(family, integer_array(sets[position][1] for position in order))]
    family, own = positive[0] if positive else (Laminar.empty(problem.n), np.zeros(0, dtype=int))
    return set_layer(problem, family), own


def chained_flats(problem: Maximization, duals: Duals) -> Layer:
    """At each vertex, the chain of flats that covers the arcs as well as all the dual's flats."""
    cover = np.zeros(problem.m, dtype=object)
    for layer, own in zip(duals.layers, duals.by_layer, strict=True):
        if layer.kind == "flat":
            cover += layer.family.above(own).astype(object)[layer.holders]
    weights = Rationals(integer_array(cover))
    return flat_layer(best_bases(problem, weights, positive_only=True).priced_flats(weights)[0])


def _uncrossed(sets: list[tuple[Array, int]], n: int) -> list[tuple[Array, int]]:
    """While two sets cross, all those through a common vertex give way to their level sets.

    That is X, Y -> X & Y, X | Y carried to its end for that vertex, in one step.
    """
    settled: dict[int, int] = {}
    pending: dict[int, int] = {}
    for members, amount in sets:
        mask = _mask(members, n)
        pending[mask] = pending.get(mask, 0) + amount
    while pending:
        checkpoint()
        mask, amount = pending.popitem()
        meets = (mask & other for other in settled if mask & other not in (0, mask, other))
        if not (common := next(meets, 0)):
            settled[mask] = settled.get(mask, 0) + amount
            continue
        vertex, height = common & -common, np.zeros(n, dtype=object)
        height[_members(mask, n)] += amount
        for pool in (settled, pending):
            for other in [other for other in pool if other & vertex]:
                height[_members(other, n)] += pool.pop(other)
        levels, steps = np.unique(np.append(height, 0), return_inverse=True)
        for step in range(1, len(levels)):
            pending[_mask(np.flatnonzero(steps >= step), n)] = levels[step] - levels[step - 1]
    return [(_members(mask, n), amount) for mask, amount in settled.items()]


def _mask(members: Array, n: int) -> int:
    bits = np.zeros(n, dtype=bool)
    bits[members] = True
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def _members(mask: int, n: int) -> Array:
    packed = np.frombuffer(mask.to_bytes((n + 7) // 8, "little"), dtype=np.uint8)
    return np.flatnonzero(np.unpackbits(packed, bitorder="little"))
