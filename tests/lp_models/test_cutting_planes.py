"""The LP's parts, and its independence of the greedy."""

import random
from collections import Counter

import highspy
import networkx as nx
import numpy as np
import pytest
from models_support import best_weight, random_question
from support import random_instance

import bbranching as bb
from bbranching.certificates.laminar import laminar_families
from bbranching.combinatorial.components import strong_hierarchy
from bbranching.combinatorial.greedy import greedy
from bbranching.instances import generators
from bbranching.instances.maximization import to_maximization
from bbranching.lp_models.cutting_planes import primal_dual, solve
from bbranching.lp_models.cutting_planes.laminar_rows import set_layer
from bbranching.lp_models.cutting_planes.refinement import Duals
from bbranching.lp_models.cutting_planes.uncrossing import laminar_sets
from bbranching.lp_models.slackness import slackness


def random_sets(rng, n, count):
    return [np.array(sorted(rng.sample(range(n), rng.randint(1, n)))) for _ in range(count)]


def test_the_hierarchy_is_the_strong_components_of_every_prefix():
    rng = random.Random(0)
    for _ in range(200):
        instance, graph, expected = random_instance(rng, 9, 60), nx.DiGraph(), set()
        for ends in zip(instance.tails.tolist(), instance.heads.tolist(), strict=True):
            graph.add_edge(*ends)
            expected |= {
                frozenset(c) for c in nx.strongly_connected_components(graph) if len(c) > 1
            }
        found = strong_hierarchy(instance.tails, instance.heads, instance.n).members()
        assert sorted(members.tolist() for members in found) == sorted(map(sorted, expected))


def test_dealt_families_hold_the_same_sets_and_find_the_smallest_common_one():
    rng = random.Random(1)
    for _ in range(200):
        n = rng.randint(1, 9)
        sets, (left, right) = random_sets(rng, n, 8), np.indices((n, n)).reshape(2, -1)
        families = laminar_families(sets, n)
        assert sorted(position for _, positions in families for position in positions) == [
            *range(8)
        ]
        for family, positions in families:
            members = [sets[position].tolist() for position in positions]
            assert [inside.tolist() for inside in family.members()] == members
            expected = [
                next((i for i, inside in enumerate(members) if u in inside and v in inside), -1)
                for u, v in zip(left, right, strict=True)
            ]
            assert family.common(left, right).tolist() == expected


def test_uncrossing_loses_no_cover_and_raises_no_bound():
    rng = random.Random(2)
    for _ in range(150):
        problem = to_maximization(random_instance(rng, 8, 30))
        layers = [
            set_layer(problem, f)
            for f, _ in laminar_families(random_sets(rng, problem.n, 9), problem.n)
        ]
        prices = [np.array([rng.randint(0, 10**9) for _ in range(len(layer))]) for layer in layers]
        nothing = np.zeros(problem.m, dtype=int)
        before = Duals.of(nothing, layers, prices)
        layer, own = laminar_sets(problem, before)
        after = Duals.of(nothing, [layer], [own])
        assert after.bound <= before.bound
        assert (after.reduced <= before.reduced).all()


@pytest.mark.parametrize("family", ["uniform", "symmetric", "tied", "nested", "hub"])
@pytest.mark.parametrize("b", [1, 2])
def test_generated_subsets_take_nothing_from_the_greedy(family, b, monkeypatch):
    instance = bb.Instance.from_arrays(*getattr(generators, family)(60, 500), b=b)
    expected = bb.solve(instance).value
    monkeypatch.setattr("bbranching.combinatorial.greedy._repair", None)
    monkeypatch.setattr("bbranching.combinatorial.phases._circuits", None)
    for solver in (solve.solve_lp, solve.solve_dual_lp):
        result = solver(to_maximization(instance), "generated")
        assert instance.weights.take(result.optimum.arcs).total() == expected


def test_auto_seeds_once_its_budget_is_spent_and_says_so(monkeypatch):
    instance = bb.Instance.from_arrays(*generators.symmetric(40, 300))
    assert bb.check(instance).subsets == "generated"
    monkeypatch.setattr(solve, "_AUTO_BUDGET", 100)
    assert bb.check(instance).subsets == "seeded"


def test_all_subsets_are_refused_where_they_are_too_many():
    with pytest.raises(bb.Undecided, match="generated"):
        bb.check(bb.Instance.from_arrays(*generators.uniform(40, 300)), subsets="all")


def test_floats_that_mislead_end_in_undecided_or_the_right_answer(monkeypatch):
    honest, rng, outcomes = primal_dual.PrimalLp.solve, random.Random(3), set()

    def misleading(model):
        values, pi = honest(model)
        return values, pi * rng.choice([0, 0.5, -1])

    monkeypatch.setattr(primal_dual.PrimalLp, "solve", misleading)
    for _ in range(20):
        instance = random_instance(rng)
        try:
            outcomes.add(bb.solve(instance, method="lp").value == bb.solve(instance).value)
        except bb.Undecided:
            outcomes.add("undecided")
    assert outcomes == {True, "undecided"}


def test_slackness_fails_for_arcs_that_are_not_optimal():
    problem = to_maximization(
        bb.Instance([("a", "b", 3), ("b", "a", 2), ("r", "a", 1), ("r", "c", 1)])
    )
    best = greedy(problem)
    assert all(c.holds == c.cases for c in slackness(problem, best.arcs, best.dual))
    broken = {c.name for c in slackness(problem, np.array([2]), best.dual) if c.holds < c.cases}
    assert broken == {"vertex", "set"}


def test_highs_counts_its_time_limit_over_all_runs_and_returns_its_errors():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.addVars(1, np.zeros(1), np.ones(1))
    clocks = [(highs.run(), highs.getRunTime())[1] for _ in range(20)]
    assert clocks == sorted(clocks)
    assert highs.changeColCost(5, 1.0).name == "kError"


@pytest.mark.parametrize("subsets", ["seeded", "generated"])
def test_a_warm_start_is_an_optimal_basis_and_is_reported(subsets, monkeypatch):
    monkeypatch.setattr("bbranching.lp_models.cutting_planes.solve._MOST_ARCS_FOR_COLD_START", -1)
    steps, run_simplex = [], primal_dual.run_simplex
    monkeypatch.setattr(primal_dual, "run_simplex", lambda *a: steps.append(run_simplex(*a)) or 0)
    rng, starts = random.Random(subsets), Counter()
    for _ in range(150):
        instance, keywords, solutions = random_question(rng)
        if not solutions:
            continue
        steps.clear()
        report = bb.check(instance, subsets=subsets, **keywords)
        assert report.value == best_weight(instance, keywords, solutions)
        assert ("greedy's optimum" in repr(report)) == (report.lp.start == "greedy")
        starts[report.lp.start, report.dual.start, not any(steps)] += 1
    if subsets == "seeded":
        assert starts["greedy", "lp", True] > 0.9 * starts.total()
    else:
        assert {lp for lp, _, _ in starts} == {"cold"}
        assert sum(count for key, count in starts.items() if key[1] == "lp") > 0.9 * starts.total()


@pytest.mark.parametrize("family", ["uniform", "symmetric", "tied"])
def test_a_warm_start_serves_groups_or_huge_weights(family, monkeypatch):
    monkeypatch.setattr("bbranching.lp_models.cutting_planes.solve._MOST_ARCS_FOR_COLD_START", -1)
    tails, heads, weights = getattr(generators, family)(40, 400)
    huge = [10**40 + int(weight) for weight in weights]
    for instance in (
        bb.Instance.from_arrays(tails, heads, weights, b=2, groups=tails % 3),
        bb.Instance.from_arrays(tails, heads, huge),
    ):
        report = bb.check(instance, subsets="seeded")
        assert (report.lp.start, report.dual.start) == ("greedy", "lp")
        assert report.value == bb.solve(instance, method="lp", subsets="generated").value
