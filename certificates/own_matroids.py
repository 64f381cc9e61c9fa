"""``verify(certificate, matroids=)``: is the certificate valid, and about these matroids?

Where it has an ``oracle``, the checker asks the user's function. Anywhere else the two matroids
are compared: by their descriptions, or else on every set of at most b entering arcs.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..instances import InputError, Matroid, OracleMatroid
from ..instances.support.messages import excerpt, printable
from .standalone.digraph import Digraph
from .standalone.main import FALSE, UNDECIDED, VALID, Outcome, check_certificate
from .standalone.schema import load
from .standalone.values import Malformed, OutOfReach
from .writer import matroid_json

Matroids = Mapping[Any, Matroid | Callable[[frozenset[int]], bool]] | Matroid | Callable[..., bool]

_MOST_SETS = 200_000


def check_with_matroids(document: Any, matroids: Matroids) -> Outcome:
    try:
        document = load(document) if isinstance(document, bytes) else document
        labels = list(map(str, document["instance"]["vertices"]))
    except (Malformed, LookupError, TypeError):
        outcome = check_certificate(document)  # It says what is wrong, or is about no digraph.
        if outcome.status == VALID:
            message = "the certificate answers another question: it has no digraph, so no matroids"
            return replace(outcome, status=FALSE, message=message)
        return outcome
    given = matroids if isinstance(matroids, Mapping) else dict.fromkeys(labels, matroids)
    named = {
        str(label): own if isinstance(own, Matroid) else OracleMatroid(own)
        for label, own in given.items()
    }
    if len(named) < len(given):
        raise InputError("two vertices in matroids print alike; call verify() on the result")

    def oracle(vertex: int, arcs: list[int]) -> bool:
        if labels[vertex] not in named:
            raise OutOfReach(f"matroids has no function for vertex {printable(labels[vertex])}")
        return named[labels[vertex]].is_independent(arcs)

    outcome = check_certificate(document, oracle)
    if outcome.status != VALID:
        return outcome
    digraph = (
        outcome.certificate.digraph
        if outcome.certificate
        else Digraph(document["instance"], oracle)
    )
    try:
        for difference in _differences(digraph, named, isinstance(matroids, Mapping)):
            message = f"the certificate answers another question: {difference}"
            return replace(outcome, status=FALSE, message=message)
    except OutOfReach as limit:
        return replace(outcome, status=UNDECIDED, message=str(limit))
    return outcome


def _differences(digraph: Digraph, named: dict[str, Matroid], by_label: bool) -> Iterator[str]:
    labels, entering = list(map(str, digraph.labels)), digraph.by_head(range(digraph.m))
    for label in named.keys() - set(labels):
        yield f"it has no vertex {excerpt(label)}"
    if named and not digraph.has_matroids:
        yield "it has no matroids"
    entries = {int(entry["vertex"]): entry for entry in digraph.matroid_entries}
    for vertex, label in enumerate(labels):
        name, entry, own = digraph.vertex_name(vertex), entries.get(vertex), named.get(label)
        if digraph.groups is None and (entry is None) != (own is None) and by_label:
            yield f"it has {'a' if own is None else 'no'} matroid at {name}, unlike matroids"
        elif entry and own and (entry["kind"] == "oracle" or _is_described(own, entry)):
            continue
        elif entry or own or digraph.groups:
            for arcs in _small_sets(entering[vertex], digraph.b[vertex], name):
                if (own is None or own.is_independent(arcs)) != (
                    digraph.rank(vertex, arcs) == len(arcs)
                ):
                    yield f"its matroid at {name} and yours differ on the arcs {list(arcs)}"


def _is_described(matroid: Matroid, entry: dict[str, Any]) -> bool:
    return {"vertex": entry["vertex"], **matroid_json(matroid)} == entry


def _small_sets(arcs: list[int], b: int, name: str) -> Iterator[tuple[int, ...]]:
    sets = (itertools.combinations(arcs, size + 1) for size in range(min(b, len(arcs))))
    for count, chosen in enumerate(itertools.chain.from_iterable(sets)):
        if count > _MOST_SETS:
            raise OutOfReach(
                f"{name} has too many arcs to compare the matroids; give the one that was solved"
            )
        yield chosen
