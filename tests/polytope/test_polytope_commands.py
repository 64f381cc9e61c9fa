"""The commands polytope and sweep."""

import os
import shlex
import signal
import subprocess
import sys
import time

import pytest
from support import CASES, ROOT

from bbranching.polytope.systems import normaliz

TRIANGLE = ROOT / "examples" / "polytope-triangle.csv"

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")


@pytest.fixture
def complete(tmp_path):
    def write(n):
        path = tmp_path / f"complete{n}.csv"
        path.write_text("".join(f"{u},{v}\n" for u in range(n) for v in range(n) if u != v))
        return path

    return write


@needs_normaliz
def test_all_is_cheap_on_a_triangle(run):
    report = run("polytope", TRIANGLE, "--json").report
    assert report["instance"] == {"vertices": 3, "arcs": 6}
    assert (report["count"], len(report["facets"]), report["volume"]) == (16, 13, 34)
    assert (report["h_star"], report["ehrhart"][-1]) == ([1, 9, 17, 7], "17/360")
    assert all(report[name]["holds"] for name in ("hull", "tdi", "idp"))


def test_show_gives_just_what_is_asked(run):
    outcome = run("polytope", CASES / "two-cycle.csv", "--show", "vertices,facets", "--json")
    assert outcome.status == 0 and set(outcome.report["rests_on"]) == {"vertices", "facets"}
    assert set(outcome.report) == {"instance", "vertices", "facets", "rests_on", "warnings"}
    assert sorted(outcome.report["vertices"]) == [["0", "0"], ["0", "1"], ["1", "0"]]
    assert "x(a→b) + x(b→a) ≤ 1" in run("polytope", CASES / "two-cycle.csv", "--show", "facets").out


def test_a_large_digraph_gets_what_is_cheap_and_a_refusal(run, complete):
    outcome = run("polytope", complete(12), "--json")
    assert outcome.report == {
        "instance": {"vertices": 12, "arcs": 132},
        "dimension": 132,
        "count": 13**11,
        "rests_on": {"dimension": ["exact"], "count": ["exact"]},
        "warnings": [],
    }
    for name, advice in (("tdi", "tdi_sample"), ("vertices", "count"), ("volume", "count")):
        outcome = run("polytope", complete(12), "--show", name)
        assert outcome.status == 3 and advice in outcome.err
    assert "only a sample" in run("polytope", complete(12), "--show", "tdi_sample").out


@pytest.mark.parametrize(
    "options", [["--show", "size"], ["--set-b", "2"], ["--show", "tdi", "--deficit", "2"]]
)
def test_bad_questions(run, options):
    assert run("polytope", TRIANGLE, *options).status == 2


@needs_normaliz
def test_the_time_limit_stops_normaliz(run, complete):
    outcome = run("polytope", complete(4), "--b", 2, "--show", "h_star", "--time-limit", 0.5)
    assert outcome.status == 3 and "time limit" in outcome.err


@needs_normaliz
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_normaliz_ends_with_the_command(complete, stop):
    psutil = pytest.importorskip("psutil")
    if stop == signal.SIGTERM and sys.platform != "linux":
        pytest.skip("only Linux ends a child with its parent")
    command = [
        sys.executable,
        "-m",
        "bbranching",
        "polytope",
        complete(4),
        "--b=2",
        "--show=h_star",
    ]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        children = []
        while process.poll() is None and not any(c.cpu_times().user > 0.3 for c in children):
            time.sleep(0.05)
            children = psutil.Process(process.pid).children()
        os.kill(process.pid, stop)
        # The child shares this pipe, which therefore closes only when both have ended.
        _, errors = process.communicate(timeout=20)
    assert children and process.returncode and b"Traceback" not in errors


def test_a_sweep_counts_by_size(run):
    outcome = run("sweep", "key-lemma", "--vertices", 3, "--max-b", 2, "--workers", 1, "--json")
    assert outcome.status == 0 and outcome.report["holds"]
    sizes = [list(size.values()) for size in outcome.report["sizes"]]
    assert sizes == [[1, 1, 2], [2, 3, 12], [3, 16, 128]]


@pytest.mark.parametrize("variant", [["--different-b"], ["--deficit", 2]])
def test_a_counterexample_is_saved_with_the_command_that_shows_it(
    run, tmp_path, monkeypatch, variant
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "counterexample.csv").write_text("mine")
    found = run(
        "sweep", "key-lemma", "--vertices=3", "--max-b=2", "--workers=1", "--json", *variant
    )
    again = run(*shlex.split(found.report["counterexample"]["command"])[1:], "--json")
    assert found.status == again.status == 1
    assert again.report["key_lemma"]["witness"] == found.report["counterexample"]["witness"]
    assert (tmp_path / "counterexample.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("claim", "vertices", "arcs", "count"),
    [
        ("instance.n < 2", 2, 0, 1),
        ("instance.n < 3 or instance.m < 1", 3, 1, 2),
        ("all(instance.entering_rank([arc]) for arc in range(instance.m))", 2, 1, 1),
    ],
)
def test_a_users_function_with_isolated_vertices_and_matroids(
    run, tmp_path, claim, vertices, arcs, count
):
    (tmp_path / "mine.py").write_text(f"def claim(instance):\n    return {claim}\n")
    options = ["--vertices=3", "--matroids", "--workers=2", "-o", tmp_path / "found it.csv"]
    found = run("sweep", f"{tmp_path / 'mine.py'}:claim", *options, "--json")
    again = run(
        *shlex.split(found.report["counterexample"]["command"])[1:], "--show=count", "--json"
    )
    assert found.status == again.status == 1 and not again.report["test"]["holds"]
    assert again.report["instance"] == {"vertices": vertices, "arcs": arcs}
    assert again.report["count"] == count


@pytest.mark.parametrize("name", ["nothing", "absent.py:f", f"{TRIANGLE}:f", f"{__file__}:absent"])
def test_bad_properties(run, name):
    assert run("sweep", name, "--vertices", 2).status == 2


def test_one_certificate_holds_all_that_it_can_and_says_what_it_leaves_out(run, tmp_path):
    (tmp_path / "e.csv").write_text("tail,head,x\nr,a,0\nb,a,1\n")
    words = ["polytope", tmp_path / "e.csv", "--point=x", "-o", tmp_path / "e.json", "--json"]
    assert run(*words, "--root=r").status == 1 and run("verify", tmp_path / "e.json").status == 0
    both = run(*words, "--show=tdi,idp")
    assert both.status == 0 and both.report["not_in_certificate"] == ["contains"]
    sentence = run("verify", tmp_path / "e.json").out
    assert "totally dual integral" in sentence and "integer decomposition" in sentence
