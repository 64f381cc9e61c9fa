"""Whether an inequality that the user conjectures is valid, and the dimension of its face.

It is valid exactly when the optimum of its left side meets it. So one run of the greedy decides,
at any size, and the certificate of that optimum is the proof either way.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ..certificates.writer import Document
from ..instances.errors import InputError
from ..instances.instance import Instance
from ..instances.question import Question
from ..instances.support.exact import Number, exact, number_text, simplest
from ..instances.support.messages import counted, excerpt
from . import limits
from .faces import Faces, best_vertex
from .findings import point_json
from .systems.description import Description, best_point, maximum
from .systems.notation import Inequality, Notation
from .systems.rows import Row


@dataclass(frozen=True, repr=False)
class Validity:
    """True if every point of the polytope meets the ``inequality``.

    Attributes:
        optimum: The value of the left side that is worst for it; None if there is no such value.
        point: Where that is reached; for a no, a point that violates it.
        dimension: That of its face, -1 if it is tight nowhere. None for a no, or past the limit.
        is_facet: None where a dimension is not known.
        certificate: The proof of the optimum; None for a ``System``.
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


def _sign(inequality: Inequality) -> int:
    if inequality.relation == "=":
        raise InputError("an equation is two inequalities; test <= and >= each by itself")
    return 1 if inequality.relation == "≤" else -1


def on_polytope(
    instance: Instance, faces: Faces, question: Question, inequality: Inequality, text: str
) -> Validity:
    """By the greedy; for several parts, by their LP. The polytope must not be empty."""
    sign, weights = _sign(inequality), [inequality.terms.get(a, 0) for a in range(instance.m)]
    weighted = instance.replace(weights=weights)
    point, proof = best_vertex(weighted, replace(question, minimize=sign < 0))
    optimum = simplest(sum(value * int(point[arc]) for arc, value in inequality.terms.items()))
    holds = sign * optimum <= sign * inequality.bound
    answer = Validity(
        text, holds, optimum, tuple(point.tolist()), None, None, proof(), ("checker",)
    )
    if optimum != inequality.bound:
        return replace(answer, dimension=-1, is_facet=False) if holds else answer
    with suppress(limits.TooLarge):
        dimension = faces.dimension_at(sign * weighted.weights.numerators.astype(object), point)
        bases = ("checker", "exact", "theorem") if faces.is_listed else ("checker", "exact")
        answer = replace(answer, dimension=dimension, rests_on=bases)
        answer = replace(answer, is_facet=dimension == faces.dimension - 1)
    return answer


def on_system(system: Description, notation: Notation, inequality: Inequality) -> Validity:
    """By the exact simplex method."""
    text, rows = notation.text(inequality), system.rows
    numbers = [*(inequality.terms.get(at, 0) for at in range(system.variables)), inequality.bound]
    scale = _sign(inequality) * math.lcm(*(number.denominator for number in numbers))
    *entries, bound = (int(number * scale) for number in numbers)
    normal = tuple(entries)
    if system.is_empty:
        return Validity(text, True, None, None, -1, False)
    if (greatest := maximum(rows, normal)) is None:
        beyond = Row(tuple(-a for a in normal), -bound - 1, "")
        return Validity(text, False, None, best_point([*rows, beyond], (0,) * len(normal)))
    optimum, point = simplest(Fraction(greatest, scale)), best_point(rows, normal)
    if greatest > bound:
        return Validity(text, False, optimum, point)
    opposite = Row(tuple(-a for a in normal), -bound, "")
    dimension = Description([*rows, opposite], system.variables).dimension
    return Validity(text, True, optimum, point, dimension, 0 <= dimension == system.dimension - 1)
