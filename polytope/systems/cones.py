"""From the inequalities of a cone to its generators, and so, by duality, from points to facets.

The double description method begins with the whole space, and cuts it by one inequality after
another. The rays beyond the cut go, and a new one arises on each edge that it crosses. Two rays
span an edge unless a third is tight on all the inequalities that both are tight on. All is in
integers. Where the work grows long and Normaliz is installed, Normaliz does it instead.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...instances.support.rationals import Array, integer_array, largest_magnitude, with_headroom
from ...instances.support.time_limit import checkpoint
from ...lp_models.exact.integer_matrices import Matrix, Vector, null_space
from .. import limits
from . import normaliz

BRIEF = 30_000_000
"""Work, in words of bits compared, that takes about as long as starting Normaliz."""

_RAYS = limits.Limit(
    "a convex hull",
    "the number of vertices or facets met so far",
    3_000,
    100_000,
    'install Normaliz (pip install ".[normaliz]"), use a smaller system',
)
_CALL = 10_000
"""What a call of NumPy costs, in the units of ``BRIEF``."""
_BLOCK = 1 << 18


class Generators(NamedTuple):
    """The extreme ``rays`` modulo the ``lines``, and the word for what that ``rests_on``."""

    rays: list[Vector]
    lines: list[Vector]
    rests_on: str = "exact"


def generators(inequalities: Sequence[Vector], width: int) -> Generators:
    """Those of the cone on which these linear forms are not negative. Their order matters."""
    found = double_description(inequalities, width, BRIEF if normaliz.is_installed() else math.inf)
    if found is None:
        lines = list(map(tuple, orthogonal(inequalities, width)))
        found = Generators(normaliz.extreme_rays(inequalities), lines, "normaliz")
    return found


def table(rows: Matrix, width: int) -> Array:
    """The rows as an array of integers of any size."""
    return integer_array(chain.from_iterable(rows)).reshape(len(rows), width)


def products(rows: Array, vectors: Array) -> Array:
    """The exact product of each row with each vector."""
    rows = with_headroom(rows, max(largest_magnitude(vectors), 1) * max(rows.shape[1], 1))
    return np.asarray(rows @ vectors.T)


def lowest_terms(rows: Array) -> Array:
    """Each row divided by its greatest common divisor."""
    divisors = abs(np.gcd.reduce(rows, axis=1, keepdims=True, initial=0))
    return integer_array(rows // np.maximum(divisors, 1))


def _combined(first: Array, times: Array, second: Array, other_times: Array) -> Array:
    """Row by row ``times * first + other_times * second``, in lowest terms."""
    most = 2 * max(largest_magnitude(times), largest_magnitude(other_times), 1)
    first, second = with_headroom(first, most), with_headroom(second, most)
    if object in (first.dtype, second.dtype):
        first, second = first.astype(object), second.astype(object)
    return lowest_terms(times.reshape(-1, 1) * first + other_times.reshape(-1, 1) * second)


def independent(rows: Matrix, width: int) -> list[int]:
    """The position of each row that is independent of those before it."""
    rest, chosen = table(rows, width), []
    while rest.any():
        at = int(np.flatnonzero(rest.any(axis=1))[0])
        column = int(np.flatnonzero(rest[at])[0])
        chosen.append(at)
        rest = _combined(rest, rest[at, column : column + 1], rest[at : at + 1], -rest[:, column])
    return chosen


def orthogonal(rows: Matrix, width: int) -> list[list[int]]:
    """``null_space``, for many rows."""
    return null_space([rows[at] for at in independent(rows, width)], width)


def double_description(
    inequalities: Sequence[Vector], width: int, budget: float = math.inf
) -> Generators | None:
    """The generators; None once the work passes the ``budget``."""
    forms, lines = table(inequalities, width), np.eye(width, dtype=np.int64)
    rays, tight, cuts = lines[:0], np.zeros((0, 1), dtype=np.uint64), 0
    for done, form in enumerate(forms):
        progress = f"hull: cut {done} of {len(forms)}, {len(rays):,} rays"
        checkpoint(progress)
        values, slopes = (products(vectors, form[np.newaxis])[:, 0] for vectors in (rays, lines))
        if slopes.any():  # The cut halves a line, which is tight on all the earlier cuts.
            at = int(np.flatnonzero(slopes)[0])
            half, slope = (
                lines[at : at + 1] * (1 if slopes[at] > 0 else -1),
                abs(slopes[at : at + 1]),
            )
            lines = np.delete(_combined(lines, slope, half, -slopes), at, axis=0)
            rays = np.concatenate([_combined(rays, slope, half, -values), half])
            is_tight = np.arange(len(rays)) < len(tight)
            earlier = ((1 << cuts) - 1).to_bytes(8 * tight.shape[1], "little")
            tight = np.concatenate([tight, np.frombuffer(earlier, "<u8")[np.newaxis]])
        elif (values < 0).any():
            _RAYS.require(len(rays))
            edges = [np.zeros((2, 0), dtype=np.int64)]
            for found, work in _crossed_edges(tight, values, width - len(lines) - 2):
                checkpoint(progress)
                edges.append(found)
                if (budget := budget - work) < 0:
                    return None
            u, v = np.concatenate(edges, axis=1)
            new, stays = _combined(rays[u], abs(values[v]), rays[v], abs(values[u])), values >= 0
            rays = np.concatenate([rays[stays], new])
            tight = np.concatenate([tight[stays], tight[u] & tight[v]])
            is_tight = np.concatenate([values[stays] == 0, np.ones(len(new), dtype=bool)])
        else:
            continue
        tight[is_tight, -1] |= np.uint64(1 << cuts % 64)
        if (cuts := cuts + 1) % 64 == 0:
            tight = np.pad(tight, ((0, 0), (0, 1)))
    return Generators(list(map(tuple, rays.tolist())), list(map(tuple, lines.tolist())))


def _crossed_edges(tight: Array, values: Array, least: int) -> Iterator[tuple[Array, int]]:
    """The adjacent rays with values of opposite signs, a few at a time, and the work for them.

    Adjacent rays share at least ``least`` tight inequalities, and so does any third that covers
    those. If one of the two has only one more, then sharing so many is enough.
    """
    few, many = sorted((values > 0, values < 0), key=np.count_nonzero)
    words = np.ascontiguousarray(tight.T)
    for ray in np.flatnonzero(few):
        own = [at for at, word in enumerate(tight[ray]) if word]
        shared = np.zeros(len(tight), dtype=np.int32)
        for at in own:
            shared += np.bitwise_count(words[at] & tight[ray, at])
        near = np.flatnonzero(shared >= least)
        others, work = near[many[near]], len(tight) * len(own) + _CALL * (1 + len(own))
        if shared[ray] > least + 1 and len(others):
            step, is_edge = max(_BLOCK // len(near), 1), []
            for start in range(0, len(others), step):
                block = others[start : start + step]
                covers = np.ones((len(block), len(near)), dtype=bool)
                for at in own:
                    common = words[at, block] & tight[ray, at]
                    covers &= common[:, np.newaxis] & ~words[at, near] == 0
                is_edge.append(covers.sum(axis=1) == 2)
            work += (len(others) * len(near) + _CALL) * len(own)
            others = others[np.concatenate(is_edge)]
        yield np.stack([np.full(len(others), ray), others]), work
