"""Matroid-restricted b-branchings, against independence written out from each definition."""

import itertools
import math
import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support import all_b_branchings, in_degrees, random_instance, subsets, weight

import bbranching as bb
from bbranching.combinatorial.separation.membership import membership
from bbranching.instances import generators


def uniform(rng, arcs):
    rank = rng.randint(0, 3)
    return bb.UniformMatroid(rank), lambda chosen: len(chosen) <= rank


def within(sets):
    return lambda chosen: all(len(set(chosen) & set(arcs)) <= most for arcs, most in sets)


def partition(rng, arcs):
    colours = [rng.randrange(4) for _ in arcs]
    blocks = [
        [arc for arc, c in zip(arcs, colours, strict=True) if c == colour] for colour in range(3)
    ]
    capacities = [rng.choice([0, 1, 1, 1, 2]) for _ in blocks]
    return bb.PartitionMatroid(blocks, capacities), within(
        list(zip(blocks, capacities, strict=True))
    )


def laminar(rng, arcs):
    order = rng.sample(arcs, len(arcs))
    sets = [(order[:2], rng.randint(0, 1)), (order[:4], 2), (order[4:], rng.randint(1, 2))]
    return bb.LaminarMatroid(sets), within(sets)


def graphic(rng, arcs):
    edges = {arc: rng.choices("wxyz", k=2) for arc in arcs}
    return (
        bb.GraphicMatroid(edges),
        lambda chosen: (
            not chosen or nx.is_forest(nx.MultiGraph([tuple(edges[arc]) for arc in chosen]))
        ),
    )


def rational(rng, arcs):
    vectors = {arc: [rng.choice([0, 0, 1, -1, Fraction(1, 2)]) for _ in range(3)] for arc in arcs}
    return (
        bb.LinearMatroid(vectors),
        lambda chosen: (
            not chosen
            or np.linalg.matrix_rank(np.array([vectors[a] for a in chosen], float)) == len(chosen)
        ),
    )


def finite(rng, arcs):
    p = rng.choice([2, 3])
    vectors = {arc: [rng.randint(-1, 2) for _ in range(3)] for arc in arcs}

    def independent(chosen):
        mixtures = itertools.product(range(p), repeat=len(chosen))
        rows = np.array([vectors[arc] for arc in chosen])
        return all((np.dot(mixture, rows) % p).any() for mixture in mixtures if any(mixture))

    return bb.LinearMatroid(vectors, field=p), independent


def oracle(rng, arcs):
    matroid, independent = rng.choice([laminar, graphic])(rng, arcs)
    wrapped = [bb.OracleMatroid(independent), bb.OracleMatroid(rank=matroid.rank)]
    return rng.choice(wrapped), independent


def restricted(rng, kind, **sizes):
    """An instance, and its restricted b-branchings."""
    instance = random_instance(rng, **sizes)
    entering = instance.entering()
    if kind == "groups":
        groups = [rng.choice([None, "x", "y", "z"]) for _ in range(instance.m)]
        classes = [[arc for arc in arcs if groups[arc] == g] for arcs in entering for g in "xyz"]
        tests = dict.fromkeys(range(instance.n), within([(arcs, 1) for arcs in classes]))
        instance = instance.replace(groups=groups)
    else:
        pairs = {v: kind(rng, arcs) for v, arcs in enumerate(entering) if rng.random() < 0.9}
        tests = {v: independent for v, (_, independent) in pairs.items()}
        instance = instance.replace(matroids={v: matroid for v, (matroid, _) in pairs.items()})
    allowed = {
        v: {arcs for arcs in subsets(entering[v]) if len(arcs) <= instance.b[v] and test(arcs)}
        for v, test in tests.items()
    }
    return instance, [
        arcs
        for arcs in all_b_branchings(instance)
        if all(tuple(arc for arc in arcs if arc in entering[v]) in allowed[v] for v in allowed)
    ]


KINDS = [uniform, partition, laminar, graphic, rational, finite, oracle, "groups"]


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_agrees_with_enumeration(kind):
    rng = random.Random(KINDS.index(kind))
    for round_number in range(2000):
        instance, feasible = restricted(rng, kind, vertices=3, arcs=6)
        best = max(weight(instance, arcs) for arcs in feasible)
        solutions = [bb.solve(instance)]
        if round_number % 4 == 0:
            solutions.append(bb.solve(instance, method="phases"))
        if round_number % 20 == 0:
            report = bb.check(instance, subsets=rng.choice(["generated", "seeded", "all"]))
            solutions += [report.lp, report.dual]
        for solution in solutions:
            assert solution.value == best
            assert tuple(solution.arcs.tolist()) in feasible
            assert solution.verify()


@pytest.mark.parametrize("kind", [partition, graphic, "groups"])
def test_exact_in_degrees_with_matroids(kind):
    rng = random.Random(0)
    for _ in range(200):
        instance, feasible = restricted(rng, kind, vertices=3, arcs=9)
        degrees = in_degrees(instance, rng.choice(all_b_branchings(instance)))
        weights = [
            weight(instance, arcs) for arcs in feasible if in_degrees(instance, arcs) == degrees
        ]
        if weights:
            assert bb.check(instance, degrees=degrees, minimize=True).value == min(weights)
            assert bb.solve(instance, degrees=degrees).value == max(weights)
        else:
            with pytest.raises(bb.Infeasible):
                bb.solve(instance, degrees=degrees)


@pytest.mark.parametrize("kind", [laminar, graphic, finite])
def test_the_lp_separates_rank_rows_on_larger_instances(kind):
    for seed in range(8):
        rng, instance = (
            random.Random(seed),
            bb.Instance.from_arrays(*generators.symmetric(12, 130, seed)),
        )
        matroids = {v: kind(rng, arcs)[0] for v, arcs in enumerate(instance.entering())}
        b = [rng.randint(1, 3) for _ in range(instance.n)]
        report = bb.check(instance.replace(b=b, matroids=matroids), subsets="generated")
        assert report.lp.value == bb.solve(report.instance).value


def test_membership_minds_the_rank_rows():
    rng, answers = random.Random(0), set()
    for _ in range(300):
        instance, feasible = restricted(rng, rng.choice([graphic, finite]), vertices=2, arcs=6)
        point = [Fraction(rng.choice([0, 0, 1, 2, 3]), 4) for _ in range(instance.m)]
        # Two matroids' polytopes meet in the hull of the common independent sets.
        expected = all(
            sum(point[arc] for arc in arcs) <= max(len(set(arcs) & set(f)) for f in feasible)
            for arcs in subsets(range(instance.m))
        )
        answer = membership(instance, point)
        assert bool(answer) == expected
        assert bb.verify(answer.certificate)
        answers.add(expected)
    assert answers == {True, False}


def star(count, b, matroid):
    return bb.Instance(
        [(arc, "hub", arc + 1) for arc in range(count)], b, matroids={"hub": matroid}
    )


def test_a_proof_about_a_users_function_needs_it_and_says_so():
    def independent(arcs):
        return not {2, 3} <= arcs

    certificate = bb.solve(star(4, 2, bb.OracleMatroid(independent))).certificate
    assert certificate["value"] == "6"
    assert bb.verify(certificate).status == "undecided"
    for given in (independent, {"hub": independent}, {"hub": bb.OracleMatroid(independent)}):
        assert "rests on the given function" in bb.verify(certificate, matroids=given).statement
    assert bb.verify(certificate, matroids=lambda arcs: True).status == "rejected"
    assert bb.verify(certificate, matroids={"other": independent}).status == "undecided"


@pytest.mark.parametrize(
    ("count", "function", "cause"),
    [
        (3, lambda arcs: len(arcs) > 0, "empty set"),
        (3, lambda arcs: arcs != {1}, r"subset \[1\] is not"),
        (3, lambda arcs: arcs <= {0, 1} or arcs == {2}, r"\[2\] and \[0, 1\]"),
        (3, lambda arcs: len(arcs) + 1, "pass it as rank="),
        (500, lambda arcs: len(arcs) != 2, "subset"),
    ],
)
def test_a_function_that_is_no_matroid_is_caught_with_its_sets(count, function, cause):
    with pytest.raises(bb.InputError, match=cause):
        bb.solve(star(count, 3, bb.OracleMatroid(lambda arcs: function(arcs))))


def test_calls_to_a_users_function_are_linear_in_the_arcs():
    calls = []
    matroid = bb.OracleMatroid(
        lambda arcs: calls.append(arcs) or len({a % 7 for a in arcs}) == len(arcs)
    )
    assert bb.solve(star(3000, 4, matroid)).value == 3000 + 2999 + 2998 + 2997
    assert len(calls) <= 3000 * (3 + math.log2(4))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: bb.LaminarMatroid([([0, 1], 1), ([1, 2], 1)]), "overlap"),
        (lambda: bb.PartitionMatroid([[0, 1], [1]]), "two blocks"),
        (lambda: bb.LinearMatroid({0: [1]}, field=4), "prime"),
        (lambda: bb.LinearMatroid({0: [1], 1: [1, 0]}), "one length"),
        (lambda: star(2, 1, bb.PartitionMatroid([[5]])), "arc 5"),
        (lambda: star(2, 1, bb.GraphicMatroid({0: "xy"})), "leaves out arc 1"),
        (lambda: star(2, 1, len), "OracleMatroid"),
        (lambda: bb.pack(star(2, 1, bb.UniformMatroid(1)), root=0), "does not take matroids"),
        (lambda: bb.cover(star(2, 1, bb.UniformMatroid(1))), "does not take matroids"),
        (lambda: bb.decompose(star(2, 1, bb.UniformMatroid(1)), [0, 0]), "does not take matroids"),
    ],
)
def test_bad_matroids_and_unproved_uses_are_refused(make, cause):
    with pytest.raises(bb.InputError, match=cause):
        make()
