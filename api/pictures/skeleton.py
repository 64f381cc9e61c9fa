"""The vertices and edges of a small polytope, found exactly from its facets."""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bbranching.instances import InputError, Undecided
from bbranching.instances.support.messages import counted, listing
from bbranching.instances.support.rationals import Array
from bbranching.pictures.captions import fraction_text, shortened
from bbranching.polytope import Polytope, System
from bbranching.polytope.limits import TooLarge
from bbranching.polytope.polytope import listed_vertices

_MOST_VERTICES = 64


class Skeleton:
    """Raises ``Undecided`` if the vertices are too many to list.

    Attributes:
        vertices, points: A row for each vertex: exactly, and in an array for the geometry.
        arcs: The variables that are not 0 at every vertex.
        lists_arcs: Whether each vertex is a set of arcs, and is named by them.
    """

    def __init__(self, polytope: Polytope | System) -> None:
        self.polytope, self.lists_arcs = polytope, isinstance(polytope, Polytope)
        if isinstance(polytope, System) and (polytope.rays or not polytope.vertices):
            raise InputError("only a polytope is drawn, and this system is empty or unbounded")
        try:
            self.vertices: Sequence[Any] = (
                listed_vertices(polytope) if isinstance(polytope, Polytope) else polytope.vertices
            )
        except TooLarge:
            raise Undecided(
                "the polytope is too large to draw, as its vertices cannot be listed; "
                "take a smaller digraph, or draw a solution"
            ) from None
        self.points = np.array(self.vertices, dtype=np.int8 if self.lists_arcs else float)
        self.arcs = np.flatnonzero(self.points.any(axis=0))
        self.is_readable = len(self.points) <= _MOST_VERTICES
        if not (self.is_readable or self.lists_arcs):
            raise Undecided(f"{len(self.points)} vertices are too many to draw; take a projection")
        self.title = f"A polytope of dimension {polytope.dimension}"

    @cached_property
    def tight(self) -> Array:
        """Whether each vertex lies on each facet."""
        facets = self.polytope.facets
        flags = [[not row.slack(point) for row in facets] for point in self.vertices]
        return np.array(flags, dtype=bool)

    def is_fractional(self, vertex: int) -> bool:
        return any(x % 1 for x in self.vertices[vertex])

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The pairs of vertices whose common facets hold no third."""
        return [
            (u, v)
            for u, v in itertools.combinations(range(len(self.points)), 2)
            if self.tight[:, self.tight[u] & self.tight[v]].all(axis=1).sum() == 2
        ]

    def coordinates(self) -> Array:
        """The points within a unit cube of as many dimensions as the polytope has."""
        differences, kept = self.points - self.points[0], list[int]()
        for arc in self.arcs.tolist():
            if np.linalg.matrix_rank(differences[:, [*kept, arc]]) > len(kept):
                kept.append(arc)
        scaled: Array = self.points[:, kept] / np.ptp(self.points[:, kept], axis=0)
        return scaled

    def name(self, vertex: int) -> str:
        """A vertex by its arcs, or by its coordinates."""
        if not self.lists_arcs:
            return shortened(f"({','.join(map(fraction_text, self.vertices[vertex]))})", 60)
        arcs = ",".join(map(str, np.flatnonzero(self.points[vertex])))
        return f"{{{arcs}}}" if arcs else "∅"

    def caption(self) -> str:
        counts = [counted(len(self.points), "vertex", "vertices")]
        if isinstance(self.polytope, Polytope) and not self.is_readable:
            return f"It has {counts[0]}, too many to draw. The digraph: {self.polytope.instance}."
        counts += [counted(len(self.edges), "edge"), counted(len(self.polytope.facets), "facet")]
        if isinstance(self.polytope, System):
            names = list(map(self.polytope._notation.variable, range(self.points.shape[1])))
            return f"{', '.join(counts)}.\nThe coordinates: {listing(names, 40)}."
        instance = self.polytope.instance
        name, tails, heads = instance.vertex_name, instance.tails, instance.heads
        arcs = [
            f"#{arc} is {shortened(name(tails[arc]), 22)}→{shortened(name(heads[arc]), 22)}"
            for arc in self.arcs
        ]
        k = self.polytope.k or 1
        kind = "a b-branching" if k == 1 else f"a union of {k} disjoint b-branchings"
        if self.polytope.k:
            kind += " with the given in-degrees"
        if not self.polytope.problem.is_plain:
            kind += " that meets the side constraints"
        return (
            f"{', '.join(counts)}. Each vertex is {kind}, and lists its arcs.\n"
            f"The arcs: {listing(arcs, 40) or 'none'}."
        )
