"""``check``: our three methods against each other, or a solution that the user brings."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, overload

from bbranching.calls.check_solution import Judgement
from bbranching.calls.cross_check import Check
from bbranching.instances import Instance
from bbranching.instances.problem import to_max_problem
from bbranching.instances.question import make_question
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.cutting_planes.solve import require_way


@overload
def check(instance: Instance, *, solution: None = None, **options: Any) -> Check: ...
@overload
def check(instance: Instance, *, solution: Iterable[int], **options: Any) -> Judgement: ...
def check(
    instance: Instance,
    *,
    solution: Iterable[int] | None = None,
    subsets: str = "auto",
    time_limit: float | None = None,
    **question: Any,
) -> Check | Judgement:
    """Prove the optimum by the greedy, the LP and its dual, and hold them against each other.

    With ``solution``, a list of arc indices, judge those arcs instead. The other keywords are
    those of ``solve``: minimize, spanning, root, roots, degrees, forced and forbidden.

    >>> cycle = Instance([("a", "b", 3), ("b", "a", 2)])
    >>> report = check(cycle)
    >>> report.greedy.value, report.lp.value, report.dual.value
    (3, 3, 3)
    >>> check(cycle, solution=[1]).gap
    1
    """
    require_way(subsets)
    problem = to_max_problem(instance, make_question(instance, **question))
    with limited_to(time_limit):
        if solution is not None:
            return Judgement(problem, instance.arc_indices(solution, "the solution"))
        return Check(problem, subsets)
