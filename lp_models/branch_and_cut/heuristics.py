"""Good solutions by local search, from what a bound says of the arcs. They are only proposed.

With b = 1, one root and out-degrees of 1 a solution is a path through all vertices, which is sought
as a tour. Any other single b-branching is sought by exchanges. Effort is counted in steps and not
in seconds, so that a run can be repeated.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...combinatorial.kernels.exchanges import NO_BEST, Arcs, State, exchange_arcs
from ...combinatorial.kernels.jit import NONE, Runtime
from ...combinatorial.kernels.tours import Lengths, Tour, shorten_tour
from ...instances.support.rationals import Array
from ...instances.support.time_limit import checkpoint, seconds_left
from .incumbent import Incumbent
from .lagrangian import Core, promising_arcs
from .pool import Pool, in_floats

_MOST_VERTICES = 3000  # A tour's lengths are a full matrix.
_CANDIDATES, _ATTEMPTS = 8, 8
_SECONDS_PER_KICK, _SECONDS_PER_MOVE = 5e-4, 8e-5  # If interpreted.
_KICKS_PER_CALL, _MOVES_PER_CALL, _INTERPRETED_MOVES = 500, 20_000, 2000
_HURRIED_PENALTY = 200
_COMPILED_SECONDS = 1  # Mostly to load the kernel.
_SWEEPS = 20


class Guide(NamedTuple):
    """A merit for each arc, a price for each side constraint, and the LP's point if it has one."""

    merits: Array
    prices: Array
    x: Array | None = None


class Tours:
    """A path's return to its root is free. The end of a tour and its root are one vertex."""

    def __init__(self, pool: Pool, best: Incumbent) -> None:
        scaled, instance, end = pool.scaled, pool.problem.instance, pool.problem.tour_end
        self.best, self._rng = best, np.random.default_rng(0)
        self.n, self.is_path = instance.n - (end is not None), end is None
        self.root = int(scaled.maximization.roots[0].argmax())
        heads = np.where(instance.heads == self.n, self.root, instance.heads)
        self.arcs = np.flatnonzero(scaled.box.upper & (instance.tails != heads))
        self.cells = instance.tails[self.arcs].astype(np.int64) * self.n + heads[self.arcs]
        offsets = in_floats(scaled.offsets, pool.cost_unit)
        self.lengths = -pool.costs[: scaled.m] - offsets[instance.heads]
        self.rows = [i for i in range(pool.side) if not _is_out_degree(pool, i)]
        self.matrix = pool.matrix(self.rows)
        self.right = np.array([pool.entries[i].right for i in self.rows])
        self.is_equation = np.array([pool.entries[i].row.is_equation for i in self.rows], bool)
        self.order: Array | None = None

    @staticmethod
    def apply_to(pool: Pool) -> bool:
        of, rows = pool.scaled.maximization, pool.problem.rows
        if not 5 <= of.n <= _MOST_VERTICES or of.roots.sum() != 1 or (of.instance.b != 1).any():
            return False
        is_limited = np.bincount(of.tails, minlength=of.n) <= 1
        is_limited[[rows[i].key[1][0] for i in range(pool.side) if _is_out_degree(pool, i)]] = True
        return bool(is_limited.all())

    def search(self, guide: Guide, effort: int) -> None:
        """The other rows are priced into the lengths, the more the longer they stay violated."""
        rows, columns, values = self.matrix
        prices, m = guide.prices[self.rows], len(self.lengths)
        usual = np.abs(self.lengths).mean() * np.bincount(rows, minlength=len(prices))
        usual /= np.bincount(rows, np.abs(values), len(prices)) + 1e-9
        for attempt in range(_ATTEMPTS):
            lengths = self.lengths + np.bincount(columns, values * prices[rows], m)
            arcs = self._shortest(lengths, guide, effort // (_ATTEMPTS if self.rows else 1))
            x = np.bincount(arcs, minlength=m)
            excess = np.bincount(rows, values * x[columns], len(prices)) - self.right
            ways = np.where(self.is_equation, np.sign(excess), excess > 0)
            if not ways.any():
                self.best.offer_arcs(arcs)
                return
            prices = prices + ways * (np.abs(prices) + usual / 4) * 2.0 ** (attempt - 3)

    def _shortest(self, lengths: Array, guide: Guide, kicks: int) -> Array:
        n, is_forced = self.n, self.best.scaled.box.lower[self.arcs]
        lengths, long = lengths[self.arcs], (np.abs(lengths).max() + 1) * 2 * n
        lengths, matrix = lengths - long * is_forced, np.full((n, n), long)
        np.minimum.at(matrix.ravel(), self.cells, lengths)
        is_shortest, arc_at = (
            lengths == matrix.take(self.cells),
            np.full(n * n, NONE, dtype=np.int32),
        )
        arc_at[self.cells[is_shortest]] = self.arcs[is_shortest]
        merits = np.where(arc_at == NONE, -math.inf, guide.merits[arc_at]).reshape(n, n)
        if self.is_path:
            matrix[:, self.root], merits[:, self.root] = 0, math.inf
            arc_at[self.root :: n] = NONE
        if is_symmetric := bool((matrix == matrix.T).all()):
            merits = np.maximum(merits, merits.T)
        shuffled, width = self._rng.permutation(n), min(_CANDIDATES, n - 1)
        candidates = shuffled[np.argpartition(-merits[:, shuffled], width - 1)[:, :width]]
        tails, heads = np.repeat(np.arange(n), width), candidates.ravel()
        order = np.argsort(-merits[tails, heads], kind="stable")
        pairs = [*zip(tails[order].tolist(), heads[order].tolist(), strict=True)]
        if guide.x is not None:
            used = np.flatnonzero((x := guide.x[self.arcs]) > 0.01)
            pairs[:0] = [
                divmod(cell, n) for cell in self.cells[used[np.argsort(-x[used])]].tolist()
            ]
        runtime = Runtime.for_search(shorten_tour, (kicks + n / 4) * _SECONDS_PER_KICK)
        given = runtime.given(matrix.ravel(), np.float64), runtime.given(heads)
        table = Lengths(*given, is_symmetric, long * 2.0**-46)

        def improved(order: Array, kicks: int) -> Array:
            stack, is_stacked = np.append(n, np.arange(n)), np.ones(n)
            state = order, np.argsort(order), order, stack, is_stacked.astype(int)
            draws, tour = (
                self._rng.integers(1 << 30, size=4 * kicks),
                Tour(*map(runtime.copy, state)),
            )
            runtime.call(shorten_tour, table, tour, runtime.given(draws))
            return np.array(tour.best)

        def arcs_of(order: Array) -> Array:
            arcs = arc_at[order * n + np.roll(order, -1)]
            return np.asarray(arcs[arcs != NONE])

        starts = [improved(_joined_paths(pairs, matrix), 0), self.order]
        tours = [order for order in starts if order is not None]
        self.order = min(tours, key=lambda order: matrix[order, np.roll(order, -1)].sum())
        for done in range(0, kicks, _KICKS_PER_CALL):
            self.best.offer_arcs(arcs_of(self.order))  # In case the time runs out.
            checkpoint()
            self.order = improved(self.order, min(kicks - done, _KICKS_PER_CALL))
        return arcs_of(self.order)


def _is_out_degree(pool: Pool, position: int) -> bool:
    """Whether that row of the pool lets one arc leave a vertex."""
    if pool.entries[position].key[0] != "listed":
        return False
    row = pool.problem.rows[position]
    return (row.key[0], len(row.key[1]), row.relation, row.right) == ("leaving", 1, "<=", 1)


def _joined_paths(pairs: list[tuple[int, int]], matrix: Array) -> Array:
    """A tour: take each arc that extends a path, then go from each path to the nearest."""
    n = len(matrix)
    after, other_end, is_first = [NONE] * n, list(range(n)), [True] * n
    for u, v in pairs:
        if after[u] == NONE and is_first[v] and other_end[u] != v:
            after[u], is_first[v], first, last = v, False, other_end[u], other_end[v]
            other_end[first], other_end[last] = last, first
    firsts, order = np.flatnonzero(is_first), list[int]()
    while len(firsts):
        nearest = matrix[order[-1], firsts].argmin() if order else 0
        vertex, firsts = int(firsts[nearest]), np.delete(firsts, nearest)
        while vertex != NONE:
            order.append(vertex)
            vertex = after[vertex]
    return np.array(order)


class Exchanges:
    """They start from the heaviest b-branching at the guide's prices, or from the LP's rounded."""

    def __init__(self, pool: Pool, best: Incumbent, base: Array) -> None:
        self.pool, self.best, self.base, self._rng = pool, best, base, np.random.default_rng(0)

    def search(self, guide: Guide, effort: int) -> None:
        arcs = promising_arcs(self.pool, guide.merits, _CANDIDATES)
        if guide.x is not None:
            arcs = np.union1d(arcs, np.flatnonzero(guide.x > 0))
        core = Core(self.pool, arcs, self.base)
        weights = core.weights(guide.prices)
        if guide.x is not None:
            weights = weights + 2 * np.abs(weights).max() * guide.x[core.arcs]
        chosen = core.heaviest(weights).arcs
        self.best.offer_arcs(core.arcs[chosen])
        heads = np.unique(core.maximization.heads)
        sweeps = _SWEEPS + 2 * effort // len(heads)
        seconds = sweeps * len(heads) * _SECONDS_PER_MOVE
        runtime = Runtime.for_search(exchange_arcs, seconds)
        # Low penalties end in a better solution, but high ones come to the first in a sweep or two.
        needed = _COMPILED_SECONDS if runtime.compiled else seconds
        is_hurried = self.best.point is None and seconds_left() < needed
        harshness = _HURRIED_PENALTY if is_hurried else 1
        arcs_table, state = _tables(runtime, core, guide.prices, chosen, harshness)
        lead = min(float(core.costs[chosen].sum()) - self.best.cutoff + 1e-6, NO_BEST)
        moves = _MOVES_PER_CALL if runtime.compiled else _INTERPRETED_MOVES
        at_once = moves // len(heads) + 1
        for done in range(0, sweeps, at_once):
            turns = [
                [*self._rng.permutation(heads), NONE] for _ in range(min(sweeps - done, at_once))
            ]
            for visits in np.array_split(np.ravel(turns), len(heads) // (2 * moves) + 1):
                checkpoint()
                lead = runtime.call(exchange_arcs, arcs_table, state, runtime.given(visits), lead)
            self.best.offer_arcs(core.arcs[np.flatnonzero(state.best)])


def _tables(
    runtime: Runtime, core: Core, prices: Array, chosen: Array, harshness: int
) -> tuple[Arcs, State]:
    """An equation becomes two rows. A penalty starts at its price, but above 0."""
    of, size, count = core.maximization, len(core.arcs), len(prices)
    twice = np.flatnonzero(core.is_equation[core.rows])
    rows = np.append(core.rows, core.rows[twice] + count)
    places, values = (
        np.append(core.places, core.places[twice]),
        np.append(core.values, -core.values[twice]),
    )
    order, excess = np.argsort(places, kind="stable"), core.excess(chosen)
    usual = (core.costs.std() + 1e-3) * np.bincount(core.rows, minlength=count)
    usual /= np.bincount(core.rows, np.abs(core.values), count) + 1e-9
    penalty = np.tile(np.maximum(np.abs(prices), usual / 50 * harshness), 2)
    excess = np.append(excess, -excess * core.is_equation)
    first_into = np.searchsorted(of.heads, np.arange(of.n + 1))
    is_chosen = np.bincount(chosen, minlength=size)
    arcs = Arcs(
        runtime.given(first_into),
        runtime.given(of.tails),
        runtime.given(
            np.where(core.is_live, core.costs, -2 * np.abs(core.costs).max()), np.float64
        ),
        runtime.given(~core.is_forced),
        runtime.given(np.searchsorted(places[order], np.arange(size + 1))),
        runtime.given(rows[order]),
        runtime.given(values[order], np.float64),
        runtime.given(np.minimum(of.instance.b, size + 1)),
        of.has_exact_degrees,
    )
    state = State(
        runtime.copy(is_chosen),
        runtime.copy(np.lexsort((-is_chosen, of.heads))),
        runtime.copy(np.bincount(of.heads[chosen], minlength=of.n)),
        runtime.copy(excess, np.float64),
        runtime.copy(penalty, np.float64),
        runtime.copy(is_chosen),
        runtime.zeros(of.n),
        runtime.zeros(of.n),
    )
    return arcs, state
