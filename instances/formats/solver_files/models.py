"""A model in CPLEX's LP format or in free MPS, read back for what its solution files leave unsaid.

That is its sense, its objective, the bounds of its columns, and the order and terms of its rows.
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
_SENSE = re.compile(r"\s*(max|min)(?:imi[sz]e|imum)?(?=\s)", re.IGNORECASE)
_SECTION = re.compile(
    r"\n[ \t]*(subject\s+to|such\s+that|st|s\.t\.|st\.|lazy\s+constraints|user\s+cuts|bounds?"
    r"|gen(?:erals?)?|integers?|bin(?:ary|aries)?|semi(?:s|-continuous)?|sos|end)"
    r"(?=\s)(?![ \t]*[:<>=])",  # A row or a column may be called so too.
    re.IGNORECASE,
)
_BOUND = re.compile(
    r"(?:(\S+?) *([<>=]+) *)??([^-+\s\d.<>=][^\s<>=]*) *(?:([<>=]+) *(\S+)|(?i:free))?"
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
    """A linear or integer program, by the names that its solver saw.

    Attributes:
        costs: Of every column, in order.
        lower, upper: The bounds that are stated; None is no bound. Else they are 0 and None.
        lazy: The rows that a solver adds only if it needs them, and may leave out of its solution.
        notes: The comments at the file's head.
        is_editable: It is an object in Python, whose bounds users change as they go.
    """

    file: str
    maximize: bool = False
    costs: dict[str, Number] = field(default_factory=dict)
    rows: dict[str, ModelRow] = field(default_factory=dict)
    lower: dict[str, Number | None] = field(default_factory=dict)
    upper: dict[str, Number | None] = field(default_factory=dict)
    lazy: set[str] = field(default_factory=set)
    notes: str = ""
    has_unnamed_rows: bool = False
    has_integers: bool = False
    is_editable: bool = False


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

    objective, *pieces = _SECTION.split(text)
    if not (sense := _SENSE.match(objective)) or pieces[-2].lower() != "end":
        raise ValueError
    model.maximize = sense[1].lower() == "max"
    for sign, digits, name in _TERM.findall(objective[sense.end() :].rpartition(":")[2]):
        model.costs[name] = model.costs.get(name, 0) + number(sign + (digits or "1"))
    for title, body in zip(map(str.lower, pieces[::2]), map(str.rstrip, pieces[1::2]), strict=True):
        if title.startswith("bound"):
            _read_bounds(body, model, number)
        elif title.startswith(("gen", "int", "bin")):
            model.has_integers |= bool(body)
            for name in body.split():
                model.costs.setdefault(name, 0)
                if title.startswith("bin"):
                    model.upper.setdefault(name, 1)
        elif not title.startswith(("semi", "sos", "end")):
            at = 0
            while at < len(body):
                if not (row := _ROW.match(body, at)) or row[1] in model.rows:
                    raise ValueError
                relation = "<=" if "<" in row[3] else ">=" if ">" in row[3] else "="
                name, at = row[1] or f"number {len(model.rows) + 1}", row.end()
                model.rows[name] = ModelRow(terms(row[2]), relation, number(row[4] + row[5]))
                model.has_unnamed_rows |= not row[1]
                if title.startswith(("lazy", "user")):
                    model.lazy.add(name)


def _read_bounds(body: str, model: Model, number: Callable[[str], Number]) -> None:
    """Lines such as ``0 <= x <= 1``, ``x >= -inf``, ``x = 1`` and ``x free``."""
    words = body.split()
    names, marks = words[2::5], [*words[1::5], *words[3::5]]
    is_first_form = 2 * len(words) == 5 * marks.count("<=") == 5 * len(marks) == 10 * len(names)
    if is_first_form and all(map(model.costs.__contains__, names)):  # As export writes them all.
        bound = functools.cache(lambda text: _bound(text, number))
        model.lower.update(zip(names, map(bound, words[::5]), strict=True))
        model.upper.update(zip(names, map(bound, words[4::5]), strict=True))
        return
    for line in filter(None, map(str.strip, re.sub(r"([-+]) +", r"\1", body).split("\n"))):
        if not (found := _BOUND.fullmatch(line.expandtabs())):
            raise ValueError
        left, before, name, after, right = found.groups("")
        model.costs.setdefault(name, 0)
        if not (left or right):
            model.lower[name] = model.upper[name] = None
        for text, relation, only_lower, only_upper in (left, before, *"<>"), (right, after, *"><"):
            if text and only_upper not in relation:
                model.lower[name] = _bound(text, number)
            if text and only_lower not in relation:
                model.upper[name] = _bound(text, number)


def _bound(text: str, number: Callable[[str], Number]) -> Number | None:
    return None if "inf" in text.lower() else number(text)


def _read_mps(text: str, model: Model, number: Callable[[str], Number]) -> None:
    text = re.sub(r"\n\*.*", "", text)
    _, *pieces = _MPS_SECTION.split(text)
    sections = dict(zip(pieces[::2], pieces[1::2], strict=True))
    if "ENDATA" not in sections or sections.get("RANGES", "").strip():
        raise ValueError
    model.maximize = bool(re.search(r"\nOBJSENSE\s+MAX", text))
    lazy = f"{sections.get('LAZYCONS', '')} {sections.get('USERCUTS', '')}".split()
    words, model.lazy = sections["ROWS"].split() + lazy, set(lazy[1::2])
    right = {name: number(value) for _, name, value in _triples(sections.get("RHS", ""))}
    terms: dict[str, dict[str, Number]] = {}
    objective = [model.costs]  # The first free row is that, and any other says nothing.
    for letter, name in zip(words[::2], words[1::2], strict=True):
        if letter == "N":
            terms[name] = objective.pop() if objective else {}
        else:
            model.rows[name] = ModelRow({}, _RELATIONS[letter], right.get(name, 0))
            terms[name] = model.rows[name].terms
    last = None
    for column, row, value in _triples(sections["COLUMNS"]):
        if row == "'MARKER'":
            model.has_integers = True
            continue
        if column != last:
            last, model.costs[column] = column, model.costs.get(column, 0)
        terms[row][last] = 1 if value == "1" else number(value)
    for kind, *rest in filter(None, map(str.split, sections.get("BOUNDS", "").split("\n"))):
        name = rest[1] if len(rest) > 1 and rest[1] in model.costs else rest[0]
        model.has_integers |= kind in ("BV", "LI", "UI")
        if kind in ("LO", "LI", "FX", "MI", "FR"):
            model.lower[name] = None if kind in ("MI", "FR") else _bound(rest[-1], number)
        if kind in ("UP", "UI", "FX", "BV"):
            model.upper[name] = 1 if kind == "BV" else _bound(rest[-1], number)


def _triples(section: str) -> Iterator[tuple[str, str, str]]:
    """A name, a row and a number. A line has one, or two that share the name."""
    words = section.split()
    if len(words) != 3 * section.strip().count("\n") + 3:
        lines = map(str.split, section.split("\n"))
        words = [w for x in lines for at in range(1, len(x), 2) for w in (x[0], x[at], x[at + 1])]
    each = iter(words)
    return zip(each, each, each, strict=True)
