"""Columns that number or identify the rows, and so hold neither vertices nor weights."""

import re
from collections.abc import Sequence

from ..tables.table import SAMPLE_ROWS, Table
from . import column_names

_TIMESTAMP = re.compile(r"([3-9]|[12]\d)\d{8}(\d{3})?(\.\d+)?")


def integers(cells: Sequence[str]) -> list[int]:
    """The first cells as numbers; none unless all of them are plain digits."""
    start = cells[:SAMPLE_ROWS]
    return list(map(int, start)) if all(x.isdecimal() and len(x) < 19 for x in start) else []


def counts_up(cells: Sequence[str], *, from_anywhere: bool = False) -> bool:
    """Whether the cells go up by one, from 0 or 1."""
    numbers = integers(cells)
    if not numbers or (numbers[0] > 1 and not from_anywhere):
        return False
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def are_timestamps(cells: Sequence[str]) -> bool:
    """Whether the cells read as Unix times from the 1980s on, as many published networks have."""
    return all(_TIMESTAMP.fullmatch(cell) for cell in cells[:SAMPLE_ROWS])


def identifying_columns(table: Table) -> set[int]:
    """Those that are named so, and a first column that counts the rows."""
    is_open = (
        table.names and table.noun == "column" and 0 not in table.called(column_names.QUANTITIES)
    )
    is_counted = is_open and len(table) > 2 and counts_up(table.columns[0], from_anywhere=True)
    return named_identifiers(table) | ({0} if is_counted else set())


def named_identifiers(table: Table) -> set[int]:
    """Those that say so by name, and those whose name allows it and whose numbers bear it out."""
    found = {c for c, name in enumerate(table.names or ()) if column_names.is_identifier(name)}
    for column in table.called(column_names.COUNTERS):
        numbers = integers(table.columns[column])
        is_index = column == 0 and numbers == sorted(set(numbers))  # Rows may have been dropped.
        if len(numbers) > 1 and (is_index or counts_up(table.columns[column])):
            found.add(column)
    return found
