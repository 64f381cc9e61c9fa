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

from ...instances import Fault
from ...instances.support.exact import Number
from ...instances.support.rationals import Array
from ..exact.simplex import simplex
from ..families.all_families import over_one_scale
from ..families.family import Point
from ..highs import last_basis
from ..linear_program import Terms
from .incumbent import Incumbent
from .pool import Duals, Multipliers
from .relaxation import Proposal, Relaxation
from .scaled import Box, Ends

_FRACTIONAL = 1e-6
_MOST_DIGITS = 8
_MOST_ROUNDS = 12  # After so many rounds of cuts, a fractional point is branched on.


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
    leaf: Multipliers | None = None
    column: int = 0
    at: int = 0
    children: tuple[Node, ...] = ()


class Fractional(NamedTuple):
    """The integer columns that are not integer at the node's optimum, and their values."""

    columns: list[int]
    values: list[Number] | list[float]


class NodeSolver:
    """``last`` is the optimum in floats of the node that it solved last."""

    def __init__(self, lp: Relaxation, best: Incumbent) -> None:
        self.lp, self.pool, self.scaled, self.best = lp, lp.pool, lp.scaled, best
        self.last: Proposal | None = None
        grain = self.scaled.least_gain / self.pool.cost_unit
        self._is_coarse = grain > 4 * lp.tolerance

    def is_hopeless(self, value: float) -> bool:
        """Whether floats suggest that a node with this bound can be closed."""
        cutoff = self.best.cutoff
        slack = self.lp.tolerance + 1e-13 * abs(cutoff) if self.best.point is not None else 0
        return value <= cutoff + (-slack if self._is_coarse else slack)

    def close(self, node: Node, box: Box) -> bool:
        """Try the node's duals, with as few digits as its margin allows."""
        if (duals := node.duals) is None or not self.is_hopeless(node.value):
            return False
        margin = 0.1 if duals.is_ray else max(self.best.cutoff - node.value, 1e-9)
        digits = max(math.ceil(math.log10((len(duals.rows) + 1) / margin)), 0)
        for places in sorted({min(digits, _MOST_DIGITS), _MOST_DIGITS}):
            y = self.pool.rounded(duals, places)
            if self.best.rules_out(self.pool.bound(y, box), y.is_ray):
                node.leaf = y
                return True
        return False

    def solve(self, node: Node, box: Box) -> Fractional | None:
        """None once the node has a leaf."""
        lp, rounds = self.lp, 0
        lp.enter(box)
        while proposal := lp.solve():
            fractional = self._fractional(proposal.x)
            is_due = rounds < _MOST_ROUNDS or not fractional.columns
            if is_due and not self.is_hopeless(proposal.value) and lp.separate(proposal.x):
                rounds += 1
            elif not lp.price(proposal.duals):
                node.value, node.duals, self.last = proposal.value, proposal.duals, proposal
                # Rounding down stays in the polytope, if in-degrees are free, and within a budget.
                is_lost = fractional.columns and self.scaled.maximization.has_exact_degrees
                if not (is_lost or proposal.duals.is_ray) and self.scaled.is_integer.all():
                    x = np.floor(proposal.x + _FRACTIONAL)
                    if lp.value(x) > self.best.cutoff - 2 * lp.tolerance:
                        self.offer(x)
                if self.close(node, box):
                    return None
                if fractional.columns and not self.is_hopeless(node.value):
                    return fractional
                break
        return self._solve_exactly(node, box)

    def _fractional(self, x: Array) -> Fractional:
        columns = np.sort(self.lp.columns)
        is_split = np.abs(x[columns] - np.rint(x[columns])) > _FRACTIONAL
        columns = columns[is_split & self.scaled.is_integer[columns]]
        return Fractional(columns.tolist(), x[columns].tolist())

    def _solve_exactly(self, node: Node, box: Box) -> Fractional | None:
        point, y = self._exact_optimum(box)
        if point is not None and not self.best.rules_out(self.scaled.score(point)):
            is_integer = self.scaled.is_integer
            split = {j: x for j, x in point.items() if is_integer[j] and x.denominator != 1}
            if split:
                return Fractional(list(split), list(split.values()))
            self.best.accept(point)
        if not self.best.rules_out(self.pool.bound(y, box), y.is_ray):
            raise Fault("the exact simplex has left a node of the search open")
        node.leaf = y
        return None

    def _exact_optimum(self, box: Box) -> tuple[Terms | None, Multipliers]:
        """Over all the columns and all the rows; no point if there is none."""
        lp, scaled = self.lp, self.scaled
        lp.enter(box)
        while True:
            lp.solve()
            result = simplex(lp.program(lp.columns, box), last_basis(lp.highs))
            if result.status == "unbounded":  # No arc is in the ray, so no subset can stop it.
                steps = dict(zip(lp.columns.tolist(), result.ray, strict=True))
                raise Unbounded([steps[scaled.m + j] for j in range(len(scaled.problem.variables))])
            prices = over_one_scale(result.prices)
            used = np.flatnonzero(prices.numerators)
            rows, numerators = lp.rows[used].tolist(), prices.numerators[used].tolist()
            y = Multipliers(rows, numerators, prices.scale, result.status == "infeasible")
            if lp.add_best(self.pool.reduced_costs(y), 0):
                continue
            if y.is_ray:
                return None, y
            point = {j: x for j, x in zip(lp.columns.tolist(), result.point, strict=True) if x}
            if self.best.rules_out(scaled.score(point)):
                return point, y
            amounts = over_one_scale(list(point.values()))
            x = np.zeros(scaled.width, dtype=amounts.numerators.dtype)
            x[list(point)] = amounts.numerators
            if not (violated := list(self.pool.separate(Point(x, amounts.scale)))):
                return point, y
            if not lp.add_rows(self.pool.find(violated)):
                raise Fault("the exact simplex has violated one of its own constraints")

    def offer(self, x: Array) -> None:
        """Keep the best solution that has these floats' integer part, if it is the best so far."""
        scaled, fixed = self.scaled, dict[int, Ends]()
        if scaled.is_integer.all():
            self.best.offer({j: round(x[j]) for j in np.flatnonzero(np.rint(x)).tolist()})
            return
        for j in np.flatnonzero(scaled.is_integer).tolist():
            (lower, upper), value = scaled.box.ends(j), round(x[j])
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return
            fixed[j] = value, value
        box = scaled.box._replace(upper=self.pool.live.mask[: scaled.m]).narrowed(fixed)
        if (box.lower <= box.upper).all() and (point := self._exact_optimum(box)[0]) is not None:
            self.best.accept(point)
