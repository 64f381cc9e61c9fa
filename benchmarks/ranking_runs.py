"""The K best against networkx's iterator, all ranges against one solve, and a single child.

The whole commands on deep digraphs are those that a plain method takes quadratic time for.
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from measure import COMMAND, PEAK, data_file, duration, in_turns, row, same, timed, within

import bbranching as bb


def against_networkx(path: Path, count: int = 100, factor: int = 100) -> None:
    """networkx would take minutes, so it is stopped once it has had ``factor`` times our time."""
    instance, graph = bb.read(path), nx.DiGraph()
    graph.add_weighted_edges_from(map(instance.arc, range(instance.m)))

    def ours() -> list[int]:
        ranking = bb.ranked(instance, count, spanning=True, minimize=True)
        return [int(tree.value) for tree in ranking]

    ours()  # Compiled code is loaded before the clock starts.
    seconds, values = timed(ours)
    theirs, start = [], time.perf_counter()
    for tree in nx.ArborescenceIterator(graph):
        theirs.append(int(tree.size("weight")))
        if (spent := time.perf_counter() - start) > factor * seconds or len(theirs) == count:
            break
    work = f"the {count} best arborescences of {path.stem}"
    same(work, tuple(values[: len(theirs)]), tuple(theirs))
    row(
        work,
        f"{factor}× the speed of networkx",
        f"{'over ' * (len(theirs) < count)}{spent / seconds:.0f}× the speed of networkx "
        f"({duration(seconds)}; "
        f"it had found {len(theirs)} after {duration(spent)})",
        spent >= factor * seconds,
    )


def all_ranges(path: Path) -> None:
    instance = bb.read(path)
    question = {"root": instance.labels[0], "minimize": True}
    one, best = timed(lambda: bb.solve(instance, **question), runs=50)
    seconds, margins = timed(lambda: bb.sensitivity(instance, **question).margins)
    work = f"the ranges of all {instance.m:,} arcs of {path.stem}"
    for arc in [*best.arcs[::10].tolist(), *range(0, instance.m, 200)]:
        change = {"forbidden" if arc in best.arcs else "forced": [arc]}
        if margins[arc] is not None:
            same(work, margins[arc], bb.solve(instance, **question, **change).value - best.value)
    within(work, "one `solve`", 1000, seconds, one)


def single_child(path: Path) -> None:
    whole = bb.read(path)
    scores = whole.replace(weights=np.random.default_rng(1).normal(size=whole.m))
    for kind, instance in (("integer", whole), ("float", scores)):
        plain, single = (
            timed(lambda i=instance, s=flag: bb.solve(i, root=i.labels[0], single_child=s), 50)[0]
            for flag in (False, True)
        )
        within(f"a single child in {path.stem}, {kind} weights", "the greedy", 2, single, plain)


def memory(path: Path, count: int = 10_000) -> None:
    words = ["solve", str(path), "--root", "1", "--minimize", "--best", str(count), "--json"]
    script = f"from bbranching.cli import main; main({words}); print({PEAK})"
    start = time.perf_counter()
    text, peak = subprocess.check_output([sys.executable, "-c", script]).splitlines()
    report, megabytes = json.loads(text), int(peak) / 10**6
    work = f"the {count:,} best of {path.stem}, proved and verified"
    same(work, count, len({tuple(solution["arcs"]) for solution in report["solutions"]}))
    measured = f"{megabytes:.0f} MB, in {duration(time.perf_counter() - start)}"
    row(work, "under 1 GB", measured, megabytes < 1000)


def write_deep_digraphs(folder: Path, n: int) -> None:
    rng = random.Random(0)
    path, tree = [(v - 1, v) for v in range(1, n)], [(rng.randrange(v), v) for v in range(1, n)]

    def weighted(arcs: list[tuple[int, int]]) -> list[tuple[int, int, object]]:
        return [(u, v, rng.randint(1, 1000)) for u, v in arcs]

    nested = [(*ends, 2 * n - v) for v in range(1, n) for ends in ((v - 1, v), (v, 0))]
    tables = {
        "nested arcs": nested,
        "nested arcs with no ties": [
            (u, v, w * 10**7 + rng.randrange(10**6)) for u, v, w in nested
        ],
        "a path": weighted(path),
        "a two-way path": weighted(path + [(v, u) for u, v in path]),
        "a two-way tree": weighted(tree + [(v, u) for u, v in tree]),
        "a cycle": weighted([*path, (n - 1, 0)]),
        "point": [(u, v, f"{1 - 1.2 / n:.6f}") for u, v in [*path, (n - 1, 0)]],
    }
    folder.mkdir()
    for name, arcs in tables.items():
        header = f"tail,head,{'x' if name == 'point' else 'weight'}\n"
        (folder / f"{name}.csv").write_text(header + "".join(f"{u},{v},{w}\n" for u, v, w in arcs))


def command_seconds(folder: Path, words: list[str]) -> float:
    """A feasible point that is not optimal ends ``check`` with the status 1."""
    seconds, done = timed(
        lambda: subprocess.run([*COMMAND, *words], cwd=folder, capture_output=True), runs=1
    )
    if done.returncode > 1 or (done.returncode and words[0] != "check"):
        raise SystemExit(f"{words}: {done.stderr.decode()}")
    return seconds


def deep_digraphs(scratch: Path) -> None:
    small, large = scratch / "small", scratch / "large"
    write_deep_digraphs(small, 1000)
    write_deep_digraphs(large, 10_000)
    for name, command, *options in (
        ("nested arcs", "solve", "--best", "2"),
        ("nested arcs with no ties", "solve", "--best", "2"),
        ("a path", "solve", "--sensitivity"),
        ("a two-way path", "solve", "--sensitivity"),
        ("a two-way tree", "solve", "--sensitivity"),
        ("a cycle", "check", "--solution", "point.csv"),
    ):
        words = [command, f"{name}.csv", *options]
        runs = (large, words), (large, ["solve", f"{name}.csv"]), (small, words)
        ours, plain, tenth = in_turns(*(partial(command_seconds, *run) for run in runs), rounds=2)
        work = f"`{command} {' '.join(options)}` on {name}, 10,000 vertices"
        within(work, "`solve`", 5, ours, plain)
        within("the same", "1,000 vertices", 15, ours, tenth)


def run(data: Path | None) -> None:
    if path := data_file(data, "ftv70.atsp"):
        memory(path)  # First, since a child's peak counts what its parent held.
    if path := data_file(data, "ftv170.atsp"):
        all_ranges(path)
        single_child(path)
    if path := data_file(data, "ftv33.atsp"):
        against_networkx(path)
    with tempfile.TemporaryDirectory() as scratch:
        deep_digraphs(Path(scratch))
