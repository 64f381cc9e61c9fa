"""What to change in a problem that has no solution: which constraints conflict, and by how much.

The side constraints are tried in sets, the smallest first, until one has no solution either. Where
they are too many for that, each is dropped in turn if the rest still conflict. A budget's limit is
then set against the best sum that the other constraints allow, which is an optimum like any other.
This is advice, so it gets only a little time; the proof that there is no solution is not touched.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..certificates.writer import Document
from ..instances import Infeasible, Undecided
from ..instances.support.exact import Number, number_text, readable
from ..instances.support.messages import counted, printable
from ..instances.support.rationals import Rationals
from ..instances.support.time_limit import limited_to, seconds_left
from .families.family import Family
from .families.linear import Linear, OutDegrees, SingleChild
from .families.optional_vertices import OptionalVertices
from .linear_program import Row
from .optimize import find_solution, optimize
from .outcome import Outcome, Unfinished
from .problem import Problem

_SECONDS = 10.0
_MOST_SETS = 300
_MOST_ROWS_APART = 40


class _Constraint(NamedTuple):
    """One thing that the user asked for: a family of rows, or the forced or forbidden arcs."""

    text: str
    family: Family | None = None
    arcs: str = ""
    budget: Row | None = None


class Conflict(Infeasible):
    """Side constraints leave no solution. What there was no time to find out is empty.

    Attributes:
        conflict: The constraints, in words, of a smallest set that leaves none.
        limits: For each column among them, the tightest limit that the other constraints allow.
        limit_certificates: For each such column, the verified proof of that optimum.
    """

    def __init__(self, message: str, certificate: Document) -> None:
        super().__init__(message, certificate)
        self.conflict: list[str] = []
        self.limits: dict[str, Number] = {}
        self.limit_certificates: dict[str, Document | None] = {}


def explained(outcome: Outcome, problems: Sequence[Problem]) -> Conflict:
    """The exception for an infeasible outcome, with such advice as there was time for.

    A solution to any of ``problems`` would do. They differ only in their number of parts.
    """
    assert outcome.certificate is not None
    no, advice = Conflict(outcome.statement, outcome.certificate), []
    if len(problems) > 1:
        advice.append("nor is there any greater number of parts, which was checked too")
    constraints = _constraints(outcome.problem)
    with suppress(Undecided), limited_to(max(min(_SECONDS, seconds_left() / 2), 1e-9)):
        conflict, is_smallest = _conflict(problems, constraints)
        no.conflict = [constraint.text for constraint in conflict]
        if len(constraints) > 1 or (constraints and not conflict):
            advice.append(_conflict_text(no.conflict, is_smallest))
        for constraint in conflict:
            if (budget := constraint.budget) is None:
                continue
            others = [other for other in constraints if other is not constraint]
            bests = [_best_sum(_only(problem, others), budget) for problem in problems]
            proofs = {best.value: best.certificate for best in bests if best.value is not None}
            if proofs:
                is_upper = budget.relation == "<="
                limit = min(proofs) if is_upper else max(proofs)
                key = constraint.text if budget.name in no.limits else budget.name
                no.limits[key], no.limit_certificates[key] = readable(limit), proofs[limit]
                advice.append(
                    f"the {'least' if is_upper else 'greatest'} limit on {printable(budget.name)} "
                    f"that would do is {number_text(limit)}, which the checker has verified too"
                )
    no.args = "; ".join([outcome.statement, *advice]), outcome.certificate
    return no


def _conflict_text(texts: list[str], is_smallest: bool) -> str:
    if not texts:
        return "there is none even without the side constraints"
    if len(texts) == 1:
        return f"this alone leaves no solution: {texts[0]}"
    size = "no fewer do" if is_smallest else "none of them can be spared"
    return f"these {len(texts)} conflict, and {size}: {' and '.join(texts)}"


def _constraints(problem: Problem) -> list[_Constraint]:
    """Those that can be dropped. The others say what kind of thing a solution is."""
    found: list[_Constraint] = []
    for family in problem.families:
        if isinstance(family, Linear) and len(family.listed) <= _MOST_ROWS_APART:
            found += map(_of_row, family.listed)
        elif isinstance(family, Linear):
            found.append(_Constraint(counted(len(family.listed), "added row"), family))
        elif isinstance(family, SingleChild):
            found.append(_Constraint("the single child", family))
        elif _can_be_dropped(problem, family):
            found.append(_Constraint("the out-degrees", family))
    if len(problem.question.forced):
        found.append(_Constraint("the forced arcs", arcs="forced"))
    if len(problem.question.forbidden) and not len(problem.question.unreached):
        found.append(_Constraint("the forbidden arcs", arcs="forbidden"))
    return found


def _of_row(row: Row) -> _Constraint:
    if row.key[0] != "column":
        return _Constraint(printable(row.name), Linear([row]))
    text = f"{printable(row.name)} {row.relation} {number_text(row.right)}"
    return _Constraint(text, Linear([row]), budget=row)


def _can_be_dropped(problem: Problem, family: Family) -> bool:
    if isinstance(family, OutDegrees) and problem.tour_start is not None:
        return family is not next(x for x in problem.families if isinstance(x, OutDegrees))
    return isinstance(family, Linear | OutDegrees | SingleChild)


def _only(problem: Problem, kept: Sequence[_Constraint]) -> Problem:
    families = [family for family in problem.families if not _can_be_dropped(problem, family)]
    families += (constraint.family for constraint in kept if constraint.family)
    question, kinds = problem.question, {constraint.arcs for constraint in kept}
    if "forced" not in kinds:
        question = dataclasses.replace(question, forced=question.forced[:0])
    if "forbidden" not in kinds and not len(question.unreached):
        question = dataclasses.replace(question, forbidden=question.forbidden[:0])
    question = dataclasses.replace(question, spanning=False)
    return problem.changed(question=question, families=tuple(families))


def _conflict(
    problems: Sequence[Problem], constraints: list[_Constraint]
) -> tuple[list[_Constraint], bool]:
    """A set that leaves no solution, though each part of it does; and whether none is smaller."""

    def conflicts(some: Sequence[_Constraint]) -> bool:
        for problem in problems:
            outcome = find_solution(_only(problem, some))
            if outcome.status == "stopped":
                raise Unfinished.of(outcome)
            if outcome.status != "infeasible":
                return False
        return True

    sizes = range(len(constraints))
    sets = itertools.chain.from_iterable(itertools.combinations(constraints, n) for n in sizes)
    for some in itertools.islice(sets, _MOST_SETS):
        if conflicts(some):
            return list(some), True
    if next(sets, None) is None:
        return constraints, True
    needed = constraints
    for constraint in constraints:
        if conflicts(rest := [other for other in needed if other is not constraint]):
            needed = rest
    return needed, False


def _best_sum(problem: Problem, budget: Row) -> Outcome:
    """The column takes the place of the whole objective."""
    column = Rationals.of([budget.terms.get(arc, 0) for arc in range(problem.instance.m)], str)
    question = dataclasses.replace(problem.question, minimize=budget.relation == "<=")
    instance = problem.instance.replace(weights=column)
    problem = problem.changed(instance=instance, question=question)
    families = tuple(
        dataclasses.replace(x, prizes={}) if isinstance(x, OptionalVertices) else x
        for x in problem.families
    )
    best = optimize(problem.changed(families=families))
    if best.status == "stopped":
        raise Unfinished.of(best)
    return dataclasses.replace(best, proof=best.certificate, verified=best.statement)
