"""``solve_extended``: our PuLP problem with the user's own rows, and what can be proved of it.

The proofs trust neither a solver nor the rows that were generated. ``exact_check`` holds the
point and the prices against the rows of the user's problem. All that concerns the polytope goes
to the stand-alone checker: that the point lies in it, and the most that the arcs can weigh once
the priced rows have been taken off their weights.
"""

from __future__ import annotations

import dataclasses
import html
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...certificates.verification import our_fault, require_valid
from ...certificates.writer import Document, certificate, constraints_json, parts_json
from ...combinatorial.packing import split
from ...combinatorial.separation.membership import Membership
from ...instances import InputError
from ...instances.problem import Problem, to_max_problem
from ...instances.question import Question
from ...instances.support.exact import Number, number_text, ratio, simplest
from ...instances.support.messages import excerpt
from ...instances.support.time_limit import limited_to
from ..exact.simplex import Outcome, Status
from ..exact.verify_lp import Refuted, bound_from, require_empty, require_ray, value_at
from ..linear_program import Program
from ..pulp_convert import LpProblem, LpVariable, from_pulp
from ..pulp_models import origin
from ..solved_model import certified, find_optimum
from .row_generation import Extension, has_crossed_bounds, over_one_scale

_AFFORDABLE_COMBINATION = 2_000_000  # Fractional coordinates times arcs.


@dataclass(frozen=True, eq=False)
class ExtendedSolution:
    """The outcome of ``solve_extended``. ``solution[variable]`` is a variable's exact value.

    Attributes:
        status: ``optimal``, ``infeasible`` or ``unbounded``.
        is_proved: Whether the status is proved, or is only the solver's word. A point that is
            given here is proved feasible in either case.
        statement: What was proved and what was not, in words.
        value: The objective at the point; None unless the status is ``optimal``.
        bound: The proved optimum of the LP, integrality aside; None if it has none.
        values: Each variable's value, by name; empty if there is no feasible point.
        point: The arcs' values, in input order; None if there is no feasible point.
        prices: By name, the rows' nonzero prices that prove ``bound``, or that there is no point.
        ray: By name, a direction in which an unbounded objective improves.
        certificates: What the stand-alone checker has verified about the polytope:
            the point's ``membership``, and the ``bound`` under the priced weights.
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

    The rows of the polytope that it lacks are generated, and the problem is left as it was.

    Args:
        integer: Make the arcs' variables integer. Your own variables keep their categories.
        solver: A PuLP solver for an integer program, in place of HiGHS. An LP needs none.
        decimals: Read the float 0.1 as 1/10, and not as its binary value.
        time_limit: Seconds after which ``Undecided`` is raised.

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
    instance, question = formulation.problem.instance, formulation.problem.question
    polytope = to_max_problem(
        instance, Question(degrees=question.degrees if question.is_packing else None)
    )
    with limited_to(time_limit):
        program = from_pulp(problem, formulation.solved.program, decimals)
        try:
            return _Prover(polytope, _on_unit_arcs(program, instance.m, integer), solver).solve()
        except Refuted as error:
            raise our_fault(instance, f"the exact check rejects our own proof: {error}") from None


def _on_unit_arcs(program: Program, arcs: int, integer: bool) -> Program:
    """The arcs lie between 0 and 1, as the polytope has it; any tighter bound becomes a row."""
    rows = [
        row
        for row in dataclasses.replace(program, columns=program.columns[:arcs]).bound_rows()
        if (row.right > 0 if row.relation == ">=" else row.right < 1)
    ]
    columns = [
        column._replace(lower=0, upper=1, is_integer=integer or column.is_integer)
        for column in program.columns[:arcs]
    ]
    for column in filter(has_crossed_bounds, program.columns[arcs:]):
        raise InputError(f"{excerpt(column.name)} has a lower bound above its upper; change one")
    return dataclasses.replace(
        program, columns=columns + program.columns[arcs:], rows=program.rows + rows
    )


class _Prover:
    """Solves, and turns each outcome into a statement once its proof has been checked."""

    def __init__(self, polytope: Problem, program: Program, solver: Any) -> None:
        self.polytope, self.program, self.solver = polytope, program, solver
        self.arcs, self.width = polytope.instance.m, len(program.columns)
        self.is_integer = any(column.is_integer for column in program.columns)
        self.word = f"{solver.name if solver else 'HiGHS'}'s word"
        self.certificates: dict[str, Document] = {}

    def solve(self) -> ExtendedSolution:
        extension = Extension(self.polytope, self.program)
        relaxed, ray = extension.solve_lp(), None
        if relaxed.status == "unbounded":
            # That is so for the whole problem too, if it has a point: any will do.
            ray = relaxed.ray[: self.width]
            columns = [column._replace(cost=0) for column in self.program.columns]
            extension = Extension(self.polytope, dataclasses.replace(self.program, columns=columns))
            relaxed = extension.solve_lp()
        if relaxed.status == "infeasible":
            return self._infeasible(relaxed.prices[: len(self.program.rows)])
        point: Sequence[Number] | None = relaxed.point
        pairs = zip(self.program.columns, relaxed.point, strict=False)
        if any(column.is_integer and x.denominator != 1 for column, x in pairs):
            point = extension.solve_integer(self.solver)
        if point is None:
            statement = f"Not proved: that no integer solution exists is only {self.word}."
            result = ExtendedSolution("infeasible", False, statement)
            return result if ray else self._with_bound(result, relaxed)
        point = point[: self.width]
        return self._unbounded(point, ray) if ray else self._optimal(point, relaxed)

    def _infeasible(self, prices: Sequence[Number]) -> ExtendedSolution:
        require_empty(self.program, prices, self.arcs, self._ceiling)
        statement = "Proved: no point of the polytope meets the rows, not even a fractional one."
        named = self._by_row(prices)
        return ExtendedSolution(
            "infeasible", True, statement, prices=named, certificates=self.certificates
        )

    def _unbounded(self, point: Sequence[Number], ray: Sequence[Number]) -> ExtendedSolution:
        steps = over_one_scale(ray).numerators.tolist()  # Whole steps keep integers whole.
        require_ray(self.program, steps)
        statement = "Proved: from a feasible point, the objective improves without end."
        pairs = zip(self.program.columns, steps, strict=True)
        named = {column.name: step for column, step in pairs if step}
        return self._with_point(ExtendedSolution("unbounded", True, statement, ray=named), point)

    def _optimal(self, point: Sequence[Number], relaxed: Outcome) -> ExtendedSolution:
        value = simplest(value_at(self.program, point))
        result = self._with_bound(ExtendedSolution("optimal", True, "", value), relaxed)
        assert result.bound is not None
        shown, bound = number_text(value), number_text(result.bound)
        if value == result.bound and not self.is_integer:
            statement = f"Proved: the LP's optimum is {shown}."
        elif not self.is_integer:
            raise Refuted(f"the point reaches {shown}, but the prices {bound}")
        elif value == result.bound or -self._grain() < result.bound - value < self._grain():
            statement = f"Proved: the integer optimum is {shown}, as the LP's is {bound}."
        else:
            statement = (
                f"Proved: an integer solution reaches {shown}, and none is better than {bound}.\n"
                f"Not proved: that it is optimal is only {self.word}."
            )
            result = dataclasses.replace(result, is_proved=False)
        return self._with_point(dataclasses.replace(result, statement=statement), point)

    def _grain(self) -> Number:
        """The least amount by which two solutions' objectives can differ, where there is one."""
        priced = [column for column in self.program.columns if column.cost]
        if not all(column.is_integer for column in priced):
            return 0
        costs = over_one_scale([column.cost for column in priced])
        return ratio(math.gcd(*costs.numerators.tolist()), costs.scale)

    def _with_bound(self, result: ExtendedSolution, relaxed: Outcome) -> ExtendedSolution:
        prices = relaxed.prices[: len(self.program.rows)]
        bound = simplest(bound_from(self.program, prices, self.arcs, self._ceiling))
        return dataclasses.replace(
            result, bound=bound, prices=self._by_row(prices), certificates=self.certificates
        )

    def _with_point(self, result: ExtendedSolution, point: Sequence[Number]) -> ExtendedSolution:
        value_at(self.program, point)
        x, statement = list(point[: self.arcs]), result.statement
        if not self._check_membership(x):
            statement += "\nThat the point is in the polytope rests on our exact minimum cuts."
        values = dict(zip((column.name for column in self.program.columns), point, strict=True))
        return dataclasses.replace(
            result, statement=statement, values=values, point=x, certificates=self.certificates
        )

    def _by_row(self, prices: Sequence[Number]) -> dict[str, Number]:
        pairs = zip(self.program.rows, prices, strict=True)
        return {row.name: price for row, price in pairs if price}

    def _ceiling(self, weights: Sequence[Number]) -> Number:
        """The greatest weight in the polytope, as the checker has verified it."""
        instance = self.polytope.instance.replace(weights=over_one_scale(weights))
        problem = to_max_problem(instance, self.polytope.question)
        self.certificates["bound"], value = certified(problem, find_optimum(problem))
        return value

    def _check_membership(self, x: list[Number]) -> bool:
        """Have the checker confirm the point, unless it has no such claim or would take long."""
        polytope, instance = self.polytope, self.polytope.instance
        point, fractional = over_one_scale(x), sum(value.denominator != 1 for value in x)
        if not polytope.has_exact_degrees:
            if fractional * instance.m > _AFFORDABLE_COMBINATION:
                return False
            if not (membership := Membership(instance, point, 1)):
                raise Refuted(membership.reason)
            self.certificates["membership"] = membership.certificate
        elif fractional:
            return False
        else:
            parts = split(polytope, point.numerators.nonzero()[0])
            if sum(map(len, parts)) != sum(x):
                raise Refuted("the parts leave some of the arcs over")
            keys = constraints_json(polytope.question)
            keys["parts"] = parts_json((part, 1) for part in parts)
            self.certificates["membership"] = certificate(instance, "packing", **keys)
            require_valid(self.certificates["membership"], instance)
        return True
