"""A table with a row for each arc."""

import re
from dataclasses import replace

import numpy as np

from ...support.rationals import Array
from ..guessing.column_names import end_pair
from ..guessing.end_columns import INTERACTIONS, end_columns, unnamed_ends
from ..guessing.end_warnings import end_warnings
from ..guessing.header import below_header
from ..guessing.row_numbers import counts_up
from ..guessing.spare_columns import spare_warnings
from ..guessing.totals import without_totals
from ..options import Options
from ..parsed_graph import Network, numbered_ends
from .delimited import Page
from .numerals import is_numberlike, is_numeric_column
from .records import BrokenQuote, records
from .table import Table

_WHOLE_FLOAT = re.compile(r"\d+\.0")
_INTERACTION = re.compile(rf"\S[ \t]+({'|'.join(sorted(INTERACTIONS))})[ \t]+\S")


def read_edge_list(table: Table, options: Options) -> Network:
    """The arcs of a table whose first row may be a header."""
    if len(table.columns) < 2:
        raise table.error(
            "a row needs a tail and a head, and this has one cell; name the character between "
            "cells with --delimiter, or the kind of file with --format",
            0,
        )
    table, notes = (table, []) if table.names else below_header(table, options)
    warnings: list[str] = []
    if table.names is None and options.tail is None and options.head is None:
        (tail, head), warnings = unnamed_ends(table)
    else:
        tail, head = end_columns(table, options)
    labels, tails, heads = _numbered(table, tail, head)
    table, skipped = without_totals(table, tail, head, labels, options.totals)
    if skipped:
        labels, tails, heads = _numbered(table, tail, head)
    if "" in labels:
        table.require_filled(tail, "the tail")
        table.require_filled(head, "the head")
    others = [column for column in range(len(table.columns)) if column not in (tail, head)]
    notes = [
        ", ".join([*table.notes, *(["no header"] if table.names is None else [])]),
        f"arcs from {table.title(tail)} to {table.title(head)}",
        *notes,
        *skipped,
    ]
    network = Network(
        labels, tails, heads, table, notes, candidates=others, end_columns=(tail, head)
    )
    warnings += [*table.warnings, *end_warnings(network, tail, head, options)]
    network = replace(network, warnings=warnings)
    if table.names is None:
        return _with_unnamed_weight(network, max(tail, head))
    for column in set(table.called({"type"})).intersection(others):  # As Gephi exports it.
        kinds = [cell.lower() for cell in table.columns[column]]
        if set(kinds) <= {"directed", "undirected", "mutual"}:
            others.remove(column)
            return replace(network, undirected=np.array(kinds) != "directed", candidates=others)
    return replace(network, warnings=[*warnings, *spare_warnings(network, options)])


def read_interactions(page: Page, options: Options) -> Network | None:
    """Cytoscape's SIF, whose row ``tail kind head ...`` may have several heads, or only a tail.

    None for a file of another kind, and for one that is a regular table with further columns.
    """
    is_declared = page.source.suffix == ".sif"
    if not is_declared and not _INTERACTION.search(page.text[:2000]):
        return None
    try:
        found = records(page.text, page.delimiter or ("\t" if "\t" in page.text else " "))
        rows = [row for row in found if not row.remark or options.comments is False]
    except BrokenQuote:
        return None
    arcs = [(row.line, [*row.cells[:2], head]) for row in rows for head in row.cells[2 : row.width]]
    widths, kinds = {row.width for row in rows}, {cells[1] for _, cells in arcs}
    is_table = len(widths) == 1 and (widths != {3} or not is_declared)
    if is_table or 2 in widths or not arcs or not (is_declared or kinds <= INTERACTIONS):
        return None
    if options.header or end_pair(rows[0].cells) or any(map(is_numberlike, kinds)):
        return None
    columns = [[cells[place] for _, cells in arcs] for place in range(3)]
    table = Table(
        page.source.name,
        columns,
        lambda row: arcs[row][0],
        ["source", "interaction", "target"],
        notes=["SIF"],
    )
    network = read_edge_list(table, options)
    labels = dict.fromkeys([*network.labels, *(row.cells[0] for row in rows if row.width == 1)])
    return replace(network, labels=list(labels), candidates=())


def _numbered(table: Table, tail: int, head: int) -> tuple[list[str], Array, Array]:
    return numbered_ends(*_spelled_alike(table.columns[tail], table.columns[head]))


def _with_unnamed_weight(network: Network, last_end: int) -> Network:
    """The weight is the column after the ends; failing that, a numeric one before them."""
    table, others, notes = network.attributes, list(network.candidates), list(network.notes)
    if 0 in others and (table.has_row_names or counts_up(table.columns[0])):
        others.remove(0)
        notes.append("column 1 numbers the rows")
    candidates = [c for c in others if c > last_end]
    candidates += [c for c in others if c < last_end and is_numeric_column(table.columns[c])]
    return replace(network, notes=notes, weight=next(iter(candidates), None), candidates=candidates)


def _spelled_alike(tails: list[str], heads: list[str]) -> tuple[list[str], list[str]]:
    """Where one column has all its numbers as 7 and the other as 7.0, they are the same labels."""
    for integers, floats in ((tails, heads), (heads, tails)):
        if all(map(_WHOLE_FLOAT.fullmatch, floats)) and all(map(str.isdecimal, integers)):
            whole = [label.removesuffix(".0") for label in floats]
            return (whole, heads) if floats is tails else (tails, whole)
    return tails, heads
