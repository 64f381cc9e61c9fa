"""The verdict on each half of an answer: checked exactly first, and then within a tolerance.

A file that keeps d digits rounds each number by at most 5 / 10^d of itself, and so moves a sum by
at most that share of its terms. That much is allowed beyond the tolerance, unless this is 0.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bbranching.answers.findings import dual_violations, polytope_violations, primal_violations
from bbranching.answers.given import Answer
from bbranching.answers.multipliers import Multipliers
from bbranching.answers.solver_answer import is_linear_program
from bbranching.answers.words import Finding
from bbranching.combinatorial.separation.tolerance import distance, rounded
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.side_files.dual_table import KINDS
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number, number_text, ratio, readable, simplest
from bbranching.instances.support.messages import excerpt
from bbranching.instances.support.rationals import Rationals, exact_sum, largest_magnitude
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Problem

PASSING = ("optimal", "near-optimal")
_OTHER_SIGNS = ((KINDS, "all its variables"), (("vertex",), "those of the vertices"))


@dataclass(frozen=True)
class PrimalVerdict:
    """The verdict on your point.

    Attributes:
        verdict: ``optimal``, ``near-optimal``, ``suboptimal`` or ``infeasible``.
        point, rounded_by: The point that was checked, and how far rounding to integers moved it.
        value, violations: Its weight, and the constraints that it violates, the worst first.
        tolerance: The violation that was allowed.
    """

    verdict: str
    point: Rationals
    rounded_by: Number
    value: Number
    violations: list[Finding]
    tolerance: Number = 0


@dataclass(frozen=True)
class DualVerdict:
    """The verdict on your dual.

    Attributes:
        verdict: ``optimal``, ``near-optimal``, ``suboptimal`` or ``infeasible``.
        value, violations: Its objective as written, and what it violates, the worst first.
        bound: The bound that it proves, once any violations are repaired.
        integral, laminar: Whether it is so; integral is meant for the weights scaled to integers.
        filled_q: Whether it had no q, so that the least feasible one was filled in.
    """

    verdict: str
    value: Number
    violations: list[Finding]
    bound: Number
    integral: bool
    laminar: bool
    filled_q: bool


def value_of(problem: Problem, point: Rationals) -> Number:
    """The objective: the point's weight, and whatever the problem's families add."""
    weights, arcs = problem.instance.weights, np.flatnonzero(point.numerators)
    if not problem.is_plain:
        return readable(problem.value(dict(zip(arcs.tolist(), point.take(arcs), strict=True))))
    products = weights.take(arcs).numerators.astype(object) * point.numerators[arcs]
    return readable(ratio(exact_sum(products), weights.scale * point.scale))


def require_integral(problem: Problem, answer: Answer, tolerance: Number) -> Rationals:
    """The integer point that the answer stands for."""
    assert answer.point is not None
    point, near = answer.point, rounded(answer.point)
    if point.scale == 1 and point.numerators.min(initial=0) >= 0:
        return point
    for arc in np.flatnonzero(point.numerators).tolist():
        if near[arc] < 0 or not -tolerance <= point[arc] - near[arc] <= tolerance:
            raise InputError(
                f"{answer.name}: {problem.instance.arc_name(arc)} has the value "
                f"{number_text(point[arc])}, but with side constraints each is 0 or 1; give "
                "--relaxed for a point of the relaxation, or a greater --tolerance if this is a "
                "rounding error"
            )
    return near


def check_primal(
    problem: Problem, answer: Answer, best: Outcome | None, tolerance: Number
) -> PrimalVerdict:
    """With no ``best``, the point is known to be infeasible."""
    assert answer.point is not None
    point, near = answer.point, rounded(answer.point)
    moved, optimum = distance(point, near), best.value if best else None
    if moved > tolerance or (moved and value_of(problem, point) == optimum):
        verdict = _as_written(problem, point, best, tolerance, 0)
        if moved > tolerance and verdict.verdict not in PASSING:
            allowed = allowance(answer, tolerance)
            wider = (
                _as_written(problem, point, best, allowed, 0) if allowed > tolerance else verdict
            )
            if wider.verdict != verdict.verdict:
                _warn_of_digits(answer, "point")
                return wider
        if moved > tolerance or (verdict.verdict == "optimal" and is_linear_program(problem)):
            return verdict
    return _as_written(problem, near, best, 0, moved)


def allowance(answer: Answer, tolerance: Number) -> Number:
    """The tolerance, with what the digits of the point's file add to it."""
    assert answer.point is not None
    x, scale = answer.point.numerators.astype(object), answer.point.scale
    fractions = ratio(exact_sum(abs(x[x % scale != 0])), scale)
    return tolerance + _error(answer, "point", tolerance) * fractions


def _error(answer: Answer, half: str, tolerance: Number) -> Number:
    """The share of itself by which a number in the user's file may have been rounded."""
    return Fraction(5, 10 ** answer.digits[half]) if tolerance and half in answer.digits else 0


def _warn_of_digits(answer: Answer, half: str) -> None:
    digits = "six" if answer.digits[half] == 6 else answer.digits[half]
    warn(
        f"the solver's file keeps {digits} digits, so the {half} is judged only to those; for "
        "more, write its raw format, as with glpsol -w or HiGHS's style 0"
    )


class WrongPart(NamedTuple):
    """A part of a packing that is no b-branching with its in-degrees, and why."""

    question: Question
    arcs: list[int]
    found: list[Finding]


def wrong_part(problem: Problem, parts: dict[str, list[int]]) -> WrongPart | None:
    """The first, if there is one."""
    instance, degrees = problem.instance, problem.question.degrees
    rows = [] if degrees is None else list(degrees[degrees.any(axis=1)])
    for (name, arcs), row in zip(parts.items(), rows, strict=False):
        question, uses = Question(degrees=row[np.newaxis]), np.bincount(arcs, minlength=instance.m)
        if found := polytope_violations(instance, question, Rationals(uses)):
            found = [one._replace(text=f"in part {excerpt(name)}, {one.text}") for one in found]
            return WrongPart(question, arcs, found)
    return None


def _as_written(
    problem: Problem, point: Rationals, best: Outcome | None, tolerance: Number, moved: Number
) -> PrimalVerdict:
    value, found = value_of(problem, point), primal_violations(problem, point)
    if best is None or best.value is None or (found and found[0].amount > tolerance):
        return PrimalVerdict("infeasible", point, moved, value, found, tolerance)
    missing = len(best.arcs) - point.total() if problem.question.spanning else 0
    if missing > tolerance:
        verdict = "suboptimal"
    else:
        loss = value - best.value if problem.question.minimize else best.value - value
        margin = _margin(problem.instance, tolerance)
        verdict = _by_loss(loss, margin, is_exact=not (found or missing or moved))
        verdict = "suboptimal" if verdict == "infeasible" and not found else verdict
    return PrimalVerdict(verdict, point, moved, value, found, tolerance)


def check_dual(
    problem: Problem, answer: Answer, best: Outcome, tolerance: Number
) -> tuple[DualVerdict, Multipliers, Multipliers]:
    """The verdict, the dual as it was read, and the feasible one that a certificate can hold.

    Books and solvers differ in the signs. Other signs are taken if they turn an infeasible dual
    into an optimal one, unless the optimum is 0 and so says nothing of signs.
    """
    assert answer.dual is not None and best.value is not None
    optimum, filled_q = best.value, not answer.dual.lists_arcs
    margin, error = _margin(problem.instance, tolerance), _error(answer, "dual", tolerance)

    def verdict_on(dual: Multipliers, found: list[Finding], error: Number) -> str:
        cover, objective = dual.magnitudes() if error else (0, 0)
        if found and found[0].amount > margin + error * cover:
            return "infeasible"
        loss = optimum - dual.objective if problem.question.minimize else dual.objective - optimum
        return _by_loss(loss, margin + error * objective, is_exact=not found)

    dual = Multipliers.of(problem.maximization, answer.dual, len(best.arcs), problem.rows)
    found = dual_violations(dual)
    verdict = verdict_on(dual, found, 0)
    if error and verdict not in PASSING and (wider := verdict_on(dual, found, error)) != verdict:
        _warn_of_digits(answer, "dual")
        verdict = wider
    for kinds, name in _OTHER_SIGNS if verdict == "infeasible" and optimum else ():
        if verdict in PASSING:
            break
        other = dual.negated(kinds).with_least_q() if filled_q else dual.negated(kinds)
        if (word := verdict_on(other, faults := dual_violations(other), error)) in PASSING:
            warn(f"the dual is optimal with the other sign on {name}, and is taken so; negate them")
            dual, found, verdict = other, faults, word
    proof = (dual.repaired() if found else dual).as_certified()
    numbers = readable(dual.objective), found, readable(proof.objective)
    return DualVerdict(verdict, *numbers, dual.is_integral, dual.is_laminar, filled_q), dual, proof


def _margin(instance: Instance, tolerance: Number) -> Number:
    weights = instance.weights
    return simplest(tolerance * ratio(largest_magnitude(weights.numerators), weights.scale))


def _by_loss(loss: Number, margin: Number, is_exact: bool) -> str:
    """Many small violations can add up to an objective that nothing feasible comes near."""
    if is_exact and not loss:
        return "optimal"
    return "suboptimal" if loss > margin else "infeasible" if -loss > margin else "near-optimal"
