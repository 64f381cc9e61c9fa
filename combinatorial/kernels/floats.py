"""Kernel parts that add floats exactly, as integer multiples of one power of two, in limbs."""

from typing import Any

import numpy as np

from ...instances.support.rationals import WORD_BITS
from .jit import Ints, add, inline

_FRACTION_BITS = 52
_INFINITY = 0x7FF << _FRACTION_BITS


@inline
def precision(weights: Any, side: int, n: int) -> tuple[int, int]:
    """For the finite entries of a matrix: the least exponent, and the limbs that hold them all."""
    least, greatest = _INFINITY, 0
    for u in range(n):
        row = weights[u * side : u * side + n]
        for v in range(n):
            size = _size(row[v])
            least = min(least, size if size else _INFINITY)
            greatest = max(greatest, size if size < _INFINITY else 0)
    unit = _exponent(min(least, greatest))
    return unit, (_exponent(greatest) - unit + _FRACTION_BITS) // WORD_BITS + 1


@inline
def add_float(numbers: Ints, i: int, value: float, unit: int, width: int, spare: int) -> None:
    """numbers[i] += value, counted in the last place of a float whose exponent is ``unit``."""
    for limb in range(width):
        numbers[spare * width + limb] = 0
    exponent = _exponent(_size(value))
    significand = _size(value) - ((exponent - 1) << _FRACTION_BITS)
    limb, shift = divmod(max(exponent - unit, 0), WORD_BITS)
    high = significand >> (WORD_BITS - shift)
    numbers[spare * width + limb] = (significand - (high << (WORD_BITS - shift))) << shift
    if high:
        numbers[spare * width + limb + 1] = high
    add(numbers, i, 1 if value > 0 else -1, numbers, spare, width)


@inline
def _size(value: float) -> int:
    """The bits of |value|. As integers, they have the order of the floats, with NaN last."""
    return int(np.float64(abs(value)).view(np.int64))


@inline
def _exponent(size: int) -> int:
    """The biased exponent. Subnormal numbers share that of the least normal ones."""
    return max(size >> _FRACTION_BITS, 1)
