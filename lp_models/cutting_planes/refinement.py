"""From HiGHS's floats to exact duals, by iterative refinement.

The duals are kept as exact integers. Each round, HiGHS is given their exact reduced costs,
scaled so that the worst violation of complementary slackness has about 20 bits, and its duals
are a correction. So weights may differ by less than any tolerance, or have thousands of digits.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...instances import Undecided
from ...instances.support.rationals import (
    Array,
    exact_sum,
    integer_array,
    largest_magnitude,
    with_headroom,
)
from .laminar_rows import Layer
from .relaxation import Relaxation

_WORKING_BITS = 20
_CLIP = 1 << 30
_SPARE_ROUNDS = 30

Separator = Callable[["Refinement"], bool]
"""Adds rows that cut off the current point, and says whether it did."""


@dataclass(frozen=True, eq=False)
class Duals:
    """A feasible dual on subsets: a value for each row, and q(a) = max(0, reduced cost)."""

    layers: list[Layer]
    by_layer: list[Array]
    reduced: Array
    bound: int

    @classmethod
    def of(cls, weights: Array, layers: list[Layer], by_layer: list[Array]) -> Duals:
        reduced, bound = with_headroom(weights, 2), 0
        for layer, duals in zip(layers, by_layer, strict=True):
            if duals.any():
                above = with_headroom(layer.family.above(duals), 2 * len(layers))
                reduced = reduced - above[layer.holders]
                bound += int(np.dot(duals.astype(object), layer.limits.astype(object)))
        return cls(layers, by_layer, reduced, bound + exact_sum(reduced[reduced > 0]))


class Refinement:
    """Exact duals for integer weights on a relaxation, improved a round at a time.

    ``noise`` in [0, 1) is added to the scaled costs. It shrinks with the scale, so it only breaks
    ties, which would otherwise leave the LP at the right value but outside the polytope.
    """

    def __init__(self, relaxation: Relaxation, weights: Array, noise: Array) -> None:
        self.relaxation, self.weights, self.noise = relaxation, weights, noise
        layers = list(relaxation.layers)
        self.duals = Duals.of(weights, layers, [np.zeros(len(layer), int) for layer in layers])
        self.x = np.zeros(len(weights))
        self.binding: list[Layer] = []
        is_exact = relaxation.problem.has_exact_degrees
        self._violation = largest_magnitude(weights if is_exact else weights[weights > 0])

    def converge(self, gap: int, separate: Separator | None = None) -> None:
        """Refine until the dual's bound is less than ``gap`` above the rounded x's weight."""
        for _ in range(largest_magnitude(self.weights).bit_length() // 4 + _SPARE_ROUNDS):
            self._round(separate)
            if self.duals.bound - exact_sum(self.weights[self.x > 0.5]) < gap:
                return
        raise Undecided("HiGHS's floats did not refine to an exact solution; try other subsets")

    def _round(self, separate: Separator | None) -> None:
        relaxation, n = self.relaxation, self.relaxation.problem.n
        shift = max(self._violation.bit_length() - _WORKING_BITS, 0)
        costs = _scaled(self.duals.reduced, shift) + self.noise
        relaxation.set_costs(costs, -_scaled(self._own_duals(), shift))
        while True:
            self.x, slacks, pi = relaxation.solve()
            self._last_solve = self.duals.by_layer[0], pi[:n], shift
            if not separate or not separate(self):
                break
        self.binding = relaxation.binding(_scaled(self._own_duals(), shift), pi)
        corrected = []
        corrections = relaxation.by_layer(_lifted(pi, shift))
        for layer, duals, above in zip(
            relaxation.layers, relaxation.by_layer(self._own_duals()), corrections, strict=True
        ):
            duals = duals + above - np.append(above, 0)[layer.family.parent]
            is_signed = layer.kind == "vertex" and relaxation.problem.has_exact_degrees
            corrected.append(integer_array(duals if is_signed else np.maximum(duals, 0)))
        self.duals = Duals.of(self.weights, list(relaxation.layers), corrected)
        reduced = self.duals.reduced
        wrong = ((reduced > 0) & (self.x < 1 - 1e-6)) | ((reduced < 0) & (self.x > 1e-6))
        idle = self._own_duals()[slacks > 1e-6]
        self._violation = max(largest_magnitude(reduced[wrong]), largest_magnitude(idle))

    def net_weights(self, arcs: Array) -> Array:
        """Keys in the order of w(a) - p(head) in the last solve, noise included."""
        (duals, correction, shift), heads = self._last_solve, self.relaxation.problem.heads[arcs]
        coarse = (self.weights[arcs] - duals[heads]).astype(object) << _WORKING_BITS
        fine = (self.noise[arcs] - correction[heads]) * 2**_WORKING_BITS
        return np.asarray(coarse + _lifted(fine, shift))

    def _own_duals(self) -> Array:
        """A dual for each of the relaxation's rows; those added since the last round have 0."""
        known = np.concatenate(self.duals.by_layer)
        return np.append(known, np.zeros(self.relaxation.first_rows[-1] - len(known), dtype=int))


def _scaled(values: Array, shift: int) -> Array:
    """values / 2^shift as floats, clipped where HiGHS could no longer tell small costs apart."""
    if values.dtype != object:
        return np.asarray(np.ldexp(values.astype(float), -shift)).clip(-_CLIP, _CLIP)
    dropped = max(shift - 30, 0)
    clipped = np.minimum(np.maximum(values >> dropped, -(1 << 61)), 1 << 61)
    return _scaled(clipped.astype(np.int64), shift - dropped)


def _lifted(values: Array, shift: int) -> Array:
    """The nearest integers, times 2^shift."""
    if not np.abs(values).max(initial=0) < 2**60:
        raise Undecided("HiGHS returned duals that are out of range; try other subsets")
    return with_headroom(np.rint(values).astype(np.int64), 4 << shift) << shift
