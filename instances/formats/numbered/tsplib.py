"""TSPLIB files: a matrix or coordinates give the weights, and a list of edges may limit the arcs.

The tsplib95 package would round decimal weights, and is no longer kept up.
"""

import itertools
import re
from typing import NamedTuple

import numpy as np

from ...columns import Metadata
from ...errors import warn
from ...support.labels import counting_labels
from ...support.messages import counted, excerpt, listing
from ...support.rationals import Array
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.numerals import ZERO
from ..tables.table import Table
from .tsplib_distances import DISTANCES
from .vertices import (
    MAX_IMPLIED_ARCS,
    declared_count,
    fixed_table,
    listed_points,
    require_count,
    vertex_positions,
)

_MATRIX, _POINTS, _EDGES = "EDGE_WEIGHT_SECTION", "NODE_COORD_SECTION", "EDGE_DATA_SECTION"
_FIXED, _DISPLAY = "FIXED_EDGES_SECTION", "DISPLAY_DATA_SECTION"
_LARGEST_COORDINATE = 10**14
_EXACT_PLACES = 9
_TRIANGLES = {
    # By the order of the entries: whether that of the upper triangle's rows, and the diagonal.
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
_START = re.compile(
    r"(?:^[ \t]*+([A-Z_]{1,30}_SECTION|FIXED_EDGES)\b[ \t]*+:?|\b(EOF)[ \t]*+$|^[ \t]*+```.*)",
    re.MULTILINE | re.IGNORECASE,
)
_ENTRY = re.compile(r"^[ \t]*+(\w++)[ \t]*+:?[ \t]*+(\S+)", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*+(COMMENT|NAME)\b.*", re.MULTILINE | re.IGNORECASE)
_DECISIVE = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT")


class Part(NamedTuple):
    """A keyword's value in upper case, or a section's content; and the line where it starts."""

    text: str
    line: int

    def rows(self) -> list[tuple[int, list[str]]]:
        """The words on each line that has any, with the line's number."""
        lines = enumerate(map(str.split, self.text.split("\n")), self.line)
        return [(line, words) for line, words in lines if words]


_ABSENT = Part("", 0)


def _parts(source: Source) -> dict[str, Part]:
    """The keywords that matter and all sections, by their names in upper case."""
    text = _COMMENT.sub("", source.text)
    starts = list(_START.finditer(text))
    first = next((start.start() for start in starts if start[1]), len(text))
    found: dict[str, Part] = {}

    def add(name: str, content: str, offset: int) -> None:
        part = Part(content, text.count("\n", 0, offset) + 1)
        if found.setdefault(name, part).text != content or len(found) > 100:
            raise source.error(f"{name} is given again; save each problem on its own", part.line)

    for entry in _ENTRY.finditer(text, 0, first):
        if (name := entry[1].upper()) in _DECISIVE:
            add(name, entry[2].upper(), entry.start())
    for start, following in itertools.zip_longest(starts, starts[1:]):
        content = text[start.end() : following.start() if following else None]
        if start[1]:
            add(start[1].upper().removesuffix("_SECTION") + "_SECTION", content, start.end())
        elif start[2] and content.strip():
            warn(
                f"{source.name}: {excerpt(content.strip())} stands after EOF, and is not read; "
                "delete it, or move EOF to the end"
            )
    return found


def read_tsplib(source: Source, options: Options) -> Network:
    """Entry (i, j) weighs i -> j, and the diagonal is no arc."""
    file = _parts(source)
    if "DIMENSION" not in file:
        raise source.error("the number of vertices is missing; add a line such as DIMENSION: 17")
    n = declared_count(source, file["DIMENSION"].text, "vertices", file["DIMENSION"].line)
    kind, metric = (file.get(name, _ABSENT) for name in ("TYPE", "EDGE_WEIGHT_TYPE"))
    if kind.text == "SOP":
        raise source.error("in a file of TYPE SOP, -1 is no weight; write the arcs as an edge list")
    is_directed = kind.text == "ATSP" or options.undirected is False
    unused = _unused_sections(source, file)
    edges = _listed_edges(source, file, n, is_directed) if _EDGES in file else None
    if _MATRIX in file:
        if metric.text in DISTANCES and _POINTS in file:
            warn(
                f"{source.name}: the weights are read from {_MATRIX}, not as {metric.text}; "
                "delete that section, or write EDGE_WEIGHT_TYPE: EXPLICIT"
            )
        tails, heads, table, note, undirected = _explicit(
            source, file, n, edges, is_directed, options.zeros is not False
        )
    elif _POINTS in file and metric.text in DISTANCES:
        tails, heads = _all_pairs(source, n) if edges is None else edges
        table = _distances(source, file[_POINTS], metric.text, n, tails, heads)
        note = f"{metric.text}, rounded to integers by its rule"
        if metric.text.startswith("EXACT"):  # A square root is seldom rational.
            note = f"{metric.text}, rounded to {_EXACT_PLACES} decimal places"
        undirected = edges is None or not is_directed
    elif edges is not None and not metric.text:
        (tails, heads), table = edges, Table(source.name, [], lambda row: None, [], "field")
        note, undirected = "with no weights", not is_directed
    else:
        raise source.error(
            f"the weights are neither explicit nor of a known type; write an {_MATRIX}, or a "
            f"{_POINTS} with an EDGE_WEIGHT_TYPE among {', '.join(DISTANCES)}",
            metric.line,
        )
    notes = [f"TSPLIB {note}"]
    if edges is not None:
        notes.append(f"only the edges of {_EDGES}")
    fixed = _pairs(source, file[_FIXED], "EDGE_LIST", n)[0].T.tolist() if _FIXED in file else []
    if fixed:
        notes.append(f"{counted(len(fixed), 'edge')} that must be chosen, from {_FIXED}")
    if unused:
        notes.append(f"not used: {listing(unused)}")
    points = [words for _, words in file.get(_DISPLAY, file.get(_POINTS, _ABSENT)).rows()]
    if metric.text == "GEO" and _DISPLAY not in file:  # The latitude comes first.
        points = [[words[0], *words[:0:-1]] for words in points]
    return Network(
        counting_labels(n),
        tails,
        heads,
        table,
        notes,
        weight=0 if table.columns else None,
        undirected=undirected,
        weight_title="the entries" if _MATRIX in file else "the coordinates",
        may_be_symmetric=not is_directed,
        fixed=fixed,
        metadata=Metadata(positions=listed_points(points, n)),
    )


def _unused_sections(source: Source, file: dict[str, Part]) -> list[str]:
    """Those on demands, tours and the like. One that says more about the edges is refused."""
    used = (_MATRIX, _POINTS, _EDGES, _FIXED, _DISPLAY)
    unused = [name for name in file if name.endswith("_SECTION") and name not in used]
    for name in unused:
        if "EDGE" in name or "ARC" in name:
            raise source.error(f"{name} is unknown; correct its name or delete it", file[name].line)
    return unused


def _listed_edges(
    source: Source, file: dict[str, Part], n: int, is_directed: bool
) -> tuple[Array, Array]:
    """The ends of each edge, once: adjacency lists name an edge at both of its ends."""
    layout = file.get("EDGE_DATA_FORMAT", _ABSENT)
    if layout.text not in ("EDGE_LIST", "ADJ_LIST", ""):
        raise source.error(
            f"the format {excerpt(layout.text)} is unknown; use EDGE_LIST or ADJ_LIST", layout.line
        )
    pairs, is_closed = _pairs(source, file[_EDGES], layout.text or "EDGE_LIST", n)
    if not is_closed:
        raise source.error(
            f"{_EDGES} does not end with -1; if the file was cut off, fetch it again, else add it",
            file[_EDGES].line,
        )
    tails, heads = pairs if is_directed else np.sort(pairs, axis=0)
    kept = np.sort(np.unique(tails * n + heads, return_index=True)[1])
    return pairs[0, kept], pairs[1, kept]


def _pairs(source: Source, section: Part, layout: str, n: int) -> tuple[Array, bool]:
    """A row of tails above a row of heads, and whether a -1 ends them."""
    rows, tail, word = [], None, ""
    for line, words in section.rows():
        if layout == "EDGE_LIST" and len(words) % 2 and words[-1] != "-1":
            raise source.error(
                f"this line has {len(words)} fields; write 2, the ends of an edge "
                "(for lists of neighbours, write EDGE_DATA_FORMAT: ADJ_LIST)",
                line,
            )
        for word in words:
            if word == "-1" and (layout == "ADJ_LIST" or tail is None):
                tail = None
            elif tail is None:
                tail = word
            else:
                rows.append((line, [tail, word]))
                tail = tail if layout == "ADJ_LIST" else None
        if layout == "EDGE_LIST" and "-1" in words[:-1] and words != ["-1", "-1"]:
            raise source.error("-1 ends the list; put each edge on a line of its own", line)
    table = fixed_table(source, rows, ["tail", "head"])
    return np.array([vertex_positions(table, column, n) for column in (0, 1)]), word == "-1"


def _explicit(
    source: Source,
    file: dict[str, Part],
    n: int,
    edges: tuple[Array, Array] | None,
    is_directed: bool,
    zeros: bool,
) -> tuple[Array, Array, Table, str, bool]:
    """Tails, heads, weights, a note, and whether each entry is an undirected edge."""
    section, entry = file[_MATRIX], file.get("EDGE_WEIGHT_FORMAT", Part("FULL_MATRIX", 0))
    layout, cells = entry.text, section.text.split()
    if layout not in ("FULL_MATRIX", *_TRIANGLES):
        raise source.error(
            f"the format {excerpt(layout)} is unknown; use one like FULL_MATRIX or UPPER_ROW",
            entry.line,
        )
    require_count(source, len(cells), _entry_count(layout, n), "weights", file["DIMENSION"].line)
    tails, heads = _places(layout, n)
    undirected = layout in _TRIANGLES
    if edges is None:
        kept = np.flatnonzero(tails != heads)
        tails, heads = tails[kept], heads[kept]
    else:
        places = np.zeros((n, n), np.int64)
        places[heads, tails] = np.arange(len(cells))  # For a triangle's other half.
        places[tails, heads] = np.arange(len(cells))
        ends = np.array(edges)[:, edges[0] != edges[1]]
        if not undirected and not is_directed:
            ends = np.stack([ends, ends[::-1]], axis=2).reshape(2, -1)
        kept, undirected = places[ends[0], ends[1]], undirected and not is_directed
        tails, heads = ends
    if not zeros:
        is_arc = np.array([not ZERO.fullmatch(cells[place]) for place in kept.tolist()], bool)
        kept, tails, heads = kept[is_arc], tails[is_arc], heads[is_arc]

    def line_of(arc: int) -> int:
        counts = np.cumsum([len(row.split()) for row in section.text.split("\n")])
        return section.line + int(np.searchsorted(counts, kept[arc], "right"))

    table = Table(source.name, [[cells[x] for x in kept.tolist()]], line_of, ["weight"], "field")
    note = f"{layout}; the diagonal holds no arcs"
    if not zeros:
        note += ", and a zero is none"
    return tails, heads, table, note, undirected


def _entry_count(layout: str, n: int) -> int:
    if layout not in _TRIANGLES:
        return n * n
    return n * (n + 1 if _TRIANGLES[layout][1] else n - 1) // 2


def _places(layout: str, n: int) -> tuple[Array, Array]:
    if layout not in _TRIANGLES:
        return np.divmod(np.arange(n * n), max(n, 1))
    is_upper, has_diagonal = _TRIANGLES[layout]
    gap = 0 if has_diagonal else 1
    return np.triu_indices(n, gap) if is_upper else np.tril_indices(n, -gap)


def _all_pairs(source: Source, n: int) -> tuple[Array, Array]:
    if n * (n - 1) > MAX_IMPLIED_ARCS:
        raise source.error(
            f"{n} points stand for {n * (n - 1)} arcs, and the limit is {MAX_IMPLIED_ARCS}; "
            f"list the edges that matter in an {_EDGES}"
        )
    return np.triu_indices(n, 1)


def _distances(
    source: Source, section: Part, metric: str, n: int, tails: Array, heads: Array
) -> Table:
    axes, distance = DISTANCES[metric]
    table = fixed_table(source, section.rows(), ["vertex", *"xyz"[:axes]])
    require_count(source, len(table), n, "points", section.line)
    vertices, points = vertex_positions(table, 0, n), np.zeros((axes, n))
    if repeats := set(range(n)).difference(np.unique(vertices, return_index=True)[1].tolist()):
        raise table.error("this vertex has coordinates already; correct its number", min(repeats))
    for axis in range(axes):
        values = list(table.numbers(1 + axis, "a coordinate"))
        for row, value in enumerate(values):
            if max(value, -value) > _LARGEST_COORDINATE or "," in table.columns[1 + axis][row]:
                raise table.error("write a coordinate with no comma, and at most 10^14", row)
        points[axis, vertices] = list(map(float, values))
    different, which = np.unique(distance(points[:, tails], points[:, heads]), return_inverse=True)
    places = _EXACT_PLACES if metric.startswith("EXACT") else 0
    texts = np.array([f"{x:.{places}f}" for x in different.tolist()], object)[which].tolist()
    return Table(source.name, [texts], lambda row: None, ["weight"], "field")
