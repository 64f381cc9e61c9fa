"""The strong components of every prefix of a list of arcs, as one laminar family."""

import numpy as np

from ...certificates.laminar import Laminar
from ...combinatorial.components import strong_components
from ...instances.support.rationals import Array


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
    leader, parent = list(range(n)), [-1] * n
    joined_at = [-1] * n
    for time, *ends in zip(
        *(column[order].tolist() for column in (times, tails, heads)), strict=True
    ):
        u, v = (_top(leader, end) for end in ends)
        if u != v:
            leader[u] = leader[v] = parent[u] = parent[v] = len(leader)
            leader.append(len(leader))
            parent.append(-1)
            joined_at.append(time)
    # Sets were joined two at a time; of those made by one arc, only the last is a component.
    parents, when = (
        np.maximum(np.array(parent, dtype=np.int64) - n, -1),
        np.array([*joined_at[n:], -1]),
    )
    return Laminar(parents[n:], parents[:n]).only(when[:-1] != when[parents[n:]])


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
