"""The best packing by weighted matroid intersection, in strongly polynomial time and with no LP.

Let d(v) be the sum of the k parts' in-degrees. By the packing theorem, F is the union of a packing
exactly when d(v) of its arcs enter each v, and |F[X]| <= d(X) - g(X) for each nonempty X. The first
condition is a partition matroid's. The second bound is submodular on intersecting pairs, so it is
a matroid's too, and the circuit that an arc uv closes there is uv with F[X], for the smallest tight
X that holds u and v. Let a source supply each vertex with the arcs that it still lacks, and each
part send one unit to any of its roots. The tight sets are then those that just k enters, so one
flow to v gives the circuits of all the arcs into v.

F grows by one arc at a time. Each vertex has a price p(v), and F is always a heaviest independent
set of the second matroid for the gains w(uv) - p(v), so no other with its in-degrees weighs more.
To give v one more arc, we add an arc into v, drop one from its circuit, add one at the head that
has lost it, and so on until an arc closes no circuit. No step gains, so Dijkstra's algorithm finds
the path that loses least, and its distances lower the prices until that path loses nothing. It has
no shortcut, so the exchanges leave F independent, and it is a heaviest set again.

At the end, take the unchosen arcs that gain at least t > 0. Their tight sets, joined where they
meet, are tight, and hold only chosen arcs that gain at least t. As t falls they form a laminar
family, and y(X) is the range of t in which X is one of them. That is an optimal dual, which is
integral if w is, since weights are only added, subtracted and compared.

If a packing exists, there are N = d(V) <= |A| augmentations, whatever the weights and b. Each takes
at most one flow of k + 1 paths for each vertex, so the time to find the union and its dual is
O(|A| log |A| + N (|A| + k |V| (N + k |V|))). A price stays a sum of O(|V|) weights with signs.
"""

import numpy as np

from ..certificates.dual import Dual, Optimum, other_form
from ..certificates.laminar import Laminar
from ..instances import Fault
from ..instances.maximization import Maximization
from ..instances.support.rationals import (
    Array,
    Rationals,
    integer_array,
    largest_magnitude,
    with_headroom,
)
from ..instances.support.time_limit import checkpoint
from .components import joined_sets
from .kernels.flows import distinct_rows
from .kernels.jit import NONE, Runtime
from .kernels.pebbles import Arcs, Labels, Search, Slots, augment, find_levels
from .separation.feasibility import require_feasible

_SECONDS_PER_STEP = 1e-6
_MOST_ARCS = 6_000
_MOST_WIDE_ARCS = 1_500  # Weights that outgrow a machine word keep the kernels interpreted.


def matroid_intersection(problem: Maximization) -> Optimum:
    """The union of a best packing, and an integral cut dual that proves it best.

    Args:
        problem: One with exact in-degrees for any number of parts, and with no matroids.

    Raises:
        Infeasible: With a vertex or a set that too few arcs can enter.
    """
    require_feasible(problem)
    n, order = problem.n, _by_head_and_weight(problem)
    weights = _with_headroom(problem)[order]
    far = 16 * (n + 1) * largest_magnitude(weights) + 1
    runtime = Runtime(compiled=False)
    if weights.dtype != object:
        steps = problem.m + n * int(problem.degree_bound.sum())
        runtime = Runtime.for_job(augment, steps * _SECONDS_PER_STEP)
    tails, heads = problem.tails[order], problem.heads[order]
    start = np.searchsorted(heads, np.arange(n + 1))
    heaviest = np.where(np.diff(start) > 0, np.append(weights, 0)[start[:-1]], 0)
    arcs = Arcs(
        *(runtime.given(column, np.int64) for column in (start, tails, heads, weights)),
        # At first no arc gains, and none is chosen.
        *(runtime.copy(column, np.int64) for column in (heaviest, np.full(problem.m, NONE))),
    )
    slots = _empty_network(problem, runtime)
    search = Search(*(runtime.zeros(len(slots.start), np.int64) for _ in Search._fields))
    labels = Labels(*(runtime.zeros(n, np.int64) for _ in Labels._fields))

    turns, done = runtime.given(np.repeat(np.arange(n), problem.degree_bound), np.int64), 0
    while done < len(turns):
        checkpoint(f"matroid intersection: {done} of {len(turns)} arcs")
        done = runtime.call(augment, arcs, slots, search, labels, turns, done, far)
        if done == NONE:
            raise Fault("no augmenting path exists, yet no constraint rules a packing out")
    levels, vertex = runtime.zeros(problem.m, np.int64), 0
    while vertex < n:
        checkpoint()
        vertex = runtime.call(find_levels, arcs, slots, search, levels, vertex)

    sets, y = _level_sets(tails, heads, integer_array(levels), n)
    chosen = np.sort(order[np.asarray(arcs.slot) != NONE])
    return Optimum(chosen, _cut_dual(problem, chosen, integer_array(arcs.price), sets, y))


def is_faster_than_lp(problem: Maximization) -> bool:
    """The rule for the default method, by the number of arcs in a packing.

    On real and random digraphs the augmentations beat the LP at every size. But where tight sets
    nest as deep as they can, their time is nearly cubic, so beyond some seconds the LP is safer.
    """
    is_wide = _with_headroom(problem).dtype == object
    return int(problem.degree_bound.sum()) <= (_MOST_WIDE_ARCS if is_wide else _MOST_ARCS)


def _with_headroom(problem: Maximization) -> Array:
    """The weights. A price or a distance is a sum of their differences along a few paths."""
    return with_headroom(problem.weights.numerators, 32 * (problem.n + 1))


def _by_head_and_weight(problem: Maximization) -> Array:
    order = np.argsort(-problem.weights.numerators, kind="stable")
    return order[np.argsort(problem.heads[order], kind="stable")]


def _empty_network(problem: Maximization, runtime: Runtime) -> Slots:
    """That of no arcs. The parts with the same roots share a node, which has a pebble for each.

    From it, one slot more than that leads to each of the roots, so that no tight set cuts them.
    """
    root_sets, kinds = distinct_rows(problem.roots)
    shares, (kind, root) = np.bincount(kinds), np.nonzero(root_sets)
    pebbles = np.append(problem.degree_bound, shares)
    nodes = np.arange(len(pebbles))
    counts = np.append(pebbles, shares[kind] + 1)
    owner = np.repeat(np.append(nodes, root), counts)
    origin = np.repeat(np.append(np.full(len(nodes), NONE), problem.n + kind), counts)
    order = np.argsort(owner, kind="stable")
    start = np.searchsorted(owner[order], np.arange(len(nodes) + 1))
    changing = origin[order], np.full(len(order), NONE), pebbles
    return Slots(
        len(problem.roots),
        runtime.given(start, np.int64),
        runtime.given(owner[order], np.int64),
        *(runtime.copy(column, np.int64) for column in changing),
    )


def _level_sets(tails: Array, heads: Array, levels: Array, n: int) -> tuple[Laminar, Array]:
    """The components of the arcs of level at least t, for all t > 0, and how long each lasts.

    A circuit joins all the vertices of its tight set, so these are the joined tight sets.
    """
    arcs = np.flatnonzero(levels > 0)
    arcs = arcs[np.argsort(-levels[arcs], kind="stable")]
    family, joining = joined_sets(tails[arcs], heads[arcs], n)
    born = np.concatenate([np.zeros(n, np.int64), levels[arcs[joining]], [0]])
    loops = arcs[tails[arcs] == heads[arcs]]
    np.maximum.at(born, heads[loops], levels[loops])  # Only a loop makes a set of one vertex.
    y = born[:-1] - born[family.parent]
    return family.only(np.asarray(y > 0)), integer_array(y[y > 0])


def _cut_dual(problem: Maximization, chosen: Array, p: Array, sets: Laminar, y: Array) -> Dual:
    """q(a) is what a chosen arc gains beyond the duals of the sets around it."""
    tails, heads, scale = problem.tails[chosen], problem.heads[chosen], problem.weights.scale
    p = p.astype(object)
    q = problem.weights.numerators[chosen] - p[heads] - sets.above(y)[sets.common(tails, heads)]
    return Dual(
        Rationals(other_form(p, sets, y), scale),
        sets,
        Rationals(y, scale),
        chosen[q > 0],
        Rationals(integer_array(q[q > 0]), scale),
    )
