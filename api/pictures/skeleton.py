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
        arcs: The arcs that some vertex holds; they are the polytope's true coordinates.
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
            f"{arc}:{shortened(name(tails[arc]), 22)}→{shortened(name(heads[arc]), 22)}"
            for arc in self.arcs
        ]
        return (
            f"{', '.join(counts)}. Each vertex is a b-branching, and lists its arcs.\n"
            f"Arcs: {listing(arcs, 20) or 'none'}."
        )
