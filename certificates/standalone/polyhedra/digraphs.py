"""What a certificate with an instance is about: the paper's system, and the b-branchings.

The rows are derived here, so a statement about them is not about a matrix that was supplied.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..digraph import Digraph
from ..matroids import Oracle
from ..values import Malformed, Refuted, counted, fields, indices, integers, listed, number, text
from .rows import Ints, Work

Prove = Callable[[dict[str, Any]], object]
"""Checks a certificate of another claim, and raises unless it is valid."""


class Branchings:
    """The b-branchings; with ``degrees``, the unions of disjoint ones with those in-degrees."""

    def __init__(
        self, document: dict[str, Any], oracle: Oracle | None, prove: Prove, work: Work
    ) -> None:
        self._document, self._prove, self._work = document, prove, work
        digraph = self.digraph = Digraph(document["instance"], oracle)
        work.earn(digraph.n + digraph.m)
        work.sized(digraph.b)
        self._matroid_size = len(str(document["instance"].get("matroids")))
        table = listed(document.get("degrees", []), "degrees")
        self.degrees = [integers(row, "degrees", 0, digraph.n) for row in table]
        work.earn(len(table) * digraph.n)
        if "degrees" in document and not table:
            raise Malformed("degrees is empty; give a list of in-degrees for each part")
        if any(x > b for row in self.degrees for x, b in zip(row, digraph.b, strict=True)):
            raise Malformed("degrees has an in-degree above b; lower it")
        if len(table) > 1 and digraph.has_matroids:
            raise Malformed("the paper has no system for a packing with matroids; keep one part")

    @property
    def noun(self) -> str:
        k = len(self.degrees)
        return f"unions of {k} disjoint b-branchings" if k > 1 else "b-branchings"

    @property
    def name(self) -> str:
        digraph = self.digraph
        vertices = "1 vertex" if digraph.n == 1 else f"{digraph.n} vertices"
        b = " to ".join(map(text, sorted({min(digraph.b, default=1), max(digraph.b, default=1)})))
        words = [f"a digraph with {vertices}, {counted(digraph.m, 'arc')} and b = {b}"]
        if len(self.degrees) > 1:
            words.append(f"in {len(self.degrees)} parts")
        if self.degrees:
            words.append(digraph.degrees_name(self.degrees))
        if digraph.has_matroids:
            words.append("with matroids")
        if digraph.needs_oracle:
            words.append("provided that the given function is a matroid")
        return ", ".join(words)

    def point(self, value: Any) -> Ints:
        """Read a solution, which is a list of arcs for each part."""
        digraph, point, found = self.digraph, [0] * self.digraph.m, []
        for entry in listed(value, "the parts of a solution", len(self.degrees) or 1):
            arcs = indices(entry, "a part", digraph.m)
            self._work.earn(len(arcs) + 1)
            self._work.spend(digraph.n + digraph.m + len(arcs) * (20 + self._matroid_size))
            digraph.require_b_branching(arcs, "a part")
            entering = Counter(digraph.heads[arc] for arc in arcs)
            found.append([entering[vertex] for vertex in range(digraph.n)])
            for arc in arcs:
                point[arc] += 1
        if max(point, default=0) > 1:
            raise Refuted("two parts of a solution share an arc")
        if self.degrees and sorted(found) != sorted(self.degrees):
            raise Refuted("the parts of a solution do not have the given in-degrees")
        return (*point, 1)

    def require_valid(self, row: Ints, proof: Any) -> None:
        """By the bounds 0 <= x <= 1 if the proof is null, or else by the left side's optimum."""
        digraph, instance = self.digraph, self._document["instance"]
        if proof is None:
            greatest = number(sum(a for a in row[:-1] if a > 0), "")
        else:
            keys = ["value", "parts", "cut_dual"] if self.degrees else ["value", "arcs", "dual"]
            self._work.spend(200 * (digraph.n * (len(self.degrees) + 1) + digraph.m))
            self._work.spend(200 * self._matroid_size)
            arcs = list(map(list, zip(digraph.tails, digraph.heads, row, strict=False)))
            kept = self._document.keys() & {"format", "version", "degrees"}
            self._prove(
                fields(proof, "the proof of an optimum", keys)
                | {key: self._document[key] for key in kept}
                | {"claim": "packing" if self.degrees else "optimum", "sense": "max"}
                | {"instance": instance | {"arcs": arcs}}
            )
            greatest = number(proof["value"], "value")
        if greatest > row[-1]:
            raise Refuted("the left side of an inequality can exceed its bound")

    def rows(self) -> set[Ints]:
        """(1) to (3) and the matroids' rows. With in-degrees, (1) is an equation and (2) a cut.

        Only connected sets get a row. That of any other set is a sum of its components' rows,
        with a bound that is no tighter, so it changes neither the polytope nor its duals.
        """
        digraph, rows = self.digraph, set[Ints]()
        entering = digraph.by_head(range(digraph.m))

        def add(arcs: Iterable[int], bound: int, sign: int = 1) -> None:
            self._work.spend(10 * digraph.m + 100)
            row = [0] * digraph.m
            for arc in arcs:
                row[arc] = sign
            if any(row) or sign * bound < 0:
                rows.add((*row, sign * bound))

        for arc in range(digraph.m):
            add([arc], 0, -1)
            add([arc], 1)
        for vertex in range(digraph.n):
            total = sum(row[vertex] for row in self.degrees) if self.degrees else digraph.b[vertex]
            add(entering[vertex], total)
            if self.degrees:
                add(entering[vertex], total, -1)
            for flat, rank in self._flats(vertex, entering[vertex]):
                add(flat, rank)
        for inside in self._connected_sets():
            arcs = [arc for vertex in inside for arc in entering[vertex]]
            if not self.degrees:
                bound = sum(digraph.b[vertex] for vertex in inside) - 1
                add((arc for arc in arcs if digraph.tails[arc] in inside), bound)
            elif g := sum(all(row[v] == digraph.b[v] for v in inside) for row in self.degrees):
                add((arc for arc in arcs if digraph.tails[arc] not in inside), g, -1)
        return rows

    def _flats(self, vertex: int, arcs: list[int]) -> Iterator[tuple[list[int], int]]:
        """The groups, or the dependent flats of a rank below b. The other rows are their sums."""
        digraph = self.digraph
        if (groups := digraph.groups) is not None:
            for name, size in Counter(groups[arc] for arc in arcs).items():
                if name is not None and size > 1:
                    yield [arc for arc in arcs if groups[arc] == name], 1
        elif vertex in digraph.matroids:
            for rank in range(min(digraph.rank(vertex, arcs) + 1, digraph.b[vertex])):
                for basis in itertools.combinations(arcs, rank):
                    self._work.spend((len(arcs) + 1) * (rank + 1) * (100 + self._matroid_size))
                    if digraph.rank(vertex, basis) == rank:
                        flat = [arc for arc in arcs if digraph.rank(vertex, {*basis, arc}) == rank]
                        if len(flat) > rank:
                            yield flat, rank

    def _connected_sets(self) -> Iterator[frozenset[int]]:
        adjacent: dict[int, set[int]] = {}
        for tail, head in zip(self.digraph.tails, self.digraph.heads, strict=True):
            adjacent.setdefault(tail, set()).add(head)
            adjacent.setdefault(head, set()).add(tail)
        level = {frozenset([vertex]) for vertex in adjacent}
        while level:
            yield from level
            larger: set[frozenset[int]] = set()
            for inside in level:
                border = {other for vertex in inside for other in adjacent[vertex]} - inside
                self._work.spend((len(inside) + 20) * (10 * len(border) + len(self.degrees) + 20))
                larger.update(inside | {other} for other in border)
            level = larger
