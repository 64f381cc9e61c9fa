"""What the formats share whose edges carry named attributes."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...support.messages import excerpt
from ...support.rationals import Array
from ..options import Options
from ..parsed_graph import Network
from ..source import Source
from ..tables.table import Table

MAX_ATTRIBUTES = 200
MAX_DEPTH = 100


class Edge(NamedTuple):
    """An edge between two ids, and the line that it is on if that is known."""

    line: int | None
    tail: Hashable
    head: Hashable
    attributes: dict[str, str]


def attributed_network(
    source: Source,
    vertices: dict[Hashable, str],
    edges: Sequence[Edge],
    note: str,
    undirected: bool | Array,
) -> Network:
    """The network of these edges; ``vertices`` maps each id to its label."""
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
    labels, candidates = list(vertices.values()), range(len(names))
    return Network(labels, numbers[::2], numbers[1::2], table, [note], None, candidates, undirected)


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
