"""The vertices and edges of a small polytope, found exactly from its facets."""

import itertools
from functools import cached_property

import numpy as np

from bbranching.instances import Undecided
from bbranching.instances.support.messages import counted, listing
from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import shortened
from bbranching.polytope import Polytope
from bbranching.polytope.limits import TooLarge
from bbranching.polytope.polytope import listed_vertices

_MOST_VERTICES = 64


class Skeleton:
    """Raises ``Undecided`` if the vertices are too many to list.

    Attributes:
        points: A row of zeros and ones for each vertex.
        arcs: The arcs that some vertex holds.
    """

    def __init__(self, polytope: Polytope) -> None:
        self.polytope, self.instance = polytope, polytope.instance
        try:
            self.points = np.array(listed_vertices(polytope), dtype=np.int8)
        except TooLarge:
            raise Undecided(
                "the polytope is too large to draw, as its vertices cannot be listed; "
                "take a smaller digraph, or draw a solution"
            ) from None
        self.arcs = np.flatnonzero(self.points.any(axis=0))
        self.is_readable = len(self.points) <= _MOST_VERTICES
        self.title = f"A polytope of dimension {polytope.dimension}"

    @cached_property
    def tight(self) -> Array:
        """Whether each vertex lies on each facet."""
        facets = self.polytope.facets
        flags = [[not row.slack(point) for row in facets] for point in self.points.tolist()]
        return np.array(flags, dtype=bool)

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The pairs of vertices whose common facets hold no third."""
        return [
            (u, v)
            for u, v in itertools.combinations(range(len(self.points)), 2)
            if self.tight[:, self.tight[u] & self.tight[v]].all(axis=1).sum() == 2
        ]

    def coordinates(self) -> Array:
        """The points, with only as many of their coordinates as the polytope has dimensions."""
        differences, kept = self.points - self.points[0], list[int]()
        for arc in self.arcs.tolist():
            if np.linalg.matrix_rank(differences[:, [*kept, arc]]) > len(kept):
                kept.append(arc)
        return self.points[:, kept].astype(float)

    def name(self, vertex: int) -> str:
        """A vertex by its arcs."""
        arcs = ",".join(map(str, np.flatnonzero(self.points[vertex])))
        return f"{{{arcs}}}" if arcs else "∅"

    def caption(self) -> str:
        counts = [counted(len(self.points), "vertex", "vertices")]
        if not self.is_readable:
            return f"It has {counts[0]}, too many to draw. The digraph: {self.instance}."
        counts += [counted(len(self.edges), "edge"), counted(len(self.polytope.facets), "facet")]
        name, tails, heads = self.instance.vertex_name, self.instance.tails, self.instance.heads
        arcs = [
            f"#{arc} is {shortened(name(tails[arc]), 22)}→{shortened(name(heads[arc]), 22)}"
            for arc in self.arcs
        ]
        k = self.polytope.k or 1
        kind = "a b-branching" if k == 1 else f"a union of {k} disjoint b-branchings"
        kind += " with the given in-degrees" * bool(self.polytope.k)
        return (
            f"{', '.join(counts)}. Each vertex is {kind}, and lists its arcs.\n"
            f"The arcs: {listing(arcs, 40) or 'none'}."
        )
