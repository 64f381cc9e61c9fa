"""Arcs that are written out rather than tabulated: ``a->b, b->c``, ``0,4``, or the stops of a tour.

Each form is recognised only if every word of it is a vertex or an arc, so nothing is dropped. A
list of numbers can fit two forms, and then both readings are given.
"""

import itertools
import re

from ...instance import Instance
from ..guessing import column_names
from ..guessing.row_numbers import counts_up
from ..source import Source
from ..tables.numerals import is_numberlike
from ..tables.table import Table
from .arc_table import VertexFinder

_ARROW = re.compile(r"\s*(?:-+>|→)\s*")
_TOUR_SECTION = re.compile(r"^\W*TOUR_SECTION\W*?$(.*?)(?:(?<!\d)-1\b|EOF|\Z)", re.M | re.S | re.I)
_BETWEEN_CELLS = re.compile(r"[\t,;\"\[\]()]")


def chains(source: Source, finder: VertexFinder) -> Table | None:
    """The table ``tail,head`` of a text that holds only chains such as ``a -> b -> c``."""
    pairs: list[tuple[str, str]] = []
    lines: list[int] = []
    for number, line in enumerate(source.text.split("\n"), 1):
        if line.lstrip().startswith("#"):
            continue
        for chain in filter(None, (text.strip(' \t"') for text in re.split("[,;\t]", line))):
            stops = _ARROW.split(chain)
            if len(stops) < 2 or not all(stop in finder for stop in stops):
                return None
            pairs += itertools.pairwise(stops)
            lines += [number] * (len(stops) - 1)
    if not pairs:
        return None
    columns = list(map(list, zip(*pairs, strict=True)))
    return Table(source.name, columns, lines.__getitem__, ["tail", "head"])


def words_in(source: Source, finder: VertexFinder) -> list[list[str]]:
    """Those of each line that has any; a TSPLIB tour is one line. A label may hold spaces."""

    def words(line: str) -> list[str]:
        if line.strip(' "') in finder:
            return [line.strip(' "')]
        cells = (cell.strip(" '") for cell in _BETWEEN_CELLS.split(line))
        return [word for cell in cells for word in ([cell] if cell in finder else cell.split())]

    if section := _TOUR_SECTION.search(source.text):
        if re.match(r"[^\w-]*\d", source.text[section.end() :]):
            raise source.error("it holds several tours; give each a file of its own")
        return [words(section[1])]
    lines = (line for line in source.text.split("\n") if line and not line.startswith("#"))
    return list(filter(None, map(words, lines)))


def stops_in(rows: list[list[str]], finder: VertexFinder) -> list[str]:
    """The vertices that a list names in turn; none if its rows or its header make it a table."""
    if rows[1:] and not any(word in finder or is_numberlike(word) for word in rows[0]):
        keys = set(map(column_names.key, rows[0]))
        if column_names.end_pair(rows[0]) or keys & {"x", *column_names.ARC_NUMBERS}:
            return []
        rows = rows[1:]
    widths = set(map(len, rows))
    if widths == {2} and counts_up([row[0] for row in rows]):  # The stops are numbered.
        return [row[1] for row in rows]
    is_table = len(rows) > 1 and len(widths) == 1 and widths <= {2, 3, 4}
    return [] if is_table else [word for row in rows for word in row]


def tour_through(
    stops: list[str], instance: Instance, finder: VertexFinder, file: str
) -> tuple[Table, str] | None:
    """The table ``tail,head`` of the round trip through these vertices, and how they were read.

    The first may be repeated at the end. If they are not the labels, they may be the positions
    from 0, after their number as Concorde writes it.
    """
    how, positions = "the vertices in the order of a tour", set(map(str, range(instance.n)))
    if stops[:1] == [str(instance.n)] and set(stops[1:]) == positions:
        stops = stops[1:]
    if set(stops) == positions and not all(stop in finder for stop in stops):
        stops = [str(instance.labels[int(stop)]) for stop in stops]
        how += ", by their positions from 0"
    if not 0 < len(stops) <= instance.n + 1 or not all(stop in finder for stop in stops):
        return None
    if len(stops) == 1 or stops[0] != stops[-1]:
        stops = [*stops, stops[0]]
    return Table(file, [stops[:-1], stops[1:]], lambda _: None, ["tail", "head"]), how
