"""The checker, as the library calls it."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..instances import Fault, Infeasible, InputError, Instance, Undecided
from ..instances.matroids import is_built_in
from ..instances.support.exact import shortened
from ..instances.support.messages import printable
from ..instances.support.time_limit import bulk_allocation, checkpoint
from .own_matroids import Matroids, check_with_matroids
from .standalone.main import STATUS_WORDS, UNDECIDED, VALID, Outcome, check_certificate
from .standalone.values import vector
from .writer import Document


@dataclass(frozen=True)
class Verdict:
    """The checker's answer. It is true only if the certificate is valid.

    Attributes:
        status: ``verified``, ``rejected``, ``malformed`` or ``undecided``.
        claim: The kind of claim, if the certificate could be read.
        statement: What was proved, in words; empty unless verified.
        reasons: Why nothing was proved; empty if verified.

    Examples:
        >>> import bbranching as bb
        >>> proof = bb.solve(bb.Instance([("a", "b", 3)])).certificate
        >>> bb.verify(proof | {"value": "4"})
        rejected: the value is wrong: the arcs weigh 3, not 4
    """

    status: str
    claim: str | None
    statement: str = ""
    reasons: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, outcome: Outcome) -> Verdict:
        if outcome.status == VALID:
            return cls(STATUS_WORDS[VALID], outcome.claim, outcome.message)
        return cls(STATUS_WORDS[outcome.status], outcome.claim, reasons=[outcome.message])

    def __bool__(self) -> bool:
        return self.status == STATUS_WORDS[VALID]

    def __repr__(self) -> str:
        return f"{self.status}: {shortened(self.statement) or '; '.join(self.reasons)}"


def verify(
    certificate: Mapping[str, Any] | str | bytes | os.PathLike[str],
    *,
    matroids: Matroids | None = None,
) -> Verdict:
    """Check a certificate in exact arithmetic.

    Args:
        certificate: A dict, JSON text, the path of a file, or a result that has a certificate.
        matroids: A proof about your own matroid function needs that function. Give it as you gave
            it to ``Instance``, or one independence function for all vertices. A certificate about
            any other matroids is then rejected.

    Returns:
        The verdict, which is true only if the certificate is valid.

    Raises:
        InputError: The file cannot be read.

    Examples:
        >>> import bbranching as bb
        >>> verify(bb.solve(bb.Instance([("a", "b", 3), ("b", "a", 2)])).certificate)
        verified: the greatest weight of a b-branching is 3
    """
    return Verdict.of(checked(certificate, matroids))


def checked(certificate: Any, matroids: Matroids | None = None) -> Outcome:
    """As ``verify``, but with all that the checker has read."""
    certificate = getattr(certificate, "certificate", certificate)  # A result stands for its own.
    document: Any = dict(certificate) if isinstance(certificate, Mapping) else certificate
    if isinstance(document, str) and document.lstrip("\ufeff \t\r\n").startswith("{"):
        document = document.encode("utf-8", "surrogatepass")
    elif isinstance(document, str | os.PathLike):
        document = read_bytes(document)
    with bulk_allocation():
        if matroids is None:
            return check_certificate(document, tick=checkpoint)
        return check_with_matroids(document, matroids)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The contents of a certificate's file, or of standard input for ``-``."""
    if path == "-" and sys.stdin is None:
        raise InputError("standard input is closed; name the certificate's file")
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {printable(path)}: {cause}; check the path") from None


def verdict_on(document: Document, instance: Instance) -> Verdict:
    """Check a certificate with the instance's own matroids at hand."""
    checkpoint("checking the proof")
    with bulk_allocation():
        return Verdict.of(
            check_certificate(
                document, lambda v, arcs: instance.matroids[v].is_independent(arcs), checkpoint
            )
        )


def require_valid(document: Document, instance: Instance) -> Verdict:
    """Check a certificate of our own making, and raise if it is not accepted."""
    verdict = verdict_on(document, instance)
    if verdict.status == STATUS_WORDS[UNDECIDED]:
        raise Undecided(verdict.reasons[0])
    if not verdict:
        raise our_fault(instance, f"the checker rejects our own proof: {verdict.reasons[0]}")
    return verdict


def has_integral_dual(document: Document, scale: int = 1) -> bool:
    """Whether the dual times ``scale`` is integral, judged from the text that was verified."""
    dual = document.get("dual") or document["cut_dual"]
    flats = [flat for entry in dual.get("flats", []) for flat in entry["chain"]]
    texts = [entry["price"] for entry in dual["sets"] + flats] + [price for _, price in dual["arc"]]
    prices = vector(dual["vertex"] + texts, "the dual")
    return all(numerator * scale % prices.scale == 0 for numerator in prices.numerators)


def our_fault(instance: Instance, symptom: str) -> Exception:
    """A fault of ours, unless a user's function may have misled us by being no matroid."""
    if all(map(is_built_in, instance.matroids.values())):
        return Fault(symptom)
    return InputError(f"a function given as a matroid seems not to be one; test it ({symptom})")


def infeasible(document: Document, instance: Instance, detail: str = "") -> Infeasible:
    """The exception for an infeasible request, whose proof is checked before it is raised."""
    return Infeasible(require_valid(document, instance).statement + detail, document)
