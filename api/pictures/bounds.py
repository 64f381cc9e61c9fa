"""How the subset constraints bring the LP's bound to the optimum.

Drop a set X from a feasible dual, and add p(X) to p(v) for each of its vertices: the dual stays
feasible, and its bound gets worse by exactly p(X). So the greedy's dual gives an exact bound for
any choice of its sets, and with none of them, the optimum of the LP without subset constraints.
"""

import numpy as np

from bbranching.instances import InputError
from bbranching.instances.support.exact import Number
from bbranching.instances.support.messages import counted
from bbranching.lp_models.optimize import optimize
from bbranching.lp_models.problem import Problem
from bbranching.pictures.captions import LONG, set_name, short_number
from bbranching.results import Solution

_MOST_STEPS = 12


def require_bounds(problem: Problem) -> None:
    if not problem.is_plain or problem.k > 1:
        raise InputError(
            "subset constraints alone do not bring the LP to the optimum of a packing, or under a "
            "single child or another side constraint; draw the solution"
        )


class Bounds:
    """The steps from the LP without subset constraints to the optimum.

    Attributes:
        steps: For the sets with the largest dual variables, and then for all the others, a name
            and the bound once their constraints are added.
        rounds: The LP's value after each round of cuts; empty if they tell nothing.
    """

    def __init__(self, best: Solution) -> None:
        problem, question = best.problem, best.problem.question
        require_bounds(problem)
        self._lp = best if best.subsets else Solution(optimize(problem, method="lp"))
        dual, sign = Solution(optimize(problem, method="fast")).dual, -1 if question.minimize else 1
        values = dual.set_prices
        order = np.argsort(-values.numerators, kind="stable")[: np.count_nonzero(values.numerators)]
        self.value, self.start = best.value, best.value + sign * values.total()
        self.count, self.steps = len(order), list[tuple[str, Number]]()
        bound = self.start
        for index in order[: _MOST_STEPS - (len(order) > _MOST_STEPS)].tolist():
            bound -= sign * values[index]
            self.steps.append((set_name(best.instance.labels, dual.sets, index), bound))
        if others := len(order) - len(self.steps):
            self.steps.append((f"{others:,} more sets", self.value))
        self._is_shifted = bool(problem.maximization.shift or problem.maximization.bonus)
        self.rounds = self._lp.bounds if len(set(self._lp.bounds)) > 1 else []

    def title(self) -> str:
        start, end = (short_number(value, LONG) for value in (self.start, self.value))
        if not self.steps:
            return f"The LP reaches the optimum, {end}, with no subset constraint"
        return f"From {start} to {end}, by {counted(self.count, 'subset constraint')}"

    def caption(self) -> str:
        lines = [f"{self._lp.instance}."]
        if self.steps:
            lines.append("Each set X of an optimal dual tightens the bound by its dual variable.")
        else:
            lines.append(
                "Its in-degree constraints and 0 ≤ x ≤ 1 suffice, so there is no step to draw."
            )
        if self.steps and self._is_shifted:
            lines.append("The bounds include what is added to favour more arcs, or forced ones.")
        if self.rounds:
            lines.append("The values of HiGHS's rounds are floating-point estimates.")
        elif self.steps:
            lines.append(
                f"There are no rounds of cuts to show: with {self._lp.subsets} subsets, HiGHS's "
                "first LP already had the optimal value."
            )
        return " ".join(lines)
