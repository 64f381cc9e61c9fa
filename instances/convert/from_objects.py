"""The arcs of a networkx graph, a matrix or a data frame; ``to_objects`` is the way back."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..formats.guessing.end_columns import end_columns
from ..formats.guessing.totals import MARGINS
from ..formats.options import Options
from ..formats.parsed_graph import both_ways, doubling_note, likely_weight, numbered_ends
from ..formats.tables.table import SAMPLE_ROWS, Table
from ..support.messages import counted, excerpt, listing
from ..support.rationals import Array
from .to_objects import AUTO, FrameOrigin, GraphOrigin, MatrixOrigin, Origin


@dataclass(frozen=True)
class Arrays:
    """The arguments of ``Instance.from_arrays``, with notes on the object that they came from.

    ``origin`` takes the exact weights. ``cure`` is added to the error for one that is not finite.
    """

    tails: Array
    heads: Array
    weights: Iterable[object] | None
    notes: tuple[str, ...]
    origin: Callable[..., Origin]
    n: int | None = None
    labels: Iterable[Hashable] | None = None
    groups: Iterable[Hashable] | None = None
    cure: str = ""


def from_networkx(
    graph: Any, weight: Hashable | None, default: object, group: Hashable | None
) -> Arrays:
    """See ``Instance.from_networkx``."""
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a networkx graph, not a {type(graph).__name__}")
    is_multigraph = graph.is_multigraph()
    edges = list(graph.edges(keys=True, data=True) if is_multigraph else graph.edges(data=True))
    positions = {node: position for position, node in enumerate(graph)}
    ends = (np.array([positions[edge[side]] for edge in edges], np.int64) for side in (0, 1))
    tails, heads, rows = both_ways(next(ends), next(ends), not graph.is_directed())
    data = [dict(edges[row][-1]) for row in rows.tolist()]
    for name in {None if weight == "weight" else weight, group} - {None}:
        if data and not any(name in own for own in data):
            known = listing([excerpt(key) for key in data[0]]) or "(there are none)"
            raise InputError(f"no edge has the attribute {excerpt(name)}; name one of {known}")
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
        (_weight_note(data, weight, default), *doubling_note(rows)),
        origin,
        labels=positions,
        groups=None if group is None else [own.get(group) for own in data],
    )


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
    n = _side(matrix.shape)
    entries = matrix.tocoo(copy=True)
    notes = ["a sparse matrix, with an arc from row to column for each stored entry"]
    if matrix.format in ("bsr", "dia"):  # These store zeros merely to fill blocks and diagonals.
        entries.eliminate_zeros()
    if not getattr(matrix, "has_canonical_format", True):
        summed = entries.copy()
        summed.sum_duplicates()
        if summed.nnz < entries.nnz:
            entries = summed
            notes.append("entries at the same place are added up, as SciPy does")
    origin = partial(MatrixOrigin, entries=entries.data, sparse_type=type(matrix))
    return Arrays(entries.row, entries.col, entries.data, tuple(notes), origin, n, labels)


def from_numpy(
    matrix: Any, no_arc: object, loops: bool, labels: Iterable[Hashable] | None
) -> Arrays:
    """See ``Instance.from_numpy``."""
    if hasattr(matrix, "tocoo"):
        raise InputError("this matrix is sparse; use Instance.from_scipy")
    is_masked = isinstance(matrix, np.ma.MaskedArray)
    # Lists stay objects, since NumPy would round a large integer that stands beside a float.
    values = np.asarray(matrix, dtype=None if hasattr(matrix, "shape") else object)
    n = _side(values.shape)
    if no_arc is AUTO:
        no_arc = None if is_masked else 0
    is_arc = ~np.ma.getmaskarray(matrix) if is_masked else np.ones((n, n), bool)
    if no_arc is not None:
        is_arc &= values == values if no_arc != no_arc else values != no_arc
    if not loops:
        np.fill_diagonal(is_arc, False)
    tails, heads = np.nonzero(is_arc)
    entries = values[tails, heads]
    absent = ["a masked entry"] * is_masked + [str(no_arc)] * (no_arc is not None)
    note = _matrix_note(" or ".join(absent) or "nothing")
    origin = partial(MatrixOrigin, entries=entries, no_arc=no_arc, is_masked=is_masked)
    cure = " (if it stands for no arc, give it as no_arc=)"
    return Arrays(tails, heads, entries, (note,), origin, n, labels, cure=cure)


def _matrix_note(absent: object) -> str:
    return f"a matrix, with arcs from row to column; {absent} means no arc"


def _side(shape: tuple[int, ...]) -> int:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"an adjacency matrix is square, and this has the shape {shape}; "
            "for rows of tail, head and weight, use Instance(arcs)"
        )
    return shape[0]


def from_dataframe(frame: Any, given: Mapping[str, Hashable | None]) -> Arrays:
    """See ``Instance.from_dataframe``; ``given`` has its keywords that name columns."""
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise InputError(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    if all(name is None for name in given.values()) and _is_matrix(frame):
        return _from_labelled_matrix(frame)
    table = _sample_table(frame)
    try:
        tail, head, weight, group = _columns(frame, table, given)
    except InputError as error:
        message = str(error).replace("--weight none", 'weight="none"')
        message = message.replace(", or give --format matrix", "")
        raise InputError(re.sub(r'--(tail|head|weight)( (?="))?', r"\1=", message)) from None
    for column in (tail, head):
        if (is_missing := frame.iloc[:, column].isna()).any():
            raise InputError(
                f"{table.title(column)} has no label in the row "
                f"{excerpt(frame.index[is_missing.to_numpy().argmax()])}; fill it in, or drop it"
            )
    try:
        labels, tails, heads = numbered_ends(*(frame.iloc[:, c].tolist() for c in (tail, head)))
    except TypeError:
        raise InputError("the labels must be hashable; turn lists into tuples") from None
    weights = None if weight is None else _values(frame.iloc[:, weight])
    groups = None
    if group is not None:
        groups = [
            None if code < 0 else code for code in frame.iloc[:, group].factorize()[0].tolist()
        ]
    notes = (
        f"arcs from {table.title(tail)} to {table.title(head)}",
        "each weight is 1" if weight is None else f"weights from {table.title(weight)}",
    )
    origin = partial(FrameOrigin, frame=frame.copy(), tail=tail, head=head, weight=weight)
    return Arrays(tails, heads, weights, notes, origin, labels=labels, groups=groups)


def _values(column: Any) -> Any:
    """A column's own numbers: ``to_numpy`` would turn nullable integers into floats."""
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.tolist()


def _is_matrix(frame: Any) -> bool:
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if not rows or len(rows) != len(columns) or set(rows) != set(columns):
        return False
    if columns != list(range(len(columns))):
        return True
    if len(columns) > 3:
        raise InputError(
            "this frame could be a matrix or a list of arcs; use Instance.from_numpy for a "
            "matrix, or name the columns with tail= and head="
        )
    return False


def _from_labelled_matrix(frame: Any) -> Arrays:
    """As in a file, a zero is no arc unless there are gaps off the diagonal to say so."""
    if not frame.index.is_unique:
        raise InputError("the matrix repeats a label; give each row and column its own")
    if frame.index[-1] in MARGINS:
        raise InputError(
            f"the row and the column {excerpt(frame.index[-1])} look like totals; "
            "drop them, or use Instance.from_numpy if they are a vertex"
        )
    square = frame.iloc[:, frame.columns.get_indexer(frame.index)]
    is_gap, is_diagonal = square.isna().to_numpy(), np.eye(len(square), dtype=bool)
    values = square.to_numpy(dtype=None if len(set(square.dtypes)) == 1 else object, copy=True)
    values[is_gap] = 0
    has_gaps = bool((is_gap & ~is_diagonal).any())
    is_absent = is_gap | ((values == 0) & (is_diagonal | (not has_gaps)))
    arrays = from_numpy(np.ma.array(values, mask=is_absent), None, True, frame.index.tolist())
    absent = np.nan if has_gaps else 0
    axes = frame.index, frame.columns
    return replace(
        arrays,
        notes=(_matrix_note(absent),),
        origin=partial(arrays.origin, no_arc=absent, is_masked=False, axes=axes),
    )


def _sample_table(frame: Any) -> Table:
    """The first rows as text, so that columns are chosen by the same rules as in a file."""
    start = frame.iloc[:SAMPLE_ROWS]
    columns = [list(map(str, start.iloc[:, c].tolist())) for c in range(len(frame.columns))]
    if len(columns) < 2:
        raise InputError("the frame needs a column of tails and a column of heads")
    is_unnamed = frame.columns.tolist() == list(range(len(columns)))
    names = None if is_unnamed else list(map(str, frame.columns))
    return Table("the frame", columns, lambda row: None, names)


def _columns(
    frame: Any, table: Table, given: Mapping[str, Hashable | None]
) -> tuple[int, int, int | None, int | None]:
    """The positions of the columns for tail, head, weight and group."""
    labels = frame.columns.tolist()
    is_unweighted = given["weight"] == "none" and "none" not in labels
    places: dict[str, int] = {}
    for keyword, label in given.items():
        if label in labels:
            places[keyword] = labels.index(label)
        elif label is not None and not (keyword == "weight" and is_unweighted):
            known = listing(list(map(excerpt, labels)))
            raise InputError(
                f"the frame has no column {excerpt(label)}; give {keyword}= one of {known}"
            )
    numbers: dict[str, Any] = {keyword: place + 1 for keyword, place in places.items()}
    tail, head = end_columns(table, Options(**numbers))
    weight, group = places.get("weight"), places.get("group")
    others = [column for column in range(len(labels)) if column not in (tail, head, group)]
    if weight is None and others and not is_unweighted:
        weight = others[0] if table.names is None else likely_weight(table, others, ())
    return tail, head, weight, group
