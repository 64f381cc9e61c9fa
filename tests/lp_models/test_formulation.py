"""The LP as built is the paper's, and every other form of its constraints is the same."""

import itertools
import random

import numpy as np
from models_support import random_packing
from support import all_b_branchings, random_instance, subsets

import bbranching as bb
from bbranching.instances.maximization import to_maximization
from bbranching.instances.question import make_question
from bbranching.lp_models.cutting_planes.cuts import all_subsets
from bbranching.lp_models.formulation import Rows, dual_lp, packing_lp, primal_lp
from bbranching.lp_models.running_sums import add_running_sums


def is_met(row, point):
    load = sum(entry * point[column] for column, entry in row.terms.items())
    return {"<=": load <= row.right, "=": load == row.right, ">=": load >= row.right}[row.relation]


def integer_points(program):
    arcs = range(len(program.columns))
    points = {chosen: [arc in chosen for arc in arcs] for chosen in subsets(arcs)}
    return {chosen for chosen, x in points.items() if all(is_met(row, x) for row in program.rows)}


def test_the_primal_s_integer_points_are_the_b_branchings():
    rng = random.Random(1)
    for _ in range(60):
        instance = random_instance(rng, arcs=6)
        program = primal_lp(to_maximization(instance), subsets(range(instance.n), 1))
        assert integer_points(program) == set(all_b_branchings(instance))


def test_the_packing_lp_s_integer_points_are_the_unions():
    rng = random.Random(2)
    for _ in range(30):
        instance, keywords, unions = random_packing(rng)
        question = make_question(instance, degrees=keywords["degrees"])
        program = packing_lp(to_maximization(instance, question), subsets(range(instance.n), 1))
        assert integer_points(program) == set(unions)


def test_the_dual_of_a_two_cycle():
    cycle = bb.Instance([("a", "b", 3), ("b", "a", 2)], b={"a": 4})
    dual = dual_lp(primal_lp(to_maximization(cycle), [(0, 1)]))
    costs = {"p_vertex_0": 4, "p_vertex_1": 1, "p_set_0_1": 4, "q_x_0": 1, "q_x_1": 1}
    assert {column.name: column.cost for column in dual.columns} == costs
    assert [(row.terms, row.relation, row.right) for row in dual.rows] == [
        ({1: 1, 2: 1, 3: 1}, ">=", 3),
        ({0: 1, 2: 1, 4: 1}, ">=", 2),
    ]
    assert not dual.maximize and {column.lower for column in dual.columns} == {0}


def test_building_solves_nothing():
    instance = bb.Instance([("a", "b"), ("c", "c")])
    problem = to_maximization(instance, make_question(instance, root="a"))
    assert integer_points(primal_lp(problem, subsets(range(3), 1))) == set()


def test_the_array_form_and_the_running_sums_have_the_same_slacks():
    rng = random.Random(3)
    for _ in range(40):
        instance = random_instance(rng, max_b=2)
        problem, arcs = to_maximization(instance), np.arange(instance.m)
        x = [rng.randrange(100) for _ in arcs]
        for layer in all_subsets(problem):
            program = primal_lp(problem, [])
            plain = [Rows(problem, program).subset(members) for members in layer.family.members()]
            expected = [(sum(x[arc] for arc in row.terms), row.right) for row in plain]
            loads = layer.loads(arcs, np.array(x, dtype=int)).tolist()
            assert list(zip(loads, layer.limits.tolist(), strict=True)) == expected
            program.rows.clear()
            add_running_sums(program, problem, layer.family)
            assert all(is_met(row, x + loads) for row in program.rows[::2])
            assert [row.right for row in program.rows[1::2]] == [limit for _, limit in expected]


def test_a_cut_and_its_array_form_have_the_same_slack_at_exact_in_degrees():
    rng = random.Random(4)
    for _ in range(30):
        instance, keywords, unions = random_packing(rng)
        question = make_question(instance, degrees=keywords["degrees"])
        problem = to_maximization(instance, question)
        rows = Rows(problem, packing_lp(problem, []))
        for union, layer in itertools.product(list(unions)[:3], all_subsets(problem)):
            slacks = layer.limits - layer.loads(np.array(union, int), np.ones(len(union), int))
            cuts = map(rows.cut, layer.family.members())
            assert [len(cut.terms.keys() & set(union)) - cut.right for cut in cuts] == list(slacks)
