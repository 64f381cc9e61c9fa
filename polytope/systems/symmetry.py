"""Permutations of the variables that map a system to itself, and the orbits that they make.

What has symmetry is written as a coloured graph, whose automorphisms igraph's BLISS finds. Each
generator is verified here. A generator that BLISS missed would split an orbit, which costs time
and changes no test's answer.
"""

import functools
import importlib.util
import operator
from collections.abc import Hashable, Iterable, Iterator, Sequence

from ...instances.errors import Fault, InputError
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Vector
from .rows import Row


class NoLibrary(InputError):
    """The extra that brings igraph is absent."""


@functools.cache
def is_installed() -> bool:
    """Whether igraph can be found."""
    return importlib.util.find_spec("igraph") is not None


def is_wanted(choice: bool | None, would_pay: bool) -> bool:
    """The user's choice; with none, whether there is enough work to be worth loading igraph."""
    return would_pay and is_installed() if choice is None else choice


class Group:
    """A generator g maps the vector x to (x[g[0]], x[g[1]], ...). ``order`` is BLISS's count.

    It acts on vectors with one entry more, which stays: a row's bound, or a point's denominator.
    """

    def __init__(self, generators: Iterable[Vector] = (), order: int = 1) -> None:
        self.generators, self.order = tuple(generators), order
        self._moves = [operator.itemgetter(*g, len(g)) for g in self.generators]

    def orbit(self, vector: Vector) -> set[Vector]:
        """All images of the vector."""
        found, queue = {vector}, [vector]
        for at, member in enumerate(queue):  # The list grows as it is read.
            if not at % 4096:
                checkpoint()
            for move in self._moves:
                if (image := move(member)) not in found:
                    found.add(image)
                    queue.append(image)
        return found

    def orbits(self, vectors: Iterable[Vector]) -> Iterator[tuple[Vector, set[Vector]]]:
        """Each orbit that holds one of the vectors, after the first such vector."""
        seen: set[Vector] = set()
        for vector in vectors:
            if vector not in seen:
                seen |= (orbit := self.orbit(vector))
                yield vector, orbit

    def keeping(self, rows: Iterable[Row]) -> "Group":
        """That of the generators which map these rows onto themselves. Its order is not counted."""
        vectors, pairs = (
            {row.vector for row in rows},
            zip(self.generators, self._moves, strict=True),
        )
        return Group(g for g, move in pairs if set(map(move, vectors)) == vectors)

    def require_preserves(self, rows: Iterable[Row]) -> None:
        """Confirm that it preserves these rows."""
        if self.keeping(rows).generators != self.generators:
            raise Fault("a permutation that was taken for a symmetry does not preserve the rows")


class ColouredGraph:
    """An undirected graph whose first ``variables`` nodes stand for the variables."""

    def __init__(self, variables: int) -> None:
        self.variables, self._palette = variables, dict[Hashable, int]()
        self.colours, self.edges = [0] * variables, list[tuple[int, int]]()

    def add(self, colour: Hashable, neighbours: Iterable[int] = ()) -> int:
        """A new node, joined to some of the earlier ones."""
        node = len(self.colours)
        self.colours.append(self._palette.setdefault(colour, len(self._palette) + 1))
        self.edges += [(other, node) for other in neighbours]
        return node

    def automorphisms(self) -> Group:
        """The group, as it acts on the variables. Only the identity may fix them all."""
        generators, order = _by_bliss(self.colours, self.edges)
        nodes, edges = list(range(len(self.colours))), set(map(frozenset, self.edges))
        for image in generators:
            if (
                sorted(image) != nodes
                or [self.colours[node] for node in image] != self.colours
                or any(frozenset((image[u], image[v])) not in edges for u, v in self.edges)
            ):
                raise Fault("igraph gave a permutation that is no automorphism")
        return Group((tuple(image[: self.variables]) for image in generators), order)


def _by_bliss(colours: list[int], edges: list[tuple[int, int]]) -> tuple[list[list[int]], int]:
    if not is_installed():
        raise NoLibrary(
            'symmetry needs igraph; run pip install ".[symmetry]" in a clone of bbranching'
        )
    import igraph

    if not colours:
        return [], 1
    graph = igraph.Graph(len(colours), edges)
    return graph.automorphism_group(color=colours), int(graph.count_automorphisms(color=colours))


def symmetries_of(rows: Sequence[Row], variables: int) -> Group:
    """The permutations of the variables that permute the rows."""
    graph = ColouredGraph(variables)
    for *coefficients, bound in sorted({row.vector for row in rows}):
        row = graph.add(("bound", bound))
        for value in sorted(set(coefficients) - {0}):
            holders = (at for at, entry in enumerate(coefficients) if entry == value)
            graph.add(("coefficient", value), [row, *holders])
    return graph.automorphisms()
