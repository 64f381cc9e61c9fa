"""For every arc at once: how much worse is the best solution that differs from the optimum there?

That loss is how far the arc's weight may move against the optimum F before F stops being optimal.
It is the length of a shortest cycle through the arc in F's exchange graph, where removing an arc
costs its weight and adding one gains it. No cycle is negative, since F is optimal, so potentials
make every edge nonnegative, and one run of Dijkstra's algorithm for each arc of F gives them all.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from ...certificates.verification import our_fault
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array, exact_sum, with_headroom
from ...instances.support.time_limit import checkpoint
from ..kernels.arborescence import NONE
from .exchange_graph import Edges, exchange_graph
from .subproblems import least_value

_EXACT_BITS = 52
"""Sums of integers below 2^52 are exact in SciPy's floating point."""
_DISTANCES_AT_ONCE = 250_000


def losses(problem: Maximization, chosen: Array) -> Array:
    """Each arc's loss, as a numerator; NONE where every solution agrees with the optimum."""
    graph = exchange_graph(problem, chosen)
    weights = problem.weights.numerators.copy()
    most = exact_sum(weights[chosen]) - least_value(problem, chosen)
    weights[problem.local(problem.question.forced)] = 0  # They lie on no edge.
    weights = with_headroom(np.append(weights, 0), 8 * len(chosen) + 8)
    edges = Edges(*map(np.concatenate, zip(*graph[1:], strict=True)))
    first_adding = len(graph.removing.arcs)
    lengths = weights[edges.arcs]
    lengths[first_adding:] *= -1
    potential = _potentials(problem, edges, lengths, graph.size)
    lengths += potential[edges.tails] - potential[edges.heads]

    # No path is this long, since it removes each arc once at most and adds as many.
    far = (4 * len(chosen) + 8) * int(np.abs(weights).max()) + 1
    found = np.full(problem.m + 1, far, dtype=weights.dtype)
    following = _grouped(graph.adding.tails, graph.size)
    removals = _grouped(graph.removing.tails, graph.size)
    sources = np.unique(graph.removing.tails)
    for source, distances in _distances_to(sources, edges, lengths, graph.size, far):
        for removal in removals[source]:
            additions = first_adding + following[edges.heads[removal]]
            cycles = lengths[removal] + lengths[additions] + distances[edges.heads[additions]]
            np.minimum.at(found, edges.arcs[additions], cycles)
            found[edges.arcs[removal]] = cycles.min(initial=found[edges.arcs[removal]])
    return np.where(found[:-1] > min(most, far - 1), NONE, found[:-1])


def _grouped(keys: Array, count: int) -> list[Array]:
    """For each key, the positions that hold it."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.searchsorted(keys[order], np.arange(1, count)))


def _potentials(problem: Maximization, edges: Edges, lengths: Array, size: int) -> Array:
    """The length of a shortest path that ends at each node, by Bellman and Ford."""
    potential, has_changed = np.zeros(size, dtype=lengths.dtype), np.ones(size, dtype=bool)
    for _ in range(size + 1):
        checkpoint()
        live, before = np.flatnonzero(has_changed[edges.tails]), potential.copy()
        if not len(live):
            return potential
        np.minimum.at(potential, edges.heads[live], before[edges.tails[live]] + lengths[live])
        has_changed = potential != before
    raise our_fault(problem.instance, "an exchange improves the optimum")


def _distances_to(
    sources: Array, edges: Edges, lengths: Array, size: int, far: int
) -> Iterator[tuple[int, Array]]:
    """Each source with the exact distances to it; ``far`` where there is no path.

    Lengths too long for floats are cut to their leading bits. That moves a path by less than its
    number of edges, which rules out nearly every edge, and integers decide among the rest.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    # Of parallel edges, only the shortest matters.
    pairs = edges.heads * size + edges.tails
    order = np.argsort(pairs)
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    lengths = np.minimum.reduceat(lengths[order], firsts) if len(firsts) else lengths
    starts, ends = np.divmod(pairs[order[firsts]], max(size, 1))
    shift = max(far.bit_length() - _EXACT_BITS, 0)
    leading = (lengths >> shift).astype(np.float64)
    rows = np.searchsorted(starts, np.arange(size + 1)).astype(np.int32)
    backwards = csr_array((leading, ends.astype(np.int32), rows), (size, size))
    step = _DISTANCES_AT_ONCE // (size + 1) + 1
    for done in range(0, len(sources), step):
        batch = sources[done : done + step].tolist()
        for source, rough in zip(batch, dijkstra(backwards, indices=batch), strict=True):
            checkpoint(f"ranges: {done} of {len(sources)} arcs of the optimum")
            if not shift:
                yield source, np.minimum(rough, far).astype(np.int64)
                continue
            close = np.flatnonzero(rough[starts] + leading < rough[ends] + size)
            exact = _dijkstra(source, starts[close], ends[close], lengths[close], size, far)
            yield source, np.array(exact, dtype=lengths.dtype)


def _dijkstra(
    source: int, starts: Array, ends: Array, lengths: Array, size: int, far: int
) -> list[int]:
    """Distances in integers of any size. The edges are sorted by their start."""
    rows = np.searchsorted(starts, np.arange(size + 1)).tolist()
    steps = list(zip(ends.tolist(), lengths.tolist(), strict=True))
    distances, queue = [far] * size, [(0, source)]
    distances[source] = 0
    while queue:
        distance, node = heapq.heappop(queue)
        if distance == distances[node]:
            for end, length in steps[rows[node] : rows[node + 1]]:
                if distance + length < distances[end]:
                    distances[end] = distance + length
                    heapq.heappush(queue, (distance + length, end))
    return distances
