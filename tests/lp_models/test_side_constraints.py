"""The user's own constraints, against enumeration, the mathematics and a second solver."""

import itertools
import math
import operator
import random
import re
from fractions import Fraction

import pulp
import pytest
from models_support import (
    CASES_FACTOR,
    best_weight,
    glpk,
    pulp_value,
    random_packing,
    random_question,
    stop_search_after,
)
from support import CASES, DATA, all_b_branchings, in_degrees, needs_data, weight

import bbranching as bb
from bbranching.lp_models import (
    arc_variables,
    packing_problem,
    primal_problem,
    running_sums,
    solve_extended,
)
from bbranching.lp_models.branch_and_cut import nodes, search
from bbranching.lp_models.branch_and_cut.relaxation import Relaxation
from bbranching.lp_models.highs import Basis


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
    assert whole.is_proved
    assert all(map(bb.verify, [*whole.certificates.values(), relaxed.certificate]))
    if relaxed:  # The dual variables, and the heaviest point under what they leave, give the bound.
        rows = {row.name: -Fraction(row.constant) for row in problem.constraints()}
        rest = Fraction(relaxed.certificates["bound"]["value"]) * -problem.sense
        assert sum(y * rows[name] for name, y in relaxed.prices.items()) + rest == relaxed.value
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
        monkeypatch.setattr(Relaxation, "solve", lambda _: None)
        monkeypatch.setattr(nodes, "last_basis", lambda _: Basis())
    rng = random.Random(variant)
    seen = {hold_against_enumeration(rng, draw, make) for _ in range(25 * CASES_FACTOR)}
    assert {status for status, _ in seen} == {"optimal", "infeasible"}
    assert ("optimal", True) in seen or make is packing_problem


def test_a_second_solver_against_enumeration():
    rng, solver = random.Random(2), glpk()
    for _ in range(20 * CASES_FACTOR):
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
    for _ in range(4 * CASES_FACTOR):
        instance = complete_digraph(rng, 6, rng.randint(1, 2))
        whole = add_depots(primal_problem(instance, subsets="all"), instance)
        for x in arc_variables(whole):
            x.cat = "Integer" if integer else "Continuous"
        result = solve_extended(add_depots(primal_problem(instance), instance), integer=integer)
        assert result.is_proved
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


def test_a_gap_is_closed_by_a_tree():
    problem = add_budget(primal_problem(bb.Instance([("a", "b", 9), ("b", "a", 1)])), [2, 1], 1)
    result = solve_extended(problem, integer=True, solver=glpk())
    assert (result.status, result.value, result.bound) == ("optimal", 1, Fraction(9, 2))
    assert result.is_proved
    assert re.search(r"with 1 side constraint \(a sum .*\) is 1$", bb.verify(result).statement)


@pytest.mark.parametrize("solver", [lambda: None, glpk])
def test_infeasibility_is_proved(solver):
    problem, ab, ba = two_cycle()
    problem += ab + ba >= 1
    problem += ab - ba == 0
    whole = solve_extended(problem, integer=True, solver=solver())
    assert (whole.status, whole.is_proved, bool(whole)) == ("infeasible", True, False)
    assert bb.verify(whole).claim == "constrained-infeasible"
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


def test_a_fractional_packing_is_proved_to_be_in_the_polytope():
    problem = packing_problem(bb.read(CASES / "triangle.csv"), root="a", k=1)
    problem += 2 * arc_variables(problem)[0] == 1
    result = solve_extended(problem)
    assert (result.value, result.certificate["point"][0]) == (2, "0.5")
    assert bb.verify(result.certificate)


@pytest.mark.parametrize("kind", ["offset", "floats", "huge", "wide"])
def test_weights_that_tie_to_the_last_digit(kind):
    rng = random.Random(kind)
    draw = {
        "offset": lambda: 10**16 + rng.randint(0, 3),
        "floats": lambda: rng.randint(1, 3) / 10 + rng.randint(0, 2) * 2.0**-54,
        "huge": lambda: rng.randint(1, 2) * 10**40 + rng.randint(0, 3),
        "wide": lambda: Fraction(rng.randint(1, 3), 10 ** rng.choice([0, 17, 34])),
    }[kind]
    for _ in range(12 * CASES_FACTOR):
        instance = complete_digraph(rng, 4).replace(weights=[draw() for _ in range(12)])
        costs, keywords = [rng.randint(1, 9) for _ in range(12)], {"minimize": rng.random() < 0.3}
        solutions = [s for s in all_b_branchings(instance) if sum(costs[a] for a in s) <= 11]
        if keywords["minimize"] or rng.random() < 0.3:
            keywords["root"] = 0
            solutions = [s for s in solutions if in_degrees(instance, s) == [0, 1, 1, 1]]
        problem = add_budget(primal_problem(instance, **keywords), costs, 11)
        result = solve_extended(problem, integer=True)
        assert result.is_proved
        assert result.value == (best_weight(instance, keywords, solutions) if solutions else None)


def test_general_integers_and_equations_against_enumeration():
    rng, seen = random.Random(7), set()
    for _ in range(40 * CASES_FACTOR):
        instance, keywords, solutions = random_question(rng)
        problem = primal_problem(instance, **keywords)
        x, gain = arc_variables(problem), rng.randint(-3, 3)
        y = problem.add_variable("y", rng.choice([-2, -1.5]), 3, cat="Integer")
        ys = range(math.ceil(y.lowBound), 4)
        pairs = list(itertools.product(solutions, ys))
        problem.setObjective(problem.objective + gain * y + 5)
        for _ in range(rng.randint(1, 3)):
            row, right = [rng.randint(-3, 4) for _ in range(instance.m + 1)], rng.randint(-4, 8) / 2
            relation = rng.choice([operator.le, operator.le, operator.ge, operator.eq])
            problem += relation(pulp.lpDot(row[:-1], x) + (row[-1] or 2) * y, right)
            pairs = [
                (s, v)
                for s, v in pairs
                if relation(sum(row[a] for a in s) + (row[-1] or 2) * v, right)
            ]
        result = solve_extended(problem, integer=True)
        values = [weight(instance, s) + gain * v + 5 for s, v in pairs]
        assert result.value == (min if keywords["minimize"] else max)(values, default=None)
        assert result.is_proved
        assert not pairs or (tuple(result.arcs), result[y]) in pairs
        seen.add(result.status)
    assert seen == {"optimal", "infeasible"}


def test_an_integer_without_bounds_may_leave_the_answer_to_the_solver(monkeypatch):
    """Each equation has integer solutions, but both have none, and no branch ever shows it."""
    monkeypatch.setattr(search, "_UNBOUNDED_NODES", 20)
    problem = two_cycle()[0]
    u, v, w = (problem.add_variable(name, cat="Integer") for name in "uvw")
    problem += u - 2 * v == 0
    problem += u - 2 * w == 1
    result = solve_extended(problem, integer=True, time_limit=20)
    assert (result.status, result.is_proved) == ("infeasible", False)
    assert "reported by HiGHS, not certified" in result.statement


def test_a_limit_gives_the_best_solution_and_a_proved_bound(monkeypatch):
    rng = random.Random(5)
    instance, costs = complete_digraph(rng, 12), [rng.randint(200, 900) for _ in range(132)]
    instance = instance.replace(weights=[cost + rng.randint(50, 90) for cost in costs])
    problem = add_budget(primal_problem(instance), costs, 3333)
    best, gaps = solve_extended(problem, integer=True).value, []
    for count in (1, 3, 12, 30):
        stop_search_after(count, monkeypatch)
        with pytest.raises(bb.Undecided, match="time limit") as caught:
            solve_extended(problem, integer=True, time_limit=1000)
        limit = caught.value
        assert f"at most {limit.bound}" in bb.verify(limit.certificate).statement
        assert limit.bound >= best
        if limit.value is not None:
            assert weight(instance, limit.arcs) == limit.value == limit.bound - limit.gap <= best
            gaps.append(limit.gap)
    assert gaps
    assert gaps == sorted(gaps, reverse=True)


def test_the_problem_is_left_as_it_was():
    problem = add_budget(primal_problem(complete_digraph(random.Random(4), 7)), range(42), 50)
    before = str(problem)
    assert solve_extended(problem, integer=True)
    assert str(problem) == before
    assert {x.varValue for x in problem.variables()} == {None}


@pytest.mark.parametrize("part", ["point", "prices"])
def test_a_wrong_answer_from_the_simplex_is_caught(part, monkeypatch):
    def spoiled(program, start, simplex=nodes.simplex):
        outcome = simplex(program, start)
        return outcome._replace(**{part: [0] * len(getattr(outcome, part))})

    monkeypatch.setattr(nodes, "simplex", spoiled)
    with pytest.raises(bb.Fault):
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
