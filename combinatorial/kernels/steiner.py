"""The kernels of ``steiner``: dual ascent, a tree of shortest paths, and violated cuts."""

from typing import NamedTuple

from .jit import NONE, Ints, inline
from .paths import Graph, Search, _push

FAR = 1 << 61
"""Above every sum of costs. As a prize, it marks a terminal."""


class Lists(NamedTuple):
    """The arcs at vertex v have the slots start[v]:start[v + 1], and ``other`` is their far end."""

    start: Ints
    other: Ints


class Found(NamedTuple):
    """Cut i is for ``vertex[i]``, and its set is members[end[i]:end[i + 1]]."""

    vertex: Ints
    amount: Ints
    end: Ints
    members: Ints


@inline
def _is_full(found: Found, count: int, n: int) -> bool:
    return bool(count == len(found.vertex) or found.end[count] + n > len(found.members))


class Ascent(NamedTuple):
    cost: Ints  # By slot: what is left of it.
    prize: Ints  # By vertex: what it may still pay; 0 once it is done.
    is_root: Ints
    active: Ints  # The vertices that began with a prize.
    size: Ints  # For each of those, the number of arcs that last entered its set.
    is_member: Ints


def ascend(entering: Lists, state: Ascent, found: Found) -> int:
    """A kernel: raise the duals of cuts until ``found`` is full; return how many, 0 at the end.

    The set of a vertex is all that reaches it along arcs that are paid for. The set that fewest
    arcs enter goes first, since its dual uses up the least.
    """
    (start, tail), (cost, prize, is_root, active, size, is_member) = entering, state
    members, count = found.members, 0
    while not _is_full(found, count, len(prize)):
        best, second = NONE, FAR
        for i in range(len(active)):
            if prize[active[i]] > 0:
                if best == NONE or size[i] < size[best]:
                    best, second = i, FAR if best == NONE else size[best]
                else:
                    second = min(second, size[i])
        if best == NONE:
            break
        vertex, first = active[best], found.end[count]
        members[first], is_member[vertex], done, last = vertex, 1, first, first + 1
        while done < last and prize[vertex]:
            for slot in range(start[members[done]], start[members[done] + 1]):
                if cost[slot] == 0 and not is_member[tail[slot]]:
                    members[last], is_member[tail[slot]] = tail[slot], 1
                    last += 1
                    if is_root[tail[slot]] or prize[tail[slot]] == FAR:
                        prize[vertex] = 0  # It is reached, or will be once that terminal is.
            done += 1
        arcs, amount = 0, prize[vertex]
        for place in range(first, last if amount else first):
            for slot in range(start[members[place]], start[members[place] + 1]):
                if not is_member[tail[slot]]:
                    arcs, amount = arcs + 1, min(amount, cost[slot])
        size[best] = arcs
        if arcs == 0:
            prize[vertex] = 0
        elif arcs - arcs // 5 <= second:
            for place in range(first, last):
                for slot in range(start[members[place]], start[members[place] + 1]):
                    if not is_member[tail[slot]]:
                        cost[slot] -= amount
            if prize[vertex] != FAR:
                prize[vertex] -= amount
            found.vertex[count], found.amount[count], found.end[count + 1] = vertex, amount, last
            count += 1
        for place in range(first, last):
            is_member[members[place]] = 0
    return count


class Growth(NamedTuple):
    """All by vertex, but that ``heap`` and ``order`` list vertices."""

    distance: Ints
    gain: Ints
    entry: Ints  # The slot of the arc that enters it.
    parent: Ints
    is_in: Ints
    children: Ints
    place: Ints  # In the heap, or NONE.
    heap: Ints
    order: Ints


@inline
def _lower(growth: Growth, size: int, vertex: int, distance: int) -> int:
    heap, place = growth.heap, growth.place
    at = place[vertex]
    if at == NONE:
        at, size = size, size + 1
    while at > 0 and growth.distance[heap[(at - 1) // 2]] > distance:
        heap[at] = heap[(at - 1) // 2]
        place[heap[at]], at = at, (at - 1) // 2
    heap[at], place[vertex], growth.distance[vertex] = vertex, at, distance
    return size


@inline
def _remove_top(growth: Growth, size: int) -> int:
    heap, place, distance = growth.heap, growth.place, growth.distance
    place[heap[0]], moved, at, size = NONE, heap[size - 1], 0, size - 1
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and distance[heap[child + 1]] < distance[heap[child]]:
            child += 1
        if distance[heap[child]] >= distance[moved]:
            break
        heap[at], place[heap[child]], at = heap[child], at, child
    if size:
        heap[at], place[moved] = moved, at
    return size


@inline
def _restart(growth: Growth) -> int:
    """Forget every path: the heap holds just the tree. Returns its size."""
    size = 0
    for vertex in range(len(growth.is_in)):
        growth.distance[vertex], growth.place[vertex] = FAR, NONE
        if growth.is_in[vertex]:
            growth.distance[vertex], growth.place[vertex], growth.heap[size] = 0, size, vertex
            size += 1
    return size


def grow(
    leaving: Lists,
    length: Ints,
    is_target: Ints,
    cost: Ints,
    prize: Ints,
    room: Ints,
    roots: Ints,
    growth: Growth,
) -> int:
    """A kernel: join the nearest target to the tree, again and again, by ``length``.

    No vertex gets more children than it has ``room`` for. Then cut off each branch that costs more
    than its prizes. Returns the cost of what is left, less its finite prizes; or FAR, if a terminal
    is not reached.
    """
    start, head = leaving
    distance, gain, entry, parent, is_in, children, place, heap, order = growth
    size, count, waiting = 0, 0, 0
    for vertex in range(len(prize)):
        distance[vertex], gain[vertex], is_in[vertex], place[vertex] = FAR, prize[vertex], 0, NONE
        waiting, children[vertex] = waiting + is_target[vertex], 0
    for root in roots:
        size, is_in[root] = _lower(growth, size, root, 0), 1
        waiting -= is_target[root]
    while size and waiting:
        vertex = heap[0]
        size = _remove_top(growth, size)
        if is_target[vertex] and not is_in[vertex]:
            steps, above = 0, vertex
            while not is_in[above]:
                steps, above = steps + 1, parent[above]
            if children[above] == room[above]:  # The paths from it are of no use any more.
                size = _restart(growth)
                continue
            for step in range(steps):  # So that parents come before their children.
                order[count + steps - 1 - step], is_in[vertex] = vertex, 1
                waiting -= is_target[vertex]
                children[parent[vertex]] += 1
                size, vertex = _lower(growth, size, vertex, 0), parent[vertex]
            count += steps
            continue
        if children[vertex] == room[vertex]:
            continue
        for slot in range(start[vertex], start[vertex + 1]):
            if distance[vertex] + length[slot] < distance[head[slot]]:
                entry[head[slot]], parent[head[slot]] = slot, vertex
                size = _lower(growth, size, head[slot], distance[vertex] + length[slot])
    for vertex in range(len(prize)):
        if prize[vertex] == FAR and not is_in[vertex]:
            return FAR
    for position in range(count - 1, -1, -1):
        vertex = order[position]
        if gain[vertex] == FAR or gain[parent[vertex]] == FAR:
            gain[parent[vertex]] = FAR
        else:
            gain[parent[vertex]] += max(gain[vertex] - cost[entry[vertex]], 0)
    total = 0
    for root in roots:
        entry[root] = NONE
        total -= 0 if prize[root] == FAR else prize[root]
    for position in range(count):
        vertex = order[position]
        is_in[vertex] = is_in[parent[vertex]] and gain[vertex] > cost[entry[vertex]]
        if is_in[vertex]:
            total += cost[entry[vertex]] - (0 if prize[vertex] == FAR else prize[vertex])
    return total


def short_cuts(
    graph: Graph,
    search: Search,
    sinks: Ints,
    needs: Ints,
    first: int,
    last: int,
    depth: int,
    found: Found,
) -> tuple[int, int]:
    """A kernel: sets that too little enters for a sink's need, which never grows from one to the
    next. Returns the position at which to go on, and how many were found.

    The arcs into such a set are then widened, which uncovers a further one, up to ``depth`` times.
    """
    origin, start, into, room, is_source = graph
    count = 0
    for position in range(first, last):
        sink, lacking = sinks[position], needs[position]
        for _ in range(depth):
            if _is_full(found, count, len(is_source)):
                is_source[sink] = 1
                return position + 1, count
            flow, size = _push(graph, search, sink, lacking)
            lacking -= flow
            if lacking == 0:
                break
            found.vertex[count], found.end[count + 1] = sink, found.end[count] + size
            for place in range(size):
                found.members[found.end[count] + place] = search.queue[place]
                search.is_seen[search.queue[place]] = 1
            is_widened = False
            for place in range(size):
                for slot in range(start[search.queue[place]], start[search.queue[place] + 1]):
                    if into[slot] % 2 == 0 and not search.is_seen[origin[into[slot]]]:
                        room[into[slot]], is_widened = needs[0], True
            for place in range(size):
                search.is_seen[search.queue[place]] = 0
            count += 1
            if not is_widened:
                break
        is_source[sink] = 1
    return last, count
