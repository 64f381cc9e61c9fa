"""The backend against enumeration, against networkx, and under networkx's own tests."""

import copy
import functools
import inspect
import math
import random
import warnings

import networkx as nx
import pytest
from networkx.algorithms.tree import branchings
from networkx.algorithms.tree.tests import test_branchings as theirs
from support import CASES, subsets

from bbranching.instances.convert.to_objects import to_networkx
from bbranching.instances.formats.read import read
from bbranching.networkx_info import get_info

NAMES = list(get_info()["functions"])
INCLUDED, EXCLUDED = nx.EdgePartition.INCLUDED, nx.EdgePartition.EXCLUDED


def ours(name):
    return functools.partial(getattr(nx, name), backend="bbranching")


def random_graph(rng):
    graph = rng.choice([nx.DiGraph, nx.MultiDiGraph])()
    graph.add_nodes_from(["a", 1, (2, 3), "d"][: rng.randint(1, 4)])
    for number in range(rng.randint(0, 7)):
        mark = rng.choice([INCLUDED, EXCLUDED, nx.EdgePartition.OPEN, *[None] * 5])
        graph.add_edge(
            *rng.choices(list(graph), k=2), w=rng.randint(-8, 12) / 2, mark=mark, n=number
        )
    return graph


def admissible(graph, spanning):
    """Each branching that respects the marks, as its edges' numbers and its weight."""
    edges = list(graph.edges(data=True))
    forced = {data["n"] for _, _, data in edges if data["mark"] == INCLUDED}
    for chosen in subsets(edge for edge in edges if edge[2]["mark"] != EXCLUDED):
        numbers = frozenset(data["n"] for _, _, data in chosen)
        fits = len(chosen) == len(graph) - 1 if spanning else len(chosen) < len(graph)
        if (
            fits
            and forced <= numbers
            and (not chosen or nx.is_branching(nx.MultiDiGraph(list(chosen))))
        ):
            yield numbers, sum(data["w"] for _, _, data in chosen)


@pytest.mark.parametrize("name", NAMES)
def test_agreement_with_enumeration(name):
    rng, best, outcomes = random.Random(name), min if "minimum" in name else max, set()
    for _ in range(250):
        graph = random_graph(rng)
        before, weights = copy.deepcopy(graph), dict(admissible(graph, "spanning" in name))
        outcomes.add(bool(weights))
        if not weights:
            with pytest.raises(nx.NetworkXException, match=r"No m.* in G"):
                ours(name)(graph, "w", partition="mark")
            continue
        found = ours(name)(graph, "w", preserve_attrs=True, partition="mark")
        numbers = frozenset(number for _, _, number in found.edges(data="n"))
        assert weights[numbers] == found.size("w") == best(weights.values())
        assert (type(found), list(found)) == (type(graph), list(graph))
        assert nx.utils.graphs_equal(graph, before)
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["maximum_branching", "minimum_branching"])
@pytest.mark.parametrize("directed", [True, False])
def test_without_ties_the_result_equals_that_of_networkx(name, directed):
    rng = random.Random(6)
    for seed in range(10):
        graph = nx.gnm_random_graph(25, 90, seed, directed)
        for _, _, data in graph.edges(data=True):
            data.update(weight=rng.uniform(-1, 1), colour="red")
        assert nx.utils.graphs_equal(ours(name)(graph), getattr(nx, name)(graph.copy()))


THEIR_TESTS = [
    name
    for name, test in vars(theirs).items()
    if name.startswith("test_")
    and any(function in inspect.getsource(test) for function in (*NAMES, "ArborescenceIterator"))
]
TIED = ("test_edmonds2_maxbranch", "test_partition_spanning_arborescence")


def assert_equally_good(first, second):
    assert nx.is_branching(first) and nx.is_branching(second)
    assert first.size("weight") == second.size("weight")


@pytest.mark.parametrize("name", THEIR_TESTS)
def test_the_tests_of_networkx(monkeypatch, name):
    if name in TIED:  # These ask for one particular optimum of several.
        monkeypatch.setattr(theirs, "assert_equal_branchings", assert_equally_good)
    calls = []

    def through_the_backend(function, *arguments, **keywords):
        calls.append(function)
        return function(*arguments, backend="bbranching", **keywords)

    for function in NAMES:
        patched = functools.partial(through_the_backend, getattr(nx, function))
        monkeypatch.setattr(nx, function, patched)
        monkeypatch.setattr(branchings, function, patched)
    getattr(theirs, name)()
    assert calls


def test_an_arborescence_that_networkx_misses():
    instance = read(CASES / "hidden-arborescence.csv")
    graph = to_networkx(instance, range(instance.m))
    found = ours("minimum_spanning_arborescence")(graph)
    assert nx.is_arborescence(found) and found.size("weight") == 30


def test_infinite_weights_outweigh_all_others():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, -math.inf), (1, 2, 1e300), (0, 2, math.inf)])
    assert list(ours("maximum_branching")(graph).edges) == [(0, 2)]
    assert list(ours("minimum_spanning_arborescence")(graph).edges) == [(0, 1), (1, 2)]


def test_a_second_call_sees_changed_weights_and_does_not_warn():
    graph = nx.DiGraph([(0, 1), (1, 0)])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for weight, edge in ((2, (0, 1)), (0, (1, 0))):
            graph[0][1]["weight"] = weight
            assert list(ours("maximum_branching")(graph).edges) == [edge]


def test_graphs_that_have_no_arborescence_by_their_kind():
    with pytest.raises(nx.NetworkXPointlessConcept):
        ours("minimum_spanning_arborescence")(nx.DiGraph())
    with pytest.raises(nx.NetworkXNotImplemented):
        ours("minimum_spanning_arborescence")(nx.path_graph(2))
    assert len(ours("maximum_branching")(nx.DiGraph())) == 0
