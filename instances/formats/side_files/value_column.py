"""A column that says how much of each arc is taken: numbers, or marks such as x and a blank."""

from contextlib import suppress
from dataclasses import replace

from ...errors import InputError
from ...support.exact import Number
from ..tables.table import Table

_MARKS = dict.fromkeys(["", "false", "no", "n", "f", "-"], "0")
_MARKS |= dict.fromkeys(["x", "true", "yes", "y", "t", "*", "✓", "✔"], "1")


def values_in(table: Table, column: int) -> list[Number]:
    """Numbers, or marks such as x and a blank."""
    cells = [_MARKS.get(cell.lower(), cell) for cell in table.columns[column]]
    if "" in table.columns[column] and not set(cells) <= {"0", "1"}:
        table.require_filled(column, "the value")
    return list(replace(table, columns=[cells]).numbers(0, "the value"))


def are_fractions(table: Table, column: int) -> bool:
    """Whether each entry is a mark, or a number from 0 to 1 up to a solver's noise."""
    with suppress(InputError):
        return all(-1 <= 1000 * value <= 1001 for value in set(values_in(table, column)))
    return False
