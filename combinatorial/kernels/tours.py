"""A short tour, by iterated local search in floats. It only proposes.

A move swaps two neighbouring stretches of the tour, which is the one exchange of three arcs that
reverses nothing. With symmetric lengths it may also reverse a stretch. Moves are sought from a
queue of the vertices whose arcs have changed, along a few candidate arcs out of each. A *kick*
reorders three short stretches, and is kept if the moves that follow it end no worse.
"""

from typing import NamedTuple

from .jit import Ints, inline

_REACH = 30  # The most vertices in a stretch that a kick moves.


class Lengths(NamedTuple):
    matrix: Ints  # The length of uv is matrix[u * n + v].
    candidates: Ints  # Equally many heads for each tail.
    is_symmetric: bool
    noise: float  # A smaller gain may be a rounding error.


class Tour(NamedTuple):
    order: Ints
    place: Ints
    best: Ints
    stack: Ints  # The vertices to look at; stack[0] counts them.
    is_stacked: Ints


@inline
def _push(tour: Tour, vertex: int) -> None:
    if not tour.is_stacked[vertex]:
        tour.stack[0] += 1
        tour.stack[tour.stack[0]], tour.is_stacked[vertex] = vertex, 1


@inline
def _reverse(tour: Tour, first: int, size: int) -> None:
    """The vertices on both sides of both ends are looked at again."""
    order, place, n = tour.order, tour.place, len(tour.order)
    for end in (first + n - 1, first, first + size + n - 1, first + size):
        _push(tour, order[end % n])
    for step in range(size // 2):
        i, j = (first + step) % n, (first + size - 1 - step) % n
        order[i], order[j] = order[j], order[i]
        place[order[i]], place[order[j]] = i, j


@inline
def _swap(tour: Tour, first: int, left: int, right: int) -> None:
    """Swap the stretches of these sizes. Any two of the tour's three give the same cycle."""
    rest = len(tour.order) - left - right
    if left > max(right, rest):
        first, left, right = first + left, right, rest
    elif right > rest:
        first, left, right = first + left + right, rest, left
    for start, size in ((first, left), (first + left, right), (first, left + right)):
        _reverse(tour, start, size)


@inline
def _move(lengths: Lengths, tour: Tour, a: int) -> float:
    """The gain of the first move found that gives a new neighbour to a; 0 if there is none.

    A swap turns a, b ... c, d ... e, f into a, d ... e, b ... c, f.
    """
    w, candidates, order, place = lengths.matrix, lengths.candidates, tour.order, tour.place
    n, at = len(order), place[a]
    width, b, z = len(candidates) // n, order[(at + 1) % n], order[at - 1]
    for d in candidates[a * width : (a + 1) * width]:
        to_d, c = (place[d] - at) % n, order[place[d] - 1]
        if lengths.is_symmetric and to_d:
            after = order[(place[d] + 1) % n]
            forwards = w[a * n + b] + w[d * n + after] - w[b * n + after]
            backwards = w[a * n + z] + w[d * n + c] - w[z * n + c]
            gain = max(forwards, backwards) - w[a * n + d]
            if gain > lengths.noise:
                first = at + (forwards >= backwards)
                if 2 * to_d > n:
                    first, to_d = first + to_d, n - to_d
                _reverse(tour, first, to_d)
                return float(gain)
        opened = w[a * n + b] - w[a * n + d]
        if opened <= 0 or to_d < 2:
            continue
        opened += w[c * n + d]
        for f in candidates[c * width : (c + 1) * width]:
            if opened > w[c * n + f]:
                to_f, e = (place[f] - at - 1) % n + 1, order[place[f] - 1]
                closed = opened - w[c * n + f] + w[e * n + f] - w[e * n + b]
                if to_f > to_d and closed > lengths.noise:
                    _swap(tour, at + 1, to_d - 1, to_f - to_d)
                    return float(closed)
    return 0.0


@inline
def _kick(lengths: Lengths, tour: Tour, draws: Ints, kick: int) -> float:
    """Turn the stretches P, Q, R into R, Q, P, which no one move undoes. Return the gain."""
    w, order, n = lengths.matrix, tour.order, len(tour.order)
    first, most = draws[4 * kick] % n + 1, min(_REACH, (n - 1) // 3)
    p, q, r = draws[4 * kick + 1] % most, draws[4 * kick + 2] % most, draws[4 * kick + 3] % most
    p, q, r, gain = p + 1, q + 1, r + 1, 0.0
    for end in (first, first + p, first + p + q, first + p + q + r):
        gain += w[order[(end - 1) % n] * n + order[end % n]]
    for start, size in ((first, p), (first + p, q), (first + p + q, r), (first, p + q + r)):
        _reverse(tour, start, size)
    for end in (first, first + r, first + r + q, first + p + q + r):
        gain -= w[order[(end - 1) % n] * n + order[end % n]]
    return gain


def shorten_tour(lengths: Lengths, tour: Tour, draws: Ints) -> float:
    """A kernel: a kick for each four random ``draws``, from ``best`` to a new one; the gain."""
    order, best, stack, total = tour.order, tour.best, tour.stack, 0.0
    for kick in range(-1, len(draws) // 4):
        for at in range(len(order)):
            if kick < 0 or order[at] != best[at]:
                order[at], tour.place[best[at]] = best[at], at
        gain = _kick(lengths, tour, draws, kick) if kick >= 0 else 0.0
        while stack[0]:
            vertex = stack[stack[0]]
            stack[0], tour.is_stacked[vertex] = stack[0] - 1, 0
            gain += _move(lengths, tour, vertex)
        if gain >= 0:
            total += gain
            for at in range(len(order)):
                best[at] = order[at]
    return total
