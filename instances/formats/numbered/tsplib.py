"""TSPLIB files with explicit weights: entry (i, j) weighs i -> j, and the diagonal is no arc."""

import re

import numpy as np

from ...support.messages import excerpt
from ...support.rationals import Array
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.table import Table
from .vertices import counting_labels, declared_count, require_count

_SECTION = re.compile(r"^[ \t]*EDGE_WEIGHT_SECTION[ \t]*:?", re.MULTILINE | re.IGNORECASE)
_SECTION_END = re.compile(r"\b(?:EOF|[A-Z_]{1,30}_SECTION)\b|```", re.IGNORECASE)
_ENTRY = re.compile(r"^[ \t]*(\w+)[ \t]*:?[ \t]*(\S+)", re.MULTILINE)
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


def read_tsplib(source: Source, options: Options) -> Network:
    """A full matrix, or a triangle of a symmetric one."""
    text = source.text
    section = _SECTION.search(text)
    if section is None:
        raise source.error(
            "there is no EDGE_WEIGHT_SECTION, and only explicit weights are read; "
            "write the distances as a matrix or an edge list"
        )
    heading = {entry[1].upper(): entry for entry in _ENTRY.finditer(text, 0, section.start())}
    if "DIMENSION" not in heading:
        raise source.error("the number of vertices is missing; add a line such as DIMENSION: 17")
    line = source.line_at(heading["DIMENSION"].start())
    n = declared_count(source, heading["DIMENSION"][2], "vertices", line)
    entry = heading.get("EDGE_WEIGHT_FORMAT")
    layout = entry[2].upper() if entry else "FULL_MATRIX"
    if entry and layout not in ("FULL_MATRIX", *_TRIANGLES):
        raise source.error(
            f"the format {excerpt(layout)} is unknown; use one like FULL_MATRIX or UPPER_ROW",
            source.line_at(entry.start()),
        )
    end = _SECTION_END.search(text, section.end())
    body = text[section.end() : end.start() if end else None]
    cells = body.split()
    if "TYPE" in heading and heading["TYPE"][2].upper() == "SOP":
        raise source.error("in a file of TYPE SOP, -1 is no weight; write the arcs as an edge list")
    require_count(source, len(cells), _entry_count(layout, n), "weights", line)
    tails, heads = _places(layout, n)
    kept = np.flatnonzero(tails != heads)

    def line_of(arc: int) -> int:
        counts = np.cumsum([len(row.split()) for row in body.split("\n")])
        return source.line_at(section.end()) + int(np.searchsorted(counts, kept[arc], "right"))

    weights = [cells[place] for place in kept.tolist()]
    table = Table(source.name, [weights], line_of, ["weight"], "field")
    return Network(
        counting_labels(n),
        tails[kept],
        heads[kept],
        table,
        [f"TSPLIB {layout}; the diagonal holds no arcs"],
        weight=0,
        undirected=layout in _TRIANGLES,
        weight_title="the entries",
    )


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
