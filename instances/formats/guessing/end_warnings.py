"""Tests of the tails and heads that were taken from a table: do they look like a digraph's?"""

import re

import numpy as np

from ...support.messages import excerpt
from ..labels import EXACT, leftover_warnings, stem
from ..options import MIXED, Options
from ..parsed_graph import Network
from ..tables.numerals import MISSING, is_numberlike
from ..tables.table import SAMPLE_ROWS, Table
from . import column_names
from .end_columns import direction_warnings, overlap

_PLACEHOLDERS = frozenset(
    form for word in (*MISSING, "nan", "<na>", "\\n") for form in (word, word.upper(), word.title())
) | {"NaN", "--"}
_DITTOS = frozenset(['"', "''", "”", "〃", "ditto", "Ditto", "do."])
_COORDINATES = {"x", "y", "lat", "lon", "lng", "long", "latitude", "longitude"}
_KINDS = {"interaction", "sharedinteraction", "type", "kind", "relation", "deprel"}


def end_warnings(network: Network, tail: int, head: int, options: Options) -> list[str]:
    """What speaks against these columns, unless the user or the header has settled it."""
    table = network.attributes
    is_given = options.tail is not None or options.head is not None
    is_named = is_given or column_names.end_pair(table.names or []) is not None
    # Where a column seems to hold no vertices, the direction is beside the point.
    misnamed = [] if is_named or not len(table) else _name_warnings(network, tail, head)
    warnings = [] if is_given or misnamed else direction_warnings(table, tail, head)
    if options.labels == "exact" or not len(table):
        return warnings
    warnings += misnamed
    warnings += _placeholder_warnings(network) + _ditto_warnings(network)
    if options.weight is None:
        warnings += _adjacency_warnings(network)
    is_bare = len(table.columns) == 2
    if is_bare and table.names is None and options.header is None and options.skip is None:
        warnings += _header_warnings(table, tail, head)
    if is_bare and not is_given and options.delimiter is None:
        warnings += _attached_weight_warnings(network, tail, head)
    if is_bare or not is_named:
        warnings += leftover_warnings(network.labels)
    return warnings if warnings or is_named else _kind_warnings(table, tail, head)


def _placeholder_warnings(network: Network) -> list[str]:
    """A word for none, at one end only, is how a list of parents marks its root."""
    labels = list(network.labels)
    for label in sorted(_PLACEHOLDERS.intersection(labels)):
        vertex = labels.index(label)
        is_code = label == "NA" and all(len(x) == 2 and x.isupper() for x in labels[:50])
        if not is_code and not (
            np.any(network.tails == vertex) and np.any(network.heads == vertex)
        ):
            return [
                f"{excerpt(label)} is taken as a vertex; delete its rows if it stands for none, "
                f"or give {EXACT}"
            ]
    return []


def _ditto_warnings(network: Network) -> list[str]:
    dittos = _DITTOS.intersection(network.labels)
    if not dittos:
        return []
    return [
        f"{excerpt(min(dittos))} is taken as a vertex; write the label out if it repeats the one "
        f"above, or give {EXACT}"
    ]


def _adjacency_warnings(network: Network) -> list[str]:
    """Lines like ``1: 2 3``, one to a tail, whose weights are all vertices too."""
    table = network.attributes
    if not any(re.match(r'lines like "[^\s:]+ ?:[^:]*$', note) for note in table.notes):
        return []
    is_one_to_a_tail = len(set(network.tails.tolist())) == len(table)
    if len(table.columns) != 3 or not is_one_to_a_tail or {*table.columns[2]} - {*network.labels}:
        return []
    return [
        "the last number of each line is taken as a weight; write a line for each arc if these "
        "are lists of heads, or give --weight 3"
    ]


def _name_warnings(network: Network, tail: int, head: int) -> list[str]:
    """Ends that no names chose, in columns that are called like something else."""
    table, advice = network.attributes, f"give --tail {tail + 1} --head {head + 1} if they are"
    are_apart = len(network.labels) > 1.5 * len(table) and min(tail, head) > 0
    if {tail, head} <= {*table.called(_COORDINATES)} and are_apart:
        return [
            f"{table.titles([tail, head])} look like the coordinates of points, but are taken as "
            f"the ends of arcs; {advice}, else give a matrix of distances, or a TSPLIB file"
        ]
    kinds = {tail, head}.intersection(table.called(_KINDS))
    if kinds and not np.isin(network.tails, network.heads).any():
        return [
            f"{table.title(min(kinds))} looks like the kind of an arc, but its entries are taken "
            f"as vertices; {advice}, else name the columns of the ends"
        ]
    return []


def _header_warnings(table: Table, tail: int, head: int) -> list[str]:
    """With no weights, nothing but its words tells a header below a title from an arc."""
    tails, heads = table.columns[tail], table.columns[head]
    for row in range(1, min(len(table) - 1, 30)):
        ends = tails[row], heads[row]
        is_named = column_names.are_sure_ends(*ends)
        if is_named and all(tails.count(end) + heads.count(end) == 1 for end in ends):
            line = table.line(row) or 1
            return [
                f"line {line} is taken as an arc; give --skip {line - 1} if it is the header, "
                "or --header no"
            ]
    return []


def _attached_weight_warnings(network: Network, tail: int, head: int) -> list[str]:
    """Heads like ``B 9``, where no tail ends in a number."""
    tails, heads = (network.attributes.columns[end][:SAMPLE_ROWS] for end in (tail, head))
    stems = set(map(stem, heads))
    is_series = len(stems) == 1 and len(heads) > 1  # Gate 1, Gate 2 ...
    if any(map(stem, tails)) or (stems.isdisjoint(tails) and ("" in stems or is_series)):
        return []
    return [
        f"the head {excerpt(next(filter(stem, heads)))} ends in a number, and each weight is 1; "
        f"give --delimiter {MIXED} if that is the weight, or {EXACT}"
    ]


def _kind_warnings(table: Table, tail: int, head: int) -> list[str]:
    """Tails and heads are usually of one kind, and have labels in common."""
    cells = [column[:SAMPLE_ROWS] for column in table.columns]
    advice = f"give --tail {tail + 1} --head {head + 1}"
    for end, other, noun in ((head, tail, "heads"), (tail, head, "tails")):
        are_numbers = all(map(is_numberlike, cells[end]))
        if are_numbers and not any(map(is_numberlike, cells[other])):
            return [
                f"the {noun} are all numbers, like {excerpt(cells[end][0])}, and the other ends "
                f"never are, like {excerpt(cells[other][0])}; {advice} if they are vertices, "
                "else write each row as tail,head,weight"
            ]
        if (
            are_numbers
            and not any(map(str.isdecimal, cells[end]))
            and _are_apart(cells, end, other)
        ):
            return [
                f"the {noun} look like weights, such as {excerpt(cells[end][0])}; "
                f"{advice} if they are vertices, else write each row as tail,head,weight"
            ]
    third = max(tail, head) + 1
    if third < len(cells) and overlap(cells[tail], cells[head]) <= 0.25:
        for end in (head, tail):
            shared = set(cells[end]) & set(cells[third])
            is_mixed = len(shared) > 2 and overlap(cells[end], cells[third]) >= 0.75
            if is_mixed or _lists_sources(table, cells, end, tail + head - end, third):
                ends = (end, third) if is_mixed else (third, end)
                return [
                    f"{table.title(end)} has more in common with {table.title(third)} than with "
                    f"the other end; give --tail {ends[0] + 1} --head {ends[1] + 1} if those are "
                    f"the ends, else {advice.removeprefix('give ')}"
                ]
    return []


def _lists_sources(table: Table, cells: list[list[str]], end: int, other: int, third: int) -> bool:
    """As in ``time,case,source,chance``: each case once, and all sources but one among them."""
    cases, sources = set(cells[end]), set(cells[third])
    amounts = table.called(column_names.WEIGHTS | column_names.QUANTITIES)
    if not table.names or third in amounts or third == len(cells) - 1:
        return False
    is_tree = len(cases) == len(cells[end]) and len(sources - cases) == 1 < len(sources)
    return is_tree and cases.isdisjoint(cells[other])


def _are_apart(cells: list[list[str]], end: int, other: int) -> bool:
    """Whether only the other end is in integers, and these are not the same with a ``.0``."""
    integers = {cell.removesuffix(".0") for cell in cells[end]}
    return all(map(str.isdecimal, cells[other])) and integers.isdisjoint(cells[other])
