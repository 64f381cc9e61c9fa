"""Trees that must reach the terminals and may collect prizes: a bound, a good tree, and cuts.

Every cut says that a vertex which is reached has an arc into any set that holds it and no root.
Wong's dual ascent (1984) raises the duals of such cuts while no arc is overpaid, and a vertex with
a prize pays no more than that. The tree grows along shortest paths (Takahashi and Matsuyama, 1980).
Nothing here is trusted: the search evaluates each bound, and tests each tree, exactly.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..instances import Instance
from ..instances.maximization import to_maximization
from ..instances.question import Question
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint
from .components import unreached
from .greedy import greedy
from .kernels.flows import Network
from .kernels.jit import NONE, Runtime
from .kernels.steiner import FAR, Ascent, Found, Growth, Lists, ascend, grow, short_cuts

COST_BITS = 48
"""All costs and prizes together must fit in so many."""

_SECONDS_PER_STEP = 2e-7
_CUTS_PER_CALL, _SINKS_PER_CALL = 256, 16
_MOST_MEMBERS = 1_500_000  # Of all the sets of one ascent, which the proof must list.
_KEPT_SHARE, _NOISE, _LARGEST_HOLE = 0.02, 0.15, 40
_SEARCH_WORK, _INTERPRETED_WORK = 3_000_000, 100_000  # Rounds of local search, times the arcs.
_NESTED_CUTS = 4


class Cut(NamedTuple):
    """The set is ascending. In an ascent, ``amount`` is its dual."""

    vertex: int
    members: Array
    amount: int


class SteinerGraph(NamedTuple):
    """With integer costs and prizes, none of them negative. A terminal's prize is ``FAR``."""

    tails: Array
    heads: Array
    costs: Array
    prizes: Array

    def _lists(self, runtime: Runtime, own: Array, other: Array) -> tuple[Array, Lists]:
        order = np.argsort(own, kind="stable")
        start = np.searchsorted(own[order], np.arange(len(self.prizes) + 1))
        return order, Lists(runtime.given(start), runtime.given(other[order]))

    def ascent(self, roots: list[int], seed: int = 0) -> tuple[list[Cut], Array]:
        """Cuts with their duals, and what those leave of each arc's cost."""
        n, prizes = len(self.prizes), self.prizes.copy()
        prizes[roots] = 0
        active = np.random.default_rng(seed).permutation(np.flatnonzero(prizes))
        steps = 10 * len(active) * (len(self.tails) + len(active))
        runtime = Runtime.for_job(ascend, steps * _SECONDS_PER_STEP)
        order, entering = self._lists(runtime, self.heads, self.tails)
        state = Ascent(
            runtime.copy(self.costs[order], np.int64),
            runtime.copy(prizes, np.int64),
            runtime.given(np.isin(np.arange(n), roots).astype(int)),
            runtime.given(active),
            runtime.zeros(len(active)),
            runtime.zeros(n),
        )
        found, cuts, size = _room_for_cuts(runtime, n), list[Cut](), 0
        while size < _MOST_MEMBERS and (count := runtime.call(ascend, entering, state, found)):
            checkpoint("dual ascent")
            cuts += _cuts(found, count)
            size += found.end[count]
        left = np.empty(len(order), dtype=np.int64)
        left[order] = state.cost
        return cuts, left

    def good_tree(
        self, roots: list[int], room: Array, favour: Array, is_wanted: Array, rounds: int, seed: int
    ) -> Array | None:
        """The arcs of a cheap tree, with at most ``room`` out of each vertex; or else None.

        The first tree seeks the wanted prizes, and takes each arc for cheaper by its share
        ``favour``. Each round then cuts a hole in the tree, and joins the pieces and some further
        prizes with slightly changed costs. That covers the exchange of a path, and the removal or
        insertion of a fork.
        """
        rounds = min(rounds, 2 * int((self.prizes > 0).sum()), _SEARCH_WORK // (len(favour) + 1))
        n, steps = len(self.prizes), 10 * (rounds + 1) * len(self.tails)
        runtime = Runtime.for_job(grow, steps * _SECONDS_PER_STEP)
        if not runtime.compiled:
            rounds = min(rounds, _INTERPRETED_WORK // (len(favour) + 1))
        order, leaving = self._lists(runtime, self.tails, self.heads)
        tails, heads, costs = self.tails[order], self.heads[order], self.costs[order]
        wide = (runtime.zeros(n, np.int64) for _ in range(2))
        growth = Growth(*wide, *(runtime.zeros(n) for _ in range(7)))
        given = [runtime.given(x, np.int64) for x in (costs, self.prizes, room, np.array(roots))]
        fine = costs * (2.0**COST_BITS / (int(costs.sum()) + 1))

        def tree(lengths: Array, is_sought: Array) -> tuple[int, Array]:
            checkpoint("seeking a good tree")
            whole = runtime.given(lengths.astype(np.int64) + 1, np.int64)
            is_target = (is_sought & (self.prizes > 0)) | (self.prizes == FAR)
            targets = runtime.given(is_target.astype(np.int32))
            value = runtime.call(grow, leaving, whole, targets, *given, growth)
            slots = np.asarray(growth.entry)[np.flatnonzero(growth.is_in)]
            return value, slots[slots != NONE]

        value, slots = tree(fine * (1 - favour[order]), is_wanted)
        chance, generator = random.Random(seed), np.random.default_rng(seed)
        for _ in range(rounds if room.min() < n else 0):
            if value == FAR:  # The tree has walled a terminal in; with other lengths it may not.
                lengths = fine * (1 - favour[order] / 2) * generator.random(len(order))
                value, slots = tree(lengths, np.zeros(n, dtype=bool))
        if value == FAR:
            return None
        noise = generator.random(2 * len(order))
        neighbours = None
        for _ in range(rounds if len(slots) else 0):
            neighbours = neighbours or _neighbours(tails[slots], heads[slots])
            parent = np.full(n, NONE)
            parent[heads[slots]] = tails[slots]
            is_sought = (parent != NONE) | (generator.random(n) < chance.random())
            parent[hole := _hole(neighbours, chance)] = NONE
            is_sought[chance.choice(hole)] = False
            at = chance.randrange(len(order))
            lengths = fine * (1 + _NOISE * noise[at : at + len(order)])
            lengths[(parent[heads] == tails) | (parent[tails] == heads)] *= _KEPT_SHARE
            if (other := tree(lengths, is_sought))[0] <= value and len(other[1]):
                (value, slots), neighbours = other, None
        return np.asarray(order[slots])

    def good_b_branching(self, b: Array, roots: list[int]) -> Array | None:
        """The greedy's best on all the vertices that can be used, less the needless ones."""
        is_root = np.isin(np.arange(len(b)), roots)
        is_used, size = np.ones(len(b), dtype=bool), len(b) + 1
        while size > (size := int(is_used.sum())):
            arcs = np.flatnonzero(is_used[self.tails] & is_used[self.heads] & ~is_root[self.heads])
            tails, heads = self.tails[arcs], self.heads[arcs]
            is_used &= is_root | (np.bincount(heads, minlength=len(b)) >= b)
            is_used[unreached(tails, heads, is_root)] = False
        if not is_used[self.prizes == FAR].all():
            return None
        part = Instance.from_arrays(tails, heads, self.costs[arcs], b, labels=range(len(b)))
        degrees = np.where(is_used & ~is_root, b, 0)[np.newaxis]
        arcs = arcs[greedy(to_maximization(part, Question(minimize=True, degrees=degrees))).arcs]
        while True:
            paid = np.bincount(self.heads[arcs], self.costs[arcs], len(b))
            is_needless = paid > self.prizes
            is_needless[self.tails[arcs]] = False
            if not is_needless.any():
                return np.asarray(arcs)
            arcs = arcs[~is_needless[self.heads[arcs]]]


def _neighbours(tails: Array, heads: Array) -> dict[int, list[int]]:
    neighbours = defaultdict(list)
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    return neighbours


def _hole(neighbours: dict[int, list[int]], chance: random.Random) -> list[int]:
    """Some vertices of a tree that hang together."""
    hole, size = [chance.choice(list(neighbours))], round(_LARGEST_HOLE ** chance.random())
    for vertex in hole:
        if len(hole) < size:
            hole += [other for other in neighbours[vertex] if other not in hole[: 2 * size]]
    return hole


def violated_cuts(network: Network, sinks: Array, needs: Array) -> Iterator[Cut]:
    """Cuts that less enters than their vertex needs; at least one, if there is any.

    No need is greater than the one before. So a sink that has had its own can feed the later ones.
    """
    steps = 5 * len(network.into) * len(sinks)
    runtime, graph, search = network._load(short_cuts, steps, int(needs.max(initial=0)))
    found, position = _room_for_cuts(runtime, network.nodes), 0
    given = runtime.given(sinks), runtime.given(needs, np.int64)
    while position < len(sinks):
        checkpoint()
        position, count = runtime.call(
            short_cuts,
            graph,
            search,
            *given,
            position,
            min(position + _SINKS_PER_CALL, len(sinks)),
            _NESTED_CUTS,
            found,
        )
        yield from _cuts(found, count)


def _room_for_cuts(runtime: Runtime, n: int) -> Found:
    count = min(_CUTS_PER_CALL, 4 * n)
    ends, members = runtime.zeros(count + 1), runtime.zeros(min(count, 32) * n)
    return Found(runtime.zeros(count), runtime.zeros(count, np.int64), ends, members)


def _cuts(found: Found, count: int) -> Iterator[Cut]:
    for i in range(count):
        members = np.sort(found.members[found.end[i] : found.end[i + 1]])
        yield Cut(int(found.vertex[i]), members, int(found.amount[i]))
