"""Inequalities as people write them, such as ``x(a→b) + 2 x(c→b) ≤ 1``: the names of variables.

A notation prints a row, and tells ``formulas.py`` which variables a name stands for. Whatever it
prints it reads back, whatever the labels hold: each way to read a name is tried.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from .errors import InputError, warn
from .formulas import Arcs, Formula, Letters, Values, Vertices, outside_brackets
from .instance import Instance
from .support.exact import Number, number_text
from .support.messages import counted, excerpt, printable

_TERMS_IN_FULL = 5
_SUM = re.compile(r"A\s*\[(?P<inside>.*)\]|(?P<cut>δ[-⁻+⁺]?|in|out)\s*\((?P<side>.*)\)")
_ITEM = re.compile(r'\s*"[^"]*"|(?:\([^()]*\)|[^,])+')
_OPERATIONS: dict[str, Callable[[frozenset[int], frozenset[int]], frozenset[int]]] = {
    **dict.fromkeys("-−\\∖", frozenset.difference),
    **dict.fromkeys("+∪", frozenset.union),
    **dict.fromkeys("&∩", frozenset.intersection),
}
_OPERATION = re.compile(f"[{re.escape(''.join(_OPERATIONS))}]")


@dataclass(frozen=True)
class Inequality:
    """What a user wrote. It is sparse and may have fractions, so it suits any size."""

    terms: Mapping[int, Number]
    relation: str
    bound: Number
    name: str | None = None
    written: str | None = None


class Notation:
    """The variables are ``x0``, ``x1`` and so on, unless they have ``names``."""

    example = "x0 + 2 x1 <= 3"

    def __init__(self, variables: int, names: Sequence[str] = ()) -> None:
        self.variables, self.names = variables, names
        if names:
            self.example = f"2 {names[0]} <= 3"

    def variable(self, index: int) -> str:
        return self.names[index] if self.names else f"x{index}"

    def only(self, kept: Sequence[int]) -> "Notation":
        """The notation for these variables alone, in this order."""
        return Notation(len(kept), [self.names[index] for index in kept] if self.names else ())

    def members(self, text: str) -> list[int]:
        """The variables whose sum is written x(``text``)."""
        return self.arcs(text.strip(), Letters())({})

    def arcs(self, text: str, letters: Letters) -> Arcs:
        """The same, for each value of a family's letters."""
        if f"x({text})" in self.names:
            text = f"x({text})"
        if self.names and text not in self.names:
            raise InputError(f"there is no such variable; write one like {self.names[0]}")
        index = self.names.index(text) if self.names else self._index(text)
        return lambda _: [index]

    def _index(self, text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", text):
            raise InputError(f"there is no variable {excerpt(text)}; write x0, x1 and so on")
        if int(text) >= self.variables:
            variables = counted(self.variables, "variable")
            raise InputError(f"there is no x{int(text)} among {variables}, which count from x0")
        return int(text)

    @property
    def digraph(self) -> Instance:
        raise InputError("these variables are no arcs, so there are no vertices to name")

    def vertices(self, text: str, letters: Letters) -> Vertices:
        """The set of vertices that the text names, for each value of a family's letters."""
        everything = frozenset(range(self.digraph.n))
        return lambda _: everything

    def sum_text(self, terms: Iterable[tuple[int, Number]]) -> str:
        """``x0 - 2 x1``."""
        words = []
        for index, entry in terms:
            if entry:
                size = "" if abs(entry) == 1 else f"{number_text(max(entry, -entry))} "
                words.append(f"{'-' if entry < 0 else '+'} {size}{self.variable(index)}")
        return " ".join(words).removeprefix("+ ") or "0"

    def text(self, inequality: Inequality) -> str:
        """In a standard form; but a long one as it was written, which may use short sums."""
        if inequality.written and len(inequality.terms) > _TERMS_IN_FULL:
            return inequality.written
        left = self.sum_text(sorted(inequality.terms.items()))
        return f"{left} {inequality.relation} {number_text(inequality.bound)}"

    def parse_all(self, text: str, name: str | None = None) -> list[Inequality]:
        """One inequality, or the members of a family, each named by the values of its letters."""
        formula = Formula(text, self)
        relation = formula.relation
        written = None if relation == "=" or formula.letters.bound else printable(formula.text)
        return [
            Inequality(
                terms, relation, bound, f"{name or formula.body} {at}" if at else name, written
            )
            for terms, bound, at in formula.rows()
        ]

    def parse(self, text: str) -> Inequality:
        """A single inequality."""
        if len(found := self.parse_all(text)) != 1:
            raise InputError(f"{excerpt(text)} stands for {len(found)} inequalities; give one")
        return found[0]


class ArcNotation(Notation):
    """``x(a→b)``, and ``x(a→b #4)`` if arc 4 has a parallel one.

    The sums are ``x(A)``, ``x(A[X])``, ``x(δ⁻(v))``, ``x(δ⁺(v))``, the cuts ``x(δ⁻(X))``,
    ``x(δ⁺(X))`` and ``x(δ(X))``, and ``x(X→Y)``. In what is read, ``->`` may stand for the arrow,
    ``in`` for δ⁻ and ``out`` for δ⁺. A loop enters and leaves its vertex, but crosses no cut.
    """

    example = "x(a->b) + 2 x(c->b) <= 2"

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance.m)
        self.instance = instance

    @property
    def digraph(self) -> Instance:
        return self.instance

    @cached_property
    def _leaving(self) -> dict[int, dict[int, list[int]]]:
        """The arcs, by their tail and then by their head."""
        arcs: dict[int, dict[int, list[int]]] = defaultdict(dict)
        ends = zip(self.instance.tails.tolist(), self.instance.heads.tolist(), strict=True)
        for arc, (tail, head) in enumerate(ends):
            arcs[tail].setdefault(head, []).append(arc)
        return arcs

    @cached_property
    def _entering(self) -> dict[int, dict[int, list[int]]]:
        arcs: dict[int, dict[int, list[int]]] = defaultdict(dict)
        for tail, by_head in self._leaving.items():
            for head, parallel in by_head.items():
                arcs[head][tail] = parallel
        return arcs

    def arc(self, index: int) -> str:
        tail, head = int(self.instance.tails[index]), int(self.instance.heads[index])
        text = f"{self.instance.vertex_name(tail)}→{self.instance.vertex_name(head)}"
        return f"{text} #{index}" if len(self._leaving[tail][head]) > 1 else text

    def variable(self, index: int) -> str:
        return f"x({self.arc(index)})"

    def only(self, kept: Sequence[int]) -> "ArcNotation":
        whole, kept = self.instance, list(kept)
        weights = [whole.weights[arc] for arc in kept]
        ends = whole.tails[kept], whole.heads[kept]
        return ArcNotation(Instance.from_arrays(*ends, weights, whole.b, labels=whole.labels))

    def arcs(self, text: str, letters: Letters) -> Arcs:
        if text == "A":
            return lambda _: list(range(self.instance.m))
        if text.isdecimal():
            arc = self._numbered(text)
            return lambda _: [arc]
        if not (found := _SUM.fullmatch(text)):
            return self._by_ends(text, letters)
        if found["cut"] is None:
            inside = self.vertices(found["inside"], letters)
            return lambda values: self._between(inside(values), inside(values))
        side, is_cut = self.vertices(found["side"], letters), True
        with suppress(InputError):
            self._vertex(found["side"], letters)
            is_cut = False
        tables = []
        if found["cut"] not in ("out", "δ+", "δ⁺"):
            tables.append(self._entering)
        if found["cut"] not in ("in", "δ-", "δ⁻"):
            tables.append(self._leaving)

        def crossing(values: Values) -> list[int]:
            members, arcs = side(values), set()
            for table in tables:
                for vertex in members:
                    for other, parallel in table[vertex].items():
                        if not (is_cut and other in members):
                            arcs.update(parallel)
            return sorted(arcs)

        return crossing

    def _between(self, tails: frozenset[int], heads: frozenset[int]) -> list[int]:
        arcs: list[int] = []
        for tail in tails:
            by_head = self._leaving[tail]
            for head in heads if len(heads) < len(by_head) else by_head.keys() & heads:
                arcs += by_head.get(head, ())
        return sorted(arcs)

    def _by_ends(self, text: str, letters: Letters) -> Arcs:
        """One arc by its labels; or else all arcs from a letter or a set to another."""
        readings: list[tuple[str, int | None]] = [(text, None)]
        if numbered := re.fullmatch(r"(.*)#(\d{1,18})", text):
            readings.append((numbered[1], int(numbered[2])))
        found, causes, is_named = set(), ["write it as tail->head, or give its index"], False
        for ends, index in readings:
            for arrow in re.finditer("->|→", ends):
                halves = ends[: arrow.start()].strip(), ends[arrow.end() :].strip()
                if not any(map(letters.is_set_or_letter, halves)):
                    with suppress(InputError):
                        tail, head = map(self._position, halves)
                        found |= {
                            a for a in self._leaving[tail].get(head, ()) if index in (None, a)
                        }
                        is_named = True
                        continue
                try:
                    tails, heads = (self.vertices(half, letters) for half in halves)
                except InputError as error:
                    causes.append(str(error))
                    continue
                if index is None and (letters.bound or halves[0][:1] == "{" or ends[-1] == "}"):
                    return lambda values: self._between(tails(values), heads(values))
        if len(found) > 1:
            raise InputError(
                f"{excerpt(text)} fits several arcs; write one as {self.variable(min(found))}"
            )
        if not found and not (is_named and letters.bound):
            raise InputError(f"there is no arc {excerpt(text)}; {causes[-1]}")
        return lambda _: list(found)

    def _numbered(self, digits: str) -> int:
        """A subscript is an arc's index, though on paper x_12 is the arc from 1 to 2."""
        others: list[int] = []
        for at in range(1, min(len(digits), 40)):
            with suppress(InputError):
                tail, head = map(self.instance.position, (digits[:at], digits[at:]))
                others += self._leaving[tail].get(head, ())
        example = self.variable(others[0]) if others else "x(tail->head)"
        advice = f"write {example} for an arc by its ends"
        if len(digits) > 1 and digits[0] == "0":
            raise InputError(f"the subscript {excerpt(digits)} is no arc's index; {advice}")
        try:
            arc = self._index(digits)
        except InputError as error:
            raise InputError(f"{error}; {advice}") from None
        if set(others) - {arc}:
            warn(f"the subscript {digits} is taken as the index of {self.variable(arc)}; {advice}")
        return arc

    def vertices(self, text: str, letters: Letters) -> Vertices:
        text = text.strip()
        if text in letters.bound:
            return letters.use(text)
        if text == "V" and (letters.bound or "V" not in map(str, self.instance.labels)):
            return super().vertices(text, letters)
        with suppress(InputError):
            return self._vertex(text, letters)
        try:
            listed = text[1:-1] if text[:1] + text[-1:] == "{}" else text
            items = [self._vertex(item, letters) for item in _ITEM.findall(listed.strip())]
            if items or listed != text:
                return lambda values: frozenset().union(*(item(values) for item in items))
            raise InputError("a vertex or a set is missing; write one like {a, b}")
        except InputError:
            if not (marks := outside_brackets(_OPERATION, text)):
                if text[:1] + text[-1:] == "()":
                    return self.vertices(text[1:-1], letters)
                raise
        operation = _OPERATIONS[marks[-1][0]]
        left = self.vertices(text[: marks[-1].start()], letters)
        right = self.vertices(text[marks[-1].end() :], letters)
        return lambda values: operation(left(values), right(values))

    def _vertex(self, text: str, letters: Letters) -> Vertices:
        text = text.strip()
        if text in letters.bound and text.islower():
            return letters.use(text)
        if letters.bound and (text in letters.bound or text == "V"):
            raise InputError(f"{text} is a set; write a vertex here")
        vertex = frozenset([self._position(text)])
        return lambda _: vertex

    def _position(self, text: str) -> int:
        try:
            return self.instance.position(text)
        except InputError:
            if len(text) < 2 or not text[0] == text[-1] == '"':
                raise
            return self.instance.position(text[1:-1])
