"""Functions on a family of sets, and exhaustive tests of their supermodularity."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ..instances import InputError, Undecided
from ..instances.support.exact import Number, exact
from ..instances.support.messages import excerpt
from ..instances.support.rationals import Rationals, integer_array
from ..instances.support.time_limit import checkpoint, limited_to

Set: TypeAlias = frozenset[Hashable]

MAX_SETS = 20_000
PAIRS = ("all", "intersecting", "crossing")


class OffendingPair(NamedTuple):
    """``apart`` = f(X) + f(Y) exceeds ``together`` = f(X | Y) + f(X & Y).

    ``together`` is None if the union or the intersection is not in the family.
    """

    X: Set
    Y: Set
    apart: Number
    together: Number | None


class SetFunction:
    """A function on sets, which can be tested for supermodularity. Call it with any iterable.

    Args:
        ground: The elements.
        function: Takes a frozenset, and gives a number, which is read exactly.
        family: The sets on which it is defined; by default, all the subsets of ``ground``.

    Raises:
        InputError: A set has a foreign element, or is not in the family.

    Examples:
        >>> capped = SetFunction("abc", lambda members: min(len(members), 2))
        >>> capped({"a"}), capped.offending_pair("crossing")
        (1, None)
        >>> pair = capped.offending_pair("intersecting")
        >>> sorted(pair.X), sorted(pair.Y), pair.apart, pair.together
        (['a', 'b'], ['a', 'c'], 4, 3)
    """

    def __init__(
        self,
        ground: Iterable[Hashable],
        function: Callable[[Set], object],
        family: Iterable[Iterable[Hashable]] | None = None,
    ) -> None:
        self._positions = {element: at for at, element in enumerate(dict.fromkeys(ground))}
        self.ground, self._function = tuple(self._positions), function
        self._family = None if family is None else dict.fromkeys(map(self._subset, family))

    def _subset(self, members: Iterable[Hashable]) -> Set:
        subset = frozenset(members)
        if strangers := subset.difference(self._positions):
            stranger = next(iter(strangers))
            raise InputError(f"{excerpt(stranger)} is not in the ground set; give a set of those")
        return subset

    def __call__(self, members: Iterable[Hashable]) -> Number:
        subset = self._subset(members)
        if self._family is not None and subset not in self._family:
            raise InputError("that set is not in the function's family; take one from items()")
        return exact(self._function(subset))

    def items(self) -> list[tuple[Set, Number]]:
        """List the function.

        Returns:
            Every set of the family, with its value.

        Raises:
            Undecided: There are too many sets to list.
        """
        require_few_sets(1 << len(self.ground) if self._family is None else len(self._family))
        family = subsets(self.ground) if self._family is None else self._family
        return [(members, exact(self._function(members))) for members in family]

    def offending_pair(
        self, pairs: str = "intersecting", *, time_limit: float | None = None
    ) -> OffendingPair | None:
        """Test supermodularity on every pair of sets.

        Args:
            pairs: ``all``; ``intersecting``, for those that meet; or ``crossing``, for those that
                meet and also leave out some element.
            time_limit: Seconds after which ``Undecided`` is raised.

        Returns:
            Sets ``X`` and ``Y`` whose values ``apart`` exceed those of their union and intersection
            ``together``; None if there are none.

        Raises:
            Undecided: There are too many sets to list.
        """
        if pairs not in PAIRS:
            raise InputError(f"pairs is {excerpt(pairs)}; choose one of {', '.join(PAIRS)}")
        with limited_to(time_limit):
            by_mask = {self._mask(members): (members, value) for members, value in self.items()}
            masks = sorted(by_mask)
            found = _first_offence(
                masks, [by_mask[mask][1] for mask in masks], pairs, len(self.ground)
            )
        if found is None:
            return None
        (first, f_first), (second, f_second) = by_mask[found[0]], by_mask[found[1]]
        ends = [by_mask.get(found[0] | found[1]), by_mask.get(found[0] & found[1])]
        together = ends[0][1] + ends[1][1] if ends[0] and ends[1] else None
        return OffendingPair(first, second, f_first + f_second, together)

    def _mask(self, members: Set) -> int:
        return sum(1 << self._positions[element] for element in members)

    def __repr__(self) -> str:
        family = "all subsets" if self._family is None else f"{len(self._family)} subsets"
        return f"<SetFunction on {family} of {len(self.ground)} elements>"


def _first_offence(
    ascending: list[int], numbers: list[Number], pairs: str, width: int
) -> tuple[int, int] | None:
    masks, values = integer_array([*ascending, 1 << width]), Rationals.of([*numbers, 0]).numerators
    for at, mask in enumerate(ascending):
        checkpoint(f"supermodularity: set {at + 1} of {len(ascending)}")
        others = masks[at + 1 : -1]
        unions, meets = others | mask, others & mask
        union_at, meet_at = np.searchsorted(masks, unions), np.searchsorted(masks, meets)
        is_wrong = (masks[union_at] != unions) | (masks[meet_at] != meets)
        is_wrong |= values[at] + values[at + 1 : -1] > values[union_at] + values[meet_at]
        if pairs != "all":
            is_wrong &= meets != 0
        if pairs == "crossing":
            is_wrong &= unions != (1 << width) - 1
        if is_wrong.any():
            return mask, int(others[is_wrong.argmax()])
    return None


def subsets(elements: Iterable[Hashable]) -> Iterator[Set]:
    """The smaller first."""
    pool = list(elements)
    for size in range(len(pool) + 1):
        yield from map(frozenset, itertools.combinations(pool, size))


def require_few_sets(count: int) -> None:
    if count > MAX_SETS:
        raise Undecided(f"there are over {MAX_SETS} sets to list; take a smaller example")
