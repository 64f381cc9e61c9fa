"""Whether a table is a matrix, and the ways in which programs label one."""

import re
from dataclasses import replace

from ...errors import InputError
from ...support.messages import excerpt
from ..labels import plain_forms
from ..options import Options
from ..tables.numerals import (
    ZERO,
    infinite_sign,
    is_missing,
    is_numberlike,
    is_numeric_column,
    tidied,
)
from ..tables.table import Table
from . import column_names
from .matrix_axes import names_axes, rows_are_heads
from .row_numbers import counts_up, integers
from .totals import is_total, without_margins

_CORNERS = {"", *column_names.VERTICES, *column_names.TAILS, "fromto", "rowlabels"}


def _is_corner(cell: str) -> bool:
    return column_names.key(cell) in _CORNERS or names_axes(cell)


def in_standard_layout(table: Table, options: Options) -> tuple[Table, list[str]]:
    """With the labels, if there are any, along the top and down the left side alone; and notes."""
    has_total = options.totals is not False and is_total(table.columns[0][-1])
    if not options.header and len(table.columns) == len(table) + 1 - has_total > 1:
        rows = _with_left_first(table.take(range(len(table) - has_total)))
        if _lacks_top(rows):
            top = zip(["", *rows.columns[0]], rows.columns, strict=True)
            columns, line = [[label, *cells] for label, cells in top], rows.line
            notes = [f"skipped the row {excerpt(table.columns[0][-1])}"] if has_total else []
            rows = replace(rows, columns=columns, line=lambda row: line(max(row - 1, 0)))
            return replace(rows, is_labelled=True), notes
    if options.header is False:
        return table, []
    if len(table) > 2 and _is_corner(table.columns[0][1]) and _names_the_left(table):
        above, beside = table.columns[0][:2]
        table = table.take([0, *range(2, len(table))])
        if rows_are_heads(corner := f"{beside}\\{above}") or rows_are_heads(above) is None:
            table = replace(table, columns=[[corner, *table.columns[0][1:]], *table.columns[1:]])
    table, notes = without_margins(_with_labels_first(table), options.totals)
    first = table.row(0)
    if _lacks_left(table):
        return replace(table, columns=[["", *first], *table.columns]), notes
    left = table.columns[0][1:]
    if len(table) == len(first) and all(map(_is_renamed, first[1:], left)):
        renamed = (
            [label, *cells[1:]] for label, cells in zip(left, table.columns[1:], strict=True)
        )
        return replace(table, columns=[table.columns[0], *renamed]), notes
    return table, notes


def _names_the_left(table: Table) -> bool:
    """Whether the second row only names the index, as pandas writes it."""
    name, *cells = table.row(1)
    return not any(cells) and name not in table.row(0)


def _with_labels_first(table: Table) -> Table:
    """The same table, unless it is a matrix whose rows have their labels at the end."""
    *top, corner = table.row(0)
    is_square = len(table) == len(table.columns) > 2
    if is_square and not is_numberlike(corner) and set(top) == set(table.columns[-1][1:]):
        return replace(table, columns=[table.columns[-1], *table.columns[:-1]])
    return table


def _with_left_first(table: Table) -> Table:
    """The same table, unless it is a square of entries with a word at the end of each row."""
    *body, left = table.columns
    if len(body) == len(table) > 2 and not any(map(_is_entry, left)) and _is_hollow(body):
        return replace(table, columns=[left, *body])
    return table


def _lacks_top(table: Table) -> bool:
    """Whether each of n rows is a name of its own and n numbers."""
    left, *body = table.columns
    if len(body) != len(table) or not all(left) or len(set(left)) < len(left):
        return False
    is_pivot = _is_corner(left[0]) and not _is_hollow(body)
    return not is_pivot and all(_is_entry(cell) for column in body for cell in set(column))


def _is_entry(cell: str) -> bool:
    return is_numberlike(tidied(cell)) or is_missing(cell)


def _lacks_left(table: Table) -> bool:
    """Whether n names stand above n rows of n numbers."""
    top = table.row(0)
    if len(table) != len(top) + 1 or not all(top) or len(set(top)) < len(top):
        return False
    is_corner = column_names.key(top[0]) in _CORNERS and not column_names.are_twins(*[*top, ""][:2])
    are_names = not any(map(is_numberlike, top)) and (len(top[0]) == 1 or not is_corner)
    are_numbers = column_names.are_positions(top) or (counts_up(top) and len(top) > 3)
    return (are_names or are_numbers) and all(_are_entries(cells[1:]) for cells in table.columns)


def _is_renamed(name: str, label: str) -> bool:
    """Whether R would give this name to the column of this row: V1 or X1 for 1, a.b for a b."""
    is_prefixed = label[:1].isdecimal() and name in (f"V{label}", f"X{label}")
    return is_prefixed or name == re.sub(r"[^\w.]", ".", label)


def is_matrix(table: Table, options: Options) -> bool:
    """Whether the same labels run along the top and down the side. Near misses are refused."""
    if not 1 < len(table) <= 2 * len(table.columns) + 100:
        return False
    first, standard = table.row(0), in_standard_layout(table, options)[0]
    if standard.is_labelled:
        return options.weight is None and _is_matrix_beside_names(standard)
    if _lacks_left(table):
        return _is_matrix_below_names(table, options)
    if not first[0] and _are_default_names(first[1:]) and integers(table.columns[0][1:]):
        return _is_matrix_from_frame(standard)
    return _has_matching_labels(standard)


def _are_default_names(top: list[str]) -> bool:
    """Those that pandas and R give to the columns of matrices and of edge lists alike."""
    of_r = ([f"{letter}{place + 1}" for place in range(len(top))] for letter in "VX")
    return column_names.are_positions(top) or top in of_r


def _is_matrix_beside_names(table: Table) -> bool:
    """Such a table could also be n arcs into numbered heads, with further columns."""
    left, *body = (column[1:] for column in table.columns)
    are_words, is_hollow = not any(map(is_numberlike, left)), _is_hollow(body)
    if len(left) > 2 and are_words and is_hollow:
        return True
    if len(left) > 2:
        is_doubtful = are_words or is_hollow or len(left) > 4
    else:
        is_doubtful = len(left) == 2 and are_words and is_hollow
    if is_doubtful:
        raise _matrix_or_arcs(table)
    return False


def _is_matrix_below_names(table: Table, options: Options) -> bool:
    """Such a table could also be n arcs below a header."""
    top = table.row(0)
    is_header = column_names.end_pair(top) or (column_names.WEIGHTS | column_names.MEASURES) & set(
        map(column_names.key, top)
    )
    is_hollow = _has_zero_diagonal([column[1:] for column in table.columns])
    if len(top) < 3 or options.weight is not None:
        return False
    if not is_hollow and (len(top) == 3 or (is_header and not _are_default_names(top))):
        return False
    if is_header and len(set(map(len, top))) > 1 and not _are_default_names(top):
        return False
    if is_hollow and len(top) > 3:
        return True
    raise _matrix_or_arcs(table)


def _is_matrix_from_frame(table: Table) -> bool:
    """For default names above numbered rows, where only the shape and the diagonal can tell."""
    top, left = table.row(0)[1:], table.columns[0][1:]
    body = [column[1:] for column in table.columns[1:]]
    if sorted(top) != sorted(left) or not all(map(_are_entries, body)):
        if len(top) > 4 and column_names.are_positions(top):
            raise _matrix_or_arcs(table)
        return False
    if len(top) > 3 or (len(top) == 3 and top == left and _has_zero_diagonal(body)):
        return True
    raise _matrix_or_arcs(table)


def _has_matching_labels(table: Table) -> bool:
    (corner, *top), width = table.row(0), len(table.columns)
    is_shaped = width > (2 if corner else 1)
    if not is_shaped or (
        column_names.end_pair([corner, *top]) and set(top) != set(table.columns[0][1:])
    ):
        return False
    left = table.columns[0][1:]
    labelled = [column for column in table.columns[1:] if column[0] in left]
    entries = labelled if len(labelled) == len(left) > 2 else table.columns[1:]
    if not all(_could_be_entries(column, left) for column in entries):
        return False
    is_square, shared = len(table) == width, set(top).intersection(left)
    if not corner and len(shared) < len(top) and not any(map(is_numberlike, top)):
        alike = set(plain_forms(top)).intersection(plain_forms(left))
        if 2 * len(alike) > len(top):  # The reader warns of the others.
            return True
    is_labelled = is_square and len(shared) == len(top)
    if is_numberlike(corner):
        is_doubtful = is_square and (width > 4 or _is_hollow(table.columns))
    elif is_labelled:
        is_hollow = _has_zero_diagonal([column[1:] for column in table.columns[1:]])
        is_corner = _is_corner(corner) and (is_hollow or not _could_be_vertex(corner))
        if is_corner or width > 3 or not is_numberlike(top[-1]):
            return True
        is_doubtful = True
    elif corner:
        is_doubtful = (len(top) > 2 and 2 * len(shared) > len(top)) or _is_pivot(corner, top, left)
    else:  # pandas writes any frame with an empty corner above the numbers of its rows.
        is_doubtful = bool(shared) or not all(map(str.isdecimal, left))
    if is_doubtful:
        strays = [label for label in left if label not in shared and shared]
        raise _matrix_or_arcs(table, *strays[:1])
    return False


def _is_pivot(corner: str, top: list[str], left: list[str]) -> bool:
    """Whether the first row is no header and no arc, but labels of the kind down the side."""
    if len(left) < 2 or len(set(left)) < len(left):
        return False
    if integers(top) and integers(left):
        return _is_corner(corner) and (len(top) > 3 or not _could_be_vertex(corner))
    are_words = not any(is_numberlike(label) or is_missing(label) for label in top + left)
    return are_words and not set(top).isdisjoint(left)


def _could_be_vertex(corner: str) -> bool:
    return len(corner) == 1 or column_names.key(corner) in column_names.TERMINALS


def _matrix_or_arcs(table: Table, stray: str = "") -> InputError:
    remark = f" (the row {excerpt(stray)} has no column of that name)" if stray else ""
    return table.error(
        f"this could be a matrix{remark} or a list of arcs; "
        "give --format matrix or --format edgelist"
    )


def _could_be_entries(column: list[str], left: list[str]) -> bool:
    """Whether the column holds numbers, whatever is on the diagonal."""
    entries = [cell for cell, label in zip(column[1:], left, strict=True) if label != column[0]]
    return _are_entries(entries)


def _are_entries(cells: list[str]) -> bool:
    return is_numeric_column(cells) or all(map(is_missing, cells))


def _has_zero_diagonal(columns: list[list[str]]) -> bool:
    return all(ZERO.fullmatch(column[row]) for row, column in enumerate(columns))


def _is_hollow(columns: list[list[str]]) -> bool:
    """Whether the diagonal says throughout, in one way or another, that there is no loop."""
    diagonal = (column[row] for row, column in enumerate(columns))
    return all(ZERO.fullmatch(x) or is_missing(x) or infinite_sign(x) for x in diagonal)
