"""Each word of ``--show`` as a question to a polytope or a system, and what its answer is about."""

from dataclasses import dataclass
from typing import Any

from ..certificates.writer import Document
from ..instances.errors import InputError
from ..instances.support.messages import excerpt
from .findings import Finding
from .polytope import Polytope, listed_vertices
from .systems.answers import Gap
from .systems.system import System

OF_BOTH = (
    *("dimension", "count", "vertices", "facets", "equations", "redundant", "orbits", "diameter"),
    *("hull", "integral", "tdi", "idp", "tdi_sample"),
)
OF_SYSTEMS = (
    "rays",
    "same_polytope",
    "gap",
    "worst_weights",
    "integer_hull",
    "missing_facets",
    "missing_orbits",
)
OF_POLYTOPES = ("f_vector", "volume", "h_star", "ehrhart", "key_lemma")
PROPERTIES = (*OF_BOTH, *OF_SYSTEMS, *OF_POLYTOPES)


def property_names(texts: list[str]) -> list[str]:
    """From lists with commas."""
    names = [name.strip().lower().replace("-", "_") for text in texts for name in text.split(",")]
    for name in names:
        if name not in PROPERTIES:
            raise InputError(
                f"--show has no property {excerpt(name)}; choose from {', '.join(PROPERTIES)}"
            )
    return list(dict.fromkeys(names))


def about(name: str, subject: Polytope | System) -> str:
    """Whether the property speaks of the ``relaxation``, its ``integer points``, or ``both``."""
    if name in ("hull", "integral", "gap", "worst_weights"):
        return "both"
    if isinstance(subject, Polytope):
        return "relaxation" if name in ("tdi", "tdi_sample", "redundant") else "integer points"
    if name in ("integer_hull", "missing_facets", "missing_orbits"):
        return "integer points"
    return "both" if name == "idp" else "relaxation"


@dataclass(frozen=True)
class Asker:
    """A polytope or a system, with the settings that some of its properties need."""

    subject: Polytope | System
    trials: int = 100
    seed: int = 0
    minimize: bool = False

    def value(self, name: str) -> Any:
        subject = self.subject
        if name == "tdi_sample":
            return subject.sample_tdi(self.trials, self.seed)
        if isinstance(subject, Polytope):
            return listed_vertices(subject) if name == "vertices" else getattr(subject, name)
        if name in OF_POLYTOPES:
            known = ", ".join(OF_BOTH + OF_SYSTEMS)
            raise InputError(f"a system has no {name}; choose from {known}")
        if name == "gap":
            return subject.gap(minimize=self.minimize)
        if name == "integer_hull":
            hull = subject.integer_hull()
            return hull.equations + hull.facets if hull.dimension >= 0 else hull.rows
        return getattr(subject, name)

    def certificate(self, name: str, value: Any) -> Document | None:
        """None if the property has none.

        Raises:
            TooLarge: It would be too large.
        """
        if isinstance(value, Finding | Gap):
            return value.certificate
        try:
            return self.subject.certificate(name)
        except InputError:
            return None

    def rests_on(self, name: str, value: Any) -> tuple[str, ...]:
        if isinstance(value, Finding):
            return value.rests_on
        return ("checker",) if name == "gap" else self.subject.rests_on(name)
