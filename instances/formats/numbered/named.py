"""Digraphs that a name stands for, such as ``complete:5``, on the vertices 0 ... N - 1.

``random:N,M,SEED`` draws from SplitMix64, which is written out here, so that a name means the
same digraph on every machine and with every version of NumPy.
"""

import os
import re

import numpy as np

from ...errors import InputError
from ...support.labels import counting_labels
from ...support.messages import excerpt
from ...support.rationals import Array
from ..options import Options
from ..parsed_graph import Network
from ..tables.table import Table
from .vertices import FREE_VERTICES, MAX_IMPLIED_ARCS

HEAVIEST = 100

_NAME = re.compile(r"(complete|cycle|wheel|random):([^/\\]*)", re.IGNORECASE)
_FAMILIES = {
    # How the name is written, the least N, and what the report says.
    "complete": ("complete:N", 1, "an arc from each vertex to each other"),
    "cycle": ("cycle:N", 2, "the directed cycle 0 -> 1 -> ... -> 0"),
    "wheel": ("wheel:N", 3, "an arc from the hub 0 to each vertex of the cycle 1 -> 2 -> ... -> 1"),
    "random": ("random:N,M,SEED", 1, "random arcs, with no loops and no parallel arcs"),
}


def is_named(path: object) -> bool:
    """Whether this is meant as the name of a digraph: it starts like one, and is no file."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    return isinstance(text, str) and bool(_NAME.fullmatch(text)) and not os.path.lexists(text)


def named_network(path: object, options: Options) -> Network:
    """The digraph for a name that ``is_named`` accepts. Only ``random`` has weights."""
    name = excerpt(path)
    family, (n, *more) = _parsed(str(path))
    for option in ("tail", "head", "format"):
        if getattr(options, option) is not None:
            raise InputError(f"{name} names a digraph, not a file; leave out --{option}")
    m = {"complete": n * (n - 1), "cycle": n, "wheel": 2 * (n - 1)}.get(family, [*more, 0][0])
    if n > FREE_VERTICES or m > MAX_IMPLIED_ARCS:
        raise InputError(
            f"{name} has {n} vertices and {m} arcs, and the limits for a named digraph are "
            f"{FREE_VERTICES} and {MAX_IMPLIED_ARCS}; use Instance.from_arrays for more"
        )
    if m > n * (n - 1):
        raise InputError(
            f"{name}: {n} vertices have room for only {n * (n - 1)} different arcs; "
            "lower M or raise N"
        )
    columns = []
    if family == "random":
        codes, weights = _drawn(n * (n - 1), m, more[1])
        tails, heads = _pairs(n, codes)
        columns.append(np.array(list(map(str, range(HEAVIEST + 1))), object)[weights].tolist())
    elif family == "complete":
        tails, heads = np.triu_indices(n, 1) if options.undirected else _pairs(n, np.arange(m))
    else:
        rim = np.arange(family == "wheel", n)
        spokes = rim[: m - len(rim)]
        tails, heads = np.append(np.zeros_like(spokes), rim), np.append(spokes, np.roll(rim, -1))
    return Network(
        counting_labels(n, 0),
        tails,
        heads,
        Table(name, columns, lambda row: None, ["weight"] * len(columns), "field"),
        [_FAMILIES[family][2]],
        weight=0 if columns else None,
        weight_title=f"1 to {HEAVIEST}, at random",
    )


def _parsed(name: str) -> tuple[str, list[int]]:
    family, _, rest = name.lower().partition(":")
    form, least, _ = _FAMILIES[family]
    words = [word.strip() for word in rest.split(",")]
    are_numbers = all(re.fullmatch("[0-9]{1,20}", word) and int(word) < 2**64 for word in words)
    if not are_numbers or len(words) != form.count(",") + 1 or int(words[0]) < least:
        limits = f"an integer N >= {least}"
        if family == "random":
            limits += ", M >= 0 and 0 <= SEED < 2^64"
        raise InputError(
            f"{excerpt(name)} is neither a file nor a named digraph; write {form} with {limits}"
        )
    return family, list(map(int, words))


def _pairs(n: int, codes: Array) -> tuple[Array, Array]:
    """The ordered pairs of different vertices that have these places in lexicographic order."""
    tails, others = np.divmod(codes, max(n - 1, 1))
    return tails, others + (others >= tails)


def _drawn(total: int, m: int, seed: int) -> tuple[Array, Array]:
    """m different numbers below ``total``, in increasing order, and a weight for each."""
    weights = (splitmix64(seed, 0, m) % HEAVIEST + 1).astype(np.int64)
    if 2 * m >= total:  # Repeats would be common, so shuffle them all.
        return np.sort(np.argsort(splitmix64(seed, m, total))[:m]), weights
    codes, used = np.zeros(0, np.int64), m
    while lacking := m - len(codes):
        fresh = (splitmix64(seed, used, lacking) % total).astype(np.int64)
        codes, used = np.sort(np.append(codes, fresh)), used + lacking
        codes = codes[np.diff(codes, prepend=-1) > 0]
    return codes, weights


def splitmix64(seed: int, skipped: int, count: int) -> Array:
    """Outputs of the generator of Steele, Lea and Flood. They are all different."""
    steps = np.arange(skipped + 1, skipped + count + 1, dtype=np.uint64)
    mixed = steps * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
    mixed = (mixed ^ (mixed >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> 27)) * np.uint64(0x94D049BB133111EB)
    outputs: Array = mixed ^ (mixed >> 31)
    return outputs
