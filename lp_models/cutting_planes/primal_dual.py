"""The LP and its dual as two HiGHS models that grow, and start each solve warm.

    primal   max c.z   with  M z = r,  z >= 0,  and z <= 1 on the arcs' columns
    dual     min r.pi + sum(q)   with  M'pi + q >= c,  q >= 0,  and q only on the arcs' rows

Both are told about rows and columns of M, and both answer with (z, pi): one as its values and
row duals, the other as its row duals and values.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...instances import Undecided
from ...instances.support.rationals import Array
from ..highs import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    DEVEX,
    FREE,
    Status,
    new_model,
    require,
    run_simplex,
    set_basis,
    set_options,
    status_of,
)

_WORK_PER_SOLVE = 2_000_000  # For what surrounds a solve: pricing and separation.


class OverBudget(Exception):
    """The model has done the work that it was allowed."""


class Entries:
    """Nonzeros of ``count`` new lines of a matrix, compressed as HiGHS takes them."""

    def __init__(
        self, count: int, lines: Array, places: Array, values: Array | None = None
    ) -> None:
        order = np.argsort(lines, kind="stable")
        starts = np.searchsorted(lines[order], np.arange(count)).astype(np.int32)
        values = np.ones(len(lines)) if values is None else values[order].astype(float)
        self.arguments = len(lines), starts, places[order].astype(np.int32), values


class FloatLp(ABC):
    """``work`` counts simplex steps times the model's size, the same on every machine."""

    def __init__(self, budget: float, is_noisy: bool) -> None:
        """``is_noisy`` says that c will have no ties, as it has noise of its own."""
        self.highs, self.work, self.budget = new_model(), 0, budget

    @abstractmethod
    def add_rows(self, right: Array, rows: Array, columns: Array) -> None:
        """New rows of M, counted from 0, with ones in these existing columns."""

    @abstractmethod
    def add_columns(
        self, costs: Array, upper: float, columns: Array, rows: Array, values: Array | None = None
    ) -> None:
        """New columns of M, counted from 0, whose upper bound is 0, 1 or infinite."""

    @abstractmethod
    def set_costs(self, costs: Array) -> None:
        """A new c."""

    @abstractmethod
    def start_from(self, columns: Array, is_row_basic: Array) -> None:
        """A basis of the primal, with a status for each column of M."""

    @abstractmethod
    def solve(self) -> tuple[Array, Array]:
        """Optimal z and pi, in floats."""

    def _run(self) -> tuple[Array, Array]:
        """The model's own values and row duals."""
        highs, size = self.highs, max(self.highs.getNumNz() + self.highs.getNumRow(), 1)
        for strategy in (1, 4, 1):  # The dual simplex, or the primal.
            steps = run_simplex(highs, (self.budget - self.work) / size + 1)
            self.work += size * steps + _WORK_PER_SOLVE
            if self.work > self.budget:
                raise OverBudget
            if status_of(highs) == Status.OPTIMAL:
                solution = highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            # The LP is known to be feasible and bounded, so this is numerical trouble.
            highs.clearSolver()
            set_options(highs, simplex_strategy=strategy)
        raise Undecided("HiGHS is in numerical trouble; try other subsets, or the greedy")


class PrimalLp(FloatLp):
    def __init__(self, budget: float, is_noisy: bool) -> None:
        import highspy

        super().__init__(budget, is_noisy)
        if is_noisy:  # HiGHS's own perturbation would drown it, and take long to undo.
            set_options(self.highs, dual_simplex_cost_perturbation_multiplier=0.0)
        require(self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize))

    def add_rows(self, right: Array, rows: Array, columns: Array) -> None:
        entries, right = Entries(len(right), rows, columns), right.astype(float)
        require(self.highs.addRows(len(right), right, right, *entries.arguments))

    def add_columns(
        self, costs: Array, upper: float, columns: Array, rows: Array, values: Array | None = None
    ) -> None:
        count = len(costs)
        bounds, entries = (
            (np.zeros(count), np.full(count, upper)),
            Entries(count, columns, rows, values),
        )
        require(self.highs.addCols(count, costs, *bounds, *entries.arguments))

    def set_costs(self, costs: Array) -> None:
        require(self.highs.changeColsCost(len(costs), _indices(len(costs)), costs))

    def start_from(self, columns: Array, is_row_basic: Array) -> None:
        set_basis(self.highs, columns, np.where(is_row_basic, BASIC, AT_LOWER))

    def solve(self) -> tuple[Array, Array]:
        return self._run()


class DualLp(FloatLp):
    def __init__(self, budget: float, is_noisy: bool) -> None:
        super().__init__(budget, is_noisy)
        # Devex pricing: on deep families it takes a third less time than steepest edge.
        set_options(self.highs, simplex_dual_edge_weight_strategy=DEVEX)
        self._pi = np.zeros(0, dtype=np.int64)  # The model's column for each row of M.
        self._q = np.zeros(0, dtype=np.int64)  # And for each column of M, if that is an arc's.
        self._is_free = np.zeros(0, dtype=bool)  # A column of M that is fixed at 0 asks nothing.

    def add_rows(self, right: Array, rows: Array, columns: Array) -> None:
        count, entries = len(right), Entries(len(right), rows, columns)
        self._pi = np.append(self._pi, self.highs.getNumCol() + np.arange(count))
        bounds = np.full(count, -np.inf), np.full(count, np.inf)
        require(self.highs.addCols(count, right.astype(float), *bounds, *entries.arguments))

    def add_columns(
        self, costs: Array, upper: float, columns: Array, rows: Array, values: Array | None = None
    ) -> None:
        count, first = len(costs), self.highs.getNumRow()
        self._is_free = np.append(self._is_free, np.full(count, upper == 0))
        lower, infinite = np.where(upper == 0, -np.inf, costs), np.full(count, np.inf)
        entries = Entries(count, columns, self._pi[rows], values)
        require(self.highs.addRows(count, lower, infinite, *entries.arguments))
        self._q = np.append(self._q, self.highs.getNumCol() + np.arange(count))
        if upper == 1:
            q = Entries(count, np.arange(count), first + np.arange(count)).arguments
            require(self.highs.addCols(count, np.ones(count), np.zeros(count), infinite, *q))

    def set_costs(self, costs: Array) -> None:
        bounds = np.where(self._is_free, -np.inf, costs), np.full(len(costs), np.inf)
        require(self.highs.changeRowsBounds(len(costs), _indices(len(costs)), *bounds))

    def start_from(self, columns: Array, is_row_basic: Array) -> None:
        own = np.full(self.highs.getNumCol(), AT_LOWER)
        own[self._pi] = np.where(is_row_basic, FREE, BASIC)
        own[self._q[columns == AT_UPPER]] = BASIC
        rows = np.where(columns == AT_LOWER, BASIC, np.where(self._is_free, FREE, AT_LOWER))
        set_basis(self.highs, own, rows)

    def solve(self) -> tuple[Array, Array]:
        values, row_duals = self._run()
        return row_duals, values[self._pi]


def _indices(count: int) -> Array:
    return np.arange(count, dtype=np.int32)
