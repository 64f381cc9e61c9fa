"""The polytope of one instance, with each property computed when asked."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Unpack

from ..certificates.writer import Document
from ..combinatorial.separation.feasibility import require_feasible
from ..combinatorial.separation.membership import Membership, membership
from ..combinatorial.separation.tolerance import read_tolerance
from ..instances.errors import Infeasible, InputError
from ..instances.instance import ByVertex, Instance
from ..instances.maximization import to_maximization
from ..instances.notation import ArcNotation, Inequality
from ..instances.support.exact import Number, whole
from ..lp_models.exact.integer_matrices import Vector, incidence, point_of, ray_of
from ..lp_models.optimize import find_solution
from ..lp_models.problem import Keywords, Problem, as_problem, takes_problem
from . import invariants, limits
from .caching import Questioned, question
from .constrained import Listed, Relaxation, in_degrees_of, is_constrained
from .enumeration import Branchings
from .faces import Face, Faces
from .findings import Finding, proved
from .inequalities import Sparsity, all_sets, rows_for
from .orbits import Orbits, automorphisms, facet_orbits, vertex_orbits
from .packings import family_of
from .proofs.documents import joined
from .proofs.prover import Prover
from .proofs.simplex import maximize
from .proofs.solutions import Solutions
from .report import bases_of, html_table
from .systems import normaliz
from .systems.answers import on_integer_points
from .systems.cones import Generators
from .systems.description import irredundant, others
from .systems.rows import Row
from .systems.symmetry import Group, is_wanted, symmetries_of
from .systems.system import System, system_of
from .systems.witnesses import by_names
from .theorems.integrality import Theorems
from .validity import Validity, members, of_family, on_polytope

_PROVABLE = ("count", "vertices", "dimension", "facets", "redundant")


class Polytope(Questioned):
    """The convex hull of a problem's solutions: with no keyword, of all b-branchings.

    With ``root``, ``roots`` or ``degrees`` it is that of the unions of ``k`` disjoint b-branchings
    with those in-degrees; k is 1 unless given. With side constraints the solutions are listed, and
    ``system()`` is their relaxation, which ``hull``, ``tdi`` and ``redundant`` are about. A point
    has a coordinate for each arc, in input order. Weights play no part.

    Args:
        instance: A ``Problem``, or an instance.
        time_limit: In seconds, for each question by itself.
        size_limits: False attempts the questions that would raise ``Undecided`` as too large.
        symmetry: It is used where it pays, unless this is true or false.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Raises:
        InputError: A keyword's value is unusable.

    Examples:
        >>> instance = Instance([("a", "b"), ("b", "a")])
        >>> polytope = Polytope(instance)
        >>> polytope.dimension, polytope.count, list(polytope.vertices)
        (2, 3, [(0, 0), (1, 0), (0, 1)])
        >>> polytope.facets[-1], Polytope(instance, root="a").equations
        (x(a→b) + x(b→a) ≤ 1, (x(a→b) = 1, x(b→a) = 0))
        >>> Polytope(instance, out_degree={"a": 0}).count
        2
    """

    _TESTS = ("hull", "tdi", "idp", "integral")
    _SUMMARY: tuple[str, ...] = (
        *("dimension", "count", "facets"),
        *("f_vector", "volume", "h_star", "ehrhart", "diameter", *_TESTS[:3]),
    )

    @takes_problem
    def __init__(
        self,
        instance: Instance | Problem,
        *,
        time_limit: float | None = None,
        size_limits: bool = True,
        symmetry: bool | None = None,
        progress: bool = True,
        **keywords: Unpack[Keywords],
    ) -> None:
        super().__init__(time_limit, size_limits, symmetry, progress)
        has_degrees = any(keywords.get(name) is not None for name in ("root", "roots", "degrees"))
        if (
            has_degrees
            and str(keywords.get("k")) == "1"
            and getattr(instance, "has_matroids", False)
        ):
            keywords["k"] = None  # One part is no packing, and so may have matroids.
        self.problem = as_problem(instance, "Polytope", **keywords)
        self.instance, self._question = self.problem.instance, in_degrees_of(self.problem)
        self._notation = ArcNotation(self.instance)
        if is_constrained(self.problem):
            # Only the problem tells the two kinds apart, and it is not known before this.
            self.__class__, self._relaxation = (
                _Constrained,
                Relaxation(self.problem, self._notation),
            )
        if self.k or is_constrained(self.problem):
            self._SUMMARY = ("dimension", "equations", *Polytope._SUMMARY[1:])

    @property
    def k(self) -> int | None:
        """The number of parts; None if the in-degrees are free."""
        return None if self._question.degrees is None else len(self._question.degrees)

    @cached_property
    def _family(self) -> Branchings:
        return family_of(self.instance, self._question.degrees, touched_only=True)

    @cached_property
    def _faces(self) -> Faces:
        return Faces(self._family)

    @cached_property
    def _solutions(self) -> Solutions:
        return Solutions(self.instance, self._question, self._faces)

    @property
    def _subject_json(self) -> Document:
        return self._solutions.subject

    @cached_property
    def _theorems(self) -> Theorems:
        return Theorems(self._solutions, self._group_for)

    @cached_property
    def _group(self) -> Group:
        return automorphisms(self._family)

    def _group_for(self, is_much_work: bool) -> Group:
        return self._group if is_wanted(self._symmetry, is_much_work) else Group()

    @question
    def empty(self) -> Infeasible | None:
        """None, unless no packing has the in-degrees: then why, with its ``certificate``."""
        try:
            if self.k:
                require_feasible(to_maximization(self.instance, self._question))
        except Infeasible as no:
            return no
        return None

    @question
    def dimension(self) -> int:
        """With free in-degrees, the number of arcs that some b-branching holds. -1 if empty."""
        return -1 if self.empty else self._faces.dimension

    @question
    def count(self) -> int:
        """The number of vertices, found without listing them."""
        return 0 if self.empty else self._family.count

    @property
    def vertices(self) -> Iterator[Vector]:
        """A fresh lazy iterator over the vertices, as vectors of zeros and ones."""
        chosen = () if self.empty else self._family.within(self._family.usable)
        return (incidence(arcs, self.instance.m) for arcs in chosen)

    @question
    def facets(self) -> tuple[Row, ...]:
        """One row for each facet. Of rows that give the same facet, the first is taken."""
        return () if self.empty else self._faces.facets(self._group_for)

    @question
    def equations(self) -> tuple[Row, ...]:
        """Independent equations for the affine hull, such as that of a loop with b = 1."""
        return () if self.empty else self._faces.equations()

    @question
    def redundant(self) -> tuple[Row, ...]:
        """The rows of ``system()`` that give no facet and no equation. All can go at once."""
        system = self.system()
        if self.empty:
            return system.redundant
        return others(system.rows, self._needed)

    @cached_property
    def _needed(self) -> list[Row]:
        tight = list(filter(self._faces.is_tight_everywhere, self.system().rows))
        return [*self.facets, *irredundant(tight)]

    @question
    def orbits(self) -> Orbits:
        """The kinds of vertices and of facets under the instance's automorphisms, with sizes."""
        group, vertices = self._group, None
        facets = facet_orbits(group, self.facets, self._span) if self.facets else ()
        with suppress(limits.TooLarge):
            vertices = vertex_orbits(group, _few_vertices(self, limits.ORBITS))
        return Orbits(group.order, group.generators, vertices, facets)

    @property
    def _span(self) -> list[Vector]:
        return self._faces.span

    def valid(self, coefficients: object, bound: object = None) -> Validity:
        """Whether an inequality is valid, at any size, and the dimension of its face.

        Args:
            coefficients: A text, which may be a family; a ``Row``; a list; or a mapping from arcs.
            bound: The right side, for a list or a mapping.

        Returns:
            The answer with its certificate. For a family, the first no or the smallest face.

        Examples:
            >>> Polytope(Instance([("a", "b"), ("b", "a")])).valid("2 x(a->b) + x(b->a) <= 2")
            yes: it is valid, and its face has dimension 0, so it is no facet
        """
        with self._limits():
            return of_family(list(map(self._valid, members(self._notation, coefficients, bound))))

    def _valid(self, inequality: Inequality) -> Validity:
        text = self._notation.text(inequality)
        if self.empty:
            proof = self.empty.certificate
            return Validity(text, True, None, None, -1, False, proof, ("checker",))
        return on_polytope(self._solutions, inequality, text)

    def contains(self, point: Iterable[object], k: int = 1, tolerance: object = 0) -> Membership:
        """Whether the point lies in k times the polytope, with a certificate, at any size.

        Args:
            point: A coordinate for each arc.
            k: The factor.
            tolerance: A solver's point is moved so far to an exact one inside, if one is found.

        Returns:
            A yes or a no, with its ``reason`` and its ``certificate``.
        """
        with self._limits():
            if not self.k:
                return membership(self.instance, point, k, tolerance)
            x, room = self.instance.by_arc(point, "coordinate"), read_tolerance(tolerance or 0)
            return Membership(self.instance, x, whole(k, "k", 1), room, self._question)

    def face(self, point: Iterable[object]) -> Face:
        """The smallest face that holds the point. For a point outside, raises ``Infeasible``."""
        exact = list(self.instance.by_arc(point, "coordinate"))
        if not (inside := self.contains(exact)):
            raise Infeasible(inside.reason, inside.certificate)
        return self._face(row for row in self.facets if not row.slack(exact))

    def _face(self, tight: Iterable[Row]) -> Face:
        return Face(tuple(tight), self._family, self.equations)

    def adjacent(self, first: Iterable[object], second: Iterable[object]) -> bool:
        """Whether an edge joins these two vertices."""
        on_first, on_second = map(self._facets_at, (first, second))
        return self._face(on_first & on_second).dimension == 1

    def _facets_at(self, vertex: Iterable[object]) -> set[Row]:
        try:
            face = self.face(vertex)
        except Infeasible as error:
            raise InputError(f"adjacency is for vertices of the polytope: {error}") from None
        if face.dimension:
            raise InputError("adjacency is for vertices of the polytope; give zeros and ones")
        return set(face.tight)

    @question
    def diameter(self) -> int:
        """The most edges that are needed to walk from one vertex to another."""
        if self.empty:
            return 0
        points = invariants.factor_points(self._family)
        return invariants.diameter(self._family, points, self.facets)

    @question
    def f_vector(self) -> tuple[int, ...]:
        """The numbers of faces of each dimension, from the vertices to the facets."""
        return () if self.empty else invariants.f_vector(self._family)

    @question
    def volume(self) -> int:
        """The normalised volume: that in the smallest lattice simplices of the affine hull."""
        return 0 if self.empty else invariants.volume(self._family)

    @question
    def ehrhart(self) -> tuple[Number, ...]:
        """The polynomial in k that counts the integer points of kP, from its constant term up."""
        return (0,) if self.empty else invariants.ehrhart(self._family)

    @question
    def h_star(self) -> tuple[int, ...]:
        """The numerator of the Ehrhart series."""
        return invariants.h_star(self.ehrhart)

    def system(self, *, set_b: ByVertex | None = None, deficit: int = 1) -> System:
        """All rows: the paper's, and then those of any side constraints.

        Optional vertices with no root need further variables, which are projected away.

        Args:
            set_b: A b of their own for the subset constraints.
            deficit: They then read b(X) - ``deficit``.

        Raises:
            InputError: There are exact in-degrees, and so no subset constraints to vary.
        """
        if self.k and (set_b is not None or deficit != 1):
            raise InputError(
                "exact in-degrees have no subset constraints to vary; drop one of the two"
            )
        with self._limits():
            instance, degrees = self.problem.reduced.instance, self._question.degrees
            sets, sparsity = all_sets(instance), Sparsity.of(instance, set_b, deficit)
            rows = rows_for(family_of(instance, degrees), sets, sparsity) + self._side_rows
        own_degrees = degrees if instance is self.instance else None
        return system_of(rows, self._notation, own_degrees, **self._settings)

    @property
    def _side_rows(self) -> list[Row]:
        return []

    def _tested(self, test: Callable[[Theorems], Finding]) -> Finding:
        if self.empty:
            return proved(f"the polytope is empty: {self.empty}", self.empty.certificate)
        return test(self._theorems)

    @question
    def hull(self) -> Finding:
        """Whether the system's vertices are exactly the b-branchings, or the unions of k."""
        return self._tested(Theorems.hull)

    @property
    def integral(self) -> Finding:
        """Whether the system's vertices are integral, which is the same question as ``hull``."""
        return self.hull

    @question
    def tdi(self) -> Finding:
        """Whether the system is totally dual integral."""
        return self._tested(Theorems.tdi)

    @question
    def idp(self) -> Finding:
        """Whether each integer point of each kP is a sum of k vertices."""
        return self._tested(Theorems.idp)

    def sample_tdi(self, trials: int = 100, seed: int = 0) -> Finding:
        """For seeded weights, have the checker confirm an integral optimal dual. For any size."""
        trials, seed = whole(trials, "trials", 1), whole(seed, "the seed", 0)
        with self._limits():
            return self._tested(lambda theorems: theorems.sample_tdi(trials, seed))

    def _certificate(self, name: str) -> Document | None:
        if name not in _PROVABLE:
            return None
        if self.empty:
            return None if name == "redundant" else self.empty.certificate
        if name in ("count", "vertices"):
            return self.hull.certificate
        if name == "dimension":
            return self._solutions.dimension()
        prover = self._theorems.prover
        limits.FACET_PROOF.require(len(prover.rows) * prover.variables)
        if name == "facets":
            documents = [prover.facets(self.facets)]
        else:
            documents = [prover.described_by(row.vector for row in self._needed)]
        # Those are the system's. That it describes the b-branchings is the theorem, or ``hull``.
        with suppress(limits.TooLarge), limits.only_cheap():
            documents.append(self.certificate("hull"))
        return joined(documents)

    def rests_on(self, name: str) -> tuple[str, ...]:
        """What must be trusted for the property of this name; see ``Finding`` for the words."""
        kinds = {entry["kind"] for entry in self._certificates.get(name, {}).get("statements", ())}
        # The theorem says that the paper's system, or its integer points, are the solutions.
        is_about_rows = name == "facets" and kinds == {"facets"}
        if is_about_rows or (kinds and self.problem.k > 1 and is_constrained(self.problem)):
            return ("checker", "theorem")
        return super().rests_on(name)

    def _bases(self) -> dict[str, tuple[str, ...]]:
        return bases_of(self.k, bool(self.empty), not self.empty and self._faces.is_listed)

    def __repr__(self) -> str:
        parts = "" if not self.k else f"; {self.k} with exact in-degrees"
        return f"<Polytope of {self.instance}{parts}>"

    def _repr_html_(self) -> str:
        known = {name: (value, self.rests_on(name)) for name, value in self.summary().items()}
        return html_table(repr(self)[1:-1], self._notation, known)


class _Constrained(Polytope):
    """That of a problem with side constraints, which is the integer hull of its relaxation."""

    @cached_property
    def _family(self) -> Listed:
        return Listed(self._relaxation)

    @cached_property
    def _group(self) -> Group:
        return symmetries_of(self._relaxation.prover.rows, self.instance.m)

    @cached_property
    def _relaxed(self) -> System:
        return system_of(self._relaxation.prover.rows, self._notation, **self._settings)

    @cached_property
    def _hull(self) -> System:
        return self._relaxed.integer_hull()

    @cached_property
    def _hull_prover(self) -> Prover:
        group = self._group_for(self.instance.m > limits.VARIABLES.cheap)
        return Prover(self._hull.rows, self.instance.m, group.keeping(self._hull.rows))

    @property
    def _side_rows(self) -> list[Row]:
        return self._relaxation.side_rows

    @property
    def _subject_json(self) -> Document:
        return self._relaxation.subject

    @property
    def _span(self) -> list[Vector]:
        return self._family.span

    @question
    def empty(self) -> Infeasible | None:
        """None, unless the problem has no solution: then why, with its ``certificate``."""
        try:
            find_solution(self.problem).or_raise()
        except Infeasible as no:
            return no
        return None

    @question
    def dimension(self) -> int:
        return -1 if self.empty else len(self._span) - 1

    @question
    def facets(self) -> tuple[Row, ...]:
        return () if self.empty else self._hull.facets

    @question
    def equations(self) -> tuple[Row, ...]:
        return () if self.empty else self._hull.equations

    @question
    def redundant(self) -> tuple[Row, ...]:
        return self.system().redundant

    def _valid(self, inequality: Inequality) -> Validity:
        if self.empty:
            return super()._valid(inequality)
        relaxation, text = self._relaxation, self._notation.text(inequality)
        points = partial(Generators, relaxation.points, [])
        return on_integer_points(relaxation.prover, points, inequality, text)

    def contains(self, point: Iterable[object], k: int = 1, tolerance: object = 0) -> Any:
        x, k = list(self.instance.by_arc(point, "coordinate")), whole(k, "k", 1)
        with self._limits():
            if room := read_tolerance(tolerance or 0):
                x = _moved_inside(self._hull.rows, x, k, room)
            return self._of_hull(self._hull_prover.contains(x, k))

    @property
    def _prover(self) -> Prover:
        """That of the relaxation, with its symmetries."""
        prover = self._relaxation.prover
        prover.group = self._group_for(self.instance.m > limits.VARIABLES.cheap)
        return prover

    def _of_relaxation(self, test: Callable[[Prover], Finding]) -> Finding:
        limits.VARIABLES.require(self._relaxed.dimension)
        finding = by_names(test(self._prover), self._relaxed.rows, self._notation)
        return replace(finding, reason=f"in the relaxation, {finding.reason}")

    def _about_hull(self, document: Document | None) -> Document:
        """A certificate about the hull's rows, with the proof that they describe the solutions."""
        points = [point[:-1] for point in self._relaxation.points]
        with self._limits():
            return self._prover.integer_hull(self._hull.rows, points, about=document)

    def _of_hull(self, finding: Finding) -> Finding:
        bases = tuple(dict.fromkeys(("exact", *finding.rests_on)))
        return replace(finding, rests_on=bases, prove=lambda: self._about_hull(finding.certificate))

    @question
    def hull(self) -> Finding:
        return self._of_relaxation(Prover.integral)

    @question
    def tdi(self) -> Finding:
        return self._of_relaxation(Prover.tdi)

    @question
    def idp(self) -> Finding:
        limits.IDP.require(self.dimension)
        return self._of_hull(self._hull_prover.idp())

    def sample_tdi(self, trials: int = 100, seed: int = 0) -> Finding:
        trials, seed = whole(trials, "trials", 1), whole(seed, "the seed", 0)
        with self._limits():
            return self._relaxation.prover.sample_tdi(trials, seed)

    def _certificate(self, name: str) -> Document | None:
        if name not in _PROVABLE:
            return None
        if name == "redundant":
            needed = others(self.system().rows, self.redundant)
            return self._relaxation.prover.described_by(row.vector for row in needed)
        if self.empty:
            return self._prover.maximize([0] * self.instance.m, integer=True).certificate
        if name == "dimension":
            return self._relaxation.dimension()
        if name == "facets":
            return self._about_hull(None)
        return self._about_hull(self._hull_prover.vertices(self.vertices))

    def _bases(self) -> dict[str, tuple[str, ...]]:
        listed = ("exact", "theorem") if self.problem.k > 1 else ("exact",)
        bases = bases_of(self.k, bool(self.empty), is_listed=True) | {"dimension": listed}
        if self.empty:
            return bases
        by_hull = ("normaliz", *listed) if normaliz.is_installed() else listed
        bases |= dict.fromkeys(("facets", "equations", "diameter"), by_hull)
        return bases | {"redundant": ("exact",), "orbits": (*by_hull, "igraph")}

    def __repr__(self) -> str:
        return f"<Polytope of {repr(self.problem).removeprefix('<Problem: ')}"


def _moved_inside(rows: Sequence[Row], x: list[Number], k: int, room: Number) -> list[Number]:
    """A point of kP that differs by at most ``room`` in each coordinate, if there is one."""
    size, vectors = len(x), [(*row.coefficients, k * row.bound) for row in rows]
    for at, value in enumerate(x):
        for sign in (1, -1):
            vectors.append(ray_of([*incidence([at], size, sign), sign * value + room])[:-1])
    basis = maximize(vectors, (0,) * size).basis
    return x if basis is None else list(point_of(basis.point))


def _few_vertices(polytope: Polytope, limit: limits.Limit) -> Iterator[Vector]:
    if not polytope.empty:
        polytope._family.require_few(limit)
    return polytope.vertices


def listed_vertices(polytope: Polytope) -> list[Vector]:
    """All vertices at once, unless they are too many."""
    return list(_few_vertices(polytope, limits.LISTING))
