"""Proved tours beside CP-SAT, what a time limit leaves, and budgets. All are whole commands."""

import csv
import json
import math
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from measure import COMMAND, data_file, duration, faster, in_turns, row, same, timed, under

import bbranching as bb

TOURS = {"br17": 39, "ftv33": 1286, "ftv70": 1950, "kro124p": 36230, "ftv170": 2755, "rbg443": 2720}
HARD_TOURS = {"p43": 5620, "rbg403": 2465}
FAULTS = Path(__file__).parents[1] / "tests" / "cases" / "faults"
TIME_LIMIT = 10


def solve(path: Path, *options: object) -> dict[str, Any]:
    words = list(map(str, [*COMMAND, "solve", path, *options, "--json"]))
    return json.loads(subprocess.run(words, capture_output=True, check=False).stdout)


def cpu_seconds(work: Callable[[], str], values: set[str]) -> float:
    """Of the process that ``work`` runs. Its answer joins ``values``."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    values.add(work().strip())
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def beside_cp_sat(path: Path, published: int) -> float:
    command = [sys.executable, Path(__file__).with_name("cp_sat_tour.py"), path]
    values = {solve(path, "--tour")["value"], str(published)}  # That also fills numba's cache.
    ours, theirs = in_turns(
        partial(cpu_seconds, lambda: solve(path, "--tour")["value"], values),
        partial(cpu_seconds, lambda: subprocess.check_output(command, text=True), values),
        rounds=3,
    )
    same(path.name, *values - {"None"})
    peer = "CP-SAT, stopped unfinished" if "None" in values else "CP-SAT"
    faster(f"the tour of {path.stem}, proved and checked", peer, 1, ours, theirs)
    return theirs / ours


def tours(data: Path | None) -> None:
    if not find_spec("ortools"):
        row("tours beside CP-SAT", "", "skipped: ortools is not installed")
        return
    ratios = [
        beside_cp_sat(path, value)
        for folder, values in ((data, TOURS), (data and data.parent / "hard", HARD_TOURS))
        for name, value in values.items()
        if (path := data_file(folder, f"{name}.atsp"))
    ]
    if ratios:
        mean = statistics.geometric_mean(ratios)
        row(
            "those tours, in the geometric mean",
            "2×",
            f"{mean:.3g}× the speed of CP-SAT",
            mean >= 2,
        )


def in_the_plane(path: Path, n: int) -> None:
    rng = random.Random(n)
    head = ["TYPE: TSP", f"DIMENSION: {n}", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    points = [f"{v + 1} {rng.randrange(10**6)} {rng.randrange(10**6)}" for v in range(n)]
    path.write_text("\n".join([*head, *points, "EOF", ""]))
    seconds, report = timed(lambda: solve(path, "--tour", "--time-limit", TIME_LIMIT), runs=1)
    value, bound = report.get("value"), report.get("bound", report.get("value"))
    excess = int(value) / int(bound) - 1 if value and bound else math.inf
    row(
        f"a tour of {n:,} random points, with {TIME_LIMIT} s",
        "within 5% of the bound, on time",
        f"{excess:.1%} above the proved bound, after {duration(seconds)}",
        excess <= 0.05 and seconds <= 1.2 * TIME_LIMIT,
    )


def on_half_the_budget(work: str, instance: bb.Instance, path: Path, **keywords: Any) -> None:
    """Half of what the optimum spends, at seeded costs that an arc shares with its reverse."""
    arcs = list(map(instance.arc, range(instance.m)))
    costs = [random.Random(str(sorted(map(str, arc[:2])))).randint(1, 100) for arc in arcs]
    with path.open("w", newline="") as file:
        rows = ([*arc, cost] for arc, cost in zip(arcs, costs, strict=True))
        csv.writer(file).writerows([["tail", "head", "weight", "cost"], *rows])
    budget = sum(costs[arc] for arc in bb.solve(instance, **keywords).arcs) // 2
    options = ["--root", keywords["root"], "--minimize"] if keywords else ["--b", instance.b[0]]
    options += ["--at-most", f"cost={budget}", "--time-limit", 6 * TIME_LIMIT]
    seconds, report = timed(lambda: solve(path, *options), runs=2)
    result = f"stopped with a gap of {report['gap']}" if "gap" in report else "proved"
    row(f"{work}, on half the budget", "", f"{result}, after {duration(seconds)}")


def neighbours(n: int) -> bb.Instance:
    """Random points, each joined both ways to its eight nearest."""
    rng = random.Random(n)
    points = [(rng.uniform(0, 1000), rng.uniform(0, 1000)) for _ in range(n)]
    lengths = {}
    for u, point in enumerate(points):
        for length, v in sorted((math.dist(point, other), v) for v, other in enumerate(points))[
            1:9
        ]:
            lengths[u, v] = lengths[v, u] = math.ceil(length)
    return bb.Instance([(*ends, length) for ends, length in lengths.items()])


def run(data: Path | None) -> None:
    tours(data)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for n in (300, 1000):
            in_the_plane(folder / "plane.tsp", n)
        work, table = "a symmetric digraph of 1,000 vertices", folder / "costs.csv"
        on_half_the_budget(work, neighbours(1000), table, root=0, minimize=True)
        if path := data_file(data, "flights-airport.csv"):
            on_half_the_budget("the flights, b = 2", bb.read(path, b=2), table)
    budget = "cost=2000000000082.000000000009"
    for file, *options in (
        ("isolated.stp", "--out-degree", 1),
        ("slow-251.csv", "--weight", "weight", "--b", 2, "--at-most", budget),
    ):
        seconds, report = timed(partial(solve, FAULTS / file, *options), runs=1)
        same(file, report["claim"], "constrained-optimum")
        under(f"{file}, proved and checked", 5, seconds)
