"""The solutions of a problem with side constraints: the integer points of its relaxation.

No theorem describes their hull, so they are listed. An inequality is then judged on the list, and
proved by trees that rule out any integer point beyond it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial

from ..certificates.writer import Document, constraints_json, instance_json
from ..instances.errors import InputError
from ..instances.notation import ArcNotation, Inequality, Notation
from ..instances.question import Question
from ..instances.support.exact import simplest
from ..lp_models import linear_program
from ..lp_models.exact.integer_matrices import Vector, dot
from ..lp_models.optimize import optimize
from ..lp_models.problem import Problem
from . import limits
from .enumeration import Branchings
from .inequalities import joined_sets, rows_for
from .packings import family_of
from .proofs.documents import derived_rows
from .proofs.prover import Prover
from .proofs.simplex import vector_json
from .systems.cones import Generators, independent
from .systems.hulls import convex_hull, integer_points
from .systems.rows import Row, scaled_rows
from .validity import Validity, integer_row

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

    def _written(self, notation: Notation) -> list[Row]:
        rows: list[Row] = []
        for row in self._side_constraints():
            limits.ROWS.require(len(rows))
            inequality = Inequality(row.terms, _RELATIONS[row.relation], row.right, row.name)
            rows += scaled_rows(notation, inequality)
        return rows

    @cached_property
    def side_rows(self) -> list[Row]:
        """Where the constraints need further columns, the rows of the solutions' hull stand in."""
        if self._width == self.instance.m:
            return self._written(self.notation)
        hull = convex_hull(Generators(self.points, []), self.notation, self._paper_rows)
        return [row for row in hull.rows if row not in self._paper_rows]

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
        m, more = self.instance.m, (0,) * (self._width - self.instance.m)
        rows = [replace(row, coefficients=row.coefficients + more) for row in self._paper_rows]
        rows += self._written(Notation(self._width)) if more else self.side_rows
        return sorted({(*point[:m], 1) for point in integer_points(rows, [(0, 1)] * self._width)})

    @cached_property
    def _whole(self) -> tuple[int, Document]:
        return self.prover.integer_face((0,) * (self.instance.m + 1), self.points)

    def dimension(self) -> Document:
        statement = {"kind": "dimension", "of": "integer points", "whole": self._whole[1]}
        return self.prover.checked(statement)

    def valid(self, inequality: Inequality, text: str) -> Validity:
        """There must be a solution."""
        prover, (row, scale) = self.prover, integer_row(inequality, self.instance.m)
        best = max(self.points, key=lambda point: dot(row[:-1], point))
        greatest, dimension, is_facet = dot(row[:-1], best), None, None
        statement: Document = {"of": "integer points", "row": vector_json(row)}
        if greatest > row[-1]:
            statement |= {"kind": "invalid", "point": vector_json(best)}
        else:
            tight = [point for point in self.points if dot(row[:-1], point) == row[-1]]
            (dimension, face), (most, whole) = prover.integer_face(row, tight), self._whole
            is_facet = 0 <= dimension == most - 1
            statement |= {"kind": "valid", "proof": prover.tree(row), "face": face, "whole": whole}
        answer = greatest <= row[-1], simplest(Fraction(greatest, scale)), best[:-1]
        return Validity(text, *answer, dimension, is_facet, prover.checked(statement), ("checker",))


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
