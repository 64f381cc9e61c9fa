"""A file of delimited text, or a sheet of a workbook, as a table whose header is yet undecided."""

import re
import unicodedata
from collections.abc import Sequence

from ..display import counted, excerpt
from . import dialect
from .numerals import is_numberlike, is_numeric_column
from .options import DELIMITERS, Options
from .records import COMMENT_MARKS, BrokenQuote, Record, records, regular_columns
from .source import Source
from .table import Table
from .workbook import is_workbook, sheet_text

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)


def read_table(source: Source, options: Options) -> Table:
    """All the rows from the header on, in columns of equal length."""
    text, delimiter, notes = _text_and_delimiter(source, options)
    found = dialect.sample(text, delimiter)
    rows = [record for record in found if not record.remark] or found
    start = 0
    if rows and options.skip is None and options.header is not False:
        start = dialect.first_row(rows)
    if start:
        notes.append(f"skipped a title of {counted(start, 'line')}")
    try:
        first = rows[start] if start else next(records(text, delimiter), None)
        header = _header_in_comment(found, rows[start]) if rows else None
        if first is None:
            raise source.error("the file is empty; give a table with a row for each entry")
        columns, lines = _columns(source, text, delimiter, first, header, options)
    except BrokenQuote as error:
        raise source.error(
            'a quoted cell is not closed, or text follows its quote; close it, and write "" '
            "for a quote inside it",
            error.args[0],
        ) from None
    while len(columns) > 1 and not any(columns[-1]):
        columns.pop()
    if delimiter == "|" and len(columns) > 1 and not any(columns[0]):
        columns.pop(0)
    decimal = options.decimal_mark
    return Table(
        source.name, columns, lines.__getitem__, decimal=decimal, delimiter=delimiter, notes=notes
    )


def _text_and_delimiter(source: Source, options: Options) -> tuple[str, str, list[str]]:
    """Lines that are to be skipped are left empty, so that the others keep their numbers."""
    delimiter, kind = options.delimiter_mark, None
    if is_workbook(source):
        text, sheet = sheet_text(source, options.sheet, options.decimal_mark or ".")
        delimiter, kind = ",", f"sheet {excerpt(sheet)} of a workbook"
    else:
        text = source.text
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u200b", "")
    if options.skip:
        *skipped, text = f"{text}\n".split("\n", min(options.skip, len(text) + 1))
        text = "\n" * len(skipped) + text
    if declared := _SEPARATOR_LINE.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if delimiter is None:
        delimiter, *rivals = dialect.likely_delimiters(text)
        if rivals:
            raise source.error(
                "tabs alone give two cells in a row, and with spaces there are more; "
                "give --delimiter tab or --delimiter space"
            )
    names = {mark: name for name, mark in DELIMITERS.items()}
    return text, delimiter, [kind or f"{names.get(delimiter, excerpt(delimiter))}-separated text"]


def _header_in_comment(found: list[Record], first: Record) -> Record | None:
    """A comment above the data that names its columns, as SNAP and NumPy write one."""
    if dialect.usual_names(first.cells) > 1 and not first.remark:
        return None
    for record in reversed([record for record in found if record.line <= first.line]):
        name, *others = record.cells
        name = name.lstrip("#%/ ")
        cells = [name, *others] if name or len(others) < len(first.cells) else others
        if record.remark and len(cells) == len(first.cells) and dialect.usual_names(cells) > 1:
            return record._replace(cells=cells, remark=False)
    return None


def _columns(
    source: Source,
    text: str,
    delimiter: str,
    first: Record,
    header: Record | None,
    options: Options,
) -> tuple[list[list[str]], Sequence[int]]:
    if options.comments is False or options.header is False:
        header = None
    first = _after_comments(text, delimiter, first) if options.comments is not False else first
    columns = regular_columns(text[first.offset :], delimiter)
    if columns and header is None:
        return columns, range(first.line, first.line + len(columns[0]))
    if columns and header and len(columns) == len(header.cells):
        lines = [header.line, *range(first.line, first.line + len(columns[0]))]
        return [[name, *cells] for name, cells in zip(header.cells, columns, strict=True)], lines
    rows = list(records(text, delimiter, first.offset, first.line))
    rows = _without_comments(
        source, [row for row in rows if not header or row.line > header.line], options.comments
    )
    rows = [header, *rows] if header else rows
    if not rows:
        raise source.error("there is nothing but comments; if they are data, give --comments no")
    return _transposed(source, rows), [row.line for row in rows]


def _after_comments(text: str, delimiter: str, first: Record) -> Record:
    """The first row that is not plainly a comment."""
    rows = records(text, delimiter, first.offset, first.line)
    return next((row for row in rows if not _is_plain_comment(row)), first)


def _is_plain_comment(row: Record) -> bool:
    """Whether its mark stands apart, as in ``# note``, unlike that of ``#python``."""
    after_mark = row.cells[0].lstrip("#%/")
    return row.remark and (not after_mark[:1].strip() or len(row.cells) == 1)


def _without_comments(source: Source, rows: list[Record], comments: bool | None) -> list[Record]:
    """``#a,b,3`` is data if labels like that occur elsewhere; if not, the user must say."""
    data = [row for row in rows if not row.remark]
    if comments is not None or len(data) == len(rows):
        return data if comments else rows
    doubtful = [row for row in rows if row.remark and not _is_plain_comment(row)]
    if data:
        doubtful = [row for row in doubtful if _could_be_data(row, data[-1])]
    if not doubtful:
        return data
    if any(cell.startswith(COMMENT_MARKS) for row in data + doubtful for cell in row.cells[1:2]):
        return sorted(data + doubtful)
    raise source.error(
        f"the row that starts with {excerpt(doubtful[0].cells[0])} could be a comment or data; "
        "give --comments yes to skip such rows or --comments no to read them, or quote the label",
        doubtful[0].line,
    )


def _could_be_data(row: Record, model: Record) -> bool:
    if len(row.cells) != len(model.cells):
        return False
    pairs = list(zip(row.cells, model.cells, strict=True))[2 if len(row.cells) > 2 else 1 :]
    return all(is_numberlike(cell) or not cell for cell, other in pairs if is_numberlike(other))


def _transposed(source: Source, rows: list[Record]) -> list[list[str]]:
    first = rows[0]
    if _lacks_corner(first, rows[1:]):
        first.cells.insert(0, "")
    width, needed = len(first.cells), first.width
    for row in rows:
        if len(row.cells) != width:
            if len(row.cells) < needed or row.width > width:
                raise source.error(
                    f"this row has {counted(len(row.cells), 'cell')}, but line {first.line} has "
                    f"{width}; complete the row, and quote a cell that holds the delimiter "
                    "(or see --delimiter, and --skip for a title)",
                    row.line,
                )
            row.cells.extend([""] * (width - len(row.cells)))
    return [[row.cells[column] for row in rows] for column in range(width)]


def _lacks_corner(header: Record, rows: list[Record]) -> bool:
    """Whether the rows have names or numbers with no cell above them, as R writes tables."""
    if not rows or any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    names = [row.cells[0] for row in rows]
    is_counted = names == [str(number + 1) for number in range(len(rows))]
    return names == header.cells or (
        is_counted
        and not is_numeric_column(header.cells)
        and len(rows) > 1
        and dialect.usual_names(header.cells) > 1
        and not is_numberlike(rows[0].cells[2])
    )
