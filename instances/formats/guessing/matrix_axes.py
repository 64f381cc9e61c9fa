"""Which way the arcs of a matrix run, by the names that its corner gives to the two axes.

In ``to/from`` the rows' name comes first, unless arrows say otherwise.
"""

import re
from collections.abc import Sequence

from .column_names import SURE_HEADS, SURE_TAILS, end_key, end_pair, key, words

_HEADS = SURE_HEADS - {"head"} | {"dependent", "dependant", "child", "descendant", "successor"}


def _axes(corner: str) -> tuple[str, str] | None:
    """The names of the rows and of the columns; None if it is not said which is which."""
    names = re.split(r"[\\/|\n]|(?<=[↓→])\s+(?=\w.*[↓→])", corner[:200])
    names = names if len(names) == 2 else [name for name in names if name.strip()]
    if len(names) == 1 and len(words(corner)) == 2 and not {*corner} & {*"<>→←↓"}:
        names = words(corner) if end_pair(words(corner)) else names
    elif len(names) == 1 and corner.endswith(("↓", "→")):
        names = [corner, ""]
    if len(names) != 2:
        return None
    return (names[1], names[0]) if "↓" in names[1] or "→" in names[0] else (names[0], names[1])


def names_axes(corner: str) -> bool:
    """Whether a cell is like ``to/from``, or like ``target``."""
    return end_key(corner) in _HEADS or end_pair(list(_axes(corner) or ())) is not None


def rows_are_heads(corner: str, above: Sequence[str] = ()) -> bool | None:
    """None where only the heads are named, for either axis. ``above`` is the line over the top."""
    axes, (*_, title) = _axes(corner), ["", *filter(None, above)]
    is_over_the_top = end_key(title) in SURE_TAILS | _HEADS and bool(corner or above[0] != title)
    if is_titled := is_over_the_top and axes is None:
        axes = corner, title
    if axes is None:
        return None if end_key(corner) in _HEADS else False
    if "row" in map(key, axes):
        return False
    if pair := end_pair(list(axes)):
        return pair == (1, 0)
    side, top = map(end_key, axes)
    if (side in _HEADS) + (top in SURE_TAILS) <= (side in SURE_TAILS) + (top in _HEADS):
        return False
    return True if is_titled or not (side and top) else None  # As in "to / km".
