"""``verify`` says exactly what is proved, and what it compared."""

import json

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
