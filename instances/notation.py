"""Inequalities as people write them, such as ``x(a→b) + 2 x(c→b) ≤ 1``: printing and reading."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .errors import InputError, warn
from .instance import Instance
from .support.exact import Number, exact, number_text, simplest
from .support.messages import counted, excerpt, printable
from .support.rationals import Array

RELATIONS = {"<=": "≤", "=<": "≤", ">=": "≥", "=>": "≥", "==": "=", "≤": "≤", "≥": "≥", "=": "="}
RELATION = re.compile(rf"\s*({'|'.join(RELATIONS)})")
_TERMS_IN_FULL = 5
_TERM = re.compile(
    r"\s*(?P<sign>[-+−])?\s*(?P<number>\d+/\d+|\d*\.?\d+(?:[eE][-+]?\d+)?)?"
    r"\s*(?:[*·]?\s*(?P<variable>x_?\d+|x\())?",
    re.ASCII,
)


@dataclass(frozen=True)
class Inequality:
    """What a user wrote. It is sparse and may have fractions, so it suits any size."""

    terms: Mapping[int, Number]
    relation: str
    bound: Number
    name: str | None = None
    written: str | None = None


class Notation:
    """The variables are ``x0``, ``x1`` and so on. A subclass may name them, and sums of them."""

    example = "x0 + 2 x1 <= 3"

    def __init__(self, variables: int) -> None:
        self.variables = variables

    def variable(self, index: int) -> str:
        return f"x{index}"

    def members(self, text: str) -> list[int]:
        """The variables whose sum is written x(``text``)."""
        if not re.fullmatch(r"\s*[0-9]{1,18}\s*", text):
            raise InputError(f"there is no variable {excerpt(text)}; write x0, x1 and so on")
        if int(text) >= self.variables:
            variables = counted(self.variables, "variable")
            raise InputError(f"there is no x{int(text)} among {variables}, which count from x0")
        return [int(text)]

    def sum_text(self, terms: Iterable[tuple[int, Number]]) -> str:
        """``x0 - 2 x1``."""
        words = []
        for index, entry in terms:
            size = "" if abs(entry) == 1 else f"{number_text(max(entry, -entry))} "
            words += [f"{'-' if entry < 0 else '+'} {size}{self.variable(index)}"] if entry else []
        return " ".join(words).removeprefix("+ ") or "0"

    def text(self, inequality: Inequality) -> str:
        """In a standard form; but a long one as it was written, which may use short sums."""
        if inequality.written and len(inequality.terms) > _TERMS_IN_FULL:
            return inequality.written
        left = self.sum_text(sorted(inequality.terms.items()))
        return f"{left} {inequality.relation} {number_text(inequality.bound)}"

    def parse(self, text: str) -> Inequality:
        """Terms and numbers may stand on both sides."""
        terms: dict[int, Number] = defaultdict(int)
        bound: Number = 0
        has_left_terms = False
        at, relation, is_first, text = 0, None, True, text.rstrip()
        while at < len(text):
            if not (relation or is_first) and (mark := RELATION.match(text, at)):
                at, relation, is_first = mark.end(), RELATIONS[mark[1]], True
                has_left_terms = bool(terms)
                continue
            term = _TERM.match(text, at)
            if not (term and (term["number"] or term["variable"]) and (term["sign"] or is_first)):
                raise self._unreadable(text, f"it goes wrong at {excerpt(text[at:].strip())}")
            is_negative = (term["sign"] in ("-", "−")) != bool(relation)
            value = exact(term["number"] or 1) * (-1 if is_negative else 1)
            at, is_first, indices = term.end(), False, list[int]()
            if term["variable"] == "x(":
                at, indices = self._bracket(text, at)
            elif term["variable"]:
                indices = self.members(term["variable"].lstrip("x_"))
            else:
                bound -= value
            for index in indices:
                terms[index] += value
        if relation is None or is_first:
            raise self._unreadable(text, "it needs two sides, with <=, >= or = between them")
        sign = 1 if has_left_terms else -1
        relation = relation if has_left_terms else {"≤": "≥", "≥": "≤", "=": "="}[relation]
        coefficients = {index: simplest(sign * value) for index, value in terms.items()}
        written = None if relation == "=" else printable(text.strip())
        return Inequality(coefficients, relation, simplest(sign * bound), written=written)

    def _bracket(self, text: str, start: int) -> tuple[int, list[int]]:
        """Where a sum ends, and its variables. Labels may hold brackets, so each end is tried."""
        cause = None
        for end in (at for at in range(start, len(text)) if text[at] == ")"):
            inside = text[start:end]
            try:
                return end + 1, self.members(inside)
            except InputError as error:
                if inside.count("(") == inside.count(")"):
                    cause = cause or error
        raise cause or self._unreadable(text, "a bracket is not closed")

    def _unreadable(self, text: str, cause: str) -> InputError:
        return InputError(f'cannot read {excerpt(text)}: {cause}; write it like "{self.example}"')


_SUM = re.compile(
    r"A\s*\[\s*\{?(?P<set>.*?)\}?\s*\]|(?:δ⁻|δ-|in)\s*\(\s*(?:\{(?P<cut>.*)\}|(?P<vertex>.*?))\s*\)"
)


class ArcNotation(Notation):
    """``x(a→b)``, and ``x(a→b #4)`` if arc 4 has a parallel one.

    The sums are ``x(A)``, ``x(A[{a, b}])``, ``x(δ⁻(a))`` and, for a cut, ``x(δ⁻({a, b}))``.
    In what is read, ``->`` may stand for the arrow and ``in`` for δ⁻.
    """

    example = "x(a->b) + 2 x(c->b) <= 2"

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance.m)
        self.instance = instance

    @cached_property
    def _is_parallel(self) -> Array:
        pairs = self.instance.tails.astype(np.int64) * self.instance.n + self.instance.heads
        _, which, times = np.unique(pairs, return_inverse=True, return_counts=True)
        return np.asarray(times[which] > 1)

    def arc(self, index: int) -> str:
        ends = self.instance.tails[index], self.instance.heads[index]
        return "→".join(map(self.instance.vertex_name, ends)) + f" #{index}" * bool(
            self._is_parallel[index]
        )

    def variable(self, index: int) -> str:
        return f"x({self.arc(index)})"

    def members(self, text: str) -> list[int]:
        text, instance = text.strip(), self.instance
        if text == "A":
            return list(range(instance.m))
        if not (found := _SUM.fullmatch(text)):
            return self._numbered(text) if text.isdecimal() else [self._arc_index(text)]
        if found["vertex"] is not None:
            return list(np.flatnonzero(instance.heads == self._vertex(found["vertex"])).tolist())
        listed = re.findall(r'\s*"[^"]*"|(?:\([^()]*\)|[^,])+', found["set"] or found["cut"] or "")
        inside = list(map(self._vertex, listed))
        wanted = np.isin(instance.tails, inside) == (found["cut"] is None)
        return list(np.flatnonzero(np.isin(instance.heads, inside) & wanted).tolist())

    def _numbered(self, digits: str) -> list[int]:
        """A subscript is an arc's index, though on paper x_12 is the arc from 1 to 2."""
        instance, others = self.instance, []
        for at in range(1, min(len(digits), 40)):
            with suppress(InputError):
                tail, head = map(instance.position, (digits[:at], digits[at:]))
                fits = (instance.tails == tail) & (instance.heads == head)
                others += np.flatnonzero(fits).tolist()
        example = self.variable(others[0]) if others else "x(tail->head)"
        cure = f"write {example} for an arc by its ends"
        if len(digits) > 1 and digits[0] == "0":
            raise InputError(f"the subscript {excerpt(digits)} is no arc's index; {cure}")
        try:
            (arc,) = super().members(digits)
        except InputError as error:
            raise InputError(f"{error}; {cure}") from None
        if set(others) - {arc}:
            warn(f"the subscript {digits} is taken as the index of {self.variable(arc)}; {cure}")
        return [arc]

    def _vertex(self, text: str) -> int:
        text = text.strip()
        try:
            return self.instance.position(text)
        except InputError:
            if len(text) < 2 or not text[0] == text[-1] == '"':
                raise
            return self.instance.position(text[1:-1])

    def _arc_index(self, text: str) -> int:
        """A label may hold an arrow or a number sign, so each reading is tried."""
        readings: list[tuple[str, int | None]] = [(text, None)]
        if numbered := re.fullmatch(r"(.*)#(\d{1,18})", text):
            readings.append((numbered[1], int(numbered[2])))
        found, cause = set(), "write it as tail->head, or give its index"
        for ends, index in readings:
            for arrow in re.finditer("->|→", ends):
                try:
                    tail, head = map(self._vertex, (ends[: arrow.start()], ends[arrow.end() :]))
                except InputError as error:
                    cause = str(error)
                    continue
                fits = (self.instance.tails == tail) & (self.instance.heads == head)
                found |= {arc for arc in np.flatnonzero(fits).tolist() if index in (None, arc)}
        if len(found) > 1:
            raise InputError(
                f"{excerpt(text)} fits several arcs; write one as {self.variable(min(found))}"
            )
        if not found:
            raise InputError(f"there is no arc {excerpt(text)}; {cause}")
        return int(found.pop())
