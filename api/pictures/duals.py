"""A dual solution as a picture shows it: values that add up to the weight in the title.

A certificate states the dual of max w or of max -w, and subtracts q from a cut dual. Here each
value has the sign of a shadow price instead, so that for every question the optimum is the sum
of the values, each times the right-hand side of its constraint.
"""

import numpy as np

from bbranching.instances.support.exact import Number, ratio
from bbranching.instances.support.rationals import Rationals
from bbranching.pictures.captions import LONG, equation, short_number
from bbranching.results import Packing, Solution


class ShownDual:
    """The nonzero dual variables of an optimum, with their right-hand sides.

    Attributes:
        sets, letter: The sets with a nonzero dual variable, and its name: y for cuts, else p.
        set_values: Those variables.
    """

    def __init__(self, best: Solution | Packing) -> None:
        assert best.dual is not None
        problem, dual, b = best.problem.maximization, best.dual, best.instance.b
        self._best, self._dual, self._degrees = best, dual, problem.question.degrees
        self._sign = -1 if problem.question.minimize else 1
        is_positive = dual.set_prices.numerators != 0
        self.sets = dual.sets.only(is_positive)
        self._p, self.set_values = (
            dual.vertex_prices,
            dual.set_prices.take(np.flatnonzero(is_positive)),
        )
        self._q = dual.arc_prices if self._sign > 0 else -dual.arc_prices
        self._places = {arc: place for place, arc in enumerate(dual.arcs.tolist())}
        self._is_reversed = problem.question.minimize == (self._degrees is None)
        if self._is_reversed:
            self._p, self.set_values = -self._p, -self.set_values
        if self._degrees is None:
            self.letter, self._vertex_limits = "p", b
            self._set_limits = self.sets.totals(b) - 1
        else:
            self.letter, self._vertex_limits = "y", self._degrees.astype(object).sum(axis=0)
            # g(X) counts the parts that saturate every vertex of X.
            rows = (self.sets.totals((row < b).astype(np.int64)) == 0 for row in self._degrees)
            self._set_limits = sum(rows, np.zeros(len(self.sets), dtype=np.int64))

    def vertex_text(self, vertex: int) -> str:
        """Nothing for a root: no arc may enter it, so its variable says nothing."""
        value, limit = self._p[vertex], int(self._vertex_limits[vertex])
        return _term("p", value, limit) if value and limit else ""

    def set_text(self, index: int) -> str:
        return _term(self.letter, self.set_values[index], int(self._set_limits[index]))

    def arc_text(self, arc: int) -> str:
        return equation("q", self._q[self._places[arc]]) if arc in self._places else ""

    def objective(self) -> str:
        """The sum, by kind of constraint."""
        dual, problem = self._dual, self._best.problem.maximization
        terms = {
            "vertices": _dot(self._p, self._vertex_limits.tolist()),
            "sets": _dot(self.set_values, self._set_limits.tolist()),
            "arcs": self._q.total(),
        }
        if dual.flats and dual.flat_prices:
            flats = _dot(dual.flat_prices, dual.flats.ranks.tolist())
            terms["matroid flats (not drawn)"] = self._sign * flats
        if shift := ratio(problem.shift, problem.weights.scale):
            name = f"a shift of {short_number(shift)} in each weight"
            terms[name] = -self._sign * shift * len(self._best.arcs)
        texts = [
            f"{short_number(value, LONG)} from {name}" for name, value in terms.items() if value
        ]
        total = short_number(sum(terms.values()), LONG)
        summed = " + ".join(texts).replace("+ −", "− ")
        return f"Dual objective: {summed} = {total}." if texts else "All dual variables are 0."

    def notes(self) -> list[str]:
        """How to read the values."""
        notes = ["Arcs show weights. Dual variables that are not shown are 0."]
        limits = [*self._set_limits, *self._vertex_limits[self._p.numerators != 0]]
        if any(limit > 1 for limit in limits):
            notes.append("After × comes the right-hand side of the variable's constraint.")
        if self._degrees is not None and len(self.sets):
            notes.append("y(X) belongs to the arcs that enter X.")
        if self._is_reversed:
            names = "p, q" if self._degrees is None else "p, y"
            notes.append(f"The certificate has {names} with the opposite sign.")
        elif self._sign < 0 and len(self._q):
            notes.append("The certificate has q with the opposite sign.")
        return notes


def _term(letter: str, value: Number, limit: int) -> str:
    return equation(letter, value) + (f" ×{short_number(limit)}" if limit != 1 else "")


def _dot(values: Rationals, limits: list[int]) -> Number:
    products = (x * limit for x, limit in zip(values.numerators.tolist(), limits, strict=True))
    return ratio(sum(products), values.scale)
