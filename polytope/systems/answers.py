"""What a system answers beyond yes and no: a face, a gap, and a verdict on its integer points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from ...instances.notation import Inequality
from ...instances.support.exact import Number, number_text, simplest
from ...instances.support.messages import counted
from ...lp_models.exact.integer_matrices import Vector
from ..validity import Validity
from .cones import Generators, independent
from .files import directions
from .rows import Row


class Gap(NamedTuple):
    """The optimum over the ``relaxation`` and that over its ``integer`` points."""

    relaxation: Number
    integer: Number

    @property
    def difference(self) -> Number:
        """By how much the relaxation promises more."""
        return simplest(self.relaxation - self.integer)

    @property
    def ratio(self) -> Number | None:
        """The first over the second; None if that is 0."""
        return simplest(Fraction(self.relaxation, self.integer)) if self.integer else None

    def __repr__(self) -> str:
        relaxation, integer = map(number_text, self)
        return f"the relaxation reaches {relaxation}, and its integer points {integer}"


@dataclass(frozen=True, repr=False)
class SystemFace:
    """A face of a system's polyhedron: where the facets in ``tight`` meet."""

    tight: tuple[Row, ...]
    dimension: int
    _system: Any = field(compare=False)

    @property
    def vertices(self) -> Iterator[tuple[Number, ...]]:
        """The polyhedron's vertices on the face."""
        return (x for x in self._system.vertices if not any(row.slack(x) for row in self.tight))

    def __repr__(self) -> str:
        return f"<Face: dimension {self.dimension}, on {counted(len(self.tight), 'facet')}>"


def on_points(cone: Generators, inequality: Inequality, text: str, width: int) -> Validity:
    """Whether the inequality holds in the hull of integer points and rays, and on what face."""
    sign = 1 if inequality.relation == "≤" else -1

    def value(vector: Sequence[int]) -> Number:
        return sign * sum(entry * vector[at] for at, entry in inequality.terms.items())

    points, steps = [ray for ray in cone.rays if ray[-1]], directions(cone)
    if not points:
        return Validity(text, True, None, None, -1, False)
    best, bound = max(points, key=value), sign * inequality.bound
    for step in steps:
        if value(step) > 0:
            times = max((bound - value(best)) // value(step) + 1, 0)
            beyond = tuple(x + times * d for x, d in zip(best, step, strict=False))
            return Validity(text, False, None, beyond)
    optimum = simplest(sign * value(best))
    if value(best) > bound:
        return Validity(text, False, optimum, best[:-1])
    face: list[Vector] = [point for point in points if value(point) == bound]
    face += [(*step, 0) for step in steps if face and not value(step)]
    dimension, whole = (len(independent(x, width)) - 1 for x in (face, cone.rays + cone.lines))
    return Validity(text, True, optimum, best[:-1], dimension, 0 <= dimension == whole - 1)
