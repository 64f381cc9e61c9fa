"""What a certificate is about: its columns, its rules and its objective.

Here are two of the checker's four statements: "this is a solution", and "these parts add up to
that". A new kind of constraint is one more entry of ``FURTHER_RULES``.
"""

import operator
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .branching_rules import polytope_rules
from .optional_vertices import OptionalVertices
from .rules import FurtherRule, Point, Rule
from .schema import Certificate
from .side_constraints import KEYS, Side
from .values import Number, Refuted, Vector, common_scale, counted, fields, text

FURTHER_RULES: dict[str, Callable[[Certificate, int], FurtherRule]] = {"optional": OptionalVertices}
"""By the key under ``side`` that states each. ``Side`` reads the other keys, and comes first."""


class Problem:
    """The objective is ``costs`` times the columns, plus ``constant``; ``sign`` makes it a maximum.

    ``rules`` has each under the name of its multipliers.
    """

    def __init__(self, certificate: Certificate) -> None:
        self.certificate, self.digraph = certificate, certificate.digraph
        self.sign = 1 if certificate.sense == "max" else -1
        side = fields(certificate.document.get("side", {}), "side", [], [*KEYS, *FURTHER_RULES])
        self.side = Side(certificate)
        self.further: list[FurtherRule] = [self.side]
        self.variables = list(self.side.variables)
        for key, make in FURTHER_RULES.items():
            if key in side:
                self.further.append(make(certificate, self.digraph.m + len(self.variables)))
                self.variables += self.further[-1].variables
        self.optional = next((x for x in self.further if isinstance(x, OptionalVertices)), None)
        self.rules: dict[str, Rule] = {rule.leaf_key: rule for rule in self.further}
        self.rules.update(polytope_rules(certificate))
        self.constant = sum(rule.constant for rule in self.further)
        terms = [self.digraph.weights, *(x.arc_costs for x in self.further if x.arc_costs)]
        own = [variable.cost for variable in self.variables]
        scale = common_scale([*(x.scale for x in terms), *(cost.denominator for cost in own)])
        costs = terms[0].over(scale)
        for term in terms[1:]:
            costs = list(map(operator.add, costs, term.over(scale)))
        self.costs = Vector(costs + [int(cost * scale) for cost in own], scale)
        if certificate.unreached:
            self._require_unreached()

    def _require_unreached(self) -> None:
        """The vertices that are left out take no part, and no path from the others leads there."""
        digraph, degrees, lost = self.digraph, self.certificate.degrees, self.certificate.unreached
        for vertex in lost:
            if not degrees or any(row[vertex] for row in degrees):
                name = digraph.vertex_name(vertex)
                raise Refuted(f"{name} is left out, but its in-degree is not 0")
        for arc, (tail, head) in enumerate(zip(digraph.tails, digraph.heads, strict=True)):
            if (tail in lost or head in lost) and arc not in self.certificate.forbidden:
                if tail in lost:
                    name = digraph.arc_name(arc)
                    raise Refuted(f"{name} is not forbidden, but its tail is left out")
                if digraph.rank(head, [arc]):
                    raise Refuted(f"{digraph.arc_name(arc)} reaches a vertex that is left out")

    def objective(self, shift: Number) -> Vector:
        """The costs to be maximised, with the shift added to each."""
        if self.sign > 0 and not shift:
            return self.costs
        scale = common_scale([self.costs.scale, shift.denominator])
        extra, sign = int(shift * scale), self.sign
        return Vector([sign * cost + extra for cost in self.costs.over(scale)], scale)

    def require_large(self, shift: Number) -> None:
        """With it added to each weight, more arcs always outweigh fewer."""
        if shift <= (spread := Fraction(sum(map(abs, self.costs.numerators)), self.costs.scale)):
            raise Refuted(f"the shift is too small: {text(shift)} <= {text(spread)} = sum of |w|")

    def value(self, point: Point) -> Fraction:
        total = sum(self.costs.numerators[j] * x for j, x in point.numerators.items())
        return Fraction(total, self.costs.scale * point.scale) + self.constant

    def rank(self, point: Point) -> tuple[int, Fraction]:
        """Greater for a better solution."""
        size = len(point.numerators) if self.certificate.spanning else 0
        return size, self.sign * self.value(point)

    def solution(self, parts: list[list[int]], name: str, keys: dict[str, Any]) -> Point:
        """The union of these parts, which is a solution with the further values in ``keys``."""
        certificate, digraph = self.certificate, self.digraph
        if len(parts) != (k := max(len(certificate.degrees), 1)):
            raise Refuted(f"{name} has {counted(len(parts), 'part')}, not {k}")
        for position, arcs in enumerate(parts):
            part = f"part {position}" if k > 1 else name
            digraph.require_b_branching(arcs, part)
            if certificate.degrees:
                self._require_degrees(arcs, certificate.degrees[position], part)
        union = [arc for arcs in parts for arc in arcs]
        digraph.require_distinct(union, "the parts overlap, so their union")
        if missing := certificate.forced.difference(union):
            raise Refuted(f"{name} lacks the forced {digraph.arc_name(min(missing))}: 0 < 1")
        if used := certificate.forbidden.intersection(union):
            raise Refuted(f"{name} uses the forbidden {digraph.arc_name(min(used))}: 1 > 0")
        return self._completed(Point(dict.fromkeys(union, 1)), name, keys)

    def _require_degrees(self, arcs: list[int], degrees: list[int], name: str) -> None:
        found = Counter(map(self.digraph.heads.__getitem__, arcs))
        for vertex, wanted in enumerate(degrees):
            if found[vertex] != wanted:
                raise Refuted(
                    f"{name} has the wrong in-degree at {self.digraph.vertex_name(vertex)}: "
                    f"{found[vertex]}, not {text(wanted)}"
                )

    def fractional_solution(self) -> Point:
        """The certificate's point, which is a solution."""
        return self._completed(self.feasible_point(), "the solution", self.certificate.document)

    def _completed(self, point: Point, name: str, keys: dict[str, Any]) -> Point:
        for rule in self.further:
            point = rule.completed(point, keys)
            if reason := rule.violation(point):
                raise Refuted(f"{name} violates {reason}")
        return point

    def feasible_point(self) -> Point:
        """The certificate's point, which is in the question's polytope."""
        certificate, point = self.certificate, Point.of(self.certificate.point)
        for kind in ("arc", "vertex", "set"):
            if reason := self.rules[kind].violation(point):
                raise Refuted(f"the point is infeasible: {reason}")
        if self.digraph.has_matroids and len(certificate.degrees) > 1:
            raise Refuted("the packing polytope is not known with matroids")
        if self.digraph.has_matroids or certificate.parts:  # Flows know nothing of ranks.
            self.require_sum(certificate.point, 1)
        return point

    def require_amounts(self, total: int) -> None:
        """The amounts of the certificate's parts add up."""
        parts = self.certificate.parts
        for position, (_, amount) in enumerate(parts):
            if amount < 0:
                raise Refuted(f"part {position} is taken a negative amount: {text(amount)} < 0")
        common_scale(part.amount.denominator for part in parts)  # Bounds the sums' size.
        if (found := sum(part.amount for part in parts)) != total:
            raise Refuted(f"the parts' amounts add up to {text(found)}, not {text(total)}")

    def require_sum(self, point: Vector, total: int) -> None:
        """The certificate's parts are b-branchings, ``total`` in all, that add up to the point."""
        self.require_amounts(total)
        parts, uses = self.certificate.parts, [0] * self.digraph.m
        scale = common_scale([point.scale, *(part.amount.denominator for part in parts)])
        for position, (arcs, amount) in enumerate(parts):
            self.digraph.require_b_branching(arcs, f"part {position}")
            scaled = int(amount * scale)
            for arc in arcs:
                uses[arc] += scaled
        for arc, wanted in enumerate(point.over(scale)):
            if uses[arc] != wanted:
                raise Refuted(
                    f"the parts use {self.digraph.arc_name(arc)} a total of "
                    f"{text(Fraction(uses[arc], scale))}, not {text(Fraction(wanted, scale))}"
                )
