"""The fast engine, warm, from input arrays to the arcs and the dual as arrays."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from measure import PEAK, data_file, faster, in_turns, row, same, timed, within
from peers import lemon

import bbranching as bb
from bbranching.instances import generators

N, M = 10**5, 10**6
REAL_FILES = "ftv33.atsp ftv170.atsp rbg443.atsp flights-airport.csv soc-sign-bitcoinalpha.csv.gz"

_PEAK = f"""
import bbranching as bb
from bbranching.instances.generators import uniform
arrays = uniform(10**6, 10**7)
bb.solve(bb.Instance.from_arrays(*arrays)).dual
print({PEAK})
"""


def ours(arrays: Any, **options: Any) -> tuple[float, bb.Solution]:
    def solve() -> bb.Solution:
        best = bb.solve(bb.Instance.from_arrays(*arrays, **options))
        _ = best.dual
        return best

    return timed(solve, runs=7 if len(arrays[0]) > 10**4 else 50, patience=0.5)


def measure_of(arrays: Any, **options: Any) -> Callable[[], float]:
    return lambda: ours(arrays, **options)[0]


def against_lemon(work: str, least: float, arrays: Any) -> None:
    best = ours(arrays)[1]

    def peer() -> float:
        seconds, value = lemon(best.instance.n, *arrays)
        same(work, best.value, value)
        return seconds

    faster(work, "LEMON", least, *in_turns(measure_of(arrays), peer, patience=4))


def run(data: Path | None) -> None:
    random = generators.uniform(N, M)
    ours(random)  # Loads the compiled kernel.
    against_lemon("random, 10⁵ vertices, 10⁶ arcs", 20, random)
    against_lemon(
        "symmetric, 40,000 vertices, 400,000 arcs", 8, generators.symmetric(40_000, 400_000)
    )
    against_lemon("complete, 1,000 vertices", 1.5, generators.complete(1000))
    against_lemon(
        "deeply nested, 20,000 vertices, 200,000 arcs", 1, generators.nested(20_000, 200_000)
    )
    against_lemon(
        "all weights tied, 40,000 vertices, 400,000 arcs", 1, generators.tied(40_000, 400_000)
    )
    against_lemon("hub, 1,000 vertices, 10⁶ arcs", 1, generators.hub(1000, M))
    for name in REAL_FILES.split():
        if path := data_file(data, name):
            instance = bb.read(path)
            arrays = instance.tails, instance.heads, instance.weights.numerators
            against_lemon(name, 0.5 if instance.m < 5000 else 1, arrays)
    _variations(random)
    _networkx()


def _variations(random: Any) -> None:
    tails, heads, weights = random
    plain, generator = measure_of(random), np.random.default_rng(0)
    sort = partial(np.argsort, weights, kind="stable")
    within("random, 10⁶ arcs", "a stable `argsort`", 2, *in_turns(plain, lambda: timed(sort)[0]))
    symmetric = measure_of(generators.symmetric(N, M))
    within("symmetric, 10⁶ arcs", "random arcs", 4, *in_turns(symmetric, plain))
    within("b = 5", "b = 1", 2, *in_turns(measure_of(random, b=5), plain))
    within("b = 10¹⁸", "b = 1", 2, *in_turns(measure_of(random, b=10**18), plain))
    for name, floats in (
        ("in [0, 1)", generator.random(M)),
        ("log-normal", generator.lognormal(size=M)),
    ):
        times = in_turns(measure_of((tails, heads, floats)), plain)
        within(f"float weights, {name}", "integers", 5, *times)
    groups = generator.integers(4, size=M)
    ours(random, groups=groups)
    times = in_turns(measure_of(random, b=2, groups=groups), measure_of(random, b=2))
    within("partition matroids, 4 groups, b = 2", "no matroids", 5, *times)
    # A child inherits our own peak, so this comes before we hold 10^7 arcs.
    peak = int(
        subprocess.run([sys.executable, "-c", _PEAK], check=True, capture_output=True).stdout
    )
    work = "10⁷ arcs: peak memory of the process, input included"
    row(work, "150 bytes an arc", f"{peak / 10**7:.0f} bytes an arc", peak <= 150 * 10**7)
    times = in_turns(measure_of(generators.uniform(10 * N, 10 * M)), plain)
    within("10⁷ arcs", "10⁶ arcs", 20, *times)
    for size in (10**4, 10**5):
        calls = _oracle_calls(size)
        row(
            f"calls to a user's matroid, b = 3, {size:,} arcs",
            "near-linear",
            f"{calls / size:.1f} an arc",
        )


def _oracle_calls(m: int) -> int:
    calls = 0

    def independent(arcs: frozenset[int]) -> bool:
        nonlocal calls
        calls += 1
        return len({arc % 5 for arc in arcs}) == len(arcs)

    matroids = dict.fromkeys(range(m // 10), bb.OracleMatroid(independent))
    arrays = generators.uniform(m // 10, m)
    bb.solve(bb.Instance.from_arrays(*arrays, b=3, n=m // 10, matroids=matroids))
    return calls


def _networkx() -> None:
    arrays, graph = generators.uniform(400, 4000), nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(*(column.tolist() for column in arrays), strict=True))
    peer, theirs = timed(partial(nx.maximum_branching, graph))
    seconds, best = ours(arrays)
    converting, converted = timed(partial(nx.maximum_branching, graph, backend="bbranching"))
    same("networkx", best.value, theirs.size("weight"), converted.size("weight"))
    faster("random, 400 vertices, 4,000 arcs", "networkx", 300, seconds, peer)
    faster("the same, as networkx's backend", "networkx", 100, converting, peer)
