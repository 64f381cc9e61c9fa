"""What the formats with numbered vertices share: declared sizes, and lines of ``i j weight``."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from ...support.messages import excerpt
from ...support.rationals import Array
from ...support.time_limit import checkpoint
from ..source import Source
from ..tables.table import Table

FREE_VERTICES = 1_000_000
"""A file may declare this many vertices, and one more for each of its bytes."""

MAX_IMPLIED_ARCS = 10_000_000
"""The most arcs that a name or a list of coordinates may stand for."""


def content_lines(source: Source, comments: str | tuple[str, ...]) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor comments, stripped, with their numbers."""
    for number, line in enumerate(source.text.split("\n"), 1):
        if number % 50_000 == 0:
            checkpoint(f"reading line {number}")
        if (line := line.strip()) and not line.startswith(comments) and line[:3] != "```":
            yield number, line


def declared_count(source: Source, text: str, what: str, line: int) -> int:
    """A size from a file's heading, refused before anything that large is made."""
    if not (text.isascii() and text.isdecimal()):
        raise source.error(f"the number of {what} is {excerpt(text)}; write an integer", line)
    limit = FREE_VERTICES + len(source.data)
    if len(text) > 18 or int(text) > limit:
        raise source.error(
            f"{excerpt(text)} {what} are declared, and the limit for a file of this size is "
            f"{limit}; correct the number",
            line,
        )
    return int(text)


def require_count(source: Source, found: int, declared: int, what: str, line: int) -> None:
    """Refuse a file that was cut off, or has more than it says."""
    if found != declared:
        raise source.error(
            f"the file has {found} {what}, where this line calls for {declared}; "
            "if it was cut off, fetch it again, else correct the line",
            line,
        )


def fixed_table(source: Source, rows: Sequence[tuple[int, list[str]]], fields: list[str]) -> Table:
    """Numbered lines that must each have these fields."""
    for line, cells in rows:
        if len(cells) != len(fields):
            raise source.error(
                f"this line has {len(cells)} fields; write {len(fields)}: {', '.join(fields)}", line
            )
    columns = [[cells[place] for _, cells in rows] for place in range(len(fields))]
    return Table(source.name, columns, [line for line, _ in rows].__getitem__, fields, "field")


def listed_points(rows: Iterable[list[str]], n: int) -> dict[Hashable, tuple[float, float]] | None:
    """By label, from rows ``vertex x y ...``. They only serve pictures, so a fault gives None."""
    try:
        points = {int(vertex): (float(x), float(y)) for vertex, x, y, *_ in rows}
    except ValueError:
        return None
    are_sound = all(1 <= v <= n and math.isfinite(x + y) for v, (x, y) in points.items())
    return {str(v): point for v, point in points.items()} if points and are_sound else None


def vertex_positions(table: Table, column: int, n: int) -> Array:
    """A column of vertex numbers from 1 to n, as positions from 0."""
    numbers = table.integers(column, "a vertex number", 1)
    if max(numbers, default=0) > n:
        row = next(row for row, number in enumerate(numbers) if number > n)
        raise table.error(
            f"vertex {excerpt(numbers[row])} is beyond the {n} declared; correct either number", row
        )
    return np.array(numbers, np.int64) - 1
