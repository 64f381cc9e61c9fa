"""The simplex method in rational arithmetic, to finish what a solver in floats has begun.

Each row has a variable for its left side, numbered after the columns, so that all constraints
are bounds. From HiGHS's last basis there is as a rule nothing left to pivot, and so the basis is
simply factored anew at each step.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from ...instances.support.exact import Number, simplest
from ...instances.support.time_limit import checkpoint
from ..highs import Basis, last_basis, model_of, run_simplex
from ..linear_program import Program, Terms
from .lu import Factors, Singular, quotient

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded"]


class Result(NamedTuple):
    """A point and duals if optimal; Farkas's multipliers if infeasible; a ray if unbounded."""

    status: Status
    point: Sequence[Number] = ()
    prices: Sequence[Number] = ()
    ray: Sequence[Number] = ()


def simplex(program: Program, start: Basis | None = None) -> Result:
    """Solve the program with no regard to integrality. No lower bound may exceed its upper one.

    ``start`` is only a guess. By default HiGHS makes it.
    """
    if start is None:
        run_simplex(model := model_of(program), progress=False)
        start = last_basis(model)
    return _Simplex(program, start).run()


class _Simplex:
    """Minimises. ``x`` holds every variable, and those outside ``basic`` rest at a bound."""

    def __init__(self, program: Program, start: Basis) -> None:
        columns, rows = program.columns, program.rows
        self.sign = -1 if program.maximize else 1
        self.width, at_upper = len(columns), set(start.at_upper)
        self.costs = {j: self.sign * column.cost for j, column in enumerate(columns)}
        self.entries: list[Terms] = program.by_column()
        self.entries.extend({i: -1} for i in range(len(rows)))
        self.lower = [column.lower for column in columns]
        self.lower += [None if row.relation == "<=" else row.right for row in rows]
        self.upper = [column.upper for column in columns]
        self.upper += [None if row.relation == ">=" else row.right for row in rows]
        self.x = [self._resting(j, j in at_upper) for j in range(len(self.entries))]
        try:
            self._factor(set(start.basic))
        except Singular:
            self._factor(set(range(self.width, len(self.entries))))
        right: Terms = dict.fromkeys(range(len(rows)), 0)
        for j, value in enumerate(self.x):
            for i, coefficient in self.entries[j].items() if value and j not in self.basic else ():
                right[i] -= coefficient * value
        for j, value in self.factors.solve(right).items():
            self.x[j] = value

    def _resting(self, j: int, is_at_upper: bool) -> Number:
        bounds = (self.upper[j], self.lower[j]) if is_at_upper else (self.lower[j], self.upper[j])
        return next((bound for bound in bounds if bound is not None), 0)

    def _factor(self, basic: set[int]) -> None:
        if len(basic) != len(self.entries) - self.width:
            raise Singular
        self.basic, self.factors = basic, Factors({j: self.entries[j] for j in basic})

    def _excess(self, j: int) -> int:
        """1 above the upper bound, -1 below the lower one, else 0."""
        lower, upper, value = self.lower[j], self.upper[j], self.x[j]
        return (upper is not None and value > upper) - (lower is not None and value < lower)

    def run(self) -> Result:
        is_stalling = False
        for pivots in itertools.count():
            checkpoint(f"exact simplex: {pivots} pivots")
            # A variable out of bounds is mended first, while those within theirs stay so.
            target = min(filter(self._excess, self.basic), default=None)
            costs: Terms = self.costs if target is None else {target: self._excess(target)}
            y = self.factors.solve_transposed({j: costs.get(j, 0) for j in self.basic})
            reduced_costs = self._reduced_costs(costs, y)
            if not reduced_costs:
                break
            # Bland's rule, while the objective stands still, rules out cycling.
            entering = (
                min(reduced_costs)
                if is_stalling
                else max(reduced_costs, key=lambda j: reduced_costs[j] ** 2)
            )
            way = 1 if reduced_costs[entering] > 0 else -1
            rates = self.factors.solve({i: -way * a for i, a in self.entries[entering].items()})
            rates[entering] = way
            step = self._move(rates, entering, target)
            if step is None:
                return Result("unbounded", ray=[rates.get(j, 0) for j in range(self.width)])
            is_stalling = step == 0
        if target is not None:
            return Result("infeasible", prices=[simplest(-y[i]) for i in sorted(y)])
        point = list(map(simplest, self.x[: self.width]))
        return Result("optimal", point, [simplest(self.sign * y[i]) for i in sorted(y)])

    def _reduced_costs(self, costs: Terms, y: Terms) -> Terms:
        """For each variable that may move with profit, what raising it by 1 would save."""
        reduced_costs = {}
        for j, entries in enumerate(self.entries):
            if j not in self.basic:
                gain = sum(y[i] * a for i, a in entries.items() if y[i]) - costs.get(j, 0)
                if gain and self.x[j] != (self.upper[j] if gain > 0 else self.lower[j]):
                    reduced_costs[j] = gain
        return reduced_costs

    def _move(self, rates: Terms, entering: int, target: int | None) -> Number | None:
        """Go until a variable meets a bound, and return how far that was; None if none does."""
        stops = []
        for j, rate in rates.items():
            if rate and (j == target or not self._excess(j)):
                bound = self.upper[j] if (rate > 0) != (j == target) else self.lower[j]
                if bound is not None:
                    stops.append((quotient(bound - self.x[j], rate), j))
        if not stops:
            return None
        step, leaving = min(stops)
        for j, rate in rates.items():
            self.x[j] += step * rate
        if leaving != entering:
            self._factor(self.basic - {leaving} | {entering})
        return step
