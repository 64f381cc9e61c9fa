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
from ..instances.maximization import Maximization
from ..instances.support.rationals import Array, Rationals, integer_array
from .kernels.arborescence import NONE, cheapest_arborescence
from .kernels.jit import Runtime
from .kernels.workspace import Input, allocate
from .matroid_bases import best_bases, excess_prices, numerators_at
from .separation.feasibility import require_feasible

_SECONDS_PER_ARC = 4e-6
_NO_ROOTS = np.zeros(0, dtype=bool)


class _Repair(NamedTuple):
    is_best: Array
    weakest: Array
    entry: Array
    dual: Dual  # Without q.


def greedy(problem: Maximization, runtime: Runtime | None = None) -> Optimum:
    """Solve a problem of one part, or raise ``Infeasible``."""
    seconds = (problem.m + 2 * _vertices_at_work(problem)) * _SECONDS_PER_ARC
    runtime = runtime or Runtime.for_job(cheapest_arborescence, seconds)
    if problem.instance.has_matroids or problem.bonus:
        require_feasible(problem)
    if problem.instance.has_matroids:
        return _with_matroids(problem, runtime)
    is_best, weakest, entry, dual = _repair(problem, runtime)
    if np.count_nonzero(problem.degree_bound > 1):  # Otherwise each best arc is a weakest: q = 0.
        arcs, excess = excess_prices(problem, is_best[:-1], weakest)
        dual = Dual(dual.vertex_prices, dual.sets, dual.set_prices, arcs, excess)
    return Optimum(_swapped(is_best, entry, weakest, problem.degree_bound > 0), dual)


def _swapped(is_chosen: Array, entry: Array, leaving: Array, may_swap: Array) -> Array:
    """The best arcs, once each entry that is not among them has replaced its vertex's leaver.

    ``is_chosen`` marks the best, and is changed. The index NONE falls on its spare last entry.
    """
    swaps = (may_swap > is_chosen.take(entry)).nonzero()[0]
    is_chosen.put(leaving.take(swaps), False)
    is_chosen.put(entry.take(swaps), True)
    return is_chosen[:-1].nonzero()[0]


def _vertices_at_work(problem: Maximization) -> int:
    """At most so many go to the kernel, as those that no arc touches are left out if many."""
    return min(problem.n, 4 * problem.m + 1000)


def _with_matroids(problem: Maximization, runtime: Runtime) -> Optimum:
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
    arcs = _swapped(np.append(bases.is_member, False), entry, leaving, needs_entry)
    return Optimum(arcs, dataclasses.replace(dual, flats=flats, flat_prices=flat_prices))


def _repair(problem: Maximization, runtime: Runtime) -> _Repair:
    if _vertices_at_work(problem) < problem.n:
        return _repair_where_touched(problem, runtime)
    roots = problem.roots[0] if problem.has_exact_degrees else None
    ends = problem.tails, problem.heads
    return _run(problem, runtime, *ends, problem.degree_bound, roots)


def _repair_where_touched(problem: Maximization, runtime: Runtime) -> _Repair:
    """The same, in a time that follows the arcs: an isolated vertex has p(v) = 0, and no set."""
    touched, ends = np.unique(np.append(problem.tails, problem.heads), return_inverse=True)
    roots = None
    if problem.has_exact_degrees:
        require_feasible(problem)
        roots = problem.roots[0, touched]
    tails, heads, bounds = ends[: problem.m], ends[problem.m :], problem.degree_bound[touched]
    is_best, weakest, entry, dual = _run(problem, runtime, tails, heads, bounds, roots)

    def spread(values: Array, elsewhere: int) -> Array:
        everywhere = np.full(problem.n, elsewhere, dtype=values.dtype)
        everywhere[touched] = values
        return everywhere

    dual = dataclasses.replace(
        dual,
        vertex_prices=Rationals(spread(dual.vertex_prices.numerators, 0), problem.weights.scale),
        sets=Laminar(dual.sets.parent, spread(dual.sets.lowest, NONE)),
    )
    return _Repair(is_best, spread(weakest, NONE), spread(entry, NONE), dual)


def _run(
    problem: Maximization,
    runtime: Runtime,
    tails: Array,
    heads: Array,
    degree_bound: Array,
    roots: Array | None,
) -> _Repair:
    n, scale = len(degree_bound), problem.weights.scale
    limbs, width = runtime.limbs(problem.weights)
    given = Input(
        runtime.given(tails),
        runtime.given(heads),
        limbs if width == 1 else runtime.order(problem.weights),
        limbs,
        width,
        runtime.given(degree_bound, np.int64),
        runtime.given(_NO_ROOTS if roots is None else roots, np.bool_),
        roots is not None,
    )
    slots, words, scratch, out = allocate(runtime, n, len(tails), width)
    sets = runtime.call(cheapest_arborescence, given, slots, words, scratch, out)
    is_best = np.asarray(out.is_best, dtype=bool)
    if sets == NONE or (given.exact and np.count_nonzero(is_best) < degree_bound.sum()):
        require_feasible(problem)
        raise Fault("the engine found no solution, yet no constraint rules one out")
    nothing = np.zeros(0, dtype=np.int64)
    dual = Dual(
        Rationals(runtime.numbers(out.vertex_dual, n, width), scale),
        Laminar(np.asarray(out.set_parent[:sets], np.int32), np.asarray(out.lowest_set, np.int32)),
        Rationals(runtime.numbers(out.set_dual, sets, width), scale),
        nothing,
        Rationals(nothing, scale),
    )
    return _Repair(
        is_best, np.asarray(out.weakest, np.int32), np.asarray(out.entry, np.int32), dual
    )
