"""Numbers and labels, cut to the room that a picture has."""

from collections.abc import Hashable, Sequence
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from bbranching.certificates import Laminar
from bbranching.instances.support.exact import Number, short_text
from bbranching.instances.support.messages import label_text

LONG = 40
"""The characters that a number or label may have in a title, or in DOT."""


def short_number(value: Number, most: int = 10) -> str:
    """The number as it was typed if that fits; otherwise four digits, marked as rounded.

    >>> short_number(-12), short_number(10**23 + 1)
    ('−12', '≈1e+23')
    """
    text = short_text(value)
    if len(text) > most:
        rounded = Context(prec=4).divide(Decimal(value.numerator), Decimal(value.denominator))
        text = f"≈{rounded.normalize():{'f' if -4 <= rounded.adjusted() < 7 else 'e'}}"
    return text.replace("-", "−")


def fraction_text(value: Number) -> str:
    """A coordinate as a mathematician writes it: 1/2, and not 0.5."""
    if max(abs(value.numerator), value.denominator) >= 10**4:
        return short_number(value)
    return str(Fraction(value)).replace("-", "−")


def equation(name: str, value: Number) -> str:
    """``p=3``, or ``p≈0.1``."""
    return f"{name}={short_number(value)}".replace("=≈", "≈")


def shortened(text: str, most: int = LONG) -> str:
    """The text, less its middle if it is too long: labels tend to differ at one end."""
    end = (most - 1) // 3
    return text if len(text) <= most else f"{text[: most - 1 - end]}…{text[len(text) - end :]}"


def sentence(statement: str) -> str:
    """A statement of the checker's, as a sentence of bounded length."""
    return f"{statement[:1].upper()}{shortened(statement[1:], 400)}."


def set_name(labels: Sequence[Hashable], family: Laminar, index: int) -> str:
    """A set of the family by its first few vertices, and by its size if there are more."""
    members = np.flatnonzero(family.only(np.arange(len(family)) == index).lowest == 0).tolist()
    if len(members) == len(labels) > 3:
        return "all vertices"
    names = [shortened(label_text(labels[vertex]), 14) for vertex in members[:8]]
    while len(names) > 2 and len(", ".join(names)) > 30:
        names.pop()
    if len(names) == len(members) - 1:
        names.append(shortened(label_text(labels[members[-1]]), 14))
    more = f" and {len(members) - len(names):,} more" if len(members) > len(names) else ""
    return f"{{{', '.join(names)}{more}}}"
