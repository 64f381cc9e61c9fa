"""Refusing at once the questions that would take hours, and knowing which take a moment."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..instances.errors import Undecided

_enforced: ContextVar[bool] = ContextVar("size_limits", default=True)
_hurried: ContextVar[bool] = ContextVar("only_cheap", default=False)


class TooLarge(Undecided):
    """A question was refused for its size, before the work began."""


@contextmanager
def size_limits(enforced: bool) -> Iterator[None]:
    """Lift the limits inside the block, unless ``enforced``."""
    token = _enforced.set(enforced and _enforced.get())
    try:
        yield
    finally:
        _enforced.reset(token)


@contextmanager
def only_cheap() -> Iterator[None]:
    """Inside the block, refuse whatever would take more than a second or so."""
    token = _hurried.set(True)
    try:
        yield
    finally:
        _hurried.reset(token)


@dataclass(frozen=True)
class Limit:
    """A question is cheap while its ``measure`` is at most ``cheap``, and refused over ``most``."""

    question: str
    measure: str
    cheap: int
    most: int
    instead: str

    def require(self, size: int) -> None:
        """Raise ``TooLarge`` if this size is beyond the limit in force."""
        if size > self.cheap if _hurried.get() else size > self.most and _enforced.get():
            shown = f"{size:,}" if size < 10**15 else f"about 2^{size.bit_length() - 1}"
            raise TooLarge(
                f"too large for {self.question}: {self.measure} is {shown}, and the limit is "
                f"{self.most:,}; {self.instead}, or lift the limit with --no-size-limits "
                "(size_limits=False)"
            )


_BASICS = "ask for the dimension, the count or the facets"
_SMALLER = "ask for the dimension, take a smaller digraph"
_SAMPLE = "ask for tdi_sample (sample_tdi in Python), which tries seeded weights"
_ONE_POINT = "test single points with the decompose command"
_VERTICES = "a lower bound on the number of the polytope's vertices"
_WORK = "the vertices left after symmetry, doubled for each dimension above 24,"
_FACTOR = "the dimension of the largest factor"

COUNT = Limit("the count", "the number of vertices in the largest core", 12, 17, _SMALLER)
COUNT_ARCS = Limit("the count", "the number of arcs", 1_000, 1_000_000, _SMALLER)
LISTING = Limit("listing the vertices", _VERTICES, 0, 200_000, "ask for the count")
SUBSETS = Limit("a matroid", "the number of arc sets met so far", 2_000, 200_000, _SMALLER)
ROWS = Limit("writing the rows", "the number of sets met so far", 300, 20_000, _SMALLER)
ALL_ROWS = Limit("writing every row", "the number of vertices", 0, 14, "ask for the facets")
ARCS = Limit("this question", "the number of arcs", 60, 400, _SMALLER)
FACETS = Limit("the facets", "the orbits of rows times the dimension", 5_000, 150_000, _SMALLER)
F_VECTOR = Limit("the f-vector", _FACTOR, 10, 14, _BASICS)
VOLUME = Limit("the volume", _FACTOR, 10, 15, _BASICS)
EHRHART = Limit("h* and the Ehrhart polynomial", _FACTOR, 8, 12, "ask for the volume or the count")
DIAMETER = Limit(
    "the diameter", "a lower bound on the vertices of one factor", 600, 20_000, _BASICS
)
VARIABLES = Limit("finding the system's vertices", "the dimension", 12, 24, _SAMPLE)
TESTED_ARCS = Limit("finding the system's vertices", "the number of arcs", 12, 60, _SAMPLE)
ORBITS = Limit("listing the vertices in their orbits", _VERTICES, 2_500, 1_000_000, _SAMPLE)
HULL = Limit("the hull test", _WORK, 1_000, 50_000, _SAMPLE)
TDI = Limit("the TDI test", _WORK, 300, 20_000, _SAMPLE)
DESCRIPTION = Limit(
    "a system's facets", "rows times variables", 600, 20_000, "use a smaller system"
)
FACE = Limit("a dimension", "the number of arcs found to vary", 60, 1_500, "take a smaller digraph")
FACE_BY_LP = Limit("a dimension", "the number of arcs found to vary", 30, 400, "take fewer arcs")
DETERMINANT = Limit("the count", "the number of vertices in a core with b = 1", 40, 300, _SMALLER)
CHOICES = Limit("the count", "the number of arc sets into one vertex", 2_000, 200_000, _SMALLER)
UNIONS = Limit("the count", "the number of arc sets into a core", 10**6, 2 * 10**8, _SMALLER)
IDP = Limit("integer decomposition", "the number of free variables", 12, 20, _ONE_POINT)
IDP_VERTICES = Limit("integer decomposition", _VERTICES, 2_500, 20_000, _ONE_POINT)
IDP_BOX = Limit(
    "integer decomposition",
    "the number of integer points in a box around the vertices",
    10_000,
    10_000_000,
    "use smaller bounds",
)
SAMPLE = Limit("sampling", "rows times variables", 0, 200_000, "use a smaller system")
NODES = Limit("an integer program", "the size of its tree", 200, 20_000, "use smaller numbers")
_UNPROVED = "ask for no certificate (which may need Normaliz)"
_SIZE = "its estimated size in kB"
PROOF = Limit("a certificate", _SIZE, 150, 30_000, _UNPROVED)
TRIANGULATION = Limit("a certificate", _SIZE, 20, 30_000, _UNPROVED)
INSTANCE = Limit("a certificate", "the number of vertices", 5_000, 10**8, _UNPROVED)
FACE_PROOF = Limit("a certificate", "the number of arcs", 60, 1_500, _UNPROVED)
FACET_PROOF = Limit("a certificate", "rows times variables", 2_000, 60_000, _UNPROVED)
KEY_LEMMA = Limit("the key lemma", "the number of maximal arc sets", 0, 500_000, _SMALLER)
PACKING = Limit("the packing test", _VERTICES, 0, 20_000, _SMALLER)
SWEEP = Limit(
    "a full sweep",
    "a lower bound on the number of cases",
    0,
    20_000_000,
    "take fewer vertices or a smaller b, sweep random digraphs (--random)",
)
RANDOM = Limit("a random sweep", "the number of vertices or arcs", 0, 100_000, "take fewer")
