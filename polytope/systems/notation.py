"""Inequalities as people write them, such as ``x(a→b) + 2 x(c→b) ≤ 1``: printing and reading."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ...instances.errors import InputError
from ...instances.support.exact import Number, exact, number_text, simplest
from ...instances.support.messages import counted, excerpt, printable
from .rows import Row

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

    def rows(self, inequality: Inequality) -> list[Row]:
        """The inequality as a row in integers; an equation as two."""
        if inequality.relation == "=":
            halves = (replace(inequality, relation=relation) for relation in "≤≥")
            return [row for half in halves for row in self.rows(half)]
        text, sign = self.text(inequality), 1 if inequality.relation == "≤" else -1
        numbers = [*(inequality.terms.get(i, 0) for i in range(self.variables)), inequality.bound]
        for number in numbers:
            if number.denominator > 1:
                raise InputError(
                    f"{excerpt(text)} holds {number_text(number)}; scale it to integers, "
                    "and mind that TDI depends on the scale"
                )
        *coefficients, bound = (sign * int(number) for number in numbers)
        return [Row(tuple(coefficients), bound, text, label=printable(inequality.name or ""))]


def as_equation(row: Row) -> Row:
    """The row, which is tight everywhere, written with an equals sign."""
    name, formula = (re.sub(r"[≤≥](?= -?\d+$)", "=", text) for text in (row.name, row.formula))
    return replace(row, name=name, formula=formula, is_equation=True)
