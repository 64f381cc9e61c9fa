"""The arcs of a networkx graph or a matrix; ``to_objects`` is the way back.

An infinite weight is left out with a record, since only the question can tell if it would lose.
"""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..columns import Metadata
from ..errors import InputError, warn
from ..formats.guessing.column_names import is_identifier
from ..formats.parsed_graph import both_ways, doubling_note
from ..formats.tables.numerals import ZERO
from ..omitted import Omitted, Zeros
from ..support.messages import counted, excerpt, listing
from ..support.rationals import Array
from .origins import AUTO, Arrays, GraphOrigin, MatrixOrigin

NO_ARC_ADVICE = "give it as no_arc="


def infinite_signs(weights: Array | list[Any]) -> Array:
    """1 for each infinity, -1 for each negative one, and 0 for anything else."""
    if isinstance(weights, np.ndarray) and weights.dtype != object:
        if weights.dtype.kind != "f":
            return np.zeros(weights.shape, np.int8)
        signs: Array = (weights == np.inf).astype(np.int8) - (weights == -np.inf)
        return signs
    return np.array(
        [
            math.copysign(1, x) if isinstance(x, float | np.floating) and np.isinf(x) else 0
            for x in weights
        ],
        np.int8,
    )


def as_omitted(signs: Array, place: Callable[[int], str], advice: str) -> Omitted:
    """The record of these infinities; ``place`` names an entry."""
    firsts = {sign: place(int((signs == sign).argmax())) for sign in (1, -1) if sign in signs}
    return Omitted(infinities=firsts, in_matrix=False, infinity_advice=advice)


def _infinity_note(signs: Array) -> list[str]:
    count = int(np.count_nonzero(signs))
    return [f"left out {counted(count, 'infinite weight')}"] if count else []


def from_networkx(
    graph: Any, weight: Hashable | None, default: object, group: Hashable | None
) -> Arrays:
    """See ``Instance.from_networkx``."""
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a networkx graph, not a {type(graph).__name__}")
    is_multigraph = graph.is_multigraph()
    edges = list(graph.edges(keys=True, data=True) if is_multigraph else graph.edges(data=True))
    if weight == "weight" and not any(weight in edge[-1] for edge in edges):
        _warn_of_other_numbers([edge[-1] for edge in edges], group)
    signs = infinite_signs([1 if weight is None else x[-1].get(weight, default) for x in edges])
    omitted = as_omitted(signs, lambda row: f"the edge {excerpt(edges[row][:2])}", "remove it")
    edges = [edge for edge, sign in zip(edges, signs.tolist(), strict=True) if not sign]
    positions = {node: position for position, node in enumerate(graph)}
    ends = (np.array([positions[edge[end]] for edge in edges], np.int64) for end in (0, 1))
    tails, heads, rows = both_ways(next(ends), next(ends), not graph.is_directed())
    data = [dict(edges[row][-1]) for row in rows.tolist()]
    for name in {None if weight == "weight" else weight, group} - {None}:
        if data and not any(name in own for own in data):
            known = listing([excerpt(key) for key in data[0]]) or "(there are none)"
            raise InputError(f"no edge has the attribute {excerpt(name)}; name one of {known}")
    names = dict.fromkeys(itertools.chain.from_iterable(data))
    origin = partial(
        GraphOrigin,
        weight=weight,
        graph=dict(graph.graph),
        nodes=[dict(own) for _, own in graph.nodes(data=True)],
        arcs=data,
        keys=[edges[row][2] for row in rows.tolist()] if is_multigraph else None,
    )
    return Arrays(
        tails,
        heads,
        None if weight is None else [own.get(weight, default) for own in data],
        (_weight_note(data, weight, default), *_infinity_note(signs), *doubling_note(rows)),
        origin,
        labels=positions,
        groups=None if group is None else [own.get(group) for own in data],
        omitted=omitted,
        columns={name: partial(_attribute, data, name) for name in names},
        metadata=Metadata(
            positions={node: own for node, own in graph.nodes(data="pos") if own is not None}
            or None,
            edges=None if graph.is_directed() else rows,
        ),
    )


def _attribute(data: list[dict[Any, Any]], name: Hashable) -> list[object]:
    return [own.get(name) for own in data]


def _warn_of_other_numbers(data: list[dict[Any, Any]], group: Hashable | None) -> None:
    for name, value in (entry for own in data[:100] for entry in own.items()):
        is_number = isinstance(value, numbers.Number) and not isinstance(value, bool)
        if is_number and name != group and not is_identifier(str(name)):
            warn(
                f'no edge has the attribute "weight", and the numbers in {excerpt(name)} are not '
                f"used; give weight={excerpt(name)}, or weight=None for weights of 1"
            )
            return


def _weight_note(data: list[dict[Any, Any]], weight: Hashable | None, default: object) -> str:
    if weight is None:
        return "each weight is 1"
    lacking = sum(weight not in own for own in data)
    note = f"weights from attribute {excerpt(weight)}"
    return f"{note}; {default} for the {counted(lacking, 'arc')} without it" if lacking else note


def from_scipy(matrix: Any, labels: Iterable[Hashable] | None) -> Arrays:
    """See ``Instance.from_scipy``."""
    if not hasattr(matrix, "tocoo"):
        raise InputError(
            f"expected a SciPy sparse matrix, not a {type(matrix).__name__}; "
            "use Instance.from_numpy for a dense one"
        )
    n = _order(matrix.shape)
    entries = matrix.tocoo(copy=True)
    notes = ["a sparse matrix, with an arc from row to column for each stored entry"]
    if matrix.format in ("bsr", "dia"):  # These store zeros merely to fill blocks and diagonals.
        entries.eliminate_zeros()
        notes.append("in this format a stored zero is padding, so no arc")
    if not getattr(matrix, "has_canonical_format", True):
        summed = entries.copy()
        summed.sum_duplicates()
        if summed.nnz < entries.nnz:
            entries = summed
            notes.append("entries at the same place are added up, as SciPy does")
    signs = infinite_signs(entries.data)
    omitted = as_omitted(signs, _entry_names(entries.row, entries.col), "remove it")
    tails, heads, weights = (x[signs == 0] for x in (entries.row, entries.col, entries.data))
    origin = partial(MatrixOrigin, entries=weights, sparse_type=type(matrix))
    notes += _infinity_note(signs)
    return Arrays(tails, heads, weights, tuple(notes), origin, n, labels, omitted=omitted)


def _entry_names(tails: Array, heads: Array) -> Callable[[int], str]:
    return lambda arc: f"the entry ({tails[arc]}, {heads[arc]})"


def from_numpy(
    matrix: Any, no_arc: object, loops: bool, labels: Iterable[Hashable] | None
) -> Arrays:
    """See ``Instance.from_numpy``."""
    if hasattr(matrix, "tocoo"):
        raise InputError("this matrix is sparse; use Instance.from_scipy")
    # Lists stay objects, since NumPy would round a large integer that stands beside a float.
    values = np.asarray(matrix, dtype=None if hasattr(matrix, "shape") else object)
    n = _order(values.shape)
    if hasattr(matrix, "iloc") and _is_permuted(matrix.index.tolist(), matrix.columns.tolist()):
        raise InputError(
            "the columns are not in the order of the rows; use Instance.from_dataframe"
        )
    if not isinstance(matrix, np.ma.MaskedArray):
        return from_dense(values, np.zeros((n, n), bool), no_arc, loops, labels)
    no_arc = None if no_arc is AUTO else no_arc
    arrays = from_dense(values, np.ma.getmaskarray(matrix), no_arc, loops, labels, "a masked entry")
    return replace(arrays, origin=partial(arrays.origin, is_masked=True))


def _is_permuted(rows: list[Hashable], columns: list[Hashable]) -> bool:
    return rows != columns and set(rows) == set(columns)


def from_dense(
    values: Array,
    is_gap: Array,
    no_arc: object,
    loops: bool,
    labels: Iterable[Hashable] | None,
    gap: str = "nan",
) -> Arrays:
    """A square of values, less its gaps.

    By default a zero is no arc, unless gaps or infinities off the diagonal have that job.
    """
    n, is_default = len(values), no_arc is AUTO
    is_apart = ~np.eye(n, dtype=bool)
    is_arc = ~is_gap & (is_apart | loops)
    if not is_default and no_arc is not None:
        is_arc &= values == values if no_arc != no_arc else ~_equal_to(values, no_arc)
    signs = infinite_signs(values.ravel()).reshape(n, n) * is_arc
    is_arc &= signs == 0
    signs *= is_apart
    omitted = as_omitted(signs.ravel(), lambda x: f"the entry {divmod(x, n)}", NO_ARC_ADVICE)
    absent = [mark for mark, places in ((gap, is_gap), ("inf", signs)) if places.any()]
    filler: object = None  # What stands for no arc on the way back.
    if (is_gap & is_apart).any():
        filler = math.nan
    elif signs.any():
        filler = math.copysign(math.inf, signs[signs != 0][0])
    if is_default and filler is None:
        is_zero = is_arc & _equal_to(values, 0)
        is_arc &= ~is_zero
        filler, absent = 0, ["0"]
        omitted = replace(omitted, zeros=_possible_arcs(is_zero & is_apart, is_arc))
    elif is_default:
        is_arc &= is_apart | ~_equal_to(values, 0)
    elif no_arc is not None:
        filler, absent = no_arc, [*absent, str(no_arc)]
    tails, heads = np.nonzero(is_arc)
    entries = values[tails, heads]
    marks = " or ".join(dict.fromkeys(absent)) or "nothing"
    note = f"a matrix, with arcs from row to column; {marks} means no arc"
    origin = partial(MatrixOrigin, entries=entries, no_arc=filler)
    return Arrays(tails, heads, entries, (note,), origin, n, labels, None, NO_ARC_ADVICE, omitted)


def _equal_to(values: Array, mark: object) -> Array:
    """Numbers may be given as text, so "0.0" is 0."""
    is_equal: Array = np.asarray(values == mark)
    if values.dtype.kind in "OU" and isinstance(mark, int | float) and mark == 0:
        are_texts = [isinstance(x, str) and bool(ZERO.fullmatch(x)) for x in values.flat]
        is_equal = is_equal | np.array(are_texts, bool).reshape(values.shape)
    return is_equal


def _possible_arcs(is_zero: Array, is_arc: Array) -> Zeros | None:
    if not is_zero.any():
        return None
    no_loops = "" if is_arc.diagonal().any() else ", loops=False"
    vertices = np.arange(len(is_zero))
    advice = f"give no_arc=None{no_loops} if they are arcs, or no_arc=0"
    return Zeros(is_zero, vertices[:, None], vertices, advice=advice)


def _order(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an adjacency matrix is square, and this has the shape {shape}; "
            "for rows of tail, head and weight, use Instance(arcs)"
        )
    return shape[0]
