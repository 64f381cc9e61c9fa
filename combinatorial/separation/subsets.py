"""Exact separation: a row of (1) to (3) that a point violates, for any multiple of P.

With the slack s(v) = k b(v) - x(entering v), a set X violates (2) exactly when
s(X) + x(entering X) < k. That is a small cut from a root joined to each v with capacity s(v).
"""

import numpy as np

from ...certificates.dual import Witness
from ...instances import Instance
from ...instances.support.rationals import Array, integer_array, sums_by, with_headroom
from ..kernels.flows import Network
from .ranks import most_violated


def slack(instance: Instance, point: Array, k: int) -> Array:
    """k b(v) - x(entering v), for an integer point."""
    loads = sums_by(instance.heads, point, instance.n)
    return integer_array(with_headroom(instance.b, k + 1) * k - loads)


def rooted_network(instance: Instance, point: Array, k: int) -> Network:
    """The point's arcs, and a root that supplies each vertex's slack, up to k."""
    supply = integer_array(min(room, k) for room in slack(instance, point, k).tolist())
    return Network.with_supply(instance.tails, instance.heads, point, supply)


def separate(instance: Instance, point: Array, k: int) -> Witness | None:
    """A row that the integer point violates for kP, or None if the point is in kP."""
    for arc, amount in enumerate(point.tolist()):
        if not 0 <= amount <= k:
            return Witness("arc", [arc])
    for vertex in np.flatnonzero(slack(instance, point, k) < 0)[:1]:
        return Witness("vertex", [vertex])
    for entering in instance.entering() if instance.has_matroids else ():
        if flat := most_violated(instance, {arc: int(point[arc]) for arc in entering}, k):
            return Witness("flat", flat)
    for members, _ in rooted_network(instance, point, k).short_sets(k):
        return Witness("set", members.tolist())
    return None
