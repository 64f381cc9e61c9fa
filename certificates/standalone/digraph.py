"""The instance inside a certificate, and the checker's test of a b-branching."""

import functools
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable
from typing import Any

from .matroids import Grower, Oracle, one_of_each, read_matroid
from .values import (
    Malformed,
    Refuted,
    columns,
    fields,
    index,
    indices,
    integer,
    integers,
    listed,
    listing,
    quoted,
    text,
    vector,
)


class Digraph:
    """Vertices and arcs by position, b, exact weights and matroids."""

    def __init__(self, value: Any, oracle: Oracle | None) -> None:
        fields(value, "instance", ["vertices", "b", "arcs"], ["groups", "matroids"])
        self.labels = listed(value["vertices"], "instance.vertices")
        self.n = len(self.labels)
        self.b = integers(value["b"], "instance.b", 1, self.n)
        tails, heads, weights = columns(value["arcs"], "instance.arcs", 3)
        self.tails = indices(tails, "the tail in instance.arcs", self.n)
        self.heads = indices(heads, "the head in instance.arcs", self.n)
        self.weights = vector(weights, "the weight in instance.arcs")
        self.m = len(self.tails)
        self.groups: list[int | None] | None = None
        self.matroids: dict[int, Callable[[], Grower]] = {}
        self.needs_oracle = False
        if "groups" in value and "matroids" in value:
            raise Malformed("instance has both groups and matroids; keep one")
        if "groups" in value:
            self.groups = [
                group if group is None or type(group) is int else integer(group, "instance.groups")
                for group in listed(value["groups"], "instance.groups", self.m)
            ]
        self.matroid_entries = listed(value.get("matroids", []), "instance.matroids")
        if self.matroid_entries:
            self._read_matroids(self.matroid_entries, oracle)

    def _read_matroids(self, entries: list[Any], oracle: Oracle | None) -> None:
        entering = self.by_head(range(self.m))
        for position, entry in enumerate(entries):
            where = f"instance.matroids[{position}]"
            fields(entry, where, ["vertex"], entry)
            vertex = index(entry["vertex"], f"{where}.vertex", self.n)
            if vertex in self.matroids:
                raise Malformed(f"{where} is a second matroid for its vertex; keep one")
            ground = set(entering[vertex])
            self.matroids[vertex] = read_matroid(entry, where, vertex, ground, oracle)
            self.needs_oracle |= entry["kind"] == "oracle"

    @property
    def has_matroids(self) -> bool:
        return self.groups is not None or bool(self.matroids)

    def by_head(self, arcs: Iterable[int]) -> defaultdict[int, list[int]]:
        entering = defaultdict(list)
        for arc in arcs:
            entering[self.heads[arc]].append(arc)
        return entering

    def entering(self, vertices: Container[int]) -> list[int]:
        """The arcs into the set from outside it."""
        ends = enumerate(zip(self.tails, self.heads, strict=True))
        return [arc for arc, (tail, head) in ends if head in vertices and tail not in vertices]

    def ranks(self, vertex: int, layers: Iterable[Iterable[int]]) -> list[int]:
        """The rank, truncated to b, of each growing union of these sets of entering arcs."""
        grow: Grower | None = None
        if self.groups is not None:
            grow = one_of_each(self.groups)
        elif vertex in self.matroids:
            grow = self.matroids[vertex]()
        rank, ranks = 0, []
        for layer in layers:
            for arc in layer:
                if rank < self.b[vertex] and (grow is None or grow(arc)):
                    rank += 1
            ranks.append(rank)
        return ranks

    def rank(self, vertex: int, arcs: Iterable[int]) -> int:
        return self.ranks(vertex, [arcs])[0]

    def require_b_branching(self, arcs: list[int], name: str) -> None:
        """Constraints (1) to (3), in time linear in the number of these arcs.

        Where the degrees hold, a set violates (2) exactly when it is saturated and no arc enters
        it. So none does if every saturated vertex can be reached from an unsaturated one.
        """
        self.require_distinct(arcs, name)
        saturated = set()
        for vertex, entering in self.by_head(arcs).items():
            rank = self.rank(vertex, entering) if self.has_matroids else self.b[vertex]
            if len(entering) > rank:
                limit = "b" if rank == self.b[vertex] else "their rank in its matroid"
                raise Refuted(
                    f"{name} violates (1) at {self.vertex_name(vertex)}: the entering arcs "
                    f"number {len(entering)} > {rank} = {limit}"
                )
            if len(entering) == self.b[vertex]:
                saturated.add(vertex)
        successors = defaultdict(list)
        for arc in arcs:
            successors[self.tails[arc]].append(self.heads[arc])
        unreached, pending = saturated, [tail for tail in successors if tail not in saturated]
        while pending:
            for head in successors.get(pending.pop(), ()):
                if head in unreached:
                    unreached.remove(head)
                    pending.append(head)
        if unreached:
            limit_of_set = sum(self.b[vertex] for vertex in unreached) - 1
            raise Refuted(
                f"{name} violates (2) at {self.set_name(unreached)}: the arcs inside number "
                f"{limit_of_set + 1} > {limit_of_set} = b(X) - 1"
            )

    def require_distinct(self, arcs: list[int], name: str) -> None:
        if len(set(arcs)) < len(arcs):
            arc, times = Counter(arcs).most_common(1)[0]
            raise Refuted(f"{name} violates (3) at {self.arc_name(arc)}: its uses are {times} > 1")

    @functools.cached_property
    def _label_counts(self) -> Counter[str]:
        return Counter(text(x) if type(x) is int else str(x) for x in self.labels)

    def label(self, vertex: int) -> str:
        """Quoted unless it is one word, and with the vertex's number if another has it too."""
        label = self.labels[vertex]
        is_shared = self._label_counts[text(label) if type(label) is int else str(label)] > 1
        return f"{quoted(label)} (number {vertex})" if is_shared else quoted(label)

    def vertex_name(self, vertex: int) -> str:
        return f"vertex {self.label(vertex)}"

    def set_name(self, vertices: Iterable[int]) -> str:
        return "set {" + listing(sorted(vertices), self.label) + "}"

    def arc_names(self, arcs: Iterable[int]) -> str:
        return listing(sorted(arcs), self.arc_name, 6)

    def degrees_name(self, degrees: list[list[int]], left_out: Container[int] = ()) -> str:
        """``rooted at r`` where that says it all, and else each vertex's in-degree in each part."""
        first, is_shared = degrees[0], all(row == degrees[0] for row in degrees)
        roots = [v for v, degree in enumerate(first) if degree < self.b[v] and v not in left_out]
        if is_shared and roots and not any(first[root] for root in roots):
            return f"rooted at {listing(roots, self.label)}"
        rows = [first] if is_shared else degrees

        def entry(v: int) -> str:
            return f"{self.label(v)}: {listing([row[v] for row in rows], text).replace(',', '')}"

        return f"with the in-degrees ({listing(list(range(self.n)), entry)})"

    def arc_name(self, arc: int) -> str:
        return f"arc {arc} ({self.label(self.tails[arc])} -> {self.label(self.heads[arc])})"
