"""Reachability in small digraphs, where SciPy's searches would cost more to set up than to run."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ..instances.support.time_limit import checkpoint
from . import limits


def reached(sources: Iterable[int], neighbours: Callable[[int], Iterable[int]]) -> Iterator[int]:
    """The sources and all that they lead to, lazily."""
    queue = list(sources)
    seen = set(queue)
    for vertex in queue:  # The list grows as it is read.
        yield vertex
        for other in neighbours(vertex):
            if other not in seen:
                seen.add(other)
                queue.append(other)


def strong_component(vertex: int, ends: Sequence[tuple[int, int]]) -> set[int]:
    """The vertices that these arcs lead to from ``vertex``, and back."""
    onward = reached([vertex], lambda at: (head for tail, head in ends if tail == at))
    backward = reached([vertex], lambda at: (tail for tail, head in ends if head == at))
    return set(onward).intersection(backward)


def connected_sets(
    vertices: Iterable[int], ends: Iterable[tuple[int, int]]
) -> list[tuple[int, ...]]:
    """The nonempty sets of these vertices that the arcs connect, whatever their direction."""
    adjacent: dict[int, set[int]] = {vertex: set() for vertex in vertices}
    for tail, head in ends:
        if tail in adjacent and head in adjacent:
            adjacent[tail].add(head)
            adjacent[head].add(tail)
    found: list[tuple[int, ...]] = []
    level: set[tuple[int, ...]] = {(vertex,) for vertex in adjacent}
    while level:
        start, level, found = len(found), set(), found + sorted(level)
        for inside in found[start:]:
            checkpoint()
            limits.ROWS.require(len(found) + len(level))
            border = {other for vertex in inside for other in adjacent[vertex]}.difference(inside)
            level.update(tuple(sorted((*inside, other))) for other in border)
    return found
