"""Vectors of exact numbers, held as integers over one denominator."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .exact import (
    MAX_DIGITS,
    Number,
    as_decimal,
    decimal_places,
    decimal_text,
    exact,
    number_text,
    ratio,
    readable,
    short_text,
)

Array: TypeAlias = NDArray[Any]

WORD_BITS = 60
"""Integers below 2^60 are held as int64, where a sum of a few still fits; others as objects."""

_WORD_DIGITS = 18
_FEW = 100

MAX_SCALE_DIGITS = 10_000
_LARGEST_SCALE = 10**MAX_SCALE_DIGITS


def extremes(values: Array) -> tuple[int, int]:
    """The least and the greatest of an integer array; 0 and -1 if it is empty."""
    if values.size > 4096:
        return int(values.min()), int(values.max())
    # These start in a fifth of the time, which counts where the whole call takes 0.1 ms.
    ends = (values.item(values.argmin()), values.item(values.argmax())) if values.size else (0, -1)
    return int(ends[0]), int(ends[1])


def largest_magnitude(values: Array) -> int:
    """max |value| of an integer array; 0 if it is empty."""
    least, greatest = extremes(values)
    return max(greatest, -least)


def integer_array(values: Iterable[int] | Array) -> Array:
    """The integers as int64 if all are below 2^60, else as Python objects. May share memory."""
    if not isinstance(values, np.ndarray):
        values = list(values)
        try:
            values = np.array(values, dtype=np.int64)
        except OverflowError:
            return np.array(values, dtype=object)
    return with_headroom(values, 1)


def with_headroom(values: Array, factor: int) -> Array:
    """The integers in a type where ``factor`` times any of them is still exact."""
    fits = max(largest_magnitude(values), 1) * factor < 1 << WORD_BITS
    return values.astype(np.int64 if fits else object, copy=False)


def exact_sum(values: Array) -> int:
    """The sum of an integer array, which NumPy alone would wrap at 64 bits."""
    if values.dtype == object:
        return int(sum(values.tolist()))
    values = values.astype(np.int64, copy=False)
    return (int((values >> 31).sum()) << 31) + int((values & (2**31 - 1)).sum())


def sums_by(keys: Array, values: Array, size: int) -> Array:
    """For each key below ``size``, the exact sum of its values."""
    values = with_headroom(values, len(values) + 1)
    sums = np.zeros(size, dtype=values.dtype)
    np.add.at(sums, keys, values)
    return sums


class Rationals:
    """An immutable sequence of exact numbers: entry i is ``numerators[i] / scale``.

    Floats that would need more than 60 bits once scaled stay in ``floats`` until their
    numerators are asked for, so that the engine can take them apart without Python integers.
    ``is_from_float`` marks the entries that ``of`` took as the binary values of floats.
    """

    is_from_float: bool | Array = False
    _float_type: type = float

    def __init__(self, values: Array, scale: int = 1) -> None:
        """Wrap numerators (int64 below 2^60, or objects) or wide floats; ``of`` validates."""
        values = values.view()
        values.setflags(write=False)
        self.scale = scale
        self.floats = values if values.dtype.kind == "f" else None
        self._values = values

    @classmethod
    def of(
        cls,
        values: Iterable[object],
        name: Callable[[int], str] = "entry {}".format,
        *,
        decimals: bool = False,
    ) -> Rationals:
        """Copy any numbers, over their least common denominator. Errors use ``name(index)``.

        With ``decimals``, a float means the decimal that it prints as.
        """
        if isinstance(values, Rationals):
            return values
        if isinstance(values, np.ndarray) and np.count_nonzero(mask := getattr(values, "mask", 0)):
            raise InputError(f"{name(int(np.argmax(mask)))} is masked; fill it in")
        if hasattr(values, "dtype"):
            array = np.asarray(values)
            if array.ndim != 1:
                raise InputError(f"expected a flat list of numbers, not the shape {array.shape}")
            if array.dtype.kind in "biu":
                return cls(integer_array(array.copy()))
            is_float = array.dtype.kind == "f" and array.dtype.itemsize <= 8
            # pandas turns integers into floats when one is missing; the slow way names that one.
            if is_float and np.isfinite(array).all():
                return cls._of_decimals(array, name) if decimals else cls._of_floats(array)
        entries: list[Any] = list(values)
        kinds = set(map(type, entries))
        if kinds <= {int}:
            integers = integer_array(entries)
            if largest_magnitude(integers) < 10**MAX_DIGITS:
                return cls(integers)
        if kinds <= {float, np.float64} and all(map(math.isfinite, entries)):
            array = np.array(entries, dtype=np.float64)
            return cls._of_decimals(array, name) if decimals else cls._of_floats(array)
        vector = cls._of_any(entries, name, as_decimal if decimals else exact)
        if not decimals and not kinds.isdisjoint({float, np.float64}):
            vector.is_from_float = np.array([isinstance(entry, float) for entry in entries])
        return vector

    @classmethod
    def _of_decimals(cls, floats: Array, name: Callable[[int], str]) -> Rationals:
        """Only one decimal of 15 digits rounds to a given double, so one that does is the one."""
        if floats.dtype == np.float64:
            for places in range(16):
                if np.abs(floats).max(initial=0) >= 10 ** (15 - places):
                    break
                digits = np.rint(floats * 10**places).astype(np.int64)
                if (digits / 10**places == floats).all():
                    common = math.gcd(int(np.gcd.reduce(digits)), 10**places)
                    return cls(digits // common, 10**places // common)
        return cls._of_any(list(floats), name, as_decimal)

    @classmethod
    def _of_any(
        cls, entries: list[object], name: Callable[[int], str], read: Callable[[object], Number]
    ) -> Rationals:
        numbers, scale = [], 1
        for index, entry in enumerate(entries):
            try:
                number = read(entry)
            except InputError as error:
                raise InputError(f"{name(index)}: {error}") from None
            if scale % number.denominator:
                scale = math.lcm(scale, number.denominator)
                if scale > _LARGEST_SCALE:
                    raise InputError(
                        f"{name(index)}: the common denominator passes {MAX_SCALE_DIGITS} digits; "
                        "round the numbers to decimals"
                    )
            numbers.append(number)
        return cls(integer_array(x.numerator * (scale // x.denominator) for x in numbers), scale)

    @classmethod
    def _of_floats(cls, given: Array) -> Rationals:
        floats = given.astype(np.float64)
        mantissas, exponents = _split(floats)
        exponents += np.bitwise_count((mantissas & -mantissas) - 1)
        shift = -int(exponents.min(initial=0, where=mantissas != 0))
        if math.frexp(np.abs(floats).max(initial=0))[1] + shift <= WORD_BITS:
            floats = np.ldexp(floats, shift).astype(np.int64)
        vector = cls(floats, 1 << shift)
        vector.is_from_float, vector._float_type = True, given.dtype.type
        return vector

    def as_given(self) -> list[object]:
        """The entries, with floats where there were floats."""
        marks = np.broadcast_to(self.is_from_float, len(self)).tolist()
        return [
            self._float_type(float(x)) if mark else x for x, mark in zip(self, marks, strict=True)
        ]

    @property
    def numerators(self) -> Array:
        """The entries times ``scale``: int64, or Python integers where they are too wide."""
        if self._values.dtype.kind == "f":
            mantissas, exponents = _split(self._values)
            shifts = exponents + self.scale.bit_length() - 1
            mantissas >>= np.clip(-shifts, 0, 63)
            self._values = mantissas.astype(object) << np.maximum(shifts, 0).astype(object)
            self._values.flags.writeable = False
        return self._values

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, index: int) -> Number:
        return readable(ratio(int(self.numerators[index]), self.scale))

    def __iter__(self) -> Iterator[Number]:
        return (ratio(numerator, self.scale) for numerator in self.numerators.tolist())

    def __neg__(self) -> Rationals:
        return Rationals(-(self._values if self.floats is None else self.floats), self.scale)

    def __repr__(self) -> str:
        shown = map(short_text, self.take(np.arange(min(len(self), 12))))
        return f"Rationals([{', '.join(shown)}{', ...' if len(self) > 12 else ''}])"

    def take(self, indices: Array) -> Rationals:
        """The entries at these positions, over the same denominator."""
        values = self._values if self.floats is None else self.floats
        return Rationals(values[indices], self.scale)

    def total(self) -> Number:
        """The exact sum."""
        return readable(ratio(exact_sum(self.numerators), self.scale))

    def texts(self) -> list[str]:
        """Each entry as an integer, a plain decimal or a fraction."""
        if self.scale == 1 and len(self) <= _FEW and self.numerators.dtype != object:
            return list(map(str, self.numerators.tolist()))
        places = decimal_places(self.scale)
        if places is None or places > MAX_DIGITS:
            return list(map(number_text, self))
        factor = 10**places // self.scale
        if len(self) > _FEW and places < _WORD_DIGITS:
            digits = with_headroom(self.numerators, factor)
            if digits.dtype != object:
                return _decimal_texts(digits * factor, places)
        return [decimal_text(x * factor, places) for x in self.numerators.tolist()]


def _decimal_texts(digits: Array, places: int) -> list[str]:
    """``decimal_text`` in bulk: a grid has a row for each character, and NUL where none is."""
    rest, width = np.abs(digits), max(len(str(largest_magnitude(digits))), places + 1)
    grid = np.zeros((width + 3, len(digits)), np.uint8)
    grid[0], grid[-1] = (digits < 0) * np.uint8(ord("-")), ord(" ")
    has_begun = np.zeros(len(digits), bool)  # From the right, trailing zeros are dropped.
    for place in range(width):
        higher = rest // 10
        digit = (rest - higher * 10).astype(np.uint8)
        if place < places:
            has_begun |= digit > 0
            grid[-2 - place] = (digit + ord("0")) * has_begun
        else:
            grid[-3 - place] = (digit + ord("0")) * ((rest > 0) | (place == places))
        rest = higher
    grid[-2 - places] = has_begun * np.uint8(ord("."))
    return grid.T.tobytes().translate(None, b"\0").decode().split()


def _split(floats: Array) -> tuple[Array, Array]:
    """Integers with float = mantissa * 2^exponent."""
    fractions, exponents = np.frexp(floats)
    return (fractions * 2.0**53).astype(np.int64), exponents - 53
