"""What the lines above an edge list declare: its size, as textbooks and contests give it in a first
line, or its size and direction, as SNAP gives them in comments.
"""

import re
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...support.messages import counted
from ..options import Options
from ..parsed_graph import Network
from ..tables.records import content_lines

_INTEGERS = re.compile(r"(\d{1,9}(?:([ \t]+|[,;] ?)\d{1,9}){0,2})([,;]*)", re.ASCII)
_HEADING = re.compile(r"(?:\s*+[#%].*+)*+")
_UNDIRECTED = re.compile(r"^[#%] *undirected (graph|network) *([:(.]|$)", re.I | re.M)
_SIZES = re.compile(r"\bNodes: *(\d{1,18}),?\s+Edges: *(\d{1,18})\b", re.IGNORECASE)


class Counts(NamedTuple):
    """Numbers on the lines up to ``line``, which ends at ``end``. Empty cells may pad them."""

    numbers: list[int]
    line: int
    end: int
    is_padded: bool


def leading_counts(text: str, has_comments: bool) -> Counts | None:
    """Up to three integers above rows of another width; n and m may have a line each."""
    rows = list(islice(content_lines(text, has_comments), 3))
    matches = [_INTEGERS.fullmatch(content) for _, _, content in rows[:2]]
    if len(rows) < 2 or not (first := matches[0]):
        return None
    numbers, used = re.findall(r"\d+", first[1]), 1
    if first[2]:
        mark = first[2].strip()[:1] or None
        if len(rows[1][2].rstrip(",;").split(mark)) == len(numbers):
            return None
    elif (second := matches[1]) and not second[2] and len(rows) > 2:
        numbers, used = [*numbers, second[1]], 2
    line, end, _ = rows[used - 1]
    return Counts(list(map(int, numbers)), line, end, bool(first[3]))


def with_counts(network: Network, counts: Counts) -> Network | None:
    """The network below the counts, with its isolated vertices; None if they do not fit."""
    labels, m = list(network.labels), len(network.tails)
    n, *others = counts.numbers
    notes = [*network.notes, f"line {counts.line} gives the size"]
    is_matrix = network.omitted is not None
    if (is_matrix and {n, *others} == {len(labels)}) or (not others and n == m):
        return replace(network, notes=notes)
    if others and (others[0] != m and others != [n, m]):
        return None
    warnings = list(network.warnings)
    absent = _absent(labels, n)
    if absent is None or (not others and absent and max(map(int, labels)) < n - 1):
        if len(labels) > n or (len(labels) < n and not others):
            return None
        if len(labels) < n:
            warnings.append(
                f"line {counts.line} counts {n} vertices, but the arcs name {len(labels)}; "
                f"give --skip {counts.line} to do without the others"
            )
    return replace(network, labels=labels + (absent or []), notes=notes, warnings=warnings)


def _absent(labels: list[str], n: int) -> list[str] | None:
    """Those of 0 ... n-1, or of 1 ... n, that no arc names; None if the labels are others."""
    if n > 1_000_000 + 2 * len(labels):
        return None
    first, known = int("0" not in labels), set(labels)
    absent = [label for label in map(str, range(first, first + n)) if label not in known]
    return absent if len(absent) + len(labels) == n else None


def with_heading(network: Network, text: str, options: Options) -> Network:
    """The network as the comments at the start of the text describe it."""
    match = _HEADING.match(text)
    heading, notes = match[0] if match else "", list(network.notes)
    warnings = list(network.warnings)
    n, m = len(network.labels), len(network.tails)
    # Some files count each pair of opposite arcs once, and users cut samples, so this is no fault.
    sizes = _SIZES.search(heading) if options.comments is None and not options.skip else None
    if sizes and (int(sizes[1]) != n or int(sizes[2]) not in (m, m / 2)):
        warnings.append(
            f"a comment declares {sizes[1]} nodes and {sizes[2]} edges, but the file has "
            f"{counted(n, 'vertex', 'vertices')} and {counted(m, 'row')}; fetch it again if it is "
            "cut off, or give --comments yes"
        )
    if options.undirected is None and _UNDIRECTED.search(heading):
        if _lists_both_ways(network):
            notes.append("a comment says undirected, and both directions are listed: one arc a row")
            network = replace(network, may_be_symmetric=True)
        else:
            notes.append("a comment says undirected (--directed overrides it)")
            network = replace(network, undirected=True)
    elif (
        options.undirected is None and "unordered pair" in heading and not _lists_both_ways(network)
    ):
        warnings.append(
            "a comment speaks of unordered pairs; "
            "give --undirected for two arcs a row, or --directed for one"
        )
    return replace(network, notes=notes, warnings=warnings)


def _lists_both_ways(network: Network) -> bool:
    n = len(network.labels)
    tails, heads = network.tails.astype(np.int64), network.heads.astype(np.int64)
    return np.array_equal(np.unique(tails * n + heads), np.unique(heads * n + tails))
