"""A sweep's counterexample: the command that it prints repeats it, and no file is replaced."""

import dataclasses
import shlex
from functools import partial

import pytest

import bbranching as bb
from bbranching.polytope.sweeps import properties
from bbranching.polytope.systems import normaliz
from bbranching.polytope.theorems import packing

MINE = """
def light(instance):
    arcs = map(instance.arc, range(instance.m))
    return not any(tail > head and weight > 2 for tail, head, weight in arcs)
"""

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prop.py").write_text(MINE)


@pytest.fixture
def with_false_theorems(monkeypatch):
    """The theorems are true, so the tests that take no rows are given something false to find."""

    def lazy(method, problem):
        optimum = method(problem)
        is_heavy = max(problem.weights, default=0) > 2
        return dataclasses.replace(optimum, arcs=optimum.arcs[is_heavy:])

    for method in ("greedy", "matroid_intersection"):
        monkeypatch.setattr(properties, method, partial(lazy, getattr(properties, method)))
    monkeypatch.setattr(packing._Conditions, "_has_room", lambda *_: True)


@pytest.mark.parametrize("name", [*properties.NAMED, "prop.py:light"])
def test_the_printed_command_repeats_the_failure(run, with_false_theorems, name):
    options = {"key-lemma": ["--different-b"]}.get(name, [])
    if name.endswith(("hull", "integral", "tdi", "idp", "same-polytope")):
        options = ["--add", "2 x(out(v)) <= 3 for v"]
    found = run("sweep", name, "--vertices=3", "--max-b=2", "--workers=1", "--json", *options)
    assert found.status == (4 if name.endswith("agreement") else 1)
    counterexample = found.report["counterexample"]
    again = run(*shlex.split(counterexample["command"])[1:], "--json")
    finding = again.report.get("test") or again.report[name.replace("-", "_")]
    assert again.status == found.status and not finding["holds"]
    if "test" in again.report:
        assert finding["reason"] == counterexample["reason"]


def test_the_weights_are_shown(run):
    assert (
        "; weights [3];"
        in run("sweep", "prop.py:light", "--vertices=2", "--random=20", "--workers=1").out
    )


@needs_normaliz
@pytest.mark.parametrize(
    "name", [f"{kind}-{test}" for kind in ("rooted", "packing") for test in ("hull", "tdi", "idp")]
)
def test_the_packing_polytopes_pass(name):
    assert bb.sweep(name, 3, workers=1).cases == {1: 1, 2: 3, 3: 16}
    assert bb.sweep(name, 3, 2, random=8, max_arcs=5, matroids="idp" in name, workers=1)


@pytest.mark.parametrize(
    ("mine", "options"),
    [
        ("prop.csv", ["-o", "prop.py"]),
        ("found.csv", ["-o", "found.csv"]),
        ("found-b.csv", ["-o", "found.csv"]),
        ("found.net", ["-o", "found.net"]),
        ("counterexample-b.csv", []),
        ("other", ["-o", "state.csv", "--checkpoint", "state.csv"]),
        ("other", ["-o", "state.csv", "--checkpoint", "state-b.csv"]),
        ("other", ["-o", "found.json.gz"]),
    ],
)
def test_no_file_is_replaced(run, tmp_path, mine, options):
    (tmp_path / mine).write_text("mine")
    for _ in range(2):  # The second run resumes from any checkpoint, which must have survived.
        found = run("sweep", "prop.py:light", "--vertices=3", "--workers=1", "--json", *options)
        assert run(*shlex.split(found.report["counterexample"]["command"])[1:]).status == 1
    assert ((tmp_path / mine).read_text(), (tmp_path / "prop.py").read_text()) == ("mine", MINE)


def test_a_link_is_not_followed_and_a_checkpoint_replaces_nothing(run, tmp_path):
    (tmp_path / "found.csv").symlink_to(tmp_path / "elsewhere")
    sweep = "sweep", "prop.py:light", "--vertices=3", "--workers=1"
    assert run(*sweep, "-o", "found.csv").status == 1 and not (tmp_path / "elsewhere").exists()
    assert run(*sweep, "--checkpoint", "prop.py").status == run(*sweep, "-o", ".").status == 2
    assert (tmp_path / "prop.py").read_text() == MINE
