"""One rule, *these bases cover that cone*, and the two ways in which it describes a polyhedron.

Take integer vectors, and some bases of their span among them. A *ridge* is a basis less one
member. Require of each ridge that either no vector lies beyond it, on the side away from that
member, or a listed basis holds the ridge and a vector beyond it. A generic segment from inside one
basis's cone to a point of the cone of all vectors can then never leave the bases' cones, so these
cover it. Each facet of that cone holds a ridge with nothing beyond it.

A *free* vector is one whose negative is a sum of vectors. It counts with either sign, so that a
ridge opposite to it is no border.
"""

from collections.abc import Container, Sequence
from typing import Any, NamedTuple

from ..values import Refuted, columns, fields, indices, integer, listed
from .rows import Ints, Polyhedron, Work, negated, unit


class _Form(NamedTuple):
    """A linear form that is positive on one member of a basis, and 0 on the others."""

    entries: Ints  # Its value on each vector, and then its coefficients.
    beyond: list[int]  # A bit for each vector on which it is negative.


class Cover:
    """Checks the rule. Each basis after the first is an earlier one with one member exchanged.

    Attributes:
        rank: The dimension of the cone.
        lines: A basis of the linear forms that are 0 on all vectors.
        borders: The cone's facets, each as its values on the vectors and then its coefficients.
    """

    def __init__(
        self, vectors: Sequence[Ints], size: int, free: Container[int], proof: Any, work: Work
    ) -> None:
        self._count, self._free, self._work = len(vectors), free, work
        work.spend(10 * size * (size + self._count) + self._count**2 // 10)
        self._bits, self._known = [1 << at for at in range(self._count)], dict[Ints, _Form]()
        first = indices(proof["basis"], "a basis", self._count)
        bases = [self._first(vectors, size, first)]
        self.rank, masks = len(first), [sum(self._bits[member] for member in first)]
        earlier, *members = columns(proof["pivots"], "pivots", 3)
        work.earn(3 * len(earlier) + len(first))
        earlier = indices(earlier, "the basis of a pivot", len(earlier))
        leaving, entering = (indices(x, "a vector of a pivot", self._count) for x in members)
        for parent, old, new in zip(earlier, leaving, entering, strict=True):
            if parent >= len(masks) or old not in bases[parent][0]:
                raise Refuted("a pivot names no member of an earlier basis")
            bases.append(self._pivoted(*bases[parent], old, new))
            masks.append(masks[parent] ^ 1 << old | 1 << new)
        self.borders = self._borders([basis for basis, _ in bases], masks)
        self._coarse = [(basis, determinant) for basis, determinant in bases if determinant > 1]
        self._known.clear()

    def _form(self, entries: Ints) -> _Form:
        if entries not in self._known:
            self._work.spend(2 * len(entries))
            bits = [bit for bit, value in zip(self._bits, entries, strict=False) if value < 0]
            self._known[entries] = _Form(entries, bits)
        return self._known[entries]

    def _first(
        self, vectors: Sequence[Ints], size: int, members: list[int]
    ) -> tuple[dict[int, _Form], int]:
        """A basis is a form for each member, and its determinant: the index of its lattice among
        the integer points of its span. Euclid's steps on the coordinates keep that index."""
        work, determinant, forms = self._work, 1, dict[int, Ints]()
        spare = [(*(vector[at] for vector in vectors), *unit(at, size)) for at in range(size)]
        for member in members:
            work.spend(10 * size)
            live = [form for form in spare if form[member]]
            spare = [form for form in spare if not form[member]]
            if not live:
                raise Refuted("the vectors of a basis are dependent")
            own = live.pop()
            for other in live:
                while other[member]:
                    own, other = (
                        other,
                        work.combined(1, own, -(own[member] // other[member]), other),
                    )
                spare.append(other)
            own = own if own[member] > 0 else negated(own)
            determinant *= own[member]
            for at, form in forms.items():
                if form[member]:
                    forms[at] = work.combined(own[member], form, -form[member], own)
            forms[member] = own
        if any(any(form[: self._count]) for form in spare):
            raise Refuted("a basis does not span the vectors")
        self.lines = [form[self._count :] for form in spare]
        return {member: self._form(form) for member, form in forms.items()}, determinant

    def _pivoted(
        self, basis: dict[int, _Form], determinant: int, old: int, new: int
    ) -> tuple[dict[int, _Form], int]:
        own, forms = basis[old].entries, {}
        if own[new] >= 0:
            raise Refuted("the vector that a pivot brings in does not lie beyond its ridge")
        self._work.spend(5 * len(basis) + len(own))
        for member, form in basis.items():
            if member == old:
                forms[new] = self._form(negated(own))
            elif value := form.entries[new]:
                forms[member] = self._form(self._work.combined(-own[new], form.entries, value, own))
            else:
                forms[member] = form
        return forms, determinant * -own[new] // own[old]

    def _borders(self, bases: list[dict[int, _Form]], masks: list[int]) -> set[Ints]:
        listed_bases, borders = set(masks), {}
        for basis, mask in zip(bases, masks, strict=True):
            steps = sum(len(form.beyond) + 5 for form in basis.values())
            self._work.spend(steps * (1 + self._count // 500))
            for member, form in basis.items():
                if member in self._free:
                    continue
                if not form.beyond:
                    borders[id(form)] = form.entries
                elif listed_bases.isdisjoint(map((mask ^ 1 << member).__or__, form.beyond)):
                    raise Refuted("a basis is missing: a vector lies beyond a ridge, but no basis")
        return set(borders.values())

    def require_sums(self, value: Any) -> None:
        """Each integer point of the cone is a sum of the vectors.

        In a basis of determinant d, the coordinates of integer points fall into d classes modulo
        1. For each but that of 0, a sum is listed whose coordinates are below 1. What an integer
        point of the basis's cone has more than the sum of its class is then a sum of members.
        """
        coarse = self._coarse
        if len(listed(value, "sums")) != len(coarse):
            raise Refuted(f"{len(coarse)} bases are not unimodular, but {len(value)} have sums")
        for (basis, determinant), sums in zip(coarse, value, strict=True):
            classes = {(0,) * self.rank, *(self._class(basis, s) for s in listed(sums, "sums"))}
            if len(classes) != determinant:
                raise Refuted("an integer point of a basis's parallelepiped lacks its sum")

    def _class(self, basis: dict[int, _Form], value: Any) -> Ints:
        numbers, texts = columns(value, "a sum", 2)
        terms = indices(numbers, "a vector of a sum", self._count)
        times = self._work.sized(integer(x, "a multiplier of a sum") for x in texts)
        self._work.earn(2 * len(terms))
        self._work.spend(3 * (len(terms) + 5) * len(basis))
        if any(x < 0 and at not in self._free for at, x in zip(terms, times, strict=True)):
            raise Refuted("a sum subtracts a vector")
        residues = []
        for member, (entries, _) in basis.items():
            total = sum(x * entries[at] for at, x in zip(terms, times, strict=True))
            if total >= entries[member] and member not in self._free:
                raise Refuted("a sum lies outside its basis's parallelepiped")
            residues.append(total % entries[member])
        return tuple(residues)


class Vertices:
    """All minimal faces, from a cover of the tight rows' cone at one face of each orbit.

    They are the vertices, unless there are lines; a face is known by the rows that are tight on
    it. Each border of a cover is an edge, which must end at a known face or never. The graph of
    faces and edges is connected, so none is missing.
    """

    def __init__(self, polyhedron: Polyhedron, proof: Any) -> None:
        fields(proof, "cones", ["equations", "symmetries", "corners"])
        self._polyhedron, self._work = polyhedron, polyhedron.work
        self._rates: dict[Ints, list[int]] = {}
        equations = polyhedron.equations(proof["equations"])
        corners = listed(proof["corners"], "corners")
        if not corners and equations is not None:
            raise Refuted("no vertex is listed, and no combination shows that there is no point")
        keys = ["point", "basis", "pivots"]
        self.points = [polyhedron.point(fields(c, "a corner", keys)["point"]) for c in corners]
        moves = symmetries(polyhedron.rows, polyhedron.size, proof["symmetries"], self._work)
        self.faces = orbits([self.face(point) for point in self.points], moves, self._work)
        self.has_lines = self.has_rays = False
        self.covers = [
            self._cover(point, corner, equations or set())
            for point, corner in zip(self.points, corners, strict=True)
        ]

    def face(self, point: Ints) -> bytes:
        return bytes(not room for room in self._polyhedron.slacks(point))

    def _cover(self, point: Ints, corner: Any, equations: set[int]) -> Cover:
        rows, work, slacks = self._polyhedron.rows, self._work, self._polyhedron.slacks(point)
        tight = [at for at, room in enumerate(slacks) if not room]
        free = {place for place, at in enumerate(tight) if at in equations}
        cover = Cover([rows[at] for at in tight], self._polyhedron.size, free, corner, work)
        if any(any(work.products(rows, line)) for line in cover.lines):
            raise Refuted("a corner is no vertex: too few rows are tight there")
        self.has_lines = bool(cover.lines)
        for border in cover.borders:
            # The edge leads away from the border's form, so each slack changes at this rate.
            if (form := border[len(tight) :]) not in self._rates:
                self._rates[form] = work.products(rows, form)
            work.spend(5 * len(rows))
            pairs, room, speed = list(zip(slacks, self._rates[form], strict=True)), 1, 0
            for left, rate in pairs:
                if rate < 0 and left * speed < room * -rate:
                    room, speed = left, -rate
            if not speed:
                self.has_rays = True
            elif bytes(left * speed == -rate * room for left, rate in pairs) not in self.faces:
                raise Refuted("a vertex is missing: an edge ends at one that is not listed")
        return cover


def symmetries(rows: list[Ints], size: int, value: Any, work: Work) -> list[list[int]]:
    """Permutations of the variables, which must map the rows onto themselves: each row's image."""
    work.spend(len(rows) * size)
    position, moves = {row: at for at, row in enumerate(rows)}, []
    for entry in listed(value, "symmetries"):
        order = indices(entry, "a symmetry", size)
        work.earn(len(order))
        work.spend((len(rows) + 1) * (size + 10))
        if sorted(order) != list(range(size)):
            raise Refuted("a symmetry is no permutation of the variables")
        images = [(*map(row.__getitem__, order), row[-1]) for row in rows]
        if not all(image in position for image in images):
            raise Refuted("a symmetry does not map the rows onto themselves")
        moves.append([position[image] for image in images])
    return moves


def orbits(faces: list[bytes], moves: list[list[int]], work: Work) -> set[bytes]:
    """All images of these sets of rows, each of which has a byte for every row."""
    found, queue = set(faces), list(faces)
    for face in queue:  # The list grows as it is read.
        work.spend(len(moves) * (len(face) // 2 + 20))
        for move in moves:
            if (image := bytes(map(face.__getitem__, move))) not in found:
                work.spend(len(face) + 100)
                found.add(image)
                queue.append(image)
    return found


def generated(polyhedron: Polyhedron, vectors: list[Ints], proof: Any) -> Cover:
    """The polyhedron is the convex hull of these points plus the cone of these directions.

    They lie in the cone {(x, k) : Ax <= kc, k >= 0}, and span all that its equations allow. Each
    facet of their own cone is tight at the same vectors as a row, and so is that row.
    """
    fields(proof, "a cover", ["equations", "basis", "pivots"])
    work, size, present = polyhedron.work, polyhedron.size + 1, set(vectors)
    slacks = [[*polyhedron.slacks(vector), vector[-1]] for vector in vectors]
    if not any(vector[-1] for vector in vectors) or min(map(min, slacks)) < 0:
        raise Refuted("the generators hold no point, or one of them lies outside")
    free = {at for at, vector in enumerate(vectors) if negated(vector) in present}
    cover = Cover(vectors, size, free, proof, work)
    equations = polyhedron.equations(proof["equations"]) or ()
    if cover.rank + work.rank(polyhedron.rows[at] for at in equations) != size:
        raise Refuted("the generators span less than the equations allow")
    patterns = {tuple(map(bool, by_row)) for by_row in zip(*slacks, strict=True)}
    if any(tuple(map(bool, border[: len(vectors)])) not in patterns for border in cover.borders):
        raise Refuted("a facet of the generators' hull is not among the rows")
    return cover
