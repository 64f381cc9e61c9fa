"""A model in CPLEX's LP format or in free MPS, read back for what its solution files leave unsaid.

That is its sense, its objective, and the order and terms of its rows. Bounds are not needed.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import InputError
from ...support.exact import Number, parse_number
from ..source import Source

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TERM = re.compile(rf"([-+]?)\s*({_NUMBER})?\s*([^-+\s\d.][^-+\s]*)")
_ROW = re.compile(rf"\s*([^\s:]+)\s*:([^<>=:]*)([<>=]+)\s*([-+]?)\s*({_NUMBER})")
_SECTION = re.compile(
    r"^ *(max\w*|min\w*|subject to|st|s\.t\.|bounds|gen\w*|bin\w*|end) *$", re.I | re.M
)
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


def read_model(source: Source) -> Model:
    """The model in a file of either format."""
    text, number = source.text, functools.cache(parse_number)
    head = re.match(r"(?:[\\*].*\n){0,40}", text.lstrip())
    model = Model(source.name, notes=re.sub(r"\s*\n[\\*]\s*", " ", head[0] if head else ""))
    # The legend that follows the notes holds the user's labels, which must not pass for notes.
    model.notes = re.split(r" \w+_\d+: ", model.notes)[0]
    try:
        if re.search(r"^ROWS *$", text, re.MULTILINE):
            _read_mps(text, model, number)
        else:
            _read_lp(re.sub(r"\\.*", "", text), model, number)
    except (InputError, ValueError, LookupError):
        raise source.error(
            "this is no whole model in LP or MPS format; give --model the file that export wrote "
            "and the solver read"
        ) from None
    return model


def _read_lp(text: str, model: Model, number: Callable[[str], Number]) -> None:
    def terms(expression: str) -> dict[str, Number]:
        found: dict[str, Number] = {}
        for sign, digits, name in _TERM.findall(expression):
            value = number(digits) if digits else 1
            found[name] = found.get(name, 0) + (-value if sign == "-" else value)
        return found

    _, sense, objective, _, rows, *rest = _SECTION.split(text)
    if rest[-2].lower() != "end" or sense[:3].lower() not in ("max", "min"):
        raise ValueError
    model.maximize, model.costs = sense[:3].lower() == "max", terms(objective.rpartition(":")[2])
    at, rows = 0, rows.rstrip()
    while at < len(rows):
        if not (row := _ROW.match(rows, at)) or row[1] in model.rows:
            raise ValueError
        relation = "<=" if "<" in row[3] else ">=" if ">" in row[3] else "="
        model.rows[row[1]], at = (
            ModelRow(terms(row[2]), relation, number(row[4] + row[5])),
            row.end(),
        )
        if new := model.rows[row[1]].terms.keys() - model.costs.keys():
            model.costs |= {name: 0 for name in model.rows[row[1]].terms if name in new}


def _read_mps(text: str, model: Model, number: Callable[[str], Number]) -> None:
    section, objective = "", ""
    for line in text.split("\n"):
        if line.startswith("*") or not (words := line.split()):
            continue
        if not line[0].isspace():
            section = words.pop(0)
        if section == "COLUMNS" and words and words[1] != "'MARKER'":
            model.costs.setdefault(words[0], 0)
            for at in range(1, len(words), 2):
                terms = model.costs if words[at] == objective else model.rows[words[at]].terms
                terms[words[0]] = number(words[at + 1])
        elif section == "ROWS" and words:
            if words[0] == "N":
                objective = words[1]
            else:
                model.rows[words[1]] = ModelRow({}, _RELATIONS[words[0]], 0)
        elif section == "RHS":
            for name, right in zip(words[1::2], words[2::2], strict=True):
                model.rows[name] = model.rows[name]._replace(right=number(right))
        elif section == "OBJSENSE" and words:
            model.maximize = words[0].startswith("MAX")
    if section != "ENDATA":
        raise ValueError
