"""Solve LP (1) to (3), the packing LP, or the dual of either, exactly.

1. With the weights times 2^32, rows are generated and duals refined until x is in the polytope
   and the exact gap is below 2^32. As the polytope is integral, x is then optimal.
2. The duals are uncrossed. If they do not round to a dual with no gap, the LP is solved again
   over that laminar family alone, where its duals are integral.

A large LP whose optimum is known, from the greedy or from the primal, starts at that optimum's
basis, and HiGHS only confirms it. The result is exact or ``Undecided``. It is a proof only once
the checker has accepted it.
"""

from __future__ import annotations

import contextlib
import dataclasses
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...certificates.dual import Dual, Flats, Optimum, other_form
from ...combinatorial.greedy import greedy
from ...combinatorial.separation.feasibility import require_feasible
from ...instances import InputError, Undecided
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array, Rationals, exact_sum, integer_array, with_headroom
from ...instances.support.time_limit import checkpoint
from .cuts import Generator, all_subsets, first_arcs, is_integral
from .laminar_rows import Layer, flat_layer, set_layer, with_small_limits
from .primal_dual import DualLp, FloatLp, OverBudget, PrimalLp
from .refinement import Duals, Refinement
from .relaxation import Relaxation
from .uncrossing import chained_flats, laminar_sets
from .warm_start import optimal_basis

SUBSETS = ("auto", "all", "generated", "seeded")

_GUARD_BITS = 32
_NOISE_BITS = 24
_MOST_ARCS_FOR_COLD_START = 10_000
_MOST_VERTICES_TO_GENERATE = 4_000  # For ``auto``: beyond, the first solve would spend the budget.
_AUTO_BUDGET = 5e8  # In the units of FloatLp.work: a few seconds.


@dataclass(frozen=True, eq=False)
class LpResult:
    """An exact optimum, and how it was found.

    Attributes:
        subsets: The way in which the subsets were chosen; never ``auto``.
        bounds: The weight of the LP's point after each round of cuts. These are estimates.
        rows: The number of rows beyond the degrees' that the model came to have.
        layers, arcs: Rows that single out this optimum, and the arcs that the model had.
        start: Whose optimal basis HiGHS began with: ``greedy``, ``lp``, or none if ``cold``.
    """

    optimum: Optimum
    subsets: str
    bounds: list[Fraction]
    rows: int
    layers: list[Layer]
    arcs: Array
    start: str = "cold"


def solve_lp(problem: Maximization, subsets: str = "auto") -> LpResult:
    """Solve the LP with HiGHS, or raise ``Infeasible``."""
    return _solve(problem, subsets, PrimalLp)


def solve_dual_lp(
    problem: Maximization, subsets: str = "auto", start: LpResult | None = None
) -> LpResult:
    """Solve the dual as a model of its own. It takes ``start``'s sets or, if large, its basis."""
    if start is None or start.subsets == "all":
        return _solve(problem, subsets, DualLp)
    problem = with_small_limits(problem)
    if problem.m > _MOST_ARCS_FOR_COLD_START and (
        result := _confirm(problem, DualLp, start.optimum, start.subsets, "lp")
    ):
        return result
    return _Search(problem, DualLp).run(start.subsets, start=start)


def require_way(subsets: str) -> None:
    if subsets not in SUBSETS:
        raise InputError(f"subsets is {subsets!r}; choose one of {', '.join(SUBSETS)}")


def _solve(problem: Maximization, subsets: str, model: type[FloatLp]) -> LpResult:
    require_way(subsets)
    if subsets == "seeded" and not problem.is_single:
        raise InputError(
            "no greedy exists to seed a packing of several parts; use generated subsets"
        )
    require_feasible(problem)
    problem = with_small_limits(problem)
    if subsets == "auto" and problem.is_single:
        subsets, is_large = "seeded", problem.m > _MOST_ARCS_FOR_COLD_START
        if (
            not is_large
            or np.count_nonzero(np.bincount(problem.heads)) <= _MOST_VERTICES_TO_GENERATE
        ):
            with contextlib.suppress(OverBudget, Undecided):
                return _Search(problem, model).run("generated", _AUTO_BUDGET)
            checkpoint()  # An expired time limit is raised again here.
    if (
        subsets == "seeded"
        and problem.m > _MOST_ARCS_FOR_COLD_START
        and (result := _confirm(problem, model, greedy(problem), subsets, "greedy"))
    ):
        return result
    return _Search(problem, model).run("generated" if subsets == "auto" else subsets)


def _confirm(
    problem: Maximization, model: type[FloatLp], known: Optimum, subsets: str, source: str
) -> LpResult | None:
    """Solve over a known optimum's sets, from its basis; None if HiGHS moves to another point."""
    basis, highs = optimal_basis(problem, known), model(math.inf, is_noisy=False)
    relaxation = Relaxation(problem, highs, basis.layers, np.union1d(known.arcs, basis.arcs))
    relaxation.start_from(known.arcs, basis.arcs, basis.slacks, basis.rows)
    refinement = Refinement(relaxation, problem.weights.numerators, np.zeros(problem.m))
    refinement.converge(1)
    chosen = np.flatnonzero(refinement.x > 0.5)
    if not is_integral(refinement.x) or not np.array_equal(chosen, known.arcs):
        return None
    optimum = Optimum(chosen, _as_dual(problem, refinement.duals))
    bounds = [Fraction(problem.instance.weights.take(problem.original(chosen)).total())]
    rows = sum(map(len, basis.layers))
    return LpResult(optimum, subsets, bounds, rows, basis.layers, relaxation.arcs, source)


class _Search:
    """One attempt, with one way of choosing the subsets."""

    relaxation: Relaxation

    def __init__(self, problem: Maximization, model: type[FloatLp]) -> None:
        self.problem, self.model, self.generator = problem, model, Generator(problem)
        self.weights = problem.weights.numerators
        self.guarded = with_headroom(self.weights, 1 << _GUARD_BITS) << _GUARD_BITS
        self.noise = np.random.default_rng(1).integers(1, 1 << _NOISE_BITS, size=problem.m)
        if not problem.has_exact_degrees:
            self.noise[self.weights <= 0] = 0
        self.priority = np.argsort(np.lexsort((self.noise, self.weights)))
        self.bounds: list[Fraction] = []

    def run(
        self, subsets: str, budget: float = math.inf, start: LpResult | None = None
    ) -> LpResult:
        if start:
            layers, arcs = self.generator.unseen_rows(start.layers), start.arcs
        else:
            layers, arcs = self._first_rows(subsets, first_arcs(self.problem, self.priority))
        self.relaxation = Relaxation(self.problem, self.model(budget, is_noisy=True), layers, arcs)
        refinement = Refinement(self.relaxation, self.guarded, self.noise / 2**_NOISE_BITS)
        gap = 1 << _GUARD_BITS
        # Rows that are meant to suffice are doubted only once the weights are fully resolved.
        is_provisional = start is not None or subsets == "seeded"
        refinement.converge(gap, None if is_provisional else self._separate)
        if is_provisional and self._separate(refinement):
            refinement.converge(gap, self._separate)
        if not is_integral(refinement.x):
            raise Undecided("HiGHS's point is fractional, yet no row cuts it; try other subsets")
        chosen = np.flatnonzero(refinement.x > 0.5)
        dual = _as_dual(self.problem, self._integral_duals(chosen, refinement.duals))
        rows, arcs = self.relaxation.first_rows[-1] - self.problem.n, self.relaxation.arcs
        return LpResult(Optimum(chosen, dual), subsets, self.bounds, rows, refinement.binding, arcs)

    def _first_rows(self, subsets: str, arcs: Array) -> tuple[list[Layer], Array]:
        problem, generator = self.problem, self.generator
        if subsets == "all":
            return all_subsets(problem) + generator.group_rows(), arcs
        if subsets == "generated":
            hierarchy = generator.candidate_sets(np.arange(problem.m), self.priority)
            return hierarchy + generator.group_rows(), arcs
        # The greedy breaks ties as the LP's noise will, so that its sets fit the LP's point.
        factor = 2 * (problem.m + 1) << _NOISE_BITS
        perturbed = integer_array(with_headroom(self.weights, 2 * factor) * factor + self.noise)
        seed = greedy(dataclasses.replace(problem, weights=Rationals(perturbed)))
        layers = [set_layer(problem, seed.dual.sets)]
        if seed.dual.flats:
            layers.append(flat_layer(seed.dual.flats))
        return generator.unseen_rows(layers), np.union1d(arcs, seed.arcs)

    def _separate(self, refinement: Refinement) -> bool:
        problem, relaxation, x = self.problem, self.relaxation, refinement.x
        support = np.flatnonzero(x > 1e-9)
        weights = problem.instance.weights.take(problem.original(support))
        amounts = np.rint(x[support] * 2**20).astype(np.int64).astype(object)
        self.bounds.append(Fraction(int(np.dot(weights.numerators, amounts)), weights.scale << 20))
        layers = self.generator.violated(x, self.priority)
        if layers:
            # One hierarchy for these vertex duals, and one that grows from the tight arcs.
            arcs = relaxation.arcs
            layers += self.generator.candidate_sets(arcs, refinement.net_weights(arcs))
            layers += self.generator.candidate_sets(
                arcs, relaxation.reduced_costs[arcs] + x[arcs] * 1e-3
            )
        for layer in layers:
            relaxation.add_layer(layer)
        return bool(layers)

    def _integral_duals(self, chosen: Array, guarded: Duals) -> Duals:
        """From near-optimal duals for the guarded weights, optimal ones for the true weights."""
        value, problem = exact_sum(self.weights[chosen]), self.problem
        sets, set_prices = laminar_sets(problem, guarded)
        layers = [sets]
        if problem.instance.has_matroids:
            layers.append(chained_flats(problem, guarded))
        else:
            half, near = 1 << (_GUARD_BITS - 1), (guarded.by_layer[0], set_prices)
            rounded = [integer_array((duals + half) >> _GUARD_BITS) for duals in near]
            duals = Duals.of(self.weights, [guarded.layers[0], sets], rounded)
            if duals.bound == value:
                return duals
        model = self.model(math.inf, is_noisy=False)
        relaxation = Relaxation(problem, model, layers, self.relaxation.arcs)
        refinement = Refinement(relaxation, self.weights, np.zeros(problem.m))
        refinement.converge(1)
        if refinement.duals.bound != value:
            raise Undecided("the LP's exact dual does not meet its point; try other subsets")
        return refinement.duals


def _as_dual(problem: Maximization, duals: Duals) -> Dual:
    def exact(values: Array) -> Rationals:
        return Rationals(integer_array(values), problem.weights.scale)

    p, y, *rest = duals.by_layer
    sets, y = duals.layers[1].family.only(np.asarray(y > 0)), y[y > 0]
    if problem.has_exact_degrees:
        p = other_form(p, sets, y)
    arcs = np.flatnonzero(duals.reduced > 0)
    dual = Dual(exact(p), sets, exact(y), arcs, exact(duals.reduced[arcs]))
    for flat_prices in rest:
        layer = duals.layers[2].only(np.asarray(flat_prices > 0))
        flats, flat_prices = Flats(layer.family, layer.limits), flat_prices[flat_prices > 0]
        dual = dataclasses.replace(dual, flats=flats, flat_prices=exact(flat_prices))
    return dual
