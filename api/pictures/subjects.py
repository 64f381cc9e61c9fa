"""Which pictures each kind of subject has, and what they show."""

from typing import NamedTuple, TypeAlias

from bbranching.calls.check_solution import Judgement
from bbranching.calls.cross_check import Check
from bbranching.calls.ranked import Ranked, Ranking
from bbranching.calls.sensitivity import Sensitivity
from bbranching.calls.solve import solve_problem
from bbranching.instances import Infeasible, InputError, Instance, Undecided
from bbranching.instances.support.messages import excerpt
from bbranching.lp_models import ExtendedSolution
from bbranching.pictures import points, solutions
from bbranching.pictures.bounds import Bounds
from bbranching.pictures.infeasibility import refusal_sheet
from bbranching.pictures.scene import Sheet
from bbranching.pictures.skeleton import Skeleton
from bbranching.polytope import Polytope
from bbranching.results import Decomposition, Packing, Solution

Subject: TypeAlias = (
    Instance
    | Solution
    | Check
    | Judgement
    | Packing
    | Decomposition
    | Infeasible
    | Polytope
    | Ranking
    | Ranked
    | Sensitivity
    | ExtendedSolution
)

_MOST_FOR_A_TRACE = 20_000_000  # Vertices times arcs, which bounds a trace's time and space.


class Solid(NamedTuple):
    skeleton: Skeleton


Content: TypeAlias = Sheet | Bounds | Solid | Skeleton


def content(subject: Subject, show: str | None) -> Content:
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
        case Infeasible():
            return refusal_sheet(subject.certificate, str(subject))
        case Polytope() if subject.empty:
            return content(subject.empty, None)
        case Polytope():
            return Solid(Skeleton(subject)) if show == "polytope" else Skeleton(subject)
        case Judgement():
            return points.judgement_sheet(subject)
        case Ranking() | Ranked():
            return points.ranking_sheet(subject)
        case Sensitivity():
            return points.sensitivity_sheet(subject)
        case ExtendedSolution():
            return points.extended_sheet(subject)
        case Check():
            return content(subject.lp if show == "bounds" else subject.greedy, show)
        case Solution() if show == "phases":
            return solutions.phases_sheet(_traced(subject))
        case Solution() if show == "bounds":
            return Bounds(subject)
        case Solution() | Packing() if show == "solution":
            return solutions.solution_sheet(subject)
    assert not isinstance(subject, Solution)
    return solutions.parts_sheet(subject)


def _names(subject: object) -> list[str]:
    match subject:
        case Instance():
            return ["graph"]
        case Solution() | Check():
            return ["solution", "phases", "bounds"]
        case Judgement() | Ranking() | Ranked() | Sensitivity() | ExtendedSolution():
            return ["solution"]
        case Packing() if subject.dual:
            return ["parts", "solution"]
        case Packing() | Decomposition():
            return ["parts"]
        case Infeasible():
            return ["witness"]
        case Polytope():
            return ["polytope", "skeleton"] if subject.dimension == 3 else ["skeleton"]
    raise InputError(
        f"cannot draw a {type(subject).__name__}; give an Instance, a Polytope, an Infeasible, "
        "or the result of solve, check, pack, cover, decompose, ranked, sensitivity or "
        "solve_extended"
    )


def require_traceable(instance: Instance) -> None:
    if instance.n * instance.m > _MOST_FOR_A_TRACE:
        raise Undecided(
            f"the phases are drawn only while vertices times arcs is at most "
            f"{_MOST_FOR_A_TRACE:,}; draw the solution instead"
        )


def _traced(best: Solution) -> Solution:
    if best.phases:
        return best
    require_traceable(best.instance)
    return solve_problem(best._problem, "phases", trace=True)
