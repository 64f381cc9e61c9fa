"""KONECT files: ``% asym posweighted``, perhaps ``% m n n``, then ``tail head weight time``."""

import re
from collections.abc import Sequence

from ...support.labels import counting_labels
from ..options import Options
from ..parsed_graph import Network, numbered_ends
from ..source import Source
from .vertices import (
    content_lines,
    declared_count,
    fixed_table,
    require_count,
    vertex_positions,
)

HEADING = re.compile(
    r"^[ \t]*%[ \t]*(asym|sym|bip)[ \t]+(\w*(?:weighted|signed)|positive|dynamic|multi\w+)\b.*"
    r"(?:\s*%[ \t]*(\d+)[ \t]+(\d+)[ \t]+(\d+)[ \t]*$)?",
    re.MULTILINE,
)
_FIELDS = ["tail", "head", "weight", "time"]


def read_konect(source: Source, options: Options) -> Network:
    """The two sides of a bipartite network, which both count from 1, are called L1... and R1..."""
    heading = HEADING.search(source.text)
    if heading is None:
        raise source.error("expected a line like % asym posweighted; add it, or give --format", 1)
    kind, weighting, *sizes = heading.groups()
    if weighting == "dynamic":
        raise source.error(
            "a dynamic network adds and removes edges over time; save one moment of it, "
            "or give --format edgelist to take each line as an arc"
        )
    rows = [(line, text.split()) for line, text in content_lines(source, "%")]
    table = fixed_table(source, rows, _FIELDS[: max(len(rows[0][1]), 2) if rows else 2])
    labels: Sequence[str]
    if sizes[0] is not None:
        line = source.line_at(heading.end())
        require_count(
            source, len(rows), declared_count(source, sizes[0], "edges", line), "edges", line
        )
        left, right = (declared_count(source, size, "vertices", line) for size in sizes[1:])
        if kind == "bip":
            labels = [
                f"{side}{x}" for side, n in (("L", left), ("R", right)) for x in range(1, n + 1)
            ]
            tails, heads = (
                vertex_positions(table, 0, left),
                vertex_positions(table, 1, right) + left,
            )
        else:
            labels = counting_labels(max(left, right))
            tails, heads = (vertex_positions(table, column, len(labels)) for column in (0, 1))
    elif kind == "bip":
        sides = zip("LR", table.columns, strict=False)
        labels, tails, heads = numbered_ends(*([side + x for x in cells] for side, cells in sides))
    else:
        labels, tails, heads = numbered_ends(*table.columns[:2])
    weight = 2 if len(table.columns) > 2 else None
    notes = [f"KONECT ({kind} {weighting})"]
    if len(table.columns) > 3 and options.weight is None:
        notes.append("times are not used, so the edges of all times are taken together")
    return Network(labels, tails, heads, table, notes, weight, undirected=kind != "asym")
