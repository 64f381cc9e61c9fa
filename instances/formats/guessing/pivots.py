"""A pivot table with several levels of labels, as pandas saves one, as a plain matrix.

The vertices are the innermost level of each axis, which is known by the two having labels in
common. An outer level only groups them, unless it sets several matrices side by side.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...support.messages import excerpt, listing
from ..tables.numerals import is_numberlike
from ..tables.table import Table
from .column_names import end_pair

_MOST_LEVELS = 4


def without_outer_levels(table: Table, weight: str | int | None) -> Table:
    """The same table, unless it is such a pivot. ``weight`` chooses among several matrices."""
    found = _innermost_levels(table)
    if found is None:
        return table
    top, left, body = found
    table = _with_margins_named(table, top, left)
    labels, corner = table.row(top), table.columns[left][top]
    if body > top + 1:  # A row of its own names the levels of the rows.
        corner = f"{table.columns[left][top + 1]}\\{corner or labels[0]}"
    columns = list(range(left + 1, len(labels)))
    levels = [row for row in (table.above, *map(table.row, range(top))) if len(row) == len(labels)]
    levels = list(map(_unmerged, levels))
    named = [c for c in columns if any(level[c] == weight for level in levels)]
    if levels and not named and len({labels[c] for c in columns}) < len(columns):
        names = dict.fromkeys(
            max(levels, key=lambda level: len(set(level[left + 1 :])))[left + 1 :]
        )
        raise table.error(
            "several matrices stand side by side; "
            f"give --weight one of {listing(list(map(excerpt, names)))}"
        )
    table = table.take([top, *range(body, len(table))])
    first = [corner, *table.columns[left][1:]]
    return replace(
        table,
        columns=[first, *(table.columns[c] for c in named or columns)],
        above=[str(weight)] if named else (),
    )


def _with_margins_named(table: Table, top: int, left: int) -> Table:
    """A margin has its name, such as All, on the outermost level alone."""
    columns = [list(column) for column in table.columns]
    columns[left][-1] = columns[left][-1] or columns[0][-1]
    outer = [*table.above[len(columns) - 1 :], *columns[-1][:top], ""]
    columns[-1][top] = columns[-1][top] or outer[0]
    return replace(table, columns=columns)


def _unmerged(cells: Sequence[str]) -> list[str]:
    """A workbook merges equal neighbours, and only the first keeps the text."""
    filled = list(cells)
    for place in range(1, len(filled)):
        filled[place] = filled[place] or filled[place - 1]
    return filled


def _innermost_levels(table: Table) -> tuple[int, int, int] | None:
    """The row and the column that hold the vertices, and the first row of entries."""
    for top in range(min(len(table) - 2, _MOST_LEVELS)):
        for left in range(min(len(table.columns) - 2, _MOST_LEVELS)):
            names, below = table.row(top), table.row(top + 1)
            labels = names[left + 1 :]
            has_names = (
                bool(below[left]) and below[left] not in labels and not any(below[left + 1 :])
            )
            corners = names[: left + 1] + (below[: left + 1] if has_names else [])
            rows = table.columns[left][top + 1 + has_names :]
            if (
                not all(labels[:-1])
                or any(map(is_numberlike, corners))
                or len(set(rows)) < len(rows)
            ):
                continue
            if end_pair(names[: left + 1]) or 2 * len({*labels} & {*rows}) <= len({*labels}):
                continue
            if top == left == 0 and not (has_names and table.above):
                return None
            # Numbers can be in common by chance.
            is_sure = set(labels) == set(rows) or not any(map(is_numberlike, labels))
            if has_names or (top == 0 and len(labels) > 2 and is_sure):
                return top, left, top + 1 + has_names
    return None
