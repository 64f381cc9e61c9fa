"""The one maximisation to which every question about an instance reduces.

Least weight, spanning, a single child and forced arcs only change the weights. Forbidden arcs,
loops of the matroids and arcs that forced ones crowd out are left out. The solvers see a
``Maximization`` and nothing of how it came about.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .instance import Instance
from .question import Question
from .support.lowered import lowered
from .support.rationals import Array, Rationals, exact_sum, integer_array, with_headroom


@dataclass(frozen=True, eq=False)
class Maximization:
    """Maximise ``weights`` over the usable arcs, which are numbered afresh.

    Attributes:
        kept: The instance's index of each usable arc; None if all are usable.
        degree_bound: Each vertex's in-degree, summed over the parts: a bound, or exact if there
            are ``roots``. Beyond the number of arcs it is capped, which changes nothing.
        roots: For each part, which vertices it leaves unsaturated; no rows if in-degrees are free.
        shift: What spanning adds to every numerator.
        bonus: What forcing an arc adds to its numerator.
        penalty: What a single child takes off the numerator of each arc that leaves the root.
    """

    instance: Instance
    question: Question
    kept: Array | None
    tails: Array
    heads: Array
    weights: Rationals
    degree_bound: Array
    roots: Array
    shift: int = 0
    bonus: int = 0
    penalty: int = 0

    @property
    def n(self) -> int:
        return len(self.degree_bound)

    @property
    def m(self) -> int:
        return len(self.tails)

    @property
    def has_exact_degrees(self) -> bool:
        return len(self.roots) > 0

    @property
    def is_single(self) -> bool:
        """Whether one b-branching is sought, so that the greedy applies."""
        return len(self.roots) <= 1

    @property
    def degrees(self) -> Array:
        """Each part's exact in-degrees; if they are free, the one row b."""
        exact = self.question.degrees
        return self.instance.b[np.newaxis] if exact is None else exact

    def original(self, arcs: Array) -> Array:
        """The instance's indices of these arcs."""
        return arcs if self.kept is None else self.kept[arcs]

    def local(self, arcs: Array) -> Array:
        """The indices here of those of the instance's arcs that are usable."""
        return arcs if self.kept is None else np.flatnonzero(np.isin(self.kept, arcs))


def to_maximization(instance: Instance, question: Question | None = None) -> Maximization:
    """Reduce the question, by default that of the heaviest b-branching, to a ``Maximization``."""
    question = question or Question()
    weights = -instance.weights if question.minimize else instance.weights
    shift = bonus = penalty = 0
    if question.spanning:
        shift = _outweighing(weights.numerators)
        weights = Rationals(_raised(weights.numerators, slice(None), shift), weights.scale)
    if question.single_child is not None:
        # Some arc must leave the root, so the optimum has just one if any solution has.
        weights, penalty = lowered(weights, instance.tails == question.single_child)
    if len(question.forced):
        bonus = _outweighing(weights.numerators)
        weights = Rationals(_raised(weights.numerators, question.forced, bonus), weights.scale)
    ceiling = instance.m + 2
    if question.degrees is None:
        degree_bound = np.minimum(instance.b, ceiling).astype(np.int64)
        roots = np.zeros((0, instance.n), dtype=bool)
    else:
        degree_bound = np.minimum(question.degrees, ceiling).astype(np.int64).sum(axis=0)
        roots = np.asarray(question.degrees < instance.b, dtype=bool)
    tails, heads, kept = instance.tails, instance.heads, _usable(instance, question, degree_bound)
    if kept is not None:
        tails, heads, weights = tails[kept], heads[kept], weights.take(kept)
    return Maximization(
        instance, question, kept, tails, heads, weights, degree_bound, roots, shift, bonus, penalty
    )


def _outweighing(numerators: Array) -> int:
    """More than any two arc sets can differ by."""
    return exact_sum(np.abs(numerators)) + 1


def _raised(numerators: Array, arcs: Array | slice, amount: int) -> Array:
    raised = with_headroom(numerators, len(numerators) + 2).copy()
    raised[arcs] += amount
    return integer_array(raised)


def _usable(instance: Instance, question: Question, degree_bound: Array) -> Array | None:
    if not (len(question.forbidden) or len(question.forced) or instance.matroids):
        return None
    usable = np.ones(instance.m, dtype=bool)
    if len(question.forced) and question.degrees is not None:
        taken = np.bincount(instance.heads[question.forced], minlength=instance.n)
        usable = ((taken == 0) | (taken < degree_bound))[instance.heads]
        if instance.has_matroids and len(question.degrees) == 1:
            usable[_spanned(instance, question.forced)] = False
        usable[question.forced] = True
    usable[question.forbidden] = False
    for arc, head in enumerate(instance.heads.tolist() if instance.matroids else ()):
        if head in instance.matroids and not instance.matroids[head].is_independent([arc]):
            usable[arc] = False
    return None if usable.all() else np.flatnonzero(usable)


def _spanned(instance: Instance, forced: Array) -> list[int]:
    """The arcs that do not raise the rank of the forced arcs into their head."""
    spanned, entering, is_forced = [], instance.entering(), set(forced.tolist()).__contains__
    for vertex in np.unique(instance.heads[forced]).tolist():
        own = list(filter(is_forced, entering[vertex]))
        rank = instance.entering_rank(own)
        others = (arc for arc in entering[vertex] if not is_forced(arc))
        spanned += [arc for arc in others if instance.entering_rank([*own, arc]) == rank]
    return spanned
