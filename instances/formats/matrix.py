"""An adjacency matrix as a table: the entry in row u and column v weighs u -> v."""

import re
from dataclasses import replace

import numpy as np

from ..display import counted, excerpt
from ..rationals import Array
from . import names
from .declared import counting_labels
from .network import Network
from .numerals import is_missing, is_numberlike, is_numeric_column, tidied
from .options import Options
from .table import Table

_OTHER, _NOUGHT, _BLANK = range(3)
_INFINITE = ("inf", "+inf", "-inf", "infinity", "∞")
_ZERO = re.compile(r"[-+]?(?=[.,]?0)0*[.,]?0*([eE][-+]?\d+)?")


def with_labels_first(table: Table) -> Table:
    """The same table, unless it is a matrix whose rows have their labels at the end."""
    *top, corner = table.row(0)
    is_square = len(table) == len(table.columns) > 2
    if is_square and not is_numberlike(corner) and set(top) == set(table.columns[-1][1:]):
        return replace(table, columns=[table.columns[-1], *table.columns[:-1]])
    return table


def is_matrix(table: Table) -> bool:
    """Whether the same labels run along the top and down the side. Near misses are refused."""
    (corner, *top), width = table.row(0), len(table.columns)
    is_shaped = width > (2 if corner else 1) and 1 < len(table) <= 2 * width + 100
    if not is_shaped or (names.end_pair([corner, *top]) and set(top) != set(table.columns[0][1:])):
        return False
    side = table.columns[0][1:]
    labelled = [column for column in table.columns[1:] if column[0] in side]
    entries = labelled if len(labelled) == len(side) > 2 else table.columns[1:]
    if not all(_could_be_entries(column, side) for column in entries):
        return False
    is_square, shared = len(table) == width, set(top).intersection(side)
    is_labelled = is_square and len(shared) == len(top)
    if is_numberlike(corner):
        is_doubtful = is_square and (width > 4 or _has_zero_diagonal(table))
    elif is_labelled:
        is_corner = names.key(corner) in {"", *names.VERTICES, *names.TAILS, "fromto"}
        if is_corner or width > 3 or not all(map(is_numberlike, top)):
            return True
        is_doubtful = True
    elif corner:
        is_doubtful = len(top) > 2 and 2 * len(shared) > len(top)
    else:  # pandas writes any frame with an empty corner above the numbers of its rows.
        is_doubtful = bool(shared) or not all(map(str.isdecimal, side))
    if is_doubtful:
        raise table.error(
            "this could be a matrix or a list of arcs; give --format matrix or --format edgelist"
        )
    return False


def _could_be_entries(column: list[str], side: list[str]) -> bool:
    """Whether the column holds numbers, whatever is on the diagonal."""
    entries = [cell for cell, label in zip(column[1:], side, strict=True) if label != column[0]]
    return is_numeric_column(entries) or all(map(is_missing, entries))


def _has_zero_diagonal(table: Table) -> bool:
    return all(_ZERO.fullmatch(column[row]) for row, column in enumerate(table.columns))


def read_matrix(table: Table, options: Options) -> Network:
    """A matrix with labels along the top and down the side, or a square one with none."""
    is_labelled = _is_labelled(table) if options.header is None else options.header
    if is_labelled:
        labels, rows, columns = _labels(table)
    elif len(table) == len(table.columns):
        labels = counting_labels(len(table))
        rows = columns = np.arange(len(table))
    else:
        raise table.error(
            f"the matrix has {counted(len(table), 'row')} and {len(table.columns)} columns; "
            "make it square, or label its rows and columns and give --header yes"
        )
    margin = int(is_labelled)
    body = [column[margin:] for column in table.columns[margin:]]
    cells = [cell for row in zip(*body, strict=True) for cell in row]
    tails, heads = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    kept, note = arc_entries(cells, tails == heads, options.zeros)
    entries = replace(
        table,
        columns=[[cells[place] for place in kept.tolist()]],
        line=lambda arc: table.line(margin + int(kept[arc]) // len(columns)),
        names=["weight"],
    )
    notes = [", ".join(table.notes), f"a matrix, with arcs from row to column; {note}"]
    if np.array_equal(rows, columns) and body == [list(row) for row in zip(*body, strict=True)]:
        notes.append("it is symmetric, so each undirected edge is two arcs")
    return Network(labels, tails[kept], heads[kept], entries, notes, 0, weight_title="the entries")


def _is_labelled(table: Table) -> bool:
    corner, *top = table.row(0)
    if not all(is_numberlike(cell) or is_missing(cell) for cell in (corner, *top)):
        return True
    return not corner and all(top) and not set(top).isdisjoint(table.columns[0][1:])


def _labels(table: Table) -> tuple[list[str], Array, Array]:
    """The labels, those of the rows first, and the vertex of each row and of each column."""
    top, side = table.row(0)[1:], table.columns[0][1:]
    for labels, is_side in ((top, False), (side, True)):
        seen = {""}
        for place, label in enumerate(labels, 1):
            if label in seen:
                raise table.error(
                    f"the label {excerpt(label)} is {'repeated' if label else 'empty'}; "
                    "give each row and each column of the matrix its own",
                    place if is_side else 0,
                )
            seen.add(label)
    positions = {label: place for place, label in enumerate(dict.fromkeys(side + top))}
    rows, columns = (np.array([positions[x] for x in labels], np.int64) for labels in (side, top))
    return list(positions), rows, columns


def arc_entries(cells: list[str], is_diagonal: Array, zeros: bool | None) -> tuple[Array, str]:
    """Which entries of a dense matrix are arcs, and a note on the rule.

    A zero is the usual way to write "no arc", unless the matrix has blanks for that purpose.
    """
    kinds = {cell: _kind(cell) for cell in set(cells)}
    kind = np.fromiter(map(kinds.__getitem__, cells), np.int8, len(cells))
    is_blank, is_zero = kind == _BLANK, kind == _NOUGHT
    if zeros is None and (is_blank & ~is_diagonal).any():
        kept = ~is_blank & ~(is_zero & is_diagonal)
        return np.flatnonzero(kept), "a blank, NaN or inf is no arc, so a zero is one (--zeros)"
    if zeros:
        return np.flatnonzero(~is_blank), "a zero is an arc"
    return np.flatnonzero(kind == _OTHER), "a zero is no arc (--zeros)"


def _kind(cell: str) -> int:
    if is_missing(cell) or cell.lower() in _INFINITE:
        return _BLANK
    return _NOUGHT if _ZERO.fullmatch(tidied(cell)) else _OTHER
