"""The kernels of ``flows``: augmenting paths to one sink after another, and one tree's growth.

Paths are sought backwards from the sink, and end at any vertex already known to be well
connected, so most searches stay local. Where each path can carry only a little, one search finds
many, and its whole tree carries the flow at once.
"""

from typing import NamedTuple

from .jit import Ints, inline

SINKS_PER_CALL = 256  # Between calls, the time limit and Ctrl-C get their turn.


class Graph(NamedTuple):
    """Edge e and its reverse e ^ 1; even edges are the arcs."""

    origin: Ints
    start: Ints
    into: Ints  # The edges into v are into[start[v]:start[v + 1]].
    room: Ints
    is_source: Ints


class Search(NamedTuple):
    queue: Ints
    via: Ints  # For each vertex in the queue, the edge towards the sink.
    is_seen: Ints
    used: Ints  # The arcs that carry flow; used[0] counts them.
    is_used: Ints
    amount: Ints  # For each vertex in the queue, what its subtree can send.


@inline
def _search(graph: Graph, search: Search, last: int, dead: int, wanted: int) -> tuple[int, int]:
    """Grow a tree towards the edge ``last``, until the sources offer it the ``wanted`` amount.

    Return what they offer, and where the tree ends in the queue. That begins with the sink and
    ``dead`` - 1 vertices that no source reaches. No later path to this sink can change that, so
    they stay marked.
    """
    origin, start, into, room, is_source = graph
    queue, via, is_seen, _, _, amount = search
    vertex = origin[last]
    queue[dead], via[vertex], is_seen[vertex], amount[vertex] = vertex, last, 1, 0
    offered, done, seen = 0, dead, dead + 1
    while done < seen and offered < wanted:
        vertex = queue[done]
        for slot in range(start[vertex], start[vertex + 1]):
            edge = into[slot]
            if room[edge] > 0:
                tail = origin[edge]
                if is_seen[tail]:  # Of parallel edges, the tree takes the widest.
                    is_parallel = room[edge] > 1 and origin[via[tail] ^ 1] == vertex
                    if is_parallel and room[edge] > room[via[tail]]:
                        via[tail] = edge
                elif is_source[tail]:
                    more = min(room[edge], wanted - offered)
                    amount[vertex] += more
                    offered += more
                    if offered == wanted:
                        break
                else:
                    queue[seen], via[tail], is_seen[tail], amount[tail] = tail, edge, 1, 0
                    seen += 1
        done += 1
    return offered, seen


@inline
def _send(graph: Graph, search: Search, edge: int, amount: int) -> None:
    graph.room[edge] -= amount
    graph.room[edge ^ 1] += amount
    if not search.is_used[edge >> 1]:
        search.used[0] += 1
        search.used[search.used[0]], search.is_used[edge >> 1] = edge >> 1, 1


@inline
def _drain(graph: Graph, search: Search, first: int, seen: int) -> int:
    """Send what the tree in ``queue[first:seen]`` can carry of the offers, and return that."""
    origin, start, into, room, is_source = graph
    queue, via, is_seen, _, _, amount = search
    for place in range(seen - 1, first, -1):
        vertex = queue[place]
        if amount[vertex]:
            amount[vertex] = min(amount[vertex], room[via[vertex]])
            amount[origin[via[vertex] ^ 1]] += amount[vertex]
    total = amount[queue[first]]
    # From the top down, ``amount`` becomes what a vertex must still get from its subtree.
    for place in range(first, seen):
        vertex = queue[place]
        is_seen[vertex] = 0
        if amount[vertex] and place > first:
            parent = origin[via[vertex] ^ 1]
            amount[vertex] = min(amount[vertex], amount[parent])
            amount[parent] -= amount[vertex]
        if not amount[vertex]:
            continue
        _send(graph, search, via[vertex], amount[vertex])
        for slot in range(start[vertex], start[vertex + 1]):
            edge = into[slot]
            if room[edge] > 0 and is_source[origin[edge]]:
                taken = min(room[edge], amount[vertex])
                _send(graph, search, edge, taken)
                amount[vertex] -= taken
                if not amount[vertex]:
                    break
    return int(total)


@inline
def _push(graph: Graph, search: Search, sink: int, need: int) -> tuple[int, int]:
    """Send up to ``need`` to the sink. If less arrives, the queue holds the set that blocks it."""
    search.queue[0], search.is_seen[sink] = sink, 1
    flow, dead, slot = 0, 1, graph.start[sink]
    while flow < need and slot < graph.start[sink + 1]:
        last = graph.into[slot]
        wanted = min(graph.room[last], need - flow)
        if wanted == 0 or search.is_seen[graph.origin[last]]:
            slot += 1
        elif graph.is_source[graph.origin[last]]:
            _send(graph, search, last, wanted)
            flow += wanted
        else:
            offered, seen = _search(graph, search, last, dead, wanted)
            if offered:
                flow += _drain(graph, search, dead, seen)
            else:
                dead = seen
    for place in range(dead):
        search.is_seen[search.queue[place]] = 0
    return flow, dead


def next_short_set(
    graph: Graph, search: Search, sinks: Ints, first: int, last: int, need: int
) -> tuple[int, int, int]:
    """A kernel: the position after the first sink that lacks flow, its flow, and its set's size.

    A tested sink becomes a source. The flow into it may stay, as it crosses no set that is left.
    """
    for position in range(first, last):
        flow, seen = _push(graph, search, sinks[position], need)
        graph.is_source[sinks[position]] = 1
        if flow < need:
            return position + 1, flow, seen
    return last, need, 0


class Tree(NamedTuple):
    entry: Ints  # The arc that enters each vertex.
    is_reached: Ints
    stack: Ints
    cursor: Ints


@inline
def _can_spare(graph: Graph, search: Search, edge: int, others: int) -> bool:
    """Whether every set that this arc enters is entered by more than ``others``."""
    tail = graph.origin[edge]
    was_source, graph.is_source[tail] = graph.is_source[tail], 1
    flow, _ = _push(graph, search, graph.origin[edge ^ 1], others + 1)
    graph.is_source[tail] = was_source
    for place in range(1, search.used[0] + 1):
        arc = search.used[place]
        graph.room[2 * arc] += graph.room[2 * arc + 1]
        graph.room[2 * arc + 1] = search.is_used[arc] = 0
    search.used[0] = 0
    return flow > others


def grow_tree(graph: Graph, search: Search, tree: Tree, depth: int, others: int) -> int:
    """A kernel: extend a tree from its stack, for a while; return the depth of the stack.

    An arc is taken only if the ``others`` trees still fit. An arc that fails once always will.
    """
    tests = 0
    while depth and tests < SINKS_PER_CALL:
        vertex = tree.stack[depth - 1]
        slot = graph.start[vertex] + tree.cursor[vertex]
        if slot == graph.start[vertex + 1]:
            depth -= 1
            continue
        tree.cursor[vertex] += 1
        edge = graph.into[slot] ^ 1
        head = graph.origin[edge ^ 1]
        if graph.room[edge] > 0 and not tree.is_reached[head]:
            tests += 1
            if others == 0 or _can_spare(graph, search, edge, others):
                graph.room[edge] -= 1
                tree.entry[head], tree.is_reached[head], tree.stack[depth] = edge >> 1, 1, head
                depth += 1
    return depth
