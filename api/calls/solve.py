"""``solve``: a best b-branching, by any of the three methods."""

from collections.abc import Hashable, Iterable
from typing import Any

from bbranching.calls.matrix_zeros import warns_of_zeros
from bbranching.certificates.dual import Optimum
from bbranching.certificates.writer import Document
from bbranching.combinatorial.greedy import greedy
from bbranching.combinatorial.phases import Phase, phases
from bbranching.combinatorial.separation.feasibility import without_unreached
from bbranching.combinatorial.single_child import require_single_child, single_child_certificate
from bbranching.instances import InputError, Instance
from bbranching.instances.instance import ArcName, ByVertex
from bbranching.instances.maximization import Maximization, to_maximization
from bbranching.instances.omitted import require_losing_infinities
from bbranching.instances.question import Question, make_question
from bbranching.instances.support.time_limit import limited_to
from bbranching.results import Solution

METHODS = ("fast", "phases", "lp")


class _SingleChild(Solution):
    """Its ``dual`` is that of the weights less a multiplier on the arcs that leave the root."""

    def _certify(self) -> Document:
        return single_child_certificate(self._problem, self._optimum)


@warns_of_zeros
def solve(
    instance: Instance,
    *,
    method: str | None = None,
    minimize: bool = False,
    spanning: bool = False,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: ByVertex | None = None,
    forced: Iterable[ArcName] = (),
    forbidden: Iterable[ArcName] = (),
    single_child: bool = False,
    reachable: bool = False,
    subsets: str = "auto",
    trace: bool = False,
    time_limit: float | None = None,
) -> Solution:
    """A b-branching of greatest weight, with an optimal dual.

    Args:
        method: ``fast`` (the default), ``phases`` (the paper's algorithm) or ``lp`` (HiGHS).
        minimize: Seek the least weight.
        spanning: Take as many arcs as possible, and the best weight among those.
        root, roots: No arc enters a root, and exactly b(v) enter each other vertex.
        degrees: The exact in-degree of every vertex.
        forced, forbidden: Arcs that must, or must not, be chosen: indices or (tail, head) pairs.
        single_child: Exactly one chosen arc leaves the root.
        reachable: Leave out the vertices that no path from a root reaches; see ``.unreached``.
        subsets: The LP's subset constraints: ``auto``, ``all``, ``generated`` or ``seeded``.
        trace: Keep each phase in ``.phases``; this implies the method ``phases``.
        time_limit: Seconds after which ``Undecided`` is raised.

    Raises:
        Infeasible: No b-branching meets the request; its ``certificate`` proves that.

    >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
    >>> solve(roads, root="r", minimize=True)
    A b-branching of weight 6, with 2 arcs
      arc 0 (r -> a): 4
      arc 2 (a -> b): 2
    """
    if method is None:
        method = "phases" if trace else "fast" if subsets == "auto" else "lp"
    if method not in METHODS:
        raise InputError(f"the method is {method!r}; choose one of {', '.join(METHODS)}")
    if trace and method != "phases":
        raise InputError(f"the method {method} has no phases to trace; choose the method phases")
    if subsets != "auto" and method != "lp":
        raise InputError(f"the method {method} generates no subsets; choose the method lp")
    question = full_question(
        instance,
        minimize=minimize,
        spanning=spanning,
        root=root,
        roots=roots,
        degrees=degrees,
        forced=forced,
        forbidden=forbidden,
        single_child=single_child,
        reachable=reachable,
    )
    with limited_to(time_limit):
        return solve_problem(to_maximization(instance, question), method, subsets, trace)


def full_question(instance: Instance, *, reachable: bool = False, **keywords: Any) -> Question:
    """``make_question``, with the one keyword that takes a search of the digraph."""
    question = make_question(instance, **keywords)
    require_losing_infinities(instance, question.minimize)
    return without_unreached(instance, question) if reachable else question


def solve_problem(
    problem: Maximization, method: str, subsets: str = "auto", trace: bool = False
) -> Solution:
    if method == "lp":
        from bbranching.lp_models.cutting_planes.solve import solve_lp

        result = solve_lp(problem, subsets)
        how = {"subsets": result.subsets, "bounds": result.bounds, "start": result.start}
        return solution_of(problem, result.optimum, method, **how)
    steps: list[Phase] = []
    optimum = greedy(problem) if method == "fast" else phases(problem, steps if trace else None)
    return solution_of(problem, optimum, method, phases=steps)


def solution_of(problem: Maximization, optimum: Optimum, method: str, **how: Any) -> Solution:
    """The answer that a problem's optimum gives to its question, or ``Infeasible``."""
    if problem.question.single_child is None:
        return Solution(problem, optimum, method, **how)
    require_single_child(problem, optimum)
    return _SingleChild(problem, optimum, method, **how)
