"""``solve`` and ``pack``: a best b-branching, or several disjoint ones."""

from collections.abc import Callable
from functools import partial
from typing import Unpack

import numpy as np

from bbranching.calls.matrix_zeros import warn_of_zeros
from bbranching.instances import Instance
from bbranching.instances.errors import warn
from bbranching.instances.omitted import require_losing_infinities
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.families.linear import opposite_arcs
from bbranching.lp_models.optimize import as_packing, optimize, packed
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem
from bbranching.results import Packing, Solution, result_of


@takes_problem
def solve(
    instance: Instance | Problem,
    *,
    method: str | None = None,
    subsets: str = "auto",
    trace: bool = False,
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> Solution:
    """Find a best solution of a problem, with the proof that it is best.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        method: ``fast`` (the compiled greedy), ``phases`` (the paper's algorithm), ``matroid``
            (for exact in-degrees) or ``lp`` (HiGHS). By default it is the fastest that applies.
            Side constraints take branch and cut.
        subsets: The LP's subset constraints: ``auto``, ``all``, ``generated`` or ``seeded``.
        trace: Keep each phase in ``.phases``; this implies the method ``phases``.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        A ``Solution``; or a ``Packing``, if the problem has ``k``.

    Raises:
        Infeasible: There is no solution. Its ``certificate`` proves that, and its message says
            what to change.
        Undecided: Time ran out. After branch and cut it has the best solution's ``value`` and
            ``arcs``, a proved ``bound``, the ``gap`` and a ``certificate``.

    Examples:
        >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
        >>> solve(roads, root="r", minimize=True)
        A b-branching of weight 6, with 2 arcs
          arc 0 (r -> a): 4
          arc 2 (a -> b): 2
    """
    with limited_to(time_limit, progress):
        problem = as_problem(instance, "solve", **keywords)
        engine = partial(optimize, method=method, subsets=subsets, trace=trace)
        return result_of(solved(problem, engine))  # type: ignore[return-value]


@takes_problem
def pack(
    instance: Instance | Problem,
    *,
    method: str | None = None,
    subsets: str = "auto",
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> Packing:
    """Find disjoint b-branchings with exact in-degrees.

    Give a root, or roots, and ``k``; with no ``k`` you get as many as exist. Or give ``degrees``:
    a list with the in-degrees of each part, or a mapping from each vertex to its in-degree in
    every part. Weights count only with ``minimize`` or ``maximize``.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        method: For the best weight, ``matroid`` (matroid intersection, in strongly polynomial
            time) or ``lp`` (HiGHS). By default it is the faster.
        subsets: The LP's cut constraints: ``auto``, ``all`` or ``generated``.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        The parts. With no ``k``, the certificate also proves that no more exist, unless it is
        side constraints or forced arcs that allow no more; the checker has then verified a
        separate proof for each greater number.

    Raises:
        Infeasible: There is no such packing; its ``certificate`` proves that.
        InputError: The instance has matroids, with which the packing theorem is not known to hold.

    Examples:
        >>> links = [("r", "a", 1), ("r", "b", 5), ("a", "b", 1), ("b", "a", 2), ("r", "a", 9)]
        >>> pack(Instance(links), root="r", minimize=True)
        2 disjoint b-branchings, of total weight 9
          part 0: r -> a, a -> b
          part 1: r -> b, b -> a
    """
    with limited_to(time_limit, progress):
        problem = as_problem(instance, "pack", **keywords)
        engine = partial(packed, method=method, subsets=subsets)
        return Packing(solved(problem, engine, is_weighted=problem.has_sense))


def solved(
    problem: Problem, engine: Callable[[Problem], Outcome] = optimize, is_weighted: bool = True
) -> Outcome:
    """The engine's solution, with a warning wherever the user may have meant another problem.

    Raises:
        Infeasible, Unfinished: There is no solution, or time ran out.
    """
    require_losing_infinities(problem.instance, problem.question.minimize if is_weighted else None)
    outcome = engine(problem)
    warn_of_zeros(problem, outcome, engine)
    if outcome.status == "infeasible" and not outcome.problem.is_plain:
        from bbranching.lp_models.conflicts import explained

        problems = [outcome.problem]
        if outcome.problem is not problem:  # With no k, any number of parts would do.
            problems += (problem.replace(k=k) for k in range(2, as_packing(problem)[0].k + 1))
        raise explained(outcome, problems)
    if outcome.solution is not None:
        warn_of_edges(outcome)
    return outcome.or_raise()


def warn_of_edges(outcome: Outcome) -> None:
    """An undirected edge is two arcs, which the user may think of as one."""
    problem, instance = outcome.problem, outcome.problem.instance
    banned = problem.question.forbidden
    edges = instance.metadata.edges
    if edges is None or (problem.k == 1 and not len(banned)):
        return
    reverses = outcome.arcs[np.isin(edges[outcome.arcs], edges[banned])]
    if len(reverses):
        warn(
            f"{instance.arc_name(reverses[0])} is chosen, though its reverse is forbidden; to "
            "forbid an undirected edge, name both of its arcs"
        )
    is_settled = "disjoint" in problem.keywords
    if problem.k > 1 and not is_settled and outcome.is_integral and outcome.certificate:
        parts = enumerate(outcome.certificate["parts"])
        owner = {arc: position for position, part in parts for arc in part["arcs"]}
        shared = [
            arcs for arcs in opposite_arcs(instance) if len(set(map(owner.get, arcs)) - {None}) > 1
        ]
        if shared:
            warn(
                f"the parts share no arc, but they share {len(shared)} of the undirected edges, "
                f"such as that of {instance.arc_name(shared[0][0])}; give --disjoint edges "
                '(disjoint="edges") to forbid that, or --disjoint arcs to allow it'
            )
