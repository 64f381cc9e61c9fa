"""A table with a row for each arc: whether it has a header, and which columns are the ends."""

import re
from dataclasses import replace

import numpy as np

from ..display import excerpt
from ..errors import InputError
from . import names
from .network import Network, numbered_ends
from .numerals import is_missing, is_numberlike, is_numeric_column
from .options import Options
from .table import Table

_SAMPLE = 2000
_WHOLE_FLOAT = re.compile(r"\d+\.0")


def read_edge_list(table: Table, options: Options) -> Network:
    """The arcs of a table whose first row may be a header."""
    if len(table.columns) < 2:
        raise table.error(
            "a row needs a tail and a head, and this has one cell; name the character between "
            "cells with --delimiter, or the kind of file with --format",
            0,
        )
    if options.header is None and options.skip is None and _starts_with_sizes(table):
        raise table.error(
            "this could be an arc, or the numbers of vertices and arcs; "
            "give --header no to read it or --skip 1 to leave it out",
            0,
        )
    has_header = _has_header(table, options) if options.header is None else options.header
    table = table.with_header() if has_header else table
    tail, head = end_columns(table, options)
    notes = [
        ", ".join([*table.notes, *(["no header"] if table.names is None else [])]),
        f"arcs from {table.title(tail)} to {table.title(head)}",
    ]
    if len(table) and _is_total(table.columns[tail][-1], table.columns[head][-1]):
        notes.append(f"skipped the total on line {table.line(len(table) - 1)}")
        table = table.take(range(len(table) - 1))
    table.require_filled(tail, "the tail")
    table.require_filled(head, "the head")
    others = [column for column in range(len(table.columns)) if column not in (tail, head)]
    labels, tails, heads = numbered_ends(*_spelled_alike(table.columns[tail], table.columns[head]))
    notes += _lookalike_note(labels)
    network = Network(labels, tails, heads, table, notes, candidates=others)
    if table.names is None:
        return replace(network, weight=others[0] if others else None)
    for column in set(table.called({"type"})).intersection(others):  # As Gephi exports it.
        kinds = [cell.lower() for cell in table.columns[column]]
        if set(kinds) <= {"directed", "undirected"}:
            return replace(network, undirected=np.array(kinds) == "undirected")
    return network


def _starts_with_sizes(table: Table) -> bool:
    """Whether the first row is ``n m``, where m rows follow and m is no vertex of theirs."""
    n, m = table.row(0)[:2]
    if len(table.columns) > 2 or m != str(len(table) - 1) or not n.isdecimal() or len(n) > 9:
        return False
    labels = {*table.columns[0][1:], *table.columns[1][1:]}
    if m in labels or len(labels) != int(n):
        return False
    return any(labels <= set(map(str, range(start, start + int(n)))) for start in (0, 1))


def _has_header(table: Table, options: Options) -> bool:
    first = table.row(0)
    given = (options.tail, options.head, options.weight, options.group)
    wanted = {names.key(name) for name in given if isinstance(name, str) and not name.isdecimal()}
    if (wanted - {""}).intersection(map(names.key, first)):
        return True
    if (names.WEIGHTS | names.MEASURES).intersection(map(names.key, first[2:])):
        return True
    if pair := names.end_pair(first):
        return _names_ends(table, pair)
    if any(map(is_numberlike, first)):
        return False
    if any(first[0] in column[1:] or first[1] in column[1:] for column in table.columns[:2]):
        return False
    return _differs_from_data(table)


def _names_ends(table: Table, pair: tuple[int, int]) -> bool:
    """For a first row with usual names: vertices too can be called u and v, or start and end."""
    first = table.row(0)
    ends = [first[column] for column in pair]
    others = [cell for column, cell in enumerate(first) if column not in pair]
    could_be_arc = all(is_numberlike(cell) or is_missing(cell) for cell in others[:1])
    if pair not in ((0, 1), (1, 0)) or not could_be_arc:
        return True
    rows = zip(table.columns[pair[0]], table.columns[pair[1]], strict=True)
    recur = any((u in ends or v in ends) and [u, v] != ends for u, v in rows)
    is_sure = (
        names.end_key(ends[0]) in names.SURE_TAILS and names.end_key(ends[1]) in names.SURE_HEADS
    )
    if others:
        return not recur and (is_sure or not others[0])
    if recur and (is_sure or first == ["u", "v"]):
        raise _header_or_arc(table)
    if recur or is_sure:
        return is_sure
    if len(table) == 1:
        return len(ends[0]) > 2
    if _fits_the_labels(table) and first != ["u", "v"]:
        raise _header_or_arc(table)
    return True


def _differs_from_data(table: Table) -> bool:
    """For a first row of words that are no usual names, and occur nowhere else as labels."""
    first = table.row(0)
    below = [column[1:_SAMPLE] for column in table.columns]
    kinds = [bool(cells) and all(map(is_numberlike, cells)) for cells in below[:2]]
    kinds += map(is_numeric_column, below[2:])
    numeric = [cell for cell, is_numeric in zip(first, kinds, strict=True) if is_numeric]
    if numeric:
        return not all(map(is_missing, numeric))
    if len(table) == 1 or first[0] == first[1] or _fits_the_labels(table):
        return False
    raise _header_or_arc(table)


def _fits_the_labels(table: Table) -> bool:
    shapes = {label_shape(cell) for column in table.columns[:2] for cell in column[1:_SAMPLE]}
    return shapes.issuperset(map(label_shape, table.row(0)[:2]))


def _header_or_arc(table: Table) -> InputError:
    first = table.row(0)
    return table.error(
        f"{excerpt(first[0])} and {excerpt(first[1])} could be the names of columns or an arc; "
        "give --header yes or --header no",
        0,
    )


def label_shape(label: str) -> str:
    """What labels of one series share: a and b, n1 and n20, JFK and LAX."""
    if len(label) == 1 or (len(label) <= 3 and label.isupper()):
        return "0" if label.isdecimal() else "?" * len(label)
    return re.sub(r"\d+", "0", label)


def end_columns(table: Table, options: Options) -> tuple[int, int]:
    """The columns of the tail and the head."""
    tail = None if options.tail is None else table.find(options.tail, "--tail")
    head = None if options.head is None else table.find(options.head, "--head")
    if tail is None or head is None:
        usual = names.end_pair(table.names or []) or _first_two(table, options, tail, head)
        if tail is None and head is None:
            return usual
        if tail is None:
            tail = usual[0] if usual[0] != head else usual[1]
        if head is None:
            head = usual[1] if usual[1] != tail else usual[0]
    if tail == head:
        raise table.error(f"--tail and --head are both {table.title(tail)}; name two columns")
    return tail, head


def _first_two(table: Table, options: Options, *given: int | None) -> tuple[int, int]:
    """The first columns that can hold labels, unless their names or contents speak against it."""
    if table.names is None:
        return 0, 1
    taken = set(table.called(names.WEIGHTS | names.MEASURES | names.ARC_NUMBERS | {""}))
    for wanted, option in ((options.weight, "--weight"), (options.group, "--group")):
        if wanted is not None and str(wanted).lower() != "none":
            taken.add(table.find(wanted, option))
    free = [column for column in range(len(table.columns)) if column not in taken]
    if len(free) > 2 and free[0] in table.called(names.IDENTIFIERS) and _counts(table, free[0]):
        free.pop(0)
    if len(free) >= 2 and set(given) <= {None, *free[:2]} and _hold_labels(table, free):
        first, second = (names.end_key(table.names[column]) for column in free[:2])
        is_reversed = first in names.SURE_HEADS or second in names.SURE_TAILS
        if not is_reversed and not any(
            names.end_key(table.names[column]) in names.SURE_TAILS | names.SURE_HEADS
            for column in free[2:]
        ):
            return free[0], free[1]
    raise table.error(
        f"it is unclear which of the columns {table.titles()} are the tail and the head; "
        "name them with --tail and --head"
    )


def _counts(table: Table, column: int) -> bool:
    cells = table.columns[column][:_SAMPLE]
    return any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))


def _hold_labels(table: Table, columns: list[int]) -> bool:
    """Whether the first two are of one kind, and no later column pairs better with either."""
    first, second, *others = (table.columns[column][:_SAMPLE] for column in columns)
    if not set(first).isdisjoint(second):
        return True
    if is_numeric_column(first) != is_numeric_column(second):
        return False
    labels = {*first, *second}
    return all(is_numeric_column(other) or labels.isdisjoint(other) for other in others)


def _is_total(tail: str, head: str) -> bool:
    totals = ("total", "totals", "grandtotal", "sum", "summe", "gesamt")
    return not (tail and head) and names.key(tail + head) in totals


def _spelled_alike(tails: list[str], heads: list[str]) -> tuple[list[str], list[str]]:
    """Where one column has all its numbers as 7 and the other as 7.0, they are the same labels."""
    for integers, floats in ((tails, heads), (heads, tails)):
        if all(map(_WHOLE_FLOAT.fullmatch, floats)) and all(map(str.isdecimal, integers)):
            whole = [label.removesuffix(".0") for label in floats]
            return (whole, heads) if floats is tails else (tails, whole)
    return tails, heads


def _lookalike_note(labels: list[str]) -> list[str]:
    """Labels are never merged, but a slip such as Bern and BERN deserves a word."""
    seen: dict[str, str] = {}
    for label in labels:
        other = seen.setdefault(" ".join(label.casefold().split()).removesuffix(".0"), label)
        if other != label and len(label) + len(other) > 2:
            return [f"{excerpt(other)} and {excerpt(label)} are different vertices"]
    return []
