"""The constraints of a question that a point violates, the worst first, over all subsets.

The most violated subset is a minimum cut; see ``subsets``. Negative coordinates, which are
violations themselves, count as 0 in that search, though not in the loads that are reported.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...instances.question import Question
from ...instances.support.exact import Number, ratio
from ...instances.support.rationals import Array, Rationals, exact_sum, sums_by
from ..components import split_by
from .ranks import most_violated
from .subsets import slack, violated_cuts, violated_subsets


class Violation(NamedTuple):
    """A violated constraint of the kind ``arc``, ``vertex``, ``flat``, ``set`` or ``cut``."""

    kind: str
    members: tuple[int, ...]
    load: Number
    limit: int

    @property
    def amount(self) -> Number:
        return max(self.load - self.limit, self.limit - self.load)


def most_listed(instance: Instance) -> int:
    """How many constraints a report lists, given that each may name every vertex."""
    return min(1000, max(20, 2_000_000 // (instance.n + 1)))


def violations(instance: Instance, question: Question, point: Rationals) -> list[Violation]:
    """Each violated bound and in-degree, and violated flats and sets that include the worst."""
    x, unit, most = point.numerators, point.scale, most_listed(instance)
    support = np.flatnonzero(x)

    def worst(
        kind: str, names: Array, loads: Array, low: Array, high: Array
    ) -> Iterator[Violation]:
        loads, low, high = (array.astype(object) for array in (loads, low, high))
        excess = np.maximum(low * unit - loads, loads - high * unit)
        for at in heapq.nlargest(most, np.flatnonzero(excess > 0), key=excess.__getitem__):
            limit = high[at] if loads[at] > high[at] * unit else low[at]
            yield Violation(kind, (int(names[at]),), ratio(loads[at], unit), int(limit))

    arcs = np.union1d(support, question.forced)
    is_forced, is_allowed = np.isin(arcs, question.forced), ~np.isin(arcs, question.forbidden)
    found = list(worst("arc", arcs, x[arcs], is_forced, is_allowed))
    loads = sums_by(instance.heads[support], x[support], instance.n)
    if question.degrees is None:
        low, high = np.minimum(loads, 0), instance.b  # No load is too low.
    else:
        low = high = question.degrees.astype(object).sum(axis=0)
    found += worst("vertex", np.arange(instance.n), loads, low, high)
    found += _flats(instance, x, unit, support)
    found += _sets(instance, question, x, unit, support)
    return sorted(found, key=lambda violation: -violation.amount)[:most]


def _flats(instance: Instance, x: Array, unit: int, support: Array) -> Iterator[Violation]:
    shares: defaultdict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for arc in support.tolist() if instance.has_matroids else ():
        head = int(instance.heads[arc])
        group = 0 if instance.groups is None else int(instance.groups[arc])
        if x[arc] > 0 and group >= 0 and (instance.groups is not None or head in instance.matroids):
            shares[head, group][arc] = int(x[arc])
    for (head, _), share in shares.items():
        arcs = most_violated(instance, share, unit) if instance.groups is None else list(share)
        load, rank = sum(share[arc] for arc in arcs), instance.entering_rank(arcs)
        # Those of full rank, or of one arc, would repeat an in-degree constraint or a bound.
        if load > rank * unit and rank < min(int(instance.b[head]), len(arcs)):
            yield Violation("flat", tuple(arcs), ratio(load, unit), rank)


def _sets(
    instance: Instance, question: Question, x: Array, unit: int, support: Array
) -> Iterator[Violation]:
    tails, heads, amounts = instance.tails[support], instance.heads[support], x[support]
    capacities, degrees = np.maximum(amounts, 0), question.degrees
    room = slack(instance, np.maximum(x, 0), unit)
    if question.is_packing and degrees is not None:
        roots = np.asarray(degrees < instance.b, dtype=bool)
        short = violated_cuts(tails, heads, capacities, roots, unit)
    else:
        short = violated_subsets(tails, heads, capacities, room, unit)
    sets = heapq.nlargest(most_listed(instance), short, key=lambda found: found[1])
    is_prunable = np.asarray(room >= 0) | question.is_packing
    links = (tails != heads) & np.asarray(amounts > 0)
    cores = {_core(members, tails[links], heads[links], is_prunable) for members, _ in sets}
    for core in sorted(cores, key=lambda core: (len(core), core)):
        members, is_inside = np.array(core), np.zeros(instance.n, dtype=bool)
        is_inside[members] = True
        if question.is_packing and degrees is not None:
            load = exact_sum(amounts[is_inside[heads] & ~is_inside[tails]])
            g = int(np.count_nonzero(~roots[:, members].any(axis=1)))
            if load < g * unit:
                yield Violation("cut", core, ratio(load, unit), g)
        else:
            load = exact_sum(amounts[is_inside[heads] & is_inside[tails]])
            if load > (limit := exact_sum(instance.b[members]) - 1) * unit:
                yield Violation("set", core, ratio(load, unit), limit)


def _core(members: Array, tails: Array, heads: Array, is_prunable: Array) -> tuple[int, ...]:
    """The set without the vertices that only hang from it, which add nothing to its violation."""
    is_inside = np.zeros(len(is_prunable), dtype=bool)
    is_inside[members] = True
    inner = is_inside[tails] & is_inside[heads]
    leaving = np.bincount(tails[inner], minlength=len(is_inside))
    pending = np.flatnonzero(is_inside & is_prunable & (leaving == 0)).tolist()
    feeders = split_by(heads[inner], tails[inner], len(is_inside)) if pending else []
    size = len(members)
    while pending and size > 1:
        vertex, size = pending.pop(), size - 1
        is_inside[vertex] = False
        for tail in feeders[vertex]:
            leaving[tail] -= 1
            if not leaving[tail] and is_prunable[tail]:
                pending.append(tail)
    return tuple(np.flatnonzero(is_inside).tolist())
