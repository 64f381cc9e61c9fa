"""What the formats share whose edges carry named attributes: which of them can be the weight."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError, warn
from ...support.messages import counted, excerpt, label_text
from ...support.rationals import Array
from ..guessing import column_names
from ..labels import EXACT
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.numerals import is_numeric_column
from ..tables.table import Table

MAX_ATTRIBUTES = 200
MAX_DEPTH = 100
SEVERAL = "[several values]"
"""Stands for an attribute that has several values, so that it is no number."""

_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
# By the last word of their names: attributes that name an edge, and those that sort edges.
_NAMING = re.compile(
    r"([sug]?u|[egos]|edge|arc|link)?(id|key|label|name)s?|identifier|index|idx|title|no|nr"
)
_SORTING = re.compile(r"type|kind|class|category|code|colou?r|layer|relation|interaction")


class VertexAttributes(dict[str, dict[Hashable, str]]):
    """The vertices' own attributes, by name and then by id."""

    def add(self, vertex: Hashable, values: Mapping[str, str]) -> None:
        """Keep these for this vertex. None is no vertex, as where they are only declared."""
        for name, value in values.items():
            self.setdefault(name, {})[vertex] = value


class Quoted(str):
    """A value that the file gives as text."""


class Edge(NamedTuple):
    """An edge between two ids, and the line that it is on if that is known."""

    line: int | None
    tail: Hashable
    head: Hashable
    attributes: dict[str, str]


def attributed_network(
    source: Source,
    options: Options,
    vertices: dict[Hashable, str],
    edges: Sequence[Edge],
    notes: Sequence[str],
    undirected: bool | Array,
    texts: Collection[str] = (),
    of_vertices: Mapping[str, Mapping[Hashable, str]] | None = None,
) -> Network:
    """The network of these edges; ``vertices`` maps each id to its label.

    ``texts`` are the attributes that the file does not give as numbers, and ``of_vertices`` has
    the vertices' own, by name and then by id.
    """
    names = list(dict.fromkeys(name for edge in edges for name in edge.attributes))
    require_few_attributes(source, len(names))
    columns = [[edge.attributes.get(name, "").strip() for edge in edges] for name in names]
    table = Table(source.name, columns, lambda row: edges[row].line, names, "attribute")
    positions = {vertex: position for position, vertex in enumerate(vertices)}
    ends = [end for edge in edges for end in (edge.tail, edge.head)]
    numbers = np.array([positions.get(end, -1) for end in ends], np.int64)
    if numbers.min(initial=0) < 0:
        place = int(numbers.argmin())
        raise table.error(
            f"the edge names {excerpt(ends[place])}, which is no node's id; declare that node",
            place // 2,
        )
    candidates, passed_over = _weight_candidates(table, texts, options)
    labels, naming = _labels(source, options, vertices, of_vertices or {})
    notes = [*notes, *naming, *passed_over]
    return Network(
        labels,
        numbers[::2],
        numbers[1::2],
        table,
        notes,
        candidates=candidates,
        undirected=undirected,
        vertex_attributes=set(of_vertices or ()),
    )


def _labels(
    source: Source,
    options: Options,
    vertices: dict[Hashable, str],
    attributes: Mapping[str, Mapping[Hashable, str]],
) -> tuple[list[str], list[str]]:
    """The format's labels, or on request the vertices' names; and notes.

    igraph numbers the vertices anew, and keeps the user's labels as names. Where one vertex's name
    is another's label, an option such as --root would find the wrong vertex in silence.
    """
    labels = list(vertices.values())
    for attribute in sorted(
        (x for x in attributes if x.lower() in ("name", "label")), key=str.lower, reverse=True
    ):
        names = [
            str(attributes[attribute].get(v) or label).strip() for v, label in vertices.items()
        ]
        are_distinct = len(set(names)) == len(names)
        if options.labels == "names" and not are_distinct:
            raise source.error(f"two vertices have one {attribute}; rename one, or give {EXACT}")
        if names == labels or not are_distinct:
            continue
        if options.labels == "names":
            return names, [f"vertices go by their attribute {excerpt(attribute)}"]
        known = set(labels)
        clashes = [
            (x, name) for x, name in zip(labels, names, strict=True) if x != name and name in known
        ]
        if clashes and options.labels is None:
            label, name = map(excerpt, clashes[0])
            warn(
                f"{source.name}: the vertex {label} has the {attribute} {name}, which here means "
                f"another vertex; give --labels names to go by that attribute, or {EXACT}"
            )
            break
    return labels, []


def _weight_candidates(
    table: Table, texts: Collection[str], options: Options
) -> tuple[list[int], list[str]]:
    """The attributes that can be the weight; if none holds numbers, notes on the others that do."""
    names = table.names or []
    reasons = [_why_no_weight(name, name in texts) for name in names]
    candidates = [column for column, reason in enumerate(reasons) if not reason]
    if options.weight is not None:
        return candidates, []
    group = None if options.group is None else table.find(options.group, "--group")
    numeric = [
        c for c, cells in enumerate(table.columns) if c != group and is_numeric_column(cells)
    ]
    has_weight, notes = not set(numeric).isdisjoint(candidates), []
    for column in numeric:
        name, reason = names[column], reasons[column]
        is_measure = column_names.key(name) in column_names.QUANTITIES
        if not reason or table.called(column_names.WEIGHTS) or (has_weight and not is_measure):
            continue
        remark = f"{table.title(column)} {reason}, so it is not taken as the weight"
        if is_measure or not (name in texts or _is_naming(name)):
            warn_of_unused(table.file, remark, name, has_weight)
        else:
            notes.append(f"{remark} (--weight {excerpt(name)} takes it)")
    return candidates, notes


def warn_of_unused(file: str, remark: str, name: str, has_weight: bool = False) -> None:
    """Warn of numbers that may well be meant as the weights."""
    other = "name the other" if has_weight else "give --weight none"
    warn(f"{file}: {remark}; if it is, give --weight {excerpt(name)}, else {other}")


def _why_no_weight(name: str, is_text: bool) -> str:
    if column_names.key(name) in column_names.WEIGHTS:
        return ""
    if _is_naming(name):
        return "names the edges"
    if is_text:
        return "is not given as a number"
    if column_names.key(name) in column_names.STAMPS:
        return "is a date"
    return "sorts the edges into kinds" if _SORTING.fullmatch(_last_word(name)) else ""


def _is_naming(name: str) -> bool:
    return column_names.is_identifier(name) or bool(_NAMING.fullmatch(_last_word(name)))


def _last_word(name: str) -> str:
    return "".join(_WORD.findall(name[:200])[-1:]).lower()


def fill_in_unit_weights(edges: Sequence[Edge], options: Options) -> list[str]:
    """For a format in which an edge weighs 1 unless it says otherwise. Returns a note."""
    lacking = [edge for edge in edges if not edge.attributes.get("weight")]
    if options.missing_weight is not None or len(lacking) in (0, len(edges)):
        return []
    for edge in lacking:
        edge.attributes["weight"] = "1"
    return [f"weight 1, the format's default, for {counted(len(lacking), 'edge')} with none"]


def only_strings(typed: Iterable[tuple[str, bool]]) -> set[str]:
    """For formats that declare no types: the names whose every value is a string, of these
    pairs of a name and whether a value is one. A ``cost`` of "5" is still meant as a number.
    """
    kinds = set(typed)
    names = {name for name, _ in kinds if (name, False) not in kinds}
    return {name for name in names if column_names.key(name) not in column_names.QUANTITIES}


def by_label(vertices: dict[Hashable, str], name: str) -> tuple[dict[Hashable, str], str]:
    """Vertices go by their labels if those differ; and the note on a file of this format."""
    if len(set(vertices.values())) == len(vertices):
        return vertices, name
    ids = {vertex: str(vertex) for vertex in vertices}
    return ids, f"{name}; labels repeat, so vertices go by their ids"


def undirected_by_option(source: Source, options: Options) -> bool:
    """The user's word, for a file that should say whether its edges have a direction."""
    if options.undirected is None:
        raise source.error(
            "the file does not say whether its edges are directed; give --directed or --undirected"
        )
    return options.undirected


def too_deep(source: Source, line: int | None) -> InputError:
    """The error for nesting past ``MAX_DEPTH``."""
    return source.error(
        f"the nesting passes the limit of {MAX_DEPTH} levels; save the graph without such data",
        line,
    )


def require_few_attributes(source: Source, count: int) -> None:
    """Refuse more attributes than the limit, since each takes room for every edge."""
    if count > MAX_ATTRIBUTES:
        raise source.error(
            f"the edges have {count} different attributes, and the limit is {MAX_ATTRIBUTES}; "
            "save the graph with fewer"
        )


def warn_of_opposite_edges(network: Network, options: Options, reason: str = "") -> None:
    """Warn if every undirected edge uv has a vu beside it.

    With a ``reason``, which says why the file leaves room for it, warn if only some have.
    """
    if options.undirected is not None or not np.any(network.undirected):
        return
    is_edge = (network.tails != network.heads) & network.undirected
    tails, heads = (ends[is_edge].astype(np.int64) for ends in (network.tails, network.heads))
    if (tails < heads).all() or (tails > heads).all():
        return
    n = len(network.labels)
    has_opposite = np.isin(tails * n + heads, heads * n + tails)
    if has_opposite.any() and bool(reason) != has_opposite.all():
        edge = int(has_opposite.argmax())
        u, v = (label_text(network.labels[ends[edge]]) for ends in (tails, heads))
        warn(
            f"{network.attributes.file}: {reason or 'every edge is listed both ways'}, and {u} {v} "
            f"and {v} {u} are taken as two undirected edges, so four arcs; give --directed if "
            "each is one arc, else --undirected"
        )
