"""The b-branchings of an instance, straight from the definition: listing and counting them.

An arc set that respects the degrees is a b-branching unless some saturated vertices get all
their arcs from each other. A least such set is strongly connected, so it lies in a *core*: a
strong component among the vertices that can be saturated at all. The arcs into each core, and
into each other vertex, are therefore chosen independently, and the polytope is a product.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property

import numpy as np

from ..combinatorial.components import strong_components
from ..instances.errors import Undecided
from ..instances.instance import Instance
from ..instances.support.time_limit import checkpoint
from . import limits
from .connectivity import reached

_MOST_IN_MEMORY = 24


class Branchings:
    """The family of b-branchings, matroids included, each a rising tuple of arc indices."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.tails: list[int] = instance.tails.tolist()
        self.heads: list[int] = instance.heads.tolist()
        self.b: list[int] = instance.b.tolist()

    def fits(self, entering: Sequence[int], arc: int) -> bool:
        """Whether the arc may join these, which enter its head, as far as rows (1) go."""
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
    def entering(self) -> list[list[int]]:
        """The usable arcs into each vertex."""
        arcs: list[list[int]] = [[] for _ in self.b]
        for arc in self.usable:
            arcs[self.heads[arc]].append(arc)
        return arcs

    @cached_property
    def cores(self) -> list[list[int]]:
        """The cores that hold an arc."""
        rank = self.instance.entering_rank
        can_saturate = np.array(
            [rank(arcs) == b for arcs, b in zip(self.entering, self.b, strict=True)], dtype=bool
        )
        tails, heads = self.instance.tails[self.usable], self.instance.heads[self.usable]
        inner = can_saturate[tails] & can_saturate[heads]
        tails, heads = tails[inner], heads[inner]
        component = strong_components(tails, heads, self.instance.n)
        cores: dict[int, list[int]] = {}
        for vertex in np.unique(heads[component[tails] == component[heads]]).tolist():
            cores.setdefault(component[vertex], []).append(vertex)
        return list(cores.values())

    @cached_property
    def _outside_cores(self) -> list[int]:
        return sorted(set(range(len(self.b))).difference(*self.cores))

    @cached_property
    def factors(self) -> list[list[int]]:
        """The usable arcs in groups, such that the polytope is the product of the groups'."""
        groups = [
            sorted(a for vertex in core for a in self.entering[vertex]) for core in self.cores
        ]
        for arcs in (self.entering[vertex] for vertex in self._outside_cores):
            is_cube = self.instance.entering_rank(arcs) == len(arcs)
            groups += [[arc] for arc in arcs] if is_cube else [arcs]
        return groups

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
        """The subsets of these arcs into one vertex that rows (1) allow, the smaller first."""
        found: list[tuple[int, ...]] = [()]
        for chosen in found:  # The list grows as it is read.
            checkpoint()
            limits.SUBSETS.require(len(found))
            later = (arc for arc in arcs if not chosen or arc > chosen[-1])
            found += [(*chosen, arc) for arc in later if self.fits(chosen, arc)]
        return found

    @cached_property
    def count(self) -> int:
        """The number of b-branchings, in 3^n steps for a core of n vertices."""
        limits.COUNT_ARCS.require(len(self.tails))
        limits.COUNT.require(max(map(len, self.cores), default=0))
        free = Counter(self._choices(vertex) for vertex in self._outside_cores)
        powers = (choices**times for choices, times in free.items())
        return math.prod(powers) * math.prod(map(self._count_core, self.cores))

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
        """The number of ways to choose the arcs into a vertex, as far as rows (1) go."""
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
