"""Packings, covers and decompositions, each with the check of its certificate."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measure import data_file, faster, same, timed, under
from peers import compact_packing_program

import bbranching as bb
from bbranching.instances import generators


def proved(work: Callable[[], Any]) -> tuple[float, Any]:
    def solve_and_verify() -> Any:
        result = work()
        same("the checker", result.verify().status, "verified")
        return result

    return timed(solve_and_verify, runs=3, patience=10)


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
    for n, m, k, most in ((28, 250, 5, 0.5), (1000, 10**4, 3, 5)):
        seconds, _ = proved(partial(bb.pack, packable(n, m, k), root=0, k=k))
        under(f"{k} arborescences in {n:,} vertices and {m:,} arcs", most, seconds)
    if path := data_file(data, "ftv33.atsp"):
        instance = bb.read(path)
        seconds, most_parts = proved(partial(bb.pack, instance, root="1"))
        under(f"all {most_parts.k} arborescences of ftv33.atsp", 5, seconds)
        seconds, least = proved(partial(bb.pack, instance, root="1", k=2, minimize=True))
        peer, value = timed(partial(compact_packing_program, instance, 0, 2))
        same("the least packing", least.value, value)
        faster(
            "least 2 arborescences of ftv33.atsp", "a compact integer program", 20, seconds, peer
        )
    for name, k, most in (("ftv170.atsp", 3, 5), ("rbg443.atsp", 2, 60)):
        if path := data_file(data, name):
            seconds, _ = proved(partial(bb.pack, bb.read(path), root="1", k=k, minimize=True))
            under(f"least {k} arborescences of {name}", most, seconds)
    for name in ("flights-airport.csv", "celegansneural.gml"):
        if path := data_file(data, name):
            seconds, fewest = proved(partial(bb.cover, bb.read(path)))
            under(f"the fewest branchings ({fewest.k}) that cover {name}", 10, seconds)
    for n, m, k, count, most in ((20, 100, 10**12, 200, 10), (1000, 10**4, 10, 10, 30)):
        for b in (1, 2):
            instance = bb.Instance.from_arrays(*generators.uniform(n, m), b=b)
            seconds, _ = proved(
                partial(bb.decompose, instance, scaled_point(instance, k, count), k)
            )
            under(f"decompose, k = {k:,}, {n:,} vertices, {m:,} arcs, b = {b}", most, seconds)
