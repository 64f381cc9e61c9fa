"""What is taken from a user's object, and what the instance remembers of it as its ``Origin``.

With that, keys, attributes, row labels and types go back to the user as they were.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..columns import Metadata
from ..omitted import Omitted
from ..support.rationals import Array, Rationals
from ..support.series import RowIndex


class _Auto:
    def __repr__(self) -> str:
        return "AUTO"


AUTO = _Auto()
"""The default of ``no_arc``, where None has a meaning of its own."""


@dataclass(frozen=True)
class Origin:
    """``weights`` are those that the object gave; ``Instance.replace`` may have set others."""

    weights: Rationals


@dataclass(frozen=True)
class GraphOrigin(Origin):
    """Copies of a graph's attributes: its own, by vertex and by arc."""

    weight: Hashable | None
    graph: dict[Any, Any]
    nodes: list[dict[Any, Any]]
    arcs: list[dict[Any, Any]]
    keys: list[Hashable] | None


@dataclass(frozen=True)
class MatrixOrigin(Origin):
    """Each arc's entry, and the kind of matrix.

    ``axes`` are a data frame's index, its columns, and the column of each row's label.
    """

    entries: Array
    sparse_type: type | None = None
    no_arc: object = 0
    is_masked: bool = False
    axes: tuple[Any, Any, list[int]] | None = None


@dataclass(frozen=True)
class FrameOrigin(Origin):
    """A copy of a frame with a row for each arc, and the positions of its columns."""

    frame: Any
    tail: int
    head: int
    weight: int | None


@dataclass(frozen=True)
class Arrays:
    """The arguments of ``Instance.from_arrays``, with notes on the object that they came from.

    ``origin`` takes the exact weights. ``advice`` says what to do with a NaN that means no arc.
    """

    tails: Array
    heads: Array
    weights: Iterable[object] | None
    notes: tuple[str, ...]
    origin: Callable[..., Origin]
    n: int | None = None
    labels: Iterable[Hashable] | None = None
    groups: Iterable[Hashable] | None = None
    advice: str = "remove it"
    omitted: Omitted = field(default_factory=Omitted)
    columns: Mapping[Hashable, Callable[[], Iterable[object]]] | None = None
    metadata: Metadata = field(default_factory=Metadata)
    rows: RowIndex | None = None
