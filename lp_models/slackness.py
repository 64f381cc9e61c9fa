"""Complementary slackness between any arcs and any dual, condition by condition, exactly."""

from typing import NamedTuple

import numpy as np

from ..certificates.dual import Dual, other_form
from ..instances.problem import Problem
from ..instances.support.rationals import Array, sums_by
from .cutting_planes.laminar_rows import degree_layer, flat_layer, set_layer
from .cutting_planes.refinement import Prices


class Condition(NamedTuple):
    """One kind of condition: it ``holds`` in so many of the ``cases`` where it applies."""

    name: str
    text: str
    holds: int
    cases: int


_TEXTS = {
    "vertex": "a priced vertex is saturated",
    "set": "a priced set's row is tight",
    "flat": "a priced flat is spanned",
    "arc": "a priced arc is chosen",
    "chosen": "a chosen arc's prices equal its weight",
}


def slackness(problem: Problem, arcs: Array, dual: Dual) -> list[Condition]:
    """Hold the arcs against a dual, both in the problem's numbering and scale."""
    p, y = dual.vertex_prices.numerators, dual.set_prices.numerators
    if problem.has_exact_degrees:
        p = other_form(p, dual.sets, y)
    layers, by_layer = [degree_layer(problem), set_layer(problem, dual.sets)], [p, y]
    if dual.flats is not None and dual.flat_prices is not None:
        layers.append(flat_layer(dual.flats))
        by_layer.append(dual.flat_prices.numerators)
    outcomes: dict[str, Array] = {
        layer.kind: (layer.loads(arcs, np.ones(len(arcs), int)) == layer.limits)[prices != 0]
        for layer, prices in zip(layers, by_layer, strict=True)
    }
    q = sums_by(dual.arcs, dual.arc_prices.numerators, problem.m)
    outcomes["arc"] = np.isin(np.flatnonzero(q), arcs)
    outcomes["chosen"] = (Prices.of(problem.weights.numerators, layers, by_layer).reduced == q)[
        arcs
    ]
    return [Condition(name, _TEXTS[name], int(ok.sum()), len(ok)) for name, ok in outcomes.items()]
