"""The user's own constraints, against enumeration, the mathematics and a second solver."""

import itertools
import random
from fractions import Fraction

import pulp
import pytest
from models_support import best_weight, glpk, pulp_value, random_packing, random_question
from support import CASES, DATA, all_b_branchings, needs_data, weight

import bbranching as bb
from bbranching.lp_models import (
    arc_variables,
    packing_problem,
    primal_problem,
    running_sums,
    solve_extended,
)
from bbranching.lp_models.exact.simplex import Start
from bbranching.lp_models.side_constraints import row_generation


def add_budget(problem, costs, budget):
    pairs = zip(costs, arc_variables(problem), strict=True)
    problem += pulp.lpSum(cost * x for cost, x in pairs) <= budget, "budget"
    return problem


def best_mixture(instance, keywords, solutions, costs, budget):
    """With one more row, an optimal point lies between two vertices of the polytope."""
    points = {(sum(costs[a] for a in arcs), weight(instance, arcs)) for arcs in solutions}
    values = [value for cost, value in points if cost <= budget]
    for (low, u), (high, v) in itertools.permutations(points, 2):
        if low < budget < high:
            values.append(u + Fraction(budget - low, high - low) * (v - u))
    return (min if keywords.get("minimize") else max)(values, default=None)


def hold_against_enumeration(rng, draw, make, solver=None):
    instance, keywords, solutions = draw(rng)
    costs = [rng.randint(0, 7) for _ in range(instance.m)]
    budget = sum(costs[arc] for arc in rng.choice(solutions)) + rng.randint(-2, 2)
    problem = add_budget(make(instance, **keywords), costs, budget)
    relaxed = solve_extended(problem)
    assert relaxed.is_proved
    assert relaxed.value == best_mixture(instance, keywords, solutions, costs, budget)
    whole = solve_extended(problem, integer=True, solver=solver)
    affordable = [arcs for arcs in solutions if sum(costs[arc] for arc in arcs) <= budget]
    if affordable:
        assert whole.value == best_weight(instance, keywords, affordable)
        assert tuple(whole.arcs) in affordable
        assert whole.bound == relaxed.value
        assert bb.verify(whole.certificates["membership"])
    else:
        assert (whole.status, whole.value, whole.arcs) == ("infeasible", None, None)
    return relaxed.status, relaxed.arcs is None


@pytest.mark.parametrize(
    ("draw", "make"), [(random_question, primal_problem), (random_packing, packing_problem)]
)
@pytest.mark.parametrize("variant", ["plain", "running sums", "no floats"])
def test_a_budget_against_enumeration(draw, make, variant, monkeypatch):
    if variant == "running sums":
        monkeypatch.setattr(running_sums, "is_dense", lambda *_: True)
    if variant == "no floats":
        monkeypatch.setattr(row_generation.Highs, "start", lambda _: Start())
    rng = random.Random(variant)
    seen = {hold_against_enumeration(rng, draw, make) for _ in range(60)}
    assert seen == {("optimal", True), ("optimal", False), ("infeasible", True)}


def test_a_second_solver_against_enumeration():
    rng, solver = random.Random(2), glpk()
    for _ in range(60):
        hold_against_enumeration(rng, random_question, primal_problem, solver)


def complete_digraph(rng, n, b=1):
    pairs = itertools.permutations(range(n), 2)
    return bb.Instance([(u, v, rng.randint(1, 9)) for u, v in pairs], b=b)


def add_depots(problem, instance):
    """At most two arcs leave a vertex, and only if it is opened; overtime buys a larger budget."""
    x, overtime = arc_variables(problem), problem.add_variable("overtime", 0)
    for vertex in range(instance.n):
        is_open = problem.add_variable(f"open_{vertex}", cat="Binary")
        problem += pulp.lpSum(x[a] for a in range(instance.m) if instance.tails[a] == vertex) <= (
            2 * is_open
        )
        problem.setObjective(problem.objective - 3 * is_open)
    problem += pulp.lpSum((a % 5) * x[a] for a in range(instance.m)) - 3 * overtime <= 4
    problem.setObjective(problem.objective - 2 * overtime + 1)
    return problem


@pytest.mark.parametrize("integer", [False, True])
def test_own_variables_against_glpk_on_all_subsets(integer):
    rng = random.Random(3)
    for _ in range(8):
        instance = complete_digraph(rng, 6, rng.randint(1, 2))
        whole = add_depots(primal_problem(instance, subsets="all"), instance)
        for x in arc_variables(whole):
            x.cat = "Integer" if integer else "Continuous"
        result = solve_extended(add_depots(primal_problem(instance), instance), integer=integer)
        assert float(result.value) == pytest.approx(pulp_value(whole, glpk()), abs=1e-4)


def two_cycle():
    problem = primal_problem(bb.read(CASES / "two-cycle.csv"))
    return problem, *arc_variables(problem)


def test_what_is_said_to_be_proved():
    problem, ab, _ = two_cycle()
    problem += 10 * ab <= 9, "budget"
    relaxed = solve_extended(problem)
    assert relaxed.statement == "Proved: the LP's optimum is 2.95."
    assert (relaxed[ab], relaxed.arcs) == (Fraction(9, 10), None)
    assert relaxed.prices["budget"] == Fraction(1, 20)
    assert all(map(bb.verify, relaxed.certificates.values()))
    whole = solve_extended(problem, integer=True)  # Weights are multiples of 1/2.
    assert (whole.value, whole.is_proved) == (Fraction(5, 2), True)


def test_a_gap_leaves_optimality_to_the_solver():
    problem = add_budget(primal_problem(bb.Instance([("a", "b", 9), ("b", "a", 1)])), [2, 0], 1)
    result = solve_extended(problem, integer=True, solver=glpk())
    assert (result.status, result.value, result.bound, result.is_proved) == ("optimal", 1, 5, False)
    assert "only GLPK_CMD's word" in result.statement


@pytest.mark.parametrize("solver", [lambda: None, glpk])
def test_infeasibility_is_proved_only_for_the_lp(solver):
    problem, ab, ba = two_cycle()
    problem += ab + ba >= 1
    problem += ab - ba == 0
    whole = solve_extended(problem, integer=True, solver=solver())
    assert (whole.status, whole.is_proved, bool(whole)) == ("infeasible", False, False)
    problem += ab >= 0.5000000000001, "tiny"
    relaxed = solve_extended(problem)
    assert (relaxed.status, relaxed.is_proved, relaxed.point) == ("infeasible", True, None)
    assert "tiny" in relaxed.prices


@pytest.mark.parametrize("category", ["Continuous", "Integer"])
def test_unbounded_needs_a_point_in_the_polytope(category):
    problem = primal_problem(bb.Instance([("a", "b", 0), ("b", "a", 0)]))
    ab, ba = arc_variables(problem)
    y, z = (problem.add_variable(name, cat=category) for name in "yz")
    problem += 2 * y - 3 * z + ab == 1
    problem.setObjective(y + ab)
    result = solve_extended(problem)
    assert (result.status, result.is_proved, result.value) == ("unbounded", True, None)
    assert 2 * result.ray["y"] == 3 * result.ray["z"] > 0
    assert 2 * result[y] - 3 * result[z] + result[ab] == 1
    problem += ab + ba >= 1.5
    assert solve_extended(problem).status == "infeasible"


@pytest.mark.parametrize("name", ["near-ties.csv", "huge-weights.csv"])
def test_weights_that_floats_cannot_tell_apart(name):
    instance = bb.read(CASES / name)
    problem = add_budget(primal_problem(instance), [2] * instance.m, 3)
    expected = best_mixture(instance, {}, all_b_branchings(instance), [2] * instance.m, 3)
    assert solve_extended(problem).value == expected


def test_a_float_is_its_binary_value_unless_told_otherwise():
    problem = add_budget(primal_problem(bb.Instance([(0, 1, 2), (1, 2, 3)])), [0.1, 0.2], 0.3)
    assert Fraction(0.1) + Fraction(0.2) > Fraction(0.3)
    assert solve_extended(problem, integer=True).arcs == [1]
    assert solve_extended(problem, integer=True, decimals=True).arcs == [0, 1]


def test_the_polytope_holds_whatever_is_relaxed():
    problem = primal_problem(bb.Instance([("a", "b", 3), ("c", "b", 2), ("b", "c", 2)]))
    for x in arc_variables(problem):
        x.upBound = 5
    for row in problem.constraints():
        row.changeRHS(9)
    assert solve_extended(problem).value == 5


def test_a_membership_that_the_checker_has_not_seen_is_declared():
    problem = packing_problem(bb.read(CASES / "triangle.csv"), root="a", k=1)
    problem += 2 * arc_variables(problem)[0] == 1
    result = solve_extended(problem)
    assert (result.value, list(result.certificates)) == (2, ["bound"])
    assert "rests on our exact minimum cuts" in result.statement


def test_the_problem_is_left_as_it_was():
    problem = add_budget(primal_problem(complete_digraph(random.Random(4), 7)), range(42), 50)
    before = str(problem)
    assert solve_extended(problem, integer=True)
    assert str(problem) == before
    assert {x.varValue for x in problem.variables()} == {None}


@pytest.mark.parametrize("part", ["point", "prices"])
def test_a_wrong_answer_from_the_simplex_is_caught(part, monkeypatch):
    def spoiled(program, start, simplex=row_generation.simplex):
        outcome = simplex(program, start)
        return outcome._replace(**{part: [0] * len(getattr(outcome, part))})

    monkeypatch.setattr(row_generation, "simplex", spoiled)
    with pytest.raises(bb.Fault, match="rejects our own proof"):
        solve_extended(add_budget(two_cycle()[0], [2, 0], 1))


def test_refusals():
    with pytest.raises(bb.InputError, match="made by primal_problem"):
        solve_extended(pulp.LpProblem("mine"))
    problem, ab, _ = two_cycle()
    with pytest.raises(bb.InputError, match="give one like"):
        solve_extended(problem, solver="glpk")
    with pytest.raises(bb.Undecided, match="time limit"):
        solve_extended(problem, time_limit=1e-9)
    problem += ab + problem.add_variable("y", 2, 1) <= 3
    with pytest.raises(bb.InputError, match="lower bound above"):
        solve_extended(problem)


@needs_data
def test_an_out_degree_bound_on_real_data():
    """Out-degree 1 leaves Hamiltonian paths; br17's best tour, of 39, holds one."""
    instance = bb.read(DATA / "br17.atsp")
    problem = primal_problem(instance, root=instance.labels[0], minimize=True)
    x = arc_variables(problem)
    for vertex in range(instance.n):
        problem += pulp.lpSum(x[a] for a in range(instance.m) if instance.tails[a] == vertex) <= 1
    path = solve_extended(problem, integer=True)
    assert len({instance.tails[arc] for arc in path.arcs}) == instance.n - 1
    assert bb.solve(instance, root=instance.labels[0], minimize=True).value <= path.value <= 39
