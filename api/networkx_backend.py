"""networkx's optimal branchings and arborescences, for ``backend="bbranching"``.

Results have the shape that networkx gives them; docs/interop.md lists where they differ.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import networkx as nx

import bbranching
from bbranching.instances import Fault, Infeasible, Instance
from bbranching.instances.support.exact import exact

__all__ = [
    "convert_from_nx",
    "convert_to_nx",
    "maximum_branching",
    "maximum_spanning_arborescence",
    "minimum_branching",
    "minimum_spanning_arborescence",
]


def convert_from_nx(graph: Any, *_: object, **__: object) -> Any:
    """The graph itself: each call reads it afresh, so no copy can go stale."""
    return graph


def convert_to_nx(result: Any, **_: object) -> Any:
    """The result itself, which is a networkx graph already."""
    return result


def maximum_branching(
    G: Any,
    attr: Hashable = "weight",
    default: object = 1,
    preserve_attrs: bool = False,
    partition: Hashable | None = None,
) -> Any:
    """A branching of the greatest weight."""
    return _best(G, attr, default, preserve_attrs, partition, minimize=False, spanning=False)


def minimum_branching(
    G: Any,
    attr: Hashable = "weight",
    default: object = 1,
    preserve_attrs: bool = False,
    partition: Hashable | None = None,
) -> Any:
    """A branching of the least weight."""
    return _best(G, attr, default, preserve_attrs, partition, minimize=True, spanning=False)


def maximum_spanning_arborescence(
    G: Any,
    attr: Hashable = "weight",
    default: object = 1,
    preserve_attrs: bool = False,
    partition: Hashable | None = None,
) -> Any:
    """A spanning arborescence of the greatest weight, from any root."""
    return _best(G, attr, default, preserve_attrs, partition, minimize=False, spanning=True)


def minimum_spanning_arborescence(
    G: Any,
    attr: Hashable = "weight",
    default: object = 1,
    preserve_attrs: bool = False,
    partition: Hashable | None = None,
) -> Any:
    """A spanning arborescence of the least weight, from any root."""
    return _best(G, attr, default, preserve_attrs, partition, minimize=True, spanning=True)


def _best(
    graph: Any,
    attr: Hashable,
    default: object,
    preserve_attrs: bool,
    partition: Hashable | None,
    *,
    minimize: bool,
    spanning: bool,
) -> Any:
    _forget_conversion(graph)
    if spanning and not graph.is_directed():
        raise nx.NetworkXNotImplemented("not implemented for undirected type")
    if spanning and not graph:
        raise nx.NetworkXPointlessConcept("G has no nodes.")
    edges = list(graph.edges(data=True))
    weights = [data.get(attr, default) for _, _, data in edges]
    marks = [] if partition is None else [data.get(partition) for _, _, data in edges]
    wanted = "minimum" if minimize else "maximum"
    wanted += " spanning arborescence" if spanning else " branching"
    try:
        arcs = _proved_arcs(_instance(graph, edges, weights), marks, minimize, spanning)
    except Infeasible as reason:
        raise nx.NetworkXException(f"No {wanted} in G.") from reason
    if spanning and len(arcs) < len(graph) - 1:
        raise nx.NetworkXException(f"No {wanted} in G.")
    result = graph.__class__()
    result.add_nodes_from(graph)
    result.add_edges_from(
        (*edges[arc][:2], {attr: weights[arc], **(edges[arc][2] if preserve_attrs else {})})
        for arc in arcs
    )
    return result


def _forget_conversion(graph: Any) -> None:
    """networkx has cached the graph as its own conversion, and would warn of that next time."""
    cache = getattr(graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("bbranching", None)


def _instance(graph: Any, edges: list[Any], weights: list[Any]) -> Instance:
    """Each edge is one arc as the graph lists it, even if undirected, as networkx has it."""
    positions = {node: position for position, node in enumerate(graph)}
    tails, heads = ([positions[edge[end]] for edge in edges] for end in (0, 1))
    if math.inf in weights or -math.inf in weights:
        weights = _finite(weights)
    return Instance.from_arrays(tails, heads, weights, labels=positions)


def _finite(weights: list[Any]) -> list[Any]:
    """With a number in place of infinity that outweighs all the finite ones together."""
    finite = [exact(weight) for weight in weights if weight not in (math.inf, -math.inf)]
    large = 1 + math.ceil(sum(max(weight, -weight) for weight in finite))
    return [{math.inf: large, -math.inf: -large}.get(weight, weight) for weight in weights]


def _proved_arcs(instance: Instance, marks: list[Any], minimize: bool, spanning: bool) -> list[int]:
    forced, forbidden = (
        [arc for arc, mark in enumerate(marks) if mark == kind]
        for kind in (nx.EdgePartition.INCLUDED, nx.EdgePartition.EXCLUDED)
    )
    best = bbranching.solve(
        instance, minimize=minimize, spanning=spanning, forced=forced, forbidden=forbidden
    )
    if not (verdict := best.verify()):
        raise Fault(f"the checker rejects our own branching: {verdict}")
    return [int(arc) for arc in best.arcs]
