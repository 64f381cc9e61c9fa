"""Arcs that are written out, not tabulated: ``a->b, b->c``, ``[(a, b), (b, c)]``, a tour's stops.

Each form is recognised only if every word of it has a place, so nothing is dropped.
"""

import itertools
import re
from collections.abc import Sequence

from ...instance import Instance
from ..guessing import column_names
from ..guessing.row_numbers import counts_up
from ..source import Source
from ..tables.numerals import is_numberlike
from ..tables.table import Table
from .arc_table import VertexFinder

_ARROW = re.compile(r"[ \t]*(?:-+>|→)[ \t]*")
_TOUR_SECTION = re.compile(r"^\W*TOUR_SECTION\W*?$(.*?)(?:(?<!\d)-1\b|EOF|\Z)", re.M | re.S | re.I)
_BETWEEN_WORDS = (r"[\t,;]", r"[\"\[\]()]", r"\s")
_TUPLE = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


def _lines(source: Source) -> list[str]:
    """With each comment left blank, and each arrow as ``->``."""
    lines = _ARROW.sub("->", source.text).split("\n")
    return ["" if line.lstrip().startswith("#") else line for line in lines]


def _words(text: str, finder: VertexFinder, marks: Sequence[str] = _BETWEEN_WORDS) -> list[str]:
    """Split until each piece is a vertex or a chain of them, since a label may hold any mark."""
    for word in (text.strip(), text.strip(" \"'")):
        if word in finder or all(stop in finder for stop in word.split("->")):
            return [word]
    if not marks:
        return [word] if word else []
    return [own for piece in re.split(marks[0], text) for own in _words(piece, finder, marks[1:])]


def written_arcs(source: Source, finder: VertexFinder) -> Table | None:
    """The table of a text that holds only chains such as ``a -> b -> c``, or only tuples."""
    text = "\n".join(lines := _lines(source))
    outside = _TUPLE.sub("", text)
    if not outside.strip("()[]{},; \t\n"):
        rows = [_words(inside, finder) for inside in _TUPLE.findall(text)]
        is_nested = len(rows) > 1 or _TUPLE.search(outside)
        if is_nested and set(map(len, rows)) in ({2}, {3}) and rows[0][0] in finder:
            return Table(source.name, list(map(list, zip(*rows, strict=True))), lambda _: None)
    arcs: list[tuple[str, str, int]] = []
    for number, line in enumerate(lines, 1):
        for word in _words(line, finder) if line else ():
            if word in finder or not all(stops := word.split("->")) or len(stops) < 2:
                return None
            arcs += [(tail, head, number) for tail, head in itertools.pairwise(stops)]
    columns = [[arc[0] for arc in arcs], [arc[1] for arc in arcs]]
    return Table(source.name, columns, lambda row: arcs[row][2], ["tail", "head"]) if arcs else None


def words_in(source: Source, finder: VertexFinder) -> list[list[str]]:
    """Those of each line that has any; a TSPLIB tour is one line."""
    if section := _TOUR_SECTION.search(source.text):
        if re.match(r"[^\w-]*\d", source.text[section.end() :]):
            raise source.error("it holds several tours; give each a file of its own")
        return [section[1].split()]
    return list(filter(None, (_words(line, finder) for line in _lines(source) if line)))


def stops_in(rows: list[list[str]], finder: VertexFinder) -> tuple[list[str], bool]:
    """The vertices that a list names in turn; none if its rows or its header make it a table.

    With them, whether their numbers are vertices too, so that the rows may as well be arcs.
    """
    if rows[1:] and not any(word in finder or is_numberlike(word) for word in rows[0]):
        keys = set(map(column_names.key, rows[0]))
        if column_names.end_pair(rows[0]) or keys & {"x", *column_names.ARC_NUMBERS}:
            return [], False
        rows = rows[1:]
    widths = set(map(len, rows))
    if widths == {2} and counts_up(numbers := [row[0] for row in rows]):
        stops = [row[1] for row in rows]
        return stops, set(numbers) <= set(stops) or all(number in finder for number in numbers)
    if len(rows) > 1 and len(widths) == 1 and widths <= {2, 3, 4}:
        return [], False
    words = [word for row in rows for word in row]
    if len(words) == 1 and words[0] not in finder:  # Of several chains, none continues another.
        words = words[0].split("->" if "->" in words[0] else "-")
    return words, False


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
