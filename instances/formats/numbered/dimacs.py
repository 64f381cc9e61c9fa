"""DIMACS files: a line ``p KIND n m``, then ``a`` lines for arcs or ``e`` lines for edges."""

import numpy as np

from ...support.labels import counting_labels
from ...support.messages import counted, excerpt
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .vertices import (
    content_lines,
    declared_count,
    fixed_table,
    require_count,
    vertex_positions,
)

_FIELDS = {
    2: ["tail", "head"],
    3: ["tail", "head", "weight"],
    4: ["tail", "head", "weight", "time"],
    5: ["tail", "head", "low", "capacity", "cost"],
}
_WEIGHT = {3: 2, 4: 2, 5: 4}


def read_dimacs(source: Source, options: Options) -> Network:
    """Shortest-path, flow, assignment and colouring problems. Lines about vertices are not used."""
    lines = [(line, text.split()) for line, text in content_lines(source, ("c", "C", "#"))]
    line, problem = lines[0] if lines else (1, [])
    if len(problem) != 4 or problem[0] != "p":
        raise source.error("expected the problem line; write one like p sp 10 25", line)
    n = declared_count(source, problem[2], "vertices", line)
    rows, undirected, others = [], [], 0
    for number, (kind, *cells) in lines[1:]:
        if kind in ("a", "e"):
            rows.append((number, cells))
            undirected.append(kind == "e")
        elif kind in ("n", "v", "d", "x"):
            others += 1
        else:
            raise source.error(
                f"a line cannot start with {excerpt(kind)}; write a for an arc, e for an edge "
                "or c for a comment",
                number,
            )
    width = 5 if problem[1] == "min" else len(rows[0][1]) if rows else 3
    table = fixed_table(source, rows, _FIELDS.get(width, _FIELDS[3]))
    require_count(source, len(rows), declared_count(source, problem[3], "arcs", line), "arcs", line)
    tails, heads = (vertex_positions(table, column, n) for column in (0, 1))
    unused = [name for name in (table.names or [])[2:] if name not in ("weight", "cost")]
    if options.weight is not None:
        unused = []
    if others:
        unused.append(f"{counted(others, 'line')} about vertices")
    notes = [f"DIMACS, of the kind {excerpt(problem[1])}"]
    if unused:
        notes.append(f"not used: {', '.join(unused)}")
    return Network(
        counting_labels(n),
        tails,
        heads,
        table,
        notes,
        weight=_WEIGHT.get(width),
        undirected=np.array(undirected, bool),
    )
