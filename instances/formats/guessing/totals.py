"""The totals that spreadsheets and pivot tables add, which are no vertices."""

from dataclasses import replace

from ...errors import InputError
from ...support.messages import excerpt
from ..tables.numerals import is_missing, parse_column
from ..tables.table import Table
from . import column_names

MARGINS = ("All", "Grand Total", "Gesamtergebnis")
"""What pandas and Excel call a margin, which may as well hold means or counts."""

_TOTALS = {"total", "totals", "sum", "summe", "gesamt", *map(column_names.key, MARGINS)}


def without_total_row(table: Table, tail: int, head: int) -> tuple[Table, list[str]]:
    """An edge list less a last row that says only ``Total`` in place of the ends, and a note."""
    last = len(table) - 1
    words = {table.columns[end][last] for end in (tail, head) if last >= 0} - {""}
    if len(words) != 1 or column_names.key(min(words)) not in _TOTALS:
        return table, []
    is_loop = table.columns[tail][last] == table.columns[head][last]
    if is_loop and any(min(words) in table.columns[end][:last] for end in (tail, head)):
        return table, [f"{excerpt(min(words))} is taken as a vertex; if it is a total, delete it"]
    return table.take(range(last)), [f"skipped the total on line {table.line(last)}"]


def without_margins(table: Table) -> tuple[Table, list[str]]:
    """A labelled matrix less a last row and a last column of totals, and notes."""
    if min(len(table), len(table.columns)) < 3:
        return table, []
    below, beside = table.columns[0][-1], table.columns[-1][0]
    if not _TOTALS.intersection(map(column_names.key, (below, beside))):
        return table, []
    rows = [table.row(row) for row in range(1, len(table))]
    verdicts = {
        "row": (below, _is_margin(table, below, table.columns[1:])),
        "column": (beside, _is_margin(table, beside, rows)),
    }
    notes = [
        f"skipped the {kind} {excerpt(label)}"
        if is_margin
        else f"the {kind} {excerpt(label)} is taken as a vertex; if it is a total, delete it"
        for kind, (label, is_margin) in verdicts.items()
        if column_names.key(label) in _TOTALS
    ]
    if verdicts["row"][1]:
        table = table.take(range(len(table) - 1))
    return replace(table, columns=table.columns[:-1]) if verdicts["column"][1] else table, notes


def _is_margin(table: Table, label: str, lines: list[list[str]]) -> bool:
    """Whether each line, after its label, ends in its sum, as nearly as rounded figures can."""
    if label in MARGINS or column_names.key(label) not in _TOTALS:
        return label in MARGINS
    for line in lines:
        cells = ["0" if is_missing(cell) else cell for cell in line[1:]]
        try:
            *parts, total = map(int, parse_column(cells, str, table.decimal).numerators.tolist())
        except InputError:
            return False
        if 50 * abs(sum(parts) - total) > sum(map(abs, parts)):
            return False
    return True
