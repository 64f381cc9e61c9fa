"""Checking an answer that was found elsewhere, with a certificate of the verdict.

Arcs alone, and an exact optimum, have claims of their own. Anything else is a ``bounds``: your
point, inside the polytope or outside; your dual, repaired if need be; and our proved optimum.
"""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from typing import Any

import numpy as np

from bbranching.answers.findings import failing_pairs
from bbranching.answers.given import Given
from bbranching.answers.multipliers import Multipliers
from bbranching.answers.own_dual import LabelledDual
from bbranching.answers.report import Facts, text
from bbranching.answers.verdicts import (
    PASSING,
    DualVerdict,
    PrimalVerdict,
    check_dual,
    check_primal,
    weight_of,
    wrong_part,
)
from bbranching.answers.words import Finding
from bbranching.calls.solve import solve_problem
from bbranching.certificates import writer
from bbranching.certificates.dual import Optimum, Witness
from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document
from bbranching.combinatorial.decomposition import convex_combination
from bbranching.combinatorial.packing import split
from bbranching.combinatorial.separation.tolerance import distance, moved_inside
from bbranching.instances import Infeasible
from bbranching.instances.maximization import Maximization
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number, number_text, simplest
from bbranching.instances.support.rationals import Array, Rationals, exact_sum
from bbranching.lp_models.solved_model import find_optimum
from bbranching.results import Packing, Result, Solution

_MOST_REPEATS = 100  # Of one arc, up to which an integer point is written as a list of arcs.


class Judgement(Result):
    """The checked verdict on your answer. It is true if each half is optimal, or nearly so.

    Attributes:
        primal: For your point, its ``verdict``, ``value`` and ``violations``; else None.
        dual: For your dual, its ``verdict``, ``bound`` and ``violations``; else None.
        slackness: The pairs that fail complementary slackness, the largest first. For a half that
            you did not give, ours stands in.
        optimum: The proved optimum; None if there is no solution at all.
        claim, statement: What the certificate claims, and the same in words.
        point, arcs, value: Your point, its support and its weight; for a dual alone, None and ours.
        best, gap: A proved optimum, and your distance from it; None if your point is infeasible.
        notes: How your answer was understood.
    """

    def __init__(self, problem: Maximization, given: Given, tolerance: Number) -> None:
        self._problem, self.instance, self.notes = problem, problem.instance, given.notes
        self._best = best = _best(problem, given, tolerance)
        self.optimum: Number | None = best.value if best else None
        self._size = len(best.arcs) if best else 0
        self._parts = given.parts
        self._take_primal(given, tolerance)
        is_infeasible = self.primal is not None and self.primal.verdict == "infeasible"
        self.best = None if is_infeasible else best
        self.gap: Number | None = None
        if self.best:
            self.gap = simplest(max(self.best.value - self.value, self.value - self.best.value))
        ours = LabelledDual.of(problem, best._optimum) if best and best._optimum else None
        self._take_dual(given, tolerance, ours)

        self.claim = self.certificate["claim"]
        self.statement = require_valid(self.certificate, self.instance).statement
        if best and self.claim in ("feasible", "infeasible"):
            require_valid(best.certificate, self.instance)  # That proves the optimum.
        elif self.claim == "packing" and problem.is_single:
            self.claim = "optimum"
        self._facts = Facts(
            primal=self.primal,
            dual=self.dual,
            slackness=self.slackness,
            best=best,
            ours=ours,
            claim=self.claim,
            statement=self.statement,
            notes=self.notes,
            is_arcs=self.dual is None and self.claim != "bounds" and not self._wrong_part,
            moved=self._moved,
            tolerance=tolerance,
        )

    def _take_primal(self, given: Given, tolerance: Number) -> None:
        """Check it, and choose the point that the certificate is about and its witness, if any."""
        problem = self._problem
        self.primal: PrimalVerdict | None = None
        self.point: Rationals | None = None
        self._certified: Rationals | None = None
        self._witness: Witness | None = None
        self._moved: Number = 0
        self._wrong_part: tuple[Question, list[int]] | None = None
        if given.point is None:
            assert self._best is not None
            self.arcs, self.value = self._best.arcs, self._best.value
            return
        primal = check_primal(problem, given.point, self.optimum, self._size, tolerance)
        if not primal.violations and (wrong := wrong_part(problem, given.parts)):
            primal = dataclasses.replace(primal, verdict="infeasible", violations=wrong[2])
            self._wrong_part = wrong[:2]
        self.primal, self.point, self.value = primal, primal.point, primal.value
        self.arcs = _listed(primal.point) if given.arcs is None else given.arcs
        self._certified, inside = primal.point, None
        if primal.violations and primal.verdict != "infeasible":
            inside = moved_inside(self.instance, problem.question, primal.point, tolerance)
        if inside is not None:
            self._certified, self._moved = inside, distance(primal.point, inside)
        elif primal.violations:
            worst = primal.violations[0]
            kind: Any = "set" if worst.kind == "cut" else worst.kind
            self._witness = Witness(kind, list(worst.positions))

    def _take_dual(self, given: Given, tolerance: Number, ours: LabelledDual | None) -> None:
        """Check it, and split the gap between the two halves."""
        self.dual: DualVerdict | None = None
        self.slackness: list[Finding] = []
        self._proof: Multipliers | None = None
        if self._best and given.dual:
            written = Multipliers.of(self._problem, given.dual, self._size)
            filled_q = not given.dual.lists_arcs
            self.dual, self._proof = check_dual(written, filled_q, self._best.value, tolerance)
            corner = Rationals(np.bincount(self._best.arcs, minlength=self.instance.m))
            self.slackness = failing_pairs(written, corner if self.point is None else self.point)
        elif ours and self.primal and self.primal.verdict not in ("optimal", "infeasible"):
            self.slackness = failing_pairs(ours.multipliers, self.primal.point)

    def _certify(self) -> Document:
        problem, primal, proof, best = self._problem, self.primal, self._proof, self._best
        x = np.zeros(0, int) if primal is None else primal.point.numerators
        is_arcs = primal is None or (
            primal.point.scale == 1 and x.min(initial=0) >= 0 and x.max(initial=0) <= _MOST_REPEATS
        )
        is_exact = self.dual is None or self.dual.verdict == "optimal"
        if proof and problem.question.spanning:  # An optimum asks for a shift that outweighs all.
            weights = self.instance.weights
            is_exact &= proof.shift > Fraction(exact_sum(abs(weights.numerators)), weights.scale)
        if best and is_arcs and is_exact and (primal is None or primal.verdict in PASSING):
            return self._optimum_certificate(best)
        if self._wrong_part:
            return self._arcs_certificate(*self._wrong_part)
        if is_arcs and proof is None and not problem.question.is_packing:
            return self._arcs_certificate(problem.question, self.arcs.tolist())
        return self._bounds_certificate()

    def _optimum_certificate(self, best: Solution | Packing) -> Document:
        problem, arcs = self._problem, self._problem.local(np.sort(self.arcs))
        assert best._optimum is not None
        parts = [np.array(part, dtype=np.int64) for part in self._parts.values()]
        if len(parts) != len(problem.roots):
            parts = [] if problem.is_single else split(problem, arcs)
        document = writer.optimum_certificate(problem, Optimum(arcs, best._optimum.dual), parts)
        return document | ({self._dual_key: self._proof.document()} if self._proof else {})

    def _arcs_certificate(self, question: Question, arcs: list[int]) -> Document:
        keys = {**writer.constraints_json(question), "arcs": arcs}
        if self._witness or self.best is None:
            assert self._witness is not None
            keys["witness"] = writer.witness_json(self._witness)
            return writer.certificate(self.instance, "infeasible", **keys)
        keys |= {"sense": question.sense, "value": number_text(self.value)}
        keys |= {"better": self.best.arcs.tolist()} | (
            {"spanning": True} if question.spanning else {}
        )
        return writer.certificate(self.instance, "feasible", **keys)

    def _bounds_certificate(self) -> Document:
        instance, question, point = self.instance, self._problem.question, self._certified
        keys = {**writer.constraints_json(question), "sense": question.sense}
        if point is not None:
            keys |= {"point": point.texts(), "value": number_text(weight_of(instance, point))}
            if self._witness:
                keys["witness"] = writer.witness_json(self._witness)
            elif instance.has_matroids:
                parts = convex_combination(instance, point.numerators, point.scale)
                keys["parts"] = writer.parts_json(parts, "share")
        if self._proof:
            keys[self._dual_key] = self._proof.document()
            keys["bound"] = number_text(self._proof.objective)
        if self._best is None:
            return writer.certificate(instance, "bounds", **keys)
        ours = self._best.certificate
        proof = ["value", "arcs" if question.degrees is None else "parts", self._dual_key]
        keys |= {"spanning": True} if question.spanning else {}
        opening = {key: ours[key] for key in ("format", "version", "instance")}
        return opening | {"claim": "bounds", **keys, "best": {key: ours[key] for key in proof}}

    @property
    def _dual_key(self) -> str:
        return "cut_dual" if self._problem.has_exact_degrees else "dual"

    def __bool__(self) -> bool:
        return all(half.verdict in PASSING for half in (self.primal, self.dual) if half)

    def __repr__(self) -> str:
        return text(self._facts)


def _best(problem: Maximization, given: Given, tolerance: Number) -> Solution | Packing | None:
    """None if there is no solution, and the answer is a point that is plainly infeasible."""
    try:
        if not problem.question.is_packing:
            return solve_problem(problem, "fast")
        optimum = find_optimum(problem)
        return Packing(problem, split(problem, optimum.arcs), optimum, None)
    except Infeasible:
        if given.dual or given.point is None:
            raise
        found = check_primal(problem, given.point, None, 0, tolerance).violations
        if found[0].amount <= tolerance:
            raise
        return None


def _listed(point: Rationals) -> Array:
    """The arcs that a point uses; for an integer point, each as often as it is used."""
    arcs = np.flatnonzero(point.numerators > 0)
    times = np.minimum(point.numerators[arcs], _MOST_REPEATS).astype(np.int64)
    return np.repeat(arcs, times) if point.scale == 1 else arcs
