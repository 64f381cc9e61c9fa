"""Kernel parts that keep the cheapest arc into each component of ``arborescence`` at hand.

Each vertex offers just one arc at a time, from a sorted window that is refilled by a scan that
passes over arcs gone internal. Window sizes double at first and then square, so the scans cost
O(d log d) at a vertex of in-degree d. The offers of a component lie in a pairing heap whose keys
are stored as differences from the parent, so that lowering them all touches one number.
"""

from .heaps import FEW_ARCS, Slots, heaviest, make_heap, replace_lightest, sort_heap, swap
from .jit import NONE, Ints, add, inline, less
from .workspace import Input, Work

FIRST_WINDOW = 4
_WIDEST_TO_DOUBLE, _WIDEST_TO_SQUARE = 64, 46_340


@inline
def find(leader: Ints, v: int) -> int:
    while leader[v] != v:
        leader[v] = leader[leader[v]]
        v = leader[v]
    return v


@inline
def link(work: Work, first: int, second: int, width: int) -> int:
    """Join two heaps whose keys have the same origin."""
    if first == NONE or second == NONE:
        return max(first, second)
    cost, child, sibling, _ = work.offers
    if less(cost, second, first, width):
        first, second = second, first
    add(cost, second, -1, cost, first, width)
    sibling[second], child[first] = child[first], second
    return first


@inline
def with_external_top(given: Input, work: Work, component: int) -> int:
    """The component's heap, once its top offer comes from outside."""
    top = int(work.at.heap[component])
    while top != NONE and _is_internal(work, top, component):
        top = _renew(given, work, top, component)
    return top


@inline
def _is_internal(work: Work, v: int, component: int) -> bool:
    tail = work.offers.tail[v]
    return bool(tail != NONE and find(work.leader, tail) == component)


@inline
def _renew(given: Input, work: Work, top: int, component: int) -> int:
    """The heap after its top has made a new offer, and the subheaps have been paired up.

    In a sparse digraph, other internal offers that are met are renewed too, which spares each a
    rise to the top. In a dense one they wait, as the scans are long, and many never rise.
    """
    (cost, child, sibling, _), width = work.offers, given.width
    waiting, single, paired = top, NONE, NONE
    sibling[top], is_sparse = NONE, len(given.heads) <= FEW_ARCS * len(work.leader)
    while waiting != NONE:
        v, waiting = waiting, sibling[waiting]
        if v == top or (is_sparse and _is_internal(work, v, component)):
            last, below = NONE, child[v]
            while below != NONE:
                add(cost, below, 1, cost, v, width)
                last, below = below, sibling[below]
            if last != NONE:
                sibling[last], waiting, child[v] = waiting, child[v], NONE
            if not _advance(given, work, v, component):
                continue
        if single == NONE:
            single = v
        else:
            pair = link(work, single, v, width)
            sibling[pair], paired, single = paired, pair, NONE
    while paired != NONE:
        pair, paired = paired, sibling[paired]
        single = link(work, pair, single, width)
    return single


@inline
def _refill(work: Work, v: int, component: int) -> None:
    """Fill v's window with its heaviest remaining arcs from outside the component."""
    at, slots = work.at, work.slots
    low = high = at.cursor[v]
    end = at.end[v] if at.size[component] < len(work.leader) else low
    while high < end and high - low < at.window[v]:
        if find(work.leader, slots.tag[high]) == component:
            end -= 1
            swap(slots, high, end)
        else:
            high += 1
    make_heap(slots, low, high - low)
    for slot in range(high, end):
        if slots.key[slot] > slots.key[low] and find(work.leader, slots.tag[slot]) != component:
            replace_lightest(slots, low, high - low, slot)
    sort_heap(slots, low, high - low)
    at.end[v], at.window_end[v] = end, high
    size = min(at.window[v], _WIDEST_TO_SQUARE)
    at.window[v] = size * (2 if size <= _WIDEST_TO_DOUBLE else size)


@inline
def _pick(work: Work, v: int, component: int) -> None:
    """The same with a window of one, which is quicker where few arcs remain."""
    at, slots = work.at, work.slots
    low, end = at.cursor[v], at.end[v]
    while low < end:
        best = heaviest(slots, low, end)
        if find(work.leader, slots.tag[best]) != component:
            swap(slots, low, best)
            break
        end -= 1
        swap(slots, best, end)
    at.end[v], at.window_end[v] = end, min(low + 1, end)


@inline
def add_weight(given: Input, slots: Slots, numbers: Ints, i: int, sign: int, slot: int) -> None:
    if given.width == 1:  # The key is then the weight, and is in the cache already.
        numbers[i] += sign * slots.key[slot]
    else:
        add(numbers, i, sign, given.limbs, slots.arc[slot], given.width)


@inline
def _advance(given: Input, work: Work, v: int, component: int) -> bool:
    """Let v offer its next arc from outside the component, or say that it has none."""
    at, slots = work.at, work.slots
    slot = at.cursor[v] + 1
    while slot < at.window_end[v] and find(work.leader, slots.tag[slot]) == component:
        slot += 1
    at.cursor[v] = slot
    if slot < at.best_end[v]:
        work.offers.tail[v] = slots.tag[slot]
        return True
    if slot == at.window_end[v] and at.end[v] - slot <= FEW_ARCS:
        _pick(work, v, component)
    elif slot == at.window_end[v]:
        _refill(work, v, component)
    add_weight(given, slots, work.offers.cost, v, 1, at.level[v])
    if slot == at.window_end[v]:
        at.level[v] = work.offers.tail[v] = NONE
        return not given.exact
    at.level[v], work.offers.tail[v] = slot, slots.tag[slot]
    add_weight(given, slots, work.offers.cost, v, -1, slot)
    return True
