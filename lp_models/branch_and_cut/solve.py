"""``solve_extended``: our PuLP problem with the user's own rows, solved and proved.

The LP comes first, for its bound and its dual variables, and then the integer program. Each has
one certificate that holds the whole problem, which the stand-alone checker verifies.
"""

from __future__ import annotations

import dataclasses
import html
import os
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any, cast

from ...certificates.verification import Verdict, require_valid, verdict_on
from ...certificates.writer import Document, certificate, constraints_json, save
from ...combinatorial.separation.membership import Membership
from ...instances import InputError, Undecided
from ...instances.errors import warn
from ...instances.support.exact import (
    Number,
    number_text,
    readable,
    short_text,
    shortened,
    simplest,
)
from ...instances.support.files import write_whole
from ...instances.support.messages import counted, excerpt
from ...instances.support.time_limit import limited_to, without_time_limit
from ..exact.simplex import Status
from ..families.all_families import over_one_scale
from ..linear_program import Key, Program
from ..optimize import optimize
from ..outcome import Outcome, Unfinished
from ..problem import Problem
from ..pulp_convert import LpProblem, LpVariable, from_pulp
from ..pulp_models import origin
from .from_program import Translation
from .proof import prove, relax

_NOISE = Fraction(1, 10**12)
_AFFORDABLE_COMBINATION = 2_000_000  # Fractional coordinates times arcs.


class _Certificates:
    """A field that may be given as a function, since taking a point apart can cost far more than
    finding it. The function is called when the field is first read."""

    def __set__(self, result: object, value: Any) -> None:
        vars(result)["_certificates"] = value

    def __get__(self, result: object, _: type) -> dict[str, Document]:
        if result is None:
            return dict  # type: ignore[return-value]  # The default, which gives an empty one.
        if callable(value := vars(result)["_certificates"]):
            value = vars(result)["_certificates"] = value()
        return cast(dict[str, Document], value)


@dataclass(frozen=True, eq=False)
class ExtendedSolution:
    """The outcome of ``solve_extended``. ``solution[variable]`` is a variable's exact value.

    Attributes:
        status: ``optimal``, ``infeasible`` or ``unbounded``.
        is_proved: Whether the checker has verified the status. It has, unless an integer variable
            lacks a bound. A point that is given here is proved feasible in either case.
        statement: What was proved and what was not, in words.
        value: The objective at the point; None unless the status is ``optimal``.
        bound: The proved optimum of the LP, integrality aside; None if it has none.
        values: Each variable's value, by name; empty if there is no feasible point.
        point: The arcs' values, in input order; None if there is no feasible point.
        prices: By name, the rows' nonzero dual variables that prove ``bound``, or that the LP has
            no point.
        ray: By name, a direction in which an unbounded objective improves.
        certificate: The whole problem, the solution and the tree, for ``verify``.
        certificates: That one as ``tree``, and two about the polytope alone: the point's
            ``membership``, and the ``bound`` under the weights less the rows in ``prices``.
        leaves: The number of leaves in the tree.

    Examples:
        >>> from bbranching import Instance
        >>> from bbranching.lp_models import primal_problem
        >>> result = solve_extended(primal_problem(Instance([("a", "b", 3), ("b", "a", 2)])))
        >>> result.status, result.arcs, result["x_0"]
        ('optimal', [0], 1)
    """

    status: Status
    is_proved: bool
    statement: str
    value: Number | None = None
    bound: Number | None = None
    values: dict[str, Number] = field(default_factory=dict)
    point: list[Number] | None = None
    prices: dict[str, Number] = field(default_factory=dict)
    ray: dict[str, Number] = field(default_factory=dict)
    certificates: _Certificates = _Certificates()
    leaves: int = 0
    _outcome: Outcome | None = field(default=None, repr=False)

    @property
    def certificate(self) -> Document | None:
        return self._outcome.certificate if self._outcome else self.certificates.get("tree")

    @property
    def problem(self) -> Problem | None:
        """All that the PuLP problem asked, as one value that every call accepts."""
        return None if self._outcome is None else self._outcome.problem

    @property
    def arcs(self) -> list[int] | None:
        """The chosen arcs; None unless there is a point, and it is integral."""
        if self.point is None or any(x.denominator != 1 for x in self.point):
            return None
        return [arc for arc, x in enumerate(self.point) if x]

    def verify(self) -> Verdict:
        """Run the checker on the certificate."""
        outcome = self._proved()
        return verdict_on(outcome.certificate or {}, outcome.problem.instance)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate as JSON or, to a ``.csv`` file, the arcs with their values."""
        outcome = self._proved()
        if not os.fspath(path).lower().endswith(".csv"):
            return save(outcome.certificate or {}, path)
        from ...instances.formats.side_files.arc_table import arc_table

        x = {name: list(map(number_text, column)) for name, column in self._fractions().items()}
        return write_whole(path, arc_table(outcome.problem.instance, outcome.arcs, x))

    def to_dataframe(self) -> Any:
        """The arcs of the point as a pandas frame; with their values ``x`` if it is fractional."""
        from ...instances.convert.to_objects import to_dataframe

        outcome = self._proved()
        return to_dataframe(outcome.problem.instance, outcome.arcs, self._fractions())

    def _fractions(self) -> dict[str, list[Number]]:
        if self.point is None:
            raise InputError("there is no solution, and so no arcs to list; save the certificate")
        return {} if self.arcs is not None else {"x": [x for x in self.point if x]}

    def _proved(self) -> Outcome:
        if self._outcome is None or self._outcome.certificate is None:
            raise InputError("nothing was proved here, so there is no certificate")
        return self._outcome

    def __getitem__(self, variable: LpVariable | str) -> Number:
        return self.values[variable if isinstance(variable, str) else variable.name]

    def __bool__(self) -> bool:
        return self.status == "optimal"

    def __repr__(self) -> str:
        return shortened(self.statement)

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def solve_extended(
    problem: LpProblem,
    *,
    integer: bool = False,
    solver: Any = None,
    decimals: bool = False,
    time_limit: float | None = None,
    progress: bool = True,
) -> ExtendedSolution:
    """Solve a problem from ``primal_problem`` or ``packing_problem``, with all that you added.

    The constraints of the polytope that it lacks are generated, and the problem is left as it was.

    Args:
        problem: The PuLP problem.
        integer: Make the arcs' variables integer. Your own variables keep their categories.
        solver: A PuLP solver to propose integer solutions, in place of HiGHS's. It is not trusted.
        decimals: Read the float 0.1 as 1/10, and not as its binary value. Without it, you are
            warned if that would give another answer.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.

    Returns:
        The status, the point and the proof. ``bbranching.export`` and ``draw`` take it too.

    Raises:
        Undecided: Time ran out. It has the best solution's ``value``, ``values`` and ``arcs``, a
            proved ``bound``, the ``gap`` and a ``certificate``; each is None if the search had not
            got so far.

    Examples:
        >>> from bbranching import Instance
        >>> from bbranching.lp_models import arc_variables, primal_problem
        >>> problem = primal_problem(Instance([("a", "b", 3), ("b", "a", 2)]))
        >>> x = arc_variables(problem)
        >>> problem += 3 * x[0] <= 1, "budget"
        >>> solve_extended(problem).value, solve_extended(problem, integer=True).value
        (7/3, 2)
    """
    formulation = origin(problem)
    if solver is not None and not hasattr(solver, "actualSolve"):
        raise InputError(f"the solver is {excerpt(solver)}; give one like pulp.GLPK_CMD(msg=False)")
    with limited_to(time_limit, progress):
        try:
            program = from_pulp(problem, formulation.solved.program, decimals)
            result = _solve(Translation(formulation, program, integer), solver)
        except Unfinished:
            raise
        except Undecided as limit:
            raise Unfinished(*limit.args) from None
        if not decimals and result.status != "unbounded":
            typed = without_time_limit(from_pulp, problem, formulation.solved.program, True)
            if _region(typed) != _region(program):
                _warn_of_decimals(result, Translation(formulation, typed, integer).problem, solver)
        return result


def _region(program: Program) -> object:
    """What decides which points are feasible. Rounding the costs moves the optimum but little."""
    return program.rows, [(column.lower, column.upper) for column in program.columns]


def _differ(one: Number, other: Number) -> bool:
    return abs(Fraction(one - other)) > _NOISE * (1 + abs(Fraction(one)))


def _warn_of_decimals(result: ExtendedSolution, typed: Problem, solver: Any) -> None:
    """1.1 + 2.2 is above 3.3 in floats, so rounding can cut off the solution that was meant."""
    try:
        other = prove(typed, solver)
    except Undecided:
        other = Outcome(typed, "stopped")
    if other.status == "stopped":
        change = "they might give another answer, which there was no time to find out"
    elif other.value is None:
        change = "" if result.value is None else "they would leave no optimum"
    elif result.value is None or _differ(other.value, result.value):
        change = f"they would make the optimum {short_text(other.value)}"
    else:
        change = ""
    if change:
        warn(
            "the floats in your rows are taken at their binary values; as the decimals that they "
            f"print as, {change}; give decimals=True if those are meant"
        )


def _solve(translation: Translation, solver: Any) -> ExtendedSolution:
    problem = translation.problem
    is_lp = len(problem.continuous) == problem.instance.m
    is_lp &= not any(column.is_integer for column in problem.variables)
    lp, multipliers = Outcome(problem, "reported"), dict[Key, Number]()
    if problem.optional is None or problem.optional.roots:
        lp, multipliers = relax(problem)
    elif problem.continuous:
        raise InputError("fractional arcs do not say which vertex is the root; give integer=True")
    answer = lp
    prices = _prices(translation, lp, multipliers)
    if not is_lp and lp.status != "stopped":
        answer = prove(problem, solver)
    if answer.status == "stopped":
        found = answer if answer is not lp or is_lp else Outcome(problem, "stopped")
        raise _unfinished(translation, found, lp)
    status: Status = (
        "infeasible" if answer.point is None else "unbounded" if answer.ray else "optimal"
    )
    point, values = None, {}
    if answer.point is not None:
        point = [readable(answer.point.get(arc, 0)) for arc in range(problem.instance.m)]
        values = _by_name(translation, answer)
    return ExtendedSolution(
        status,
        answer.status != "reported",
        _statement(answer, lp, solver),
        readable(answer.value) if answer.value is not None and status == "optimal" else None,
        None if lp.bound is None else readable(lp.bound),
        values,
        point,
        prices,
        {problem.variables[j].name: step for j, step in enumerate(answer.ray) if step},
        partial(_certificates, translation, answer, lp.status, prices, point),
        answer.leaves,
        answer,
    )


def _certificates(
    translation: Translation,
    answer: Outcome,
    lp_status: str,
    prices: dict[str, Number],
    point: list[Number] | None,
) -> dict[str, Document]:
    found = {"tree": answer.certificate} if answer.certificate else {}
    if lp_status in ("optimal", "infeasible"):
        found |= _priced_bound(translation, prices, is_ray=lp_status == "infeasible")
    return found if point is None else found | _membership(translation, answer, point)


def _statement(answer: Outcome, lp: Outcome, solver: Any) -> str:
    if answer.status == "reported":
        claim = "there is no integer solution" if answer.point is None else "it is optimal"
        name = solver.name if solver else "HiGHS"
        rest = f"Not proved: that {claim} is reported by {name}, not certified."
        return f"Proved: {answer.statement}.\n{rest}" if answer.statement else rest
    if answer.status == "unbounded":
        return "Proved: from a feasible point, the objective improves without end."
    if lp.status == "infeasible":
        return "Proved: no point of the polytope meets the rows, not even a fractional one."
    tree = f"by a tree of {counted(answer.leaves, 'leaf', 'leaves')}"
    if answer.value is None:
        return f"Proved, {tree}: there is no integer solution."
    if answer is lp:
        return f"Proved: the LP's optimum is {short_text(answer.value)}."
    return f"Proved: the integer optimum is {short_text(answer.value)}, {tree}."


def _unfinished(translation: Translation, answer: Outcome, lp: Outcome) -> Unfinished:
    if lp.bound is not None and answer.certificate is None:
        answer = Outcome(
            translation.problem, "stopped", lp.certificate, lp.statement, bound=lp.bound
        )
    error = Unfinished.of(answer)
    if answer.point is not None:
        error.values = _by_name(translation, answer)
    return error


def _by_name(translation: Translation, answer: Outcome) -> dict[str, Number]:
    values = translation.values(answer.point or {})
    return {
        column.name: readable(values[j]) for j, column in enumerate(translation.program.columns)
    }


def _prices(
    translation: Translation, lp: Outcome, multipliers: dict[Key, Number]
) -> dict[str, Number]:
    """For the rows that the user's problem has. The engine states subsets as cuts."""
    question, by_key = translation.problem.question, defaultdict[Key, Number](int)
    for (kind, members), y in multipliers.items():
        if kind == "cut" and not translation.has_cuts:
            by_key["set", members] -= y
            for vertex in members:
                by_key["vertex", (vertex,)] += y
        else:
            by_key[kind, members] += y
    names = translation.ours | {("listed", (i,)): x for i, x in enumerate(translation.listed)}
    sign = -1 if question.minimize and lp.status == "optimal" else 1
    return {
        names[key]: readable(simplest(sign * y)) for key, y in by_key.items() if y and key in names
    }


def _priced_bound(
    translation: Translation, prices: dict[str, Number], is_ray: bool
) -> dict[str, Document]:
    """The most that the arcs can weigh once the rows with dual variables are taken off them."""
    problem = translation.problem.reduced
    if any(family.kinds for family in problem.families):
        return {}  # Its rows are not the polytope's alone.
    sign = -1 if problem.question.minimize and not is_ray else 1
    weights = [0 if is_ray else sign * weight for weight in problem.instance.weights]
    rows = {row.name: row for row in translation.program.rows}
    rows |= dict(zip(translation.listed, problem.rows, strict=True))
    for name, price in prices.items():
        for j, coefficient in rows[name].terms.items():
            if j < len(weights):
                weights[j] -= sign * price * coefficient
    question = dataclasses.replace(problem.question, minimize=False)
    priced = optimize(
        Problem.of(problem.instance.replace(weights=over_one_scale(weights)), question)
    )
    assert priced.statement and priced.certificate
    return {"bound": priced.certificate}


def _membership(translation: Translation, answer: Outcome, x: list[Number]) -> dict[str, Document]:
    """The point taken apart, where that is quick. The tree's certificate does not need it."""
    instance, question = answer.problem.reduced.instance, answer.problem.reduced.question
    fractional = sum(value.denominator != 1 for value in x)
    if not question.is_packing and fractional * instance.m <= _AFFORDABLE_COMBINATION:
        return {"membership": Membership(instance, over_one_scale(x), 1).certificate}
    if fractional:
        return {}
    keys = constraints_json(question) | {"parts": (answer.certificate or {})["parts"]}
    document = certificate(instance, "packing", **keys)
    require_valid(document, instance)
    return {"membership": document}
