"""Bases that cover a cone, and the walk over a polyhedron's vertices that they make possible.

Give each vector v a generic height h(v). The polyhedron {d : v·d <= h(v)} is then simple, and the
bases at its vertices triangulate the cone. They are found by pivoting, where floats choose the
vector that enters: a poor choice makes cones overlap, which the checker allows.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ...instances.support.time_limit import bulk_allocation, checkpoint
from ...lp_models.exact.integer_matrices import (
    Vector,
    dot,
    echelon,
    eliminated,
    incidence,
    integer_solution,
    null_space,
    transposed,
)
from .. import limits
from ..systems.rows import Row
from ..systems.symmetry import Group
from .simplex import Basis, Program, negated, vector_json

BYTES_OF_A_PIVOT = 14
_NOISE_BITS = 30
_PROBES = 12


class _Form(NamedTuple):
    """A linear form that is positive on one member of a basis, and 0 on the others."""

    entries: Vector  # Its value on each vector, and then its coefficients.
    beyond: list[int]  # A bit for each vector on which it is negative.


class Irreducible(Exception):
    """An integer point of a cone, from which no vector can be taken without leaving the cone."""

    def __init__(self, point: Vector) -> None:
        self.point = point


class Cover:
    """A triangulation. The ``free`` vectors are all those that lie on a line of the cone.

    Attributes:
        basis, pivots: The bases, as a certificate lists them.
        borders: For each facet, a linear form that is 0 on it and positive within.
    """

    def __init__(
        self, vectors: Sequence[Vector], size: int, free: Collection[int], heights: Sequence[int]
    ) -> None:
        self.vectors, self._size, self._free = list(vectors), size, free
        self._count, self._known = len(vectors), dict[Vector, _Form]()
        self._bits = [1 << at for at in range(self._count)]
        self.pivots: list[list[int]] = []
        self._coarse: list[tuple[dict[int, _Form], int]] = []
        try:
            with bulk_allocation():
                self._explore(*self._first(heights))
        except OverflowError:
            raise limits.TooLarge("the numbers are too large for a certificate") from None
        self._known.clear()

    def _form(self, entries: Vector) -> _Form:
        if entries not in self._known:
            bits = [bit for bit, value in zip(self._bits, entries, strict=False) if value < 0]
            self._known[entries] = _Form(entries, bits)
        return self._known[entries]

    def _first(self, heights: Sequence[int]) -> tuple[dict[int, _Form], int, list[float]]:
        """A basis, its determinant and the slacks at its vertex."""
        rng, free, size = random.Random(0), self._free, self._size
        raised = [(height << _NOISE_BITS + 10) + rng.getrandbits(_NOISE_BITS) for height in heights]
        rows = [(*v, 0 if at in free else raised[at]) for at, v in enumerate(self.vectors)]
        program, basis = Program(rows, size), Basis.at(incidence([size], size + 1))
        for at in sorted(free, key=lambda at: sum(map(abs, rows[at]))):
            if line := next((line for line in basis.lines if dot(rows[at], line)), None):
                basis = basis.pivoted(at, program.forms[at], line)
        start = program.feasible(basis, locked=free).basis
        assert start is not None  # Modulo its lines the cone is pointed.
        basis = program.at_vertex(start)
        forms = {
            at: self._form((*program.slacks(edge), *negated(edge[:-1])))
            for at, edge in basis.edges.items()
        }
        self.basis, determinant = list(forms), 1
        if any(form.entries[at] > 1 for at, form in forms.items()):
            triangle = echelon(transposed([self.vectors[at] for at in forms], size), len(forms))[0]
            determinant = abs(math.prod(row[at] for at, row in enumerate(triangle)))
        return forms, determinant, [room / basis.point[-1] for room in program.slacks(basis.point)]

    def _explore(self, first: dict[int, _Form], determinant: int, slacks: list[float]) -> None:
        mask, borders = sum(1 << member for member in first), {}
        seen, pending = {mask}, [(0, mask, first, determinant, slacks)]
        if determinant > 1:
            self._coarse.append((first, determinant))
        while pending:
            number, mask, basis, determinant, slacks = pending.pop()
            if not number % 256:
                checkpoint(f"a cone of {self._count} vectors: {len(seen):,} bases")
                limits.PROOF.require(len(seen) * BYTES_OF_A_PIVOT // 1000)
            for old, (own, beyond) in basis.items():
                ridge = mask ^ 1 << old
                if old in self._free:
                    continue
                if not beyond:
                    borders[id(own)] = own
                elif seen.isdisjoint(map(ridge.__or__, beyond)):
                    steps = (
                        (slacks[at] / -own[at], at) for at in range(self._count) if own[at] < 0
                    )
                    step, new = min(steps)
                    after = self._pivoted(basis, old, new), determinant * -own[new] // own[old]
                    moved = [room + step * rate for room, rate in zip(slacks, own, strict=False)]
                    self.pivots.append([number, old, new])
                    seen.add(ridge | 1 << new)
                    pending.append((len(self.pivots), ridge | 1 << new, *after, moved))
                    if after[1] > 1:
                        self._coarse.append(after)
        self.borders = [entries[self._count :] for entries in borders.values()]

    def _pivoted(self, basis: dict[int, _Form], old: int, new: int) -> dict[int, _Form]:
        own, forms = basis[old].entries, {}
        for member, form in basis.items():
            if member == old:
                forms[new] = self._form(negated(own))
            elif value := form.entries[new]:
                forms[member] = self._form(tuple(eliminated(form.entries, -value, own, -own[new])))
            else:
                forms[member] = form
        return forms

    def sums(self, find_more: Callable[[Vector], Vector] | None = None) -> list[Any]:
        """Each integer point of each parallelepiped as a sum of the vectors, as JSON.

        Where none can be taken from a point, ``find_more`` gives a further vector that can.

        Raises:
            Irreducible: There is no ``find_more``, and so the vectors are no Hilbert basis.
        """
        found, known, terms = [], dict[Vector, list[Any]](), len(self.pivots)
        for done, (basis, determinant) in enumerate(self._coarse):
            sums = []
            for point in self._parallelepiped(basis, determinant):
                checkpoint(f"sums: basis {done:,} of {len(self._coarse):,}")
                if point not in known:
                    known[point] = self._sum(point, find_more)
                sums.append(known[point])
                terms += len(known[point])
                # The first points are tried even if all would be too many, since one may say no.
                ahead = determinant - len(sums) if len(sums) > 100 else 0
                limits.PROOF.require((terms + ahead) * BYTES_OF_A_PIVOT // 1000)
            found.append(sums)
        return found

    @cached_property
    def _lattice(self) -> list[list[int]]:
        """A basis of the integer points of the vectors' span."""
        return null_space(null_space(self.vectors, self._size), self._size)

    def _parallelepiped(self, basis: dict[int, _Form], determinant: int) -> Iterator[Vector]:
        """Its integer points but 0. Their coordinates, modulo 1, are a group."""
        coarse = {at: form.entries for at, form in basis.items() if form.entries[at] > 1}
        scale = math.lcm(*(entries[at] for at, entries in coarse.items()))
        forms = [(entries[self._count :], scale // entries[at]) for at, entries in coarse.items()]
        steps = {tuple(dot(f, z) * times % scale for f, times in forms) for z in self._lattice}
        columns = list(zip(*(self.vectors[at] for at in coarse), strict=True))
        queue = [(0,) * len(coarse)]
        seen = set(queue)
        for shares in queue:  # The list grows as it is read.
            for step in sorted(steps):
                after = tuple((x + y) % scale for x, y in zip(shares, step, strict=True))
                if after not in seen:
                    seen.add(after)
                    queue.append(after)
                    yield tuple(dot(column, after) // scale for column in columns)
                    if len(seen) == determinant:
                        return

    @cached_property
    def _depths(self) -> list[list[int]]:
        return [[dot(border, vector) for border in self.borders] for vector in self.vectors]

    def _sum(self, point: Vector, find_more: Callable[[Vector], Vector] | None) -> list[Any]:
        """Take away vectors while the rest stays in the cone. A Hilbert basis never gets stuck."""
        times, at = Counter[int](), 0
        left = [dot(border, point) for border in self.borders]
        while any(left):
            if at == len(self.vectors):
                if find_more is None:
                    raise Irreducible(point)
                self.vectors.append(more := find_more(point))
                self._depths.append([dot(border, more) for border in self.borders])
            depths = self._depths[at]
            if most := min((x // y for x, y in zip(left, depths, strict=True) if y), default=0):
                left = [x - most * y for x, y in zip(left, depths, strict=True)]
                point = tuple(x - most * y for x, y in zip(point, self.vectors[at], strict=True))
                times[at] = most
            at += 1
        if any(point):
            free = sorted(self._free)
            if (rest := integer_solution([self.vectors[at] for at in free], point)) is None:
                raise Irreducible(point)
            times.update(dict(zip(free, rest, strict=True)))
        return [vector_json(pair) for pair in sorted(times.items()) if pair[1]]


def estimated_bases(program: Program, generators: Sequence[Vector]) -> int:
    """About how many bases a triangulation of a polyhedron's generators has.

    One triangulation joins a generator to those of the facets that miss it. Knuth's estimate of
    the size of that recursion multiplies the numbers of choices along a few random paths.
    """
    tight = [0] * (len(program.forms) + 1)
    for at, vector in enumerate(generators):
        checkpoint()
        for row, room in enumerate([*program.slacks(vector), vector[-1]]):
            if not room:
                tight[row] |= 1 << at
    rng, total = random.Random(0), 0
    for _ in range(_PROBES):
        face, product = (1 << len(generators)) - 1, 1
        while parts := {face & row for row in tight} - {face}:
            checkpoint()
            facets: list[int] = []
            for part in sorted(parts, key=int.bit_count, reverse=True):
                if all(part & ~facet for facet in facets):
                    facets.append(part)
            loose = face & ~facets[0]
            choices = [facet for facet in facets if not facet & loose & -loose]
            face, product = rng.choice(choices), product * len(choices)
        total += product
    return total // _PROBES


def _height(row: Row) -> int:
    """Uncrossing two sets lowers the sum of these heights. So the paper's rows get laminar bases,
    which are unimodular. Any other row is preferred to a sum that gives it."""
    if row.kind in ("set", "cut"):
        return -8 * len(row.members) ** 2
    if row.kind == "flat":
        return -(len(row.members) ** 2)
    return 0 if row.kind in ("vertex", "arc", "nonnegative") else 1


class Walk:
    """One vertex of each orbit with the cover of its tight rows, found as they are asked for.

    Where there are lines, it keeps to a lattice that complements theirs. Each minimal face has
    one point in that lattice's span, which is integral if the face has any integer point.

    Attributes:
        leaders: The vertices that stand for the orbits so far; ``covers`` has those of the first.
        found: The vertices of these orbits, and the rays that have been met.
        lines: A basis of the integer directions of the lines.
    """

    def __init__(
        self, rows: Sequence[Row], program: Program, equations: Collection[int], group: Group
    ) -> None:
        self._rows, self._program, self._equations = rows, program, equations
        size = program.size
        nonzero, lattice = echelon(transposed([row.coefficients for row in rows], size), len(rows))
        self.lines, self._lattice = lattice[len(nonzero) :], lattice
        self.group = Group() if self.lines else group
        origin = Basis.at(
            incidence([size], size + 1), lattice[: len(nonzero)] if self.lines else None
        )
        start = program.feasible(origin).basis
        assert start is not None
        self.found = self.group.orbit(program.at_vertex(start).point)
        self.leaders, self.covers, self._bytes = [max(self.found)], list[Cover](), 0

    def __iter__(self) -> Iterator[tuple[Vector, Cover]]:
        for done, vertex in enumerate(self.leaders):  # The list grows as it is read.
            if done == len(self.covers):
                checkpoint(f"cones: orbit {done + 1:,} of {len(self.leaders):,} so far")
                limits.PROOF.require(self._bytes * len(self.leaders) // max(done, 1) // 1000)
                self._examine(vertex)
            yield vertex, self.covers[done]

    def _examine(self, vertex: Vector) -> None:
        program, slacks = self._program, self._program.slacks(vertex)
        tight = [at for at, room in enumerate(slacks) if not room]
        free = {place for place, at in enumerate(tight) if at in self._equations}
        rows = [self._rows[at] for at in tight]
        cover = Cover([r.coefficients for r in rows], program.size, free, list(map(_height, rows)))
        for border in cover.borders:
            end = edge = (*negated(self._without_lines(border)), 0)
            if (at := program.blocking(slacks, edge)) is not None:
                end = tuple(eliminated(vertex, -slacks[at], edge, -dot(program.forms[at], edge)))
            if end not in self.found:
                limits.ORBITS.require(len(self.found))
                self.found |= (orbit := self.group.orbit(end))
                if end[-1]:
                    self.leaders.append(max(orbit))
        self.covers.append(cover)
        self._bytes += len(cover.pivots) * BYTES_OF_A_PIVOT + 7 * program.size + 40

    def _without_lines(self, direction: Vector) -> Vector:
        if not self.lines:
            return direction
        shares = (integer_solution(self._lattice, direction) or [])[: -len(self.lines)]
        divisor = math.gcd(*shares)
        return tuple(dot(shares, column) // divisor for column in zip(*self._lattice, strict=True))
