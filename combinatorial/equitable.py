"""Equitable covers: any two parts differ by at most 1, in size and in each in-degree.

Every cover by k b-branchings can be evened out (Takazawa, arXiv 2003.10774). Two parts that
differ by more are pooled, each is assigned half of the pool's in-degree at every vertex, and the
packing theorem splits the pool again. Each such step lowers the sum of the squared in-degrees, or
keeps it and lowers that of the squared sizes, so the steps come to an end.
"""

import numpy as np

from ..instances import Instance
from ..instances.maximization import to_maximization
from ..instances.question import Question
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint
from .components import closed_sets
from .packing import split


def equitable_parts(instance: Instance, cover: list[tuple[Array, int]]) -> list[tuple[Array, int]]:
    """An equitable cover with as many parts as this one. Both list (arcs, multiplicity)."""
    k, m = sum(times for _, times in cover), instance.m
    if k >= m:
        singles = [(np.array([arc]), 1) for arc in range(m)]
        return singles if k == m else [*singles, (np.zeros(0, dtype=np.int64), k - m)]
    parts = [arcs for arcs, times in cover for _ in range(times)]
    owner = np.empty(m, dtype=np.int64)
    owner[np.concatenate(parts)] = np.repeat(np.arange(k), list(map(len, parts)))
    # Halving never widens the spread at any vertex, so a vertex that is even stays so.
    groups = [arcs for vertex, arcs in enumerate(instance.entering()) if instance.b[vertex] > 1]
    for done, arcs in enumerate(map(np.array, [*filter(None, groups), range(m)])):
        while np.ptp(counts := np.bincount(owner[arcs], minlength=k)) > 1:
            checkpoint(f"evening out the parts: {done} of {len(groups) + 1} counts are even")
            pair = int(counts.argmax()), int(counts.argmin())
            pool = np.concatenate([parts[part] for part in pair])
            for part, half in zip(pair, _halves(instance, pool), strict=True):
                parts[part], owner[half] = np.sort(half), part
    return [(arcs, 1) for arcs in parts]


def _halves(instance: Instance, pool: Array) -> list[Array]:
    """Split the union of two b-branchings into two that differ by at most 1."""
    ends = np.concatenate([instance.tails[pool], instance.heads[pool]])
    vertices, ends = np.unique(ends, return_inverse=True)
    tails, heads = ends[: len(pool)], ends[len(pool) :]
    b = np.minimum(instance.b[vertices], len(pool) + 1).astype(np.int64)
    joint = np.bincount(heads, minlength=len(vertices))
    # Each half must leave a vertex of every source component unsaturated. Where only the odd
    # vertices can serve, there are at least two, and listing them side by side parts them.
    tight = closed_sets(tails, heads, joint < 2 * b - 1)
    paired = [vertex for members in tight for vertex in members[joint[members] % 2 == 1][:2]]
    odd = np.array([*paired, *np.setdiff1d(np.flatnonzero(joint % 2), paired)], dtype=np.int64)
    degrees = np.array([joint // 2, joint // 2])
    degrees[np.arange(len(odd)) % 2, odd] += 1
    union = Instance.from_arrays(tails, heads, b=b)
    problem = to_maximization(union, Question(degrees=degrees, is_packing=True))
    return [pool[half] for half in split(problem, np.arange(len(pool)))]
