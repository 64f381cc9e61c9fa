"""Every constraint that the search has met, in integers, and the bound that multipliers give.

Multipliers y of the right signs turn the constraints into costs.x <= y.right + (reduced costs).x,
and in a box each term of the latter is greatest at one end. That is exact for any y at all, so a
solver's floats need only be rounded.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from ...certificates.dual import Witness
from ...certificates.writer import Document
from ...instances.support.exact import Number, count_json, number_text, ratio
from ...instances.support.rationals import Array, Rationals, exact_sum, largest_magnitude
from ..linear_program import Row
from .model import Box, Model, coprime

Kind = Literal["side", "vertex", "inside", "entering", "flat"]


@dataclass(eq=False)
class Constraint:
    """coefficients.x <= right, or = right. Columns that are fixed at 0 for good drop out.

    ``members`` is the user's row, the vertex, the set of vertices or the arcs of the flat. This
    times ``unit`` is the user's row; it is negative where that has >=.
    """

    kind: Kind
    members: Array
    columns: Array
    coefficients: Array
    right: Number
    is_equation: bool = False
    unit: Number = 1
    largest: int = 1


class Multipliers(NamedTuple):
    """For some of the pool's constraints. A ray has no objective, and proves infeasibility."""

    rows: list[int]
    numerators: list[int]
    scale: int
    is_ray: bool = False


class Pool:
    """The user's rows come first. ``contradiction`` is an equation that no integers meet."""

    def __init__(self, model: Model) -> None:
        self.model, self.problem, self.instance = model, model.problem, model.side.instance
        self.is_live = np.append(model.box.upper, np.ones(len(model.variables), dtype=bool))
        self.contradiction: int | None = None
        self.constraints = [
            self._side(position, row) for position, row in enumerate(model.side.rows)
        ]
        self._largest_cost = largest_magnitude(model.costs)
        self._known: dict[tuple[str, bytes], int] = {}
        self._numbers: dict[int, int] = {}
        self.subsets: list[list[int]] = []
        """Those that leaves have named so far."""
        for vertex, entering in enumerate(self.instance.entering()):
            arcs, limit = np.array(entering, dtype=int), int(self.problem.degree_bound[vertex])
            if self.problem.has_exact_degrees or limit < len(arcs):
                self._append("vertex", np.array([vertex]), arcs, limit)
        self.permanent = len(self.constraints)

    def _side(self, position: int, row: Row) -> Constraint:
        terms = {column: value for column, value in row.terms.items() if value}
        columns, (coefficients, unit) = np.array(list(terms), int), coprime(list(terms.values()))
        if row.relation == ">=":
            coefficients, unit = -coefficients, -unit
        right: Number = row.right / unit
        if terms and self.model.is_integer[columns].all():
            if row.relation == "=" and right.denominator != 1:
                self.contradiction = position
            right = math.floor(right)
        live, largest = self.is_live[columns], max(largest_magnitude(coefficients), 1)
        left = columns[live], coefficients[live]
        return Constraint(
            "side", np.array([position]), *left, right, row.relation == "=", unit, largest
        )

    def _append(self, kind: Kind, members: Array, arcs: Array, right: int) -> int:
        arcs = arcs[self.is_live[arcs]].astype(np.int32)
        coefficients = np.broadcast_to(np.int64(-1 if kind == "entering" else 1), len(arcs))
        is_equation = kind == "vertex" and self.problem.has_exact_degrees
        self.constraints.append(Constraint(kind, members, arcs, coefficients, right, is_equation))
        return len(self.constraints) - 1

    def find(self, witness: Witness) -> int | None:
        """The position of a set's or a flat's constraint; None if the bounds alone imply it."""
        members = np.sort(np.asarray(witness.members, dtype=np.int32))
        key = witness.kind, members.tobytes()
        if key not in self._known:
            if witness.kind == "flat":
                rank = self.instance.entering_rank(members.tolist())
                self._known[key] = self._append("flat", members, members, rank)
            elif (position := self._append_set(members)) is not None:
                self._known[key] = position
        return self._known.get(key)

    def _append_set(self, members: Array) -> int | None:
        """With exact in-degrees, the arcs that enter X are counted instead, if they are fewer."""
        problem, arcs = self.problem, np.flatnonzero(self.is_live[: self.model.m])
        is_member = np.zeros(problem.n, dtype=bool)
        is_member[members] = True
        arcs = arcs[is_member[self.instance.heads[arcs]]]
        is_inside = is_member[self.instance.tails[arcs]]
        demand = int((~problem.roots[:, members].any(axis=1)).sum())
        limit = int(problem.degree_bound[members].sum()) - (demand if len(problem.roots) else 1)
        if limit >= is_inside.sum() or (problem.has_exact_degrees and not demand):
            return None
        if problem.has_exact_degrees and 2 * is_inside.sum() > len(arcs):
            return self._append("entering", members, arcs[~is_inside], -demand)
        return self._append("inside", members, arcs[is_inside], limit)

    def drop(self, arcs: Array) -> None:
        """These arcs are 0 from now on."""
        self.is_live[arcs] = False
        for constraint in self.constraints:
            live = self.is_live[constraint.columns]
            constraint.columns = constraint.columns[live]
            constraint.coefficients = constraint.coefficients[live]

    def reduced_costs(self, y: Multipliers) -> Array:
        """Numerators over ``y.scale``, and 0 for the columns that have dropped out."""
        rows = [self.constraints[row] for row in y.rows]
        reach = sum(abs(x) * row.largest for x, row in zip(y.numerators, rows, strict=True))
        kind = np.int64 if reach + (self._largest_cost + 1) * y.scale < 2**62 else object
        live = np.flatnonzero(self.is_live)
        costs = np.zeros(self.model.width, dtype=kind)
        if not y.is_ray:
            costs[live] = self.model.costs[live].astype(kind) * y.scale
        for numerator, row in zip(y.numerators, rows, strict=True):
            costs[row.columns] -= row.coefficients.astype(kind, copy=False) * numerator
        return costs

    def bound(self, y: Multipliers, box: Box) -> Number | None:
        """No point in the box scores more; None if these multipliers give no bound."""
        costs, m = self.reduced_costs(y), self.model.m
        pairs = zip(y.rows, y.numerators, strict=True)
        total = sum(numerator * self.constraints[row].right for row, numerator in pairs)
        arcs = costs[:m][box.upper]
        total += exact_sum(arcs[(arcs > 0) | box.lower[box.upper]])
        for cost, ends in zip(costs[m:].tolist(), box.others, strict=True):
            if (end := ends[cost > 0] if cost else 0) is None:
                return None
            total += cost * end
        return Fraction(total, y.scale)

    def leaf(self, y: Multipliers) -> Document:
        """The multipliers as a certificate states them: in the user's units, and on cuts."""
        unit, is_cut = 1 if y.is_ray else self.model.unit, self.problem.has_exact_degrees
        p = np.array(self.model.offsets, dtype=object) * (0 if y.is_ray else y.scale)
        sides, subsets, flats = [], [], []
        for position, numerator in zip(y.rows, y.numerators, strict=True):
            row, first = self.constraints[position], int(self.constraints[position].members[0])
            if row.kind == "vertex" or (row.kind == "inside" and is_cut):
                p[row.members] += numerator
            if row.kind == "vertex":
                continue
            text = number_text(ratio(numerator, y.scale) * unit / Fraction(row.unit))
            if row.kind == "side":
                sides.append([first, text])
            elif row.kind == "flat":
                flat = {
                    "price": text,
                    "rank": count_json(int(row.right)),
                    "arcs": row.members.tolist(),
                }
                flats.append({"vertex": int(self.instance.heads[first]), "chain": [flat]})
            else:
                subsets.append([self._number(position), text])
        p *= -unit.numerator if is_cut else unit.numerator
        vertex = Rationals(p, y.scale * unit.denominator).texts()
        dual = {"vertex": vertex, "subsets": subsets, "flats": flats}
        node = {"infeasible": y.is_ray, "multipliers": sides}
        node["dual"] = {key: value for key, value in dual.items() if value or key == "vertex"}
        return {key: value for key, value in node.items() if value}

    def _number(self, position: int) -> int:
        if position not in self._numbers:
            self._numbers[position] = len(self.subsets)
            self.subsets.append(self.constraints[position].members.tolist())
        return self._numbers[position]
