"""``sensitivity``: whether the optimum is unique, and how far each weight can move."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from bbranching.calls.matrix_zeros import solution_with_zeros, warn_of_change
from bbranching.calls.ranked import TIES, Ranking, changes_text
from bbranching.calls.solve import solve, solve_problem
from bbranching.certificates.verification import our_fault, require_valid
from bbranching.certificates.writer import Document
from bbranching.combinatorial.post_optimal.sensitivity import losses
from bbranching.instances import Infeasible, Instance
from bbranching.instances.instance import ArcName, ByVertex
from bbranching.instances.maximization import to_maximization
from bbranching.instances.question import reusable
from bbranching.instances.support.exact import Number, number_text, ratio
from bbranching.instances.support.messages import counted
from bbranching.instances.support.rationals import Array
from bbranching.instances.support.time_limit import limited_to
from bbranching.results import Result, Solution, _Convertible

_LISTED_ARCS = 12

Range = tuple[Number | None, Number | None]


class Sensitivity(Result, _Convertible):
    """An optimum, and what would change it.

    ``certificate`` proves the optimum, and that it is unique or that ``second`` ties with it. The
    rest is computed exactly, but is not certified until ``range_certificate`` is asked for an arc.

    Attributes:
        arcs, value: The optimum's arc indices, ascending, and its weight.
        solution: The same optimum as a ``Solution``, with its dual.
        unique: Whether it is the only optimum.
        second: The arcs of another optimum; None if it is unique.
        in_every, in_some, in_none: The arcs in every optimum, in some but not all, and in none.
        unreached: The labels of the vertices that ``reachable`` left out.
    """

    def __init__(self, best: Solution, time_limit: float | None = None) -> None:
        self.instance, self.arcs, self.value = best.instance, best.arcs, best.value
        self.unreached, self._problem, self._time_limit = best.unreached, best._problem, time_limit
        self.solution = best
        found = losses(self._problem, best._optimum.arcs)
        self._losses = np.full(self.instance.m, -1, dtype=found.dtype)
        self._losses[self._problem.original(np.arange(len(found)))] = found
        self._is_chosen = np.isin(np.arange(self.instance.m), self.arcs)
        is_tied = self._losses == 0
        self.unique = not is_tied.any()
        self.in_every, self.in_some, self.in_none = map(
            np.flatnonzero, (self._is_chosen & ~is_tied, is_tied, ~self._is_chosen & ~is_tied)
        )
        self._optima = Ranking(best, TIES, time_limit)

    @cached_property
    def _two_optima(self) -> Ranking:
        """The ranking looks for a second optimum by another method, and must agree."""
        for solution in self._optima:
            if solution.rank == 2:
                break
        if self.unique != (len(self._optima.solutions) == 1):
            raise our_fault(self.instance, "the ranges and the ranking disagree on uniqueness")
        return self._optima

    @property
    def second(self) -> Array | None:
        return None if self.unique else self._two_optima.solutions[1].arcs

    @cached_property
    def margins(self) -> list[Number | None]:
        """For each arc, how far its weight may move against the optimum; None if without limit."""
        scale = self.instance.weights.scale
        return [None if loss < 0 else ratio(loss, scale) for loss in self._losses.tolist()]

    @cached_property
    def ranges(self) -> list[Range]:
        """For each arc, the least and greatest weight at which ``arcs`` is still optimal, if no
        other weight changes; None where there is no limit."""
        weights = self.instance.weights
        may_fall = (self._is_chosen != self._problem.question.minimize).tolist()
        return [
            (None, None)
            if loss < 0
            else (ratio(weight - loss, weights.scale), None)
            if falls
            else (None, ratio(weight + loss, weights.scale))
            for weight, loss, falls in zip(
                weights.numerators.tolist(), self._losses.tolist(), may_fall, strict=True
            )
        ]

    @cached_property
    def fragile(self) -> Array:
        """The arcs whose range has an end, the smallest margin first."""
        arcs = np.concatenate([self.arcs, np.flatnonzero(~self._is_chosen)])
        arcs = arcs[self._losses[arcs] >= 0]
        return np.take(arcs, np.argsort(self._losses[arcs], kind="stable"))

    def range_certificate(self, arc: ArcName) -> Document:
        """The verified proof of an arc's range, given that of the optimum.

        It proves the best weight with the arc forbidden, if it is chosen, or else forced. That
        differs from the optimum by the arc's margin. Where the range has no end, it proves that
        there is no such solution or, with ``spanning``, that it has fewer arcs. On the other side
        there is never an end: a move in the optimum's favour helps no rival more.
        """
        (index,) = self.instance.arc_indices([arc], "the arc").tolist()
        question, margin = self._problem.question, None
        if index in question.forced or index in question.forbidden:
            return self.certificate  # The question itself settles the arc.
        if self._is_chosen[index]:
            question = replace(question, forbidden=np.union1d(question.forbidden, index))
        else:
            question = replace(question, forced=np.union1d(question.forced, index))
        with limited_to(self._time_limit):
            try:
                rival = solve_problem(to_maximization(self.instance, question), "fast")
            except Infeasible as no:
                document = no.certificate
            else:
                require_valid(document := rival.certificate, self.instance)
                if len(rival.arcs) == len(self.arcs) or not question.spanning:
                    margin = abs(self.value - rival.value)
        if margin != self.margins[index]:
            name = self.instance.arc_name(index)
            raise our_fault(self.instance, f"the range of {name} disagrees with its proof")
        return document

    def _certify(self) -> Document:
        return self._two_optima.certificate

    def range_text(self, arc: int) -> str:
        """An arc with its weight and its range, in words."""
        (low, high), weight = self.ranges[arc], number_text(self.instance.weights[arc])
        end, margin = high if low is None else low, self.margins[arc]
        reach = "may have any weight"
        if end is not None and margin is not None:
            way = "rise" if low is None else "fall"
            reach = f"may {way} by {number_text(margin)}, to {number_text(end)}"
        kind = "chosen" if self._is_chosen[arc] else "not chosen"
        return f"{self.instance.arc_name(arc)}, {kind}: {weight} {reach}"

    def __repr__(self) -> str:
        size, second = counted(len(self.arcs), "arc"), self.second
        title = f"optimum, of weight {number_text(self.value)}, with {size}"
        lines = [f"A unique {title}"]
        if second is not None:
            lines = [f"An {title}", f"Another: {changes_text(self.instance, self.arcs, second)}"]
        lines.append(
            f"Arcs in every optimum: {len(self.in_every)}; in some: {len(self.in_some)}; "
            f"in none: {len(self.in_none)}"
        )
        shown, more = self.fragile[:_LISTED_ARCS].tolist(), len(self.fragile) - _LISTED_ARCS
        lines.append("The most fragile arcs:" if shown else "No weight can change the optimum.")
        lines += [f"  {self.range_text(arc)}" for arc in shown]
        return "\n".join(lines + [f"  ... and {more} more"] * (more > 0))


def sensitivity(
    instance: Instance,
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
) -> Sensitivity:
    """The optimum that ``solve`` finds, whether it is unique, and each arc's range of weights.

    Raises:
        Infeasible: There is no solution at all.

    >>> roads = Instance([("r", "a", 4), ("r", "b", 9), ("a", "b", 2), ("b", "a", 1)])
    >>> report = sensitivity(roads, root="r", minimize=True)
    >>> report.unique, report.ranges
    (True, [(None, 8), (5, None), (None, 6), (-3, None)])
    """
    question = reusable(
        {"minimize": minimize, "spanning": spanning, "root": root, "roots": roots}
        | {"degrees": degrees, "forced": forced, "forbidden": forbidden}
        | {"single_child": single_child, "reachable": reachable}
    )
    with limited_to(time_limit):
        result = Sensitivity(solve(instance, **question), time_limit)
        other = solution_with_zeros(solve, instance, question)
        if other is not None and other.value == result.value:  # Or else solve has warned.
            _compare_zeros(result, Sensitivity(other, time_limit))
    return result


def _compare_zeros(ours: Sensitivity, other: Sensitivity) -> None:
    instance = ours.instance
    if ours.unique and not other.unique:
        warn_of_change(instance, "they would give a second optimum")
        return
    for arc in [arc for arc, margin in enumerate(ours.margins) if margin != other.margins[arc]][:1]:
        warn_of_change(instance, f"they would change the range of {instance.arc_name(arc)}")
