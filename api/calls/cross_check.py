"""The greedy, the LP and its dual, each proved, and then compared."""

from __future__ import annotations

from typing import Any

from bbranching.calls.solve import solve_problem
from bbranching.certificates.verification import has_integral_dual, our_fault, require_valid
from bbranching.certificates.writer import Document
from bbranching.instances import Undecided
from bbranching.instances.maximization import Maximization
from bbranching.instances.support.exact import count_json, integer_text, number_text
from bbranching.instances.support.messages import counted
from bbranching.lp_models.cutting_planes.solve import solve_dual_lp, solve_lp
from bbranching.lp_models.slackness import slackness
from bbranching.results import Result, Solution

_MOST_FOR_PHASES = 200_000  # Vertices times arcs, up to which the paper's own algorithm is used.


class Check(Result):
    """Three proofs of one optimum, and how they compare. It exists only if they do.

    Attributes:
        greedy, lp, dual: The three solutions, each accepted by the checker.
        value, arcs, statement: The optimum, the greedy's arcs, and what was proved, in words.
        agree: Whether the three values are equal.
        subsets: How the LP's subset constraints were chosen: ``all``, ``generated`` or ``seeded``.
        slackness: For ``greedy_arcs`` against HiGHS's dual and ``lp_point`` against the greedy's,
            each condition of complementary slackness, with how often it ``holds`` of its ``cases``.
        integral: For ``greedy``, ``lp`` and ``dual``, whether the optimal dual is integral once
            the weights are multiplied by ``scale``.
    """

    def __init__(self, problem: Maximization, subsets: str) -> None:
        self.instance, self.scale = problem.instance, problem.weights.scale
        is_small = problem.n * problem.m <= _MOST_FOR_PHASES
        self.greedy = solve_problem(problem, "phases" if is_small else "fast")
        self.statement = require_valid(self.greedy.certificate, self.instance).statement
        self.value, self.arcs = self.greedy.value, self.greedy.arcs
        try:
            primal = solve_lp(problem, subsets)
            dual = solve_dual_lp(problem, subsets, primal)
        except Undecided as limit:
            raise Undecided(f"{limit} (the greedy alone, as in solve, had finished)") from None
        self.lp, self.dual = (
            Solution(
                problem,
                result.optimum,
                method,
                subsets=result.subsets,
                bounds=result.bounds,
                start=result.start,
            )
            for method, result in (("lp", primal), ("dual", dual))
        )
        for solution in (self.lp, self.dual):
            require_valid(solution.certificate, self.instance)
        self.subsets, self._rows = primal.subsets, primal.rows
        self.agree = self.value == self.lp.value == self.dual.value
        greedy = self.greedy._optimum
        self.slackness = {
            "greedy_arcs": slackness(problem, greedy.arcs, dual.optimum.dual),
            "lp_point": slackness(problem, primal.optimum.arcs, greedy.dual),
        }
        sides = {"greedy": self.greedy, "lp": self.lp, "dual": self.dual}
        self.integral = {
            name: has_integral_dual(side.certificate, self.scale) for name, side in sides.items()
        }
        fits = all(c.holds == c.cases for side in self.slackness.values() for c in side)
        if not (self.agree and fits and all(self.integral.values())):
            values = ", ".join(f"{name} {number_text(side.value)}" for name, side in sides.items())
            raise our_fault(self.instance, f"the three proofs do not fit together: {values}")

    def _certify(self) -> Document:
        return self.greedy.certificate

    def __repr__(self) -> str:
        engine = "phase by phase" if self.greedy.method == "phases" else "fast engine"
        rows = f"{self.subsets} subsets: {counted(self._rows, 'row')}"
        rounds = counted(len(self.lp.bounds), "round")
        is_cold = self.lp.start == "cold", self.dual.start == "cold"
        primal = f"{rounds}, cold" if is_cold[0] else "from the greedy's optimum"
        dual = "the LP's subsets, cold" if is_cold[1] else "from the LP's optimum"
        methods = [
            ("greedy", self.greedy, f"{engine}, {counted(len(self.arcs), 'arc')}"),
            ("LP", self.lp, f"HiGHS, {rows}, {primal}"),
            ("dual LP", self.dual, f"HiGHS, its own model: {dual}"),
        ]
        lines = [
            f"Proved: {self.statement}.",
            "",
            "Three methods agree, each verified in exact arithmetic:",
        ]
        lines += [f"  {name:<9}{number_text(side.value)}   {how}" for name, side, how in methods]
        if self.subsets == "seeded":
            lines.append("  The LP took its subsets from the greedy, so they are not independent.")
        row = "{:<46}{:<17}{}".format
        lines += [
            "",
            row("Complementary slackness holds for", "greedy's arcs,", "HiGHS's point,"),
        ]
        lines.append(row("", "HiGHS's dual", "greedy's dual"))
        for left, right in zip(*self.slackness.values(), strict=True):
            lines.append(row(f"  {left.text}", *(f"{c.holds} of {c.cases}" for c in (left, right))))
        scaled = f" times {integer_text(self.scale)}" if self.scale > 1 else ""
        lines += ["", f"The greedy's and HiGHS's optimal duals{scaled} are both integral,"]
        lines.append("as total dual integrality promises.")
        return "\n".join(lines)


def check_data(result: Check) -> dict[str, Any]:
    """The keys that it adds to a ``--json`` report."""
    sides = {"greedy": result.greedy, "lp": result.lp, "dual": result.dual}
    return {
        "agree": result.agree,
        "subsets": result.subsets,
        **{
            name: {"value": number_text(side.value), "integral_dual": result.integral[name]}
            | ({"start": side.start} if side.start else {})
            for name, side in sides.items()
        },
        "scale": count_json(result.scale),
        "slackness": {
            pairing: {c.name: {"holds": c.holds, "cases": c.cases} for c in conditions}
            for pairing, conditions in result.slackness.items()
        },
    }
