"""Rankings and their proofs, against enumeration and networkx."""

import copy
import itertools
import random
from unittest.mock import Mock

import networkx as nx
import pytest
from questions_support import random_questions
from support import weight

import bbranching as bb
from bbranching.combinatorial.post_optimal import ranking, subproblems

ROADS = bb.Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])


def taken(solutions):
    return [tuple(solution.arcs.tolist()) for solution in solutions]


@pytest.mark.parametrize("band", [1, 2, 16])
def test_rankings_agree_with_enumeration(band, monkeypatch):
    monkeypatch.setattr(ranking, "_ARCS_IN_FIRST_BAND", band)
    if band == 2:  # As if the digraph were large, with many rivals and a degenerate dual.
        monkeypatch.setattr(ranking, "_MOST_TIGHT_ARCS", -1)
        monkeypatch.setattr(ranking, "_MOST_IDLE_SOLVES", 0)
        monkeypatch.setattr(subproblems, "_MOST_RIVALS", 0)
    for rng, instance, keywords, solutions in random_questions(band, 100):
        values = [weight(instance, arcs) for arcs in solutions]
        best = rng.choice([None if len(values) < 60 else 9, "ties", rng.randint(1, 12)])
        count = values.count(values[0]) if best == "ties" else best
        found = bb.ranked(instance, best, **keywords)
        assert [solution.value for solution in found] == values[:count]
        listed = taken(found.solutions)
        assert len(set(listed) & set(solutions)) == len(listed)
        assert found.verify(), found.verify()
        is_whole = best is None or (best != "ties" and best > len(values))
        expected = "worse" if best == "ties" else "none" if is_whole else "no-better"
        assert found.certificate["others"] == expected


def test_the_order_is_that_of_networkx():
    rng = random.Random(1)
    graph = nx.complete_graph(6, nx.DiGraph)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 30) for edge in graph.edges}, "weight")
    theirs = [tree.size("weight") for tree in itertools.islice(nx.ArborescenceIterator(graph), 25)]
    ours = bb.ranked(bb.Instance.from_networkx(graph), 25, spanning=True, minimize=True)
    assert [tree.to_networkx().size("weight") for tree in ours] == theirs
    assert ours.verify()


def test_all_arborescences_of_a_complete_digraph_are_as_many_as_cayley_says():
    found = bb.ranked(bb.read("complete:5"), "ties", root=0)
    assert len(set(taken(found))) == 5**3
    assert found.verify()


def test_it_is_lazy_and_its_certificate_follows_it():
    found = bb.ranked(bb.read("complete:30"), root=0)  # There are 30^28.
    assert len(found.certificate["solutions"]) == 1
    second = list(itertools.islice(found, 3))[1]
    assert len(found.certificate["solutions"]) == 3
    assert (second.rank, len(second.certificate["solutions"])) == (2, 2)
    assert found.verify()
    assert second.verify()


def test_an_interrupted_ranking_goes_on_where_it_was(monkeypatch):
    found = bb.ranked(ROADS, root="r", minimize=True)
    next(found)
    with monkeypatch.context() as patch:
        patch.setattr(ranking.Subproblems, "solve", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            next(found)
    assert [solution.value for solution in found] == [10, 13]
    assert found.verify()


def test_no_forged_ranking_passes():
    """Each forgery is false by enumeration, and keeps the true ranking's tree."""
    tried = 0
    for rng, instance, keywords, solutions in random_questions(3, 40):
        found = bb.ranked(instance, rng.randint(2, 5), **keywords)
        values = [solution.value for solution in found]
        forgeries = []
        if values[0] != values[-1]:
            listed = found.certificate["solutions"]
            forgeries += [{"solutions": listed[1:]}, {"solutions": listed[::-1]}]
            forgeries.append({"solutions": [listed[0], *listed]})
        if len(solutions) > len(values):
            forgeries.append({"others": "none"})
            if weight(instance, solutions[len(values)]) == values[-1]:
                forgeries.append({"others": "worse"})
        for forgery in forgeries:
            tried += 1
            assert not bb.verify(copy.deepcopy(found.certificate) | forgery), forgery
    assert tried > 40


@pytest.mark.parametrize("best", [0, -1, 2.5, "all", True])
def test_a_bad_count_is_refused(best):
    with pytest.raises(bb.InputError, match="positive integer, or ties"):
        bb.ranked(ROADS, best)
