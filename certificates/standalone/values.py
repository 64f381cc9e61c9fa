"""The checker's numbers and JSON shapes, and its three ways of not accepting."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

Number = int | Fraction

MAX_DIGITS = 25_000

_NUMBER = re.compile(r"(-?[0-9]+)(?:\.([0-9]+)|/([0-9]+))?")
_ONLY_INTEGER_MARKS = re.compile(r"[-0-9]*")
_SHORT_DECIMAL = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]{1,99})?")
_WORD = re.compile(r"-?\w+(?:[-.]\w+)*")
_LIKE_A_QUOTE = re.compile("DOUBLE (?:.* )?(?:QUOT|PRIME|APOSTROPHE)|FULLWIDTH QUOT|DITTO")
_LONGEST_LABEL = 60


class Refuted(Exception):
    """The certificate is well formed, and its proof does not hold."""


class Malformed(Exception):
    """The document is not a certificate that this checker understands."""


class OutOfReach(Exception):
    """The certificate may be right, but this checker cannot tell."""


class Vector(NamedTuple):
    """Exact numbers over one denominator: entry i is ``numerators[i] / scale``."""

    numerators: list[int]
    scale: int

    def over(self, scale: int) -> list[int]:
        """The numerators over a multiple of the denominator."""
        factor = scale // self.scale
        return self.numerators if factor == 1 else [x * factor for x in self.numerators]

    def total(self, positions: Iterable[int]) -> Fraction:
        return Fraction(sum(map(self.numerators.__getitem__, positions)), self.scale)


def printable(value: object) -> str:
    """Text that no terminal will take for a command."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))


def quoted(label: object, always: bool = False) -> str:
    """A user's text, such that it cannot pass for the checker's own words.

    Only one short word of cased letters and digits goes without quotes.
    """
    whole = text(label) if type(label) is int else str(label)
    is_cased = all(c.isascii() or c.islower() or c.isupper() for c in whole)
    if not always and len(whole) <= _LONGEST_LABEL and is_cased and _WORD.fullmatch(whole):
        return whole
    shown = whole[:_LONGEST_LABEL].replace("\\", "\\\\").replace('"', '\\"')
    marks = (ascii(c)[1:-1] if _LIKE_A_QUOTE.search(unicodedata.name(c, "")) else c for c in shown)
    return f'"{printable("".join(marks))}"' + ("..." if len(whole) > _LONGEST_LABEL else "")


def counted(count: Number, noun: str) -> str:
    """The number with its noun, whose plural ends in s."""
    return f"{text(count)} {noun}" if count == 1 else f"{text(count)} {noun}s"


def listing(items: Sequence[Any], name: Callable[[Any], str], most: int = 12) -> str:
    """The names of the first items, and how many more there are."""
    more = f", ... ({len(items) - most} more)" if len(items) > most else ""
    return ", ".join(map(name, items[:most])) + more


def describe(value: object) -> str:
    """A short name for a JSON value that is at fault."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    shown = text(value) if type(value) is int else repr(value)
    return printable(shown[:40]) + ("..." if len(shown) > 40 else "")


def text(value: Number) -> str:
    """A number with nothing rounded: a decimal where that is short, else a fraction."""
    numerator, denominator = value.numerator, value.denominator
    places = next((p for p in range(100) if 10**p % denominator == 0), None)
    if places is None:
        return f"{Decimal(numerator):f}/{Decimal(denominator):f}"
    sign, digits, _ = Decimal(numerator * 10**places // denominator).as_tuple()
    return f"{Decimal((sign, digits, -places)):f}"


def fields(
    value: Any, where: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object with these keys and no others, since an unknown one might change the meaning."""
    if not isinstance(value, dict):
        raise Malformed(f"{where} is {describe(value)}; it must be an object")
    for key in value:
        if key not in required and key not in optional:
            raise Malformed(f"{where} has the unknown key {describe(key)}; remove it")
    for key in required:
        if key not in value:
            raise Malformed(f"{where} lacks the key '{key}'; add it")
    return value


def listed(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list):
        raise Malformed(f"{where} is {describe(value)}; it must be a list")
    if length is not None and len(value) != length:
        raise Malformed(f"{where} has {len(value)} entries; it must have {length}")
    return value


def columns(value: Any, where: str, width: int) -> list[list[Any]]:
    """The columns of a list of rows."""
    rows = listed(value, where)
    if not (set(map(type, rows)) <= {list} and set(map(len, rows)) <= {width}):
        for position, row in enumerate(rows):
            listed(row, f"{where}[{position}]", width)
    return [[row[column] for row in rows] for column in range(width)]


def flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise Malformed(f"{where} is {describe(value)}; it must be true or false")
    return value


def _integer(digits: str) -> int:
    return int(digits) if len(digits) < 600 else int(Decimal(digits))  # int() has a length limit.


def _quotient(value: Any) -> tuple[int, int] | None:
    if type(value) is int:
        return value, 1
    match = isinstance(value, str) and len(value) <= 2 * MAX_DIGITS and _NUMBER.fullmatch(value)
    if not match:
        return None
    before, after, below = match.groups()
    if after:
        return _integer(before + after), 10 ** len(after)
    denominator = _integer(below or "1")
    return (_integer(before), denominator) if denominator else None


def number(value: Any, where: str) -> Fraction:
    quotient = _quotient(value)
    if quotient is None:
        raise Malformed(
            f'{where} is {describe(value)}; write a string like "12", "-2.5" or "7/3", '
            f"of at most {2 * MAX_DIGITS} characters"
        )
    return Fraction(*quotient)


def vector(value: Any, where: str, length: int | None = None) -> Vector:
    entries = listed(value, where, length)
    try:
        if _ONLY_INTEGER_MARKS.fullmatch("".join(entries)):
            return Vector(list(map(int, entries)), 1)
        if all(map(_SHORT_DECIMAL.fullmatch, entries)):
            places = max(len(entry.partition(".")[2]) for entry in entries)
            halves = (entry.partition(".") for entry in entries)
            return Vector([int(x + y.ljust(places, "0")) for x, _, y in halves], 10**places)
    except (TypeError, ValueError):
        pass  # The general way below reads the entry, or says what is wrong with it.
    quotients = []
    for position, entry in enumerate(entries):
        quotients.append(
            _quotient(entry) or number(entry, f"{where}[{position}]").as_integer_ratio()
        )
    denominators = {denominator for _, denominator in quotients}
    scale = common_scale(denominators)
    factors = {denominator: scale // denominator for denominator in denominators}
    return Vector([numerator * factors[below] for numerator, below in quotients], scale)


def common_scale(denominators: Iterable[int]) -> int:
    scale = 1
    for denominator in denominators:
        scale = math.lcm(scale, denominator)
        if scale.bit_length() > 4 * MAX_DIGITS:
            raise OutOfReach(f"the common denominator has over {MAX_DIGITS} digits")
    return scale


def integer(value: Any, where: str) -> int:
    quotient = _quotient(value)
    if quotient is None or (isinstance(value, str) and not value.lstrip("-").isdigit()):
        raise Malformed(f"{where} is {describe(value)}; it must be an integer")
    return quotient[0]


def integers(value: Any, where: str, least: int, length: int | None = None) -> list[int]:
    entries = listed(value, where, length)
    if not set(map(type, entries)) <= {int}:
        entries = [integer(entry, f"{where}[{position}]") for position, entry in enumerate(entries)]
    if entries and (lowest := min(entries)) < least:
        at = f"{where}[{entries.index(lowest)}]"
        raise Malformed(f"{at} is {describe(lowest)}; it must be at least {least}")
    return entries


def indices(value: Any, where: str, size: int) -> list[int]:
    entries = integers(value, where, 0)
    if entries and (highest := max(entries)) >= size:
        at = f"{where}[{entries.index(highest)}]"
        raise Malformed(f"{at} is {describe(highest)}; it must be an index below {size}")
    return entries


def index(value: Any, where: str, size: int) -> int:
    position = integer(value, where)
    if not 0 <= position < size:
        raise Malformed(f"{where} is {describe(value)}; it must be an index from 0 to {size - 1}")
    return position
