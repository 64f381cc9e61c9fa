"""Which arc each label of a pandas index means. pandas is loaded already if one is given."""

from __future__ import annotations

import sys
from typing import Any, TypeGuard

import numpy as np

from ..errors import InputError
from .messages import excerpt
from .rationals import Array

_BY_POSITION = "give its values alone, by .to_numpy(), if they go by the order of the arcs"


def is_series(value: object) -> TypeGuard[Any]:
    """Whether this is a pandas Series."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_frame(value: object) -> TypeGuard[Any]:
    """Whether this is a pandas DataFrame."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_index(value: object) -> TypeGuard[Any]:
    """Whether this is a pandas Index."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "Index", ()))


class RowIndex:
    """A frame's index, and the positions of the rows that became arcs: by default, all."""

    def __init__(self, index: Any, kept: Array | None = None, owner: str = "the frame") -> None:
        self.index, self.owner = index, owner
        self.kept = np.arange(len(index)) if kept is None else kept

    @classmethod
    def of_positions(cls, m: int) -> RowIndex:
        """For arcs that came from no frame."""
        return cls(sys.modules["pandas"].RangeIndex(m), owner="the arcs, which count from 0")

    def holds(self, labels: Any) -> bool:
        """Whether each of these labels is that of a row."""
        return bool(labels.to_flat_index().isin(self.index.to_flat_index()).all())

    def arcs_of(self, labels: Any, name: str) -> Array:
        """The arc of each label, or -1 for a row that was left out.

        A repeated label is clear only in the whole index, where pandas too goes by position.
        """
        arcs = np.full(len(self.index), -1)
        arcs[self.kept] = np.arange(len(self.kept))
        if labels.equals(self.index):
            return arcs
        if labels.equals(self.index[self.kept]):
            return arcs[self.kept]
        own, labels = self.index.to_flat_index(), labels.to_flat_index()
        is_single = ~own.duplicated(keep=False)
        # As objects, since pandas would take the text "2020" for a date, or a number for a range.
        places = own[is_single].astype(object).get_indexer(labels.astype(object))
        if (places >= 0).all():
            found: Array = arcs[is_single][places]
            return found
        label = labels[int(places.argmin())]
        if label in own.tolist():
            raise InputError(
                f"{name}: several rows of the frame have the label {excerpt(label)}; make the "
                f"instance from frame.reset_index(drop=True), or {_BY_POSITION}"
            )
        raise InputError(
            f"{name}: the label {excerpt(label)} is not in the index of {self.owner}; "
            f"use that index, or {_BY_POSITION}"
        )
