"""What the comments above an edge list say about it, in the words that SNAP's files use."""

import re
from dataclasses import replace

import numpy as np

from ...support.messages import counted
from ..options import Options
from ..parsed_graph import Network

_HEADING = re.compile(r"(?:\s*+[#%].*+)*+")
_UNDIRECTED = re.compile(r"^[#%] *undirected (graph|network) *([:(.]|$)", re.I | re.M)
_SIZES = re.compile(r"\bNodes: *(\d{1,18}),?\s+Edges: *(\d{1,18})\b", re.IGNORECASE)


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
