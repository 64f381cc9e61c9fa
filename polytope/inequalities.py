"""The constraints of an instance as rows, in the digraph's own terms, and their variants."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..instances.constraints import Constraint, Constraints, all_flats, nonempty_subsets
from ..instances.errors import InputError, warn
from ..instances.instance import ByVertex, Instance
from ..instances.support.exact import integer_text, whole
from ..instances.support.messages import excerpt
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import incidence
from . import limits
from .connectivity import connected_sets
from .enumeration import Branchings
from .packings import Packings
from .systems.notation import Notation
from .systems.rows import Row

_TERMS_IN_FULL = 4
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


@dataclass(frozen=True)
class Sparsity:
    """A subset constraint's bound, b(X) - ``deficit``, where b may differ from the instance's."""

    b: Sequence[int]
    deficit: int = 1

    @classmethod
    def of(cls, instance: Instance, set_b: ByVertex | None, deficit: int) -> "Sparsity":
        """Validate a variant. Where a mapping ``set_b`` is silent, the instance's b holds."""
        b = instance.b.tolist()
        if set_b is not None:
            given = instance.by_vertex(
                set_b, "the b of the subset constraints", least=1, default=0
            ).tolist()
            b = [new or old for new, old in zip(given, b, strict=True)]
        deficit = whole(deficit, "the deficit", 0)
        if b and min(b) < deficit:
            raise InputError(
                f"vertex {instance.vertex_name(b.index(min(b)))} has b = {min(b)}, so not even the "
                f"empty set meets b(X) - {deficit}; raise b or lower the deficit"
            )
        return cls(b, deficit)

    def bound(self, vertices: Iterable[int]) -> int:
        return sum(self.b[vertex] for vertex in vertices) - self.deficit


def rows_for(
    family: Branchings, sets: Iterable[tuple[int, ...]], sparsity: Sparsity | None = None
) -> list[Row]:
    """The bounds, the in-degree constraints, those of the matroids, and those of these sets.

    With exact in-degrees, each equation is two rows, and a set gives its cut constraint.
    """
    instance, sparsity = family.instance, sparsity or Sparsity(family.b)
    limits.ARCS.require(instance.m)
    notation, constraints, rows = ArcNotation(instance), Constraints(instance), []

    def add(
        kind: str,
        members: Sequence[int],
        label: str,
        of: Constraint,
        sign: int = 1,
        short: str = "",
    ) -> None:
        arcs = of.arcs.tolist()
        is_short = short and not 0 < len(arcs) <= _TERMS_IN_FULL
        left = f"x({short})" if is_short else " + ".join(map(notation.variable, arcs))
        side = f"{'≤' if sign > 0 else '≥'} {integer_text(of.limit)}"
        members = [family.positions[vertex] for vertex in members] if short else members
        coefficients = incidence(arcs, instance.m, sign)
        name, formula, limit = f"{label}: x {side}", f"{left} {side}", sign * of.limit
        rows.append(Row(coefficients, limit, name, kind, tuple(members), label, formula=formula))

    for arc in range(instance.m):
        add("nonnegative", [arc], instance.arc_name(arc), Constraint(np.array([arc]), 0), -1)
        add("arc", [arc], instance.arc_name(arc), Constraint(np.array([arc]), 1))
    ranks = dict(all_flats(instance))
    for vertex in range(instance.n):
        name, degree, signs = instance.vertex_name(vertex), constraints.in_degree(vertex), [1]
        if isinstance(family, Packings):
            degree, signs = degree._replace(limit=family.total[vertex]), [1, -1]
        for sign in signs:
            add("vertex", [vertex], f"vertex {name}", degree, sign, f"δ⁻({name})")
        for rank, flat in sorted((ranks[flat], flat) for flat in ranks if flat[0] in degree.arcs):
            label = f"arcs {{{', '.join(map(str, flat))}}} into {name}"
            add("flat", flat, label, Constraint(np.array(flat), rank))
    for inside in sets:
        checkpoint()
        name = instance.set_name(inside, len(inside))
        if not isinstance(family, Packings):
            subset = constraints.subset(inside)._replace(limit=sparsity.bound(inside))
            add("set", inside, f"set {name}", subset, 1, f"A[{name}]")
        elif (cut := constraints.cut(inside, family.degrees)).limit:
            add("cut", inside, f"cut {name}", cut, -1, f"δ⁻({name})")
    return rows


def all_sets(instance: Instance) -> Iterator[tuple[int, ...]]:
    """Every nonempty vertex set, the smaller first."""
    limits.ALL_ROWS.require(instance.n)
    return nonempty_subsets(instance.n)


def joined_sets(family: Branchings) -> list[tuple[int, ...]]:
    """The connected sets that hold an arc. No test can tell whether the other rows are there.

    Such a row is a sum of these, with a bound that is no tighter than that of the sum.
    """
    limits.ARCS.require(family.instance.m)
    ends = zip(family.tails, family.heads, strict=True)
    return connected_sets({*family.tails, *family.heads}, ends)
