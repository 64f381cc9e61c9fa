"""What real solvers write for our models: run here, or from the samples of those we cannot run."""

import os
import random
import subprocess
import warnings
from fractions import Fraction
from pathlib import Path

import highspy
import pulp
import pytest
from answers_support import CASES_FACTOR, optima, random_question
from models_support import require_program
from support import CASES, DATA, data_rows, needs_data, subsets, weight

import bbranching as bb
from bbranching.lp_models import dual_problem, packing_problem, primal_problem, running_sums

FILES = CASES / "solver-files"
SAMPLES = sorted(path for path in FILES.iterdir() if not path.name.startswith("model"))
HAS_CBC = hasattr(pulp, "PULP_CBC_CMD")  # PuLP 4 brings none.
WITHOUT_DUALS = ("cbc-default", "gurobi.", "gurobi-default", "scip")
SMALL = bb.read(FILES / "model.csv", b=2)
PASSING = {"optimal", "near-optimal"}

pytestmark = pytest.mark.filterwarnings(
    "error::bbranching.InputWarning", "ignore::DeprecationWarning"
)


def program(name):
    require_program(name)
    return name


def solved(model, solver):
    """The path of the solution that a solver writes for a model."""
    name, _, style = solver.partition(" ")
    path = model.with_name(f"{model.name}.{name}{style}")
    if name == "highs":
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(model))
        highs.run()
        highs.writeSolution(str(path), int(style))
        return path
    if name == "cbc":
        if not HAS_CBC:
            pytest.skip("this PuLP brings no CBC")
        command = [pulp.PULP_CBC_CMD().path, model, "solve", "printingOptions", "all", "solution"]
    else:
        command = [program(name), "--lp" if model.suffix == ".lp" else "--freemps", model, style]
    subprocess.run([*command, path], check=True, capture_output=True)
    return path


def verdicts(checked):
    assert bb.verify(checked.certificate)
    return tuple(half and half.verdict for half in (checked.primal, checked.dual))


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_each_sample_is_optimal_as_written(path):
    model = FILES / f"model{path.suffixes[-2]}"
    expected = "optimal", None if path.name.startswith(WITHOUT_DUALS) else "optimal"
    checked = bb.check(SMALL, point=path, model=model)
    assert (verdicts(checked), checked.optimum) == (expected, 31)
    if path.name.startswith("gurobi-detail"):  # Its dual is not ours.
        assert checked.certificate["dual"]["sets"][0]["price"] == "5"
    if "glpsol-w" in path.name:
        with pytest.raises(bb.InputError, match="--model"):
            bb.check(SMALL, point=path)
    else:
        assert verdicts(bb.check(SMALL, point=path)) == expected


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_sample_fits_no_other_model(path):
    ending = path.suffixes[-2]
    with pytest.raises(bb.InputError, match="another model"):
        bb.check(SMALL, point=path, model=FILES / f"model{'.mps' if ending == '.lp' else '.lp'}")
    heavier = SMALL.replace(weights=[8, *list(SMALL.weights)[1:]])
    for instance, question in (
        (heavier, {}),
        (SMALL.replace(b=3), {}),
        (SMALL, {"minimize": True}),
    ):
        with pytest.raises(bb.InputError, match="another question"):
            bb.check(instance, point=path, model=FILES / f"model{ending}", **question)
    with pytest.raises(bb.InputError, match=r"another model|--model"):
        bb.check(heavier, point=path)


@pytest.mark.parametrize("path", SAMPLES[::2], ids=lambda path: path.name)
def test_a_sample_that_is_cut_off_says_so(path, tmp_path):
    text, cut = path.read_text(), tmp_path / "cut"
    model = FILES / f"model{path.suffixes[-2]}"
    for share in (0.3, 0.45, 0.6, 0.75):
        for end in (int(len(text) * share), text.rfind("\n", 0, int(len(text) * share)) + 1 or 20):
            cut.write_text(text[:end])
            with pytest.raises(bb.InputError, match="cut off"):
                bb.check(SMALL, point=cut, model=model)


@pytest.mark.parametrize("solver", ["highs 0", "highs 1", "glpsol -o", "glpsol -w", "cbc"])
def test_a_solvers_infeasible_is_passed_on(solver, tmp_path):
    model = tmp_path / "model.lp"
    model.write_text((FILES / "model.lp").read_text().replace("x_3 <= 3", "x_3 >= 5"))
    with pytest.raises(bb.InputError, match=r"reports .* no solution to check"):
        bb.check(SMALL, point=solved(model, solver))


def test_an_edited_file_is_checked_by_its_values(tmp_path):
    text, mine = (FILES / "highs-style0.mps.sol").read_text(), tmp_path / "mine.sol"
    mine.write_text(text.replace("x_3 0", "x_3 1", 1))
    with pytest.warns(bb.InputWarning, match="edited"):
        assert verdicts(bb.check(SMALL, point=mine)) == ("infeasible", "optimal")
    # Signs are never tried in turn, so a dual with the wrong ones fails.
    primal, dual = text.split("# Dual")
    mine.write_text(primal + "# Dual" + dual.replace(" -", " "))
    assert verdicts(bb.check(SMALL, point=mine)) == ("optimal", "infeasible")


def test_every_question_from_every_solver(tmp_path, monkeypatch):
    rng, factors = random.Random(1), set()
    for case in range(60 * CASES_FACTOR):
        instance, question, _, solutions = random_question(rng)
        if case % 3 == 0:
            instance = instance.replace(weights=[Fraction(w, 3) for w in instance.weights])
        model = tmp_path / f"model{rng.choice(['.lp', '.mps'])}"
        way = rng.choice(["all", "all", "seeded"])
        monkeypatch.setattr(running_sums, "is_dense", lambda *_: True)
        monkeypatch.setattr("bbranching.lp_models.formulation._MEMBERS_IN_A_NAME", 1 + case % 4)
        solver = rng.choice(["highs 0", "highs 1", "glpsol -o", "glpsol -w", *["cbc"] * HAS_CBC])
        is_dual = rng.random() < 0.5 and solver != "cbc"  # It can leave a free variable at 1e10.
        written = bb.export(instance, model, dual=is_dual, subsets=way, **question)
        checked = bb.check(instance, point=solved(model, solver), model=model, **question)
        assert checked.optimum == weight(instance, optima(instance, question, solutions)[0])
        assert checked.dual.verdict in PASSING and checked.primal.value == checked.optimum
        assert checked.primal.verdict in PASSING or way != "all"
        factors.add(written.factor)
    assert factors == {1, -1, 3, -3}


@pytest.mark.parametrize("question", [{}, {"root": "a", "minimize": True}])
@pytest.mark.parametrize("ending", [".lp", ".mps"])
def test_the_primal_and_the_dual_solved_apart(question, ending, tmp_path):
    models = [tmp_path / f"{name}{ending}" for name in ("primal", "dual")]
    for model in models:
        bb.export(SMALL, model, dual=model.stem == "dual", subsets="all", **question)
    point, dual = (solved(model, "highs 0") for model in models)
    for given in (None, models, models[0], models[1]):
        checked = bb.check(SMALL, point=point, dual=dual, model=given, **question)
        assert verdicts(checked) == ("optimal", "optimal")
    assert verdicts(bb.check(SMALL, point=dual, **question)) == ("optimal", "optimal")
    assert verdicts(bb.check(SMALL, dual=dual, **question)) == (None, "optimal")


def test_without_the_model_a_large_sets_dual_is_doubted_and_not_guessed(tmp_path):
    ring, model = bb.Instance([(v, (v + 1) % 20, 5) for v in range(20)]), tmp_path / "ring.lp"
    bb.export(ring, model)
    with pytest.warns(bb.InputWarning, match="not checked.*--model"):
        assert verdicts(bb.check(ring, point=solved(model, "highs 0"))) == ("optimal", None)
    assert verdicts(bb.check(ring, point=solved(model, "highs 0"), model=model))[1] == "optimal"


def test_a_model_with_rounded_weights_is_near_optimal(tmp_path):
    thirds, model = (
        SMALL.replace(weights=[Fraction(w, 3) for w in SMALL.weights]),
        tmp_path / "m.mps",
    )
    bb.export(thirds, model, digits=9)
    checked = bb.check(thirds, point=solved(model, "highs 0"), model=model)
    assert verdicts(checked) == ("optimal", "near-optimal")


@pytest.mark.parametrize("is_dual", [False, True])
@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_the_packing_lp(is_dual, sense, tmp_path, monkeypatch, run):
    rng, source = random.Random(2), tmp_path / "links.csv"
    arcs = [
        (u, v, rng.randint(1, 9) + 20 * ((u < 3) != (v < 3))) for u in range(6) for v in range(6)
    ]
    source.write_text("tail,head,weight\n" + "".join("{},{},{}\n".format(*arc) for arc in arcs))
    monkeypatch.setattr("bbranching.lp_models.formulation._MEMBERS_IN_A_NAME", 2)
    model, question = tmp_path / "model.mps", {"root": "0", "k": 2, sense: True}
    bb.export(bb.read(source), model, dual=is_dual, subsets="all", **question)
    answer = ["--solution", solved(model, "highs 0"), "--model", model, "--json"]
    done = run("pack", source, "--root", 0, "--k", 2, f"--{sense}", *answer)
    assert (done.status, done.report["yours"]["dual"]["verdict"]) == (0, "optimal")
    problem = packing_problem(bb.read(source), dual=is_dual, subsets="all", **question)
    problem.solve(pulp.HiGHS(msg=False))
    assert verdicts(bb.check(bb.read(source), point=problem, **question)) == ("optimal", "optimal")


@pytest.mark.parametrize("solver", [pulp.HiGHS, pulp.PULP_CBC_CMD] if HAS_CBC else [pulp.HiGHS])
@pytest.mark.parametrize("make", [primal_problem, dual_problem])
@pytest.mark.parametrize("question", [{}, {"root": "a", "minimize": True}, {"spanning": True}])
def test_our_pulp_problems_bring_their_duals(solver, make, question):
    problem = make(SMALL, subsets="all", **question)
    with pytest.raises(bb.InputError, match="no solution yet"):
        bb.check(SMALL, point=problem, **question)
    problem.solve(solver(msg=False))
    assert verdicts(bb.check(SMALL, point=problem, **question)) == ("optimal", "optimal")


def own_model(instance, largest, room):
    problem = pulp.LpProblem("mine", pulp.LpMaximize)
    weights = {instance.arc(arc)[:2]: instance.weights[arc] for arc in range(instance.m)}
    x = {ends: problem.add_variable(f"x_{ends}", 0, 1) for ends in weights}
    problem += pulp.lpSum(weights[ends] * x[ends] for ends in x)
    for vertex in instance.labels:
        problem += pulp.lpSum(x[ends] for ends in x if ends[1] == vertex) <= 1
    for inside in subsets(instance.labels, 2):
        if len(inside) <= largest:
            problem += pulp.lpSum(x[e] for e in x if {*e} <= {*inside}) <= len(inside) - room
    problem.solve(pulp.HiGHS(msg=False))
    return problem, x


def test_a_users_own_pulp_model_and_its_bugs():
    instance = bb.Instance(
        [("a", "b", 5), ("b", "c", 6), ("c", "a", 7), ("d", "a", 1), ("d", "e", 1)]
    )
    problem, x = own_model(instance, 5, 1)
    assert verdicts(bb.check(instance, point=problem)) == ("optimal", "optimal")
    assert verdicts(bb.check(instance, point=x)) == ("optimal", None)
    checked = bb.check(instance, point=own_model(instance, 2, 1)[0])
    assert verdicts(checked) == ("infeasible", "suboptimal")
    assert checked.primal.violations[0].members == ["a", "b", "c"]
    with pytest.warns(
        bb.InputWarning, match=r"says <= \d, but for the arcs inside \{.*\} the question has"
    ):
        assert not bb.check(instance, point=own_model(instance, 5, 0)[0])
    with warnings.catch_warnings(record=True, action="always") as doubts:
        assert not bb.check(instance, point=problem, minimize=True)
    assert "opposite sense" in str(doubts[0].message)


@needs_data
@pytest.mark.parametrize("b", [1, 2])
@pytest.mark.parametrize("name", ["ftv170.atsp", "flights-airport.csv"])
def test_highs_and_glpsol_on_real_data(name, b, tmp_path):
    instance, model = bb.read(DATA / name, b=b), tmp_path / ("model.lp" if b == 1 else "model.mps")
    optimum = bb.export(instance, model, subsets="seeded").value
    assert any(
        row["file"] == name and str(optimum) in row.values() for row in data_rows("expected.csv")
    )
    for solver in ("highs 0", "glpsol -w"):
        checked = bb.check(instance, point=solved(model, solver), model=model)
        assert checked.dual.verdict in PASSING and abs(checked.value - optimum) < 1e-6
        assert (checked.primal.verdict == "infeasible") == is_outside(instance, checked.point)
        assert checked.primal.verdict != "suboptimal"


def is_outside(instance, point):
    """By networkx's minimum cuts, from a root that supplies each vertex's slack."""
    nx = pytest.importorskip("networkx")
    graph = nx.DiGraph()
    graph.add_edges_from(("root", v, {"capacity": b}) for v, b in enumerate(instance.b.tolist()))
    for arc in point.numerators.nonzero()[0]:
        graph.add_edge(int(instance.tails[arc]), int(instance.heads[arc]), capacity=point[arc])
        graph["root"][instance.heads[arc]]["capacity"] -= point[arc]
    if point.scale == 1:
        used = nx.DiGraph([(u, v) for u, v, room in graph.edges(data="capacity") if room > 0])
        return len(nx.descendants(used, "root")) < instance.n if "root" in used else True
    return any(nx.maximum_flow_value(graph, "root", v) < 1 - 1e-6 for v in range(instance.n))


@needs_data
def test_a_point_of_the_right_value_outside_the_polytope_is_caught(tmp_path):
    instance, model = bb.read(DATA / "br17.atsp"), tmp_path / "model.lp"
    optimum = bb.export(instance, model).value
    found = [
        bb.check(instance, point=solved(model, s), model=model)
        for s in ("highs 0", "cbc", "glpsol -w")
    ]
    assert [checked.value for checked in found] == [optimum] * 3
    outside = [checked for checked in found if is_outside(instance, checked.point)]
    assert outside and outside == [checked for checked in found if not checked]
    for checked in outside:
        worst = checked.primal.violations[0]
        inside = [a for a in range(instance.m) if {*instance.arc(a)[:2]} <= {*worst.members}]
        assert sum(checked.point[a] for a in inside) - (len(worst.members) - 1) == worst.amount > 0
        assert verdicts(checked) == ("infeasible", "optimal")


@needs_data
def test_lemons_arborescence_and_dual(tmp_path, run):
    driver, source = tmp_path / "lemon", Path(__file__).with_name("lemon_dual.cpp")
    if subprocess.run([program("g++"), source, "-o", driver, "-llemon"]).returncode:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LEMON is not installed")
    instance = bb.read(DATA / "ftv170.atsp")
    arcs = zip(instance.tails, instance.heads, instance.weights, strict=True)
    given = f"{instance.n} {instance.m} 0\n" + "".join("{} {} {}\n".format(*arc) for arc in arcs)
    tables = subprocess.run([driver], input=given, text=True, capture_output=True).stdout
    mine, dual = tmp_path / "mine.csv", tmp_path / "dual.csv"
    for path, table in zip((mine, dual), tables.split("\n\n"), strict=True):
        path.write_text(table)
    question = [DATA / "ftv170.atsp", "--root", 1, "--minimize", "--json"]
    done = run("check", *question, "--solution", mine, "--dual", dual)
    yours = done.report["yours"]
    assert (done.status, yours["primal"]["verdict"], yours["dual"]["verdict"]) == (
        0,
        "optimal",
        "optimal",
    )
    assert yours["dual"]["laminar"] and yours["dual"]["integral"] and not done.report["warnings"]
