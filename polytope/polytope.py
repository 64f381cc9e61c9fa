"""The b-branching polytope of one instance, with each property computed when asked."""

from __future__ import annotations

import contextlib
import random
from collections.abc import Iterable, Iterator
from typing import Any

from ..certificates.verification import has_integral_dual, our_fault, require_valid
from ..certificates.writer import optimum_certificate
from ..combinatorial.greedy import greedy
from ..combinatorial.separation.membership import Membership, membership
from ..instances.errors import Infeasible, InputError
from ..instances.instance import ByVertex, Instance
from ..instances.problem import to_max_problem
from ..instances.question import require_instance
from ..instances.support.exact import Number, whole
from ..instances.support.messages import counted
from ..instances.support.time_limit import checkpoint
from ..lp_models.exact.integer_matrices import Vector, incidence
from . import invariants, limits
from .caching import Questioned, question
from .enumeration import Branchings
from .faces import Face, equation_rows, facet_rows
from .findings import Finding
from .inequalities import Sparsity, all_sets, joined_sets, rows_for
from .report import SUMMARY, html_table
from .systems.normaliz import NotInstalled
from .systems.polyhedron import Row
from .systems.system import System, system_of
from .systems.tdi import sample_finding, sample_weights


class Polytope(Questioned):
    """The convex hull of the b-branchings of an instance, matroids included.

    A point has a coordinate for each arc, in input order. A question that is too large raises
    ``Undecided`` at once, unless ``size_limits`` is false. ``time_limit`` holds for each question.

    >>> polytope = Polytope(Instance([("a", "b"), ("b", "a")]))
    >>> polytope.dimension, polytope.count, list(polytope.vertices)
    (2, 3, [(0, 0), (1, 0), (0, 1)])
    >>> polytope.facets[-1]
    set {a, b}: x ≤ 1
    """

    def __init__(
        self, instance: Instance, *, time_limit: float | None = None, size_limits: bool = True
    ) -> None:
        require_instance(instance)
        super().__init__(time_limit, size_limits)
        self.instance = instance
        self._family = Branchings(instance)

    @question
    def dimension(self) -> int:
        """The number of arcs that some b-branching holds."""
        return len(self._family.usable)

    @question
    def count(self) -> int:
        """The number of vertices, which are the b-branchings, found without listing them."""
        return self._family.count

    @property
    def vertices(self) -> Iterator[Vector]:
        """A fresh lazy iterator over the b-branchings, as vectors of zeros and ones."""
        family = self._family
        return (incidence(arcs, self.instance.m) for arcs in family.within(family.usable))

    @question
    def facets(self) -> tuple[Row, ...]:
        """One row for each facet. Of rows that give the same facet, the first is taken."""
        return facet_rows(self._family)

    @question
    def equations(self) -> tuple[Row, ...]:
        """The rows that hold at zero the arcs of no b-branching, such as a loop with b = 1."""
        return equation_rows(self._family)

    @question
    def redundant(self) -> tuple[Row, ...]:
        """The rows that are not among the facets or the equations. All can go at once."""
        rows = self.system().rows
        needed = {*self.facets, *self.equations}
        return tuple(row for row in rows if row not in needed)

    def contains(self, point: Iterable[object], k: int = 1) -> Membership:
        """Whether the point lies in kP, with a certificate. This works at any size."""
        with self._limits():
            return membership(self.instance, point, k)

    def face(self, point: Iterable[object]) -> Face:
        """The smallest face that holds the point. For a point outside, raises ``Infeasible``."""
        exact = list(self.instance.by_arc(point, "coordinate"))
        if not (inside := self.contains(exact)):
            raise Infeasible(inside.reason, inside.certificate)
        return Face(tuple(row for row in self.facets if not row.slack(exact)), self._family)

    def adjacent(self, first: Iterable[object], second: Iterable[object]) -> bool:
        """Whether an edge joins these two vertices."""
        on_first, on_second = map(self._facets_at, (first, second))
        return Face(tuple(on_first & on_second), self._family).dimension == 1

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
        return invariants.diameter(
            self._family, invariants.factor_points(self._family), self.facets
        )

    @question
    def f_vector(self) -> tuple[int, ...]:
        """The numbers of faces of each dimension, from the vertices to the facets."""
        return invariants.f_vector(self._family)

    @question
    def volume(self) -> int:
        """The normalised volume: the Euclidean one times the factorial of the dimension."""
        return invariants.volume(self._family)

    @question
    def ehrhart(self) -> tuple[Number, ...]:
        """The polynomial in k that counts the integer points of kP, from its constant term up."""
        return invariants.ehrhart(self._family)

    @question
    def h_star(self) -> tuple[int, ...]:
        """The numerator of the Ehrhart series."""
        return invariants.h_star(self.ehrhart)

    def system(self, *, set_b: ByVertex | None = None, deficit: int = 1) -> System:
        """All rows (1)-(3), where (2) may have its own b, and reads b(X) - ``deficit``."""
        sparsity = Sparsity.of(self.instance, set_b, deficit)
        with self._limits():
            rows = rows_for(self._family, all_sets(self.instance), sparsity)
        return system_of(rows, self.instance.m, self._time_limit, self._size_limits)

    @question
    def _system(self) -> System:
        limits.VARIABLES.require(self.instance.m)
        rows = rows_for(self._family, joined_sets(self._family))
        return system_of(rows, self.instance.m, None, self._size_limits)

    @question
    def hull(self) -> Finding:
        """Whether the vertices of the system (1)-(3) are exactly the b-branchings."""
        system = self._system
        self._family.require_few(limits.HULL)
        if not system.integral:
            return system.integral
        if strays := set(system.vertices).symmetric_difference(self.vertices):
            raise our_fault(self.instance, f"the rows and the definition differ on {min(strays)}")
        found = counted(self.count, "b-branching")
        return Finding(True, f"the vertices of the system are exactly the {found}")

    @question
    def tdi(self) -> Finding:
        """Whether the system (1)-(3) is totally dual integral, by Hilbert bases."""
        system = self._system
        self._family.require_few(limits.TDI)
        return system.tdi

    @question
    def idp(self) -> Finding:
        """Whether each integer point of each kP is a sum of k b-branchings, by a Hilbert basis."""
        limits.IDP.require(self.instance.m)
        self._family.require_few(limits.IDP_VERTICES)
        return self._system.idp

    def sample_tdi(self, trials: int = 100, seed: int = 0) -> Finding:
        """For seeded weights, have the checker confirm an integral optimal dual. For any size."""
        trials, seed = whole(trials, "trials", 1), whole(seed, "the seed", 0)
        rng = random.Random(seed)
        with self._limits():
            for trial in range(trials):
                checkpoint(f"weight vector {trial} of {trials}")
                weights = sample_weights(self.instance.m, rng)
                _require_integral_dual(self.instance.replace(weights=weights))
        return sample_finding(trials, seed)

    def summary(self) -> dict[str, Any]:
        """The properties that are cheap at this size, or already known, by name."""
        known = {}
        for name in SUMMARY:
            with limits.only_cheap(), contextlib.suppress(limits.TooLarge, NotInstalled):
                known[name] = getattr(self, name)
        return known

    def __repr__(self) -> str:
        return f"<Polytope of {self.instance}>"

    def _repr_html_(self) -> str:
        return html_table(self.instance, self.summary())


def listed_vertices(polytope: Polytope) -> list[Vector]:
    """All vertices at once, unless they are too many."""
    polytope._family.require_few(limits.LISTING)
    return list(polytope.vertices)


def _require_integral_dual(instance: Instance) -> None:
    problem = to_max_problem(instance)
    certificate = optimum_certificate(problem, greedy(problem))
    require_valid(certificate, instance)
    if not has_integral_dual(certificate):
        raise our_fault(instance, "the greedy gave a fractional dual for integer weights")
