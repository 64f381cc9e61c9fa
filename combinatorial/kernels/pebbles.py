"""The kernels of ``matroid_intersection``: circuits by minimum cuts, and shortest augmenting paths.

The network has a slot for each unit of capacity into a node. A slot holds an arc, or else a
*pebble*, which is a unit straight from the source. To send a unit of flow to v is to turn a path
round and move its pebble to v. That changes no cut, so a flow is never taken back, and the next
one starts from it. Once v has k pebbles, the sets around v that only k enters are those that no
slot enters from outside, and that hold no other pebble.
"""

from typing import NamedTuple

from .jit import NONE, Ints, inline

_STEPS_PER_CALL = 200_000  # Between calls, the time limit and Ctrl-C get their turn.


class Arcs(NamedTuple):
    """Those into v are numbered from start[v] to start[v + 1], the heaviest first."""

    start: Ints
    tail: Ints
    head: Ints
    weight: Ints
    price: Ints  # p(v). An arc's *gain* is its weight less the price of its head.
    slot: Ints  # Where a chosen arc is; NONE for the others.


class Slots(NamedTuple):
    """Those of node v are numbered from start[v] to start[v + 1]."""

    parts: int
    start: Ints
    owner: Ints
    origin: Ints  # The node that it comes from; NONE for a pebble.
    arc: Ints  # NONE for a pebble, and between a part and its roots.
    pebbles: Ints  # How many each node has.


class Search(NamedTuple):
    """A search against the arcs, by node or by place in the queue."""

    queue: Ints
    via: Ints  # The slot that leads from a node towards the start.
    closer: Ints  # The heaviest arc whose tight set holds the node at this place.
    seen: Ints  # The number of the last search that met the node; a last entry counts searches.


class Labels(NamedTuple):
    """Dijkstra's, by vertex. The vertex loses the arc ``leaving`` so that ``entering`` fits."""

    distance: Ints
    entering: Ints
    leaving: Ints
    is_labelled: Ints
    labelled: Ints  # The vertices whose distance is final, and then the other labelled ones.


@inline
def _find_pebble(slots: Slots, search: Search, node: int, size: int) -> tuple[int, int]:
    """Extend the queue from a node: the next node with a pebble, or NONE, and the queue's size."""
    _, start, _, origin, _, pebbles = slots
    queue, via, _, seen = search
    mark, done = seen[-1], size
    queue[size], seen[node] = node, mark
    size += 1
    while done < size:
        node = queue[done]
        for slot in range(start[node], start[node + 1]):
            other = origin[slot]
            if other != NONE and seen[other] != mark:
                via[other] = slot
                if pebbles[other]:
                    return other, size
                queue[size], seen[other] = other, mark
                size += 1
        done += 1
    return NONE, size


@inline
def _fill(arcs: Arcs, slots: Slots, node: int, origin: int, arc: int) -> None:
    slot = slots.start[node]
    while slots.origin[slot] != NONE:
        slot += 1
    slots.origin[slot], slots.arc[slot] = origin, arc
    slots.pebbles[node] -= 1
    if arc != NONE:
        arcs.slot[arc] = slot


@inline
def _vacate(slots: Slots, slot: int) -> None:
    slots.origin[slot] = slots.arc[slot] = NONE
    slots.pebbles[slots.owner[slot]] += 1


@inline
def _gather(arcs: Arcs, slots: Slots, search: Search, vertex: int, count: int) -> int:
    """Bring the vertex so many pebbles, and return 0; or the size of the set that blocks one."""
    while slots.pebbles[vertex] < count:
        search.seen[-1] += 1
        node, size = _find_pebble(slots, search, vertex, 0)
        if node == NONE:
            return size
        while node != vertex:
            slot = search.via[node]
            _fill(arcs, slots, node, slots.owner[slot], slots.arc[slot])
            _vacate(slots, slot)
            node = slots.owner[slot]
    return 0


@inline
def _circuits(arcs: Arcs, slots: Slots, search: Search, vertex: int, least: int) -> tuple[int, int]:
    """Try the unchosen arcs into a vertex that weigh over ``least``, the heaviest first.

    Return the first that closes no circuit, or NONE, and how many nodes of the queue make up the
    tight sets of those before it. The arcs in the slots of those nodes make up their circuits.
    """
    size = 0
    for arc in range(arcs.start[vertex], arcs.start[vertex + 1]):
        if arcs.weight[arc] <= least:
            break
        if arcs.slot[arc] != NONE:
            continue
        tail, grown = arcs.tail[arc], size
        if not size:
            grown = _gather(arcs, slots, search, vertex, slots.parts + 1)
            if not grown:
                return arc, 0
        if search.seen[tail] != search.seen[-1]:
            if slots.pebbles[tail]:
                return arc, size
            node, grown = _find_pebble(slots, search, tail, grown)
            if node != NONE:
                return arc, size
        for place in range(size, grown):
            search.closer[place] = arc
        size = grown
    return NONE, size


@inline
def _shortest_path(
    arcs: Arcs, slots: Slots, search: Search, labels: Labels, first: int, far: int
) -> tuple[int, int]:
    """The last arc of a shortest path from a vertex, or NONE; and the work that it took.

    The prices fall so that the path has length 0. A label changes only if it strictly improves,
    so the path has no shortcut.
    """
    distance, entering, leaving, is_labelled, labelled = labels
    _, _, head, weight, price, _ = arcs
    labelled[0], is_labelled[first], distance[first] = first, 1, 0
    last, length, done, count, steps = NONE, far, 0, 1, 0
    while done < count:
        nearest = done
        for place in range(done + 1, count):
            if distance[labelled[place]] < distance[labelled[nearest]]:
                nearest = place
        vertex = labelled[nearest]
        if distance[vertex] >= length:
            break
        labelled[nearest], labelled[done] = labelled[done], vertex
        done += 1
        # No chosen arc has a negative gain, so a path that adds the arc a is at least as long as
        # base - w(a).
        base = distance[vertex] + price[vertex]
        free, size = _circuits(arcs, slots, search, vertex, base - length)
        if free != NONE:
            last, length = free, base - weight[free]
        for place in range(size):
            node, closer = search.queue[place], search.closer[place]
            for slot in range(slots.start[node], slots.start[node + 1]):
                arc = slots.arc[slot]
                if arc == NONE:
                    continue
                other = head[arc]
                further = base - weight[closer] + weight[arc] - price[other]
                if not is_labelled[other]:
                    labelled[count], is_labelled[other] = other, 1
                    count += 1
                elif further >= distance[other]:
                    continue
                distance[other], entering[other], leaving[other] = further, closer, arc
        steps += size + count
    for place in range(count):
        is_labelled[labelled[place]] = 0
        if place < done:
            price[labelled[place]] -= length - distance[labelled[place]]
    return last, steps


@inline
def _exchange(
    arcs: Arcs, slots: Slots, search: Search, labels: Labels, first: int, last: int
) -> None:
    """Drop the path's chosen arcs, and then take the others, so that no cut is ever too small."""
    vertex = arcs.head[last]
    while vertex != first:
        _vacate(slots, arcs.slot[labels.leaving[vertex]])
        arcs.slot[labels.leaving[vertex]] = NONE
        vertex = arcs.head[labels.entering[vertex]]
    arc = last
    while arc != NONE:
        vertex = arcs.head[arc]
        _gather(arcs, slots, search, vertex, 1)
        _fill(arcs, slots, vertex, arcs.tail[arc], arc)
        arc = NONE if vertex == first else labels.entering[vertex]


def augment(
    arcs: Arcs, slots: Slots, search: Search, labels: Labels, turns: Ints, done: int, far: int
) -> int:
    """A kernel: give one more arc to each vertex of ``turns[done:]``, for a while.

    Return how many turns are done, or NONE if a vertex can get no more. No path is ``far`` long.
    """
    steps = 0
    while done < len(turns) and steps < _STEPS_PER_CALL:
        last, more = _shortest_path(arcs, slots, search, labels, turns[done], far)
        if last == NONE:
            return NONE
        _exchange(arcs, slots, search, labels, turns[done], last)
        done, steps = done + 1, steps + more
    return done


def find_levels(arcs: Arcs, slots: Slots, search: Search, levels: Ints, vertex: int) -> int:
    """A kernel: raise each arc's level to the gain of the unchosen arcs whose circuit holds it.

    It goes on from this vertex for a while, and returns the next. An unchosen arc is passed over
    if those before it at its head have closed its tight set already.
    """
    steps = 0
    while vertex < len(arcs.price) and steps < _STEPS_PER_CALL:
        _, size = _circuits(arcs, slots, search, vertex, arcs.price[vertex])
        for place in range(size):
            node, closer = search.queue[place], search.closer[place]
            gain = levels[closer] = arcs.weight[closer] - arcs.price[vertex]
            for slot in range(slots.start[node], slots.start[node + 1]):
                if slots.arc[slot] != NONE and levels[slots.arc[slot]] < gain:
                    levels[slots.arc[slot]] = gain
        vertex, steps = vertex + 1, steps + size
    return vertex
