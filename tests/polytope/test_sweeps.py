"""Sweeps: what they visit, what they find, and that no case is lost or counted twice."""

import itertools
import json
import random
import shlex
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import networkx as nx
import pytest
from support import ROOT

from bbranching import verify
from bbranching.instances import Fault, InputError, Instance, Undecided
from bbranching.polytope import key_lemma, sweep
from bbranching.polytope.sweeps import properties
from bbranching.polytope.sweeps.cases import small_matroids
from bbranching.polytope.sweeps.digraphs import arcs_of, simple_digraphs
from bbranching.polytope.systems import normaliz
from bbranching.polytope.theorems import packing

DIGRAPHS = {1: 1, 2: 3, 3: 16, 4: 218, 5: 9608}

needs_normaliz = pytest.mark.skipif(not normaliz.is_installed(), reason="needs PyNormaliz")


def all_cases(vertices, max_b):
    return {n: DIGRAPHS[n] * max_b**n for n in range(1, vertices + 1)}


def test_the_numbers_of_digraphs():
    assert sweep(lambda instance: True, 5, workers=1).digraphs == DIGRAPHS


def test_no_two_digraphs_are_isomorphic_and_the_sparser_come_first():
    listed = [arcs_of(4, code) for code in simple_digraphs(4)]
    orders = list(itertools.permutations(range(4)))
    forms = {min(tuple(sorted((p[u], p[v]) for u, v in arcs)) for p in orders) for arcs in listed}
    assert len(forms) == len(listed) == DIGRAPHS[4]
    assert listed == sorted(listed, key=len)


def test_the_numbers_of_matroids_on_labelled_elements():
    assert [len(small_matroids(size, size)) for size in range(5)] == [1, 2, 5, 16, 68]


def test_the_greedy_agrees_with_the_lp():
    result = sweep("agreement", 4, 2)
    assert result.holds and result.cases == all_cases(4, 2)


@needs_normaliz
@pytest.mark.parametrize("name", ["hull", "tdi", "idp", "packing", "key-lemma"])
def test_the_theorems_hold_on_three_vertices(name):
    result = sweep(name, 3, 2, workers=1)
    assert result.holds and result.cases == all_cases(3, 2)


@needs_normaliz
@pytest.mark.parametrize("name", ["agreement", "hull", "tdi", "idp", "packing"])
def test_they_hold_with_matroids(name):
    result = sweep(name, 3, 2, random=60, max_arcs=7, matroids=True, workers=1)
    assert result.holds and sum(result.cases.values()) == 60
    assert "only a sample" in str(result)


def test_the_packing_test_notices_a_missing_condition(monkeypatch):
    monkeypatch.setattr(packing, "all_sets", lambda instance: [range(instance.n)])
    assert not sweep("packing", 3, workers=1)
    monkeypatch.undo()
    monkeypatch.setattr(packing._Conditions, "_has_room", lambda *_: True)
    assert not sweep("packing", 3, 2, workers=1)


def test_the_key_lemma_fails_with_a_different_b():
    found = sweep("key-lemma", 4, 2, different_b=True, workers=1).counterexample
    # Two vertices hold only the two-cycle, so the least circuit that is not strong is a triangle.
    graph = nx.DiGraph(found.instance.arc(arc)[:2] for arc in range(found.instance.m))
    assert nx.is_isomorphic(graph, nx.DiGraph([(0, 1), (0, 2), (1, 2)]))
    assert (sorted(found.instance.b), found.set_b) == ([1, 1, 2], [1, 1, 1])
    assert found.finding.witness.circuit == (0, 1, 2)


def test_the_key_lemma_fails_with_a_deficit_of_two():
    found = sweep("key-lemma", 4, 3, deficit=2, workers=1).counterexample
    # A circuit needs five arcs on three vertices. Any five are strong, so F needs the sixth.
    assert (found.instance.n, found.instance.m, found.instance.b.tolist()) == (3, 6, [2, 2, 2])
    assert len(found.finding.witness.circuit) == 5
    assert key_lemma(found.instance) and not key_lemma(found.instance, deficit=2)


def test_a_random_counterexample_is_shrunk():
    def has_no_heavy_arc(instance):
        return not any(w > 6 and u != v for u, v, w in map(instance.arc, range(instance.m)))

    found = sweep(has_no_heavy_arc, 9, 5, random=50, matroids=True, workers=1).counterexample
    assert (found.instance.b.tolist(), list(found.instance.weights)) == ([1, 1], [7])
    assert not found.instance.has_matroids


def test_every_executor_finds_the_same_first_failure():
    def erratic(instance):
        time.sleep(random.random() / 2000)
        return instance.m < 5

    expected = sweep(erratic, 4, 2, workers=1)
    assert expected.counterexample.instance.n == 3
    with ThreadPoolExecutor(4) as threads:
        results = [sweep(erratic, 4, 2, executor=threads), sweep(erratic, 4, 2, workers=2)]
    assert [str(result) for result in results] == [str(expected)] * 2
    with ProcessPoolExecutor(1, get_context("spawn")) as processes:
        assert sweep("key-lemma", 3, 2, executor=processes).cases == all_cases(3, 2)


SLOW_SWEEP = """
import os, sys, time
from bbranching.polytope import sweep

def logged(instance, log=sys.argv[2]):
    time.sleep(0.01)
    with open(log, "a") as file:
        print(instance.tails, instance.heads, instance.b, file=file)
    return True

result = sweep(logged, 3, 2, checkpoint=sys.argv[1], workers=2)
print(result.resumed, result.cases)
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def passed(checkpoint):
    sizes = json.loads(checkpoint.read_text())["passed"] if checkpoint.exists() else []
    return sum(size["cases"] for size in sizes)


def test_a_killed_sweep_resumes(tmp_path):
    script, checkpoint, log = (tmp_path / name for name in ("slow.py", "state.json", "log"))
    script.write_text(SLOW_SWEEP)
    command = [sys.executable, script, checkpoint, log]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as first:
        wait_until(lambda: passed(checkpoint) >= 10)
        first.kill()
    done = passed(checkpoint)
    second = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert second.stdout.strip() == f"{done} {all_cases(3, 2)}"
    assert len(set(log.read_text().splitlines())) == sum(all_cases(3, 2).values()) > done


def test_a_time_limit_leaves_a_checkpoint(tmp_path):
    checkpoint, seen = tmp_path / "state.json", []

    def counting(instance):
        seen.append(time.sleep(pause))
        return True

    pause = 0.02
    with pytest.raises(Undecided, match="time limit"):
        sweep(counting, 3, 2, checkpoint=checkpoint, workers=1, time_limit=0.3)
    pause, seen = 0, []
    result = sweep(counting, 3, 2, checkpoint=checkpoint, workers=1)
    assert result.cases == all_cases(3, 2)
    assert result.resumed + len(seen) == sum(result.cases.values())


def test_the_stored_sample_resumes(tmp_path):
    checkpoint = shutil.copy(ROOT / "tests" / "samples" / "sweep-checkpoint-1.json", tmp_path)
    result = sweep("key-lemma", 3, 2, checkpoint=checkpoint, workers=1)
    assert (result.resumed, result.cases, result.digraphs[3]) == (35, all_cases(3, 2), 16)


def test_the_finished_sample_of_0_2_0_resumes(tmp_path):
    sample = ROOT / "tests" / "samples" / "sweep-checkpoint-0.2.0.json"
    result = sweep("hull", 3, checkpoint=shutil.copy(sample, tmp_path), workers=1)
    assert result.resumed == sum(result.cases.values()) == 1 + 3 + 16


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"max_b": 2', '"max_b": 3', "another sweep, whose max_b is 3"),
        ('"version": 1', '"version": 2', "version"),
        ('"cases": 21', '"cases": -1', "not the checkpoint"),
        ('"cases": 21', '"cases": 2100', "damaged"),
        ('"digraphs": 1,', '"digraphs": 2,', "damaged"),
        ("{", "", "not the checkpoint"),
    ],
)
def test_another_file_is_neither_resumed_nor_overwritten(tmp_path, old, new, message):
    text = (ROOT / "tests" / "samples" / "sweep-checkpoint-1.json").read_text().replace(old, new)
    (tmp_path / "state.json").write_text(text)
    with pytest.raises(InputError, match=message):
        sweep("key-lemma", 3, 2, checkpoint=tmp_path / "state.json", workers=1)
    assert (tmp_path / "state.json").read_text() == text


def test_a_batch_whose_result_is_lost_runs_again_but_not_forever():
    class Losing(ThreadPoolExecutor):
        losses = 0

        def submit(self, *arguments):
            self.losses -= 1
            return super().submit(*([int, "lost"] if self.losses >= 0 else arguments))

    with Losing(1) as executor:
        executor.losses = 5
        assert sweep(lambda _: True, 3, 2, executor=executor, workers=1).cases == all_cases(3, 2)
        executor.losses = 100
        with pytest.raises(ValueError, match="lost"):
            sweep(lambda _: True, 3, 2, executor=executor, workers=1)


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")

    def fatal_once(instance, mark=tmp_path / "died"):
        import os

        if instance.m == 4 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), 9)
        return True

    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        result = sweep(fatal_once, 4, 2, scheduler=cluster.scheduler_address)
        assert (tmp_path / "died").exists() and result.cases == all_cases(4, 2)
        found = sweep("key-lemma", 3, deficit=2, scheduler=cluster.scheduler_address)
        assert found.counterexample.instance.m == 6


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("tdl", {}, "no property"),
        ("agreement", {"deficit": 2}, "no variant"),
        ("tdi", {"deficit": 2, "max_b": 1}, "at least 2"),
        ("tdi", {"max_arcs": 3}, "random"),
        ("tdi", {"workers": 0}, "workers"),
        (lambda instance: None, {}, "return true or false"),
        (lambda instance: 1 / instance.m, {}, "ZeroDivisionError.*arcs none"),
        (lambda instance, lock=threading.Lock(): True, {"workers": 2}, "cannot be sent"),  # noqa: B008
    ],
)
def test_bad_sweeps_are_refused(test, options, message):
    with pytest.raises(InputError, match=message):
        sweep(test, 2, **{"workers": 1, **options})


@pytest.mark.parametrize(
    ("name", "vertices", "max_b"),
    [
        ("key-lemma", 7, 1),
        ("key-lemma", 10**6, 1),
        ("idp", 5, 2),
        ("tdi", 5, 2),
        ("hull", 2, 10**9),
    ],
)
def test_endless_sweeps_are_refused(name, vertices, max_b):
    with pytest.raises(Undecided, match="too large"):
        sweep(name, vertices, max_b)


def test_a_function_gets_instances():
    assert sweep(lambda instance: isinstance(instance, Instance), 2, workers=1)


OUT = "x(out(v)) <= 1 for v"


def as_graph(instance):
    graph = nx.DiGraph(instance.arc(arc)[:2] for arc in range(instance.m))
    graph.add_nodes_from(instance.labels)
    return graph


def test_strong_sweeps_have_the_published_counts():
    def is_strong(instance):
        return nx.is_strongly_connected(as_graph(instance))

    assert sweep(is_strong, 4, strong=True, workers=1).digraphs == {1: 1, 2: 1, 3: 5, 4: 83}
    assert sweep(is_strong, 9, random=40, max_arcs=4, strong=True, workers=1)
    found = sweep(lambda own: own.n < 4, 9, random=40, strong=True, workers=1).counterexample
    assert is_strong(found.instance)


def test_all_minimal_digraphs_with_a_cycle_are_the_cycles(tmp_path):
    def is_acyclic(instance):
        return nx.is_directed_acyclic_graph(as_graph(instance))

    for resumed in (0, 1 + 3 + 16 + 218):
        result = sweep(is_acyclic, 4, all_minimal=True, workers=1, checkpoint=tmp_path / "state")
        assert [(own.instance.n, own.instance.m) for own in result.counterexamples] == [
            (n, n) for n in (2, 3, 4)
        ]
        assert (result.cases, result.resumed) == ({1: 1, 2: 2, 3: 6, 4: 31}, resumed)
    with pytest.raises(InputError, match="another sweep"):
        sweep(is_acyclic, 4, workers=1, checkpoint=tmp_path / "state")


def test_values_are_tabulated_and_resumed(tmp_path):
    for _ in range(2):
        options = {"tabulate": True, "workers": 1, "checkpoint": tmp_path / "state"}
        result = sweep(lambda instance: instance.m, 3, **options)
        assert result.values[3] == dict(enumerate([1, 1, 4, 4, 4, 1, 1]))
        assert result and result.largest.instance.m == 6
    missing = sweep("missing-facets", 3, add=OUT, workers=1).values
    assert (max(missing[2]), max(missing[3])) == (0, 6)


def test_a_counterexample_to_changed_rows_is_saved_with_its_proof(run, tmp_path):
    options = ["--vertices=4", "--add", OUT, "--workers=1", "-o", tmp_path / "found.csv", "--json"]
    found = run("sweep", "integral", *options).report["counterexample"]
    assert found["vertices"] == 3 and "not integral" in verify(found["certificate_file"]).statement
    assert run(*shlex.split(found["command"])[1:]).status == 1
    assert sweep("integral", 3, drop="set", workers=1)
    assert sweep("same-polytope", 3, drop="set", workers=1).counterexample.instance.m == 2
    with pytest.raises(InputError, match="no labels"):
        sweep("integral", 3, add="x(out(0)) <= 1", workers=1)


def test_a_sweep_at_its_time_limit_reports_the_sizes_that_passed(run, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef claim(instance):\n    time.sleep(0.1 * (instance.n > 2))\n    return True"
    )
    options = ["--vertices=4", "--workers=1", "--time-limit=1.5", "--json"]
    outcome = run("sweep", f"{tmp_path / 'slow.py'}:claim", *options)
    assert outcome.status == 3 and outcome.report["holds"] is None
    assert [size["cases"] for size in outcome.report["sizes"][:2]] == [1, 3]


def test_the_two_methods_for_packings_are_compared(monkeypatch):
    assert sweep("packing-agreement", 2, 2, workers=1)

    def fail(problem):
        raise Fault("no path")

    monkeypatch.setattr(properties, "matroid_intersection", fail)
    assert "no path" in str(sweep("agreement", 3, workers=1))
