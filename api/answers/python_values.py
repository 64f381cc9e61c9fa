"""Arcs, a point or a dual, from Python's lists, mappings and arrays.

A frame, a graph, a matrix or a result is written out as a table, and read as that file would be.
"""

from __future__ import annotations

import dataclasses
import functools
import os
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from bbranching.answers.own_dual import ShownDual
from bbranching.answers.python_models import name_of_model
from bbranching.answers.solver_answer import sparse_point
from bbranching.instances import InputError, Instance
from bbranching.instances.convert.origins import FrameOrigin, GraphOrigin, MatrixOrigin
from bbranching.instances.errors import warn
from bbranching.instances.formats.guessing import column_names
from bbranching.instances.formats.side_files.dual_table import (
    KINDS,
    DualBuilder,
    DualValues,
    NestedSet,
    dual_in_table,
)
from bbranching.instances.formats.side_files.solution_table import ANSWER_COLUMNS
from bbranching.instances.formats.tables.table import Table
from bbranching.instances.support.exact import Number, as_decimal, exact, looks_numeric, number_text
from bbranching.instances.support.messages import excerpt
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.instances.support.series import is_index, is_series
from bbranching.results import Result


def several(instance: Instance, given: object) -> list[Any] | None:
    """The answers in a list of files, frames, graphs, models or results; None for one answer."""

    labels = functools.cache(lambda: set(map(str, instance.labels)))

    def is_answer(entry: object) -> bool:
        if isinstance(entry, str):  # A file, unless it is an arc or a vertex of a tour.
            return not ("->" in entry or looks_numeric(entry.strip()) or entry in labels())
        is_ours = isinstance(entry, os.PathLike | Result | ShownDual) or name_of_model(entry)
        return bool(is_ours) or _is_extended(entry) or _is_frame(entry) or hasattr(entry, "adj")

    if isinstance(given, Result) and isinstance(given, Iterable):  # A ranking.
        return list(given)
    if isinstance(given, list | tuple) and given and all(map(is_answer, given)):
        is_typo = all(isinstance(x, str) and not ("." in x or os.path.exists(x)) for x in given)
        return None if is_typo else list(given)
    return None


def _is_extended(given: object) -> bool:
    """Whether it is what ``solve_extended`` returns."""
    return hasattr(given, "is_proved") and hasattr(given, "point")


def _is_frame(given: object) -> bool:
    return hasattr(given, "iloc") and hasattr(given, "columns")


def as_table(instance: Instance, given: Any, is_point: bool) -> Table | None:
    """None if it is no frame, graph, matrix or result."""
    if isinstance(given, Result):
        return _table("the result", _result_columns(instance, given))
    if _is_extended(given):
        if given.point is None:
            raise InputError(f"the result is {given.status}, so there is nothing to check")
        return _table("the result", {"arc": range(len(given.point)), "x": given.point})
    if hasattr(given, "adj"):
        return _table("the graph", _graph_columns(instance, given))
    if _is_frame(given):
        labels = set(map(str, instance.labels))
        if not (
            given.shape[0] and labels == {*map(str, given.index)} == {*map(str, given.columns)}
        ):
            return _table("the frame", _frame_columns(instance, given, is_point))
        return _matrix_table(instance, given.to_numpy(), given.index, given.columns)
    if getattr(given, "shape", None) == (instance.n, instance.n) and instance.n > 2:
        return _matrix_table(instance, given, instance.labels, instance.labels)
    return None


def _table(name: str, columns: Mapping[Any, Iterable[Any]]) -> Table:
    def text(cell: Any) -> str:
        if isinstance(cell, Fraction):
            return number_text(cell)
        return "" if cell is None or str(cell) in ("nan", "<NA>") else str(cell)

    cells = [list(map(str if key in ("tail", "head") else text, x)) for key, x in columns.items()]
    return Table(name, cells, lambda _: None, list(map(str, columns)))


def _result_columns(instance: Instance, result: Result) -> dict[str, Any]:
    """It may be about other weights, or another digraph with the same labels."""
    theirs, (arcs, extra) = result.instance, result._table()
    ends = {"tail": theirs.tails, "head": theirs.heads}
    columns = {key: [theirs.labels[v] for v in own[arcs].tolist()] for key, own in ends.items()}
    is_same = all(map(np.array_equal, ends.values(), (instance.tails, instance.heads)))
    is_same &= list(theirs.labels) == list(instance.labels)
    return ({"arc": arcs.tolist()} if is_same else {}) | columns | dict(extra)


def _graph_columns(instance: Instance, graph: Any) -> dict[str, Any]:
    origin, edges = instance._source, list(graph.edges(data=True))
    columns = {"tail": [edge[0] for edge in edges], "head": [edge[1] for edge in edges]}
    if not graph.is_directed() and instance.metadata.edges is None:
        warn("the graph is undirected, so each edge is taken as it is listed; give a DiGraph")
    if graph.is_multigraph():  # Keys tell parallel arcs apart, if they are those of to_networkx.
        keys = origin.keys if isinstance(origin, GraphOrigin) and origin.keys else range(instance.m)
        arcs = {(*instance.arc(arc)[:2], key): arc for arc, key in enumerate(keys)}
        if all(edge in arcs for edge in graph.edges(keys=True)):
            columns["arc"] = [arcs[edge] for edge in graph.edges(keys=True)]
    weight = origin.weight if isinstance(origin, GraphOrigin) else "weight"
    if isinstance(origin, FrameOrigin) and origin.weight is not None:
        weight = origin.frame.columns[origin.weight]
    for name, attribute in (("weight", weight), ("x", "x"), ("part", "part")):
        is_own = name != "weight" and name in instance.columns
        if edges and not is_own and all(attribute in data for *_, data in edges):
            columns[name] = [data[attribute] for *_, data in edges]
    return columns


def _without_own_data(instance: Instance, frame: Any, is_point: bool) -> Any:
    """A column that came with the digraph says nothing about an answer, whatever it is called.

    It may hold a point, though: if one is asked for, or if the frame has every arc.
    """
    origin, may_hold_point = instance._source, is_point or len(frame) == instance.m
    for name in [name for name in instance.columns if name in frame.columns]:
        if column_names.key(str(name)) not in ANSWER_COLUMNS:
            continue
        cells = frame[name]
        if may_hold_point and cells.dtype.kind in "biuf" and cells.between(-0.001, 1.001).all():
            continue
        is_changed = False
        if isinstance(origin, FrameOrigin) and name in origin.frame:
            if origin.weight is not None and name == origin.frame.columns[origin.weight]:
                continue
            is_changed = not cells.isin(origin.frame[name]).all()
        if not is_changed and not (is_point and name == "x"):
            frame = frame.drop(columns=name)
    return frame


def _frame_columns(instance: Instance, frame: Any, is_point: bool) -> dict[Any, Any]:
    """Rows of the instance's own frame go by its names for the columns, and by its index."""
    origin, columns = instance._source, {}
    frame = _without_own_data(instance, frame, is_point)
    if isinstance(origin, FrameOrigin):
        own = origin.frame
        common = [name for name in own.columns if name in frame.columns]
        with suppress(InputError):
            arcs = instance.arc_indices(frame.index, "the frame")
            if own.iloc[arcs][common].equals(frame[common]) and (common or frame.shape[1] == 1):
                columns["arc"] = arcs.tolist()
        places = {"tail": origin.tail, "head": origin.head, "weight": origin.weight}
        roles = {own.columns[at]: role for role, at in places.items() if at is not None}
        reserved = {*places, *column_names.WEIGHTS, *column_names.ARC_NUMBERS}
        for name in common:
            if name in roles and not (roles[name] == "weight" and "arc" in columns):
                columns[roles[name]] = frame[name].tolist()
            if name in roles or column_names.key(str(name)) in reserved or f"{name}_" in frame:
                frame = frame.drop(columns=name)
        if "weight" in columns and own.dtypes.iloc[origin.weight] == np.float32:
            known = set(instance.weights)  # With decimals=True, those that the short floats print.
            short = (as_decimal(np.float32(cell)) for cell in columns["weight"])
            pairs = zip(short, columns["weight"], strict=True)
            columns["weight"] = [decimal if decimal in known else x for decimal, x in pairs]
    if "arc" not in columns and (frame.index.nlevels == 2 or frame.index.name == "arc"):
        frame = frame.rename_axis(["tail", "head"]) if frame.index.names == [None] * 2 else frame
        frame = frame.reset_index(allow_duplicates=True)
    if not columns and frame.columns.tolist() == list(range(frame.shape[1])):
        names = ["arc"] if frame.shape[1] == 1 else ["tail", "head", *frame.columns[2:]]
        frame = frame.set_axis(names, axis=1)
    elif not columns and frame.columns.tolist() == ["x"]:
        columns["arc"] = instance.arc_indices(frame.index, "the frame").tolist()
    return columns | {name: frame.iloc[:, at].tolist() for at, name in enumerate(frame.columns)}


def _matrix_table(instance: Instance, matrix: Any, tails: Any, heads: Any) -> Table:
    """Its entries are the chosen arcs' weights, as from ``to_numpy``, or else their values."""
    if hasattr(matrix, "tocoo"):
        (rows, places), entries = matrix.tocoo().coords, matrix.tocoo().data
    else:
        origin = instance._source
        no_arc = origin.no_arc if isinstance(origin, MatrixOrigin) else 0
        filled = np.ma.filled(matrix.astype(float), np.nan)
        is_absent = ~np.isfinite(filled) | (filled == no_arc)
        if not is_absent.any() or no_arc == 0:
            is_absent |= filled == 0
            if not instance.weights.numerators.all() and not np.isin(filled, (0, 1)).all():
                warn("a dense matrix cannot show a chosen arc of weight 0; give the arcs instead")
        rows, places = np.nonzero(~is_absent)
        entries = np.asarray(matrix)[rows, places]
    ends = {"tail": [tails[at] for at in rows], "head": [heads[at] for at in places]}
    arcs = {(str(u), str(v), float(w)) for u, v, w in map(instance.arc, range(instance.m))}
    triples = zip(*(map(str, own) for own in ends.values()), map(float, entries), strict=True)
    return _table(
        "the matrix", ends | {"weight" if arcs.issuperset(triples) else "x": entries.tolist()}
    )


def listed_arcs(instance: Instance, solution: Any) -> tuple[Array, bool]:
    """The arcs, and whether they are named by their ends."""
    advice = "solution= lists the chosen arcs; for a value on each arc, give point="
    if isinstance(solution, Mapping) and not isinstance(solution, Set):  # As networkx's edges are.
        raise InputError(f"the solution is a mapping, but {advice}")
    is_mask = is_series(solution) and solution.dtype == bool
    if not isinstance(solution, Iterable) or is_index(solution) or is_mask:
        return instance.arc_indices(solution, "the solution"), False
    entries = list(solution)
    numbers = [x for x in entries if isinstance(x, float | np.floating | bool | np.bool_)]
    is_vector = len(entries) == instance.m
    if numbers and (is_vector or any(isinstance(x, bool | np.bool_) or x % 1 for x in numbers)):
        raise InputError(
            f"the solution holds {excerpt(numbers[0])}, which is no arc index: {advice}"
        )
    is_binary = all(isinstance(x, int | np.integer) and x in (0, 1) for x in entries)
    if is_vector and is_binary and len(set(entries)) < len(entries):
        warn(f"the solution is taken as arc indices, with repeats: {advice}")
    return instance.arc_indices(entries, "the solution"), all(map(_is_ends, entries))


def _is_ends(name: object) -> bool:
    return isinstance(name, tuple | list | np.ndarray) or (isinstance(name, str) and "->" in name)


def point_of(instance: Instance, point: Any) -> tuple[Rationals, bool]:
    """From a value for each arc in order, a Series, or a mapping from some arcs; and whether that
    names their ends. The variables of PuLP and Pyomo will do for values."""

    def value(entry: Any) -> object:
        number = getattr(entry, "varValue", getattr(entry, "value", entry))
        if number is None and entry is not None:
            raise InputError(f"the variable {excerpt(entry)} has no value; solve its problem first")
        return number

    if is_series(point):
        values = point.map(value) if point.dtype == object else point
        return instance.by_arc(values, "value", default=0), point.index.nlevels == 2
    if isinstance(point, Rationals | np.ndarray | set | frozenset) or not isinstance(
        point, Iterable
    ):
        return instance.by_arc(point, "value"), False
    if not hasattr(point, "items"):
        return instance.by_arc(list(map(value, point)), "value"), False
    builder, entries = DualBuilder(instance, 0, False), list(point.items())
    if entries and all(isinstance(name, int | np.integer) for name, _ in entries):
        instance.arc_indices(dict(entries).keys(), "the point")  # It warns if they may be labels.
    given: dict[int, Number] = {}
    for name, entry in entries:
        arc = builder.arc(name, "the point")
        if arc in given:
            raise InputError(f"the point has two values for {instance.arc_name(arc)}; keep one")
        given[arc] = _number(value(entry), instance.arc_name(arc))
    return sparse_point(instance.m, given), all(_is_ends(name) for name, _ in entries)


def _number(value: object, owner: object) -> Number:
    try:
        return exact(getattr(value, "varValue", value))
    except InputError as error:
        raise InputError(f"the value of {excerpt(owner)}: {error}") from None


def dual_of(instance: Instance, given: Any, builder: DualBuilder) -> DualValues:
    """From rows, a frame, a mapping, a certificate's dual, or a result or its dual."""
    given = getattr(given, "dual", given) if isinstance(given, Result) else given
    if isinstance(given, ShownDual):
        theirs, values = given.problem.instance, given.values()
        if (theirs.n, theirs.m) != (instance.n, instance.m):
            raise InputError("the dual is that of another digraph; give one of this")
        builder.add_positions("cut" if values.is_cut else "set", values.nested)
        rows: Iterable[Any] = [
            (kind, _labelled(instance, kind, members), value)
            for (kind, members), value in values.values.items()
        ]
    elif _is_frame(given):
        has_lists = any(isinstance(x, list | tuple | Set) for x in given.get("members", ()))
        if not has_lists or not {"kind", "value"} <= set(given.columns):
            table = _table("the frame", {name: [name, *given[name].tolist()] for name in given})
            return dual_in_table(dataclasses.replace(table, names=None), builder)
        rows = zip(given["kind"], given["members"], given["value"], strict=True)
    elif isinstance(given, Mapping):
        rows = _rows_of_mapping(instance, given, builder)
    else:
        rows = given if isinstance(given, Iterable) else [given]
    for row in rows:
        if not isinstance(row, tuple | list) or len(row) != 3:
            raise InputError(
                f"the dual holds {excerpt(row)}; give rows (kind, members, value), a mapping from "
                "(kind, members) to values, a file or a solved model"
            )
        builder.add(row[0], row[1], _number(row[2], row[1]))
    return builder.dual()


def _labelled(instance: Instance, kind: str, members: Iterable[int]) -> object:
    if kind == "row":
        return next(iter(members))
    if kind in ("arc", "flat"):
        return list(members)
    labels = [instance.labels[vertex] for vertex in members]
    return labels[0] if kind == "vertex" else labels


def _certified_sets(instance: Instance, entries: Any) -> list[NestedSet]:
    """The ``sets`` of a certificate, each the union of some vertices and of earlier entries."""
    sets: list[NestedSet] = []
    try:
        for entry in entries:
            vertices = [range(instance.n).index(v) for v in entry.get("vertices", [])]
            inner = [range(len(sets)).index(at) for at in entry.get("sets", [])]
            if not (vertices or inner):
                raise ValueError
            sets.append(NestedSet(vertices, inner, _number(entry["price"], "a set")))
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError("the dual's sets are not as in a certificate; correct them") from None
    return sets


def _rows_of_mapping(
    instance: Instance, given: Mapping[Any, Any], builder: DualBuilder
) -> Iterable[Any]:
    """From (kind, members) to a value; or from a kind to its variables, as in a certificate."""
    for key, entry in given.items():
        if isinstance(key, tuple) and len(key) == 2 and key[0] in KINDS:
            yield *key, entry
        elif key == "sets":
            builder.add_positions(
                "cut" if builder.parts else "set", _certified_sets(instance, entry)
            )
        elif key == "flats":
            raise InputError("give each flat of the dual as a row ('flat', arcs, value)")
        elif key == "shift":
            yield key, (), entry
        elif key in KINDS and hasattr(entry, "items"):
            yield from ((key, members, value) for members, value in entry.items())
        elif key == "vertex" and isinstance(entry, Iterable):
            if len(values := list(entry)) != instance.n:
                raise InputError(f"the dual has {len(values)} p(v) for {instance.n} vertices")
            yield from zip([key] * instance.n, instance.labels, values, strict=True)
        elif key in KINDS and isinstance(entry, Iterable):
            entries = list(entry)
            if (
                key == "arc"
                and len(entries) == instance.m
                and not (entries and np.ndim(entries[0]))
            ):
                entries = list(enumerate(entries))
            yield from (
                (key, *pair) if isinstance(pair, tuple | list) else pair for pair in entries
            )
        else:
            yield key, entry
