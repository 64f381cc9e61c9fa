"""The user's own variables and linear constraints, and what it takes to meet them.

A *column* is an arc or, numbered after the arcs, one of the user's variables.
"""

import json
import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from .schema import Certificate
from .values import (
    Malformed,
    Number,
    Refuted,
    Vector,
    common_scale,
    describe,
    fields,
    index,
    indices,
    listed,
    number,
    printable,
    text,
    vector,
)

Point = Mapping[int, Number]
"""The values of the columns; those left out are 0."""

_MOST_STATED = 4


class Variable(NamedTuple):
    cost: Number
    lower: Number | None
    upper: Number | None
    is_integer: bool


class Constraint(NamedTuple):
    """``name`` and ``label`` are only for display. It may sum the arcs ``leaving`` a set."""

    name: str
    columns: list[int]
    coefficients: Vector
    relation: str
    right: Number
    leaving: list[int] | None = None
    label: str = ""

    def left(self, point: Point) -> Fraction:
        pairs = zip(self.columns, self.coefficients.numerators, strict=True)
        total = sum(coefficient * point[j] for j, coefficient in pairs if j in point)
        return Fraction(total, self.coefficients.scale)

    def admits(self, excess: Number) -> bool:
        return {"<=": excess <= 0, "=": excess == 0, ">=": excess >= 0}[self.relation]


class Model:
    """The key ``side`` of a certificate, with the objective over all the columns."""

    def __init__(self, certificate: Certificate) -> None:
        digraph = self.digraph = certificate.digraph
        keys = ["constraints", "variables", "continuous", "constant", "tour"]
        side = fields(certificate.document.get("side", {}), "side", [], keys)
        entries = listed(side.get("variables", []), "side.variables")
        self.variables = [_variable(x, f"side.variables[{j}]") for j, x in enumerate(entries)]
        self.continuous = set(indices(side.get("continuous", []), "side.continuous", digraph.m))
        self.constant = number(side.get("constant", 0), "side.constant")
        self.is_plain = not (self.variables or self.continuous or self.constant)
        if not self.is_plain and (certificate.spanning or certificate.claim == "ranking"):
            raise Malformed("with spanning or in a ranking, side may hold only constraints")
        self._out_of: list[list[int]] = [[] for _ in range(digraph.n)]
        for arc, tail in enumerate(digraph.tails):
            self._out_of[tail].append(arc)
        entries = listed(side.get("constraints", []), "side.constraints")
        self.constraints = [self._constraint(entry, i) for i, entry in enumerate(entries)]
        numbers = [x for variable in self.variables for x in variable if x is not None]
        numbers += [self.constant, *(constraint.right for constraint in self.constraints)]
        common_scale({x.denominator for x in numbers})  # Bounds the size of every sum of them.
        self.is_tour = "tour" in side
        if self.is_tour:
            self._require_tour(certificate, index(side["tour"], "side.tour", digraph.n))

    def _require_tour(self, certificate: Certificate, end: int) -> None:
        """The solutions are paths from the root to ``end`` through every vertex. Those are the
        tours of the digraph in which the two are one vertex."""
        digraph, degrees = self.digraph, certificate.degrees
        if set(digraph.b) != {1} or digraph.has_matroids or self.continuous:
            raise Refuted("a tour takes b = 1, no matroids and no fractional arcs")
        if certificate.unreached:
            raise Refuted("a tour leaves out no vertex")
        if len(degrees) != 1 or degrees[0].count(0) != 1 or not degrees[0][end]:
            raise Refuted("a tour is one part, which enters its end and all but one other vertex")
        if degrees[0].index(0) in digraph.heads or self._out_of[end]:
            raise Refuted("an arc enters the tour's start or leaves its end, so tours are missed")
        limited = {x.leaving[0] for x in self.constraints if x.leaving and _is_one_out(x)}
        if len(limited) < digraph.n:
            raise Refuted("a tour needs the constraint of at most 1 arc out of each vertex")

    def _constraint(self, value: Any, position: int) -> Constraint:
        where, leaving = f"side.constraints[{position}]", None
        is_out_degree = isinstance(value, dict) and "leaving" in value
        left = ["leaving"] if is_out_degree else ["columns", "coefficients"]
        fields(value, where, [*left, "relation", "right"], ["name"])
        if value["relation"] not in ("<=", "=", ">="):
            raise Malformed(f"{where}.relation is {describe(value['relation'])}; use <=, = or >=")
        if is_out_degree:
            leaving = indices(value["leaving"], f"{where}.leaving", self.digraph.n)
            columns = [arc for vertex in set(leaving) for arc in self._out_of[vertex]]
            coefficients = Vector([1] * len(columns), 1)
        else:
            width = self.digraph.m + len(self.variables)
            columns = indices(value["columns"], f"{where}.columns", width)
            coefficients = vector(value["coefficients"], f"{where}.coefficients", len(columns))
        if len(set(columns)) < len(columns):
            raise Malformed(f"{where} names a column twice; list each once")
        if not isinstance(label := value.get("name", ""), str):
            raise Malformed(f"{where}.name is {describe(label)}; it must be text")
        label = label and f" labelled {printable(json.dumps(label[:60], ensure_ascii=False))}"
        name, right = f"side constraint {position}{label}", number(value["right"], f"{where}.right")
        return Constraint(name, columns, coefficients, value["relation"], right, leaving, label)

    def costs(self) -> Vector:
        weights, own = self.digraph.weights, [variable.cost for variable in self.variables]
        scale = common_scale([weights.scale, *(cost.denominator for cost in own)])
        return Vector(weights.over(scale) + [int(cost * scale) for cost in own], scale)

    def objective(self, point: Point) -> Fraction:
        """Without the constant."""
        weights, m = self.digraph.weights, self.digraph.m
        arcs = sum(weights.numerators[j] * x for j, x in point.items() if j < m)
        own = sum(x.cost * point.get(j, 0) for j, x in enumerate(self.variables, m))
        return Fraction(arcs, weights.scale) + own

    def violation(self, point: Point) -> str | None:
        """The first of the user's constraints, bounds and integralities that the point breaks."""
        for constraint in self.constraints:
            if not constraint.admits((left := constraint.left(point)) - constraint.right):
                side = "<" if left < constraint.right else ">"
                return f"{constraint.name}: {text(left)} {side} {text(constraint.right)}"
        for position, (_, lower, upper, is_integer) in enumerate(self.variables):
            x = point.get(self.digraph.m + position, 0)
            if (lower is not None and x < lower) or (upper is not None and x > upper):
                return f"a bound of variable {position}, which is {text(x)}"
            if is_integer and x.denominator != 1:
                return f"the integrality of variable {position}, which is {text(x)}"
        for arc, x in point.items():
            if x.denominator != 1 and arc < self.digraph.m and arc not in self.continuous:
                return f"the integrality of {self.digraph.arc_name(arc)}, which is {text(x)}"
        return None

    def require_ray(self, ray: Point, sign: int) -> None:
        """Any solution stays one after each such step of the user's variables, and improves."""
        for position, (_, lower, upper, is_integer) in enumerate(self.variables):
            step = ray[self.digraph.m + position]
            if step and (upper if step > 0 else lower) is not None:
                raise Refuted(f"the ray meets a bound of variable {position}")
            if is_integer and step.denominator != 1:
                raise Refuted(f"the ray moves the integer variable {position} by {text(step)}")
        for constraint in self.constraints:
            if not constraint.admits(constraint.left(ray)):
                raise Refuted(f"the ray meets {constraint.name}")
        if sign * self.objective(ray) <= 0:
            raise Refuted("the ray does not improve the objective")

    def conditions(self) -> str:
        """What narrows or widens the claim, in words. A label is quoted, as it proves nothing."""
        words, others = [], [x for x in self.constraints if not (self.is_tour and _is_one_out(x))]
        degrees = [x for x in others if x.leaving is not None]
        is_each = sorted(x.leaving or [] for x in degrees) == [[v] for v in range(self.digraph.n)]
        if len({(x.relation, x.right) for x in degrees}) == 1 and (is_each or len(degrees) == 1):
            first, others = degrees[0], [x for x in others if x.leaving is None]
            amount = {"<=": "at most", "=": "exactly", ">=": "at least"}[first.relation]
            place = "each vertex" if is_each else self.digraph.set_name(first.leaving or [])
            words.append(
                f"{amount} {text(first.right)} arc{'s' * (first.right != 1)} out of {place}"
            )
        if others:
            sums = (f"a sum{x.label} {x.relation} {text(x.right)}" for x in others)
            listing = f" ({', '.join(sums)})" if len(others) <= _MOST_STATED else ""
            words.append(counted(len(others), "side constraint") + listing)
        if self.variables:
            words.append(counted(len(self.variables), "further variable"))
        if self.continuous:
            words.append(f"{counted(len(self.continuous), 'arc')} that may be fractional")
        return f" with {' and '.join(words)}" if words else ""


def _is_one_out(constraint: Constraint) -> bool:
    return (len(constraint.leaving or ()), constraint.relation, constraint.right) == (1, "<=", 1)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _variable(value: Any, where: str) -> Variable:
    fields(value, where, ["cost", "lower", "upper", "integer"], ["name"])
    if not isinstance(value["integer"], bool):
        raise Malformed(f"{where}.integer is {describe(value['integer'])}; use true or false")
    lower: Number | None = None if value["lower"] is None else number(value["lower"], where)
    upper: Number | None = None if value["upper"] is None else number(value["upper"], where)
    if value["integer"]:
        lower, upper = lower and math.ceil(lower), upper and math.floor(upper)
    return Variable(number(value["cost"], f"{where}.cost"), lower, upper, value["integer"])
