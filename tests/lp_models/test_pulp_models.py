"""The PuLP problems solve to the optimum that enumeration finds."""

import random
import subprocess
import sys

import pulp
import pytest
from models_support import best_weight, glpk, pulp_value, random_packing, random_question
from support import CASES, DATA, data_rows, needs_data

import bbranching as bb
from bbranching.lp_models import (
    arc_variables,
    dual_problem,
    packing_problem,
    primal_problem,
    running_sums,
)
from bbranching.lp_models.exact.verify_lp import bound_from, value_at
from bbranching.lp_models.optimize import optimize
from bbranching.lp_models.solved_model import formulate, solved_dual


@pytest.fixture(params=["plain rows", "running sums"])
def density(request, monkeypatch):
    if request.param == "running sums":
        monkeypatch.setattr(running_sums, "is_dense", lambda *_: True)


def assert_proves(solved, value):
    for program, point, prices in (solved, solved_dual(solved)):
        assert value_at(program, point) == bound_from(program, prices) == value


@pytest.mark.parametrize("subsets", ["all", "generated", "seeded"])
def test_primal_and_dual_reach_the_enumerated_optimum(subsets, density):
    rng = random.Random(subsets)
    for _ in range(40):
        instance, keywords, solutions = random_question(rng)
        best = best_weight(instance, keywords, solutions)
        assert_proves(formulate(optimize(bb.Problem(instance, **keywords)), subsets).solved, best)
        for make in (primal_problem, dual_problem):
            problem = make(instance, subsets=subsets, **keywords)
            assert pulp_value(problem) == pytest.approx(float(best))


@pytest.mark.parametrize("subsets", ["all", "generated"])
def test_packing_and_its_dual_reach_the_enumerated_optimum(subsets, density):
    rng = random.Random(subsets)
    for _ in range(30):
        instance, keywords, unions = random_packing(rng)
        best = best_weight(instance, keywords, unions)
        assert_proves(formulate(optimize(bb.Problem(instance, **keywords)), subsets).solved, best)
        for dual in (False, True):
            problem = packing_problem(instance, subsets=subsets, dual=dual, **keywords)
            assert pulp_value(problem) == pytest.approx(best)


def test_with_all_subsets_any_objective_is_answered_rightly():
    rng = random.Random(5)
    for _ in range(80):
        instance, keywords, solutions = random_question(rng)
        if not instance.m:
            continue
        problem = primal_problem(instance, subsets="all", **keywords)
        other = instance.replace(weights=[rng.randint(-5, 9) for _ in range(instance.m)])
        pairs = zip(other.weights, arc_variables(problem), strict=True)
        problem.setObjective(sum(weight * x for weight, x in pairs))
        assert pulp_value(problem) == pytest.approx(best_weight(other, keywords, solutions))


def test_rows_are_those_of_the_paper():
    instance = bb.Instance([("a", "b"), ("b", "a"), ("b", "c"), ("c", "c")], b={"b": 2, "c": 3})
    problem = primal_problem(instance, subsets="all")
    rows = {
        row.name: (sorted(x.name for x, _ in row.items()), -row.constant)
        for row in problem.constraints()
    }
    assert rows == {
        "vertex_0": (["x_1"], 1),
        "vertex_1": (["x_0"], 2),
        "vertex_2": (["x_2", "x_3"], 3),
        "set_2": (["x_3"], 2),
        "set_0_1": (["x_0", "x_1"], 2),
        "set_0_2": (["x_3"], 3),
        "set_1_2": (["x_2", "x_3"], 4),
        "set_0_1_2": (["x_0", "x_1", "x_2", "x_3"], 5),
    }


def test_a_second_solver_agrees():
    nested, parallel = bb.read(CASES / "nested.csv"), bb.read(CASES / "parallel.csv")
    assert pulp_value(primal_problem(nested), glpk()) == 31
    assert pulp_value(dual_problem(nested), glpk()) == 31
    assert pulp_value(packing_problem(parallel, root="r", minimize=True), glpk()) == 9


@needs_data
@pytest.mark.parametrize("name", ["flights-airport.csv", "br17.atsp"])
def test_real_files(name):
    (row,) = (row for row in data_rows("expected.csv") if row["file"] == name)
    for make in (primal_problem, dual_problem):
        problem = make(bb.read(DATA / name, b=2), subsets="seeded")
        assert pulp_value(problem) == pytest.approx(int(row["max_b2"]))


def test_refusals():
    instance = bb.read(CASES / "hidden-arborescence.csv")
    with pytest.raises(bb.Infeasible) as no:
        primal_problem(instance, root="a", subsets="all")
    assert bb.verify(no.value.certificate)
    with pytest.raises(bb.InputError, match="subsets is 'some'"):
        dual_problem(instance, subsets="some")
    with pytest.raises(bb.InputError, match="not a dual or a copy"):
        arc_variables(dual_problem(instance))
    with pytest.raises(bb.InputError, match="does not take matroids"):
        packing_problem(instance.replace(groups=[1] * instance.m), root="r")
    with pytest.raises(bb.InputError, match="beyond the floats"):
        primal_problem(bb.Instance([("a", "b", "1e400")]))
    with pytest.raises(bb.Undecided, match="too many to list"):
        primal_problem(bb.Instance([], vertices=range(40)), subsets="all")


def test_importing_the_package_loads_no_solver():
    script = (
        "import sys, bbranching.lp_models; "
        "print({'pulp', 'scipy', 'highspy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.filterwarnings("ignore::bbranching.InputWarning")
@pytest.mark.parametrize("typed", [2**53, float(2**53)])
def test_a_new_objective_is_not_taken_for_the_weight_that_rounds_to_it(typed):
    problem = primal_problem(bb.Instance([("a", "b", 2**53 + 1)]))
    assert bb.lp_models.solve_extended(problem).value == 2**53 + 1
    problem.setObjective(typed * arc_variables(problem)[0])
    assert bb.lp_models.solve_extended(problem).value == 2**53


def test_an_extended_objective_keeps_the_exact_weights():
    problem = primal_problem(bb.Instance([("a", "b", "1/3")]))
    y = problem.add_variable("y", 0, 1)
    problem.setObjective(pulp.lpSum([2 * y, problem.objective]) - y)
    assert bb.lp_models.solve_extended(problem).value * 3 == 4
