"""``pack``: disjoint b-branchings with exact in-degrees."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from bbranching.calls.matrix_zeros import warns_of_zeros
from bbranching.combinatorial.greedy import greedy
from bbranching.combinatorial.packing import packing_question, split
from bbranching.combinatorial.separation.feasibility import require_feasible
from bbranching.instances import Instance
from bbranching.instances.instance import ByVertex
from bbranching.instances.maximization import to_maximization
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.cutting_planes.solve import require_way, solve_lp
from bbranching.results import Packing


@warns_of_zeros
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
    """Disjoint b-branchings with exact in-degrees, or ``Infeasible`` with a violated constraint.

    Give a root, or roots, and ``k``; with no ``k`` you get as many as exist, with a proof that
    no more do. Or give ``degrees``: a list with the in-degrees of each part, or a mapping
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
        question, stop = packing_question(
            instance,
            root=root,
            roots=roots,
            degrees=degrees,
            k=k,
            minimize=minimize,
            maximize=maximize,
        )
        problem, optimum = to_maximization(instance, question), None
        if not (minimize or maximize):
            require_feasible(problem)
        elif subsets == "auto" and problem.is_single:
            optimum = greedy(problem)
        else:
            optimum = solve_lp(problem, subsets).optimum
        parts = split(problem, optimum.arcs if optimum else np.arange(problem.m))
        return Packing(problem, parts, optimum, stop)
