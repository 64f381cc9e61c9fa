"""One inequality, with its name and its place in the paper's system."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...instances.support.exact import Number
from ...lp_models.exact.integer_matrices import Vector, dot


@dataclass(frozen=True, repr=False)
class Row:
    """The inequality ``coefficients``·x <= ``bound``; with ``is_equation``, the equation.

    It prints as mathematics. Each of the paper's has a ``name`` of its own, such as
    ``set {a, b}: x ≤ 1``, which opens with its ``label``; a ``kind``; and ``members``: the
    positions of the vertices of a ``vertex``, ``set`` or ``cut`` row, or of the arcs of an ``arc``,
    ``nonnegative`` or ``flat`` row. A lower bound, such as a cut, is held with both sides negated.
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
