"""``check``: our methods against each other, or an answer that the user brings."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from bbranching.calls.cross_check import Check
from bbranching.instances import InputError, Instance
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.cutting_planes.solve import require_way
from bbranching.lp_models.problem import Problem, as_problem, takes_problem

if TYPE_CHECKING:
    from bbranching.calls.check_solution import Judgement


@overload
def check(
    instance: Instance | Problem,
    *,
    solution: None = None,
    point: None = None,
    dual: None = None,
    **keywords: Any,
) -> Check: ...
@overload
def check(instance: Instance | Problem, **keywords: Any) -> Judgement: ...
@takes_problem
def check(
    instance: Instance | Problem,
    *,
    solution: Any = None,
    point: Any = None,
    dual: Any = None,
    model: Any = None,
    tolerance: object = None,
    subsets: str = "auto",
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Any,
) -> Any:
    """Judge an answer of yours; with none, prove the optimum by each of our methods.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        solution: Your arcs: indices, pairs of labels, a frame, a file or a result. Several files,
            frames or results are judged one by one.
        point: A value for each arc: a sequence, a Series, a mapping from arcs, a table, a solver's
            solution file, or a solved PuLP or Pyomo model. The last three bring their duals along.
        dual: Rows ``(kind, members, value)``, a mapping from ``(kind, members)``, a result's or
            a certificate's dual, a table, a solver's file, or a solved model.
        model: The file that the solver read.
        tolerance: The error up to which an answer is ``near-optimal``; by default 1e-6.
        subsets: The LP's subset constraints: ``auto``, ``all``, ``generated`` or ``seeded``.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        A ``Judgement`` of your answer, which is true if it is optimal; ``Judgements`` of several;
        or, with no answer, a ``Check``.

    Raises:
        Infeasible: The problem has no solution.
        InputError: Your answer cannot be read, or could be read in two ways.

    Examples:
        >>> cycle = Instance([("a", "b", 3), ("b", "a", 2)])
        >>> report = check(cycle)
        >>> report.greedy.value, report.lp.value, report.dual.value
        (3, 3, 3)
        >>> check(cycle, solution=[1]).gap
        1
        >>> mine = check(cycle, point=[1, 0.5], dual=[("set", "a b", 3)])
        >>> mine.primal.verdict, mine.primal.violations, mine.dual.verdict
        ('infeasible', [<0.5: the arcs inside {a, b} total 1.5 > 1 = b(X) - 1>], 'optimal')
    """
    require_way(subsets)
    with limited_to(time_limit, progress):
        problem = as_problem(instance, "check", **keywords)
        if solution is not None or point is not None or dual is not None:
            from bbranching.calls.check_solution import judge

            halves = {"solution": solution, "point": point, "dual": dual}
            return judge(problem, model=model, tolerance=tolerance, **halves)
        if model is not None or tolerance is not None:
            raise InputError(
                "a model and a tolerance belong to an answer of yours; give a solution or a dual"
            )
        return Check(problem, subsets)
