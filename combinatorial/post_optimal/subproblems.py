"""The best b-branching with some arcs fixed in or out: the step that a ranking repeats.

The greedy solves each subproblem. Arcs are fixed by a weight so large that it decides, and an arc
that must go stays in the digraph with minus that weight. So there is always an optimum and a dual,
and a subproblem with no solution shows as one whose value is below that of every solution.

All numbers are numerators of the ``Maximization``, and arcs have its numbering.
"""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...certificates.dual import Dual, Optimum
from ...certificates.verification import our_fault
from ...instances.maximization import Maximization
from ...instances.support.rationals import Array, Rationals, exact_sum, with_headroom
from ...instances.support.time_limit import checkpoint
from ..greedy import greedy
from ..kernels.arborescence import cheapest_arborescence
from ..kernels.jit import Runtime

_SECONDS_PER_ARC = 4e-6
_SECONDS_PER_DECISION = 0.05
_MOST_RIVALS = 8
_THINNING = 4

OUT, FREE, IN = -1, 0, 1


class Box(NamedTuple):
    """The arcs that are still in play, and for each ``OUT``, ``FREE`` or ``IN``."""

    arcs: Array
    state: Array


class Solved(NamedTuple):
    """A box's best solution, as a mask on its arcs, with the subproblem and its dual."""

    box: Box
    chosen: Array
    value: int
    problem: Maximization
    dual: Dual

    @property
    def arcs(self) -> Array:
        return np.asarray(self.box.arcs[self.chosen])

    def flipped(self, agreeing: Array, place: int) -> Box:
        """The solutions that agree with this one at the given places, and differ at one more."""
        state, keep = self.box.state.copy(), self.box.state != OUT
        state[agreeing], keep[agreeing] = IN, self.chosen[agreeing]
        state[place] = OUT if self.chosen[place] else IN
        return Box(self.box.arcs[keep], state[keep])

    def fixing(self, is_fixed: Array) -> "Solved":
        """The same solution, with these arcs as it has them. Arcs that leave are marked ``OUT``."""
        state = np.where(is_fixed, np.where(self.chosen, IN, OUT), self.box.state)
        return self._replace(box=Box(self.box.arcs, state.astype(np.int8)))


def least_value(problem: Maximization, arcs: Array) -> int:
    """Given an optimum: a value that every solution reaches, and no other b-branching.

    Others are those with too few arcs, a second child of the root, or a forced arc missing.
    """
    weights = problem.instance.weights.numerators
    own = -weights if problem.question.minimize else weights
    added = exact_sum(problem.weights.numerators[arcs]) - exact_sum(own[problem.original(arcs)])
    return added + exact_sum(own[own < 0])


class Subproblems:
    """Solves boxes within a feasible problem, whose optimum is known.

    Attributes:
        scale: How many units here make one of the problem's.
        least: See ``least_value``.
        first: The whole problem, solved.
    """

    def __init__(self, problem: Maximization, optimum: Optimum, scale: int = 1) -> None:
        self.problem, self.scale = problem, scale
        self.least = least_value(problem, optimum.arcs) * scale
        weights = problem.weights.numerators
        self._decisive = 4 * (exact_sum(np.abs(weights)) * scale + abs(self.least) + 1)
        # A dual variable is at most a sum of weights along a path.
        kind = with_headroom(np.array([self._decisive], object), 8 * problem.n + 8).dtype
        self._weights = weights.astype(kind) * scale
        self._question = dataclasses.replace(problem.question, forced=optimum.arcs[:0])
        self._runtime, self._seconds = Runtime.for_job(cheapest_arborescence, 0), 0.0
        state, chosen = np.zeros(problem.m, np.int8), np.zeros(problem.m, bool)
        state[problem.local(problem.question.forced)], chosen[optimum.arcs] = IN, True
        box, value = Box(np.arange(problem.m), state), exact_sum(self._weights[chosen])
        self.first = Solved(box, chosen, value, problem, optimum.dual)

    def solve(self, box: Box, change: Array | int = 0) -> Solved:
        """The best in the box, once ``change`` is added to the weights."""
        checkpoint()
        whole, weights = self.problem, self._weights[box.arcs] + change
        decided = weights + box.state.astype(weights.dtype) * self._decisive
        problem = Maximization(
            whole.instance,
            self._question,
            whole.original(box.arcs),
            whole.tails[box.arcs],
            whole.heads[box.arcs],
            Rationals(decided, whole.weights.scale * self.scale),
            whole.degree_bound,
            whole.roots,
        )
        self._seconds += (problem.m + 2 * problem.n) * _SECONDS_PER_ARC
        if self._seconds > _SECONDS_PER_DECISION:  # Many small jobs repay compiling as one does.
            self._runtime, self._seconds = Runtime.for_job(cheapest_arborescence, self._seconds), 0
        optimum = greedy(problem, self._runtime)
        chosen = np.zeros(problem.m, dtype=bool)
        chosen[optimum.arcs] = True
        value = sum(decided[chosen].tolist()) - self._decisive * int((box.state == IN).sum())
        return Solved(box, chosen, value, problem, optimum.dual)

    def may_differ(self, solved: Solved) -> Array:
        """The free arcs that are chosen, or whose head is not filled by those that are.

        Any other solution in the box differs from this one on at least one of them.
        """
        heads, bound = self.problem.heads[solved.box.arcs], self.problem.degree_bound
        has_room = np.bincount(heads[solved.chosen], minlength=len(bound)) < np.maximum(bound, 1)
        return np.asarray((solved.box.state == FREE) & (solved.chosen | has_room[heads]))

    def losses(self, solved: Solved) -> Array:
        """For each free arc, what a solution loses at least by differing there: |reduced cost|."""
        problem, dual = solved.problem, solved.dual
        charge = dual.vertex_prices.numerators[problem.heads]
        if len(dual.sets):
            above = dual.sets.above(dual.set_prices.numerators)
            around_both = above[dual.sets.common(problem.tails, problem.heads)]
            if problem.has_exact_degrees:
                charge = charge + above[dual.sets.lowest[problem.heads]] - around_both
            else:
                charge = charge + around_both
        charge = -charge if problem.has_exact_degrees else charge
        if dual.flats and dual.flat_prices:
            chains = dual.flats.family
            charge = charge + chains.above(dual.flat_prices.numerators)[chains.lowest]
        return np.asarray(np.abs(self._weights[solved.box.arcs] - charge))

    def fixings(self, solved: Solved, gap: int, exempt: Array) -> Iterator[tuple[Solved, Array]]:
        """Duals that each fix more arcs, as the solution with that dual and the mask of those arcs.

        Whatever agrees with the solution on the earlier masks, and differs on this one, loses at
        least ``gap``. The arcs ``exempt`` are known not to be among them.
        """
        while True:
            moved = self.may_differ(solved) & ~exempt
            solved, is_complete = self._with_strict_dual(solved, gap, moved)
            is_fixed = (solved.box.state == FREE) & (self.losses(solved) >= gap)
            yield solved, is_fixed
            if is_complete or _THINNING**2 * (moved & is_fixed).sum() <= moved.sum():
                return
            solved = solved.fixing(is_fixed)

    def rival(self, solved: Solved, gap: int, moved: Array) -> tuple[Solved, Array]:
        """The best once these arcs' weights move by ``gap`` against the solution.

        With it comes the mask of the moved arcs on which it differs; it is empty for a tie.
        """
        against = np.where(solved.chosen, -1, 1).astype(self._weights.dtype) * gap
        rival = self.solve(solved.box, against * moved)
        if rival.value == solved.value - gap * int((moved & solved.chosen).sum()):
            return rival, np.zeros_like(moved)
        if not (changed := moved & (rival.chosen != solved.chosen)).any():
            raise our_fault(self.problem.instance, "a ranking has skipped a solution")
        return rival, changed

    def _with_strict_dual(self, solved: Solved, gap: int, moved: Array) -> tuple[Solved, bool]:
        """The dual of weights moved by ``gap``, on as many of these arcs as leave it optimal.

        Each rival rules some arcs out. Rivals may be as many as the arcs, so after a few, arcs are
        given up wholesale, and the flag is false. A rival that trades one arc for another gains
        twice, so at first either the chosen arcs or the others are kept.
        """
        moved = moved.copy()
        for rivals in itertools.count():
            rival, changed = self.rival(solved, gap, moved)
            if not changed.any():
                break
            moved &= ~changed
            if rivals == _MOST_RIVALS:
                are_many = _THINNING * (moved & solved.chosen).sum() >= moved.sum()
                moved &= solved.chosen == are_many
            elif rivals > _MOST_RIVALS:
                places = np.flatnonzero(moved)
                moved[places[len(places) // _THINNING :]] = False
        return solved._replace(problem=rival.problem, dual=rival.dual), rivals <= _MOST_RIVALS
