"""The command line: reports, files and exit statuses."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from support import CASES

import bbranching as bb
from bbranching.cli.dispatch import COMMANDS
from bbranching.instances import generators

OPTIMA = {
    "nested": ("31", "43"),
    "two-cycle": ("3", "5.5"),
    "hidden-arborescence": ("30", "30"),
    "two-islands": ("12", "16"),
    "loops": ("4", "15"),
    "near-ties": ("2.000000000005", "4.000000000011"),
    "huge-weights": ("200000000000000000000008", "300000000000000000000011"),
    "labels": ("12", "15"),
    "triangle": ("2", "5"),
    "parallel": ("7", "10"),
}
NESTED = CASES / "nested.csv"


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write_file


@pytest.mark.parametrize("name", OPTIMA)
@pytest.mark.parametrize("subsets", ["all", "generated", "seeded"])
def test_check_reports_each_case_three_times_over(name, subsets, run):
    for b, value in enumerate(OPTIMA[name], 1):
        report = run(
            "check", CASES / f"{name}.csv", "--b", b, "--subsets", subsets, "--json"
        ).report
        assert [report[side]["value"] for side in ("greedy", "lp", "dual")] == [value] * 3
        assert (report["claim"], report["value"], report["subsets"]) == ("optimum", value, subsets)
        assert report["agree"] is report["verified"] is True


def test_the_report_of_check_fits_one_screen(run, monkeypatch):
    monkeypatch.chdir(CASES)
    lines = run("check", "near-ties.csv").out.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80


def test_the_trace_of_nested_contractions(run):
    trace = run("solve", NESTED, "--method", "phases", "--trace").out
    assert "arc 4 (0 -> 3) would replace arc 3: 9 - 11 + 3 = 1\n" in trace
    phases = run("solve", NESTED, "--trace", "--json").report["phases"]
    assert [phase["contracted"] for phase in phases] == [[[0, 2, 3]], [[0, 1, 2, 3]], []]


@pytest.mark.parametrize("name", ["labels", "parallel", "loops"])
def test_the_arcs_that_solve_writes_are_judged_optimal(name, run, tmp_path):
    source, mine = CASES / f"{name}.csv", tmp_path / "mine.csv"
    assert run("solve", source, "--b", 2, "-o", mine).status == 0
    assert mine.read_text().startswith("arc,tail,head,weight")
    judged = run("check", source, "--b", 2, "--solution", mine, "--json")
    assert (judged.status, judged.report["claim"]) == (0, "optimum")


def test_a_solution_that_is_not_optimal_is_a_no_with_its_proof(run, write, tmp_path):
    proof = tmp_path / "proof.json"
    weak = run(
        "check", NESTED, "--solution", write("a.csv", "tail,head\n2,0\n"), "--json", "-o", proof
    )
    assert (weak.status, weak.report["claim"], weak.report["gap"]) == (1, "feasible", "19")
    assert run("verify", proof, "--against", NESTED).status == 0
    cycle = run(
        "check", NESTED, "--solution", write("b.csv", "tail,head\n2,0\n0,3\n3,2\n"), "-o", proof
    )
    assert cycle.status == 1
    assert "set {2, 0, 3} total 3 > 2" in cycle.out
    assert run("verify", proof, "--json").report["claim"] == "infeasible"


@pytest.mark.parametrize(
    ("command", "options", "others"),
    [
        ("solve", "--b 2", ["", "--b 3", "--b 2 --minimize", "--b 2 --spanning", "--b 2 --root r"]),
        ("solve", "--minimize --spanning", ["--minimize", "--spanning"]),
        ("solve", "--forced 0 --forbidden 3", ["--forced 0", "--forbidden 3"]),
        ("solve", "--group tail --b 2", ["--b 2"]),
        ("check", "--root r --minimize", ["--root r", "--root a --minimize", "--minimize"]),
        ("pack", "--root r --k 2", ["--root r --k 1", "--root r --minimize", "--root b"]),
        ("pack", "--root r --maximize", ["--root r --minimize"]),
        ("pack", "--root r --k 3", ["--root r --k 2", "--root r"]),
        ("cover", "--b 2 --k 5", ["--b 2 --k 4", "--b 2 --root r"]),
        ("decompose", "--point weight --k 9", ["--point weight --k 8"]),
    ],
)
def test_verify_against_compares_the_question(command, options, others, run, tmp_path):
    source, proof = CASES / "parallel.csv", tmp_path / "proof.json"
    assert run(command, source, *options.split(), "-o", proof).status in (0, 1)
    assert run("verify", proof).status == 0
    assert run("verify", proof, "--against", source, *options.split()).status == 0
    for other in others:
        outcome = run("verify", proof, "--against", source, *other.split(), "--json")
        assert (outcome.status, outcome.report["verified"]) == (1, False), other


@pytest.mark.parametrize(
    ("rows", "difference"),
    [
        ("a,b,3.0\nb,a,5/2", None),
        ("a,b,3\nb,a,2.6", "weight of arc 1 (b -> a) is 2.5, not 2.6"),
        ("a,c,3\nc,a,2.5", "vertex 1 is b, not c"),
        ("a,b,3\na,b,2.5", "arc 1 (b -> a), not arc 1 (a -> b)"),
        ("a,b,3", "2 arcs"),
    ],
)
def test_verify_against_compares_the_digraph(rows, difference, run, write, tmp_path):
    run("solve", CASES / "two-cycle.csv", "-o", tmp_path / "proof.json")
    outcome = run(
        "verify",
        tmp_path / "proof.json",
        "--against",
        write("d.csv", f"tail,head,weight\n{rows}\n"),
    )
    assert outcome.status == (1 if difference else 0)
    assert (difference or "Verified") in outcome.out


@pytest.mark.parametrize("weight", ["NaN", "inf", "1e999999999", "3,4"])
def test_a_bad_row_gets_one_message_with_its_file_and_line(weight, run, write, tmp_path):
    source = write("bad.csv", f"tail,head,weight\na,b,1\nb,c,{weight}\nc,a,2\n")
    outcome = run("check", source, "-o", tmp_path / "proof.json")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert "bad.csv" in outcome.err
    assert "line 3" in outcome.err
    assert not (tmp_path / "proof.json").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "COMMAND"),
        ("solve missing.csv", "missing.csv"),
        ("verify missing.json", "missing.json"),
        ("verify nested.csv", "line 1"),
        ("verify nested.csv --b 2", "--against"),
        ("solve nested.csv --b 0", "at least 1"),
        ("solve nested.csv --root z", '--root: there is no vertex "z"'),
        ("solve nested.csv --time-limit -1", "positive"),
        ("solve nested.csv --forced x", "forced"),
        ("solve nested.csv -o nested.csv", "would be lost"),
        ("solve nested.csv -o nowhere/proof.json", "no such folder"),
        ("solve nested.csv --method fast --trace", "phases"),
        ("solve nested.csv -o tree.png", "export and draw"),
        ("solve nested.csv --minimize --maximize", "not allowed"),
        ("pack nested.csv", "--root"),
        ("pack nested.csv --root 2 --k 0", "at least 1"),
        ("cover nested.csv --group tail", "matroids"),
        ("decompose near-ties.csv --point weight --k 3", "arc 0 (a -> b)"),
    ],
)
def test_bad_usage_is_status_2_with_the_cause(words, cause, run, monkeypatch):
    monkeypatch.chdir(CASES)
    outcome = run(*words.split())
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err


def test_tables_of_b_and_of_in_degrees(run, write):
    cycle, degrees = CASES / "two-cycle.csv", write("d.csv", "vertex,b1\na,1\nb,1\n")
    assert (
        run("solve", cycle, "--b-file", write("b.csv", "vertex,b\na,2\n"), "--json").report["value"]
        == "5.5"
    )
    assert run("check", cycle, "--b", 2, "--degrees", degrees, "--json").report["arcs"] == [0, 1]
    assert run("pack", cycle, "--degrees", degrees, "--json").report["witness"] == {"set": [0, 1]}
    two = write("two.csv", "vertex,b1,b2\na,0,1\nb,1,0\n")
    assert run("pack", cycle, "--degrees", two, "--json").report["parts"] == [
        {"arcs": [0]},
        {"arcs": [1]},
    ]
    assert run("solve", cycle, "--degrees", two, "--json").report["k"] == 2


def test_a_wrong_answer_of_ours_is_status_4_and_is_not_written(run, monkeypatch, tmp_path):
    monkeypatch.setattr("bbranching.combinatorial.greedy._swapped", lambda *_: np.array([0]))
    outcome = run("solve", NESTED, "-o", tmp_path / "proof.json")
    assert (outcome.status, outcome.out, list(tmp_path.iterdir())) == (4, "", [])


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, run):
    outcome = run(command, "--help")
    assert outcome.status == 0
    assert "--time-limit" in outcome.out


def test_standard_input_and_an_ascii_terminal():
    words = [sys.executable, "-m", "bbranching", "solve", "-"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(
        words, input="Zürich,東京,4\n".encode(), capture_output=True, env=environment
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"Z\xfcrich" in done.stdout


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    """An LP that takes minutes."""
    path = tmp_path_factory.mktemp("slow") / "slow.csv"
    np.savetxt(path, np.column_stack(generators.symmetric(20_000, 100_000)), "%d", ",")
    return ["solve", path, "--method", "lp", "--subsets", "generated"]


def test_the_time_limit_is_status_3(slow, run):
    outcome = run(*slow, "--time-limit", 0.5)
    assert (outcome.status, outcome.out) == (3, "")
    assert "time limit" in outcome.err
    with pytest.raises(bb.Undecided):
        bb.solve(bb.read(slow[1]), method="lp", time_limit=0.01)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_stops_cleanly(slow, on_terminal):
    command = [sys.executable, "-m", "bbranching", *slow, "--time-limit", 100]
    outcome = on_terminal(command, interrupt="LP: ")
    assert (outcome.status, outcome.out) == (130, "")
    assert outcome.err.rstrip().endswith("bbranching: interrupted")


def test_large_counts_are_strings_in_json(run, tmp_path):
    proof = tmp_path / "proof.json"
    report = run("cover", NESTED, "--b", 10**18, "--k", 10**18, "--json", "-o", proof).report
    assert report["k"] == json.loads(proof.read_text())["instance"]["b"][0] == str(10**18)
