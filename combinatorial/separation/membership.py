"""Whether a rational point lies in kP, with a proof either way."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from ...certificates.dual import Witness
from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, parts_json, witness_json
from ...instances import Instance
from ...instances.support.exact import Number, count_json, whole
from ...instances.support.rationals import Rationals
from ..decomposition import convex_combination
from .subsets import separate
from .tolerance import distance, moved_into_multiple, read_tolerance


def outside_certificate(instance: Instance, point: Rationals, k: int, witness: Witness) -> Document:
    keys = {"point": point.texts(), "k": count_json(k), "witness": witness_json(witness)}
    return certificate(instance, "outside", **keys)


class Membership:
    """True if the point is in kP. Its proof is built, and checked, when first asked for.

    Attributes:
        point, moved: The point that the proof is about, and how far that is from yours in any
            coordinate, which is 0 unless only the tolerance let it in.
    """

    def __init__(self, instance: Instance, point: Rationals, k: int, tolerance: Number = 0) -> None:
        self._instance, self.point, self._k = instance, point, k
        self._witness = separate(instance, point.numerators, k * point.scale)
        if self._witness and tolerance:
            inside = moved_into_multiple(instance, point, k, tolerance)
            if inside is not None:
                self.point = inside
                self._witness = separate(instance, inside.numerators, k * inside.scale)
        self.moved = distance(point, self.point)

    def __bool__(self) -> bool:
        return self._witness is None

    @cached_property
    def certificate(self) -> Document:
        """``outside``, with a violated constraint; or a ``combination`` that makes point / k."""
        instance, point, k = self._instance, self.point, self._k
        if self._witness:
            document = outside_certificate(instance, point, k, self._witness)
        else:
            shrunk = Rationals(point.numerators, point.scale * k)
            parts = parts_json(
                convex_combination(instance, shrunk.numerators, shrunk.scale), "share"
            )
            document = certificate(instance, "combination", point=shrunk.texts(), parts=parts)
        require_valid(document, instance)
        return document

    @property
    def reason(self) -> str:
        """The answer in words; if it is outside, the violated constraint with both its sides."""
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
