"""``solve_batch`` on 1,000 score matrices, beside the decoder that dependency parsers call.

Both give the parents of a best arborescence from vertex 0, each from its own layout of the same
float64 scores. The peer has one thread, and is called once for each matrix.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from measure import faster, in_turns, row, same, timed, within

import bbranching as bb

COUNT = 1000
PEER = "`ufal.chu_liu_edmonds`"


def scores(n: int, lead: float) -> Any:
    """Normal noise, in which the arcs of a hidden tree lead by so much, as after training."""
    generator, words = np.random.default_rng(0), np.arange(1, n)
    weights = generator.standard_normal((COUNT, n, n))
    heads = generator.integers(words, size=(COUNT, n - 1))
    weights[np.arange(COUNT)[:, np.newaxis], heads, words] += lead
    return weights


def compare(work: str, least: float, weights: Any, decode: Callable[[Any], Any]) -> None:
    turned = np.ascontiguousarray(weights.transpose(0, 2, 1))

    def peer() -> list[list[int]]:
        return [decode(matrix)[0] for matrix in turned]

    ours = [partial(bb.solve_batch, weights, root=0, threads=threads) for threads in (1, None)]
    same(work, str(peer()), *(str(call().parents.tolist()) for call in ours))
    measures = [lambda call=call: timed(call, patience=0.2)[0] for call in (*ours, peer)]
    one, every, theirs = in_turns(*measures, patience=3)
    faster(f"{work}, one thread", PEER, least, one, theirs)
    faster(f"{work}, all threads", PEER, least, every, theirs)


def nested(n: int = 2000) -> None:
    """With w(u, v) = -max(u, v) and a single child, every contraction holds the one before it."""
    weights = -np.maximum.outer(np.arange(n), np.arange(n)).astype(float)
    tails, heads = np.nonzero(~np.eye(n, dtype=bool))
    instance = bb.Instance.from_arrays(tails, heads, weights[tails, heads])
    batch = partial(bb.solve_batch, weights[np.newaxis], root=0, single_child=True)
    one = partial(bb.solve, instance, root=0, single_child=True)
    work = f"a single child on nested scores, {n:,} vertices"
    same(work, batch().values[0], one().value)
    measures = [lambda call=call: timed(call, runs=1)[0] for call in (batch, one)]
    within(work, "`solve`", 1, *in_turns(*measures))


def run(data: Path | None) -> None:
    nested()
    try:
        from ufal.chu_liu_edmonds import chu_liu_edmonds
    except ImportError:
        row("1,000 score matrices", "", "skipped: `pip install ufal.chu_liu_edmonds`")
        return
    bb.solve_batch(scores(100, 0))  # Loads the compiled kernel.
    for kind, lead in (("random", 0), ("with a likely tree", 5)):
        for n, least in ((10, 1), (30, 1), (100, 2)):
            compare(f"{n} vertices, {kind}", least, scores(n, lead), chu_liu_edmonds)
