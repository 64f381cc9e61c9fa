"""Each statement about one system Ax <= c, with a certificate that the checker has accepted."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

from ...certificates.writer import Document
from ...instances.errors import Fault, InputError
from ...instances.instance import Instance
from ...instances.support.exact import Number, count_json, number_text, simplest
from ...instances.support.messages import counted
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Vector, dot, incidence, null_space, point_of, ray_of
from .. import limits
from ..findings import (
    Difference,
    DualGap,
    Finding,
    FractionalVertex,
    Indecomposable,
    point_text,
    proved,
)
from ..systems import normaliz
from ..systems.polyhedron import Polyhedron, integer_decomposition, integrality
from ..systems.rows import Row
from ..systems.symmetry import Group
from ..systems.tdi import dual_gap, sampled_dual_integrality, total_dual_integrality
from .covers import BYTES_OF_A_PIVOT, Cover, Irreducible, Walk, estimated_bases
from .documents import checked, system_json
from .simplex import (
    Combination,
    IntegerProgram,
    Program,
    combination_json,
    interior,
    negated,
    vector_json,
)

_EMPTY = "the polyhedron is empty"
_wanted: ContextVar[bool | None] = ContextVar("certificates", default=None)


@contextlib.contextmanager
def proving(is_wanted: bool = True) -> Iterator[None]:
    """Inside the block, prove each test at once; or else leave a yes to Normaliz where it can."""
    token = _wanted.set(is_wanted)
    try:
        yield
    finally:
        _wanted.reset(token)


class Optimum(NamedTuple):
    """The answer of a linear or an integer program.

    Attributes:
        value: None if there is no point, or no bound.
        point: An optimal point; if there is no bound, any point.
        ray: A direction in which the objective grows without bound.
        certificate: The proof of whichever it is.

    Examples:
        >>> import bbranching as bb
        >>> bb.polytope.System([[2], [-1]], [3, 0]).maximize([1])
        the maximum is 1.5, at (1.5)
    """

    value: Number | None
    point: tuple[Number, ...] | None
    ray: Vector | None
    certificate: Document

    def __repr__(self) -> str:
        if self.point is None:
            return "there is no point"
        if self.value is None:
            return f"unbounded from {point_text(self.point)} along {point_text(self.ray or ())}"
        return f"the maximum is {number_text(self.value)}, at {point_text(self.point)}"


class Prover:
    """The statements share what they find, such as the walk over the vertices.

    A ``subject`` gives the keys from which the checker derives these rows, in this order, for the
    ``instance``. Without one, a certificate lists the rows.
    """

    def __init__(
        self,
        rows: Sequence[Row],
        variables: int,
        group: Group | None = None,
        subject: Callable[[], Document] | None = None,
        instance: Instance | None = None,
    ) -> None:
        self.rows, self.variables, self.group = rows, variables, group or Group()
        self._vectors = [row.vector for row in rows]
        self._subject, self._instance = subject, instance

    def checked(self, *statements: Document, **shared: Any) -> Document:
        """The certificate of these statements about the system."""
        if self._instance is not None:
            limits.INSTANCE.require(self._instance.n)
        subject = self._subject() if self._subject else system_json(self.rows, self.variables)
        return checked(subject, self._instance, *statements, **shared)

    @cached_property
    def polyhedron(self) -> Polyhedron:
        """The same rows, for Normaliz."""
        return Polyhedron(self.rows, self.variables, self.group)

    @cached_property
    def _program(self) -> Program:
        return Program(self._vectors, self.variables)

    @cached_property
    def _interior(self) -> tuple[Vector | None, Combination]:
        return interior(self._vectors, self.variables)

    @property
    def is_empty(self) -> bool:
        return self._interior[0] is None

    def _empty(self) -> Document:
        proof = combination_json(self._interior[1])
        return self.checked({"kind": "empty", "of": "system", "proof": proof})

    # The vertices, and the three tests.

    @cached_property
    def walk(self) -> Walk:
        """That of a polyhedron that is not empty."""
        self.group.require_preserves(self.rows)
        return Walk(self.rows, self._program, self._interior[1], self.group)

    @cached_property
    def cones(self) -> Document:
        """The proof that no vertex is missing."""
        corners = [
            {"point": vector_json(vertex), "basis": cover.basis, "pivots": cover.pivots}
            for vertex, cover in (() if self.is_empty else self.walk)
        ]
        symmetries = list(map(list, self.walk.group.generators)) if corners else []
        equations = combination_json(self._interior[1])
        return {"equations": equations, "symmetries": symmetries, "corners": corners}

    def _generators(self) -> list[Vector]:
        """A point on each minimal face, the rays, and each line in both directions."""
        if not self.cones["corners"]:
            return []
        lines = [(*line, 0) for line in self.walk.lines]
        return [*sorted(self.walk.found), *lines, *map(negated, lines)]

    def points(self) -> list[tuple[Number, ...]]:
        """The vertices; there are none if the polyhedron holds a line."""
        generators = self._generators()
        if not generators or self.walk.lines:
            return []
        return [point_of(ray) for ray in generators if ray[-1]]

    def vertices(self, shown: Iterable[Sequence[Number]] | None = None) -> Document:
        """That of the vertices and their count. They must be those ``shown``, if any are."""
        if shown is not None and set(map(tuple, shown)) != set(self.points()):
            raise Fault("the vertices that are proved are not those that were found")
        return self.checked({"kind": "vertices", "count": len(self.points())}, cones=self.cones)

    def _faces_text(self) -> str:
        count = sum(1 for ray in self.walk.found if ray[-1])
        if self.walk.lines:
            return counted(count, "minimal face")
        return counted(count, "vertex", "vertices")

    def decide(self, prove: Callable[[], Finding], by_normaliz: Callable[[], Finding]) -> Finding:
        """Prove a test if that is quick, wanted or the only way. Else ask Normaliz, and prove a
        no at once, and a yes when its certificate is asked for."""
        if self.is_empty:
            return proved(_EMPTY, self._empty())
        if _wanted.get() or not normaliz.is_installed():
            return prove()
        if _wanted.get() is None:
            with limits.only_cheap(), contextlib.suppress(limits.TooLarge):
                return prove()
        if finding := by_normaliz():
            return replace(finding, prove=partial(_confirmed, prove))
        with contextlib.suppress(limits.TooLarge):
            return self.refuted(finding.witness)
        return replace(finding, rests_on=("normaliz", "exact"))

    def integral(self) -> Finding:
        return self.decide(self._integral, lambda: integrality(self.polyhedron))

    def tdi(self) -> Finding:
        return self.decide(self._tdi, lambda: total_dual_integrality(self.polyhedron))

    def idp(self) -> Finding:
        return self.decide(self._idp, lambda: integer_decomposition(self.polyhedron))

    def sample_tdi(self, trials: int, seed: int) -> Finding:
        """A no has a certificate."""
        if self.is_empty:
            return proved(_EMPTY, self._empty())
        finding = sampled_dual_integrality(self, trials, seed)
        if not finding:
            with contextlib.suppress(limits.TooLarge):
                return self.refuted(finding.witness)
        return finding

    def fractional(self) -> Finding | None:
        """The no of a minimal face without an integer point, if there is one."""
        if (vertex := self._fractional_vertex()) is None:
            return None
        tight = [row for row in self.rows if not row.slack(vertex[:-1], vertex[-1])]
        names, formulas = tuple(row.name for row in tight), tuple(map(str, tight))
        return self.refuted(FractionalVertex(point_of(vertex), names, formulas))

    def _fractional_vertex(self) -> Vector | None:
        looked = 0
        for _ in self.walk:
            for vertex in self.walk.leaders[looked:]:
                if vertex[-1] > 1:
                    return vertex
            looked = len(self.walk.leaders)
        return None

    def _integral(self) -> Finding:
        if (no := self.fractional()) is not None:
            return no
        document = self.checked({"kind": "integral"}, cones=self.cones)
        if self.walk.lines:
            return proved("each minimal face holds an integer point", document)
        return proved(f"{self._faces_text()}, all integral", document)

    def _tdi(self) -> Finding:
        try:
            sums = [cover.sums() for _, cover in self.walk]
        except Irreducible as stuck:
            if (gap := dual_gap(self, stuck.point)) is None:
                raise Fault(f"the weights {stuck.point} have an integral dual after all") from None
            return self.refuted(gap)
        faces, orbits = self._faces_text(), len(sums)
        if orbits < sum(ray[-1] > 0 for ray in self.walk.found):
            faces += f" in {counted(orbits, 'orbit')}"
        return proved(
            f"the tight rows hold a Hilbert basis at each vertex ({faces})",
            self.checked({"kind": "tdi", "sums": sums}, cones=self.cones),
        )

    def _idp(self) -> Finding:
        if (vertex := self._fractional_vertex()) is not None:
            return self.refuted(Indecomposable(vertex[:-1], vertex[-1]))
        cover, proof = self._triangulation(self._generators())
        try:
            sums = cover.sums(self._first_summand)
        except Irreducible as stuck:
            return self.refuted(Indecomposable(stuck.point[:-1], stuck.point[-1]))
        generators = list(map(vector_json, cover.vectors))
        simplices = counted(len(cover.pivots) + 1, "simplex", "simplices")
        return proved(
            f"the integer points of P generate the cone over it, which takes {simplices}",
            self.checked({"kind": "idp", "generators": generators, "cover": proof, "sums": sums}),
        )

    def _triangulation(self, generators: list[Vector]) -> tuple[Cover, Document]:
        bases = estimated_bases(self._program, generators)
        limits.TRIANGULATION.require(bases * BYTES_OF_A_PIVOT // 1000)
        present = set(generators)
        free = {at for at, vector in enumerate(generators) if negated(vector) in present}
        cover = Cover(generators, self.variables + 1, free, [0] * len(generators))
        equations = combination_json(self._interior[1])
        return cover, {"equations": equations, "basis": cover.basis, "pivots": cover.pivots}

    def _summands(self, point: Vector) -> IntegerProgram:
        """The points z of P that leave the rest of this point of kP in (k - 1)P."""
        pairs = zip(self._vectors, self._program.slacks(point), strict=True)
        rest = [(*negated(row[:-1]), room - row[-1]) for row, room in pairs]
        return IntegerProgram(self._vectors + rest, self.variables)

    def _first_summand(self, point: Vector) -> Vector:
        if (summand := point if point[-1] < 2 else self._summands(point).search()[0]) is None:
            raise Irreducible(point)
        return summand

    def refuted(self, witness: Any) -> Finding:
        """Each no is a tree which shows that some system has no integer point."""
        if isinstance(witness, Indecomposable):
            point = (*witness.point, witness.k)
            statement, program = dict[str, Any](kind="not-idp"), self._summands(point)
        else:
            slacks = self._program.slacks(point := ray_of(witness.point))
            tight = [row for row, room in zip(self._vectors, slacks, strict=True) if not room]
            if isinstance(witness, DualGap):
                weights, dual = witness.weights, witness.fractional_dual
                sums = [(*(row[at] for row in tight), w) for at, w in enumerate(weights)]
                signs = [incidence([at], len(tight) + 1, -1) for at in range(len(tight))]
                program = IntegerProgram([*sums, *map(negated, sums), *signs], len(tight))
                statement = {"kind": "not-tdi", "weights": vector_json(weights)}
                statement["dual"] = _scaled_json(dict(dual), point[-1])
            else:
                program = IntegerProgram([*tight, *map(negated, tight)], self.variables)
                statement = {"kind": "not-integral"}
        found, tree = program.search()
        if found is not None:
            raise Fault(f"this was found, but is false: {witness}")
        return proved(
            witness, self.checked(statement | {"point": vector_json(point), "tree": tree})
        )

    # Linear programs, faces and facets.

    def maximize(self, weights: Iterable[Number], integer: bool = False) -> Optimum:
        """Over the polyhedron, or over its integer points."""
        objective = ray_of(weights)
        scaled, of = objective[:-1], "integer points" if integer else "system"
        basis, dual, ray = self._program.maximize(scaled)
        point = None if basis is None else basis.point
        proof = _scaled_json(dual, point[-1] if point else 1)
        if integer:
            point, proof = self._best_integer_point(None if ray else scaled)
        if point is None:
            return Optimum(
                None, None, None, self.checked({"kind": "empty", "of": of, "proof": proof})
            )
        keys = {"of": of, "weights": vector_json(objective), "point": vector_json(point)}
        if ray:
            document = self.checked({"kind": "unbounded", **keys, "ray": vector_json(ray)})
            return Optimum(None, point_of(point), ray, document)
        value = simplest(Fraction(dot(scaled, point), point[-1] * objective[-1]))
        document = self.checked({"kind": "maximum", **keys, "proof": proof})
        return Optimum(value, point_of(point), None, document)

    @cached_property
    def _integer_program(self) -> IntegerProgram:
        return IntegerProgram(self._vectors, self.variables)

    def _best_integer_point(self, weights: Vector | None) -> tuple[Vector | None, list[Any]]:
        """With the tree that rules out a better one, or any. Without weights, any point will do."""
        best, tree = self._integer_program.violating((0,) * self.variables + (-1,))
        if best is None or weights is None:
            return best, tree
        leap = 0  # It doubles while it succeeds, so that large numbers take few searches.
        while True:
            better, tree = self._integer_program.violating((*weights, dot(weights, best) + leap))
            if better is None and not leap:
                return best, tree
            best, leap = (best, leap // 4) if better is None else (better, 2 * leap + 1)

    def _face(self, row: Vector) -> tuple[int, Document]:
        """The dimension of the face of a valid row, with its proof."""
        size, rows = self.variables, [*self._vectors, negated(row)]
        inner, shares = interior(rows, size)
        times = dict(zip(shares, ray_of(shares.values()), strict=False))
        points = []
        if inner is not None:
            points, program = [inner], Program(rows, size)
            for step in null_space([rows[at][:-1] for at in times], size):
                far = max(1, *map(abs, program.slacks((*step, 0))))
                points.append(tuple(far * x + d for x, d in zip(inner, (*step, 0), strict=True)))
        own = times.pop(len(self._vectors), 0)
        return len(points) - 1, {
            "points": list(map(vector_json, points)),
            "rows": [vector_json(y * a for a in rows[at]) for at, y in times.items()],
            "proofs": [combination_json({at: y}) for at, y in times.items()],
            "times": count_json(own),
        }

    @cached_property
    def _whole(self) -> tuple[int, Document]:
        return self._face((0,) * (self.variables + 1))

    def dimension(self, shown: int | None = None) -> Document:
        if shown not in (None, self._whole[0]):
            raise Fault(f"the dimension is proved to be {self._whole[0]}, and not {shown}")
        return self.checked({"kind": "dimension", "of": "system", "whole": self._whole[1]})

    def valid(self, row: Vector) -> tuple[Number | None, Vector | None, int | None, bool, Document]:
        """The left side's maximum; where it is reached, or else the row is violated; the dimension
        of its face, if it is valid; whether that is a facet; and the certificate."""
        basis, dual, ray = self._program.maximize(row[:-1])
        point = basis.point if basis else None
        greatest = Fraction(dot(row[:-1], point), point[-1]) if point and not ray else None
        if point and (greatest is None or greatest > row[-1]):
            point, document = self.invalid("system", row, point, ray)
            return greatest, point, None, False, document
        (dimension, face), (most, whole) = self._face(row), self._whole
        proofs = {"proof": combination_json(dual), "face": face, "whole": whole}
        document = self.checked(
            {"kind": "valid", "of": "system", "row": vector_json(row), **proofs}
        )
        return greatest, point, dimension, 0 <= dimension == most - 1, document

    def invalid(
        self, of: str, row: Vector, point: Vector, ray: Vector | None
    ) -> tuple[Vector, Document]:
        """A point that violates the row, which is this one or lies along the ray, and the proof."""
        if ray:
            far = abs(row[-1] * point[-1] - dot(row[:-1], point)) // point[-1] + 1
            point = tuple(x + far * point[-1] * d for x, d in zip(point, (*ray, 0), strict=True))
        keys = {"of": of, "row": vector_json(row), "point": vector_json(point)}
        return point, self.checked({"kind": "invalid", **keys})

    def integer_face(self, row: Vector, points: Sequence[Vector]) -> tuple[int, Document]:
        """The same as ``_face`` for the integer hull, where these are all the points on the face.

        Each equation of the face comes in both signs, added to enough of the row to outweigh it.
        The points must be of zeros and ones.
        """
        size, spanning = self.variables, list[Vector]()
        normals = [list(incidence([at], size + 1)) for at in range(size + 1)]
        for point in points:
            if any(dot(normal, point) for normal in normals):
                spanning.append(point)
                normals = null_space(spanning, size + 1)
        rows, times = [(*row[:-1], row[-1] - 1)], 1
        if points:
            rows, times = [], 0
            for *entries, constant in [*normals, *map(negated, normals)]:
                times += (outweighing := sum(map(abs, entries)) + 1)
                rows.append(
                    tuple(
                        outweighing * a + d for a, d in zip(row, [*entries, -constant], strict=True)
                    )
                )
        return len(spanning) - 1, {
            "points": list(map(vector_json, spanning)),
            "rows": list(map(vector_json, rows)),
            "proofs": list(map(self.tree, rows)),
            "times": count_json(times),
        }

    def tree(self, row: Vector) -> list[Any]:
        """The proof that no integer point violates the row."""
        found, tree = self._integer_program.violating(row)
        if found is not None:
            raise Fault(f"the integer point {found[:-1]} violates a row that should be valid")
        return tree

    def contains(self, point: Sequence[Number], k: int = 1) -> Finding:
        """Whether the point lies in kP, for k > 0."""
        *x, scale = ray_of(point)
        broken = next((row for row in self.rows if row.slack(point, k) < 0), None)
        kind = "inside" if broken is None else "outside"
        document = self.checked({"kind": kind, "point": vector_json([*x, scale * k])})
        reason = "it meets every row" if broken is None else f"it violates {broken}"
        return replace(proved(reason, document), holds=broken is None)

    def facets(self, facets: Iterable[Row]) -> Document:
        """Each of these rows is a facet, and there is no other."""
        if self.is_empty:
            return self._empty()
        position = {vector: at for at, vector in enumerate(self._vectors)}
        return self._described({*self._interior[1], *(position[row.vector] for row in facets)})

    def described_by(self, vectors: Iterable[Vector]) -> Document:
        """All rows but these are redundant."""
        if self.is_empty:
            raise InputError("the redundant rows of an empty polyhedron have no certificate")
        position = {vector: at for at, vector in enumerate(self._vectors)}
        return self._described({position[vector] for vector in vectors if any(vector[:-1])})

    def _described(self, numbers: set[int]) -> Document:
        size = self.variables
        limits.FACET_PROOF.require(len(self.rows) * size)
        kept = [self._vectors[at] for at in sorted(numbers)]
        (inner, equations), program = interior(kept, size), Program(kept, size)
        implied, outer = [], []
        for at, row in enumerate(self._vectors):
            checkpoint(f"the proof of the facets: row {at + 1} of {len(self.rows)}")
            if at not in numbers:
                implied.append(combination_json(program.maximize(row[:-1], inner).dual))
            elif (place := at - len(implied)) not in equations:
                loosened = [*kept[:place], (*row[:-1], row[-1] + 1), *kept[place + 1 :]]
                basis = Program(loosened, size).maximize(row[:-1], inner).basis
                outer.append(vector_json(basis.point if basis else ()))
        keys = {"kept": sorted(numbers), "equations": combination_json(equations)}
        points = {"inner": vector_json(inner or ()), "outer": outer}
        return self.checked({"kind": "facets", **keys, "implied": implied, **points})

    # Other descriptions of the polyhedron, or of its integer hull.

    def equals(self, rows: Sequence[Row]) -> Finding:
        """Whether these rows have the same points."""
        other, keys = Prover(rows, self.variables), system_json(rows, self.variables)
        proofs: dict[str, Any] = {"rows": keys["rows"], "implies": [], "implied": []}
        for first, second, key in ((self, other, "implies"), (other, self, "implied")):
            known = {vector: at for at, vector in enumerate(first._vectors)}
            for done, row in enumerate(second._vectors):
                checkpoint(f"comparing: row {done + 1} of {len(second.rows)}")
                if row in known:
                    proofs[key].append(combination_json({known[row]: 1}))
                    continue
                capped = first._program.branch((*row[:-1], row[-1] + 1))
                basis, dual, _ = capped.maximize(row[:-1], None)
                if basis is None:  # All points, if there are any, lie beyond the cap.
                    basis, dual, _ = first._program.maximize((0,) * self.variables)
                if basis and dot(row[:-1], basis.point) > row[-1] * basis.point[-1]:
                    return self.unequal(rows, basis.point, first is self)
                proofs[key].append(combination_json(dual))
        return proved(
            "each system implies the other's rows", self.checked({"kind": "equal", **proofs})
        )

    def unequal(self, rows: Sequence[Row], point: Vector, is_in_first: bool) -> Finding:
        """The no of ``equals``, for a point that lies in just one of the two."""
        keys = {"rows": system_json(rows, self.variables)["rows"], "point": vector_json(point)}
        document = self.checked({"kind": "unequal", **keys})
        return proved(Difference(point_of(point), is_in_first), document)

    def _within(self, generators: list[Vector]) -> Document:
        """The proof that the polyhedron lies in their hull. Few points with many facets are best
        triangulated; many points with few facets have simple cones."""
        if generators and (len(generators) <= len(self.rows) or not all(g[-1] for g in generators)):
            return {"cover": self._triangulation(generators)[1]}
        return {"cones": self.cones}

    def hull_of(self, points: Iterable[Sequence[Number]]) -> Document:
        """The system describes the convex hull of these points."""
        rays = list(dict.fromkeys(map(ray_of, points)))
        statement, proof = (
            {"kind": "convex-hull", "points": list(map(vector_json, rays))},
            self._within(rays),
        )
        return (
            self.checked(statement | proof)
            if "cover" in proof
            else self.checked(statement, **proof)
        )

    def integer_hull(
        self,
        rows: Sequence[Row],
        points: Iterable[Sequence[Number]],
        rays: Iterable[Vector] = (),
        about: Document | None = None,
    ) -> Document:
        """These rows describe the hull of the integer points, which those points and rays span.

        The statements of a certificate ``about`` those rows then hold of that hull.
        """
        vectors = [row.vector for row in rows]
        hull, trees = Prover(rows, self.variables, self.group.keeping(rows)), []
        kept = hull.group.generators
        generators = [*map(ray_of, points), *((*ray, 0) for ray in rays)]
        proof = hull._within(generators)
        if about is not None:
            proof |= {key: about[key] for key in ("statements", "cones") if key in about}
        orbits = [vector for vector, _ in hull.group.orbits(vectors)]
        for done, vector in enumerate(orbits):
            checkpoint(f"the integer hull: row {done + 1} of {len(orbits)}")
            trees.append([vectors.index(vector), self.tree(vector)])
        keys = {
            "rows": list(map(vector_json, vectors)),
            "symmetries": list(map(list, kept)),
            "trees": trees,
        }
        listed = list(map(vector_json, generators))
        return self.checked({"kind": "integer-hull", **keys, "generators": listed, **proof})


def _scaled_json(combination: Combination, factor: int) -> list[Any]:
    return combination_json({at: times * factor for at, times in combination.items()})


def _confirmed(prove: Callable[[], Finding]) -> Document:
    """The certificate of a yes that Normaliz gave."""
    finding = prove()
    if not finding or finding.certificate is None:
        raise Fault(f"Normaliz says yes, but {finding.reason}")
    return finding.certificate
