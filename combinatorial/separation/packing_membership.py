"""Whether a rational point lies in k times a polytope with exact in-degrees, with a proof.

The point is tested against the bounds, the in-degrees and, by flows, all cuts. The checker does
the same with its own code.
"""

from fractions import Fraction
from functools import cached_property
from typing import Any

from ...certificates.dual import Witness
from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, constraints_json, parts_json, witness_json
from ...instances import Instance
from ...instances.question import Question
from ...instances.support.exact import Number, number_text, ratio
from ...instances.support.rationals import Rationals, exact_sum, integer_array
from ..decomposition import convex_combination
from .membership import Membership
from .tolerance import distance, moved_inside
from .violations import violations


class PackingMembership(Membership):
    """Within the tolerance, only a point of simple fractions is looked for."""

    def __init__(
        self, instance: Instance, question: Question, point: Rationals, k: int, tolerance: Number
    ) -> None:
        self._instance, self._question, self._k = instance, question, k
        self._shrunk = Rationals(point.numerators, point.scale * k)
        found = violations(instance, question, self._shrunk)
        if found and tolerance:
            near = moved_inside(instance, question, self._shrunk, Fraction(tolerance, k))
            if near is not None:
                self._shrunk, found = near, []
        self._witness = None
        for kind, members, _, _ in found[:1]:
            name: Any = "set" if kind == "cut" else kind
            self._witness = Witness(name, list(members))
        numerators = integer_array(self._shrunk.numerators.astype(object) * k)
        self.point = Rationals(numerators, self._shrunk.scale)
        self.moved = distance(point, self.point)

    @cached_property
    def certificate(self) -> Document:
        """A ``bounds`` about point / k, with a violated constraint if that is outside."""
        instance, x = self._instance, self._shrunk
        products = x.numerators.astype(object) * instance.weights.numerators.astype(object)
        value = ratio(exact_sum(products), x.scale * instance.weights.scale)
        keys = constraints_json(self._question) | {"point": x.texts(), "value": number_text(value)}
        if self._witness:
            keys["witness"] = witness_json(self._witness)
        elif instance.has_matroids:
            keys["parts"] = parts_json(convex_combination(instance, x.numerators, x.scale), "share")
        require_valid(document := certificate(instance, "bounds", sense="max", **keys), instance)
        return document
