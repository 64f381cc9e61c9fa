"""The verdict on each half of an answer: checked exactly first, and then within a tolerance."""

from dataclasses import dataclass

import numpy as np

from bbranching.answers.findings import dual_violations, primal_violations
from bbranching.answers.multipliers import Multipliers
from bbranching.answers.words import Finding
from bbranching.combinatorial.separation.tolerance import distance, rounded
from bbranching.instances import Instance
from bbranching.instances.maximization import Maximization, to_maximization
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number, ratio, simplest
from bbranching.instances.support.messages import excerpt
from bbranching.instances.support.rationals import Rationals, exact_sum, largest_magnitude

PASSING = ("optimal", "near-optimal")


@dataclass(frozen=True)
class PrimalVerdict:
    """The verdict on your point.

    Attributes:
        verdict: ``optimal``, ``near-optimal``, ``suboptimal`` or ``infeasible``.
        point, rounded_by: The point that was checked, and how far rounding to integers moved it.
        value, violations: Its weight, and the constraints that it violates, the worst first.
    """

    verdict: str
    point: Rationals
    rounded_by: Number
    value: Number
    violations: list[Finding]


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


def weight_of(instance: Instance, point: Rationals) -> Number:
    arcs = np.flatnonzero(point.numerators)
    products = instance.weights.take(arcs).numerators.astype(object) * point.numerators[arcs]
    return ratio(exact_sum(products), instance.weights.scale * point.scale)


def check_primal(
    problem: Maximization, point: Rationals, optimum: Number | None, size: int, tolerance: Number
) -> PrimalVerdict:
    """``size`` is the most arcs that a solution has. With no ``optimum``, there is no solution."""
    instance, near = problem.instance, rounded(point)
    moved = distance(point, near)
    if moved > tolerance or (moved and weight_of(instance, point) == optimum):
        verdict = _as_written(problem, point, optimum, size, tolerance, 0)
        if moved > tolerance or verdict.verdict == "optimal":
            return verdict
    return _as_written(problem, near, optimum, size, 0, moved)


def wrong_part(
    problem: Maximization, parts: dict[str, list[int]]
) -> tuple[Question, list[int], list[Finding]] | None:
    """The first part of a packing that is no b-branching with its in-degrees, and why."""
    instance, rows = problem.instance, problem.degrees[problem.degrees.any(axis=1)]
    for (name, arcs), row in zip(parts.items(), rows, strict=False):
        question, uses = Question(degrees=row[np.newaxis]), np.bincount(arcs, minlength=instance.m)
        if found := primal_violations(to_maximization(instance, question), Rationals(uses)):
            opening = f"in part {excerpt(name)},"
            return question, arcs, [one._replace(text=f"{opening} {one.text}") for one in found]
    return None


def _as_written(
    problem: Maximization,
    point: Rationals,
    optimum: Number | None,
    size: int,
    tolerance: Number,
    moved: Number,
) -> PrimalVerdict:
    value, found = weight_of(problem.instance, point), primal_violations(problem, point)
    missing = size - point.total() if problem.question.spanning else 0
    if optimum is None or (found and found[0].amount > tolerance):
        verdict = "infeasible"
    elif missing > tolerance:
        verdict = "suboptimal"
    else:
        loss = value - optimum if problem.question.minimize else optimum - value
        margin = _margin(problem.instance, tolerance)
        verdict = _by_loss(loss, margin, is_exact=not (found or missing or moved))
        verdict = "suboptimal" if verdict == "infeasible" and not found else verdict
    return PrimalVerdict(verdict, point, moved, value, found)


def check_dual(
    dual: Multipliers, filled_q: bool, optimum: Number, tolerance: Number
) -> tuple[DualVerdict, Multipliers]:
    """The verdict, and the feasible dual that a certificate can hold."""
    found, margin = dual_violations(dual), _margin(dual.problem.instance, tolerance)
    proof = (dual.repaired() if found else dual).as_certified()
    loss = (dual.objective - optimum) * (-1 if dual.problem.question.minimize else 1)
    is_far = found and found[0].amount > margin
    verdict = "infeasible" if is_far else _by_loss(loss, margin, is_exact=not found)
    shape = dual.is_integral, dual.is_laminar, filled_q
    return DualVerdict(verdict, dual.objective, found, proof.objective, *shape), proof


def _margin(instance: Instance, tolerance: Number) -> Number:
    weights = instance.weights
    return simplest(tolerance * ratio(largest_magnitude(weights.numerators), weights.scale))


def _by_loss(loss: Number, margin: Number, is_exact: bool) -> str:
    """Many small violations can add up to an objective that nothing feasible comes near."""
    if is_exact and not loss:
        return "optimal"
    return "suboptimal" if loss > margin else "infeasible" if -loss > margin else "near-optimal"
