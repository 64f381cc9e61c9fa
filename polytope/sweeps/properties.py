"""What a sweep can test: the named properties, and a user's own function."""

import hashlib
import importlib.util
import inspect
import operator
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...certificates.verification import require_valid
from ...certificates.writer import optimum_certificate
from ...combinatorial.greedy import greedy
from ...instances.errors import Fault, InputError, Undecided
from ...instances.instance import Instance
from ...instances.maximization import to_maximization
from ...instances.support.messages import counted, excerpt, printable
from ...lp_models.exact.integer_matrices import Vector
from .. import limits
from ..enumeration import Branchings
from ..findings import Finding, Witness, refuted
from ..polytope import Polytope
from ..theorems.key_lemma import key_lemma
from ..theorems.packing import admitted_degrees, packing_theorem
from .cases import Case, Family


@dataclass(frozen=True)
class Disagreement:
    """How the greedy, the LP and the checker fell out."""

    symptom: str

    def __str__(self) -> str:
        return self.symptom

    def as_json(self) -> dict[str, Any]:
        return {"symptom": self.symptom}


@dataclass(frozen=True)
class InPacking:
    """The in-degrees of each part, for whose polytope a test fails, and that test's witness."""

    degrees: tuple[Vector, ...]
    witness: Witness

    def __str__(self) -> str:
        return f"with the in-degrees {list(self.degrees)}, {self.witness}"

    def as_json(self) -> dict[str, Any]:
        return {"degrees": list(map(list, self.degrees)), **self.witness.as_json()}


def _agreement(instance: Instance) -> Finding:
    from ...lp_models.cutting_planes.solve import solve_lp

    problem = to_maximization(instance)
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
    return Finding(True, f"both prove the value {by_lp}", rests_on=("checker",))


def _of_polytope(name: str, instance: Instance, **variant: Any) -> Finding:
    polytope = Polytope(instance)
    subject = polytope.system(**variant) if variant else polytope
    finding: Finding = getattr(subject, "integral" if variant and name == "hull" else name)
    return finding


def _rooted_degrees(instance: Instance) -> Iterator[tuple[Vector, ...]]:
    """Each root, with each number of parts that the entering arcs suffice for."""
    b, entering = instance.b.tolist(), instance.entering()
    for root in range(instance.n):
        part = (*b[:root], 0, *b[root + 1 :])
        room = (len(arcs) // need for arcs, need in zip(entering, part, strict=True) if need)
        yield from ((part,) * k for k in range(1, min(room, default=1) + 1))


def _of_packings(
    name: str, tables: Callable[[Instance], Iterable[tuple[Vector, ...]]], instance: Instance
) -> Finding:
    """Test the polytope of each table of in-degrees; with matroids, of each with one part."""
    seen, bases, b = set(), dict[str, None](), instance.b.tolist()
    for table in tables(instance):
        # The rows depend only on the total in-degrees, and on what each part saturates.
        saturated = sorted(tuple(map(operator.eq, part, b)) for part in table)
        rows = tuple(map(sum, zip(*table, strict=True))), *filter(any, saturated)
        if rows in seen or (instance.has_matroids and len(table) > 1):
            continue
        seen.add(rows)
        finding: Finding = getattr(Polytope(instance, degrees=table), name)
        if finding.witness:
            return refuted(InPacking(table, finding.witness))
        bases |= dict.fromkeys(finding.rests_on)
    reason = f"{name} holds for {counted(len(seen), 'table')} of in-degrees"
    return Finding(True, reason, rests_on=tuple(bases) or ("exact",))


_TESTS = ("hull", "tdi", "idp")
NAMED: dict[str, Callable[..., Finding]] = {
    "agreement": _agreement,
    **{name: partial(_of_polytope, name) for name in _TESTS},
    "key-lemma": key_lemma,
    "packing": packing_theorem,
    **{f"rooted-{name}": partial(_of_packings, name, _rooted_degrees) for name in _TESTS},
    **{f"packing-{name}": partial(_of_packings, name, admitted_degrees) for name in _TESTS},
}
"""Each takes an instance; those in ``WITH_VARIANTS`` also ``set_b`` and ``deficit``."""

WITH_VARIANTS = (*_TESTS, "key-lemma")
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
        if (family.different_b or family.deficit != 1) and self.test not in WITH_VARIANTS:
            raise InputError(
                f"{self.name} takes no variant of the subset constraints; drop it, or test one of "
                + ", ".join(WITH_VARIANTS)
            )
        if family.random is None and isinstance(self.test, str):
            densest = Branchings(family.densest().instance())
            # Most cases have no symmetry, so the limits apply to all of the vertices.
            if (test := self.test.rpartition("-")[2]) in _BY_ARC_COUNT:
                _BY_ARC_COUNT[test].require(densest.instance.m)
            if self.test in _BY_VERTEX_COUNT:
                densest.require_few(_BY_VERTEX_COUNT[self.test])

    @property
    def rests_on(self) -> tuple[str, ...]:
        """What a yes in every case rests on."""
        if not isinstance(self.test, str):
            return ("function",)
        if self.test in ("hull", "rooted-hull", "packing-hull"):
            return ("normaliz", "exact", *["checker"] * (self.test != "hull"))
        if self.test.endswith(_TESTS):
            return ("normaliz", *["checker"] * self.test.startswith("rooted"))
        return ("checker",) if self.test == "agreement" else ("exact",)

    def __call__(self, case: Case) -> Finding:
        is_plain = case.set_b is None and case.deficit == 1
        variant = {} if is_plain else {"set_b": case.set_b, "deficit": case.deficit}
        return self.on(case.instance(), case, variant)

    def on(self, instance: Instance, shown: object, variant: dict[str, Any]) -> Finding:
        """Test one instance, which an error calls ``shown``."""
        if isinstance(self.test, str):
            return NAMED[self.test](instance, **variant)
        try:
            answer = self.test(instance)
        except (Fault, Undecided):
            raise
        except Exception as error:
            raise InputError(
                f"{self.name} raised {printable(repr(error))} on this case: {shown}; "
                "make it return true or false there"
            ) from error
        if isinstance(answer, Finding):
            return replace(answer, rests_on=(*answer.rests_on, "function"))
        if answer is None or not hasattr(answer, "__bool__"):
            raise InputError(f"{self.name} returned {excerpt(answer)}; return true or false")
        reason = f"{self.name} returns {printable(answer)}"
        return Finding(bool(answer), reason, rests_on=("function",))


def named_property(name: str) -> Property:
    """A name in ``NAMED``, or FILE.py:FUNCTION."""
    path, colon, function = name.rpartition(":")
    if not colon:
        return Property(name.replace("_", "-"))
    # The module is not registered, so that the function travels to workers by value.
    spec = importlib.util.spec_from_file_location("__bbranching_property__", path)
    if spec is None or spec.loader is None:
        raise InputError(f"{excerpt(path)} is not a Python file; write FILE.py:FUNCTION")
    module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Undecided:
        raise
    except Exception as error:
        raise InputError(f"cannot load {printable(path)}: {printable(error)}; mend it") from None
    found = getattr(module, function, None)
    if not callable(found):
        raise InputError(f"{printable(path)} has no function {excerpt(function)}; name one it has")
    return Property(found)
