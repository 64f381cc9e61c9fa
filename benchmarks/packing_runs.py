"""Packings, covers and decompositions, each beside the check of its certificate.

The least packing is also found by both methods, matroid intersection and the LP.
"""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from measure import data_file, duration, faster, in_turns, row, same, timed, within
from peers import compact_packing_program

import bbranching as bb
from bbranching.combinatorial.kernels import pebbles
from bbranching.combinatorial.kernels.jit import Runtime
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


def both_methods(name: str, instance: bb.Instance, k: int, most: float = 5) -> None:
    least = partial(bb.pack, instance, root=instance.labels[0], k=k, minimize=True)
    methods = [partial(least, method=method) for method in ("matroid", "lp")]
    work, packings = f"least {k} of {name}, by matroid intersection", [call() for call in methods]
    same(work, *((packing.value, packing.verify().status) for packing in packings))
    measures = [lambda call=call: timed(call, runs=1)[0] for call in methods]
    within(work, "the LP", most, *in_turns(*measures, patience=3))


def long_weights(instance: bb.Instance, digits: int) -> bb.Instance:
    """The weights, with random digits after them."""
    rng, shift = random.Random(0), 10**digits
    return instance.replace(weights=[w * shift + rng.randrange(shift) for w in instance.weights])


def augmentations(name: str, instance: bb.Instance, k: int) -> None:
    """Counted in the interpreted kernel, where each is a call."""
    counts = []
    for digits in (0, 9, 40, 400):
        with (
            mock.patch.object(Runtime, "for_job", lambda *_: Runtime(compiled=False)),
            mock.patch.object(pebbles, "_exchange", wraps=pebbles._exchange) as exchange,
        ):
            longer = long_weights(instance, digits)
            bb.pack(longer, root=instance.labels[0], k=k, minimize=True, method="matroid")
        counts.append(exchange.call_count)
    work = f"augmentations for the least {k} of {name}, with 0, 9, 40 and 400 more digits"
    row(work, "all equal", ", ".join(map(str, counts)), len(set(counts)) == 1)


def nested(n: int, k: int) -> bb.Instance:
    """The worst case of matroid intersection: the tight sets are {1, ..., v} for every v."""
    arcs = [(0, v, 5 * n) for v in range(1, n + 1)]
    arcs += [(*ends, v) for v in range(1, n) for ends in ((v, v + 1), (v + 1, 1))]
    return bb.Instance(arcs * k)


def least_packings(data: Path | None) -> None:
    both_methods("2,000 random vertices", packable(2000, 20_000, 3), 3)  # Loads the kernels too.
    both_methods("1,000 nested sets", nested(1000, 2), 2, most=10)
    if path := data_file(data, "ftv70.atsp"):
        both_methods(path.name, instance := bb.read(path), 3)
        both_methods(f"{path.name} with 40 more digits", long_weights(instance, 40), 3)
        augmentations(path.name, instance, 3)
    for name, b, k in (("kro124p.atsp", 2, 3), ("ftv170.atsp", 1, 3), ("rbg443.atsp", 1, 2)):
        if path := data_file(data, name):
            both_methods(f"{name} with b = {b}", bb.read(path, b=b), k)


def run(data: Path | None) -> None:
    least_packings(data)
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
