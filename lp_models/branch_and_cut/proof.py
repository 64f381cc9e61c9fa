"""Solve a ``SideProblem``, and have the stand-alone checker verify the whole answer."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, parts_json
from ...combinatorial.packing import split
from ...combinatorial.separation.membership import Membership
from ...instances import Fault
from ...instances.support.exact import Number, number_text, simplest
from ...instances.support.time_limit import checkpoint, without_time_limit
from ..linear_program import Terms
from .model import Model, SideProblem, over_one_scale
from .nodes import Unbounded
from .stages import Outcome, find_tree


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
        return without_time_limit(_answer, model, find_tree(model, solver, start))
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
        return without_time_limit(conclude, model, (some.certificate or {})["tree"], None)
    if some.point is None:
        return Answer(some.status, None, "")
    keys |= solution_json(model, some.point)
    proved = without_time_limit(verified, side, "constrained-feasible", **keys)
    return Answer("feasible", *proved, some.point, side.value(some.point))


def _answer(model: Model, found: Outcome) -> Answer:
    tree, point, bound, is_reported = found
    if tree is not None and bound is None:
        return conclude(model, tree, point)
    keys = {} if point is None else solution_json(model, point)
    if tree is not None and bound is not None:
        keys |= {"bound": number_text(bound), "tree": _with_shift(model, tree)}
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
