"""Solve a problem by branch and cut, and have the stand-alone checker verify the whole answer."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, parts_json
from ...combinatorial.packing import split
from ...combinatorial.separation.membership import Membership
from ...instances import Fault, Undecided
from ...instances.support.exact import Number, number_text
from ...instances.support.time_limit import (
    bulk_allocation,
    checkpoint,
    interruptible,
    limited_to,
    seconds_left,
    was_interrupted,
    without_time_limit,
)
from ..families.all_families import AllFamilies, over_one_scale
from ..families.differs import Differs
from ..linear_program import Key, Terms
from ..outcome import Outcome, Status
from ..problem import Problem
from .nodes import Unbounded
from .scaled import ScaledProblem
from .stages import Found, find_tree

_LEAST_GRACE, _GRACE_SHARE = 0.8, 0.2


def prove(problem: Problem, solver: Any = None, start: Terms | None = None) -> Outcome:
    """The optimum or, at a time limit or Ctrl-C, the best solution so far and a bound.

    Args:
        problem: Any problem.
        solver: One of PuLP's, which only proposes.
        start: A solution, which is kept if it is optimal.
    """
    grace, scaled = max(_LEAST_GRACE, seconds_left() * _GRACE_SHARE), ScaledProblem(problem)
    try:
        return _checked(scaled, _found(scaled, solver, start), grace)
    except Unbounded as direction:
        ray = over_one_scale(direction.args[0]).numerators.tolist()  # Integers stay integers.
    # The problem is unbounded too, if it has a solution at all.
    some = prove_feasible(problem, solver, ray=list(map(number_text, ray)))
    return some if some.point is None else dataclasses.replace(some, status="unbounded", ray=ray)


def prove_feasible(problem: Problem, solver: Any = None, **keys: Any) -> Outcome:
    """Any solution will do, whatever its weight. ``keys`` go into its certificate."""
    reduced = problem.reduced
    instance = reduced.instance.replace(weights=np.zeros(reduced.instance.m, dtype=int))
    variables = [column._replace(cost=0) for column in reduced.variables]
    question = dataclasses.replace(reduced.question, spanning=False)
    weightless = reduced.changed(instance=instance, question=question, variables=variables)
    found, scaled = _found(ScaledProblem(weightless), solver, None), ScaledProblem(problem)
    if found.point is not None:
        keys |= without_time_limit(solution_json, scaled, found.point)
        proved = without_time_limit(verified, problem, "constrained-feasible", **keys)
        return Outcome(problem, "feasible", *proved, found.point)
    if found.tree is None or not found.is_finished:
        return Outcome(problem, "reported" if found.is_reported else "stopped")
    return without_time_limit(_outcome, scaled, found._replace(tree=_shifted(scaled, found.tree)))


class Other(NamedTuple):
    """The best solution but for some, as nonzero columns, and an unchecked tree that shows it.

    A finished tree bounds all others by that solution, or shows that there are none. One that was
    stopped bounds them by ``bound``, with any shift still on; ``tree`` may then be None.
    """

    point: Terms | None
    tree: Document | None
    bound: Number | None
    is_finished: bool


def best_other(
    problem: Problem, excepted: Sequence[Collection[int]], start: Terms | None = None
) -> Other:
    """The leaves have ``differs``, by the order of ``excepted``, as a ``ranking`` needs them."""
    reduced = problem.reduced
    scaled = ScaledProblem(reduced.changed(families=(*reduced.families, Differs(excepted))))
    found = _found(scaled, None, start)
    return Other(found.point, found.tree, found.bound, found.is_finished)


def relax(problem: Problem) -> tuple[Outcome, dict[Key, Number]]:
    """The LP relaxation, and the multipliers that prove its optimum, or that it has no point.

    They are as when maximising, on the rows that ``AllFamilies(problem).row`` gives.
    """
    variables = [column._replace(is_integer=False) for column in problem.variables]
    outcome = prove(problem.changed(variables=variables, continuous=range(problem.instance.m)))
    if outcome.certificate is None or outcome.status not in ("optimal", "infeasible"):
        return outcome, {}
    tree = outcome.certificate["tree"]
    return outcome, AllFamilies(problem).multipliers(tree, tree["nodes"][-1])


def _found(scaled: ScaledProblem, solver: Any, start: Terms | None) -> Found:
    with interruptible():
        found = find_tree(scaled, solver, None if start is None else scaled.completed(start))
    tree = None if found.tree is None else _shifted(scaled, found.tree)
    for family in scaled.problem.families:
        tree = None if tree is None else tree | family.tree_json(scaled.problem)
    point = None if found.point is None else scaled.shown(found.point)
    return found._replace(tree=tree, point=point)


def _shifted(scaled: ScaledProblem, tree: Document) -> Document:
    return tree | {"shift": number_text(scaled.shift)} if scaled.shift else tree


def _checked(scaled: ScaledProblem, found: Found, grace: float) -> Outcome:
    """The search leaves time for the check. If that was too little, it may run a little over.

    After that the tree is given up, and the solution alone is checked, which is much quicker.
    """
    seconds = max(seconds_left(), 0) + grace

    def check() -> Outcome:
        with limited_to(None if was_interrupted() or seconds == math.inf else seconds):
            try:
                return _outcome(scaled, found)
            except Undecided:
                if seconds_left() > 0:
                    raise
        return _outcome(scaled, Found(None, found.point))

    return without_time_limit(check)


def _outcome(scaled: ScaledProblem, found: Found) -> Outcome:
    problem, (tree, point, bound, is_reported) = scaled.given, found
    keys = {} if point is None else solution_json(scaled, point)
    if found.is_finished and point is None:
        return Outcome(
            problem, "infeasible", *verified(problem, "constrained-infeasible", tree=tree)
        )
    if found.is_finished and point is not None:
        proved = verified(problem, "constrained-optimum", **keys, tree=tree)
        return Outcome(problem, "optimal", *proved, point, problem.value(point))
    if bound is not None:
        keys |= {"bound": number_text(bound), "tree": tree}
        if scaled.shift:
            bound = None if point is None else bound - scaled.sign * scaled.shift * len(point)
    status: Status = "reported" if is_reported else "stopped"
    if not keys:
        return Outcome(problem, status)
    claim = "constrained-bound" if "tree" in keys else "constrained-feasible"
    return Outcome(problem, status, *verified(problem, claim, **keys), point, bound)


def verified(problem: Problem, claim: str, **keys: Any) -> tuple[Document, str]:
    """A certificate about this problem that the checker has accepted, and its statement."""
    checkpoint("writing the proof")
    instance = problem.reduced.instance
    with bulk_allocation():
        document = certificate(instance, claim, **problem.to_json(), **keys)
        return document, require_valid(document, instance).statement


def solution_json(scaled: ScaledProblem, point: Terms) -> Document:
    problem, of, m = scaled.problem, scaled.maximization, scaled.m
    keys: Document = {"value": number_text(problem.value(point))}
    if problem.variables:
        keys["values"] = [number_text(point.get(m + j, 0)) for j in range(len(problem.variables))]
    arcs = sorted(j for j in point if j < m)
    if any(point[arc] != 1 for arc in arcs):
        x = over_one_scale([point.get(arc, 0) for arc in range(m)])
        keys["point"] = x.texts()
        if problem.instance.has_matroids:  # The checker's flows know nothing of ranks.
            if not (membership := Membership(problem.instance, x, 1)):
                raise Fault(f"our own point is outside the polytope: {membership.reason}")
            keys["parts"] = membership.certificate["parts"]
    elif problem.question.is_packing:
        parts = split(of, of.local(np.array(arcs, dtype=int)))
        keys["parts"] = parts_json((part, 1) for part in parts)
    else:
        keys["arcs"] = arcs
    return keys
