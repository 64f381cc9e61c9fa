"""``decompose``: a point as a sum, or a convex combination, of b-branchings."""

from collections.abc import Iterable

import numpy as np

from bbranching.certificates.verification import infeasible
from bbranching.combinatorial.decomposition import convex_combination, integer_parts
from bbranching.combinatorial.separation.membership import outside_certificate
from bbranching.combinatorial.separation.subsets import separate
from bbranching.instances import InputError, Instance
from bbranching.instances.question import refuse_matroids
from bbranching.instances.support.exact import number_text, whole
from bbranching.instances.support.rationals import Rationals
from bbranching.instances.support.time_limit import limited_to
from bbranching.results import Decomposition


def decompose(
    instance: Instance,
    point: Iterable[object],
    k: int | None = None,
    *,
    time_limit: float | None = None,
) -> Decomposition:
    """An integer point of kP as a sum of k b-branchings; with no ``k``, a point of P as a mixture.

    The point has an exact coordinate for each arc. One outside raises ``Infeasible``, with a row
    that it violates. There are at most 2|A| + 1 distinct parts, or |A| + 1 in a mixture.

    >>> decompose(Instance([("a", "b"), ("b", "a")]), ["1/3", "2/3"])
    A convex combination of 2 b-branchings
      part 0, share 1/3: a -> b
      part 1, share 2/3: b -> a
    """
    refuse_matroids(instance, "a decomposition")
    x = instance.by_arc(point, "coordinate")
    if k is not None:
        k = whole(k, "k", 1)
        for arc in np.flatnonzero(x.numerators.astype(object) % x.scale)[:1]:
            raise InputError(
                f"the coordinate of {instance.arc_name(arc)} is {number_text(x[arc])}, but a sum "
                "of b-branchings is integral; give no k for a convex combination"
            )
        x = Rationals.of(list(x))
    with limited_to(time_limit):
        if witness := separate(instance, x.numerators, (k or 1) * x.scale):
            raise infeasible(outside_certificate(instance, x, k or 1, witness), instance)
        if k is None:
            parts = convex_combination(instance, x.numerators, x.scale)
            return Decomposition(instance, "combination", x, parts)
        return Decomposition(instance, "decomposition", x, integer_parts(instance, x.numerators, k))
