"""SteinLib's STP files, and PACE's, which lack the first line. Only the graph is used."""

import numpy as np

from ...errors import warn
from ...support.labels import counting_labels
from ...support.messages import excerpt, listing
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from .vertices import content_lines, declared_count, fixed_table, require_count, vertex_positions

_Lines = list[tuple[int, list[str]]]

_MAGIC = "33d32945"
_COUNTS = {"nodes": "vertices", "edges": "edges", "arcs": "arcs"}
_DESCRIPTIVE = ("graph", "comment", "comments")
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
    unused = [name for name in sections if name not in _DESCRIPTIVE]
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
    notes = ["SteinLib's STP", *_unused_notes(source, sections, unused)]
    weight = 2 if is_weighted else None
    return Network(
        counting_labels(n),
        tails,
        heads,
        table,
        notes,
        weight,
        undirected=np.array(undirected, bool),
    )


def _unused_notes(source: Source, sections: dict[str, _Lines], unused: list[str]) -> list[str]:
    if serious := [name for name in unused if name in _CHANGE_THE_PROBLEM]:
        warn(
            f"{source.name}: {listing(serious)} would change a Steiner problem, and only the "
            "graph is read; delete that part if the graph is all that you mean"
        )
    notes = [f"not used: {listing(list(map(excerpt, unused)))}"] if unused else []
    for _, (word, *cells) in sections.get("terminals", []):
        if word.lower() in ("root", "rootp") and cells and cells[0].isdecimal():
            notes.append(f"the file's root counts only with --root {cells[0]}")
    return notes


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
        elif word not in (_MAGIC, "eof"):
            raise source.error(
                f"{excerpt(text)} is in no section; move it above an END, or put # before it", line
            )
    if current is not None and current is sections.get("graph"):
        raise source.error("this section has no END; if it was cut off, fetch it again", opened)
    return sections
