"""Reading an inequality, or a family of them such as ``x(A[X]) <= b(X) - 2 for X if |X| >= 2``.

    formula     sum relation sum {"for" letters ["in" set]} ["if" condition {"and" condition}]
    sum         products, with + and -
    product     factors, with *, /, // and %, or with nothing after a number
    factor      a number, x(arcs), b(set), |set|, (sum), floor(sum), ceil(sum), min(…), max(…)

The text is parsed once, by recursive descent, into functions of the letters' values; it is never
run as Python. The rows are counted before any is listed.
"""

import itertools
import math
import operator
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple, Protocol, TypeAlias

from .errors import InputError, Undecided, warn
from .instance import Instance
from .support.exact import Number, exact
from .support.messages import excerpt, printable
from .support.time_limit import checkpoint

Values: TypeAlias = Mapping[str, frozenset[int]]
"""What each letter stands for; a vertex is a set of one."""
Vertices: TypeAlias = Callable[[Values], frozenset[int]]
Arcs: TypeAlias = Callable[[Values], list[int]]
_Value: TypeAlias = Callable[[Values], Number]
_Sum: TypeAlias = list[tuple[_Value, Arcs | None]]
"""Coefficients, each with the variables that it multiplies, or with None if it is a constant."""

RELATIONS = {"<=": "≤", "=<": "≤", ">=": "≥", "=>": "≥", "==": "=", "≤": "≤", "≥": "≥", "=": "="}
RELATION = re.compile(rf"\s*({'|'.join(RELATIONS)})")
MOST_ROWS, MOST_TERMS = 200_000, 10_000_000

_LETTER = r"[A-Za-z]\d?'?"
_CLAUSE = re.compile(r"\s(for(?:\s+all|\s+each)?|if|and)(?=\s|$)")
_RANGE = re.compile(rf"\s*({_LETTER})\s*(?:(?:(?<=\s)in\b|∈|(⊆))\s*(.*?))?\s*")
_COMPARISON = re.compile(r"<=|>=|!=|==|[<>=≤≥≠∈∉⊆]|\s(?:not\s+)?in\s")
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    **dict.fromkeys(["<=", "≤", "⊆", "∈", "in"], operator.le),
    **dict.fromkeys([">=", "≥"], operator.ge),
    **dict.fromkeys(["==", "="], operator.eq),
    **dict.fromkeys(["!=", "≠"], operator.ne),
    **dict.fromkeys(["∉", "not in"], frozenset.isdisjoint),
    "<": operator.lt,
    ">": operator.gt,
}
_DIVISIONS: dict[str, Callable[[Number, Number], Number]] = {
    "/": Fraction,
    "//": operator.floordiv,
    "%": operator.mod,
}
_FUNCTIONS: dict[str, Callable[[list[Number]], Number]] = {
    "floor": lambda numbers: math.floor(numbers[0]),
    "ceil": lambda numbers: math.ceil(numbers[0]),
    "min": min,
    "max": max,
}


class Letters:
    """The letters of a family, and which of them have been ``used``."""

    def __init__(self) -> None:
        self.bound: list[str] = []
        self.used: set[str] = set()

    def use(self, letter: str) -> Vertices:
        self.used.add(letter)
        return operator.itemgetter(letter)

    def is_set_or_letter(self, text: str) -> bool:
        return text in self.bound or (text == "V" and bool(self.bound))


class Names(Protocol):
    """What a formula needs of a ``Notation``."""

    example: str
    names: Sequence[str]

    @property
    def digraph(self) -> Instance: ...
    def arcs(self, text: str, letters: Letters) -> Arcs: ...
    def vertices(self, text: str, letters: Letters) -> Vertices: ...


def outside_brackets(pattern: re.Pattern[str], text: str) -> list[re.Match[str]]:
    """The matches that lie in no brackets, bars or quotes, where a label might hold them."""
    found, depth, is_in_bars, done = [], 0, False, 0
    bare = re.sub(r'"[^"]*"', lambda quoted: "_" * len(quoted[0]), text)
    for match in pattern.finditer(bare):
        passed, done = bare[done : match.start()], match.start()
        depth += sum(map(passed.count, "([{")) - sum(map(passed.count, ")]}"))
        is_in_bars ^= passed.count("|") % 2 == 1
        if depth == 0 and not is_in_bars:
            found.append(match)
    return found


class _Unreadable(InputError):
    """An error that already tells its place."""


class _Range(NamedTuple):
    letter: str
    within: Vertices
    most: int
    """The most vertices that ``within`` can hold."""
    unlike: list[str]
    """The earlier letters of the same ``for``, from which it differs."""


class Formula:
    """A text that has been parsed; ``rows`` lists what it stands for."""

    def __init__(self, text: str, names: Names) -> None:
        self.text, self._names, self.letters = text.strip(), names, Letters()
        self._ranges: list[_Range] = []
        self._waiting: list[int] = []
        self._conditions: list[tuple[Callable[[Values], bool], set[str]]] = []
        marks = outside_brackets(_CLAUSE, self.text)
        ends = [*(mark.start() for mark in marks), len(self.text)]
        self.body, self._at, self._end = printable(self.text[: ends[0]].strip()), 0, 0
        with self._placed(0):
            for mark, end in zip(marks, ends[1:], strict=True):
                for start, stop in self._split(re.compile(","), mark.end(), end)[0]:
                    with self._placed(start):
                        if mark[1].startswith("for"):
                            self._range(start, stop, is_first=start == mark.end())
                        elif self._ranges:
                            self._condition(start, stop)
                        else:
                            raise InputError('a condition needs "for" and a letter before it')
            self._inequality(ends[0])
        for letter in self.letters.bound:
            if not {letter, f"|{letter}|"} & self.letters.used:
                raise self._error(f"nothing uses the letter {letter}; drop it", marks[0].end())

    def _error(self, cause: str, at: int) -> _Unreadable:
        rest = self.text[at:].lstrip()
        place = (
            f"{excerpt(rest)} (character {len(self.text) - len(rest) + 1})" if rest else "its end"
        )
        return _Unreadable(f"cannot read {excerpt(self.text)}: it goes wrong at {place}: {cause}")

    def _expected(self, what: str) -> _Unreadable:
        return self._error(f'{what}; write it like "{self._names.example}"', self._at)

    @contextmanager
    def _placed(self, at: int) -> Iterator[None]:
        try:
            yield
        except _Unreadable:
            raise
        except InputError as error:
            raise self._error(str(error), at) from None
        except RecursionError:
            raise self._error("it is nested too deeply; simplify it", at) from None

    def _split(
        self, pattern: re.Pattern[str], start: int, end: int
    ) -> tuple[list[tuple[int, int]], list[str]]:
        """The spans between the pattern's matches, and the matches."""
        marks = outside_brackets(pattern, self.text[start:end])
        cuts = [start, *(start + at for mark in marks for at in mark.span()), end]
        spans = list(zip(cuts[::2], cuts[1::2], strict=True))
        return spans, [" ".join(mark[0].split()) for mark in marks]

    def _take(self, pattern: str | re.Pattern[str]) -> str:
        """Pass over the pattern and return it, if it comes next."""
        while self._at < self._end and self.text[self._at].isspace():
            self._at += 1
        found = re.compile(pattern).match(self.text, self._at, self._end)
        self._at = found.end() if found else self._at
        return found[0] if found else ""

    def _inequality(self, end: int) -> None:
        self._at, self._end = 0, end
        left = self._sum()
        relation = RELATIONS.get(self._take(RELATION))
        if self._at >= end or not self.text[self._at : end].strip():
            raise self._expected("it needs two sides, with <=, >= or = between them")
        if relation is None:
            raise self._expected("+, -, <=, >= or = should come here")
        right = self._sum()
        if self.text[self._at : end].strip():
            raise self._expected('+, - or "for" should come here')
        if _constant(left) is not None:
            left, right, relation = right, left, {"≤": "≥", "≥": "≤", "=": "="}[relation]
        self.relation, self._terms = relation, left + _scaled(right, lambda _: -1)

    def _sum(self) -> _Sum:
        terms: _Sum = []
        while (sign := self._take("[-+−]")) or not terms:
            product = self._product()
            terms += _scaled(product, lambda _: -1) if sign in ("-", "−") else product
        return terms

    def _product(self) -> _Sum:
        product = self._factor()
        while True:
            mark, start, left = self._take(r"//|[*·/%]"), self._at, _constant(product)
            if not mark and (left is None or not self._starts_factor()):
                return product
            factor = self._factor()
            right = _constant(factor)
            if mark in _DIVISIONS and right is not None and left is not None:
                product = [(_divided(left, right, mark), None)]
            elif mark == "/" and right is not None:
                product = _scaled(product, _divided(lambda _: 1, right, mark))
            elif mark not in _DIVISIONS and right is not None:
                product = _scaled(product, right)
            elif mark not in _DIVISIONS and left is not None:
                product = _scaled(factor, left)
            else:
                raise self._error("it is not linear in the variables", start)

    def _starts_factor(self) -> bool:
        following = self.text[self._at : min(self._at + 1, self._end)]
        return following.isalpha() or following in ("(", "|", "_")

    def _factor(self) -> _Sum:
        number = self._take(r"[0-9]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?")
        start, one = self._at - len(number), lambda _: 1
        with self._placed(start):
            if number:
                value = exact(number)
                return [(lambda _: value, None)]
            names = [name for name in self._names.names if self.text.startswith(name, start)]
            if names and self._take(re.escape(name := max(names, key=len)) + r"(?!\w)"):
                return [(one, self._names.arcs(name, self.letters))]
            if subscript := self._take(r"x_?[0-9]+"):
                return [(one, self._names.arcs(subscript.lstrip("x_"), self.letters))]
            if self._take(r"x\("):
                return [(one, self._enclosed(")", self._names.arcs))]
            if self._take(r"b\("):
                members, b = self._enclosed(")", self._names.vertices), self._names.digraph.b
                return [(lambda values: sum(int(b[v]) for v in members(values)), None)]
            if letter := self._take(rf"\|\s*{_LETTER}\s*\|").strip("| "):
                if letter in self.letters.bound:
                    self.letters.used.add(f"|{letter}|")
                    return [(lambda values: len(values[letter]), None)]
                self._at = start
            if self._take(r"\|"):
                members = self._enclosed("|", self._names.vertices)
                return [(lambda values: len(members(values)), None)]
            if opening := self._take(r"(floor|ceil|min|max)?\("):
                return self._call(opening[:-1])
        if self._at >= self._end:
            raise self._expected("it needs two sides, and a term after each sign")
        raise self._expected("a number or a variable should come here")

    def _call(self, name: str) -> _Sum:
        start, arguments = self._at, [self._sum()]
        while name in ("min", "max") and self._take(","):
            arguments.append(self._sum())
        if not self._take(r"\)"):
            raise self._expected("a bracket is not closed")
        if not name:
            return arguments[0]
        numbers = [number for number in map(_constant, arguments) if number is not None]
        if len(numbers) < len(arguments):
            raise self._error("it is not linear in the variables", start)
        return [(lambda values: _FUNCTIONS[name]([number(values) for number in numbers]), None)]

    def _enclosed(self, closing: str, read: Callable[[str, Letters], Any]) -> Any:
        """What stands before the closing mark. Labels may hold such marks, so each is tried."""
        cause, end = None, self._at - 1
        while (end := self.text.find(closing, end + 1, self._end)) >= 0:
            inside = self.text[self._at : end]
            try:
                found = read(inside.strip(), self.letters)
            except InputError as error:
                if inside.count("(") == inside.count(")"):
                    cause = cause or error
            else:
                self._at = end + 1
                return found
        raise cause or self._expected("a bracket is not closed")

    def _range(self, start: int, end: int, is_first: bool) -> None:
        """``v``, ``v in S``, ``X`` or ``X in subsets(S)``."""
        if not (found := _RANGE.fullmatch(self.text, start, end)):
            raise InputError('write a letter here, as in "for v" or "for X in subsets({a, b})"')
        letter, subsets = found[1], re.fullmatch(r"subsets\s*\((.*)\)", found[3] or "")
        if letter in ("x", "b", "A", "V", *self.letters.bound):
            raise InputError(f"{letter} has a meaning already; take another letter")
        if found[3] == "":
            raise InputError("a set is missing; write one like {a, b}")
        if found[3] and letter.isupper() != bool(subsets or found[2]):
            raise InputError("a small letter ranges over a set, and a capital over subsets(…)")
        unlike = [] if is_first else [*self._ranges[-1].unlike, self._ranges[-1].letter]
        self.letters.bound.append(letter)
        used, self.letters.used = self.letters.used, set()
        within = self._names.vertices(subsets[1] if subsets else found[3] or "V", self.letters)
        if letter in self.letters.used:
            raise InputError(f"the range of {letter} cannot depend on {letter}")
        most = self._names.digraph.n if self.letters.used else len(within({}))
        # In "u, v in S" both letters range over S.
        waiting = [] if is_first else self._waiting
        for at in waiting:
            earlier = self._ranges[at]
            if earlier.letter.isupper() == letter.isupper():
                if self.letters.used & {*unlike[at - len(self._ranges) :]}:
                    raise InputError(f'give {earlier.letter} a "for" of its own')
                self._ranges[at] = earlier._replace(within=within, most=most)
        self._waiting = [] if found[3] else [*waiting, len(self._ranges)]
        self.letters.used |= used
        self._ranges.append(_Range(letter, within, most, unlike))

    def _condition(self, start: int, end: int) -> None:
        """Comparisons of numbers, of sets or of vertices; or a number with ``odd`` or ``even``."""
        used, self.letters.used = self.letters.used, set()
        spans, marks = self._split(_COMPARISON, start, end)
        texts = [self.text[slice(*span)].strip() for span in spans]
        sides: list[Callable[[Values], Any]]
        if parity := re.search(r"\s(?:is\s+)?(odd|even)\s*$", self.text[start:end]):
            number = self._number(start, start + parity.start())
            sides, marks = [lambda values: number(values) % 2, lambda _: parity[1] == "odd"], ["="]
        elif not marks:
            raise InputError('write a comparison here, such as "|X| >= 2" or "u != v"')
        elif {"in", "not in", "∈", "∉", "⊆"} & {*marks} or any(
            re.match(rf"\{{|{_LETTER}(?![\w(])", text) for text in texts
        ):
            sides = [self._names.vertices(text, self.letters) for text in texts]
            is_vertex = any(text in self.letters.bound and text.islower() for text in texts)
            if is_vertex and {*marks} <= {"<", ">", "<=", ">=", "≤", "≥"}:
                sides = list(map(self._by_label, sides))
        else:
            sides = [self._number(*span) for span in spans]
        tests = list(zip(map(_COMPARISONS.__getitem__, marks), sides, sides[1:], strict=False))

        def holds(values: Values) -> bool:
            return all(test(left(values), right(values)) for test, left, right in tests)

        self._conditions.append((holds, self.letters.used))
        self.letters.used = used | self.letters.used

    def _by_label(self, vertex: Vertices) -> Callable[[Values], list[Any]]:
        """Vertices compare as their labels do: as numbers if all are, or else as text."""
        keys: list[Any] = list(map(str, self._names.digraph.labels))
        if all(re.fullmatch(r"-?[0-9]{1,18}", key) for key in keys):
            keys = list(map(int, keys))
        return lambda values: sorted((keys[at], at) for at in vertex(values))

    def _number(self, start: int, end: int) -> _Value:
        self._at, self._end = start, end
        number = _constant(self._sum())
        if number is None:
            raise InputError("a condition cannot depend on the variables")
        if self.text[self._at : end].strip():
            raise self._error('a comparison or "and" should come here', self._at)
        return number

    def _sizes(self, each: _Range) -> Iterator[int]:
        """Those that the conditions on the size alone allow, so that no other set is listed."""
        tests = [test for test, used in self._conditions if used == {f"|{each.letter}|"}]
        for size in range(1, each.most + 1 if each.letter.isupper() else 2):
            sized: Any = {each.letter: range(size)}
            if all(test(sized) for test in tests):
                yield size

    def _require_few(self) -> None:
        digraph, count, width = self._names.digraph, 1, 0
        for each in self._ranges:
            total = 0
            for size in self._sizes(each):
                total += math.comb(each.most, size)
                if each.letter.isupper():  # A set's row is about as long as its vertices have arcs.
                    width = max(width, size * digraph.m // max(digraph.n, 1))
                if count * total > max(MOST_ROWS, digraph.n):
                    raise self._too_large(f"{MOST_ROWS:,} rows")
                if count * total * width > MOST_TERMS:
                    raise self._too_large(f"{MOST_TERMS:,} terms")
            count *= total

    def _too_large(self, limit: str) -> Undecided:
        return Undecided(
            f"the family {excerpt(self.text)} is too large to list, with over {limit} on this "
            'digraph; narrow it with "in" or a condition such as "if |X| <= 3"'
        )

    def _assignments(
        self, values: dict[str, frozenset[int]], sizes: list[list[int]]
    ) -> Iterator[Values]:
        if len(values) == len(self._ranges):
            checkpoint()
            if all(test(values) for test, _ in self._conditions):
                yield values
            return
        each = self._ranges[len(values)]
        taken = [values[other] for other in each.unlike if other.isupper() == each.letter.isupper()]
        for size in sizes[len(values)]:
            for members in itertools.combinations(sorted(each.within(values)), size):
                if (value := frozenset(members)) not in taken:
                    yield from self._assignments(values | {each.letter: value}, sizes)

    def _row(self, values: Values) -> tuple[dict[int, Number], Number]:
        terms: dict[int, Number] = defaultdict(int)
        bound: Number = 0
        for coefficient, arcs in self._terms:
            value = coefficient(values)
            if arcs is None:
                bound -= value
            else:
                for arc in arcs(values):
                    terms[arc] += value
        return {arc: exact(value) for arc, value in terms.items()}, exact(bound)

    def rows(self) -> list[tuple[dict[int, Number], Number, str]]:
        """The terms, the bound and the letters' values of each row.

        A family has no row twice, and none that holds no variable and is true.
        """
        with self._placed(0):
            if not self._ranges:
                return [(*self._row({}), "")]
            self._require_few()
            self._warn_of_loops()
            rows, count = {}, 0
            for values in self._assignments({}, [list(self._sizes(r)) for r in self._ranges]):
                terms, bound = self._row(values)
                terms = {arc: value for arc, value in terms.items() if value}
                key = frozenset(terms.items()), bound
                if key not in rows and (terms or not _COMPARISONS[self.relation](0, bound)):
                    rows[key] = terms, bound, self._described(values)
                if (count := count + len(terms)) > MOST_TERMS:
                    raise self._too_large(f"{MOST_TERMS:,} terms")
            return list(rows.values())

    def _described(self, values: Values) -> str:
        digraph, words = self._names.digraph, []
        for letter, members in values.items():
            name = digraph.set_name(sorted(members), len(members))
            words.append(f"{letter} = {name if letter.isupper() else name[1:-1]}")
        return f"for {', '.join(words)}"

    def _warn_of_loops(self) -> None:
        digraph = self._names.digraph
        pairs = [(other, each.letter) for each in self._ranges for other in each.unlike]
        pairs = [pair for pair in pairs if "".join(pair).islower()]
        if pairs and (digraph.tails == digraph.heads).any():
            first, second = pairs[0]
            warn(
                f'in "for {first}, {second}" the two vertices differ, so no loop counts as an arc '
                f'between them; write "for {first} for {second}" to let them be equal, or add '
                f'"if {first} != {second}" to that'
            )


def _constant(terms: _Sum) -> _Value | None:
    """The sum as a number, unless it holds a variable."""
    if any(arcs for _, arcs in terms):
        return None
    return lambda values: sum(coefficient(values) for coefficient, _ in terms)


def _scaled(terms: _Sum, factor: _Value) -> _Sum:
    def times(coefficient: _Value) -> _Value:
        return lambda values: factor(values) * coefficient(values)

    return [(times(coefficient), arcs) for coefficient, arcs in terms]


def _divided(top: _Value, bottom: _Value, mark: str) -> _Value:
    def quotient(values: Values) -> Number:
        if not (divisor := bottom(values)):
            raise InputError("it divides by zero")
        return _DIVISIONS[mark](top(values), divisor)

    return quotient
