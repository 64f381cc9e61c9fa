"""Inputs on which a plain method takes quadratic time: the answers, and counts of the work."""

import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from questions_support import CASES as FACTOR
from support import subsets

import bbranching as bb
from bbranching.combinatorial.kernels import matrices, paths
from bbranching.combinatorial.kernels.flows import Network
from bbranching.combinatorial.kernels.jit import Runtime
from bbranching.combinatorial.post_optimal import ranking, sensitivity, subproblems


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setattr(Runtime, "for_job", lambda *_: Runtime(compiled=False))


def counting(monkeypatch, owner, name):
    """A list that grows by one entry with each call."""
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or function(*given))
    return calls


@pytest.mark.parametrize("spread", [(0, 0), (1, 1), (7, 9), (0, 10**6)])
def test_the_next_best_of_nested_arcs_take_few_solves(spread, monkeypatch):
    """The path is best. The arc from v to 0 can replace the arc into v, and loses ``losses[v]``."""
    n, rng = 300, random.Random(0)
    losses = [rng.randint(*spread) for _ in range(n)]
    arcs = [(v - 1, v, (2 * n - v) * 10**7) for v in range(1, n)]
    arcs += [(v, 0, (2 * n - v) * 10**7 - losses[v]) for v in range(1, n)]
    monkeypatch.setattr(ranking, "_MOST_IDLE_SOLVES", 8)
    solves = counting(monkeypatch, subproblems.Subproblems, "solve")
    found = bb.ranked(bb.Instance(arcs), 3)
    first, *rest = (solution.value for solution in found)
    assert [first - value for value in rest] == sorted(losses[1:])[:2]
    assert found.verify()
    assert len(solves) < n * 2 / 3


def test_the_ranges_of_a_two_way_tree_take_four_searches(monkeypatch):
    rng = random.Random(1)
    edges = [(rng.randrange(max(v - 3, 0), v), v) for v in range(1, 60)]
    tree = bb.Instance([(*arc, rng.randint(1, 99)) for u, v in edges for arc in ((u, v), (v, u))])
    searches = counting(monkeypatch, sensitivity._Distances, "of")
    report = bb.sensitivity(tree)
    assert len(searches) == 4
    for arc, margin in enumerate(report.margins):
        change = {"forbidden" if arc in report.arcs else "forced": [arc]}
        assert margin == report.value - bb.solve(tree, **change).value


def test_a_nearly_tight_cycle_takes_few_searches(monkeypatch):
    n, searches = 500, counting(monkeypatch, paths, "_search")
    tails, heads = np.arange(n), np.roll(np.arange(n), 1)
    for supply, short in ((12, []), (9, [(list(range(n)), 9 * n)])):
        amounts = np.full(n, 10 * n - supply)
        network = Network.with_supply(tails, heads, amounts, np.full(n, supply))
        found = [(members.tolist(), flow) for members, flow in network.short_sets(10 * n)]
        assert found == short
    assert len(searches) < 4 * n


def test_the_least_short_set_is_that_of_enumeration():
    rng = random.Random(2)
    for _ in range(400 * FACTOR):
        n = rng.randint(1, 7)
        arcs = [(rng.randrange(n), rng.randrange(n), rng.randint(0, 12)) for _ in range(3 * n)]
        supply = [rng.randint(0, 4) for _ in range(n)]
        entering = {
            inside: sum(supply[v] for v in inside)
            + sum(amount for u, v, amount in arcs if v in inside and u not in inside)
            for inside in subsets(range(n), 1)
        }
        network = Network.with_supply(*np.array(arcs).T, np.array(supply))
        found = [(tuple(members.tolist()), flow) for members, flow in network.short_sets(15)]
        assert all(entering[members] == flow for members, flow in found)
        assert min([15, *(flow for _, flow in found)]) == min(15, *entering.values())


def test_nested_scores_take_few_scans(monkeypatch):
    n, scans = 80, counting(monkeypatch, matrices, "_advance")
    scores = -np.maximum.outer(np.arange(n), np.arange(n))
    trees = bb.solve_batch([scores], root=0, single_child=True)
    assert trees.values.tolist() == [-n * (n - 1) // 2]  # No arc into v weighs more than -v.
    assert len(scans) < 7 * n


@pytest.mark.parametrize("scans", [0, 0.3])
def test_a_table_of_cheapest_arcs_gives_the_optimum(scans, monkeypatch):
    monkeypatch.setattr(matrices, "_SCANS_BEFORE_TABLE", scans)
    rng, tables = random.Random(3), counting(monkeypatch, matrices, "_cheapest_in_table")
    for _ in range(100 * FACTOR):
        n, b = rng.randint(3, 12), rng.choice([1, 1, 2])
        unit, place = rng.choice([1, 0.1, 1e200]), [rng.randint(0, 20) for _ in range(n)]
        scores, arcs = np.full((n, n), math.nan), []
        for u, v in itertools.permutations(range(n), 2):
            if rng.random() < 0.85:
                score = (9 - abs(place[u] - place[v])) * unit + rng.randint(0, 2)
                scores[u, v] = score
                arcs.append((u, v, Fraction(scores[u, v])))
        question = rng.choice([{}, {"root": 0}, {"root": 0, "single_child": True}])
        try:
            best = bb.solve(bb.Instance(arcs, b=b, vertices=range(n)), **question)
        except bb.Infeasible:
            continue
        trees = bb.solve_batch([scores], b=b, **question)
        assert trees.values[0] == best.value
        assert trees[0].verify()
    assert len(tables) > 100
