"""Solutions of a model that the user wrote, whose variables are named after the arcs."""

import shutil
import subprocess

import highspy
import pytest

GRAPH = "tail,head,weight\nr,a,1\na,b,4\nb,a,3\n"
MODEL = """Maximize
 obj: {ra} + 4 {ab} + 3 {ba}
Subject To
 {name} {ra} + {ba} <= 1
 {cycle}
Bounds
 {ra} <= 1
 {ab} <= 1
 {ba} <= 1
End
"""


def write_model(folder, pattern, has_cycle=True, name="into_a:"):
    names = {ends: pattern.format(*ends) for ends in ("ra", "ab", "ba")}
    cycle = "{ab} + {ba} <= 1".format(**names) * has_cycle
    (folder / "g.csv").write_text(GRAPH)
    (folder / "m.lp").write_text(MODEL.format(**names, name=name, cycle=cycle))
    return folder / "g.csv", folder / "m.lp", folder / "m.sol"


def verdicts(done):
    return [done.report["yours"].get(half, {}).get("verdict") for half in ("primal", "dual")]


@pytest.mark.parametrize("pattern", ["x_{}_{}", "x({},{})", "x_('{}',_'{}')", "use_{}_{}"])
@pytest.mark.parametrize("has_cycle", [True, False])
def test_highs_on_the_users_model(pattern, has_cycle, run, tmp_path):
    graph, model, solution = write_model(tmp_path, pattern, has_cycle)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(model))
    highs.run()
    highs.writeSolution(str(solution), 0)
    # Without the cycle's row the LP takes both its arcs, for 7 where the optimum is 5.
    primal, dual = ("optimal", "optimal") if has_cycle else ("infeasible", "suboptimal")
    done = run("check", graph, "--solution", solution, "--model", model, "--json")
    assert (verdicts(done), done.report["warnings"]) == ([primal, dual], [])
    alone = run("check", graph, "--solution", solution, "--json")
    assert verdicts(alone) == [primal, None] and "--model" in alone.report["warnings"][0]


@pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol")
def test_glpsol_on_a_model_with_unnamed_rows(run, tmp_path):
    graph, model, solution = write_model(tmp_path, "x_{}_{}", name="")
    for option in ("-w", "-o"):
        subprocess.run(["glpsol", "--lp", model, option, solution], check=True, capture_output=True)
        done = run("check", graph, "--solution", solution, "--model", model, "--json")
        assert verdicts(done) == ["optimal", "optimal"]


@pytest.fixture
def check(run, tmp_path):
    def run_check(solution, graph=GRAPH):
        (tmp_path / "g.csv").write_text(graph)
        (tmp_path / "x.txt").write_text(solution)
        return run("check", tmp_path / "g.csv", "--solution", tmp_path / "x.txt", "--json")

    return run_check


@pytest.mark.parametrize(
    ("solution", "doubt"),
    [
        ("x_a_b = 1.0\nx_b_a = 0.0\n", ""),
        ("x_('a',_'b') = 1.0\n", ""),
        ("x[a, b]: 1\n", ""),
        ('name,value\n"x[a,b]",1\n', ""),
        ('"";"value";"variable"\n"1";1,0;"x_a_b"\n"2";0,0;"x_r_a"\n', ""),
        ("# Objective value = 4\nx[a,b] 1\nx[r,a] 0\n", ""),
        ("# Objective value = 5\nx[a,b] 1\n", "states the objective 5"),
        ("x_a_b 1\nflow_b_a 1\n", '"flow_b_a" are no arcs'),
        ("x_a_b 1\nx_a_a 0\n", '"x_a_a" are no arcs'),
        ("x[1] 1\n", "count from 0"),
    ],
)
def test_a_point_needs_no_model(solution, doubt, check):
    report = check(solution).report
    assert report["yours"]["primal"]["value"] == "4"
    assert [doubt in warning for warning in report["warnings"]] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("solution", "graph", "cause"),
    [
        ("x_a_b 1\nx_a_r 1\n", GRAPH, '"x_a_r" is none'),
        ("x[1] 1\nx[2] 0\nx[3] 0\n", GRAPH, '"x[3]" is none'),
        ("x_a_b 1\nx[a,b] 1\n", GRAPH, "fit one arc"),
        ("x_a_b 1\n", GRAPH + "a,b,2\n", "fits the arcs 1, 3"),
        ("x_a_b_c 1\n", "tail,head\na_b,c\na,b_c\n", "fits the arcs 0, 1"),
        ("x_01 1\n", "tail,head\n0,1\n1,0\n", '"x_01" is none'),
        ("x[10] 1\n", "tail,head\n1,0\n" + "0,2\n" * 10, "an index or two labels"),
        ("# Objective value = 4\np_a 0\nq_a_b 4\n", GRAPH, "and not x"),
    ],
)
def test_a_name_that_fits_no_one_arc_is_refused_with_the_rule(solution, graph, cause, check):
    done = check(solution, graph)
    assert done.status == 2 and cause in done.err and "x_tail_head" in done.err
