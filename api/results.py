"""What the calls return. A result is a view of an ``Outcome``, or of a point's parts.

Each says in one place what it shows: ``repr`` for people, ``_table`` for a frame or a CSV file,
and ``_data`` for ``--json``.
"""

from __future__ import annotations

import bisect
import html
import itertools
import math
import os
import random
from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from bbranching.certificates import Verdict, writer
from bbranching.certificates.dual import Witness
from bbranching.certificates.verification import require_valid, verdict_on
from bbranching.certificates.writer import Document
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.support.exact import (
    Number,
    count_json,
    number_text,
    readable,
    short_text,
    simplest,
    whole,
)
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import counted, listing, printable
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.lp_models.linear_program import Row, Terms
from bbranching.lp_models.outcome import NO_INTEGER_DUAL as NO_INTEGER_DUAL
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Problem

if TYPE_CHECKING:
    from bbranching.answers.own_dual import LabelledDual

_LISTED_ARCS, _LISTED_STOPS, _LISTED_PARTS, _ARCS_OF_A_PART = 12, 200, 10, 6

FOREIGN_ENDINGS = (".xlsx", ".lp", ".mps", ".vipr", ".svg", ".png", ".dot", ".pdf", ".tex")


class Table(NamedTuple):
    """A row for each of these arcs, with further columns of numbers, words or None."""

    arcs: Array
    columns: Mapping[str, Sequence[Any]] = {}

    def csv(self, instance: Instance) -> str:
        from bbranching.instances.formats.side_files.arc_table import arc_table

        cells = {name: list(map(_cell, column)) for name, column in self.columns.items()}
        return arc_table(instance, self.arcs, cells)


def _cell(value: Number | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return number_text(int(value) if isinstance(value, bool) else value)


def table_of_parts(parts: Sequence[Array], **by_part: Sequence[Any]) -> Table:
    """The arcs of one part after another, each with its part's entry of every column."""
    owners = [position for position, arcs in enumerate(parts) for _ in arcs]
    columns = {name: [column[owner] for owner in owners] for name, column in by_part.items()}
    return Table(np.concatenate([np.zeros(0, dtype=np.int64), *parts]), columns)


class Result(ABC):
    """An answer about ``instance``, with its proof."""

    instance: Instance
    arcs: Array

    @cached_property
    def certificate(self) -> Document:
        """The instance, the claim and the proof, as plain JSON values."""
        return self._certify()

    @abstractmethod
    def _certify(self) -> Document: ...

    @cached_property
    def statement(self) -> str:
        """What the certificate proves, in the checker's words. Asking for it runs the checker."""
        return require_valid(self.certificate, self.instance).statement

    def verify(self) -> Verdict:
        """Run the checker on the certificate, with the instance's own matroids at hand."""
        return verdict_on(self.certificate, self.instance)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON or, to a ``.csv`` file, the arcs; whole or not at all."""
        if os.fspath(path).lower().endswith(".csv"):
            write_whole(path, self._table().csv(self.instance))
        else:
            if os.fspath(path).lower().endswith(FOREIGN_ENDINGS):
                warn(f"{printable(path)} gets the certificate; export and draw write the rest")
            writer.save(self.certificate, path)

    def to_dataframe(self) -> Any:
        """The arcs as a pandas frame. Rows from a frame are kept whole, with their index."""
        return self._frame(self._table())

    def _frame(self, table: Table) -> Any:
        from bbranching.instances.convert.to_objects import to_dataframe

        return to_dataframe(self.instance, table.arcs, table.columns)

    def _table(self) -> Table:
        return Table(self.arcs)

    def _data(self) -> dict[str, Any]:
        """The keys of a ``--json`` report, beyond those that the certificate has."""
        return {}

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


class _Convertible:
    """The ways back to a graph or a matrix, for a result with ``arcs``."""

    instance: Instance
    arcs: Array

    def _whole_arcs(self) -> Array:
        return self.arcs

    def to_networkx(self) -> Any:
        """The chosen arcs as a graph; labels, keys and attributes from networkx are kept."""
        from bbranching.instances.convert.to_objects import to_networkx

        return to_networkx(self.instance, self._whole_arcs())

    def to_scipy(self) -> Any:
        """The chosen arcs as a sparse matrix."""
        from bbranching.instances.convert.to_objects import to_scipy

        return to_scipy(self.instance, self._whole_arcs())

    def to_numpy(self) -> Any:
        """The chosen arcs as a dense matrix."""
        from bbranching.instances.convert.to_objects import to_numpy

        return to_numpy(self.instance, self._whole_arcs())


class Chosen(Result, _Convertible):
    """Arcs that solve a problem.

    Attributes:
        problem: What was asked.
        instance: The problem's instance.
        arcs: The chosen arcs' indices, ascending.
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome, self.problem = outcome, outcome.problem
        self.instance, self.arcs = outcome.problem.instance, outcome.arcs

    @property
    def value(self) -> Number:
        """The objective, exactly: the arcs' total weight, and any prizes that are left out."""
        assert self._outcome.value is not None
        return readable(self._outcome.value)

    @cached_property
    def statement(self) -> str:
        """What the certificate proves, in the checker's words. Asking for it runs the checker."""
        return self._outcome.statement

    @property
    def unreached(self) -> list[Hashable]:
        """The labels of the vertices that ``reachable`` left out."""
        return [self.instance.labels[vertex] for vertex in self.problem.question.unreached]

    @property
    def left_out(self) -> list[Hashable]:
        """The labels of the optional vertices that are not used."""
        optional = self.problem.optional
        return [self.instance.labels[v] for v in optional.left_out(self.arcs)] if optional else []

    @property
    def parents(self) -> dict[Hashable, list[Hashable]]:
        """For each vertex, the tails of the chosen arcs that enter it."""
        parents: dict[Hashable, list[Hashable]] = {label: [] for label in self.instance.labels}
        for tail, head, _ in map(self.instance.arc, self._whole_arcs().tolist()):
            parents[head].append(tail)
        return parents

    @property
    def tour(self) -> list[Hashable] | None:
        """The vertices in the order of the tour, from its start; None if it is no tour."""
        if self.problem.tour_start is None or not self._outcome.is_integral:
            return None
        return [self.instance.labels[vertex] for vertex in _stops(self.problem, self.arcs)]

    @property
    def sums(self) -> dict[str, Number]:
        """For each column that has a limit, its sum over the chosen arcs."""
        point = self._outcome.point or {}
        return {row.name: readable(_left(row, point)) for row in _budgets(self.problem)}

    @property
    def point(self) -> list[Number]:
        """The value of each arc: 0 or 1, unless the problem is relaxed."""
        point = self._outcome.point or {}
        return [point.get(arc, 0) for arc in range(self.instance.m)]

    def _whole_arcs(self) -> Array:
        if not self._outcome.is_integral:
            raise InputError(
                "this point is fractional, so it is no set of arcs; use to_dataframe()"
            )
        return self.arcs

    def _dual(self) -> LabelledDual:
        from bbranching.answers.own_dual import LabelledDual, RelaxedDual

        if self.problem.continuous:  # It shows itself alike, but has no arrays.
            return RelaxedDual(self.problem, self.certificate["tree"])  # type: ignore[return-value]
        if self._outcome.optimum is None:
            raise InputError(NO_INTEGER_DUAL)
        return LabelledDual.of(self.problem.maximization, self._outcome.optimum)

    def _certify(self) -> Document:
        assert self._outcome.certificate is not None
        return self._outcome.certificate

    def _table(self) -> Table:
        if self._outcome.is_integral:
            return Table(self.arcs)
        point = self.point
        return Table(self.arcs, {"x": [point[arc] for arc in self.arcs.tolist()]})

    def _data(self) -> dict[str, Any]:
        data = solution_data(self.problem, self._outcome.solution)
        if not self.problem.has_dual and self._outcome.leaves:
            data["leaves"] = self._outcome.leaves
        return data

    def _amount(self) -> str:
        has_prizes = self.problem.optional and self.problem.optional.prizes
        return f"{'value' if has_prizes else 'weight'} {short_text(self.value)}"

    def _title(self) -> str:
        size = counted(len(self.arcs), "arc")
        return f"A b-branching of weight {short_text(self.value)}, with {size}"

    def _lines(self) -> list[str]:
        return arc_lines(self.instance, self.arcs)

    def __repr__(self) -> str:
        instance, weight = self.instance, short_text(self.value)
        point = {} if self.problem.has_dual else self._outcome.point or {}
        if not self._outcome.is_integral:
            title = f"A fractional point of {self._amount()}, on {counted(len(self.arcs), 'arc')}"
            lines = [title, *arc_lines(instance, self.arcs, point)]
        elif self.problem.tour_start is not None:
            names = list(map(instance.vertex_name, _stops(self.problem, self.arcs)))
            shown = names if len(names) <= _LISTED_STOPS else [*names[:_LISTED_STOPS], "..."]
            lines = [f"A tour of weight {weight}", f"  {' -> '.join([*shown, names[0]])}"]
        elif optional := self.problem.optional:
            own = instance.weights.take(self.arcs).total()
            roots = listing(list(map(instance.vertex_name, optional.roots_of(self.arcs))))
            names = list(map(instance.vertex_name, optional.left_out(self.arcs)))
            title = f"A b-branching from {roots} of weight {short_text(own)}"
            lines = [f"{title}, with {counted(len(self.arcs), 'arc')}", *self._lines()]
            lines.append(f"Left out: {listing(names) or 'no vertex'}")
            if optional.prizes:
                paid = short_text(self.value - own)
                lines.append(f"Prizes left out: {paid}, for a value of {weight}")
        else:
            lines = [self._title(), *self._lines()]
        for row in _budgets(self.problem):
            total, limit = short_text(_left(row, point)), short_text(row.right)
            lines.append(f"Sum of {printable(row.name)}: {total} {row.relation} {limit}")
        return "\n".join(lines)


class Solution(Chosen):
    """A best b-branching, as ``solve`` returns it.

    Attributes:
        method: ``fast``, ``phases``, ``lp``, ``branch-and-cut`` or, within a check, ``dual``.
        phases: Each phase of the greedy, if a trace was asked for.
        subsets: For an LP, how its subset constraints were chosen.
        bounds: For an LP, an estimate of its value after each round of cuts.
        start: For an LP, ``cold``, or whose optimal basis HiGHS began with: ``greedy`` or ``lp``.

    Examples:
        >>> import bbranching as bb
        >>> best = bb.solve(bb.Instance([("a", "b", 3), ("b", "a", 2)]))
        >>> best.value, best.arcs.tolist(), best.parents
        (3, [0], {'a': [], 'b': ['a']})
    """

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.method, self.phases, lp = outcome.method, list(outcome.phases), outcome.lp
        self.subsets = lp.subsets if lp else None
        self.bounds = list(lp.bounds) if lp else []
        self.start = lp.start if lp else None

    @cached_property
    def dual(self) -> LabelledDual:
        """The optimal dual that the certificate states. An integer program has none."""
        return self._dual()

    def _data(self) -> dict[str, Any]:
        data = super()._data() | {"method": self.method}
        if self.subsets:
            data |= {"subsets": self.subsets, "start": self.start}
        return data


class Packing(Chosen):
    """Disjoint b-branchings with exact in-degrees, as ``pack`` returns them.

    ``arcs`` and ``value`` are those of all the parts together.

    Attributes:
        k: The number of parts.
        method: The engine that found them.

    Examples:
        >>> import bbranching as bb
        >>> packing = bb.pack(bb.read("complete:3"), root="0")
        >>> packing.k, [len(part) for part in packing.parts]
        (2, [2, 2])
    """

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.k, self.method = outcome.problem.k, outcome.method

    @cached_property
    def parts(self) -> list[Array]:
        """Each part's arc indices; none for a fractional point."""
        return parts_in(self.certificate)

    @cached_property
    def dual(self) -> LabelledDual | None:
        """The cut dual; None if weights did not count. An integer program has none."""
        return None if self._outcome.status == "feasible" else self._dual()

    def to_dataframe(self) -> Any:
        """The arcs as a pandas frame, in input order, each with the number of its ``part``."""
        arcs, columns = self._table()
        order = np.argsort(arcs)
        in_order = {name: [column[row] for row in order] for name, column in columns.items()}
        return self._frame(Table(arcs[order], in_order))

    def _table(self) -> Table:
        if not self._outcome.is_integral:
            return super()._table()
        return table_of_parts(self.parts, part=range(self.k))

    def _title(self) -> str:
        parts = counted(self.k, "disjoint b-branching")
        return f"{parts}, of total weight {short_text(self.value)}"

    def _lines(self) -> list[str]:
        return _part_lines(self.instance, self.parts, [""] * self.k)


def result_of(outcome: Outcome) -> Solution | Packing:
    """The view that suits an outcome with a solution."""
    return Packing(outcome) if outcome.problem.question.is_packing else Solution(outcome)


def parts_in(document: Document) -> list[Array]:
    return [np.array(part["arcs"], dtype=np.int64) for part in document.get("parts", [])]


def solution_data(problem: Problem, solution: Terms | Array | None) -> dict[str, Any]:
    """What ``--json`` says of a point or of arcs: ``sums``, ``tour`` and so on."""
    labels, data = problem.instance.labels, dict[str, Any]()
    if problem.keywords.get("reachable"):
        data["unreached"] = [str(labels[v]) for v in problem.question.unreached.tolist()]
    if problem.has_dual or solution is None:
        return data
    point: Terms = solution if isinstance(solution, dict) else dict.fromkeys(solution.tolist(), 1)
    arcs = sorted(j for j in point if j < problem.instance.m)
    if all(point[arc] == 1 for arc in arcs):
        data["arcs"] = arcs
        if optional := problem.optional:
            chosen = np.array(arcs, dtype=int)
            data["roots"] = [str(labels[v]) for v in optional.roots_of(chosen)]
            data["left_out"] = [str(labels[v]) for v in optional.left_out(chosen)]
        if problem.tour_start is not None:
            data["tour"] = [str(labels[v]) for v in _stops(problem, np.array(arcs, dtype=int))]
    else:
        data["point"] = [number_text(point.get(arc, 0)) for arc in range(problem.instance.m)]
    data["sums"] = [
        {
            "column": row.name,
            "sum": number_text(_left(row, point)),
            "relation": row.relation,
            "limit": number_text(row.right),
        }
        for row in _budgets(problem)
    ]
    return data


def _budgets(problem: Problem) -> list[Row]:
    return [] if problem.has_dual else [row for row in problem.rows if row.key[0] == "column"]


def _left(row: Row, point: Terms) -> Number:
    return simplest(sum(row.terms.get(column, 0) * x for column, x in point.items()))


def _stops(problem: Problem, arcs: Array) -> list[int]:
    instance = problem.instance
    assert problem.tour_start is not None
    following = dict(zip(instance.tails[arcs].tolist(), instance.heads[arcs].tolist(), strict=True))
    stops = [problem.tour_start]
    while len(stops) < instance.n:
        stops.append(following[stops[-1]])
    return stops


class Decomposition(Result):
    """A point, or a cover's vector of ones, taken apart into distinct b-branchings.

    Attributes:
        parts: Each distinct part's arc indices.
        k, times: The number of parts with their repeats, and each one's multiplicity. For a
            convex combination, k is the shares' common denominator.
        shares: ``times`` over ``k``, which add up to 1.

    Examples:
        >>> import bbranching as bb
        >>> bb.decompose(bb.Instance([("a", "b"), ("b", "a")]), ["1/3", "2/3"]).shares
        [Fraction(1, 3), Fraction(2, 3)]
    """

    _NOUNS: ClassVar = {"cover": "A cover by", "decomposition": "A sum of"}

    def __init__(
        self,
        instance: Instance,
        claim: str,
        point: Rationals,
        parts: Sequence[tuple[Array, Number]],
        stop: Witness | None = None,
    ) -> None:
        self.instance, self._claim, self._point, self._stop = instance, claim, point, stop
        self.parts = [arcs for arcs, _ in parts]
        scale = math.lcm(*(amount.denominator for _, amount in parts))
        self.times = [int(amount * scale) for _, amount in parts]
        self.k = sum(self.times)
        self.shares = [Fraction(times, self.k) for times in self.times]

    def sample(self, seed: int | random.Random | None = None) -> Array:
        """One part, drawn so that each arc is in it with exactly its share of the point."""
        return self.samples(1, seed)[0]

    def samples(self, count: int, seed: int | random.Random | None = None) -> list[Array]:
        """Independent draws, as by ``sample``."""
        if not isinstance(seed, random.Random):
            seed = random.Random(None if seed is None else whole(seed, "the seed", 0))
        ends, parts = (
            list(itertools.accumulate(self.times or [1])),
            self.parts or [np.zeros(0, int)],
        )
        draws = (seed.randrange(ends[-1]) for _ in range(whole(count, "count", 0)))
        return [parts[bisect.bisect_right(ends, draw)].copy() for draw in draws]

    def _certify(self) -> Document:
        keys: Document = {} if self._claim == "cover" else {"point": self._point.texts()}
        if self._claim == "combination":
            keys["parts"] = writer.parts_json(zip(self.parts, self.shares, strict=True), "share")
        else:
            keys["k"] = count_json(self.k)
            keys["parts"] = writer.parts_json(zip(self.parts, self.times, strict=True))
        if self._stop:
            keys["next"] = {"witness": writer.witness_json(self._stop)}
        return writer.certificate(self.instance, self._claim, **keys)

    def _table(self) -> Table:
        amounts: dict[str, Sequence[Number]] = {}
        if self._claim == "combination":
            amounts["share"] = self.shares
        elif self._claim == "decomposition":
            amounts["times"] = self.times
        return table_of_parts(self.parts, part=range(len(self.parts)), **amounts)

    def __repr__(self) -> str:
        if self._claim == "combination":
            title = f"A convex combination of {counted(len(self.parts), 'b-branching')}"
            notes = [f", coefficient {short_text(share)}" for share in self.shares]
        else:
            title = f"{self._NOUNS[self._claim]} {counted(self.k, 'b-branching')}"
            notes = [f", {times} times" if times > 1 else "" for times in self.times]
        return "\n".join([title, *_part_lines(self.instance, self.parts, notes)])


def arc_lines(instance: Instance, arcs: Array, point: Terms | None = None) -> list[str]:
    """The first arcs with their weights, and with their values at a fractional point."""
    lines = []
    for arc in arcs[:_LISTED_ARCS].tolist():
        line = f"  {instance.arc_name(arc)}: {short_text(instance.weights[arc])}"
        lines.append(f"{line}, x = {short_text(point[arc])}" if point else line)
    return with_rest(lines, len(arcs))


def _part_lines(instance: Instance, parts: list[Array], notes: list[str]) -> list[str]:
    lines, name = [], instance.vertex_name
    for position, arcs in enumerate(parts[:_LISTED_PARTS]):
        shown = arcs[:_ARCS_OF_A_PART]
        ends = [f"{name(instance.tails[arc])} -> {name(instance.heads[arc])}" for arc in shown]
        if len(arcs) > len(shown):
            ends.append(f"... ({len(arcs) - len(shown)} more)")
        lines.append(f"  part {position}{notes[position]}: {', '.join(ends) or 'no arcs'}")
    return with_rest(lines, len(parts))


def with_rest(lines: list[str], count: int) -> list[str]:
    """A line for each of the first things, and one for the rest of ``count``."""
    return lines if count <= len(lines) else [*lines, f"  ... and {count - len(lines)} more"]
