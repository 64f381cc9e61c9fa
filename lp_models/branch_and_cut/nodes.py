"""One node of the search: close it with a leaf, or find a column to branch on.

Floats do nearly all of it, and their duals are rounded and then evaluated exactly. The exact
simplex takes over where that does not close a node which has nothing to branch on, or whose bound
floats cannot tell from the best score.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...certificates.dual import Witness
from ...certificates.writer import Document
from ...combinatorial.kernels.flows import Network
from ...combinatorial.separation.feasibility import split_by
from ...combinatorial.separation.ranks import most_violated
from ...combinatorial.separation.subsets import separate
from ...instances import Fault
from ...instances.support.exact import Number
from ...instances.support.rationals import Array, sums_by
from ..exact.simplex import Outcome, simplex
from ..linear_program import Terms
from .model import Box, Ends, over_one_scale
from .pool import Multipliers
from .relaxation import Duals, Proposal, Relaxation

_FRACTIONAL = 1e-6
_MOST_DIGITS = 8
_SLOW_ROUNDS = 4  # After so many rounds of cuts, the root also gets candidates.
_MOST_ROUNDS = 12  # Below the root, a fractional point is then branched on.


class Unbounded(Exception):
    """Its argument is a direction of the user's variables that improves any solution forever."""


@dataclass(eq=False)
class Node:
    """It has a ``leaf``, or ``children`` with column <= at and column >= at + 1, or is open.

    ``duals`` give it about the bound ``value``; at first they are its parent's.
    """

    changes: dict[int, Ends]
    value: float = math.inf
    duals: Duals | None = None
    leaf: Document | None = None
    column: int = 0
    at: int = 0
    children: tuple[Node, ...] = ()


class Fractional(NamedTuple):
    """The integer columns that are not integer at the node's optimum, and their values."""

    columns: list[int]
    values: list[Number] | list[float]


class NodeSolver:
    """It keeps the best solution, ``best``, whose exact score is ``score``."""

    def __init__(self, lp: Relaxation) -> None:
        self.lp, self.pool, self.model = lp, lp.pool, lp.model
        self.best: Terms | None = None
        self.score: Number | None = None
        self.cutoff = -math.inf
        grain = self.model.has_integer_scores / lp.cost_unit
        self._is_coarse = grain > 4 * lp.tolerance

    def is_ruled_out(self, bound: Number | None, is_ray: bool = False) -> bool:
        if bound is None or is_ray:
            return bound is not None and bound < 0
        return self.score is not None and self.model.reachable(bound) <= self.score

    def is_hopeless(self, value: float) -> bool:
        """Whether floats suggest that a node with this bound can be closed."""
        slack = self.lp.tolerance + 1e-13 * abs(self.cutoff) if self.best is not None else 0
        return value <= self.cutoff + (-slack if self._is_coarse else slack)

    def close(self, node: Node, box: Box) -> bool:
        """Try the node's duals, with as few digits as its margin allows."""
        if (duals := node.duals) is None or not self.is_hopeless(node.value):
            return False
        margin = 0.1 if duals.is_ray else max(self.cutoff - node.value, 1e-9)
        digits = max(math.ceil(math.log10((len(duals.rows) + 1) / margin)), 0)
        for places in sorted({min(digits, _MOST_DIGITS), _MOST_DIGITS}):
            y = self.lp.rounded(duals, places)
            if self.is_ruled_out(self.pool.bound(y, box), y.is_ray):
                node.leaf = self.pool.leaf(y)
                return True
        return False

    def solve(self, node: Node, box: Box) -> Fractional | None:
        """None once the node has a leaf."""
        if self.close(node, box):
            return None
        lp, is_root, rounds = self.lp, not node.changes, 0
        lp.enter(box)
        while proposal := lp.solve():
            if is_root and lp.price(proposal.duals):
                continue
            if is_root:  # So that a time limit finds a bound.
                node.value, node.duals = proposal.value, proposal.duals
            fractional = self._fractional(proposal.x)
            is_due = is_root or rounds < _MOST_ROUNDS or not fractional.columns
            if (
                is_due
                and not self.is_hopeless(proposal.value)
                and self._cut(proposal, is_root, rounds)
            ):
                rounds += 1
            elif is_root or not lp.price(proposal.duals):
                node.value, node.duals = proposal.value, proposal.duals
                # Rounding down stays in the polytope, if in-degrees are free, and within a budget.
                if not (fractional.columns and self.model.problem.has_exact_degrees):
                    x = np.floor(proposal.x + _FRACTIONAL)
                    if not proposal.duals.is_ray and lp.costs @ x > self.cutoff - 2 * lp.tolerance:
                        self._offer_if_pure(x)
                if self.close(node, box):
                    return None
                if fractional.columns and not self.is_hopeless(node.value):
                    return fractional
                break
        return self._solve_exactly(node, box)

    def _cut(self, proposal: Proposal, is_root: bool, rounds: int) -> bool:
        is_violated = self.lp.separate(proposal.x)
        if is_violated and is_root and rounds >= _SLOW_ROUNDS:
            self.lp.add_candidates(proposal)
        return is_violated

    def _fractional(self, x: Array) -> Fractional:
        columns = np.flatnonzero(self.model.is_integer & (np.abs(x - np.rint(x)) > _FRACTIONAL))
        return Fractional(columns.tolist(), x[columns].tolist())

    def _solve_exactly(self, node: Node, box: Box) -> Fractional | None:
        point, y = self._exact_optimum(box)
        if point is not None and not self.is_ruled_out(self.model.score(point)):
            is_integer = self.model.is_integer
            split = {j: x for j, x in point.items() if is_integer[j] and x.denominator != 1}
            if split:
                return Fractional(list(split), list(split.values()))
            self.accept(point)
        if not self.is_ruled_out(self.pool.bound(y, box), y.is_ray):
            raise Fault("the exact simplex has left a node of the search open")
        node.leaf = self.pool.leaf(y)
        return None

    def _exact_optimum(self, box: Box) -> tuple[Terms | None, Multipliers]:
        """Over all the columns and all the constraints; no point if there is none."""
        lp = self.lp
        lp.enter(box)
        while True:
            lp.solve()
            outcome = simplex(lp.program(lp.columns, box), lp.start())
            if outcome.status == "unbounded":  # No arc is in the ray, so no subset can stop it.
                steps = dict(zip(lp.columns.tolist(), outcome.ray, strict=True))
                raise Unbounded([steps[j] for j in range(self.model.m, self.model.width)])
            y = self._multipliers(outcome)
            if lp.add_best(self.pool.reduced_costs(y), 0):
                continue
            if y.is_ray:
                return None, y
            point = {j: x for j, x in zip(lp.columns.tolist(), outcome.point, strict=True) if x}
            if self.is_ruled_out(self.model.score(point)) or not (witness := self._violated(point)):
                return point, y
            if not lp.add_rows([self.pool.find(witness)]):
                raise Fault("the exact simplex has violated one of its own constraints")

    def _multipliers(self, outcome: Outcome) -> Multipliers:
        prices = over_one_scale(outcome.prices)
        used = np.flatnonzero(prices.numerators)
        rows, numerators = self.lp.rows[used].tolist(), prices.numerators[used].tolist()
        return Multipliers(rows, numerators, prices.scale, outcome.status == "infeasible")

    def _violated(self, point: Terms) -> Witness | None:
        arcs = [j for j in point if j < self.model.m]
        amounts = over_one_scale([point[arc] for arc in arcs])
        x = np.zeros(self.model.m, dtype=amounts.numerators.dtype)
        x[arcs] = amounts.numerators
        problem, unit = self.model.problem, amounts.scale
        if not problem.has_exact_degrees:
            return separate(problem.instance, x, unit)
        instance, x = problem.instance, amounts.numerators
        tails, heads = instance.tails[arcs], instance.heads[arcs]
        for vertex in np.flatnonzero(
            sums_by(heads, x, problem.n) != problem.degree_bound.astype(object) * unit
        )[:1]:
            return Witness("vertex", [vertex])
        loads = dict(zip(arcs, x.tolist(), strict=True))
        for entering in split_by(heads, np.array(arcs), problem.n) if instance.has_matroids else ():
            if flat := most_violated(instance, {arc: loads[arc] for arc in entering}, unit):
                return Witness("flat", flat)
        network = Network.for_packing(tails, heads, x, problem.roots, unit)
        for members, _ in network.short_sets(len(problem.roots) * unit):
            return Witness("set", members.tolist())
        return None

    def offer(self, x: Array) -> None:
        """Keep the best solution that has these floats' integer part, if it is the best so far."""
        if self.model.is_integer.all():
            self._offer_if_pure(x)
            return
        fixed: dict[int, Ends] = {}
        for j in np.flatnonzero(self.model.is_integer).tolist():
            (lower, upper), value = self.model.box.ends(j), round(x[j])
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return
            fixed[j] = value, value
        if (point := self._exact_optimum(self.model.box.narrowed(fixed))[0]) is not None:
            self.accept(point)

    def _offer_if_pure(self, x: Array) -> None:
        model = self.model
        if not model.is_integer.all():
            return
        point: Terms = {j: round(x[j]) for j in np.flatnonzero(np.rint(x)).tolist()}
        for j in {*point, *np.flatnonzero(model.box.lower).tolist(), *range(model.m, model.width)}:
            (lower, upper), value = model.box.ends(j), point.get(j, 0)
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return
        if not model.side.violated_rows(point) and not self._violated(point):
            self.accept(point)

    def accept(self, point: Terms) -> None:
        """A point that is known to be a solution."""
        if not self.is_ruled_out(score := self.model.score(point)):
            self.best, self.score = point, score
            self.cutoff = self.lp.in_floats(score + self.model.has_integer_scores)
