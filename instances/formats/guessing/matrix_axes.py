"""Which way the arcs of a matrix run, by the names that its corner gives to the two axes.

In ``to/from`` the rows' name comes first, unless arrows, or words for rows and columns, say
otherwise.
"""

import re
from collections.abc import Sequence

from .column_names import SURE_HEADS, SURE_TAILS, end_key, end_pair, key, words

_HEADS = SURE_HEADS - {"head"} | {"dependent", "dependant", "child", "descendant", "successor"}
_ROWS, _COLUMNS = {"row"}, {"col", "column"}


def _singular(name: str) -> str:
    return name.removesuffix("s") if len(name) > 3 else name


def _by_axis_words(text: str) -> bool | None:
    """For text like ``columns: sources, rows: targets``, whose words go with the axes in order."""
    own = list(map(_singular, words(text)))
    axes = [word in _ROWS for word in own if word in _ROWS | _COLUMNS]
    others = [word for word in own if word not in _ROWS | _COLUMNS]
    if axes == [True, False] and set(others) <= {"to", "by", "x"} and not {*text} & {*"<←"}:
        return False
    if sorted(axes) == [False, True] and (pair := end_pair(others)):
        return axes[0] == (pair[0] > pair[1])
    roles = [word in _HEADS for word in others if word in _HEADS | SURE_TAILS]
    return axes[0] == roles[0] if len(axes) == len(roles) == 1 and len(others) < 3 else None


def _speaks_of_axes(text: str) -> bool:
    """Unlike Excel's ``Row Labels``, it names both axes, or says which end one of them is."""
    own = set(map(_singular, words(text)))
    return bool(own & _ROWS) + bool(own & _COLUMNS) + bool(own & (_HEADS | SURE_TAILS)) > 1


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
    is_pair = end_pair(list(map(_singular, _axes(corner) or ()))) is not None
    return is_pair or end_key(corner) in _HEADS or _speaks_of_axes(corner)


def rows_are_heads(corner: str, above: Sequence[str] = ()) -> bool | None:
    """None where the names leave it open. ``above`` is the line over the top."""
    if _speaks_of_axes(corner):
        return _by_axis_words(corner)
    if not names_axes(corner) and _by_axis_words(" ".join(above)):
        return None
    axes, (*_, title) = _axes(corner), ["", *filter(None, above)]
    is_over_the_top = end_key(title) in SURE_TAILS | _HEADS and bool(corner or above[0] != title)
    if is_titled := is_over_the_top and axes is None:
        axes = corner, title
    if axes is None:
        return None if _singular(end_key(corner)) in _HEADS else False
    if "row" in map(key, axes):
        return False
    if pair := end_pair(list(axes)) or end_pair(list(map(_singular, axes))):
        return pair == (1, 0)
    left, top = map(end_key, axes)
    if (left in _HEADS) + (top in SURE_TAILS) <= (left in SURE_TAILS) + (top in _HEADS):
        return False
    return True if is_titled or not (left and top) else None  # As in "to / km".
