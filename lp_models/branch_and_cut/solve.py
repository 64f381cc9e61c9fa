"""``solve_extended``: our PuLP problem with the user's own rows, solved and proved.

The LP comes first, for its bound and its dual variables, and then the integer program. Each has
one certificate that holds the whole problem, which the stand-alone checker verifies.
"""

from __future__ import annotations

import dataclasses
import html
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from ...certificates.verification import require_valid
from ...certificates.writer import Document, certificate, constraints_json
from ...combinatorial.separation.membership import Membership
from ...instances import Infeasible, InputError, Undecided
from ...instances.maximization import to_maximization
from ...instances.support.exact import Number, number_text, simplest
from ...instances.support.messages import counted, excerpt
from ...instances.support.time_limit import limited_to, without_time_limit
from ..exact.simplex import Status
from ..families.all_families import over_one_scale
from ..linear_program import Key
from ..outcome import Outcome, Unfinished
from ..pulp_convert import LpProblem, LpVariable, from_pulp
from ..pulp_models import origin
from ..solved_model import certified, find_optimum
from .from_program import Translation
from .proof import prove, relax

_AFFORDABLE_COMBINATION = 2_000_000  # Fractional coordinates times arcs.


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
    certificates: dict[str, Document] = field(default_factory=dict)
    leaves: int = 0

    @property
    def certificate(self) -> Document | None:
        return self.certificates.get("tree")

    @property
    def arcs(self) -> list[int] | None:
        """The chosen arcs; None unless there is a point, and it is integral."""
        if self.point is None or any(x.denominator != 1 for x in self.point):
            return None
        return [arc for arc, x in enumerate(self.point) if x]

    def __getitem__(self, variable: LpVariable | str) -> Number:
        return self.values[variable if isinstance(variable, str) else variable.name]

    def __bool__(self) -> bool:
        return self.status == "optimal"

    def __repr__(self) -> str:
        return self.statement

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.statement)}</pre>"


def solve_extended(
    problem: LpProblem,
    *,
    integer: bool = False,
    solver: Any = None,
    decimals: bool = False,
    time_limit: float | None = None,
) -> ExtendedSolution:
    """Solve a problem from ``primal_problem`` or ``packing_problem``, with all that you added.

    The constraints of the polytope that it lacks are generated, and the problem is left as it was.

    Args:
        integer: Make the arcs' variables integer. Your own variables keep their categories.
        solver: A PuLP solver to propose integer solutions, in place of HiGHS's. It is not trusted.
        decimals: Read the float 0.1 as 1/10, and not as its binary value.
        time_limit: Seconds after which ``Undecided`` is raised. It has the best solution's
            ``value``, ``values`` and ``arcs``, a proved ``bound``, the ``gap`` and a
            ``certificate``; each is None if the search had not got so far.

    >>> from bbranching import Instance
    >>> from bbranching.lp_models import arc_variables, primal_problem
    >>> problem = primal_problem(Instance([("a", "b", 3), ("b", "a", 2)]))
    >>> x = arc_variables(problem)
    >>> problem += 3 * x[0] <= 1, "budget"
    >>> solve_extended(problem).value, solve_extended(problem, integer=True).value
    (Fraction(7, 3), 2)
    """
    formulation = origin(problem)
    if solver is not None and not hasattr(solver, "actualSolve"):
        raise InputError(f"the solver is {excerpt(solver)}; give one like pulp.GLPK_CMD(msg=False)")
    try:
        with limited_to(time_limit):
            program = from_pulp(problem, formulation.solved.program, decimals)
            return _solve(Translation(formulation, program, integer), solver)
    except Unfinished:
        raise
    except Undecided as limit:
        raise Unfinished(*limit.args) from None


def _solve(problem: Translation, solver: Any) -> ExtendedSolution:
    side = problem.side
    is_lp = len(side.continuous) == side.instance.m
    is_lp &= not any(column.is_integer for column in side.variables)
    lp, multipliers = relax(side)
    answer = lp
    prices, certificates = {}, {}
    if lp.status in ("optimal", "infeasible"):
        prices = _prices(problem, lp, multipliers)
        certificates = _priced_bound(problem, prices, is_ray=lp.status == "infeasible")
    if not is_lp and lp.status != "stopped":
        answer = prove(side, solver)
    if answer.status == "stopped":
        found = answer if answer is not lp or is_lp else Outcome(side, "stopped")
        raise _unfinished(problem, found, lp)
    status: Status = (
        "infeasible" if answer.point is None else "unbounded" if answer.ray else "optimal"
    )
    result = ExtendedSolution(
        status,
        answer.status != "reported",
        _statement(answer, lp, solver),
        answer.value if status == "optimal" else None,
        lp.bound,
        prices=prices,
        ray={side.variables[j].name: step for j, step in enumerate(answer.ray) if step},
        certificates=certificates | ({"tree": answer.certificate} if answer.certificate else {}),
        leaves=answer.leaves,
    )
    if answer.point is None:
        return result
    point = [answer.point.get(arc, 0) for arc in range(side.instance.m)]
    # The answer is proved, so no time limit may lose it now.
    result.certificates.update(without_time_limit(_membership, problem, answer, point))
    return dataclasses.replace(result, point=point, values=_by_name(problem, answer))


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
        return f"Proved: the LP's optimum is {number_text(answer.value)}."
    return f"Proved: the integer optimum is {number_text(answer.value)}, {tree}."


def _unfinished(problem: Translation, answer: Outcome, lp: Outcome) -> Unfinished:
    if lp.bound is not None and answer.certificate is None:
        answer = Outcome(problem.side, "stopped", lp.certificate, lp.statement, bound=lp.bound)
    error = Unfinished.of(answer)
    if answer.point is not None:
        error.values = _by_name(problem, answer)
    return error


def _by_name(problem: Translation, answer: Outcome) -> dict[str, Number]:
    values = problem.values(answer.point or {})
    return {column.name: values[j] for j, column in enumerate(problem.program.columns)}


def _prices(problem: Translation, lp: Outcome, multipliers: dict[Key, Number]) -> dict[str, Number]:
    """For the rows that the user's problem has. Only a packing's states its subsets as cuts."""
    question, by_key = problem.side.question, defaultdict[Key, Number](int)
    for (kind, members), y in multipliers.items():
        if kind == "cut" and not question.is_packing:
            by_key["set", members] -= y
            for vertex in members:
                by_key["vertex", (vertex,)] += y
        else:
            by_key[kind, members] += y
    names = problem.ours | {("listed", (i,)): row.name for i, row in enumerate(problem.side.rows)}
    sign = -1 if question.minimize and lp.status == "optimal" else 1
    return {names[key]: simplest(sign * y) for key, y in by_key.items() if y and key in names}


def _priced_bound(
    problem: Translation, prices: dict[str, Number], is_ray: bool
) -> dict[str, Document]:
    """The most that the arcs can weigh once the rows with dual variables are taken off them."""
    side = problem.side
    sign = -1 if side.question.minimize and not is_ray else 1
    weights = [0 if is_ray else sign * weight for weight in side.instance.weights]
    for row in {row.name: row for row in (*problem.program.rows, *side.rows)}.values():
        for j, coefficient in row.terms.items() if row.name in prices else ():
            if j < len(weights):
                weights[j] -= sign * prices[row.name] * coefficient
    question = dataclasses.replace(side.question, minimize=False)
    priced = to_maximization(side.instance.replace(weights=over_one_scale(weights)), question)
    try:
        return {"bound": certified(priced, find_optimum(priced))[0]}
    except Infeasible as no:
        return {"bound": no.certificate}


def _membership(problem: Translation, answer: Outcome, x: list[Number]) -> dict[str, Document]:
    """The point taken apart, where that is quick. The tree's certificate does not need it."""
    instance, question = problem.side.instance, problem.side.question
    fractional = sum(value.denominator != 1 for value in x)
    if not question.is_packing and fractional * instance.m <= _AFFORDABLE_COMBINATION:
        return {"membership": Membership(instance, over_one_scale(x), 1).certificate}
    if fractional:
        return {}
    keys = constraints_json(question) | {"parts": (answer.certificate or {})["parts"]}
    document = certificate(instance, "packing", **keys)
    require_valid(document, instance)
    return {"membership": document}
