"""``Problem`` as a value, and what the calls make of it beyond the optimum."""

import itertools
import json
import pickle
import re
import sys
import threading
from fractions import Fraction

import pandas as pd
import pulp
import pytest
from files_support import optimum_of, vipr_claim
from problems_support import random_case
from support import CASES, ROOT

import bbranching as bb
from bbranching import lp_models

FAULTS = CASES / "faults"
NETWORK = ROOT / "examples" / "network.csv"
ARCS = [("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)]


@pytest.fixture
def roads():
    """Its arborescences weigh 6, 10 and 13, cost 6, 3 and 2, and take 2, 2 and 7 days."""
    return bb.Instance(ARCS, columns={"cost": [1, 1, 5, 2], "days": [2, 5, 0, -3]})


def test_a_problem_is_immutable_and_keeps_no_list_of_the_callers(roads):
    forbidden, limits = [2], {"cost": 9}
    problem = bb.Problem(roads, root="r", minimize=True, forbidden=forbidden, at_most=limits)
    forbidden.clear(), limits.update(cost=0)
    assert bb.solve(problem.replace(out_degree=2)).value == 10
    with pytest.raises(AttributeError, match="replace"):
        problem.minimize = False
    assert bb.solve(pickle.loads(pickle.dumps(problem))).value == 10


def test_replace_takes_a_new_sense_or_root_for_the_old_and_none_takes_away(roads):
    problem = bb.Problem(roads, root="r", minimize=True, at_most={"cost": 3})
    assert bb.solve(problem.replace(maximize=True)).value == 13
    assert bb.solve(problem.replace(at_most=None)).value == 6
    assert bb.solve(problem, roots=["r", "b"]).value == 1
    assert bb.solve(problem.replace(roads.replace(weights=[1, 1, 9, 9]))).value == 2


CALLS = [bb.Problem, bb.solve, bb.pack, bb.check, bb.ranked, bb.sensitivity, bb.Polytope]


@pytest.mark.parametrize("call", [*CALLS, lp_models.primal_problem, lp_models.dual_problem])
def test_an_unknown_keyword_names_the_public_call(roads, call):
    with pytest.raises(TypeError, match=rf"^{call.__name__}\(\).*'minimise'.*'minimize'"):
        call(roads, minimise=True)


def test_a_float_in_a_budget_is_the_decimal_that_it_prints_as():
    frame = pd.read_csv(FAULTS / "float_budget.csv")
    instance = bb.Instance.from_dataframe(frame, weight="weight")
    assert bb.solve(instance, root="r", minimize=True, at_most={"cost": 3.3}).value == 2

    model = lp_models.primal_problem(instance, root="r", minimize=True)
    model += pulp.lpDot(frame.cost.tolist(), lp_models.arc_variables(model)) <= 3.3
    with pytest.warns(bb.InputWarning, match="make the optimum 2; give decimals=True"):
        assert lp_models.solve_extended(model, integer=True).value == 51
    assert lp_models.solve_extended(model, integer=True, decimals=True).value == 2


def test_a_packing_with_a_forced_loop_is_proved_infeasible():
    instance = bb.Instance([("r", "a"), ("r", "a"), ("a", "a")])
    model = lp_models.packing_problem(instance, root="r", k=2)
    lp_models.arc_variables(model)[2].lowBound = 1
    result = lp_models.solve_extended(model)
    assert (result.status, bool(result.verify())) == ("infeasible", True)


def test_the_most_parts_under_side_constraints():
    complete = bb.read("complete:4")
    assert [bb.pack(complete, root="0", out_degree=most).k for most in (1, 2, 3)] == [1, 2, 3]
    packing = bb.pack(complete, root="0", forbidden=[("0", "1")])
    assert packing.k == 2 and "no 3 are disjoint" in packing.statement


def test_a_tour_is_the_shortest_unless_another_sense_is_given():
    weights = {("a", "b"): 1, ("b", "c"): 1, ("c", "a"): 1}
    triangle = bb.Instance(
        [(u, v, weights.get((u, v), 5)) for u, v in itertools.permutations("abc", 2)]
    )
    shortest = bb.solve(triangle, tour=True, root="b")
    assert (shortest.value, shortest.tour) == (3, ["b", "c", "a"])
    assert bb.solve(triangle, tour=True, maximize=True).value == 15
    assert bb.solve(triangle, tour=True, minimize=False, maximize=False).value == 3
    with pytest.raises(bb.InputError, match="need not split into tours"):
        bb.pack(triangle, tour=True, k=2)


@pytest.mark.parametrize(("kind", "length"), [("ATSP", 13), ("TSP", 14)])
def test_the_fixed_edges_of_a_file_are_forced(tmp_path, kind, length):
    rows = [[0, 1, 5, 2], [1, 0, 1, 6], [5, 1, 0, 1], [2, 6, 1, 0]]
    (path := tmp_path / "fixed.tsp").write_text(
        f"TYPE: {kind}\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\n"
        + "EDGE_WEIGHT_SECTION\n"
        + "\n".join(" ".join(map(str, row)) for row in rows)
        + "\nFIXED_EDGES_SECTION\n1 3\n"
        + ("2 3\n" if kind == "TSP" else "")
        + "-1\nEOF\n"
    )
    assert bb.solve(bb.read(path), tour=True).value == length


def test_a_budget_that_is_too_small_gets_the_least_that_would_do(roads):
    problem = bb.Problem(roads, root="r", minimize=True, at_most={"cost": 1})
    with pytest.raises(bb.Infeasible, match="least limit on cost that would do is 2") as no:
        bb.solve(problem)
    assert no.value.limits == {"cost": 2}
    assert bb.verify(no.value.limit_certificates["cost"]).statement.endswith("is 2")
    assert bb.solve(problem, at_most=no.value.limits).value == 13


def test_a_smallest_set_that_conflicts_is_named(roads, tmp_path, run):
    limits = {"at_most": {"cost": 2, "days": 6}, "at_least": {"cost": 0}}
    with pytest.raises(bb.Infeasible) as no:
        bb.solve(roads, root="r", out_degree=2, **limits)
    assert no.value.conflict == ["cost <= 2", "days <= 6"]
    assert no.value.limits == {"cost": 3, "days": 7}
    report = run(
        "solve", ROOT / "examples" / "budget.csv", "--at-least", "cost=14", "--json"
    ).report
    assert (report["conflict"], report["limits"]) == (["cost >= 14"], {"cost": "13"})


@pytest.mark.parametrize("seed", range(25))
def test_no_smaller_set_conflicts(seed):
    case = random_case(seed, {"at_most", "at_least", "out_degree", "add"})
    problem = case.problem.replace(at_most={"cost": 1 + seed % 3}, forced=(), forbidden=())
    problem = problem.replace(single_child=False)
    names = ["at_most", "at_least", "out_degree", "add"]

    def conflicts(kept):
        try:
            bb.solve(problem.replace(**{name: None for name in names if name not in kept}))
        except bb.Infeasible:
            return True
        return False

    sizes = [n for n in range(5) if any(map(conflicts, itertools.combinations(names, n)))]
    if sizes:
        with pytest.raises(bb.Infeasible) as no:
            bb.solve(problem)
        assert len(no.value.conflict) == sizes[0]
    else:
        assert bb.solve(problem).verify()


def test_a_ranking_with_a_limit_is_a_sequence_and_saves_all_of_it(tmp_path):
    ranking = bb.ranked(bb.read(NETWORK), 5)
    ranking.save(tmp_path / "five.json")
    assert len(json.loads((tmp_path / "five.json").read_text())["solutions"]) == len(ranking) == 5
    assert list(ranking) == list(ranking) == ranking[:5] == [ranking[i] for i in range(-5, 0)]
    assert [x.rank for x, _ in zip(ranking, range(5), strict=False)] == [1, 2, 3, 4, 5]
    assert sorted(set(ranking.to_dataframe()["solution"])) == [1, 2, 3, 4, 5]
    assert any(ranking) and [x.rank for x in ranking] == [1, 2, 3, 4, 5]
    assert next(ranking).rank == len(ranking.certificate["solutions"]) == 1
    assert [x.rank for x in ranking] == [2, 3, 4, 5]
    with pytest.raises(IndexError):
        ranking[5]
    endless = bb.ranked(bb.read(NETWORK))
    assert [x.value for x in endless[:5]] == [x.value for x in ranking[:5]]
    with pytest.raises(TypeError, match="no limit"):
        len(endless)


def test_threads_that_read_one_ranking_stop_at_its_limit():
    ranking, seen, interval = bb.ranked(bb.read(NETWORK), 40), [], sys.getswitchinterval()

    def read():
        while (solution := next(ranking, None)) is not None:
            seen.append(solution.rank)

    threads = [threading.Thread(target=read, daemon=True) for _ in range(3)]
    sys.setswitchinterval(1e-6)
    try:
        for step in (threading.Thread.start, threading.Thread.join):
            list(map(step, threads))
    finally:
        sys.setswitchinterval(interval)
    assert sorted(seen) == list(range(1, 41))


@pytest.mark.parametrize("more", [[], ["--out-degree", 2]])
def test_a_ranking_at_its_time_limit_reports_what_it_has(run, tmp_path, more):
    words = ["complete:8", "--best", 10**6, *more, "--time-limit", 3, "--json"]
    done = run("solve", *words, "-o", tmp_path / "some.json")
    assert done.status == 3 and len(done.report["solutions"]) >= 1
    assert len(json.loads((tmp_path / "some.json").read_text())["solutions"]) < 10**6
    assert bb.verify(tmp_path / "some.json")


def test_each_output_is_written(run, tmp_path):
    paths = tmp_path / "best.csv", tmp_path / "best.json"
    assert run("solve", NETWORK, "-o", paths[0], "-o", paths[1]).status == 0
    assert bb.check(bb.read(NETWORK), solution=paths[0]) and bb.verify(paths[1])
    assert "one file" in run("solve", NETWORK, "-o", paths[0], "-o", paths[0]).err
    bb.solve(bb.read(NETWORK)).save(tmp_path / "same.csv")
    assert (tmp_path / "same.csv").read_text() == paths[0].read_text()


def test_every_result_has_a_frame(roads):
    problem = bb.Problem(roads, root="r", minimize=True)
    assert bb.solve(problem).parents == {"r": [], "a": ["r"], "b": ["a"]}
    assert bb.pack(problem).to_dataframe()["part"].tolist() in ([0, 1, 0, 1], [1, 0, 1, 0])
    ranges = bb.sensitivity(problem)
    assert ranges.to_dataframe()["high"].tolist() == [8, 6]
    assert len(ranges.to_dataframe(every_arc=True)) == 4
    assert len(bb.cover(roads).to_dataframe()) == 4 == 2 * len(bb.check(problem).to_dataframe())


def test_undirected_edges_that_parts_share_or_that_stay_allowed(tmp_path, run):
    (path := tmp_path / "edges.csv").write_text("tail,head,weight\nr,a,1\nr,b,1\na,b,1\na,b,7\n")
    words = path, "--undirected", "--root", "r", "--minimize", "--json"
    shared = run("pack", *words, "--k", 2).report
    assert shared["value"] == "4" and "--disjoint edges" in shared["warnings"][0]
    for choice, value in (("edges", "10"), ("arcs", "4")):
        report = run("pack", *words, "--k", 2, "--disjoint", choice).report
        assert (report["value"], report["warnings"]) == (value, [])
    instance = bb.read(path, undirected=True)
    with pytest.warns(bb.InputWarning, match="its reverse is forbidden"):
        bb.solve(instance, root="r", minimize=True, forbidden=[("a", "r"), ("b", "r")])


def test_the_relaxation_is_offered_for_a_dual(roads, tmp_path):
    problem = bb.Problem(roads, root="r", minimize=True, at_most={"cost": 4})
    for ask in (
        lambda: bb.solve(problem).dual,
        lambda: lp_models.dual_problem(problem),
        lambda: bb.export(problem, tmp_path / "dual.lp", dual=True),
    ):
        with pytest.raises(bb.InputError, match="relaxed=True"):
            ask()
    relaxed, value = problem.replace(relaxed=True), Fraction(26, 3)  # A third of 6, and two of 10.
    best = bb.solve(relaxed)
    assert (best.value, best.sums, bool(bb.verify(best, against=relaxed))) == (
        value,
        {"cost": 4},
        True,
    )
    assert bb.check(relaxed, point=best.point, dual=best.dual)
    assert bb.export(relaxed, tmp_path / "dual.lp", dual=True).value == value
    dual = lp_models.dual_problem(relaxed)
    dual.solve(pulp.HiGHS(msg=False))
    assert pulp.value(dual.objective) == pytest.approx(float(value))


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("category", [pulp.LpContinuous, pulp.LpInteger])
def test_a_result_of_solve_extended_is_saved_drawn_and_exported(roads, tmp_path, integer, category):
    model = lp_models.primal_problem(roads, root="r", minimize=True)
    x, over = lp_models.arc_variables(model), model.add_variable("over", 0, 9, cat=category)
    model += pulp.lpDot([2, 2, 10, 4], x) - 2 * over <= 7
    model.setObjective(model.objective + 3 * over + 100)
    result = lp_models.solve_extended(model, integer=integer)
    assert result.value == (110 if integer else 106 + Fraction(10, 3))
    result.save(tmp_path / "proof.json")
    assert bb.verify(tmp_path / "proof.json") and len(result.to_dataframe()) >= 2
    bb.draw(result, tmp_path / "result.dot")
    bb.export(result, tmp_path / "tree.vipr")
    assert vipr_claim(tmp_path / "tree.vipr") == result.value - 100
    written = bb.export(result, tmp_path / "model.mps")
    assert optimum_of(tmp_path / "model.mps") == pytest.approx(float(result.value * written.factor))


@pytest.mark.parametrize("seed", range(30))
def test_any_tree_goes_to_vipr_and_any_relaxation_to_a_polyhedron(seed, tmp_path):
    case = random_case(seed, {["at_most", "single_child", "tour", "prizes", "add"][seed % 5]})
    problem = case.problem.replace(spanning=False)
    if case.values and "spanning" not in case.keywords:
        written = bb.export(problem, tmp_path / "tree.vipr")
        constant = sum(case.keywords.get("prizes", {}).values())
        assert vipr_claim(tmp_path / "tree.vipr") + constant == case.in_order[0] == written.value
        assert bb.export(problem, tmp_path / "rows.ine").all_rows
        assert bb.export(problem, tmp_path / "model.tex").all_rows


def test_a_steiner_tree_with_no_root_is_exported_for_every_root(tmp_path):
    (path := tmp_path / "edges.csv").write_text("tail,head,weight\nr,s,1\ns,t,2\nr,t,5\n")
    problem = bb.Problem(bb.read(path, undirected=True), terminals=["r", "t"])
    written = bb.export(problem, tmp_path / "model.lp")
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(3 * written.factor)
    bb.export(problem, tmp_path / "tree.vipr")
    assert vipr_claim(tmp_path / "tree.vipr") == 3


def test_the_least_limit_leaves_out_prizes_and_counts_every_number_of_parts(roads):
    star = bb.Instance([("r", "a", 1), ("r", "b", 1)], columns={"cost": [1, 1]})
    with pytest.raises(bb.Infeasible) as no:
        bb.solve(star, root="r", terminals=["a"], prizes={"b": 5}, at_most={"cost": 0})
    assert no.value.limits == {"cost": 1}
    with pytest.raises(bb.Infeasible) as no:
        bb.pack(roads, root="r", at_least={"cost": 100})
    assert no.value.limits == {"cost": 9}  # Two parts hold all four arcs.
    with pytest.raises(bb.Infeasible) as no:
        bb.solve(roads, root="r", at_most={"cost": 4}, at_least={"cost": 5})
    assert no.value.limits == {"cost": 6, "cost >= 5": 3}


def test_a_pulp_models_problem_takes_no_keywords(roads):
    model = lp_models.primal_problem(roads, root="r", minimize=True)
    model += lp_models.arc_variables(model)[2] <= 0
    problem = lp_models.solve_extended(model, integer=True).problem
    assert [x.value for x in bb.ranked(problem)] == [10, 13]
    with pytest.raises(bb.InputError, match="change the model"):
        bb.solve(problem, out_degree=2)


def test_exporting_a_runner_up_writes_the_problems_optimum(roads, tmp_path):
    ranking = bb.ranked(roads, 2, root="r", minimize=True, at_most={"cost": 3})
    for subject in (ranking, ranking[1]):
        assert bb.export(subject, tmp_path / "model.lp").value == 10
        assert optimum_of(tmp_path / "model.lp") == pytest.approx(10)


def test_flags_and_keys_of_a_frame_are_not_taken_for_positions():
    frame = pd.DataFrame(ARCS, columns=["tail", "head", "weight"], index=[3, 2, 1, 0])
    problem = bb.Problem(bb.Instance.from_dataframe(frame), root="r", minimize=True)
    assert bb.solve(problem, forbidden=(frame.weight == 2).astype(int)).value == 10
    assert bb.solve(problem, forbidden=frame[["tail", "head"]].to_numpy()[2:3]).value == 10
    with pytest.raises(bb.InputError, match="must be a list"):
        problem.replace(forced={0: False, 1: True})
    with pytest.warns(bb.InputWarning, match="give a Series"):
        problem.instance.replace(weights=frame.weight.to_dict())


def test_a_fractional_point_is_not_passed_off_as_a_graph(roads):
    relaxed = bb.solve(roads, root="r", minimize=True, at_most={"cost": 4}, relaxed=True)
    assert relaxed.to_dataframe()["x"].sum() == 2
    with pytest.raises(bb.InputError, match="to_dataframe"):
        relaxed.to_networkx()


def test_no_result_shows_the_digits_of_a_floats_rounding(tmp_path):
    instance = bb.Instance([(u, v, w + 0.1) for u, v, w in ARCS], columns={"cost": [1, 1, 5, 2]})
    for limits in (None, {"cost": 3}):
        problem = bb.Problem(instance, root="r", minimize=True, at_most=limits)
        best = bb.solve(problem)
        results = [best, best.verify(), bb.check(problem), bb.check(problem, solution=[0, 1])]
        results += [bb.ranked(problem, 2), bb.sensitivity(problem), bb.pack(problem)]
        results += [bb.export(problem, tmp_path / "model.lp"), None if limits else best.dual]
        assert [x for x in results if re.search(r"\.\d{16}", repr(x))] == []


def test_a_rooted_steiner_model_has_its_relaxation(roads):
    problem = bb.Problem(roads, root="r", terminals=["b"], at_most={"cost": 3})
    result = lp_models.solve_extended(lp_models.primal_problem(problem))
    # The paths to b weigh 6 and 9, and cost 6 and 1; two fifths of the first keep the budget.
    assert (result.value, result.bound) == (9, Fraction(39, 5))
