"""From a problem to a tree: by the greedy alone, by one search, or by two.

Weights that nearly tie are G k(a) + r(a), with small integers k and with r too small to outweigh
one G. Floats do not see r, and an LP gains fractions of G that no solution can. So k.x is
maximised first, and then r.x with k.x held there. The two trees join under a branch on k.x. Asking
for the most arcs is the case k = 1. If r has that form in turn, so has its search.
"""

from __future__ import annotations

import dataclasses
import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...certificates.writer import Document
from ...instances import Infeasible, Undecided
from ...instances.support.exact import Number, count_json, number_text
from ...instances.support.rationals import exact_sum, largest_magnitude
from ...instances.support.time_limit import seconds_left, without_time_limit
from ..families.all_families import over_one_scale
from ..families.held_sums import HeldSums
from ..linear_program import Terms
from .incumbent import Incumbent
from .lagrangian import Lagrangian
from .pool import Pool
from .root import Root
from .scaled import ScaledProblem
from .search import Search

_LEAST_LEVEL = 100  # In units of the weights; a smaller G does no harm.
_LEVELS = (1, 10, 1000, 100_000)  # The most that k may have to be.
_SAMPLE = 2000


class Found(NamedTuple):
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


def find_tree(
    scaled: ScaledProblem, solver: Any, start: Terms | None, title: str | None = None
) -> Found:
    """The optimum without side constraints comes first: if it meets them, its dual is the proof.

    A ``title`` marks a first stage, and stands in its progress line.
    """
    for family in scaled.problem.families:
        if (refutation := family.refutation(scaled.problem)) is not None:
            return Found(refutation, None)
    pool = Pool(scaled)
    try:
        free = Lagrangian(pool) if scaled.is_on_polytope else None
    except Infeasible as no:
        kind = "blocked" if no.certificate["claim"] == "no-packing" else "violated"
        return Found({"nodes": [{kind: no.certificate["witness"]}]}, None)
    if (row := pool.contradiction) is not None:
        return Found(
            {"nodes": [{"infeasible": True, "multipliers": [[row, "1"], [row, "-1"]]}]}, None
        )
    if any(low is not None and up is not None and low > up for low, up in scaled.box.others):
        return Found({"nodes": [{"infeasible": True}]}, None)
    best = Incumbent(pool)
    if start is not None:
        best.accept(start)
    if free and not scaled.variables:
        best.offer_arcs(free.arcs, is_in_polytope=True)
    search = Search(Root(best, free), solver, title or "branch and cut")
    if title is None and not search.root.is_closed and (levels := _levels(scaled)):
        found = _in_two_stages(scaled, *levels, solver, start)
        if found.tree is not None:
            return found
        if found.point is not None:
            best.accept(found.point)
    else:
        search.run()
    tree, reach = without_time_limit(search.tree)
    bound = None if reach is None else scaled.value_of(reach)
    return Found(tree, best.point, bound, search.is_reported)


def _levels(scaled: ScaledProblem) -> tuple[list[int], Number] | None:
    """k and G, if the costs have that form and floats or the LP would suffer from it."""
    problem = scaled.problem
    if problem.continuous or any(x.cost for x in problem.variables) or not scaled.is_finite:
        return None
    if not scaled.is_on_polytope or len(scaled.variables) > len(problem.variables):
        return None
    if problem.question.spanning and scaled.m:
        return [1] * scaled.m, scaled.shift
    numerators = scaled.sign * problem.instance.weights.numerators
    largest = largest_magnitude(numerators)
    distinct = set(numerators[:: scaled.m // _SAMPLE + 1].tolist())  # They only suggest a G.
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
        levels = (2 * numerators + step) // (2 * step)
        if not (rest := exact_sum(np.abs(numerators - step * levels))):
            return None
        if rest < step:
            k = levels.tolist()
            by_head = set(zip(problem.instance.heads.tolist(), k, strict=True))
            if problem.question.degrees is not None and len(by_head) == len(dict(by_head)):
                return None  # Exact in-degrees fix k.x.
            return k, Fraction(step, problem.instance.weights.scale)
    return None


def _in_two_stages(
    scaled: ScaledProblem, k: list[int], level: Number, solver: Any, start: Terms | None
) -> Found:
    problem, sign = scaled.problem, scaled.sign
    families = [family for family in problem.families if not isinstance(family, HeldSums)]
    held = [x for family in problem.families if isinstance(family, HeldSums) for x in family.sums]

    def stage(
        weights: list[Number], step: Number, sums: list[tuple[list[int], int]], constant: Number
    ) -> ScaledProblem:
        instance = problem.instance.replace(weights=over_one_scale(weights))
        question = dataclasses.replace(problem.question, spanning=False)
        parts = {"instance": instance, "families": (*families, HeldSums(tuple(sums)))}
        return ScaledProblem(problem.changed(**parts, question=question, constant=constant), step)

    title = "the most arcs" if scaled.shift else "the leading digits"
    first = find_tree(
        stage([sign * x for x in k], 1, held, 0), solver, start, f"branch and cut, for {title}"
    )
    if not first.is_finished or first.point is None:
        return first if first.is_finished else Found(None, first.point)
    top = int(sum(k[j] for j in first.point if j < scaled.m))
    taken = sign * (level - scaled.shift)
    rest = [weight - taken * x for weight, x in zip(problem.instance.weights, k, strict=True)]
    fine = stage(rest, scaled.unit, [*held, (k, top)], problem.constant + taken * top)
    try:
        second = find_tree(fine, solver, first.point)
    except Undecided:
        if seconds_left() > 0:
            raise
        return Found(None, first.point)
    if first.tree is None or second.tree is None:
        return Found(None, second.point)

    row, column, subsets = (
        len(problem.rows),
        scaled.width + len(held),
        second.tree.get("subsets", []),
    )
    nodes = [_with_sum(node, row, level, 0) for node in second.tree["nodes"]]
    if top > sum(x for x in k if x < 0):
        below = {"multipliers": [[row, number_text(level)]]}
        nodes = [{"branch": column, "at": count_json(top - 1)}, below, *nodes]
    if top < sum(x for x in k if x > 0):
        # What bounded k.x by top now shows that nothing has k.x above it.
        above = [_with_sum(node, row, -1, len(subsets)) for node in first.tree["nodes"]]
        nodes = [{"branch": column, "at": count_json(top)}, *nodes, *above]
    tree = {"sum": k, "nodes": nodes, "subsets": subsets + first.tree.get("subsets", [])}
    if "sum" in second.tree:
        tree["sums"] = [second.tree["sum"], *second.tree.get("sums", [])]
    bound = None if second.bound is None else second.bound + sign * scaled.shift * top
    return Found(tree, second.point, bound, second.is_reported)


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
