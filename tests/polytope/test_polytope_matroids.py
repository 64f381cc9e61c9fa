"""The paper's two matroids, its key lemma, and its remark on contracted sets."""

import itertools
import random

import networkx as nx
import pytest
from support import in_degrees, is_b_branching, random_instance, subsets

from bbranching.instances import Infeasible, InputError, Instance
from bbranching.polytope import (
    DegreeMatroid,
    SparsityMatroid,
    contracted_sets,
    key_lemma,
    one_arc_short,
)


def ends(instance, arcs):
    return [instance.arc(arc)[:2] for arc in arcs]


def sparse_sets(instance, set_b, deficit):
    return {
        arcs
        for arcs in subsets(range(instance.m))
        if all(
            sum(map(set(inside).issuperset, ends(instance, arcs)))
            <= sum(set_b[vertex] for vertex in inside) - deficit
            for inside in subsets(range(instance.n), 1)
        )
    }


def degree_sets(instance):
    return {a for a in subsets(range(instance.m)) if all(in_degrees(instance, a) <= instance.b)}


def circuits_of(independent, size):
    return {
        arcs
        for arcs in subsets(range(size), 1)
        if arcs not in independent
        and independent.issuperset(itertools.combinations(arcs, len(arcs) - 1))
    }


def variants(seed, count):
    rng = random.Random(seed)
    for _ in range(count):
        instance, deficit = random_instance(rng, arcs=6), rng.choice([0, 1, 1, 2])
        yield instance, [rng.randint(max(deficit, 1), 2) for _ in range(instance.n)], deficit


def test_ranks_and_circuits_agree_with_the_definitions():
    for instance, set_b, deficit in variants(1, 100):
        sparsity = SparsityMatroid(instance, set_b=set_b, deficit=deficit)
        for matroid, independent in (
            (DegreeMatroid(instance), degree_sets(instance)),
            (sparsity, sparse_sets(instance, set_b, deficit)),
        ):
            circuits = circuits_of(independent, instance.m)
            for arcs in subsets(range(instance.m)):
                rank = max(len(part) for part in subsets(arcs) if part in independent)
                assert matroid.rank(arcs) == rank
                assert matroid.is_independent(arcs) == (arcs in independent)
                assert len(circuits.intersection(matroid.circuits(arcs))) == len(arcs) - rank


def test_the_key_lemma_agrees_with_its_definition():
    answers = set()
    for instance, set_b, deficit in variants(2, 250):
        circuits = circuits_of(sparse_sets(instance, set_b, deficit), instance.m)
        strays = set()
        for arcs in degree_sets(instance):
            components = nx.strongly_connected_components(nx.DiGraph(ends(instance, arcs)))
            inner = {tuple(a for a in arcs if {*instance.arc(a)[:2]} <= X) for X in components}
            strays |= {(arcs, circuit) for circuit in circuits - inner if set(circuit) <= set(arcs)}
        finding = key_lemma(instance, set_b=set_b, deficit=deficit)
        assert finding.holds == (not strays)
        assert finding or (finding.witness.arcs, finding.witness.circuit) in strays
        assert key_lemma(instance)
        answers.add(finding.holds)
    assert answers == {True, False}


def test_a_contracted_set_can_be_left_one_arc_short_anywhere():
    rng, sets = random.Random(3), 0
    for _ in range(200):
        instance = random_instance(rng, vertices=5, arcs=16, max_b=2)
        for inside in contracted_sets(instance):
            sets += len(inside) > 1
            for short in inside:
                arcs = one_arc_short(instance, inside, short)
                wanted = [(b - (v == short)) * (v in inside) for v, b in enumerate(instance.b)]
                assert in_degrees(instance, arcs) == wanted and is_b_branching(instance, arcs)
                assert set(inside).issuperset(itertools.chain(*ends(instance, arcs)))
    assert sets > 30


def test_another_set_cannot():
    path = Instance([("a", "b"), ("c", "a")])
    with pytest.raises(Infeasible):
        one_arc_short(path, ["a", "b"], "b")
    with pytest.raises(InputError, match="not in the set"):
        one_arc_short(path, ["a", "b"], "c")
