"""Testing a property on every small digraph, or on random ones, until it fails."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from dataclasses import dataclass

from ...instances.errors import InputError, Undecided
from ...instances.instance import Instance
from ...instances.support.exact import whole
from ...instances.support.messages import counted
from ...instances.support.time_limit import checkpoint, limited_to, seconds_left
from .. import limits
from .cases import Draw, Family
from .checkpoint import Tally
from .counterexamples import Counterexample, shrunk
from .executors import Pool, pool
from .properties import Property

_BATCH_SECONDS = 0.2
_MOST_RETRIES = 3
_POLL_SECONDS = 0.1
_LARGEST_BATCH = 5000


@dataclass(frozen=True, repr=False)
class SweepResult:
    """True if no case failed.

    Attributes:
        name: The property.
        digraphs, cases: How many passed, by number of vertices. A case is a digraph with its b.
        counterexample: The first failure, shrunk; None if there is none.
        exhaustive: Whether the cases were all of their kind, and not random ones.
        resumed: How many of the cases a checkpoint had already passed.
        rests_on: What the answer must trust, in the words of ``Finding``.
    """

    name: str
    digraphs: dict[int, int]
    cases: dict[int, int]
    counterexample: Counterexample | None
    exhaustive: bool
    resumed: int
    rests_on: tuple[str, ...] = ()

    @property
    def holds(self) -> bool:
        return self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        cases = counted(sum(self.cases.values()), "case" if self.exhaustive else "random case")
        if self.counterexample:
            return f"{self.name} fails, after it held in {cases}: {self.counterexample}"
        if not self.exhaustive:
            return f"{self.name} holds in {cases}, which is only a sample"
        return f"{self.name} holds in {cases}, on {counted(sum(self.digraphs.values()), 'digraph')}"


def sweep(
    test: str | Callable[[Instance], object],
    vertices: int,
    max_b: int | None = None,
    *,
    random: int | None = None,
    max_arcs: int | None = None,
    seed: int = 0,
    different_b: bool = False,
    deficit: int = 1,
    matroids: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    size_limits: bool = True,
) -> SweepResult:
    """Test every simple digraph with 1 ... ``vertices`` vertices, with every b up to ``max_b``.

    ``test`` is ``agreement``, ``key-lemma``, ``packing``, ``hull``, ``tdi`` or ``idp``; one of the
    last three after ``rooted-`` or ``packing-``; or a function that takes an ``Instance`` and
    returns true or false. ``max_b`` is by default the least possible. ``random`` takes that many
    seeded cases instead, with loops and parallel arcs. ``different_b`` and ``deficit`` change the
    subset constraints, and ``matroids`` adds every matroid at each vertex. With a ``checkpoint``
    file, the same call resumes after a kill. The work runs on all cores, or on so many ``workers``,
    on any ``executor``, or at a Dask ``scheduler``.

    >>> sweep("key-lemma", vertices=3, max_b=2, workers=1)
    key-lemma holds in 142 cases, on 20 digraphs
    """
    deficit, tested = whole(deficit, "the deficit", 0), Property(test)
    family = Family(
        vertices=whole(vertices, "the number of vertices", 1),
        max_b=max(deficit, 1) if max_b is None else whole(max_b, "the greatest b", 1),
        random=None if random is None else whole(random, "the number of random cases", 1),
        max_arcs=None if max_arcs is None else whole(max_arcs, "the number of arcs", 0),
        seed=whole(seed, "the seed", 0),
        different_b=bool(different_b),
        deficit=deficit,
        matroids=bool(matroids),
    )
    with limited_to(time_limit), limits.size_limits(size_limits):
        family.require_feasible()
        tested.require_suits(family)
        tally = Tally(tested.identity, family, checkpoint)
        resumed = tally.done
        with pool(executor, scheduler, workers) as chosen:
            failure = _search(_Job(tested, family, size_limits), tally, chosen)
        found = None if failure is None else shrunk(family.case(failure), tested)
    digraphs, cases = (dict(sorted(counts.items())) for counts in (tally.digraphs, tally.cases))
    bases = found.finding.rests_on if found else tested.rests_on + ("sample",) * bool(random)
    return SweepResult(tested.name, digraphs, cases, found, random is None, resumed, bases)


@dataclass(frozen=True)
class _Job:
    """What a worker needs, since the limits in our context do not reach it."""

    tested: Property
    family: Family
    size_limits: bool

    def run(self, draws: list[Draw], seconds: float | None) -> tuple[int, float]:
        """How many of the cases pass before one fails, and how long that took."""
        start, passed = time.monotonic(), 0
        with limited_to(seconds), limits.size_limits(self.size_limits):
            while passed < len(draws) and self.tested(self.family.case(draws[passed])):
                checkpoint()
                passed += 1
        return passed, time.monotonic() - start


def _search(job: _Job, tally: Tally, workers: Pool) -> Draw | None:
    """The first case that fails, whatever the order in which the workers finish."""
    pending: deque[tuple[list[Draw], Future[tuple[int, float]]]] = deque()
    size, retries = 1, 0
    with _explaining_failures(), contextlib.ExitStack() as cleanup:
        cleanup.callback(lambda: workers.withdraw(future for _, future in pending))
        while True:
            for _ in range(workers.window - len(pending)):
                if batch := list(itertools.islice(tally.draws, size)):
                    pending.append((batch, workers.executor.submit(job.run, batch, _allowance())))
            if not pending:
                return None
            batch, future = pending[0]
            progress = f"{job.tested.name}: {tally.done} cases passed; at {batch[0].n} vertices"
            checkpoint(progress)
            while not wait([future], _POLL_SECONDS).done and not future.cancelled():
                checkpoint(progress)
            # Dask raises a bare ValueError if a worker dies just as its result is handed over.
            if type(future.exception()) is ValueError and (retries := retries + 1) <= _MOST_RETRIES:
                pending[0] = batch, workers.executor.submit(job.run, batch, _allowance())
                continue
            retries = 0
            passed, seconds = pending.popleft()[1].result()
            tally.add(batch[:passed])
            tally.save()
            if passed < len(batch):
                return batch[passed]
            fitting = len(batch) * _BATCH_SECONDS / max(seconds, 1e-6)
            size = max(1, int(min(fitting, 2 * size, _LARGEST_BATCH)))


def _allowance() -> float | None:
    """A worker's time limit ends a little after ours, so that ours is the one reported."""
    left = seconds_left()
    return max(left, 0) + 1 if math.isfinite(left) else None


@contextlib.contextmanager
def _explaining_failures() -> Iterator[None]:
    try:
        yield
    except (BrokenExecutor, CancelledError) as error:
        raise Undecided(
            "the workers were lost before the sweep ended; with a checkpoint file, "
            "the same sweep resumes where it stopped"
        ) from error
    except pickle.PicklingError as error:
        raise InputError(
            "the function cannot be sent to other processes; define it at the top of a module, "
            "or use one worker"
        ) from error
