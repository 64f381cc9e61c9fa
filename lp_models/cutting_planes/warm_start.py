"""An optimal basis from a known optimum and its laminar dual, so that HiGHS need not search.

Over one laminar family of sets and one of flats, the LP is a network flow problem. Its nodes are
the constraints and a ground. An arc's column joins the smallest constraint at its head to the
smallest set around it, and a slack's column joins its constraint to the next larger one. So any
spanning tree of columns with reduced cost 0 that holds all the positive slacks is optimal.
"""

from typing import NamedTuple

import numpy as np

from ...certificates.dual import Dual, Optimum, other_form
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array
from .laminar_rows import Layer, degree_layer, flat_layer, set_layer
from .refinement import Duals


class Basis(NamedTuple):
    """The LP's sets and flats, its basic arcs, and a mask each of the basic slacks and rows."""

    layers: list[Layer]
    arcs: Array
    slacks: Array
    rows: Array


def optimal_basis(problem: Maximization, optimum: Optimum) -> Basis:
    dual, ones = dual_by_layer(problem, optimum.dual), np.ones(len(optimum.arcs), dtype=int)
    layers, tight = dual.layers, np.flatnonzero(dual.reduced == 0)
    n, sets, ground = problem.n, layers[1], sum(map(len, layers))

    def node(index: Array, first: int, otherwise: Array | int) -> Array:
        return np.where(index >= 0, index + first, otherwise)

    at_head, larger = problem.heads, [np.full(n, ground), node(sets.family.parent, n, ground)]
    for flats in layers[2:]:
        owners = np.zeros(len(flats) + 1, dtype=np.int64)
        owners[flats.holders] = problem.heads
        at_head = node(flats.holders, n + len(sets), at_head)
        larger.append(node(flats.family.parent, n + len(sets), owners[:-1]))
    idle = np.flatnonzero(np.concatenate(dual.by_layer) == 0)
    is_tight = np.concatenate([layer.loads(optimum.arcs, ones) == layer.limits for layer in layers])
    idle = idle[np.argsort(is_tight[idle], kind="stable")]
    # Last come the rows' own variables, which complete the tree if the dual is no vertex.
    ends = np.full(ground, ground)
    left = np.concatenate([idle, at_head[tight], np.arange(ground)])
    right = [np.concatenate(larger)[idle], node(sets.holders[tight], n, ground), ends]
    in_tree = _spanning_tree(left, np.concatenate(right).astype(np.int64), ground + 1)
    slacks, arcs, rows = np.split(in_tree, [len(idle), len(idle) + len(tight)])
    return Basis(layers[1:], tight[arcs], np.isin(np.arange(ground), idle[slacks]), rows)


def dual_by_layer(problem: Maximization, dual: Dual) -> Duals:
    """The dual on the in-degree constraints, the subsets and the flats, in that order."""
    p, y = dual.vertex_prices.numerators, dual.set_prices.numerators
    layers = [degree_layer(problem), set_layer(problem, dual.sets)]
    by_layer = [other_form(p, dual.sets, y) if problem.has_exact_degrees else p, y]
    if dual.flats is not None and dual.flat_prices is not None:
        layers.append(flat_layer(dual.flats))
        by_layer.append(dual.flat_prices.numerators)
    return Duals.of(problem.weights.numerators, layers, by_layer)


def _spanning_tree(left: Array, right: Array, nodes: int) -> Array:
    """Which edges Kruskal's rule takes, in their order."""
    from scipy.sparse import csgraph, csr_array

    low, high = np.minimum(left, right), np.maximum(left, right)
    first = np.unique(low * nodes + high, return_index=True)[1]
    ends = low[first].astype(np.int32), high[first].astype(np.int32)
    tree = csgraph.minimum_spanning_tree(csr_array((first + 1.0, ends), shape=(nodes, nodes)))
    return np.isin(np.arange(len(left)), tree.data.astype(np.int64) - 1)
