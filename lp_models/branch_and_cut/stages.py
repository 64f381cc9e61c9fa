"""From a problem to a tree: by the greedy alone, by one search, or by two.

Weights that nearly tie are G k(a) + r(a), with small integers k and with r too small to outweigh
one G. Floats do not see r, and an LP gains fractions of G that no solution can. So k.x is
maximised first, and then r.x with k.x held there. The two trees join under a branch on k.x. Asking
for the most arcs is the case k = 1.
"""

from __future__ import annotations

import dataclasses
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...certificates.dual import Optimum
from ...certificates.writer import Document, dual_json, stated_dual
from ...instances import Infeasible, Undecided
from ...instances.support.exact import Number, count_json, number_text
from ...instances.support.time_limit import limited_to, seconds_left, without_time_limit
from ..linear_program import Row, Terms
from ..solved_model import find_optimum
from .model import Model, SideProblem, over_one_scale
from .search import Search

_SEARCH_SHARE = 0.85  # Of the time that is left; the rest is for writing and checking the tree.
_UNBOUNDED_NODES = 2000  # With an unbounded integer variable the tree may have no end.
_MIP_ROUNDS = 200
_LEAST_LEVEL = 100  # In units of the weights; a smaller G does no harm.
_LEVELS = (1, 10, 1000, 100_000)  # The most that k may have to be.


class Outcome(NamedTuple):
    """Unchecked. If unfinished, the tree proves only ``bound``; there may then be no tree.

    ``is_reported`` if a MIP solver says that the search would have found nothing better.
    """

    tree: Document | None
    point: Terms | None
    bound: Number | None = None
    is_reported: bool = False

    @property
    def is_finished(self) -> bool:
        return self.tree is not None and self.bound is None


def find_tree(model: Model, solver: Any, start: Terms | None, title: str | None = None) -> Outcome:
    """The optimum without side constraints comes first: if it meets them, its dual is the proof.

    A ``title`` marks one stage, and stands in its progress line.
    """
    side = model.side
    try:
        free = find_optimum(model.problem)
    except Infeasible as no:
        kind = "blocked" if no.certificate["claim"] == "no-packing" else "violated"
        return Outcome({"nodes": [{kind: no.certificate["witness"]}]}, None)
    point: Terms = dict.fromkeys(model.problem.original(free.arcs).tolist(), 1)
    if not side.variables and not side.violated_rows(point):
        found = Outcome(
            None, start if start and model.score(start) == model.score(point) else point
        )
    elif title is None and (levels := _levels(model)):
        found = _in_two_stages(model, *levels, solver, start)
    else:
        found = _searched(Search(model, free, solver, title or "branch and cut"), start)
    if found.tree is not None or side.variables:
        return found
    is_met = found.point is not None and model.score(found.point) == model.score(point)
    bound = None if is_met else model.value_of(model.score(point))
    return found._replace(tree={"nodes": [_free_leaf(model, free)]}, bound=bound)


def _free_leaf(model: Model, optimum: Optimum) -> Document:
    dual = dual_json(model.side.instance, stated_dual(model.problem, optimum.dual))
    return {"dual": {key: value for key, value in dual.items() if key != "arc"}}


def _is_finite(model: Model) -> bool:
    return all(None not in (x.lower, x.upper) for x in model.variables if x.is_integer)


def _searched(search: Search, start: Terms | None) -> Outcome:
    model, left, is_reported = search.model, seconds_left(), False
    if start is not None:
        search.nodes.accept(start)
    try:
        with limited_to(max(left * _SEARCH_SHARE, 1e-9) if left < math.inf else None):
            if not search.run(math.inf if _is_finite(model) else _UNBOUNDED_NODES):
                columns = np.flatnonzero(search.pool.is_live)
                if not (is_reported := search.propose(columns, search.box, _MIP_ROUNDS, None)):
                    raise Undecided(
                        "the search does not end, and the MIP solver does not settle it; give "
                        "each integer variable a lower and an upper bound"
                    )
    except Undecided:
        if seconds_left() > left * (1 - _SEARCH_SHARE) or left == math.inf:
            raise
    tree, reach = without_time_limit(search.tree)
    bound = None if reach is None else model.value_of(reach)
    return Outcome(tree, search.nodes.best, bound, is_reported)


def _levels(model: Model) -> tuple[list[int], Number] | None:
    """k and G, if the costs have that form and floats or the LP would suffer from it."""
    side = model.side
    if side.continuous or any(x.cost for x in side.variables) or not _is_finite(model):
        return None
    if side.question.spanning and model.m:
        return [1] * model.m, model.shift
    numerators = [model.sign * x for x in side.instance.weights.numerators.tolist()]
    distinct, largest = set(numerators), max(map(abs, numerators), default=0)
    for most in _LEVELS if largest else ():
        count = 1
        for numerator in distinct:
            count = math.lcm(
                count, Fraction(numerator, largest).limit_denominator(most).denominator
            )
            if count > most:
                break
        step = largest // count
        if count > most or step < _LEAST_LEVEL:
            continue
        k = [(2 * x + step) // (2 * step) for x in numerators]
        if not (rest := sum(abs(x - step * level) for x, level in zip(numerators, k, strict=True))):
            return None
        if rest < step:
            by_head = set(zip(side.instance.heads.tolist(), k, strict=True))
            if side.question.degrees is not None and len(by_head) == len(dict(by_head)):
                return None  # Exact in-degrees fix k.x.
            return k, Fraction(step, side.instance.weights.scale)
    return None


def _in_two_stages(
    model: Model, k: list[int], level: Number, solver: Any, start: Terms | None
) -> Outcome:
    side, sign = model.side, model.sign

    def stage(weights: list[Number], step: Number, rows: list[Row], constant: Number) -> Model:
        instance = side.instance.replace(weights=over_one_scale(weights))
        question = dataclasses.replace(side.question, spanning=False)
        return Model(
            SideProblem(instance, question, side.rows + rows, side.variables, [], constant), step
        )

    title = "the most arcs" if model.shift else "the leading digits"
    first = find_tree(
        stage([sign * x for x in k], 1, [], 0), solver, start, f"branch and cut, for {title}"
    )
    if not first.is_finished or first.point is None:
        return first if first.is_finished else Outcome(None, first.point)
    top = int(sum(k[j] for j in first.point if j < model.m))
    held = Row("sum", {arc: x for arc, x in enumerate(k) if x}, "=", top)
    taken = sign * (level - model.shift)
    rest = [weight - taken * x for weight, x in zip(side.instance.weights, k, strict=True)]
    fine = stage(rest, model.unit, [held], side.constant + taken * top)
    try:
        second = find_tree(fine, solver, first.point, "branch and cut")
    except Undecided:
        if seconds_left() > 0:
            raise
        return Outcome(None, first.point)
    if first.tree is None or second.tree is None:
        return Outcome(None, second.point)

    row, column, subsets = len(side.rows), model.width, second.tree.get("subsets", [])
    nodes = [_with_sum(node, row, level, 0) for node in second.tree["nodes"]]
    if top > sum(x for x in k if x < 0):
        below = {"multipliers": [[row, number_text(level)]]}
        nodes = [{"branch": column, "at": count_json(top - 1)}, below, *nodes]
    if top < sum(x for x in k if x > 0):
        # What bounded k.x by top now shows that nothing has k.x above it.
        above = [_with_sum(node, row, -1, len(subsets)) for node in first.tree["nodes"]]
        nodes = [{"branch": column, "at": count_json(top)}, *nodes, *above]
    tree = {"sum": k, "nodes": nodes, "subsets": subsets + first.tree.get("subsets", [])}
    bound = None if second.bound is None else second.bound + sign * model.shift * top
    return Outcome(tree, second.point, bound, second.is_reported)


def _with_sum(node: Document, row: int, multiplier: Number, first_subset: int) -> Document:
    """The node with a multiplier on the equation of k.x; with a negative one it becomes a ray."""
    if named := node.get("dual", {}).get("subsets"):
        node = node | {
            "dual": node["dual"] | {"subsets": [[i + first_subset, y] for i, y in named]}
        }
    if node.keys() & {"branch", "infeasible"}:
        return node
    multipliers = [*node.get("multipliers", []), [row, number_text(multiplier)]]
    return node | {"multipliers": multipliers} | ({"infeasible": True} if multiplier < 0 else {})
