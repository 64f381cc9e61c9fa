"""Timing, and the rows of the table that every group of benchmarks prints."""

import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
COMMAND = (sys.executable, "-m", "bbranching")
PEAK = "int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) * 1024"
"""Code for a process's peak memory in bytes, on Linux. ``ru_maxrss`` would count its parent's."""


def timed(work: Callable[[], T], runs: int = 7, patience: float = 3.0) -> tuple[float, T]:
    """The best time of several runs, or of fewer once ``patience`` seconds are spent."""
    best, start = math.inf, time.perf_counter()
    for _ in range(runs):
        before = time.perf_counter()
        result = work()
        best = min(best, time.perf_counter() - before)
        if time.perf_counter() - start > patience:
            break
    return best, result


def in_turns(*measures: Callable[[], float], rounds: int = 5, patience: float = 10) -> list[float]:
    """The best time from each measure. Taking turns keeps a drift in speed out of their ratios."""
    times, start = [], time.perf_counter()
    while len(times) < rounds and (not times or time.perf_counter() - start < patience):
        times.append([measure() for measure in measures])
    return list(map(min, zip(*times, strict=True)))


def process_seconds(*command: object) -> float:
    words = list(map(str, command))
    return timed(lambda: subprocess.run(words, check=True, capture_output=True), runs=1)[0]


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def row(work: str, target: str, measured: str, is_met: bool = True) -> None:
    """The table has the figures; one that is short of its target is also told on standard error."""
    print(f"| {work} | {measured} |", flush=True)
    if not is_met:
        print(f"short of the target: {work}: {target}", file=sys.stderr, flush=True)


def _times(ours: float, theirs: float) -> str:
    return f"({duration(ours)} against {duration(theirs)})"


def faster(work: str, peer: str, least: float, ours: float, theirs: float) -> None:
    ratio = theirs / ours
    shown = f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"
    measured = f"{shown}× the speed of {peer} {_times(ours, theirs)}"
    row(work, f"{least:g}×", measured, ratio >= least)


def within(work: str, yardstick: str, most: float, ours: float, theirs: float) -> None:
    measured = f"{float(f'{ours / theirs:.2g}'):g}× the time of {yardstick} {_times(ours, theirs)}"
    row(work, f"within {most:g}×", measured, ours <= most * theirs)


def under(work: str, most: float, seconds: float) -> None:
    row(work, f"under {most:g} s", duration(seconds), seconds < most)


def same(work: str, *answers: Any) -> None:
    if len(set(answers)) > 1:
        raise SystemExit(f"{work}: the answers differ: {answers}")


def data_file(data: Path | None, name: str) -> Path | None:
    """A real file; where it is absent, the table says so."""
    if data and (data / name).is_file():
        return data / name
    row(name, "", "skipped: give its folder with --data")
    return None
