"""The one search for violated subset and cut constraints, exact for any multiple of the polytope.

A point is given as integers over a ``unit``. With the slack s(v) = b(v) - x(entering v), a set X
violates (2) exactly when s(X) + x(entering X) < 1. That is a small cut from a source that is joined
to each v with capacity s(v). For a packing, each of the k parts instead sends a unit to any of its
roots, and X violates x(entering X) >= g(X) exactly when less than k enters it.
"""

from collections.abc import Iterator

import numpy as np

from ...certificates.dual import Witness
from ...instances import Instance
from ...instances.support.rationals import Array, exact_sum, integer_array, sums_by, with_headroom
from ..kernels.flows import Network
from .ranks import most_violated

_MOST_FOR_A_SINK = 5000  # Vertices. With more, an overloaded vertex is searched as a saturated one.


def separate(instance: Instance, point: Array, k: int) -> Witness | None:
    """A row of (1) to (3), or of a matroid, that the integer point violates for kP; or None."""
    for arc, amount in enumerate(point.tolist()):
        if not 0 <= amount <= k:
            return Witness("arc", [arc])
    room = slack(instance, point, k)
    if len(overloaded := np.flatnonzero(room < 0)):
        return Witness("vertex", [overloaded[0]])
    for entering in instance.entering() if instance.has_matroids else ():
        if flat := most_violated(instance, {arc: int(point[arc]) for arc in entering}, k):
            return Witness("flat", flat)
    found = next(violated_subsets(instance.tails, instance.heads, point, room, k), None)
    return Witness("set", found[0].tolist()) if found else None


def slack(instance: Instance, point: Array, k: int) -> Array:
    """k b(v) - x(entering v), for an integer point."""
    loads = sums_by(instance.heads, point, instance.n)
    return integer_array(with_headroom(instance.b, k + 1) * k - loads)


def supplied_network(tails: Array, heads: Array, amounts: Array, room: Array, most: int) -> Network:
    """The arcs, and a source that supplies each vertex's slack, up to ``most``."""
    supply = np.minimum(np.maximum(room, 0), integer_array([most]))
    return Network.with_supply(tails, heads, amounts, integer_array(supply))


def violated_cuts(
    tails: Array, heads: Array, amounts: Array, roots: Array, unit: int = 1, margin: int = 0
) -> Iterator[tuple[Array, int]]:
    """Sets that lack more than ``margin`` of g(X), each with what it lacks. A worst is among them.

    ``roots`` says for each part which vertices it leaves unsaturated.
    """
    need = len(roots) * unit
    network = Network.for_packing(tails, heads, amounts, roots, unit)
    for members, flow in network.short_sets(need - margin):
        yield members, need - flow


def violated_subsets(
    tails: Array, heads: Array, amounts: Array, room: Array, unit: int, margin: int = 0
) -> Iterator[tuple[Array, int]]:
    """Sets that exceed (2) by more than ``margin``, each with its excess. A worst is among them.

    Where the slack ``room`` is negative, a sink takes in the overload of the vertices outside X,
    which is the whole overload less that of X. One flow to it finds the worst set if that exceeds
    (2) by more than 1. If none does, the sink joins every set by a wide arc to each vertex, so that
    the empty one is not met.
    """
    n = len(room)
    over = np.flatnonzero(room < 0) if n <= _MOST_FOR_A_SINK else np.zeros(0, dtype=int)
    overload = -exact_sum(room[over])
    if overload:
        # The sink is the vertex 0 of this network, since that is the first to be tested.
        ends = np.append(tails, over) + 1, np.append(heads + 1, np.zeros_like(over))
        capacities = np.append(amounts, -room[over])
        network = supplied_network(*ends, capacities, np.append(0, room), unit + overload)
        members, flow = next(network.short_sets(overload), (None, 0))
        if members is not None and members[0] == 0:
            yield members[1:] - 1, unit + overload - flow
            overload = 0
    if overload:
        tails = np.concatenate([tails, over, np.full(n, n + 1)])
        heads = np.concatenate([heads, np.full(len(over), n + 1), np.arange(n)])
        amounts = np.concatenate([amounts, -room[over], integer_array([unit + overload] * n)])
    need = unit + overload
    for members, flow in supplied_network(tails, heads, amounts, room, need).short_sets(
        need - margin
    ):
        yield members, need - flow
