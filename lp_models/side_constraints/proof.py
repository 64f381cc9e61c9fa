"""Solve a ``SideProblem``, and have the stand-alone checker verify the whole answer.

The optimum without the side constraints comes first. If it meets them, its dual is the proof, and
if there is none, its violated constraint is. Otherwise the search takes over.
"""

from __future__ import annotations

import contextvars
import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import numpy as np

from ...certificates.dual import Optimum
from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, dual_json, parts_json, stated_dual
from ...combinatorial.packing import split
from ...combinatorial.separation.membership import Membership
from ...instances import Fault, Infeasible, Undecided
from ...instances.problem import Problem
from ...instances.support.exact import Number, number_text, simplest
from ...instances.support.time_limit import checkpoint, limited_to, seconds_left
from ..linear_program import Terms
from ..solved_model import find_optimum
from .model import Model, SideProblem, over_one_scale
from .nodes import Unbounded
from .search import Search

_SEARCH_SHARE = 0.85  # Of the time that is left; the rest is for writing and checking the tree.
_UNBOUNDED_NODES = 2000  # With an unbounded integer variable the tree may have no end.
_MIP_ROUNDS = 200

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Answer:
    """What the checker has verified.

    Attributes:
        status: ``stopped`` at the time limit; ``reported`` if only a MIP solver says that the
            solution is optimal, or that there is none.
        certificate, statement: None and empty if nothing at all could be proved.
        point, value: The best solution's nonzero columns, and its objective.
        bound: No solution is better; if spanning, none with that many arcs.
        ray: If unbounded, a step for each of the user's variables.
    """

    status: Literal["optimal", "feasible", "infeasible", "unbounded", "stopped", "reported"]
    certificate: Document | None
    statement: str
    point: Terms | None = None
    value: Number | None = None
    bound: Number | None = None
    ray: Sequence[Number] = ()

    @property
    def gap(self) -> Number | None:
        if self.value is None or self.bound is None:
            return None
        return simplest(max(self.bound - self.value, self.value - self.bound))

    @property
    def leaves(self) -> int:
        nodes = (self.certificate or {}).get("tree", {}).get("nodes", [])
        return sum("branch" not in node and "fix" not in node for node in nodes)


def prove(side: SideProblem, solver: Any = None, start: Terms | None = None) -> Answer:
    """``solver`` is one of PuLP's, and only proposes. A solution ``start`` is kept if optimal."""
    model = Model(side)
    try:
        return _prove_bounded(model, solver, start)
    except Unbounded as direction:
        ray = over_one_scale(direction.args[0]).numerators.tolist()  # Integers stay integers.
    # The problem is unbounded too, if it has a solution at all.
    some = prove_feasible(side, solver, ray=list(map(number_text, ray)))
    if some.point is None:
        return some
    return dataclasses.replace(some, status="unbounded", value=None, ray=ray)


def prove_feasible(side: SideProblem, solver: Any = None, **keys: Any) -> Answer:
    """Any solution will do, whatever its weight."""
    model = Model(side)
    instance = side.instance.replace(weights=[0] * side.instance.m)
    variables = [column._replace(cost=0) for column in side.variables]
    some = prove(dataclasses.replace(side, instance=instance, variables=variables), solver)
    if some.status == "infeasible":
        return conclude(model, (some.certificate or {})["tree"], None)
    if some.point is None:
        return Answer(some.status, None, "")
    keys |= solution_json(model, some.point)
    proved = verified(side, "constrained-feasible", **keys)
    return Answer("feasible", *proved, some.point, side.value(some.point))


def without_time_limit(function: Callable[..., _Result], *arguments: Any, **more: Any) -> _Result:
    """What has been found is worth the time that it takes to check and report."""
    if seconds_left() == np.inf:
        return function(*arguments, **more)
    return contextvars.Context().run(function, *arguments, **more)


def _prove_bounded(model: Model, solver: Any, start: Terms | None) -> Answer:
    side = model.side
    try:
        free = find_optimum(model.problem)
    except Infeasible as no:
        kind = "blocked" if no.certificate["claim"] == "no-packing" else "violated"
        return conclude(model, {"nodes": [{kind: no.certificate["witness"]}]}, None)
    point: Terms = dict.fromkeys(model.problem.original(free.arcs).tolist(), 1)
    if not side.variables and not side.violated_rows(point):
        is_tied = start is not None and model.score(start) == model.score(point)
        leaf = free_leaf(model.problem, free)
        return conclude(model, {"nodes": [leaf]}, start if is_tied else point)
    is_finite = all(None not in (x.lower, x.upper) for x in side.variables if x.is_integer)
    search, is_reported = Search(model, free, solver), False
    if start is not None:
        search.nodes.accept(start)
    left = seconds_left()
    try:
        with limited_to(max(left * _SEARCH_SHARE, 1e-9) if left < np.inf else None):
            is_done = search.run(np.inf if is_finite else _UNBOUNDED_NODES)
            if not is_done:
                columns = np.flatnonzero(search.pool.is_live)
                is_reported = search.propose(columns, search.box, _MIP_ROUNDS, None)
                if not is_reported:
                    raise Undecided(
                        "the search does not end, and the MIP solver does not settle it; give "
                        "each integer variable a lower and an upper bound"
                    )
    except Undecided:
        if seconds_left() > left * (1 - _SEARCH_SHARE) or left == np.inf:
            raise
    return without_time_limit(_finish, search, free, is_reported)


def _finish(search: Search, free: Optimum, is_reported: bool) -> Answer:
    model, found = search.model, search.tree()
    best = search.nodes.best
    point = (
        None
        if best is None
        else {j: x for j, x in best.items() if j < model.m + len(model.side.variables)}
    )
    if found is None and not model.side.variables:
        reach = model.score(dict.fromkeys(model.problem.original(free.arcs).tolist(), 1))
        is_met = search.nodes.is_ruled_out(reach)
        found = {"nodes": [free_leaf(model.problem, free)]}, None if is_met else reach
    if found is not None and found[1] is None:
        return conclude(model, found[0], point)
    keys, bound = {} if point is None else solution_json(model, point), None
    if found is not None and found[1] is not None:
        bound = model.value_of(found[1])
        keys |= {"bound": number_text(bound), "tree": _with_shift(model, found[0])}
        if model.shift:
            bound = None if point is None else bound - model.sign * model.shift * len(point)
    status: Literal["stopped", "reported"] = "reported" if is_reported else "stopped"
    if not keys:
        return Answer(status, None, "")
    claim = "constrained-bound" if "tree" in keys else "constrained-feasible"
    value = None if point is None else model.side.value(point)
    return Answer(status, *verified(model.side, claim, **keys), point, value, bound)


def conclude(model: Model, tree: Document, point: Terms | None) -> Answer:
    """From a tree with no open node."""
    side, tree = model.side, _with_shift(model, tree)
    if point is None:
        return Answer("infeasible", *verified(side, "constrained-infeasible", tree=tree))
    proved = verified(side, "constrained-optimum", **solution_json(model, point), tree=tree)
    return Answer("optimal", *proved, point, side.value(point), side.value(point))


def _with_shift(model: Model, tree: Document) -> Document:
    return tree | ({"shift": number_text(model.shift)} if model.shift else {})


def verified(side: SideProblem, claim: str, **keys: Any) -> tuple[Document, str]:
    """A certificate about this problem that the checker has accepted, and its statement."""
    checkpoint("writing the proof")
    document = certificate(side.instance, claim, **side.question_json(), **keys)
    return document, require_valid(document, side.instance).statement


def free_leaf(problem: Problem, optimum: Optimum) -> Document:
    """The dual of a question without side constraints. A leaf's q follows from the rest."""
    dual = dual_json(problem.instance, stated_dual(problem, optimum.dual))
    return {"dual": {key: value for key, value in dual.items() if key != "arc"}}


def solution_json(model: Model, point: Terms) -> Document:
    side, problem, m = model.side, model.problem, model.m
    keys: Document = {"value": number_text(side.value(point))}
    if side.variables:
        keys["values"] = [number_text(point.get(m + j, 0)) for j in range(len(side.variables))]
    arcs = sorted(j for j in point if j < m)
    if any(point[arc] != 1 for arc in arcs):
        x = over_one_scale([point.get(arc, 0) for arc in range(m)])
        keys["point"] = x.texts()
        if side.instance.has_matroids:  # The checker's flows know nothing of ranks.
            if not (membership := Membership(side.instance, x, 1)):
                raise Fault(f"our own point is outside the polytope: {membership.reason}")
            keys["parts"] = membership.certificate["parts"]
    elif side.question.is_packing:
        parts = split(problem, problem.local(np.array(arcs, dtype=int)))
        keys["parts"] = parts_json((part, 1) for part in parts)
    else:
        keys["arcs"] = arcs
    return keys
