"""Whether an inequality that the user conjectures is valid, and the dimension of its face.

It is valid exactly when the optimum of its left side meets it. So one run of the greedy decides,
at any size. The proof of a yes is the certificate of that optimum, and of a no its solution.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..certificates.writer import Document
from ..instances.errors import InputError
from ..instances.notation import Inequality, Notation
from ..instances.support.exact import Number, exact, number_text, ratio
from ..instances.support.messages import counted, excerpt
from ..lp_models.exact.integer_matrices import Vector, dot, ray_of
from . import limits
from .findings import point_json
from .proofs.documents import joined
from .proofs.solutions import Solutions
from .systems.rows import Row

_CHECKER = ("checker",)


@dataclass(frozen=True, repr=False)
class Validity:
    """True if every point of the polytope meets the ``inequality``.

    Attributes:
        optimum: The value of the left side that is worst for it; None if there is no such value.
        point: Where that is reached; for a no, a point that violates it.
        dimension: That of its face, -1 if it is tight nowhere. None for a no, or past the limit.
        is_facet: None where a dimension is not known.
        certificate: The proof of the answer, and of the dimensions if ``rests_on`` is only
            the checker.

    Examples:
        >>> import bbranching as bb
        >>> answer = bb.Polytope(bb.read("complete:3")).valid("x(A) <= 2")
        >>> answer.optimum, answer.is_facet, bb.verify(answer.certificate).status
        (2, True, 'verified')
    """

    inequality: str
    holds: bool
    optimum: Number | None
    point: tuple[Number, ...] | None
    dimension: int | None = None
    is_facet: bool | None = None
    certificate: Document | None = None
    rests_on: tuple[str, ...] = ("exact",)

    def __bool__(self) -> bool:
        return self.holds

    @property
    def reason(self) -> str:
        """The answer in words."""
        if self.optimum is None:
            return "there is no point" if self.holds else "the left side is unbounded"
        reached = f"the left side reaches {number_text(self.optimum)}"
        if not self.holds:
            return reached
        if self.dimension is None:
            return "it is valid and tight; its face is too large for a dimension (--no-size-limits)"
        if self.dimension < 0:
            return f"it is valid, but tight nowhere: {reached} and no further"
        kind = {True: ", so it is a facet", False: ", so it is no facet", None: ""}[self.is_facet]
        return f"it is valid, and its face has dimension {self.dimension}{kind}"

    def __repr__(self) -> str:
        return f"{'yes' if self.holds else 'no'}: {self.reason}"

    def as_json(self) -> dict[str, Any]:
        """The answer as a report holds it, without the certificate."""
        return {
            "inequality": self.inequality,
            "holds": self.holds,
            "reason": self.reason,
            "optimum": None if self.optimum is None else number_text(self.optimum),
            "point": None if self.point is None else point_json(self.point),
            "dimension": self.dimension,
            "is_facet": self.is_facet,
            "rests_on": list(self.rests_on),
        }


def as_inequality(notation: Notation, left: object, bound: object) -> Inequality:
    """From a text or a ``Row``; or from a bound, and coefficients in a list or a mapping."""
    if isinstance(left, str | Row | Inequality):
        if bound is not None:
            raise InputError(f"{excerpt(left)} has its bound already; give no other")
        if isinstance(left, Row):
            return as_inequality(notation, left.coefficients, left.bound)
        return notation.parse(left) if isinstance(left, str) else left
    if bound is None or not isinstance(left, Iterable) or isinstance(left, set):
        raise InputError(f'give coefficients and a bound, or a text like "{notation.example}"')
    if not hasattr(left, "items"):
        values = list(map(exact, left))
        if len(values) != notation.variables:
            given, needed = counted(len(values), "coefficient"), notation.variables
            raise InputError(f"the inequality has {given}; give {needed}, in input order")
        return Inequality({at: x for at, x in enumerate(values) if x}, "≤", exact(bound))
    terms: dict[int, Number] = {}
    for key, value in left.items():
        for index in notation.members("->".join(map(str, key)) if type(key) is tuple else str(key)):
            terms[index] = terms.get(index, 0) + exact(value)
    return Inequality(terms, "≤", exact(bound))


def of_family(validities: Sequence[Validity]) -> Validity:
    """The answer for several inequalities: the first no, or else the one with the smallest face.

    The certificate of a yes is about them all.
    """
    if not validities:
        raise InputError("the family has no inequality; widen its range")
    if (no := next((answer for answer in validities if not answer), None)) is not None:
        return no
    least = min(validities, key=lambda answer: (answer.dimension is None, answer.dimension))
    documents = [answer.certificate for answer in validities if answer.certificate]
    bases = dict.fromkeys(basis for answer in validities for basis in answer.rests_on)
    return replace(least, certificate=joined(documents), rests_on=tuple(bases))


def members(notation: Notation, left: object, bound: object) -> list[Inequality]:
    """One inequality, or those of a family. In a family, an equation is its two halves."""
    if not isinstance(left, str) or bound is not None or len(rows := notation.parse_all(left)) == 1:
        return [as_inequality(notation, left, bound)]
    return [replace(row, relation=half) for row in rows for half in row.relation.replace("=", "≤≥")]


def integer_row(inequality: Inequality, variables: int) -> tuple[Vector, int]:
    """The inequality as a row with ≤, and the factor that made it one."""
    if inequality.relation == "=":
        raise InputError("an equation is two inequalities; test <= and >= each by itself")
    numbers = [*(inequality.terms.get(at, 0) for at in range(variables)), inequality.bound]
    *row, scale = ray_of(numbers)
    sign = 1 if inequality.relation == "≤" else -1
    return tuple(sign * entry for entry in row), sign * scale


def on_polytope(solutions: Solutions, inequality: Inequality, text: str) -> Validity:
    """By the greedy; for several parts, by their LP. The polytope must not be empty."""
    faces, (row, scale) = solutions.faces, integer_row(inequality, solutions.instance.m)
    point, proof = solutions.best(row[:-1])
    greatest = dot(row, vertex := tuple(point.tolist()))
    answer = Validity(text, greatest <= row[-1], ratio(greatest, scale), vertex, rests_on=_CHECKER)
    if not answer:
        return replace(answer, certificate=solutions.invalid(row, point))
    if greatest < row[-1]:
        document = solutions.slack(row, proof, greatest)
        return replace(answer, dimension=-1, is_facet=False, certificate=document)
    with suppress(limits.TooLarge):
        span = faces.span_at(np.array(row[:-1], dtype=object), point)
        answer = replace(answer, dimension=len(span.free), rests_on=("checker", "exact"))
        answer = replace(answer, is_facet=len(span.free) == faces.dimension - 1)
        return replace(answer, certificate=solutions.valid(row, proof, span), rests_on=_CHECKER)
    return replace(answer, certificate=solutions.valid(row, proof))
