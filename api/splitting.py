"""``pack``, ``cover`` and ``decompose``: the questions about several b-branchings."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from bbranching.certificates.verification import infeasible
from bbranching.certificates.writing import certificate, witness_json
from bbranching.combinatorial.decomposition import fewest_parts, integer_parts, shared_parts
from bbranching.combinatorial.greedy import greedy
from bbranching.combinatorial.membership import outside_certificate
from bbranching.combinatorial.obstacles import refuse_if_blocked
from bbranching.combinatorial.packing import packing_question, refuse_matroids, split
from bbranching.combinatorial.separation import separate
from bbranching.instances import InputError, Instance
from bbranching.instances.exact import count_json, number_text, whole
from bbranching.instances.instance import ByVertex
from bbranching.instances.problem import pose
from bbranching.instances.rationals import Rationals
from bbranching.instances.running import limited_to
from bbranching.lp_models.solving import require_way, solve_lp
from bbranching.results import Decomposition, Packing


def pack(
    instance: Instance,
    *,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: ByVertex | Sequence[ByVertex] | Mapping[Any, Sequence[int]] | None = None,
    k: int | None = None,
    minimize: bool = False,
    maximize: bool = False,
    subsets: str = "auto",
    time_limit: float | None = None,
) -> Packing:
    """Disjoint b-branchings with exact in-degrees, or ``Infeasible`` with what blocks them.

    Give a root, or roots, and ``k``; with no ``k`` you get as many as exist, and the cut that
    stops one more. Or give ``degrees``: a list with the in-degrees of each part, or a mapping
    from each vertex to its in-degree in every part. Weights count only with ``minimize`` or
    ``maximize``.

    >>> links = [("r", "a", 1), ("r", "b", 5), ("a", "b", 1), ("b", "a", 2), ("r", "a", 9)]
    >>> pack(Instance(links), root="r", minimize=True)
    2 disjoint b-branchings, of total weight 9
      part 0: r -> a, a -> b
      part 1: r -> b, b -> a
    """
    require_way(subsets)
    with limited_to(time_limit):
        question, stop = packing_question(instance, root, roots, degrees, k, minimize, maximize)
        problem, optimum = pose(instance, question), None
        if not (minimize or maximize):
            refuse_if_blocked(problem)
        elif subsets == "auto" and problem.roots is not None and len(problem.roots) == 1:
            optimum = greedy(problem)
        else:
            optimum = solve_lp(problem, subsets).optimum
        parts = split(problem, optimum.arcs if optimum else np.arange(problem.m))
        return Packing(problem, parts, optimum, stop)


def cover(
    instance: Instance, k: int | None = None, *, time_limit: float | None = None
) -> Decomposition:
    """Split all the arcs into k b-branchings; with no ``k``, into the fewest, with a proof of that.

    >>> cover(Instance([("a", "b"), ("b", "c"), ("c", "a")])).k
    2
    """
    refuse_matroids(instance, "a cover")
    ones = np.ones(instance.m, dtype=np.int64)
    with limited_to(time_limit):
        if k is None:
            k, witness = fewest_parts(instance, ones)
            is_blocked = k is None
        else:
            k = whole(k, "k", 1)
            witness = separate(instance, ones, k)
            is_blocked = witness is not None
        if witness and is_blocked:
            keys = {"k": k and count_json(k), "witness": witness_json(witness)}
            raise infeasible(certificate(instance, "no-cover", **keys), instance)
        parts = integer_parts(instance, ones, k or 0)
        return Decomposition(instance, "cover", Rationals(ones), parts, witness)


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
            parts = shared_parts(instance, x.numerators, x.scale)
            return Decomposition(instance, "combination", x, parts)
        return Decomposition(instance, "decomposition", x, integer_parts(instance, x.numerators, k))
