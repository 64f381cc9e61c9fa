"""The arrays that the kernel in ``arborescence`` reads, works in and writes."""

from typing import NamedTuple

import numpy as np

from .heaps import Slots
from .jit import Ints, Runtime


class Input(NamedTuple):
    tails: Ints
    heads: Ints
    keys: Ints
    limbs: Ints
    width: int
    degree_bound: Ints
    is_root: Ints  # With exact in-degrees, the unsaturated vertices.
    exact: bool


class Vertices(NamedTuple):
    """The offer of each vertex and, if it leads a component, the state of that."""

    cursor: Ints  # The slot on offer.
    best_end: Ints  # Slots before this one hold the best arcs, which all cost 0.
    window_end: Ints
    end: Ints
    window: Ints  # The size of the next window.
    level: Ints  # The arc whose weight gives the offer's cost; NONE for the root's arc.
    child: Ints
    sibling: Ints
    heap: Ints
    size: Ints
    node: Ints
    state: Ints


class Nodes(NamedTuple):
    """The contraction forest: vertices first, then each contracted set after its parts."""

    parent: Ints
    vertex: Ints  # Where the node's chosen arc enters it; NONE once that arc is displaced.
    arc: Ints
    number: Ints  # That of the smallest priced set that holds the node.


class Work(NamedTuple):
    slots: Slots
    start: Ints
    at: Vertices
    leader: Ints
    first_tail: Ints  # That of each vertex's first offer; NONE if it needs none.
    walker: Ints  # The vertex, plus 1, whose walk along first offers came by first.
    offer: Ints  # The heap's keys, in limbs.
    path: Ints
    nodes: Nodes
    paid: Ints  # Each node's price, in limbs.


class Output(NamedTuple):
    is_best: Ints  # By arc.
    weakest: Ints  # The arc that gives theta(v); NONE where that is a padding zero.
    entry: Ints  # The arborescence's arc into v; NONE for the root's.
    vertex_price: Ints
    set_price: Ints
    set_parent: Ints
    lowest_set: Ints


def allocate(runtime: Runtime, n: int, m: int, width: int) -> tuple[Work, Output]:
    """Room for n vertices and m arcs, whose weights have so many limbs."""
    zeros = runtime.zeros
    work = Work(
        runtime.table(Slots, m),
        zeros(n + 1),
        runtime.table(Vertices, n),
        zeros(n),
        zeros(n),
        zeros(n),
        zeros(n * width, np.int64),
        zeros(n),
        runtime.table(Nodes, 2 * n),
        zeros(2 * n * width, np.int64),
    )
    duals = zeros(n * width, np.int64), zeros(2 * n * width, np.int64)
    return work, Output(zeros(m, np.bool_), zeros(n), zeros(n), *duals, zeros(2 * n), zeros(n))
