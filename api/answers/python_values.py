"""Arcs, a point or a dual, from Python's lists, mappings, arrays and frames."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bbranching.answers.own_dual import LabelledDual
from bbranching.answers.solver_answer import sparse_point
from bbranching.instances import InputError, Instance
from bbranching.instances.errors import warn
from bbranching.instances.formats.side_files.dual_table import KINDS, DualBuilder, DualValues
from bbranching.instances.support.exact import Number, exact
from bbranching.instances.support.messages import excerpt
from bbranching.instances.support.rationals import Array, Rationals


def listed_arcs(instance: Instance, solution: Any) -> Array:
    cure = "solution= lists the chosen arcs; for a value on each arc, give point="
    if isinstance(solution, Mapping):
        raise InputError(f"the solution is a mapping, but {cure}")
    if not isinstance(solution, Iterable):
        return instance.arc_indices(solution, "the solution")
    entries = list(solution)
    numbers = [x for x in entries if isinstance(x, float | np.floating | bool | np.bool_)]
    is_vector = len(entries) == instance.m
    if numbers and (is_vector or any(isinstance(x, bool | np.bool_) or x % 1 for x in numbers)):
        raise InputError(f"the solution holds {excerpt(numbers[0])}, which is no arc index: {cure}")
    is_binary = all(isinstance(x, int | np.integer) and x in (0, 1) for x in entries)
    if is_vector and is_binary and len(set(entries)) < len(entries):
        warn(f"the solution is taken as arc indices, with repeats: {cure}")
    return instance.arc_indices(entries, "the solution")


def point_of(instance: Instance, point: Any) -> Rationals:
    """From a value for each arc in order, or a mapping from some arcs; PuLP's variables will do."""

    def value(entry: Any) -> object:
        if getattr(entry, "varValue", 0) is None:
            raise InputError(f"the variable {excerpt(entry)} has no value; solve its problem first")
        return getattr(entry, "varValue", entry)

    if isinstance(point, Rationals | np.ndarray) or not isinstance(point, Iterable):
        return instance.by_arc(point, "value")
    index = getattr(point, "index", None)  # That of a pandas series says which arcs are meant.
    if not hasattr(point, "items") or (index is not None and list(index) == [*range(instance.m)]):
        is_set = isinstance(point, set | frozenset)
        return instance.by_arc(point if is_set else list(map(value, point)), "value")
    builder, entries = DualBuilder(instance, 0, False), list(point.items())
    values: dict[int, Number] = {}
    for name, entry in entries:
        arc = builder.arc(name, "the point")
        if arc in values:
            raise InputError(f"the point has two values for {instance.arc_name(arc)}; keep one")
        values[arc] = _number(value(entry), instance.arc_name(arc))
    return sparse_point(instance.m, values)


def _number(value: object, owner: object) -> Number:
    try:
        return exact(getattr(value, "varValue", value))
    except InputError as error:
        raise InputError(f"the value of {excerpt(owner)}: {error}") from None


def dual_of(instance: Instance, given: Any, builder: DualBuilder) -> DualValues:
    if isinstance(given, LabelledDual):
        theirs = given.problem.instance
        if (theirs.n, theirs.m) != (instance.n, instance.m):
            raise InputError("the dual is that of another digraph; give one of this")
        rows: Iterable[Any] = [
            (kind, _labelled(instance, kind, members), value)
            for (kind, members), value in given.values().values.items()
        ]
    elif hasattr(given, "columns") and {"kind", "members", "value"} <= set(given.columns):
        rows = zip(given["kind"], given["members"], given["value"], strict=True)
    elif isinstance(given, Mapping):
        rows = _rows_of_mapping(instance, given, builder.parts > 0)
    else:
        rows = given if isinstance(given, Iterable) else [given]
    for row in rows:
        if not isinstance(row, tuple | list) or len(row) != 3:
            raise InputError(
                f"the dual holds {excerpt(row)}; give rows (kind, members, value), a mapping from "
                "(kind, members) to values, a file or a solved PuLP problem"
            )
        builder.add(row[0], row[1], _number(row[2], row[1]))
    return builder.dual()


def _labelled(instance: Instance, kind: str, members: Iterable[int]) -> object:
    if kind in ("arc", "flat"):
        return list(members)
    labels = [instance.labels[vertex] for vertex in members]
    return labels[0] if kind == "vertex" else labels


def _certified_sets(instance: Instance, entries: Any, kind: str) -> Iterable[Any]:
    """The ``sets`` of a certificate, each the union of some vertices and of earlier entries."""
    sets: list[set[int]] = []
    totals: defaultdict[frozenset[int], Number] = defaultdict(int)
    try:
        for entry in entries:
            inner = [sets[at] for at in entry.get("sets", [])]
            sets.append(
                {range(instance.n).index(v) for v in entry.get("vertices", [])}.union(*inner)
            )
            totals[frozenset(sets[-1])] += _number(entry["price"], "a set")
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError("the dual's sets are not as in a certificate; correct them") from None
    return [(kind, _labelled(instance, kind, members), y) for members, y in totals.items()]


def _rows_of_mapping(instance: Instance, given: Mapping[Any, Any], has_cuts: bool) -> Iterable[Any]:
    """From (kind, members) to a value; or from a kind to its variables, as in a certificate."""
    for key, entry in given.items():
        if isinstance(key, tuple) and len(key) == 2 and key[0] in KINDS:
            yield *key, entry
        elif key == "sets":
            yield from _certified_sets(instance, entry, "cut" if has_cuts else "set")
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
            if key == "arc" and len(entries) == instance.m and not any(map(np.ndim, entries[:1])):
                entries = list(enumerate(entries))
            yield from (
                (key, *pair) if isinstance(pair, tuple | list) else pair for pair in entries
            )
        else:
            yield key, entry
