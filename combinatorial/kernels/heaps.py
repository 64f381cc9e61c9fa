"""Kernel parts that group the arcs by head, and bring the heaviest of a group to its front."""

from typing import NamedTuple

from .jit import Ints, inline

FEW_ARCS = 20
"""Up to so many slots, a scan with no branch beats a heap."""


class Slots(NamedTuple):
    """The arcs, side by side with those of the same head."""

    key: Ints  # In the order of the weights.
    tag: Ints  # What the caller needs at hand for each arc: its tail, or its group.
    arc: Ints


@inline
def group_by_head(
    heads: Ints, keys: Ints, tags: Ints, positive_only: bool, slots: Slots, start: Ints
) -> None:
    """Fill the slots, so that v has those from start[v] up to start[v + 1]."""
    for arc in range(len(heads)):
        if keys[arc] > 0 or not positive_only:
            start[heads[arc]] += 1
    for vertex in range(1, len(start)):
        start[vertex] += start[vertex - 1]
    for arc in range(len(heads) - 1, -1, -1):
        if keys[arc] > 0 or not positive_only:
            slot = start[heads[arc]] - 1
            start[heads[arc]] = slot
            slots.key[slot], slots.tag[slot], slots.arc[slot] = keys[arc], tags[arc], arc


@inline
def swap(slots: Slots, i: int, j: int) -> None:
    key, tag, arc = slots
    key[i], key[j] = key[j], key[i]
    tag[i], tag[j] = tag[j], tag[i]
    arc[i], arc[j] = arc[j], arc[i]


@inline
def _sift(slots: Slots, low: int, size: int, node: int) -> None:
    key = slots.key
    while 2 * node + 1 < size:
        child = 2 * node + 1
        if child + 1 < size:
            child += key[low + child + 1] < key[low + child]
        if key[low + child] >= key[low + node]:
            break
        swap(slots, low + node, low + child)
        node = child


@inline
def make_heap(slots: Slots, low: int, size: int) -> None:
    """Arrange the ``size`` slots from ``low`` on as a heap, the lightest first."""
    for node in range(size // 2 - 1, -1, -1):
        _sift(slots, low, size, node)


@inline
def replace_lightest(slots: Slots, low: int, size: int, slot: int) -> None:
    """Let a slot from outside a heap change places with the heap's lightest."""
    swap(slots, low, slot)
    _sift(slots, low, size, 0)


@inline
def sort_heap(slots: Slots, low: int, size: int) -> None:
    """Put a heap in order, the heaviest first."""
    for last in range(size - 1, 0, -1):
        replace_lightest(slots, low, last, low + last)


@inline
def heaviest(slots: Slots, low: int, high: int) -> int:
    """The first of the heaviest slots in a range. The loop has no branch to mispredict."""
    best, top = low, slots.key[low]
    for slot in range(low + 1, high):
        best += (slot - best) & -(slots.key[slot] > top)
        top = max(top, slots.key[slot])
    return best


@inline
def select(slots: Slots, low: int, high: int, size: int) -> None:
    """Move the ``size`` >= 1 heaviest of a range to its front, as a heap."""
    if size == 1 and high - low <= FEW_ARCS:
        swap(slots, low, heaviest(slots, low, high))
        return
    make_heap(slots, low, size)
    key = slots.key
    for slot in range(low + size, high):
        if key[slot] > key[low]:
            replace_lightest(slots, low, size, slot)
