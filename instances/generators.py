"""Seeded families of instances, as arrays ``(tails, heads, weights)`` for ``from_arrays``."""

import numpy as np

from .support.rationals import Array

Arcs = tuple[Array, Array, Array]

_HEAVIEST = 10**6


def uniform(n: int, m: int, seed: int = 0) -> Arcs:
    """Ends and weights drawn independently, with no loops."""
    generator = np.random.default_rng(seed)
    tails = generator.integers(n, size=m)
    heads = (tails + generator.integers(1, n, size=m)) % n
    return tails, heads, generator.integers(1, _HEAVIEST, size=m)


def symmetric(n: int, m: int, seed: int = 0) -> Arcs:
    """Each arc has a reverse of the same weight, so contractions are many and nest deeply."""
    tails, heads, weights = uniform(n, m // 2, seed)
    return np.append(tails, heads), np.append(heads, tails), np.append(weights, weights)


def complete(n: int, seed: int = 0) -> Arcs:
    """An arc from each vertex to each other."""
    tails, heads = np.nonzero(~np.eye(n, dtype=bool))
    return tails, heads, np.random.default_rng(seed).integers(1, _HEAVIEST, size=len(tails))


def nested(n: int, m: int, seed: int = 0) -> Arcs:
    """A two-way path whose weights fall along it, so the sets form one chain; and light arcs."""
    tails, heads, weights = uniform(n, max(m - 2 * (n - 1), 0), seed)
    path = np.arange(n - 1)
    return (
        np.concatenate([path, path + 1, tails]),
        np.concatenate([path + 1, path, heads]),
        np.concatenate([_HEAVIEST + n - path, _HEAVIEST + n - path, weights]),
    )


def tied(n: int, m: int, seed: int = 0) -> Arcs:
    """Every weight is 1."""
    tails, heads, weights = uniform(n, m, seed)
    return tails, heads, np.ones_like(weights)


def hub(n: int, m: int, seed: int = 0) -> Arcs:
    """Many parallel arcs into vertex 0, and a heavy one from it to each other vertex."""
    generator, others, count = np.random.default_rng(seed), np.arange(1, n), m - (n - 1)
    return (
        np.append(np.zeros_like(others), generator.integers(1, n, size=count)),
        np.append(others, np.zeros(count, dtype=others.dtype)),
        np.append(_HEAVIEST + others, generator.integers(1, _HEAVIEST, size=count)),
    )
