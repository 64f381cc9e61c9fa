"""The K best against networkx's iterator, all ranges against one solve, and a single child."""

import json
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
from measure import PEAK, data_file, duration, row, same, timed, within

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


def run(data: Path | None) -> None:
    if path := data_file(data, "ftv70.atsp"):
        memory(path)  # First, since a child's peak counts what its parent held.
    if path := data_file(data, "ftv170.atsp"):
        all_ranges(path)
        single_child(path)
    if path := data_file(data, "ftv33.atsp"):
        against_networkx(path)
