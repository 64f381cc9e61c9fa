"""A heavy b-branching that meets linear rows, by local search in floats. It only proposes.

A move adds an arc, drops one, or exchanges two with the same head. It keeps a b-branching exactly
when that head can still be reached from an unsaturated vertex. A row's excess is paid for by a
penalty, which rises while the row is violated and falls while all hold, so that the search crosses
the border of the feasible sets again and again.
"""

from typing import NamedTuple

from .jit import NONE, Ints, inline

NO_BEST = 1e300
"""The lead while there is no solution. All penalties then rise, or excess would just wander."""

_HURRY, _RISE, _FALL = 2.0, 1.3, 0.7
_FARTHEST = 2000  # A head that is not reached within so many vertices counts as unreached.
_SMALL = 30_000  # Beyond so many arcs and rows, the best is kept only between sweeps.


class Arcs(NamedTuple):
    """They are sorted by head, and each has its entries in the rows, which are all <=."""

    first_into: Ints
    tails: Ints
    weights: Ints
    is_free: Ints  # Not forced.
    first_entry: Ints
    rows: Ints
    coefficients: Ints
    b: Ints
    has_exact_degrees: bool


class State(NamedTuple):
    is_chosen: Ints
    chosen: Ints  # Those into v are the first degree[v] from first_into[v] on.
    degree: Ints
    excess: Ints
    penalty: Ints
    best: Ints  # As is_chosen.
    queue: Ints
    is_seen: Ints


@inline
def _shift(arcs: Arcs, state: State, arc: int, sign: int) -> float:
    """Put an arc into the rows, or take it out, and return the gain less the penalties."""
    if arc == NONE:
        return 0.0
    gain: float = sign * arcs.weights[arc]
    for entry in range(arcs.first_entry[arc], arcs.first_entry[arc + 1]):
        row = arcs.rows[entry]
        before = state.excess[row]
        state.excess[row] = after = before + sign * arcs.coefficients[entry]
        gain -= state.penalty[row] * (max(after, 0.0) - max(before, 0.0))
    return gain


@inline
def _exchange(arcs: Arcs, state: State, head: int, old: int, new: int) -> None:
    first = arcs.first_into[head]
    for slot in range(first, first + state.degree[head]):
        if state.chosen[slot] == old:
            state.degree[head] -= 1
            state.chosen[slot], state.is_chosen[old] = state.chosen[first + state.degree[head]], 0
            break
    if new != NONE:
        state.chosen[first + state.degree[head]], state.is_chosen[new] = new, 1
        state.degree[head] += 1


@inline
def _is_reached(arcs: Arcs, state: State, head: int) -> bool:
    queue, is_seen, done, seen = state.queue, state.is_seen, 0, 1
    queue[0], is_seen[head] = head, 1
    while done < min(seen, _FARTHEST) and state.degree[queue[done]] == arcs.b[queue[done]]:
        first = arcs.first_into[queue[done]]
        for slot in range(first, first + state.degree[queue[done]]):
            tail = arcs.tails[state.chosen[slot]]
            if not is_seen[tail]:
                queue[seen], is_seen[tail] = tail, 1
                seen += 1
        done += 1
    for place in range(seen):
        is_seen[queue[place]] = 0
    return done < min(seen, _FARTHEST)


@inline
def _move(arcs: Arcs, state: State, head: int) -> float:
    """Make the best move at this vertex, if one gains, and return the change of weight."""
    first, last, degree = arcs.first_into[head], arcs.first_into[head + 1], state.degree[head]
    most, leaving, entering = 1e-9, NONE, NONE
    may_add = degree < arcs.b[head] and not arcs.has_exact_degrees
    for old in range(first - 1 if may_add else first, last):
        if old < first:
            old = NONE
        elif not (state.is_chosen[old] and arcs.is_free[old]):
            continue
        dropped = _shift(arcs, state, old, -1)
        if dropped > most and not arcs.has_exact_degrees:
            most, leaving, entering = dropped, old, NONE
        for new in range(first, last):
            if not state.is_chosen[new]:
                gain = dropped + _shift(arcs, state, new, 1)
                _shift(arcs, state, new, -1)
                if gain > most:
                    _exchange(arcs, state, head, old, new)
                    if _is_reached(arcs, state, head):
                        most, leaving, entering = gain, old, new
                    _exchange(arcs, state, head, new, old)
        _shift(arcs, state, old, 1)
    _exchange(arcs, state, head, leaving, entering)
    change = 0.0
    for arc, sign in ((leaving, -1), (entering, 1)):
        if arc != NONE:
            _shift(arcs, state, arc, sign)
            change += sign * arcs.weights[arc]
    return change


def exchange_arcs(arcs: Arcs, state: State, heads: Ints, lead: float) -> float:
    """A kernel: try a move at each of ``heads``; after each NONE among them, adapt the penalties.

    ``lead`` is how much heavier the chosen arcs are than ``best``. The new one is returned.
    """
    violated, is_small = 0, len(state.best) + len(state.excess) <= _SMALL
    for head in heads:
        change = 0.0 if head == NONE else _move(arcs, state, head)
        lead += change
        if head == NONE or (change and lead > 0 and is_small):
            violated = 0
            for row in range(len(state.excess)):
                violated += state.excess[row] > 0
            if lead > 0 and not violated:
                lead = 0.0
                for arc in range(len(state.best)):
                    state.best[arc] = state.is_chosen[arc]
        if head == NONE:
            for row in range(len(state.excess)):
                if lead == NO_BEST:
                    state.penalty[row] *= _HURRY
                if state.excess[row] > 0 or not violated:
                    state.penalty[row] *= _RISE if violated else _FALL
    return lead
