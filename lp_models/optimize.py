"""From a problem to an ``Outcome``, by the first engine that accepts it.

The greedy takes one b-branching, matroid intersection and the laminar LP take a packing too, and
branch and cut takes anything. The first three see ``problem.maximization``, and prove their optimum
by one dual.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..certificates.dual import Optimum, Witness
from ..certificates.writer import (
    Document,
    certificate,
    constraints_json,
    counts_json,
    optimum_certificate,
    parts_json,
    witness_json,
)
from ..combinatorial.greedy import greedy
from ..combinatorial.packing import most_parts, split
from ..combinatorial.phases import Phase, phases
from ..combinatorial.separation.feasibility import require_feasible, violated_packing_condition
from ..combinatorial.single_child import require_single_child, single_child_certificate
from ..instances import Infeasible, InputError
from ..instances.maximization import Maximization, to_maximization
from ..instances.question import refuse_matroids
from .linear_program import Terms
from .outcome import Outcome
from .problem import Problem

if TYPE_CHECKING:
    from .cutting_planes.solve import LpResult

METHODS = ("fast", "phases", "matroid", "lp")


def optimize(
    problem: Problem,
    method: str | None = None,
    subsets: str = "auto",
    trace: bool = False,
    start: Sequence[int] | None = None,
) -> Outcome:
    """A best solution. Branch and cut keeps the arcs ``start`` if they are one."""
    method = _method(problem, method, subsets, trace)
    if method == "branch-and-cut":
        from .branch_and_cut.proof import prove

        point: Terms | None = None if start is None else dict.fromkeys(start, 1)
        return prove(problem, start=point)
    try:
        return _by_one_dual(problem, method, subsets, trace)
    except Infeasible as no:
        return Outcome(problem, "infeasible", no.certificate, str(no), method=method)


def find_solution(problem: Problem) -> Outcome:
    """Any solution, whatever its weight."""
    if not (problem.is_plain and problem.question.is_packing):
        from .branch_and_cut.proof import prove_feasible

        return prove_feasible(problem)
    maximization = problem.maximization
    try:
        require_feasible(maximization)
    except Infeasible as no:
        return Outcome(problem, "infeasible", no.certificate, str(no), method="flows")
    parts = split(maximization, np.arange(maximization.m))
    keys = constraints_json(problem.question) | {"parts": parts_json((x, 1) for x in parts)}
    return Outcome(
        problem,
        "feasible",
        partial(certificate, problem.instance, "packing", **keys),
        solution=np.sort(np.concatenate(parts)),
        method="flows",
    )


def _method(problem: Problem, method: str | None, subsets: str, trace: bool) -> str:
    """The engine that was asked for, if it can solve the problem; or else the best that can."""
    if method is not None and method not in METHODS:
        raise InputError(f"the method is {method!r}; choose one of {', '.join(METHODS)}")
    if not problem.has_dual:
        if method not in (None, "lp") or trace:
            raise InputError(
                "side constraints make the problem NP-hard, so only branch and cut on the LP "
                "solves it; leave out the method and the trace"
            )
        if subsets not in ("auto", "generated"):
            raise InputError("branch and cut generates its subsets; leave out --subsets")
        return "branch-and-cut"
    if method is None and trace:
        method = "phases"
    elif method is None:
        method = _fastest(problem) if subsets == "auto" else "lp"
    if trace and method != "phases":
        raise InputError(f"the method {method} has no phases to trace; choose the method phases")
    if subsets != "auto" and method != "lp":
        raise InputError(f"the method {method} generates no subsets; choose the method lp")
    if method in ("fast", "phases") and problem.k > 1:
        raise InputError("the greedy finds one b-branching, not a packing; leave out the method")
    if method == "matroid" and (problem.question.degrees is None or problem.instance.has_matroids):
        raise InputError(
            "the method matroid is for packings, which have exact in-degrees and no matroids; "
            "choose another"
        )
    return method


def _fastest(problem: Problem) -> str:
    if problem.k == 1:
        return "fast"
    from ..combinatorial.matroid_intersection import is_faster_than_lp

    return "matroid" if is_faster_than_lp(problem.maximization) else "lp"


def _by_one_dual(problem: Problem, method: str, subsets: str, trace: bool) -> Outcome:
    if method == "lp":
        from .cutting_planes.solve import solve_lp

        result = solve_lp(problem.maximization, subsets)
        return outcome_of(problem, result.optimum, method, lp=result)
    if method == "matroid":
        from ..combinatorial.matroid_intersection import matroid_intersection

        return outcome_of(problem, matroid_intersection(problem.maximization), method)
    if method == "fast":
        return outcome_of(problem, greedy(problem.maximization), method)
    steps: list[Phase] = []
    optimum = phases(problem.maximization, steps if trace else None)
    return outcome_of(problem, optimum, method, steps)


def outcome_of(
    problem: Problem,
    optimum: Optimum,
    method: str,
    steps: Sequence[Phase] = (),
    lp: LpResult | None = None,
) -> Outcome:
    """What the optimum of ``problem.maximization`` says of the problem; or ``Infeasible``."""
    maximization = problem.maximization
    if problem.single_child is not None:
        require_single_child(maximization, optimum)

    proof = partial(_certificate, maximization, optimum)
    arcs = maximization.original(optimum.arcs)
    return Outcome(
        problem, "optimal", proof, "", arcs, method=method, optimum=optimum, phases=steps, lp=lp
    )


def _certificate(maximization: Maximization, optimum: Optimum) -> Document:
    if maximization.question.single_child is not None:
        return single_child_certificate(maximization, optimum)
    parts = None if maximization.is_single else split(maximization, optimum.arcs)
    return optimum_certificate(maximization, optimum, parts)


def as_packing(problem: Problem) -> tuple[Problem, Witness | None]:
    """With roots and no k, the most parts that the digraph holds, and why it holds no more.

    Side constraints are not heeded in that count. Forced arcs need not be: if the most parts cannot
    hold them, then no fewer can.
    """
    refuse_matroids(problem.instance, "a packing")
    if problem.optional:
        raise InputError(
            "the packing theorem holds only for parts that reach every vertex; leave out the "
            "terminals and prizes, or use solve"
        )
    if problem.question.is_packing:
        return problem, None
    one = problem.replace(k=1)
    if problem.keywords.get("degrees") is not None or problem.tour_start is not None:
        return one, None
    question = dataclasses.replace(one.question, forced=np.zeros(0, dtype=np.int64))
    single = to_maximization(problem.instance, question)
    if violated_packing_condition(single):
        return one, None
    k, witness = most_parts(single)
    return problem.replace(k=k), witness


def packed(problem: Problem, method: str | None = None, subsets: str = "auto") -> Outcome:
    """As ``pack`` means it: with no k the most parts, and with no sense any weight.

    Under side constraints the most are sought down from the most that the digraph holds.
    """
    packing, stop = as_packing(problem)
    is_open = stop is not None and not packing.is_plain
    while True:
        if packing.has_sense:
            outcome = optimize(packing, method, subsets)
        else:
            _method(packing, method, subsets, trace=False)
            outcome = find_solution(packing)
        if not (is_open and outcome.status == "infeasible" and packing.k > 1):
            break
        packing = packing.replace(k=packing.k - 1)
    if stop is None or not packing.is_plain or outcome.solution is None:
        return outcome
    degrees = packing.question.degrees
    assert degrees is not None
    rows = [counts_json(row) for row in [*degrees, degrees[0]]]
    no_more = {"next": {"degrees": rows, "witness": witness_json(stop)}}
    return dataclasses.replace(outcome, proof=partial(_with_keys, outcome, no_more))


def _with_keys(outcome: Outcome, keys: Document) -> Document:
    return (outcome.certificate or {}) | keys
