"""The packing theorem, tested by exhaustive search, and read so that it speaks of matroids.

Disjoint b-branchings with in-degrees b_1 ... b_k, none equal to b, should exist if the arcs into
each v hold disjoint independent sets of the sizes b_i(v), and at least g(X) usable arcs enter
each X, where g(X) counts the parts that saturate all of X. Both conditions are plainly necessary.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...instances.instance import Instance
from ...instances.support.messages import counted
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Vector
from .. import limits
from ..enumeration import Branchings
from ..findings import Finding, refuted
from ..inequalities import all_sets

MAX_PARTS = 3


@dataclass(frozen=True)
class NoPacking:
    """In-degrees for each part that meet both conditions, though no packing has them."""

    degrees: tuple[Vector, ...]

    def __str__(self) -> str:
        return f"the in-degrees {list(self.degrees)} meet both conditions, and have no packing"

    def as_json(self) -> dict[str, Any]:
        return {"degrees": list(map(list, self.degrees))}


def packing_theorem(instance: Instance) -> Finding:
    """Search for a packing for every admitted table of in-degrees, of up to three parts."""
    family = Branchings(instance)
    family.require_few(limits.PACKING)
    by_degrees: dict[Vector, list[int]] = defaultdict(list)
    for arcs in family.within(family.usable):
        heads = [family.heads[arc] for arc in arcs]
        by_degrees[tuple(map(heads.count, range(instance.n)))].append(_bits(arcs))
    tables = 0
    for table in _Conditions(family).admitted():
        checkpoint()
        if not _has_disjoint([by_degrees[degrees] for degrees in table]):
            return refuted(NoPacking(table))
        tables += 1
    reason = f"a packing exists for each of {counted(tables, 'table')} of in-degrees"
    return Finding(True, reason, rests_on=("exact",))


def admitted_degrees(instance: Instance) -> Iterator[tuple[Vector, ...]]:
    """The in-degrees of up to three parts that meet both conditions."""
    return _Conditions(Branchings(instance)).admitted()


def _bits(arcs: Iterable[int]) -> int:
    return sum(1 << arc for arc in arcs)


def _has_disjoint(choices: Sequence[list[int]], used: int = 0) -> bool:
    """Whether one arc set can be taken from each list, with no arc twice."""
    return not choices or any(
        _has_disjoint(choices[1:], used | arcs) for arcs in choices[0] if not used & arcs
    )


class _Conditions:
    def __init__(self, family: Branchings) -> None:
        self.family = family
        entering = [family.entering.get(vertex, []) for vertex in range(len(family.b))]
        self.independent = list(map(family.independent_sets, entering))
        self.has_room = cache(self._has_room)
        self.entering = {
            _bits(inside): sum(
                family.tails[arc] not in inside for head in inside for arc in entering[head]
            )
            for inside in all_sets(family.instance)
        }

    def admitted(self) -> Iterator[tuple[Vector, ...]]:
        """The tables that meet both conditions, up to the order of their parts."""
        ranges = (range(len(sets[-1]) + 1) for sets in self.independent)
        parts = [part for part in itertools.product(*ranges) if any(part) and self._admits((part,))]
        tables: list[tuple[Vector, ...]] = [(part,) for part in parts]
        for table in tables:  # The list grows as it is read.
            yield table
            if len(table) < MAX_PARTS:
                longer = ((*table, part) for part in parts if part >= table[-1])
                tables += filter(self._admits, longer)

    def _admits(self, table: tuple[Vector, ...]) -> bool:
        if not all(itertools.starmap(self.has_room, enumerate(zip(*table, strict=True)))):
            return False
        b = self.family.b
        full = [_bits(v for v, degree in enumerate(part) if degree == b[v]) for part in table]
        return all(
            sum(not inside & ~saturated for saturated in full) <= arcs
            for inside, arcs in self.entering.items()
        )

    def _has_room(self, vertex: int, sizes: Vector) -> bool:
        sets = self.independent[vertex]
        return _has_disjoint([[_bits(s) for s in sets if len(s) == size] for size in sizes])
