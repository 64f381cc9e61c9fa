"""The LP at a node of the search, in floats. It only proposes.

HiGHS holds a *core* of the columns and some of the pool's rows, and starts each solve from its last
basis. Generated rows come in when they are violated, and arcs when they price out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...certificates.laminar import Laminar
from ...instances.support.rationals import Array
from ..families.family import Point
from ..highs import Status, float_bound, last_basis, new_model, require, run_simplex, status_of
from ..linear_program import Column, Program, Row
from .pool import Duals, Pool
from .scaled import Box

_NOISE = 1e-5  # Among tied optima the LP would wander long outside the polytope.
_UNIT, _MARGIN = 1 << 24, 1 << 10  # The grid for separation, and a violation that is only rounding.
_TOLERANCE = 1e-6
_IDLE_SOLVES = 30
_CANDIDATE_NONZEROS = 600_000


class Proposal(NamedTuple):
    """An optimum, with x for all the columns; or a ray, with no x and a value of -inf."""

    value: float
    x: Array
    duals: Duals


class Relaxation:
    """``tolerance`` is what the noise may add to a value."""

    def __init__(self, pool: Pool, arcs: Array, box: Box) -> None:
        scaled = self.scaled = pool.scaled
        self.pool, self.highs, self.box = pool, new_model(), box
        noise = np.random.default_rng(1).random(scaled.width) * _NOISE
        # Tilted towards its open end, a variable keeps a safe reduced cost once duals are rounded.
        noise[scaled.m :] = [((up is None) - (low is None)) * _NOISE for low, up in box.others]
        self.noisy = pool.costs + noise
        self.tolerance = _NOISE * (min(scaled.maximization.degree_bound.sum(), scaled.m) + 10)
        self.columns, self.rows = np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        self._place = np.full(scaled.width, -1, dtype=np.int32)
        self._bounds, self._idle = np.zeros((2, 0)), np.zeros(0, dtype=int)
        others = np.arange(scaled.m, scaled.width)
        self.add_columns(np.concatenate([arcs[box.upper[arcs]], np.flatnonzero(box.lower), others]))
        self.add_rows(range(pool.side))
        for family in pool.families.polytope:
            self.add_rows(pool.find(family.first_keys(pool.problem), is_permanent=True))

    def add_columns(self, columns: Array) -> None:
        columns = np.unique(columns[self._place[columns] < 0])
        place = np.full(self.scaled.width, -1, dtype=np.int32)
        place[columns] = np.arange(len(columns))
        rows, places, values = self._entries(self.rows.tolist(), place)
        order = np.argsort(places, kind="stable")
        starts = np.searchsorted(places[order], np.arange(len(columns))).astype(np.int32)
        bounds, entries = self._ends(columns), (len(order), starts, rows[order], values[order])
        require(self.highs.addCols(len(columns), -self.noisy[columns], *bounds, *entries))
        self._place[columns] = len(self.columns) + np.arange(len(columns))
        self.columns = np.append(self.columns, columns)
        self._bounds = np.hstack([self._bounds, bounds])

    def add_rows(self, positions: Iterable[int]) -> bool:
        """Whether any of these rows of the pool was not yet in the LP."""
        new = sorted(set(positions).difference(self.rows.tolist()))
        if not new:
            return False
        entries = [self.pool.entries[position] for position in new]
        upper = np.array([entry.right for entry in entries])
        lower = np.where([entry.row.is_equation for entry in entries], upper, -math.inf)
        rows, places, values = self._entries(new, self._place)
        starts = np.searchsorted(rows, np.arange(len(new))).astype(np.int32)
        require(self.highs.addRows(len(new), lower, upper, len(rows), starts, places, values))
        self.rows, self._idle = np.append(self.rows, new), np.append(self._idle, [0] * len(new))
        return True

    def _entries(self, positions: list[int], place: Array) -> tuple[Array, Array, Array]:
        """As ``Pool.matrix``, with the places of the columns that have one."""
        rows, columns, values = self.pool.matrix(positions)
        is_in = np.flatnonzero((places := place[columns]) >= 0)
        return rows[is_in], places[is_in], values[is_in]

    def _ends(self, columns: Array) -> Array:
        box, m = self.box, self.scaled.m
        ends, is_arc = np.zeros((2, len(columns))), columns < m
        ends[:, is_arc] = box.lower[columns[is_arc]], box.upper[columns[is_arc]]
        for place in np.flatnonzero(~is_arc):
            lower, upper = box.others[columns[place] - m]
            ends[:, place] = float_bound(lower, -math.inf), float_bound(upper, math.inf)
        return ends

    def enter(self, box: Box) -> None:
        self.box = box
        if len(absent := np.flatnonzero(box.lower & (self._place[: self.scaled.m] < 0))):
            self.add_columns(absent)
        ends = self._ends(self.columns)
        changed = np.flatnonzero((ends != self._bounds).any(axis=0)).astype(np.int32)
        lower, upper = np.ascontiguousarray(ends[:, changed])
        require(self.highs.changeColsBounds(len(changed), changed, lower, upper))
        self._bounds = ends

    def solve(self) -> Proposal | None:
        """None if HiGHS has neither an optimum nor a ray."""
        highs, x = self.highs, np.zeros(self.scaled.width)
        if not len(self.columns):
            return None
        run_simplex(highs, progress=False)
        if status_of(highs) == Status.OPTIMAL:
            solution = highs.getSolution()
            x[self.columns], y = solution.col_value, -np.array(solution.row_dual)
            self._idle = np.where(y != 0, 0, self._idle + 1)
            return Proposal(self.value(x), x, Duals(self.rows[y != 0], y[y != 0]))
        if status_of(highs) == Status.INFEASIBLE and highs.getDualRayExist()[1]:
            y = -highs.getDualRay()[2]
            y /= np.abs(y).max(initial=1e-300)
            return Proposal(-math.inf, x, Duals(self.rows[y != 0], y[y != 0], True))
        highs.clearSolver()
        return None

    def value(self, x: Array) -> float:
        """Not by ``@``, whose threads would then spin on every core."""
        used = np.flatnonzero(x)
        return float((self.pool.costs[used] * x[used]).sum())

    def probe(self, column: int, lower: float, upper: float, steps: int) -> float:
        """About the value with these bounds on one column, after at most so many pivots."""
        highs, place = self.highs, int(self._place[column])
        old = self._bounds[:, place]
        require(highs.changeColBounds(place, max(lower, old[0]), min(upper, old[1])))
        try:
            run_simplex(highs, steps, progress=False)
            is_empty = status_of(highs) == Status.INFEASIBLE
            return -math.inf if is_empty else -float(highs.getObjectiveValue())
        finally:
            require(highs.changeColBounds(place, *old))

    def price(self, duals: Duals) -> bool:
        """Whether there were arcs outside the core that would raise the bound."""
        return len(self._absent()) > 0 and self.add_best(self.pool.float_costs(duals), _TOLERANCE)

    def _absent(self) -> Array:
        return np.flatnonzero(self.box.upper & (self._place[: self.scaled.m] < 0))

    def add_best(self, reduced_costs: Array, least: float) -> bool:
        """Of the arcs above ``least``, the best into each vertex and the best out of each."""
        absent, instance = self._absent(), self.pool.problem.instance
        arcs = absent[reduced_costs[absent] > least]
        if len(arcs):
            arcs = arcs[np.argsort(-self.noisy[arcs])]
            arcs = arcs[np.argsort(-reduced_costs[arcs], kind="stable")]
            ends = instance.tails[arcs], instance.heads[arcs]
            firsts = np.concatenate([np.unique(each, return_index=True)[1] for each in ends])
            self.add_columns(arcs[firsts])
        return bool(len(arcs))

    def separate(self, x: Array) -> bool:
        """Whether x violates generated rows that the LP did not have."""
        x = np.clip(x, -_UNIT, _UNIT)  # Only a user's variable can be so large.
        x[: self.scaled.m] = np.clip(x[: self.scaled.m], 0, 1)
        unit, margin = (1, 0) if np.abs(x - np.rint(x)).max() < _TOLERANCE else (_UNIT, _MARGIN)
        point = Point(np.rint(x * unit).astype(np.int64), unit, margin)
        return self.add_rows(self.pool.find(self.pool.separate(point)))

    def add_sets(self, family: Laminar) -> None:
        """The smallest of them, as many as the LP can take at once."""
        instance = self.pool.problem.instance
        heads = instance.heads[self.columns[self.columns < instance.m]]
        sizes = family.totals(np.bincount(heads, minlength=instance.n))
        order, keep = np.argsort(sizes), np.zeros(len(family), dtype=bool)
        keep[order[np.cumsum(sizes[order]) < _CANDIDATE_NONZEROS]] = True
        self.add_rows(self.pool.find(map(self.pool.subsets.key, family.only(keep).members())))

    def tidy(self, idle_solves: int = _IDLE_SOLVES) -> None:
        """Take out the generated rows that have long had no dual, and the arcs that are dead."""
        is_idle = self._idle >= idle_solves
        is_idle[is_idle] = [not self.pool.entries[i].is_permanent for i in self.rows[is_idle]]
        if is_idle.sum() > 20 and status_of(self.highs) == Status.OPTIMAL:
            places = len(self.columns) + np.arange(len(self.rows))
            is_idle &= np.isin(places, list(last_basis(self.highs).basic))
            require(self.highs.deleteRows(is_idle.sum(), np.flatnonzero(is_idle).astype(np.int32)))
            self.rows, self._idle = self.rows[~is_idle], self._idle[~is_idle]
        is_dead = ~self.pool.live.mask[self.columns]
        if 5 * is_dead.sum() > len(is_dead):
            require(self.highs.deleteCols(is_dead.sum(), np.flatnonzero(is_dead).astype(np.int32)))
            self._place[self.columns[is_dead]] = -1
            self.columns, self._bounds = self.columns[~is_dead], self._bounds[:, ~is_dead]
            self._place[self.columns] = np.arange(len(self.columns))

    def program(self, columns: Array, box: Box) -> Program:
        """The LP's rows over these columns, in exact numbers."""
        scaled, place = self.scaled, np.full(self.scaled.width, -1)
        place[columns] = np.arange(len(columns))
        program = Program("node", True)
        for j in columns.tolist():
            is_integer = bool(scaled.is_integer[j])
            program.columns.append(Column(f"c{j}", int(scaled.costs[j]), *box.ends(j), is_integer))
        for position in self.rows.tolist():
            row = self.pool.entries[position].row
            is_in = place[row.columns] >= 0
            pairs = place[row.columns[is_in]].tolist(), row.coefficients[is_in].tolist()
            terms = dict(zip(*pairs, strict=True))
            program.rows.append(
                Row(f"r{position}", terms, "=" if row.is_equation else "<=", row.right)
            )
        return program
