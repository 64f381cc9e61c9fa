"""Users' tables on the command line; our own dual as text and as a table; false certificates."""

import csv
import json
import random

import pytest
from answers_support import CASES_FACTOR
from support import CASES

import bbranching as bb

PATH = "tail,head,weight\nr,a,5\na,b,4\n"
CYCLE = "tail,head,weight\nr,a,1\na,b,4\nb,a,3.5\n"
HEADER = "kind,members,value\n"


@pytest.fixture
def check(tmp_path, run):
    """Run a command on a digraph's text; each keyword is an option and the text of its file."""

    def run_check(graph, *options, command="check", **files):
        for name, text in ({"graph": graph} | files).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        words = [word for name in files for word in (f"--{name}", tmp_path / f"{name}.csv")]
        return run(command, tmp_path / "graph.csv", *words, *options)

    return run_check


@pytest.mark.parametrize(
    ("solution", "verdict", "value"),
    [
        ("tail,head,x\nr,a,1\na,b,1e-13\n", "suboptimal", "5"),
        ("tail,head,x\nr,a,0.5\na,b,0.5\n", "suboptimal", "4.5"),
        ("tail,head,chosen\nr,a,x\na,b,\n", "suboptimal", "5"),
        ("tail,head,weight,value\nr,a,5,1/3\n", "suboptimal", "5/3"),
        ("r a 0.5\na b 1\n", "suboptimal", "6.5"),
        ("tail;head;x\nr;a;0,5\n", "suboptimal", "2.5"),
        ("0.5\n0.25\n", "suboptimal", "3.5"),
        ("x_1 1\n", "suboptimal", "4"),
        ("arc,x\n0,0.9999999999\n1,1\n", "near-optimal", "9"),
        ("arc,x\n0,1.5\n1,-1\n", "infeasible", "3.5"),
        ("r,a,5\na,b,4\n", "optimal", "9"),
    ],
)
def test_a_table_is_checked_by_its_values(check, solution, verdict, value):
    done = check(PATH, "--json", solution=solution)
    primal = done.report["yours"]["primal"]
    assert (primal["verdict"], primal["value"], done.report["warnings"]) == (verdict, value, [])
    assert done.status == int(verdict in ("suboptimal", "infeasible"))


def test_a_misspelt_first_line_is_no_header(check):
    done = check(PATH, solution="R,A\na,b\n")
    assert done.status == 2 and 'no vertex "R"' in done.err


@pytest.mark.parametrize(
    "dual",
    [
        HEADER + "vertex,a,1\nset,a b,2.5\narc,a b,1.5\n",
        HEADER + 'vertex,a,1\nset,"{a, b}",5/2\narc,1,1.5\n',
        "vertex,a,1\nset,{a, b},2.5\narc,a->b,1.5\n",
        'Kind, Members, Value\nVertex, a, 1\nset, ["a", "b"], 2.5\narc, (a, b), 1.5\n',
        "# Mine\nkind,,members,value\nvertex,,a,1\nset,,a b,2.5\n",
        "value;kind;members\n1;vertex;a\n2,5;set;a b\n1,5;arc;a b\n",
        "kind\tmembers\tvalue\nvertex\ta\t1\nset\ta b\t2.5\n",
    ],
)
def test_a_typed_dual_is_certified_as_written(check, dual, tmp_path):
    done = check(CYCLE, "--json", "-o", tmp_path / "proof.json", dual=dual)
    found = done.report["yours"]["dual"]
    assert (done.status, found["verdict"], found["filled_q"]) == (0, "optimal", "arc" not in dual)
    assert json.loads((tmp_path / "proof.json").read_text())["dual"] == {
        "vertex": ["0", "1", "0"],
        "sets": [{"price": "2.5", "vertices": [1, 2], "sets": []}],
        "arc": [[1, "1.5"]],
    }


def test_the_gap_is_split_into_its_pairs(check):
    files = {"solution": "tail,head,x\nr,a,1\na,b,0.5\n", "dual": "vertex,a,2\nset,a b,4\n"}
    yours = check(CYCLE, "--json", **files).report["yours"]
    pairs = [(pair["kind"], pair["members"], pair["amount"]) for pair in yours["slackness"]]
    assert pairs == [("set", ["a", "b"], "2"), ("arc", ["r", "a"], "1")]
    assert (yours["optimum"], yours["primal"]["value"], yours["dual"]["bound"]) == ("5", "3", "6")
    assert (
        "p({a, b}) is 4, but the arcs inside {a, b} total 0.5, not 1" in check(CYCLE, **files).out
    )


def test_an_infeasible_dual_still_proves_a_bound(check, run, tmp_path):
    dual, proof = "vertex,a,1\nset,a b,2.5\narc,a b,1.4999999\n", tmp_path / "proof.json"
    assert check(CYCLE, "--json", dual=dual).report["yours"]["dual"]["verdict"] == "near-optimal"
    done = check(CYCLE, "--json", "--tolerance", 0, "-o", proof, dual=dual)
    found = done.report["yours"]["dual"]
    assert (done.status, found["verdict"], found["bound"]) == (1, "infeasible", "5")
    assert [(v["members"], v["amount"]) for v in found["violations"]] == [(["a", "b"], "0.0000001")]
    against = ["verify", proof, "--against", tmp_path / "graph.csv"]
    assert (run(*against).status, run(*against, "--minimize").status) == (0, 1)


@pytest.mark.parametrize(
    ("dual", "words"),
    [
        (HEADER + "node,a,1\n", ["line 2", "kind"]),
        (HEADER + "set,a z,1\n", ["line 2", '"z"']),
        (HEADER + "set,,1\n", ["line 2", "members"]),
        (HEADER + "vertex,a b,1\n", ["line 2", "set or cut"]),
        (HEADER + "arc,a r,1\n", ["line 2", "no arc"]),
        (HEADER + "vertex,a,much\n", ["line 2", "much"]),
        (HEADER + "cut,a,1\n", ["--root"]),
        ("a,1\n", ["kind, members and value"]),
    ],
)
def test_a_fault_in_a_dual_is_named(check, dual, words):
    done = check(CYCLE, dual=dual)
    assert done.status == 2 and all(word in done.err for word in words)


@pytest.mark.filterwarnings("ignore::bbranching.InputWarning")
@pytest.mark.parametrize(
    "name",
    ["dual", "model.lp", "model.mps", "highs-style0.lp.sol", "highs-style1.lp.sol", "cplex.lp.sol",
     "glpsol-o.lp.txt", "glpsol-w.lp.txt", "cbc-all.lp.txt", "gurobi-detail.lp.json"],
)  # fmt: skip
def test_a_damaged_file_is_checked_or_refused(name, tmp_path):
    folder, rng, refused = CASES / "solver-files", random.Random(name), 0
    instance, damaged = bb.read(folder / "model.csv", b=2), tmp_path / "damaged"
    files = {"point": folder / f"highs-style0.{'mps' if 'mps' in name else 'lp'}.sol"}
    files["model"] = folder / ("model.mps" if "mps" in name else "model.lp")
    files[name[:5] if name.startswith(("dual", "model")) else "point"] = damaged
    text = (
        b'vertex,a,1\nset,"{a, b}",2.5\narc,a c,1\n'
        if name == "dual"
        else (folder / name).read_bytes()
    )
    for _ in range(30 * CASES_FACTOR):
        at = rng.randrange(len(text) // 3, len(text))
        piece = rng.choice(
            [b"", b"\n", b" ", b"-", b"9", b"x_9", b'"', b"1e999999", b"\x1b", b"nan"]
        )
        damaged.write_bytes(text[:at] + piece + text[at + rng.choice([0, 1, 5, 40]) :])
        try:
            assert bb.verify(bb.check(instance, **files).certificate)
        except bb.InputError as error:
            refused += 1
            assert str(error).isprintable()
    assert refused


@pytest.mark.parametrize(
    ("command", "source", "question"),
    [
        ("solve", "nested.csv", ["--b", 2]),
        ("solve", "labels.csv", ["--labels", "exact"]),
        ("solve", "two-islands.csv", ["--minimize", "--spanning"]),
        ("solve", "parallel.csv", ["--root", "r", "--minimize", "--forced", 3]),
        ("solve", "huge-weights.csv", []),
        ("pack", "parallel.csv", ["--root", "r", "--maximize"]),
    ],
)
def test_our_own_tables_read_back_as_optimal(run, tmp_path, command, source, question):
    mine, dual, asked = tmp_path / "mine.csv", tmp_path / "dual.csv", [CASES / source, *question]
    shown = run(command, *asked, "-o", mine, "--dual-to", dual, "--show-dual").out
    done = run(
        command.replace("solve", "check"), *asked, "--solution", mine, "--dual", dual, "--json"
    )
    yours = done.report["yours"]
    assert (yours["primal"]["verdict"], yours["dual"]["verdict"]) == ("optimal", "optimal")
    table = shown.split("product\n")[1].split("  The sum is ")
    assert table[1].startswith(f"{yours['optimum']},")
    assert sum(int(line.split()[-1]) for line in table[0].splitlines()) == int(yours["optimum"])


def test_awkward_labels_stay_text_and_read_back(tmp_path):
    labels = ["=1+1", "a b", "a", "b", "{x, y}", '["', "\x1b[2J", "<b>", "x->y", "", "-1", "é"]
    arcs = [
        (u, v, 1 + (3 * i + 5 * j) % 7) for i, u in enumerate(labels) for j, v in enumerate(labels)
    ]
    for b in (1, 2):
        instance, path = bb.Instance(arcs, b=b), tmp_path / "dual.csv"
        dual = bb.solve(instance).dual
        dual.to_csv(path)
        with path.open(newline="", encoding="utf-8") as file:
            assert all(row[1].isprintable() and row[1][0] not in "=+-@" for row in csv.reader(file))
        assert bb.check(instance, dual=path).dual.verdict == "optimal"
        assert "<b>" not in dual._repr_html_() and "\x1b" not in dual.text()


def test_a_packings_parts_are_checked_with_their_union(check):
    graph = "tail,head\nr,a\nr,b\na,b\nb,a\n"
    question = ["--root", "r", "--maximize", "--json"]
    right = check(graph, *question, command="pack", solution="arc,part\n0,A\n2,A\n1,B\n3,B\n")
    assert (right.status, right.report["parts"]) == (0, [{"arcs": [0, 2]}, {"arcs": [1, 3]}])
    wrong = check(graph, *question, command="pack", solution="arc,part\n0,A\n1,A\n2,B\n3,B\n")
    assert (wrong.status, wrong.report["claim"]) == (1, "infeasible")
    (violation,) = wrong.report["yours"]["primal"]["violations"]
    assert violation["members"] == ["a", "b"] and violation["text"].startswith('in part "B"')
    three = check(graph, *question, command="pack", solution="arc,part\n0,A\n1,A\n2,B\n3,C\n")
    assert three.status == 2 and "3 parts" in three.err


def test_no_input_is_written_over(check, tmp_path):
    dual, graph = tmp_path / "dual.csv", tmp_path / "graph.csv"
    assert "would be lost" in check(CYCLE, "-o", dual, dual=HEADER).err
    assert "would be lost" in check(CYCLE, "-o", tmp_path / "model.csv", dual=HEADER, model="").err
    assert "would be lost" in check(CYCLE, "--dual-to", graph, command="solve").err
    assert "one file" in check(CYCLE, "--dual-to", dual, "-o", dual, command="solve").err
    assert (dual.read_text(), graph.read_text()) == (HEADER, CYCLE)


def test_an_option_that_would_do_nothing_is_refused(check):
    model = (CASES / "solver-files" / "model.lp").read_text()
    assert check(CYCLE, "--tolerance", 0).status == 2
    assert "no solver's file" in check(CYCLE, solution="0\n", model=model).err
    assert check(CYCLE, "--out-degree", 1, dual=HEADER).status == 2
    assert check(CYCLE, "--root", "r", "--show-dual", command="pack").status == 2


def test_decompose_says_how_far_it_moved_the_point(check):
    graph = "tail,head,x\na,b,0.3333333333333334\nb,a,0.6666666666666667\n"
    assert check(graph, "--point", "x", command="decompose").status == 1
    done = check(graph, "--point", "x", "--tolerance", "1e-6", "--json", command="decompose")
    assert (done.status, done.report["moved"]) == (0, "1/15000000000000000")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"arcs": [1, 2], "value": "7.5"}, "1  the arcs inside {a, b} total 2 > 1 = b(X) - 1"),
        ({"arcs": [1], "value": "4"}, "1  p(a) is 1, but the arcs into a total 0, not 1"),
        ({"dual": {"vertex": [0, 1, 4], "sets": [], "arc": []}}, "2.5  on arc 2 (b -> a) the dual"),
        ({"dual": {"vertex": [-1, 4, 4], "sets": [], "arc": []}}, "1  p(r) is -1 < 0"),
    ],
)
def test_verify_names_what_fails_in_the_same_words(run, tmp_path, changes, words):
    best = bb.solve(bb.Instance([("r", "a", 1), ("a", "b", 4), ("b", "a", "3.5")]))
    (path := tmp_path / "false.json").write_text(json.dumps(best.certificate | changes))
    done = run("verify", path)
    assert done.status == 1 and words in done.out


def test_verify_explains_any_false_sample_without_a_fault(run, tmp_path):
    path, explained = tmp_path / "false.json", 0
    for sample in sorted((CASES.parent / "samples" / "certificates-v1").glob("*.json")):
        document = json.loads(sample.read_text())
        if dual := document.get("dual") or document.get("cut_dual"):
            dual["vertex"] = ["-1000"] * len(dual["vertex"])
            path.write_text(json.dumps(document))
            report = run("verify", path, "--json").report
            assert not report["verified"] and (report["violations"]["dual"] or report["slackness"])
            explained += 1
    assert explained > 8
