"""The LPs as PuLP problems, to study, to hand to any solver, and to add to."""

from __future__ import annotations

from typing import Unpack

from ..instances import InputError, Instance
from ..instances.omitted import require_losing_infinities
from ..instances.support.time_limit import limited_to
from .formulation import dual_lp
from .optimize import as_packing, optimize, packed
from .outcome import require_dual
from .problem import Keywords, Problem, as_problem, takes_problem
from .pulp_convert import LpProblem, LpVariable, to_pulp, variables_by_name
from .solved_model import Formulation, formulate

_ORIGIN = "_bbranching_formulation"


@takes_problem
def primal_problem(
    instance: Instance | Problem,
    *,
    subsets: str = "auto",
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> LpProblem:
    """LP (1) to (3) for PuLP; with side constraints, the integer program.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        subsets: With ``"all"`` it is the whole polytope. Otherwise it has the subsets that settle
            its value; for a point that is surely in the polytope, and after any change,
            ``solve_extended`` generates the rest.
        time_limit: Seconds after which ``Undecided`` is raised; building the model solves it.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        A ``pulp.LpProblem``, to which you may add.

    Raises:
        Infeasible: There is no solution.

    Examples:
        >>> problem = primal_problem(Instance([("a", "b", 3), ("b", "a", 2)]))
        >>> [row.name for row in problem.constraints()]
        ['vertex_0', 'vertex_1', 'set_0_1']
    """
    with limited_to(time_limit, progress):
        return _model(as_problem(instance, "primal_problem", **keywords), subsets, dual=False)


@takes_problem
def dual_problem(
    instance: Instance | Problem,
    *,
    subsets: str = "auto",
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> LpProblem:
    """The dual of ``primal_problem``, which has the same optimum.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        subsets: Those of the primal.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        A ``pulp.LpProblem``.

    Raises:
        Infeasible: The primal has no solution.
        InputError: The problem has side constraints and is not ``relaxed``, so it is no LP.

    Examples:
        >>> problem = dual_problem(Instance([("a", "b", 3), ("b", "a", 2)]))
        >>> sorted(variable.name for variable in problem.variables())
        ['p_set_0_1', 'p_vertex_0', 'p_vertex_1', 'q_x_0', 'q_x_1']
    """
    with limited_to(time_limit, progress):
        return _model(as_problem(instance, "dual_problem", **keywords), subsets, dual=True)


@takes_problem
def packing_problem(
    instance: Instance | Problem,
    *,
    dual: bool = False,
    subsets: str = "auto",
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> LpProblem:
    """The LP for the union of disjoint b-branchings; with no ``k``, of the most that exist.

    Its rows are the exact in-degrees and the cuts x(entering X) >= g(X). It seeks the greatest
    weight, unless ``minimize``.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        dual: Give its dual.
        subsets: The cuts, as the subsets of ``primal_problem``.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        A ``pulp.LpProblem``.

    Raises:
        Infeasible: There is no such packing.

    Examples:
        >>> links = Instance([("r", "a", 5), ("r", "b", 6), ("a", "b", 1), ("b", "a", 2)])
        >>> problem = packing_problem(links, root="r", k=1, minimize=True)
        >>> [row.name for row in problem.constraints()]
        ['vertex_1', 'vertex_2', 'cut_1_2']
    """
    with limited_to(time_limit, progress):
        problem = as_problem(instance, "packing_problem", **keywords)
        packing = as_packing(problem)[0] if problem.is_plain else packed(problem).problem
        return _model(packing, subsets, dual)


def _model(problem: Problem, subsets: str, dual: bool) -> LpProblem:
    if dual:
        require_dual(problem)
    require_losing_infinities(problem.instance, problem.question.minimize)
    formulation = formulate(optimize(problem).or_raise(), subsets)
    if dual:
        return to_pulp(dual_lp(formulation.solved.program))
    model = to_pulp(formulation.solved.program)
    setattr(model, _ORIGIN, formulation)
    return model


def arc_variables(problem: LpProblem) -> list[LpVariable]:
    """The variable of each arc, in input order.

    Args:
        problem: One from ``primal_problem`` or ``packing_problem``.

    Returns:
        PuLP's variables.

    Raises:
        InputError: The problem is a dual or a copy, or one of them is gone from it.

    Examples:
        >>> problem = primal_problem(Instance([("a", "b"), ("b", "a")]))
        >>> arc_variables(problem)
        [x_0, x_1]
    """
    arcs, variables = range(origin(problem).outcome.problem.instance.m), variables_by_name(problem)
    try:
        return [variables[f"x_{arc}"] for arc in arcs]
    except KeyError as missing:
        raise InputError(f"the variable {missing} is gone from the problem; make it anew") from None


def origin(problem: LpProblem) -> Formulation:
    """What a problem of ours was made from."""
    formulation = getattr(problem, _ORIGIN, None)
    if not isinstance(formulation, Formulation):
        raise InputError(
            "expected a problem made by primal_problem or packing_problem, and not a dual or a "
            "copy; make it with one of those, and then add to it"
        )
    return formulation
