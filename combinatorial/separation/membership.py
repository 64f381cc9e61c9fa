"""Whether a rational point lies in kP, with a proof either way."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...certificates.dual import Witness
from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, constraints_json, parts_json, witness_json
from ...instances import Instance
from ...instances.question import Question
from ...instances.support.exact import Number, count_json, number_text, ratio, whole
from ...instances.support.rationals import Rationals, exact_sum, integer_array
from ..decomposition import convex_combination
from .subsets import separate
from .tolerance import distance, moved_inside, read_tolerance
from .violations import violations


def outside_certificate(instance: Instance, point: Rationals, k: int, witness: Witness) -> Document:
    keys = {"point": point.texts(), "k": count_json(k), "witness": witness_json(witness)}
    return certificate(instance, "outside", **keys)


class Membership:
    """Whether a point lies in kP; it is true if so. ``Polytope.contains`` returns it.

    Its proof is built, and checked, when first asked for. If P has exact in-degrees, the tolerance
    lets a point in only if one of simple fractions is that near.

    Attributes:
        point: The point that the proof is about.
        moved: How far that is from the given point in any coordinate, which is 0 unless only the
            tolerance let it in.

    Examples:
        >>> import bbranching as bb
        >>> polytope = bb.Polytope(bb.Instance([("a", "b"), ("b", "a")]))
        >>> bool(polytope.contains(["1/2", "1/2"]))
        True
        >>> polytope.contains([1, 1]).certificate["witness"]
        {'set': [0, 1]}
    """

    def __init__(
        self,
        instance: Instance,
        point: Rationals,
        k: int,
        tolerance: Number = 0,
        question: Question | None = None,
    ) -> None:
        self._instance, self._question, self._k = instance, question, k
        self.point, self._shrunk = point, Rationals(point.numerators, point.scale * k)
        self._witness = self._violated(self._shrunk)
        if self._witness and tolerance:
            room = Fraction(tolerance, k)
            near = moved_inside(instance, question or Question(), self._shrunk, room)
            if near is not None:
                self._shrunk, self._witness = near, self._violated(near)
                self.point = Rationals(
                    integer_array(near.numerators.astype(object) * k), near.scale
                )
        self.moved = distance(point, self.point)

    def _violated(self, x: Rationals) -> Witness | None:
        if self._question is None:
            return separate(self._instance, x.numerators, x.scale)
        if not (found := violations(self._instance, self._question, x)):
            return None
        kind: Any = "set" if found[0].kind == "cut" else found[0].kind
        return Witness(kind, list(found[0].members))

    def __bool__(self) -> bool:
        return self._witness is None

    @cached_property
    def certificate(self) -> Document:
        """``outside``, with a violated constraint, or a ``combination`` that makes point / k.

        With exact in-degrees it is a ``bounds`` about point / k, which the checker tests by flows.
        """
        instance, x = self._instance, self._shrunk
        if self._question is not None:
            document = self._bounds(self._question)
        elif self._witness:
            document = outside_certificate(instance, self.point, self._k, self._witness)
        else:
            document = certificate(instance, "combination", point=x.texts(), parts=self._parts())
        require_valid(document, instance)
        return document

    def _bounds(self, question: Question) -> Document:
        instance, x = self._instance, self._shrunk
        products = x.numerators.astype(object) * instance.weights.numerators.astype(object)
        value = ratio(exact_sum(products), x.scale * instance.weights.scale)
        keys = constraints_json(question) | {"point": x.texts(), "value": number_text(value)}
        if self._witness:
            keys["witness"] = witness_json(self._witness)
        elif instance.has_matroids:
            keys["parts"] = self._parts()
        return certificate(instance, "bounds", sense="max", **keys)

    def _parts(self) -> list[Document]:
        x = self._shrunk
        return parts_json(convex_combination(self._instance, x.numerators, x.scale), "share")

    @property
    def reason(self) -> str:
        """The answer in words; if it is outside, the violated constraint with its load."""
        name = f"{self._k if self._k != 1 else ''}P"
        if self and self.moved:
            return f"the point is outside {name}, but within {float(self.moved):.3g} of one inside"
        if self:
            return f"the point is in {name}: it violates no constraint"
        return require_valid(self.certificate, self._instance).statement

    def __repr__(self) -> str:
        return f"{'yes' if self else 'no'}: {self.reason}"


def membership(
    instance: Instance, point: Iterable[object], k: int = 1, tolerance: object = 0
) -> Membership:
    """Whether a point, with a coordinate for each arc, is in kP, up to the tolerance."""
    x = instance.by_arc(point, "coordinate")
    return Membership(instance, x, whole(k, "k", 1), read_tolerance(tolerance or 0))
