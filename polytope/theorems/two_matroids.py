"""The two matroids on the arcs whose common independent sets are the b-branchings."""

import itertools
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from ...instances.instance import ByVertex, Instance
from ...instances.matroids import Matroid
from ...instances.question import require_instance
from ...instances.support.time_limit import checkpoint
from ..inequalities import Sparsity


class _ArcMatroid(Matroid):
    def __init__(self, instance: Instance) -> None:
        require_instance(instance)
        self.instance = instance

    @abstractmethod
    def _circuits(self, arcs: list[int]) -> Iterator[tuple[int, ...]]:
        """Build a basis from the arcs in turn, and yield the circuit of each that is refused."""

    def _distinct(self, arcs: Iterable[int]) -> list[int]:
        return sorted(set(self.instance.arc_indices(arcs, "the arc set").tolist()))

    def rank(self, arcs: Collection[int]) -> int:
        """The size of a largest independent subset."""
        distinct = self._distinct(arcs)
        return len(distinct) - sum(1 for _ in self._circuits(distinct))

    def is_independent(self, arcs: Collection[int]) -> bool:
        """Whether the arcs hold no circuit."""
        return next(self._circuits(self._distinct(arcs)), None) is None

    def circuits(self, arcs: Iterable[int]) -> list[tuple[int, ...]]:
        """The circuits that the arcs close with their first basis, one for each arc outside it.

        If these are disjoint, as the key lemma promises, the arcs hold no other circuit.
        """
        return list(self._circuits(self._distinct(arcs)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.instance}>"


class DegreeMatroid(_ArcMatroid):
    """At most b(v) arcs enter each v, and they are independent in any matroid of v.

    Args:
        instance: The digraph, whose arc indices are the ground set.

    Examples:
        >>> DegreeMatroid(Instance([("a", "c"), ("b", "c"), ("a", "b")])).circuits([0, 1, 2])
        [(0, 1)]
    """

    def _circuits(self, arcs: list[int]) -> Iterator[tuple[int, ...]]:
        bases: dict[int, list[int]] = defaultdict(list)
        rank = self.instance.entering_rank
        for arc in arcs:
            checkpoint()
            basis = bases[int(self.instance.heads[arc])]
            if rank([*basis, arc]) > len(basis):
                basis.append(arc)
            else:
                swaps = ((old, [a for a in basis if a != old] + [arc]) for old in basis)
                yield (*(old for old, swapped in swaps if rank(swapped) == len(basis)), arc)


class SparsityMatroid(_ArcMatroid):
    """At most b(X) - ``deficit`` arcs lie in each X, where ``set_b`` may replace b.

    Args:
        instance: The digraph, whose arc indices are the ground set.
        set_b: A number, or a mapping from vertices.
        deficit: At most the least b.

    Examples:
        >>> SparsityMatroid(Instance([("a", "b"), ("b", "a"), ("b", "c")])).rank([0, 1, 2])
        2
    """

    def __init__(
        self, instance: Instance, *, set_b: ByVertex | None = None, deficit: int = 1
    ) -> None:
        super().__init__(instance)
        self._sparsity = Sparsity.of(instance, set_b, deficit)
        self._ends = list(zip(instance.tails.tolist(), instance.heads.tolist(), strict=True))

    def _circuits(self, arcs: list[int]) -> Iterator[tuple[int, ...]]:
        """The pebble game: each vertex v pays for up to b(v) arcs that touch it.

        An arc fits if payments can be moved until its ends have more than ``deficit`` to spare.
        If not, the vertices that the search met are the least full set that holds both ends.
        """
        paid: dict[int, dict[int, int]] = defaultdict(dict)  # Payer -> arc -> its other end.
        for arc in arcs:
            checkpoint()
            ends, full = set(self._ends[arc]), None
            while not full and sum(self._spare(v, paid) for v in ends) <= self._sparsity.deficit:
                full = self._relieve(ends, paid)
            if full:
                yield (*sorted(itertools.chain.from_iterable(paid[v] for v in full)), arc)
            else:
                payer = max(ends, key=lambda vertex: self._spare(vertex, paid))
                paid[payer][arc] = sum(self._ends[arc]) - payer

    def _spare(self, vertex: int, paid: dict[int, dict[int, int]]) -> int:
        return self._sparsity.b[vertex] - len(paid[vertex])

    def _relieve(self, ends: set[int], paid: dict[int, dict[int, int]]) -> list[int] | None:
        """Pass one payment from the ends along a path; failing that, the vertices searched."""
        queue = list(ends)
        came: dict[int, tuple[int, int]] = {}
        for vertex in queue:  # The list grows as it is read.
            if vertex not in ends and self._spare(vertex, paid):
                while vertex not in ends:
                    payer, arc = came[vertex]
                    del paid[payer][arc]
                    paid[vertex][arc] = payer
                    vertex = payer
                return None
            for arc, other in paid[vertex].items():
                if other not in ends and other not in came:
                    came[other] = vertex, arc
                    queue.append(other)
        return queue
