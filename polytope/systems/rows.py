"""One inequality, with its name and its place in the paper's system."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...instances.errors import InputError
from ...instances.notation import Inequality, Notation
from ...instances.support.exact import Number, number_text
from ...instances.support.messages import excerpt, printable
from ...lp_models.exact.integer_matrices import Vector, dot


@dataclass(frozen=True, repr=False)
class Row:
    """The inequality ``coefficients``·x <= ``bound``; with ``is_equation``, the equation.

    It prints as mathematics. Each of the paper's has a ``name`` of its own, such as
    ``set {a, b}: x ≤ 1``, which opens with its ``label``; a ``kind``; and ``members``: the
    positions of the vertices of a ``vertex``, ``set`` or ``cut`` row, or of the arcs of an ``arc``,
    ``nonnegative`` or ``flat`` row. A lower bound, such as a cut, is held with both sides negated.

    Examples:
        >>> import bbranching as bb
        >>> row = bb.Polytope(bb.read("complete:2")).facets[-1]
        >>> row, row.label, row.vector, row.slack([1, 0])
        (x(0→1) + x(1→0) ≤ 1, 'set {0, 1}', (1, 1, 1), 0)
    """

    coefficients: Vector
    bound: int
    name: str
    kind: str = ""
    members: tuple[int, ...] = ()
    label: str = ""
    is_equation: bool = False
    formula: str = ""

    @property
    def vector(self) -> Vector:
        """The coefficients, and then the bound."""
        return (*self.coefficients, self.bound)

    def slack(self, point: Sequence[Number], k: int = 1) -> Number:
        """The room that the point leaves in this row of kP; negative if it violates the row."""
        return k * self.bound - dot(self.coefficients, point)

    def __repr__(self) -> str:
        return self.formula or self.name


def rows_of(notation: Notation, inequality: Inequality, called: str = "") -> list[Row]:
    """The inequality as a row in integers; an equation as two. ``called`` names it in an error."""
    if inequality.relation == "=":
        halves = (replace(inequality, relation=relation) for relation in "≤≥")
        return [row for half in halves for row in rows_of(notation, half)]
    text, sign = notation.text(inequality), 1 if inequality.relation == "≤" else -1
    numbers = [*(inequality.terms.get(i, 0) for i in range(notation.variables)), inequality.bound]
    for number in numbers:
        if number.denominator > 1:
            raise InputError(
                f"{called or excerpt(text)} holds {number_text(number)}; scale it to integers, "
                "and mind that TDI depends on the scale"
            )
    *coefficients, bound = (sign * int(number) for number in numbers)
    return [Row(tuple(coefficients), bound, text, label=printable(inequality.name or ""))]


def scaled_rows(notation: Notation, inequality: Inequality) -> list[Row]:
    """The same, after fractions are multiplied away."""
    terms, bound = inequality.terms, inequality.bound
    if (scale := math.lcm(*(x.denominator for x in (bound, *terms.values())))) > 1:
        terms = {index: int(entry * scale) for index, entry in terms.items()}
        inequality = Inequality(terms, inequality.relation, int(bound * scale), inequality.name)
    return rows_of(notation, inequality)


def row_of(notation: Notation, vector: Sequence[int]) -> Row:
    """The row with these coefficients and this bound, written with ≥ if that spares minus signs."""
    *coefficients, bound = vector
    sign = -1 if any(coefficients) and max(coefficients) <= 0 else 1
    left = notation.sum_text((at, sign * entry) for at, entry in enumerate(coefficients) if entry)
    text = f"{left} {'≤' if sign > 0 else '≥'} {number_text(sign * bound)}"
    return Row(tuple(coefficients), bound, text)


def opposite(notation: Notation, row: Row) -> Row:
    """The other half of the row's equation."""
    return row_of(notation, [-entry for entry in row.vector])


def as_equation(row: Row) -> Row:
    """The row, which is tight everywhere, written with an equals sign."""
    name, formula = (re.sub(r"[≤≥](?= -?\d+$)", "=", text) for text in (row.name, row.formula))
    return replace(row, name=name, formula=formula, is_equation=True)
