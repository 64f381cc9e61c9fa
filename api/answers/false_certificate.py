"""Why a certificate is false, in the words of ``check``. The checker names only the first fault."""

from collections import Counter
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from bbranching.answers.findings import dual_violations, failing_pairs, polytope_violations
from bbranching.answers.multipliers import Multipliers
from bbranching.answers.words import Finding, finding_data, listed
from bbranching.certificates.standalone import schema
from bbranching.certificates.standalone.digraph import Digraph
from bbranching.certificates.standalone.values import OutOfReach, Vector
from bbranching.instances import InputError, Instance, OracleMatroid, Undecided
from bbranching.instances.formats.side_files.dual_table import DualValues, Key, NestedSet
from bbranching.instances.maximization import Maximization, to_maximization
from bbranching.instances.question import Question
from bbranching.instances.support.exact import Number, ratio
from bbranching.instances.support.rationals import Rationals, integer_array


def explanation(certificate: schema.Certificate) -> tuple[list[str], dict[str, Any]]:
    """Lines and JSON keys: what its solution and its dual violate, and the pairs that fail."""
    has_point = certificate.value is not None and not (
        certificate.claim == "bounds" and certificate.witness
    )
    if certificate.claim not in ("optimum", "feasible", "packing", "bounds"):
        return [], {}
    primal: list[Finding] = []
    dual: list[Finding] = []
    pairs: list[Finding] = []
    try:
        problem, point = _problem(certificate), point_in(certificate)
        if has_point or certificate.claim == "packing":
            primal = polytope_violations(problem.instance, problem.question, point)
        if values := dual_in(certificate):
            size = len((certificate.best or certificate).arcs)
            multipliers = Multipliers.of(problem, values, size)
            dual = dual_violations(multipliers)
            # A bound need not be tight, and the pairs of an infeasible side repeat its violations.
            if certificate.claim != "bounds" and not (primal or dual):
                pairs = failing_pairs(multipliers, point)
    except (
        OutOfReach,
        InputError,
        Undecided,
    ):  # Such as a matroid that only its author can evaluate.
        return [], {}
    lines = listed("Its solution violates these constraints, the worst first:", primal)
    lines += listed("Its dual violates these constraints, the worst first:", dual)
    lines += listed("The gap between its solution and its dual, by complementary slackness:", pairs)
    violations = {"primal": list(map(finding_data, primal)), "dual": list(map(finding_data, dual))}
    return lines, {"violations": violations, "slackness": list(map(finding_data, pairs))}


def _problem(certificate: schema.Certificate) -> Maximization:
    digraph = certificate.digraph
    labels = list(map(str, digraph.labels))
    times = Counter(labels)  # In a certificate, labels may repeat.
    instance = Instance.from_arrays(
        np.array(digraph.tails, dtype=np.int64),
        np.array(digraph.heads, dtype=np.int64),
        rationals(digraph.weights),
        digraph.b,
        labels=[x if times[x] == 1 else f"{x} (vertex {at})" for at, x in enumerate(labels)],
        groups=digraph.groups,
    )
    # The checker has seen that these are matroids.
    instance.matroids = {
        vertex: OracleMatroid(partial(_is_independent, digraph, vertex))
        for vertex in digraph.matroids
    }
    rows = certificate.degrees
    question = Question(
        minimize=certificate.sense == "min",
        spanning=certificate.spanning,
        degrees=integer_array(np.array(rows, dtype=object)) if rows else None,
        forced=np.array(sorted(certificate.forced), dtype=np.int64),
        forbidden=np.array(sorted(certificate.forbidden), dtype=np.int64),
        is_packing=len(rows) > 1,
    )
    return to_maximization(instance, question)


def _is_independent(digraph: Digraph, vertex: int, arcs: frozenset[int]) -> bool:
    return digraph.rank(vertex, arcs) == len(arcs)


def rationals(vector: Vector) -> Rationals:
    return Rationals(integer_array(vector.numerators), vector.scale)


def point_in(certificate: schema.Certificate) -> Rationals:
    """Its point, or else how often its solution uses each arc."""
    if certificate.point.numerators:
        return rationals(certificate.point)
    uses = np.bincount(np.array(certificate.arcs, int), minlength=certificate.digraph.m).tolist()
    for arcs, times in certificate.parts:
        for arc in arcs:
            uses[arc] += times
    return Rationals(integer_array(uses))


def dual_in(certificate: schema.Certificate) -> DualValues | None:
    """None if it has none, or if a set or a flat is empty, and so no constraint."""
    if (dual := certificate.dual) is None:
        return None
    keys: list[Key] = [("vertex", (vertex,)) for vertex in range(certificate.digraph.n)]
    keys += [("arc", (arc,)) for arc in dual.arcs]
    for chain in dual.chains:
        flat: list[int] = []
        for layer in chain.layers:
            keys.append(("flat", tuple(sorted(flat := flat + layer))))
    if not all(key[1] for key in keys) or not all(x.vertices or x.sets for x in dual.sets):
        return None
    vectors = dual.vertex_prices, dual.arc_prices, dual.flat_prices
    numbers = (ratio(x, vector.scale) for vector in vectors for x in vector.numerators)
    values: dict[Key, Number] = {("shift", ()): dual.shift or Fraction(0)}
    for key, number in zip(keys, numbers, strict=True):
        values[key] = values.get(key, 0) + number
    prices = rationals(dual.set_prices)
    nested = [NestedSet(*entry, y) for entry, y in zip(dual.sets, prices, strict=True)]
    return DualValues(values, bool(certificate.degrees), nested=nested)
