"""The best solution so far. Whoever proposes one, it is tested here, exactly."""

from __future__ import annotations

import math

import numpy as np

from ...instances.support.exact import Number
from ...instances.support.rationals import Array, integer_array
from ..families.family import Point
from ..linear_program import Terms
from .pool import Pool


class Incumbent:
    """``point`` has the exact ``score``. In floats, a better one has at least ``cutoff``."""

    def __init__(self, pool: Pool) -> None:
        self.pool, self.scaled = pool, pool.scaled
        self.point: Terms | None = None
        self.score: Number | None = None
        self.cutoff = -math.inf

    def rules_out(self, bound: Number | None, is_ray: bool = False) -> bool:
        """Whether a box with this bound holds no better solution."""
        if bound is None or is_ray:
            return bound is not None and bound < 0
        return self.score is not None and self.scaled.reachable(bound) <= self.score

    def accept(self, point: Terms) -> None:
        """A point that is known to be a solution."""
        if not self.rules_out(score := self.scaled.score(point)):
            self.point, self.score = point, score
            self.cutoff = self.pool.float_score(score + self.scaled.least_gain)

    def offer_arcs(self, arcs: Array, is_in_polytope: bool = False) -> None:
        self.offer(self.scaled.completed(dict.fromkeys(arcs.tolist(), 1)), is_in_polytope)

    def offer(self, point: Terms, is_in_polytope: bool = False) -> None:
        """Keep these integers if they are a better solution."""
        box, m = self.scaled.box, self.scaled.m
        if self.rules_out(self.scaled.score(point)):
            return
        values = integer_array(map(int, point.values()))
        x = np.zeros(self.scaled.width, dtype=values.dtype)
        x[list(point)] = values
        if (x[:m] < box.lower).any() or (x[:m] > self.pool.live.mask[:m]).any():
            return
        for value, (lower, upper) in zip(x[m:].tolist(), box.others, strict=True):
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return
        violated = self.pool.separate(Point(x), is_in_polytope)
        if self.pool.meets_side(x) and next(violated, None) is None:
            self.accept(point)
