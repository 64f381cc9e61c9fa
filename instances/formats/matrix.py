"""An adjacency matrix as a table: the entry in row u and column v weighs u -> v."""

import re
from dataclasses import replace

import numpy as np

from ..display import counted, excerpt
from ..rationals import Array
from . import names
from .declared import counting_labels
from .network import Network
from .numerals import is_missing, is_numberlike, is_numeric_column
from .options import Options
from .table import Table

_ZERO = re.compile(r"[-+]?(?=[.,]?0)0*[.,]?0*([eE][-+]?\d+)?")
_EITHER = "this could be a matrix or a list of arcs; give --format matrix or --format edgelist"


def is_matrix(table: Table) -> bool:
    """Whether the same labels run along the top and down the side. Near misses are refused."""
    (corner, *top), width = table.row(0), len(table.columns)
    if width < 2 or not 1 < len(table) <= 2 * width + 100 or names.end_pair([corner, *top]):
        return False
    side, body = table.columns[0][1:], [column[1:] for column in table.columns[1:]]
    if not all(
        _could_be_entries(column, label, side) for column, label in zip(body, top, strict=True)
    ):
        return False
    is_square = len(table) == width
    if is_square and set(top) == set(side) and len(set(top)) == len(top):
        is_corner = names.key(corner) in {"", *names.VERTICES, *names.TAILS, "fromto"}
        if is_corner or not all(map(is_numberlike, top)):
            return True
        if width > 3 and not is_numberlike(corner):
            return True
    elif not corner:
        is_indexed = side == list(map(str, range(len(side))))  # As pandas writes any frame.
        if is_indexed and not set(top).intersection(side):
            return False
    elif not is_numberlike(corner):
        if 2 * len(set(top).intersection(side)) <= len(top) or len(top) < 3:
            return False
    elif not is_square or width < 3 or not (width > 4 or _has_zero_diagonal(table)):
        return False
    raise table.error(_EITHER)


def _could_be_entries(cells: list[str], label: str, side: list[str]) -> bool:
    entries = [cell for cell, row in zip(cells, side, strict=True) if row != label]
    return is_numeric_column(entries) or all(map(is_missing, entries))


def _has_zero_diagonal(table: Table) -> bool:
    return all(_ZERO.fullmatch(column[row]) for row, column in enumerate(table.columns))


def read_matrix(table: Table, options: Options) -> Network:
    """A matrix with labels along the top and down the side, or a square one with none."""
    is_labelled = options.header
    if is_labelled is None:
        corner = table.row(0)[0]
        is_bare = (
            is_numberlike(corner)
            or (is_missing(corner) and set(table.row(0)[1:]).isdisjoint(table.columns[0][1:]))
            and all(is_numberlike(cell) or is_missing(cell) for cell in table.row(0))
        )
        is_labelled = not is_bare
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
    return Network(labels, tails[kept], heads[kept], entries, notes, 0, weight_title="the entries")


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
    kinds = {cell: 2 if is_missing(cell) else bool(_ZERO.fullmatch(cell)) for cell in set(cells)}
    kind = np.fromiter(map(kinds.__getitem__, cells), np.int8, len(cells))
    is_blank, is_zero = kind == 2, kind == 1
    if zeros is None and (is_blank & ~is_diagonal).any():
        kept = ~is_blank & ~(is_zero & is_diagonal)
        return np.flatnonzero(kept), "a blank is no arc, a zero off the diagonal is one (--zeros)"
    if zeros:
        return np.flatnonzero(~is_blank), "a zero is an arc"
    return np.flatnonzero(kind == 0), "a zero is no arc (--zeros)"
