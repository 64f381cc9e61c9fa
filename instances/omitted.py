"""Entries that were read as "no arc", where only the question can show whether that was right.

An infinite weight is no arc if it is on the losing side, and a zero in a matrix is harmless if the
answer would be the same with it. A reader knows neither, so it leaves a record on the instance.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .digraph import Digraph
from .errors import InputError, warn
from .support.rationals import Array


class Zeros(NamedTuple):
    """The zeros of a matrix: a mask, and the ends of all entries, which broadcast to its shape."""

    mask: Array
    tails: Array
    heads: Array
    undirected: bool = False
    advice: str = "give --zeros yes if they are arcs, or --zeros no"

    def ends(self) -> tuple[Array, Array]:
        """The tails and the heads of the arcs that they would be."""
        tails, heads = (
            np.broadcast_to(ends, self.mask.shape)[self.mask] for ends in (self.tails, self.heads)
        )
        if self.undirected:
            return np.concatenate([tails, heads]), np.concatenate([heads, tails])
        return tails, heads


@dataclass(frozen=True, eq=False)
class Omitted:
    """``infinities`` maps a sign, 1 or -1, to the place of the first infinity that has it.

    In a matrix, infinity is a usual mark for no arc, so a winning one gets only a warning.
    """

    zeros: Zeros | None = None
    infinities: Mapping[int, str] = field(default_factory=dict)
    in_matrix: bool = True
    infinity_advice: str = "give --missing-weight skip"


def record(instance: Digraph, omitted: Omitted) -> None:
    """Keep the record for as long as the instance, or a copy of it, has these weights."""
    if omitted.zeros is not None or omitted.infinities:
        vars(instance)["_omitted"] = instance.weights, omitted


def omitted_from(instance: Digraph) -> Omitted:
    """The instance's record; an empty one if its weights have been replaced."""
    weights, omitted = getattr(instance, "_omitted", (None, None))
    return omitted if omitted and weights is instance.weights else Omitted()


def require_losing_infinities(instance: Digraph, minimize: bool | None) -> None:
    """Object to an infinite weight that would win. None says that weights do not count."""
    omitted = omitted_from(instance)
    for sign, place in omitted.infinities.items():
        fact = f"{place}: the weight {'inf' if sign > 0 else '-inf'}"
        advice = f"if it means no arc, {omitted.infinity_advice}"
        if minimize is None:
            if not omitted.in_matrix:
                warn(f"{fact} is taken as no arc; {advice}, else --weight none")
        elif minimize == (sign < 0):
            sense = "least" if minimize else "greatest"
            other = "leave out --minimize" if minimize else "give --minimize"
            advice = f"{advice}; for the {'greatest' if minimize else 'least'} weight, {other}"
            if not omitted.in_matrix:
                raise InputError(f"{fact} is not finite, so there is no {sense} weight; {advice}")
            warn(f"{fact} is taken as no arc, though the {sense} weight is sought; {advice}")
