"""Whether a rational point lies in kP, with a proof either way."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from ...certificates.dual import Witness
from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, parts_json, witness_json
from ...instances import Instance
from ...instances.support.exact import count_json, whole
from ...instances.support.rationals import Rationals
from ..decomposition import convex_combination
from .subsets import separate


def outside_certificate(instance: Instance, point: Rationals, k: int, witness: Witness) -> Document:
    keys = {"point": point.texts(), "k": count_json(k), "witness": witness_json(witness)}
    return certificate(instance, "outside", **keys)


class Membership:
    """True if the point is in kP. Its proof is built, and checked, when first asked for."""

    def __init__(self, instance: Instance, point: Rationals, k: int) -> None:
        self._instance, self._point, self._k = instance, point, k
        self._witness = separate(instance, point.numerators, k * point.scale)

    def __bool__(self) -> bool:
        return self._witness is None

    @cached_property
    def certificate(self) -> Document:
        """``outside``, with a violated row; or a ``combination`` that makes point / k."""
        instance, point, k = self._instance, self._point, self._k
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
        """The answer in words; for a no, the violated row with both its sides."""
        if self:
            return f"the point is in {self._k if self._k != 1 else ''}P: it violates no row"
        return require_valid(self.certificate, self._instance).statement

    def __repr__(self) -> str:
        return f"{'yes' if self else 'no'}: {self.reason}"


def membership(instance: Instance, point: Iterable[object], k: int = 1) -> Membership:
    """Decide exactly whether a point, with a coordinate for each arc, is in kP."""
    return Membership(instance, instance.by_arc(point, "coordinate"), whole(k, "k", 1))
