"""The command as a process: its streams, Ctrl-C, its help, and the programs beside it."""

import json
import os
import signal
import subprocess
import sys

import pulp
import pytest
from support import CASES, ROOT

import bbranching as bb
from bbranching.cli.dispatch import COMMANDS
from bbranching.lp_models import primal_problem

COMMAND = [sys.executable, "-m", "bbranching"]
NESTED = CASES / "nested.csv"
needs_posix = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")


@needs_posix
@pytest.mark.parametrize(
    "words", [["solve", NESTED], ["--help"], ["export", NESTED, "--to", "-", "--to-format", "lp"]]
)
def test_a_full_disk_gets_one_line(words):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *words], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@needs_posix
def test_the_checker_keeps_its_status_on_a_full_disk():
    proof = ROOT / "tests" / "samples" / "certificates-v1" / "optimum.json"
    checker = [sys.executable, "-I", "-S", ROOT / "certificates" / "checker.py", proof]
    with open("/dev/full", "w") as full:
        done = subprocess.run(checker, stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (0, b"")


@needs_posix
@pytest.mark.parametrize("command", ["solve", "verify"])
def test_closed_standard_input_gets_one_line(command):
    shell = ["sh", "-c", 'exec "$@" <&-', "sh", *COMMAND, command, "-"]
    done = subprocess.run(shell, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_a_file_on_standard_input_is_not_replaced(tmp_path):
    (source := tmp_path / "in.csv").write_text(NESTED.read_text())
    with source.open() as file:
        done = subprocess.run(
            [*COMMAND, "solve", "-", "-o", source], stdin=file, capture_output=True
        )
    assert (done.returncode, source.read_text()) == (2, NESTED.read_text())


@needs_posix
def test_ctrl_c_while_numpy_loads_gets_one_line():
    script = f"""
import os, sys
sys.addaudithook(
    lambda event, details: event == "import" and details[0] == "numpy.linalg"
    and os.kill(os.getpid(), {int(signal.SIGINT)})
)
from bbranching.cli import main
sys.exit(main(["solve", sys.argv[1]]))
"""
    done = subprocess.run([sys.executable, "-c", script, NESTED], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "bbranching: interrupted\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_opens_with_an_example_and_ends_with_reading(command, run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    lines = run(command, "--help").out.splitlines()
    assert any(line.startswith(f"  bbranching {command} ") for line in lines[:6])
    assert lines.index("", lines.index("the common case:")) <= 24
    titles = [line for line in lines if line.endswith(":") and line[0].islower()]
    assert command == "sweep" or titles[-1].startswith("reading the file")


def test_the_user_s_highs_may_choose_its_threads_before_and_after_ours():
    for threads in (4, 3):
        problem = primal_problem(bb.read(NESTED))
        problem.solve(pulp.HiGHS(msg=False, threads=threads))
        assert problem.solverModel.getModelStatus().name == "kOptimal"
        assert pulp.value(problem.objective) == 31


@needs_posix
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "run.log"])
def test_writing_to_redirected_output_appends(name, tmp_path):
    (log := tmp_path / "run.log").write_text("earlier\n")
    with log.open("a") as file:
        words = ["solve", NESTED, "-o", name, "--json"]
        subprocess.run([*COMMAND, *words], stdout=file, check=True, cwd=tmp_path)
    first, *proof, report = log.read_text().splitlines()
    assert first == "earlier" and bb.verify(json.loads("".join(proof)))
    assert json.loads(report)["value"] == "31"


@needs_posix
@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
@pytest.mark.parametrize(("more", "status"), [([], 0), (["--root", "nobody"], 2)])
def test_a_lost_warning_costs_neither_report_nor_status(redirection, more, status, tmp_path):
    (arcs := tmp_path / "arcs.csv").write_text("tail,head,weight\nann,bob,3\nbob,Ann,4\n")
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", *COMMAND, "solve", arcs, "--json", *more]
    done = subprocess.run(shell, capture_output=True, text=True)
    assert done.returncode == status
    assert json.loads(done.stdout)["warnings"] if status == 0 else not done.stdout


@pytest.mark.parametrize("more", [[], ["--root", "Zürich"]])
def test_accents_in_an_ascii_locale(more):
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = ["solve", CASES / "faults" / "accents.csv", *more]
    done = subprocess.run([*COMMAND, *words], capture_output=True, env=os.environ | ascii_only)
    assert done.returncode == 0 and b"weight 3" in done.stdout


def test_an_option_with_one_value_refuses_a_second(run):
    refused = run("solve", NESTED, "--b", "1", "--b", "2")
    assert refused.status == 2 and "--b: it takes one value, but has 1 and 2" in refused.err
    assert run("solve", NESTED, "--b", "2", "--b", "2").status == 0
