"""``verify`` says exactly what is proved, and what it compared."""

import json
import re
import shlex

import pytest
from support import CASES

import bbranching as bb

PARALLEL = CASES / "parallel.csv"
FAN = [("r", "a", 5), ("s", "a", 4), ("r", "c", 2), ("s", "c", 1)]


def test_a_proof_about_more_forced_arcs_answers_no_question_about_fewer(run, tmp_path):
    cycle, proof, mine = CASES / "two-cycle.csv", tmp_path / "proof.json", tmp_path / "mine.csv"
    assert run("solve", cycle, "--forced", "0,1", "-o", proof).status == 1
    honest = run("verify", proof, "--against", cycle, "--forced", "0,1", "--json").report
    assert honest["statement"].startswith("no b-branching holds all the forced arcs")
    assert honest["not_compared"] == {}
    document = json.loads(proof.read_text())
    proof.write_text(json.dumps(document | {"forced": [0]}))
    edited = run("verify", proof, "--against", cycle, "--forced", "0")
    assert (edited.status, "proves nothing" in edited.out) == (1, True)
    for rows, status in (("a,b\nb,a", 0), ("a,b", 1)):
        mine.write_text(f"tail,head\n{rows}\n")
        advised = run("verify", proof, "--against", cycle, "--forced", "0", "--solution", mine)
        assert advised.status == status
    proof.write_text(json.dumps(document | {"forced": []}))
    bare = run("verify", proof, "--against", cycle, "--json").report
    assert bare["statement"].startswith("the given arcs")
    assert list(bare["not_compared"]) == ["solution"]


@pytest.mark.parametrize(
    ("made", "asked", "left"),
    [
        ("solve", "", []),
        ("solve --root r", "--root r", []),
        ("pack --root r --minimize", "--root r --minimize", []),
        ("pack --root r --k 2 --minimize", "--root r --minimize", ["k"]),
        ("pack --root r --k 2 --minimize", "--root r --minimize --k 2", []),
        ("pack --root r --k 1", "--root r", ["k", "weight"]),
        ("cover", "", []),
        ("cover --k 9", "", ["k"]),
        ("cover --k 1", "", ["k"]),
        ("cover --k 9", "--k 9", []),
        ("decompose --point weight --k 99", "", ["k", "point"]),
        ("decompose --point weight --k 2", "--point weight", ["k"]),
        ("decompose --point weight --k 99", "--point weight --k 99", []),
    ],
)
def test_what_was_not_compared_is_named(made, asked, left, run, tmp_path):
    (command, *options), proof = made.split(), tmp_path / "proof.json"
    assert run(command, PARALLEL, *options, "-o", proof).status in (0, 1)
    words = ["verify", proof, "--against", PARALLEL, *asked.split()]
    assert list(run(*words, "--json").report["not_compared"]) == left
    text = run(*words).out
    assert (text.count("Not compared"), "with the options given" in text) == (len(left), not left)


@pytest.fixture
def ask(run, tmp_path, monkeypatch):
    """Runs a command line, in a folder with these files."""
    monkeypatch.chdir(tmp_path)
    for name, rows in {
        "k": "tail,head,weight,x r,a,1,0.5 r,b,2,0.5 a,b,3,0.5000001 b,a,4,0.5",
        "far": "tail,head,weight x,a,1 r,a,2 a,b,3 r,b,5",
        "line": "tail,head,weight a,b,5 b,c,-3",
        "half": "arc,x 0,0.5 1,0.5",
        "third": "arc,x 0,0.5 1,0.25",
        "near": "arc,x 1,0.999 3,1",
        "over": "arc,x 0,0.5 1,0.5 2,0.5000001 3,0.5",
        "parts": "arc,part 0,0 1,0 2,1 3,1",
        "dual": "kind,members,value vertex,a,4 vertex,b,3",
        "low": "kind,members,value vertex,a,1 vertex,b,3",
    }.items():
        (tmp_path / f"{name}.csv").write_text(rows.replace(" ", "\n"))
    return lambda line: run(*shlex.split(line))


@pytest.mark.parametrize(
    ("made", "command", "foreign"),
    [
        ("pack k.csv --root r --minimize", "pack", "--equitable"),
        ("solve k.csv --root r --minimize", "solve", "--equitable"),
        ("solve k.csv --best 2", "solve", "--dual dual.csv"),
        ("cover k.csv", "cover", "--spanning"),
        ("decompose k.csv --point x --tolerance 0.001", "decompose", "--spanning"),
        ("check k.csv --solution half.csv", "check", "--equitable"),
        ("check k.csv --solution over.csv", "check", "--point x"),
        ("check k.csv --solution near.csv --tolerance 0.01", "check", "--best 1"),
        ("check k.csv --spanning --forced 0,3 --solution half.csv", "check", "--best 1"),
        ("check k.csv --dual dual.csv", "check", "--sensitivity"),
        ("check k.csv --solution half.csv --dual low.csv", "check", "--best 1"),
        ("pack k.csv --root r --minimize --solution half.csv", "pack", "--best 1"),
        ("pack k.csv --root r --minimize --solution parts.csv", "pack", "--equitable"),
    ],
)
def test_a_certificate_answers_the_command_that_made_it(ask, made, command, foreign):
    assert ask(f"{made} -o p.json").status in (0, 1)
    line = f"verify p.json --against {made.split(' ', 1)[1]}"
    assert f"It answers `{command} k.csv`" in ask(line).out
    report = ask(f"{line} --json").report
    assert report["command"] == command
    assert ("in-degrees" in report["compared"]) == (command not in ("cover", "decompose"))
    assert ("dual" in report["compared"]) == ("--dual" in made)
    refused = ask(f"{line} {foreign}")
    assert (refused.status, f"takes no {foreign.split()[0]}" in refused.out) == (1, True)


@pytest.mark.parametrize(
    ("made", "asked"),
    [
        ("check k.csv --solution half.csv", "--solution third.csv"),
        ("check k.csv --solution near.csv --tolerance 0.01", "--solution near.csv"),
        ("check k.csv --solution over.csv", "--solution over.csv --tolerance 0"),
        ("check k.csv --dual dual.csv", "--dual low.csv"),
        ("check k.csv --dual dual.csv", "--solution half.csv"),
        ("check k.csv --solution half.csv", "--solution half.csv --dual dual.csv"),
        ("decompose k.csv --point x --tolerance 0.001", "--point x"),
        ("pack k.csv --root r --minimize", "--root r --minimize --solution parts.csv"),
    ],
)
def test_another_answer_of_the_user_s_is_a_difference(ask, made, asked):
    assert ask(f"{made} -o p.json").status in (0, 1)
    assert ask(f"verify p.json --against k.csv {asked}").status == 1


def test_the_single_child_is_the_root_s(ask, tmp_path):
    options = "far.csv --root r --reachable --single-child"
    assert ask(f"solve {options} -o p.json --json").report["value"] == "5"
    assert ask(f"verify p.json --against {options}").status == 0
    document = json.loads((tmp_path / "p.json").read_text())
    del document["value"], document["arcs"]
    document["side"]["constraints"][0]["leaving"] = [0]  # It is true that no arc can leave x.
    leaf = {"infeasible": True, "multipliers": [[0, "-1"]]}
    document |= {"claim": "constrained-infeasible", "tree": {"nodes": [leaf]}}
    (tmp_path / "p.json").write_text(json.dumps(document))
    assert ask("verify p.json").status == 0
    assert ask(f"verify p.json --against {options}").status == 1
    ask("solve k.csv --out-degree 2 -o p.json")
    rootless = ask("verify p.json --against k.csv --out-degree 2 --single-child")
    assert (rootless.status, "needs a root" in rootless.err) == (2, True)


@pytest.mark.parametrize(
    "options",
    [
        "k.csv --root r --header yes --directed",
        "k.csv --minimize --spanning --forbidden 'a->b'",
        "k.csv --forced 2 --b 1",
        "far.csv --root r --reachable --single-child",
    ],
)
@pytest.mark.parametrize("arc", range(4))
def test_a_range_comes_with_the_command_that_verifies_it(ask, options, arc):
    out = ask(f"solve {options} --sensitivity --prove-range {arc} -o 'a range.json'").out
    (line,) = re.findall(r"^  bbranching (verify .*)", out, re.MULTILINE)
    assert ask(line).status == 0
    assert "--against" in line or (options.startswith("far") and arc == 1)


@pytest.mark.parametrize("options", ["--best 1", "--best 2", "--out-degree 1", "--sensitivity"])
def test_a_spanning_statement_is_about_those_with_the_most_arcs(ask, options):
    statement = ask(f"solve line.csv --spanning {options} --json").report["statement"]
    assert statement.startswith("among those with the most arcs (2), ")


@pytest.mark.parametrize(
    ("options", "other"),
    [
        ("complete:3", "complete:3 --b 2"),
        ("complete:3 --root 0", "complete:3 --root 1"),
        ("complete:3 --drop 'set {0, 1}'", "complete:3"),
        ("complete:3 --add 'x(out(v)) <= 1 for v'", "complete:3 --drop set"),
        ("complete:3 --deficit 0", "complete:3 --best 2"),
    ],
)
def test_a_proof_about_a_polytope_is_compared_with_its_options(ask, options, other):
    assert ask(f"polytope {options} --show tdi -o p.json").status in (0, 1)
    assert ask(f"verify p.json --against {options}").status == 0
    assert "Not compared" in ask(f"verify p.json --against {options} --show tdi").out
    assert ask(f"verify p.json --against {other}").status == 1


def test_a_finding_is_compared_with_a_polytope_a_system_or_an_instance():
    instance = bb.read("complete:3")
    polytope = bb.Polytope(instance)
    system = polytope.system().without("set")
    assert all(bb.verify(polytope.tdi, against=subject) for subject in (instance, polytope))
    assert bb.verify(system.tdi, against=system) and not bb.verify(system.tdi, against=instance)
    assert not bb.verify(polytope.tdi, against=instance, root="0")


def at_most_one(arcs):
    return len(arcs) <= 1


@pytest.mark.parametrize(
    ("solved", "mine", "status"),
    [
        ({}, {"a": at_most_one}, "rejected"),
        ({}, at_most_one, "rejected"),
        ({"c": at_most_one}, {"c": at_most_one, "a": at_most_one}, "rejected"),
        ({"c": at_most_one}, {"c": at_most_one, "z": at_most_one}, "rejected"),
        ({"c": at_most_one}, at_most_one, "rejected"),
        ({"a": bb.UniformMatroid(2)}, {"a": at_most_one}, "rejected"),
        ({"a": bb.UniformMatroid(1)}, {"a": bb.UniformMatroid(2)}, "rejected"),
        ({"a": bb.UniformMatroid(1), "c": at_most_one}, {"c": at_most_one}, "rejected"),
        ({"a": bb.UniformMatroid(1)}, {}, "rejected"),
        ({"a": bb.UniformMatroid(1)}, {"a": bb.UniformMatroid(1)}, "verified"),
        ({"a": bb.UniformMatroid(1)}, {"a": at_most_one}, "verified"),
        ({"a": at_most_one, "c": at_most_one}, at_most_one, "verified"),
        ({"c": at_most_one}, {"c": at_most_one}, "verified"),
    ],
)
def test_matroids_are_compared_with_those_of_the_certificate(solved, mine, status):
    solved = {v: bb.OracleMatroid(m) if m is at_most_one else m for v, m in solved.items()}
    certificate = bb.solve(bb.Instance(FAN, b=2, matroids=solved)).certificate
    assert bb.verify(certificate, matroids=mine).status == status
    assert bb.verify(json.dumps(certificate), matroids=mine).status == status


@pytest.mark.parametrize(
    ("keywords", "statement"),
    [
        ({"roots": ["r", "s"]}, "the greatest weight of a b-branching rooted at r, s is 12"),
        (
            {"degrees": {"r": 0, "s": 0, "a": 1, "c": 2}, "minimize": True},
            "the least weight of a b-branching with the in-degrees (r: 0, a: 1, s: 0, c: 2) is 7",
        ),
        (
            {"forbidden": [("r", "a")]},
            "the greatest weight of a b-branching is 7 (forbidden: arc 0 (r -> a))",
        ),
    ],
)
def test_a_statement_names_its_question(keywords, statement):
    assert bb.solve(bb.Instance(FAN, b=2), **keywords).verify().statement == statement


def test_a_statement_names_each_part_s_in_degrees():
    parts = [{"r": 0, "s": 0, "a": 1, "c": 0}, {"r": 0, "s": 0, "a": 1, "c": 2}]
    statement = bb.pack(bb.Instance(FAN, b=2), degrees=parts).verify().statement
    assert statement.endswith("with the in-degrees (r: 0 0, a: 1 1, s: 0 0, c: 0 2)")
