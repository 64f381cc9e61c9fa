"""The checker, whole commands, and the LP."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from itertools import pairwise
from pathlib import Path

from measure import (
    COMMAND,
    PEAK,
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
_LARGE_CHECK = """
import time, bbranching as bb
from bbranching.instances import generators
instance = bb.Instance.from_arrays(*generators.{}(10**5, 10**6))
bb.solve(instance)
start = time.perf_counter()
bb.check(instance)
print(time.perf_counter() - start, {})
"""


def run(data: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _verifying(Path(folder) / "proof.json")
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
    _checking()


def _checking() -> None:
    def measure(family: str, n: int, seed: int = 0) -> list[float]:
        instance = bb.Instance.from_arrays(*getattr(generators, family)(n, 10 * n, seed))
        works = partial(bb.check, instance), partial(bb.verify, bb.solve(instance).certificate)
        return [timed(work, runs=2)[0] for work in works]

    for family, name, seeds in (("symmetric", "symmetric", 1), ("uniform", "random", 5)):
        runs = (measure(family, 10**4, seed) for seed in range(seeds))
        worst = max(runs, key=lambda times: times[0] / times[1])
        within(f"`check`, 10⁵ {name} arcs{', worst of 5' * (seeds > 1)}", "`verify`", 20, *worst)
        script = _LARGE_CHECK.format(family, PEAK)
        large, peak = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
        times = measure(family, 10**3)[0], worst[0], large
        steps = " and ".join(f"{after / before:.2g}×" for before, after in pairwise(times))
        measured = f"{steps} ({duration(large)}, {peak / 10**9:.1f} GB)"
        row(f"`check`, from 10⁴ to 10⁵ to 10⁶ {name} arcs", "", measured)


def _verifying(path: Path) -> None:
    def load() -> None:
        with path.open() as file:
            json.load(file)

    for name, family in (("random", generators.uniform), ("10⁵ sets deep", generators.nested)):
        bb.solve(bb.Instance.from_arrays(*family(10**5, 10**6))).save(path)
        seconds, verdict = timed(partial(bb.verify, path))
        same("verify", verdict.status, "verified")
        within(f"`verify`, 10⁶ arcs, {name}", "`json.load`", 10, seconds, timed(load)[0])
