"""What any engine makes of a problem. The public results are views of this."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from ..certificates.dual import Optimum
from ..certificates.verification import require_valid
from ..certificates.writer import Document
from ..instances import Infeasible, InputError, Undecided
from ..instances.support.exact import Number, readable, simplest
from ..instances.support.rationals import Array
from ..instances.support.time_limit import was_interrupted
from .linear_program import Terms
from .problem import Problem

if TYPE_CHECKING:
    from ..combinatorial.phases import Phase
    from .cutting_planes.solve import LpResult

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unbounded", "stopped", "reported"]

NO_INTEGER_DUAL = (
    "side constraints make an integer program, whose optimum no dual proves; its proof is a tree, "
    "which the certificate holds, and --relaxed (relaxed=True) gives the LP relaxation's dual"
)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A solution, a bound and their proof, as far as there are any.

    Attributes:
        status: ``stopped`` at a time limit or by Ctrl-C; ``reported`` if only a MIP solver says
            that the solution is optimal, or that there is none.
        proof: The certificate, or a function that writes it; None if nothing could be proved.
        verified: The checker's sentence, if it has seen the certificate already.
        solution: The best one's nonzero columns or, if it is a set of arcs, just those, ascending.
        bound: No solution is better; if spanning, none with that many arcs.
        ray: If unbounded, a step for each of the user's variables.
        method: The engine that found it.
        optimum: The optimum of ``problem.maximization``, where its dual is the whole proof.
        phases, lp: How the greedy or the LP came to it.
    """

    problem: Problem
    status: Status
    proof: Document | Callable[[], Document] | None = None
    verified: str = ""
    solution: Terms | Array | None = None
    bound: Number | None = None
    ray: Sequence[Number] = ()
    method: str = "branch-and-cut"
    optimum: Optimum | None = None
    phases: Sequence[Phase] = ()
    lp: LpResult | None = None

    @cached_property
    def certificate(self) -> Document | None:
        return self.proof() if callable(self.proof) else self.proof

    @cached_property
    def statement(self) -> str:
        """What the checker has verified, in words; empty if nothing could be proved."""
        if self.verified or self.certificate is None:
            return self.verified
        return require_valid(self.certificate, self.problem.instance).statement

    @cached_property
    def point(self) -> Terms | None:
        """The solution's nonzero columns."""
        if isinstance(self.solution, np.ndarray):
            return dict.fromkeys(self.solution.tolist(), 1)
        return self.solution

    @cached_property
    def arcs(self) -> Array:
        """Those that the solution uses, ascending."""
        arcs = self.solution
        if not isinstance(arcs, np.ndarray):
            m = self.problem.instance.m
            arcs = np.array(sorted(j for j in arcs or () if j < m), dtype=np.int64)
        arcs.flags.writeable = False
        return arcs

    @property
    def is_integral(self) -> bool:
        """Whether the solution is a set of arcs, whatever the user's variables are."""
        if not isinstance(self.solution, dict):
            return self.solution is not None
        return all(self.solution[arc] == 1 for arc in self.arcs.tolist())

    @cached_property
    def value(self) -> Number | None:
        """The objective at the solution."""
        if self.solution is None or self.status == "unbounded":
            return None
        if self.problem.has_dual and self.is_integral:
            return self.problem.instance.weights.take(self.arcs).total()
        return self.problem.value(self.point or {})

    @property
    def gap(self) -> Number | None:
        if self.value is None or self.bound is None:
            return None
        return simplest(max(self.bound - self.value, self.value - self.bound))

    @property
    def leaves(self) -> int:
        return leaves_in(self.certificate or {})

    def or_raise(self) -> Outcome:
        """This, if it is the answer that was asked for; else ``Infeasible`` or ``Unfinished``."""
        if self.status == "infeasible":
            assert self.certificate is not None
            raise Infeasible(self.statement, self.certificate)
        if self.status == "stopped":
            raise Unfinished.of(self)
        return self


def require_dual(problem: Problem) -> None:
    """Refuse to give the dual of a problem that is no LP."""
    is_integer = len(problem.continuous) < problem.instance.m and not problem.is_plain
    if is_integer or any(column.is_integer for column in problem.variables):
        raise InputError(NO_INTEGER_DUAL)


def leaves_in(document: Document) -> int:
    """Of a certificate's tree; 0 if it has none."""
    nodes = document.get("tree", {}).get("nodes", [])
    return sum("branch" not in node and "fix" not in node for node in nodes)


class Unfinished(Undecided):
    """A limit was reached. Each attribute is None if the search had not got so far.

    Attributes:
        value, arcs: The best solution found.
        values: From ``solve_extended``, each of its variables by name.
        bound, gap: No solution is better than ``bound``, which is ``gap`` away from ``value``.
        certificate: It proves the solution feasible, and the bound.
    """

    value: Number | None = None
    bound: Number | None = None
    gap: Number | None = None
    values: dict[str, Number] | None = None
    arcs: list[int] | None = None
    certificate: Document | None = None
    outcome: Outcome | None = None

    @classmethod
    def of(cls, outcome: Outcome) -> Unfinished:
        found = f"proved so far: {outcome.statement}" if outcome.statement else "nothing was proved"
        cause = "Ctrl-C ended the search" if was_interrupted() else "the time limit passed"
        error = cls(f"{cause}, and {found}; allow more time")
        numbers = outcome.value, outcome.bound, outcome.gap
        error.value, error.bound, error.gap = (x if x is None else readable(x) for x in numbers)
        error.certificate, error.outcome = outcome.certificate, outcome
        if outcome.is_integral:
            error.arcs = outcome.arcs.tolist()
        return error
