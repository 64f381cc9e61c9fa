"""The exchange graph of a b-branching F, whose cycles are the ways to change F into another.

b-branchings are the common independent sets of two matroids: one bounds the in-degrees, and the
other the arcs inside each set. Adding an arc e closes at most one circuit in each. The graph leads
from each arc of the first circuit to e, and from e to each arc of the second.

Written out, that takes |A| |F| edges. Here it takes O(|A| + |F| log |F|). The arcs e with the same
first circuit share a node, and are the edges out of it. For the second, add a root with an arc for
each unused unit of b: the tight sets are then those that just one arc enters, so the circuit of
e = uv lies along the paths in the dominator tree from u and v up to their nearest common arc. Each
such path is the union of two whose length is a power of 2, and those are nodes.
"""

import itertools
from typing import NamedTuple

import numpy as np

from ...instances.maximization import Maximization
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint
from ..components import split_by
from ..kernels.arborescence import NONE


class Edges(NamedTuple):
    """Edges, each with the arc that it adds or removes; NONE for neither."""

    tails: Array
    heads: Array
    arcs: Array


class ExchangeGraph(NamedTuple):
    """On a cycle, each of ``removing`` is followed at once by one of ``adding``.

    The ``hubs`` are the nodes that stand for no circuit, where far parts of the digraph meet.
    """

    size: int
    hubs: list[int]
    removing: Edges
    adding: Edges
    linking: Edges


def exchange_graph(problem: Maximization, chosen: Array) -> ExchangeGraph:
    """The graph for these arcs of the problem. Forced arcs are never removed."""
    n, tree = problem.n, _DominatorTree(problem, chosen)
    others = np.setdiff1d(np.arange(problem.m), chosen)
    places = np.flatnonzero(~np.isin(chosen, problem.local(problem.question.forced)))
    # Three kinds of node follow the paths: no second circuit, no first one, and each first one.
    any_arc, has_room = tree.size, tree.size + 1
    circuit_of, members, circuits = _first_circuits(problem, chosen, others)
    entries = np.where(circuit_of == NONE, has_room, has_room + 1 + circuit_of)

    stops = tree.arc_above(tree.common(problem.tails[others], problem.heads[others]))
    is_tight = stops != tree.top
    adding = [_edges(entries[~is_tight], any_arc, others[~is_tight])]
    for ends in (problem.tails, problem.heads):
        for blocks in tree.path(ends[others[is_tight]], stops[is_tight]):
            adding.append(_edges(entries[is_tight], blocks, others[is_tight]))

    is_free = np.isin(members, places)
    members, circuits = members[is_free], circuits[is_free]
    removing = [_edges(n + members, has_room + 1 + circuits, chosen[members])]
    if not problem.has_exact_degrees:  # The number of arcs may change.
        removing += [_edges(n + places, has_room, chosen[places]), _edges([any_arc], has_room)]
        adding.append(_edges([has_room], any_arc))

    # A vertex on a path brings in its entering arcs, and the paths from them to its dominator.
    heads = problem.heads[chosen]
    inner = np.flatnonzero(tree.parent[heads] != n + np.arange(len(chosen)))
    linking = [_edges(any_arc, n + places)]
    linking += [_edges(heads[inner], to) for to in tree.path(n + inner, tree.parent[heads[inner]])]
    linking += tree.halves(np.concatenate([edges.heads for edges in adding + linking]))
    return _renumbered([any_arc, has_room], removing, adding, linking)


def _edges(tails: object, heads: object, arcs: object = NONE) -> Edges:
    return Edges(*np.broadcast_arrays(*(np.asarray(x, np.int64) for x in (tails, heads, arcs))))


def _renumbered(hubs: list[int], *kinds: list[Edges]) -> ExchangeGraph:
    joined = [Edges(*map(np.concatenate, zip(*kind, strict=True))) for kind in kinds]
    ends = np.concatenate([nodes for edges in joined for nodes in edges[:2]])
    is_used = np.bincount(np.append(ends, hubs)) > 0
    number = np.cumsum(is_used) - 1
    renumbered = (Edges(number[tails], number[heads], arcs) for tails, heads, arcs in joined)
    return ExchangeGraph(int(is_used.sum()), number[hubs].tolist(), *renumbered)


def _first_circuits(
    problem: Maximization, chosen: Array, others: Array
) -> tuple[Array, Array, Array]:
    """Each other arc's circuit at its head, or NONE; then the pairs (place in F, its circuit).

    Circuit v, for a vertex v, is all of F that enters v. Those of matroids come after.
    """
    instance, n, heads = problem.instance, problem.n, problem.heads
    is_full = np.bincount(heads[chosen], minlength=n) == problem.degree_bound
    circuit_of = np.where(is_full[heads[others]], heads[others], NONE)
    numbers: dict[tuple[int, ...], int] = {}
    if instance.has_matroids:
        entering = split_by(heads[chosen], np.arange(len(chosen)), n)
        names, vertices = problem.original(chosen).tolist(), heads[others].tolist()
        for at, arc in enumerate(problem.original(others).tolist()):
            checkpoint()
            own = entering[vertices[at]]
            if instance.entering_rank([arc, *(names[place] for place in own)]) == len(own):
                circuit = tuple(
                    place
                    for place in own
                    if instance.entering_rank([arc, *(names[x] for x in own if x != place)])
                    == len(own)
                )
                circuit_of[at] = numbers.setdefault(circuit, n + len(numbers))
    pairs = [(place, number) for circuit, number in numbers.items() for place in circuit]
    members, circuits = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return (
        circuit_of,
        np.append(np.arange(len(chosen)), members),
        np.append(heads[chosen], circuits),
    )


class _DominatorTree:
    """Its nodes are the vertices, the arcs of F, the root's lone arc to each vertex, and the root.

    The path of 2^k nodes upwards from x has the number k * (top + 1) + x; all are below ``size``.
    """

    def __init__(self, problem: Maximization, chosen: Array) -> None:
        n, tails, heads = problem.n, problem.tails[chosen], problem.heads[chosen]
        slack = problem.instance.b - np.bincount(heads, minlength=n)
        self.top, arcs = 2 * n + len(chosen), n + np.arange(len(chosen))
        lone, several = np.flatnonzero(slack == 1), np.flatnonzero(slack > 1)
        edges = [_edges(tails, arcs), _edges(arcs, heads), _edges(self.top, several)]
        edges += [_edges(self.top, self.top - n + np.arange(n)), _edges(self.top - n + lone, lone)]
        starts, ends, _ = map(np.concatenate, zip(*edges, strict=True))
        parent, order = _dominators(starts, ends, self.top)
        depth, arc_above = [0] * len(parent), list(range(len(parent)))
        for node in order[1:]:
            depth[node] = depth[parent[node]] + 1
            if node < n:
                arc_above[node] = arc_above[parent[node]]
        self.parent, self._depth, self._arc_above = map(np.array, (parent, depth, arc_above))
        jumps = [self.parent]
        while 2 ** len(jumps) <= max(depth):
            jumps.append(jumps[-1][jumps[-1]])
        self._jumps = np.array(jumps)
        self.size = self._jumps.size

    def arc_above(self, nodes: Array) -> Array:
        """The nearest node that is no vertex, at or above each of these."""
        return np.asarray(self._arc_above[nodes])

    def _lifted(self, nodes: Array, steps: Array) -> Array:
        for level, jump in enumerate(self._jumps):
            nodes = np.where(steps >> level & 1, jump[nodes], nodes)
        return nodes

    def common(self, left: Array, right: Array) -> Array:
        """The nearest common dominator of each pair."""
        excess = self._depth[left] - self._depth[right]
        left, right = self._lifted(left, excess.clip(0)), self._lifted(right, (-excess).clip(0))
        for jump in self._jumps[::-1]:
            above = jump[left], jump[right]
            differ = above[0] != above[1]
            left, right = np.where(differ, above[0], left), np.where(differ, above[1], right)
        return np.where(left == right, left, self.parent[left])

    def path(self, starts: Array, stops: Array) -> tuple[Array, Array]:
        """The two paths whose union leads from each start up to just below its stop."""
        lengths = self._depth[starts] - self._depth[stops]
        levels = np.frexp(lengths)[1].astype(np.int64) - 1
        offsets = levels * (self.top + 1)
        return offsets + starts, offsets + self._lifted(starts, lengths - (1 << levels))

    def halves(self, needed: Array) -> list[Edges]:
        """The edges from these paths to their halves, and so on down to single nodes."""
        width, edges = self.top + 1, []
        is_needed = np.zeros(self.size, dtype=bool)
        is_needed[needed[needed < self.size]] = True
        for level in range(len(self._jumps) - 1, 0, -1):
            starts = np.flatnonzero(is_needed[level * width : (level + 1) * width])
            for half in (starts, self._jumps[level - 1][starts]):
                edges.append(_edges(level * width + starts, (level - 1) * width + half))
                is_needed[edges[-1].heads] = True
        return edges


def _dominators(tails: Array, heads: Array, top: int) -> tuple[list[int], list[int]]:
    """Each node's immediate dominator, and a depth-first order of those that the top reaches.

    It is the method of Lengauer and Tarjan, with path compression, on the places in that order.
    """
    successors, predecessors = split_by(tails, heads, top + 1), split_by(heads, tails, top + 1)
    place: dict[int, int] = {}
    finder: list[int] = []  # The place from which the search came.
    stack = [(top, 0)]
    while stack:
        node, above = stack.pop()
        if node not in place:
            place[node] = len(finder)
            finder.append(above)
            stack += [(head, place[node]) for head in successors[node]]
    order, count = list(place), len(place)
    semi, best, ancestor = list(range(count)), list(range(count)), finder.copy()

    def lowest(start: int, linked: int) -> int:
        """On the way up from a place, while it stays after ``linked``, that of the least semi."""
        path = [start]
        while ancestor[path[-1]] > linked:
            path.append(ancestor[path[-1]])
        for upper, lower in itertools.pairwise(reversed(path)):
            if semi[best[upper]] < semi[best[lower]]:
                best[lower] = best[upper]
            ancestor[lower] = ancestor[upper]
        return best[start]

    dominator = [0] * count
    waiting: list[list[int]] = [[] for _ in order]  # By their semidominator.
    for at in reversed(range(count)):
        for other in waiting[at]:
            least = lowest(other, at)
            dominator[other] = at if semi[least] == at else least
        for tail in predecessors[order[at]]:
            if tail in place:
                semi[at] = min(semi[at], semi[lowest(place[tail], at)])
        waiting[semi[at]].append(at)
    parent = [top] * (top + 1)
    for at in range(1, count):
        if dominator[at] != semi[at]:
            dominator[at] = dominator[dominator[at]]
        parent[order[at]] = order[dominator[at]]
    return parent, order
