"""Judging an answer that was found elsewhere, with a certificate of the verdict.

Every problem takes one road: read the answer, list what it violates, and compare it with our proved
optimum. An optimal answer takes our solution's place in our certificate. Arcs that are not optimal
have claims of their own. Anything else is a ``bounds``: your point, inside the polytope or outside;
your dual, repaired if need be; and our optimum.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from bbranching.answers.findings import failing_pairs, primal_violations
from bbranching.answers.given import Answer, AnswerReader, is_path
from bbranching.answers.judgement import Judgement, Judgements, Unjudged
from bbranching.answers.multipliers import Multipliers
from bbranching.answers.python_values import several
from bbranching.answers.solver_answer import is_linear_program, sparse_point
from bbranching.answers.verdicts import (
    PASSING,
    DualVerdict,
    PrimalVerdict,
    WrongPart,
    allowance,
    check_dual,
    check_primal,
    require_integral,
    value_of,
    wrong_part,
)
from bbranching.answers.words import Finding
from bbranching.calls.solve import solved
from bbranching.certificates import writer
from bbranching.certificates.dual import Witness
from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document
from bbranching.combinatorial.decomposition import convex_combination
from bbranching.combinatorial.packing import split
from bbranching.combinatorial.separation.tolerance import distance, moved_inside, read_tolerance
from bbranching.instances import Infeasible, InputError, Undecided
from bbranching.instances.errors import warn
from bbranching.instances.formats.options import Options
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number, number_text
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.rationals import Array, Rationals, exact_sum
from bbranching.instances.support.time_limit import bulk_allocation
from bbranching.lp_models.optimize import optimize
from bbranching.lp_models.outcome import Outcome, Unfinished
from bbranching.lp_models.problem import Problem
from bbranching.results import NO_INTEGER_DUAL, result_of

__all__ = ["Judge", "Judgement", "Judgements", "judge"]

_MOST_REPEATS = 100  # Of one arc, up to which an integer point is written as a list of arcs.


def judge(
    problem: Problem,
    *,
    solution: Any = None,
    point: Any = None,
    dual: Any = None,
    model: Any = None,
    tolerance: object = None,
    options: Options | None = None,
) -> Judgement | Judgements:
    """The verdict on an answer, or on each of several, from the keywords of ``check``.

    ``options`` are those with which the instance's own file was read.
    """
    with bulk_allocation():
        own = Judge(problem, tolerance, model, options)
        halves, is_list = own.halves(solution, point, dual)
        if is_list:
            results = [one for pair in halves for one in own.each(*pair, point is not None)]
        else:
            answers = own.reader.read(halves[0][0], point is not None, halves[0][1])
            own.reader.require_models_used()
            if len(answers) == 1:
                return own.verdict(answers[0])
            results = list(map(own.verdict, answers))
        return Judgements(problem, results)


class Judge:
    """Judges answers to one problem, which it solves at most once."""

    def __init__(
        self, problem: Problem, tolerance: object, model: Any, options: Options | None
    ) -> None:
        self.problem, self.tolerance = problem, read_tolerance(tolerance)
        self.reader = AnswerReader(problem, self.tolerance, model, options)

    def halves(self, solution: Any, point: Any, dual: Any) -> tuple[list[tuple[Any, Any]], bool]:
        """The pairs of a primal and a dual, and whether either was a list. One serves them all."""
        if solution is not None and point is not None:
            raise InputError("solution= and point= are two forms of one answer; give only one")
        if dual is not None and not is_linear_program(self.problem):
            raise InputError(NO_INTEGER_DUAL)
        if self.problem.variables:
            raise InputError("arcs alone are no solution of a problem with variables of your own")
        primal = point if solution is None else solution
        lists = [several(self.problem.instance, half) for half in (primal, dual)]
        primals, duals = lists[0] or [primal], lists[1] or [dual]
        count = max(len(primals), len(duals))
        if {len(primals), len(duals)} - {1, count}:
            raise InputError(
                f"there are {len(primals)} solutions and {len(duals)} duals; give a dual for each, "
                "or one for all"
            )
        pairs = zip(primals * (count // len(primals)), duals * (count // len(duals)), strict=True)
        return list(pairs), any(lists)

    def each(self, primal: Any, dual: Any, is_point: bool) -> Iterator[Judgement | Unjudged]:
        """One of several answers. If it cannot be read, the others are still judged."""
        name = " with ".join(printable(half) for half in (primal, dual) if is_path(half))
        try:
            answers = self.reader.read(primal, is_point, dual)
            if name and len(answers) == 1:
                answers[0].name = name
            yield from map(self.verdict, answers)
        except InputError as error:
            yield Unjudged(name or "the answer", "unreadable", str(error))
        except Undecided as error:
            yield Unjudged(name or "the answer", "undecided", str(error))

    @cached_property
    def _outcome(self) -> Outcome | Infeasible | Undecided:
        try:
            return solved(self.problem)
        except (Infeasible, Undecided) as error:
            return error

    @property
    def _best(self) -> Outcome:
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome

    def _optimum(self, answer: Answer) -> Outcome | None:
        """None for a plainly infeasible answer, if there is no optimum or it takes a search."""
        problem, tolerance, point = self.problem, self.tolerance, answer.point
        if (
            point is None
            or answer.dual
            or (problem.is_plain and isinstance(self._outcome, Outcome))
        ):
            return self._best
        if not is_linear_program(problem):
            point, tolerance = require_integral(problem, answer, tolerance), 0
        found = primal_violations(problem, point)
        if found and found[0].amount > allowance(answer, tolerance):
            return None
        if isinstance(stop := self._outcome, Unfinished) and not found:
            value, sign = value_of(problem, point), -1 if problem.question.minimize else 1
            is_beaten = stop.value is not None and sign * stop.value > sign * value
            rest = "a better one was found" if is_beaten else "no better one was found so far"
            warn(f"{answer.name} is feasible, of weight {number_text(value)}; {rest}")
        return self._best

    def verdict(self, answer: Answer) -> Judgement:
        """Check each half, and have the checker verify the certificate of what was found."""
        problem, answer = self.problem, self._with_parts_counted(answer)
        best = self._optimum(answer)
        primal = dual = proof = wrong = None
        if answer.point is not None:
            primal = check_primal(problem, answer, best, self.tolerance)
            if not primal.violations and (wrong := wrong_part(problem, answer.parts)):
                primal = dataclasses.replace(primal, verdict="infeasible", violations=wrong.found)
        slackness: list[Finding] = []
        if best and answer.dual:
            dual, written, proof = self.dual_verdict(answer)
            slackness = failing_pairs(written, primal.point if primal else _point(best))
        elif (
            best and primal and problem.is_plain and primal.verdict not in ("optimal", "infeasible")
        ):
            ours = result_of(best).dual
            slackness = failing_pairs(ours.multipliers, primal.point) if ours else []
        if primal is None:
            assert best is not None
            arcs = best.arcs
        else:
            arcs = _listed(primal.point) if answer.arcs is None else answer.arcs
        writing = _Certificate(problem, best, primal, dual, proof, arcs, answer)
        document = writing.of_part(wrong) if wrong else writing.document()
        return Judgement(
            problem=problem,
            name=answer.name,
            primal=primal,
            dual=dual,
            slackness=slackness,
            arcs=arcs,
            parts=answer.parts,
            notes=answer.notes + writing.notes,
            moved=writing.moved,
            tolerance=self.tolerance,
            _ours=result_of(best) if best else None,
            _document=document,
            _statement=_verified(document, problem, best),
        )

    def dual_verdict(self, answer: Answer) -> tuple[DualVerdict, Multipliers, Multipliers]:
        """With the dual as it was read, and the feasible one that a certificate can hold."""
        return check_dual(self.problem, answer, self._best, self.tolerance)

    def _with_parts_counted(self, answer: Answer) -> Answer:
        """A part with no arcs has no row in a table."""
        question = self.problem.question
        if not answer.parts:
            return answer
        if question.degrees is None or not question.is_packing:
            note = f"{answer.name}: the parts are added up, and their sum checked"
            return dataclasses.replace(answer, parts={}, notes=[*answer.notes, note])
        if len(answer.parts) != (wanted := int(question.degrees.any(axis=1).sum())):
            raise InputError(
                f"{answer.name}: it has {counted(len(answer.parts), 'part')}, and the question has "
                f"{wanted}; give --k, or delete the column part to have only the union checked"
            )
        return answer


@dataclasses.dataclass
class _Certificate:
    """Chooses the claim that says the most of an answer. ``proof`` is its dual, made feasible."""

    problem: Problem
    best: Outcome | None
    primal: PrimalVerdict | None
    dual: DualVerdict | None
    proof: Multipliers | None
    arcs: Array
    answer: Answer
    moved: Number = 0
    notes: list[str] = dataclasses.field(default_factory=list)

    def document(self) -> Document:
        problem, primal, best = self.problem, self.primal, self.best
        x = np.zeros(0, int) if primal is None else primal.point.numerators
        is_arcs = primal is None or (
            primal.point.scale == 1 and x.min(initial=0) >= 0 and x.max(initial=0) <= _MOST_REPEATS
        )
        is_exact = self.dual is None or (self.dual.verdict == "optimal" and problem.is_plain)
        if self.proof and problem.question.spanning:  # An optimum's shift must outweigh all.
            weights = problem.instance.weights
            is_exact &= self.proof.shift > Fraction(
                exact_sum(abs(weights.numerators)), weights.scale
            )
        is_optimal = is_exact and (primal is None or primal.verdict in PASSING)
        if best and is_arcs and is_optimal and not problem.continuous:
            return self._of_optimum(best.certificate or {})
        if problem.is_plain and (self.proof or not is_arcs or problem.question.is_packing):
            return self._of_bounds()
        if problem.continuous:
            return self._of_relaxation()
        assert primal is not None
        if problem.k > 1 and any(found.kind != "row" for found in primal.violations):
            return self._of_bounds()  # No parts add up to it, whatever the side constraints.
        return self._of_arcs(primal)

    def _solution(self, key: str) -> Document:
        """The user's arcs, or parts: their own if they gave any."""
        if key == "arcs":
            return {"arcs": sorted(self.arcs.tolist())}
        parts = [np.array(part, dtype=np.int64) for part in self.answer.parts.values()]
        if self.problem.k == 1:
            parts = [np.sort(self.arcs)]
        elif len(parts) != self.problem.k:
            lp = self.problem.maximization
            parts = split(lp, lp.local(np.sort(self.arcs)))
        return {"parts": writer.parts_json((part, 1) for part in parts)}

    def _of_optimum(self, ours: Document) -> Document:
        document = ours | self._solution("parts" if "parts" in ours else "arcs")
        return document | ({self._dual_key: self.proof.document()} if self.proof else {})

    def of_part(self, wrong: WrongPart) -> Document:
        return self._infeasible(wrong.question, wrong.arcs, wrong.found)

    def _infeasible(self, question: Question, arcs: list[int], found: list[Finding]) -> Document:
        keys = writer.constraints_json(question) | {"arcs": arcs, "witness": _witness(found)}
        return writer.certificate(self.problem.instance, "infeasible", **keys)

    def _of_arcs(self, primal: PrimalVerdict) -> Document:
        problem, question, best = self.problem, self.problem.question, self.best
        if problem.is_plain and primal.violations:
            return self._infeasible(question, self.arcs.tolist(), primal.violations)
        keys = problem.to_json() | self._solution("arcs" if problem.k == 1 else "parts")
        claim = "constrained-violation"
        if not primal.violations:
            assert best is not None and best.certificate is not None
            keys["value"] = number_text(primal.value)
            if problem.k == 1:
                keys["better"] = best.arcs.tolist()
            else:
                keys["better_parts"] = best.certificate["parts"]
            claim = "constrained-feasible"
        if problem.is_plain:
            claim, keys["arcs"] = "feasible", self.arcs.tolist()
            del keys["side"]
        return writer.certificate(problem.reduced.instance, claim, **keys)

    def _of_bounds(self) -> Document:
        instance, question = self.problem.reduced.instance, self.problem.question
        keys = {**writer.constraints_json(question), "sense": question.sense}
        if self.primal is not None:
            keys |= self._point_keys(self.primal)
        if self.proof:
            keys[self._dual_key] = self.proof.document()
            keys["bound"] = number_text(self.proof.objective)
        if self.best is None or not self.problem.is_plain:
            return writer.certificate(instance, "bounds", **keys)
        ours = self.best.certificate or {}
        proof = ["value", "arcs" if question.degrees is None else "parts", self._dual_key]
        keys |= {"spanning": True} if question.spanning else {}
        opening = {key: ours[key] for key in ("format", "version", "instance")}
        return opening | {"claim": "bounds", **keys, "best": {key: ours[key] for key in proof}}

    def _point_keys(self, primal: PrimalVerdict) -> Document:
        """The point with what it violates, or an exact one inside the polytope that is near it."""
        instance, point, inside = self.problem.instance, primal.point, None
        if not primal.violations:
            inside = point
        elif primal.verdict != "infeasible":
            inside = moved_inside(instance, self.problem.question, point, primal.tolerance)
        keys: Document = {}
        if inside is None:
            keys["witness"] = _witness([one for one in primal.violations if one.kind != "row"])
        else:
            self.moved, point = distance(point, inside), inside
            if instance.has_matroids:
                parts = convex_combination(instance, point.numerators, point.scale)
                keys["parts"] = writer.parts_json(parts, "share")
        return {"point": point.texts(), "value": number_text(value_of(self.problem, point)), **keys}

    def _of_relaxation(self) -> Document:
        """A feasible point, the bound of a dual, or both; failing those, our optimum."""
        problem, primal, proof = self.problem, self.primal, self.proof
        keys = problem.to_json()
        if primal and not primal.violations:
            keys |= self._point_keys(primal)
        elif primal:
            self.notes.append("the violations are exact, but the certificate does not hold them")
        if proof:
            keys |= {"bound": number_text(proof.objective), "tree": {"nodes": [proof.leaf()]}}
        if not keys.keys() & {"point", "tree"}:
            return (self.best or optimize(problem)).certificate or {}
        claim = "constrained-bound" if "tree" in keys else "constrained-feasible"
        return writer.certificate(problem.reduced.instance, claim, **keys)

    @property
    def _dual_key(self) -> str:
        return "dual" if self.problem.question.degrees is None else "cut_dual"


def _verified(document: Document, problem: Problem, best: Outcome | None) -> str:
    """The checker's sentence. It sees our optimum too, unless this certificate proves that."""
    if best and document == best.certificate:
        return best.statement
    proves_optimum = document["claim"] in ("optimum", "packing", "constrained-optimum")
    if best and not (proves_optimum or "best" in document):
        _ = best.statement
    return require_valid(document, problem.instance).statement


def _witness(violations: list[Finding]) -> Document:
    kind: Any = "set" if violations[0].kind == "cut" else violations[0].kind
    return writer.witness_json(Witness(kind, list(violations[0].positions)))


def _point(outcome: Outcome) -> Rationals:
    m = outcome.problem.instance.m
    if outcome.is_integral:
        return Rationals(np.bincount(outcome.arcs, minlength=m))
    return sparse_point(m, outcome.point or {})


def _listed(point: Rationals) -> Array:
    """The arcs that a point uses; for an integer point, each as often as it is used."""
    arcs = np.flatnonzero(point.numerators > 0)
    times = np.minimum(point.numerators[arcs], _MOST_REPEATS).astype(np.int64)
    return np.repeat(arcs, times) if point.scale == 1 else arcs
