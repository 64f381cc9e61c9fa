"""``draw``: from a subject to a figure or a file."""

from __future__ import annotations

import os
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from bbranching.instances import InputError
from bbranching.instances.support.files import write_whole
from bbranching.instances.support.messages import printable
from bbranching.instances.support.time_limit import limited_to
from bbranching.pictures import dot
from bbranching.pictures.bounds import Bounds
from bbranching.pictures.infeasibility import close_up
from bbranching.pictures.scene import MOST_ARCS, MOST_VERTICES, Sheet
from bbranching.pictures.skeleton import Skeleton
from bbranching.pictures.subjects import Content, Solid, Subject, content

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("svg", "png", "pdf", "tex", "tikz", "dot")
_FIGURE_ROOM = {"vertices": 30, "arcs": MOST_ARCS, "parallel": 12}
_DOT_ROOM = {"vertices": MOST_VERTICES, "arcs": 300, "parallel": 300}


def draw(
    subject: Subject,
    to: str | os.PathLike[str] | None = None,
    *,
    show: str | None = None,
    time_limit: float | None = None,
) -> Figure | None:
    """A picture of an instance, a result, an ``Infeasible`` or a ``Polytope``.

    Of a digraph that is too large to read, only the solution is drawn. Drawing does not run the
    checker.

    Args:
        to: A file to write as well, ending in ``.svg``, ``.png``, ``.pdf``, ``.dot``, ``.tex``
            (a LaTeX document) or ``.tikz`` (its picture alone, for ``\\input``).
        show: Another picture than the first: ``phases`` or ``bounds`` for a solution or a check,
            ``solution`` for the dual of an optimised packing, ``skeleton`` for a polytope.
        time_limit: Seconds after which ``Undecided`` is raised.

    Returns:
        A matplotlib figure, of which pyplot knows nothing; None for a ``.dot`` file.
    """
    kind = require_format(to)
    with limited_to(time_limit):
        shown = content(subject, show)
        if to is not None and kind == "dot":
            write_whole(to, _dot(shown))
            return None
        from bbranching.pictures.mpl.canvas import own_style

        with own_style(is_for_tex=kind in ("tex", "tikz")):
            figure = _figure(shown)
        if to is not None:
            write_whole(to, _encoded(figure, kind))
        return figure


def _encoded(figure: Figure, kind: str) -> str | bytes:
    from bbranching.pictures.mpl import canvas, tikz

    if kind not in ("tex", "tikz"):
        return canvas.encoded(figure, kind)
    with canvas.own_style():
        return tikz.tikz(figure, is_document=kind == "tex")


def require_format(to: str | os.PathLike[str] | None) -> str:
    """The format that a file's name asks for, provided that it can be drawn here."""
    if to is not None and not isinstance(to, str | os.PathLike):
        raise InputError(f"to is a {type(to).__name__}; give the name of a file")
    kind = "png" if to is None else Path(to).suffix[1:].lower()
    if kind not in _FORMATS:
        raise InputError(
            f"cannot tell the picture's format from {printable(to)}; "
            "end the name in .svg, .png, .pdf, .tex, .tikz or .dot"
        )
    if kind != "dot" and not find_spec("matplotlib"):
        raise InputError(
            'this picture needs matplotlib; run pip install ".[plot]" in a clone of bbranching, '
            "or draw to a .dot file"
        )
    return kind


def _readable(sheet: Sheet, room: dict[str, int]) -> Sheet | None:
    if small := sheet.within(**room):
        return small
    near = close_up(sheet)
    return near.within(**room) if near else None


def _dot(shown: Content) -> str:
    match shown:
        case Sheet():
            if small := _readable(shown, _DOT_ROOM):
                return dot.sheet_dot(small)
            return dot.trees_dot(shown) if shown.has_trees else dot.summary_dot(shown)
        case Solid(skeleton) | (Skeleton() as skeleton):
            return dot.skeleton_dot(skeleton)
    raise InputError("the LP's bounds are a chart, which DOT cannot hold; draw to .svg or .png")


def _figure(shown: Content) -> Figure:
    from bbranching.pictures.mpl import charts, digraph, polytope, trees

    match shown:
        case Sheet():
            if small := _readable(shown, _FIGURE_ROOM):
                return digraph.sheet_figure(small)
            return trees.trees_figure(shown) if shown.has_trees else charts.summary_figure(shown)
        case Bounds():
            return charts.bounds_figure(shown)
        case Solid(skeleton):
            return polytope.solid_figure(skeleton)
    return polytope.skeleton_figure(shown)
