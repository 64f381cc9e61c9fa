"""A best b-branching of each matrix in a stack, with threads over the stack.

Each thread takes one slice after another, small enough to stay in its cache, and hands it to the
kernel in ``matrices``, which runs without the interpreter's lock. Ties are broken in the same way
however the stack is divided.
"""

import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from ..instances.support.rationals import Array
from .kernels.arborescence import NONE
from .kernels.heaps import Slots
from .kernels.jit import Runtime
from .kernels.matrices import WIDEST, Answers, Stack, Table, Vertices, Work, solve_matrices
from .kernels.workspace import Nodes

# Both are on the high side, since one stack is mostly followed by many more.
_SECONDS_PER_CALL, _SECONDS_PER_ENTRY = 0.02, 2e-5
_ENTRIES_PER_SLICE = 2**16


class Batch(NamedTuple):
    """What is asked of each matrix."""

    weights: Array
    b: Array  # A row for each matrix.
    roots: Array  # NONE where in-degrees are free.
    lengths: Array
    single_child: bool
    minimize: bool


def no_answers(count: int, side: int) -> Answers:
    chosen = np.zeros((count, side, side), dtype=bool)
    return Answers(chosen, np.full((count, side), NONE), np.zeros(count, dtype=bool))


def solve_stack(batch: Batch, threads: int | None, runtime: Runtime | None = None) -> Answers:
    """The answers, for weights that float64 holds exactly. None is a thread for each core."""
    count, side, _ = batch.weights.shape
    seconds = _SECONDS_PER_CALL + batch.weights.size * _SECONDS_PER_ENTRY
    runtime = runtime or Runtime.for_job(solve_matrices, seconds)
    answers, step = no_answers(count, side), max(_ENTRIES_PER_SLICE // max(side * side, 1), 1)
    parts = [slice(first, first + step) for first in range(0, count, step)]
    helpers = min(threads or _cores(), len(parts) // 2) - 1 if runtime.compiled else 0
    waiting = iter(parts)
    if helpers < 1:
        _solve_slices(batch, waiting, runtime, answers)
        return answers
    if not runtime.is_loaded(solve_matrices):  # In this thread, where Ctrl-C can stop it.
        _solve_slices(batch, iter([next(waiting)]), runtime, answers)
    with ThreadPoolExecutor(helpers) as pool:
        try:
            arguments = batch, waiting, runtime, answers
            jobs = [pool.submit(_solve_slices, *arguments) for _ in range(helpers)]
            _solve_slices(*arguments)
        finally:
            deque(waiting, maxlen=0)  # After Ctrl-C, the others find nothing left to do.
    for job in jobs:
        job.result()
    return answers


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _solve_slices(batch: Batch, parts: Iterator[slice], runtime: Runtime, answers: Answers) -> None:
    side, zeros = batch.weights.shape[1], runtime.zeros
    floats = [zeros(side, np.float64) for _ in range(3)]
    at = Vertices(*floats[:2], *(zeros(side + 1, np.int64) for _ in range(5)))
    nodes = Nodes(*(zeros(2 * side, np.int64) for _ in Nodes._fields))
    slots = Slots(floats[2], zeros(side, np.int64), zeros(side, np.int64))
    sizes = 2 * side, side, (side + 1) * WIDEST
    table = Table(*(zeros(size, np.int64) for size in (side + 1, (side + 4) * WIDEST, side + 1)))
    work = Work(at, table, nodes, slots, *(zeros(size, np.int64) for size in sizes))
    for part in parts:
        weights = runtime.given(_gains(batch, part), np.float64)
        numbers = (batch.lengths[part], batch.roots[part], _capped(batch.b[part], side))
        lengths, roots, b = (runtime.given(column, np.int64) for column in numbers)
        stack = Stack(weights, side, lengths, roots, b, batch.single_child)
        found = Answers(*(runtime.copy(whole[part].ravel(), whole.dtype.type) for whole in answers))
        runtime.call(solve_matrices, stack, work, found)
        for whole, piece in zip(answers, found, strict=True):
            whole[part].reshape(-1)[:] = piece


def _gains(batch: Batch, part: slice) -> Array:
    weights = batch.weights[part].ravel()
    return np.negative(weights, dtype=np.float64) if batch.minimize else weights


def _capped(b: Array, side: int) -> Array:
    """Fewer than ``side`` arcs enter a vertex, so any b from there on has the same effect."""
    return np.asarray(np.minimum(b, side) if b.dtype == object else b).ravel()
