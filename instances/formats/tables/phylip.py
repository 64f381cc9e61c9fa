"""PHYLIP's distance matrices: the number of taxa, then a name and its distances for each.

A row may go on over further lines. The matrix is square or a triangle, with or without its
diagonal. Every distance off the diagonal is an arc, a zero too, and those of a triangle are edges.
Other programs write such triangles too, with a delimiter and a header in place of the number.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...support.messages import excerpt
from ...support.time_limit import checkpoint
from ..options import DELIMITERS, Options
from ..parsed_graph import Network
from .delimited import Page
from .matrix import placeholder_warnings
from .numerals import ZERO, is_missing, is_numberlike
from .records import BrokenQuote, content_lines, records
from .table import Table

_NAME_WIDTH = 10
_LARGEST_TRIANGLE = 50_000
_ENDS_IN_ENTRIES = re.compile(r"\s(\d+\s+\d+|-?\d*\.\d*)$")

_SHAPES: dict[str, Callable[[int, int], range]] = {
    # The columns that row i of n has.
    "square": lambda i, n: range(n),
    "lower triangle with its diagonal": lambda i, n: range(i + 1),
    "upper triangle with its diagonal": lambda i, n: range(i, n),
    "lower triangle": lambda i, n: range(i),
    "upper triangle": lambda i, n: range(i + 1, n),
}


class _Row(NamedTuple):
    line: int
    name: str
    cells: list[str]


Split = Callable[[str, int], tuple[str, list[str]]]


def _first_word(text: str, count: int) -> tuple[str, list[str]]:
    name, *cells = text.split()
    return name, cells


def _all_but_the_entries(text: str, count: int) -> tuple[str, list[str]]:
    name, *cells = text.strip().rsplit(None, count)
    return name, cells


def _ten_characters(text: str, count: int) -> tuple[str, list[str]]:
    """As PHYLIP itself has it: a name may hold blanks, and the first distance may touch it."""
    return text[:_NAME_WIDTH].strip(), text[_NAME_WIDTH:].split()


def read_phylip(page: Page, options: Options, *, is_named: bool) -> Network | None:
    """The matrix; None for a file of another kind, unless the user has named this one."""
    lines = content_lines(page.text, options.comments is not False)
    first, _, count = next(lines, (1, 0, ""))
    if not (count.isascii() and count.isdecimal() and 0 < int(count[:19]) < len(page.text)):
        if is_named:
            raise page.source.error("expected the number of rows alone on a line; add it", first)
        return None
    n = int(count[:19])
    start = list(islice(lines, 3))
    if not is_named and not _could_be_rows([text for _, _, text in start]):
        return None
    raw = page.text.split("\n")
    body = [(line, raw[line - 1]) for line, _, _ in (*start, *lines)]
    readings = (
        (rows, shape)
        for split in (_first_word, _all_but_the_entries, _ten_characters)
        for shape in _SHAPES
        if (rows := _rows(body, n, shape, split))
        and (is_named or _is_convincing(rows, shape, split))
    )
    repeating = []
    for rows, shape in readings:
        if len({row.name for row in rows}) == n:
            return _network(page, rows, shape, options, "a PHYLIP matrix")
        repeating.append(rows)
    for rows in repeating:
        row = next(x for i, x in enumerate(rows) if any(x.name == y.name for y in rows[:i]))
        raise page.source.error(
            f"the name {excerpt(row.name)} is repeated; give each row its own", row.line
        )
    words = [text.split() for _, text in body[:3]]
    if is_named or (
        len(words) > 1
        and not _is_entry(words[0][0])
        and all(_is_entry(cell) for cells in words for cell in cells[1:])
        and any(len(cells) != 3 for cells in words)
    ):
        raise page.source.error(
            f"this calls for a PHYLIP matrix of {n} rows, each a name and its distances, as a "
            "square or a triangle, and the lines below do not fit; correct them or the number, "
            "and give each matrix a file of its own",
            first,
        )
    return None


def read_triangle(page: Page, options: Options) -> Network | None:
    """A matrix whose rows grow or shrink by one entry; None for a file of another kind."""
    for delimiter in page.delimiter or DELIMITERS.values():
        with suppress(BrokenQuote):
            found = (row for row in records(page.text, delimiter) if not row.remark)
            lines = [
                _Row(row.line, row.cells[0], row.cells[1 : row.width])
                for row in islice(found, _LARGEST_TRIANGLE)
            ]
            for start in range(min(len(lines) - 1, 4)):
                top = [lines[start - 1].name, *lines[start - 1].cells] if start else []
                if any(
                    is_numberlike(cell) for row in lines[: max(start - 1, 0)] for cell in row.cells
                ):
                    break  # What stands above the header is no title.
                if reading := _triangle(lines[start:], top):
                    return _network(page, *reading, options, "a matrix")
    return None


def _triangle(rows: list[_Row], top: list[str]) -> tuple[list[_Row], str] | None:
    """The rows and their shape, if the header or a diagonal of zeros bears that out."""
    names = [row.name for row in rows]
    if (
        not top
        and all(map(is_numberlike, names))
        and any(ZERO.fullmatch(x) for x in (names[0], names[-1]))
    ):
        # There are no labels, and so the diagonal must be there.
        rows = [_Row(row.line, str(i), [row.name, *row.cells]) for i, row in enumerate(rows, 1)]
    elif (
        top[-len(rows) :][1:] == names[:-1]
        and len(rows[0].cells) == 1
        and top[-len(rows)] not in names
    ):
        rows = [_Row(rows[0].line, top[-len(rows)], []), *rows]  # R leaves out the empty row.
    elif top and top[-len(rows) :] != names and top[1 - len(rows) :] != names[:-1]:
        return None
    n, sizes = len(rows), [len(row.cells) for row in rows]
    if len({row.name for row in rows} - {""}) < n or not all(
        _is_entry(x) for row in rows for x in row.cells
    ):
        return None
    for shape, columns in _SHAPES.items():
        if shape != "square" and sizes == [len(columns(i, n)) for i in range(n)]:
            diagonal = [
                row.cells[columns(i, n).index(i)]
                for i, row in enumerate(rows)
                if i in columns(i, n)
            ]
            is_hollow = all(ZERO.fullmatch(cell) or is_missing(cell) for cell in diagonal)
            is_plain = (bool(diagonal) and is_hollow) or not any(map(is_numberlike, names))
            is_sure = (n > 2 or is_plain) if top else (n > 2 and is_hollow and is_plain)
            return (rows, shape) if is_sure else None
    return None


def _could_be_rows(texts: list[str]) -> bool:
    """Whether only blanks part the cells of these lines, and some end in a distance."""
    if any(
        re.search(r";|\d, |,.*,", word) for text in texts for word in re.findall(r"\S+ ?", text)
    ):
        return False
    ends = [text.split()[-1] for text in texts if len(text.split()) > 1 or len(text) > _NAME_WIDTH]
    return any(end[-1].isdecimal() or _is_entry(end) for end in ends)


def _is_entry(cell: str) -> bool:
    return is_numberlike(cell) or is_missing(cell)


def _rows(body: list[tuple[int, str]], n: int, shape: str, split: Split) -> list[_Row] | None:
    """None unless all the lines, and no more, make n rows of this shape."""
    rows, place = [], 0
    for index in range(n):
        checkpoint()
        if place == len(body):
            return None
        (line, text), count = body[place], len(_SHAPES[shape](index, n))
        name, cells = split(text, count)
        place += 1
        while len(cells) < count and place < len(body):
            more = body[place][1]
            if is_numberlike(name) and not more[0].isspace():  # It could be the next row.
                return None
            cells += more.split()
            place += 1
        if not name or len(cells) != count or not all(map(_is_entry, set(cells))):
            return None
        rows.append(_Row(line, name, cells))
    return rows if place == len(body) else None


def _is_convincing(rows: list[_Row], shape: str, split: Split) -> bool:
    """Lists of arcs, and matrices with no names, can fit a shape by chance."""
    n, names = len(rows), [row.name for row in rows]
    diagonal = [
        row.cells[columns.index(index)]
        for index, row in enumerate(rows)
        if index in (columns := _SHAPES[shape](index, n))
    ]
    is_hollow = all(ZERO.fullmatch(cell) or is_missing(cell) for cell in diagonal)
    has_numbers = any(all(map(is_numberlike, name.split())) for name in names)
    if split is not _first_word:
        if any(map(_ENDS_IN_ENTRIES.search, names)):
            return False
        endings = {is_numberlike(name.split()[-1]) for name in names}
        if has_numbers or (not diagonal and (n < 3 or (len(endings) > 1 and n < 5))):
            return False
        if not diagonal and all(ZERO.fullmatch(row.cells[0]) for row in rows if row.cells):
            return False
    if has_numbers and not diagonal:
        ends_in_zeros = all(ZERO.fullmatch([row.name, *row.cells][-1]) for row in rows)
        return n > 2 and len(set(names)) == n and not ends_in_zeros
    return is_hollow or (not has_numbers and n > 2 and split is _first_word)


def _network(page: Page, rows: list[_Row], shape: str, options: Options, kind: str) -> Network:
    n = len(rows)
    spans = [_SHAPES[shape](index, n) for index in range(n)]
    tails = np.repeat(np.arange(n), [len(span) for span in spans])
    heads = np.concatenate([np.arange(span.start, span.stop) for span in spans])
    cells = [cell for row in rows for cell in row.cells]
    is_diagonal = tails == heads
    is_arc = ~is_diagonal
    if options.zeros is False:
        is_arc &= np.array([not ZERO.fullmatch(cell) for cell in cells], bool)
    tails, heads = tails[is_arc], heads[is_arc]
    column = [cells[place] for place in np.flatnonzero(is_arc).tolist()]
    table = Table(
        page.source.name,
        [column],
        lambda arc: rows[tails[arc]].line,
        ["weight"],
        "field",
        options.decimal_mark,
    )
    zero = "no arc" if options.zeros is False else "an arc"
    note = f"{kind} ({shape}), with arcs from row to column; a zero is {zero}"
    # --zeros yes takes every entry as it is.
    warnings = [] if options.zeros else placeholder_warnings(cells, is_diagonal, options)
    labels = [row.name for row in rows]
    return Network(
        labels,
        tails,
        heads,
        table,
        [note],
        0,
        (),
        shape != "square",
        "the entries",
        warnings,
        may_be_symmetric=True,
    )
