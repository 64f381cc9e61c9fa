"""Proofs as the solvers hand them over: arrays, before any JSON."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..instances.support.rationals import Array, Rationals, integer_array
from .laminar import Laminar


class Witness(NamedTuple):
    """A violated row: of one vertex or arc, of a set of vertices, or of a flat of arcs."""

    kind: Literal["vertex", "set", "arc", "flat"]
    members: list[int]


@dataclass(frozen=True, eq=False)
class Flats:
    """Chains of flats, one at each vertex: a laminar family of arcs, with the rank of each set."""

    family: Laminar
    ranks: Array


@dataclass(frozen=True, eq=False)
class Dual:
    """A dual solution, as exact arrays. With exact in-degrees it is a ``cut_dual``.

    Attributes:
        vertex_prices: p(v), by position.
        sets, set_prices: The sets whose dual is positive, which are laminar, and p(X) for each.
        arcs, arc_prices: The arcs whose q(a) is not zero, and those duals.
        flats, flat_prices: The flats of positive dual, and those duals; None without matroids.

    Examples:
        >>> import bbranching as bb
        >>> from bbranching.combinatorial.greedy import greedy
        >>> cycle = bb.Problem(bb.Instance([("a", "b", 3), ("b", "a", 2)]))
        >>> dual = greedy(cycle.maximization).dual
        >>> [members.tolist() for members in dual.sets.members()], dual.set_prices.texts()
        ([[0, 1]], ['2'])
    """

    vertex_prices: Rationals
    sets: Laminar
    set_prices: Rationals
    arcs: Array
    arc_prices: Rationals
    flats: Flats | None = None
    flat_prices: Rationals | None = None


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best arcs of a ``Maximization``, in its numbering, and a dual over its weights' scale."""

    arcs: Array
    dual: Dual


def other_form(p: Array, sets: Laminar, y: Array) -> Array:
    """With exact in-degrees, p(v) of a cut dual from that of a dual on subsets, or the reverse."""
    return integer_array(-(p + sets.above(y)[sets.lowest]))
