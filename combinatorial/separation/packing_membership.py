"""The earlier way to call ``Membership`` with exact in-degrees."""

from ...instances import Instance
from ...instances.question import Question
from ...instances.support.exact import Number
from ...instances.support.rationals import Rationals
from .membership import Membership


def PackingMembership(
    instance: Instance, question: Question, point: Rationals, k: int, tolerance: Number
) -> Membership:
    return Membership(instance, point, k, tolerance, question)
