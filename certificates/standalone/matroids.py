"""The checker's matroids. Each is a way to grow an independent set, one arc at a time."""

import functools
import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from .values import (
    Malformed,
    Number,
    OutOfReach,
    columns,
    describe,
    fields,
    integer,
    integers,
    listed,
    vector,
)

Grower = Callable[[int], bool]
"""Takes an arc not offered before; keeps it, and says so, if the kept arcs stay independent."""

Oracle = Callable[[int, list[int]], bool]
"""Whether these arcs are independent in the matroid of this vertex."""

KEYS = {
    "uniform": ["rank"],
    "laminar": ["sets"],
    "graphic": ["edges"],
    "linear": ["field", "vectors"],
    "oracle": [],
}


def read_matroid(
    entry: dict[str, Any], where: str, vertex: int, entering: set[int], oracle: Oracle | None
) -> Callable[[], Grower]:
    """The matroid on the arcs that enter a vertex. What would be no matroid is refused."""
    kind = entry.get("kind")
    if not isinstance(kind, str) or kind not in KEYS:
        raise Malformed(f"{where}.kind is {describe(kind)}; it must be one of {', '.join(KEYS)}")
    fields(entry, where, ["vertex", "kind", *KEYS[kind]])
    if kind == "uniform":
        sets = [{"arcs": sorted(entering), "capacity": entry["rank"]}]
        return _laminar(sets, where, entering)
    if kind == "laminar":
        return _laminar(entry["sets"], f"{where}.sets", entering)
    if kind == "graphic":
        arcs, *ends = columns(entry["edges"], f"{where}.edges", 3)
        pairs = zip(*(integers(column, f"{where}.edges", 0) for column in ends), strict=True)
        edges = dict(zip(_each_once(arcs, f"{where}.edges", entering), pairs, strict=True))
        return functools.partial(_forest, edges)
    if kind == "linear":
        return _linear(entry, where, entering)
    return functools.partial(_by_oracle, oracle, vertex)


def one_of_each(groups: list[int | None]) -> Grower:
    """At most one arc of each group; None is no group."""
    taken: set[int | None] = set()

    def grow(arc: int) -> bool:
        is_new = groups[arc] is None or groups[arc] not in taken
        taken.add(groups[arc])
        return is_new

    return grow


def _each_once(value: list[Any], where: str, entering: set[int]) -> list[int]:
    arcs = integers(value, where, 0)
    if sorted(arcs) != sorted(entering):
        raise Malformed(f"{where} must name each arc that enters the vertex once, and no other")
    return arcs


def _laminar(value: Any, where: str, entering: set[int]) -> Callable[[], Grower]:
    sets = []
    for entry in listed(value, where):
        fields(entry, where, ["arcs", "capacity"])
        (capacity,) = integers([entry["capacity"]], f"{where}.capacity", 0)
        sets.append((set(integers(entry["arcs"], f"{where}.arcs", 0)), capacity))
    sets.sort(key=lambda pair: -len(pair[0]))
    holders = {arc: [-1] for arc in entering}
    for position, (arcs, _) in enumerate(sets):
        if not arcs <= entering or len({holders[arc][-1] for arc in arcs}) > 1:
            raise Malformed(f"{where} must be disjoint or nested sets of the entering arcs")
        for arc in arcs:
            holders[arc].append(position)

    def start() -> Grower:
        used: Counter[int] = Counter()

        def grow(arc: int) -> bool:
            fits = all(used[position] < sets[position][1] for position in holders[arc][1:])
            if fits:
                used.update(holders[arc])
            return fits

        return grow

    return start


def _forest(edges: dict[int, tuple[int, ...]]) -> Grower:
    components: dict[int, list[int]] = {}

    def grow(arc: int) -> bool:
        small, large = sorted((components.setdefault(end, [end]) for end in edges[arc]), key=len)
        if small is large:
            return False
        large += small
        components.update(dict.fromkeys(small, large))
        return True

    return grow


@functools.cache
def _is_prime(candidate: int) -> bool:
    return candidate > 1 and all(candidate % d for d in range(2, math.isqrt(candidate) + 1))


def _linear(entry: dict[str, Any], where: str, entering: set[int]) -> Callable[[], Grower]:
    prime = None if entry["field"] is None else integer(entry["field"], f"{where}.field")
    if prime is not None and not (prime < 2**31 and _is_prime(prime)):
        raise Malformed(f"{where}.field must be null or a prime below 2^31")
    arcs, rows = columns(entry["vectors"], f"{where}.vectors", 2)
    scaled = [vector(row, f"{where}.vectors") for row in rows]
    if len({len(row.numerators) for row in scaled}) > 1:
        raise Malformed(f"{where}.vectors must all have one length")
    if prime and any(row.scale > 1 for row in scaled):
        raise Malformed(f"{where}.vectors must be integers over a finite field")
    # Dropping a vector's denominator scales it, which changes no dependence.
    vectors = dict(zip(_each_once(arcs, f"{where}.vectors", entering), scaled, strict=True))

    def start() -> Grower:
        echelon: list[tuple[int, list[Number]]] = []

        def grow(arc: int) -> bool:
            row: list[Number] = [x % prime if prime else x for x in vectors[arc].numerators]
            for column, unit in echelon:
                row = [x - row[column] * y for x, y in zip(row, unit, strict=True)]
                row = [x % prime for x in row] if prime else row
            for column, pivot in enumerate(row):
                if pivot:
                    inverse = pow(int(pivot), -1, prime) if prime else 1 / Fraction(pivot)
                    echelon.append((column, [x * inverse for x in row]))
                    return True
            return False

        return grow

    return start


def _by_oracle(oracle: Oracle | None, vertex: int) -> Grower:
    kept: list[int] = []

    def grow(arc: int) -> bool:
        if oracle is None:
            raise OutOfReach(
                "the proof rests on a matroid that only its author's function can evaluate; "
                "in Python, call verify(certificate, matroids=...)"
            )
        fits = oracle(vertex, [*kept, arc])
        if fits:
            kept.append(arc)
        return fits

    return grow
