"""The checker, whole commands, and the LP."""

import csv
import json
import sys
import tempfile
from functools import partial
from pathlib import Path

from measure import (
    COMMAND,
    data_file,
    duration,
    faster,
    in_turns,
    process_seconds,
    row,
    same,
    timed,
    within,
)
from peers import compact_flow_lp

import bbranching as bb
from bbranching.instances import generators

IMPORTS = "import numpy, scipy.sparse.csgraph, highspy"


def run(data: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _verifying(Path(folder) / "proof.json")
        _solving(Path(folder) / "arcs.csv")
    if path := data_file(data, "ftv33.atsp"):
        instance = bb.read(path)
        seconds, best = timed(partial(bb.solve, instance, method="lp"))
        peer, value = timed(partial(compact_flow_lp, instance))
        same("the LP", best.value, value)
        faster("the LP on ftv33.atsp", "the compact flow LP", 30, seconds, peer)
        times = in_turns(
            partial(process_seconds, *COMMAND, "check", path),
            partial(process_seconds, sys.executable, "-c", IMPORTS),
        )
        within("`check` on ftv33.atsp, whole process", f"`{IMPORTS}`", 2, *times)
    for name in ("flights-airport.csv", "ftv170.atsp", "rbg443.atsp"):
        if path := data_file(data, name):
            instance = bb.read(path, b=2)
            ways = {
                way: timed(partial(bb.solve, instance, method="lp", subsets=way))
                for way in ("generated", "seeded")
            }
            same(name, bb.solve(instance).value, *(best.value for _, best in ways.values()))
            times = ", ".join(f"{way} {duration(seconds)}" for way, (seconds, _) in ways.items())
            row(f"the LP on {name}, b = 2", "finishes", times)
    for name, family, n in (
        ("symmetric", generators.symmetric, 5000),
        ("random", generators.uniform, 10**4),
    ):
        seconds, _ = timed(partial(bb.check, bb.Instance.from_arrays(*family(n, 10 * n))))
        row(f"`check`, {n:,} vertices, {10 * n:,} {name} arcs", "finishes", duration(seconds))


def _verifying(path: Path) -> None:
    def load() -> None:
        with path.open() as file:
            json.load(file)

    for name, family in (("random", generators.uniform), ("10⁵ sets deep", generators.nested)):
        bb.solve(bb.Instance.from_arrays(*family(10**5, 10**6))).save(path)
        seconds, verdict = timed(partial(bb.verify, path))
        same("verify", verdict.status, "verified")
        within(f"`verify`, 10⁶ arcs, {name}", "`json.load`", 10, seconds, timed(load)[0])


def _solving(path: Path) -> None:
    def load() -> None:
        with path.open(newline="") as file:
            list(csv.reader(file))

    columns = (column.tolist() for column in generators.uniform(10**5, 10**6))
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("tail", "head", "weight"), *zip(*columns, strict=True)])
    times = in_turns(partial(process_seconds, *COMMAND, "solve", path), lambda: timed(load)[0])
    within("`solve` on a CSV of 10⁶ rows, whole process", "`csv.reader`", 12, *times)
