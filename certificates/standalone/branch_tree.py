""" "This dual, or this tree, bounds all solutions", by the argument of ``rules``.

A dual is multipliers that leave no usable arc a gain, so that its constant is the bound.

A tree's nodes stand in depth-first order, and each has a box of bounds on the columns. A branch
cuts the box in two at an integer column, so the leaves leave out no case. A leaf is multipliers
whose bound in its box is good enough. With no objective, a negative bound shows that the box holds
no solution. An arc may be fixed where its other value would be such a leaf.
"""

import copy
import dataclasses
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from .branching_rules import multipliers_of, unusable
from .problem import Problem
from .rules import Bound, Live, Multipliers, Point, Row, Rule
from .schema import Certificate, Dual, SetEntry, read_dual, read_pairs, read_witness
from .side_constraints import round_down
from .values import (
    Malformed,
    Number,
    Refuted,
    Vector,
    fields,
    index,
    indices,
    integer,
    listed,
    number,
    text,
)
from .witnesses import blocked_packing, outside_multiple

IsRuledOut = Callable[[Number], bool]
"""Whether the claim holds in a box where the maximised objective is at most this."""

Ends = tuple[Number | None, Number | None]


def reduced_costs(
    here: Certificate, rules: dict[str, Rule], multipliers: dict[str, Multipliers], bound: Bound
) -> dict[int, int]:
    """Subtract the rows, and return the costs that matter. An unusable arc gains nothing."""
    for kind, rule in rules.items():
        if kind in multipliers:
            rule.subtract(*multipliers[kind], bound)
    is_unusable, m = unusable(here), here.digraph.m
    costs = {bound.live.columns[i]: bound.costs[i] for i in bound.places_that_matter()}
    return {j: cost for j, cost in costs.items() if cost < 0 or j >= m or not is_unusable(j)}


def dual_bound(problem: Problem, dual: Dual, size: int) -> Fraction:
    """The dual is feasible, and no solution betters this weight; if spanning, none of this size."""
    certificate, digraph, shift = problem.certificate, problem.digraph, dual.shift or 0
    objective = problem.objective(shift)
    bound = Bound(Live(digraph, range(digraph.m)), objective, set())
    gains = reduced_costs(certificate, problem.rules, multipliers_of(certificate, dual), bound)
    if not gains:
        return problem.sign * (Fraction(bound.constant, bound.scale) - shift * size)
    arc, is_cut = min(gains), bool(certificate.degrees)
    weight = objective.total([arc])
    paid = weight - Fraction(gains[arc], bound.scale)
    sides = f"{text(-paid)} > {text(-weight)}" if is_cut else f"{text(paid)} < {text(weight)}"
    name = "w(a)" if is_cut == (problem.sign < 0) else "-w(a)"
    raise Refuted(
        f"the dual fails at {digraph.arc_name(arc)}: its variables sum to {sides} = "
        + ("its shifted weight" if certificate.spanning else name)
    )


class Differs(Rule):
    """Any arc set but F has x(F) - x(the other arcs) <= |F| - 1. A key is F's position."""

    def __init__(self, certificate: Certificate, excepted: Sequence[frozenset[int]]) -> None:
        super().__init__(certificate)
        self.excepted = excepted

    def row(self, key: int) -> Row:
        signs = [-1] * self.digraph.m
        for arc in self.excepted[key]:
            signs[arc] = 1
        limit = len(self.excepted[key]) - 1
        return Row(f"solution {key}", [*range(len(signs))], Vector(signs, 1), "<=", limit)


class Tree:
    """The key ``tree`` of a certificate. It says nothing of the arc sets in ``excepted``."""

    def __init__(self, problem: Problem, excepted: Sequence[frozenset[int]] = ()) -> None:
        certificate, digraph = problem.certificate, problem.digraph
        required = ["nodes", "shift"] if certificate.spanning else ["nodes"]
        tree = fields(
            certificate.document["tree"], "tree", required, ["subsets", "sum", "sums", "root"]
        )
        if "root" in tree:  # The tree then speaks of all solutions, with no exception.
            if not (rule := problem.optional):
                raise Malformed("tree.root is only for optional vertices; remove it")
            root = index(tree["root"], "tree.root", digraph.n)
            problem, excepted = Problem(rule.rooted_at(root, problem.side.constraints)), ()
        self.digraph, self.excepted = digraph, excepted
        self.nodes = listed(tree["nodes"], "tree.nodes")
        subsets = listed(tree.get("subsets", []), "tree.subsets")
        self.pool = [SetEntry(indices(x, "tree.subsets", digraph.n), []) for x in subsets]
        self.shift = number(tree.get("shift", 0), "tree.shift")
        if certificate.spanning:
            problem.require_large(self.shift)
        self.objective = problem.objective(self.shift)
        self.constant = problem.sign * problem.constant
        self.side, self.further = problem.side, list(problem.further)
        # The box: the arcs' bounds are those of ``here``, and the variables have ``ends``.
        forced, forbidden = set(certificate.forced), set(certificate.forbidden)
        self.here = dataclasses.replace(certificate, forced=forced, forbidden=forbidden)
        self.is_void = self.side.is_void
        own = enumerate(problem.variables, digraph.m)
        self.ends: dict[int, Ends] = {j: (x.lower, x.upper) for j, x in own}
        first = [tree["sum"]] if "sum" in tree else []
        for k in first + listed(tree.get("sums", []), "tree.sums"):
            self._add_sum([integer(x, "tree.sum") for x in listed(k, "tree.sum", digraph.m)])
        self.rules = {"differs": Differs(certificate, excepted), **problem.rules}
        self.rules[self.side.leaf_key] = self.further[0] = self.side
        self.keys = ["dual", "differs", "infeasible", *(rule.leaf_key for rule in self.further)]
        columns = range(len(self.objective.numerators))
        self.step = Fraction(
            self.side.step(columns, self.objective.numerators), self.objective.scale
        )
        self.live = Live(digraph, [j for j in columns if j not in forbidden])
        self.changes: list[tuple[int, Ends]] = []

    def _add_sum(self, k: list[int]) -> None:
        """One more integer column to branch on, and the row that makes it the sum of k(a) x(a)."""
        if any(k[arc] for arc in self.side.continuous):
            raise Refuted("the tree's sum has a continuous arc, so it need not be an integer")
        column = len(self.objective.numerators)
        self.objective = Vector([*self.objective.numerators, 0], self.objective.scale)
        self.ends[column] = sum(x for x in k if x < 0), sum(x for x in k if x > 0)
        equation = Row("the tree's sum", [*range(len(k)), column], Vector([*k, -1], 1), "=", 0)
        self.side = copy.copy(self.side)
        self.side.constraints = [*self.side.constraints, equation]

    def walk(self, is_ruled_out: IsRuledOut) -> None:
        """Check every node."""
        second_halves: list[tuple[int, Live, int, Ends]] = []
        is_complete = False
        for position, node in enumerate(self.nodes):
            where = f"tree.nodes[{position}]"
            if is_complete:
                raise Refuted(f"{where} comes after the last leaf")
            try:
                if "branch" in fields(node, where, [], node):
                    second_halves.append(self._branch(node, where))
                    continue
                if "fix" in node:
                    self._fix(fields(node, where, ["fix"], self.keys), where, is_ruled_out)
                    continue
                self._leaf(node, where, is_ruled_out)
            except Refuted as error:
                raise Refuted(f"at {where}, {error}") from None
            is_complete = not second_halves
            if second_halves:
                depth, self.live, column, ends = second_halves.pop()
                while len(self.changes) > depth:
                    self._set(*self.changes.pop())
                self._narrow(column, ends)
        if not is_complete:
            raise Refuted("the tree ends too soon: a case has no leaf")

    def _ends(self, column: int) -> Ends:
        if column in self.ends:
            return self.ends[column]
        return int(column in self.here.forced), int(column not in self.here.forbidden)

    def _narrow(self, column: int, ends: Ends) -> None:
        self.changes.append((column, self._ends(column)))
        self._set(column, ends)

    def _set(self, column: int, ends: Ends) -> None:
        if column in self.ends:
            self.ends[column] = ends
        else:
            (self.here.forced.add if ends[0] else self.here.forced.discard)(column)
            (self.here.forbidden.discard if ends[1] else self.here.forbidden.add)(column)

    def _branch(self, node: Any, where: str) -> tuple[int, Live, int, Ends]:
        """Enter the half with column <= at, and return the half with column >= at + 1."""
        fields(node, where, ["branch"], ["at"])
        column = index(node["branch"], f"{where}.branch", len(self.objective.numerators))
        at, (lower, upper) = integer(node.get("at", 0), f"{where}.at"), self._ends(column)
        if column in self.side.fractional:
            raise Refuted(f"column {column} is continuous, so the branch skips some of its values")
        if (lower is not None and at < lower) or (upper is not None and at >= upper):
            raise Refuted(f"the branch at {text(at)} lies outside the bounds of column {column}")
        self._narrow(column, (lower, at))
        return len(self.changes) - 1, self.live, column, (at + 1, upper)

    def _leaf(self, node: Any, where: str, is_ruled_out: IsRuledOut) -> None:
        if "blocked" in node and self.here.degrees:
            witness = fields(node, where, ["blocked"])["blocked"]
            blocked_packing(self.here, read_witness(witness, where, self.digraph))
        elif "violated" in node:
            witness = read_witness(
                fields(node, where, ["violated"])["violated"], where, self.digraph
            )
            forced = Point(dict.fromkeys(self.here.forced, 1))
            outside_multiple(self.digraph, witness, forced, max(len(self.here.degrees), 1))
        else:
            bound, _, _ = self._bound(fields(node, where, [], self.keys), where, [])
            if not self._closes(node, bound, is_ruled_out):
                raise Refuted(f"the leaf's bound of {text(bound)} leaves room for another solution")

    def _fix(self, node: Any, where: str, is_ruled_out: IsRuledOut) -> None:
        arcs = indices(node["fix"], f"{where}.fix", self.digraph.m)
        bound, costs, scale = self._bound(node, where, arcs)
        if arcs:
            weakest = min(arcs, key=lambda arc: abs(costs.get(arc, 0)))
            other = bound - Fraction(abs(costs.get(weakest, 0)), scale)
            if not self._closes(node, other, is_ruled_out):
                name = self.digraph.arc_name(weakest)
                raise Refuted(f"{name} is fixed, but its other value has the bound {text(other)}")
        for arc in arcs:
            if arc in self.side.continuous or self._ends(arc) != (0, 1):
                raise Refuted(f"{self.digraph.arc_name(arc)} is continuous, or fixed already")
            self._narrow(arc, (1, 1) if costs.get(arc, 0) > 0 else (0, 0))
        self.live = Live(
            self.digraph, [j for j in self.live.columns if j not in self.here.forbidden]
        )

    def _closes(self, node: Any, bound: Number, is_ruled_out: IsRuledOut) -> bool:
        if self.is_void:
            return True
        if "infeasible" in node:
            return bound < 0
        return is_ruled_out(round_down(bound, self.step) + self.constant)

    def _bound(self, node: Any, where: str, fixed: list[int]) -> tuple[Number, dict[int, int], int]:
        """The bound in this box, and the reduced costs as numerators and their denominator."""
        if node.get("infeasible", True) is not True:
            raise Malformed(f"{where}.infeasible must be true, or left out")
        bound = Bound(self.live, self.objective, {*self.here.forced, *self.ends, *fixed})
        if "infeasible" in node:
            bound.costs = [0] * len(bound.costs)
        costs = reduced_costs(self.here, self.rules, self._multipliers(node, where), bound)
        total = bound.constant
        for j, cost in costs.items():
            if cost and (end := self._ends(j)[cost > 0]) != 0:
                if end is None:
                    raise Refuted(f"the multipliers leave column {j} a gain without bound")
                total += cost * end
        return Fraction(total, bound.scale), costs, bound.scale

    def _multipliers(self, node: Any, where: str) -> dict[str, Multipliers]:
        differs = read_pairs(node.get("differs", []), f"{where}.differs", len(self.excepted))
        found: dict[str, Multipliers] = {"differs": differs}
        for rule in self.further:
            if (key := rule.leaf_key) in node:
                found[key] = rule.read(node[key], f"{where}.{key}", self.pool)
        if "dual" in node:
            at = f"{where}.dual"
            dual = fields(node["dual"], at, ["vertex"], ["sets", "subsets", "flats"])
            return found | multipliers_of(self.here, read_dual(dual, at, self.digraph, self.pool))
        return found
