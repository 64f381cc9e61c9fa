"""Single exact numbers: text means the decimal written, and a float its binary value."""

import math
import numbers
import re
from collections.abc import Callable
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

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


def as_decimal(value: object) -> Number:
    """As ``exact``, but a float means the decimal that it prints as.

    >>> as_decimal(1.1) + as_decimal(2.2) == as_decimal(3.3)
    True
    """
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, float | np.floating) and np.isfinite(value):
        return parse_number(np.format_float_scientific(value, trim="-"))
    return exact(value)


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
    sign = "-" if digits < 0 else ""
    return f"{sign}{text[:cut]}.{text[cut:].rstrip('0')}".rstrip(".")


def number_text(value: Number) -> str:
    """An integer, a plain decimal or a fraction, with nothing rounded."""
    places = decimal_places(value.denominator)
    if places is None or places > MAX_DIGITS:
        return f"{integer_text(value.numerator)}/{integer_text(value.denominator)}"
    return decimal_text(value.numerator * (10**places // value.denominator), places)


def has_float_noise(value: Number) -> bool:
    """Whether its last digits come from the rounding of floats, and not from what was typed.

    A typed decimal has about as many fives as twos in its denominator, and a float only twos.
    """
    twos = (value.denominator & -value.denominator).bit_length() - 1
    is_binary = twos > 6 and value.denominator % 5 ** (twos // 3) > 0
    digits = abs(value.numerator)
    return is_binary and digits > 2**20 and digits * 5**twos > 10**16


def short_text(value: Number) -> str:
    """For people only: as ``number_text``, but what came from floats is shown to 15 digits.

    >>> short_text(exact(1.1) + exact(2.2)), short_text(exact("1/3"))
    ('3.3', '1/3')
    """
    if not has_float_noise(value):
        return number_text(value)
    context = Context(prec=15)
    rounded = context.normalize(context.divide(value.numerator, value.denominator))
    return format(rounded, "f" if -7 < rounded.adjusted() < 16 else "e")


def shortened(text: str) -> str:
    """For people only: a sentence in which each long number that came from floats is rounded.

    >>> shortened(f"the weight is {number_text(exact(1.1) + exact(2.2))}")
    'the weight is about 3.3'
    """

    def short(match: re.Match[str]) -> str:
        value = Fraction(match[0])
        return f"about {short_text(value)}" if has_float_noise(value) else match[0]

    return re.sub(r"-?\b\d{1,400}\.\d{17,1100}\b", short, text)


def _kept_readable(operation: Callable[..., Any]) -> Any:
    def method(*operands: Any) -> Any:
        result = operation(*operands)
        return Readable(result) if isinstance(result, Fraction) else result

    return method


class Readable(Fraction):
    """A ``Fraction`` that prints as ``short_text`` and takes the formats of a float."""

    __slots__ = ()

    def __repr__(self) -> str:
        return short_text(self)

    __str__ = __repr__

    def __format__(self, specification: str, /) -> str:
        if specification.endswith(("f", "%")) and "_" not in specification:
            # A float would lose the last digits of a large number.
            context = Context(prec=self.numerator.bit_length() + 100)
            digits = (
                specification
                if re.search(r"\.\d", specification)
                else f"{specification[:-1]}.6{specification[-1]}"
            )
            return format(context.divide(self.numerator, self.denominator), digits)
        if re.fullmatch(r"(.?[<>^])?([1-9]\d*)?", specification):
            return format(
                str(self), f">{specification}" if specification.isdecimal() else specification
            )
        return format(float(self), specification)

    __add__, __radd__ = _kept_readable(Fraction.__add__), _kept_readable(Fraction.__radd__)
    __sub__, __rsub__ = _kept_readable(Fraction.__sub__), _kept_readable(Fraction.__rsub__)
    __mul__, __rmul__ = _kept_readable(Fraction.__mul__), _kept_readable(Fraction.__rmul__)
    __truediv__ = _kept_readable(Fraction.__truediv__)
    __rtruediv__ = _kept_readable(Fraction.__rtruediv__)
    __neg__, __abs__ = _kept_readable(Fraction.__neg__), _kept_readable(Fraction.__abs__)
    __round__ = _kept_readable(Fraction.__round__)


def readable(value: Number) -> Number:
    """The same number, to be handed to a user: an int, or a fraction that prints short.

    >>> value = readable(exact(349.7))
    >>> value, f"{value:.2f}", value == Fraction(349.7)
    (349.7, '349.70', True)
    """
    return value.numerator if value.denominator == 1 else Readable(value)


def count_json(value: int) -> int | str:
    """An integer as JSON holds it: text beyond 2^53, where other languages would round."""
    return value if abs(value) <= 2**53 else integer_text(value)
