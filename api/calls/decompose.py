"""``decompose``: a point as a sum, or a convex combination, of b-branchings."""

from collections.abc import Iterable, Sequence

import numpy as np

from bbranching.answers.words import approximate
from bbranching.certificates.verification import infeasible
from bbranching.combinatorial.decomposition import convex_combination, integer_parts
from bbranching.combinatorial.separation.membership import outside_certificate
from bbranching.combinatorial.separation.subsets import separate
from bbranching.combinatorial.separation.tolerance import (
    DEFAULT_TOLERANCE,
    distance,
    moved_into_multiple,
    read_tolerance,
    rounded,
)
from bbranching.instances import InputError, Instance
from bbranching.instances.support.exact import Number, number_text, whole
from bbranching.instances.support.rationals import Array, Rationals
from bbranching.instances.support.time_limit import limited_to
from bbranching.lp_models.problem import Problem, unconstrained
from bbranching.results import Decomposition


class PointDecomposition(Decomposition):
    """``point`` is what the parts add up to: yours, ``moved`` by at most that in any coordinate."""

    def __init__(
        self,
        instance: Instance,
        claim: str,
        point: Rationals,
        parts: Sequence[tuple[Array, Number]],
        moved: Number,
    ) -> None:
        super().__init__(instance, claim, point, parts)
        self.point, self.moved = point, moved

    def __repr__(self) -> str:
        change = approximate(self.moved, 3)
        note = f"This is not your point, but an exact one inside, at most {change} from it."
        return f"{super().__repr__()}\n{note}" if self.moved else super().__repr__()


def decompose(
    instance: Instance | Problem,
    point: Iterable[object],
    k: int | None = None,
    *,
    tolerance: object = 0,
    time_limit: float | None = None,
    progress: bool = True,
) -> PointDecomposition:
    """Write a point of the polytope P as a convex combination of b-branchings, or a sum of k.

    Args:
        instance: The digraph and its b; weights do not count.
        point: An exact coordinate for each arc.
        k: Write an integer point of kP as a sum of so many.
        tolerance: A point that violates nothing by more than this is first moved inside or, with
            ``k``, rounded to integers. The result's ``moved`` says by how much.
        time_limit: Seconds after which ``Undecided`` is raised.
        progress: Whether long work shows a line of progress.

    Returns:
        At most 2|A| + 1 distinct ``parts``, or |A| + 1 in a combination, with their ``shares``.

    Raises:
        Infeasible: The point is outside; its ``certificate`` has a violated constraint.
        InputError: The instance has matroids, for which the theorem is not proved.

    Examples:
        >>> cycle = Instance([("a", "b"), ("b", "a")])
        >>> decompose(cycle, ["1/3", "2/3"])
        A convex combination of 2 b-branchings
          part 0, coefficient 1/3: a -> b
          part 1, coefficient 2/3: b -> a
        >>> decompose(cycle, ["0.3333333334", "0.6666666667"], tolerance=1e-9).point
        Rationals([1/3, 2/3])
    """
    instance = unconstrained(instance, "a decomposition")
    x = given = instance.by_arc(point, "coordinate")
    margin = read_tolerance(tolerance or 0)
    if k is not None:
        k, x = whole(k, "k", 1), rounded(given)
        errors = abs(x.numerators.astype(object) * given.scale - given.numerators)
        if len(far := np.flatnonzero(errors > margin * given.scale)):
            arc = far[0]
            raise InputError(
                f"the coordinate of {instance.arc_name(arc)} is {number_text(given[arc])}, but a "
                "sum of b-branchings is integral; give no k for a convex combination, or a "
                "--tolerance within which to round it"
            )
    with limited_to(time_limit, progress):
        if witness := separate(instance, x.numerators, (k or 1) * x.scale):
            inside = None if k else moved_into_multiple(instance, x, 1, margin or DEFAULT_TOLERANCE)
            if inside is None or not margin:
                hint = "" if inside is None else "; --tolerance 1e-6 would move it inside"
                raise infeasible(outside_certificate(instance, x, k or 1, witness), instance, hint)
            x = inside
        if k is None:
            parts = convex_combination(instance, x.numerators, x.scale)
            return PointDecomposition(instance, "combination", x, parts, distance(given, x))
        times = integer_parts(instance, x.numerators, k)
        return PointDecomposition(instance, "decomposition", x, times, distance(given, x))
