"""A model in CPLEX's LP format or in free MPS, read back for what its solution files leave unsaid.

That is its sense, its objective, and the order and terms of its rows. Bounds are not needed.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import InputError
from ...support.exact import Number, parse_number
from ..source import Source

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TERM = re.compile(rf"([-+]?)\s*({_NUMBER})?\s*([^-+\s\d.][^-+\s]*)")
_ROW = re.compile(rf"\s*(?:([^\s:]+)\s*:)?([^<>=:]*)([<>=]+)\s*([-+]?)\s*({_NUMBER})")
_SECTION = re.compile(
    r"\n(?=\S)(?i:(max\w*|min\w*|subject to|such that|st|s\.t\.|bounds|gen\w*|bin\w*|end)) *(?=\n)"
)
_MPS_SECTION = re.compile(r"\n([A-Z]+)")
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}


class ModelRow(NamedTuple):
    """A constraint, with its coefficients by the names of the columns."""

    terms: dict[str, Number]
    relation: str
    right: Number


@dataclass
class Model:
    """``costs`` has every column, in order. ``notes`` are the comments at the file's head."""

    file: str
    maximize: bool = False
    costs: dict[str, Number] = field(default_factory=dict)
    rows: dict[str, ModelRow] = field(default_factory=dict)
    notes: str = ""
    has_unnamed_rows: bool = False


def read_model(source: Source) -> Model:
    """The model in a file of either format."""
    text, number = f"\n{source.text}\n", functools.cache(parse_number)
    head = re.match(r"(?:[\\*].*\n){0,40}", text[:20_000].lstrip())
    model = Model(source.name, notes=re.sub(r"\s*\n[\\*]\s*", " ", head[0] if head else ""))
    # The legend that follows the notes holds the user's labels, which must not pass for notes.
    model.notes = re.split(r" \w+_\d+: ", model.notes)[0]
    try:
        if "\nROWS" in text:
            _read_mps(text, model, number)
        else:
            _read_lp(re.sub(r"\\.*", "", text), model, number)
    except (InputError, ValueError, LookupError):
        raise source.error(
            "this is no whole model in LP or MPS format; give --model the file that the solver read"
        ) from None
    return model


def _read_lp(text: str, model: Model, number: Callable[[str], Number]) -> None:
    def terms(expression: str) -> dict[str, Number]:
        words = expression.split()
        if len(words) == 2 * words[::2].count("+"):  # Most rows are plain sums, and some are long.
            plain: dict[str, Number] = dict.fromkeys(words[1::2], 1)
            if 2 * len(plain) == len(words) and plain.keys() <= model.costs.keys():
                return plain
        found: dict[str, Number] = {}
        for sign, digits, name in _TERM.findall(expression):
            found[name] = found.get(name, 0) + number(sign + (digits or "1"))
        if not found.keys() <= model.costs.keys():
            model.costs |= {name: 0 for name in found if name not in model.costs}
        return found

    _, sense, objective, _, rows, *rest = _SECTION.split(text)
    if rest[-2].lower() != "end" or sense[:3].lower() not in ("max", "min"):
        raise ValueError
    model.maximize = sense[:3].lower() == "max"
    for sign, digits, name in _TERM.findall(objective.rpartition(":")[2]):
        model.costs[name] = model.costs.get(name, 0) + number(sign + (digits or "1"))
    at, rows = 0, rows.rstrip()
    while at < len(rows):
        if not (row := _ROW.match(rows, at)) or row[1] in model.rows:
            raise ValueError
        relation = "<=" if "<" in row[3] else ">=" if ">" in row[3] else "="
        name, at = row[1] or f"number {len(model.rows) + 1}", row.end()
        model.rows[name] = ModelRow(terms(row[2]), relation, number(row[4] + row[5]))
        model.has_unnamed_rows |= not row[1]


def _read_mps(text: str, model: Model, number: Callable[[str], Number]) -> None:
    _, *pieces = _MPS_SECTION.split(re.sub(r"\n\*.*", "", text))
    sections = dict(zip(pieces[::2], pieces[1::2], strict=True))
    if "ENDATA" not in sections or "RANGES" in sections:
        raise ValueError
    model.maximize = "MAX" in sections.get("OBJSENSE", "")
    words, rights = sections["ROWS"].split(), _triples(sections.get("RHS", ""))
    right = {name: number(value) for _, name, value in rights}
    terms = {}
    for letter, name in zip(words[::2], words[1::2], strict=True):
        if letter != "N":
            model.rows[name] = ModelRow({}, _RELATIONS[letter], right.get(name, 0))
        terms[name] = model.costs if letter == "N" else model.rows[name].terms
    last = None
    for column, row, value in _triples(sections["COLUMNS"]):
        if row != "'MARKER'":
            if column != last:
                last, model.costs[column] = column, model.costs.get(column, 0)
            terms[row][last] = 1 if value == "1" else number(value)


def _triples(section: str) -> Iterator[tuple[str, str, str]]:
    """A name, a row and a number. A line has one, or two that share the name."""
    words = section.split()
    if len(words) != 3 * section.strip().count("\n") + 3:
        lines = map(str.split, section.split("\n"))
        words = [w for x in lines for at in range(1, len(x), 2) for w in (x[0], x[at], x[at + 1])]
    each = iter(words)
    return zip(each, each, each, strict=True)
