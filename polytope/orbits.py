"""The kinds of vertices and facets: their orbits under the automorphisms of the instance.

An automorphism permutes vertices and arcs, and keeps the ends of each arc, b, the matroids and
the table of in-degrees, up to the order of its parts. Weights play no part.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from ..instances.constraints import all_flats
from ..instances.support.exact import Number, integer_text
from ..instances.support.messages import counted
from ..lp_models.exact.integer_matrices import Matrix, Vector
from . import limits
from .enumeration import Branchings
from .packings import Packings
from .systems.description import slack_pattern
from .systems.rows import Row
from .systems.symmetry import ColouredGraph, Group

Member = TypeVar("Member")
Point = tuple[Number, ...]


class Orbit(NamedTuple, Generic[Member]):
    """One member, and how many are like it."""

    representative: Member
    size: int


@dataclass(frozen=True, repr=False)
class Orbits:
    """Each entry of ``vertices`` and ``facets`` has a ``representative`` and a ``size``.

    Attributes:
        order: The number of symmetries.
        generators: Permutations of the coordinates, each verified, that generate them.
        vertices: None if the vertices are too many to list.

    Examples:
        >>> import bbranching as bb
        >>> bb.Polytope(bb.read("complete:4")).orbits
        9 of vertices and 5 of facets, under 24 symmetries
    """

    order: int
    generators: tuple[Vector, ...]
    vertices: tuple[Orbit[Point], ...] | None
    facets: tuple[Orbit[Row], ...]

    def __repr__(self) -> str:
        vertices = "" if self.vertices is None else f"{len(self.vertices)} of vertices and "
        order = (
            counted(1, "symmetry") if self.order == 1 else f"{integer_text(self.order)} symmetries"
        )
        return f"{vertices}{len(self.facets)} of facets, under {order}"


def automorphisms(family: Branchings) -> Group:
    """The instance's, as permutations of the arcs. Each of its vertices must touch an arc."""
    instance = family.instance
    limits.ARCS.require(instance.m)
    graph = ColouredGraph(instance.m)
    nodes = [graph.add(("vertex", b)) for b in family.b]
    for arc, (tail, head) in enumerate(zip(family.tails, family.heads, strict=True)):
        graph.add("tail", [arc, nodes[tail]])
        graph.add("head", [arc, nodes[head]])
    for flat, rank in dict(all_flats(instance)).items():
        graph.add(("flat", rank), flat)
    if isinstance(family, Packings):
        for degrees, times in Counter(map(tuple, family.degrees.tolist())).items():
            part = graph.add(("part", times))
            for node, degree in zip(nodes, degrees, strict=True):
                graph.add(("degree", degree), [part, node])
    return graph.automorphisms()


def vertex_orbits(group: Group, vertices: Iterable[Point]) -> tuple[Orbit[Point], ...]:
    """The greatest member of each orbit, in the order of their sums."""
    points: Iterable[Any] = ((*vertex, 1) for vertex in vertices)
    found = [Orbit[Point](max(orbit)[:-1], len(orbit)) for _, orbit in group.orbits(points)]
    return tuple(sorted(found, key=lambda orbit: (sum(orbit.representative), orbit)))


def facet_orbits(group: Group, facets: Sequence[Row], span: Matrix) -> tuple[Orbit[Row], ...]:
    """The first member of each orbit. A facet's image may be written as another row of it."""
    found, seen = [], set[Vector]()
    for row in facets:
        if slack_pattern(row.vector, span) not in seen:
            images = {slack_pattern(image, span) for image in group.orbit(row.vector)}
            seen |= images
            found.append(Orbit(row, len(images)))
    return tuple(found)
