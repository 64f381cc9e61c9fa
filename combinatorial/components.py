"""Reachability and components; also those of every prefix of a list of arcs."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..certificates.laminar import Laminar
from ..instances.support.rationals import Array

_MOST_WITHOUT_SCIPY = 4000  # Vertices and arcs.


def _graph(tails: Array, heads: Array, n: int) -> Any:
    from scipy.sparse import csr_array

    # Built row by row, since SciPy's conversion from pairs costs more than a small search does.
    pairs = np.sort(tails.astype(np.int64) * n + heads)
    pairs = np.delete(pairs, np.flatnonzero(pairs[1:] == pairs[:-1]))  # SciPy wants no repeats.
    starts = np.searchsorted(pairs, np.arange(n + 1) * n).astype(np.int32)
    return csr_array((np.ones(len(pairs)), (pairs % max(n, 1)).astype(np.int32), starts), (n, n))


def _is_small(tails: Array, n: int) -> bool:
    """Whether a search in plain Python takes less time than importing SciPy would."""
    return n + len(tails) <= _MOST_WITHOUT_SCIPY and "scipy.sparse.csgraph" not in sys.modules


def split_by(keys: Array, values: Array, count: int) -> list[list[int]]:
    """For each key below ``count``, its values."""
    groups: list[list[int]] = [[] for _ in range(count)]
    for key, value in zip(keys.tolist(), values.tolist(), strict=True):
        groups[key].append(value)
    return groups


def _finished(successors: list[list[int]], starts: Iterable[int], seen: set[int]) -> list[int]:
    """The vertices that a depth-first search adds to ``seen``, in the order of leaving them."""
    order, stack = [], [(-1, iter(starts))]
    while stack:
        for vertex in stack[-1][1]:
            if vertex not in seen:
                seen.add(vertex)
                stack.append((vertex, iter(successors[vertex])))
                break
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def strong_components(tails: Array, heads: Array, n: int) -> Array:
    """The number of each vertex's strong component, from 0 and in no particular order."""
    if not len(tails):
        return np.arange(n)
    if _is_small(tails, n):  # Kosaraju's two searches.
        predecessors, seen = split_by(heads, tails, n), set[int]()
        order = _finished(split_by(tails, heads, n), range(n), set())
        component = np.empty(n, dtype=np.int32)
        for number, start in enumerate(v for v in reversed(order) if v not in seen):
            component[_finished(predecessors, [start], seen)] = number
        return component
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(_graph(tails, heads, n), connection="strong")[1])


def unreached(tails: Array, heads: Array, is_start: Array) -> Array:
    """The vertices that no path from a start reaches."""
    n, starts = len(is_start), np.flatnonzero(is_start)
    is_lost = np.ones(n + 1, dtype=bool)
    if _is_small(tails, n):
        is_lost[_finished(split_by(tails, heads, n), starts.tolist(), set())] = False
    else:
        from scipy.sparse.csgraph import breadth_first_order

        graph = _graph(np.append(tails, np.full(len(starts), n)), np.append(heads, starts), n + 1)
        is_lost[breadth_first_order(graph, n, return_predecessors=False)] = False
    return np.flatnonzero(is_lost[:n])


def closed_sets(tails: Array, heads: Array, is_open: Array) -> list[Array]:
    """The strong components that no arc enters and that hold no open vertex."""
    component = strong_components(tails, heads, len(is_open))
    is_closed = np.ones(len(is_open), dtype=bool)
    is_closed[component[is_open]] = False
    is_closed[component[heads[component[tails] != component[heads]]]] = False
    vertices = np.flatnonzero(is_closed[component])
    vertices = vertices[np.argsort(component[vertices], kind="stable")]
    if not len(vertices):
        return []
    sets = np.split(vertices, np.flatnonzero(np.diff(component[vertices])) + 1)
    return sorted(sets, key=lambda members: members[0])  # Whichever search numbered them.


def strong_hierarchy(tails: Array, heads: Array, n: int) -> Laminar:
    """Every set of two or more vertices that is a strong component of some prefix."""
    length, fewest = 4 * n, strong_components(tails, heads, n).max(initial=0)
    while (
        length < len(tails) and strong_components(tails[:length], heads[:length], n).max() > fewest
    ):
        length *= 2
    tails, heads = tails[:length], heads[:length]  # The arcs beyond join nothing.
    times = _joining_times(tails, heads, n)
    order = np.argsort(times, kind="stable")
    order = order[times[order] < len(times)]
    family, joining = joined_sets(tails[order], heads[order], n)
    # Sets were joined two at a time; of those made by one arc, only the last is a component.
    when = np.concatenate([np.full(n, -1), times[order[joining]], [-1]])
    return family.only((when[:-1] >= 0) & (when[:-1] != when[family.parent]))


def joined_sets(tails: Array, heads: Array, n: int) -> tuple[Laminar, Array]:
    """The weak components of every prefix of the arcs, and the arcs that join two.

    Set v is the single vertex v, and set n + i is made by the i-th of those arcs.
    """
    leader, parent, joining = list(range(n)), [-1] * n, []
    for arc, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        u, v = _top(leader, tail), _top(leader, head)
        if u != v:
            leader[u] = leader[v] = parent[u] = parent[v] = len(leader)
            leader.append(len(leader))
            parent.append(-1)
            joining.append(arc)
    family = Laminar(np.array(parent, dtype=np.int64), np.arange(n))
    return family, np.array(joining, dtype=np.int64)


def _top(leader: list[int], node: int) -> int:
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node


def _joining_times(tails: Array, heads: Array, n: int) -> Array:
    """For each arc, the first prefix in which its ends are strongly connected; else the length.

    All arcs bisect their times together. Arcs with the same range of times form a digraph of
    their own, in which whatever joined earlier is contracted, so one search serves every range.
    """
    count = len(tails)
    low, high = np.zeros(count, dtype=np.int64), np.full(count, count)
    ends, position = np.stack([tails, heads]), np.arange(count)
    while (low < high).any():
        middle = (low + high) // 2
        present = ends[:, position <= middle]
        component = strong_components(present[0], present[1], n)[ends]
        is_early = (component[0] == component[1]) | (low == high)
        low, high = np.where(is_early, low, middle + 1), np.where(is_early, middle, high)
        names, ends = np.unique(np.where(is_early, ends, component + n), return_inverse=True)
        n = len(names)
    return low
