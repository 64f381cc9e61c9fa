"""The b-branchings of a problem in order of weight, one at a time.

Lawler's partition: the solutions other than the best, F, are split by the first arc on which they
differ from F, and each class is a subproblem. A class is solved only once the bound that F's
reduced costs give it comes to the top of the queue, which for most classes is never.

The search runs in bands of value, each wider than the last. Within a band most arcs are fixed at
the start, so the subproblems are small, and whatever falls below the band is forgotten.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...instances.support.rationals import Array
from .subproblems import FREE, Solved, Subproblems

_ARCS_IN_FIRST_BAND = 16


class _Classes(NamedTuple):
    """Class i agrees with the parent on the places before i, and differs on place i."""

    parent: Solved
    places: Array
    bounds: list[int]  # Rising, so that the likeliest classes have the most arcs fixed.


def in_order(subproblems: Subproblems, only_optima: bool = False) -> Iterator[Array]:
    """The arcs of every solution, or of every optimum, with the known optimum first."""
    first = subproblems.first
    yield first.arcs
    above = first.value + 1
    for least in [first.value] if only_optima else _band_ends(subproblems):
        for solved in _band(subproblems, least):
            if solved.value < above:
                yield solved.arcs
        above = least


def _band_ends(subproblems: Subproblems) -> Iterator[int]:
    """Each band lets in twice as many arcs as the last, by their reduced costs."""
    first, count = subproblems.first, _ARCS_IN_FIRST_BAND
    losses = subproblems.losses(first)[(first.box.state == FREE) & ~first.chosen]
    losses = np.sort(losses[losses > 0])
    while count < len(losses) and first.value - int(losses[count]) > subproblems.least:
        yield first.value - int(losses[count])
        count = 2 * int(np.searchsorted(losses, losses[count], side="right"))
    yield subproblems.least


def _band(subproblems: Subproblems, least: int) -> Iterator[Solved]:
    """The solutions of at least this value in order, but for the first."""
    first = subproblems.first
    _, is_fixed = subproblems.fixed(first, first.value - least + 1, np.zeros_like(first.chosen))
    queue: list[tuple[int, int, int, Solved | _Classes]] = []
    ticket = itertools.count(0, -1)

    def enqueue(classes: _Classes) -> None:
        if classes.bounds and classes.bounds[-1] >= least:
            heapq.heappush(queue, (-classes.bounds[-1], 1, next(ticket), classes))

    enqueue(_classes(subproblems, first.fixing(is_fixed), least))
    while queue:
        entry = heapq.heappop(queue)[-1]
        if isinstance(entry, Solved):
            yield entry
            enqueue(_classes(subproblems, entry, least))
            continue
        entry.bounds.pop()
        at = len(entry.bounds)
        solved = subproblems.solve(entry.parent.flipped(entry.places[:at], entry.places[at]))
        if solved.value >= least:
            heapq.heappush(queue, (-solved.value, 0, next(ticket), solved))
        enqueue(entry)


def _classes(subproblems: Subproblems, solved: Solved, least: int) -> _Classes:
    problem, chosen, state = solved.problem, solved.chosen, solved.box.state
    losses, gap = subproblems.losses(solved), solved.value - least + 1
    # A chosen arc that goes must be replaced at its head, or leave p(v) unused.
    replacing = np.full(problem.n, gap, dtype=losses.dtype)
    if not problem.has_exact_degrees:
        replacing = np.minimum(replacing, solved.dual.vertex_prices.numerators)
    others = (state == FREE) & ~chosen
    np.minimum.at(replacing, problem.heads[others], losses[others])
    losses = losses + np.where(chosen, replacing[problem.heads], 0)
    solved = solved.fixing((state == FREE) & (losses >= gap))
    places = np.flatnonzero(subproblems.may_differ(solved))
    places = places[np.argsort(-losses[places], kind="stable")]
    return _Classes(solved, places, [solved.value - loss for loss in losses[places].tolist()])
