"""Judging arcs that were found elsewhere: infeasible, feasible or optimal, with a proof."""

import numpy as np

from bbranching.calls.solve import solve_problem
from bbranching.certificates import writer
from bbranching.certificates.dual import Optimum, Witness
from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document
from bbranching.combinatorial.separation.feasibility import violated_constraint
from bbranching.instances.problem import Problem
from bbranching.instances.support.exact import Number, number_text, simplest
from bbranching.instances.support.rationals import Array
from bbranching.results import Result, Solution


class Judgement(Result):
    """The checked ruling on your arcs. It is true only if they are optimal.

    Attributes:
        claim: ``optimum``, ``feasible`` or ``infeasible``.
        statement: What was proved about them, in words.
        arcs, value: Your arcs, and their weight.
        best: A proved optimum; None if your arcs are infeasible.
        gap: How far their weight is from the best; None if they are infeasible.
    """

    def __init__(self, problem: Problem, arcs: Array) -> None:
        self._problem, self.instance, self.arcs = problem, problem.instance, arcs
        self.value = self.instance.weights.take(arcs).total()
        self.best: Solution | None = None
        self.gap: Number | None = None
        self._witness = _broken_rule(problem, arcs)
        self.claim = "infeasible"
        if not self._witness:
            self.best = solve_problem(problem, "fast")
            self.gap = simplest(max(self.best.value - self.value, self.value - self.best.value))
            lacks_arcs = problem.question.spanning and len(arcs) < len(self.best.arcs)
            self.claim = "feasible" if self.gap or lacks_arcs else "optimum"
            if self.claim == "feasible":
                require_valid(self.best.certificate, self.instance)  # That proves the gap.
        self.statement = require_valid(self.certificate, self.instance).statement

    def _certify(self) -> Document:
        problem, question = self._problem, self._problem.question
        keys = {**writer.constraints_json(question), "arcs": self.arcs.tolist()}
        if self._witness:
            keys["witness"] = writer.witness_json(self._witness)
        elif self.best and self.claim == "feasible":
            keys |= {"sense": question.sense, "value": number_text(self.value)}
            keys |= {"better": self.best.arcs.tolist()} | (
                {"spanning": True} if question.spanning else {}
            )
        elif self.best:
            optimum = Optimum(problem.local(np.sort(self.arcs)), self.best._optimum.dual)
            return writer.optimum_certificate(problem, optimum)
        return writer.certificate(self.instance, self.claim, **keys)

    def __bool__(self) -> bool:
        return self.claim == "optimum"

    def __repr__(self) -> str:
        if self:
            return f"Your arcs are optimal. Proved: {self.statement}."
        if self.best is None or self.gap is None:
            return f"Your arcs are infeasible. Proved: {self.statement}."
        return (
            f"Your arcs are feasible, but not optimal. Proved: {self.statement}.\n"
            f"That one is proved best: its weight is {number_text(self.best.value)}, "
            f"and yours is {number_text(self.gap)} away."
        )


def _broken_rule(problem: Problem, arcs: Array) -> Witness | None:
    instance, question = problem.instance, problem.question
    for arc in [*np.setdiff1d(question.forced, arcs), *np.intersect1d(question.forbidden, arcs)]:
        return Witness("arc", [arc])
    if question.degrees is not None:
        degrees = np.bincount(instance.heads[arcs], minlength=instance.n)
        for vertex in np.flatnonzero(degrees != question.degrees[0])[:1]:
            return Witness("vertex", [vertex])
    return violated_constraint(instance, arcs)
