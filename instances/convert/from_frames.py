"""The arcs of a pandas frame: a row for each arc, or a matrix with the same labels both ways.

The columns are chosen by the rules for files, from the first rows written out as text.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError, warn
from ..formats.guessing.column_names import end_pair
from ..formats.guessing.end_columns import direction_warnings, end_columns, unnamed_ends
from ..formats.guessing.matrix_axes import rows_are_heads
from ..formats.guessing.totals import MARGINS, is_total, without_totals
from ..formats.labels import first_spellings, plain_forms
from ..formats.options import Options
from ..formats.parsed_graph import likely_weight, numbered_ends
from ..formats.tables.numerals import is_numeric_column
from ..formats.tables.table import SAMPLE_ROWS, Table
from ..support.messages import counted, excerpt, listing, printable
from ..support.rationals import Array
from ..support.series import RowIndex
from .from_objects import NO_ARC_ADVICE, as_omitted, from_dense, infinite_signs
from .origins import AUTO, Arrays, FrameOrigin

_Given = Mapping[str, Hashable | None]


def from_dataframe(frame: Any, given: _Given, no_arc: object, loops: bool) -> Arrays:
    """See ``Instance.from_dataframe``; ``given`` has its keywords that name columns."""
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        raise InputError(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    if all(name is None for name in given.values()):
        if (order := _matrix_columns(frame, no_arc is not AUTO)) is not None:
            return _from_labelled_matrix(frame, order, no_arc, loops)
        _look_for_ends_in_the_axes(frame)
    table = _sample_table(frame)
    try:
        tail, head, weight, group = _columns(frame, table, given)
    except InputError as error:
        raise InputError(_in_keywords(str(error), frame, table)) from None
    is_arc, skipped = _without_totals(frame, table, tail, head)
    rows = frame.iloc[np.flatnonzero(is_arc)]
    labels, tails, heads = _ends(rows, table, tail, head)
    is_wanted = (tails != heads) | loops
    signs = np.zeros(len(rows), np.int8)
    if weight is not None:
        column = rows.iloc[:, weight]
        if no_arc is not AUTO and no_arc is not None:
            is_wanted &= ~(column.isna() if no_arc != no_arc else column.isin([no_arc])).to_numpy()
        signs = infinite_signs(_values(column)) * is_wanted
    _warn_of_gaps(frame, is_arc, signs != 0)
    is_wanted &= signs == 0
    omitted = as_omitted(signs, lambda row: f"the row {excerpt(rows.index[row])}", NO_ARC_ADVICE)
    notes = [
        f"arcs from {table.title(tail)} to {table.title(head)}",
        "each weight is 1" if weight is None else f"weights from {table.title(weight)}",
        *skipped,
    ]
    if not is_wanted.all():
        notes.append(f"left out {counted(int((~is_wanted).sum()), 'row')}")
    rows = rows.iloc[np.flatnonzero(is_wanted)].copy()
    groups = None
    if group is not None:
        groups = [None if x < 0 else x for x in rows.iloc[:, group].factorize()[0].tolist()]
    return Arrays(
        tails[is_wanted],
        heads[is_wanted],
        None if weight is None else _values(rows.iloc[:, weight]),
        tuple(_in_keywords(note, frame, table) if table.names is None else note for note in notes),
        partial(FrameOrigin, frame=rows, tail=tail, head=head, weight=weight),
        labels=labels,
        groups=groups,
        advice=NO_ARC_ADVICE,
        omitted=omitted,
        columns={
            label: partial(_column, rows, label)
            for place, label in enumerate(rows.columns)
            if place not in (tail, head)
        },
        rows=RowIndex(frame.index, np.flatnonzero(is_arc)[is_wanted]),
    )


def _column(rows: Any, label: Hashable) -> Any:
    if rows[label].ndim > 1:
        raise InputError(f"several columns are called {excerpt(label)}; rename all but one")
    return _values(rows[label])


def _values(column: Any) -> Any:
    """A column's own numbers: ``to_numpy`` would turn nullable integers into floats."""
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else list(column.array)


def _ends(rows: Any, table: Table, tail: int, head: int) -> tuple[list[Hashable], Array, Array]:
    for column in (tail, head):
        if (is_missing := rows.iloc[:, column].isna()).any():
            raise InputError(
                f"{table.title(column)} has no label in the row "
                f"{excerpt(rows.index[is_missing.to_numpy().argmax()])}; fill it in, or drop it"
            )
    try:
        labels, tails, heads = numbered_ends(*(rows.iloc[:, c].tolist() for c in (tail, head)))
    except TypeError:
        raise InputError("the labels must be hashable; turn lists into tuples") from None
    if any(isinstance(label, str) for label in labels):
        firsts = first_spellings(list(map(str, labels))) or []
        pairs = [(first, other) for other, first in enumerate(firsts) if first != other]
        texts = {str(label): vertex for vertex, label in enumerate(labels)}
        pairs += [(v, texts[str(x)]) for v, x in enumerate(labels) if texts[str(x)] != v]
        if pairs:
            one, other = pairs[0]
            warn(
                f"{excerpt(repr(labels[one]))} and {excerpt(repr(labels[other]))} look alike, but "
                "are different vertices; spell them alike, or use Instance(arcs) if they differ"
            )
    return labels, tails, heads


def _without_totals(frame: Any, table: Table, tail: int, head: int) -> tuple[Array, list[str]]:
    """Which rows are no totals, and a note. In a long frame, only the sample is looked at."""
    labels = list({*table.columns[tail], *table.columns[head]})
    rest, _ = without_totals(table, tail, head, labels, None)
    sampled, kept = ({part.line(row) or 0 for row in range(len(part))} for part in (table, rest))
    is_arc = np.ones(len(frame), bool)
    is_arc[[line - 1 for line in sampled - kept]] = False
    last = frame.index[-1] if len(frame) > 1 else None
    if isinstance(last, str) and is_total(last) and not is_total(str(frame.index[0])):
        is_arc[-1] = False
    elif rest.warnings:
        warn("a row is taken as an arc, but looks like a total; if it is one, drop it")
    names = [excerpt(name) for name in frame.index[~is_arc]]
    return is_arc, [f"skipped the total in the row {listing(names)}"] if names else []


def _warn_of_gaps(frame: Any, is_arc: Array, is_infinite: Array) -> None:
    """Rows that were left out unasked shift the indices of the arcs after them."""
    is_arc = is_arc.copy()
    is_arc[is_arc] = ~is_infinite
    if not is_arc[: is_arc.sum()].all():
        warn(
            f"the row {excerpt(frame.index[is_arc.argmin()])} is no arc, so the index of an arc is "
            "not the position of its row; drop it, or take the chosen rows with to_dataframe()"
        )


def _matrix_columns(frame: Any, is_declared: bool) -> list[int] | None:
    """For a matrix, the column of each row's label. ``read_csv`` makes "1" of a column's 1."""
    rows, columns = frame.index.tolist(), frame.columns.tolist()
    if not rows or len(rows) != len(columns):
        return None
    if columns == list(range(len(columns))) and set(rows) == set(columns) and not is_declared:
        if len(columns) > 3:
            raise InputError(
                "this frame could be a matrix or a list of arcs; give no_arc=0 or use "
                "Instance.from_numpy for a matrix, or name the columns with tail= and head="
            )
        if len(columns) == 3 and _has_empty_diagonal(frame):
            warn(
                "this frame is taken as three arcs; give no_arc=0 if it is a matrix, "
                "else name the columns with tail= and head="
            )
        return None
    if set(rows) != set(columns):
        rows, columns = list(map(str, rows)), list(map(str, columns))
        if set(rows) != set(columns) or (rows == list("012"[: len(rows)]) and not is_declared):
            return None
    if len(set(rows)) < len(rows):
        raise InputError("the matrix repeats a label; give each row and column its own")
    places = {label: place for place, label in enumerate(columns)}
    return [places[label] for label in rows]


def _has_empty_diagonal(square: Any) -> bool:
    is_gap = square.isna().to_numpy()
    return all(
        is_gap[v, v] or square.iloc[v, v] in (0, np.inf, -np.inf) for v in range(len(square))
    )


def _look_for_ends_in_the_axes(frame: Any) -> None:
    """Object to a matrix whose labels are out of place, and to ends that stand in the index."""
    names = list(map(str, frame.columns))
    if len(names) < 2 or not len(frame) or end_pair(names):
        return
    if frame.index.nlevels > 1:
        warn(
            "the ends are taken from the columns; give frame.reset_index() if they are in the "
            "index, else name them with tail= and head="
        )
        return
    is_numeric, is_unnamed = (
        [dtype.kind in "biuf" for dtype in frame.dtypes],
        names[:2] == ["0", "1"],
    )
    top, left, first = (
        set(plain_forms([str(label) for label in labels[:SAMPLE_ROWS]]))
        for labels in (names, frame.index, frame.iloc[:, 0].to_numpy())
    )
    advice = None
    if is_unnamed:
        is_square = len(names) == len(frame) + 1 > 2 and all(is_numeric[1:]) and not is_numeric[0]
        if is_square and _has_empty_diagonal(frame.iloc[:, 1:]):
            advice = "give Instance.from_numpy(frame.iloc[:, 1:], labels=frame[0])"
    elif all(is_numeric) and 2 * len(top & left) >= len(top):
        odd = set(names).symmetric_difference(map(str, frame.index))
        advice = f"put {listing(sorted(map(excerpt, odd)), 6)} on both axes or on neither"
    elif len(top) > 2 and all(is_numeric[1:]) and 2 * len(top & first) >= len(top):
        advice = f"give frame.set_index({excerpt(names[0])})"
    elif all(is_numeric) and len(frame) == len(names) > 2 and _has_empty_diagonal(frame):
        advice = "give frame.set_axis(frame.columns)"
    if advice:
        raise InputError(
            f"this frame looks like a matrix, but its index and its columns differ; {advice}, "
            "or name the columns of a list of arcs with tail= and head="
        )
    if all(is_numeric) and isinstance(frame.index[0], str):
        warn(
            "each row is taken as an arc, and the labels in the index are not used; for a pivot "
            "table give frame.stack().reset_index(), else name the ends with tail= and head="
        )


def _from_labelled_matrix(frame: Any, order: list[int], no_arc: object, loops: bool) -> Arrays:
    """A gap is no arc. As in a file, so is a zero, unless gaps off the diagonal have that job."""
    if frame.index[-1] in MARGINS:
        raise InputError(
            f"the row and the column {excerpt(frame.index[-1])} look like totals; "
            "drop them, or use Instance.from_numpy if they are a vertex"
        )
    if isinstance(frame.index[-1], str) and is_total(frame.index[-1]):
        warn(f"{excerpt(frame.index[-1])} is taken as a vertex; if it holds totals, drop them")
    if rows_are_heads(f"{frame.index.name or ''}/{frame.columns.name or ''}") is not False:
        warn(
            "by their names the rows are the heads, but arcs are taken from row to column; give "
            "frame.T for the other way, or rename the axes"
        )
    square = frame.iloc[:, order]
    is_gap = square.isna().to_numpy()
    values = square.to_numpy(dtype=None if len(set(square.dtypes)) == 1 else object, copy=True)
    values[is_gap] = 0
    arrays = from_dense(values, is_gap, no_arc, loops, frame.index.tolist())
    axes = frame.index, frame.columns, order
    return replace(arrays, origin=partial(arrays.origin, axes=axes))


def _sample_table(frame: Any) -> Table:
    """The first rows and the last as text; a row's line is its position from 1."""
    rows = [*range(min(len(frame), SAMPLE_ROWS) - 1), len(frame) - 1][: len(frame)]
    sample = frame.iloc[rows]
    columns = [list(map(str, sample.iloc[:, c].tolist())) for c in range(len(frame.columns))]
    if len(columns) < 2:
        raise InputError("the frame needs a column of tails and a column of heads")
    is_unnamed = frame.columns.tolist() == list(range(len(columns)))
    names = None if is_unnamed else list(map(str, frame.columns))
    return Table("the frame", columns, lambda row: rows[row] + 1, names)


def _in_keywords(message: str, frame: Any, table: Table) -> str:
    """A message about a file, with keywords for the options and labels for the columns."""

    def keyword(option: re.Match[str]) -> str:
        name, value = option.groups("")
        if value.isdecimal():
            value = repr(frame.columns.tolist()[int(value) - 1])
        return f"{name}={printable(value)}"

    message = message.replace("--weight none", 'weight="none"')
    message = message.replace(", or give --format matrix", "")
    message = re.sub(r'--(tail|head|weight)(?: (\d+|(?=")))?', keyword, message)
    message = re.sub(r"(tail=\S+) (head=)", r"\1, \2", message)
    if table.names is None:
        message = re.sub(r"(?<=column )\d+", lambda number: str(int(number[0]) - 1), message)
    return message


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
    warnings: list[str] = []
    if table.names is None and not places:
        (tail, head), warnings = unnamed_ends(table)
    else:
        tail, head = end_columns(table, Options(**numbers))
    if not places.keys() & {"tail", "head"}:
        warnings += direction_warnings(table, tail, head)
    weight, group = places.get("weight"), places.get("group")
    others = [column for column in range(len(labels)) if column not in (tail, head, group)]
    if weight is None and others and not is_unweighted:
        if table.names is None:
            later = [column for column in others if column > max(tail, head)]
            weight = later[0] if later else others[0] if places else None
            if unused := [c + 1 for c in later[1:] if is_numeric_column(table.columns[c])]:
                warnings.append(
                    f"the numbers in column {unused[0]} are not used; give --weight {unused[0]} or "
                    f"--weight {later[0] + 1}"
                )
        else:
            weight = likely_weight(table, others, ())
    for column in set(table.called({"type"})).intersection(others):
        if "undirected" in map(str.lower, table.columns[column]):
            warnings.append(
                f"each row is one arc, though {table.title(column)} calls some undirected; "
                "add their reverses, and drop that column"
            )
    for message in warnings:
        warn(_in_keywords(message, frame, table))
    return tail, head, weight, group
