"""For every arc at once: how much worse is the best solution that differs from the optimum there?

That loss is how far the arc's weight may move against the optimum F before F stops being optimal.
It is the length of a shortest cycle through the arc in F's exchange graph, where removing an arc
costs its weight and adding one gains it. No cycle is negative, since F is optimal, so potentials
make every edge nonnegative, and Dijkstra's algorithm applies. Two runs give all the cycles through
a hub. Each other cycle lies in a strong component of the rest, where there is one run for each arc
of F, in all the components at once. On a path or a tree no such component is left.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from ...certificates.verification import our_fault
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array, exact_sum, with_headroom
from ...instances.support.time_limit import checkpoint
from ..components import strong_components
from ..kernels.jit import NONE
from .exchange_graph import Edges, ExchangeGraph, exchange_graph
from .subproblems import least_value

_EXACT_BITS = 52
"""Sums of integers below 2^52 are exact in SciPy's floating point."""


def losses(problem: Maximization, chosen: Array) -> Array:
    """Each arc's loss, as a numerator; NONE where every solution agrees with the optimum."""
    graph = exchange_graph(problem, chosen)
    weights = problem.weights.numerators.copy()
    most = exact_sum(weights[chosen]) - least_value(problem, chosen)
    weights[problem.local(problem.question.forced)] = 0  # They lie on no edge.
    weights = with_headroom(np.append(weights, 0), 8 * len(chosen) + 8)
    edges = Edges(
        *map(np.concatenate, zip(graph.removing, graph.adding, graph.linking, strict=True))
    )
    first_adding = len(graph.removing.arcs)
    lengths = weights[edges.arcs]
    lengths[first_adding:] *= -1
    potential = _potentials(problem, edges, lengths, graph.size)
    lengths += potential[edges.tails] - potential[edges.heads]

    # No path is this long, since it removes each arc once at most and adds as many.
    far = (4 * len(chosen) + 8) * int(np.abs(weights).max()) + 1
    found = np.full(problem.m + 1, far, dtype=weights.dtype)
    forwards = _Distances(edges.tails, edges.heads, lengths, graph.size, far)
    backwards = _Distances(edges.heads, edges.tails, lengths, graph.size, far)
    for hub in graph.hubs:
        cycles = forwards.of([hub])[edges.tails] + lengths + backwards.of([hub])[edges.heads]
        np.minimum.at(found, edges.arcs, cycles)
    for arcs, cycles in _cycles_off_hubs(graph, edges, lengths, far):
        np.minimum.at(found, arcs, cycles)
    return np.where(found[:-1] > min(most, far - 1), NONE, found[:-1])


def _cycles_off_hubs(
    graph: ExchangeGraph, edges: Edges, lengths: Array, far: int
) -> Iterator[tuple[Array, Array]]:
    """Arcs, each with the length of a cycle through it; its shortest is among them."""
    is_kept = ~np.isin(edges.tails, graph.hubs)
    component = strong_components(edges.tails[is_kept], edges.heads[is_kept], graph.size)
    kept = np.flatnonzero(is_kept & (component[edges.tails] == component[edges.heads]))
    size, removing, adding = graph.size, len(graph.removing.arcs), len(graph.adding.arcs)
    removals, additions = (
        kept[kept < removing],
        kept[(kept >= removing) & (kept < removing + adding)],
    )
    following = _Groups(edges.tails[additions], size)
    backwards = _Distances(edges.heads[kept], edges.tails[kept], lengths[kept], size, far)

    # In turn i, each component's i-th arc of F is removed.
    sources = np.unique(edges.tails[removals])
    sources = sources[np.argsort(component[sources], kind="stable")]
    turn_of = np.zeros(size, dtype=np.int64)
    turn_of[sources] = np.arange(len(sources))
    turn_of[sources] -= np.searchsorted(component[sources], component[sources])
    count = int(turn_of[sources].max(initial=-1)) + 1
    turns = _Groups(turn_of[edges.tails[removals]], count)
    for turn in range(count):
        checkpoint(f"ranges: {turn} of {count} arcs of the optimum")
        removed = removals[turns.order[turns.start[turn] : turns.start[turn + 1]]]
        distances = backwards.of(np.unique(edges.tails[removed]).tolist())
        which, places = following.of(edges.heads[removed])
        removed, added = removed[which], additions[places]
        cycles = lengths[removed] + lengths[added] + distances[edges.heads[added]]
        yield edges.arcs[removed], cycles
        yield edges.arcs[added], cycles


class _Groups:
    """For each key below ``count``, the positions that hold it."""

    def __init__(self, keys: Array, count: int) -> None:
        self.order = np.argsort(keys, kind="stable")
        self.start = np.searchsorted(keys[self.order], np.arange(count + 1))

    def of(self, keys: Array) -> tuple[Array, Array]:
        """All the pairs of a place in ``keys`` and a position that holds that key."""
        sizes = self.start[keys + 1] - self.start[keys]
        which = np.repeat(np.arange(len(keys)), sizes)
        offsets = self.start[keys + 1] - np.cumsum(sizes)
        return which, self.order[offsets[which] + np.arange(len(which))]


def _potentials(problem: Maximization, edges: Edges, lengths: Array, size: int) -> Array:
    """The length of a shortest path that ends at each node, by Bellman and Ford."""
    potential, leaving = np.zeros(size, dtype=lengths.dtype), _Groups(edges.tails, size)
    changed = np.arange(size)
    for _ in range(size + 1):
        checkpoint()
        live = leaving.of(changed)[1]
        heads, offers = edges.heads[live], potential[edges.tails[live]] + lengths[live]
        changed = np.unique(heads[offers < potential[heads]])
        if not len(changed):
            return potential
        np.minimum.at(potential, heads, offers)
    raise our_fault(problem.instance, "an exchange improves the optimum")


class _Distances:
    """Exact distances along edges of nonnegative length; ``far`` where there is no path.

    Lengths too long for floats are cut to their leading bits. That moves a path by less than its
    number of edges, which rules out nearly every edge, and integers decide among the rest.
    """

    def __init__(self, starts: Array, ends: Array, lengths: Array, size: int, far: int) -> None:
        from scipy.sparse import csr_array

        # Of parallel edges, only the shortest matters.
        pairs = starts * size + ends
        order = np.argsort(pairs)
        firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
        self.lengths = np.minimum.reduceat(lengths[order], firsts) if len(firsts) else lengths
        self.starts, self.ends = np.divmod(pairs[order[firsts]], size)
        self.size, self.far, self.shift = size, far, max(far.bit_length() - _EXACT_BITS, 0)
        self.leading = (self.lengths >> self.shift).astype(np.float64)
        rows = np.searchsorted(self.starts, np.arange(size + 1)).astype(np.int32)
        self.matrix = csr_array((self.leading, self.ends.astype(np.int32), rows), (size, size))

    def of(self, sources: list[int]) -> Array:
        """Each node's distance from the nearest source."""
        from scipy.sparse.csgraph import dijkstra

        if len(sources) == 1:  # SciPy is quicker this way.
            rough = dijkstra(self.matrix, indices=sources)[0]
        else:
            rough = dijkstra(self.matrix, indices=sources, min_only=True)
        if not self.shift:
            return np.asarray(np.minimum(rough, self.far).astype(np.int64))
        close = np.flatnonzero(rough[self.starts] + self.leading < rough[self.ends] + self.size)
        edges = self.starts[close], self.ends[close], self.lengths[close]
        return np.array(_dijkstra(sources, *edges, self.size, self.far), dtype=self.lengths.dtype)


def _dijkstra(
    sources: list[int], starts: Array, ends: Array, lengths: Array, size: int, far: int
) -> list[int]:
    """Distances in integers of any size. The edges are sorted by their start."""
    rows = np.searchsorted(starts, np.arange(size + 1)).tolist()
    steps = list(zip(ends.tolist(), lengths.tolist(), strict=True))
    distances, queue = [far] * size, [(0, source) for source in sources]
    for source in sources:
        distances[source] = 0
    while queue:
        distance, node = heapq.heappop(queue)
        if distance == distances[node]:
            for end, length in steps[rows[node] : rows[node + 1]]:
                if distance + length < distances[end]:
                    distances[end] = distance + length
                    heapq.heappush(queue, (distance + length, end))
    return distances
