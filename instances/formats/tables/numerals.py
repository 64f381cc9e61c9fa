"""A column of text as exact numbers, in whichever convention the whole column follows."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError
from ...support.exact import looks_numeric
from ...support.messages import excerpt
from ...support.rationals import Array, Rationals, integer_array, largest_magnitude, with_headroom
from ...support.time_limit import checkpoint
from .cells import joined

MISSING = frozenset(["", "-", "–", "—", "?", ".", "na", "n/a", "#n/a", "nan", "null", "none"])
"""Ways to write that there is no value, in lower case."""

ZERO = re.compile(r"[-+]?(?=[.,]?0)0*[.,]?0*([eE][-+]?\d+)?")

_WORD_DIGITS = 18
_GROUPED = {
    mark: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}([{other} '’])(?:\d{{2,3}}\1)*\d{{3}}(?:[{mark}]\d*)?", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_DECORATED = re.compile(
    r"[-+−(~<>≈]?\s?[$€£¥]?\s?[-−]?[.,]?\d[\d.,'’\s]*+(e[-+]?\d+|/\d+)?[-)]?\s?([%$€£¥]|[a-z]{1,4})?"
    r"|[-+]?(inf|infinity|∞)|#[a-z/0]+[!?]",
    re.IGNORECASE,
)
_INFINITY = re.compile(r"([-−+]?)\s?(?:inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_AMOUNT = r"[-+−]?[.,]?\d[\d.,'’]*+"
_QUANTITY = re.compile(
    rf"[^\d]{{0,12}}[^\w.,/-]{_AMOUNT}[^\d]{{0,20}}|{_AMOUNT}[^\d]{{1,20}}"  # USD 9; 9 units
    rf"|(?:usd|eur|gbp|chf|jpy|cny|inr|cad|aud|rs\.?|kr){_AMOUNT}"
    rf"|(?:\d+ days?,? )?-?\d+(?::\d\d){{1,2}}(?:[.,]\d+)?(?: ?[a-z]+)?"  # 1:30
    rf"|(?:pt?)?(?:{_AMOUNT} ?(?:[dhms]|hrs?|hours?|mins?|minutes?|secs?|ft|in) ?)++\d*"  # 1h30
    rf"|{_AMOUNT} ?(?:[-–±]|to|\+/-) ?{_AMOUNT}|\d+ \d+/\d+",  # 3-5; 1 1/2
    re.IGNORECASE,
)
_BY_THOUSANDS = re.compile(r"0|-?[1-9]\d{0,2}(\.\d{3})*")
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")
_WRAPPED = re.compile(
    r"(?:(?:np|numpy)\.\w+|Decimal)\('?([^'()]*)'?\)|Fraction\((-?\d+), (\d+)\)", re.IGNORECASE
)


def unwrapped(text: str) -> str:
    """The number in ``np.float64(1.5)`` or ``Fraction(1, 3)``, as networkx writes them."""
    if wrapped := _WRAPPED.fullmatch(text):
        return wrapped[1] if wrapped[2] is None else f"{wrapped[2]}/{wrapped[3]}"
    return text


def without_mark(decimal: str) -> str:
    """A float's text in a spelling that is the same in every convention: 7125e-3 for 7.125."""
    digits, _, exponent = decimal.partition("e")
    before, _, after = digits.partition(".")
    return f"{before}{after}e{int(exponent or 0) - len(after)}"


def is_missing(cell: str) -> bool:
    """Whether the cell says that it has no value."""
    return cell.lower() in MISSING


def is_numberlike(cell: str) -> bool:
    """Whether the writer meant a number, though perhaps not one that can be read: ``5 km``."""
    return looks_numeric(cell) or bool(
        _DECORATED.fullmatch(cell[:100]) and not _DOTTED_DATE.fullmatch(cell)
    )


def is_numeric_column(cells: Sequence[str]) -> bool:
    """Whether at least half of the values are meant as numbers, judged by a sample."""
    values = list(filter(None, cells[:: len(cells) // 2000 + 1])) or list(filter(None, cells))
    sample = [cell for cell in values[:: len(values) // 200 + 1] if not is_missing(cell)]
    return bool(sample) and 2 * sum(map(is_numberlike, sample)) >= len(sample)


def is_quantity_column(cells: Sequence[str]) -> bool:
    """Whether most values are amounts, though not bare numbers: ``USD 9``, ``1:30`` or ``3-5``."""
    sample = [cell[:100] for cell in cells[:: len(cells) // 200 + 1] if not is_missing(cell)]
    amounts = sum(bool(_QUANTITY.fullmatch(cell)) for cell in sample)
    return 2 * amounts > len(sample)


def infinite_sign(cell: str) -> int:
    """1 for infinity, -1 for minus infinity, and 0 for anything else."""
    infinity = _INFINITY.fullmatch(cell)
    return 0 if not infinity else 1 if infinity[1] in "+" else -1


def points_seem_to_group(cells: Sequence[str]) -> bool:
    """For 1.200 beside 950: a writer of decimals would keep the zeros of both, or of neither."""
    if "." not in joined(cells) or not all(map(_BY_THOUSANDS.fullmatch, cells)):
        return False
    keeps_zeros = any("." in cell and cell.endswith("0") for cell in cells)
    return keeps_zeros and any("." not in cell and cell != "0" for cell in cells)


def parse_column(
    cells: Sequence[str],
    name: Callable[[int], str],
    mark: str | None = ".",
    *,
    points_may_group: bool = False,
) -> Rationals:
    """The cells' values; errors use ``name(row)``. With no decimal ``mark``, the cells must tell.

    ``points_may_group`` says that the file comes from where 1.234 can be a thousand.
    """
    if not cells:
        return Rationals.of([])
    text = joined(cells)
    in_doubt = "." in text and (mark == "," or (mark is None and points_may_group))
    if in_doubt or not text.isascii() or any(sign in text for sign in ", '"):
        cells = _in_plain_spelling(cells, name, mark, points_may_group)
        text = "\n".join(cells)
    if text.count("\n") >= len(cells):
        return Rationals.of(cells, name)
    digits, places, is_plain = _plain_decimals(text)
    others = np.flatnonzero(~is_plain).tolist()
    checkpoint()
    rest = Rationals.of([cells[row] for row in others], lambda index: name(others[index]))
    scale = math.lcm(10 ** int(places.max()), rest.scale)
    factors = integer_array(scale // 10**count for count in range(places.max() + 1))[places]
    numerators = with_headroom(digits, largest_magnitude(factors)) * factors
    if others:
        factor = scale // rest.scale
        remainder = with_headroom(rest.numerators, factor) * factor
        numerators = numerators.astype(np.result_type(numerators, remainder))
        numerators[others] = remainder
    common = math.gcd(scale, int(np.gcd.reduce(numerators))) if scale > 1 else 1
    return Rationals(integer_array(with_headroom(numerators, common) // common), scale // common)


def _plain_decimals(text: str) -> tuple[Array, Array, Array]:
    """For lines like ``-12.5`` that fit a word: their digits, their places, and which they are.

    All lines advance together, one character at a time. Other lines get zeros.
    """
    codes = np.frombuffer(text.encode(errors="replace") + b"\n", np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    starts = np.concatenate(([0], ends[:-1] + 1))
    negative = codes[starts] == ord("-")
    starts += negative
    digits = np.zeros(len(ends), np.int64)
    count, places, points = np.zeros((3, len(ends)), np.int8)
    for offset in range(min(int((ends - starts).max()), _WORD_DIGITS + 1)):
        code = codes[np.minimum(starts + offset, ends)]
        digit = code - np.uint8(ord("0"))
        is_digit = digit < 10
        digits = np.where(is_digit, digits * 10 + digit, digits)
        count += is_digit
        places += is_digit & (points > 0)
        points += code == ord(".")
    is_plain = (count + points == ends - starts) & (points <= 1)
    is_plain &= (count > 0) & (count <= _WORD_DIGITS)
    return np.where(negative, -digits, digits) * is_plain, places * is_plain, is_plain


def _reading(cell: str, mark: str) -> str | None:
    """The cell with a decimal point and no grouping, if it is a number with this mark."""
    if grouped := _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    elif mark == "," and "." in cell:
        return None
    cell = cell.replace(mark, ".")
    return cell if looks_numeric(cell) else None


def tidied(cell: str) -> str:
    """With ASCII for the typographic minus, odd spaces and full-width digits."""
    if cell.isascii():
        return cell
    return "".join(
        " " if sign.isspace() else str(unicodedata.decimal(sign, sign)) for sign in cell
    ).translate(str.maketrans("−–－．，", "---.,"))


def _in_plain_spelling(
    cells: Sequence[str], name: Callable[[int], str], mark: str | None, points_may_group: bool
) -> list[str]:
    tidy = {cell: tidied(cell) for cell in dict.fromkeys(cells)}
    readings = {
        sign: {cell: _reading(text, sign) for cell, text in tidy.items()} for sign in mark or ".,"
    }
    if mark is None:
        mark = _decimal_mark(cells, readings["."], readings[","], name, points_may_group)
    for cell, reading in readings[mark].items():
        if reading is None and _reading(tidy[cell], "," if mark == "." else "."):
            raise InputError(
                f"{name(cells.index(cell))}: {excerpt(cell)} is not a number with a decimal "
                f"{'point' if mark == '.' else 'comma'}; write all the numbers in one way"
            )
    return [readings[mark][cell] or cell for cell in cells]


def _decimal_mark(
    cells: Sequence[str],
    with_point: dict[str, str | None],
    with_comma: dict[str, str | None],
    name: Callable[[int], str],
    points_may_group: bool,
) -> str:
    differing = [cell for cell in with_point if with_point[cell] != with_comma[cell]]
    for cell in differing:
        if with_point[cell] is None or with_comma[cell] is None:
            return "," if with_point[cell] is None else "."
    for cell in differing:
        if points_may_group or "." not in cell:
            raise InputError(
                f"{name(cells.index(cell))}: {excerpt(cell)} could be {with_point[cell]} or "
                f"{with_comma[cell]}; give --decimal point for the first, or --decimal comma"
            )
    return "."
