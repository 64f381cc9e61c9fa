"""The b-branchings of an instance, straight from the definition: listing and counting them.

An arc set that respects the degrees is a b-branching unless some saturated vertices get all
their arcs from each other. A least such set is strongly connected, so it lies in a *core*: a
strong component among the vertices that can be saturated at all. The arcs into each core, and
into each other vertex, are therefore chosen independently, and the polytope is a product.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache, cached_property

import numpy as np

from ..combinatorial.components import strong_components
from ..instances.errors import Undecided
from ..instances.instance import Instance
from ..instances.question import Question
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import determinant
from . import limits
from .connectivity import connected_sets, reached, strong_component

_MOST_IN_MEMORY = 24


def renumbered(instance: Instance, order: Sequence[int], labels: Sequence[Hashable]) -> Instance:
    """The instance on the vertices at these positions, which include the ends of all arcs."""
    new = np.zeros(instance.n, dtype=np.int64)
    new[order] = np.arange(len(order))
    groups, matroids = instance.groups, instance.matroids
    return Instance.from_arrays(
        new[instance.tails],
        new[instance.heads],
        instance.weights,
        instance.b[order],
        labels=labels,
        groups=None if groups is None else [None if g < 0 else g for g in groups.tolist()],
        matroids={labels[at]: matroids[v] for at, v in enumerate(order) if v in matroids},
    )


class Branchings:
    """The family of b-branchings, matroids included, each a rising tuple of arc indices.

    If the instance is part of a larger one, ``positions`` says where its vertices stand in that.
    """

    def __init__(self, instance: Instance, positions: Sequence[int] | None = None) -> None:
        self.instance, self.question = instance, Question()
        self.positions = range(instance.n) if positions is None else positions
        self.tails: list[int] = instance.tails.tolist()
        self.heads: list[int] = instance.heads.tolist()
        self.b: list[int] = instance.b.tolist()

    def fits(self, entering: Sequence[int], arc: int) -> bool:
        """Whether the arc may join these, which enter its head, as far as that vertex goes."""
        if len(entering) >= self.b[self.heads[arc]]:
            return False
        instance = self.instance
        return not instance.has_matroids or instance.entering_rank([*entering, arc]) > len(entering)

    @cached_property
    def usable(self) -> list[int]:
        """The arcs that are b-branchings by themselves, and so the only ones in any."""
        return [
            arc
            for arc, (tail, head) in enumerate(zip(self.tails, self.heads, strict=True))
            if (tail != head or self.b[head] > 1) and self.fits((), arc)
        ]

    @cached_property
    def entering(self) -> dict[int, list[int]]:
        """The usable arcs into each vertex that has any."""
        arcs: dict[int, list[int]] = {}
        for arc in self.usable:
            arcs.setdefault(self.heads[arc], []).append(arc)
        return arcs

    @property
    def most_dimension(self) -> int:
        """A quick upper bound on the polytope's dimension."""
        return self.most_dimension_of(self.usable)

    def most_dimension_of(self, arcs: Sequence[int]) -> int:
        """The same for the factor that has these arcs."""
        return len(arcs)

    def _can_saturate(self, vertex: int) -> bool:
        return self.instance.entering_rank(self.entering[vertex]) == self.b[vertex]

    @cached_property
    def cores(self) -> list[list[int]]:
        """The cores that hold an arc."""
        can_saturate = np.zeros(self.instance.n, dtype=bool)
        can_saturate[list(filter(self._can_saturate, self.entering))] = True
        tails, heads = self.instance.tails[self.usable], self.instance.heads[self.usable]
        inner = can_saturate[tails] & can_saturate[heads]
        tails, heads = tails[inner], heads[inner]
        component = strong_components(tails, heads, self.instance.n)
        cores: dict[int, list[int]] = {}
        for vertex in np.unique(heads[component[tails] == component[heads]]).tolist():
            cores.setdefault(component[vertex], []).append(vertex)
        return list(cores.values())

    def strong_sets(self, core: list[int] | None = None) -> list[tuple[int, ...]]:
        """The strongly connected sets in this core, or in any, the smaller first."""
        ends = sorted({(self.tails[arc], self.heads[arc]) for arc in self.usable})
        found = []
        for vertices in self.cores if core is None else [core]:
            for inside in connected_sets(vertices, ends):
                checkpoint()
                members = set(inside)
                inner = [pair for pair in ends if members.issuperset(pair)]
                if len(strong_component(inside[0], inner)) == len(inside):
                    found.append(inside)
        return sorted(found, key=lambda inside: (len(inside), inside))

    @cached_property
    def _outside_cores(self) -> list[int]:
        return sorted(set(self.entering).difference(*self.cores))

    @cached_property
    def factors(self) -> list[list[int]]:
        """The usable arcs in groups, such that the polytope is the product of the groups'."""
        groups = [sorted(a for v in core for a in self.entering[v]) for core in self.cores]
        return groups + [arcs for v in self._outside_cores for arcs in self._groups_at(v)]

    def _groups_at(self, vertex: int) -> list[list[int]]:
        arcs = self.entering[vertex]
        is_cube = self.instance.entering_rank(arcs) == len(arcs)
        return [[arc] for arc in arcs] if is_cube else [arcs]

    def within(self, arcs: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """The b-branchings among these arcs, lazily, from the empty one on."""
        into: list[list[int]] = [[] for _ in self.b]

        def extends(arc: int) -> bool:
            head = self.heads[arc]
            if not self.fits(into[head], arc):
                return False
            into[head].append(arc)
            is_fed = self._is_fed(head, into)
            into[head].pop()
            return is_fed

        places: list[int] = []
        start = 0
        yield ()
        while start < len(arcs) or places:
            place = next((at for at in range(start, len(arcs)) if extends(arcs[at])), None)
            if place is not None:
                places.append(place)
                into[self.heads[arcs[place]]].append(arcs[place])
                yield tuple(arcs[at] for at in places)
            elif places:
                checkpoint()
                place = places.pop()
                into[self.heads[arcs[place]]].pop()
            else:
                return
            start = place + 1

    def _is_fed(self, vertex: int, into: list[list[int]]) -> bool:
        """Whether a path leads to the vertex from an unsaturated one."""
        ancestors = reached([vertex], lambda head: (self.tails[arc] for arc in into[head]))
        return any(len(into[ancestor]) < self.b[ancestor] for ancestor in ancestors)

    def independent_sets(self, arcs: Sequence[int]) -> list[tuple[int, ...]]:
        """The subsets of these arcs into one vertex that it admits, the smaller first."""
        found: list[tuple[int, ...]] = [()]
        for chosen in found:  # The list grows as it is read.
            checkpoint()
            limits.SUBSETS.require(len(found))
            later = (arc for arc in arcs if not chosen or arc > chosen[-1])
            found += [(*chosen, arc) for arc in later if self.fits(chosen, arc)]
        return found

    @cached_property
    def count(self) -> int:
        """Their number. A core of n vertices takes 3^n steps, or n^3 where b = 1."""
        limits.COUNT_ARCS.require(len(self.tails))
        for core in self.cores:
            self._require_countable(core)
        free = Counter(self._choices(vertex) for vertex in self._outside_cores)
        powers = (choices**times for choices, times in free.items())
        return math.prod(powers) * math.prod(map(self._count_core, self.cores))

    def _has_unit_b(self, core: list[int]) -> bool:
        return all(self.b[vertex] == 1 for vertex in core)

    def _require_countable(self, core: list[int]) -> None:
        (limits.DETERMINANT if self._has_unit_b(core) else limits.COUNT).require(len(core))

    def least_count(self, arcs: Sequence[int]) -> int:
        """A quick lower bound on the number of b-branchings among these usable arcs."""
        # Arcs that rise in the order of the vertices close no cycle, so any one into each will do.
        rising = Counter(self.heads[arc] for arc in arcs if self.tails[arc] < self.heads[arc])
        return math.prod(1 + count for count in rising.values())

    def require_few(self, limit: limits.Limit) -> None:
        """Hold the count to a limit, if possible without counting."""
        limit.require(self.least_count(self.usable))
        limit.require(self.count)

    def _is_plain(self, vertex: int) -> bool:
        return self.instance.groups is None and vertex not in self.instance.matroids

    def _choices(self, vertex: int) -> int:
        """The number of ways to choose the arcs into a vertex, as far as that vertex goes."""
        degree = len(self.entering[vertex])
        if self.instance.entering_rank(self.entering[vertex]) == degree:
            return 1 << degree
        if not self._is_plain(vertex):
            return len(self.independent_sets(self.entering[vertex]))
        total = ways = 1
        for size in range(self.b[vertex]):
            checkpoint()
            ways = ways * (degree - size) // (size + 1)
            total += ways
        return total

    def _saturations(self, vertex: int, bits: dict[int, int]) -> Callable[[int], int]:
        """For a subset of the core, as bits: the ways to saturate the vertex from within it."""
        arcs = [arc for arc in self.entering[vertex] if self.tails[arc] in bits]
        limit = self.b[vertex]
        if self._is_plain(vertex):
            tails = Counter(bits[self.tails[arc]] for arc in arcs).items()
            ways = cache(lambda degree: math.comb(degree, limit))
            return lambda inside: ways(sum(times for bit, times in tails if bit & inside))
        bases = (chosen for chosen in self.independent_sets(arcs) if len(chosen) == limit)
        spans = Counter(sum({bits[self.tails[arc]] for arc in basis}) for basis in bases).items()
        return lambda inside: sum(times for span, times in spans if not span & ~inside)

    def _count_core(self, core: list[int]) -> int:
        """Sort the choices for each vertex set R by the part Y of R that is fed.

        A tail outside the core feeds, and one in the core but outside R does not. The rest of R
        is saturated from outside Y, so all choices = the sum over Y of fed(Y) · saturations.
        """
        if self._has_unit_b(core):
            return self._count_forests(core)
        if len(core) > _MOST_IN_MEMORY:
            raise Undecided(f"counting over the 2^{len(core)} subsets of a core is out of reach")
        bits = {vertex: 1 << place for place, vertex in enumerate(core)}
        saturations = [(bits[vertex], self._saturations(vertex, bits)) for vertex in core]
        # Entry R begins as all choices for R, and is fed(R) once each smaller Y is taken off.
        fed = np.ones(1, dtype=object)
        for vertex in core:
            fed = np.concatenate([fed, fed * self._choices(vertex)])
        everything = len(fed) - 1
        for part in range(everything):
            checkpoint(f"counting: set {part} of {everything}")
            supersets, terms = np.array([part]), fed[part : part + 1]
            for bit, ways in saturations:
                if not part & bit and (times := ways(everything ^ part)):
                    supersets = np.concatenate([supersets, supersets | bit])
                    terms = np.concatenate([terms, terms * times])
            fed[supersets[1:]] -= terms[1:]
        return int(fed[everything])

    def _count_forests(self, core: list[int]) -> int:
        """The matrix-tree theorem, where each choice that feeds a vertex is an arc from a root."""
        matrix = []
        for head in core:
            tails = Counter(self.tails[arc] for arc in self.entering[head])
            matrix.append([self._choices(head) if v == head else -tails[v] for v in core])
        return determinant(matrix)
