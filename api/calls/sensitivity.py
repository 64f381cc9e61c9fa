"""``sensitivity``: whether the optimum is unique, and how far each weight can move."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from bbranching.calls.matrix_zeros import warn_of_change
from bbranching.calls.ranked import TIES, Ranking, changes_text, tie_with_zeros
from bbranching.calls.solve import solved
from bbranching.certificates.verification import our_fault
from bbranching.certificates.writer import Document
from bbranching.combinatorial.post_optimal.sensitivity import losses
from bbranching.instances import Instance, Undecided
from bbranching.instances.instance import ArcName
from bbranching.instances.support.exact import Number, number_text, ratio, readable, short_text
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.instances.support.time_limit import checkpoint, limited_to
from bbranching.lp_models.optimize import optimize
from bbranching.lp_models.outcome import Outcome
from bbranching.lp_models.problem import Keywords, Problem, as_problem, takes_problem
from bbranching.results import Result, Table, _Convertible, result_of, solution_data, with_rest

_LISTED_ARCS = 12
_NO_END = -1

Range = tuple[Number | None, Number | None]


class Sensitivity(Result, _Convertible):
    """An optimum, and what would change it.

    ``certificate`` proves the optimum, and that it is unique or that ``second`` ties with it. The
    rest is computed exactly, but is not certified until ``range_certificate`` is asked for an arc.

    Attributes:
        problem: What was asked.
        arcs: The optimum's arc indices, ascending.
        value: Its weight.
        solution: The same optimum, as ``solve`` returns it.
        unique: Whether it is the only optimum.
        in_every: The arcs that are in every optimum.
        in_some: Those in some, but not in all.
        in_none: Those in none.
        unreached: The labels of the vertices that ``reachable`` left out.

    Examples:
        >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
        >>> sensitivity(roads, root="r", minimize=True).range_text(0)
        'arc 0 (r -> a), chosen: 4 may rise by 4, to 8'
    """

    def __init__(self, best: Outcome, time_limit: float | None = None) -> None:
        self._optima, self._time_limit = Ranking(best, TIES, time_limit), time_limit
        self.solution, self.problem = result_of(best), best.problem
        self.instance, self.arcs, self.value = best.problem.instance, best.arcs, self.solution.value
        self.unreached = self.solution.unreached
        self._is_chosen = np.isin(np.arange(self.instance.m), self.arcs)
        self._verified: set[int] = set()
        self._losses = self._all_losses(best)
        is_tied = self._losses.numerators == 0
        self.unique = not is_tied.any()
        self.in_every, self.in_some, self.in_none = map(
            np.flatnonzero, (self._is_chosen & ~is_tied, is_tied, ~self._is_chosen & ~is_tied)
        )

    def _all_losses(self, best: Outcome) -> Rationals:
        """For each arc, how much worse the best solution is that differs from this one there.

        The greedy's exchanges give all at once. Any other problem is solved again for each arc.
        """
        m = self.instance.m
        if best.optimum is not None and best.problem.k == 1:
            maximization = best.problem.maximization
            found = losses(maximization, best.optimum.arcs)
            numerators = np.full(m, _NO_END, dtype=found.dtype)
            numerators[maximization.original(np.arange(len(found)))] = found
            return Rationals(numerators, self.instance.weights.scale)
        margins = []
        for arc in range(m):
            checkpoint(f"ranges: {arc} of {m} arcs")
            with limited_to(None, progress=False):
                rival = self._rival(arc)
            margins.append(self._margin(rival))
        return Rationals.of([_NO_END if margin is None else margin for margin in margins], str)

    def _rival(self, arc: int) -> Outcome | None:
        """The best solution that differs at this arc; None if the problem itself settles it."""
        question = self.problem.question
        if arc in question.forced or arc in question.forbidden:
            return None
        if self._is_chosen[arc]:
            question = replace(question, forbidden=np.union1d(question.forbidden, arc))
        else:
            question = replace(question, forced=np.union1d(question.forced, arc))
        rival = optimize(self.problem.changed(question=question))
        if rival.status == "stopped":
            checkpoint()
            raise Undecided(f"there was no time for the range of {self.instance.arc_name(arc)}")
        return rival

    def _margin(self, rival: Outcome | None) -> Number | None:
        if rival is None or rival.value is None:
            return None
        if self.problem.question.spanning and len(rival.arcs) < len(self.arcs):
            return None
        return max(self.value - rival.value, rival.value - self.value)

    @cached_property
    def _two_optima(self) -> Ranking:
        """The ranking looks for a second optimum by another method, and must agree."""
        if self.unique != (len(self._optima[:2]) == 1):
            raise our_fault(self.instance, "the ranges and the ranking disagree on uniqueness")
        return self._optima

    @property
    def second(self) -> Array | None:
        """The arcs of another optimum; None if it is unique."""
        return None if self.unique else self._two_optima[1].arcs

    @cached_property
    def margins(self) -> list[Number | None]:
        """For each arc, how far its weight may move against the optimum; None if without limit."""
        scale, numerators = self._losses.scale, self._losses.numerators.tolist()
        if scale == 1:
            return [None if loss < 0 else loss for loss in numerators]
        return [None if loss < 0 else readable(ratio(loss, scale)) for loss in numerators]

    @cached_property
    def ranges(self) -> list[Range]:
        """For each arc, the least and greatest weight at which ``arcs`` is still optimal, if no
        other weight changes; None where there is no limit."""
        may_fall = (self._is_chosen != self.problem.question.minimize).tolist()
        ranges: list[Range] = []
        for weight, margin, falls in zip(
            self.instance.weights, self.margins, may_fall, strict=True
        ):
            if margin is None:
                ranges.append((None, None))
            elif falls:
                ranges.append((readable(weight - margin), None))
            else:
                ranges.append((None, readable(weight + margin)))
        return ranges

    @cached_property
    def fragile(self) -> Array:
        """The arcs whose range has an end, the smallest margin first."""
        arcs = np.concatenate([self.arcs, np.flatnonzero(~self._is_chosen)])
        arcs = arcs[self._losses.numerators[arcs] >= 0]
        return np.take(arcs, np.argsort(self._losses.numerators[arcs], kind="stable"))

    def range_certificate(self, arc: ArcName) -> Document:
        """The verified proof of an arc's range, given that of the optimum.

        It proves the best weight with the arc forbidden, if it is chosen, or else forced. That
        differs from the optimum by the arc's margin. Where the range has no end, it proves that
        there is no such solution or, with ``spanning``, that it has fewer arcs. On the other side
        there is never an end: a move in the optimum's favour helps no rival more.
        """
        (index,) = self.instance.arc_indices([arc], "the arc").tolist()
        with limited_to(self._time_limit):
            rival = self._rival(index)
            if self._margin(rival) != self.margins[index]:
                name = self.instance.arc_name(index)
                raise our_fault(self.instance, f"the range of {name} disagrees with its proof")
            proved = rival or self
            assert proved.statement and proved.certificate is not None
        self._verified.add(index)
        return proved.certificate

    def _certify(self) -> Document:
        optima = self._two_optima
        return optima.certificate if self.unique else optima[1].certificate

    def to_dataframe(self, every_arc: bool = False) -> Any:
        """The chosen arcs as a pandas frame, with the ``low`` and ``high`` end of each one's range.

        Args:
            every_arc: List the others too, the smallest margin first, as a CSV file does.
        """
        return self._frame(self._table() if every_arc else self._ranges_of(self.arcs))

    def _table(self) -> Table:
        every = np.arange(self.instance.m)
        return self._ranges_of(np.concatenate([self.fragile, np.setdiff1d(every, self.fragile)]))

    def _ranges_of(self, arcs: Array) -> Table:
        optima = np.full(self.instance.m, "none", dtype=object)
        optima[self.in_every], optima[self.in_some] = "every", "some"
        columns = {
            "chosen": self._is_chosen[arcs].tolist(),
            "optima": optima[arcs].tolist(),
            "low": [self.ranges[arc][0] for arc in arcs],
            "high": [self.ranges[arc][1] for arc in arcs],
            "margin": [self.margins[arc] for arc in arcs],
            "verified": [arc in self._verified for arc in arcs.tolist()],
        }
        return Table(arcs, columns)

    def _data(self) -> dict[str, Any]:
        return solution_data(self.problem, self.arcs) | {
            "value": number_text(self.value),
            "arcs": self.arcs.tolist(),
            "unique": self.unique,
            "second": None if self.second is None else self.second.tolist(),
            **{key: getattr(self, key).tolist() for key in ("in_every", "in_some", "in_none")},
            "ranges": [[x if x is None else number_text(x) for x in ends] for ends in self.ranges],
            "verified_ranges": sorted(self._verified),
        }

    def range_text(self, arc: ArcName) -> str:
        """An arc with its weight and its range, in words."""
        (arc,) = self.instance.arc_indices([arc], "the arc").tolist()
        assert isinstance(arc, int)
        (low, high), weight = self.ranges[arc], short_text(self.instance.weights[arc])
        end, margin = high if low is None else low, self.margins[arc]
        reach = "may have any weight"
        if end is not None and margin is not None:
            way = "rise" if low is None else "fall"
            reach = f"may {way} by {short_text(margin)}, to {short_text(end)}"
        kind = "chosen" if self._is_chosen[arc] else "not chosen"
        return f"{self.instance.arc_name(arc)}, {kind}: {weight} {reach}"

    def __repr__(self) -> str:
        size, second = counted(len(self.arcs), "arc"), self.second
        title = f"optimum, of {self.solution._amount()}, with {size}"
        lines = [f"A unique {title}"]
        if second is not None:
            lines = [f"An {title}", f"Another: {changes_text(self.instance, self.arcs, second)}"]
        lines.append(
            f"Arcs in every optimum: {len(self.in_every)}; in some: {len(self.in_some)}; "
            f"in none: {len(self.in_none)}"
        )
        shown = [f"  {self.range_text(arc)}" for arc in self.fragile[:_LISTED_ARCS].tolist()]
        lines.append("The most fragile arcs:" if shown else "No weight can change the optimum.")
        return "\n".join(lines + with_rest(shown, len(self.fragile)))


@takes_problem
def sensitivity(
    instance: Instance | Problem,
    *,
    time_limit: float | None = None,
    progress: bool = True,
    **keywords: Unpack[Keywords],
) -> Sensitivity:
    """Find an optimum, whether it is unique, and how far each weight can move.

    For a packing, or under side constraints, that takes one more solve for each arc.

    Args:
        instance: A ``Problem``, or an ``Instance``.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.
        **keywords: Those of ``Problem``.

    Returns:
        The optimum, with each arc's range of weights.

    Raises:
        Infeasible: There is no solution at all.
        Undecided: Time ran out.

    Examples:
        >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
        >>> report = sensitivity(roads, root="r", minimize=True)
        >>> report.unique, report.ranges
        (True, [(None, 8), (5, None), (None, 6), (-3, None)])
    """
    with limited_to(time_limit, progress):
        best = solved(as_problem(instance, "sensitivity", **keywords))
        result = Sensitivity(best, time_limit)
        if other := tie_with_zeros(best):
            _compare_zeros(result, Sensitivity(other, time_limit))
    return result


def _compare_zeros(ours: Sensitivity, other: Sensitivity) -> None:
    instance = ours.instance
    changed = [arc for arc, margin in enumerate(ours.margins) if margin != other.margins[arc]]
    if ours.unique and not other.unique:
        warn_of_change(instance, "they would give a second optimum")
    elif changed:
        warn_of_change(instance, f"they would change the range of {instance.arc_name(changed[0])}")
