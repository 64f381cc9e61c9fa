"""SteinLib's STP files, and PACE's, which lack the first line.

Terminals, prizes and the root are kept beside the graph, for a question that asks for them.
"""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ...columns import Metadata
from ...errors import InputError, warn
from ...support.exact import Number
from ...support.labels import counting_labels
from ...support.messages import excerpt, listing
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.table import Table
from .vertices import (
    content_lines,
    declared_count,
    fixed_table,
    listed_points,
    require_count,
    vertex_positions,
)

_Lines = list[tuple[int, list[str]]]

_MAGIC = "33d32945"
_COUNTS = {"nodes": "vertices", "edges": "edges", "arcs": "arcs"}
_READ = ("graph", "comment", "comments", "terminals", "coordinates")
_CHANGE_THE_PROBLEM = ("maximumdegrees", "nodeweights", "hopconstraint", "hoplimit", "obstacles")


def read_stp(source: Source, options: Options) -> Network:
    """``E`` is an edge and ``A`` an arc; a second weight on an arc is that of its reverse."""
    sections = _sections(source)
    if "graph" not in sections:
        raise source.error("there is no SECTION Graph; add it, or give --format")
    counts: dict[str, tuple[int, int]] = {}
    rows: _Lines = []
    undirected: list[bool] = []
    listed = 0
    unused = [name for name in sections if name not in _READ]
    for line, (word, *cells) in sections["graph"]:
        kind = word.lower()
        if kind in ("e", "a", "aa"):
            listed += 1
            if kind != "e" and len(cells) == 4:
                rows += [(line, cells[:3]), (line, [cells[1], cells[0], cells[3]])]
            else:
                rows.append((line, cells))
            undirected += [kind == "e"] * (len(rows) - len(undirected))
        elif kind in _COUNTS and kind not in counts:
            counts[kind] = declared_count(source, " ".join(cells), _COUNTS[kind], line), line
        elif kind in _CHANGE_THE_PROBLEM:
            unused.append(kind)
        elif kind not in _COUNTS and _is_remark(word, cells):
            unused.append(" ".join([word, *cells]))
        else:
            raise source.error(
                f"{excerpt(word)} is out of place; write Nodes and Edges or Arcs once each, "
                "then E for each edge or A for each arc",
                line,
            )
    if "nodes" not in counts or (len(counts) == 1 and not rows):
        raise source.error(
            "SECTION Graph needs a line Nodes and a list of edges or arcs; "
            "add them, or give mere coordinates as a TSPLIB file"
        )
    n = counts.pop("nodes")[0]
    if counts:
        declared, lines = zip(*counts.values(), strict=True)
        require_count(source, listed, sum(declared), " and ".join(counts), lines[0])
    is_weighted = not rows or len(rows[0][1]) != 2
    table = fixed_table(source, rows, ["tail", "head", "weight"][: 2 + is_weighted])
    tails, heads = (vertex_positions(table, column, n) for column in (0, 1))
    notes = ["SteinLib's STP", *_unused_notes(source, unused)]
    try:
        metadata = _steiner_problem(source, sections.get("terminals", []), n)
    except InputError as error:  # The graph is sound, and may be all that is wanted.
        metadata = Metadata()
        warn(f"{error} (so the terminals are not read)")
    if metadata.terminals or metadata.prizes:
        notes.append("the file's terminals and prizes count only with --steiner")
    if metadata.root is not None:
        notes.append(f"the file's root counts only with --steiner or --root {metadata.root}")
    points = listed_points((words[1:] for _, words in sections.get("coordinates", [])), n)
    return Network(
        counting_labels(n),
        tails,
        heads,
        table,
        notes,
        2 if is_weighted else None,
        undirected=np.array(undirected, bool),
        metadata=replace(metadata, positions=points),
    )


def _is_remark(word: str, cells: list[str]) -> bool:
    """Whether a line that STP does not define is like ``Optimal 82``, and so is no edge."""
    return len(word) > 2 and word[0].isalpha() and sum(map(str.isdecimal, cells[:2])) < 2


def _unused_notes(source: Source, unused: list[str]) -> list[str]:
    if serious := [name for name in unused if name in _CHANGE_THE_PROBLEM]:
        warn(
            f"{source.name}: {listing(serious)} would change a Steiner problem, and is not read; "
            "delete that part if you mean to do without it"
        )
    return [f"not used: {listing(list(map(excerpt, unused)))}"] if unused else []


def _steiner_problem(source: Source, lines: _Lines, n: int) -> Metadata:
    """``T v`` is a terminal, ``TP v prize`` a vertex with a prize, and ``Root v`` the root."""
    found: dict[str, _Lines] = {"t": [], "tp": [], "root": [], "terminals": []}
    for line, (word, *cells) in lines:
        kind = "root" if word.lower() == "rootp" else word.lower()
        if kind not in found or (kind in ("root", "terminals") and found[kind]):
            raise source.error(
                f"{excerpt(word)} is out of place; write Terminals and Root once, then T or TP",
                line,
            )
        found[kind].append((line, cells))

    def labels(table: Table) -> list[str]:
        return [str(vertex + 1) for vertex in vertex_positions(table, 0, n).tolist()]

    terminals, roots = (labels(fixed_table(source, found[x], ["vertex"])) for x in ("t", "root"))
    table = fixed_table(source, found["tp"], ["vertex", "prize"])
    prizes: dict[Hashable, Number] = {}
    for row, (label, prize) in enumerate(
        zip(labels(table), table.numbers(1, "the prize"), strict=True)
    ):
        if prizes.setdefault(label, prize) != prize:
            raise table.error(f"vertex {label} has a prize already; keep one", row)
    for line, cells in found["terminals"]:
        listed = len(terminals) + len(table)
        declared = declared_count(source, " ".join(cells), "terminals", line)
        if declared != listed + len(roots):  # Some files count the root, and some do not.
            require_count(source, listed, declared, "terminals", line)
    return Metadata(
        terminals=tuple(dict.fromkeys(terminals)) or None,
        prizes=prizes or None,
        root=roots[0] if roots else None,
    )


def _sections(source: Source) -> dict[str, _Lines]:
    """Each section's lines, by its name in lower case."""
    sections: dict[str, _Lines] = {}
    current, opened = None, 0
    for line, text in content_lines(source, "#"):
        words = text.partition("#")[0].split()
        word = words[0].lower()
        if word == "section":
            name = "".join(words[1:]).lower()
            if name in sections:
                raise source.error("this section is repeated; save each graph on its own", line)
            current, opened = sections.setdefault(name, []), line
        elif word == "end":
            current = None
        elif current is not None and word != "eof":
            current.append((line, words))
        elif word in (_MAGIC, "eof"):
            continue
        elif (
            len(words) > 1
            and word not in (*_COUNTS, "root", "rootp")
            and _is_remark(word, words[1:])
        ):
            sections[" ".join(words)] = []  # So that it is noted as unused.
        else:
            raise source.error(
                f"{excerpt(text)} is in no section; move it above an END, or put # before it", line
            )
    if current is not None and current is sections.get("graph"):
        raise source.error("this section has no END; if it was cut off, fetch it again", opened)
    return sections
