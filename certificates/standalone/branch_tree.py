"""A branch-and-bound tree proves that no solution, but for those listed, beats a given value.

The nodes stand in depth-first order, and each has a box of bounds on the columns. A branch cuts
the box in two at an integer column, so the leaves leave out no case. At a leaf, multipliers of the
right signs turn the constraints into

    objective <= a constant + the sum of (reduced cost) * column,

and each term is at most its value at one end of the box. With no objective, a negative bound shows
that the box holds no solution. An arc may be fixed where its other value would be such a leaf.
The multipliers of the polytope's constraints are a ``dual`` or, with exact in-degrees, a
``cut_dual``, less its q. Everything here is maximised: for the least weight, signs are turned.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from .duality import denominators, dual_terms, require_large_shift, unusable
from .infeasibility import blocked_packing, violated_row
from .schema import Certificate, Dual, read_dual, read_witness
from .side_constraints import Constraint, Model, Variable
from .values import (
    Malformed,
    Number,
    Refuted,
    Vector,
    columns,
    common_scale,
    fields,
    index,
    indices,
    integer,
    listed,
    number,
    text,
    vector,
)

IsRuledOut = Callable[[Number], bool]
"""Whether the claim holds in a box whose solutions reach at most this."""

_BOUND_KEYS = ["multipliers", "dual", "differs", "infeasible"]


class Tree:
    """The key ``tree`` of a certificate. It says nothing of the arc sets in ``excepted``."""

    def __init__(
        self, certificate: Certificate, model: Model, excepted: Sequence[frozenset[int]] = ()
    ) -> None:
        self.digraph, self.excepted, m = certificate.digraph, excepted, certificate.digraph.m
        required = ["nodes", *["shift"] * certificate.spanning]
        tree = fields(certificate.document["tree"], "tree", required, ["subsets", "sum"])
        self.nodes = listed(tree["nodes"], "tree.nodes")
        self.subsets = listed(tree.get("subsets", []), "tree.subsets")
        self.shift = number(tree.get("shift", 0), "tree.shift")
        variables, self.constraints, costs = model.variables, model.constraints, model.costs()
        if certificate.spanning:
            require_large_shift(self.shift, costs)
        if "sum" in tree:  # One more integer column, to branch on.
            k = [integer(x, "tree.sum") for x in listed(tree["sum"], "tree.sum", m)]
            if any(k[arc] for arc in model.continuous):
                raise Refuted("the tree's sum has a continuous arc, so it need not be an integer")
            places = [*range(m), m + len(variables)]
            equation = Constraint("the tree's sum", places, Vector([*k, -1], 1), "=", 0)
            ends = sum(x for x in k if x < 0), sum(x for x in k if x > 0)
            variables, self.constraints = (
                [*variables, Variable(0, *ends, True)],
                [*self.constraints, equation],
            )
        scales = (constraint.coefficients.scale for constraint in self.constraints)
        self.scale = common_scale([costs.scale, self.shift.denominator, *scales])
        sign, extra = 1 if certificate.sense == "max" else -1, int(self.shift * self.scale)
        self.costs = [sign * c + extra for c in costs.over(self.scale)] + [0] * ("sum" in tree)
        self.is_integer = [arc not in model.continuous for arc in range(m)]
        self.is_integer += [variable.is_integer for variable in variables]
        self.step = self._step(range(len(self.costs)), self.costs)
        self.entries: list[list[tuple[int, int]]] = [[] for _ in self.costs]
        self.steps = []
        for row, constraint in enumerate(self.constraints):
            coefficients = constraint.coefficients.over(self.scale)
            self.steps.append(self._step(constraint.columns, coefficients))
            for column, coefficient in zip(constraint.columns, coefficients, strict=True):
                self.entries[column].append((row, coefficient))

        forced, forbidden = set(certificate.forced), set(certificate.forbidden)
        self.here = dataclasses.replace(certificate, forced=forced, forbidden=forbidden)
        self.box: list[tuple[Number | None, Number | None]]
        self.box = [(int(arc in forced), int(arc not in forbidden)) for arc in range(m)]
        self.box += [(variable.lower, variable.upper) for variable in variables]
        self.live = [j for j, ends in enumerate(self.box) if ends != (0, 0)]
        self.changes: list[tuple[int, Number | None, Number | None]] = []

    def _step(self, places: Sequence[int], coefficients: list[int]) -> Fraction:
        """What the sum is a multiple of in every solution; 0 if there is no such number."""
        pairs = zip(places, coefficients, strict=True)
        is_integer = all(self.is_integer[j] for j, coefficient in pairs if coefficient)
        return Fraction(math.gcd(*coefficients) * is_integer, self.scale)

    def walk(self, is_ruled_out: IsRuledOut) -> int:
        """Check every node, and return the number of leaves."""
        if any(low is not None and up is not None and low > up for low, up in self.box):
            return 0
        second_halves: list[tuple[int, list[int], int, int, Number | None]] = []
        leaves, is_complete = 0, False
        for position, node in enumerate(self.nodes):
            where = f"tree.nodes[{position}]"
            if is_complete:
                raise Refuted(f"{where} comes after the last leaf")
            try:
                if "branch" in fields(node, where, [], node):
                    second_halves.append(self._branch(node, where))
                    continue
                if "fix" in node:
                    self._fix(fields(node, where, ["fix"], _BOUND_KEYS), where, is_ruled_out)
                    continue
                self._leaf(node, where, is_ruled_out)
            except Refuted as error:
                raise Refuted(f"at {where}, {error}") from None
            leaves, is_complete = leaves + 1, not second_halves
            if second_halves:
                depth, self.live, column, lower, upper = second_halves.pop()
                while len(self.changes) > depth:
                    self._set(*self.changes.pop())
                self._narrow(column, lower, upper)
        if not is_complete:
            raise Refuted("the tree ends too soon: a case has no leaf")
        return leaves

    def _narrow(self, column: int, lower: Number | None, upper: Number | None) -> None:
        self.changes.append((column, *self.box[column]))
        self._set(column, lower, upper)

    def _set(self, column: int, lower: Number | None, upper: Number | None) -> None:
        self.box[column] = lower, upper
        if column < self.digraph.m:
            (self.here.forced.add if lower else self.here.forced.discard)(column)
            (self.here.forbidden.discard if upper else self.here.forbidden.add)(column)

    def _branch(self, node: Any, where: str) -> tuple[int, list[int], int, int, Number | None]:
        """Enter the half with column <= at, and return the half with column >= at + 1."""
        fields(node, where, ["branch"], ["at"])
        column = index(node["branch"], f"{where}.branch", len(self.box))
        at, (lower, upper) = integer(node.get("at", 0), f"{where}.at"), self.box[column]
        if not self.is_integer[column]:
            raise Refuted(f"column {column} is continuous, so the branch skips some of its values")
        if (lower is not None and at < lower) or (upper is not None and at >= upper):
            raise Refuted(f"the branch at {text(at)} lies outside the bounds of column {column}")
        self._narrow(column, lower, at)
        return len(self.changes) - 1, self.live, column, at + 1, upper

    def _leaf(self, node: Any, where: str, is_ruled_out: IsRuledOut) -> None:
        if "blocked" in node and self.here.degrees:
            witness = fields(node, where, ["blocked"])["blocked"]
            blocked_packing(self.here, read_witness(witness, where, self.digraph))
        elif "violated" in node:
            witness = fields(node, where, ["violated"])["violated"]
            forced = Vector([int(arc in self.here.forced) for arc in range(self.digraph.m)], 1)
            k = max(len(self.here.degrees), 1)
            violated_row(self.digraph, read_witness(witness, where, self.digraph), forced, k)
        else:
            bound, _, _ = self._bound(fields(node, where, [], _BOUND_KEYS), where)
            if not self._closes(node, bound, is_ruled_out):
                raise Refuted(f"the leaf's bound of {text(bound)} leaves room for another solution")

    def _fix(self, node: Any, where: str, is_ruled_out: IsRuledOut) -> None:
        bound, reduced_costs, scale = self._bound(node, where)
        arcs = indices(node["fix"], f"{where}.fix", self.digraph.m)
        for arc in sorted(arcs, key=lambda arc: abs(reduced_costs.get(arc, 0)))[:1]:  # The weakest.
            other = bound - Fraction(abs(reduced_costs.get(arc, 0)), scale)
            if not self._closes(node, other, is_ruled_out):
                name = self.digraph.arc_name(arc)
                raise Refuted(f"{name} is fixed, but its other value has the bound {text(other)}")
        for arc in arcs:
            if not self.is_integer[arc] or self.box[arc] != (0, 1):
                raise Refuted(f"{self.digraph.arc_name(arc)} is continuous, or fixed already")
            value = int(reduced_costs[arc] > 0)
            self._narrow(arc, value, value)
        self.live = [j for j in self.live if self.box[j] != (0, 0)]

    def _closes(self, node: Any, bound: Number, is_ruled_out: IsRuledOut) -> bool:
        return bound < 0 if "infeasible" in node else is_ruled_out(_down(bound, self.step))

    def _bound(self, node: Any, where: str) -> tuple[Number, dict[int, int], int]:
        """The bound in this box, and the reduced costs as numerators and their denominator."""
        if node.get("infeasible", True) is not True:
            raise Malformed(f"{where}.infeasible must be true, or left out")
        rows, multipliers = _pairs(node, "multipliers", where, len(self.constraints))
        others, penalties = _pairs(node, "differs", where, len(self.excepted))
        dual = self._dual(node["dual"], f"{where}.dual") if "dual" in node else None
        scales = denominators(dual) if dual else []
        scale = common_scale([self.scale * multipliers.scale, penalties.scale, *scales])
        factor, by_row = scale // self.scale, [0] * len(self.constraints)
        bound: Number = 0
        for row, multiplier in zip(rows, multipliers.over(factor), strict=True):
            constraint, way = self.constraints[row], 1 if multiplier > 0 else -1
            if constraint.relation != "=" and not constraint.admits(-multiplier):
                raise Refuted(f"the multiplier of {constraint.name} has the wrong sign")
            by_row[row] += multiplier
            bound += abs(multiplier) * self.scale * _down(way * constraint.right, self.steps[row])
        factor *= "infeasible" not in node
        reduced_costs = {j: self.costs[j] * factor for j in self.live}
        for j in self.live if rows else ():
            for row, coefficient in self.entries[j]:
                reduced_costs[j] -= by_row[row] * coefficient
        arcs = [j for j in self.live if j < self.digraph.m]
        for other, penalty in zip(others, penalties.over(scale), strict=True):
            # Any solution but F has x(F) - x(the other arcs) <= |F| - 1.
            if penalty < 0:
                raise Refuted(f"the multiplier for solution {other} has the wrong sign")
            bound += penalty * (len(self.excepted[other]) - 1)
            for arc in arcs:
                reduced_costs[arc] -= penalty if arc in self.excepted[other] else -penalty
        if dual:
            constant, charges = dual_terms(self.here, dual, scale, arcs)
            bound += constant
            for arc, charge in zip(arcs, charges, strict=True):
                reduced_costs[arc] -= charge
        return Fraction(bound + self._most_in_box(reduced_costs), scale), reduced_costs, scale

    def _most_in_box(self, reduced_costs: dict[int, int]) -> Number:
        """An arc that no solution here can hold gains nothing, so its reduced cost becomes 0."""
        is_unusable = unusable(self.here)
        total: Number = 0
        for j, cost in reduced_costs.items():
            if cost > 0 and j < self.digraph.m and is_unusable(j):
                reduced_costs[j] = 0
            elif cost and (end := self.box[j][cost > 0]) != 0:
                if end is None:
                    raise Refuted(f"the multipliers leave column {j} a gain without bound")
                total += cost * end
        return total

    def _dual(self, value: Any, where: str) -> Dual:
        """Its ``subsets`` are pairs of an index into the tree's own and a dual variable."""
        fields(value, where, ["vertex"], ["sets", "subsets", "flats"])
        named, prices = columns(value.get("subsets", []), f"{where}.subsets", 2)
        pairs = zip(indices(named, f"{where}.subsets", len(self.subsets)), prices, strict=True)
        sets = [*listed(value.get("sets", []), f"{where}.sets")]
        sets += [{"vertices": self.subsets[i], "price": price} for i, price in pairs]
        whole = {"vertex": value["vertex"], "sets": sets, "flats": value.get("flats", [])}
        return read_dual(whole | {"arc": []}, where, self.digraph, False)


def _pairs(node: Any, key: str, where: str, size: int) -> tuple[list[int], Vector]:
    positions, numbers = columns(node.get(key, []), f"{where}.{key}", 2)
    return indices(positions, f"{where}.{key}", size), vector(numbers, f"{where}.{key}")


def _down(value: Number, step: Fraction) -> Number:
    return value // step * step if step else value
