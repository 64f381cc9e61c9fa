"""The LP at a node of the search, in floats. It only proposes.

HiGHS holds a *core* of the columns and some of the pool's constraints, and starts each solve from
its last basis. Subsets and flats come in when they are violated, and arcs when they price out.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...certificates.dual import Witness
from ...certificates.laminar import Laminar
from ...instances.support.exact import Number
from ...instances.support.rationals import Array, largest_magnitude
from ..cutting_planes.cuts import Generator, is_integral, short_sets
from ..cutting_planes.laminar_rows import Layer
from ..exact.simplex import Start
from ..highs import Status, new_model, require, run_simplex, status_of
from ..linear_program import Column, Program, Row
from .float_solvers import float_bound
from .model import Box
from .pool import Constraint, Multipliers, Pool

_COST_BITS, _ROW_BITS, _ROW_DIGITS = 24, 10, 4
_NOISE = 1e-5  # Among tied optima the LP would wander long outside the polytope.
_UNIT, _MARGIN = 1 << 24, 1 << 10  # The grid for separation, and a violation that is only rounding.
_TOLERANCE = 1e-6
_IDLE_SOLVES = 30
_CANDIDATE_NONZEROS = 300_000


class Duals(NamedTuple):
    """Floats for some of the pool's constraints, as the LP scales them."""

    rows: Array
    values: Array
    is_ray: bool = False


class Proposal(NamedTuple):
    """An optimum, with x for all the columns; or a ray, with no x and a value of -inf."""

    value: float
    x: Array
    duals: Duals


class Relaxation:
    """``value`` times ``cost_unit`` is a score. ``tolerance`` is what the noise may add to it."""

    def __init__(self, pool: Pool, arcs: Array) -> None:
        model = self.model = pool.model
        self.pool, self.highs, self.box = pool, new_model(), model.box
        self.cost_unit = _excess(largest_magnitude(model.costs), _COST_BITS)
        self.costs = _floats(model.costs, self.cost_unit)
        noise = np.random.default_rng(1).random(model.width) * _NOISE
        # Tilted towards its open end, a variable keeps a safe reduced cost once duals are rounded.
        noise[model.m :] = [((up is None) - (low is None)) * _NOISE for low, up in model.box.others]
        self._noisy = self.costs + noise
        self.tolerance = _NOISE * (min(model.problem.degree_bound.sum(), model.m) + 10)
        self.columns, self.rows = np.zeros(0, dtype=int), np.zeros(0, dtype=int)
        self._place = np.full(model.width, -1, dtype=np.int32)
        self._bounds, self._idle = np.zeros((2, 0)), np.zeros(0, dtype=int)
        self._generator = Generator(model.problem)
        self.arcs = model.problem.original(np.arange(model.problem.m))
        self.add_columns(np.append(arcs, np.arange(model.m, model.width)))
        self.add_rows(range(pool.permanent))

    def in_floats(self, score: Number) -> float:
        return float_bound(Fraction(score, self.cost_unit), 0)

    def add_columns(self, columns: Array) -> None:
        columns = np.unique(columns[self._place[columns] < 0])
        place = np.full(self.model.width, -1, dtype=np.int32)
        place[columns] = np.arange(len(columns))
        rows, places, values = self._entries(self.rows.tolist(), place)
        order = np.argsort(places, kind="stable")
        starts = np.searchsorted(places[order], np.arange(len(columns))).astype(np.int32)
        bounds, entries = self._ends(columns), (len(order), starts, rows[order], values[order])
        require(self.highs.addCols(len(columns), -self._noisy[columns], *bounds, *entries))
        self._place[columns] = len(self.columns) + np.arange(len(columns))
        self.columns, self._bounds = (
            np.append(self.columns, columns),
            np.hstack([self._bounds, bounds]),
        )

    def add_rows(self, positions: Iterable[int | None]) -> bool:
        """Whether any of these constraints was not yet in the LP."""
        new = sorted({x for x in positions if x is not None}.difference(self.rows.tolist()))
        if not new:
            return False
        constraints = [self.pool.constraints[position] for position in new]
        upper = np.array([float_bound(Fraction(row.right, _scale(row)), 0) for row in constraints])
        lower = np.where([row.is_equation for row in constraints], upper, -math.inf)
        rows, places, values = self._entries(new, self._place)
        starts = np.searchsorted(rows, np.arange(len(new))).astype(np.int32)
        require(self.highs.addRows(len(new), lower, upper, len(rows), starts, places, values))
        self.rows, self._idle = np.append(self.rows, new), np.append(self._idle, [0] * len(new))
        return True

    def _entries(self, positions: list[int], place: Array) -> tuple[Array, Array, Array]:
        """The rows, places and values of these constraints, in the columns that have a place."""
        places, values = [np.zeros(0, np.int32)], [np.zeros(0)]
        for row in map(self.pool.constraints.__getitem__, positions):
            is_in = place[row.columns] >= 0
            places.append(place[row.columns[is_in]])
            values.append(_floats(row.coefficients[is_in], _scale(row)))
        rows = np.repeat(np.arange(len(positions), dtype=np.int32), list(map(len, places[1:])))
        return rows, np.concatenate(places), np.concatenate(values)

    def _ends(self, columns: Array) -> Array:
        box, m = self.box, self.model.m
        ends, is_arc = np.zeros((2, len(columns))), columns < m
        ends[:, is_arc] = box.lower[columns[is_arc]], box.upper[columns[is_arc]]
        for place in np.flatnonzero(~is_arc):
            lower, upper = box.others[columns[place] - m]
            ends[:, place] = float_bound(lower, -math.inf), float_bound(upper, math.inf)
        return ends

    def enter(self, box: Box) -> None:
        self.box = box
        if len(absent := np.flatnonzero(box.lower & (self._place[: self.model.m] < 0))):
            self.add_columns(absent)
        ends = self._ends(self.columns)
        changed = np.flatnonzero((ends != self._bounds).any(axis=0)).astype(np.int32)
        lower, upper = np.ascontiguousarray(ends[:, changed])
        require(self.highs.changeColsBounds(len(changed), changed, lower, upper))
        self._bounds = ends

    def solve(self) -> Proposal | None:
        """None if HiGHS has neither an optimum nor a ray."""
        highs, x = self.highs, np.zeros(self.model.width)
        if not len(self.columns):
            return None
        run_simplex(highs, progress=False)
        if status_of(highs) == Status.OPTIMAL:
            solution = highs.getSolution()
            x[self.columns], y = solution.col_value, -np.array(solution.row_dual)
            self._idle = np.where(y != 0, 0, self._idle + 1)
            return Proposal(float(self.costs @ x), x, Duals(self.rows[y != 0], y[y != 0]))
        if status_of(highs) == Status.INFEASIBLE and highs.getDualRayExist()[1]:
            y = -highs.getDualRay()[2]
            y /= np.abs(y).max(initial=1e-300)
            return Proposal(-math.inf, x, Duals(self.rows[y != 0], y[y != 0], True))
        highs.clearSolver()
        return None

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

    def reduced_costs(self, duals: Duals) -> Array:
        costs = self.costs * (not duals.is_ray)
        for position, y in zip(duals.rows.tolist(), duals.values.tolist(), strict=True):
            row = self.pool.constraints[position]
            costs[row.columns] -= _floats(row.coefficients, _scale(row)) * y
        return costs

    def price(self, duals: Duals) -> bool:
        """Whether there were arcs outside the core that would raise the bound."""
        if not len(self.absent()):
            return False
        return self.add_best(self.reduced_costs(duals), _TOLERANCE)

    def absent(self) -> Array:
        return np.flatnonzero(self.box.upper & (self._place[: self.model.m] < 0))

    def add_best(self, reduced_costs: Array, least: float) -> bool:
        """Of the arcs above ``least``, the best into each vertex and the best out of each."""
        absent, instance = self.absent(), self.pool.instance
        arcs = absent[reduced_costs[absent] > least]
        if len(arcs):
            arcs = arcs[np.argsort(-self._noisy[arcs])]
            arcs = arcs[np.argsort(-reduced_costs[arcs], kind="stable")]
            ends = instance.tails[arcs], instance.heads[arcs]
            firsts = np.concatenate([np.unique(each, return_index=True)[1] for each in ends])
            self.add_columns(arcs[firsts])
        return bool(len(arcs))

    def separate(self, x: Array) -> bool:
        """Whether x violates constraints of the polytope that the LP did not have."""
        problem, x = self.model.problem, x[self.arcs]
        unit, margin = (1, 0) if is_integral(x) else (_UNIT, _MARGIN)
        point = np.rint(np.clip(x, 0, 1) * unit).astype(np.int64)
        sets = short_sets(problem, point, unit, margin)
        found = [self.pool.find(Witness("set", members.tolist())) for members in sets]
        is_new = self.add_rows(found)
        if problem.instance.has_matroids:
            is_new |= self._add_layers(self._generator.violated(x, x))
        return is_new

    def add_candidates(self, proposal: Proposal) -> None:
        """Violated sets alone let the LP creep; these are the ones that its duals point to."""
        keys = (self.reduced_costs(proposal.duals) + proposal.x * 1e-3)[self.arcs]
        likely = np.flatnonzero(self._place[self.arcs] >= 0)
        self._add_layers(self._generator.candidate_sets(likely, keys[likely]))

    def _add_layers(self, layers: list[Layer]) -> bool:
        witnesses = []
        for layer in layers:
            if layer.kind == "flat":
                witnesses += [
                    Witness("flat", self.arcs[x].tolist()) for x in layer.family.members()
                ]
            else:
                witnesses += self.affordable_sets(layer.family)
        return self.add_rows(map(self.pool.find, witnesses))

    def affordable_sets(self, family: Laminar) -> list[Witness]:
        """The smallest, as many as the LP can take at once."""
        heads = self.pool.instance.heads[self.columns[self.columns < self.model.m]]
        sizes = family.totals(np.bincount(heads, minlength=self.model.problem.n))
        order, keep = np.argsort(sizes), np.zeros(len(family), dtype=bool)
        keep[order[np.cumsum(sizes[order]) < _CANDIDATE_NONZEROS]] = True
        return [Witness("set", members.tolist()) for members in family.only(keep).members()]

    def tidy(self, idle_solves: int = _IDLE_SOLVES) -> None:
        """Take out the sets that have long had no dual, and the arcs that are 0 for good."""
        kinds = [self.pool.constraints[position].kind for position in self.rows.tolist()]
        is_idle = (self._idle >= idle_solves) & np.isin(kinds, ["inside", "entering"])
        if is_idle.sum() > 20 and status_of(self.highs) == Status.OPTIMAL:
            is_idle &= np.array([x.name == "kBasic" for x in self.highs.getBasis().row_status])
            require(self.highs.deleteRows(is_idle.sum(), np.flatnonzero(is_idle).astype(np.int32)))
            self.rows, self._idle = self.rows[~is_idle], self._idle[~is_idle]
        is_dead = ~self.pool.is_live[self.columns]
        if 5 * is_dead.sum() > len(is_dead):
            require(self.highs.deleteCols(is_dead.sum(), np.flatnonzero(is_dead).astype(np.int32)))
            self._place[self.columns[is_dead]] = -1
            self.columns, self._bounds = self.columns[~is_dead], self._bounds[:, ~is_dead]
            self._place[self.columns] = np.arange(len(self.columns))

    def rounded(self, duals: Duals, digits: int) -> Multipliers:
        """Exact multipliers of the right signs, with so many decimals."""
        constraints = [self.pool.constraints[position] for position in duals.rows.tolist()]
        widest = max(map(_scale, constraints), default=1)
        more = _ROW_DIGITS * any(row.largest > 1 for row in constraints)
        factor, rows, numerators = 1 if duals.is_ray else self.cost_unit, [], []
        for position, row, y in zip(
            duals.rows.tolist(), constraints, duals.values.tolist(), strict=True
        ):
            own = more * (row.largest > 1)
            numerator = round(y * 10.0 ** (digits + own)) * 10 ** (more - own)
            if numerator > 0 or (numerator and row.is_equation):
                rows.append(position)
                numerators.append(numerator * factor * (widest // _scale(row)))
        return Multipliers(rows, numerators, 10 ** (digits + more) * widest, duals.is_ray)

    def program(self, columns: Array, box: Box) -> Program:
        """The LP's rows over these columns, in exact numbers."""
        model, place = self.model, np.full(self.model.width, -1)
        place[columns] = np.arange(len(columns))
        program = Program("node", True)
        for j in columns.tolist():
            is_integer = bool(model.is_integer[j])
            program.columns.append(Column(f"c{j}", int(model.costs[j]), *box.ends(j), is_integer))
        for position in self.rows.tolist():
            row = self.pool.constraints[position]
            is_in = place[row.columns] >= 0
            pairs = place[row.columns[is_in]].tolist(), row.coefficients[is_in].tolist()
            terms = dict(zip(*pairs, strict=True))
            program.rows.append(
                Row(f"r{position}", terms, "=" if row.is_equation else "<=", row.right)
            )
        return program

    def start(self) -> Start:
        """The last basis, for ``program(columns, box)``."""
        basis = self.highs.getBasis()
        states = [state.name for state in (*basis.col_status, *basis.row_status)] * basis.valid
        basic, at_upper = (
            {j for j, x in enumerate(states) if x == y} for y in ("kBasic", "kUpper")
        )
        return Start(basic, at_upper)


def _excess(largest: int, bits: int) -> int:
    """The power of two that brings a number down to so many bits."""
    return 1 << max(largest.bit_length() - bits, 0)


def _scale(row: Constraint) -> int:
    return _excess(row.largest, _ROW_BITS)


def _floats(integers: Array, divisor: int) -> Array:
    if integers.dtype == object or divisor > 2**60:
        return np.array([x / divisor for x in integers.tolist()], dtype=float)
    return integers / divisor
