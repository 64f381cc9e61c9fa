"""The answer of a test: yes, or no with a witness that has been confirmed."""

import copy
import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..certificates.writer import Document
from ..instances.support.exact import Number, count_json, number_text

BASES = {
    "checker": "the stand-alone checker",
    "normaliz": "an exact computation by Normaliz",
    "exact": "an exact computation by bbranching, outside the checker",
    "theorem": "a theorem of the paper",
    "sample": "a sample, which is no proof",
    "igraph": "igraph, for having missed no symmetry",
    "function": "your function",
}
"""What an answer can rest on."""


class Witness(Protocol):
    """Why a property fails. ``str`` gives it in words."""

    def as_json(self) -> dict[str, Any]:
        """The witness as a report holds it."""


@dataclass(frozen=True, repr=False)
class Finding:
    """True if the property holds; if not, ``witness`` shows why.

    Attributes:
        holds: The answer.
        reason: What was examined, or the witness in words.
        witness: None for a yes.
        sample: How many weight vectors were tried, if a yes rests on a sample and is no proof.
        rests_on: What must be trusted: ``checker``, ``normaliz``, ``exact`` (our own integer
            arithmetic), ``theorem``, ``sample`` or ``function`` (the user's).
        prove: Gives the ``certificate``, which the checker has accepted.

    Examples:
        >>> import bbranching as bb
        >>> finding = bb.Polytope(bb.read("complete:3")).tdi
        >>> finding.holds, finding.rests_on, bb.verify(finding.certificate).status
        (True, ('checker',), 'verified')
    """

    holds: bool
    reason: str
    witness: Witness | None = None
    sample: int | None = None
    rests_on: tuple[str, ...] = ()
    prove: Callable[[], Document] | None = field(default=None, compare=False)

    @functools.cached_property
    def certificate(self) -> Document | None:
        """The proof, for a yes or a no; None where there is none, as for a sample.

        If Normaliz gave the answer, the proof is sought now, and ``rests_on`` changes with it.

        Raises:
            Undecided: The certificate would be too large, or the time limit has passed.
        """
        if self.prove is None:
            return None
        document = self.prove()
        vars(self)["rests_on"] = ("checker", *(on for on in self.rests_on if on == "function"))
        return document

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds a proof that has been checked, but not the means to seek one."""
        document = self.certificate if "checker" in self.rests_on else None
        return vars(self) | {"prove": document and functools.partial(copy.copy, document)}

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        answer = "no" if not self.holds else "yes" if self.sample is None else "only a sample"
        return f"{answer}: {self.reason}"

    def as_json(self) -> dict[str, Any]:
        """The finding as a report holds it."""
        data: dict[str, Any] = {"holds": self.holds, "reason": self.reason}
        if self.witness is not None:
            data["witness"] = self.witness.as_json()
        if self.sample is not None:
            data["sample"] = self.sample
        return data | {"rests_on": list(self.rests_on)}


def refuted(witness: Witness) -> Finding:
    """The no that this witness proves."""
    return Finding(False, str(witness), witness, rests_on=("exact",))


def proved(reason: str | Witness, document: Document) -> Finding:
    """A yes for this reason, or a no for this witness, whose certificate has been checked."""
    witness = None if isinstance(reason, str) else reason
    prove = functools.partial(copy.copy, document)
    return Finding(witness is None, str(reason), witness, rests_on=("checker",), prove=prove)


def by_normaliz(reason: str) -> Finding:
    """A yes that takes Normaliz's word."""
    return Finding(True, reason, rests_on=("normaliz",))


def point_json(point: Iterable[Number]) -> list[str]:
    """Exact coordinates, as text."""
    return [number_text(coordinate) for coordinate in point]


def point_text(point: Iterable[Number]) -> str:
    """``(0, 0.5, 1/3)``."""
    return f"({', '.join(point_json(point))})"


@dataclass(frozen=True)
class FractionalVertex:
    """A vertex that is not integral; or, where there is no vertex, a face with no integer point.

    The rows named in ``tight`` determine it.
    """

    point: tuple[Number, ...]
    tight: tuple[str, ...]
    formulas: tuple[str, ...] = ()

    def __str__(self) -> str:
        return (
            f"these rows meet at {point_text(self.point)}, which is feasible, and "
            f"at no integer point: {'; '.join(self.formulas or self.tight)}"
        )

    def as_json(self) -> dict[str, Any]:
        return {"vertex": point_json(self.point), "tight": list(self.tight)}


@dataclass(frozen=True)
class DualGap:
    """Integer weights for which the best integral dual is worse than the best fractional one.

    ``point`` and ``fractional_dual`` both have the value ``fractional_optimum``. A dual maps the
    index of a row to its variable. The integral fields are None if no integral dual is feasible.
    """

    weights: tuple[int, ...]
    point: tuple[Number, ...]
    fractional_optimum: Number
    fractional_dual: Mapping[int, Number]
    integral_optimum: int | None
    integral_dual: Mapping[int, Number] | None

    def __str__(self) -> str:
        integral = self.integral_optimum
        return (
            f"for the weights {point_text(self.weights)} the dual optimum is "
            f"{number_text(self.fractional_optimum)}, but "
            + (
                "no integral dual is feasible"
                if integral is None
                else f"the best integral dual has the value {number_text(integral)}"
            )
        )

    def as_json(self) -> dict[str, Any]:
        integral = self.integral_optimum
        return {
            "weights": point_json(self.weights),
            "point": point_json(self.point),
            "fractional_optimum": number_text(self.fractional_optimum),
            "fractional_dual": _dual_json(self.fractional_dual),
            "integral_optimum": None if integral is None else number_text(integral),
            "integral_dual": _dual_json(self.integral_dual),
        }


def _dual_json(dual: Mapping[int, Number] | None) -> list[Sequence[Any]] | None:
    return None if dual is None else [[row, number_text(y)] for row, y in dual.items()]


@dataclass(frozen=True)
class Indecomposable:
    """An integer point of kP that is no sum of k integer points of P."""

    point: tuple[int, ...]
    k: int

    def __str__(self) -> str:
        return (
            f"{point_text(self.point)} lies in {self.k}P, and is no sum of {self.k} "
            "integer points of P"
        )

    def as_json(self) -> dict[str, Any]:
        return {"point": point_json(self.point), "k": count_json(self.k)}


@dataclass(frozen=True)
class Difference:
    """A point that lies in just one of two polyhedra."""

    point: tuple[Number, ...]
    is_in_first: bool

    def __str__(self) -> str:
        inside, outside = ("first", "second") if self.is_in_first else ("second", "first")
        return f"{point_text(self.point)} lies in the {inside}, but not the {outside}"

    def as_json(self) -> dict[str, Any]:
        return {"point": point_json(self.point), "in": "first" if self.is_in_first else "second"}
