"""``verify``: whether a certificate is valid, and whether it answers the question that a user has.

A valid certificate may be about anything. Its claim says which commands can have made it, and one
of them must take all that is asked. Then the two problems are compared, and any answer of the
user's. What the certificate chose for itself, since it was not asked, is named.
"""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from bbranching.certificates.own_matroids import Matroids
from bbranching.certificates.standalone.claims import rules_out_forced_arcs
from bbranching.certificates.standalone.main import VALID, Outcome
from bbranching.certificates.standalone.schema import Certificate
from bbranching.certificates.standalone.values import number
from bbranching.certificates.verification import Verdict, checked
from bbranching.instances import InputError, Instance
from bbranching.instances.formats.options import Options
from bbranching.instances.matroids import is_built_in
from bbranching.instances.omitted import require_losing_infinities
from bbranching.instances.support.exact import Number, number_text, whole
from bbranching.instances.support.messages import counted
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem

if TYPE_CHECKING:
    from bbranching.polytope import Polytope, System

_PROBLEM = set(Keywords.__annotations__)
_ANSWER = {"solution", "dual", "model", "tolerance"}
_OF_A_POINT = ("decomposition", "combination", "outside")
_TAKES = {
    "solve": _PROBLEM | {"best", "sensitivity"},
    "check": _PROBLEM | _ANSWER,
    "pack": _PROBLEM | _ANSWER,
    "polytope": _PROBLEM
    | {"drop", "set_b", "set_b_file", "deficit", "show", "inequality", "point", "tolerance"},
    "cover": {"k", "equitable"},
    "decompose": {"k", "point", "tolerance"},
}
"""The keywords that state the question of each command."""


@dataclass(frozen=True, repr=False)
class Comparison(Verdict):
    """A ``Verdict`` on a certificate that is valid, and is about your problem if you gave one.

    Attributes:
        command: The command, or the call, whose question it answers.
        compared: What was seen to be the same.
        not_compared: What it chose for itself or leaves open, each with an explanation.
        moved: How far its point is from yours, under the tolerance.
        formal: What the checker in Lean has proved, if it was asked.
    """

    command: str = ""
    compared: list[str] = field(default_factory=list)
    not_compared: dict[str, str] = field(default_factory=dict)
    moved: Number = 0
    formal: str = ""

    def __repr__(self) -> str:
        lines = [f"not compared: the {key}; {why}" for key, why in self.not_compared.items()]
        if self.formal:
            lines.append(f"proved in Lean: {self.formal}")
        return "\n".join([super().__repr__(), *lines])


@dataclass
class Request:
    """What is asked beside the problem. ``given`` names every keyword, the problem's too.

    With ``options``, those of the digraph's file, it comes from the command line.
    """

    given: set[str]
    k: Any = None
    best: Any = None
    sensitivity: bool = False
    equitable: bool = False
    solution: Any = None
    point: Any = None
    dual: Any = None
    model: Any = None
    tolerance: Any = None
    options: Options | None = None

    def name(self, keyword: str) -> str:
        """As its user would write it."""
        return f"--{keyword.replace('_', '-')}" if self.options else f"{keyword}="


@takes_problem
def verify(
    certificate: Mapping[str, Any] | str | bytes | os.PathLike[str],
    *,
    against: Instance | Problem | Polytope | System | str | os.PathLike[str] | None = None,
    solution: Any = None,
    point: Any = None,
    dual: Any = None,
    model: Any = None,
    tolerance: object = None,
    best: int | str | None = None,
    sensitivity: bool = False,
    equitable: bool = False,
    matroids: Matroids | None = None,
    formal: bool = False,
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Any,
) -> Verdict:
    """Check a certificate in exact arithmetic, and see that it is about your problem.

    Args:
        certificate: A dict, JSON text, the path of a file, or a result.
        against: The ``Problem``, ``Instance`` or digraph's file that it must be about; for a
            proof about a polytope, also a ``Polytope`` or a ``System``.
        solution: Arcs that it must be about, in any form that ``check`` takes.
        point: The same for a point, of ``check`` or of ``decompose``.
        dual: The same for a dual.
        model: The file that the solver of those read.
        tolerance: How far its point or dual may be from yours; as it was when it was made.
        best: It must rank so many solutions, or the ``"ties"``.
        sensitivity: It must prove whether the optimum is unique.
        equitable: Its cover must be even.
        matroids: For a proof about your own matroid function, that function: as you gave it to
            ``Instance``, or one for all vertices. By default those of ``against``.
        formal: Also run the checker whose soundness is proved in Lean, and build it on first use.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``, for ``against``.

    Returns:
        A ``Verdict``, which is true only if the certificate is valid and about what you gave. With
        ``against``, a true one also has ``compared`` and ``not_compared``.

    Raises:
        InputError: A file cannot be read, something is given to compare without ``against``, or
            Lean is asked for and is not installed.
        Undecided: The checker in Lean does not cover the claim.

    Examples:
        >>> import bbranching as bb
        >>> cycle = bb.Instance([("a", "b", 3), ("b", "a", 2)])
        >>> verify(bb.solve(cycle).certificate)
        verified: the greatest weight of a b-branching is 3
        >>> verify(bb.solve(cycle), against=cycle, minimize=True).status
        'rejected'
    """
    settings = {"solution": solution, "point": point, "dual": dual, "model": model}
    settings |= {"tolerance": tolerance, "best": best}
    settings |= {"sensitivity": sensitivity, "equitable": equitable}
    with limited_to(time_limit, progress):
        if isinstance(against, str | os.PathLike):
            from bbranching.instances.formats.read import read

            against = read(against)
        if isinstance(against, Instance | Problem) or not (
            against is None or hasattr(against, "facets")
        ):
            outcome, verdict = _against_problem(certificate, against, settings, keywords, matroids)
        else:
            as_problem(Instance([]), "verify", **dict.fromkeys(keywords.keys() - _PROBLEM))
            if stray := given_in(settings | keywords):
                raise InputError(f"{min(stray)}= is compared only with a problem; give against=")
            verdict = Verdict.of(outcome := checked(certificate, matroids))
            if against is not None:
                verdict = compare_polyhedra(outcome, against, Request(set()))
        return with_lean(verdict, outcome.document) if formal else verdict


def _against_problem(
    certificate: Any,
    against: Any,
    settings: dict[str, Any],
    keywords: dict[str, Any],
    matroids: Matroids | None,
) -> tuple[Outcome, Verdict]:
    settings["k"] = keywords.get("k", getattr(against, "keywords", {}).get("k"))
    keywords |= {"k": None} if "k" in keywords else {}  # A cover's k is no packing's.
    problem = as_problem(against, "verify", **keywords)
    instance = problem.reduced.instance
    if matroids is None and not all(map(is_built_in, instance.matroids.values())):
        matroids = {instance.labels[v]: own for v, own in instance.matroids.items()}
    outcome, given = checked(certificate, matroids), given_in({**problem.keywords, **settings})
    if outcome.claim not in _OF_A_POINT and "point" in given:
        given = given - {"point"} | {"solution"}
    return outcome, compare(outcome, problem, Request(given, **settings))


def with_lean(verdict: Verdict, document: Any) -> Verdict:
    """A true verdict stands only if the checker in Lean agrees."""
    from bbranching.certificates.formal import check_formally

    if not verdict:
        return verdict
    if not (formal := check_formally(document)):
        reason = f"the Lean checker does not accept it: {formal.reasons[0]}"
        return Verdict("rejected", verdict.claim, reasons=[reason])
    return dataclasses.replace(Comparison(**vars(verdict)), formal=formal.statement)


def given_in(keywords: Mapping[str, Any]) -> set[str]:
    """The names of those that ask for something."""
    return {
        name
        for name, value in keywords.items()
        if value is not None and value is not False
        if name in _ANSWER or not (isinstance(value, list | tuple | dict) and not value)
    }


def compare_polyhedra(outcome: Outcome, subject: Any, request: Request) -> Verdict:
    """For a proof about a polytope or a system, in which weights play no part."""
    from bbranching.polytope import Polytope
    from bbranching.polytope.proofs.documents import difference

    if outcome.status != VALID:
        return Verdict.of(outcome)
    if outcome.certificate is not None:
        return _another(outcome, ["it is about a problem; give an Instance or a Problem"])
    if foreign := sorted(request.given - _TAKES["polytope"]):
        return _foreign(outcome, "polytope", map(request.name, foreign))
    if isinstance(subject, Problem):
        subject = Polytope(subject.replace(k=request.k) if request.k else subject)
    found = difference(outcome.document, subject)
    if found and isinstance(subject, Polytope) and "instance" not in outcome.document:
        # Some properties are those of its system, which with side constraints is a relaxation.
        found = difference(outcome.document, subject.system())
    if found:
        return _another(outcome, [found])
    compared = ["digraph", "b", "in-degrees"] if "instance" in outcome.document else ["rows"]
    unread = sorted(request.given & {"show", "inequality", "point"})
    left = dict.fromkeys(unread, "read in the checker's sentence what is proved")
    return Comparison("verified", outcome.claim, outcome.message, [], "polytope", compared, left)


def compare(outcome: Outcome, problem: Problem, request: Request) -> Verdict:
    """The checker's verdict, unless the certificate is about something else."""
    from bbranching.answers import differences

    certificate = outcome.certificate
    if outcome.status != VALID:
        return Verdict.of(outcome)
    if certificate is None:
        return compare_polyhedra(outcome, problem, request)
    commands = _commands(certificate)
    if request.k is not None and certificate.claim != "ranking":
        commands.sort(key=lambda name: name != "pack")
    command = min(commands, key=lambda name: len(request.given - _TAKES[name]))
    if foreign := sorted(request.given - _TAKES[command]):
        return _foreign(outcome, command, map(request.name, foreign))
    if found := next(differences.of_digraphs(certificate, problem.reduced.instance), None):
        reason = f"the certificate is about another digraph: {found}"
        return Verdict("rejected", outcome.claim, reasons=[reason])
    sense = problem.question.minimize if _has_sense(certificate) else None
    require_losing_infinities(problem.instance, sense)
    reasons = list(differences.of_limits(certificate, problem.reduced.instance, request.name))
    problem = _with_parts(problem, certificate, request) if certificate.degrees else problem
    others = [*_of_questions(certificate, problem, request), *_of_rankings(certificate, request)]
    halves = request.solution, request.point, request.dual
    settings = request.model, request.tolerance, request.options
    match = differences.Match()
    if command == "decompose":
        match = differences.of_points(
            certificate, problem.instance, request.point, request.tolerance
        )
    elif all(half is None for half in halves):
        if request.given & _ANSWER:
            name = request.name(min(request.given & _ANSWER))
            raise InputError(f"{name} belongs to an answer of yours; give a solution or a dual")
        if certificate.claim == "infeasible" and set() < certificate.forced < {*certificate.arcs}:
            reasons.append(
                "it rules out more arcs than the forced ones, so it proves nothing about a "
                f"question with those; if they are yours, give them as {request.name('solution')}"
            )
    elif not reasons and not _has_no_solution(certificate):
        match = differences.of_answers(certificate, problem, halves, settings, not others)
    if match.is_of_a_part:
        command, others = "pack", []
    if reasons := reasons + others + match.differences:
        return _another(outcome, reasons)
    compared = _compared(certificate, command, request) + match.compared
    open_points = _not_compared(certificate, command, request, match.compared)
    return Comparison(
        "verified", outcome.claim, outcome.message, [], command, compared, open_points, match.moved
    )


def _foreign(outcome: Outcome, command: str, names: Iterable[str]) -> Verdict:
    return _another(outcome, [f"that of `{command}`, which takes no {', '.join(names)}"])


def _another(outcome: Outcome, differences: Sequence[str]) -> Verdict:
    reasons = [f"the certificate answers another question: {one}" for one in differences]
    return Verdict("rejected", outcome.claim, reasons=reasons)


def _commands(certificate: Certificate) -> list[str]:
    """Those whose questions it can answer, the likeliest first."""
    claim, k = certificate.claim, len(certificate.degrees)
    packing = ["pack"] if k else []
    if claim in ("cover", "no-cover"):
        return ["cover"]
    if claim in _OF_A_POINT:
        return ["decompose"]
    if claim == "ranking":
        return ["solve"]
    if k > 1 or (claim == "packing" and certificate.value is None):
        return [*packing, "solve"]
    if claim == "bounds" or _is_about_given_arcs(certificate):
        return ["check", *packing]
    if _is_any(certificate) or (claim == "packing" and certificate.witness):
        return [*packing, "solve", "check"]
    return ["solve", "check", *packing]


def _with_parts(problem: Problem, certificate: Certificate, request: Request) -> Problem:
    """Roots alone leave the number of parts open, and then it is the certificate's."""
    k, is_rooted = len(certificate.degrees), bool(request.given & {"root", "roots"})
    if k > 1 and problem.k == 1 and problem.keywords and (is_rooted or request.k is not None):
        return problem if problem.question.degrees is None else problem.replace(k=k)
    return problem


def _of_questions(certificate: Certificate, problem: Problem, request: Request) -> Iterator[str]:
    from bbranching.answers.differences import of_side_constraints

    question, name = problem.reduced.question, request.name

    def state(keyword: str, is_given: bool) -> str:
        return f"{name(keyword)} is {'given' if is_given else 'not given'}"

    if certificate.unreached != set(question.unreached.tolist()):
        count = counted(len(certificate.unreached), "vertex", "vertices")
        yield f"it leaves out {count} as unreached, which {name('reachable')} does not, as given"
        return
    k = len(certificate.degrees) or certificate.k
    if request.k is not None and k != whole(request.k, "k", 0):
        yield f"its k is {'not stated' if k is None else number_text(k)}, not {request.k}"
    elif certificate.degrees != ([] if question.degrees is None else question.degrees.tolist()):
        yield f"its exact in-degrees are not those that {name('root')} or {name('degrees')} give"
    elif _has_no_solution(certificate) and problem.k > 1 and not request.given & {"k", "degrees"}:
        yield f"it rules out {problem.k} parts, not one; say so with {name('k')}"
    if _has_sense(certificate):
        if (certificate.sense == "min") != question.minimize:
            yield f"its sense is {certificate.sense}, but {state('minimize', question.minimize)}"
    elif not _is_no(certificate) and problem.has_sense and problem.tour_start is None:
        yield "it proves nothing about weights, but a best weight is asked for"
    if certificate.spanning != question.spanning and _has_size(certificate):
        kind = "spanning" if certificate.spanning else "not spanning"
        yield f"it is {kind}, but {state('spanning', question.spanning)}"
    for keyword in ("forced", "forbidden"):
        if getattr(certificate, keyword) != set(getattr(question, keyword).tolist()):
            yield f"its {keyword} arcs are not those that {name(keyword)} gives"
    # What is no solution without side constraints is none with them.
    is_outside = certificate.claim == "bounds" and certificate.witness and not certificate.best
    is_refusal = _is_no(certificate) or (is_outside and not certificate.dual)
    if "side" in certificate.document or not is_refusal:
        yield from of_side_constraints(certificate, problem)
    if request.equitable and not (certificate.equitable or certificate.claim == "no-cover"):
        yield f"it claims no equitable cover, but {name('equitable')} is given"


def _of_rankings(certificate: Certificate, request: Request) -> Iterator[str]:
    is_asked = request.best is not None or request.sensitivity
    if not is_asked and not (certificate.claim == "ranking" and request.options):
        return  # A command line states the whole question, but a Problem has no such keyword.
    from bbranching.calls.ranked import TIES, how_many

    best = None if request.best is None else how_many(request.best)
    if best and request.sensitivity:
        raise InputError("a sensitivity is about one optimum, and a ranking about several; ask one")
    asked = request.name("sensitivity") if request.sensitivity else f"{request.name('best')} {best}"
    if certificate.claim != "ranking":
        if not _has_no_solution(certificate):  # For then there is nothing to rank.
            advice = "; for the proof of a range, give the options that solve printed with it"
            yield f"it is no ranking, but {asked} is given{advice if request.sensitivity else ''}"
        return
    others, listed = certificate.document["others"], certificate.document["solutions"]
    count, are_tied = len(listed), len({number(each["value"], "value") for each in listed}) == 1
    if request.sensitivity:
        answers = are_tied and (count > 1 or others != "no-better")
    elif best == TIES:
        answers = are_tied and others != "no-better"
    else:
        answers = isinstance(best, int) and (count == best or (count < best and others == "none"))
    if not answers:
        fitting = (
            f"it ranks {counted(count, 'solution')}, which answers {request.name('best')} {count}"
        )
        yield f"{fitting}, not {asked}" if best or request.sensitivity else f"{fitting}; give that"


def _compared(certificate: Certificate, command: str, request: Request) -> list[str]:
    takes, claim = _TAKES[command], certificate.claim
    compared = {
        **dict.fromkeys(["digraph", "weights", "b", "matroids"], True),
        "in-degrees": "root" in takes,
        "sense": _has_sense(certificate),
        "spanning": "spanning" in takes and _has_size(certificate),
        **dict.fromkeys(["forced", "forbidden", "side constraints"], "forced" in takes),
        "single child": "single_child" in request.given and "side" in certificate.document,
        "k": request.k is not None,
        **{key: key in request.given and claim == "ranking" for key in ("best", "sensitivity")},
        "reachable": "reachable" in request.given,
        "equitable": request.equitable and claim == "cover",
    }
    return [key for key, was in compared.items() if was]


def _not_compared(
    certificate: Certificate, command: str, request: Request, halves: list[str]
) -> dict[str, str]:
    claim, name, found = certificate.claim, request.name, {}
    k = len(certificate.degrees) or certificate.k
    is_most_or_fewest = claim in ("packing", "cover") and (certificate.witness or not k)
    is_plain = k is None or (k == 1 and claim not in ("cover", "no-cover", "decomposition"))
    is_any = (claim == "packing" and certificate.value is None) or _is_any(certificate)
    if not (request.given & {"k", "degrees"} or is_most_or_fewest or (is_plain and not is_any)):
        found["k"] = f"it is about k = {number_text(k or 0)} alone; {name('k')} compares that"
    is_optimum = claim == "constrained-optimum"
    if certificate.point.numerators and not is_optimum and not {"point", "solution"} & {*halves}:
        keyword = "point" if command == "decompose" else "solution"
        found["point"] = f"it is about a point of its own; {name(keyword)} compares that"
    if claim == "bounds" and certificate.dual and "dual" not in halves:
        found["dual"] = f"it is about a dual of its own; {name('dual')} compares that"
    if _is_about_given_arcs(certificate) and "solution" not in halves:
        found["solution"] = (
            "it is a verdict on arcs of its own, and says nothing of the optimum or of whether "
            f"there is one; {name('solution')} compares them"
        )
    if is_any:
        found["weight"] = (
            f"it proves no optimum; {name('minimize')} or {name('maximize')} asks for one"
        )
    elif claim in ("bounds", "constrained-bound") and not certificate.best:
        found["weight"] = "it proves no optimum, only bounds"
    if claim == "ranking" and request.best is None and not request.sensitivity:
        count = counted(len(certificate.document["solutions"]), "solution")
        found["count"] = f"it ranks {count}; {name('best')} or {name('sensitivity')} compares that"
    if request.sensitivity and claim == "ranking":
        found["ranges"] = (
            "it proves whether the optimum is unique; each range has a proof of its own"
        )
    return found


def _has_no_solution(certificate: Certificate) -> bool:
    """Whether it proves that its question has no solution at all."""
    if certificate.claim == "infeasible":
        return rules_out_forced_arcs(certificate)
    return certificate.claim in ("no-packing", "constrained-infeasible")


def _is_about_given_arcs(certificate: Certificate) -> bool:
    verdicts = ("feasible", "infeasible", "constrained-feasible", "constrained-violation")
    is_general = _has_no_solution(certificate) or _is_any(certificate)
    return certificate.claim in verdicts and not is_general


def _is_any(certificate: Certificate) -> bool:
    """Whether it only shows that there is a solution under side constraints."""
    has_more = certificate.document.keys() & {"better", "better_parts", "point"}
    return certificate.claim == "constrained-feasible" and not has_more


def _is_no(certificate: Certificate) -> bool:
    """These hold whatever is optimised."""
    is_of_arcs = certificate.claim in ("infeasible", "constrained-violation")
    return is_of_arcs or _has_no_solution(certificate)


def _has_sense(certificate: Certificate) -> bool:
    is_bound = certificate.claim in ("bounds", "ranking", "constrained-bound")
    return (certificate.value is not None or is_bound) and not _is_any(certificate)


def _has_size(certificate: Certificate) -> bool:
    """Whether it matters to the claim if the most arcs are sought."""
    is_only_outside = certificate.witness and not (certificate.best or certificate.dual)
    return not (_is_no(certificate) or certificate.degrees or is_only_outside)
