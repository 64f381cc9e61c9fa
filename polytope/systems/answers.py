"""What a system answers beyond yes and no: a face, a gap, and verdicts on an inequality."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, NamedTuple

from ...certificates.writer import Document
from ...instances.notation import Inequality
from ...instances.support.exact import Number, number_text, simplest
from ...instances.support.messages import counted
from ...lp_models.exact.integer_matrices import dot, point_of, ray_of
from .. import limits
from ..proofs.prover import Prover
from ..proofs.simplex import vector_json
from ..validity import Validity, integer_row
from .cones import Generators, independent
from .rows import Row

_CHECKER, _OF = ("checker",), "integer points"


class _Optima(NamedTuple):
    relaxation: Number
    integer: Number


class Gap(_Optima):
    """The optimum over the ``relaxation`` and that over its ``integer`` points, as a pair.

    Its ``certificate`` proves both; for least weights, as the maxima of their negatives.
    """

    certificate: Document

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


def on_relaxation(prover: Prover, inequality: Inequality, text: str) -> Validity:
    """By the exact simplex method."""
    row, scale = integer_row(inequality, prover.variables)
    greatest, ray, dimension, is_facet, document = prover.valid(row)
    optimum = None if greatest is None else simplest(Fraction(greatest, scale))
    point = None if ray is None else point_of(ray)
    if dimension is None:
        return Validity(text, False, optimum, point, certificate=document, rests_on=_CHECKER)
    return Validity(text, True, optimum, point, dimension, is_facet, document, _CHECKER)


def on_integer_points(
    prover: Prover, points: Callable[[], Generators], inequality: Inequality, text: str
) -> Validity:
    """By branch and bound. If they are few enough to list, the ``points`` give the dimension of
    the face, which is proved too if they are of zeros and ones."""
    row, scale = integer_row(inequality, prover.variables)
    greatest, point, ray, document = prover.maximize(row[:-1], integer=True)
    optimum = None if greatest is None else simplest(Fraction(greatest, scale))
    answer = Validity(text, True, optimum, point, -1, False, document, _CHECKER)
    if point is None:
        return answer
    if greatest is None or greatest > row[-1]:
        beyond, document = prover.invalid(_OF, row, ray_of(point), ray)
        return Validity(text, False, optimum, beyond[:-1], None, None, document, _CHECKER)
    statement: Document = {"kind": "valid", "of": _OF, "row": vector_json(row)}
    statement["proof"] = prover.tree(row)
    if greatest < row[-1]:
        statement["face"] = prover.integer_face(row, [])[1]
        return replace(answer, certificate=prover.checked(statement))
    answer = replace(answer, dimension=None, is_facet=None, certificate=prover.checked(statement))
    with suppress(limits.TooLarge):
        whole = points().rays + points().lines
        face = [x for x in whole if dot(row[:-1], x) == row[-1] * x[-1]]
        own, most = (len(independent(rays, len(row))) - 1 for rays in (face, whole))
        bases = ("checker", "exact")
        answer = replace(answer, dimension=own, is_facet=own == most - 1, rests_on=bases)
        if all(x[-1] == 1 and set(x) <= {0, 1} for x in whole):
            statement["face"] = prover.integer_face(row, face)[1]
            statement["whole"] = prover.integer_face((0,) * len(row), whole)[1]
            return replace(answer, certificate=prover.checked(statement), rests_on=_CHECKER)
    return answer


def on_both(
    prover: Prover, points: Callable[[], Generators], inequality: Inequality, text: str
) -> Validity:
    """The relaxation's answer, with the integer points' if that differs and is quick to find."""
    relaxed, other = on_relaxation(prover, inequality, text), None
    with suppress(limits.TooLarge), limits.only_cheap():
        other = on_integer_points(prover, points, inequality, text)
        if other.holds == relaxed.holds and other.is_facet in (None, relaxed.is_facet):
            other = None
    return RelaxedValidity(**vars(relaxed), integer=other)
