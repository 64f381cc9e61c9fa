"""What a sweep can test: the named properties, and a user's own function."""

import hashlib
import importlib.util
import inspect
import operator
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from ...certificates.dual import Optimum
from ...certificates.verification import require_valid
from ...certificates.writer import optimum_certificate
from ...combinatorial.greedy import greedy
from ...combinatorial.matroid_intersection import matroid_intersection
from ...combinatorial.packing import split
from ...instances.errors import Fault, Infeasible, InputError, Undecided
from ...instances.instance import Instance
from ...instances.maximization import Maximization, to_maximization
from ...instances.notation import ArcNotation
from ...instances.question import make_question
from ...instances.support.exact import Number, exact, number_text
from ...instances.support.messages import counted, excerpt, printable
from ...lp_models.exact.integer_matrices import Vector
from .. import limits
from ..enumeration import Branchings
from ..findings import Finding, Witness, refuted
from ..polytope import Polytope
from ..proofs.prover import proving
from ..systems.editing import KINDS
from ..systems.system import System
from ..theorems.key_lemma import key_lemma
from ..theorems.packing import admitted_degrees, packing_theorem
from .cases import Case, Family
from .checkpoint import Verdict

_Tables: TypeAlias = Callable[[Instance], Iterable[tuple[Vector, ...]]]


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
    """The greedy against the LP; then the two methods for the packings at the first vertex."""
    finding = _both_methods(to_maximization(instance), instance, "greedy", greedy)
    tables = [table for table in _rooted_degrees(instance, 1) if len(table) > 1]
    if finding and tables and not (packed := _packing_agreement(lambda _: tables, instance)):
        return packed
    return finding


def _packing_agreement(tables: _Tables, instance: Instance) -> Finding:
    count = 0
    for table in () if instance.has_matroids else tables(instance):
        problem = to_maximization(instance, make_question(instance, degrees=table))
        finding = _both_methods(problem, instance, "matroid method", matroid_intersection)
        if finding.witness:
            return refuted(InPacking(table, finding.witness))
        count += 1
    reason = f"both methods agree for {counted(count, 'table')} of in-degrees"
    return Finding(True, reason, rests_on=("checker",))


def _both_methods(
    problem: Maximization, instance: Instance, name: str, method: Callable[[Maximization], Optimum]
) -> Finding:
    from ...lp_models.cutting_planes.solve import solve_lp

    def value(solve: Callable[[Maximization], Optimum]) -> str:
        try:
            optimum = solve(problem)
        except Infeasible:  # Its certificate was checked before it was raised.
            return "no solution"
        parts = None if problem.is_single else split(problem, optimum.arcs)
        require_valid(certificate := optimum_certificate(problem, optimum, parts), instance)
        return f"the value {certificate['value']}"

    try:
        by_method, by_lp = value(method), value(lambda problem: solve_lp(problem).optimum)
    except Fault as fault:
        return refuted(Disagreement(str(fault)))
    if by_method != by_lp:
        return refuted(Disagreement(f"the {name} finds {by_method}, and the LP {by_lp}"))
    return Finding(True, f"both prove {by_lp}", rests_on=("checker",))


def _subject(
    polytope: Polytope, add: Sequence[str] = (), drop: Sequence[str] = (), **variant: Any
) -> Polytope | System:
    if not (add or drop or variant):
        return polytope
    return polytope.system(**variant).without(*drop).with_rows(list(add))


def _asked(name: str, polytope: Polytope, **changes: Any) -> Finding:
    subject = _subject(polytope, **changes)
    if name == "same-polytope":
        return (subject.system() if isinstance(subject, Polytope) else subject).same_polytope
    if name in ("hull", "integral"):
        name = "hull" if isinstance(subject, Polytope) else "integral"
    # But for TDI, a yes is far quicker without its proof. A no is proved all the same.
    with nullcontext() if name == "tdi" else proving(False):
        finding: Finding = getattr(subject, name)
    return finding


def _of_polytope(name: str, instance: Instance, **changes: Any) -> Finding:
    return _asked(name, Polytope(instance), **changes)


def _value_of(
    name: str, instance: Instance, **changes: Any
) -> tuple[Number | None, tuple[str, ...]]:
    """A value in ``VALUES``, and what it rests on. Without integer points there is no gap."""
    subject = _subject(Polytope(instance), **changes)
    if name in ("count", "facets"):
        return subject.count if name == "count" else len(subject.facets), subject.rests_on(name)
    system = subject.system() if isinstance(subject, Polytope) else subject
    if name == "missing-facets":
        return len(system.missing_facets), system.rests_on("missing_facets")
    try:
        gap = system.gap(system.worst_weights)
    except Infeasible:
        return None, ("checker",)
    if gap.ratio is None and gap.relaxation:
        raise InputError(f"the gap is infinite on {instance}: {gap}; tabulate missing-facets")
    return gap.ratio or 1, ("checker", *system.rests_on("worst_weights"))


def _rooted_degrees(instance: Instance, roots: int | None = None) -> Iterator[tuple[Vector, ...]]:
    """Each root, or the first so many, with each number of parts that its arcs suffice for."""
    b, entering = instance.b.tolist(), instance.entering()
    for root in range(instance.n if roots is None else min(roots, instance.n)):
        part = (*b[:root], 0, *b[root + 1 :])
        room = (len(arcs) // need for arcs, need in zip(entering, part, strict=True) if need)
        yield from ((part,) * k for k in range(1, min(room, default=1) + 1))


def _of_packings(name: str, tables: _Tables, instance: Instance, **changes: Any) -> Finding:
    """Test the polytope of each table of in-degrees; with matroids, of each with one part."""
    seen, bases, b = set(), dict[str, None](), instance.b.tolist()
    for table in tables(instance):
        # The rows depend only on the total in-degrees, and on what each part saturates.
        saturated = sorted(tuple(map(operator.eq, part, b)) for part in table)
        rows = tuple(map(sum, zip(*table, strict=True))), *filter(any, saturated)
        if rows in seen or (instance.has_matroids and len(table) > 1):
            continue
        seen.add(rows)
        finding = _asked(name, Polytope(instance, degrees=table), **changes)
        if finding.witness:
            witness = InPacking(table, finding.witness)
            return replace(finding, reason=str(witness), witness=witness)
        bases |= dict.fromkeys(finding.rests_on)
    reason = f"{name} holds for {counted(len(seen), 'table')} of in-degrees"
    return Finding(True, reason, rests_on=tuple(bases) or ("exact",))


_TESTS = ("hull", "integral", "tdi", "idp", "same-polytope")
NAMED: dict[str, Callable[..., Finding]] = {
    "agreement": _agreement,
    **{name: partial(_of_polytope, name) for name in _TESTS},
    "key-lemma": key_lemma,
    "packing": packing_theorem,
    **{f"rooted-{name}": partial(_of_packings, name, _rooted_degrees) for name in _TESTS},
    **{f"packing-{name}": partial(_of_packings, name, admitted_degrees) for name in _TESTS},
    "rooted-agreement": partial(_packing_agreement, _rooted_degrees),
    "packing-agreement": partial(_packing_agreement, admitted_degrees),
}
"""Each takes an instance; those about rows also ``add``, ``drop``, ``set_b`` or ``deficit``."""

VALUES = ("gap", "missing-facets", "facets", "count")
"""What is tabulated, and not tested. The gap is the largest ratio for any weights >= 0."""

_WITH_VARIANTS = (*_TESTS, *VALUES, "key-lemma")
_BY_ARC_COUNT = dict.fromkeys(("hull", "integral", "tdi"), limits.VARIABLES) | {"idp": limits.IDP}
_BY_VERTEX_COUNT = {
    "hull": limits.HULL,
    "integral": limits.HULL,
    "tdi": limits.TDI,
    "idp": limits.IDP_VERTICES,
    "packing": limits.PACKING,
}


@dataclass(frozen=True)
class Property:
    """A name or a function of an instance, and the rows to change. It travels to the workers.

    With ``tabulate``, it gives a number for each case, and never fails.
    """

    test: str | Callable[[Instance], object]
    add: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    tabulate: bool = False

    def __post_init__(self) -> None:
        if callable(self.test):
            return
        if not isinstance(self.test, str) or self.test not in (*NAMED, *VALUES):
            raise InputError(
                f"there is no property {excerpt(self.test)}; "
                f"name one of {', '.join([*NAMED, *VALUES])}, or give a function"
            )
        if self.tabulate and self.test in NAMED:
            raise InputError(f"{self.test} is no number; tabulate one of {', '.join(VALUES)}")

    @property
    def name(self) -> str:
        if isinstance(self.test, str):
            return self.test
        return printable(getattr(self.test, "__name__", type(self.test).__name__))

    @property
    def options(self) -> list[str]:
        """Those that change the rows in the same way on a command line."""
        pairs = [*(("--drop", text) for text in self.drop), *(("--add", x) for x in self.add)]
        return [w for flag, x in pairs for w in ([f"{flag}={x}"] if x[:1] == "-" else [flag, x])]

    @property
    def identity(self) -> str:
        """What a checkpoint records, so that it is not resumed with other rows or edited code."""
        words = [*self.options, "--tabulate"] if self.tabulate else self.options
        if isinstance(self.test, str):
            return shlex.join([self.test, *words])
        try:
            text = inspect.getsource(self.test)
        except (OSError, TypeError):
            code = getattr(self.test, "__code__", None)
            constants = code and [value for value in code.co_consts if not inspect.iscode(value)]
            text = repr(code and (code.co_code, code.co_names, constants))
        return " ".join(
            ["function", self.name, hashlib.sha256(text.encode()).hexdigest()[:16], *words]
        )

    def require_takes(self, has_variant: bool) -> None:
        """Refuse changes to the rows that the property would ignore."""
        if has_variant and self.test not in _WITH_VARIANTS:
            raise InputError(
                f"{self.name} takes no variant of the subset constraints; drop it, or test one of "
                + ", ".join(_WITH_VARIANTS)
            )
        is_about_rows = isinstance(self.test, str) and self.test.endswith((*_TESTS, *VALUES))
        if self.options and not is_about_rows:
            raise InputError(
                f"{self.name} is about the digraph, and not its rows; leave out add and drop, or "
                f"test one of {', '.join(_TESTS)}"
            )

    def require_suits(self, family: Family) -> None:
        """Refuse now what would be ignored, or would be refused hours into the sweep."""
        self.require_takes(family.different_b or family.deficit != 1)
        nameless = ArcNotation(Instance([]))
        for text in (*self.add, *(text for text in self.drop if text not in KINDS)):
            try:
                nameless.parse_all(text)
            except InputError as error:
                raise InputError(
                    f"{error} (a sweep's digraphs have no labels, so it takes families like "
                    '"x(out(v)) <= 1 for v", and drops those or a kind like "set")'
                ) from None
        if family.random is None and isinstance(self.test, str):
            densest = Branchings(family.densest().instance())
            # Most cases have no symmetry, so the limits apply to all of the vertices.
            if (test := self.test.rpartition("-")[2]) in _BY_ARC_COUNT:
                _BY_ARC_COUNT[test].require(densest.instance.m)
            if self.test in _BY_VERTEX_COUNT:
                densest.require_few(_BY_VERTEX_COUNT[self.test])

    @property
    def once_rested_on(self) -> tuple[str, ...]:
        """What a yes rested on in the releases whose checkpoints do not say."""
        if not isinstance(self.test, str):
            return ("function",)
        if self.test.endswith(_TESTS):
            return ("normaliz", "exact")
        return ("checker",) if self.test == "agreement" else ("exact",)

    def __call__(self, case: Case) -> Finding:
        return self.on(case.instance(), case, _variant(case))[0]

    def verdict(self, case: Case) -> Verdict:
        finding, value = self.on(case.instance(), case, _variant(case))
        return Verdict(finding.holds, finding.rests_on, value)

    def on(
        self, instance: Instance, shown: object, variant: dict[str, Any]
    ) -> tuple[Finding, Number | None]:
        """The finding and the value for one instance, which an error calls ``shown``."""
        if isinstance(self.test, str):
            changes = variant | ({"add": self.add, "drop": self.drop} if self.options else {})
            if self.test in NAMED:
                return NAMED[self.test](instance, **changes), None
            value, bases = _value_of(self.test, instance, **changes)
            reason = "no integer point" if value is None else number_text(value)
            return Finding(True, f"{self.name} is {reason}", rests_on=bases), value
        try:
            answer = self.test(instance)
        except (Fault, Undecided):
            raise
        except Exception as error:
            raise InputError(
                f"{self.name} raised {printable(repr(error))} on this case: {shown}; "
                "make it return true or false there"
            ) from error
        if self.tabulate:
            try:
                value = exact(answer)
            except InputError as error:
                raise InputError(f"{self.name} must return a number: {error}") from None
            return Finding(
                True, f"{self.name} is {number_text(value)}", rests_on=("function",)
            ), value
        if isinstance(answer, Finding):
            return replace(answer, rests_on=(*answer.rests_on, "function")), None
        if answer is None or not hasattr(answer, "__bool__"):
            raise InputError(f"{self.name} returned {excerpt(answer)}; return true or false")
        reason = f"{self.name} returns {printable(answer)}"
        return Finding(bool(answer), reason, rests_on=("function",)), None


def _variant(case: Case) -> dict[str, Any]:
    if case.set_b is None and case.deficit == 1:
        return {}
    return {"set_b": case.set_b, "deficit": case.deficit}


def named_property(name: str, add: tuple[str, ...] = (), drop: tuple[str, ...] = ()) -> Property:
    """A name in ``NAMED``, or FILE.py:FUNCTION."""
    path, colon, function = name.rpartition(":")
    if not colon:
        return Property(name.replace("_", "-"), add, drop)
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
    return Property(found, add, drop)
