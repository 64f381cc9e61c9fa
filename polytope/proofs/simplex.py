"""Exact linear and integer programs over Ax <= c with free x, which explain their answers.

A row is its coefficients and then its bound. A point x / k is held as (x, k), and a direction as
(x, 0), so that a slack is an inner product and a pivot is one elimination in each of them. After
some pivots by the steepest rule, the simplex method takes Bland's, which cannot cycle.
"""

import itertools
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...instances.support.exact import Number, count_json, number_text, ratio
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import (
    Vector,
    dot,
    echelon,
    eliminated,
    incidence,
    integer_solution,
    null_space,
    ray_of,
    transposed,
)
from .. import limits

Combination: TypeAlias = dict[int, Number]
"""A positive multiplier for some of the rows."""

_STEEPEST_PIVOTS = 200


def negated(numbers: Iterable[int]) -> Vector:
    return tuple(-x for x in numbers)


def beyond(row: Vector) -> Vector:
    """The row that holds at just those integer points where this one fails."""
    return (*negated(row[:-1]), -row[-1] - 1)


def vector_json(numbers: Iterable[int]) -> list[Any]:
    return list(map(count_json, numbers))


def combination_json(combination: Combination) -> list[Any]:
    return [[at, number_text(times)] for at, times in sorted(combination.items())]


class Basis(NamedTuple):
    """A point, and for each of some tight rows the direction that loosens it and keeps the rest.

    Along the ``lines`` they all stay tight.
    """

    point: Vector
    edges: dict[int, Vector]
    lines: list[Vector]

    @classmethod
    def at(cls, point: Vector, lines: Iterable[Sequence[int]] | None = None) -> "Basis":
        """With no row yet. It moves only in the span of ``lines``, if they are given."""
        size = len(point) - 1
        lines = (incidence([at], size) for at in range(size)) if lines is None else lines
        return cls(point, {}, [(*line, 0) for line in lines])

    def pivoted(self, number: int, form: Vector, direction: Vector) -> "Basis":
        """Move along one of the edges or lines, until the row with this slack ``form`` is tight."""
        rate = dot(form, direction)
        own = direction if rate > 0 else negated(direction)

        def moved(ray: Vector) -> Vector:
            value = dot(form, ray)
            return tuple(eliminated(ray, value, own, abs(rate))) if value else ray

        edges = {at: moved(edge) for at, edge in self.edges.items() if edge is not direction}
        lines = [moved(line) for line in self.lines if line is not direction]
        return Basis(moved(self.point), edges | {number: own}, lines)


class Solution(NamedTuple):
    """With no ``basis``, ``dual`` reads 0 <= -1. With a ``ray``, the objective is unbounded."""

    basis: Basis | None
    dual: Combination
    ray: Vector | None = None


class Program:
    """Some rows. Those that are added by ``branch`` are few, and share the others' matrix."""

    def __init__(self, rows: Sequence[Vector], size: int) -> None:
        self.size, self.forms = size, [(*negated(row[:-1]), row[-1]) for row in rows]
        largest = max((max(map(abs, row)) for row in rows), default=0)
        self._room = (1 << 62) // (largest * (size + 1) + 1)
        self._matrix = np.array(self.forms if self._room else [], np.int64).reshape(-1, size + 1)

    def branch(self, row: Vector) -> "Program":
        child = Program([], self.size)
        child.forms = [*self.forms, (*negated(row[:-1]), row[-1])]
        child._room, child._matrix = self._room, self._matrix
        return child

    def slacks(self, ray: Vector) -> list[int]:
        """For a direction, the rates at which they grow."""
        quick = (self._matrix @ ray).tolist() if max(map(abs, ray)) < self._room else []
        return quick + [dot(form, ray) for form in self.forms[len(quick) :]]

    def blocking(self, slacks: Sequence[int], direction: Vector) -> int | None:
        """The first row that stops a move in this direction."""
        found, room, speed = None, 1, 0
        for at, rate in enumerate(self.slacks(direction)):
            if rate < 0 and slacks[at] * speed < room * -rate:
                found, room, speed = at, slacks[at], -rate
        return found

    def feasible(self, basis: Basis, weights: Vector = (), locked: Container[int] = ()) -> Solution:
        """The dual simplex method. A basis that was optimal for the weights stays so."""
        pivots = 0
        while (least := min(slacks := self.slacks(basis.point), default=0)) < 0:
            checkpoint()
            row, pivots = slacks.index(least), pivots + 1
            if pivots > _STEEPEST_PIVOTS:
                row = next(at for at, room in enumerate(slacks) if room < 0)
            form = self.forms[row]
            direction = next((line for line in basis.lines if dot(form, line)), None)
            if direction is None:
                rates = {at: dot(form, edge) for at, edge in basis.edges.items()}
                losses = [
                    (Fraction(-dot(weights, basis.edges[at]), rate), at)
                    for at, rate in rates.items()
                    if rate > 0 and at not in locked
                ]
                if not losses:
                    return Solution(None, self._dual(basis, form) | {row: 1})
                direction = basis.edges[min(losses)[1]]
            basis = basis.pivoted(row, form, direction)
        return Solution(basis, {})

    def maximize(self, weights: Vector, start: Vector | None = None) -> Solution:
        """The primal simplex method, from a feasible point if one is known."""
        solution = self.feasible(Basis.at(start or incidence([self.size], self.size + 1)))
        if (basis := solution.basis) is None:
            return solution
        for pivots in itertools.count():
            checkpoint()
            gains = [(at, dot(weights, edge)) for at, edge in sorted(basis.edges.items())]
            if pivots < _STEEPEST_PIVOTS:
                gains.sort(key=lambda pair: -pair[1])
            directions = [line for line in basis.lines if dot(weights, line)]
            directions += [basis.edges[at] for at, gain in gains if gain > 0]
            if not directions:
                break
            ray = directions[0] if dot(weights, directions[0]) > 0 else negated(directions[0])
            if (row := self.blocking(self.slacks(basis.point), ray)) is None:
                return Solution(basis, {}, ray[:-1])
            basis = basis.pivoted(row, self.forms[row], directions[0])
        return Solution(basis, self._dual(basis, weights))

    def _dual(self, basis: Basis, weights: Vector) -> Combination:
        gains = {at: dot(weights, edge) for at, edge in basis.edges.items()}
        return {
            at: ratio(-gain, dot(self.forms[at], basis.edges[at]))
            for at, gain in gains.items()
            if gain
        }

    def at_vertex(self, basis: Basis) -> Basis:
        """From a feasible basis, one on a minimal face."""
        for _ in range(len(basis.lines)):
            line, slacks = basis.lines[0], self.slacks(basis.point)
            row = self.blocking(slacks, line)
            if row is None and (row := self.blocking(slacks, negated(line))) is None:
                basis = basis._replace(lines=[*basis.lines[1:], line])
            else:
                basis = basis.pivoted(row, self.forms[row], line)
        return basis


def maximize(rows: Sequence[Vector], weights: Vector) -> Solution:
    """Maximise over the rows, each of which is its coefficients and then its bound."""
    return Program(rows, len(weights)).maximize(weights)


def interior(rows: Sequence[Vector], size: int) -> tuple[Vector | None, Combination]:
    """A point at which only the equations are tight, and their combination into 0 <= 0.

    If there is no point, the combination reads 0 <= -1. Each round maximises the least slack of
    the rows that are not known to be equations. If that is 0, its dual names more of them.
    """
    position, total = {row: at for at, row in enumerate(rows)}, Counter[int]()
    for at, row in enumerate(rows):
        if (opposite := position.get(negated(row))) is not None:
            total.update([at, opposite])
    while True:
        loosened = [(*row[:-1], int(at not in total), row[-1]) for at, row in enumerate(rows)]
        cap = (0,) * size + (1, 1)
        basis, dual, _ = maximize([*loosened, cap], cap[:-1])
        if basis is None or basis.point[-2] < 0:
            return None, dual
        if basis.point[-2]:
            return (*basis.point[:-2], basis.point[-1]), dict(total)
        total.update(dict(zip(dual, ray_of(dual.values()), strict=False)))


class IntegerProgram:
    """Branch and bound, on directions in which the polyhedron is bounded, so that it ends.

    These are a basis of the integer vectors at right angles to all rays. Where a point is integral
    in each of them, its rays fill a lattice plane, and far enough along them rounding succeeds.
    """

    def __init__(self, rows: Sequence[Vector], size: int) -> None:
        self.rows, self.program, self.size = rows, Program(rows, size), size
        self._ray, bounded = interior([(*row[:-1], 0) for row in rows], size)
        span = null_space([rows[at][:-1] for at in bounded], size)
        self._coordinates = echelon(transposed(span, size), len(span))[1]
        self._splits = self._coordinates[len(span) :]

    def violating(self, row: Vector) -> tuple[Vector | None, list[Any]]:
        """An integer point beyond the row; or else the tree that rules one out, as JSON."""
        if len(self._splits) < self.size:  # The row may cut off some rays.
            return IntegerProgram([*self.rows, beyond(row)], self.size).search(row[:-1])
        return self.search(row[:-1], self.program.branch(beyond(row)))

    def search(
        self, weights: Vector = (), program: Program | None = None
    ) -> tuple[Vector | None, list[Any]]:
        """An integer point, sought among heavy ones first; or else the tree, as JSON."""
        program = program or self.program
        root, tree = program.maximize(weights), list[Any]()
        if root.basis is None:
            return None, [combination_json(root.dual)]
        weights, pending = () if root.ray else weights, [(program, root.basis)]
        while pending:
            checkpoint(f"an integer program: node {len(tree):,}")
            limits.NODES.require(len(tree))
            program, start = pending.pop()
            basis, dual, _ = program.feasible(start, weights)
            if basis is None:
                tree.append(combination_json(dual))
                continue
            k, values = basis.point[-1], [dot(split, basis.point) for split in self._splits]
            distances = [min(value % k, -value % k) for value in values]
            if not any(distances):
                return self._rounded(basis.point, program), []
            at = distances.index(max(distances))
            split = (*self._splits[at], values[at] // k)
            tree.append({"split": vector_json(split)})
            pending += [(program.branch(beyond(split)), basis), (program.branch(split), basis)]
        return None, tree

    def _rounded(self, point: Vector, program: Program) -> Vector:
        assert self._ray is not None
        columns, far = transposed(self._coordinates, self.size), 0
        while True:
            checkpoint()
            moved = [x + far * point[-1] * r for x, r in zip(point, self._ray[:-1], strict=False)]
            floors = [dot(row, moved) // point[-1] for row in self._coordinates]
            whole = (*(integer_solution(columns, floors) or ()), 1)
            if min(program.slacks(whole), default=0) >= 0:
                return whole
            far = 2 * far + 1
