"""Complementary slackness between any arcs and any dual, condition by condition, exactly."""

from typing import NamedTuple

import numpy as np

from ..certificates.dual import Dual
from ..instances.maximization import Maximization
from ..instances.support.rationals import Array, sums_by
from .cutting_planes.warm_start import dual_by_layer


class Condition(NamedTuple):
    """One kind of condition: it ``holds`` in so many of the ``cases`` where it applies."""

    name: str
    text: str
    holds: int
    cases: int


_TEXTS = {
    "vertex": "p(v) > 0 only if v is saturated",
    "set": "p(X) > 0 only if X is tight",
    "flat": "z(S) > 0 only if S is spanned",
    "arc": "q(a) > 0 only if a is chosen",
    "chosen": "a chosen arc's dual constraint is tight",
}


_PACKING_TEXTS = {
    "set": "y(X) > 0 only if just g(X) arcs enter X",
    "arc": _TEXTS["arc"],
    "chosen": _TEXTS["chosen"],
}


def slackness(problem: Maximization, arcs: Array, dual: Dual) -> list[Condition]:
    """Compare the arcs with a dual, both in the problem's numbering and scale."""
    prices = dual_by_layer(problem, dual)
    outcomes: dict[str, Array] = {
        layer.kind: (layer.loads(arcs, np.ones(len(arcs), int)) == layer.limits)[values != 0]
        for layer, values in zip(prices.layers, prices.by_layer, strict=True)
    }
    q = sums_by(dual.arcs, dual.arc_prices.numerators, problem.m)
    outcomes["arc"] = np.isin(np.flatnonzero(q), arcs)
    outcomes["chosen"] = (prices.reduced == q)[arcs]
    return [Condition(name, _TEXTS[name], int(ok.sum()), len(ok)) for name, ok in outcomes.items()]


def packing_slackness(problem: Maximization, arcs: Array, dual: Dual) -> list[Condition]:
    """Compare a packing's union with a cut dual. In-degrees are equations, so p(v) asks nothing."""
    return [
        condition._replace(text=_PACKING_TEXTS[condition.name])
        for condition in slackness(problem, arcs, dual)
        if condition.name in _PACKING_TEXTS
    ]
