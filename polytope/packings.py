"""The unions of k disjoint b-branchings with exact in-degrees: listing and counting them.

For k = 1 and a root, these are the arborescences. By the packing theorem, arcs with the right
in-degrees are such a union exactly when g(X) of them enter each set X, where g(X) counts the parts
that saturate all of X. The arcs are chosen vertex by vertex. As long as that condition holds with
all arcs into the later vertices, the choice can be completed, so the search meets no dead end.
"""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..instances.instance import Instance
from ..instances.question import Question
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint
from . import limits
from .enumeration import Branchings, renumbered


class Packings(Branchings):
    """``degrees`` has a row for each of the ``k`` parts. Matroids are for one part only."""

    def __init__(
        self, instance: Instance, degrees: Array, positions: Sequence[int] | None = None
    ) -> None:
        super().__init__(instance, positions)
        self.degrees, self.k = degrees, len(degrees)
        self.question = Question(degrees=degrees, is_packing=self.k > 1)
        self.total: list[int] = degrees.astype(object).sum(axis=0).tolist()
        self._roots = Counter(frozenset(np.flatnonzero(r < instance.b).tolist()) for r in degrees)

    def demand(self, vertices: Sequence[int]) -> int:
        """g(X)."""
        return sum(times for roots, times in self._roots.items() if roots.isdisjoint(vertices))

    def fits(self, entering: Sequence[int], arc: int) -> bool:
        if len(entering) >= self.total[self.heads[arc]]:
            return False
        return self.k > 1 or super().fits(entering, arc)

    def _can_saturate(self, vertex: int) -> bool:
        return self.demand([vertex]) > 0

    def _groups_at(self, vertex: int) -> list[list[int]]:
        return [self.entering[vertex]]

    def most_dimension_of(self, arcs: Sequence[int]) -> int:
        return len(arcs) - len({self.heads[arc] for arc in arcs})

    def _selections(self, vertex: int, arcs: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """The ways to give the vertex its in-degree from these arcs."""
        for chosen in itertools.combinations(arcs, self.total[vertex]):
            checkpoint()
            if self._is_plain(vertex) or self.instance.entering_rank(chosen) == len(chosen):
                yield chosen

    def within(self, arcs: Sequence[int]) -> Iterator[tuple[int, ...]]:
        """What the unions hold at the heads of these arcs, if they use no other arcs there.

        At least one union must do so.
        """
        offered: dict[int, list[int]] = defaultdict(list)
        for arc in arcs:
            offered[self.heads[arc]].append(arc)
        order, allowed = sorted(offered), self.entering | offered
        supply = {vertex: self._supply(vertex, own) for vertex, own in allowed.items()}
        chosen: list[tuple[int, ...]] = []
        pending: list[Iterator[tuple[int, ...]]] = []

        def selections(vertex: int) -> Iterator[tuple[int, ...]]:
            everything = supply[vertex]
            for selection in self._selections(vertex, offered[vertex]):
                supply[vertex] = self._supply(vertex, selection)
                if self._is_supplied(vertex, supply):
                    yield selection
            supply[vertex] = everything

        while True:
            if len(chosen) == len(order):
                yield tuple(sorted(itertools.chain.from_iterable(chosen)))
            else:
                pending.append(selections(order[len(chosen)]))
            while pending and (selection := next(pending[-1], None)) is None:
                pending.pop()
            if not pending:
                return
            assert selection is not None
            chosen[len(pending) - 1 :] = [selection]

    def _supply(self, vertex: int, arcs: Iterable[int]) -> dict[int, int]:
        """The capacities into a vertex: from tails, and from the node ~i of each root set i."""
        capacity = {~i: self.k for i, roots in enumerate(self._roots) if vertex in roots}
        for arc in arcs:
            capacity[self.tails[arc]] = capacity.get(self.tails[arc], 0) + 1
        return capacity

    def _is_supplied(self, vertex: int, supply: dict[int, dict[int, int]]) -> bool:
        """Whether each part can send a unit from its roots to the vertex, by augmenting paths.

        That is the cut condition for all sets that hold the vertex.
        """
        left = [0 if vertex in roots else times for roots, times in self._roots.items()]
        inflow: dict[int, dict[int, int]] = defaultdict(dict)
        for _ in range(sum(left)):
            toward, queue = {vertex: vertex}, [vertex]
            for node in queue:  # The list grows as it is read.
                if node < 0 and left[~node]:
                    break
                capacity, flow = supply.get(node) or self._supply(node, ()), inflow[node]
                for other in (*capacity, *flow):
                    if other not in toward and capacity.get(other, 0) > flow.get(other, 0):
                        toward[other] = node
                        queue.append(other)
            else:
                return False
            left[~node] -= 1
            while node != vertex:
                after = toward[node]
                inflow[after][node] = inflow[after].get(node, 0) + 1
                inflow[node][after], node = -inflow[after][node], after
        return True

    @cached_property
    def most_count(self) -> int:
        """A quick upper bound on the number of unions."""
        return math.prod(math.comb(len(arcs), self.total[v]) for v, arcs in self.entering.items())

    def least_count(self, arcs: Sequence[int]) -> int:
        return 1

    def _choices(self, vertex: int) -> int:
        arcs, size = self.entering[vertex], self.total[vertex]
        if self._is_plain(vertex):
            return math.comb(len(arcs), size)
        return sum(len(chosen) == size for chosen in self.independent_sets(arcs))

    def _require_countable(self, core: list[int]) -> None:
        if self.k == 1:
            super()._require_countable(core)
        else:
            limits.COUNT.require(len(core))
            limits.CHOICES.require(max(map(self._choices, core)))
            limits.UNIONS.require(math.prod(map(self._choices, core)))

    def _count_core(self, core: list[int]) -> int:
        """Choose vertex by vertex, and merge the choices that leave each cut equally short."""
        if self.k == 1:
            return super()._count_core(core)
        sets = [inside for inside in self.strong_sets(core) if self.demand(inside)]
        holds: dict[int, Array] = defaultdict(lambda: np.zeros(len(sets), dtype=np.int32))
        for at, inside in enumerate(sets):
            for vertex in inside:
                holds[vertex][at] = 1
        offers = []
        for vertex in core:
            arcs = self.entering[vertex]
            enters = {arc: holds[vertex] * (1 - holds[self.tails[arc]]) for arc in arcs}
            offers.append(
                np.array([sum(enters[a] for a in s) for s in self._selections(vertex, arcs)])
            )
        ways = {np.array(list(map(self.demand, sets)), dtype=np.int32).tobytes(): 1}
        for at, offer in enumerate(offers):
            most, least = (
                sum(pick(o, axis=0) for o in offers[at + 1 :]) for pick in (np.max, np.min)
            )
            merged: Counter[bytes] = Counter()
            for state, times in ways.items():
                checkpoint(f"counting: vertex {at + 1} of {len(core)}")
                short = np.frombuffer(state, dtype=np.int32) - offer
                short = np.maximum(short[(short <= most).all(axis=1)], least).astype(np.int32)
                for row in short:
                    merged[row.tobytes()] += times
            ways = merged
        return sum(ways.values())


def family_of(instance: Instance, degrees: Array | None, touched_only: bool = False) -> Branchings:
    """Vertices without arcs change nothing in a polytope that is not empty, so they can go."""
    positions = None
    if touched_only and len(touched := np.union1d(instance.tails, instance.heads)) < instance.n:
        positions, degrees = touched.tolist(), None if degrees is None else degrees[:, touched]
        instance = renumbered(instance, positions, [instance.labels[v] for v in positions])
    if degrees is None:
        return Branchings(instance, positions)
    return Packings(instance, degrees, positions)
