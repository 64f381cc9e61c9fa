"""``ranked``: the solutions in order of weight, with one proof that none was skipped."""

from __future__ import annotations

import dataclasses
import itertools
import operator
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any, Unpack, overload

from bbranching.calls.matrix_zeros import NO_TIME, warn_of_change, with_zeros
from bbranching.calls.solve import solved, warn_of_edges
from bbranching.certificates.verification import require_valid
from bbranching.certificates.writer import Document
from bbranching.instances import InputError, Instance, Undecided
from bbranching.instances.support.exact import number_text, short_text, whole
from bbranching.instances.support.messages import counted, printable
from bbranching.instances.support.rationals import Array
from bbranching.instances.support.time_limit import (
    announce,
    checkpoint,
    interruptible,
    limited_to,
    seconds_left,
    without_time_limit,
)
from bbranching.lp_models.optimize import optimize
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem
from bbranching.lp_models.rankings import Others, ranker
from bbranching.results import Chosen, Result, Table, solution_data, table_of_parts

TIES = "ties"
_LISTED_SOLUTIONS = 20
_LISTED_CHANGES = 4
_MOST_TIES, _MOST_ARCS_IN_TIES = 100_000, 10_000_000
_LEAST_SECONDS_TO_PROVE = 1.0


class _TooManyTies(Undecided):
    """More time would not help."""


class Ranked(Chosen):
    """One solution of a ranking. Its ``certificate`` proves the ranking up to it.

    Attributes:
        rank: Its place, from 1.
    """

    def __init__(self, ranking: Ranking, outcome: Outcome, rank: int) -> None:
        super().__init__(outcome)
        self._ranking, self.rank = ranking, rank

    def _heading(self) -> str:
        return f"Solution {self.rank}, of {self._amount()}"

    def _title(self) -> str:
        return f"{self._heading()}, with {counted(len(self.arcs), 'arc')}"


class Ranking(Result, Iterator[Ranked]):
    """Distinct solutions, the best first, each found when it is asked for.

    With a limit it is a sequence: it has a length, and can be read again and again. With none it is
    an iterator, so a loop goes on where the last one stopped. In either case ``ranking[0]`` and
    ``ranking[:5]`` work, and ``next`` takes a solution away from the loops that follow.

    Its ``certificate``, frame and file are about all the solutions up to the limit; with none, or
    once you use ``next``, about those taken so far. The certificate proves that no other is better
    than the last of them; if they have run out, that there is no other solution or optimum.

    Attributes:
        problem: What was asked.
        solutions: Those found so far.
        unreached: The labels of the vertices that ``reachable`` left out.

    Examples:
        >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
        >>> ranking = ranked(roads, 2, root="r", minimize=True)
        >>> len(ranking), ranking[1].value
        (2, 10)
    """

    def __init__(
        self,
        first: Outcome,
        best: int | str | None,
        time_limit: float | None = None,
        progress: bool = True,
    ) -> None:
        self.problem, self.instance = first.problem, first.problem.instance
        self.unreached = Chosen(first).unreached
        self.solutions: list[Ranked] = []
        self._ranker, self._best = ranker(first, best == TIES), best
        self._time_limit, self._progress = time_limit, progress
        self._others: Others = "no-better"
        self._cursor, self._lock = 0, threading.RLock()
        self._with_zeros: Ranking | None = None  # Kept in step, until it differs.

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_lock": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _lock=threading.RLock())

    def _find(self, count: int) -> bool:
        """Whether there are so many solutions, which are then in ``solutions``."""
        with self._lock, limited_to(None, self._progress):
            while len(self.solutions) < count:
                if len(self.solutions) == self._best or self._others != "no-better":
                    return False
                with limited_to(self._time_limit):
                    self._find_one_more()
            return True

    def _find_one_more(self) -> None:
        rank = len(self.solutions) + 1
        checkpoint(f"ranking: {counted(rank - 1, 'solution')}")
        outcome = self._ranker.following()
        self._forget_proof()
        if outcome is None:
            self._others = "worse" if self._best == TIES else "none"
        else:
            if rank > 1:
                warn_of_edges(outcome)
            proof = partial(self._proof, rank, "no-better")
            self.solutions.append(
                Ranked(self, dataclasses.replace(outcome, proof=proof, verified=""), rank)
            )
        if self._with_zeros is not None:
            self._compare_zeros(self._with_zeros, rank, outcome)

    def _forget_proof(self) -> None:
        for stale in ("certificate", "statement"):
            vars(self).pop(stale, None)

    def _reported(self) -> list[Ranked]:
        """Those that the certificate and the table are about."""
        if self._cursor and self._best is not None:
            return self.solutions[: self._cursor]
        return self._find_all()

    def _find_all(self) -> list[Ranked]:
        """Up to the limit; with none, those so far, or the first."""
        self._find(1)
        most = min(_MOST_TIES, _MOST_ARCS_IN_TIES // max(len(self.solutions[0].arcs), 1) + 1)
        if isinstance(self._best, int):
            self._find(self._best)
        elif self._best == TIES and self._find(most + 1):  # Their number can be exponential.
            raise _TooManyTies(
                f"there are over {most} optima, too many to list; --best K lists any K of them, "
                "and --sensitivity says which arcs they use"
            )
        return self.solutions

    def __next__(self) -> Ranked:
        with self._lock:
            if not self._find(self._cursor + 1):
                raise StopIteration
            self._cursor += 1
            self._forget_proof()
            return self.solutions[self._cursor - 1]

    def __iter__(self) -> Iterator[Ranked]:
        if self._best is None:
            return self
        ranks = itertools.takewhile(self._find, itertools.count(self._cursor + 1))
        return (self.solutions[rank - 1] for rank in ranks)

    def __len__(self) -> int:
        if self._best is None:
            raise TypeError("a ranking with no limit has no length; give ranked a number, or ties")
        return len(self._find_all())

    def __bool__(self) -> bool:
        return True

    @overload
    def __getitem__(self, index: int) -> Ranked: ...
    @overload
    def __getitem__(self, index: slice) -> list[Ranked]: ...
    def __getitem__(self, index: int | slice) -> Ranked | list[Ranked]:
        if isinstance(index, slice):
            is_forward = min(index.start or 0, index.stop or 0, index.step or 0) >= 0
            self._find(index.stop if is_forward and index.stop is not None else len(self))
            return self.solutions[index]
        index = operator.index(index)
        if not self._find(index + 1 if index >= 0 else len(self)):
            raise IndexError(f"the ranking has only {counted(len(self.solutions), 'solution')}")
        return self.solutions[index]

    def _compare_zeros(self, ranking: Ranking, rank: int, ours: Outcome | None) -> None:
        self._with_zeros = None
        try:
            other = next(ranking, None)
        except Undecided:
            warn_of_change(self.instance, NO_TIME)
            return
        if other is None or (ours is not None and other.value == ours.value):
            self._with_zeros = ranking
        else:
            weight = number_text(other.value)
            warn_of_change(self.instance, f"they would give a solution {rank} of weight {weight}")

    def _certify(self) -> Document:
        size = len(self._reported())
        return self._proof(size, self._others if size == len(self.solutions) else "no-better")

    def _proof(self, count: int, others: Others) -> Document:
        with self._lock, limited_to(self._time_limit, self._progress):
            return self._ranker.certificate(count, others)

    def _prove_in_time(self) -> bool:
        """Whether all of it was found and verified within the time limit, and before Ctrl-C.

        If not, it is cut down to as many solutions as there is time to prove.
        """
        seconds = max(seconds_left() * self._ranker.search_share, 1e-9)
        try:
            with interruptible():
                with limited_to(seconds):
                    self._find_all()
                return bool(self.statement)
        except Undecided as limit:
            if not self.solutions or isinstance(limit, _TooManyTies):
                raise
        announce("Proving the solutions so far; Ctrl-C gives up.")
        without_time_limit(self._cut, max(seconds_left(), _LEAST_SECONDS_TO_PROVE))
        return False

    def _cut(self, seconds: float) -> None:
        """Ever longer beginnings are proved, since the cost of a proof is not known beforehand."""

        def proved(count: int) -> tuple[int, Document, str]:
            document = self._proof(count, "no-better")
            return count, document, require_valid(document, self.instance).statement

        count, document, statement = proved(1)
        with suppress(Undecided), limited_to(seconds):
            while count < len(self.solutions):
                count, document, statement = proved(min(3 * count, len(self.solutions)))
        del self.solutions[count:]
        self._best, self._others = count, "no-better"
        self.certificate, self.statement = document, statement

    def _table(self) -> Table:
        solutions = self._reported()
        return table_of_parts(
            [solution.arcs for solution in solutions],
            solution=[solution.rank for solution in solutions],
            total=[solution.value for solution in solutions],
        )

    def _data(self) -> dict[str, Any]:
        document = self.certificate
        data = solution_data(self.problem, self.solutions[0].arcs)
        listed = [
            entry | {"arcs": solution.arcs.tolist()}
            for entry, solution in zip(document["solutions"], self.solutions, strict=True)
        ]
        data.update(listed[0], solutions=listed, others=document["others"])
        return data

    def __repr__(self) -> str:
        is_whole = self._best is None or not self._find(_LISTED_SOLUTIONS + 1)
        if not self.solutions:
            return "A ranking, of which no solution is taken yet"
        count = len(self.solutions)
        is_whole |= count == self._best or self._others != "no-better"
        first, *rest = self.solutions[:_LISTED_SOLUTIONS]
        size = counted(count, "solution") if is_whole else f"{count} solutions or more"
        lines = [f"A ranking of {size}", repr(first)]
        if not lines[1].startswith(first._heading()):  # A tour, or a tree that leaves some out.
            lines[1] = f"Solution 1. {lines[1]}"
        for other in rest:
            sums = "".join(f", {name} {short_text(x)}" for name, x in other.sums.items())
            changes = changes_text(self.instance, first.arcs, other.arcs)
            lines.append(f"{other._heading()}{printable(sums)}: {changes}")
        if count > _LISTED_SOLUTIONS:
            lines.append(f"... and {count - _LISTED_SOLUTIONS} more" if is_whole else "...")
        return "\n".join(lines)


def changes_text(instance: Instance, first: Array, other: Array) -> str:
    """How a solution differs from the first."""
    old, new = set(first.tolist()), set(other.tolist())
    phrases = []
    for word, arcs in (("with", sorted(new - old)), ("without", sorted(old - new))):
        names = list(map(instance.arc_name, arcs[:_LISTED_CHANGES]))
        if len(arcs) > len(names):
            names.append(f"{len(arcs) - len(names)} more")
        if arcs:
            phrases.append(f"{word} {', '.join(names)}")
    return "the first " + "; ".join(phrases)


def how_many(best: object) -> int | str:
    """Validate ``best``: a count, or ``ties``."""
    if isinstance(best, str) and best.strip().lower() == TIES:
        return TIES
    try:
        return whole(best, "best", 1)
    except InputError:
        raise InputError(f"best is {best!r}; give a positive integer, or {TIES}") from None


@takes_problem
def ranked(
    instance: Instance | Problem,
    best: int | str | None = None,
    *,
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> Ranking:
    """List the solutions of a problem in order of weight.

    With ``spanning``, only those with as many arcs as possible are ranked. Packings count as
    different if their unions are.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        best: Stop after so many; ``"ties"`` stops after the last optimum.
        time_limit: Seconds for each solution, and for each certificate.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        A lazy ``Ranking``.

    Raises:
        Infeasible: There is no solution at all.
        Undecided: Time ran out.

    Examples:
        >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
        >>> ranking = ranked(roads, root="r", minimize=True)
        >>> [solution.value for solution in ranking], bool(ranking.verify())
        ([6, 10, 13], True)
    """
    best = None if best is None else how_many(best)
    with limited_to(time_limit, progress):
        problem = as_problem(instance, "ranked", **keywords)
        ranking = Ranking(first := solved(problem), best, time_limit, progress)
        if other := tie_with_zeros(first):
            ranking._with_zeros = Ranking(other, best, time_limit, progress)
    return ranking


def tie_with_zeros(first: Outcome) -> Outcome | None:
    """The optimum with a matrix's zeros as arcs, if it ties; any other has had its warning."""
    fuller = with_zeros(first.problem)
    other = fuller and optimize(fuller)
    return other if other and other.status == "optimal" and other.value == first.value else None
