"""What a sweep can test: the named properties, and a user's own function."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...certificates.verification import require_valid
from ...certificates.writer import optimum_certificate
from ...combinatorial.greedy import greedy
from ...instances.errors import Fault, InputError, Undecided
from ...instances.instance import Instance
from ...instances.problem import to_max_problem
from ...instances.support.messages import excerpt, printable
from .. import limits
from ..enumeration import Branchings
from ..findings import Finding, refuted
from ..polytope import Polytope
from ..systems.system import System
from ..theorems.key_lemma import key_lemma
from ..theorems.packing import packing_theorem
from .cases import Case, Family


@dataclass(frozen=True)
class Disagreement:
    """How the greedy, the LP and the checker fell out."""

    symptom: str

    def __str__(self) -> str:
        return self.symptom

    def as_json(self) -> dict[str, Any]:
        return {"symptom": self.symptom}


def _agreement(case: Case) -> Finding:
    from ...lp_models.cutting_planes.solve import solve_lp

    instance = case.instance()
    problem = to_max_problem(instance)
    try:
        optima = greedy(problem), solve_lp(problem).optimum
        certificates = [optimum_certificate(problem, optimum) for optimum in optima]
        for certificate in certificates:
            require_valid(certificate, instance)
    except Fault as fault:
        return refuted(Disagreement(str(fault)))
    by_greedy, by_lp = (certificate["value"] for certificate in certificates)
    if by_greedy != by_lp:
        return refuted(Disagreement(f"the greedy finds {by_greedy}, and the LP {by_lp}"))
    return Finding(True, f"both prove the value {by_lp}")


def _subject(case: Case) -> Polytope | System:
    polytope = Polytope(case.instance())
    if case.set_b is None and case.deficit == 1:
        return polytope
    return polytope.system(set_b=case.set_b, deficit=case.deficit)


def _hull(case: Case) -> Finding:
    subject = _subject(case)
    return subject.integral if isinstance(subject, System) else subject.hull


NAMED: dict[str, Callable[[Case], Finding]] = {
    "agreement": _agreement,
    "hull": _hull,
    "tdi": lambda case: _subject(case).tdi,
    "idp": lambda case: _subject(case).idp,
    "key-lemma": lambda case: key_lemma(case.instance(), set_b=case.set_b, deficit=case.deficit),
    "packing": lambda case: packing_theorem(case.instance()),
}
_WITH_VARIANTS = ("hull", "tdi", "idp", "key-lemma")
_BY_ARC_COUNT = {"hull": limits.VARIABLES, "tdi": limits.VARIABLES, "idp": limits.IDP}
_BY_VERTEX_COUNT = {
    "hull": limits.HULL,
    "tdi": limits.TDI,
    "idp": limits.IDP_VERTICES,
    "packing": limits.PACKING,
}


@dataclass(frozen=True)
class Property:
    """A name in ``NAMED``, or a function of an instance. It travels to the workers."""

    test: str | Callable[[Instance], object]

    def __post_init__(self) -> None:
        if not callable(self.test) and not (isinstance(self.test, str) and self.test in NAMED):
            raise InputError(
                f"there is no property {excerpt(self.test)}; "
                f"name one of {', '.join(NAMED)}, or give a function"
            )

    @property
    def name(self) -> str:
        if isinstance(self.test, str):
            return self.test
        return printable(getattr(self.test, "__name__", type(self.test).__name__))

    @property
    def identity(self) -> str:
        """What a checkpoint records, so that it is not resumed with an edited function."""
        if isinstance(self.test, str):
            return self.test
        try:
            text = inspect.getsource(self.test)
        except (OSError, TypeError):
            code = getattr(self.test, "__code__", None)
            constants = code and [value for value in code.co_consts if not inspect.iscode(value)]
            text = repr(code and (code.co_code, code.co_names, constants))
        return f"function {self.name} {hashlib.sha256(text.encode()).hexdigest()[:16]}"

    def require_suits(self, family: Family) -> None:
        """Refuse now what would be ignored, or would be refused hours into the sweep."""
        if (family.different_b or family.deficit != 1) and self.test not in _WITH_VARIANTS:
            raise InputError(
                f"{self.name} takes no variant of rows (2); drop it, or test one of "
                + ", ".join(_WITH_VARIANTS)
            )
        if family.random is None and isinstance(self.test, str):
            densest = Branchings(family.densest().instance())
            if self.test in _BY_ARC_COUNT:
                _BY_ARC_COUNT[self.test].require(densest.instance.m)
            if self.test in _BY_VERTEX_COUNT:
                densest.require_few(_BY_VERTEX_COUNT[self.test])

    def __call__(self, case: Case) -> Finding:
        if isinstance(self.test, str):
            return NAMED[self.test](case)
        try:
            answer = self.test(case.instance())
        except (Fault, Undecided):
            raise
        except Exception as error:
            raise InputError(
                f"{self.name} raised {printable(repr(error))} on this case: {case}; "
                "make it return true or false there"
            ) from error
        if isinstance(answer, Finding):
            return answer
        if answer is None or not hasattr(answer, "__bool__"):
            raise InputError(f"{self.name} returned {excerpt(answer)}; return true or false")
        return Finding(bool(answer), f"{self.name} returns {printable(answer)}")
