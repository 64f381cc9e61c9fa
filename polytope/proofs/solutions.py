"""Statements about the b-branchings themselves, which need no list of rows and suit any size.

A point is a solution, and an inequality is valid by the certificate of an optimum.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...certificates.verification import our_fault, require_valid
from ...certificates.writer import Document, certificate, constraints_json, instance_json
from ...combinatorial.packing import split
from ...instances.instance import Instance
from ...instances.maximization import Maximization, to_maximization
from ...instances.question import Question
from ...instances.support.exact import count_json
from ...instances.support.rationals import Array, integer_array
from ...lp_models.exact.integer_matrices import Vector, incidence
from .. import limits
from ..faces import Faces, Span, best_vertex
from .documents import checked
from .simplex import vector_json

_OF = "b-branchings"


class Solutions:
    """Those of an instance with the in-degrees of a question, if it has any. There must be one."""

    def __init__(self, instance: Instance, question: Question, faces: Faces) -> None:
        self.instance, self.question, self.faces = instance, question, faces
        self.k = 1 if question.degrees is None else len(question.degrees)

    @cached_property
    def subject(self) -> Document:
        return {"instance": instance_json(self.instance), **constraints_json(self.question)}

    def parts(self, point: Array) -> list[list[int]]:
        """The arcs of a vertex, part by part."""
        arcs = np.flatnonzero(point)
        if not self.question.is_packing:
            return [arcs.tolist()]
        return [part.tolist() for part in split(self._maximization, arcs)]

    @cached_property
    def _maximization(self) -> Maximization:
        return to_maximization(self.instance, self.question)

    def require_union(self, point: Array) -> None:
        """Have the checker confirm that these arcs split into the parts."""
        parts = self.parts(point)
        if sorted(arc for part in parts for arc in part) != np.flatnonzero(point).tolist():
            raise our_fault(self.instance, f"the parts {parts} are not the arcs that were split")
        keys = constraints_json(self.question) | {"parts": [{"arcs": part} for part in parts]}
        require_valid(certificate(self.instance, "packing", **keys), self.instance)

    def best(self, weights: Sequence[int]) -> tuple[Array, Document]:
        """A vertex of greatest weight, and the keys that prove it so."""
        weighted = self.instance.replace(weights=integer_array(weights))
        point, write = best_vertex(weighted, replace(self.question, minimize=False))
        document = write()
        keys = document.keys() & {"value", "arcs", "dual", "parts", "cut_dual"}
        return point, {key: document[key] for key in sorted(keys)}

    def _face(self, normal: Array, span: Span) -> Document:
        """The equations that ``Faces`` found come in opposite pairs, each added to the normal."""
        size, origin = self.instance.m, span.points[0]
        limits.FACE_PROOF.require(size)
        rows: list[Vector] = []
        for arc in sorted(set(range(size)).difference(span.arcs)):
            rows.append(
                incidence([arc, size], size + 1) if origin[arc] else incidence([arc], size + 1, -1)
            )
        proofs: list[Document | None] = [None] * len(rows)
        directions = [*span.equations, *(-direction for direction in span.equations)]
        if rows:
            directions.append(-np.array(rows, dtype=object).sum(axis=0)[:-1])
        times = 0
        for direction in directions:
            outweighing = sum(map(abs, direction.tolist())) + 1
            weights = outweighing * normal.astype(object) + direction
            rows.append((*weights.tolist(), int(weights @ origin)))
            proofs.append(self.best(weights.tolist())[1])
            times += outweighing
        points, listed = list(map(self.parts, span.points)), list(map(vector_json, rows))
        return {"points": points, "rows": listed, "proofs": proofs, "times": count_json(times)}

    @cached_property
    def _whole(self) -> Document:
        limits.FACE_PROOF.require(self.instance.m)
        return self._face(np.zeros(self.instance.m, dtype=np.int64), self.faces.whole)

    def dimension(self) -> Document:
        statement = {"kind": "dimension", "of": _OF, "whole": self._whole}
        return checked(self.subject, self.instance, statement)

    def invalid(self, row: Vector, point: Array) -> Document:
        keys = {"of": _OF, "row": vector_json(row), "point": self.parts(point)}
        return checked(self.subject, self.instance, {"kind": "invalid", **keys})

    def valid(self, row: Vector, proof: Document, span: Span | None = None) -> Document:
        """With the ``span`` of its face, also that face's dimension and whether it is a facet."""
        statement = {"kind": "valid", "of": _OF, "row": vector_json(row), "proof": proof}
        if span is not None:
            face = self._face(np.array(row[:-1], dtype=object), span)
            statement |= {"face": face, "whole": self._whole}
        return checked(self.subject, self.instance, statement)

    def slack(self, row: Vector, proof: Document, greatest: int) -> Document:
        """The row is valid and tight nowhere, since its left side reaches only ``greatest``."""
        tighter = vector_json((*row[:-1], greatest))
        face = {"points": [], "rows": [tighter], "proofs": [proof], "times": 1}
        statement = {"kind": "valid", "of": _OF, "row": vector_json(row), "proof": proof}
        return checked(self.subject, self.instance, statement | {"face": face})
