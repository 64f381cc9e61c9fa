"""The solutions of a problem in order, and the proof that none was skipped.

Where the greedy applies, Lawler's partition finds them. Otherwise each is the optimum of branch and
cut with one more row for each earlier solution F, x(F) - x(the other arcs) <= |F| - 1. The tree
that proves that optimum then bounds every solution but those, which is what a ranking claims.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Literal, TypeAlias

from ..certificates.writer import Document, certificate, parts_json
from ..combinatorial.packing import split
from ..combinatorial.post_optimal.ranking import in_order
from ..combinatorial.post_optimal.ranking_proof import ranking_certificate
from ..combinatorial.post_optimal.subproblems import Subproblems
from ..instances import InputError, Undecided
from ..instances.support.exact import number_text
from ..instances.support.rationals import Array
from ..instances.support.time_limit import checkpoint
from .outcome import Outcome, Status

Others: TypeAlias = Literal["no-better", "worse", "none"]


class ByExchanges:
    """For one b-branching with no side constraint. The proof costs about as much as the search."""

    search_share = 0.4

    def __init__(self, first: Outcome, only_optima: bool) -> None:
        assert first.optimum is not None
        self.problem, self.optimum, self.only_optima = first.problem, first.optimum, only_optima
        self.found: list[Array] = []
        self._search: Iterator[Array] | None = None

    def following(self) -> Outcome | None:
        """The next solution, with no proof yet; None after the last."""
        maximization = self.problem.maximization
        # A search that is interrupted has ended, and must not pass for one that ran out.
        search, self._search = self._search, None
        if search is None:
            every = in_order(Subproblems(maximization, self.optimum), self.only_optima)
            search = islice(every, len(self.found), None)
        arcs, self._search = next(search, None), search
        if arcs is None:
            return None
        self.found.append(arcs)
        return Outcome(self.problem, "feasible", solution=maximization.original(arcs))

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_search": None}

    def certificate(self, count: int, others: Others) -> Document:
        """About the first ``count``."""
        maximization = self.problem.maximization
        return ranking_certificate(maximization, self.optimum, self.found[:count], others)


class ByBranchAndCut:
    """For any problem. ``trees[i]`` bounds all solutions but the first i."""

    search_share = 0.9

    def __init__(self, first: Outcome, only_optima: bool) -> None:
        self.first, self.problem, self.only_optima = first, first.problem, only_optima
        self.found: list[Outcome] = []
        self.trees: list[Document] = []

    def following(self) -> Outcome | None:
        """The next solution; None after the last."""
        best, tree = self._best_other()
        self.trees[len(self.found) :] = [tree]
        if best.solution is None:
            return None
        is_smaller = self.problem.question.spanning and len(best.arcs) < len(self.first.arcs)
        if is_smaller or (self.only_optima and best.value != self.first.value):
            return None
        self.found.append(best)
        return best

    def _best_other(self) -> tuple[Outcome, Document]:
        from .branch_and_cut.proof import best_other

        if not self.found and "tree" in (document := self.first.certificate or {}):
            return self.first, document["tree"]
        excepted = [solution.arcs.tolist() for solution in self.found]
        other = best_other(self.problem, excepted, None if excepted else self.first.point)
        if other.tree is None or not other.is_finished:
            checkpoint()
            raise Undecided("the time limit passed before the next solution was proved")
        status: Status = "infeasible" if other.point is None else "feasible"
        return Outcome(self.problem, status, solution=other.point), other.tree

    def certificate(self, count: int, others: Others) -> Document:
        """About the first ``count``."""
        tree = self.trees[count - 1 if others == "no-better" else count]
        listing = list(map(self._entry, self.found[:count]))
        keys = self.problem.to_json() | {"solutions": listing, "others": others, "tree": tree}
        return certificate(self.problem.reduced.instance, "ranking", **keys)

    def _entry(self, solution: Outcome) -> Document:
        assert solution.value is not None
        entry: Document = {"value": number_text(solution.value)}
        if self.problem.k == 1:
            return entry | {"arcs": solution.arcs.tolist()}
        maximization = self.problem.maximization
        parts = split(maximization, maximization.local(solution.arcs))
        return entry | {"parts": parts_json((part, 1) for part in parts)}


def ranker(first: Outcome, only_optima: bool) -> ByExchanges | ByBranchAndCut:
    """``first`` is an optimum, with which the ranking starts."""
    if first.problem.continuous:
        raise InputError(
            "fractional points come arbitrarily close to the optimum, so there is no next best to "
            "rank or to take a margin from; leave out relaxed"
        )
    if first.optimum is not None and first.problem.k == 1:
        return ByExchanges(first, only_optima)
    return ByBranchAndCut(first, only_optima)
