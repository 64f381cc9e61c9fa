"""From a solver's point, which may be outside the polytope by a rounding error, to one inside.

Simple fractions nearby are tried first, as they are often what the floats stand for. Failing
that the point is shrunk. If no constraint is exceeded by more than e, then x / (1 + e) meets each
whose limit is at least 1, and the arcs of the others can only be 0.
"""

import math
from fractions import Fraction

import numpy as np

from ...instances import InputError, Instance
from ...instances.question import Question
from ...instances.support.exact import Number, exact, number_text, ratio
from ...instances.support.rationals import Rationals, integer_array
from .violations import violations

DEFAULT_TOLERANCE = Fraction(1, 10**6)
_SIMPLE_DENOMINATOR = 10_000


def read_tolerance(tolerance: object) -> Number:
    """None is the default, and a float means the decimal that it prints as."""
    if tolerance is None:
        return DEFAULT_TOLERANCE
    try:
        number = exact(repr(float(tolerance)) if isinstance(tolerance, float) else tolerance)
    except InputError as error:
        raise InputError(f"the tolerance: {error}") from None
    if not 0 <= 2 * number < 1:
        raise InputError(f"the tolerance is {number_text(number)}; give one from 0 to below 0.5")
    return number


def distance(left: Rationals, right: Rationals) -> Number:
    """The largest difference in a coordinate."""
    arcs = np.flatnonzero((left.numerators != 0) | (right.numerators != 0))
    x, y = (side.numerators[arcs].astype(object) for side in (left, right))
    return ratio(max(abs(x * right.scale - y * left.scale), default=0), left.scale * right.scale)


def rounded(point: Rationals) -> Rationals:
    """The nearest integer point."""
    if point.scale == 1:
        return point
    x = point.numerators.astype(object)
    return Rationals(integer_array((2 * x + point.scale) // (2 * point.scale)))


def moved_inside(
    instance: Instance, question: Question, point: Rationals, tolerance: Number
) -> Rationals | None:
    """An exact point of the polytope near this one; None if a violation passes the tolerance.

    With exact in-degrees or forced arcs there is no shrinking, so a near one may be missed.
    """
    found = violations(instance, question, point)
    if not found or found[0].amount > tolerance:
        return None if found else point
    simple = {
        x: Fraction(x, point.scale).limit_denominator(_SIMPLE_DENOMINATOR)
        for x in set(point.numerators.tolist())
    }
    scale = math.lcm(*(fraction.denominator for fraction in simple.values()))
    if scale <= _SIMPLE_DENOMINATOR**2:
        scaled = {x: int(fraction * scale) for x, fraction in simple.items()}
        near = Rationals(integer_array(map(scaled.__getitem__, point.numerators.tolist())), scale)
        if distance(point, near) <= tolerance and not violations(instance, question, near):
            return near
    if question.degrees is not None or len(question.forced):
        return None
    return _shrunk(instance, question, point)


def moved_into_multiple(
    instance: Instance, point: Rationals, k: int, tolerance: Number
) -> Rationals | None:
    """The same for kP, where P is the b-branching polytope."""
    shrunk = Rationals(point.numerators, point.scale * k)
    inside = moved_inside(instance, Question(), shrunk, Fraction(tolerance, k))
    if inside is None or k == 1:
        return inside
    return Rationals(integer_array(inside.numerators.astype(object) * k), inside.scale)


def _shrunk(instance: Instance, question: Question, point: Rationals) -> Rationals:
    x = np.minimum(np.maximum(point.numerators.astype(object), 0), point.scale)
    x[question.forbidden] = 0
    x[(instance.tails == instance.heads) & (instance.b == 1)[instance.heads]] = 0
    for arc in np.flatnonzero(x).tolist() if instance.matroids else ():
        x[arc] *= instance.entering_rank([arc])
    clipped = Rationals(integer_array(x), point.scale)
    found = violations(instance, question, clipped)
    if not found:
        return clipped
    # The polytope is closed downwards, so the coordinates may be rounded down to short decimals.
    excess = Fraction(found[0].amount)
    scale = 10 ** (len(str(excess.denominator // excess.numerator)) + 1)
    factor = scale / (point.scale * (1 + excess))
    return Rationals(integer_array(x * factor.numerator // factor.denominator), scale)
