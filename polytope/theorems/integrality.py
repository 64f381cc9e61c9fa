"""The paper's theorems on the polytope, tested without assuming them: hull, TDI, decomposition."""

import random
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from ...certificates.verification import has_integral_dual, our_fault
from ...certificates.writer import Document
from ...instances.support.messages import counted
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Vector, incidence
from .. import limits
from ..faces import best_vertex
from ..findings import Finding, proved
from ..inequalities import joined_sets, rows_for
from ..packings import Packings
from ..proofs.covers import BYTES_OF_A_PIVOT
from ..proofs.documents import derived_rows
from ..proofs.prover import Prover
from ..proofs.solutions import Solutions
from ..systems import symmetry
from ..systems.polyhedron import integrality
from ..systems.tdi import dual_gap, sample_finding, sample_weights

_FULL_SPEED_DIMENSION = 24
"""Above it, a vertex's cone takes about twice as long with each further dimension."""


class Theorems:
    """The tests of a polytope that is not empty. They share one search for the vertices."""

    def __init__(self, solutions: Solutions, group_for: Callable[[bool], symmetry.Group]) -> None:
        self.solutions, self.family, self._group_for = solutions, solutions.faces.family, group_for

    @cached_property
    def prover(self) -> Prover:
        """For the paper's system. It takes up the symmetries once vertices are to be found."""
        rows = derived_rows(rows_for(self.family, joined_sets(self.family)))
        instance = self.solutions.instance
        return Prover(rows, instance.m, None, partial(getattr, self.solutions, "subject"), instance)

    def _within(self, limit: limits.Limit) -> Prover:
        """The prover, if the work that is left after symmetry is within the limit."""
        family = self.family
        limits.TESTED_ARCS.require(family.instance.m)
        family.require_few(limits.ORBITS)
        cost = 1 << max(family.most_dimension - _FULL_SPEED_DIMENSION, 0)
        group = self._group_for(family.count * cost > limits.TDI.cheap)
        orbits = -(-family.count // group.order)
        try:
            limit.require(orbits * cost)
        except limits.TooLarge as error:
            # The bases at a vertex of a complete digraph double with every two or three arcs.
            size = orbits * BYTES_OF_A_PIVOT << 3 * family.most_dimension // 7
            message = f"{error}; a certificate could take {-(-size // 10**6):,} MB"
            if not symmetry.is_installed():
                message += '; symmetry needs pip install ".[symmetry]"'
            raise limits.TooLarge(message) from None
        self.prover.group = group
        return self.prover

    def hull(self) -> Finding:
        return self._within(limits.HULL).decide(self._prove_hull, self._hull_by_normaliz)

    @property
    def _hull_reason(self) -> str:
        family = self.family
        found = counted(family.count, "b-branching")
        if isinstance(family, Packings):
            if family.k > 1:
                found = f"{counted(family.count, 'union')} of {family.k} disjoint b-branchings"
            found += " with these in-degrees"
        return f"the vertices of the system are exactly the {found}"

    def _prove_hull(self) -> Finding:
        if (no := self.prover.fractional()) is not None:
            return no
        statements: list[Document] = [{"kind": "hull"}]
        if self.family.question.is_packing:
            statements[0]["unions"] = self._unions()
        if (count := len(self.prover.walk.found)) != self.family.count:
            symptom = f"the rows have {count} vertices, and the definition {self.family.count}"
            raise our_fault(self.family.instance, symptom)
        return proved(self._hull_reason, self.prover.checked(*statements, cones=self.prover.cones))

    def _unions(self) -> list[list[list[int]]]:
        """Each vertex as its parts. One of each orbit is split, and the symmetries do the rest."""
        walk, unions = self.prover.walk, dict[Vector, Vector]()
        for vertex in walk.leaders:
            labels = [0] * len(vertex)
            for number, part in enumerate(self.solutions.parts(np.array(vertex[:-1])), 1):
                for arc in part:
                    labels[arc] = number
            for image in sorted(walk.group.orbit(tuple(labels))):
                unions.setdefault(tuple(map(bool, image)), image)
        numbers = range(1, self.solutions.k + 1)
        return [
            [[arc for arc, label in enumerate(labels) if label == number] for number in numbers]
            for labels in unions.values()
        ]

    def _hull_by_normaliz(self) -> Finding:
        family, polyhedron = self.family, self.prover.polyhedron
        if not (integral := integrality(polyhedron)):
            return integral
        listed = (incidence(arcs, family.instance.m) for arcs in family.within(family.usable))
        if strays := set(polyhedron.points).symmetric_difference(listed):
            symptom = f"the rows and the definition differ on {min(strays)}"
            raise our_fault(family.instance, symptom)
        if family.question.is_packing:
            # The list rests on the packing theorem, so each kind of vertex is taken apart as well.
            for vertex in polyhedron.representatives:
                self.solutions.require_union(np.array(vertex[:-1]))
        return Finding(True, self._hull_reason, rests_on=("normaliz", "exact"))

    def tdi(self) -> Finding:
        return self._within(limits.TDI).tdi()

    def idp(self) -> Finding:
        limits.IDP.require(self.family.most_dimension)
        self.family.require_few(limits.IDP_VERTICES)
        return self._within(limits.HULL).idp()

    def sample_tdi(self, trials: int, seed: int) -> Finding:
        family, rng = self.family, random.Random(seed)
        bases = ["checker"]
        for trial in range(trials):
            checkpoint(f"weight vector {trial} of {trials}")
            weights = sample_weights(family.instance.m, rng)
            instance = family.instance.replace(weights=weights)
            if has_integral_dual(best_vertex(instance, family.question)[1]()):
                continue
            if not family.question.is_packing:
                raise our_fault(instance, "the greedy gave a fractional dual for integer weights")
            # An LP solver need not pick the integral one among the optimal duals.
            limits.SAMPLE.require(len(self.prover.rows) * instance.m)
            bases[1:] = ["exact"]
            if gap := dual_gap(self.prover, weights):
                return self.prover.refuted(gap)
        return sample_finding(trials, seed, bases)
