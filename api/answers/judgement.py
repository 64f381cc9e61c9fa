"""The verdicts on somebody else's answer: as records, as text from which to find a bug, as JSON."""

from __future__ import annotations

import csv
import html
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np

from bbranching.answers.own_dual import ShownDual
from bbranching.answers.verdicts import PASSING, DualVerdict, PrimalVerdict
from bbranching.answers.words import Finding, approximate, finding_data, listed
from bbranching.certificates import Verdict
from bbranching.certificates.writer import Document
from bbranching.instances import InputError, Instance
from bbranching.instances.formats.side_files.arc_table import label_cell
from bbranching.instances.support.exact import Number, number_text, readable, shortened
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.lp_models.problem import Problem
from bbranching.results import (
    Packing,
    Result,
    Solution,
    Table,
    _Convertible,
    solution_data,
    table_of_parts,
)

_SHOWN_VARIABLES = 8
_FROM_THE_WORST = ("infeasible", "suboptimal", "near-optimal", "optimal")


@dataclass(eq=False, repr=False, kw_only=True)
class Judgement(Result, _Convertible):
    """The checked verdict on your answer. It is true if each half is optimal, or nearly so.

    Attributes:
        problem, name: What was asked, and the file that holds your answer.
        primal: For your point, its ``verdict``, ``value`` and ``violations``; else None.
        dual: For your dual, its ``verdict``, ``bound`` and ``violations``; else None.
        slackness: The pairs that fail complementary slackness, the largest first. For a half that
            you did not give, ours stands in.
        arcs: Those that your point uses; for a dual alone, ours.
        parts: The arcs of each of your parts, by its name.
        notes: How your answer was read.
        moved, tolerance: How far the certified point is from yours, and the error that is allowed.

    Examples:
        >>> import bbranching as bb
        >>> mine = bb.check(bb.Instance([("a", "b", 3), ("b", "a", 2)]), solution=[("b", "a")])
        >>> mine.verdict, mine.value, mine.optimum, mine.gap
        ('suboptimal', 2, 3, 1)
    """

    problem: Problem
    name: str
    primal: PrimalVerdict | None
    dual: DualVerdict | None
    slackness: list[Finding]
    arcs: Array
    parts: dict[str, list[int]]
    notes: list[str]
    moved: Number
    tolerance: Number
    _ours: Solution | Packing | None
    _document: Document
    _statement: str

    def __post_init__(self) -> None:
        self.instance: Instance = self.problem.instance
        self.statement = self._statement

    @property
    def verdict(self) -> str:
        """That of the worse half."""
        verdicts = (half.verdict for half in (self.primal, self.dual) if half)
        return min(verdicts, key=_FROM_THE_WORST.index)

    @property
    def point(self) -> Rationals | None:
        """Your value for each arc; None for a dual alone."""
        return self.primal.point if self.primal else None

    @property
    def value(self) -> Number:
        """The weight of your point; for a dual alone, the optimum."""
        return self.primal.value if self.primal else self.optimum or 0

    @property
    def optimum(self) -> Number | None:
        """None if there is none, or if your arcs are infeasible and it would take a search."""
        return self._ours.value if self._ours else None

    @property
    def best(self) -> Solution | Packing | None:
        """A proved optimum; None if your point is infeasible."""
        return None if self.primal and self.primal.verdict == "infeasible" else self._ours

    @property
    def gap(self) -> Number | None:
        """How far your point's weight is from the optimum; None if your point is infeasible."""
        return _apart(self.best.value, self.value) if self.best else None

    @property
    def claim(self) -> str:
        """What the certificate claims."""
        claim: str = self._document["claim"]
        return "optimum" if claim == "packing" and self.problem.k == 1 else claim

    @property
    def _our_dual(self) -> ShownDual | None:
        return self._ours.dual if self._ours and self.problem.is_plain else None

    def _certify(self) -> Document:
        return self._document

    def _table(self) -> Table:
        if self.parts:
            return table_of_parts(list(map(np.array, self.parts.values())), part=[*self.parts])
        if self.point is None or (self.point.scale == 1 and self.claim != "bounds"):
            return Table(self.arcs)
        arcs = np.flatnonzero(self.point.numerators)
        return Table(arcs, {"x": list(self.point.take(arcs))})

    def _data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"yours": _halves_data(self)}
        if self.best and self.gap is not None:
            data |= {"best": number_text(self.best.value), "gap": number_text(self.gap)}
            if self.point is None or self.point.scale == 1:
                data |= solution_data(self.problem, np.sort(self.arcs))
            if "tree" in self._document and self.best._outcome.leaves:
                data["leaves"] = self.best._outcome.leaves
        return data

    def __bool__(self) -> bool:
        return self.verdict in PASSING

    def __repr__(self) -> str:
        primal, dual = self.primal, self.dual
        is_arcs = not (dual or self.claim == "bounds" or self.problem.continuous or self.parts)
        if primal and is_arcs and not primal.rounded_by:
            sections = [_arcs_lines(self, primal), _pair_lines(self)]
        else:
            sections = [_primal_lines(self, primal)] if primal else []
            sections += [_dual_lines(self, dual)] if dual else []
            sections += [_pair_lines(self), _proof_lines(self)]
        sections.append([f"Note: {note}." for note in self.notes])
        return shortened("\n\n".join("\n".join(lines) for lines in sections if lines))


@dataclass(frozen=True)
class Unjudged:
    """One of several answers, whose ``verdict`` is ``unreadable`` or ``undecided``. It is false."""

    name: str
    verdict: str
    reason: str

    def __bool__(self) -> bool:
        return False


@dataclass(frozen=True, eq=False, repr=False)
class Judgements(Sequence[Judgement | Unjudged]):
    """The verdicts on several answers to one problem, in order. It is true if each of them is.

    Each is a ``Judgement``. One that could not be judged has only ``name``, ``verdict`` and
    ``reason``.

    Examples:
        >>> import bbranching as bb
        >>> cycle = bb.Instance([("a", "b", 3), ("b", "a", 2)])
        >>> [mine.verdict for mine in bb.check(cycle, solution=[bb.solve(cycle), "absent.csv"])]
        ['optimal', 'unreadable']
    """

    problem: Problem
    results: list[Judgement | Unjudged]

    @overload
    def __getitem__(self, index: int) -> Judgement | Unjudged: ...
    @overload
    def __getitem__(self, index: slice) -> Judgements: ...
    def __getitem__(self, index: int | slice) -> Judgement | Unjudged | Judgements:
        if isinstance(index, slice):
            return Judgements(self.problem, self.results[index])
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def __bool__(self) -> bool:
        return all(self.results)

    def _rows(self) -> Iterator[dict[str, Any]]:
        for one in self.results:
            row = {"file": one.name, "verdict": one.verdict, "value": None, "gap": None}
            if isinstance(one, Unjudged):
                yield row | {"reason": one.reason}
                continue
            worse = next(x for x in (one.primal, one.dual) if x and x.verdict == one.verdict)
            is_infeasible = one.verdict == "infeasible" and worse.violations
            reason = worse.violations[0].text if is_infeasible else ""
            if one.primal and worse is one.dual and not one:
                reason = f"the point is {one.primal.verdict}, and the dual is {worse.verdict}"
            value = (one.primal or worse).value
            gap = None if one.best is None else _apart(value, one.best.value)
            yield row | {"value": value, "gap": gap, "reason": reason}

    def _cells(self) -> list[list[str]]:
        rows = (map(_cell, row.values()) for row in self._rows())
        return [["file", "verdict", "value", "gap", "reason"], *map(list, rows)]

    def to_dataframe(self) -> Any:
        """A pandas frame with a row for each answer: its file, verdict, value, gap and reason."""
        import pandas as pd

        from bbranching.instances.convert.to_objects import plain_numbers

        rows = list(self._rows())
        numbers = {key: plain_numbers([row[key] for row in rows]) for key in ("value", "gap")}
        return pd.DataFrame(rows).assign(**numbers)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write that table to a ``.csv`` file, whole or not at all.

        Raises:
            InputError: For any other file, since a certificate is about one answer.
        """
        require_table(path)
        text = io.StringIO()
        rows = (
            [label_cell(name), *middle, label_cell(why)] for name, *middle, why in self._cells()
        )
        csv.writer(text, lineterminator="\n").writerows(rows)
        write_whole(path, text.getvalue())

    def verify(self) -> Verdict:
        """Run the checker on each certificate. Gives the first failure, or else the last one."""
        verdicts = [one.verify() for one in self.results if isinstance(one, Judgement)]
        failure = Verdict("undecided", None, reasons=["no answer could be judged"])
        return next((x for x in verdicts if not x), verdicts[-1] if verdicts else failure)

    def _data(self) -> dict[str, Any]:
        results = []
        for one, row in zip(self.results, self._rows(), strict=True):
            row |= {key: _cell(row[key]) or None for key in ("value", "gap")}
            row["status"] = {"unreadable": 2, "undecided": 3}.get(one.verdict, int(not one))
            if isinstance(one, Judgement):
                row |= {"verified": True, "statement": one.statement, "yours": _halves_data(one)}
            results.append(row)
        return {"results": results, "optimum": _cell(self._optimum) or None}

    @property
    def _optimum(self) -> Number | None:
        known = (one.optimum for one in self.results if isinstance(one, Judgement))
        return next((optimum for optimum in known if optimum is not None), None)

    def __repr__(self) -> str:
        cells = [list(map(shortened, row)) for row in self._cells()]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        summary = f"{sum(map(bool, self.results))} of {len(self)} are optimal, or nearly so."
        if self._optimum is not None:
            summary += f" The optimum is proved to be {approximate(self._optimum)}."
        judged = (one for one in self.results if isinstance(one, Judgement))
        notes = [f"Note: {note}." for one in judged for note in one.notes]
        return "\n".join([*lines, "", summary, *dict.fromkeys(notes)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def require_table(path: str | os.PathLike[str]) -> None:
    if not os.fspath(path).lower().endswith(".csv"):
        raise InputError(
            "a certificate is about one answer; name a .csv file for the table of all verdicts, or "
            "check one answer at a time"
        )


def _cell(value: Number | str | None) -> str:
    return value or "" if value is None or isinstance(value, str) else number_text(value)


def _measure(judged: Judgement) -> str:
    optional = judged.problem.optional
    return "value" if optional and optional.prizes else "weight"


def _arcs_lines(judged: Judgement, primal: PrimalVerdict) -> list[str]:
    if primal.verdict == "optimal":
        return [f"Your arcs are optimal. Proved: {judged.statement}."]
    if judged.best is None or primal.verdict == "infeasible":
        others = _violation_lines(primal) if len(primal.violations) > 1 else []
        return [f"Your arcs are infeasible. Proved: {judged.statement}.", *others]
    return [
        f"Your arcs are feasible, but not optimal. Proved: {judged.statement}.",
        f"That one is proved best: its {_measure(judged)} is {number_text(judged.best.value)}, "
        f"and yours is {number_text(_apart(judged.best.value, primal.value))} away.",
    ]


def _primal_lines(judged: Judgement, primal: PrimalVerdict) -> list[str]:
    lines = [
        _verdict_line(judged, "point", primal.verdict, f"its {_measure(judged)}", primal.value)
    ]
    if primal.rounded_by:
        change = approximate(primal.rounded_by, 3)
        lines.append(f"  It was rounded to integers, by at most {change}, then checked exactly.")
    if judged.best and judged.problem.question.spanning and primal.verdict == "suboptimal":
        size = approximate(primal.point.total())
        lines.append(f"  It uses {size} arcs, and a solution can have {len(judged.best.arcs)}.")
    lines += _violation_lines(primal)
    if judged.moved:
        change = approximate(judged.moved, 3)
        lines.append(f"  The proof is about an exact point that is at most {change} from it.")
    return lines


def _dual_lines(judged: Judgement, dual: DualVerdict) -> list[str]:
    lines = [_verdict_line(judged, "dual", dual.verdict, "its objective", dual.value)]
    if dual.filled_q:
        lines.append("  It lists no arc, so the least feasible q was filled in.")
    lines += _violation_lines(dual)
    if dual.verdict == "infeasible" and dual.violations and dual.violations[0].text.endswith("< 0"):
        lines.append("  Whatever the sense, only the variable of an equation may be negative.")
    if dual.violations:
        lines.append(f"  Repaired, it still proves the bound {approximate(dual.bound)}.")
    integral, laminar = ("" if holds else "not " for holds in (dual.integral, dual.laminar))
    scale = judged.instance.weights.scale
    scaled = f" (for the weights times {approximate(scale)})" if scale > 1 else ""
    lines.append(f"  It is {integral}integral{scaled}, and its sets are {laminar}laminar.")
    if (integral or laminar) and judged.problem.is_plain and dual.verdict == "infeasible":
        lines.append("  solve --show-dual prints an optimal dual that is both.")
    elif (integral or laminar) and judged._our_dual:
        lines.append("  This optimal dual is both:")
        lines += [f"  {line}" for line in judged._our_dual.lines(_SHOWN_VARIABLES)]
    return lines


def _verdict_line(judged: Judgement, half: str, verdict: str, noun: str, value: Number) -> str:
    if verdict == "optimal":
        return f"Your {half} is optimal, exactly as written: {noun} is {approximate(value)}."
    if verdict == "near-optimal":
        verdict += f" (within the tolerance {approximate(judged.tolerance, 3)}, not exactly)"
    line = f"Your {half} is {verdict}: {noun} is {approximate(value)}"
    if judged.optimum is None:
        return f"{line}."
    if gap := _apart(value, judged.optimum):
        optimum = approximate(judged.optimum)
        return f"{line}, which is {approximate(gap, 3)} from the optimum {optimum}."
    return f"{line}, which equals the optimum."


def _apart(left: Number, right: Number) -> Number:
    return readable(max(left - right, right - left))


def _violation_lines(half: PrimalVerdict | DualVerdict) -> list[str]:
    size = "" if half.verdict == "infeasible" else " all within the tolerance,"
    title = f"Violated constraints,{size} the worst first:"
    return [f"  {line}" for line in listed(title, half.violations)]


def _pair_lines(judged: Judgement) -> list[str]:
    halves = [half for half in (judged.primal, judged.dual) if half]
    # Rounding errors are no news, and the pairs of an infeasible point only repeat its violations.
    if all(half.verdict in PASSING for half in halves) or halves[0].verdict == "infeasible":
        return []
    point, dual = ("your" if half else "our" for half in (judged.primal, judged.dual))
    title = f"The gap between {point} point and {dual} dual, by complementary slackness:"
    return listed(title, judged.slackness)


def _proof_lines(judged: Judgement) -> list[str]:
    lines = [f"Proved: {judged.statement}."]
    if judged.dual and judged.claim == "infeasible":
        lines.append("The proof is about that part; the verdict on the dual is not in it.")
    elif judged.dual and judged.dual.violations:
        lines.append("The proof is about the repaired dual; the violations are not in it.")
    return lines


def _halves_data(judged: Judgement) -> dict[str, Any]:
    """The key ``yours`` of a ``--json`` report."""
    primal, dual, best = judged.primal, judged.dual, judged._ours
    found: dict[str, Any] = {
        "optimum": number_text(best.value) if best else None,
        "tolerance": number_text(judged.tolerance),
        "slackness": list(map(finding_data, judged.slackness)),
        "notes": judged.notes,
    }
    for name, half in (("primal", primal), ("dual", dual)):
        if half:
            found[name] = {"verdict": half.verdict, "value": number_text(half.value)}
            found[name]["gap"] = number_text(_apart(half.value, best.value)) if best else None
            found[name]["violations"] = list(map(finding_data, half.violations))
    if primal:
        moves = {"rounded_by": primal.rounded_by, "moved": judged.moved}
        is_infeasible = primal.verdict == "infeasible"
        found["primal"]["reasons"] = [one.text for one in primal.violations if is_infeasible]
        found["primal"] |= {key: number_text(amount) for key, amount in moves.items()}
    if dual:
        shape = {"integral": dual.integral, "laminar": dual.laminar, "filled_q": dual.filled_q}
        found["dual"] |= {"bound": number_text(dual.bound), **shape}
        if not (dual.integral and dual.laminar) and judged._our_dual:
            found["dual"]["integral_laminar"] = judged._our_dual.data()
    return found
