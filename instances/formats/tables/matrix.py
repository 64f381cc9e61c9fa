"""An adjacency matrix as a table: the entry in row u and column v weighs u -> v.

A corner cell such as ``to/from`` turns that round.
"""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...omitted import Omitted, Zeros
from ...support.exact import Number, exact, looks_numeric
from ...support.labels import counting_labels
from ...support.messages import counted, excerpt, listing
from ...support.rationals import Array
from ..guessing.matrix_axes import rows_are_heads
from ..guessing.matrix_layout import in_standard_layout
from ..guessing.row_numbers import counts_up, integers
from ..labels import EXACT, plain_forms
from ..options import Options
from ..parsed_graph import Network
from .numerals import ZERO, infinite_sign, is_missing, is_numberlike, tidied
from .table import Table

_OTHER, _NOUGHT, _BLANK = range(3)
_PLACEHOLDER = re.compile(
    r"([-−]1|-?(9{2,}|10{3,}|32767|65535|2147483647))([.,](0+|9+))?|-?1(\.0+)?[eE]\+?\d+"
)


def read_matrix(table: Table, options: Options) -> Network:
    """A matrix with labels along the top and down the side, or a square one with none."""
    table, skipped = in_standard_layout(table, options)
    is_labelled = table.is_labelled or (
        _is_labelled(table) if options.header is None else options.header
    )
    warnings = list(table.warnings)
    if is_labelled:
        top, left = table.row(0)[1:], table.columns[0][1:]
        if options.labels == "merge":
            spellings = dict(zip(plain_forms(left), left, strict=True))
            top = list(map(spellings.get, plain_forms(top), top))
        labels, rows, columns = _labels(table, top, left)
        warnings += [] if options.labels == "exact" else _one_sided_warnings(top, left)
        warnings += _unlabelled_warnings(table) if options.header is None else []
    elif len(table) == len(table.columns):
        labels = list(counting_labels(len(table)))
        rows = columns = np.arange(len(table))
    else:
        raise table.error(
            f"the matrix has {counted(len(table), 'row')} and {len(table.columns)} columns; "
            "make it square, or label its rows and columns and give --header yes"
        )
    margin = int(is_labelled)
    body = [column[margin:] for column in table.columns[margin:]]
    cells = _blanked(
        [cell for row in zip(*body, strict=True) for cell in row], options.no_arc_value
    )
    tails, heads = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    corner, direction = table.columns[0][0] if is_labelled else "", "row to column"
    is_symmetric = np.array_equal(rows, columns) and body == list(
        map(list, zip(*body, strict=True))
    )
    if is_turned := rows_are_heads(corner, table.above):
        tails, heads, direction = heads, tails, "column to row, as its axes are named"
    elif is_turned is None and not is_symmetric and not options.undirected:
        warnings.append(
            f"by {excerpt(corner or ' '.join(table.above))}, the rows may be the heads, but arcs "
            "are taken from row to column; write to/from in the corner if they are, else from/to"
        )
    kept, note = arc_entries(cells, tails == heads, options.zeros)
    entries = replace(
        table,
        columns=[[cells[place] for place in kept.tolist()]],
        line=lambda arc: table.line(margin + int(kept[arc]) // len(columns)),
        names=["weight"],
    )
    notes = [", ".join(table.notes), f"a matrix, with arcs from {direction}; {note}", *skipped]
    if is_symmetric:
        notes.append("it is symmetric, so each undirected edge is two arcs")
    omitted = omitted_entries(table.file, cells, kept, tails, heads, options)
    warnings += _entry_warnings(_kinds(cells), tails, heads, options)
    warnings += placeholder_warnings(cells, tails == heads, options)
    network = Network(
        labels, tails[kept], heads[kept], entries, notes, 0, may_be_symmetric=is_symmetric
    )
    return replace(network, weight_title="the entries", warnings=warnings, omitted=omitted)


def _is_labelled(table: Table) -> bool:
    corner, *top = table.row(0)
    if not all(is_numberlike(cell) or is_missing(cell) for cell in (corner, *top)):
        return True
    return not corner and all(top) and not set(top).isdisjoint(table.columns[0][1:])


def _one_sided_warnings(top: list[str], left: list[str]) -> list[str]:
    """A pivot table may lack a row or a column, or join two kinds of vertices; a slip does both."""
    in_top, in_left = set(top), set(left)
    rows = [excerpt(label) for label in left if label not in in_top]
    columns = [excerpt(label) for label in top if label not in in_left]
    if not rows or not columns or (len(rows) == len(left) != len(top)):
        return []
    are_alike = set(plain_forms(top)) == set(plain_forms(left))
    advice = f"--labels merge or {EXACT}" if are_alike else EXACT
    return [
        f"only the rows have {listing(rows, 4)} and only the columns have {listing(columns, 4)}, "
        f"so these are {len(rows) + len(columns)} vertices; spell them alike if they are the "
        f"same, or give {advice}"
    ]


def _unlabelled_warnings(table: Table) -> list[str]:
    """A symmetric matrix with no labels and a blank diagonal has equal first row and column."""
    corner, *top = table.row(0)
    if corner or top != table.columns[0][1:] or table.is_labelled:
        return []
    numbers = integers(top)
    if not all(map(is_numberlike, top)) or (numbers and counts_up(top, from_anywhere=True)):
        return []
    if any(column[row] for row, column in enumerate(table.columns)):
        return []
    return [
        "the first row and column are taken as labels; give --format matrix --header no if they "
        "are entries, or --header yes"
    ]


def _entry_warnings(kind: Array, tails: Array, heads: Array, options: Options) -> list[str]:
    """For a matrix that fills one triangle, and one where a few blanks make many zeros arcs."""
    warnings = []
    blanks, zeros = (np.count_nonzero((kind == x) & (tails != heads)) for x in (_BLANK, _NOUGHT))
    if options.zeros is None and 0 < 2 * blanks < zeros:
        warnings.append(
            f"the blanks are taken as no arcs, and so the {zeros} zeros as arcs of weight 0; "
            "give --zeros no if they are none, or --zeros yes"
        )
    triangles = kind[tails < heads], kind[tails > heads]
    for full, empty in (triangles, triangles[::-1]) if options.undirected is None else ():
        is_void = (empty == _BLANK).all() or (len(empty) > 3 and (empty == _NOUGHT).all())
        if len(full) == len(empty) > 1 and is_void and not np.isin(full, empty[0]).any():
            warnings.append(
                "only one triangle of the matrix is filled, and each entry is taken as one arc; "
                "give --undirected for two, or --directed"
            )
    return warnings


def placeholder_warnings(cells: list[str], is_diagonal: Array, options: Options) -> list[str]:
    """For a number that may stand for no arc, as 9999 and -1 often do."""
    diagonal = Counter(cells[place] for place in np.flatnonzero(is_diagonal).tolist())
    counts = Counter(cells) - diagonal
    if options.no_arc is not None or not counts:
        return []
    if len(diagonal) == 1 and (cell := min(diagonal)) in counts and _PLACEHOLDER.fullmatch(cell):
        sign = "fills the diagonal"
    elif cell := _outlier(counts):
        sign = "is unlike the other entries"
    else:
        return []
    value = tidied(cell).replace(",", ".")
    joint = "=" if value.startswith("-") and "e" in value.lower() else " "  # Else it is an option.
    return [
        f"{cell} {sign}, but is taken as an arc's weight; "
        f"give --no-arc{joint}{value} if it stands for no arc, or --no-arc none"
    ]


def _outlier(counts: Counter[str]) -> str:
    """The only negative entry, or one many times the size of the rest; "" if there is none.

    It takes a round or usual form, or else a vast gap. Where blanks mark the missing arcs, each
    number is a weight, and so is a lone one where zeros may.
    """
    values = {cell: value for cell in counts if (value := _rough_value(cell))}
    ordered = np.unique(list(values.values())).tolist()
    if len(ordered) < 2 or not np.isfinite(ordered).all():
        return ""
    for cell in (min(values, key=values.__getitem__), max(values, key=values.__getitem__)):
        value, is_usual = values[cell], bool(_PLACEHOLDER.fullmatch(cell))
        rest = max(abs(other) for other in ordered[:2] + ordered[-2:] if other != value)
        is_far = abs(value) >= (5 if is_usual else 1000) * rest
        is_negative = is_usual and value < 0 < ordered[1] and ordered != [-1, 1]
        is_frequent = counts[cell] > 1 or (is_usual and len(values) == len(counts))
        if (is_far or is_negative) and is_frequent:
            return cell
    return ""


def _rough_value(cell: str) -> float:
    """Good enough to compare sizes; NaN for a blank, and 1 for what the cell alone cannot tell."""
    try:
        return float(tidied(cell).replace(",", "."))
    except ValueError:
        return np.nan if _kind(cell) == _BLANK else 1.0


def _blanked(cells: list[str], no_arc: Number | None) -> list[str]:
    """With a blank for each entry that the user says is no arc, so that a zero can be one."""
    if no_arc is None:
        return cells
    marks = {cell for cell in set(cells) if looks_numeric(cell) and not infinite_sign(cell)}
    marks = {cell for cell in marks if not is_missing(cell) and exact(cell) == no_arc}
    return ["" if cell in marks else cell for cell in cells]


def _labels(table: Table, top: list[str], left: list[str]) -> tuple[list[str], Array, Array]:
    """The labels, those of the rows first, and the vertex of each row and of each column."""
    for labels, is_left in ((top, False), (left, True)):
        seen = {""}
        for place, label in enumerate(labels, 1):
            if label in seen:
                raise table.error(
                    f"the label {excerpt(label)} is {'repeated' if label else 'empty'}; "
                    "give each row and each column of the matrix its own",
                    place if is_left else 0,
                )
            seen.add(label)
    positions = {label: place for place, label in enumerate(dict.fromkeys(left + top))}
    rows, columns = (np.array([positions[x] for x in labels], np.int64) for labels in (left, top))
    return list(positions), rows, columns


def arc_entries(cells: list[str], is_diagonal: Array, zeros: bool | None) -> tuple[Array, str]:
    """Which entries of a dense matrix are arcs, and a note on the rule.

    A zero is the usual way to write "no arc", unless the matrix has blanks for that purpose.
    """
    kind = _kinds(cells)
    is_blank, is_zero = kind == _BLANK, kind == _NOUGHT
    if zeros is None and (is_blank & ~is_diagonal).any():
        kept = ~is_blank & ~(is_zero & is_diagonal)
        return np.flatnonzero(kept), "a blank, NaN or inf is no arc, so a zero is one (--zeros)"
    if zeros:
        return np.flatnonzero(~is_blank), "a zero is an arc"
    return np.flatnonzero(kind == _OTHER), "a zero is no arc (--zeros)"


def omitted_entries(
    file: str, cells: list[str], kept: Array, tails: Array, heads: Array, options: Options
) -> Omitted:
    """The zeros and infinities among the entries that ``arc_entries`` did not keep."""
    distinct = set(cells)
    zeros, infinities = None, {}
    if options.zeros is None and (noughts := {x for x in distinct if _kind(x) == _NOUGHT}):
        mask = np.fromiter(map(noughts.__contains__, cells), bool, len(cells))
        mask[kept] = False
        zeros = Zeros(mask, tails, heads) if (mask & (tails != heads)).any() else None
    if options.missing_weight != "skip" and any(map(infinite_sign, distinct)):
        apart = {cells[place] for place in np.flatnonzero(tails != heads).tolist()}
        infinities = dict.fromkeys(sorted(set(map(infinite_sign, apart)) - {0}), file)
    return Omitted(zeros, infinities)


def _kinds(cells: list[str]) -> Array:
    kinds = {cell: _kind(cell) for cell in set(cells)}
    return np.fromiter(map(kinds.__getitem__, cells), np.int8, len(cells))


def _kind(cell: str) -> int:
    if "1" <= cell[:1] <= "9" and "#" not in cell:  # Most entries; 1.#INF is an infinity.
        return _OTHER
    if is_missing(cell) or infinite_sign(cell):
        return _BLANK
    return _NOUGHT if ZERO.fullmatch(tidied(cell)) else _OTHER
