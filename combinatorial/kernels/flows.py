"""Flows from a root: the sets that too little enters, and Lovász's rule for disjoint trees.

Capacities are exact integers of any size. Paths are sought backwards from the sink, and end at
any vertex already known to be well connected, so most searches stay local. SciPy's maximum flow
would wrap at 32 bits, and start afresh for every sink.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...instances.support.rationals import Array, integer_array, with_headroom
from ...instances.support.time_limit import checkpoint
from .arborescence import NONE
from .jit import Ints, Runtime, inline

_SECONDS_PER_STEP = 1e-7
_MANY_VERTICES = 1500
_SINKS_PER_CALL = 256  # Between calls, the time limit and Ctrl-C get their turn.


class _Graph(NamedTuple):
    """Edge e and its reverse e ^ 1; even edges are the arcs."""

    origin: Ints
    start: Ints
    into: Ints  # The edges into v are into[start[v]:start[v + 1]].
    room: Ints
    is_source: Ints


class _Search(NamedTuple):
    queue: Ints
    via: Ints  # For each vertex in the queue, the edge towards the sink.
    is_seen: Ints
    used: Ints  # The arcs that carry flow; used[0] counts them.
    is_used: Ints


@inline
def _search(graph: _Graph, search: _Search, last: int, dead: int) -> tuple[int, int]:
    """A source with a path that ends in the edge ``last``, or NONE; and the new ``dead``.

    The queue begins with the sink and ``dead`` - 1 vertices that no source reaches. No later path
    to this sink can change that, so they stay marked.
    """
    origin, start, into, room, is_source = graph
    queue, via, is_seen = search.queue, search.via, search.is_seen
    via[origin[last]] = last
    if is_source[origin[last]]:
        return origin[last], dead
    queue[dead], is_seen[origin[last]] = origin[last], 1
    source, done, seen = NONE, dead, dead + 1
    while done < seen and source == NONE:
        for slot in range(start[queue[done]], start[queue[done] + 1]):
            edge = into[slot]
            if room[edge] > 0 and not is_seen[origin[edge]]:
                vertex = origin[edge]
                via[vertex] = edge
                if is_source[vertex]:
                    source = vertex
                    break
                queue[seen], is_seen[vertex] = vertex, 1
                seen += 1
        done += 1
    if source == NONE:
        return NONE, seen
    for place in range(dead, seen):
        is_seen[queue[place]] = 0
    return source, dead


@inline
def _push(graph: _Graph, search: _Search, sink: int, need: int) -> tuple[int, int]:
    """Send up to ``need`` to the sink. If less arrives, the queue holds the set that blocks it."""
    search.queue[0], search.is_seen[sink] = sink, 1
    flow, dead, slot = 0, 1, graph.start[sink]
    while flow < need and slot < graph.start[sink + 1]:
        last = graph.into[slot]
        if graph.room[last] == 0 or search.is_seen[graph.origin[last]]:
            slot += 1
            continue
        source, dead = _search(graph, search, last, dead)
        if source == NONE:
            continue
        amount, vertex = need - flow, source
        while vertex != sink:
            amount = min(amount, graph.room[search.via[vertex]])
            vertex = graph.origin[search.via[vertex] ^ 1]
        while source != sink:
            edge = search.via[source]
            graph.room[edge] -= amount
            graph.room[edge ^ 1] += amount
            if not search.is_used[edge >> 1]:
                search.used[0] += 1
                search.used[search.used[0]], search.is_used[edge >> 1] = edge >> 1, 1
            source = graph.origin[edge ^ 1]
        flow += amount
    for place in range(dead):
        search.is_seen[search.queue[place]] = 0
    return flow, dead


def next_short_set(
    graph: _Graph, search: _Search, sinks: Ints, first: int, last: int, need: int
) -> tuple[int, int, int]:
    """A kernel: the position after the first sink that lacks flow, its flow, and its set's size.

    A tested sink becomes a source. The flow into it may stay, as it crosses no set that is left.
    """
    for position in range(first, last):
        flow, seen = _push(graph, search, sinks[position], need)
        graph.is_source[sinks[position]] = 1
        if flow < need:
            return position + 1, flow, seen
    return last, need, 0


class _Tree(NamedTuple):
    entry: Ints  # The arc that enters each vertex.
    is_reached: Ints
    stack: Ints
    cursor: Ints


@inline
def _can_spare(graph: _Graph, search: _Search, edge: int, others: int) -> bool:
    """Whether every set that this arc enters is entered by more than ``others``."""
    tail = graph.origin[edge]
    was_source, graph.is_source[tail] = graph.is_source[tail], 1
    flow, _ = _push(graph, search, graph.origin[edge ^ 1], others + 1)
    graph.is_source[tail] = was_source
    for place in range(1, search.used[0] + 1):
        arc = search.used[place]
        graph.room[2 * arc] += graph.room[2 * arc + 1]
        graph.room[2 * arc + 1] = search.is_used[arc] = 0
    search.used[0] = 0
    return flow > others


def grow_tree(graph: _Graph, search: _Search, tree: _Tree, depth: int, others: int) -> int:
    """A kernel: extend a tree from its stack, for a while; return the depth of the stack.

    An arc is taken only if the ``others`` trees still fit. An arc that fails once always will.
    """
    tests = 0
    while depth and tests < _SINKS_PER_CALL:
        vertex = tree.stack[depth - 1]
        slot = graph.start[vertex] + tree.cursor[vertex]
        if slot == graph.start[vertex + 1]:
            depth -= 1
            continue
        tree.cursor[vertex] += 1
        edge = graph.into[slot] ^ 1
        head = graph.origin[edge ^ 1]
        if graph.room[edge] > 0 and not tree.is_reached[head]:
            tests += 1
            if others == 0 or _can_spare(graph, search, edge, others):
                graph.room[edge] -= 1
                tree.entry[head], tree.is_reached[head], tree.stack[depth] = edge >> 1, 1, head
                depth += 1
    return depth


class Network:
    """Arcs with capacities on the vertices 0 ... n-1, fed by further nodes; n is the source."""

    def __init__(self, n: int, tails: Array, heads: Array, capacities: Array) -> None:
        self.n, self.nodes = n, max(n, int(tails.max(initial=0)), int(heads.max(initial=0))) + 1
        self.capacities = integer_array(capacities)
        self.origin = np.stack([tails, heads], axis=1).ravel()
        edges = np.flatnonzero(np.repeat((tails != heads) & (capacities > 0), 2))
        # The feeding arcs come first into each vertex, so that a search tries them first.
        edges = edges[np.lexsort((self.origin[edges] < n, self.origin[edges ^ 1]))]
        self.into, self.start = (
            edges,
            np.searchsorted(self.origin[edges ^ 1], np.arange(self.nodes + 1)),
        )

    @classmethod
    def with_supply(cls, tails: Array, heads: Array, capacities: Array, supply: Array) -> Network:
        """After the arcs comes one from the source to each vertex, with its supply."""
        n = len(supply)
        tails, heads = np.append(tails, np.full(n, n)), np.append(heads, np.arange(n))
        return cls(n, tails, heads, np.concatenate([capacities, supply]))

    @classmethod
    def for_packing(
        cls, tails: Array, heads: Array, capacities: Array, roots: Array, unit: int = 1
    ) -> Network:
        """Each part sends one unit to any of its roots, so a set X gets k - g(X) units from them.

        After the arcs comes one from the source to a hub for each of ``distinct_rows(roots)``.
        """
        n, (rows, kinds) = roots.shape[1], distinct_rows(roots)
        hubs, (hub_of, root) = np.arange(len(rows)) + n + 1, np.nonzero(rows)
        fed = np.append(np.bincount(kinds), np.full(len(root), len(roots)))
        fed = with_headroom(fed, unit) * unit
        return cls(
            n,
            np.concatenate([tails, np.full(len(rows), n), hubs[hub_of]]),
            np.concatenate([heads, hubs, root]),
            np.concatenate([capacities, fed]),
        )

    def _load(
        self, kernel: Callable[..., Any], steps: int, need: int
    ) -> tuple[Runtime, _Graph, _Search]:
        runtime = Runtime.for_job(kernel, steps * _SECONDS_PER_STEP)
        if self.capacities.dtype == object or need.bit_length() > 60:
            runtime = Runtime(compiled=False)
        room = np.zeros(len(self.origin), dtype=self.capacities.dtype)
        room[::2] = self.capacities
        arrays = map(runtime.given, (self.origin, self.start, self.into))
        origin, start, into = arrays
        graph = _Graph(origin, start, into, runtime.copy(room, np.int64), runtime.zeros(self.nodes))
        graph.is_source[self.n] = 1
        sizes = self.nodes, self.nodes, self.nodes, len(self.capacities) + 1, len(self.capacities)
        return runtime, graph, _Search(*map(runtime.zeros, sizes))

    def short_sets(self, need: int) -> Iterator[tuple[Array, int]]:
        """Sets that less than ``need`` enters, with what does; a least one is among them."""
        runtime, graph, search = self._load(next_short_set, 20 * len(self.into), need)
        # In a scattered order, a source is soon near every sink.
        order = np.argsort(np.arange(self.n) * 0.6180339887498949 % 1)
        sinks, position = runtime.given(order), 0
        while position < self.n:
            checkpoint()
            last = min(position + _SINKS_PER_CALL, self.n)
            position, flow, size = runtime.call(
                next_short_set, graph, search, sinks, position, last, need
            )
            if flow < need:
                nodes = np.sort(search.queue[:size])
                yield nodes[nodes < self.n], flow

    def trees(self, starts: Sequence[tuple[Array, int | None]]) -> Iterator[Array]:
        """Disjoint trees, each as the arc into every vertex; NONE at the nodes that it starts from.

        A tree starts from some nodes and may use up a unit of one arc. Every set must be entered
        by as much as there are trees, or they come out incomplete.
        """
        k = len(starts)
        steps = k * self.n * min(k, 1 + len(self.into) // (2 * self.nodes)) * len(self.into) // 8
        runtime, graph, search = self._load(grow_tree, steps, k)
        # In a large, well-connected digraph almost any tree will do, and one test of what it
        # leaves costs far less than a test of each arc.
        is_hopeful = self.n > _MANY_VERTICES
        for index, (nodes, spent) in enumerate(starts):
            checkpoint(f"growing part {index + 1} of {k}")
            others = k - index - 1
            if spent is not None:
                graph.room[2 * spent] -= 1
            entry = self._grow(runtime, graph, search, nodes, 0 if is_hopeful else others)
            if is_hopeful and not self._has_room(graph, others):
                is_hopeful = False
                for arc in entry[entry != NONE].tolist():
                    graph.room[2 * arc] += 1
                entry = self._grow(runtime, graph, search, nodes, others)
            yield entry

    def _grow(
        self, runtime: Runtime, graph: _Graph, search: _Search, nodes: Array, others: int
    ) -> Array:
        is_reached, stack = np.arange(self.nodes) >= self.n, np.zeros(self.nodes, dtype=int)
        is_reached[nodes], stack[: len(nodes)] = True, nodes
        columns = np.full(self.nodes, NONE), is_reached, stack, np.zeros_like(stack)
        tree, depth = _Tree(*map(runtime.copy, columns)), len(nodes)
        while depth:
            checkpoint()
            depth = runtime.call(grow_tree, graph, search, tree, depth, others)
        return np.array(tree.entry[: self.n], dtype=np.int64)

    def _has_room(self, graph: _Graph, others: int) -> bool:
        rest = copy.copy(self)
        rest.capacities = integer_array(graph.room[::2])
        return next(rest.short_sets(others), None) is None


def distinct_rows(roots: Array) -> tuple[Array, Array]:
    """The distinct root sets, and the number of each part's among them."""
    numbers: dict[bytes, int] = {}
    kinds = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in roots])
    return roots[np.unique(kinds, return_index=True)[1]], kinds
