"""The cases of a sweep, in an order that is the same in every run and on every machine."""

from __future__ import annotations

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from random import Random
from typing import NamedTuple

from ...instances.errors import InputError, Undecided
from ...instances.instance import Instance
from ...instances.matroids import LinearMatroid
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Vector, incidence
from .. import limits
from .digraphs import MAX_VERTICES, arcs_of, simple_digraphs

FIELD = 3
MAX_MATROID_VERTICES = 5
"""Every matroid on at most four elements is linear over GF(3); some on five are not."""


class Arc(NamedTuple):
    tail: int
    head: int
    weight: int
    vector: Vector | None
    """What stands for the arc in the matroid of its head, if that has one."""


class Bounds(NamedTuple):
    """A vertex's b in the in-degree constraints and in the subset constraints."""

    b: int
    set_b: int


@dataclass(frozen=True)
class Case:
    """An instance with its variant of the subset constraints, quick to send and to shrink."""

    bounds: tuple[Bounds, ...]
    arcs: tuple[Arc, ...]
    deficit: int

    def instance(self) -> Instance:
        vectors: dict[int, dict[int, Vector]] = {}
        for index, arc in enumerate(self.arcs):
            if arc.vector is not None:
                vectors.setdefault(arc.head, {})[index] = arc.vector
        return Instance(
            [arc[:3] for arc in self.arcs],
            b=[bounds.b for bounds in self.bounds],
            vertices=range(len(self.bounds)),
            matroids={head: LinearMatroid(own, FIELD) for head, own in vectors.items()},
        )

    @property
    def set_b(self) -> list[int] | None:
        """The b of the subset constraints, if it differs from the instance's."""
        differs = any(b != set_b for b, set_b in self.bounds)
        return [bounds.set_b for bounds in self.bounds] if differs else None

    @property
    def is_strong(self) -> bool:
        """Whether each vertex reaches every other."""
        return _is_strong(len(self.bounds), [arc[:2] for arc in self.arcs])

    def contains(self, other: Case) -> bool:
        """Whether deleting vertices and arcs, and lowering b, gives the other's digraph and b."""
        own = {arc[:2] for arc in self.arcs}
        return len(other.arcs) <= len(own) and any(
            all((image[arc.tail], image[arc.head]) in own for arc in other.arcs)
            and all(
                low.b <= self.bounds[vertex].b and low.set_b <= self.bounds[vertex].set_b
                for low, vertex in zip(other.bounds, image, strict=True)
            )
            for image in itertools.permutations(range(len(self.bounds)), len(other.bounds))
        )

    def smaller(self) -> Iterator[Case]:
        """The cases that are simpler by one step, the greatest steps first."""
        if len(self.bounds) > 1:
            yield from map(self._without_vertex, reversed(range(len(self.bounds))))
        for index in reversed(range(len(self.arcs))):
            yield replace(self, arcs=self.arcs[:index] + self.arcs[index + 1 :])
        for head in sorted({arc.head for arc in self.arcs if arc.vector is not None}):
            freed = (arc._replace(vector=None) if arc.head == head else arc for arc in self.arcs)
            yield replace(self, arcs=tuple(freed))
        for vertex, (b, set_b) in enumerate(self.bounds):
            steps = [(1, 1)] if self.set_b is None else [(1, 1), (1, 0), (0, 1)]
            for lower in (Bounds(b - first, set_b - second) for first, second in steps):
                if lower.b >= 1 and lower.set_b >= max(self.deficit, 1):
                    bounds = (*self.bounds[:vertex], lower, *self.bounds[vertex + 1 :])
                    yield replace(self, bounds=bounds)
        for index, arc in enumerate(self.arcs):
            for weight in (1, arc.weight // 2, arc.weight - 1, arc.weight + 1):
                if abs(weight - 1) < abs(arc.weight - 1):
                    lighter = arc._replace(weight=weight)
                    yield replace(self, arcs=(*self.arcs[:index], lighter, *self.arcs[index + 1 :]))

    def _without_vertex(self, vertex: int) -> Case:
        arcs = tuple(
            arc._replace(tail=arc.tail - (arc.tail > vertex), head=arc.head - (arc.head > vertex))
            for arc in self.arcs
            if vertex not in (arc.tail, arc.head)
        )
        return replace(self, bounds=self.bounds[:vertex] + self.bounds[vertex + 1 :], arcs=arcs)

    def __str__(self) -> str:
        arcs = ", ".join(f"{arc.tail} -> {arc.head}" for arc in self.arcs) or "none"
        variant = f", in the subset constraints {self.set_b}" if self.set_b else ""
        listed = [arc.weight for arc in self.arcs]
        weights = f"; weights {listed}" if set(listed) - {1} else ""
        return f"arcs {arcs}{weights}; b = {[bounds.b for bounds in self.bounds]}{variant}"


class Draw(NamedTuple):
    """The name of a case: a digraph on n vertices, and which choice of b and matroids on it."""

    n: int
    digraph: int
    choice: int


_Setting = tuple[Bounds, tuple[Vector, ...] | None]
"""What is chosen at one vertex: its bounds, and a vector for each arc that enters it."""


@dataclass(frozen=True)
class Family:
    """The cases that a sweep visits. The fields are the validated arguments of ``sweep``."""

    vertices: int
    max_b: int
    random: int | None
    max_arcs: int | None
    seed: int
    different_b: bool
    deficit: int
    matroids: bool
    strong: bool = False

    @property
    def least_b(self) -> int:
        """The least b in the subset constraints with which the empty set meets them."""
        return max(self.deficit, 1)

    def require_feasible(self) -> None:
        """Refuse a family that is empty, or that could never be searched to its end."""
        if self.max_b < self.least_b:
            raise InputError(
                f"b(X) - {self.deficit} needs b of at least {self.deficit}; raise max b"
            )
        if self.random is not None:
            limits.RANDOM.require(max(self.vertices, self.max_arcs or 0))
            return
        if self.max_arcs is not None:
            raise InputError("a bound on the arcs is for random sweeps; give a number of those")
        n, most = self.vertices, MAX_MATROID_VERTICES if self.matroids else MAX_VERTICES
        if n > most:
            raise Undecided(
                f"too large for a full sweep: {n} vertices, where {most} is the most that can be "
                "listed; take fewer, or sweep random digraphs (--random)"
            )
        choices = (self.max_b - self.least_b + 1) * (self.max_b if self.different_b else 1)
        limits.SWEEP.require(2 ** (n * (n - 1)) // math.factorial(n) * choices**n)

    def densest(self) -> Case:
        """The complete digraph with the greatest b."""
        arcs = (Arc(*ends, 1, None) for ends in itertools.permutations(range(self.vertices), 2))
        return Case((Bounds(self.max_b, self.max_b),) * self.vertices, tuple(arcs), self.deficit)

    def draws(self) -> Iterator[Draw]:
        """All cases. In a full sweep, those with fewer vertices come first, then fewer arcs."""
        if self.random is not None:
            rng = Random(self.seed)
            for index in range(self.random):
                yield Draw(max(rng.randint(1, self.vertices) for _ in range(2)), index, 0)
            return
        for n in range(1, self.vertices + 1):
            for code in simple_digraphs(n):
                ends = arcs_of(n, code)
                if not self.strong or _is_strong(n, ends):
                    choices = math.prod(map(len, self._settings(n, ends)))
                    yield from (Draw(n, code, choice) for choice in range(choices))

    def case(self, draw: Draw) -> Case:
        """The case of that name, with its seeded weights."""
        rng = Random(" ".join(map(str, (self.seed, *draw))))
        if self.random is None:
            ends, settings, rest = arcs_of(draw.n, draw.digraph), [], draw.choice
            for options in self._settings(draw.n, ends):
                rest, place = divmod(rest, len(options))
                settings.append(options[place])
        else:
            count = rng.randint(0, 3 * draw.n if self.max_arcs is None else self.max_arcs)
            ends = [(rng.randrange(draw.n), rng.randrange(draw.n)) for _ in range(count)]
            if self.strong:
                ends = _made_strong(draw.n, ends, rng)
            settings = [self._random_setting(degree, rng) for degree in _degrees(draw.n, ends)]
        low, high = rng.choice([(1, 2), (0, 3), (1, 9), (-3, 12), (1, 100)])
        vectors = [iter(own or ()) for _, own in settings]
        arcs = (Arc(u, v, rng.randint(low, high), next(vectors[v], None)) for u, v in ends)
        return Case(tuple(bounds for bounds, _ in settings), tuple(arcs), self.deficit)

    def _settings(self, n: int, ends: list[tuple[int, int]]) -> list[list[_Setting]]:
        return [_settings_at(self, degree) for degree in _degrees(n, ends)]

    def _random_setting(self, degree: int, rng: Random) -> _Setting:
        set_b = rng.randint(self.least_b, self.max_b)
        b = rng.randint(1, self.max_b) if self.different_b else set_b
        if not self.matroids:
            return Bounds(b, set_b), None
        vectors = (rng.choices(range(FIELD), k=min(b, degree)) for _ in range(degree))
        return Bounds(b, set_b), tuple(map(tuple, vectors))


def _reached(ends: Iterable[tuple[int, int]]) -> set[int]:
    """The vertices that vertex 0 reaches."""
    heads, reached, pending = defaultdict(list), {0}, [0]
    for tail, head in ends:
        heads[tail].append(head)
    while pending:
        new = set(heads[pending.pop()]) - reached
        reached |= new
        pending += new
    return reached


def _is_strong(n: int, ends: list[tuple[int, int]]) -> bool:
    return len(_reached(ends)) == len(_reached((head, tail) for tail, head in ends)) == n


def _made_strong(n: int, ends: list[tuple[int, int]], rng: Random) -> list[tuple[int, int]]:
    """Add random arcs until vertex 0 reaches every vertex; then the same with all reversed."""
    for _ in range(2):
        while len(reached := _reached(ends)) < n:
            checkpoint()
            others = [vertex for vertex in range(n) if vertex not in reached]
            ends = [*ends, (rng.choice(sorted(reached)), rng.choice(others))]
        ends = [(head, tail) for tail, head in ends]
    return ends


def _degrees(n: int, ends: list[tuple[int, int]]) -> list[int]:
    heads = Counter(head for _, head in ends)
    return [heads[vertex] for vertex in range(n)]


@cache
def _settings_at(family: Family, degree: int) -> list[_Setting]:
    return [
        (Bounds(b, set_b), vectors)
        for set_b in range(family.least_b, family.max_b + 1)
        for b in (range(1, family.max_b + 1) if family.different_b else [set_b])
        for vectors in (small_matroids(degree, min(b, degree)) if family.matroids else [None])
    ]


@cache
def small_matroids(size: int, most: int) -> list[tuple[Vector, ...]]:
    """Vectors over GF(3) for each matroid of rank at most ``most`` on ``size`` <= 4 elements."""
    # Up to a change of basis, each vector is the next unit vector or lies in the span so far.
    grown: list[tuple[tuple[Vector, ...], int]] = [((), 0)]
    for _ in range(size):
        grown = [
            ((*vectors, vector), rank + any(vector[rank:]))
            for vectors, rank in grown
            for vector in itertools.product(range(FIELD), repeat=most)
            if not any(vector[rank:]) or vector == incidence([rank], most)
        ]
    subsets = [s for count in range(size + 1) for s in itertools.combinations(range(size), count)]
    distinct: dict[tuple[int, ...], tuple[Vector, ...]] = {}
    for vectors, _ in grown:
        matroid = LinearMatroid(dict(enumerate(vectors)), FIELD)
        distinct.setdefault(tuple(map(matroid.rank, subsets)), vectors)
    return list(distinct.values())
