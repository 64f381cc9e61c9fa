"""The b-branchings of a problem in order of weight, one at a time.

Lawler's partition: the solutions other than the best, F, are split by the first arc on which they
differ from F, and each class is a subproblem. A class is solved only once the bound that F's
reduced costs give it comes to the top of the queue, which for most classes is never.

The search runs in bands of value, each wider than the last. Within a band most arcs are fixed at
the start, so the subproblems are small, and whatever falls below the band is forgotten.

The proof needs only the solutions, and nothing of the search. So a search may be cut off at any
point, and those that it has given are still the best, and can be proved so.
"""

import bisect
import heapq
import itertools
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...instances.support.rationals import Array
from .subproblems import FREE, Solved, Subproblems

_ARCS_IN_FIRST_BAND = 16
_MOST_TIGHT_ARCS = 128
_NARROW_BANDS = 12
_MOST_IDLE_SOLVES = 32


class _Classes(NamedTuple):
    """Class i agrees with the parent on the places before i, and differs on place i."""

    parent: Solved
    places: Array
    bounds: list[int]  # Rising, so that the likeliest classes have the most arcs fixed.
    unsolved: list[int]  # The class of each bound.


def in_order(subproblems: Subproblems, only_optima: bool = False) -> Iterator[Array]:
    """The arcs of every solution, or of every optimum, with the known optimum first."""
    first = subproblems.first
    yield first.arcs
    ceiling = first.value  # All the solutions above it have been given.
    last, tied = first.value, {first.arcs.tobytes()}  # So have these, of the last value.
    for end in [first.value] if only_optima else _band_ends(subproblems):
        ends = [end]
        while ends:
            for found in _band(subproblems, ends[-1], ceiling):
                if isinstance(found, int):
                    ends.append(found)
                    break
                if found.value < last:
                    last, tied = found.value, set()
                if found.value == last and (key := found.arcs.tobytes()) not in tied:
                    tied.add(key)
                    yield found.arcs
            else:
                ceiling = ends.pop() - 1


def _band_ends(subproblems: Subproblems) -> Iterator[int]:
    """Each band lets in twice as many arcs as the last, by their reduced costs."""
    first, count = subproblems.first, _ARCS_IN_FIRST_BAND
    losses = subproblems.losses(first)[(first.box.state == FREE) & ~first.chosen]
    is_degenerate = np.count_nonzero(losses == 0) > _MOST_TIGHT_ARCS
    losses = np.sort(losses[losses > 0])
    if is_degenerate:  # Reduced costs of 0 say nothing of how near the next solutions are.
        widest = min([first.value - subproblems.least, *losses[count : count + 1].tolist()])
        gap = _safe_gap(subproblems, widest)
        for step in range(_NARROW_BANDS):
            if gap << step < widest:
                yield first.value - (gap << step)
    while count < len(losses) and first.value - int(losses[count]) > subproblems.least:
        yield first.value - int(losses[count])
        count = 2 * int(np.searchsorted(losses, losses[count], side="right"))
    yield subproblems.least


def _safe_gap(subproblems: Subproblems, widest: int) -> int:
    """The largest power of 2, or else 1, by which all weights can move against the optimum."""
    first = subproblems.first
    moved = subproblems.may_differ(first)

    def is_too_far(exponent: int) -> bool:
        return bool(subproblems.rival(first, 2 << exponent, moved)[1].any())

    return 1 << bisect.bisect_left(range(widest.bit_length() - 1), True, key=is_too_far)


def _band(subproblems: Subproblems, least: int, ceiling: int) -> Iterator[Solved | int]:
    """The solutions from ``ceiling`` down to ``least`` in order, amid some that are better.

    If class after class falls short of its bound, what comes is the end of a narrower band, which
    can rule them out at once: it leaves out the best solution that waits, or else the next bound.
    """
    first = subproblems.first
    is_fixed = np.zeros_like(first.chosen)
    for _, more in subproblems.fixings(first, first.value - least + 1, is_fixed):
        is_fixed = is_fixed | more
    queue: list[tuple[int, int, int, Solved | _Classes]] = []
    front, back, chance = itertools.count(0, -1), itertools.count(1), random.Random(0)

    def enqueue(classes: _Classes, tickets: Iterator[int] = front) -> None:
        if classes.bounds and classes.bounds[-1] >= least:
            heapq.heappush(queue, (-classes.bounds[-1], 1, next(tickets), classes))

    enqueue(_classes(subproblems, first.fixing(is_fixed), least, ceiling))
    solves, patience = 0, _MOST_IDLE_SOLVES
    while queue:
        if solves > patience:
            top, entries = -queue[0][0], [entry for *_, entry in queue]
            waiting = [entry.value for entry in entries if isinstance(entry, Solved)]
            if not waiting and isinstance(entries[0], _Classes):
                waiting = [bound for bound in entries[0].bounds if bound < top]
            if waiting and least <= max(waiting) < top:
                yield max(waiting) + 1
            patience = 2 * solves
        entry = heapq.heappop(queue)[-1]
        if isinstance(entry, Solved):
            yield entry
            enqueue(_classes(subproblems, entry, least, ceiling))
            patience = 3 * solves + _MOST_IDLE_SOLVES  # The work so far would be done twice more.
            continue
        bound, at, solves = entry.bounds.pop(), entry.unsolved.pop(), solves + 1
        solved = subproblems.solve(entry.parent.flipped(entry.places[:at], entry.places[at]))
        if solved.value >= least:
            heapq.heappush(queue, (-solved.value, 0, next(front), solved))
        if solved.value < bound and entry.bounds and entry.bounds[-1] == bound:
            # Its neighbours are apt to fall short too, so others with that bound get their turn.
            other = chance.randrange(bisect.bisect_left(entry.bounds, bound), len(entry.bounds))
            entry.unsolved[other], entry.unsolved[-1] = entry.unsolved[-1], entry.unsolved[other]
            enqueue(entry, back)
        else:
            enqueue(entry)


def _classes(subproblems: Subproblems, solved: Solved, least: int, ceiling: int) -> _Classes:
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
    bounds = [min(solved.value - loss, ceiling) for loss in losses[places].tolist()]
    return _Classes(solved, places, bounds, list(range(len(places))))
