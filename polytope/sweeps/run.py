"""Testing a property on every small digraph, or on random ones, until it fails."""

from __future__ import annotations

import contextlib
import itertools
import math
import os
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from dataclasses import dataclass, field, replace

from ...instances.errors import InputError, Undecided
from ...instances.formats.inequalities import texts_of
from ...instances.instance import Instance
from ...instances.support.exact import Number, whole
from ...instances.support.messages import counted
from ...instances.support.time_limit import (
    checkpoint,
    interruptible,
    keep,
    limited_to,
    seconds_left,
    without_time_limit,
)
from .. import limits
from .cases import Case, Draw, Family
from .checkpoint import Tally, Verdict
from .counterexamples import Counterexample, shrunk
from .executors import Pool, pool
from .properties import VALUES, Property

_BATCH_SECONDS = 0.2
_MOST_RETRIES = 3
_POLL_SECONDS = 0.1
_LARGEST_BATCH = 5000


@dataclass(frozen=True, repr=False)
class SweepResult:
    """True if the sweep finished and no case failed.

    Attributes:
        name: The property.
        digraphs, cases: The digraphs begun and the cases passed, by number of vertices. A case is
            a digraph with its b.
        counterexample: The first failure, shrunk; None if there is none.
        exhaustive: Whether the cases were all of their kind, and not random ones.
        resumed: How many of the cases a checkpoint had already done.
        rests_on: What the answer must trust, in the words of ``Finding``.
        counterexamples: That one; or with ``all_minimal``, each that contains no other.
        failed: With ``all_minimal``, the cases that failed, by number of vertices.
        values: When tabulating, how many cases have each value, by number of vertices.
        largest: The first case with the greatest value, which can be saved like a counterexample.
        finished: False in the ``result`` of the ``Undecided`` that a time limit raises.

    Examples:
        >>> result = sweep(lambda instance: instance.m < 2, vertices=3, workers=1)
        >>> result.holds, result.cases
        (False, {1: 1, 2: 2})
    """

    name: str
    digraphs: dict[int, int]
    cases: dict[int, int]
    counterexample: Counterexample | None
    exhaustive: bool
    resumed: int
    rests_on: tuple[str, ...] = ()
    counterexamples: tuple[Counterexample, ...] = ()
    failed: dict[int, int] = field(default_factory=dict)
    values: dict[int, dict[Number, int]] = field(default_factory=dict)
    largest: Counterexample | None = None
    finished: bool = True

    @property
    def holds(self) -> bool:
        return self.finished and self.counterexample is None

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        cases = counted(sum(self.cases.values()), "case" if self.exhaustive else "random case")
        if self.failed:
            found = counted(len(self.counterexamples), "minimal counterexample")
            failed, so_far = sum(self.failed.values()), "" if self.finished else " so far"
            return f"{self.name} held in {cases} and fails in {failed}{so_far}, with {found}"
        if self.counterexample:
            return f"{self.name} fails, after it held in {cases}: {self.counterexample}"
        if self.largest:
            return (
                f"the largest value in {cases}{'' if self.finished else ' so far'}: {self.largest}"
            )
        if not self.finished:
            passed = max(self.cases, default=1) - 1 if self.exhaustive else 0
            sizes = f", and so in all with up to {counted(passed, 'vertex', 'vertices')}"
            return f"{self.name} held in {cases} so far{sizes if passed else ''}"
        if not self.exhaustive:
            return f"{self.name} holds in {cases}, which is only a sample"
        return f"{self.name} holds in {cases}, on {counted(sum(self.digraphs.values()), 'digraph')}"


class UnfinishedSweep(Undecided):
    """A sweep stopped early; ``result`` holds what it had done."""

    result: SweepResult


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
    add: str | Iterable[str] | None = None,
    drop: str | Iterable[str] | None = None,
    strong: bool = False,
    all_minimal: bool = False,
    tabulate: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    size_limits: bool = True,
    progress: bool = True,
) -> SweepResult:
    """Test every simple digraph with 1 ... ``vertices`` vertices, with every b up to ``max_b``.

    Args:
        test: A function that takes an ``Instance`` and returns true or false; ``key-lemma`` or
            ``packing``; or ``agreement``, ``hull``, ``integral``, ``tdi``, ``idp`` or
            ``same-polytope``, each also after ``rooted-`` or ``packing-``. The values ``gap``,
            ``missing-facets``, ``facets`` and ``count`` are tabulated instead.
        vertices: The most vertices.
        max_b: The greatest b; by default the least possible.
        random: Take so many seeded cases instead, with loops and parallel arcs.
        max_arcs: The most arcs of a random case, before ``strong`` adds any.
        seed: For the weights and the random cases.
        different_b: Give the subset constraints a b of their own.
        deficit: Bound each set by b(X) less this.
        matroids: Put every matroid at each vertex.
        add: Families of rows, such as ``"x(out(v)) <= 1 for v"``, or a file of them.
        drop: Families of rows, or kinds such as ``"set"``.
        strong: Keep to strongly connected digraphs.
        all_minimal: Go on after a failure, and list each from which no other arises by deleting
            vertices and arcs or lowering b.
        tabulate: The function returns a number, whose values are counted.
        checkpoint: A file from which the same call resumes after a kill.
        workers: The number of processes; by default all cores.
        executor: Any ``concurrent.futures`` executor, to run on instead.
        scheduler: The address of a Dask scheduler, to run on instead.
        time_limit: In seconds.
        size_limits: False attempts a sweep that is refused as too large.
        progress: False shows no progress line.

    Returns:
        The counts by size, and any counterexamples or values.

    Raises:
        Undecided: The sweep is too large; or the time passed, and its ``result`` has what was done.
        InputError: The arguments do not fit together, or the function raised an error.

    Examples:
        >>> sweep("key-lemma", vertices=3, max_b=2, workers=1)
        key-lemma holds in 142 cases, on 20 digraphs
    """
    deficit = whole(deficit, "the deficit", 0)
    added = tuple(text for given in _several(add) for text in texts_of(given))
    tested = Property(test, added, _several(drop), bool(tabulate) or test in VALUES)
    if all_minimal and (random is not None or tested.tabulate):
        raise InputError(
            "only a full sweep of a test can find all minimal counterexamples; drop one"
        )
    family = Family(
        vertices=whole(vertices, "the number of vertices", 1),
        max_b=max(deficit, 1) if max_b is None else whole(max_b, "the greatest b", 1),
        random=None if random is None else whole(random, "the number of random cases", 1),
        max_arcs=None if max_arcs is None else whole(max_arcs, "the number of arcs", 0),
        seed=whole(seed, "the seed", 0),
        different_b=bool(different_b),
        deficit=deficit,
        matroids=bool(matroids),
        strong=bool(strong),
    )
    job = _Job(tested, family, bool(all_minimal), size_limits)
    with limited_to(time_limit, progress), limits.size_limits(size_limits), interruptible():
        family.require_feasible()
        tested.require_suits(family)
        identity = f"{tested.identity} --all-minimal" if all_minimal else tested.identity
        tally = Tally(identity, family, checkpoint)
        resumed = tally.done
        if resumed and not tally.rests_on:
            tally.rests_on = dict.fromkeys(tested.once_rested_on)
        try:
            with pool(executor, scheduler, workers) as chosen:
                failure = _search(job, tally, chosen)
        except limits.TooLarge:
            raise
        except Undecided as error:
            result = keep(without_time_limit(_result, job, tally, resumed, None, finished=False))
            stop = UnfinishedSweep(f"{error} ({result})")
            stop.result = result
            raise stop from None
        return keep(_result(job, tally, resumed, failure))


def _several(given: str | Iterable[str] | None) -> tuple[str, ...]:
    texts = (
        tuple(given or ())
        if isinstance(given, Iterable | None) and type(given) is not str
        else (given,)
    )
    if not all(isinstance(text, str | os.PathLike) for text in texts):
        raise InputError('a sweep adds and drops rows as texts, such as "x(out(v)) <= 1 for v"')
    return tuple(map(str, texts))


def _result(
    job: _Job, tally: Tally, resumed: int, failure: Draw | None, finished: bool = True
) -> SweepResult:
    tested, family = job.tested, job.family

    def example(case: Case) -> Counterexample:
        """With weights of 1, if they give the same verdict."""
        plain = replace(case, arcs=tuple(arc._replace(weight=1) for arc in case.arcs))
        own, other = (without_time_limit(tested, each) for each in (case, plain))
        if own.reason == other.reason or not (own or other):
            return Counterexample(plain, other, tested.options)
        return Counterexample(case, own, tested.options)

    found = tuple(map(example, tally.minimal.values()))
    bases = tuple(tally.rests_on) if family.random is None else (*tally.rests_on, "sample")
    if failure is not None:
        case, finding = shrunk(family.case(failure), tested, family.strong)
        found, bases = (Counterexample(case, finding, tested.options),), finding.rests_on
    return SweepResult(
        tested.name,
        digraphs=dict(sorted(tally.digraphs.items())),
        cases={n: tally.cases[n] - tally.failed[n] for n in sorted(tally.cases)},
        counterexample=found[0] if found else None,
        exhaustive=family.random is None,
        resumed=resumed,
        rests_on=bases,
        counterexamples=found,
        failed=dict(tally.failed),
        values={n: dict(sorted(tally.values[n].items())) for n in sorted(tally.values)},
        largest=None if tally.largest is None else example(family.case(tally.largest[1])),
        finished=finished,
    )


@dataclass(frozen=True)
class _Job:
    """What a worker needs, since the limits in our context do not reach it."""

    tested: Property
    family: Family
    goes_on: bool
    size_limits: bool

    def run(self, draws: list[Draw], seconds: float | None) -> tuple[list[Verdict], float]:
        """The verdicts, up to the first failure unless it ``goes_on``, and how long they took."""
        start, verdicts = time.monotonic(), []
        with limited_to(seconds, progress=False), limits.size_limits(self.size_limits):
            for draw in draws:
                checkpoint()
                verdicts.append(self.tested.verdict(self.family.case(draw)))
                if not (verdicts[-1].holds or self.goes_on):
                    break
        return verdicts, time.monotonic() - start


def _search(job: _Job, tally: Tally, workers: Pool) -> Draw | None:
    """The failure that ends the sweep: the first, whatever the order in which workers finish."""
    pending: deque[tuple[list[Draw], Future[tuple[list[Verdict], float]]]] = deque()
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
            progress = f"{job.tested.name}: {tally.done} cases done; at {batch[0].n} vertices"
            checkpoint(progress)
            while not wait([future], _POLL_SECONDS).done and not future.cancelled():
                checkpoint(progress)
            # Dask raises a bare ValueError if a worker dies just as its result is handed over.
            if type(future.exception()) is ValueError and (retries := retries + 1) <= _MOST_RETRIES:
                pending[0] = batch, workers.executor.submit(job.run, batch, _allowance())
                continue
            retries = 0
            verdicts, seconds = pending.popleft()[1].result()
            for draw, verdict in zip(batch, verdicts, strict=False):
                if not (verdict.holds or job.goes_on):
                    tally.save()
                    return draw
                tally.add(draw, verdict)
            tally.save()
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
