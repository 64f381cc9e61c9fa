"""The fast engine: a best b-branching and an optimal dual, in O(|A| log |V|) whatever b is.

Each vertex takes its best arcs. Those break (2) only where a saturated set has no entering arc,
and the cheapest repair is a cheapest arborescence (see ``arborescence``): where its arc into v is
not among the best, that arc replaces the weakest of them. With y its laminar dual,

    p(X) = y(X),   p(v) = theta(v) - sum{y(X) : v in X},   q(a) = max(0, w(a) - theta(v)).

All arithmetic is exact, in as many words as the weights need, so the dual is integral when w is.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from ..certificates.dual import Dual, Optimum
from ..certificates.laminar import Laminar
from ..instances import Fault
from ..instances.problem import Problem
from ..instances.support.rationals import Array, Rationals, integer_array
from .kernels.arborescence import NONE, cheapest_arborescence
from .kernels.jit import Runtime
from .kernels.workspace import Input, allocate
from .matroid_bases import best_bases, excess_prices, numerators_at
from .separation.feasibility import require_feasible

_SECONDS_PER_ARC = 4e-6


class _Repair(NamedTuple):
    is_best: Array
    weakest: Array
    entry: Array
    dual: Dual  # Without q.


def greedy(problem: Problem, runtime: Runtime | None = None) -> Optimum:
    """Solve a problem of one part, or raise ``Infeasible``."""
    seconds = (problem.m + 2 * problem.n) * _SECONDS_PER_ARC
    runtime = runtime or Runtime.for_job(cheapest_arborescence, seconds)
    if problem.instance.has_matroids or problem.bonus:
        require_feasible(problem)
    if problem.instance.has_matroids:
        return _with_matroids(problem, runtime)
    is_best, weakest, entry, dual = _repair(problem, runtime)
    arcs, prices = excess_prices(problem, is_best, weakest)
    dual = dataclasses.replace(dual, arcs=arcs, arc_prices=prices)
    return Optimum(_swapped(is_best, entry, weakest, problem.degree_bound > 0), dual)


def _swapped(is_best: Array, entry: Array, leaving: Array, may_swap: Array) -> Array:
    """The best arcs, once each entry that is not among them has replaced its vertex's leaver."""
    is_chosen = np.append(is_best, False)  # The index NONE falls on the spare entry.
    swaps = np.flatnonzero(may_swap & ~is_chosen[entry])
    is_chosen[leaving[swaps]] = False
    is_chosen[entry[swaps]] = True
    return np.flatnonzero(is_chosen[:-1])


def _with_matroids(problem: Problem, runtime: Runtime) -> Optimum:
    """An arc costs what its head's best basis loses by taking it in; the rest is the case b = 1."""
    bases = best_bases(problem, problem.weights, not problem.has_exact_degrees, runtime)
    weights, heads = problem.weights, problem.heads
    theta = numerators_at(weights, bases.weakest)
    discount = np.where(bases.rival == NONE, 0, numerators_at(weights, bases.rival) - theta[heads])
    needs_entry = (
        np.ones(problem.n, dtype=bool) if not problem.has_exact_degrees else ~problem.roots[0]
    )
    single = dataclasses.replace(
        problem,
        weights=Rationals(integer_array(weights.numerators - discount), weights.scale),
        degree_bound=needs_entry.astype(np.int64),
    )
    _, _, entry, dual = _repair(single, runtime)
    flats, flat_prices = bases.priced_flats(weights)
    leaving = np.where(entry == NONE, bases.weakest, np.append(bases.rival, NONE)[entry])
    arcs = _swapped(bases.is_member, entry, leaving, needs_entry)
    return Optimum(arcs, dataclasses.replace(dual, flats=flats, flat_prices=flat_prices))


def _repair(problem: Problem, runtime: Runtime) -> _Repair:
    n, m, scale = problem.n, problem.m, problem.weights.scale
    limbs, width = runtime.limbs(problem.weights)
    given = Input(
        runtime.given(problem.tails),
        runtime.given(problem.heads),
        runtime.order(problem.weights),
        limbs,
        width,
        runtime.given(problem.degree_bound, np.int64),
        runtime.given(np.zeros(0) if not problem.has_exact_degrees else problem.roots[0], np.bool_),
        problem.has_exact_degrees,
    )
    work, out = allocate(runtime, n, m, width)
    sets = runtime.call(cheapest_arborescence, given, work, out)
    is_best = np.asarray(out.is_best, dtype=bool)
    if sets == NONE or (given.exact and np.count_nonzero(is_best) < problem.degree_bound.sum()):
        require_feasible(problem)
        raise Fault("the engine found no solution, yet nothing blocks one")
    dual = Dual(
        Rationals(runtime.numbers(out.vertex_price, n, width), scale),
        Laminar(np.asarray(out.set_parent[:sets], np.int32), np.asarray(out.lowest_set, np.int32)),
        Rationals(runtime.numbers(out.set_price, sets, width), scale),
        np.zeros(0, dtype=np.int64),
        Rationals(np.zeros(0, dtype=np.int64), scale),
    )
    return _Repair(
        is_best, np.asarray(out.weakest, np.int32), np.asarray(out.entry, np.int32), dual
    )
