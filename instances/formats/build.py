"""From what a reader found to an instance: the steps, and the tests, that all formats share."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..columns import Columns, Metadata
from ..errors import InputError, warn
from ..instance import Instance
from ..omitted import Omitted, record
from ..support.labels import Numerals
from ..support.messages import counted
from ..support.rationals import Array, Rationals
from .labels import first_spellings, lookalike_warnings
from .options import Options
from .parsed_graph import Network, both_ways, doubling_note
from .tables.table import Table
from .weights import unused_note, unused_warnings, weight_column, weighted


class Column(NamedTuple):
    """A column of numbers that an option names. Beside a point, unclear weights are taken as 1."""

    name: str | int
    option: str
    is_point: bool = False


def build(
    network: Network, options: Options, wanted: Sequence[Column] = ()
) -> tuple[Instance, dict[str, Rationals]]:
    """The instance with b = 1, and the entries of each wanted column by arc.

    A limit on "weight" needs no column of that name, since it then means the weights.
    """
    table = network.attributes
    if not table.called({"weight"}):
        wanted = [extra for extra in wanted if extra.is_point or extra.name != "weight"]
    group = None if options.group is None else table.find(options.group, "--group")
    found = [table.find(extra.name, extra.option) for extra in wanted]
    taken = {group, *found}
    try:
        column = weight_column(network, options.weight, taken)
        if options.weight is None and wanted and not any(extra.is_point for extra in wanted):
            column = _usual_weight(network, group, found, column)
        complete, weights, notes = weighted(network, column, options.missing_weight)
        if len(complete.tails) < len(network.tails) and options.missing_weight is None:
            _require_finite_for_point(table.file, wanted)
    except InputError:
        if options.weight is not None or not any(extra.is_point for extra in wanted):
            raise
        column = None
        complete, weights, notes = weighted(network, None, None)
    if column is not None and options.no_arc_value is not None:
        kept = [row for row, weight in enumerate(weights) if weight != options.no_arc_value]
        if len(kept) < len(weights):
            notes.append(f"left out {counted(len(weights) - len(kept), 'edge')} by --no-arc")
            complete, weights = complete.take(kept), weights.take(np.array(kept, np.int64))
    network = _with_labels_settled(complete, options.labels)
    warnings = list(network.warnings)
    if options.weight is None:
        notes += unused_note(network, column, taken)
        warnings += unused_warnings(network, column, taken)
    table = network.attributes
    undirected = network.undirected if options.undirected is None else options.undirected
    tails, heads, edges = both_ways(network.tails, network.heads, undirected)
    groups = None
    if group is not None:
        groups = [table.columns[group][edge] or None for edge in edges.tolist()]
        notes.append(f"at most one arc into each vertex for each value of {table.title(group)}")
    instance = Instance.from_arrays(
        tails, heads, weights.take(edges), labels=network.labels, groups=groups
    )
    shared: Array | None = edges if len(edges) > len(network.tails) else None
    if shared is None and network.may_be_symmetric and options.undirected is None:
        shared = _opposite_pairs(instance)
    instance = instance.replace(
        columns=_columns(network, edges, column, instance.weights),
        metadata=_metadata(network, instance, shared),
    )
    entries = {}
    for extra, place in zip(wanted, found, strict=True):
        what = "the point's entry" if extra.is_point else f"the entry of {table.title(place)}"
        entries[str(extra.name)] = table.numbers(place, what).take(edges)
        if extra.is_point:
            notes.append(f"point from {table.title(place)}")
    instance.notes = (*network.notes, *notes, *doubling_note(edges), *warnings)
    omitted = network.omitted or Omitted()
    if omitted.zeros and undirected is True:
        omitted = replace(omitted, zeros=omitted.zeros._replace(undirected=True))
    record(instance, omitted)
    for warning in warnings:
        warn(f"{table.file}: {warning}")
    return instance, entries


def _columns(network: Network, edges: Array, weight: int | None, weights: Rationals) -> Columns:
    """Each column but the ends, unread. It goes by its number where it has no name of its own."""
    table = network.attributes
    names = table.names or [""] * len(table.columns)
    uses = Counter(names)
    sources: dict[Hashable, Any] = {}
    aliases: dict[str, Hashable] = {}
    for column, name in enumerate(names):
        is_end = table.noun == "field" and name in ("tail", "head", "row", "column")
        if is_end or column in network.end_columns:
            continue
        number = str(column + 1)
        if uses[name] > 1 or not name:
            name = f"column {number}" if number in uses else number
        aliases[number] = name
        sources[name] = weights if column == weight else partial(_by_arc, table, column, edges)
    return Columns(sources, aliases)


def _by_arc(table: Table, column: int, edges: Array) -> Rationals:
    return table.numbers(column, f"the entry of {table.title(column)}").take(edges)


def _opposite_pairs(instance: Instance) -> Array | None:
    """Each arc's edge, if every arc but a loop has one opposite, which has the same weight."""
    tails, heads = instance.tails.astype(np.int64), instance.heads.astype(np.int64)
    pairs = np.minimum(tails, heads) * instance.n + np.maximum(tails, heads)
    _, firsts, edges = np.unique(pairs, return_index=True, return_inverse=True)
    is_edge = (tails != heads)[firsts]
    for is_one_way in (tails < heads, tails > heads):
        if (np.bincount(edges[is_one_way], minlength=len(firsts)) != is_edge).any():
            return None
    weights = instance.weights.numerators
    return edges if is_edge.any() and (weights == weights[firsts[edges]]).all() else None


def _metadata(network: Network, instance: Instance, edges: Array | None) -> Metadata:
    """A fixed edge of an undirected graph may be taken either way."""
    arcs = defaultdict(list)
    if network.fixed:
        ends = np.ravel(network.fixed)
        near = np.flatnonzero(np.isin(instance.tails, ends) & np.isin(instance.heads, ends))
        codes = instance.tails[near].astype(np.int64) * instance.n + instance.heads[near]
        wanted = [u * instance.n + v for pair in network.fixed for u, v in (pair, pair[::-1])]
        for arc in near[np.isin(codes, wanted)].tolist():
            arcs[int(instance.tails[arc]), int(instance.heads[arc])].append(arc)
    fixed = []
    for tail, head in network.fixed:
        reverses = [] if edges is None else arcs[head, tail]
        fixed.append(tuple(sorted({*arcs[tail, head], *reverses})))
        if not fixed[-1]:
            raise network.attributes.error(
                f"the fixed edge {instance.vertex_name(tail)} {instance.vertex_name(head)} is no "
                "arc of the digraph; correct it, or delete it"
            )
    return replace(network.metadata, fixed=tuple(dict.fromkeys(fixed)), edges=edges)


def _usual_weight(
    network: Network, group: int | None, limited: list[int], other: int | None
) -> int | None:
    """A limit on the column that is the weight without it leaves that column the weight."""
    try:
        usual = weight_column(network, None, {group})
    except InputError:  # Of several that could be, the one with no limit is meant.
        return other
    if usual is None or usual not in limited:
        return other
    if other is not None and other != usual:
        table = network.attributes
        warn(
            f"{table.file}: {table.title(usual)} is both limited and taken as the weight; give "
            f"--weight with that column, or with {table.title(other)} if that is meant"
        )
    return usual


def _require_finite_for_point(file: str, wanted: Sequence[Column]) -> None:
    """A point has an entry for every row, so no row may be left out for its weight."""
    if any(extra.is_point for extra in wanted):
        raise InputError(
            f"{file}: a weight is infinite; give --weight none, or --missing-weight skip "
            "to leave such arcs out of the point"
        )


def _with_labels_settled(network: Network, choice: str | None) -> Network:
    """Labels that look alike are merged on request, and otherwise get a warning."""
    labels = network.labels
    if choice == "exact" or isinstance(labels, Numerals):
        return network
    if choice != "merge":
        if network.has_exact_labels:
            return network
        if network.attributes.noun == "attribute":  # Declared symbols, such as a and A, differ.
            labels = [label for label in labels if not re.fullmatch(r"[^\W\d]\d*", label)]
        return replace(network, warnings=[*network.warnings, *lookalike_warnings(labels)])
    if not (firsts := first_spellings(labels)):
        return network
    kept, positions = np.unique(firsts, return_inverse=True)
    omitted = network.omitted
    if omitted and (zeros := omitted.zeros):
        zeros = zeros._replace(tails=positions[zeros.tails], heads=positions[zeros.heads])
        omitted = replace(omitted, zeros=zeros)
    note = f"merged {counted(len(labels) - len(kept), 'label')} with an earlier spelling"
    return replace(
        network,
        labels=[labels[position] for position in kept.tolist()],
        tails=positions[network.tails],
        heads=positions[network.heads],
        notes=[*network.notes, note],
        omitted=omitted,
    )
