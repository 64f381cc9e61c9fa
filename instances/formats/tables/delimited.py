"""A file of delimited text, or a sheet of a workbook, as a table whose header is yet undecided."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ...support.messages import counted, excerpt
from ..guessing import column_names, dialect
from ..guessing.row_numbers import counts_up
from ..options import DELIMITERS, Options
from ..source import Source
from .numerals import is_missing, is_numberlike
from .records import COMMENT_MARKS, BrokenQuote, Record, records, regular_columns
from .table import Table
from .workbook import is_workbook, sheet_text

MAX_COLUMNS = 50_000

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_QUOTED_ROW_NAME = re.compile(r'"\d+"[,;\t ]-?\d')


class Page(NamedTuple):
    """The text that holds a table, and what is known of it before it is split; see ``Table``."""

    source: Source
    text: str
    delimiter: str | None
    kind: str | None = None
    stored: Collection[tuple[int, str]] = ()


def read_table(source: Source, options: Options) -> Table:
    """All the rows from the header on, in columns of equal length."""
    return split_page(read_page(source, options), options)


def read_page(source: Source, options: Options) -> Page:
    """Lines that are to be skipped are left empty, so that the others keep their numbers."""
    if is_workbook(source):
        text, sheet, stored = sheet_text(source, options.sheet)
        page = Page(source, text, ",", f"sheet {excerpt(sheet)} of a workbook", stored)
    else:
        page = Page(source, source.text, options.delimiter_mark)
    text, delimiter = page.text, page.delimiter
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u200b", "")
    if options.skip:
        *skipped, text = f"{text}\n".split("\n", min(options.skip, len(text) + 1))
        text = "\n" * len(skipped) + text
    if declared := _SEPARATOR_LINE.match(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    return page._replace(text=text, delimiter=delimiter)


def split_page(page: Page, options: Options, *, lazily: bool = False) -> Table:
    """The table in a page; ``regular_columns`` explains ``lazily``."""
    source, text, delimiter = page.source, page.text, page.delimiter or _likely_delimiter(page)
    words = {mark: name for name, mark in DELIMITERS.items()}
    kind = page.kind or f"{words.get(delimiter, excerpt(delimiter))}-separated text"
    try:
        start, header, titles, warnings = _start(source, text, delimiter, options)
        columns, lines = _columns(source, text, delimiter, start, header, options.comments, lazily)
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
    notes = [kind, f"below a title of {counted(len(titles), 'line')}"] if titles else [kind]
    return Table(
        source.name,
        columns,
        lines.__getitem__,
        decimal=options.decimal_mark,
        delimiter=delimiter,
        notes=notes,
        quotes_row_names=bool(_QUOTED_ROW_NAME.match(text, start.offset)),
        warnings=warnings,
        stored=page.stored,
        above=titles[-1].cells if titles else (),
    )


def _start(
    source: Source, text: str, delimiter: str, options: Options
) -> tuple[Record, Record | None, list[Record], list[str]]:
    """The first row, a header that is written as a comment, the title, and warnings on it."""
    everything = records(text, delimiter)
    first = next(everything, None)
    if first is None:
        raise source.error("the file is empty; give a table with a row for each entry")
    if len(first.cells) > MAX_COLUMNS:
        raise source.error(
            f"this row passes the limit of {MAX_COLUMNS} cells; give each arc a line", first.line
        )
    if options.comments is not False and _is_plain_comment(first, delimiter):
        first = next((row for row in everything if not _is_plain_comment(row, delimiter)), first)
    if options.header is False:
        return first, None, [], []
    found = dialect.sample(text, delimiter)
    rows = [row for row in found if not row.remark or options.comments is False] or found
    titles = dialect.first_row(rows) if options.skip is None else 0
    header = None if options.comments is False else _header_in_comment(found, rows[titles])
    start = rows[titles] if titles else first
    return start, header, rows[:titles], dialect.title_warnings(rows, titles)


def _likely_delimiter(page: Page) -> str:
    delimiter, *rivals = dialect.likely_delimiters(page.text)
    if rivals:
        raise page.source.error(
            "tabs alone give two cells in a row, and with spaces there are more; "
            "give --delimiter tab or --delimiter space"
        )
    return delimiter


def _header_in_comment(found: list[Record], first: Record) -> Record | None:
    """A comment above the data that names its columns, as SNAP and NumPy write one."""
    if dialect.usual_names(first.cells) > 1 and not first.remark:
        return None
    for record in reversed([record for record in found if record.line <= first.line]):
        name, *others = record.cells
        name = name.lstrip("#%/ ")
        cells = [name, *others] if name or len(others) < len(first.cells) else others
        if record.remark and len(cells) == len(first.cells) and _are_names(cells):
            return record._replace(cells=cells, remark=False)
    return None


def _are_names(cells: list[str]) -> bool:
    """Unlike the words of a sentence such as "arcs from source to target"."""
    tails = [cell for cell in cells if column_names.end_key(cell) in column_names.SURE_TAILS]
    return dialect.usual_names(cells) > max(1, len(cells) / 2 - 1) and len(tails) < 2


def _columns(
    source: Source,
    text: str,
    delimiter: str,
    start: Record,
    header: Record | None,
    comments: bool | None,
    lazily: bool,
) -> tuple[list[list[str]], Sequence[int]]:
    """The cells by column, and each row's line."""
    if columns := regular_columns(text[start.offset :], delimiter, lazily=lazily):
        lines = range(start.line, start.line + len(columns[0]))
        if header is None:
            return columns, lines
        if len(header.cells) == len(columns):
            named = zip(header.cells, columns, strict=True)
            return [[name, *cells] for name, cells in named], [header.line, *lines]
    rows = list(records(text, delimiter, start.offset, start.line))
    if header is None:
        rows = _without_comments(source, rows, delimiter, comments)
    else:
        below = [row for row in rows if row.line > header.line]
        rows = [header, *_without_comments(source, below, delimiter, comments)]
    if not rows:
        raise source.error("there is nothing but comments; if they are data, give --comments no")
    if _lacks_corner(rows[0], rows[1:], text, delimiter):
        rows[0].cells.insert(0, "")
    return _transposed(source, rows), [row.line for row in rows]


def _is_plain_comment(row: Record, delimiter: str) -> bool:
    """Whether its mark stands apart, as in ``# note``, unlike that of ``#python`` or ``#,b``."""
    after_mark = row.cells[0].lstrip("#%/")
    is_apart = after_mark[0].isspace() if after_mark else delimiter.isspace()
    return row.remark and (is_apart or row.width == 1)


def _without_comments(
    source: Source, rows: list[Record], delimiter: str, comments: bool | None
) -> list[Record]:
    """``#a,b,3`` is data if labels like that occur elsewhere; if not, the user must say."""
    data = [row for row in rows if not row.remark]
    if comments is not None or len(data) == len(rows):
        return data if comments else rows
    doubtful = [row for row in rows if row.remark and not _is_plain_comment(row, delimiter)]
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
    is_cell_error = is_numberlike(row.cells[0]) or is_missing(row.cells[0])  # #REF!, #N/A
    label = "" if is_cell_error else row.cells[0].lstrip("#%/")
    pairs = zip([label, *row.cells[1:]], model.cells, strict=True)
    return all(is_numberlike(cell) or not cell for cell, other in pairs if is_numberlike(other))


def _transposed(source: Source, rows: list[Record]) -> list[list[str]]:
    first = rows[0]
    width = len(first.cells)
    if any(len(row.cells) != width for row in rows):  # Empty cells at the end do not count.
        width = max(row.width for row in rows if row.width <= width)
        for row in rows:
            if not row.width <= width <= len(row.cells):
                raise source.error(
                    f"this row has {counted(len(row.cells), 'cell')}, but line {first.line} has "
                    f"{len(first.cells)}; make them equal, and quote a cell that holds the "
                    "delimiter (or see --delimiter, and --skip for a title)",
                    row.line,
                )
    return [[row.cells[column] for row in rows] for column in range(width)]


def _lacks_corner(header: Record, rows: list[Record], text: str, delimiter: str) -> bool:
    """Whether the rows have names or numbers with no cell above them, as R writes tables."""
    if not rows or any(len(row.cells) != len(header.cells) + 1 for row in rows):
        return False
    row_names = [row.cells[0] for row in rows]
    if row_names == header.cells:
        return True
    if len(header.cells) < 2 or any(map(is_numberlike, header.cells)):
        return False
    if text.startswith('"', header.offset) and _QUOTED_ROW_NAME.match(text, rows[0].offset):
        return len(set(row_names)) == len(rows)
    # Arcs from 1, 2, 3 ... look the same if their weights have no name, or have decimal commas.
    has_words = not is_numberlike(rows[0].cells[2]) and dialect.usual_names(header.cells) > 1
    names_three = len(header.cells) > 2 and delimiter != "," and len(rows) > 2
    return counts_up(row_names) and (has_words or names_three)
