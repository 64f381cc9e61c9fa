"""The parts of branch and cut: families, the root, local search, and what a stop leaves."""

import itertools
import math
import random
import re
import signal
from fractions import Fraction

import pytest
from models_support import CASES_FACTOR, best_weight, random_packing, stop_search_after
from support import CASES, all_b_branchings, random_instance, weight

import bbranching as bb
from bbranching.combinatorial.kernels.jit import Runtime
from bbranching.instances.support import time_limit
from bbranching.lp_models import arc_variables, packing_problem, solve_extended
from bbranching.lp_models.branch_and_cut import proof, root, search
from bbranching.lp_models.branch_and_cut.proof import best_other, relax
from bbranching.lp_models.families.all_families import AllFamilies


def holds(row, arcs):
    left = sum(row.terms.get(arc, 0) for arc in arcs)
    return {"<=": left <= row.right, "=": left == row.right, ">=": left >= row.right}[row.relation]


def random_budget(rng):
    """A problem, and all its solutions."""
    instance = random_instance(rng, vertices=4, arcs=9, max_b=2)
    costs = [rng.randint(-1, 7) for _ in range(instance.m)]
    instance, budget = instance.replace(columns={"cost": costs}), rng.randint(0, 12)
    solutions = [s for s in all_b_branchings(instance) if sum(costs[a] for a in s) <= budget]
    return bb.Problem(instance, at_most={"cost": budget}), solutions


def points(rng, n, skew=0):
    """Rounded distances in the plane, each longer by up to ``skew``."""
    places = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(n)]
    pairs = itertools.permutations(range(n), 2)
    arcs = [(u, v, round(math.dist(places[u], places[v])) + rng.randint(0, skew)) for u, v in pairs]
    return bb.Instance(arcs, columns={"cost": [rng.randint(1, 99) for _ in arcs]})


def test_the_rows_of_all_families_admit_just_the_solutions():
    rng = random.Random(1)
    for _ in range(10 * CASES_FACTOR):
        problem, solutions = random_budget(rng)
        families, m = AllFamilies(problem), problem.instance.m
        rows = list(map(families.row, families.keys()))
        sets = (s for size in range(m + 1) for s in itertools.combinations(range(m), size))
        assert {s for s in sets if all(holds(row, s) for row in rows)} == set(map(tuple, solutions))


def test_the_multipliers_of_a_relaxation_give_its_optimum():
    rng = random.Random(2)
    for _ in range(20 * CASES_FACTOR):
        problem, solutions = random_budget(rng)
        (outcome, multipliers), families = relax(problem), AllFamilies(problem)
        pairs = [(families.row(key), y) for key, y in multipliers.items()]
        left = [
            w - sum(y * row.terms.get(arc, 0) for row, y in pairs)
            for arc, w in enumerate(problem.instance.weights)
        ]
        assert all(y > 0 for _, y in pairs)
        assert (
            sum(y * row.right for row, y in pairs) + sum(max(x, 0) for x in left) == outcome.value
        )
        assert outcome.value >= best_weight(problem.instance, {}, solutions)


def test_the_best_solution_but_for_some():
    rng = random.Random(3)
    for _ in range(20 * CASES_FACTOR):
        problem, solutions = random_budget(rng)
        solutions.sort(key=lambda arcs: -weight(problem.instance, arcs))
        count = rng.randint(1, 4)
        other = best_other(problem, solutions[:count])
        assert other.is_finished
        if len(solutions) <= count:
            assert other.point is None
        else:
            assert sorted(other.point) in map(sorted, solutions[count:])
            assert problem.value(other.point) == weight(problem.instance, solutions[count])


def test_a_forced_loop_leaves_no_packing():
    problem = packing_problem(
        bb.Instance([("r", "a", 1), ("r", "a", 2), ("a", "a", 3)]), root="r", k=2
    )
    arc_variables(problem)[2].lowBound = 1
    result = solve_extended(problem)
    assert (result.status, result.is_proved) == ("infeasible", True)
    assert all(map(bb.verify, result.certificates.values()))


def test_forced_and_forbidden_arcs_in_packings():
    rng, seen = random.Random(4), set()
    for _ in range(40 * CASES_FACTOR):
        instance, keywords, solutions = random_packing(rng)
        problem = packing_problem(instance, **keywords)
        for arc, x in enumerate(arc_variables(problem)):
            if rng.random() < 0.25:
                x.lowBound = x.upBound = value = rng.randint(0, 1)
                solutions = [s for s in solutions if (arc in s) == value]
        result = solve_extended(problem, integer=rng.random() < 0.5)
        assert result.is_proved
        assert result.value == (best_weight(instance, keywords, solutions) if solutions else None)
        seen.add(result.status)
    assert seen == {"optimal", "infeasible"}


@pytest.mark.parametrize("skew", [0, 300])
def test_ascent_keeps_the_optimum(skew, monkeypatch):
    monkeypatch.setattr(root, "_MANY_VERTICES", 0)
    monkeypatch.setattr(Runtime, "for_job", lambda *_: Runtime(compiled=False))
    rng = random.Random(skew)
    for _ in range(4 * CASES_FACTOR):
        instance, budget = points(rng, 7, skew), rng.randint(150, 400)
        arc = {ends: i for i, ends in enumerate(itertools.permutations(range(7), 2))}
        orders = ([0, *rest, 0] for rest in itertools.permutations(range(1, 7)))
        tours = [[arc[ends] for ends in itertools.pairwise(order)] for order in orders]
        costs = list(instance.column("cost"))
        budget = max(budget, min(sum(costs[a] for a in tour) for tour in tours))
        cheap = [tour for tour in tours if sum(costs[a] for a in tour) <= budget]
        for keywords, solutions in (
            ({"tour": True}, tours),
            ({"tour": True, "at_most": {"cost": budget}}, cheap),
            ({"tour": True, "forced": [3]}, [tour for tour in tours if 3 in tour]),
            ({"root": 0, "out_degree": 1}, [tour[:-1] for tour in tours]),
        ):
            found = bb.solve(instance, minimize=True, **keywords)
            assert found.value == min(weight(instance, arcs) for arcs in solutions)


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize(
    "keywords",
    [
        {"tour": True},
        {"tour": True, "at_most": {"cost": 1000}},
        {"root": 0, "at_most": {"cost": 800}},
        {"root": 0, "out_degree": 2, "at_most": {"cost": 800}},
    ],
)
def test_a_good_solution_comes_before_any_lp(keywords, is_compiled, monkeypatch):
    def no_time(_):
        monkeypatch.setattr(search, "seconds_left", lambda: 0)
        raise bb.Undecided("the time limit passed")

    monkeypatch.setattr(Runtime, "for_job", lambda *_: Runtime(is_compiled))
    monkeypatch.setattr(root, "_MANY_VERTICES", 0)
    monkeypatch.setattr(root.Root, "relaxation", no_time)
    with pytest.raises(bb.Undecided) as caught:
        bb.solve(points(random.Random(5), 30), minimize=True, **keywords)
    assert bb.verify(caught.value.certificate).claim == "constrained-bound"
    assert caught.value.value <= Fraction(115, 100) * caught.value.bound


@pytest.mark.parametrize("keywords", [{"tour": True}, {"root": 0, "out_degree": 1}])
def test_the_time_kept_for_the_check_does_not_cost_the_first_solution(keywords, monkeypatch):
    monkeypatch.setattr(search.Search, "_allowed", lambda _: 0)
    with pytest.raises(bb.Undecided) as caught:
        bb.solve(points(random.Random(5), 30), minimize=True, time_limit=1000, **keywords)
    assert bb.verify(caught.value.certificate).claim == "constrained-bound"
    assert len(caught.value.arcs) == (30 if "tour" in keywords else 29)


def test_local_search_is_not_guided_to_arcs_that_are_ruled_out(monkeypatch):
    margins = []

    def guide(self, proposal, real=root.Root.guide):
        found, is_live = real(self, proposal), self.pool.live.mask[: self.scaled.m]
        if self.fixings and is_live.any():
            margins.append(found.merits[is_live].min() - found.merits[~is_live].max())
        return found

    monkeypatch.setattr(root.Root, "guide", guide)
    bb.solve(points(random.Random(5), 30), minimize=True, tour=True)
    assert margins and min(margins) > 0


def test_ctrl_c_keeps_the_best_solution_and_the_bound(monkeypatch):
    def allowed(self):
        if self.count == 20:
            signal.raise_signal(signal.SIGINT)
        return search.seconds_left()

    monkeypatch.setattr(search.Search, "_allowed", allowed)
    instance, before = (
        bb.read(CASES / "faults/knap.csv", weight="weight"),
        signal.getsignal(signal.SIGINT),
    )
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            bb.solve(instance, at_most={"cost": 20_000_000})
    finally:
        signal.signal(signal.SIGINT, before)
    stop = caught.value
    assert sum(instance.column("cost")[arc] for arc in stop.arcs) <= 20_000_000
    assert weight(instance, stop.arcs) == stop.value < stop.bound
    assert f"at most {stop.bound}" in bb.verify(stop.certificate).statement


def test_the_bound_never_falls_back(monkeypatch):
    lines, bounds = [], []
    monkeypatch.setattr(
        search, "checkpoint", lambda line, real=search.checkpoint: (lines.append(line), real())
    )
    problem = bb.Problem(
        bb.read(CASES / "faults/knap.csv", weight="weight"), at_most={"cost": 20_000_000}
    )
    for count in (0, 1, 10, 60):
        stop_search_after(count, monkeypatch)
        lines.clear()
        with pytest.raises(bb.Undecided) as caught:
            bb.solve(problem)
        bounds.append(caught.value.bound)
    shown = [float(re.search(r"bound ([\d.]+)", line)[1]) for line in lines]
    assert shown == sorted(shown, reverse=True)
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[0] > bounds[-1] == pytest.approx(shown[-1], abs=1)


def test_weights_and_a_budget_that_tie_at_three_scales():
    rng, levels = random.Random(7), set()
    for _ in range(25 * CASES_FACTOR):
        instance = random_instance(rng, vertices=4, arcs=9, max_b=2)
        scales = [rng.choice([10**12, 1, Fraction(1, 10**12)]) for _ in range(instance.m)]
        weights = [rng.randint(-3, 9) * scale for scale in scales]
        costs = [w + rng.choice([3, 3, 4]) for w in weights]
        instance = instance.replace(weights=weights, columns={"cost": costs})
        family, spanning = all_b_branchings(instance), rng.random() < 0.3
        budget = max(sum(costs[arc] for arc in rng.choice(family)) + rng.randint(-2, 2), 0)
        solutions = [s for s in family if sum(costs[arc] for arc in s) <= budget]
        best = max(solutions, key=lambda s: (len(s) if spanning else 0, weight(instance, s)))
        found = bb.solve(instance, at_most={"cost": budget}, spanning=spanning)
        assert found.value == weight(instance, best)
        levels.add(len(found.certificate["tree"].get("sums", [])))
    assert levels >= {0, 1}


def test_a_check_that_outlasts_the_time_limit_leaves_the_solution(monkeypatch):
    clock, (problem, solutions) = [0.0], random_budget(random.Random(8))

    def slowly(*arguments, real=proof.require_valid):
        clock[0] += seconds
        return real(*arguments)

    monkeypatch.setattr(time_limit.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(proof, "require_valid", slowly)
    seconds = 110
    assert bb.solve(problem, time_limit=100).certificate["claim"] == "constrained-optimum"
    seconds = 125
    with pytest.raises(bb.Undecided) as caught:
        bb.solve(problem, time_limit=100)
    assert bb.verify(caught.value.certificate).claim == "constrained-feasible"
    assert caught.value.value == max(weight(problem.instance, arcs) for arcs in solutions)
    assert caught.value.bound is None
