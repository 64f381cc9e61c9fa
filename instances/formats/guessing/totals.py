"""The totals that spreadsheets and pivot tables add, which are no vertices.

A total is known by its name, by what stands in place of its other end, and by adding up. One that
has two of these signs is left out, with a note; one alone gets a warning that names --totals.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...errors import InputError, warn
from ...support.messages import excerpt, listing
from ..tables.numerals import is_missing, is_numeric_column, parse_column
from ..tables.table import SAMPLE_ROWS, Table
from .header import label_shape

MARGINS = ("All", "Grand Total", "Gesamtergebnis")
"""What pandas and Excel call a margin, which may as well hold means or counts."""

_TOTAL = re.compile(
    r"(?<![^\W_])(?:(?:sub|grand)?total[est]?|totaal|sums?|summ[ae]|som?ma|somme|suma|gesamt\w*"
    r"|insgesamt|razem|итого|всего|合[計计]|[総总][計计]|σ|∑)(?![^\W_])"
)
_HINTS = ("tota", "sum", "som", "gesamt", "razem", "итого", "всего", "計", "计", "σ", "∑")
_STATISTIC = re.compile(r"(?:all|overall|mean|average|avg|median|count|min|max)(?:imum)?\W*", re.I)
_FILLER = re.compile(r"\W*|\(?(?:all|any|blank|\d+ (?:arcs|edges|rows|links))\)?", re.I)
_ADVICE = "give --totals yes to leave it out, or --totals no"


def without_totals(
    table: Table, tail: int, head: int, labels: Sequence[str], choice: bool | None
) -> tuple[Table, list[str]]:
    """An edge list less its rows of totals, and a note; ``labels`` are those of all its rows."""
    if choice is False or not len(table):
        return table, []
    ends = table.columns[tail], table.columns[head]
    text = "\n".join(labels).lower()
    names = set(filter(is_total, labels)) if any(hint in text for hint in _HINTS) else set()
    rows = []
    if names:
        ends = list(ends[0]), list(ends[1])
        rows = [r for r, pair in enumerate(zip(*ends, strict=True)) if not names.isdisjoint(pair)]
    skipped = {row for row in rows if _lacks_an_end(ends[0][row], ends[1][row])}
    named = [row for row in rows if row not in skipped]
    vertices = names.intersection(end[row] for end in ends for row in named)
    doubtful = [row for row in sorted(skipped) if ends[0][row] == ends[1][row] in vertices]
    skipped -= set(doubtful)
    last = len(table) - 1
    while last > 0 and (last in skipped or _is_statistic(ends[0][last], ends[1][last])):
        skipped.add(last)
        last -= 1
    if last > 1 and _stands_apart(ends, last):
        pair = [end[last] for end in ends]
        others = [row for row in range(last) if row not in skipped]
        if _adds_up(table, (tail, head), last, others):
            if last in named or any(map(_is_filler, pair)):
                skipped.add(last)
            elif last > 4 or not _has_usual_shapes(ends, last):
                doubtful.append(last)
    if named == [last] and last not in skipped:
        doubtful.append(last)
    doubtful += _subtotals(table, (tail, head), [r for r in named if r not in skipped], skipped)
    if choice:
        skipped, doubtful = skipped.union(doubtful, named), []
    if doubtful:
        line = table.line(doubtful[0])
        warning = f"line {line} is taken as an arc, but looks like a total; {_ADVICE}"
        table = replace(table, warnings=[*table.warnings, warning])
    if not skipped:
        return table, []
    lines = listing([str(table.line(row)) for row in sorted(skipped)], 4)
    note = f"skipped the {'totals on lines' if len(skipped) > 1 else 'total on line'} {lines}"
    return table.take([row for row in range(len(table)) if row not in skipped]), [note]


def without_vertex_totals(table: Table, label: int, is_vertex: Callable[[str], bool]) -> Table:
    """A table with a row for each vertex, less its totals. These name no vertex, which is one sign.

    A last row with any other name may be a misspelt vertex, even where it adds up, so it stays.
    """
    names = table.columns[label]
    others = [row for row, name in enumerate(names) if not is_vertex(name)]
    parts = sorted(set(range(len(table))).difference(others))
    totals, has_sum = [], False
    for row in others:
        name, is_named = names[row], is_total(names[row]) or names[row] in MARGINS
        is_sum = (is_named or _is_filler(name)) and _adds_up(table, (label, label), row, parts)
        if is_named or is_sum or (has_sum and _STATISTIC.fullmatch(name)):
            totals.append(row)
            has_sum |= is_sum
        else:
            return table.take(sorted(set(range(len(table))).difference(totals)))
    if totals and not has_sum:
        warn(
            f"{table.where(totals[0])}: {excerpt(names[totals[0]])} is no vertex, and is skipped "
            "as a total, though it does not add up; correct the row, or delete it"
        )
    return table.take(parts) if totals else table


def is_total(label: str) -> bool:
    """Whether a label has a word like Total or Sum in it."""
    return bool(_TOTAL.search(label[:100].lower()))


def _is_filler(cell: str) -> bool:
    return is_missing(cell) or bool(_FILLER.fullmatch(cell))


def _lacks_an_end(tail: str, head: str) -> bool:
    """For a row with the name of a total at one end."""
    is_bare = bool(_TOTAL.fullmatch(tail.lower().removeprefix("grand ").rstrip(": ")))
    if is_bare and tail == head:
        return True
    return (is_total(tail) and _is_filler(head)) or (is_total(head) and _is_filler(tail))


def _is_statistic(tail: str, head: str) -> bool:
    """``Max,-`` is no arc, and ``Max,NA`` may be the root of a list of parents."""
    pairs = ((tail, head), (head, tail))
    return any(_STATISTIC.fullmatch(name) and _FILLER.fullmatch(rest) for name, rest in pairs)


def _stands_apart(ends: tuple[list[str], list[str]], row: int) -> bool:
    """Whether no row above has either of its labels."""
    for label in {end[row] for end in ends}:
        for end in ends:
            if label in end and end.index(label) < row and not _is_filler(label):
                return False
    return True


def _has_usual_shapes(ends: tuple[list[str], list[str]], row: int) -> bool:
    shapes = {label_shape(label) for end in ends for label in end[: min(row, SAMPLE_ROWS)]}
    return shapes.issuperset(label_shape(end[row]) for end in ends)


def _adds_up(table: Table, ends: tuple[int, int], row: int, parts: list[int]) -> bool:
    """Whether some column has in this row the sum of those rows."""
    columns = (cells for place, cells in enumerate(table.columns) if place not in ends)
    return any(
        is_numeric_column(cells) and _ends_in_sum([cells[r] for r in (*parts, row)], table, 0)
        for cells in columns
    )


def _subtotals(
    table: Table, ends: tuple[int, int], named: list[int], skipped: set[int]
) -> list[int]:
    """Rows like ``A,Total,12``, if the first sums up all the arcs, or those at its other end."""
    if not named:
        return []
    row, excluded = named[0], skipped.union(named)
    arcs = [other for other in range(len(table)) if other not in excluded]
    groups = [[r for r in arcs if table.columns[e][r] == table.columns[e][row]] for e in ends]
    is_sum = any(group and _adds_up(table, ends, row, group) for group in (arcs, *groups))
    return named if is_sum else []


def _ends_in_sum(cells: list[str], table: Table, percent: int) -> bool:
    """Whether the last is the sum of the others, but for so many percent."""
    try:
        values = parse_column(["0" if is_missing(x) else x for x in cells], str, table.decimal)
    except InputError:
        return False
    *parts, total = map(int, values.numerators.tolist())
    size = sum(map(abs, parts))
    return 100 * abs(sum(parts) - total) <= percent * size and (size > 0 or percent > 0)


def without_margins(table: Table, choice: bool | None) -> tuple[Table, list[str]]:
    """A labelled matrix less a last row and a last column of totals, and notes."""
    if choice is False or min(len(table), len(table.columns)) < 3:
        return table, []
    labels = {"row": table.columns[0][-1], "column": table.columns[-1][0]}
    named = [kind for kind, label in labels.items() if label in MARGINS or is_total(label)]

    def adds_up(kind: str, percent: int) -> bool:
        lines = table.columns[1:] if kind == "row" else map(table.row, range(1, len(table)))
        return all(_ends_in_sum(line[1:], table, percent) for line in lines)

    skipped = [kind for kind in named if choice or labels[kind] in MARGINS or adds_up(kind, 2)]
    doubtful = [kind for kind in named if kind not in skipped]
    if not named and len(table) > 3 and adds_up("row", 0) and adds_up("column", 0):
        skipped, doubtful = (list(labels), []) if choice else ([], list(labels))
    if doubtful:
        name = f"the {doubtful[0]} {excerpt(labels[doubtful[0]])}"
        warning = f"{name} is taken as a vertex, but looks like a total; {_ADVICE}"
        table = replace(table, warnings=[*table.warnings, warning])
    if "row" in skipped:
        table = table.take(range(len(table) - 1))
    if "column" in skipped:
        table = replace(table, columns=table.columns[:-1])
    return table, [f"skipped the {kind} {excerpt(labels[kind])}" for kind in skipped]
