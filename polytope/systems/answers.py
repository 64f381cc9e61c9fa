"""What a system answers beyond yes and no: a face, a gap, and a verdict on its integer points."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ...instances.errors import InputError
from ...instances.notation import Inequality
from ...instances.support.exact import Number, number_text, simplest
from ...instances.support.messages import counted
from .. import limits
from ..proofs.prover import Prover
from ..validity import Validity
from .cones import Generators, independent
from .rows import Row


class Gap(NamedTuple):
    """The optimum over the ``relaxation`` and that over its ``integer`` points."""

    relaxation: Number
    integer: Number

    @property
    def difference(self) -> Number:
        """By how much the relaxation promises more."""
        return simplest(max(self) - min(self))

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


@dataclass(frozen=True, repr=False)
class RelaxedValidity(Validity):
    """The answer for a relaxation, with that for its ``integer`` points where the two differ."""

    integer: Validity | None = None

    def __repr__(self) -> str:
        if self.integer is None:
            return super().__repr__()
        answer, other = ("yes" if holds else "no" for holds in (self.holds, self.integer.holds))
        return (
            f"{answer} for the relaxation: {self.reason}. "
            f"For the hull of its integer points, {other}: {self.integer.reason}"
        )

    def as_json(self) -> dict[str, Any]:
        integer = None if self.integer is None else self.integer.as_json()
        return super().as_json() | {"integer_points": integer}


def on_integer_points(
    prover: Prover, points: Callable[[], Generators], inequality: Inequality, text: str
) -> Validity:
    """By branch and bound. If they are few enough to list, the ``points`` give the dimension."""
    if inequality.relation == "=":
        raise InputError("an equation is two inequalities; test <= and >= each by itself")
    sign, width = 1 if inequality.relation == "≤" else -1, prover.variables + 1
    weights = [sign * inequality.terms.get(at, 0) for at in range(prover.variables)]
    greatest, point, ray, certificate = prover.maximize(weights, integer=True)
    answer = Validity(text, True, None, point, -1, False, certificate, ("checker",))
    bound = sign * inequality.bound

    def value(vector: Sequence[Number]) -> Number:
        return sum(weight * x for weight, x in zip(weights, vector, strict=False))

    if point is not None and ray is not None:
        times = max((bound - value(point)) // value(ray) + 1, 0)
        beyond = tuple(x + times * step for x, step in zip(point, ray, strict=True))
        return replace(answer, holds=False, point=beyond, dimension=None, is_facet=None)
    if greatest is None:
        return answer
    answer = replace(answer, holds=greatest <= bound, optimum=sign * greatest)
    if greatest < bound:
        return answer
    answer = replace(answer, dimension=None, is_facet=None)
    with suppress(limits.TooLarge):
        if answer.holds:
            whole = points().rays + points().lines
            face = [ray for ray in whole if value(ray) == bound * ray[-1]]
            own, most = (len(independent(rays, width)) - 1 for rays in (face, whole))
            bases = ("checker", "exact")
            return replace(answer, dimension=own, is_facet=own == most - 1, rests_on=bases)
    return answer
