"""Reachability and strong components, by SciPy."""

from typing import Any

import numpy as np

from ..instances.support.rationals import Array


def _graph(tails: Array, heads: Array, n: int) -> Any:
    from scipy.sparse import csr_array

    # Built row by row, since SciPy's conversion from pairs costs more than a small search does.
    pairs = np.sort(tails.astype(np.int64) * n + heads)
    pairs = np.delete(pairs, np.flatnonzero(pairs[1:] == pairs[:-1]))  # SciPy wants no repeats.
    starts = np.searchsorted(pairs, np.arange(n + 1) * n).astype(np.int32)
    return csr_array((np.ones(len(pairs)), (pairs % max(n, 1)).astype(np.int32), starts), (n, n))


def strong_components(tails: Array, heads: Array, n: int) -> Array:
    """The number of each vertex's strong component."""
    from scipy.sparse.csgraph import connected_components

    if not len(tails):
        return np.arange(n)
    return np.asarray(connected_components(_graph(tails, heads, n), connection="strong")[1])


def unreached(tails: Array, heads: Array, is_start: Array) -> Array:
    """The vertices that no path from a start reaches."""
    from scipy.sparse.csgraph import breadth_first_order

    n, starts = len(is_start), np.flatnonzero(is_start)
    graph = _graph(np.append(tails, np.full(len(starts), n)), np.append(heads, starts), n + 1)
    is_lost = np.ones(n + 1, dtype=bool)
    is_lost[breadth_first_order(graph, n, return_predecessors=False)] = False
    return np.flatnonzero(is_lost)


def closed_sets(tails: Array, heads: Array, is_open: Array) -> list[Array]:
    """The strong components that no arc enters and that hold no open vertex."""
    component = strong_components(tails, heads, len(is_open))
    is_closed = np.ones(len(is_open), dtype=bool)
    is_closed[component[is_open]] = False
    is_closed[component[heads[component[tails] != component[heads]]]] = False
    vertices = np.flatnonzero(is_closed[component])
    vertices = vertices[np.argsort(component[vertices], kind="stable")]
    return (
        np.split(vertices, np.flatnonzero(np.diff(component[vertices])) + 1)
        if len(vertices)
        else []
    )
