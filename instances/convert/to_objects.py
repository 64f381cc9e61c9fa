"""Chosen arcs as a networkx graph, a matrix or a data frame, in the form that they came in."""

from __future__ import annotations

import math
import sys
from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from importlib import import_module
from types import NoneType
from typing import Any

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..support.exact import Number, Readable, as_decimal, decimal_places, has_float_noise, readable
from ..support.rationals import Array, Rationals, largest_magnitude
from .origins import AUTO, FrameOrigin, GraphOrigin, MatrixOrigin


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


def to_dataframe(
    instance: Instance, arcs: Iterable[int], extra: Mapping[str, Iterable[object]] | None = None
) -> Any:
    """The chosen rows of the frame that the instance came from, or a matrix if it was one.

    Any other instance gives the columns tail, head and weight, indexed by arc, with its keys and
    its other columns. ``extra`` has more columns, with a cell for each of ``arcs``, in which an arc
    may recur. One whose name is taken gets an underscore after it, so that the user's own stays.
    """
    pandas = _imported("pandas")
    chosen, origin = instance.arc_indices(arcs, "arcs"), instance._source
    if isinstance(origin, MatrixOrigin) and origin.axes and not extra:
        index, columns, order = origin.axes
        return pandas.DataFrame(to_numpy(instance, chosen)[:, np.argsort(order)], index, columns)
    if isinstance(origin, FrameOrigin):
        frame = origin.frame.iloc[chosen].copy()
        if instance.weights is not origin.weights:
            name = "weight" if origin.weight is None else frame.columns[origin.weight]
            frame[name] = _series(pandas, _plain_cells(instance.weights, chosen), frame.index).array
        for name, cells in _added_columns(instance, chosen).items():
            frame[name] = _series(pandas, cells, frame.index).array
    else:
        frame = _listed_arcs(pandas, instance, chosen)
    for name, given in (extra or {}).items():
        while name in frame.columns:
            name += "_"
        frame[name] = _series(pandas, plain_numbers(given), frame.index).array
    return frame


def plain_numbers(cells: Iterable[Any]) -> list[Any]:
    """Floats in place of a column's fractions, if each then prints as it did. None is a gap."""
    listed = [cell.item() if isinstance(cell, np.generic) else cell for cell in cells]
    kinds = set(map(type, listed))
    if kinds <= {int} or not kinds <= {int, Fraction, Readable, float, NoneType}:
        return listed
    if all(_fits_float(cell) for cell in listed if isinstance(cell, int | Fraction)):
        return [math.nan if cell is None else float(cell) for cell in listed]
    return [readable(cell) if isinstance(cell, Fraction) else cell for cell in listed]


def _fits_float(number: Number) -> bool:
    if not -sys.float_info.max < number < sys.float_info.max:
        return False
    return has_float_noise(number) or number in (float(number), as_decimal(float(number)))


def _plain_cells(vector: Rationals, arcs: Array) -> list[Any]:
    """As ``plain_numbers``, but at once where all were floats, or are decimals of 15 digits."""
    chosen, scale = vector.take(arcs), vector.scale
    places = decimal_places(scale)
    is_short = places and largest_magnitude(chosen.numerators) * 10**places < 10**15 * scale
    if vector.is_from_float is True or (is_short and scale < 10**300):
        return [numerator / scale for numerator in chosen.numerators.tolist()]
    return plain_numbers(chosen)


def _added_columns(instance: Instance, arcs: Array) -> dict[Hashable, list[Any]]:
    """The numeric columns that came from a file or from ``columns=``, and not with an origin."""
    columns = {}
    for name in instance.columns:
        if name not in instance._origin_columns:
            with suppress(InputError):
                columns[name] = _plain_cells(instance._columns.read(name), arcs)
    return columns


def _listed_arcs(pandas: Any, instance: Instance, chosen: Array) -> Any:
    origin, rows = instance._source, instance._rows
    index = pandas.Index(chosen, name="arc") if rows is None else rows.index[rows.kept[chosen]]
    columns: dict[Hashable, Any] = dict(zip(("tail", "head"), _ends(instance, chosen), strict=True))
    if isinstance(origin, GraphOrigin) and origin.keys is not None:
        columns["key"] = _keys(instance, chosen)
    attributes = _attributes(instance, chosen)
    weight = origin.weight if isinstance(origin, GraphOrigin) else None
    names = [weight or "weight", *(name for own in attributes for name in own)]
    for name in dict.fromkeys(names):
        columns[f"{name}_" if name in columns else name] = [own.get(name) for own in attributes]
    frame = pandas.DataFrame(
        {name: _series(pandas, cells, None) for name, cells in columns.items()}
    )
    return frame.set_axis(index)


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
    for label, cells in _added_columns(instance, arcs).items():
        for own, cell in zip(attributes, cells, strict=True):
            own[label] = cell
    weights = _plain_cells(instance.weights, arcs)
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
