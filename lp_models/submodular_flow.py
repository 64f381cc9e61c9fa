"""The least packing as a submodular flow, written out in full for small instances.

The paper bounds x(entering X) below by a crossing supermodular f. A flow in the sense of Edmonds
and Giles bounds inflow less outflow instead. To make the two alike, each arc a gets a tail t(a)
of its own, and a set X is joined by any of the tails of the arcs inside it: no arc leaves such a
set. The complements of the singletons then make the in-degrees exact, so that loops and negative
weights need no care.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..combinatorial.packing import packing_question
from ..combinatorial.separation.feasibility import require_feasible
from ..instances import Fault, Instance
from ..instances.constraints import Constraints
from ..instances.instance import ByVertex
from ..instances.maximization import to_maximization
from ..instances.support.exact import Number
from ..instances.support.time_limit import limited_to
from .branch_and_cut.float_solvers import Highs
from .exact.simplex import simplex
from .exact.verify_lp import Refuted, optimum_from
from .formulation import arc_columns
from .linear_program import Program, Row, Terms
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
    """The paper's formulation of a packing, which is given by the keywords of ``pack``.

    Attributes:
        g: For a set X of labels, the number of parts whose in-degrees on X add up to b(X) > 0.
        f: As g, but on a single vertex the sum of its in-degrees.
        arcs: The arcs of the Edmonds-Giles form, in input order: from t(a) to the head of a.

    >>> links = Instance([("r", "a", 1), ("r", "b", 5), ("a", "b", 1), ("b", "a", -2)])
    >>> flow = SubmodularFlow(links, root="r", k=1)
    >>> flow.g({"a", "b"}), flow.f.offending_pair("crossing"), flow.solve().value
    (1, None, 2)
    """

    def __init__(
        self,
        instance: Instance,
        *,
        root: Hashable | None = None,
        roots: Iterable[Hashable] | None = None,
        degrees: ByVertex | Sequence[ByVertex] | Mapping[Any, Sequence[int]] | None = None,
        k: int | None = None,
    ) -> None:
        question, _ = packing_question(
            instance, root=root, roots=roots, degrees=degrees, k=k, minimize=True
        )
        self.instance, self._problem = instance, to_maximization(instance, question)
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
        """x(entering X) >= f(X), to the letter: a packing's LP if there is no loop and w >= 0."""
        ends = [self.instance.arc(arc)[:2] for arc in range(self.instance.m)]
        return to_pulp(self._program(self.f, ends, outflow=0))

    def problem(self) -> LpProblem:
        """The Edmonds-Giles form, with the row ``set_i`` for entry i of ``net_inflow.items()``."""
        return to_pulp(self._program(self.net_inflow, self.arcs, outflow=-1))

    def solve(self, *, time_limit: float | None = None) -> LeastFlow:
        """The Edmonds-Giles form's exact optimum, checked by weak duality; or ``Infeasible``."""
        with limited_to(time_limit):
            require_feasible(self._problem)
            program = self._program(self.net_inflow, self.arcs, outflow=-1)
            highs = Highs(program)
            highs.solve_in_floats()
            status, point, prices, _ = simplex(program, highs.start())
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
        program = Program("submodular_flow", False, arc_columns(self._problem))
        signs = {(False, True): 1, (True, False): outflow}
        for position, (members, demand) in enumerate(least.items()):
            crossings = (signs.get((tail in members, head in members)) for tail, head in arcs)
            terms: Terms = {arc: sign for arc, sign in enumerate(crossings) if sign}
            program.rows.append(Row(f"set_{position}", terms, ">=", demand))
        return program
