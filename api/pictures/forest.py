"""The arcs of a large solution as trees, with a row for each vertex.

In a b-branching, every vertex can be reached from one that is not saturated. A breadth-first
search from those gives each other vertex a parent; further arcs into it are named in its row.
Where the rows are too few, they go to the vertices with the most descendants.
"""

from typing import NamedTuple

import numpy as np

from bbranching.instances import Instance
from bbranching.instances.support.rationals import Array


class Row(NamedTuple):
    """A vertex, after its parent and after the rows of its smaller siblings' subtrees.

    Attributes:
        parent, arc: The parent's row, and the arc from it; -1 at the top of a tree.
        others: The other arcs that enter the vertex.
        hidden: Its descendants that have no row, nor are counted in a later one.
    """

    vertex: int
    parent: int
    arc: int
    others: list[int]
    hidden: int


class Forest(NamedTuple):
    """``left_out`` counts the vertices that have an arc and no row."""

    rows: list[Row]
    left_out: int


def forest(instance: Instance, arcs: Array, most: int) -> Forest:
    """At most so many rows. Vertices that none of the arcs touches get none."""
    n, heads = instance.n, instance.heads[arcs]
    order, parents = _search(instance, arcs)
    sizes = [1] * (n + 1)
    for vertex in reversed(order):
        sizes[parents[vertex]] += sizes[vertex]
    children: dict[int, list[int]] = {n: []}
    for vertex in sorted(order, key=sizes.__getitem__, reverse=True)[:most]:
        children[vertex] = []
        children[parents[vertex]].append(vertex)
    rows: list[Row] = []
    pending = [(vertex, -1) for vertex in reversed(children[n])]
    while pending:
        vertex, above = pending.pop()
        others = arcs[heads == vertex].tolist()
        arc = next((arc for arc in others if instance.tails[arc] == parents[vertex]), -1)
        hidden = sizes[vertex] - 1 - sum(sizes[child] for child in children[vertex])
        pending += [(child, len(rows)) for child in children[vertex]]
        rows.append(Row(vertex, above, arc, [other for other in others if other != arc], hidden))
    return Forest(rows, len(order) - len(rows))


def _search(instance: Instance, arcs: Array) -> tuple[list[int], list[int]]:
    """The vertices in breadth-first order, and their parents, where n stands above all trees."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order, connected_components

    n, tails, heads = instance.n, instance.tails[arcs], instance.heads[arcs]

    def matrix(tails: Array, heads: Array) -> "coo_array[np.float64]":
        ends = tails.astype(np.int32), heads.astype(np.int32)
        return coo_array((np.ones(len(tails)), ends), shape=(n + 1, n + 1))

    component = connected_components(matrix(tails, heads).tocsr(), connection="strong")[1]
    entered = component[heads[component[tails] != component[heads]]]
    starts = np.unique(tails[~np.isin(component[tails], entered)])
    is_saturated = np.bincount(heads, minlength=n)[starts] >= instance.b[starts]
    starts = starts[np.argsort(is_saturated.astype(bool), kind="stable")]
    starts = starts[np.unique(component[starts], return_index=True)[1]]
    rooted = matrix(np.append(tails, np.full(len(starts), n)), np.append(heads, starts))
    order, parents = breadth_first_order(rooted.tocsr(), n)
    return order[1:].tolist(), parents.tolist()
