"""Certificates from the solvers' arrays. Whether one holds is for the checker to say."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from ..instances import (
    GraphicMatroid,
    Instance,
    LaminarMatroid,
    LinearMatroid,
    Matroid,
    UniformMatroid,
)
from ..instances.matroids import is_built_in
from ..instances.maximization import Maximization
from ..instances.question import Question
from ..instances.support.exact import Number, count_json, number_text
from ..instances.support.files import write_whole
from ..instances.support.rationals import (
    Array,
    Rationals,
    integer_array,
    largest_magnitude,
    sums_by,
)
from ..instances.support.time_limit import bulk_allocation
from .dual import Dual, Flats, Optimum, Witness
from .laminar import Laminar
from .standalone.schema import FORMAT, VERSION

Document: TypeAlias = dict[str, Any]
"""A certificate, as plain JSON values."""


def certificate(instance: Instance, claim: str, **keys: Any) -> Document:
    """A certificate with these keys, which are already JSON values."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "instance": instance_json(instance),
        "claim": claim,
        **keys,
    }


def save(document: Document, path: str | os.PathLike[str]) -> None:
    """Write a certificate whole or not at all, with a line for each key."""
    lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items()]
    write_whole(path, "{\n" + ",\n".join(lines) + "\n}\n")


def instance_json(instance: Instance) -> Document:
    with bulk_allocation():
        columns = instance.tails.tolist(), instance.heads.tolist(), instance.weights.texts()
        document: Document = {
            "vertices": list(map(str, instance.labels)),
            "b": counts_json(instance.b),
            "arcs": list(map(list, zip(*columns, strict=True))),
        }
    if instance.groups is not None:
        document["groups"] = [None if group < 0 else group for group in instance.groups.tolist()]
    if instance.matroids:
        document["matroids"] = [
            {"vertex": vertex, **matroid_json(matroid)}
            for vertex, matroid in sorted(instance.matroids.items())
        ]
    return document


def matroid_json(matroid: Matroid) -> Document:
    match matroid if is_built_in(matroid) else None:
        case UniformMatroid(limit=limit):
            return {"kind": "uniform", "rank": count_json(limit)}
        case LaminarMatroid(sets=sets):
            rows = [{"arcs": sorted(arcs), "capacity": count_json(most)} for arcs, most in sets]
            return {"kind": "laminar", "sets": rows}
        case GraphicMatroid(edges=edges):
            return {"kind": "graphic", "edges": [[arc, *ends] for arc, ends in edges.items()]}
        case LinearMatroid(field=field, vectors=vectors):
            pairs = [[arc, list(map(number_text, row))] for arc, row in vectors.items()]
            return {"kind": "linear", "field": field, "vectors": pairs}
    return {"kind": "oracle"}


def counts_json(counts: Array) -> list[Any]:
    values: list[Any] = counts.tolist()
    return values if largest_magnitude(counts) <= 2**53 else list(map(count_json, values))


def witness_json(witness: Witness) -> Document:
    members = sorted(map(int, witness.members))
    return {witness.kind: members[0] if witness.kind in ("vertex", "arc") else members}


def parts_json(parts: Iterable[tuple[Array, Number]], key: str = "times") -> list[Document]:
    """Parts with their ``times``, left out where it is 1, or with their ``share``."""
    if key == "share":
        return [{"arcs": arcs.tolist(), "share": number_text(share)} for arcs, share in parts]
    return [
        {"arcs": arcs.tolist()} | ({"times": count_json(int(times))} if times != 1 else {})
        for arcs, times in parts
    ]


def constraints_json(question: Question) -> Document:
    """The keys that say which arc sets are solutions."""
    keys: Document = {}
    if question.degrees is not None:
        keys["degrees"] = [counts_json(row) for row in question.degrees]
    for key in ("forced", "forbidden", "unreached"):
        if len(members := getattr(question, key)):
            keys[key] = members.tolist()
    return keys


def optimum_certificate(
    problem: Maximization, optimum: Optimum, parts: Sequence[Array] | None = None
) -> Document:
    """An ``optimum``; with exact in-degrees a ``packing``, of ``parts`` or else of one."""
    instance, question = problem.instance, problem.question
    arcs = problem.original(optimum.arcs)
    keys = constraints_json(question)
    keys |= {"sense": question.sense, "value": number_text(instance.weights.take(arcs).total())}
    with bulk_allocation():
        dual = dual_json(instance, stated_dual(problem, optimum.dual))
    if question.degrees is not None:
        keys["parts"] = parts_json((part, 1) for part in parts or [arcs])
        return certificate(instance, "packing", **keys, cut_dual=dual)
    if question.spanning:
        keys["spanning"] = True
        dual["shift"] = Rationals(integer_array([problem.shift]), problem.weights.scale).texts()[0]
    return certificate(instance, "optimum", **keys, arcs=arcs.tolist(), dual=dual)


def refusal_certificate(instance: Instance, question: Question, witness: Witness) -> Document:
    """No arcs meet the question: its in-degrees are blocked, or its forced arcs break a row."""
    keys = {**constraints_json(question), "witness": witness_json(witness)}
    if question.degrees is not None:
        return certificate(instance, "no-packing", **keys)
    return certificate(instance, "infeasible", arcs=question.forced.tolist(), **keys)


def stated_dual(problem: Maximization, dual: Dual) -> Dual:
    """The dual in the instance's numbering, with the bonus of forced arcs taken back out of q."""
    if problem.kept is None and not problem.bonus:
        return dual
    arcs, prices, flats = problem.original(dual.arcs), dual.arc_prices, dual.flats
    if problem.bonus:
        forced = problem.question.forced
        changes = integer_array([*prices.numerators.tolist(), *[-problem.bonus] * len(forced)])
        q = sums_by(np.concatenate([arcs, forced]), changes, problem.instance.m)
        arcs = np.flatnonzero(q)
        prices = Rationals(integer_array(q[arcs]), prices.scale)
    if flats and problem.kept is not None:
        lowest = np.full(problem.instance.m, -1)
        lowest[problem.kept] = flats.family.lowest
        flats = Flats(Laminar(flats.family.parent, lowest), flats.ranks)
    return dataclasses.replace(dual, arcs=arcs, arc_prices=prices, flats=flats)


def _held(holders: Array, count: int) -> list[list[int]]:
    """For each set, the positions whose holder it is."""
    held: list[list[int]] = [[] for _ in range(count)]
    positions = np.flatnonzero(holders >= 0)
    for position, holder in zip(positions.tolist(), holders[positions].tolist(), strict=True):
        held[holder].append(position)
    return held


def dual_json(instance: Instance, dual: Dual) -> Document:
    count = len(dual.sets)
    sets = dual.set_prices.texts(), _held(dual.sets.lowest, count), _held(dual.sets.parent, count)
    document: Document = {
        "vertex": dual.vertex_prices.texts(),
        "sets": [
            {"price": price, "vertices": vertices, "sets": inner}
            for price, vertices, inner in zip(*sets, strict=True)
        ],
        "arc": list(map(list, zip(dual.arcs.tolist(), dual.arc_prices.texts(), strict=True))),
    }
    if dual.flats and dual.flat_prices:
        chains: dict[int, list[Document]] = {}
        layers = _held(dual.flats.family.lowest, len(dual.flats.ranks))
        heads = instance.heads[[layer[0] for layer in layers]].tolist()
        flats = heads, dual.flat_prices.texts(), dual.flats.ranks.tolist(), layers
        for vertex, price, rank, arcs in zip(*flats, strict=True):
            chains.setdefault(vertex, []).append({"price": price, "rank": rank, "arcs": arcs})
        document["flats"] = [{"vertex": vertex, "chain": chain} for vertex, chain in chains.items()]
    return document
