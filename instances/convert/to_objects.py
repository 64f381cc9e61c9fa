"""Chosen arcs as a networkx graph, a matrix or a data frame.

An instance that was made from such an object remembers it as an ``Origin``, so that keys,
attributes and types come back as they were.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..support.rationals import Array, Rationals, largest_magnitude

if TYPE_CHECKING:
    from ..instance import Instance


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


def to_networkx(instance: Instance, arcs: Iterable[int]) -> Any:
    """A DiGraph with all the vertices and these arcs.

    It is a MultiDiGraph if the instance came from a multigraph, whose keys are kept, or has
    parallel arcs, which are then keyed by their indices.
    """
    networkx = _imported("networkx")
    chosen, origin = instance.arc_indices(arcs, "arcs"), instance._source
    keys = _keys(instance, chosen)
    graph = networkx.DiGraph() if keys is None else networkx.MultiDiGraph()
    if isinstance(origin, GraphOrigin):
        graph.graph.update(origin.graph)
        graph.add_nodes_from(zip(instance.labels, origin.nodes, strict=True))
    else:
        graph.add_nodes_from(instance.labels)
    columns = [*_ends(instance, chosen), *([] if keys is None else [keys])]
    graph.add_edges_from(zip(*columns, _attributes(instance, chosen), strict=True))
    return graph


def to_scipy(instance: Instance, arcs: Iterable[int]) -> Any:
    """A sparse n × n matrix with a stored entry for each arc, a zero too.

    It has the type that the instance came from, else CSR. Parallel arcs are added up.
    """
    from scipy import sparse

    chosen, origin = instance.arc_indices(arcs, "arcs"), instance._source
    entries = _entries(instance, chosen)
    if entries.dtype.kind not in "biuf" or entries.dtype == np.float16:
        entries = _as_floats(entries)
    places = instance.tails[chosen], instance.heads[chosen]
    matrix = sparse.coo_array((entries, places), shape=(instance.n, instance.n))
    kind = origin.sparse_type if isinstance(origin, MatrixOrigin) else None
    return (kind or sparse.csr_array)(matrix)


def to_numpy(instance: Instance, arcs: Iterable[int], no_arc: object = AUTO) -> Array:
    """A dense n × n matrix with ``no_arc`` in the other places. Parallel arcs are added up.

    By default that is what it was in the matrix that the instance came from, else 0.
    """
    chosen, origin = instance.arc_indices(arcs, "arcs"), instance._source
    is_masked = False
    if no_arc is AUTO:
        no_arc = origin.no_arc if isinstance(origin, MatrixOrigin) else 0
        is_masked = isinstance(origin, MatrixOrigin) and origin.is_masked
    entries, places = _entries(instance, chosen), (instance.tails[chosen], instance.heads[chosen])
    if entries.dtype.kind in "SU":
        entries = entries.astype(object)
    matrix = np.zeros((instance.n, instance.n), entries.dtype)
    if isinstance(origin, MatrixOrigin):
        matrix[places] = entries
    else:
        np.add.at(matrix, places, entries)
    is_absent = np.ones(matrix.shape, bool)
    is_absent[places] = False
    if is_masked:
        return np.ma.array(matrix, mask=is_absent)
    if no_arc is None or no_arc == 0:
        return matrix
    filler: Any = no_arc
    return np.where(is_absent, filler, matrix)


def to_dataframe(instance: Instance, arcs: Iterable[int]) -> Any:
    """The chosen rows of the frame that the instance came from, or a matrix if it was one.

    Any other instance gives the columns tail, head and weight, indexed by arc, with a graph's
    keys and attributes as further columns.
    """
    pandas = _imported("pandas")
    chosen, origin = instance.arc_indices(arcs, "arcs"), instance._source
    if isinstance(origin, FrameOrigin):
        frame = origin.frame.iloc[chosen].copy()
        if instance.weights is not origin.weights:
            name = "weight" if origin.weight is None else frame.columns[origin.weight]
            frame[name] = list(instance.weights.take(chosen))
        return frame
    if isinstance(origin, MatrixOrigin) and origin.axes:
        index, columns, order = origin.axes
        return pandas.DataFrame(to_numpy(instance, chosen)[:, np.argsort(order)], index, columns)
    index = pandas.Index(chosen, name="arc")
    columns = dict(zip(("tail", "head"), _ends(instance, chosen), strict=True))
    if isinstance(origin, GraphOrigin) and origin.keys is not None:
        columns["key"] = _keys(instance, chosen)
    attributes = _attributes(instance, chosen)
    weight = origin.weight if isinstance(origin, GraphOrigin) else None
    names = [weight or "weight", *(name for own in attributes for name in own)]
    for name in dict.fromkeys(names):
        columns[f"{name}_" if name in columns else name] = [own.get(name) for own in attributes]
    return pandas.DataFrame(
        {name: _series(pandas, cells, index) for name, cells in columns.items()}
    )


def _series(pandas: Any, cells: list[Any], index: Any) -> Any:
    """Cells of several types stay objects, as a common type would round integers."""
    return pandas.Series(cells, index, dtype=object if len(set(map(type, cells))) > 1 else None)


def _imported(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f'this needs {name}; run pip install ".[{name}]" in a clone') from None


def _ends(instance: Instance, arcs: Array) -> list[Any]:
    return [
        [instance.labels[v] for v in ends[arcs].tolist()]
        for ends in (instance.tails, instance.heads)
    ]


def _keys(instance: Instance, arcs: Array) -> list[Hashable] | None:
    origin = instance._source
    if isinstance(origin, GraphOrigin):
        return None if origin.keys is None else [origin.keys[arc] for arc in arcs.tolist()]
    pairs = instance.tails.astype(np.int64) * instance.n + instance.heads
    pairs.sort()
    return list(arcs.tolist()) if (pairs[1:] == pairs[:-1]).any() else None


def _attributes(instance: Instance, arcs: Array) -> list[dict[Any, Any]]:
    """Fresh attributes for each arc, among them its weight."""
    origin, name = instance._source, None
    attributes: list[dict[Any, Any]] = [{} for _ in arcs]
    if isinstance(origin, GraphOrigin):
        attributes, name = [dict(origin.arcs[arc]) for arc in arcs.tolist()], origin.weight
    elif isinstance(origin, FrameOrigin):
        rows = origin.frame.iloc[arcs]
        for column, label in enumerate(rows.columns):
            if column not in (origin.tail, origin.head):
                for own, cell in zip(attributes, rows.iloc[:, column].tolist(), strict=True):
                    own[label] = cell
        name = None if origin.weight is None else rows.columns[origin.weight]
    is_current = origin is not None and origin.weights is instance.weights
    weights: Iterable[object] = instance.weights.take(arcs)
    if is_current and isinstance(origin, MatrixOrigin):
        weights = origin.entries[arcs].tolist()
    name = "weight" if name is None else name
    for own, weight in zip(attributes, weights, strict=True):
        if name not in own or not is_current:
            own[name] = weight
    return attributes


def _entries(instance: Instance, arcs: Array) -> Array:
    """The weights as a matrix holds them: as they came, else as int64, else rounded to floats."""
    origin = instance._source
    if isinstance(origin, MatrixOrigin) and origin.weights is instance.weights:
        entries: Array = origin.entries[arcs]
        return entries
    weights = instance.weights.take(arcs)
    if weights.scale == 1 and largest_magnitude(weights.numerators) < 2**63:
        return weights.numerators.astype(np.int64)
    return _as_floats(weights)


def _as_floats(weights: Iterable[Any]) -> Array:
    try:
        return np.array([float(weight) for weight in Rationals.of(weights)])
    except OverflowError:
        raise InputError("a weight is too large for a float; use to_dataframe instead") from None
