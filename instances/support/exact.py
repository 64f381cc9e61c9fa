"""Single exact numbers: text means the decimal written, and a float its binary value."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from ..errors import InputError
from .messages import excerpt

Number: TypeAlias = int | Fraction

MAX_DIGITS = 2000
"""Digits that an input number may have before its point, after it, or on a side of its bar."""

_LARGEST = 10**MAX_DIGITS
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_FRACTION = re.compile(r"([+-]?\d+) ?/ ?(\d+)", re.ASCII)


def simplest(value: Number) -> Number:
    """The same number, as an int if it is one."""
    return value.numerator if value.denominator == 1 else value


def ratio(numerator: int, denominator: int) -> Number:
    """The exact quotient, as an int if it is one."""
    return numerator if denominator == 1 else simplest(Fraction(numerator, denominator))


def looks_numeric(text: str) -> bool:
    """Whether the text is spelled as a number, whatever its size."""
    return bool(_DECIMAL.fullmatch(text) or _FRACTION.fullmatch(text))


def _too_long(shown: str) -> InputError:
    return InputError(f"{shown} needs more than {MAX_DIGITS} digits; rescale or round it")


def parse_number(text: str) -> Number:
    """Read ``12``, ``-2.5``, ``1e-3`` or ``7/3``. Sizes are checked before any arithmetic."""
    text = text.strip()
    if match := _DECIMAL.fullmatch(text):
        sign, before, after, exponent = match.groups("")
        before, after = before.lstrip("0"), after.rstrip("0")
        if len(exponent) > 12:
            raise _too_long(excerpt(text))
        power = int(exponent or 0)
        if len(before) + max(power, 0) > MAX_DIGITS or len(after) - min(power, 0) > MAX_DIGITS:
            raise _too_long(excerpt(text))
        digits, power = int(f"{sign}0{before}{after}"), power - len(after)
        return digits * int(10**power) if power >= 0 else ratio(digits, 10**-power)
    if match := _FRACTION.fullmatch(text):
        if max(len(match[1].lstrip("+-")), len(match[2])) > MAX_DIGITS:
            raise _too_long(excerpt(text))
        if int(match[2]) == 0:
            raise InputError(f"{excerpt(text)} divides by zero; write a finite number")
        return ratio(int(match[1]), int(match[2]))
    raise InputError(f"{excerpt(text)} is not a finite number; write one like 12, -2.5 or 7/3")


def exact(value: object) -> Number:
    """The exact value of an int, float, Fraction, Decimal, NumPy scalar or text."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.timedelta64):  # NumPy counts it an integer, whatever its unit.
        raise InputError(f"{excerpt(value)} is a duration; divide it by a unit, such as a second")
    if isinstance(value, str | Decimal):
        return parse_number(str(value))
    if isinstance(value, int | np.integer | np.bool_):
        number: Number = int(value)
    elif isinstance(value, float | np.floating):
        if not np.isfinite(value):
            raise InputError(f"{value} is not a finite number; replace it with one")
        number = ratio(*value.as_integer_ratio())
    elif isinstance(value, numbers.Rational):
        number = ratio(int(value.numerator), int(value.denominator))
    else:
        raise InputError(f"{excerpt(value)} is not a number; give an int, float, Fraction or text")
    if number.denominator > _LARGEST or abs(number) >= _LARGEST:
        raise _too_long("the number")
    return number


def whole(value: object, name: str, least: int) -> int:
    """An integer of at least ``least``; ``name`` says in the error what it stands for."""
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{name} must be an integer of at least {least}: {error}") from None
    if not isinstance(number, int) or number < least or isinstance(value, bool):
        shown = value if isinstance(value, bool) else number_text(number)
        raise InputError(f"{name} is {shown}; it must be an integer of at least {least}")
    return number


def integer_text(value: int) -> str:
    """All the digits, however many: ``str`` stops at 4300."""
    return str(value) if value.bit_length() < 2000 else f"{Decimal(value):f}"


def decimal_places(denominator: int) -> int | None:
    """The places that a fraction in lowest terms needs as a decimal; None if it recurs."""
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    return max(twos, fives) if 5**fives << twos == denominator else None


def decimal_text(digits: int, places: int) -> str:
    """``digits`` / 10^``places``, with no trailing zeros."""
    text = integer_text(abs(digits)).zfill(places + 1)
    cut = len(text) - places
    return f"{'-' * (digits < 0)}{text[:cut]}.{text[cut:].rstrip('0')}".rstrip(".")


def number_text(value: Number) -> str:
    """An integer, a plain decimal or a fraction, with nothing rounded."""
    places = decimal_places(value.denominator)
    if places is None or places > MAX_DIGITS:
        return f"{integer_text(value.numerator)}/{integer_text(value.denominator)}"
    return decimal_text(value.numerator * (10**places // value.denominator), places)


def count_json(value: int) -> int | str:
    """An integer as JSON holds it: text beyond 2^53, where other languages would round."""
    return value if abs(value) <= 2**53 else integer_text(value)
