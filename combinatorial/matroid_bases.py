"""The best independent set of arcs into each vertex, and the dual that proves it best."""

from __future__ import annotations

import bisect
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..certificates.dual import Flats
from ..certificates.laminar import Laminar
from ..instances import Matroid
from ..instances.maximization import Maximization
from ..instances.support.rationals import Array, Rationals, integer_array
from ..instances.support.time_limit import checkpoint
from .kernels.arborescence import NONE
from .kernels.heaps import Slots, group_by_head, select, sort_heap, swap
from .kernels.jit import Ints, Runtime, inline

_SECONDS_PER_ARC = 4e-6


def numerators_at(weights: Rationals, arcs: Array) -> Array:
    """These arcs' numerators, with 0 for NONE."""
    if not len(weights):
        return np.zeros(len(arcs), dtype=np.int64)
    return np.where(arcs == NONE, 0, weights.take(arcs).numerators)


def excess_prices(problem: Maximization, is_best: Array, weakest: Array) -> tuple[Array, Rationals]:
    """Without matroids: the arcs with q(a) = w(a) - theta(v) > 0, and those values of q."""
    weights, others = problem.weights, np.append(is_best, False)
    others[weakest] = False
    arcs = np.flatnonzero(others)
    prices = weights.take(arcs).numerators
    if len(arcs) and weakest.max() != NONE:
        prices = prices - numerators_at(weights, weakest)[problem.heads[arcs]]
        arcs, prices = (arcs, prices) if prices.all() else (arcs[prices != 0], prices[prices != 0])
    return arcs, Rationals(integer_array(prices), weights.scale)


@dataclass(frozen=True, eq=False)
class Bases:
    """The greedy basis at each vertex, within its in-degree bound.

    Attributes:
        members: All the bases' arcs, vertex by vertex, in the order taken.
        ranks: For each member, its place in its basis, from 1.
        rival: For each arc, the member whose taking first spanned it, which is the lightest
            that it could replace; NONE if it was left out of account.
        weakest: For each vertex, its last member if it reached its bound; else NONE.
    """

    members: Array
    ranks: Array
    rival: Array
    weakest: Array

    @property
    def is_member(self) -> Array:
        return np.asarray(self.rival == np.arange(len(self.rival)))

    def flats(self, keep: Array | None = None) -> tuple[Flats, Array]:
        """The span of each prefix short of the bound, and the members that end those prefixes."""
        is_last = np.zeros(len(self.rival) + 1, dtype=bool)
        is_last[self.weakest] = True
        keep = ~is_last[self.members] & (True if keep is None else keep)
        # A member's smallest flat is the next one that is kept, if that is at the same vertex.
        owners = np.cumsum(self.ranks == 1)
        following: Array = np.cumsum(keep) - keep
        kept = np.append(owners[keep], 0)
        numbers = np.full(len(self.rival) + 1, NONE, dtype=np.int32)
        numbers[self.members] = np.where(kept[following] == owners, following, NONE)
        parents = np.where(kept[1:] == kept[:-1], np.arange(1, len(kept)), NONE)
        return Flats(Laminar(parents, numbers[self.rival]), self.ranks[keep]), keep

    def priced_flats(self, weights: Rationals) -> tuple[Flats, Rationals]:
        """A flat's dual variable is the drop in weight from its last member to the next."""
        own = weights.take(self.members).numerators
        drops = own - np.where(np.roll(self.ranks, -1) > 1, np.roll(own, -1), 0)
        flats, keep = self.flats(np.asarray(drops != 0))
        return flats, Rationals(integer_array(drops[keep]), weights.scale)


class _Found(NamedTuple):
    rival: Ints
    rank: Ints
    leader: Ints  # By group, a slot; one before the current vertex's means that it is not met yet.


def partition_bases(
    heads: Ints,
    keys: Ints,
    groups: Ints,
    degree_bound: Ints,
    positive_only: bool,
    slots: Slots,
    start: Ints,
    found: _Found,
) -> None:
    """A kernel: at each vertex, the heaviest arcs of distinct groups."""
    group_by_head(heads, keys, groups, positive_only, slots, start)
    for v in range(len(degree_bound)):
        low, high = start[v], start[v + 1]
        leaders_end = _leaders_first(slots, low, high, found.leader)
        size = min(degree_bound[v], leaders_end - low)
        if size == 0:
            continue
        select(slots, low, leaders_end, size)
        sort_heap(slots, low, size)
        last = low + size - 1
        for slot in range(low, high):
            arc, group, rival = slots.arc[slot], slots.tag[slot], min(slot, last)
            if slot >= leaders_end:
                rival = found.leader[group]
            elif group != NONE:
                found.leader[group] = rival
            if slot <= last:
                found.rank[arc] = slot - low + 1
            found.rival[arc] = slots.arc[rival]


@inline
def _leaders_first(slots: Slots, low: int, high: int, leader: Ints) -> int:
    """Move each group's heaviest arc, and those in no group, to the front; return their end."""
    end = low
    for slot in range(low, high):
        group = slots.tag[slot]
        if group == NONE or leader[group] < low:
            swap(slots, slot, end)
            if group != NONE:
                leader[group] = end
            end += 1
        elif slots.key[slot] > slots.key[leader[group]]:
            swap(slots, slot, leader[group])
    return end


def best_bases(
    problem: Maximization, weights: Rationals, positive_only: bool, runtime: Runtime | None = None
) -> Bases:
    """The bases that are best for any weights on the problem's arcs."""
    runtime = runtime or Runtime.for_job(partition_bases, problem.m * _SECONDS_PER_ARC)
    groups, nothing = problem.instance.groups, np.full(problem.m, NONE, dtype=np.int32)
    if groups is not None and problem.kept is not None:
        groups = groups[problem.kept]
    groups = nothing if groups is None else groups
    leaders = np.full(int(groups.max(initial=0)) + 1, NONE)
    found = _Found(runtime.copy(nothing), runtime.zeros(problem.m), runtime.copy(leaders))
    slots, start = runtime.table(Slots, problem.m), runtime.zeros(problem.n + 1)
    heads, degree_bound = (
        runtime.given(problem.heads),
        runtime.given(problem.degree_bound, np.int64),
    )
    arguments = heads, runtime.order(weights), runtime.given(groups), degree_bound, positive_only
    runtime.call(partition_bases, *arguments, slots, start, found)
    for vertex, matroid in problem.instance.matroids.items():
        checkpoint()
        own = sorted(range(start[vertex], start[vertex + 1]), key=lambda slot: -slots.key[slot])
        ordered = [int(slots.arc[slot]) for slot in own]
        _ask_matroid(problem, matroid, ordered, int(problem.degree_bound[vertex]), found)

    rank = np.asarray(found.rank, dtype=np.int32)
    unordered = np.flatnonzero(rank)
    owners, ranks = problem.heads[unordered], rank[unordered]
    sizes = np.bincount(owners, minlength=problem.n)
    ends = np.cumsum(sizes)
    members = np.empty(len(unordered), dtype=np.int64)
    members[(ends - sizes)[owners] + ranks - 1] = unordered
    is_full = (sizes == problem.degree_bound) & (sizes > 0)
    weakest = np.where(is_full, np.append(members, NONE)[ends - 1], NONE)
    return Bases(members, rank[members], np.asarray(found.rival, dtype=np.int32), weakest)


def _ask_matroid(
    problem: Maximization, matroid: Matroid, ordered: list[int], degree_bound: int, found: _Found
) -> None:
    """Redo one vertex, with at most 2 + log2(its bound) questions for each arc."""
    basis: list[int] = []
    names: list[int] = []
    for arc, name in zip(ordered, problem.original(np.array(ordered, int)).tolist(), strict=True):
        found.rank[arc] = 0
        if len(basis) < degree_bound and matroid.is_independent([*names, name]):
            basis.append(arc)
            names.append(name)
            found.rank[arc], found.rival[arc] = len(basis), arc
        elif basis:

            def spans(size: int, name: int = name) -> bool:
                return not matroid.is_independent([*names[:size], name])

            found.rival[arc] = basis[bisect.bisect_left(range(1, len(basis)), True, key=spans)]
