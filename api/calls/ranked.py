"""``ranked``: the solutions in order of weight, with one proof that none was skipped."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import islice

from bbranching.calls.matrix_zeros import NO_TIME, solution_with_zeros, warn_of_change
from bbranching.calls.solve import solve
from bbranching.certificates.writer import Document
from bbranching.combinatorial.post_optimal.ranking import in_order
from bbranching.combinatorial.post_optimal.ranking_proof import ranking_certificate
from bbranching.combinatorial.post_optimal.subproblems import Subproblems
from bbranching.instances import InputError, Instance, Undecided
from bbranching.instances.instance import ArcName, ByVertex
from bbranching.instances.question import reusable
from bbranching.instances.support.exact import Number, number_text, whole
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array
from bbranching.instances.support.time_limit import checkpoint, limited_to
from bbranching.results import Result, Solution, _arc_lines, _Convertible

TIES = "ties"
_LISTED_SOLUTIONS = 20
_LISTED_CHANGES = 4


class Ranked(Result, _Convertible):
    """One solution of a ranking. Its ``certificate`` proves the ranking up to it.

    Attributes:
        rank: Its place, from 1.
        arcs: The chosen arcs' indices, ascending.
    """

    def __init__(self, ranking: "Ranking", rank: int, arcs: Array) -> None:
        self._ranking, self.instance, self.rank, self.arcs = ranking, ranking.instance, rank, arcs
        self.arcs.flags.writeable = False

    @cached_property
    def value(self) -> Number:
        """The arcs' total weight."""
        return self.instance.weights.take(self.arcs).total()

    def _certify(self) -> Document:
        return self._ranking._proof(self.rank, "no-better")

    def __repr__(self) -> str:
        size = counted(len(self.arcs), "arc")
        title = f"Solution {self.rank}, of weight {number_text(self.value)}, with {size}"
        return "\n".join([title, *_arc_lines(self.instance, self.arcs)])


class Ranking(Result, Iterator[Ranked]):
    """A lazy iterator over distinct solutions, the best first.

    Its ``certificate`` is about the solutions taken so far, or the first if none was. It proves
    that no other is better than the last of them; once the iterator has run out, that there is no
    other solution or, for ties, no other optimum.

    Attributes:
        solutions: Those taken so far.
        unreached: The labels of the vertices that ``reachable`` left out.
    """

    def __init__(
        self, first: Solution, best: int | str | None, time_limit: float | None = None
    ) -> None:
        self.instance, self.unreached = first.instance, first.unreached
        self.solutions: list[Ranked] = []
        self._problem, self._optimum = first._problem, first._optimum
        self._best, self._time_limit, self._others = best, time_limit, "no-better"
        self._found: list[Array] = []
        self._search: Iterator[Array] | None = None
        self._with_zeros: Ranking | None = None  # Kept in step, until it differs.

    def __next__(self) -> Ranked:
        count = len(self._found)
        if count == self._best or self._others != "no-better":
            raise StopIteration
        with limited_to(self._time_limit):
            checkpoint(f"ranking: {counted(count, 'solution')}")
            # A search that is interrupted has ended, and must not pass for one that ran out.
            search, self._search = self._search, None
            if search is None:
                subproblems = Subproblems(self._problem, self._optimum)
                search = islice(in_order(subproblems, self._best == TIES), count, None)
            arcs, self._search = next(search, None), search
        vars(self).pop("certificate", None)
        if arcs is None:
            self._others = "worse" if self._best == TIES else "none"
            self._compare_zeros(count + 1, None)
            raise StopIteration
        self._found.append(arcs)
        self.solutions.append(Ranked(self, count + 1, self._problem.original(arcs)))
        self._compare_zeros(count + 1, self.solutions[-1])
        return self.solutions[-1]

    def _compare_zeros(self, rank: int, ours: Ranked | None) -> None:
        ranking, self._with_zeros = self._with_zeros, None
        try:
            other = None if ranking is None else next(ranking, None)
        except Undecided:
            warn_of_change(self.instance, NO_TIME)
            return
        if other is None or (ours is not None and other.value == ours.value):
            self._with_zeros = ranking
        else:
            weight = number_text(other.value)
            warn_of_change(self.instance, f"they would give a solution {rank} of weight {weight}")

    def _certify(self) -> Document:
        return self._proof(len(self._found), self._others)

    def _proof(self, count: int, others: str) -> Document:
        solutions = self._found[:count] or [self._optimum.arcs]
        with limited_to(self._time_limit):
            return ranking_certificate(self._problem, self._optimum, solutions, others)

    def __repr__(self) -> str:
        count = counted(len(self.solutions), "solution")
        if not self.solutions:
            return "A ranking, of which no solution is taken yet"
        first, *rest = self.solutions
        lines = [f"A ranking of {count}", repr(first)]
        for other in rest[: _LISTED_SOLUTIONS - 1]:
            changes = changes_text(self.instance, first.arcs, other.arcs)
            lines.append(f"Solution {other.rank}, of weight {number_text(other.value)}: {changes}")
        more = len(self.solutions) - _LISTED_SOLUTIONS
        return "\n".join(lines + [f"... and {more} more"] * (more > 0))


def changes_text(instance: Instance, first: Array, other: Array) -> str:
    """How a solution differs from the first."""
    old, new = set(first.tolist()), set(other.tolist())
    phrases = []
    for word, arcs in (("with", sorted(new - old)), ("without", sorted(old - new))):
        names = list(map(instance.arc_name, arcs[:_LISTED_CHANGES]))
        names += [f"{len(arcs) - len(names)} more"] * (len(arcs) > len(names))
        phrases += [f"{word} {', '.join(names)}"] * bool(arcs)
    return "the first " + "; ".join(phrases)


def how_many(best: object) -> int | str:
    """Validate ``best``: a count, or ``ties``."""
    if isinstance(best, str) and best.strip().lower() == TIES:
        return TIES
    try:
        return whole(best, "best", 1)
    except InputError:
        raise InputError(f"best is {best!r}; give a positive integer, or {TIES}") from None


def ranked(
    instance: Instance,
    best: int | str | None = None,
    *,
    minimize: bool = False,
    spanning: bool = False,
    root: Hashable | None = None,
    roots: Iterable[Hashable] | None = None,
    degrees: ByVertex | None = None,
    forced: Iterable[ArcName] = (),
    forbidden: Iterable[ArcName] = (),
    single_child: bool = False,
    reachable: bool = False,
    time_limit: float | None = None,
) -> Ranking:
    """The solutions to a question of ``solve``, in order of weight, each found when asked for.

    Args:
        best: Stop after so many; ``"ties"`` stops after the last optimum.
        spanning: Rank only the b-branchings with as many arcs as possible.
        time_limit: Seconds for each solution, and for each certificate.

    Raises:
        Infeasible: There is no solution at all.

    >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
    >>> ranking = ranked(roads, root="r", minimize=True)
    >>> [solution.value for solution in ranking], bool(ranking.verify())
    ([6, 10, 13], True)
    """
    best = None if best is None else how_many(best)
    question = reusable(
        {"minimize": minimize, "spanning": spanning, "root": root, "roots": roots}
        | {"degrees": degrees, "forced": forced, "forbidden": forbidden}
        | {"single_child": single_child, "reachable": reachable}
    )
    with limited_to(time_limit):
        ranking = Ranking(first := solve(instance, **question), best, time_limit)
        other = solution_with_zeros(solve, instance, question)
    if other is not None and other.value == first.value:  # Or else solve has warned.
        ranking._with_zeros = Ranking(other, best, time_limit)
    return ranking
