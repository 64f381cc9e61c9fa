"""Every simple digraph on n vertices, once up to isomorphism, by orderly generation.

A digraph is a code with a bit for each possible arc, and stands for its class if no renumbering
gives a greater code. Such a code stays greatest when its lowest bit is cleared, so each arises
exactly once, by setting a bit below the lowest of one with an arc fewer.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint

MAX_VERTICES = 8
"""Codes have 64 bits."""

_CHUNK_BITS = 10


def arcs_of(n: int, code: int) -> list[tuple[int, int]]:
    """The arcs of a code. The highest bit is the arc from 0 to 1."""
    possible = list(itertools.permutations(range(n), 2))
    return [arc for place, arc in enumerate(possible, 1) if code >> (len(possible) - place) & 1]


def simple_digraphs(n: int) -> Iterator[int]:
    """The codes of all classes, those with fewer arcs first."""
    level, size = np.zeros(1, dtype=np.int64), n * (n - 1)
    tables = [_renumbering(order) for order in itertools.permutations(range(n))][1:]
    yield 0
    for arcs in range(1, size + 1):
        level = np.concatenate([level[level % (2 << bit) == 0] | 1 << bit for bit in range(size)])
        for chunks in tables:
            checkpoint(f"listing the digraphs with {n} vertices and {arcs} arcs")
            images = sum(table[(level >> shift) % len(table)] for shift, table in chunks)
            level = level[images <= level]
        yield from sorted(level.tolist(), reverse=True)


def _renumbering(order: tuple[int, ...]) -> list[tuple[int, Array]]:
    """For each chunk of a code's bits, its shift and a table of its images."""
    by_bit = list(itertools.permutations(range(len(order)), 2))[::-1]
    images = [1 << by_bit.index((order[tail], order[head])) for tail, head in by_bit]
    chunks = []
    for shift in range(0, len(images), _CHUNK_BITS):
        table = np.zeros(1, dtype=np.int64)
        for image in images[shift : shift + _CHUNK_BITS]:
            table = np.concatenate([table, table | image])
        chunks.append((shift, table))
    return chunks
