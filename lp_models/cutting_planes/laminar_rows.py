"""The LP's rows, in laminar layers.

Every row bounds x on a set of arcs: those into a vertex, inside a vertex set, or in a flat. With
exact in-degrees d, the cut row x(entering X) >= g(X) is held as x(inside X) <= d(X) - g(X), so
that packings and single b-branchings share one matrix; without them, d is b and g is 1.

Within a layer each arc is written only in the smallest row that holds it, and the larger rows
are running sums. That keeps a layer to O(|A|) nonzeros, however deeply its sets nest.
"""

from __future__ import annotations

import dataclasses
import operator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...certificates.dual import Flats
from ...certificates.laminar import Laminar
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array


@dataclass(frozen=True, eq=False)
class Layer:
    """Laminar rows: ``family`` is over vertices for sets, and over arcs otherwise.

    ``holders`` gives the smallest row that holds each arc, or -1, and ``limits`` each row's bound.
    """

    kind: Literal["vertex", "set", "flat"]
    family: Laminar
    holders: Array
    limits: Array

    def __len__(self) -> int:
        return len(self.limits)

    def only(self, keep: Array) -> Layer:
        """The rows that a mask keeps."""
        holders = Laminar(self.family.parent, self.holders).only(keep).lowest
        return Layer(self.kind, self.family.only(keep), holders, self.limits[keep])

    def loads(self, arcs: Array, amounts: Array) -> Array:
        """Each row's left side, exactly, at a point that is zero off these arcs."""
        return self.family.totals(amounts, self.holders[arcs])


def with_small_limits(problem: Maximization) -> Maximization:
    """The same problem, with b lowered where it is out of reach, so that floats can hold it.

    Two above the in-degree, no row that involves the vertex is ever tight, so none gets a dual.
    """
    if problem.has_exact_degrees:
        return problem
    ceiling = np.bincount(problem.heads, minlength=problem.n) + 2
    return dataclasses.replace(problem, degree_bound=np.minimum(problem.degree_bound, ceiling))


def degree_layer(problem: Maximization) -> Layer:
    family = Laminar(np.full(problem.n, -1), problem.heads)
    return Layer("vertex", family, problem.heads, problem.degree_bound)


def set_layer(problem: Maximization, family: Laminar) -> Layer:
    holders = family.common(problem.tails, problem.heads).astype(np.int32)
    return Layer(
        "set", family, holders, family.totals(problem.degree_bound) - demands(problem, family)
    )


def flat_layer(flats: Flats) -> Layer:
    return Layer("flat", flats.family, flats.family.lowest, flats.ranks.astype(np.int64))


def demands(problem: Maximization, family: Laminar) -> Array:
    """g(X) for each set: the number of parts with no root in it."""
    if not problem.has_exact_degrees:
        return np.ones(len(family), dtype=np.int64)
    rooted = [0] * (len(family) + 1)
    for node, parts in zip(
        family.lowest.tolist(), np.packbits(problem.roots.T, axis=1), strict=True
    ):
        rooted[node] |= int.from_bytes(parts.tobytes())
    counts = [bits.bit_count() for bits in family.fold(rooted[:-1], operator.or_)]
    return len(problem.roots) - np.array(counts, dtype=np.int64)
