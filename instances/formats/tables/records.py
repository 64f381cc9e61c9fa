"""Delimited text as rows of cells: quotes, comments and empty rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple, cast

from ...support.time_limit import checkpoint
from .cells import long_columns

COMMENT_MARKS = ("#", "%", "//")

_DECORATION = re.compile(r"```\w*|[|+: ]*+[-=]{3}[-=|+: \t]*")
_END_COMMENT = re.compile(r"[ \t]#(?:[ \t]|$)")
_QUOTED = r'"((?:[^"]++|"")*+)"'
_ASCII_BLANKS = " \t\v\f\x1c\x1d\x1e\x1f"


class Record(NamedTuple):
    """A row that starts at this line and this offset. A ``remark`` starts like a comment."""

    line: int
    offset: int
    cells: list[str]
    remark: bool = False

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width

    @property
    def filled(self) -> int:
        """The number of cells that are not empty."""
        return sum(map(bool, self.cells))


class BrokenQuote(Exception):
    """A quoted cell on ``args[0]``, a line, does not end where a cell can."""


def records(text: str, delimiter: str, offset: int = 0, line: int = 1) -> Iterator[Record]:
    """The rows that are not empty, from this offset, which is on this line."""
    cell_pattern = _cell_pattern(delimiter)
    while offset < len(text):
        if line % 50_000 == 0:
            checkpoint(f"reading line {line}")
        end = text.find("\n", offset)
        end = len(text) if end < 0 else end
        content = text[offset:end]
        remark, breaks = content.lstrip().startswith(COMMENT_MARKS), 1
        if '"' in content and not remark:
            cells, end = _quoted_cells(text, offset, cell_pattern, line)
            breaks += text.count("\n", offset, end)
        else:
            cells = _plain_cells(content, delimiter)
        if any(cells) and not _DECORATION.fullmatch(content):
            yield Record(line, offset, cells, remark)
        offset, line = end + 1, line + breaks


def content_lines(text: str, has_comments: bool) -> Iterator[tuple[int, int, str]]:
    """The number, the end and the stripped text of each line that is not empty or a comment."""
    line = offset = 0
    while offset < len(text):
        end = text.find("\n", offset)
        end, line = len(text) if end < 0 else end, line + 1
        content, offset = text[offset:end].strip(), end + 1
        if has_comments and content.startswith(COMMENT_MARKS):
            continue
        if has_comments and "#" in content:
            content = _END_COMMENT.split(content, maxsplit=1)[0].rstrip()
        if content.strip(",;") and not _DECORATION.fullmatch(content):
            yield line, end, content


def _plain_cells(content: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        return [cell.strip() for cell in content.split(delimiter)]
    if "#" in content:
        content = _END_COMMENT.split(content.strip(), maxsplit=1)[0]
    return content.split()


def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    """Groups: a quoted cell, a bare cell, and the delimiter after it unless the row ends."""
    if delimiter == " ":
        return re.compile(rf'[^\S\n]*+(?:{_QUOTED}|(?!")(\S*+))(?:[^\S\n]*+(?m:$)|([^\S\n]))')
    mark = re.escape(delimiter)
    blanks = rf"[^\S\n{mark}]*+"
    return re.compile(rf'{blanks}(?:{_QUOTED}{blanks}|(?!")([^\n{mark}]*+))(?:(?m:$)|({mark}))')


def _quoted_cells(
    text: str, offset: int, pattern: re.Pattern[str], line: int
) -> tuple[list[str], int]:
    cells = []
    while match := pattern.match(text, offset):
        quoted, bare, delimiter = match.groups()
        cells.append((bare if quoted is None else quoted.replace('""', '"')).strip())
        offset = match.end()
        if delimiter is None:
            return cells, offset
    raise BrokenQuote(line)


def regular_columns(text: str, delimiter: str, *, lazily: bool = False) -> list[list[str]] | None:
    """What ``records`` would give, in bulk, if each line is one row and all are equally wide.

    With ``lazily``, long columns are ``Cells``, which serve as lists for those who only read them.
    """
    text = text.rstrip("\n")
    if _has_any(text, ("---", "===", "```")) or _may_have_comments(text):
        return None
    if '"' in text and not (text := _without_quotes(text, delimiter)):
        return None
    if lazily and (long := long_columns(text, delimiter)):
        return cast("list[list[str]]", long)
    # Each line break becomes a cell of its own, so that the rows can be told apart afterwards.
    if delimiter == " ":
        cells = text.replace("\n", " \0 ").split()
    else:
        cells = text.replace("\n", f"{delimiter}\0{delimiter}").split(delimiter)
    breaks = text.count("\n")
    step, extra = divmod(len(cells) + 1, breaks + 1)
    if extra or step < 2 or cells[step - 1 :: step].count("\0") != breaks:
        return None
    columns = [cells[column::step] for column in range(step - 1)]
    blanks = _ASCII_BLANKS.replace(delimiter, "")
    if delimiter != " " and (not text.isascii() or any(blank in text for blank in blanks)):
        columns = [list(map(str.strip, column)) for column in columns]
    has_no_empty_row = any(map(all, columns)) or all(map(any, zip(*columns, strict=True)))
    return columns if has_no_empty_row else None


def _has_any(text: str, marks: tuple[str, ...]) -> bool:
    """A search for one character is many times faster, and mostly settles it."""
    return any(mark[0] in text and mark in text for mark in marks)


def _may_have_comments(text: str) -> bool:
    if not _has_any(text, COMMENT_MARKS):
        return False
    return bool(re.search(r"\n[^\S\n]*+(?:[#%]|//)|[ \t]#", "\n" + text))


def _without_quotes(text: str, delimiter: str) -> str:
    """The text without its quotes if each pair is around a whole cell that needs none, else ""."""
    pieces = text.split('"')
    quoted = pieces[1::2]
    inside = "".join(quoted)
    if len(pieces) % 2 == 0 or delimiter in inside or "\n" in inside:
        return ""
    if delimiter == " " and (not all(quoted) or inside.split() != [inside]):
        return ""
    outline = '"'.join(pieces[::2]).replace("\n", delimiter)
    outline = f"{delimiter}{outline}{delimiter}"
    is_whole = outline.count(delimiter + '"') == outline.count('"' + delimiter) == len(quoted)
    return "".join(pieces) if is_whole else ""
