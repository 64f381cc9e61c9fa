"""Undirected edges that are listed both ways, a sign that each was meant as one arc."""

import numpy as np

from ...errors import warn
from ...support.messages import label_text
from ..options import Options
from ..parsed_graph import Network


def warn_of_opposite_edges(network: Network, options: Options, reason: str = "") -> None:
    """Warn if every undirected edge uv has a vu beside it.

    With a ``reason``, which says why the file leaves room for it, warn if only some have.
    """
    if options.undirected is not None or not np.any(network.undirected):
        return
    is_edge = (network.tails != network.heads) & network.undirected
    tails, heads = (ends[is_edge].astype(np.int64) for ends in (network.tails, network.heads))
    if (tails < heads).all() or (tails > heads).all():
        return
    n = len(network.labels)
    has_opposite = np.isin(tails * n + heads, heads * n + tails)
    if has_opposite.any() and bool(reason) != has_opposite.all():
        edge = int(has_opposite.argmax())
        u, v = (label_text(network.labels[ends[edge]]) for ends in (tails, heads))
        warn(
            f"{network.attributes.file}: {reason or 'every edge is listed both ways'}, and {u} {v} "
            f"and {v} {u} are taken as two undirected edges, so four arcs; give --directed if "
            "each is one arc, else --undirected"
        )
