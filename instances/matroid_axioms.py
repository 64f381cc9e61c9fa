"""Catch a user's function that is no matroid, where that is cheap.

Only sets of at most b(v) arcs matter, since the matroid is truncated there. If they are few,
all are tested and the function is then known to be a matroid. Otherwise all those within a
sample of the arcs are, and two seeded greedy runs are compared: the cost is linear in the arcs.
"""

import itertools
import math
import random
from collections.abc import Iterable, Sequence

from .errors import InputError
from .matroids import Matroid

_SHARED_SETS = 4096
_SETS_PER_ARC = 4
_MOST_SAMPLED = 10
_GREEDY_RUNS = 2


def require_matroid(
    matroid: Matroid, entering: Sequence[int], limit: int, vertex: str, peers: int
) -> None:
    """Raise ``InputError`` with the offending sets; ``peers`` vertices share one allowance."""
    limit = min(limit, len(entering))
    allowance = _SHARED_SETS // peers + _SETS_PER_ARC * len(entering)
    counts = itertools.accumulate(math.comb(len(entering), size) for size in range(limit + 1))
    if not matroid.is_independent([]):
        fault: str | None = "the empty set is dependent"
    elif all(count <= allowance for count in counts):
        fault = _search_all(matroid, entering, limit)
    else:
        generator = random.Random(len(entering))
        few = generator.sample(
            entering, min(allowance.bit_length() - 1, _MOST_SAMPLED, len(entering))
        )
        fault = _search_all(matroid, few, min(limit, len(few)))
        fault = fault or _search_some(matroid, entering, limit, generator)
    if fault:
        raise InputError(f"the function at vertex {vertex} is no matroid: {fault}; correct it")


def _not_hereditary(subset: Iterable[int], superset: Iterable[int]) -> str:
    return f"the arcs {sorted(superset)} are independent, but their subset {sorted(subset)} is not"


def _no_exchange(small: Iterable[int], large: Iterable[int]) -> str:
    return (
        f"the arcs {sorted(small)} and {sorted(large)} are both independent, "
        "but no arc of the larger set extends the smaller"
    )


def _search_all(matroid: Matroid, entering: Sequence[int], limit: int) -> str | None:
    smaller: list[frozenset[int]] = [frozenset()]
    for size in range(1, limit + 1):
        candidates = map(frozenset, itertools.combinations(entering, size))
        larger = [arcs for arcs in candidates if matroid.is_independent(arcs)]
        extensions: dict[frozenset[int], set[int]] = {arcs: set() for arcs in smaller}
        for arcs in larger:
            for arc in arcs:
                if arcs - {arc} not in extensions:
                    return _not_hereditary(arcs - {arc}, arcs)
                extensions[arcs - {arc}].add(arc)
        for small, extra in extensions.items():
            for large in larger:
                if extra.isdisjoint(large):
                    return _no_exchange(small, large)
        smaller = larger
    return None


def _search_some(
    matroid: Matroid, entering: Sequence[int], limit: int, generator: random.Random
) -> str | None:
    bases = []
    for _ in range(_GREEDY_RUNS):
        basis: list[int] = []
        for arc in generator.sample(entering, len(entering)):
            if len(basis) < limit and matroid.is_independent([*basis, arc]):
                basis.append(arc)
        for arc in basis:
            if not matroid.is_independent(rest := set(basis) - {arc}):
                return _not_hereditary(rest, basis)
        bases.append(basis)
    small, large = min(bases, key=len), max(bases, key=len)
    if len(small) == len(large):
        return None
    for arc in set(large) - set(small):
        if matroid.is_independent([*small, arc]):
            # The run refused this arc after some prefix of the same basis.
            prefixes = ([*small[:size], arc] for size in range(len(small)))
            refused = next((arcs for arcs in prefixes if not matroid.is_independent(arcs)), None)
            if refused is None:
                return f"its answer for arc {arc} changes from call to call"
            return _not_hereditary(refused, [*small, arc])
    return _no_exchange(small, large)
