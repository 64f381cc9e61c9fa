"""Matroids on the arcs that enter one vertex. Elements are arc indices, in input order.

One method makes a matroid: ``rank``. The checker has its own code for the built-in kinds; for
any other, it must be handed the matroid, and its verdict says that the proof rests on it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction

from .errors import InputError
from .support.exact import Number, exact, whole

MAX_FIELD = 2**31


class Matroid(ABC):
    """Subclass this and define ``rank``, or wrap a function in ``OracleMatroid``.

    Examples:
        >>> class AnyTwo(Matroid):
        ...     def rank(self, arcs):
        ...         return min(len(arcs), 2)
        >>> AnyTwo().is_independent([4, 5, 6])
        False
    """

    @abstractmethod
    def rank(self, arcs: Collection[int]) -> int:
        """The size of a largest independent subset of these distinct arcs."""

    def is_independent(self, arcs: Collection[int]) -> bool:
        """Whether these distinct arcs may be chosen together."""
        rank = self.rank(arcs)
        if rank not in range(len(arcs) + 1):
            raise InputError(
                f"the rank function gives {rank!r} for the arcs {sorted(arcs)}; "
                f"a matroid's rank there is an integer from 0 to {len(arcs)}"
            )
        return bool(rank == len(arcs))


class UniformMatroid(Matroid):
    """Any few arcs.

    Args:
        limit: How many may be chosen.

    Examples:
        >>> UniformMatroid(2).rank([4, 5, 6])
        2
    """

    def __init__(self, limit: int) -> None:
        self.limit = whole(limit, "the rank of a uniform matroid", 0)

    def rank(self, arcs: Collection[int]) -> int:
        return min(len(arcs), self.limit)


class LaminarMatroid(Matroid):
    """At most so many arcs of each set. Arcs in no set are unrestricted.

    Args:
        sets: Pairs ``(arcs, capacity)``.

    Raises:
        InputError: Two sets are neither disjoint nor nested.

    Examples:
        >>> LaminarMatroid([([0, 1], 1), ([0, 1, 2, 3], 2)]).rank([0, 1, 4])
        2
    """

    def __init__(self, sets: Iterable[tuple[Iterable[int], int]]) -> None:
        self.sets = sorted(
            ((_arc_set(arcs), whole(capacity, "a capacity", 0)) for arcs, capacity in sets),
            key=lambda entry: -len(entry[0]),
        )
        self._holders: dict[int, list[int]] = {}
        for index, (arcs, _) in enumerate(self.sets):
            around = {self._holders[arc][-1] if arc in self._holders else -1 for arc in arcs}
            if len(around) > 1:
                other = self.sets[max(around)][0]
                raise InputError(
                    f"the arc sets {sorted(arcs)} and {sorted(other)} overlap, and neither holds "
                    "the other; make them disjoint or nested"
                )
            for arc in arcs:
                self._holders.setdefault(arc, []).append(index)

    def rank(self, arcs: Collection[int]) -> int:
        used: dict[int, int] = {}
        rank = 0
        for arc in arcs:
            holders = self._holders.get(arc, ())
            if all(used.get(index, 0) < self.sets[index][1] for index in holders):
                rank += 1
                for index in holders:
                    used[index] = used.get(index, 0) + 1
        return rank


class PartitionMatroid(LaminarMatroid):
    """At most one arc of each block, or as many as its capacity.

    Args:
        blocks: Sets of arcs.
        capacities: One number, or one for each block.

    Raises:
        InputError: An arc is in two blocks.

    Examples:
        >>> PartitionMatroid([[0, 1], [2, 3]], capacities=[1, 2]).rank([0, 1, 2, 3])
        3
    """

    def __init__(
        self, blocks: Iterable[Iterable[int]], capacities: int | Sequence[int] = 1
    ) -> None:
        sets = [_arc_set(block) for block in blocks]
        limits = list(capacities) if isinstance(capacities, Iterable) else [capacities] * len(sets)
        if len(limits) != len(sets):
            raise InputError(f"{len(sets)} blocks have {len(limits)} capacities; give one each")
        super().__init__(zip(sets, limits, strict=True))
        for arc, holders in self._holders.items():
            if len(holders) > 1:
                raise InputError(f"arc {arc} is in two blocks; use LaminarMatroid for nested sets")


class GraphicMatroid(Matroid):
    """Each arc stands for an edge of another graph, and the chosen edges hold no cycle.

    Args:
        edges: A mapping from every entering arc to the two ends of its edge.

    Examples:
        >>> GraphicMatroid({0: "xy", 1: "yz", 2: "zx"}).rank([0, 1, 2])
        2
    """

    def __init__(self, edges: Mapping[int, Sequence[Hashable]]) -> None:
        numbers: dict[Hashable, int] = {}
        self.edges: dict[int, tuple[int, int]] = {}
        for arc, ends in edges.items():
            if len(ends) != 2:
                raise InputError(f"the edge for arc {arc} has {len(ends)} ends; give two")
            u, v = (numbers.setdefault(end, len(numbers)) for end in ends)
            self.edges[whole(arc, "an arc index", 0)] = (u, v)

    def rank(self, arcs: Collection[int]) -> int:
        joined: dict[int, int] = {}
        for arc in arcs:
            u, v = self.edges[arc]
            while u in joined:
                u = joined[u]
            while v in joined:
                v = joined[v]
            if u != v:
                joined[u] = v
        return len(joined)


class LinearMatroid(Matroid):
    """Each arc has a vector, and the chosen vectors are linearly independent.

    Args:
        vectors: A mapping from every entering arc to its vector.
        field: A prime below 2^31, for GF(``field``); by default the field is the rationals.

    Raises:
        InputError: The vectors differ in length, or an entry is not in the field.

    Examples:
        >>> vectors = {0: [1, 1, 0], 1: [0, 1, 1], 2: [1, 0, 1]}
        >>> LinearMatroid(vectors).rank([0, 1, 2]), LinearMatroid(vectors, field=2).rank([0, 1, 2])
        (3, 2)
    """

    def __init__(self, vectors: Mapping[int, Iterable[object]], field: int | None = None) -> None:
        self.field = None if field is None else whole(field, "the size of the field", 2)
        if self.field and not _is_small_prime(self.field):
            raise InputError(f"GF({field}) is not available; give a prime below 2^31")
        self.vectors = {
            whole(arc, "an arc index", 0): [self._element(arc, entry) for entry in vector]
            for arc, vector in vectors.items()
        }
        if len(lengths := sorted(set(map(len, self.vectors.values())))) > 1:
            raise InputError(f"the vectors have the lengths {lengths}; give them all one length")

    def _element(self, arc: int, entry: object) -> Number:
        number = exact(entry)
        if self.field and not isinstance(number, int):
            raise InputError(f"the vector of arc {arc} holds {number}; over GF(p), use integers")
        return number % self.field if self.field else number

    def rank(self, arcs: Collection[int]) -> int:
        rows, rank = [self.vectors[arc] for arc in arcs], 0
        while rows:
            row = rows.pop()
            column = next((index for index, entry in enumerate(row) if entry), None)
            if column is not None:
                rank += 1
                rows = [self._eliminate(other, row, column) for other in rows]
        return rank

    def _eliminate(self, row: list[Number], pivot: list[Number], column: int) -> list[Number]:
        pairs = zip(row, pivot, strict=True)
        if self.field:
            return [(x * pivot[column] - y * row[column]) % self.field for x, y in pairs]
        factor = Fraction(row[column], pivot[column])
        return [x - factor * y for x, y in pairs] if factor else row


class OracleMatroid(Matroid):
    """A matroid given by your own function of a frozenset of arc indices.

    Args:
        independent: A function that returns true or false.
        rank: Instead, one that returns a number.

    Examples:
        >>> OracleMatroid(independent=lambda arcs: not {0, 1} <= arcs).rank([0, 1, 2])
        2
    """

    def __init__(
        self,
        independent: Callable[[frozenset[int]], bool] | None = None,
        *,
        rank: Callable[[frozenset[int]], int] | None = None,
    ) -> None:
        if callable(independent) == callable(rank):
            raise InputError("OracleMatroid takes one function: give independent= or rank=")
        self._independent, self._rank = independent, rank

    def rank(self, arcs: Collection[int]) -> int:
        if self._rank:
            return self._rank(frozenset(arcs))
        basis: list[int] = []
        for arc in arcs:
            if self.is_independent([*basis, arc]):
                basis.append(arc)
        return len(basis)

    def is_independent(self, arcs: Collection[int]) -> bool:
        if not self._independent:
            return super().is_independent(arcs)
        answer = self._independent(frozenset(arcs))
        if answer not in (True, False):
            raise InputError(
                f"the independence function gives {answer!r} for the arcs {sorted(arcs)}; "
                "return true or false, or pass it as rank= if it is a rank function"
            )
        return bool(answer)


def is_built_in(matroid: Matroid) -> bool:
    """Whether the checker can compute its ranks; a subclass may have changed them."""
    kinds = (UniformMatroid, LaminarMatroid, PartitionMatroid, GraphicMatroid, LinearMatroid)
    return type(matroid) in kinds


def require_ground(matroid: Matroid, entering: Collection[int], vertex: str) -> None:
    """Refuse a matroid that is not on exactly the arcs that enter its vertex."""
    if isinstance(matroid, LaminarMatroid):
        named, must_name_all = set().union(*(arcs for arcs, _ in matroid.sets)), False
    elif isinstance(matroid, GraphicMatroid):
        named, must_name_all = set(matroid.edges), True
    elif isinstance(matroid, LinearMatroid):
        named, must_name_all = set(matroid.vectors), True
    else:
        return
    if strangers := named.difference(entering):
        raise InputError(
            f"the matroid of vertex {vertex} names arc {min(strangers)}, which does not enter it; "
            "arcs count from 0, in input order"
        )
    if must_name_all and (missing := set(entering) - named):
        raise InputError(
            f"the matroid of vertex {vertex} leaves out arc {min(missing)}, which enters it; "
            "give every entering arc an edge or a vector"
        )


def _arc_set(arcs: Iterable[int]) -> frozenset[int]:
    return frozenset(whole(arc, "an arc index", 0) for arc in arcs)


def _is_small_prime(number: int) -> bool:
    return number < MAX_FIELD and all(number % d for d in range(2, math.isqrt(number) + 1))
