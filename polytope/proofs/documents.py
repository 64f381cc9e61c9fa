"""Certificates of the claim ``polyhedron``: having them checked, joining and comparing them."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate
from ...instances.errors import InputError, Undecided
from ...instances.instance import Instance
from ...instances.support.time_limit import checkpoint
from .. import limits
from ..systems.rows import Row
from .simplex import vector_json

CLAIM = "polyhedron"
_SUBJECT = ("instance", "degrees", "variables", "rows")


def system_json(rows: Sequence[Row], variables: int) -> Document:
    """The keys that make these rows a certificate's subject."""
    return {"variables": variables, "rows": [vector_json(row.vector) for row in rows]}


def derived_rows(rows: Iterable[Row]) -> list[Row]:
    """The paper's rows as the checker numbers them: sorted, each once, and none trivially true."""
    first: dict[tuple[int, ...], Row] = {}
    for row in rows:
        if any(row.coefficients) or row.bound < 0:
            first.setdefault(row.vector, row)
    return [first[vector] for vector in sorted(first)]


def checked(
    subject: Document, instance: Instance | None, *statements: Document, **shared: Any
) -> Document:
    """The certificate of these statements, once the checker has accepted it.

    Raises:
        TooLarge: The checker will not do so much work.
    """
    document = certificate(nothing := Instance([]), CLAIM)
    del document["instance"]
    document |= {**subject, "statements": list(statements), **shared}
    try:
        require_valid(document, nothing if instance is None else instance)
    except Undecided as error:
        checkpoint()  # A time limit is no matter of size.
        raise limits.TooLarge(f"too large for the checker: {error}") from None
    return document


def joined(documents: Iterable[Document]) -> Document:
    """One certificate for all that these prove. There must be at least one.

    Raises:
        InputError: They are about different subjects, or make claims that cannot be joined.
    """
    first, *rest = documents
    for other in rest:
        if other == first:
            continue
        is_alike = all(first.get(key) == other.get(key) for key in _SUBJECT)
        is_alike &= "cones" not in first or other.get("cones", first["cones"]) == first["cones"]
        if not (is_alike and first["claim"] == other["claim"] == CLAIM):
            raise InputError("these answers need separate certificates; ask for one at a time")
        more = [entry for entry in other["statements"] if entry not in first["statements"]]
        first = first | other | {"statements": first["statements"] + more}
    return first


def difference(document: Document, subject: Any) -> str | None:
    """How a verified certificate's subject differs from a ``Polytope`` or a ``System``, if it does.

    Weights play no part, and neither does the order of the rows or of the parts.
    """
    if hasattr(subject, "rows"):
        own = system_json(subject.rows, subject.variables)
    else:
        own = subject._subject_json
    if ("instance" in own) != ("instance" in document):
        if "instance" in own:
            return "it is about rows that it lists, and not about the paper's system for a digraph"
        return "it is about the paper's system for a digraph, and not about these rows"
    theirs = _comparable(document)
    for name, value in _comparable(own).items():
        if theirs[name] != value:
            return f"it has other {name}"
    return None


def _comparable(document: Document) -> dict[str, Any]:
    def texts(table: Iterable[Iterable[Any]]) -> list[tuple[str, ...]]:
        return sorted(tuple(map(str, row)) for row in table)

    instance = document.get("instance", {})
    return {
        "variables": str(document.get("variables")),
        "vertices": list(map(str, instance.get("vertices", ()))),
        "arcs": [(str(tail), str(head)) for tail, head, _ in instance.get("arcs", ())],
        "values of b": list(map(str, instance.get("b", ()))),
        "groups": instance.get("groups"),
        "matroids": instance.get("matroids") or None,
        "in-degrees": texts(document.get("degrees", ())),
        "rows": set(texts(document.get("rows", ()))),
    }
