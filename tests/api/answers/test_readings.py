"""An answer is judged as its author meant it, or is refused; whatever program or hand wrote it."""

import csv
import json
import shlex
import subprocess

import highspy
import networkx as nx
import numpy as np
import pulp
import pytest
from models_support import require_program
from support import CASES

import bbranching as bb
from bbranching.lp_models import primal_problem, solve_extended
from bbranching.lp_models.outcome import Unfinished

FAULTS = CASES / "faults"


@pytest.fixture
def ask(run, tmp_path, monkeypatch):
    """Runs a command line with --json, beside the faulty cases and a file for each keyword."""
    for path in FAULTS.iterdir():
        (tmp_path / path.name).symlink_to(path)
    monkeypatch.chdir(tmp_path)

    def run_line(line, **files):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return run(*shlex.split(line), "--json")

    return run_line


def verdicts(done):
    yours = done.report["yours"]
    return (
        yours["primal"]["verdict"],
        yours["primal"]["value"],
        yours.get("dual", {}).get("verdict"),
    )


@pytest.mark.parametrize(
    ("line", "value", "dual", "warning"),
    [
        ("five.atsp --tour --solution five-order.txt", "15", None, ""),
        ("five.atsp --tour --solution five.tour", "15", None, ""),
        ("five.atsp --tour --root 3 --solution five-as-printed.txt", "15", None, ""),
        ("square.tsp --tour --solution square-edges.sol", "14", None, ""),
        ("two.csv --solution cplex_max.sol --model cplex_max.mps", "3", "optimal", ""),
        ("two.csv --solution highs_ipm_style3.sol --model two.lp", "3", None, ""),
        ("network.csv --root Alder --solution cbc_rows.sol", "35", None, ""),
        (
            "big.csv --weight weight --solution highs_big_style1.sol --model big.lp",
            "4180186827",
            "near-optimal",
            "six digits",
        ),
        ("two.csv --solution cplex_unnamed.sol", "3", None, "--model"),
        ("two.csv --solution cplex_unnamed.sol --model oneline.lp", "3", "optimal", ""),
        ("two.csv --solution highs_style2.sol --model two.lp", "3", "optimal", ""),
        ("two.csv --solution mathprog.w --model mathprog.lp", "3", "optimal", ""),
        ("two.csv --solution mathprog.o --model mathprog.lp", "3", "optimal", ""),
        ("two.csv --solution gurobi_lazy.sol --model gurobi_lazy.lp", "3", None, ""),
        ("two.csv --solution oneline.o --model oneline.lp", "3", "optimal", ""),
    ],
)
def test_a_correct_answer_is_optimal(ask, line, value, dual, warning):
    done = ask(f"check {line} -o p.json")
    assert (done.status, verdicts(done)) == (0, ("optimal", value, dual))
    assert [warning in text for text in done.report["warnings"]] == ([True] if warning else [])
    assert "export" not in done.out
    assert ask(f"verify p.json --against {line}").status == 0


@pytest.mark.parametrize(("name", "cause"), [("stopped", "no solution"), ("tags", "no names")])
def test_a_file_with_nothing_to_judge_says_why(ask, name, cause):
    done = ask(f"check two.csv --solution gurobi_{name}.json")
    assert done.status == 2 and cause in done.err


@pytest.mark.parametrize(
    ("text", "verdict", "value"),
    [
        ("3 4 5 1 2\n", "optimal", "15"),
        ("[1, 2, 3, 4, 5, 1]", "optimal", "15"),
        ("city\n2\n3\n4\n5\n1\n", "optimal", "15"),
        ("5\n0 1 2\n3 4\n", "optimal", "15"),
        ("0,1,2,3,4,0", "optimal", "15"),
        ("stop,city\n0,3\n1,4\n2,5\n3,1\n4,2\n", "optimal", "15"),
        ("1,2\n2,3\n3,4\n4,5\n5,1\n", "optimal", "15"),
        ("1->2, 2->3, 3->4\n4 → 5 → 1\n", "optimal", "15"),
        ("0\n5\n10\n15\n16\n", "optimal", "15"),
        ("1-2-3-4-5-1", "optimal", "15"),
        ("1 -> 2 -> 3 -> 4 -> 5", "optimal", "15"),
        ("0 -> 1 -> 2 -> 3 -> 4 -> 0", "optimal", "15"),
        ("[(1, 2), (2, 3), (3, 4), (4, 5), (5, 1)]", "optimal", "15"),
        ("step,city\n1,1\n2,2\n3,3\n4,4\n5,5\n", "optimal", "15"),
        ("1->2, 3->4, 5->1", "infeasible", "12"),
        ("1 -> 2 -> 3", "infeasible", "5"),
        ("tail,head\n1,2\n2,1\n3,4\n4,5\n5,3\n", "infeasible", "23"),
        ("5\n4\n3\n2\n1\n", "suboptimal", "35"),
        ("1 2 3 5\n", "infeasible", "19"),
        ("arc\n1\n2\n3\n4\n5\n", "infeasible", "32"),
    ],
)
def test_the_forms_of_a_tour(ask, text, verdict, value):
    assert verdicts(ask("check five.atsp --tour --solution t", t=text))[:2] == (verdict, value)


@pytest.mark.parametrize("text", ["1 2\n2 1\n3 4\n4 5\n5 3\n", "0 1\n1 2\n2 3\n3 4\n4 0\n"])
def test_successors_do_not_pass_for_numbered_stops(ask, text):
    done = ask("check five.atsp --tour --solution t", t=text)
    assert done.status == 2 and "tail,head" in done.err


def test_a_lone_line_is_no_header(ask):
    done = ask("check two.csv --solution s", s="a=>b")
    assert done.status == 2 and "names no arc" in done.err


def test_the_forms_of_a_tour_and_of_edges_in_python():
    five = bb.read(FAULTS / "five.atsp")
    for stops in ([0, 1, 2, 3, 4], np.array([1, 2, 3, 4, 5, 1]), iter([0, 5, 10, 15, 16])):
        assert bb.check(five, tour=True, solution=stops).verdict == "optimal"
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 1), ("c", "b", 2), ("a", "c", 5), ("d", "c", 1)])
    tree, edges = nx.minimum_spanning_tree(graph), bb.Instance.from_networkx(graph)
    for form in (tree.edges, np.array(list(tree.edges)), nx.to_numpy_array(tree)):
        mine = bb.check(edges, solution=form, root="d", minimize=True)
        assert (mine.verdict, mine.value) == ("optimal", 4)
    assert bb.check(edges, solution=["a->b", "b->a", "c->d", "d->c"]).verdict == "infeasible"
    with pytest.warns(bb.InputWarning, match="DiGraph"):
        bb.check(bb.read(FAULTS / "two.csv"), solution=nx.Graph([("b", "a")]))


@pytest.mark.parametrize(
    "text",
    [
        *["a->b, b->c", "a->b,b->c,\n", "a -> b -> c", "0,2", "a->b; b->c", "a -> b  b -> c"],
        *["[('a', 'b'), ('b', 'c')]", '[["a", "b", 3],\n ["b", "c", 4]]', "[1.0, 0.0, 1.0]"],
    ],
)
def test_arcs_on_one_line(ask, text):
    done = ask("check g --solution s", g="tail,head,weight\na,b,3\nb,a,2\nb,c,4\n", s=text)
    assert (verdicts(done), done.report["warnings"]) == (("optimal", "7", None), [])


EDGES = "tail,head,weight,cost\na,b,1,5\nb,c,2,1\na,c,4,1\nc,d,3,1\n"


@pytest.mark.parametrize(
    ("options", "rows", "verdict", "fault"),
    [
        ("--root d --minimize", "a,b b,c c,d", "optimal", None),
        ("--spanning --minimize", "a,b c,b c,d", "optimal", None),
        ("--spanning --minimize --out-degree 1", "b,a b,c d,c", "optimal", None),
        ("--root d --minimize", "a,c b,c c,d", "suboptimal", None),
        ("--root d --minimize --at-most cost=3", "a,b b,c c,d", "infeasible", "cost is 7 > 3"),
        ("--root d --minimize", "a,b b,c a,c", "infeasible", "total"),
        ("--b 2", "a,c b,c d,c", "suboptimal", None),
    ],
)
def test_edges_may_be_given_either_way_round(ask, options, rows, verdict, fault):
    line = f"g --undirected --weight weight {options} --solution s"
    done = ask(f"check {line} -o p.json", g=EDGES, s=f"tail,head {rows}".replace(" ", "\n"))
    assert verdicts(done)[0] == verdict
    assert not fault or fault in done.report["yours"]["primal"]["violations"][0]["text"]
    assert ask(f"verify p.json --against {line}").status == 0


def test_parallel_arcs_that_a_constraint_tells_apart_are_not_guessed(ask):
    graph, line = (
        "tail,head,weight,cost\nr,a,5,9\nr,a,5,1\n",
        "check g --weight weight --solution s",
    )
    assert ask(line, g=graph, s="tail,head\nr,a\n").status == 0
    assert ask(f"{line} --at-most cost=1").status == ask(f"{line} --forbidden 0").status == 2
    for cost, status in ((1, 0), (9, 1)):
        done = ask(f"{line} --at-most cost=1", s=f"tail,head,weight,cost\nr,a,5,{cost}\n")
        assert (done.status, done.report["warnings"]) == (status, [])


@pytest.mark.parametrize(
    ("text", "advised", "wrong"),
    [
        ("a,r\nb,a\n", "head,tail\na,r\nb,a\n", "tail,head\na,r\nb,a\n"),
        ("x_a_r 1\nx_b_a 1\n", "x_r_a 1\nx_a_b 1\n", "x_a_r 1\n"),
        ("1,2", "0,1", "arc\n1\n2\n"),
        ("x_1 1\nx_2 1\n", "x_0 1\nx_1 1\n", "x_2 1\n"),
        ("node,via\na,r\nb,a\n", "head,tail\na,r\nb,a\n", "tail,head\na,r\nb,a\n"),
        ("1\n2\n", "0\n1\n", "arc\n1\n2\n"),
    ],
)
def test_a_guess_that_fails_where_another_holds_is_refused(ask, text, advised, wrong):
    graph = "tail,head,weight\nr,a,1\na,b,1\na,r,1\nb,a,1\n"
    found = [ask("check g --root r --solution s", g=graph, s=s) for s in (text, advised, wrong)]
    assert [done.status for done in found] == [2, 0, 1] and "feasible only if" in found[0].err


def test_a_row_of_totals_is_no_entry(ask):
    files = {"s": "tail,head,weight\na,b,3\nTotal,,3\n", "d": "set,a b,2\nvertex,b,1\nTotal,,3\n"}
    done = ask("check two.csv --solution s --dual d", **files)
    assert verdicts(done) == ("optimal", "3", "optimal")


def test_a_dual_with_the_other_sign_is_taken_so_with_a_warning(ask):
    done = ask("check two.csv --dual d", d="kind,members,value\nset,a b,-2\nvertex,b,-1\n")
    assert done.status == 0 and "other sign" in done.report["warnings"][0]
    assert ask("check two.csv --dual d", d="kind,members,value\nset,a b,-7\n").status == 1


def test_each_part_is_checked_when_the_table_has_values(ask):
    line = "pack parts.csv --root r --k 2 --maximize --solution"
    done = ask(f"{line} parts-bad-x.csv")
    assert (done.status, verdicts(done)[0]) == (1, "infeasible")
    assert 'part "1", the arcs into a total 2' in done.report["yours"]["primal"]["reasons"][0]
    good = "arc,part,x\n0,1,1\n1,1,0\n2,1,1\n1,2,1\n3,2,1\n"
    assert ask(f"{line} s", s=good).report["parts"] == [{"arcs": [0, 2]}, {"arcs": [1, 3]}]


def test_verify_compares_a_packings_solution_and_a_dual(ask):
    question = "against.csv --root r --at-most cost=1"
    assert ask(f"pack {question} --k 1 --maximize -o p.json").status == 0
    for name, status in (("empty", 1), ("full", 0)):
        line = f"verify p.json --against {question} --solution against-{name}.csv"
        assert ask(line).status == status
    line = "verify repaired.json --against against.csv --weight weight --dual"
    assert ask(f"{line} bad-dual.csv").status == 1
    assert ask(f"{line} d", d="kind,members,value\narc,0,5\n").status == 0


@pytest.mark.parametrize("question", [{}, {"root": "a", "minimize": True}, {"forbidden": [0]}])
@pytest.mark.parametrize("integer", [True, False])
def test_an_unedited_pulp_problem_answers_its_file(ask, tmp_path, question, integer):
    problem = primal_problem(bb.read(FAULTS / "two.csv"), **question)
    certificate = solve_extended(problem, integer=integer).certificate
    assert bb.verify(certificate, against=bb.read(FAULTS / "two.csv"), **question)
    (tmp_path / "p.json").write_text(json.dumps(certificate))
    assert ask("verify p.json --against two.csv").status == int(bool(question))


def test_several_solutions_get_a_verdict_each(ask, tmp_path):
    files = {"good": "a->b", "weak": "b->a", "=bad": "a->b, b->a", "broken": "tail,head\na,z\n"}
    done = ask("check two.csv --solution good weak --solution =bad broken absent -o t.csv", **files)
    words = ["optimal", "suboptimal", "infeasible", "unreadable", "unreadable"]
    assert (done.status, [row["verdict"] for row in done.report["results"]]) == (2, words)
    with (tmp_path / "t.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["verdict"] for row in rows] == words and rows[2]["file"] == "'=bad"
    assert (rows[1]["value"], rows[1]["gap"]) == ("2", "1") and '"z"' in rows[3]["reason"]
    assert ask("check two.csv --solution weak --solution good").status == 1
    assert ask("check --solution good good two.csv").status == 0
    assert verdicts(ask("check --solution weak two.csv"))[0] == "suboptimal"
    assert ask("check two.csv --solution good weak -o p.json").status == 2
    duals = {"y": "set,a b,3", "z": "set,a b,4"}
    results = ask("check two.csv --dual z --dual y", **duals).report["results"]
    assert [(row["file"], row["verdict"]) for row in results] == [("z", words[1]), ("y", words[0])]


def test_the_optimum_is_solved_once(monkeypatch):
    from bbranching.calls import check_solution

    calls, solved, cycle = [], check_solution.solved, bb.read(FAULTS / "two.csv")
    monkeypatch.setattr(check_solution, "solved", lambda one: calls.append(1) or solved(one))
    found = bb.check(cycle, solution=[bb.solve(cycle, forced=[arc]) for arc in (0, 1, 0)])
    assert (found.to_dataframe().gap.tolist(), len(calls), bool(found)) == ([0, 1, 0], 1, False)


def highs_solution(model, style=0):
    highs, path = highspy.Highs(), model.with_suffix(".sol")
    highs.silent()
    highs.readModel(str(model))
    highs.run()
    highs.writeSolution(str(path), style)
    return path


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("bound", [{"forced": [1]}, {"forbidden": [0]}])
def test_an_exported_models_bounds_are_compared(tmp_path, ending, dual, bound):
    cycle, model = bb.read(FAULTS / "two.csv"), tmp_path / f"m.{ending}"
    for exported, asked in ((bound, {}), ({}, bound)):
        bb.export(cycle, model, dual=dual, **exported)
        files = {"point": highs_solution(model), "model": model}
        assert bb.check(cycle, **files, **exported)
        with pytest.raises(bb.InputError, match=r"another question.* bound"):
            bb.check(cycle, **files, **asked)


@pytest.mark.parametrize("style", range(5))
@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_every_style_of_highs_on_large_weights(tmp_path, style, ending, recwarn):
    big, model = bb.read(FAULTS / "big.csv", weight="weight"), tmp_path / f"m.{ending}"
    bb.export(big, model, subsets="all", root="0", minimize=True)
    mine = highs_solution(model, style)
    assert bb.check(big, point=mine, model=model, root="0", minimize=True)
    assert all("six digits" in str(warning.message) for warning in recwarn)


@pytest.mark.skipif(not hasattr(pulp, "PULP_CBC_CMD"), reason="this PuLP brings no CBC")
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "error::bbranching.InputWarning")
@pytest.mark.parametrize("printing", ["normal", "rows", "all"])
def test_every_printing_of_cbc_on_a_model_that_it_abridges(tmp_path, printing):
    arcs = [(u, v, (7 * u + 3 * v * v) % 23) for u in range(8) for v in range(8) if u != v]
    problem, model = bb.Problem(bb.Instance(arcs), root=0, minimize=True), tmp_path / "m.lp"
    bb.export(problem, model, subsets="all")
    words = [model, "solve", "printingOptions", printing, "solution", tmp_path / "m.sol"]
    subprocess.run([pulp.PULP_CBC_CMD().path, *words], check=True, capture_output=True)
    for given in (model, None):
        assert bb.check(problem, point=tmp_path / "m.sol", model=given).verdict == "optimal"


def test_mathprog_with_a_free_arc_and_the_objective_in_the_middle(tmp_path):
    require_program("glpsol")
    (tmp_path / "m.mod").write_text(
        "set A := {('c', 'a'), ('a', 'b'), ('b', 'a')}; var x{A} >= 0, <= 1;\n"
        "s.t. into_a: x['c', 'a'] + x['b', 'a'] <= 1;\n"
        "maximize total: 3 * x['a', 'b'] + 2 * x['b', 'a'];\n"
        "s.t. cycle: x['a', 'b'] + x['b', 'a'] <= 1; end;\n"
    )
    words = ["glpsol", "-m", "m.mod", "--wlp", "m.lp", "-w", "m.w", "-o", "m.o"]
    subprocess.run(words, check=True, capture_output=True, cwd=tmp_path)
    instance = bb.Instance([("a", "b", 3), ("b", "a", 2), ("c", "a", 0)])
    for name in ("m.w", "m.o"):
        mine = bb.check(instance, point=tmp_path / name, model=tmp_path / "m.lp")
        assert (mine.primal.verdict, mine.dual.verdict) == ("optimal", "optimal")


def test_a_dual_of_nested_sets_is_written_and_read_in_linear_space(tmp_path):
    n = 1000
    arcs = [arc for v in range(1, n) for arc in ((v - 1, v, 2 * n - v), (v, 0, 2 * n - v))]
    instance, path = bb.Instance(arcs), tmp_path / "dual.csv"
    best = bb.solve(instance)
    best.dual.to_csv(path)
    assert path.stat().st_size < 60 * n
    for dual in (path, best.dual, best.dual.to_dataframe(), best.certificate["dual"]):
        mine = bb.check(instance, dual=dual)
        assert mine.verdict == "optimal" and len(json.dumps(mine.certificate)) < 150 * n
    assert bb.verify(best, against=instance, dual=path)


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ("set,a,0,A, set,b,3,B,A", 0),
        ("set,a,0,A, set,a\tb,1,B,A set,,2,C,B", 0),
        ("set,b,3,B,A set,a,0,A,", 2),
        ("set,a,0,A, set,b,3,A,", 2),
        ("vertex,a,0,A,", 2),
    ],
)
def test_a_set_includes_earlier_ones_by_name(ask, rows, status):
    table = f"kind,members,value,name,includes {rows}".replace(" ", "\n").replace("\t", " ")
    assert ask("check two.csv --dual d", d=table).status == status


def test_a_stopped_search_still_says_what_it_knows_of_the_answer(monkeypatch):
    stop = Unfinished("the time limit passed")
    stop.value = 3

    def stopped(_):
        raise stop

    monkeypatch.setattr("bbranching.calls.check_solution.solved", stopped)
    for arc, told in ((1, "weight 2; a better one"), (0, "weight 3; no better one")):
        with pytest.warns(bb.InputWarning, match=told), pytest.raises(bb.Undecided):
            bb.check(bb.read(FAULTS / "two.csv"), solution=[arc], out_degree=1)


def test_chains_of_any_labels_are_read_whole(ask):
    graph = "tail,head,weight\nNew York,St. Paul (MN),3\nSt. Paul (MN),x-y,2\nx-y,New York,1\n"
    done = ask("check g --solution s", g=graph, s="New York -> St. Paul (MN), St. Paul (MN)->x-y")
    assert verdicts(done)[:2] == ("optimal", "5")
    done = ask("check g --tour --solution s", s="New York -> St. Paul (MN) -> x-y")
    assert verdicts(done)[:2] == ("optimal", "6")
    done = ask("check two.csv --solution s", s="a->b, b->z")
    assert done.status == 2 and 'line 1: there is no vertex "z"' in done.err


def test_names_that_are_asked_for_must_differ(ask):
    graph = "digraph { 0 [name=a]; 1 [name=a]; 0 -> 1 }"
    assert "have one name" in ask("solve g --labels names", g=graph).err
    assert ask("solve g --labels exact").status == 0
