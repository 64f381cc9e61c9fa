"""The least packing as a submodular flow, written out in full for small instances.

The paper bounds x(entering X) below by a crossing supermodular f. A flow in the sense of Edmonds
and Giles bounds inflow less outflow instead. To make the two alike, each arc a gets a tail t(a)
of its own, and a set X is joined by any of the tails of the arcs inside it: no arc leaves such a
set. The complements of the singletons then make the in-degrees exact, so that loops and negative
weights need no care.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Unpack

from ..combinatorial.separation.feasibility import require_feasible
from ..instances import Fault, InputError, Instance
from ..instances.constraints import Constraints
from ..instances.omitted import require_losing_infinities
from ..instances.support.exact import Number
from ..instances.support.time_limit import limited_to
from .exact.simplex import simplex
from .exact.verify_lp import Refuted, optimum_from
from .formulation import arc_columns
from .linear_program import Program, Row, Terms
from .optimize import as_packing
from .problem import Keywords, Problem, as_problem, takes_problem
from .pulp_convert import LpProblem, to_pulp
from .set_functions import Set, SetFunction, require_few_sets, subsets


@dataclass(frozen=True)
class Tail:
    """The node t(a)."""

    arc: int

    def __repr__(self) -> str:
        return f"t({self.arc})"


class LeastFlow(NamedTuple):
    """A least flow's weight, its arcs, and the nonzero duals of the sets that prove it least."""

    value: Number
    arcs: list[int]
    prices: dict[Set, Number]


class SubmodularFlow:
    """The paper's formulation of a packing, with every set written out.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        **keywords: Those of ``pack``. The weight is minimised, unless ``maximize`` is given.

    Attributes:
        g: For a set X of labels, the number of parts whose in-degrees on X add up to b(X) > 0.
        f: As g, but on a single vertex the sum of its in-degrees.
        arcs: The arcs of the Edmonds-Giles form, in input order: from t(a) to the head of a.

    Raises:
        InputError: There are matroids or side constraints, with which it is no submodular flow.

    Examples:
        >>> links = Instance([("r", "a", 1), ("r", "b", 5), ("a", "b", 1), ("b", "a", -2)])
        >>> flow = SubmodularFlow(links, root="r", k=1)
        >>> flow.g({"a", "b"}), flow.f.offending_pair("crossing"), flow.solve().value
        (1, None, 2)
    """

    @takes_problem
    def __init__(self, instance: Instance | Problem, **keywords: Unpack[Keywords]) -> None:
        problem, _ = as_packing(as_problem(instance, "SubmodularFlow", **keywords))
        if not problem.is_plain:
            raise InputError(
                "with side constraints, a packing is no submodular flow; drop them, or use pack"
            )
        self._maximize = bool(problem.keywords.get("maximize"))
        require_losing_infinities(problem.instance, not self._maximize)
        instance = self.instance = problem.instance
        self._problem = problem.maximization
        self._constraints = Constraints(instance)
        self._degrees: list[int] = self._problem.degrees.astype(object).sum(axis=0).tolist()
        self.g, self.f = (
            SetFunction(instance.labels, self._g),
            SetFunction(instance.labels, self._f),
        )
        self.arcs = [(Tail(arc), instance.labels[head]) for arc, head in enumerate(instance.heads)]

    def _g(self, members: Set) -> int:
        positions = list(map(self.instance.position, members))
        return self._constraints.cut(positions, self._problem.degrees).limit if members else 0

    def _f(self, members: Set) -> int:
        if len(members) == 1:
            return self._degrees[self.instance.position(*members)]
        return self._g(members)

    @cached_property
    def net_inflow(self) -> SetFunction:
        """The least inflow less outflow of each set of the Edmonds-Giles form."""
        instance = self.instance
        nodes = [*instance.labels, *(tail for tail, _ in self.arcs)]
        require_few_sets(1 << max(instance.n, instance.m))
        ends = [set(instance.arc(arc)[:2]) for arc in range(instance.m)]
        least: dict[Set, Number] = {}
        for members, demand in self.g.items()[1:]:
            inside = [Tail(arc) for arc in range(instance.m) if ends[arc] <= members]
            least.update((members | tails, demand) for tails in subsets(inside))
            least[members] = self._f(members)
            require_few_sets(len(least))
        for label, degree in zip(instance.labels, self._degrees, strict=True):
            others = frozenset(nodes) - {label}
            least[others] = max(least.get(others, -degree), -degree)
        return SetFunction(nodes, least.__getitem__, least)

    def paper_problem(self) -> LpProblem:
        """The paper's system x(entering X) >= f(X), to the letter.

        Returns:
            A PuLP model. Its least weight is the packing's if there is no loop and w >= 0.

        Raises:
            Undecided: There are too many sets to list.
        """
        ends = [self.instance.arc(arc)[:2] for arc in range(self.instance.m)]
        return to_pulp(self._program(self.f, ends, outflow=0))

    def problem(self) -> LpProblem:
        """The Edmonds-Giles form, which is right with loops and negative weights too.

        Returns:
            A PuLP model, with the row ``set_i`` for entry i of ``net_inflow.items()``.

        Raises:
            Undecided: There are too many sets to list.
        """
        return to_pulp(self._program(self.net_inflow, self.arcs, outflow=-1))

    def solve(self, *, time_limit: float | None = None) -> LeastFlow:
        """Solve the Edmonds-Giles form exactly, and check the optimum by weak duality.

        Args:
            time_limit: Seconds after which ``Undecided`` is raised.

        Returns:
            The ``value``, the ``arcs``, and the ``prices`` of the sets whose dual is not zero.

        Raises:
            Infeasible: There is no such packing.
            Undecided: There are too many sets to list.
        """
        with limited_to(time_limit):
            require_feasible(self._problem)
            program = self._program(self.net_inflow, self.arcs, outflow=-1)
            status, point, prices, _ = simplex(program)
        try:
            if status != "optimal" or not set(point) <= {0, 1}:
                raise Refuted("the flow has no integral optimum")
            value = optimum_from(program, point, prices)
        except Refuted as error:
            raise Fault(f"the submodular flow fails its check: {error}") from None
        pairs = zip(self.net_inflow.items(), prices, strict=True)
        priced = {members: price for (members, _), price in pairs if price}
        return LeastFlow(value, [arc for arc, x in enumerate(point) if x], priced)

    def _program(
        self, least: SetFunction, arcs: Sequence[tuple[Hashable, ...]], outflow: int
    ) -> Program:
        program = Program("submodular_flow", self._maximize, arc_columns(self._problem))
        signs = {(False, True): 1, (True, False): outflow}
        for position, (members, demand) in enumerate(least.items()):
            crossings = (signs.get((tail in members, head in members)) for tail, head in arcs)
            terms: Terms = {arc: sign for arc, sign in enumerate(crossings) if sign}
            program.rows.append(Row(f"set_{position}", terms, ">=", demand))
        return program
