"""Packings, covers and decompositions, each beside the check of its certificate."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measure import data_file, duration, faster, row, same, timed
from peers import compact_packing_program

import bbranching as bb
from bbranching.instances import generators


def proved(name: str, most: float, work: Callable[[], Any]) -> tuple[float, Any]:
    """A row that compares the work with checking its result; ``{}`` in the name stands for k."""
    solving, result = timed(work, runs=3, patience=4)
    checking, verdict = timed(result.verify, runs=3)
    same("the checker", verdict.status, "verified")
    times = f"{duration(solving)} against {duration(checking)}"
    measured = f"{float(f'{solving / checking:.2g}'):g}× the time of `verify` ({times})"
    row(name.format(result.k), f"under {most:g} s", measured, solving + checking < most)
    return solving + checking, result


def packable(n: int, m: int, k: int) -> bb.Instance:
    """k random arborescences from vertex 0, hidden among random arcs."""
    generator = np.random.default_rng(0)
    tails, heads, weights = generators.uniform(n, m)
    for part in range(k):
        order, arcs = (
            np.append(0, 1 + generator.permutation(n - 1)),
            slice(part * n, part * n + n - 1),
        )
        tails[arcs], heads[arcs] = order[generator.integers(np.arange(1, n))], order[1:]
    shuffle = generator.permutation(m)
    return bb.Instance.from_arrays(tails[shuffle], heads[shuffle], weights)


def scaled_point(instance: bb.Instance, k: int, count: int) -> Any:
    """A sum of k b-branchings, ``count`` of them distinct, each the best for random weights."""
    generator, point = np.random.default_rng(0), np.zeros(instance.m, dtype=np.int64)
    for times in generator.multinomial(k - count, generator.dirichlet(np.ones(count))) + 1:
        point[bb.solve(instance.replace(weights=generator.random(instance.m))).arcs] += times
    return point


def run(data: Path | None) -> None:
    complete = bb.Instance.from_arrays(*generators.complete(317))
    bb.pack(complete, root=0, k=40)  # Loads the compiled kernels.
    name = "all {} arborescences of a complete digraph with 10⁵ arcs"
    proved(name, 15, partial(bb.pack, complete, root=0))
    for n, m, k, most in ((28, 250, 5, 0.5), (1000, 10**4, 3, 5)):
        name = f"{k} arborescences in {n:,} vertices and {m:,} arcs"
        proved(name, most, partial(bb.pack, packable(n, m, k), root=0, k=k))
    if path := data_file(data, "ftv33.atsp"):
        instance, name = bb.read(path), "least 2 arborescences of ftv33.atsp"
        proved("all {} arborescences of ftv33.atsp", 5, partial(bb.pack, instance, root="1"))
        seconds, least = proved(name, 5, partial(bb.pack, instance, root="1", k=2, minimize=True))
        peer, value = timed(partial(compact_packing_program, instance, 0, 2))
        same(name, least.value, value)
        faster("the same, with `verify`", "a compact integer program", 20, seconds, peer)
    for name, k, most in (("ftv170.atsp", 3, 5), ("rbg443.atsp", 2, 60)):
        if path := data_file(data, name):
            work = partial(bb.pack, bb.read(path), root="1", k=k, minimize=True)
            proved(f"least {k} arborescences of {name}", most, work)
    for name in ("flights-airport.csv", "celegansneural.gml"):
        if path := data_file(data, name):
            work = partial(bb.cover, bb.read(path))
            proved(f"the fewest branchings ({{}}) that cover {name}", 10, work)
    for n, m, k, count, most in ((20, 100, 10**12, 200, 10), (1000, 10**4, 10, 10, 30)):
        for b in (1, 2):
            instance = bb.Instance.from_arrays(*generators.uniform(n, m), b=b)
            work = partial(bb.decompose, instance, scaled_point(instance, k, count), k)
            proved(f"decompose, k = {k:,}, {n:,} vertices, {m:,} arcs, b = {b}", most, work)
