"""Columns of text that remember where they came from."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from ...errors import InputError
from ...support.messages import excerpt, listing
from ...support.rationals import Rationals
from ..guessing.column_names import key
from .numerals import parse_column, points_seem_to_group, without_mark

SAMPLE_ROWS = 2000
"""How many rows are looked at to tell what a column holds."""


@dataclass(frozen=True)
class Table:
    """The cells of a delimited file, or the attributes of a graph's edges.

    ``names`` is None where there is no header. ``line`` gives a row's line in the file, or None.
    ``decimal`` is the decimal mark if it is known. ``has_row_names`` says that the first column
    is a frame's index, and ``quotes_row_names`` that it alone is in quotes, as R writes one.
    ``is_labelled`` marks a matrix whose labels were copied from its side to its top.
    ``stored`` has the line and the text of each fraction that a workbook holds as a number.
    ``above`` has the cells of the title's last line.
    """

    file: str
    columns: list[list[str]]
    line: Callable[[int], int | None]
    names: list[str] | None = None
    noun: str = "column"
    decimal: str | None = "."
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    has_row_names: bool = False
    quotes_row_names: bool = False
    is_labelled: bool = False
    warnings: list[str] = field(default_factory=list)
    stored: Collection[tuple[int, str]] = ()
    above: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, index: int) -> list[str]:
        """The cells of one row."""
        return [column[index] for column in self.columns]

    def take(self, rows: Sequence[int]) -> Table:
        """Only these rows."""
        line, columns = self.line, [list(map(list(x).__getitem__, rows)) for x in self.columns]
        return replace(self, columns=columns, line=lambda row: line(rows[row]))

    def with_header(self) -> Table:
        """With the first row as the names, and without its repeats, as joined files have."""
        names, line = self.row(0), self.line
        columns = [column[1:] for column in self.columns]
        table = replace(self, names=names, columns=columns, line=lambda row: line(row + 1))
        if names[-1] in columns[-1]:
            rows = enumerate(zip(*columns, strict=True))
            return table.take([row for row, cells in rows if list(cells) != names])
        return table

    def where(self, row: int) -> str:
        """The file and the line, for a message."""
        line = self.line(row)
        return f"{self.file}, line {line}" if line else f"{self.file}, edge {row + 1}"

    def error(self, message: str, row: int | None = None) -> InputError:
        """The error for a fault in this row, or in the table as a whole."""
        return InputError(f"{self.file if row is None else self.where(row)}: {message}")

    def title(self, column: int) -> str:
        """``column "cost"`` or ``column 3``."""
        return f"{self.noun} {self._short_title(column)}"

    def titles(self, columns: Collection[int] | None = None) -> str:
        """The names of these columns, or of all."""
        chosen = range(len(self.columns)) if columns is None else columns
        return listing([self._short_title(column) for column in chosen], 8) or "(there are none)"

    def _short_title(self, column: int) -> str:
        named = self.names and self.names[column]
        return excerpt(named) if named else str(column + 1)

    def called(self, keys: Collection[str]) -> list[int]:
        """The columns whose names have one of these keys."""
        return [column for column, name in enumerate(self.names or ()) if key(name) in keys]

    def find(self, wanted: str | int, option: str) -> int:
        """The column that an option names, by its name or its number from 1."""
        text = str(wanted).strip()
        if isinstance(wanted, str):
            exactly = [column for column, name in enumerate(self.names or ()) if name == text]
            found = exactly or self.called({key(text)} - {""})
            if len(found) == 1:
                return found[0]
            if found:
                raise self.error(
                    f"{len(found)} {self.noun}s are called {excerpt(text)}; give {option} "
                    f"the number of one: {', '.join(str(column + 1) for column in found)}"
                )
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self.columns):
            return int(text) - 1
        raise self.error(
            f"there is no {self.noun} {excerpt(text)}; give {option} one of {self.titles()}"
        )

    def numbers(self, column: int, what: str) -> Rationals:
        """A column's exact values; ``what`` is one of them in an error, such as "the weight"."""
        cells = self.columns[column]
        if self.stored:
            cells = [
                without_mark(cell) if (self.line(row), cell) in self.stored else cell
                for row, cell in enumerate(cells)
            ]
        return parse_column(
            cells,
            lambda row: f"{self.where(row)}, {what}",
            self.decimal,
            points_may_group=self.delimiter == ";" or points_seem_to_group(cells),
        )

    def integers(self, column: int, what: str, least: int) -> list[int]:
        """A column of integers, none below ``least``."""
        values = self.numbers(column, what)
        if values.scale > 1 or values.numerators.min(initial=least) < least:
            row = next(row for row, x in enumerate(values) if x < least or x.denominator > 1)
            raise self.error(
                f"{what} is {excerpt(self.columns[column][row])}; "
                f"write an integer of at least {least}",
                row,
            )
        return list(map(int, values.numerators.tolist()))

    def require_filled(self, column: int, what: str) -> None:
        """Refuse an empty cell."""
        if not all(self.columns[column]):
            row = self.columns[column].index("")
            raise self.error(f"{what} is empty; fill it in, or delete the row", row)
