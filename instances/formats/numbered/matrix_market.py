"""Matrix Market files. SciPy's reader would round the decimals to floats."""

import re
from dataclasses import replace

import numpy as np

from ...support.labels import counting_labels
from ...support.rationals import Array
from ..options import Options
from ..parsed_graph import Network, both_ways
from ..source import Source
from ..tables.matrix import arc_entries, omitted_entries, placeholder_warnings
from ..tables.numerals import ZERO
from ..tables.table import Table
from .vertices import (
    content_lines,
    declared_count,
    fixed_table,
    require_count,
    vertex_positions,
)

_BANNER = re.compile(
    r"^[ \t]*%%?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric)\b",
    re.IGNORECASE | re.MULTILINE,
)


def read_matrix_market(source: Source, options: Options) -> Network:
    """Entry (i, j) is i -> j; each stored entry of a sparse matrix is an arc, a zero too."""
    banner = _BANNER.search(source.text)
    rows = [(line, text.split()) for line, text in content_lines(source, "%")]
    if banner is None or not rows:
        raise source.error(
            "expected a line like %%MatrixMarket matrix coordinate real general (with integer or "
            "pattern for real, but not complex) and then the sizes; add them, or give --format",
            1,
        )
    layout, field, symmetry = map(str.lower, banner.groups())
    line, sizes = rows.pop(0)
    if len(sizes) != (2 if layout == "array" else 3) or sizes[0] != sizes[1]:
        raise source.error(
            "expected the sizes of a square matrix; write the number of vertices twice"
            + ("" if layout == "array" else ", then that of the entries"),
            line,
        )
    n = declared_count(source, sizes[0], "vertices", line)
    note = f"Matrix Market ({layout}, {symmetry}), with arcs from row to column"
    omitted, warnings = None, []
    if layout == "array":
        table = fixed_table(source, rows, ["weight"])
        gap = {"general": None, "symmetric": 0, "skew-symmetric": 1}[symmetry]
        count = n * n if gap is None else n * (n + 1 - 2 * gap) // 2
        require_count(source, len(rows), count, "entries", line)
        heads, tails = (
            np.divmod(np.arange(count), n or 1) if gap is None else np.triu_indices(n, gap)
        )
        kept, rule = arc_entries(table.columns[0], tails == heads, bool(options.zeros))
        omitted = omitted_entries(source.name, table.columns[0], kept, tails, heads, options)
        warnings = placeholder_warnings(table.columns[0], tails == heads, options)
        if omitted.zeros and gap is not None:
            omitted = replace(omitted, zeros=omitted.zeros._replace(undirected=True))
        tails, heads, table, note = (
            tails[kept],
            heads[kept],
            table.take(kept.tolist()),
            f"{note}; {rule}",
        )
    else:
        table = fixed_table(source, rows, ["row", "column", "weight"][: 2 + (field != "pattern")])
        declared = declared_count(source, sizes[2], "entries", line)
        require_count(source, len(rows), declared, "entries", line)
        if options.zeros is False and field != "pattern":
            table = table.take([r for r, x in enumerate(table.columns[2]) if not ZERO.fullmatch(x)])
            note += "; a stored zero is no arc"
        tails, heads = (vertex_positions(table, column, n) for column in (0, 1))
        is_mirrored = symmetry != "general" and options.undirected is not False
        warnings = _repeat_warnings(table, tails, heads, n, is_mirrored)
    is_skew = symmetry == "skew-symmetric"
    if is_skew and field != "pattern":
        tails, heads, table = _with_mirror_images(tails, heads, table)
    return Network(
        counting_labels(n),
        tails,
        heads,
        table,
        [note],
        weight=None if field == "pattern" else len(table.columns) - 1,
        undirected=symmetry == "symmetric" or (is_skew and field == "pattern"),
        weight_title="the entries",
        warnings=warnings,
        omitted=omitted,
    )


def _repeat_warnings(
    table: Table, tails: Array, heads: Array, n: int, is_mirrored: bool
) -> list[str]:
    """A matrix has one entry in each place; other programs add up the repeats."""
    if is_mirrored:
        tails, heads = np.maximum(tails, heads), np.minimum(tails, heads)
    places = tails * n + heads
    order = np.argsort(places, kind="stable")
    repeats = order[1:][np.diff(places[order]) == 0]
    if not repeats.size:
        return []
    advice = "if their sum is meant, write it as one entry"
    if is_mirrored:
        advice += ", and if both triangles are stored, write general in the first line"
    line = table.line(int(repeats.min()))
    return [f"line {line} repeats the place of an entry, and is taken as a parallel arc; {advice}"]


def _with_mirror_images(tails: Array, heads: Array, table: Table) -> tuple[Array, Array, Table]:
    """Each entry of a skew-symmetric matrix, and then its negative the other way."""
    weights = table.numbers(len(table.columns) - 1, "the weight")
    texts = weights.texts(), (-weights).texts()
    tails, heads, edges = both_ways(tails, heads, True)
    is_mirrored = (np.diff(edges, prepend=-1) == 0).tolist()
    cells = [texts[side][edge] for side, edge in zip(is_mirrored, edges.tolist(), strict=True)]
    table = table.take(edges.tolist())
    return tails, heads, replace(table, columns=[*table.columns[:-1], cells])
