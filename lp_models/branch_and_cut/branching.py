"""Which column to branch on: the one whose two halves lower the bound most, as a product.

A column is tried both ways, for a few pivots, until it has been seen often enough for its
averages to stand in. This is reliability branching (Achterberg, Koch and Martin, 2005).
"""

from __future__ import annotations

import math

import numpy as np

from ...instances.support.exact import Number
from .nodes import Fractional
from .relaxation import Relaxation

_TRIALS, _PATIENCE, _RELIABLE, _PIVOTS = 20, 8, 2, 15
_LEAST_LOSS = 1e-4


class Brancher:
    def __init__(self, lp: Relaxation) -> None:
        self.lp = lp
        self._losses, self._counts = np.zeros((2, 2, lp.scaled.width))  # Down, and up.

    def choose(
        self, fractional: Fractional, value: float, cutoff: float
    ) -> tuple[int, Number | float]:
        """A column and its value, at a node whose bound is ``value``."""
        columns, values = np.array(fractional.columns), fractional.values
        if len(columns) == 1 or not math.isfinite(value):
            return int(columns[0]), values[0]
        parts = np.array([float(x % 1) for x in values])
        steps, counts = np.maximum([parts, 1 - parts], 1e-6), self._counts[:, columns]
        usual = (self._losses.sum(axis=1) + 1) / (self._counts.sum(axis=1) + 1)
        rates = np.where(counts, self._losses[:, columns] / np.maximum(counts, 1), usual[:, None])
        scores = np.maximum(rates * steps, _LEAST_LOSS).prod(axis=0)
        order, is_reliable = np.argsort(-scores, kind="stable"), counts.min(axis=0) >= _RELIABLE
        room = min(value - cutoff, abs(value) + 1e3)  # A loss beyond this is worth no more.
        best, misses = -1, 0
        for i in order[:_TRIALS].tolist():
            if not is_reliable[i]:
                column, at = int(columns[i]), float(math.floor(values[i]))
                halves = (-math.inf, at), (at + 1, math.inf)
                losses = np.array([value - self.lp.probe(column, *x, _PIVOTS) for x in halves])
                losses = np.clip(losses, _LEAST_LOSS, max(room, _LEAST_LOSS))
                self._losses[:, column] += losses / steps[:, i]
                self._counts[:, column] += 1
                scores[i] = losses.prod()
            best, misses = (i, 0) if best < 0 or scores[i] > scores[best] else (best, misses + 1)
            if misses >= _PATIENCE:
                break
        return int(columns[best]), values[best]
