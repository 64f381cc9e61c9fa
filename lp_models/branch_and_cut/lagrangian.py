"""Bounds with no LP: the side constraints go into the objective, and the greedy does the rest.

For any multipliers y on them, y.right plus the heaviest b-branching under the reduced costs is a
bound, and the greedy's laminar dual is its proof. At the best y it is the LP's bound. Subgradient
steps come close to that on a few promising arcs (Held and Karp, 1971).
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...certificates.dual import Optimum, other_form
from ...certificates.writer import Document, dual_json, stated_dual
from ...combinatorial.greedy import greedy
from ...combinatorial.kernels.arborescence import cheapest_arborescence
from ...combinatorial.kernels.jit import Runtime
from ...instances.maximization import Maximization, to_maximization
from ...instances.support.rationals import Array, Rationals, largest_magnitude, with_headroom
from ...instances.support.time_limit import checkpoint, seconds_left
from .incumbent import Incumbent
from .pool import Duals, Multipliers, Pool, in_floats
from .scaled import Box

_SPARE_ARCS = 4
_ROUNDS, _STEPS = 3, 100
_FASTER, _SLOWER, _MOMENTUM = 1.15, 0.87, 0.6
_DIGITS = 2
_WEIGHT_BITS = 34
_SECONDS_PER_ARC = 4e-6
_LEAST_SPARE = 0.1


class Lagrangian:
    """The best b-branching, ``arcs``, at these ``prices`` on the pool's first rows.

    With none it is the optimum without side constraints, or else ``Infeasible`` is raised.
    ``score`` is its bound, and None if a user's variable leaves none.
    """

    def __init__(self, pool: Pool, prices: Array | None = None) -> None:
        scaled, problem = pool.scaled, pool.problem
        self.pool, self.maximization = pool, scaled.maximization
        self.prices = np.zeros(pool.side) if prices is None else prices
        self.y: Multipliers = pool.rounded(Duals(np.arange(pool.side), self.prices), _DIGITS)
        if prices is not None:
            scale, unit = self.y.scale, scaled.unit
            offsets = with_headroom(scaled.offsets, scale)[problem.instance.heads] * scale
            costs = pool.reduced_costs(self.y)[: scaled.m] + offsets
            costs = with_headroom(costs, unit.numerator) * unit.numerator
            instance = problem.instance.replace(weights=Rationals(costs, scale * unit.denominator))
            question = dataclasses.replace(problem.question, minimize=False, spanning=False)
            self.maximization = to_maximization(instance, question)
        self.optimum = _optimum(self.maximization)
        self.arcs = self.maximization.original(self.optimum.arcs)
        is_chosen = np.zeros(scaled.m, dtype=bool)
        is_chosen[self.arcs] = True
        self.score = pool.bound(self.y, Box(is_chosen, is_chosen, scaled.box.others))

    def leaf(self) -> Document:
        dual = stated_dual(self.maximization, self.optimum.dual)
        stated = dual_json(self.pool.problem.instance, dual)
        del stated["arc"]
        return self.pool.leaf(self.y, {}) | {"dual": stated}

    @cached_property
    def reduced_costs(self) -> Array:
        """The arcs' own, under the whole dual but for any flats, over the weights' scale."""
        of, dual = self.maximization, self.optimum.dual
        p, y = dual.vertex_prices.numerators, dual.set_prices.numerators
        if of.has_exact_degrees:
            p = other_form(p, dual.sets, y)
        around = dual.sets.above(y)[dual.sets.common(of.tails, of.heads)]
        usable = of.weights.numerators - p[of.heads] - around
        costs = np.zeros(of.instance.m, dtype=usable.dtype)
        costs[of.original(np.arange(of.m))] = usable
        return costs

    @cached_property
    def merits(self) -> Array:
        """The same in floats, of any unit."""
        excess = max(largest_magnitude(self.reduced_costs).bit_length() - 500, 0)
        return in_floats(self.reduced_costs, 1 << excess)


def _optimum(maximization: Maximization) -> Optimum:
    if maximization.is_single:
        return greedy(maximization)
    from ...combinatorial.matroid_intersection import is_faster_than_lp, matroid_intersection
    from ..cutting_planes.solve import solve_lp

    if is_faster_than_lp(maximization):
        return matroid_intersection(maximization)
    return solve_lp(maximization).optimum


def promising_arcs(pool: Pool, merits: Array, spare: int = _SPARE_ARCS) -> Array:
    """The live arcs of greatest merit: so many spare ones into each vertex, and out of each."""
    instance, arcs = pool.problem.instance, np.flatnonzero(pool.live.mask[: pool.scaled.m])
    arcs = np.random.default_rng(0).permutation(arcs)  # Ties must not favour a vertex.
    arcs = arcs[np.argsort(-merits[arcs])]
    counts, found = pool.scaled.maximization.degree_bound + spare, []
    for ends in (instance.heads[arcs], instance.tails[arcs]):
        order = np.argsort(ends.astype(np.min_scalar_type(instance.n)), kind="stable")
        sizes = np.bincount(ends, minlength=instance.n)
        found.append(
            order[np.arange(len(arcs)) < np.repeat(np.cumsum(sizes) - sizes + counts, sizes)]
        )
    return np.unique(arcs[np.concatenate(found)])


class Core:
    """One b-branching among a few ``arcs``, sorted by head, with the side constraints in floats.

    They include ``base``, which is a b-branching that meets the question. The matrix has its
    ``values`` in ``rows`` and ``places``.
    """

    def __init__(self, pool: Pool, arcs: Array, base: Array) -> None:
        of, instance, arcs = pool.scaled.maximization, pool.problem.instance, np.union1d(arcs, base)
        self.arcs = arcs = arcs[np.argsort(instance.heads[arcs], kind="stable")]
        self.costs, self.is_forced = pool.costs[arcs], pool.scaled.box.lower[arcs]
        self.is_live = pool.live.mask[arcs]
        tails, heads = instance.tails[arcs], instance.heads[arcs]
        self.maximization = dataclasses.replace(of, kept=arcs, tails=tails, heads=heads, bonus=0)
        place = np.full(pool.scaled.width, -1)
        place[arcs] = np.arange(len(arcs))
        rows, columns, values = pool.matrix(range(pool.side))
        is_in = np.flatnonzero(place[columns] >= 0)
        self.rows, self.places, self.values = rows[is_in], place[columns[is_in]], values[is_in]
        self.right = np.array([entry.right for entry in pool.entries[: pool.side]])
        self.is_equation = np.array([x.row.is_equation for x in pool.entries[: pool.side]], bool)

    def weights(self, prices: Array) -> Array:
        charges = np.bincount(self.places, self.values * prices[self.rows], len(self.arcs))
        return np.asarray(self.costs - charges)

    def heaviest(self, weights: Array, runtime: Runtime | None = None) -> Optimum:
        """Roughly, as the weights are rounded. It has each forced arc, and dead ones if it must."""
        largest = np.abs(weights).max(initial=1e-300)
        integers = np.rint(weights / largest * 2.0**_WEIGHT_BITS).astype(np.int64)
        bonus = min(2 * len(integers), 1 << 22) << _WEIGHT_BITS
        integers += bonus * (self.is_forced.astype(np.int64) - ~self.is_live)
        return greedy(dataclasses.replace(self.maximization, weights=Rationals(integers)), runtime)

    def excess(self, chosen: Array) -> Array:
        """Each row's left side less its right."""
        x = np.bincount(chosen, minlength=len(self.arcs))
        left = np.bincount(self.rows, self.values * x[self.places], len(self.right))
        return np.asarray(left - self.right)


def ascend(start: Lagrangian, best: Incumbent) -> Iterator[Lagrangian]:
    """Better and better bounds. Each is over all arcs, and brings the core the ones it lacked.

    The greedy cannot be stopped, so the steps leave it its time. Without it, the last comes again.
    """
    pool, last, arcs = start.pool, start, start.arcs
    for turn in range(_ROUNDS):
        is_compiled = Runtime.for_job(cheapest_arborescence, 0).compiled
        spare = 0 if is_compiled else pool.scaled.m * _SECONDS_PER_ARC
        if seconds_left() < spare:
            yield last
            return
        arcs = np.union1d(arcs, promising_arcs(pool, last.merits))
        core = Core(pool, arcs, last.arcs)
        prices, value = _descend(core, last.prices, best, 0.5**turn, spare)
        yield (last := Lagrangian(pool, prices))
        if last.score is None or pool.float_score(last.score) - value < (value - best.cutoff) / 20:
            return


def _descend(
    core: Core, prices: Array, best: Incumbent, pace: float, spare: float
) -> tuple[Array, float]:
    """The prices with the least bound on the core, and that bound. Steps aim at the best score.

    They end early where a time limit leaves little more than ``spare`` seconds.
    """
    norms = np.bincount(core.rows, core.values**2, len(prices)) + 1e-9
    kept, least, direction = prices, math.inf, np.zeros(len(prices))
    runtime = Runtime.for_search(cheapest_arborescence, _STEPS * len(core.arcs) * _SECONDS_PER_ARC)
    for _ in range(_STEPS):
        checkpoint()
        chosen = core.heaviest(weights := core.weights(prices), runtime).arcs
        excess = core.excess(chosen)
        value = float(weights[chosen].sum() + (prices * core.right).sum())
        is_met = np.where(core.is_equation, np.abs(excess), excess).max() <= 0
        if is_met and core.costs[chosen].sum() >= best.cutoff:
            best.offer_arcs(core.arcs[chosen])
        if value < least:
            kept, least, pace = prices, value, pace * _FASTER
        else:
            pace *= _SLOWER
        excess[(prices <= 0) & (excess < 0) & ~core.is_equation] = 0
        direction = excess + _MOMENTUM * direction
        gap = value - best.cutoff
        if best.point is None:
            gap = np.abs(core.costs).mean() * (len(chosen) + 1) / 10
        if gap <= 0 or not excess.any() or seconds_left() < spare + _LEAST_SPARE:
            break
        length = max((direction**2 / norms).sum(), (excess**2 / norms).sum())
        prices = prices + direction / norms * (pace * gap / length)
        prices = np.where(core.is_equation, prices, np.maximum(prices, 0))
    return kept, least
