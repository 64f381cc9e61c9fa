"""A problem as the search sees it.

The search always maximises, and has costs and coefficients scaled to coprime integers. So over
integer columns a better solution is better by at least 1, and a right side can be rounded. The
columns are the arcs, the user's variables, and then any that a family has of its own.
"""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from ...instances.maximization import to_maximization
from ...instances.support.exact import Number, ratio, simplest
from ...instances.support.rationals import Array, Rationals, integer_array, with_headroom
from ..families.all_families import coprime, over_one_scale
from ..linear_program import Column, Terms
from ..problem import Problem

Ends: TypeAlias = tuple[Number | None, Number | None]
"""A lower and an upper bound; None is no bound."""


class Box(NamedTuple):
    """Bounds on every column: for each arc 0 or 1, and for the other variables their ``Ends``."""

    lower: Array
    upper: Array
    others: tuple[Ends, ...]

    def ends(self, column: int) -> Ends:
        m = len(self.lower)
        if column >= m:
            return self.others[column - m]
        return int(self.lower[column]), int(self.upper[column])

    def narrowed(self, changes: dict[int, Ends]) -> Box:
        lower, upper, others = self.lower.copy(), self.upper.copy(), list(self.others)
        for column, ends in changes.items():
            if column < len(lower):
                lower[column] |= bool(ends[0])
                upper[column] &= bool(ends[1])
            else:
                others[column - len(lower)] = ends
        return Box(lower, upper, tuple(others))


class ScaledProblem:
    """A maximisation with integer ``costs``. A point's *score* is costs.x.

    Attributes:
        given, problem: The user's problem, and its ``reduced`` form.
        maximization: That without its side constraints.
        unit, shift, offsets: The cost of arc uv is (+-w + shift) / unit - offsets[v]. The offsets
            take off what exact in-degrees make the same for all solutions, which floats would
            otherwise have to carry.
        least_gain: A better score is better by 1 if only integer columns have a cost; else 0.
        is_finite: Whether every integer column has both bounds.
        is_on_polytope: Whether the optimum of ``maximization`` is a bound, and a place to start.
    """

    def __init__(self, given: Problem, step: Number = 0) -> None:
        """``unit`` will divide ``step``."""
        self.given, self.problem = given, (problem := given.reduced)
        families = tuple(family.for_search(problem) for family in problem.families)
        if families != problem.families:
            self.problem = problem = problem.changed(families=families)
        instance, question, self.m = problem.instance, problem.question, problem.instance.m
        self.maximization = problem.maximization
        if problem.single_child is not None:  # Here it is a row, and no penalty.
            self.maximization = to_maximization(instance, question)
        own = [column for family in problem.families for column in family.columns(problem)]
        self.variables = list(map(_with_integer_ends, [*problem.variables, *own]))
        self.width, self.sign = self.m + len(self.variables), -1 if question.minimize else 1
        self.is_integer = np.ones(self.width, dtype=bool)
        self.is_integer[self.m :] = [column.is_integer for column in self.variables]
        self.is_integer[list(problem.continuous)] = False
        self.shift = ratio(self.maximization.shift, instance.weights.scale)
        objectives = [family.objective(problem) for family in problem.families]
        self.constant = problem.constant + sum(constant for _, constant in objectives)
        self.costs, self.unit = self._costs([terms for terms, _ in objectives], step)
        self.is_on_polytope = not (
            any(terms for terms, _ in objectives)
            or any(family.implies_subsets for family in problem.families)
        )
        self.is_finite = all(None not in (x.lower, x.upper) for x in self.variables if x.is_integer)
        has_cost = self.costs != 0
        self.least_gain = 1 if has_cost.any() and self.is_integer[has_cost].all() else 0
        self.offsets = np.zeros(instance.n, dtype=self.costs.dtype)
        if question.degrees is not None:
            self._take_off_offsets()
        degrees = self.maximization.degree_bound
        self._offset = (
            sum((self.offsets * degrees.astype(object)).tolist()) if self.offsets.any() else 0
        )
        usable, forced = np.zeros((2, self.m), dtype=bool)
        usable[self.maximization.original(np.arange(self.maximization.m))] = True
        forced[question.forced] = True
        self.box = Box(forced, usable, tuple((x.lower, x.upper) for x in self.variables))

    def _costs(self, additions: list[Terms], step: Number) -> tuple[Array, Number]:
        weights, m = self.problem.instance.weights, self.m
        rest = [*(column.cost for column in self.variables), step]
        added = [cost for terms in additions for cost in terms.values()]
        others = over_one_scale([*rest, *added, ratio(1, weights.scale)])
        numerators, factor = others.numerators[:-1], others.scale // weights.scale
        arcs = with_headroom(weights.numerators, factor * (m + 2 if self.shift else 1)) * factor
        costs = np.concatenate([arcs, numerators[: len(rest)]])
        columns = np.array([column for terms in additions for column in terms], dtype=int)
        np.add.at(costs, columns, numerators[len(rest) :])
        costs *= self.sign
        costs[:m] += self.maximization.shift * factor
        scaled, unit = coprime(Rationals(integer_array(costs), others.scale))
        return scaled[:-1], unit

    def _take_off_offsets(self) -> None:
        """The median at each head."""
        heads, costs = self.problem.instance.heads, self.costs[: self.m]
        counts = np.bincount(heads, minlength=len(self.offsets))
        order = np.argsort(costs)
        order = order[
            np.argsort(heads[order].astype(np.min_scalar_type(len(counts))), kind="stable")
        ]
        middles = (np.cumsum(counts) - (counts + 1) // 2)[counts > 0]
        self.offsets[counts > 0] = costs[order[middles]]
        self.costs = integer_array(np.append(costs - self.offsets[heads], self.costs[self.m :]))

    def score(self, point: Terms) -> Number:
        return sum(int(self.costs[j]) * x for j, x in point.items())

    def value_of(self, score: Number) -> Number:
        """The objective at this score; if spanning, with the shift still on each arc."""
        return simplest(self.sign * (score + self._offset) * self.unit + self.constant)

    def reachable(self, bound: Number) -> Number:
        """The greatest score that a solution can have under this bound."""
        return math.floor(bound) if self.least_gain else bound

    def completed(self, point: Terms) -> Terms:
        """A solution with the families' own columns, which ``shown`` takes away again."""
        for family in self.problem.families:
            point = point | family.values(self.problem, point)
        return point

    def shown(self, point: Terms) -> Terms:
        return {j: x for j, x in point.items() if j < self.m + len(self.problem.variables)}


def _with_integer_ends(column: Column) -> Column:
    if not column.is_integer:
        return column
    lower, upper = column.lower, column.upper
    return column._replace(lower=lower and math.ceil(lower), upper=upper and math.floor(upper))
