"""The solutions of a problem with side constraints: the integer points of its relaxation.

No theorem describes their hull, so they are listed. An inequality is proved by trees that rule out
any integer point beyond it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import ge

from ..certificates.writer import Document, constraints_json, instance_json
from ..instances.errors import InputError
from ..instances.notation import ArcNotation, Inequality, Notation
from ..instances.question import Question
from ..instances.support.time_limit import checkpoint
from ..lp_models import linear_program
from ..lp_models.exact.integer_matrices import Vector
from ..lp_models.optimize import optimize
from ..lp_models.problem import Problem
from . import limits
from .enumeration import Branchings
from .inequalities import joined_sets, rows_for
from .packings import family_of
from .proofs.documents import derived_rows
from .proofs.prover import Prover
from .proofs.simplex import vector_json
from .systems.cones import independent
from .systems.hulls import integer_points, projection
from .systems.rows import Row, scaled_rows
from .systems.system import system_of

_RELATIONS = {"<=": "≤", "=": "=", ">=": "≥"}


def is_constrained(problem: Problem) -> bool:
    """Whether its solutions may be fewer than the b-branchings with its in-degrees."""
    asked = problem.question
    return bool(not problem.is_plain or len(asked.forced) or len(asked.forbidden) or asked.spanning)


def in_degrees_of(problem: Problem) -> Question:
    """The question of the paper's polytope, which side constraints then narrow."""
    return Question(degrees=problem.reduced.question.degrees, is_packing=problem.k > 1)


class Relaxation:
    """The paper's system for ``problem.reduced``, and after it the rows of the side constraints."""

    def __init__(self, problem: Problem, notation: ArcNotation) -> None:
        if problem.continuous or problem.variables:
            raise InputError(
                "with fractional arcs or further variables, the solutions are no arc sets; "
                "leave those out, and take system() for the relaxation"
            )
        self.problem, self.notation = problem.reduced, notation
        self.instance, self.question = self.problem.instance, in_degrees_of(problem)

    def _side_constraints(self) -> Iterator[linear_program.Row]:
        problem, asked = self.problem, self.problem.question
        for arc in asked.forced.tolist():
            yield linear_program.Row("forced", {arc: 1}, ">=", 1)
        for arc in asked.forbidden.tolist():
            yield linear_program.Row("forbidden", {arc: 1}, "<=", 0)
        yield from problem.rows
        for family in problem.families:
            yield from (family.row(problem, key) for key in family.keys(problem))
        if asked.spanning and (outcome := optimize(problem)).status != "infeasible":
            largest = outcome.or_raise().arcs
            every_arc: linear_program.Terms = dict.fromkeys(range(self.instance.m), 1)
            yield linear_program.Row("spanning", every_arc, ">=", len(largest))

    @cached_property
    def _width(self) -> int:
        """The number of columns: the arcs, and any 0/1 columns that families have of their own."""
        return self.instance.m + sum(len(f.columns(self.problem)) for f in self.problem.families)

    @cached_property
    def _written(self) -> list[Row]:
        """The side constraints, over all columns."""
        notation = self.notation if self._width == self.instance.m else Notation(self._width)
        rows: list[Row] = []
        for row in self._side_constraints():
            limits.ROWS.require(len(rows))
            inequality = Inequality(row.terms, _RELATIONS[row.relation], row.right, row.name)
            rows += scaled_rows(notation, inequality)
        return rows

    @cached_property
    def _all_rows(self) -> list[Row]:
        more, notation = (0,) * (self._width - self.instance.m), Notation(self._width)
        rows = [replace(row, coefficients=row.coefficients + more) for row in self._paper_rows]
        for at in range(self.instance.m, self._width):
            rows += scaled_rows(notation, Inequality({at: 1}, "≥", 0))
            rows += scaled_rows(notation, Inequality({at: 1}, "≤", 1))
        return rows + (_undominated(self._written) if more else self._written)

    @cached_property
    def side_rows(self) -> list[Row]:
        """Where the constraints need further columns, the rows of their projection on the arcs."""
        if self._width == self.instance.m:
            return self._written
        whole = system_of(self._all_rows, Notation(self._width))._polyhedron.generators
        shadow = projection(whole, range(self.instance.m), self.notation, self._paper_rows)
        return [row for row in shadow.rows if row not in self._paper_rows]

    @cached_property
    def _paper_rows(self) -> list[Row]:
        family = family_of(self.instance, self.question.degrees)
        return derived_rows(rows_for(family, joined_sets(family)))

    @cached_property
    def subject(self) -> Document:
        keys = {"instance": instance_json(self.instance), **constraints_json(self.question)}
        return keys | {"rows": [vector_json(row.vector) for row in self.side_rows]}

    @cached_property
    def prover(self) -> Prover:
        rows = self._paper_rows + self.side_rows
        return Prover(rows, self.instance.m, None, partial(getattr, self, "subject"), self.instance)

    @cached_property
    def points(self) -> list[Vector]:
        """The solutions, each followed by a 1."""
        found = integer_points(self._all_rows, [(0, 1)] * self._width)
        return sorted({(*point[: self.instance.m], 1) for point in found})

    def dimension(self) -> Document:
        _, whole = self.prover.integer_face((0,) * (self.instance.m + 1), self.points)
        return self.prover.checked({"kind": "dimension", "of": "integer points", "whole": whole})


def _undominated(rows: list[Row]) -> list[Row]:
    """Where x >= 0, a row follows from any with no smaller coefficient and no greater bound."""
    kept: list[Row] = []
    for row in sorted(rows, key=lambda row: row.bound - sum(row.coefficients)):
        checkpoint()
        rivals = (other.coefficients for other in kept if other.bound <= row.bound)
        if not any(all(map(ge, rival, row.coefficients)) for rival in rivals):
            kept.append(row)
    return kept


class Listed(Branchings):
    """Those b-branchings, or unions, that are the integer points of a relaxation."""

    def __init__(self, relaxation: Relaxation) -> None:
        super().__init__(relaxation.instance)
        self._relaxation = relaxation

    @cached_property
    def _arc_sets(self) -> list[tuple[int, ...]]:
        return [tuple(a for a, x in enumerate(p[:-1]) if x) for p in self._relaxation.points]

    @cached_property
    def usable(self) -> list[int]:
        return sorted(set().union(*self._arc_sets))

    @cached_property
    def factors(self) -> list[list[int]]:
        return [self.usable]

    @cached_property
    def count(self) -> int:
        return len(self._arc_sets)

    @cached_property
    def span(self) -> list[Vector]:
        """As many solutions (x, 1) as are independent."""
        points = self._relaxation.points
        return [points[at] for at in independent(points, self.instance.m + 1)]

    def most_dimension_of(self, arcs: Sequence[int]) -> int:
        return len(self.span) - 1

    def least_count(self, arcs: Sequence[int]) -> int:
        return self.count

    def within(self, arcs: Sequence[int]) -> Iterator[tuple[int, ...]]:
        return filter(set(arcs).issuperset, self._arc_sets)
