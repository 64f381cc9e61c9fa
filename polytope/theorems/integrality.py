"""The paper's theorems on the polytope, tested without assuming them: hull, TDI, decomposition."""

import random
from collections.abc import Callable

import numpy as np

from ...certificates.verification import has_integral_dual, our_fault, require_valid
from ...certificates.writer import certificate, constraints_json, parts_json
from ...combinatorial.packing import split
from ...instances.maximization import to_maximization
from ...instances.support.messages import counted
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import incidence
from .. import limits
from ..enumeration import Branchings
from ..faces import best_vertex
from ..findings import Finding, refuted
from ..inequalities import joined_sets, rows_for
from ..packings import Packings
from ..systems import symmetry
from ..systems.polyhedron import Polyhedron, integer_decomposition, integrality
from ..systems.tdi import dual_gap, sample_finding, sample_weights, total_dual_integrality

_FULL_SPEED_DIMENSION = 24
"""Above it, a vertex's cone takes about twice as long with each further dimension."""


class Theorems:
    """The tests of a polytope that is not empty. They share one search for the vertices."""

    def __init__(self, family: Branchings, group_for: Callable[[bool], symmetry.Group]) -> None:
        self.family, self._group_for = family, group_for
        self._made: Polyhedron | None = None

    def _polyhedron(self, limit: limits.Limit) -> Polyhedron:
        """That of the rows, if the work that is left after symmetry is within the limit."""
        family = self.family
        limits.TESTED_ARCS.require(family.instance.m)
        family.require_few(limits.ORBITS)
        cost = 1 << max(family.most_dimension - _FULL_SPEED_DIMENSION, 0)
        group = self._group_for(family.count * cost > limits.TDI.cheap)
        try:
            limit.require(-(-family.count // group.order) * cost)
        except limits.TooLarge as error:
            if symmetry.is_installed():
                raise
            raise limits.TooLarge(f'{error}; symmetry needs pip install ".[symmetry]"') from None
        if self._made is None:
            self._made = Polyhedron(rows_for(family, joined_sets(family)), family.instance.m, group)
        return self._made

    def hull(self) -> Finding:
        family, polyhedron = self.family, self._polyhedron(limits.HULL)
        if not (integral := integrality(polyhedron)):
            return integral
        listed = (incidence(arcs, family.instance.m) for arcs in family.within(family.usable))
        if strays := set(polyhedron.points).symmetric_difference(listed):
            symptom = f"the rows and the definition differ on {min(strays)}"
            raise our_fault(family.instance, symptom)
        found, bases = counted(family.count, "b-branching"), ["normaliz", "exact"]
        if isinstance(family, Packings) and family.k > 1:
            # The list rests on the packing theorem, so each kind of vertex is taken apart as well.
            for vertex in polyhedron.representatives:
                _require_union(family, np.flatnonzero(vertex[:-1]))
            found = f"{counted(family.count, 'union')} of {family.k} disjoint b-branchings"
            bases.append("checker")
        found += " with these in-degrees" * isinstance(family, Packings)
        reason = f"the vertices of the system are exactly the {found}"
        return Finding(True, reason, rests_on=tuple(bases))

    def tdi(self) -> Finding:
        return total_dual_integrality(self._polyhedron(limits.TDI))

    def idp(self) -> Finding:
        limits.IDP.require(self.family.most_dimension)
        self.family.require_few(limits.IDP_VERTICES)
        return integer_decomposition(self._polyhedron(limits.HULL))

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
            rows = rows_for(family, joined_sets(family))
            limits.SAMPLE.require(len(rows) * instance.m)
            bases[1:] = ["exact"]
            if gap := dual_gap(Polyhedron(rows, instance.m), weights):
                return refuted(gap)
        return sample_finding(trials, seed, bases)


def _require_union(family: Packings, arcs: Array) -> None:
    instance = family.instance
    parts = parts_json(
        (part, 1) for part in split(to_maximization(instance, family.question), arcs)
    )
    if sorted(arc for part in parts for arc in part["arcs"]) != arcs.tolist():
        raise our_fault(instance, f"the arcs {arcs.tolist()} were split into other arcs")
    keys = constraints_json(family.question)
    require_valid(certificate(instance, "packing", **keys, parts=parts), instance)
