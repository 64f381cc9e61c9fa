"""``cover``: all the arcs, split into b-branchings."""

import numpy as np

from bbranching.certificates.verification import infeasible
from bbranching.certificates.writer import Document, certificate, witness_json
from bbranching.combinatorial.decomposition import fewest_parts, integer_parts
from bbranching.combinatorial.equitable import equitable_parts
from bbranching.combinatorial.separation.subsets import separate
from bbranching.instances import Instance
from bbranching.instances.support.exact import count_json, whole
from bbranching.instances.support.rationals import Rationals
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.problem import Problem, unconstrained
from bbranching.results import Decomposition


class _EquitableCover(Decomposition):
    def _certify(self) -> Document:
        return super()._certify() | {"equitable": True}


def cover(
    instance: Instance | Problem,
    k: int | None = None,
    *,
    equitable: bool = False,
    time_limit: float | None = None,
    progress: bool = True,
) -> Decomposition:
    """Split all the arcs into b-branchings.

    Args:
        instance: The digraph and its b; weights do not count.
        k: How many parts. Without it you get the fewest, with a proof of that.
        equitable: Any two parts differ by at most 1, in size and in each in-degree.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.

    Returns:
        The distinct ``parts``, and how many ``times`` each occurs.

    Raises:
        Infeasible: So many parts do not suffice; its ``certificate`` has a violated constraint.
        InputError: The instance has matroids, for which the theorem is not proved.

    Examples:
        >>> cycle = Instance([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
        >>> cover(cycle).k, [len(part) for part in cover(cycle, equitable=True).parts]
        (2, [2, 2])
    """
    instance = unconstrained(instance, "a cover")
    ones = np.ones(instance.m, dtype=np.int64)
    with limited_to(time_limit, progress):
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
        if equitable:
            parts = equitable_parts(instance, parts)
        kind = _EquitableCover if equitable else Decomposition
        return kind(instance, "cover", Rationals(ones), parts, witness)
