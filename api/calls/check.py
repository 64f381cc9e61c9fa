"""``check``: our three methods against each other, or an answer that the user brings."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from bbranching.calls.cross_check import Check
from bbranching.calls.matrix_zeros import warn_of_zeros
from bbranching.calls.pack import pack
from bbranching.calls.solve import full_question, solve
from bbranching.combinatorial.packing import packing_question
from bbranching.combinatorial.separation.tolerance import DEFAULT_TOLERANCE, read_tolerance
from bbranching.instances import InputError, Instance
from bbranching.instances.formats.options import Options
from bbranching.instances.maximization import Maximization, to_maximization
from bbranching.instances.question import asks_for_packing, degree_table, reusable
from bbranching.instances.support.time_limit import bulk_allocation, limited_to
from bbranching.lp_models.cutting_planes.solve import require_way

if TYPE_CHECKING:
    from bbranching.calls.check_solution import Judgement


@overload
def check(
    instance: Instance,
    *,
    solution: None = None,
    point: None = None,
    dual: None = None,
    **options: Any,
) -> Check: ...
@overload
def check(instance: Instance, **options: Any) -> Judgement: ...
def check(
    instance: Instance,
    *,
    solution: Any = None,
    point: Any = None,
    dual: Any = None,
    model: Any = None,
    tolerance: object = None,
    subsets: str = "auto",
    time_limit: float | None = None,
    **question: Any,
) -> Check | Judgement:
    """Prove the optimum by the greedy, the LP and its dual, and compare them; or check yours.

    The other keywords are those of ``solve``: minimize, spanning, root, roots, degrees, forced
    and forbidden. With ``k``, or in-degrees for several parts, yours is of the packing LP.

    Args:
        solution: Your arcs, by index or as pairs of labels.
        point: A value for each arc: a sequence, a mapping from arcs, a table's file, a solver's
            solution file or a solved PuLP problem. The last two bring their duals along.
        dual: Rows ``(kind, members, value)``, a mapping from ``(kind, members)``, a result's or
            a certificate's dual, a table's or a solver's file, or a solved PuLP problem.
        model: The file that the solver read.
        tolerance: The error up to which an answer is ``near-optimal``; by default 1e-6.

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
    with limited_to(time_limit):
        if any(half is not None for half in (solution, point, dual)):
            problem = problem_of(instance, **question)
            return check_answer(problem, solution, point, dual, model, tolerance)
        if model is not None or tolerance is not None or "k" in question:
            raise InputError(
                "a model, a tolerance and k belong to an answer of yours; give a solution or a dual"
            )
        return Check(problem_of(instance, is_packing=False, **question), subsets)


def problem_of(instance: Instance, is_packing: bool | None = None, **question: Any) -> Maximization:
    """The question that the keywords ask; unless told, a packing if they ask for several parts."""
    question = reusable(question)
    if is_packing is None:
        table = degree_table(instance, *map(question.get, ("root", "roots", "degrees")))
        is_packing = asks_for_packing(table, question.get("k"))
    if is_packing:
        question.pop("spanning", None)  # Exact in-degrees fix the number of arcs.
        for name in ("forced", "forbidden"):
            if list(question.pop(name, ())):
                raise InputError(f"a packing takes no {name} arcs; leave them out")
        problem = to_maximization(instance, packing_question(instance, **question)[0])
        warn_of_zeros(pack, instance, **question | {"maximize": not question.get("minimize")})
        return problem
    question.pop("k", None)
    if question.get("single_child"):
        raise InputError("a single child is no constraint of the polytope; use solve for that")
    problem = to_maximization(instance, full_question(instance, **question))
    warn_of_zeros(solve, instance, **question)
    return problem


def check_answer(
    problem: Maximization,
    solution: Any = None,
    point: Any = None,
    dual: Any = None,
    model: Any = None,
    tolerance: object = None,
    options: Options | None = None,
) -> Judgement:
    """``options`` are those with which the instance's own file was read."""
    from bbranching.answers.given import gather
    from bbranching.calls.check_solution import Judgement

    margin = DEFAULT_TOLERANCE if tolerance is None else read_tolerance(tolerance)
    with bulk_allocation():
        return Judgement(problem, gather(problem, solution, point, dual, model, options), margin)
