"""Exact numbers, some of them lowered by a huge penalty, without the cost of huge integers.

The difference seldom fits a word. It is worked out only for the entries that are asked for, since
the compiled greedy can take the two terms apart.
"""

import math
from functools import cached_property

import numpy as np

from .rationals import WORD_BITS, Array, Rationals, integer_array, largest_magnitude


class Lowered(Rationals):
    """``base``, less 2^``bits`` in the numerator of each entry that ``is_lowered``."""

    def __init__(self, base: Rationals, is_lowered: Array, bits: int) -> None:
        self.base, self.is_lowered, self.bits = base, is_lowered, bits
        self.scale, self.floats = base.scale, None

    @cached_property
    def _values(self) -> Array:  # type: ignore[override]
        values = self.base.numerators.astype(object)
        values[self.is_lowered] -= 1 << self.bits
        return integer_array(values)

    def __len__(self) -> int:
        return len(self.base)

    def take(self, indices: Array) -> Rationals:
        return Lowered(self.base.take(indices), self.is_lowered[indices], self.bits)

    def limbs(self, of_base: Array) -> Array:
        """The numerators in base 2^60, a row for each, from those of ``base``."""
        column, bit = divmod(self.bits, WORD_BITS)
        limbs = np.zeros((len(self), max(column + 1, of_base.shape[1])), dtype=np.int64)
        limbs[:, : of_base.shape[1]] = of_base
        limbs[self.is_lowered, column] -= 1 << bit
        return limbs

    def order(self, of_base: Array) -> Array:
        """Single words in the entries' order, from those of ``base``. The lowered come first."""
        keys, ranks = of_base.copy(), np.argsort(np.argsort(of_base[self.is_lowered]))
        keys[self.is_lowered] = np.iinfo(np.int64).min + 1 + ranks  # Below any finite float's.
        return keys


def lowered(weights: Rationals, is_lowered: Array) -> tuple[Rationals, int]:
    """These entries less a penalty above the sum of all magnitudes, and its numerator."""
    if weights.floats is None:
        bits = largest_magnitude(weights.numerators).bit_length()
    else:
        bits = math.frexp(np.abs(weights.floats).max(initial=0))[1] + weights.scale.bit_length()
    bits = max(bits, 0) + len(weights).bit_length()
    if weights.floats is not None or bits >= WORD_BITS - 1:
        return Lowered(weights, is_lowered, bits), 1 << bits
    numerators = weights.numerators.copy()
    numerators[is_lowered] -= 1 << bits
    return Rationals(numerators, weights.scale), 1 << bits
