"""The root of the search: a good solution, a bound, and the arcs that the two rule out.

Cheap bounds come first, so that a time limit finds one: the greedy's, and any by ascent. Then the
LP is solved with all the rows that it needs. Each bound guides a local search, and fixes the arcs
whose reduced cost exceeds the gap.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...certificates.writer import Document
from ...instances.support.exact import Number
from ...instances.support.rationals import Array
from ...instances.support.time_limit import seconds_left
from ..cutting_planes.cuts import Generator
from .heuristics import Exchanges, Guide, Tours
from .incumbent import Incumbent
from .lagrangian import Core, Lagrangian, ascend, promising_arcs
from .nodes import Node, NodeSolver
from .pool import Duals, Multipliers, in_floats
from .relaxation import Proposal, Relaxation
from .scaled import Box

FINE_DIGITS = 6
EFFORT_PER_VERTEX = 10
SECONDS_PER_FIXED_ARC = 3e-6  # In the final check.

_MANY_VERTICES = 200  # From here on, ascent and a long local search cost less than the LP.
_SLOW_ROUNDS = 4  # After so many rounds of cuts, the LP also gets candidates.
_STALLED_ROUNDS, _STALLED_SHARE = 30, 0.01
_WORTH_FIXING = 0.2  # A smaller share of the live arcs does not repay the checking of a node.


class Bound(NamedTuple):
    """No score is greater, once the first so many ``fixings`` are made."""

    score: Number
    proof: Multipliers | Lagrangian
    fixings: int = 0


class Fixing(NamedTuple):
    """A bound, its reduced ``costs`` over ``scale``, and the arcs that it has fixed so far."""

    proof: Multipliers | Lagrangian
    score: Number
    costs: Array
    scale: int
    arcs: list[int]


class Root:
    """``free`` is the optimum without side constraints, where that is a place to start.

    Attributes:
        box: What the fixings leave.
        final: The fixing by the LP's optimum, which each better solution extends.
    """

    def __init__(self, best: Incumbent, free: Lagrangian | None) -> None:
        pool = self.pool = best.pool
        self.scaled, self.best, self.free, self.box = pool.scaled, best, free, pool.scaled.box
        self.node, self.fixings = Node({}), list[Fixing]()
        self.bound: Bound | None = None
        self.final: Fixing | None = None
        self._lagrangian, of = free, self.scaled.maximization
        self._has_greedy = bool(free and of.is_single and of.m and not of.instance.has_matroids)
        self._has_greedy &= not self.scaled.variables
        self._local: Tours | Exchanges | None = None
        self._last: Duals | None = None
        if free:
            self._note(free.score, free)
        else:
            self._note(pool.bound(nothing := Multipliers([], [], 1), self.box), nothing)

    @property
    def is_closed(self) -> bool:
        return self.bound is not None and self.best.rules_out(self.bound.score)

    @property
    def seeks_tours(self) -> bool:
        return isinstance(self._local, Tours)

    def _note(self, score: Number | None, proof: Multipliers | Lagrangian) -> None:
        if score is not None and (self.bound is None or score <= self.bound.score):
            self.bound = Bound(score, proof, len(self.fixings))

    def ascend(self) -> Iterator[None]:
        """All that comes before the LP, step by step."""
        pool, free, n = self.pool, self.free, self.scaled.maximization.n
        if free and self._has_greedy and self.scaled.is_integer.all():
            is_tour = Tours.apply_to(pool)
            self._local = (
                Tours(pool, self.best) if is_tour else Exchanges(pool, self.best, free.arcs)
            )
        self.improve(Guide(free.merits, free.prices) if free else None, 0)
        yield
        if free and self._has_greedy and n >= _MANY_VERTICES and pool.side:
            for found in ascend(free, self.best):
                self._note(found.score, found)
                if self.bound is not None and self.bound.proof is found:
                    self._lagrangian = found
                self.improve(Guide(found.merits, found.prices), EFFORT_PER_VERTEX * n)
                yield
            if (last := self._lagrangian) and last is not free and last.score is not None:
                scale = last.y.scale * self.scaled.unit.numerator
                self._rule_out(Fixing(last, last.score, last.reduced_costs, scale, []))
        for family in pool.problem.families:
            for multipliers in family.ascend(pool.problem, pool.live):
                self.improve(None, 0)
                self._rule_out(self._fixing(pool.multipliers(multipliers)))
                yield

    def improve(self, guide: Guide | None, effort: int) -> None:
        """Seek a better solution, by local search and by the families' own means."""
        if guide and self._local:
            self._local.search(guide, effort)
        for family in self.pool.problem.families:
            for point in family.propose(self.pool.problem, self.pool.live, guide and guide.x):
                self.best.offer(self.scaled.completed(point))

    def guide(self, proposal: Proposal) -> Guide:
        """A dropped arc is in no row, so its reduced cost means nothing; it ranks last."""
        m = self.scaled.m
        merits, is_live = self.pool.float_costs(proposal.duals)[:m], self.pool.live.mask[:m]
        merits = np.where(is_live, merits, merits - 2 * np.abs(merits).max(initial=0) - 1)
        return Guide(merits, self._prices(proposal.duals), proposal.x)

    def _prices(self, duals: Duals) -> Array:
        return np.bincount(duals.rows, duals.values, self.pool.side)[: self.pool.side]

    def relaxation(self) -> Relaxation:
        """An LP with the arcs and the rows that the best bound so far points to."""
        pool, m = self.pool, self.scaled.m
        if start := self._lagrangian:
            arcs = np.union1d(promising_arcs(pool, start.merits), start.arcs)
            lp = Relaxation(pool, arcs, self.box)
            if start is self.free or self.fixings:  # A poor ascent's sets would only slow the LP.
                lp.add_sets(start.optimum.dual.sets)
            return lp
        y = self.bound and self.bound.proof
        y = y if isinstance(y, Multipliers) else Multipliers([], [], 1)
        merits = in_floats(pool.reduced_costs(y)[:m], y.scale * pool.cost_unit)
        arcs = [j for j in self.best.point or () if j < m] + promising_arcs(
            pool, merits, 1
        ).tolist()
        lp = Relaxation(
            pool, np.union1d(np.flatnonzero(merits >= 0), np.array(arcs, int)), self.box
        )
        lp.add_rows(y.rows)
        return lp

    def cut(self, nodes: NodeSolver) -> Iterator[None]:
        """Add rows and arcs until the LP lacks none, or its bound closes the root."""
        lp, node, rounds, due = nodes.lp, self.node, 0, 0
        values: list[float] = []
        while proposal := lp.solve():
            if not proposal.duals.is_ray:
                self._last = proposal.duals
            if not lp.price(proposal.duals):
                node.value, node.duals = proposal.value, proposal.duals
                if rounds == due and not nodes.is_hopeless(node.value):
                    due = max(due + 1, min(2 * due, due + 8))
                    self.improve(self.guide(proposal), 0)
                    self._rule_out(self._fixing(self.pool.rounded(proposal.duals, FINE_DIGITS)))
                    lp.tidy(_SLOW_ROUNDS)
                    lp.enter(self.box)
                values.append(node.value)
                if nodes.is_hopeless(node.value) or self._has_stalled(values):
                    return
                if not lp.separate(proposal.x):
                    return
                if (rounds := rounds + 1) > _SLOW_ROUNDS and self.free:
                    self._add_candidates(lp, proposal, self.free)
            yield

    def _has_stalled(self, values: list[float]) -> bool:
        """Whether the last rounds have closed so little of the gap that branching is better.

        With idle rows taken out, the rounds might otherwise never end.
        """
        if len(values) <= _STALLED_ROUNDS:
            return False
        gap = min(values[-1] - self.best.cutoff, abs(values[-1]))
        return values[-1 - _STALLED_ROUNDS] - values[-1] <= _STALLED_SHARE * gap

    def _add_candidates(self, lp: Relaxation, proposal: Proposal, free: Lagrangian) -> None:
        """Violated sets alone let the LP creep; these are the ones that its duals point to."""
        of, arcs = self.scaled.maximization, lp.columns[lp.columns < self.scaled.m]
        if self._has_greedy:
            core = Core(self.pool, arcs, free.arcs)
            core.costs = lp.noisy[core.arcs]  # The LP's own optimum needs the sets for these.
            lp.add_sets(core.heaviest(core.weights(self._prices(proposal.duals))).dual.sets)
            return
        arcs = np.sort(arcs)
        keys = (self.pool.float_costs(proposal.duals) + proposal.x * 1e-3)[arcs]
        for layer in Generator(of).candidate_sets(of.local(arcs), keys):
            lp.add_sets(layer.family)

    def _fixing(self, y: Multipliers) -> Fixing | None:
        """None if these multipliers give no bound."""
        if y.is_ray or (score := self.pool.bound(y, self.box)) is None:
            return None
        self._note(score, y)
        return Fixing(y, score, self.pool.reduced_costs(y)[: self.scaled.m], y.scale, [])

    def _rule_out(self, fixing: Fixing | None) -> None:
        """Only the final node sets arcs to 1, as the checker drops those that they crowd out."""
        if fixing:
            to_zero = self._beyond_gap(fixing) & (fixing.costs < 0)
            count = to_zero.sum()
            has_time = count * SECONDS_PER_FIXED_ARC < seconds_left()
            if has_time and count > _WORTH_FIXING * self.box.upper.sum():
                self.fixings.append(fixing)
                self._fix(fixing, to_zero)

    def finish(self) -> None:
        """Once the LP has its optimum."""
        if self.node.duals is not None:
            self.final = self._fixing(self.pool.rounded(self.node.duals, FINE_DIGITS))
        if self.final:
            self.fixings.append(self.final)

    def fix_more(self) -> None:
        """After a better solution."""
        if self.final:
            self._fix(self.final, self._beyond_gap(self.final))

    def _beyond_gap(self, fixing: Fixing) -> Array:
        """Which free arcs no better solution has at their other value."""
        scaled, costs = self.scaled, fixing.costs
        if self.best.score is None or self.best.rules_out(fixing.score):
            return np.zeros(scaled.m, dtype=bool)
        gap = (fixing.score - self.best.score - scaled.least_gain) * fixing.scale
        least = math.floor(gap) + 1 if scaled.least_gain else math.ceil(gap)
        is_beyond = np.abs(costs) >= (least if costs.dtype == object else min(least, 2**62))
        return np.asarray(
            is_beyond & (self.box.lower < self.box.upper) & scaled.is_integer[: scaled.m]
        )

    def _fix(self, fixing: Fixing, is_fixed: Array) -> None:
        box, to_zero = self.box, is_fixed & (fixing.costs < 0)
        fixing.arcs.extend(np.flatnonzero(is_fixed).tolist())
        self.box = Box(box.lower | (is_fixed & ~to_zero), box.upper & ~to_zero, box.others)
        self.pool.drop(np.flatnonzero(to_zero))

    def stop(self) -> None:
        """Take what bound the LP gives so far. With its prices, the greedy's needs no pricing."""
        if self._last is not None and self._has_greedy and not self.fixings:
            found = Lagrangian(self.pool, self._prices(self._last))
            self._note(found.score, found)
        elif self.node.duals is not None:
            self._fixing(self.pool.rounded(self.node.duals, FINE_DIGITS))

    def fix_nodes(self, subsets: dict[tuple[int, ...], int], count: int) -> list[Document]:
        used = (fixing for fixing in self.fixings[:count] if fixing.arcs)
        return [{"fix": sorted(x.arcs)} | self._leaf(x.proof, subsets) for x in used]

    def alone(self, subsets: dict[tuple[int, ...], int], bound: Bound) -> list[Document]:
        """The nodes of a tree with no branch."""
        return [*self.fix_nodes(subsets, bound.fixings), self._leaf(bound.proof, subsets)]

    def _leaf(
        self, proof: Multipliers | Lagrangian, subsets: dict[tuple[int, ...], int]
    ) -> Document:
        return proof.leaf() if isinstance(proof, Lagrangian) else self.pool.leaf(proof, subsets)
