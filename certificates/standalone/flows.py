"""Whether a rational point meets the constraint of every set, of which there are 2^|V|.

Join a source to each vertex v, with the capacity b(v) - x(entering v). Then X meets its subset
constraint exactly when at least 1 enters it. With exact in-degrees, each of the k parts instead
sends a unit to any vertex that it leaves unsaturated. That brings k - g(X) to X, which meets its
cut constraint exactly when at least k enters it. Either way, flows decide all the sets at once.
"""

import random
from collections import Counter
from collections.abc import Mapping

from .schema import Certificate


def violated_set(certificate: Certificate, x: Mapping[int, int], unit: int) -> list[int]:
    """A set whose row x / unit violates, or none. It meets the arcs' and the vertices' rows."""
    digraph, degrees = certificate.digraph, certificate.degrees
    source, entering = digraph.n, digraph.by_head(arc for arc in x if arc < digraph.m)
    room: list[Counter[int]] = [Counter() for _ in range(source + 1)]  # By head, then by tail.
    for vertex, b in enumerate(digraph.b):
        if not degrees:
            room[vertex][source] = b * unit - sum(x[arc] for arc in entering[vertex])
        for arc in entering[vertex]:
            room[vertex][digraph.tails[arc]] += x[arc]
    for row, times in Counter(map(tuple, degrees)).items():
        for vertex, b in enumerate(digraph.b):
            if row[vertex] < b:
                room[vertex][len(room)] = len(degrees) * unit
        room.append(Counter({source: times * unit}))
    return short_set(room, [max(len(degrees), 1) * unit] * source)


def short_set(room: list[Counter[int]], needs: list[int]) -> list[int]:
    """Vertices that less enters than one of them needs; or none. The next node is the source.

    Each vertex in turn, the neediest first, gets its flow, and then counts as a source. The flow
    may stay, since it neither starts nor ends in a set that is still to be tested.
    """
    sources = {source := len(needs)}
    # Among equals the order is free. In a scattered one, a source is soon near every vertex.
    for sink in sorted(random.Random(0).sample(range(source), source), key=lambda v: -needs[v]):
        lacking = needs[sink]
        while lacking:
            # A tree of arcs with room, as (tail, head, parent's place), until enough is offered.
            tree, offers, seen, offered = [(sink, sink, 0)], [0], {sink}, 0
            for place, (head, _, _) in enumerate(tree):
                for tail, capacity in room[head].items() if head not in sources else ():
                    if capacity > 0 and tail not in seen:
                        tree.append((tail, head, place))
                        offers.append(capacity if tail in sources else 0)
                        offered += offers[-1]
                        if tail not in sources:
                            seen.add(tail)
                if offered >= lacking:
                    break
            if not offered:
                return sorted(node for node in seen if node < source)
            for place in range(len(tree) - 1, 0, -1):  # What each subtree can bring to its parent.
                tail, head, parent = tree[place]
                offers[place] = min(offers[place], room[head][tail])
                offers[parent] += offers[place]
            offers[0] = min(offers[0], lacking)
            lacking -= offers[0]
            for place, (tail, head, parent) in enumerate(tree[1:], 1):  # What each is asked for.
                offers[place] = amount = min(offers[place], offers[parent])
                if amount:
                    offers[parent] -= amount
                    room[head][tail] -= amount
                    room[tail][head] += amount
        sources.add(sink)
    return []
