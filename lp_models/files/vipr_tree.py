"""A branch-and-bound tree as a VIPR 1.0 certificate, the format of SCIP's exact mode.

VIPR derives rows. A branch assumes one half (``asm``) and later joins both results (``uns``). A
leaf is a combination of rows (``lin``) that must equal the objective exactly, so each reduced cost
becomes a multiplier on a bound; it is rounded (``rnd``) where that is what closes it. Fixed arcs
become one branch: either all of them have their values, or at least one has not.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from ...instances import Fault
from ...instances.support.exact import Number, ratio
from ...instances.support.time_limit import checkpoint
from ..linear_program import Program, Row, Terms
from ..tree_model import Step
from .writers import LETTERS, fraction_text, sparse_text, vipr_head

_NO_BOUND = -1  # No leaf of a verified tree has a use for it.


def _step_of(numbers: Iterable[Number]) -> Fraction:
    """The greatest number of which these are all multiples."""
    distinct = set(numbers)
    scale = math.lcm(*(x.denominator for x in distinct))
    return Fraction(math.gcd(*(int(x * scale) for x in distinct)), scale)


def vipr_tree_lines(
    program: Program, point: Sequence[Number] | None, steps: list[Step], notes: Sequence[str]
) -> Iterator[str]:
    """With no point, the claim is infeasibility. The objective's constant is left out."""
    costs = [column.cost for column in program.columns]
    value = None if point is None else sum(c * x for c, x in zip(costs, point, strict=True) if x)
    proof = _Proof(program, value)
    given = list(proof.rows)
    proof.walk(steps)
    yield from vipr_head(program, notes)
    integers = [j for j, column in enumerate(program.columns) if column.is_integer]
    yield from textwrap.wrap(" ".join(map(str, ["INT", len(integers), *integers])), 100)
    yield from (f"OBJ {'max' if program.maximize else 'min'}", sparse_text(enumerate(costs)))
    yield f"CON {len(given)} {proof.first}"
    yield from map(_row_text, given)
    if point is None or value is None:
        yield from ("RTP infeas", "SOL 0")
    else:
        yield f"RTP range {fraction_text(value)} {fraction_text(value)}"
        yield from ("SOL 1", f"best {sparse_text(enumerate(point))}")
    yield f"DER {len(proof.lines)}"
    yield from proof.lines


def _row_text(row: Row) -> str:
    left = sparse_text(row.terms.items())
    return f"{row.name} {LETTERS[row.relation]} {fraction_text(row.right)} {left}"


class _Proof:
    """``rows`` numbers all that is given or derived. ``ends`` has each column's bounds, as rows."""

    def __init__(self, program: Program, value: Number | None) -> None:
        self.sign, self.rows = 1 if program.maximize else -1, list(program.bound_rows())
        self.first, self.lines = len(self.rows), list[str]()
        self.rows += program.rows
        self.ends = [[_NO_BOUND, _NO_BOUND] for _ in program.columns]
        for position, bound in enumerate(self.rows[: self.first]):
            self.ends[min(bound.terms)][bound.relation == "<="] = position
        self.is_integer = [column.is_integer for column in program.columns]
        self.costs = [self.sign * column.cost for column in program.columns]
        self.step = self._step_of_sum(dict(enumerate(self.costs)))
        self.best = None if value is None else self.sign * value
        self.goal = "L -1 0" if self.best is None else self._on_objective(self.best)
        self.rounded: dict[tuple[int, int], tuple[int, Number]] = {}
        self.fixings: list[int] = []  # The rows which say that no fixed arc has moved.

    def _step_of_sum(self, terms: Terms) -> Fraction:
        """What it is a multiple of in every solution; 0 if a continuous column is in it."""
        is_integer = all(self.is_integer[j] for j, value in terms.items() if value)
        return _step_of(terms.values() if is_integer else ())

    def _derive(self, row: Row | str, reason: str) -> int:
        name = f"d{len(self.lines)}"
        text = f"{name} {row}" if isinstance(row, str) else _row_text(row._replace(name=name))
        self.lines.append(f"{text} {{ {reason} }} -1")
        self.rows.append(Row(name, {}, "<=", 0) if isinstance(row, str) else row)
        return len(self.rows) - 1

    def walk(self, steps: list[Step]) -> None:
        """A frame has the column (-1 for a fixing), its old ends, and the halves done so far."""
        frames: list[tuple[int, list[int], list[int]]] = []
        for step in steps:
            checkpoint("writing the tree")
            if step.branch:
                column, at = step.branch
                assumed = self._derive(Row("", {column: 1}, "<=", at), "asm")
                frames.append((column, self.ends[column], [assumed]))
                self.ends[column] = [self.ends[column][0], assumed]
                continue
            if step.fixed:
                frames.append((-1, [], self._fix(step)))
                continue
            result = self._leaf(step)
            while frames and (len(frames[-1][2]) > 1):
                column, old, halves = frames.pop()
                if column < 0:
                    joined = [result, *halves]
                    self.fixings.pop()
                else:
                    self.ends[column], joined = old, [halves[1], halves[0], result, halves[2]]
                result = self._derive(self.goal, " ".join(map(str, ["uns", *joined])))
            if frames:
                column, old, halves = frames[-1]
                above = Row("", {column: 1}, ">=", self.rows[halves[0]].right + 1)
                halves += [result, self._derive(above, "asm")]
                self.ends[column] = [halves[2], old[1]]

    def _fix(self, step: Step) -> list[int]:
        """Assume that they are fixed, and close the other half."""
        reduced = self._reduced_costs(self._combination(step), step.is_ray)
        terms: Terms = {arc: -1 if reduced[arc] > 0 else 1 for arc in step.fixed}
        at, least = (
            sum(x for x in terms.values() if x < 0),
            min(-way * reduced[a] for a, way in terms.items()),
        )
        moved = self._derive(Row("", terms, ">=", at + 1), "asm")
        closed = self._leaf(step, {moved: -least})
        self.fixings.append(self._derive(Row("", terms, "<=", at), "asm"))
        return [self.fixings[-1], closed, moved]

    def _combination(self, step: Step) -> Terms:
        """The step's multipliers, on the rounded rows where a right side can be rounded."""
        combination: Terms = {}
        for row, y in step.multipliers:
            position, factor = self._rounded(self.first + row, 1 if y > 0 else -1)
            combination[position] = combination.get(position, 0) + y * factor
        return combination

    def _rounded(self, position: int, way: int) -> tuple[int, Number]:
        if (position, way) not in self.rounded:
            row, found = self.rows[position], (position, Fraction(1))
            if (unit := way * self._step_of_sum(row.terms)) and row.right % unit:
                terms = {column: value / unit for column, value in row.terms.items()}
                scaled = Row("", dict(terms), "<=", row.right / unit)
                first = self._derive(scaled, f"lin 1 {position} {fraction_text(1 / unit)}")
                floor = scaled._replace(right=math.floor(scaled.right))
                found = self._derive(floor, f"rnd 1 {first} 1"), unit
            self.rounded[position, way] = found
        return self.rounded[position, way]

    def _reduced_costs(self, combination: Terms, is_ray: bool) -> list[Number]:
        scale = math.lcm(*{x.denominator for x in (*self.costs, *combination.values())})
        reduced: list[Number] = [
            0 if is_ray else c.numerator * (scale // c.denominator) for c in self.costs
        ]
        for position, y in combination.items():
            numerator = int(y * scale)
            for column, value in self.rows[position].terms.items():
                reduced[column] -= numerator * value
        return [ratio(x.numerator, x.denominator * scale) for x in reduced]

    def _leaf(self, step: Step, more: Terms | None = None) -> int:
        combination = self._combination(step) | (more or {})
        reduced = self._reduced_costs(combination, step.is_ray)
        for fixing in self.fixings:  # Enough of that row turns every fixed arc towards its value.
            terms = self.rows[fixing].terms
            if (y := max(reduced[arc] * way for arc, way in terms.items())) > 0:
                combination[fixing] = y
                for arc, way in terms.items():
                    reduced[arc] -= y * way
        for ends, cost in zip(self.ends, reduced, strict=True):
            if cost:
                combination[ends[cost > 0]] = cost
        bound = sum(y * right for i, y in combination.items() if (right := self.rows[i].right))

        if step.is_ray and bound < 0:
            return self._derive(
                f"L {fraction_text(bound)} 0", f"lin {sparse_text(combination.items())}"
            )
        if (
            step.is_ray
            or self.best is None
            or (bound > self.best and bound >= self.best + self.step)
        ):
            raise Fault("a leaf of our own tree does not close in VIPR's terms")
        signed = combination.items() if self.sign > 0 else ((i, -y) for i, y in combination.items())
        result = self._derive(self._on_objective(bound), f"lin {sparse_text(signed)}")
        if bound <= self.best:
            return result
        if self.step == 1:
            return self._derive(self.goal, f"rnd 1 {result} 1")
        in_steps = Row(
            "", {j: c / self.step for j, c in enumerate(self.costs)}, "<=", self.best / self.step
        )
        floor = self._derive(in_steps, f"rnd 1 {result} {fraction_text(self.sign / self.step)}")
        return self._derive(self.goal, f"lin 1 {floor} {fraction_text(self.sign * self.step)}")

    def _on_objective(self, bound: Number) -> str:
        return f"{'L' if self.sign > 0 else 'G'} {fraction_text(self.sign * bound)} OBJ"
