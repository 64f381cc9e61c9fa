"""Proved tours beside two MIP solvers that prove nothing, and a budget on the flights."""

import csv
import json
import random
import subprocess
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from measure import COMMAND, data_file, duration, faster, row, same, timed, under

import bbranching as bb

TOURS = {"br17": 39, "ftv33": 1286, "ftv70": 1950, "kro124p": 36230, "ftv170": 2755}
TARGETS = {"ftv70": 10, "kro124p": 10, "ftv170": 60}
PEER_SECONDS = 25


def proved(folder: Path, path: Path, *options: object) -> tuple[float, int, str]:
    """A whole command, with its check: the time, the optimum, and the proof's size in words."""
    proof = folder / "proof.json"
    words = list(map(str, [*COMMAND, "solve", path, *options, "--json", "-o", proof]))
    seconds, output = timed(lambda: subprocess.check_output(words), runs=2)
    report = json.loads(output)
    size = f"{report['leaves']} lea{'f' if report['leaves'] == 1 else 'ves'}"
    return seconds, int(report["value"]), f"{size}, {proof.stat().st_size / 1000:,.0f} kB"


def write_compact_model(path: Path, to: Path) -> None:
    """The assignment constraints, and those of Miller, Tucker and Zemlin on the order u."""
    instance = bb.read(path)
    ends = zip(instance.tails.tolist(), instance.heads.tolist(), instance.weights, strict=True)
    arcs, n = [(u, v, weight) for u, v, weight in ends if u != v], instance.n
    lines = ["Minimize", *(f" + {weight} x{u}_{v}" for u, v, weight in arcs), "Subject To"]
    for side in (0, 1):
        for vertex in range(n):
            lines += [f" + x{arc[0]}_{arc[1]}" for arc in arcs if arc[side] == vertex] + [" = 1"]
    lines += [f" u{u} - u{v} + {n - 1} x{u}_{v} <= {n - 2}" for u, v, _ in arcs if u and v]
    lines += ["Bounds", *(f" 1 <= u{v} <= {n - 1}" for v in range(1, n))]
    to.write_text("\n".join([*lines, "Binary", *(f" x{u}_{v}" for u, v, _ in arcs), "End", ""]))


def by_highs(path: Path) -> int | None:
    import highspy

    model = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "time_limit": float(PEER_SECONDS)}
    for option, value in options.items():
        model.setOptionValue(option, value)
    model.readModel(str(path))
    model.run()
    return round(model.getObjectiveValue()) if model.getModelStatus().name == "kOptimal" else None


def by_scip(path: Path) -> int | None:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParam("limits/time", PEER_SECONDS)
    model.optimize()
    return round(model.getObjVal()) if model.getStatus() == "optimal" else None


def against(peer: str, solve: Callable[[Path], Any], model: Path, ours: float, least: int) -> None:
    work = "the tour of ftv70, proved and checked"
    theirs, value = timed(lambda: solve(model), runs=1)
    if value is None:
        peer += f", stopped unfinished after {PEER_SECONDS} s"
    else:
        same(work, value, TOURS["ftv70"])
    faster(work, peer, least, ours, theirs)


def with_budget(path: Path, to: Path) -> int:
    """Add a seeded column of costs, and return half of what the free optimum spends."""
    instance, rng = bb.read(path, b=2), random.Random(1)
    costs = [rng.randint(1, 100) for _ in range(instance.m)]
    with to.open("w", newline="") as file:
        rows = ([*instance.arc(arc), cost] for arc, cost in enumerate(costs))
        csv.writer(file).writerows([["tail", "head", "weight", "cost"], *rows])
    return sum(costs[arc] for arc in bb.solve(instance).arcs) // 2


def run(data: Path | None) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for tour, published in TOURS.items():
            if not (path := data_file(data, f"{tour}.atsp")):
                continue
            seconds, value, size = proved(folder, path, "--tour")
            same(tour, value, published)
            under(
                f"the tour of {tour}, proved and checked ({size})", TARGETS.get(tour, 10), seconds
            )
            if tour == "ftv70":
                write_compact_model(path, model := folder / "compact.lp")
                against("HiGHS on the Miller-Tucker-Zemlin model", by_highs, model, seconds, 1)
                if find_spec("pyscipopt"):
                    against("SCIP on that model", by_scip, model, seconds, 0)
                else:
                    row("SCIP on that model", "", "skipped: pyscipopt is not installed")
        if path := data_file(data, "flights-airport.csv"):
            budget = with_budget(path, table := folder / "flights.csv")
            seconds, _, size = proved(folder, table, "--b", 2, "--at-most", f"cost={budget}")
            row(f"the flights, b = 2, on half the budget ({size})", "", duration(seconds))
