"""Tests of the labels that were read: a file that was misread, or mistyped, shows in its vertices.

Each test gives a warning that names the option which settles it. ``--labels exact`` settles all.
"""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from ..support.messages import counted, excerpt

EXACT = "--labels exact"

_ACCENT = re.compile("[\u0300-\u036f]")
# What sets words apart. Signs that tell labels apart stay, as in C++, C#, x', v- and 1-12.
_GAP = re.compile(
    r"""(?<=[^\n\d])(?<!\n-)[-–]+(?=[^\n])|(?<=\d)[-–]+(?=[^\W\d])|(?<=\w)['’](?=\w)"""
)
_PUNCTUATION = re.compile(r"""[ \t._,;:"“”]+""")
_BETWEEN_DIGITS = re.compile(r"(?<![^\W\d])[.,](?=\d)|(?<=\d)[ \t._,;:]+(?=\d)")
_NUMERAL = re.compile(r"^(?:0\d{1,30}|\d{1,30}\.0+|\d(?:\.\d{1,30})?e\+\d\d)$", re.M | re.A)
_QUOTED = re.compile(r"^['‘](.+)['’]$", re.M)
_ATTACHED = re.compile(r"(?<=[^\s,;:=|])[\s,;:=|]++\(?[-+$€£]?\d[\d.,/]*+ ?[a-z%]{0,3}\)?$")
_ARROW = re.compile(r"-+>|=>|<-|[→⟶←↔]")


def plain_forms(labels: Sequence[str]) -> Sequence[str]:
    """Each label without case, accents, spacing, punctuation or the padding of a number."""
    text = "\n".join(labels)
    if text.count("\n") >= len(labels):
        text = "\n".join(label.replace("\n", " ") for label in labels)
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    plain = text.casefold()
    if "." in plain or re.search(r"\n0\d", "\n" + plain):  # R writes 100000 as 1e+05.
        plain = _NUMERAL.sub(_integer, plain)
    if not plain.replace("\n", "").isalnum():
        plain = _GAP.sub("", _QUOTED.sub(r"\1", _NUMERAL.sub(_integer, plain)))
        plain = _PUNCTUATION.sub("", _BETWEEN_DIGITS.sub("\0", plain))
    if plain == text and text.isascii() and text == "\n".join(labels):
        return labels
    return [form or label for form, label in zip(plain.split("\n"), labels, strict=True)]


def _integer(numeral: re.Match[str]) -> str:
    return f"{Decimal(numeral[0]):f}".partition(".")[0]


def first_spellings(labels: Sequence[str]) -> list[int] | None:
    """For each label, the position of the first that looks like it; None if no two look alike."""
    forms = plain_forms(labels) if labels else labels
    if forms is labels or len(set(forms)) == len(labels):
        return None
    first: dict[str, int] = {}
    return [first.setdefault(form, position) for position, form in enumerate(forms)]


def lookalike_warnings(labels: Sequence[str]) -> list[str]:
    """A slip such as Bern and BERN makes two vertices of one."""
    firsts = first_spellings(labels) or []
    pairs = [(first, other) for other, first in enumerate(firsts) if first != other]
    if not pairs:
        return []
    one, other = (excerpt(labels[position]) for position in pairs[0])
    more = f", as are {counted(len(pairs) - 1, 'more such pair')}" if len(pairs) > 1 else ""
    return [
        f"{one} and {other} look alike, but are different vertices{more}; "
        f"give --labels merge to make them one, or {EXACT}"
    ]


def leftover_warnings(labels: Sequence[str]) -> list[str]:
    """For bare cells of text: a label that holds what should have set it apart from the next."""
    if not re.search(r"[][<>(){},;:|\t→⟶←↔]", "".join(labels)):
        return []
    for label in labels:
        if _ARROW.search(label):
            sign = "an arrow"
        elif any(label.count(left) != label.count(right) for left, right in ("()", "[]", "{}")):
            sign = "half a pair of brackets"
        elif "\t" in label or label.strip(",;:|") != label:
            sign = "a separator"
        else:
            continue
        return [
            f"the label {excerpt(label)} holds {sign}, so the rows may be split wrongly; write "
            f"each as tail,head,weight, or give {EXACT} if the label is right"
        ]
    return []


def stem(label: str) -> str:
    """What stands before a number that could be a weight: B in ``B 9`` or ``B: 9 km``; else ""."""
    attached = _ATTACHED.search(label[:200])
    return label[: attached.start()] if attached else ""
