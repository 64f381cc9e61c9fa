"""The arrays that the kernel in ``arborescence`` reads, works in and writes."""

from typing import NamedTuple

import numpy as np

from .heaps import Slots
from .jit import Ints, Runtime, inline


class Input(NamedTuple):
    tails: Ints
    heads: Ints
    keys: Ints  # In the order of the weights; the weights themselves if the width is 1.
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
    level: Ints  # The slot whose weight gives the offer's cost; NONE for the root's arc.
    heap: Ints
    size: Ints
    node: Ints
    state: Ints


class Offers(NamedTuple):
    """The pairing heaps. They stand apart from the rest, as most of the time is spent in them."""

    cost: Ints  # In limbs, as the difference from the parent's.
    child: Ints
    sibling: Ints
    tail: Ints  # NONE for the root's arc, and where no arc is needed.


class Nodes(NamedTuple):
    """The contraction forest: vertices first, then each contracted set after its parts."""

    parent: Ints
    vertex: Ints  # Where the node's chosen arc enters it; NONE once that arc is displaced.
    arc: Ints
    number: Ints  # That of the smallest set with a positive dual that holds the node.


class Work(NamedTuple):
    slots: Slots
    start: Ints
    at: Vertices
    leader: Ints
    walker: Ints  # The vertex, plus 1, whose walk along first offers came by first.
    offers: Offers
    path: Ints
    nodes: Nodes
    paid: Ints  # Each node's dual variable, in limbs.


class Output(NamedTuple):
    is_best: Ints  # By arc, with a spare entry at the end, on which the index NONE falls.
    weakest: Ints  # The arc that gives theta(v); NONE where that is a padding zero.
    entry: Ints  # The arborescence's arc into v; NONE for the root's.
    vertex_dual: Ints
    set_dual: Ints
    set_parent: Ints
    lowest_set: Ints


def allocate(runtime: Runtime, n: int, m: int, width: int) -> tuple[Slots, Ints, Ints, Output]:
    """Slots, words and limbs for ``lay_out``, and the output, for n vertices and m arcs."""
    zeros = runtime.zeros
    duals = zeros(n * width, np.int64), zeros(2 * n * width, np.int64)
    out = Output(zeros(m + 1, np.bool_), zeros(n), zeros(n), *duals, zeros(2 * n), zeros(n))
    return runtime.table(Slots, m), zeros(25 * n + 1), zeros(3 * n * width, np.int64), out


@inline
def lay_out(slots: Slots, words: Ints, limbs: Ints, n: int, width: int) -> Work:
    """Cut the scratch arrays from two, which is quicker for a small input than passing them all.

    Columns that are read together are interleaved, so that they share a cache line.
    """
    rows, links, forest = words[: 10 * n], words[10 * n : 13 * n], words[13 * n : 21 * n]
    leader, walker, path = words[21 * n : 22 * n], words[22 * n : 23 * n], words[23 * n : 24 * n]
    at = Vertices(
        rows[0::10],
        rows[1::10],
        rows[2::10],
        rows[3::10],
        rows[4::10],
        rows[5::10],
        rows[6::10],
        rows[7::10],
        rows[8::10],
        rows[9::10],
    )
    offers = Offers(limbs[: n * width], links[0::3], links[1::3], links[2::3])
    nodes = Nodes(forest[0::4], forest[1::4], forest[2::4], forest[3::4])
    return Work(slots, words[24 * n :], at, leader, walker, offers, path, nodes, limbs[n * width :])
