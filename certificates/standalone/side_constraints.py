"""The rule of the key ``side``: the user's own variables and linear constraints, and tours."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from .rules import Bound, FurtherRule, Live, Multipliers, Point, Row, Variable, sum_row
from .schema import Certificate, SetEntry, read_pairs
from .values import (
    Malformed,
    Number,
    Refuted,
    Vector,
    common_scale,
    counted,
    describe,
    fields,
    flag,
    index,
    indices,
    listed,
    number,
    quoted,
    text,
    vector,
)

KEYS = ("constraints", "variables", "continuous", "constant", "tour")
_MOST_STATED = 4


class Side(FurtherRule):
    """A key is a position in ``constraints``. The ``continuous`` arcs may be fractional."""

    leaf_key = "multipliers"

    def __init__(self, certificate: Certificate) -> None:
        super().__init__(certificate, certificate.digraph.m)
        digraph, side = self.digraph, certificate.document.get("side", {})
        entries = listed(side.get("variables", []), "side.variables")
        self.variables = [_variable(x, f"side.variables[{j}]") for j, x in enumerate(entries)]
        self.continuous = set(indices(side.get("continuous", []), "side.continuous", digraph.m))
        self.constant = number(side.get("constant", 0), "side.constant")
        self.is_plain = not (self.variables or self.continuous or self.constant)
        if not self.is_plain and (certificate.spanning or certificate.claim == "ranking"):
            raise Malformed("with spanning or in a ranking, side may hold only constraints")
        own = enumerate(self.variables, self.first)
        self.fractional = self.continuous | {j for j, x in own if not x.is_integer}
        self.leaving: dict[int, list[int]] = {}  # For a sum of the arcs out of vertices, those.
        self.labels: list[str] = []
        entries = listed(side.get("constraints", []), "side.constraints")
        self.constraints = [self._constraint(entry, i) for i, entry in enumerate(entries)]
        numbers = [x for variable in self.variables for x in variable if x is not None]
        numbers += [self.constant, *(constraint.right for constraint in self.constraints)]
        common_scale({x.denominator for x in numbers})  # Bounds the size of every sum of them.
        self.tour_end = index(side["tour"], "side.tour", digraph.n) if "tour" in side else None
        if self.tour_end is not None:
            self._require_tour(self.tour_end)
        self._live: Live | None = None
        self._terms: dict[int, tuple[list[tuple[int, int]], Number, Number]] = {}

    @functools.cached_property
    def _out_of(self) -> list[list[int]]:
        arcs: list[list[int]] = [[] for _ in range(self.digraph.n)]
        for arc, tail in enumerate(self.digraph.tails):
            arcs[tail].append(arc)
        return arcs

    def _constraint(self, value: Any, position: int) -> Row:
        where = f"side.constraints[{position}]"
        is_out_degree = isinstance(value, dict) and "leaving" in value
        left = ["leaving"] if is_out_degree else ["columns", "coefficients"]
        fields(value, where, [*left, "relation", "right"], ["name"])
        if (relation := value["relation"]) not in ("<=", "=", ">="):
            raise Malformed(f"{where}.relation is {describe(relation)}; use <=, = or >=")
        label = _name(value, where) and f" labelled {quoted(value['name'], always=True)}"
        self.labels.append(label)
        name, right = f"side constraint {position}{label}", number(value["right"], f"{where}.right")
        if is_out_degree:
            tails = indices(value["leaving"], f"{where}.leaving", self.digraph.n)
            self.leaving[position] = tails
            return sum_row(name, [a for v in set(tails) for a in self._out_of[v]], relation, right)
        columns = indices(value["columns"], f"{where}.columns", self.first + len(self.variables))
        coefficients = vector(value["coefficients"], f"{where}.coefficients", len(columns))
        if len(set(columns)) < len(columns):
            raise Malformed(f"{where} names a column twice; list each once")
        return Row(name, columns, coefficients, relation, right)

    def _require_tour(self, end: int) -> None:
        """The solutions are paths from the root to ``end`` through every vertex. Those are the
        tours of the digraph in which the two are one vertex."""
        digraph, degrees = self.digraph, self.certificate.degrees
        if set(digraph.b) != {1} or digraph.has_matroids or self.continuous:
            raise Refuted("a tour takes b = 1, no matroids and no fractional arcs")
        if self.certificate.unreached:
            raise Refuted("a tour leaves out no vertex")
        if len(degrees) != 1 or degrees[0].count(0) != 1 or not degrees[0][end]:
            raise Refuted("a tour is one part, which enters its end and all but one other vertex")
        if degrees[0].index(0) in digraph.heads or self._out_of[end]:
            raise Refuted("an arc enters the tour's start or leaves its end, so tours are missed")
        if len({tails[0] for i, tails in self.leaving.items() if self._is_one_out(i)}) < digraph.n:
            raise Refuted("a tour needs the constraint of at most 1 arc out of each vertex")

    def _is_one_out(self, position: int) -> bool:
        row = self.constraints[position]
        return (len(self.leaving.get(position, ())), row.relation, row.right) == (1, "<=", 1)

    def row(self, key: int) -> Row:
        return self.constraints[key]

    def violation(self, point: Point) -> str | None:
        for row in self.constraints:
            if not row.admits((left := row.left(point)) - row.right):
                return (
                    f"{row.name}: {text(left)} {'<' if left < row.right else '>'} {text(row.right)}"
                )
        for position, (_, lower, upper, is_integer) in enumerate(self.variables):
            x = point.at(self.first + position)
            if (lower is not None and x < lower) or (upper is not None and x > upper):
                return f"a bound of variable {position}, which is {text(x)}"
            if is_integer and x.denominator != 1:
                return f"the integrality of variable {position}, which is {text(x)}"
        for arc, numerator in point.numerators.items():
            if numerator % point.scale and arc < self.digraph.m and arc not in self.continuous:
                name, x = self.digraph.arc_name(arc), point.at(arc)
                return f"the integrality of {name}, which is {text(x)}"
        return None

    def read(self, value: Any, where: str, pool: list[SetEntry]) -> Multipliers:
        return read_pairs(value, where, len(self.constraints))

    def subtract(self, keys: Sequence[int], multipliers: Vector, bound: Bound) -> None:
        """Over integer columns, the right side is rounded to what the left side can be."""
        if self._live is not bound.live:  # Many leaves have the same live columns.
            self._live, self._terms = bound.live, {}
        for key, y in zip(keys, multipliers.numerators, strict=True):
            row = self.constraints[key]
            row.require_sign(y)
            numerators, scale = row.coefficients
            if key not in self._terms:
                step, right = self.step(row.columns, numerators), row.right * scale
                terms = bound.live.terms(row.columns, numerators)
                self._terms[key] = terms, round_down(right, step), -round_down(-right, step)
            terms, down, up = self._terms[key]
            scaled = [(place, y * x) for place, x in terms]
            bound.subtract(y * (down if y > 0 else up), scaled, multipliers.scale * scale)

    def step(self, columns: Sequence[int], coefficients: list[int]) -> int:
        """What this sum is a multiple of in every solution; 0 if there is no such number."""
        pairs = zip(columns, coefficients, strict=True)
        if self.fractional and any(x and j in self.fractional for j, x in pairs):
            return 0
        return math.gcd(*coefficients)

    def completed(self, point: Point, solution: dict[str, Any]) -> Point:
        values = vector(solution.get("values", []), "values", len(self.variables))
        return point.extended(values, self.first)

    def ray(self, value: Any) -> Point:
        """Steps of the variables, after any number of which a solution is still one."""
        ray = Point({}).extended(vector(value, "ray", len(self.variables)), self.first)
        for position, (_, lower, upper, is_integer) in enumerate(self.variables):
            step = ray.at(self.first + position)
            if step and (upper if step > 0 else lower) is not None:
                raise Refuted(f"the ray meets a bound of variable {position}")
            if is_integer and step.denominator != 1:
                raise Refuted(f"the ray moves the integer variable {position} by {text(step)}")
        for constraint in self.constraints:
            if not constraint.admits(constraint.left(ray)):
                raise Refuted(f"the ray meets {constraint.name}")
        return ray

    def conditions(self) -> list[str]:
        words, rows, others, alike = [], self.constraints, [], defaultdict(list)
        for position, row in enumerate(rows):
            if position not in self.leaving:
                others.append(position)
            elif self.tour_end is None or not self._is_one_out(position):
                alike[row.relation, row.right].append(position)
        for (relation, right), positions in alike.items():
            amount = {"<=": "at most", "=": "exactly", ">=": "at least"}[relation]
            sets = [self.leaving[position] for position in positions]
            is_met = rows[positions[0]].admits(-right)  # By a vertex that no arc leaves.
            needed = self.digraph.tails if is_met else range(self.digraph.n)
            if set(map(len, sets)) == {1} and all(map({v for (v,) in sets}.__contains__, needed)):
                words.append(f"{amount} {counted(right, 'arc')} out of each vertex")
            elif len(sets) == 1 and len(alike) <= _MOST_STATED:
                words.append(
                    f"{amount} {counted(right, 'arc')} out of {self.digraph.set_name(sets[0])}"
                )
            else:
                others += positions
        if others:
            sums = (
                f"a sum{self.labels[i]} {rows[i].relation} {text(rows[i].right)}" for i in others
            )
            listing = f" ({', '.join(sums)})" if len(others) <= _MOST_STATED else ""
            words.append(counted(len(others), "side constraint") + listing)
        if self.variables:
            note = " (of which one has no value within its bounds)" if self.is_void else ""
            words.append(counted(len(self.variables), "further variable") + note)
        if self.continuous:
            words.append(f"{counted(len(self.continuous), 'arc')} that may be fractional")
        return words

    def additions(self) -> list[str]:
        words = ["the variables' costs"] if any(x.cost for x in self.variables) else []
        return [*words, f"the constant {text(self.constant)}"] if self.constant else words

    @property
    def is_void(self) -> bool:
        """Whether some variable has no value at all."""
        ends = ((x.lower, x.upper) for x in self.variables)
        return any(low is not None and up is not None and low > up for low, up in ends)


def round_down(value: Number, step: Number) -> Number:
    """To a multiple of the step, unless that is 0."""
    return value // step * step if step else value


def _name(value: dict[str, Any], where: str) -> str:
    if not isinstance(name := value.get("name", ""), str):
        raise Malformed(f"{where}.name is {describe(name)}; it must be text")
    return name


def _variable(value: Any, where: str) -> Variable:
    _name(fields(value, where, ["cost", "lower", "upper", "integer"], ["name"]), where)
    lower: Number | None = None if value["lower"] is None else number(value["lower"], where)
    upper: Number | None = None if value["upper"] is None else number(value["upper"], where)
    if flag(value["integer"], f"{where}.integer"):
        lower, upper = lower and math.ceil(lower), upper and math.floor(upper)
    return Variable(number(value["cost"], f"{where}.cost"), lower, upper, value["integer"])
