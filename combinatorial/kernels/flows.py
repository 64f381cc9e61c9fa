"""Flows from a root: the sets that too little enters, and Lovász's rule for disjoint trees.

Capacities are exact integers of any size, and the inner loops are in ``paths``. SciPy's maximum
flow would wrap at 32 bits, and start afresh for every sink.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from ...instances.support.rationals import Array, integer_array, with_headroom
from ...instances.support.time_limit import checkpoint
from .jit import NONE, Runtime
from .paths import SINKS_PER_CALL, Graph, Search, Tree, grow_tree, next_short_set

_SECONDS_PER_STEP = 1e-7
_MANY_PATHS = 7500
_MOST_UNTESTED = 32

Start: TypeAlias = tuple[Array, int | None]
"""The nodes that a tree starts from, and an arc of which it uses up a unit."""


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
    ) -> tuple[Runtime, Graph, Search]:
        runtime = Runtime.for_job(kernel, steps * _SECONDS_PER_STEP)
        if self.capacities.dtype == object or need.bit_length() > 60:
            runtime = Runtime(compiled=False)
        room = np.zeros(len(self.origin), dtype=self.capacities.dtype)
        room[::2] = self.capacities
        arrays = map(runtime.given, (self.origin, self.start, self.into))
        origin, start, into = arrays
        graph = Graph(origin, start, into, runtime.copy(room, np.int64), runtime.zeros(self.nodes))
        graph.is_source[self.n] = 1
        sizes = self.nodes, self.nodes, self.nodes, len(self.capacities) + 1, len(self.capacities)
        work = [*map(runtime.zeros, sizes), runtime.zeros(self.nodes, np.int64)]
        return runtime, graph, Search(*work)

    def short_sets(self, need: int) -> Iterator[tuple[Array, int]]:
        """Sets that less than ``need`` enters, with what does; a least one is among them."""
        runtime, graph, search = self._load(next_short_set, 20 * len(self.into), need)
        # The roots come first, as every path would go on through them. In a scattered order of
        # the others, a source is soon near every sink.
        is_root = np.zeros(self.nodes, dtype=bool)
        is_root[self.origin[1::2][(self.origin[::2] >= self.n) & (self.capacities >= need)]] = True
        order = np.argsort(np.arange(self.n) * 0.6180339887498949 % 1 - is_root[: self.n])
        sinks, position = runtime.given(order), 0
        while position < self.n:
            checkpoint()
            last = min(position + SINKS_PER_CALL, self.n)
            position, flow, size = runtime.call(
                next_short_set, graph, search, sinks, position, last, need
            )
            if flow < need:
                nodes = np.sort(search.queue[:size])
                yield nodes[nodes < self.n], flow

    def trees(self, starts: Sequence[Start]) -> Iterator[Array]:
        """Disjoint trees, each as the arc into every vertex; NONE at the nodes that it starts from.

        Every set must be entered by as much as there are trees, or they come out incomplete.
        """
        k = len(starts)
        steps = k * self.n * min(k, 1 + len(self.into) // (2 * self.nodes)) * len(self.into) // 8
        runtime, graph, search = self._load(grow_tree, steps, k)
        done, stride, pause = 0, 1, 1
        while done < k:
            checkpoint(f"growing part {done + 1} of {k}")
            if stride > 0 and self.n * (k - done + 4) > _MANY_PATHS:
                group = starts[done : done + stride]
                entries = self._untested(runtime, graph, search, group, k - done - len(group))
                if entries:
                    stride = min(2 * stride, _MOST_UNTESTED)
                elif stride > 1:
                    stride = 1
                else:  # After each such failure, more trees are grown with tests.
                    stride, pause = 1 - pause, 2 * pause
            else:
                entries = [self._grow(runtime, graph, search, starts[done], k - done - 1)]
                stride += 1
            yield from entries
            done += len(entries)

    def _untested(
        self, runtime: Runtime, graph: Graph, search: Search, group: Sequence[Start], others: int
    ) -> list[Array]:
        """Trees grown with no test of any arc; none if they leave no room for the others.

        In a well-connected digraph almost any trees will do, and one test of what they leave is
        far cheaper. If it passes, each arc would have passed too, so the trees are the same.
        """
        saved, rest = graph.room.copy(), copy.copy(self)
        entries = [self._grow(runtime, graph, search, start, 0) for start in group]
        rest.capacities = integer_array(graph.room[::2])
        roots = sum(np.count_nonzero(nodes < self.n) for nodes, _ in group)
        do_span = np.count_nonzero(np.concatenate(entries) == NONE) == roots
        if do_span and next(rest.short_sets(others), None) is None:
            return entries
        graph.room[:] = saved
        return []

    def _grow(
        self, runtime: Runtime, graph: Graph, search: Search, start: Start, others: int
    ) -> Array:
        nodes, spent = start
        if spent is not None:
            graph.room[2 * spent] -= 1
        is_reached, stack = np.arange(self.nodes) >= self.n, np.zeros(self.nodes, dtype=int)
        is_reached[nodes], stack[: len(nodes)] = True, nodes
        columns = np.full(self.nodes, NONE), is_reached, stack, np.zeros_like(stack)
        tree, depth = Tree(*map(runtime.copy, columns)), len(nodes)
        while depth:
            checkpoint()
            depth = runtime.call(grow_tree, graph, search, tree, depth, others)
        return np.array(tree.entry[: self.n], dtype=np.int64)


def distinct_rows(roots: Array) -> tuple[Array, Array]:
    """The distinct root sets, and the number of each part's among them."""
    numbers: dict[bytes, int] = {}
    kinds = np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in roots])
    return roots[np.unique(kinds, return_index=True)[1]], kinds
