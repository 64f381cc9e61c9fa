"""Every row that the search has met, in integers, and the bound that multipliers give.

Multipliers y of the right signs turn the rows into costs.x <= y.right + (reduced costs).x, and in a
box each term of the latter is greatest at one end. That is exact for any y at all, so a solver's
floats need only be rounded. Floats see the costs and each row divided by a power of two.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...certificates.writer import Document
from ...instances.support.exact import Number
from ...instances.support.rationals import Array, exact_sum, largest_magnitude
from ...instances.support.time_limit import checkpoint
from ..families.all_families import AllFamilies, over_one_scale
from ..families.family import Inequality, Leaf, Live, Point
from ..families.subsets import Subsets
from ..highs import float_bound
from ..linear_program import Key
from .scaled import Box, ScaledProblem

_COST_BITS, _ROW_BITS, _ROW_DIGITS = 24, 10, 4


class Duals(NamedTuple):
    """Floats for some of the pool's rows, as floats see those."""

    rows: Array
    values: Array
    is_ray: bool = False


class Multipliers(NamedTuple):
    """For some of the pool's rows. A ray has no objective, and proves infeasibility."""

    rows: list[int]
    numerators: list[int]
    scale: int
    is_ray: bool = False


class Entry:
    """A row of the pool, on the live columns. ``floats`` are its coefficients over ``divisor``."""

    def __init__(self, key: Key, row: Inequality, is_permanent: bool) -> None:
        self.key, self.row, self.is_permanent = key, row, is_permanent
        self.largest = max(largest_magnitude(row.coefficients), 1)
        self.divisor = _excess(self.largest, _ROW_BITS)
        self.floats = (
            row.coefficients if self.largest == 1 else in_floats(row.coefficients, self.divisor)
        )
        self.right = float_bound(Fraction(row.right, self.divisor), 0)

    def keep(self, is_live: Array) -> None:
        row = self.row
        if not (kept := is_live[row.columns]).all():
            self.row = row._replace(columns=row.columns[kept], coefficients=row.coefficients[kept])
            self.floats = self.row.coefficients if self.largest == 1 else self.floats[kept]


class Pool:
    """The first ``side`` entries are the side constraints that the LP holds throughout.

    Attributes:
        costs: In floats; one of them times ``cost_unit`` is a score.
        contradiction: A listed equation that no integers meet.
    """

    def __init__(self, scaled: ScaledProblem) -> None:
        self.scaled, self.problem = scaled, scaled.problem
        self.families = AllFamilies(self.problem)
        self.subsets = Subsets(scaled.maximization)
        is_live = np.append(scaled.box.upper, np.ones(len(scaled.variables), dtype=bool))
        self.live = Live(self.problem, is_live)
        self._largest_cost = largest_magnitude(scaled.costs)
        self.cost_unit = _excess(self._largest_cost, _COST_BITS)
        self.costs = in_floats(scaled.costs, self.cost_unit)
        self.contradiction: int | None = None
        self.entries: list[Entry] = []
        self._positions: dict[Key, int | None] = {}
        for family in self.families.side:
            self.find(family.first_keys(self.problem), is_permanent=True)
        self.side = len(self.entries)

    def find(self, keys: Iterable[Key], is_permanent: bool = False) -> list[int]:
        """The positions of these rows, but for those that the bounds alone imply."""
        found = []
        for key in keys:
            if key not in self._positions:
                checkpoint()
                self._positions[key] = self._append(key, is_permanent)
            if (position := self._positions[key]) is not None:
                found.append(position)
        return found

    def _append(self, key: Key, is_permanent: bool) -> int | None:
        if (row := self.families.of(key).inequality(self.problem, key, self.live)) is None:
            return None
        is_whole = len(row.columns) and self.scaled.is_integer[row.columns].all()
        if key[0] == "listed" and is_whole:  # The checker rounds these right sides too.
            if row.is_equation and row.right.denominator != 1:
                self.contradiction = key[1][0]
            row = row._replace(right=math.floor(row.right))
        self.entries.append(Entry(key, row, is_permanent))
        self.entries[-1].keep(self.live.mask)
        return len(self.entries) - 1

    def drop(self, arcs: Array) -> None:
        """These arcs are 0 from now on."""
        if len(arcs):
            self.live.drop(arcs)
            for entry in self.entries:
                entry.keep(self.live.mask)

    def separate(self, point: Point, is_in_polytope: bool = False) -> Iterator[Key]:
        """The generated rows that a point on the live columns violates."""
        is_implied = any(family.implies_subsets for family in self.families.side)
        for family in self.families.side if is_in_polytope else self.families:
            if not (is_implied and isinstance(family, Subsets)):
                yield from family.separate(self.problem, point)

    def meets_side(self, x: Array) -> bool:
        """Whether integers on the live columns meet the first ``side`` rows."""
        for entry in self.entries[: self.side]:
            values = x[entry.row.columns]
            used = np.flatnonzero(values)
            terms = map(operator.mul, entry.row.coefficients[used].tolist(), values[used].tolist())
            excess = sum(terms) - entry.row.right
            if excess > 0 or (excess and entry.row.is_equation):
                return False
        return True

    def matrix(self, positions: Sequence[int]) -> tuple[Array, Array, Array]:
        """The floats of these rows: for each, its row's place among them, its column, its value."""
        entries = list(map(self.entries.__getitem__, positions))
        columns = [entry.row.columns for entry in entries]
        places = np.repeat(np.arange(len(entries), dtype=np.int32), list(map(len, columns)))
        values = _joined([entry.floats for entry in entries], float)
        return places, _joined(columns, np.intp), values

    def float_costs(self, duals: Duals) -> Array:
        """The reduced costs in floats."""
        places, columns, values = self.matrix(duals.rows.tolist())
        charges = np.bincount(columns, values * duals.values[places], self.scaled.width)
        return np.asarray(-charges if duals.is_ray else self.costs - charges, dtype=float)

    def float_score(self, score: Number) -> float:
        return float_bound(Fraction(score, self.cost_unit), 0)

    def rounded(self, duals: Duals, digits: int) -> Multipliers:
        """Exact multipliers of the right signs, with so many decimals."""
        entries = list(map(self.entries.__getitem__, duals.rows.tolist()))
        widest = max((entry.divisor for entry in entries), default=1)
        more = _ROW_DIGITS if any(entry.largest > 1 for entry in entries) else 0
        factor, rows, numerators = 1 if duals.is_ray else self.cost_unit, [], []
        for position, entry, y in zip(
            duals.rows.tolist(), entries, duals.values.tolist(), strict=True
        ):
            own = more if entry.largest > 1 else 0
            numerator = round(y * 10.0 ** (digits + own)) * 10 ** (more - own)
            if numerator > 0 or (numerator and entry.row.is_equation):
                rows.append(position)
                numerators.append(numerator * factor * (widest // entry.divisor))
        return Multipliers(rows, numerators, 10 ** (digits + more) * widest, duals.is_ray)

    def multipliers(self, by_key: Mapping[Key, Number]) -> Multipliers:
        """From a family's, which are in the units of the weights."""
        found = {row: y for key, y in by_key.items() if y for row in self.find([key])}
        prices, unit = over_one_scale(list(found.values())), self.scaled.unit
        numerators = [price * unit.denominator for price in prices.numerators.tolist()]
        return Multipliers(list(found), numerators, prices.scale * unit.numerator)

    def reduced_costs(self, y: Multipliers) -> Array:
        """Numerators over ``y.scale``, and 0 for the columns that have dropped out."""
        entries = list(map(self.entries.__getitem__, y.rows))
        reach = sum(abs(x) * entry.largest for x, entry in zip(y.numerators, entries, strict=True))
        kind = np.int64 if reach + (self._largest_cost + 1) * y.scale < 2**62 else object
        costs = np.zeros(self.scaled.width, dtype=kind)
        if not y.is_ray:
            live = np.flatnonzero(self.live.mask)
            costs[live] = self.scaled.costs[live].astype(kind) * y.scale
        columns = [entry.row.columns for entry in entries]
        charges = np.repeat(np.array(y.numerators, dtype=kind), list(map(len, columns)))
        charges *= _joined([entry.row.coefficients for entry in entries], kind)
        np.subtract.at(costs, _joined(columns, np.intp), charges)
        return costs

    def right_side(self, y: Multipliers) -> Number:
        """y.right, over ``y.scale``."""
        pairs = zip(y.rows, y.numerators, strict=True)
        return sum(numerator * self.entries[row].row.right for row, numerator in pairs)

    def bound(self, y: Multipliers, box: Box) -> Number | None:
        """No point in the box scores more; None if these multipliers give no bound."""
        costs, m = self.reduced_costs(y), self.scaled.m
        arcs = costs[:m][box.upper]
        total = self.right_side(y) + exact_sum(arcs[(arcs > 0) | box.lower[box.upper]])
        for cost, ends in zip(costs[m:].tolist(), box.others, strict=True):
            if (end := ends[cost > 0] if cost else 0) is None:
                return None
            total += cost * end
        return Fraction(total, y.scale)

    def leaf(self, y: Multipliers, subsets: dict[tuple[int, ...], int]) -> Document:
        """The multipliers as a certificate states them, in the user's units. ``subsets`` grows."""
        unit = 1 if y.is_ray else self.scaled.unit
        offsets = self.scaled.offsets.astype(object) * (0 if y.is_ray else y.scale * unit.numerator)
        leaf = Leaf(offsets, y.scale * unit.denominator, subsets)
        for position, numerator in zip(y.rows, y.numerators, strict=True):
            key, row = self.entries[position].key, self.entries[position].row
            self.families.of(key).write(self.problem, leaf, key, row, numerator * unit.numerator)
        sign = -1 if self.scaled.maximization.has_exact_degrees else 1  # As in a ``cut_dual``.
        vertex = [leaf.text(sign * price) if price else "0" for price in leaf.vertex.tolist()]
        node = leaf.node | {"dual": {"vertex": vertex} | leaf.dual}
        return {"infeasible": True} | node if y.is_ray else node


def _joined(arrays: list[Array], kind: type) -> Array:
    return np.concatenate(arrays).astype(kind, copy=False) if arrays else np.zeros(0, dtype=kind)


def _excess(largest: int, bits: int) -> int:
    """The power of two that brings a number down to so many bits."""
    return 1 << max(largest.bit_length() - bits, 0)


def in_floats(integers: Array, divisor: int) -> Array:
    if integers.dtype == object or divisor > 2**60:
        return np.array([x / divisor for x in integers.tolist()], dtype=float)
    return integers / divisor
