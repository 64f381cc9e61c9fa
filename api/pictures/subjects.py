"""Which pictures each kind of subject has, and what they show."""

from typing import Any, NamedTuple, TypeAlias

from bbranching.calls.check_solution import Judgement
from bbranching.calls.cross_check import Check
from bbranching.calls.ranked import Ranked, Ranking
from bbranching.calls.sensitivity import Sensitivity
from bbranching.calls.solve import solve
from bbranching.instances import Infeasible, InputError, Instance, Undecided
from bbranching.instances.support.messages import excerpt
from bbranching.lp_models import ExtendedSolution
from bbranching.lp_models.optimize import optimize
from bbranching.lp_models.outcome import Unfinished
from bbranching.lp_models.problem import Problem
from bbranching.pictures import points, solutions
from bbranching.pictures.bounds import Bounds
from bbranching.pictures.infeasibility import refusal_sheet
from bbranching.pictures.scene import Sheet
from bbranching.pictures.skeleton import Skeleton
from bbranching.polytope import Polytope, System
from bbranching.results import Decomposition, Packing, Solution

_MOST_FOR_A_TRACE = 20_000_000  # Vertices times arcs, which bounds a trace's time and space.


class Solid(NamedTuple):
    skeleton: Skeleton


Content: TypeAlias = Sheet | Bounds | Solid | Skeleton


def content(subject: Any, show: str | None, dual: bool = True) -> Content:
    """What the picture of that name shows; with no name, the subject's first picture."""
    names = _names(subject)
    if show is not None and show not in names:
        raise InputError(
            f"this {type(subject).__name__} has no picture {excerpt(show)}; "
            f"choose from {', '.join(names)}"
        )
    show = show or names[0]
    match subject:
        case Instance():
            return solutions.graph_sheet(subject)
        case Problem():
            return solutions.graph_sheet(subject.instance).about(subject)
        case Infeasible():
            return refusal_sheet(subject.certificate, str(subject))
        case Polytope() if subject.empty:
            return content(subject.empty, None)
        case System() if show == "witness":
            return points.witness_sheet(subject.integral)
        case Polytope() | System():
            return Solid(Skeleton(subject)) if show == "polytope" else Skeleton(subject)
        case Judgement():
            return points.judgement_sheet(subject, dual)
        case Ranking() | Ranked():
            return points.ranking_sheet(subject)
        case Sensitivity():
            return points.sensitivity_sheet(subject)
        case ExtendedSolution():
            return points.extended_sheet(subject)
        case Unfinished():
            return points.unfinished_sheet(subject)
        case Check() if show == "bounds" and subject.lp:
            return content(subject.lp, show)
        case Check():
            return content(subject._first, show, dual)
        case Solution() if show == "phases":
            return solutions.phases_sheet(_traced(subject))
        case Solution() if show == "bounds":
            return Bounds(subject)
        case Solution() | Packing() if show == "solution":
            return solutions.solution_sheet(subject, dual=dual)
        case Packing() | Decomposition():
            return solutions.parts_sheet(subject, dual)
    return points.witness_sheet(subject)


def _names(subject: object) -> list[str]:
    match subject:
        case Instance() | Problem():
            return ["graph"]
        case Check():
            return _names(subject._first)
        case Solution():
            return ["solution", "phases", "bounds"]
        case Judgement() | Ranking() | Ranked() | Sensitivity() | ExtendedSolution() | Unfinished():
            return ["solution"]
        case Packing():
            return ["parts", "solution"] if subject.parts else ["solution"]
        case Decomposition():
            return ["parts"]
        case Polytope() | System():
            names = ["polytope", "skeleton"] if subject.dimension == 3 else ["skeleton"]
            if isinstance(subject, System) and subject.instance and not subject.integral:
                names.insert(0, "witness")
            return names
    if isinstance(subject, Infeasible) or hasattr(subject, "witness") or hasattr(subject, "point"):
        return ["witness"]
    raise InputError(
        f"cannot draw a {type(subject).__name__}; give an Instance, a Problem, a Polytope, an "
        "Infeasible, or a result, such as that of solve or batch[0]"
    )


def answer_to(problem: Problem, show: str | None) -> Solution | Infeasible:
    """Its best solution, by the method that the picture shows, or the proof that it has none."""
    if show == "phases":
        require_traceable(problem)
    try:
        return solve(problem, trace=show == "phases")
    except Infeasible as refusal:
        return refusal


def require_traceable(problem: Problem) -> None:
    if not problem.has_dual or problem.k > 1:
        raise InputError(
            "the greedy solves no packing and no side constraints, so there are no phases; "
            "draw the solution instead"
        )
    if problem.instance.n * problem.instance.m > _MOST_FOR_A_TRACE:
        raise Undecided(
            f"the phases are drawn only while vertices times arcs is at most "
            f"{_MOST_FOR_A_TRACE:,}; draw the solution instead"
        )


def _traced(best: Solution) -> Solution:
    if best.phases:
        return best
    require_traceable(best.problem)
    return Solution(optimize(best.problem, method="phases", trace=True))
