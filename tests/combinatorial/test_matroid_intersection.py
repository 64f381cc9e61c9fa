"""The best packing by matroid intersection, against enumeration, the LP and the checker."""

import dataclasses
import random
from collections import Counter

import numpy as np
import pytest
from questions_support import CASES as FACTOR
from support import CASES, DATA, data_rows, random_instance, weight
from test_packing import all_packings, random_degrees

import bbranching as bb
from bbranching.certificates import writer
from bbranching.combinatorial.kernels import pebbles
from bbranching.combinatorial.kernels.jit import Runtime
from bbranching.combinatorial.matroid_intersection import matroid_intersection
from bbranching.combinatorial.packing import split
from bbranching.combinatorial.separation.feasibility import require_feasible
from bbranching.instances import generators
from bbranching.instances.maximization import to_maximization
from bbranching.instances.question import Question
from bbranching.lp_models.cutting_planes.solve import solve_lp
from bbranching.lp_models.slackness import packing_slackness


def question_of(degrees, minimize=True, forced=(), forbidden=()):
    forced, forbidden = (np.array(sorted(arcs), dtype=np.int64) for arcs in (forced, forbidden))
    return Question(minimize, False, np.array(degrees), forced, forbidden, is_packing=True)


def rooted(instance, k, root=0):
    row = instance.b.copy()
    row[root] = 0
    return to_maximization(instance, question_of([row] * k))


def proved_value(problem, optimum):
    document = writer.optimum_certificate(problem, optimum, split(problem, optimum.arcs))
    assert bb.verify(document)
    return weight(problem.instance, problem.original(optimum.arcs))


def both_methods(problem):
    """The value on which they agree, each with its proof and tight against the other's dual."""
    ours, lp = matroid_intersection(problem), solve_lp(problem).optimum
    for primal, other in ((ours, lp), (lp, ours)):
        assert all(c.holds == c.cases for c in packing_slackness(problem, primal.arcs, other.dual))
    prices = [*ours.dual.vertex_prices, *ours.dual.set_prices, *ours.dual.arc_prices]
    assert all(isinstance(price, int) for price in prices)
    (value,) = {proved_value(problem, ours), proved_value(problem, lp)}
    return value


def small_case(rng):
    """Half are any digraph and in-degrees; the others hide a packing, so that cuts decide."""
    instance = random_instance(rng, arcs=10, max_b=2)
    degrees = random_degrees(rng, instance)
    if rng.random() < 0.5:
        n, k = rng.choice([(3, 2), (3, 3), (4, 2)])
        arcs, degrees = [(rng.randrange(n), rng.randrange(n)) for _ in range(4)], []
        for _ in range(k):
            order = rng.sample(range(n), n)
            arcs += [(rng.choice(order[:place]), order[place]) for place in range(1, n)]
            degrees.append([int(vertex != order[0]) for vertex in range(n)])
        instance = bb.Instance([(*arc, rng.randint(-2, 4)) for arc in arcs], vertices=range(n))
    if rng.random() < 0.2:
        long = [w * 10**39 + rng.randint(0, 2) for w in instance.weights]
        instance = instance.replace(weights=long)
    arcs = rng.sample(range(instance.m), instance.m)
    return (
        instance,
        degrees,
        set(arcs[: rng.choice([0, 0, 1, 2, 3])]),
        set(arcs[3:][:1][: rng.randrange(2)]),
    )


def test_both_methods_agree_with_enumeration():
    rng, kinds = random.Random(0), Counter()
    for _ in range(700 * FACTOR):
        instance, degrees, forced, forbidden = small_case(rng)
        minimize, packings = rng.random() < 0.5, all_packings(instance, degrees)
        allowed = [arcs for arcs in map(set, packings) if forced <= arcs and not forbidden & arcs]
        problem = to_maximization(instance, question_of(degrees, minimize, forced, forbidden))
        kinds[bool(packings), bool(allowed)] += 1
        if not allowed:
            for method in (matroid_intersection, solve_lp):
                with pytest.raises(bb.Infeasible) as no:
                    method(problem)
                assert bb.verify(no.value.certificate).claim == "no-packing"
            continue
        weights = [weight(instance, arcs) for arcs in allowed]
        assert both_methods(problem) == (min(weights) if minimize else max(weights))
        parts = split(problem, np.arange(problem.m))
        assert set(np.concatenate(parts).tolist()) in allowed
        keys = writer.constraints_json(problem.question)
        parts = writer.parts_json((part, 1) for part in parts)
        assert bb.verify(writer.certificate(instance, "packing", parts=parts, **keys))
    assert min(kinds.values()) > 60
    assert len(kinds) == 3


def test_the_most_parts_hold_the_forced_arcs_if_any_number_does():
    rng, counts = random.Random(1), Counter()
    for _ in range(300 * FACTOR):
        arcs = [(rng.choice([0, 0, 1, 2]), rng.randint(1, 2)) for _ in range(rng.randint(2, 7))]
        instance, chosen = bb.Instance(arcs, vertices=range(3)), rng.sample(range(len(arcs)), 2)
        forced, forbidden = rng.choice([(chosen, []), (chosen[:1], chosen[1:])])
        possible = [
            k
            for k in (1, 2, 3)
            for union in map(set, all_packings(instance, [[0, 1, 1]] * k))
            if union.issuperset(forced) and union.isdisjoint(forbidden)
        ]
        try:
            packing = bb.pack(instance, root=0, forced=forced, forbidden=forbidden)
            assert packing.verify()
            most = packing.k
        except bb.Infeasible:
            most = 0
        assert most == max(possible, default=0)
        counts[most, 1 in possible] += 1
    assert {(0, False), (1, True), (2, True), (2, False)} <= set(counts)


def test_the_command_line_has_both_methods(run):
    question = CASES / "parallel.csv", "--root", "r", "--k", 2, "--minimize", "--json"
    for words in (["pack", "--method", "matroid"], ["pack", "--method", "lp"], ["check"]):
        assert run(*words, *question).report["value"] == "9"


@pytest.mark.parametrize("compiled", [False, True])
def test_both_methods_agree_on_larger_digraphs(compiled, monkeypatch):
    choose = Runtime.for_job
    monkeypatch.setattr(
        Runtime,
        "for_job",
        lambda kernel, seconds: (
            Runtime(compiled) if kernel is pebbles.augment else choose(kernel, 0)
        ),
    )
    rng, values = random.Random(2), []
    for seed in range(40 * FACTOR):
        n, top = rng.randint(8, 25), rng.choice([2, 5, 30, 10**6])
        tails, heads, noise = generators.complete(n, seed)
        place = np.array([rng.randrange(top) for _ in range(n)])  # Near pairs make deep sets.
        weights = np.abs(place[tails] - place[heads]) + noise.astype(int) % 3 - 1
        instance = bb.Instance.from_arrays(tails, heads, weights, b=rng.randint(1, 2))
        degrees = np.array([instance.b] * rng.randint(1, 3))
        for row in degrees:
            row[rng.sample(range(3), rng.randint(1, 2))] -= 1
        forced = rng.sample(range(instance.m), rng.choice([0, n // 2]))
        problem = to_maximization(instance, question_of(degrees, forced=forced))
        try:
            require_feasible(problem)
        except bb.Infeasible:
            continue
        values.append(both_methods(problem))
    assert len(values) > 20


def test_the_augmentations_do_not_depend_on_the_size_of_the_weights(monkeypatch):
    paths, exchange = [], pebbles._exchange
    monkeypatch.setattr(Runtime, "for_job", lambda *_: Runtime(compiled=False))
    monkeypatch.setattr(pebbles, "_exchange", lambda *path: paths.append(exchange(*path)))
    instance, rng = bb.Instance.from_arrays(*generators.complete(15)), random.Random(3)
    for digits in (1, 9, 40, 400):
        paths.clear()
        weights = [rng.randrange(10**digits) for _ in range(instance.m)]
        matroid_intersection(rooted(instance.replace(weights=weights), 3))
        assert len(paths) == 3 * 14


def test_slackness_fails_for_a_packing_that_is_not_the_best():
    problem = rooted(bb.Instance.from_arrays(*generators.complete(8)), 2)
    worst = matroid_intersection(dataclasses.replace(problem, weights=-problem.weights))
    conditions = packing_slackness(problem, worst.arcs, matroid_intersection(problem).dual)
    assert [c.name for c in conditions] == ["set", "arc", "chosen"]
    assert all(c.holds < c.cases for c in conditions[1:])


@pytest.mark.parametrize("row", data_rows("packings.csv"), ids=lambda row: "-".join(row.values()))
def test_the_least_packings_of_real_files(row):
    problem = rooted(bb.read(DATA / row["file"], b=int(row["b"])), int(row["k"]))
    assert proved_value(problem, matroid_intersection(problem)) == int(row["least_weight"])
