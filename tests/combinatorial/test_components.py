"""Searches of a digraph, against networkx."""

import random

import networkx as nx
import numpy as np
import pytest

from bbranching.combinatorial import components
from bbranching.combinatorial.post_optimal.exchange_graph import _dominators


@pytest.mark.parametrize("is_small", [False, True])
def test_components_and_reach_are_those_of_networkx(is_small, monkeypatch):
    monkeypatch.setattr(components, "_is_small", lambda *_: is_small)
    rng = random.Random(0)
    for _ in range(200):
        n = rng.randint(1, 12)
        arcs = [(rng.randrange(n), rng.randrange(n)) for _ in range(rng.randint(0, 2 * n))]
        graph, (tails, heads) = nx.DiGraph(arcs), np.array(arcs, dtype=int).reshape(-1, 2).T
        graph.add_nodes_from(range(n))
        number = components.strong_components(tails, heads, n)
        ours = [np.flatnonzero(number == each).tolist() for each in range(number.max() + 1)]
        assert sorted(ours) == sorted(map(sorted, nx.strongly_connected_components(graph)))
        starts = [v for v in range(n) if rng.random() < 0.2]
        reached = set(starts).union(*(nx.descendants(graph, v) for v in starts))
        lost = components.unreached(tails, heads, np.isin(np.arange(n), starts))
        assert lost.tolist() == sorted(set(range(n)) - reached)


def test_dominators_are_those_of_networkx():
    rng = random.Random(1)
    for _ in range(300):
        n = rng.randint(2, 25)
        arcs = [(rng.randrange(v + 1, min(v + 3, n) + 1), v) for v in range(n)]  # The top is n.
        arcs += [(rng.randrange(n + 1), rng.randrange(n)) for _ in range(rng.randint(0, n))]
        theirs = nx.immediate_dominators(nx.DiGraph(arcs), n)
        assert _dominators(*np.array(arcs).T, n)[0][:n] == [theirs[v] for v in range(n)]
