"""The LPs as PuLP problems, to study, to hand to any solver, and to add to."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..combinatorial.packing import packing_question
from ..instances import InputError, Instance
from ..instances.instance import ArcName, ByVertex
from ..instances.maximization import to_maximization
from ..instances.question import make_question
from ..instances.support.time_limit import limited_to
from .formulation import dual_lp
from .pulp_convert import LpProblem, LpVariable, to_pulp, variables_by_name
from .solved_model import Formulation, formulate

_ORIGIN = "_bbranching_formulation"


def primal_problem(
    instance: Instance,
    *,
    minimize: bool = False,
    spanning: bool = False,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: ByVertex | None = None,
    forced: Iterable[ArcName] = (),
    forbidden: Iterable[ArcName] = (),
    subsets: str = "auto",
    time_limit: float | None = None,
) -> LpProblem:
    """LP (1) to (3) as a ``pulp.LpProblem``, for the question that ``solve`` takes.

    With ``subsets="all"`` it is the whole polytope. Otherwise it has the subsets that settle its
    value; for a point that is surely in the polytope, and after any change, ``solve_extended``
    generates the rest.

    Raises:
        Infeasible: No b-branching meets the request.

    >>> problem = primal_problem(Instance([("a", "b", 3), ("b", "a", 2)]))
    >>> [row.name for row in problem.constraints()]
    ['vertex_0', 'vertex_1', 'set_0_1']
    """
    question = make_question(
        instance,
        minimize=minimize,
        spanning=spanning,
        root=root,
        roots=roots,
        degrees=degrees,
        forced=forced,
        forbidden=forbidden,
    )
    with limited_to(time_limit):
        return _extensible(formulate(to_maximization(instance, question), subsets))


def dual_problem(
    instance: Instance, *, subsets: str = "auto", time_limit: float | None = None, **question: Any
) -> LpProblem:
    """The dual of ``primal_problem``, which has the same keywords and the same optimum.

    >>> problem = dual_problem(Instance([("a", "b", 3), ("b", "a", 2)]))
    >>> sorted(variable.name for variable in problem.variables())
    ['p_set_0_1', 'p_vertex_0', 'p_vertex_1', 'q_x_0', 'q_x_1']
    """
    problem = to_maximization(instance, make_question(instance, **question))
    with limited_to(time_limit):
        return to_pulp(dual_lp(formulate(problem, subsets).solved.program))


def packing_problem(
    instance: Instance,
    *,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: ByVertex | Sequence[ByVertex] | Mapping[Any, Sequence[int]] | None = None,
    k: int | None = None,
    minimize: bool = False,
    maximize: bool = False,
    dual: bool = False,
    subsets: str = "auto",
    time_limit: float | None = None,
) -> LpProblem:
    """The LP for the union of disjoint b-branchings, or its ``dual``, with ``pack``'s keywords.

    Its rows are the exact in-degrees and the cuts x(entering X) >= g(X). It seeks the greatest
    weight, unless ``minimize``.

    >>> links = Instance([("r", "a", 5), ("r", "b", 6), ("a", "b", 1), ("b", "a", 2)])
    >>> problem = packing_problem(links, root="r", k=1, minimize=True)
    >>> [row.name for row in problem.constraints()]
    ['vertex_1', 'vertex_2', 'cut_1_2']
    """
    with limited_to(time_limit):
        question, _ = packing_question(
            instance,
            root=root,
            roots=roots,
            degrees=degrees,
            k=k,
            minimize=minimize,
            maximize=maximize,
        )
        formulation = formulate(to_maximization(instance, question), subsets)
        return to_pulp(dual_lp(formulation.solved.program)) if dual else _extensible(formulation)


def arc_variables(problem: LpProblem) -> list[LpVariable]:
    """The variable of each arc, in input order, in a primal or packing problem.

    >>> problem = primal_problem(Instance([("a", "b"), ("b", "a")]))
    >>> arc_variables(problem)
    [x_0, x_1]
    """
    arcs, variables = range(origin(problem).problem.instance.m), variables_by_name(problem)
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


def _extensible(formulation: Formulation) -> LpProblem:
    problem = to_pulp(formulation.solved.program)
    setattr(problem, _ORIGIN, formulation)
    return problem
